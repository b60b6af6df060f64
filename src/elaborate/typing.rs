//! Resolves the names in expressions, and finds each expression's own width and sign.

use super::report::Reporter;
use super::scope::{Binding, ModuleScope, Nature, Place, Typed};
use crate::diagnostic::codes::{BAD_DECLARATION, BAD_EXPRESSION};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{Access, SymbolKind};
use crate::syntax::limits::VECTOR_WIDTH;
use crate::syntax::tree::{Arithmetic, Behavioural, Binary, ExprId, ExprKind, Name, NameId, Unary};

const INTEGER_WIDTH: u32 = 32;

pub(super) fn value(width: u32, signed: bool, nature: Nature) -> Typed {
    Typed { width, signed, nature, place: Place::None }
}

impl ModuleScope<'_> {
    /// Types `root` and all inside it, and gives the width of the widest part that has nets in it.
    pub fn resolve(&mut self, root: ExprId, access: Access, reporter: &mut Reporter) -> u32 {
        let mut widest = 1;
        for id in self.module.subtree(root) {
            let typed = self.type_of(id, access, reporter).unwrap_or(Typed::BROKEN);
            if typed.nature == Nature::Variable || typed.width > 4 * INTEGER_WIDTH {
                widest = widest.max(typed.width);
            }
            self.types[id] = typed;
        }
        widest
    }

    /// Resolves an expression that will be read `width` bits wide, and counts what that costs.
    pub fn resolve_value(&mut self, root: ExprId, width: u32, reporter: &mut Reporter) {
        let widest = self.resolve(root, Access::Read, reporter).max(width);
        if widest > 1 {
            let operations = self.bit_operations(root, width, widest);
            self.work = self.work.saturating_add(operations.saturating_mul(2));
        }
    }

    /// Resolves what an instance drives, and counts what that costs.
    pub fn resolve_target(&mut self, root: ExprId, reporter: &mut Reporter) {
        let widest = self.resolve(root, Access::Write, reporter);
        self.work = self.work.saturating_add(widest as usize - 1);
    }

    fn type_of(&mut self, id: ExprId, access: Access, reporter: &mut Reporter) -> Option<Typed> {
        if let Some(typed) = self.real_operation(id, reporter) {
            return typed;
        }
        let (expr, types) = (self.module.exprs[id], &self.types);
        Some(match expr.kind {
            ExprKind::Name(name)
                if self.bindings[name] == Binding::Free && self.early_widths.contains_key(&id) =>
            {
                value(self.early_widths[&id], false, Nature::Variable)
            }
            ExprKind::Name(id) => self.name(Name { id, span: expr.span }, access, reporter)?,
            ExprKind::Path(_) => {
                reporter.error(BAD_EXPRESSION, expr.span, "a name in another scope is no constant");
                return None;
            }
            ExprKind::Integer(_) => value(INTEGER_WIDTH, true, Nature::Constant),
            ExprKind::Number(number) => {
                let number = &self.module.numbers[number];
                value(number.width, number.signed, Nature::Constant)
            }
            ExprKind::Select(base, form, bounds) => {
                self.select(id, (base, form, bounds), access, reporter)?
            }
            ExprKind::Unary(operator, operand) => {
                let Typed { width, signed, nature, .. } = types[operand];
                if operator == Unary::Log2 {
                    self.refuse_nets(operand, "$clog2", expr.span, reporter)?;
                }
                match operator {
                    Unary::Not | Unary::Minus => value(width, signed, nature),
                    Unary::Reduce { .. } => value(1, false, nature),
                    Unary::Cast { signed } => value(width, signed, nature),
                    Unary::Log2 | Unary::Folded(_) => value(INTEGER_WIDTH, true, nature),
                }
            }
            ExprKind::Binary(operator, left, right) => {
                self.binary(operator, left, right, expr.span, reporter)?
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                let both = self.joined(then, otherwise);
                Typed { nature: both.nature.max(types[condition].nature), ..both }
            }
            ExprKind::Concatenation(parts) => {
                let parts = parts.of(&self.module.expr_lists).iter().map(|&part| types[part]);
                let width = parts.clone().map(|part| u64::from(part.width)).sum();
                vector(width, parts.map(|part| part.nature).max()?, expr.span, reporter)?
            }
            ExprKind::Replication(count, parts) => {
                let Ok(count) = u64::try_from(self.index(count, reporter)?) else {
                    reporter.error(BAD_EXPRESSION, expr.span, "the count is negative");
                    return None;
                };
                let Typed { width, nature, .. } = self.types[parts];
                vector(count.saturating_mul(width.into()), nature, expr.span, reporter)?
            }
        })
    }

    /// The type that two operands are both brought to.
    pub fn joined(&self, left: ExprId, right: ExprId) -> Typed {
        let (left, right) = (self.types[left], self.types[right]);
        value(
            left.width.max(right.width),
            left.signed && right.signed,
            left.nature.max(right.nature),
        )
    }

    fn binary(
        &mut self,
        operator: Binary,
        left: ExprId,
        right: ExprId,
        span: Span,
        reporter: &mut Reporter,
    ) -> Option<Typed> {
        let (both, first) = (self.joined(left, right), self.types[left]);
        let only_on_constants = match operator {
            Binary::Arithmetic(Arithmetic::Multiply) => Some("*"),
            Binary::Arithmetic(Arithmetic::Divide) => Some("/"),
            Binary::Arithmetic(Arithmetic::Remainder) => Some("%"),
            Binary::Power => Some("**"),
            _ => None,
        };
        if let Some(sign) = only_on_constants {
            self.refuse_nets(left, sign, span, reporter)?;
            self.refuse_nets(right, sign, span, reporter)?;
        }
        Some(match operator {
            Binary::Bitwise(_) | Binary::Xnor | Binary::Arithmetic(_) => both,
            Binary::Logical(_) | Binary::Equal { .. } | Binary::Less { .. } => {
                value(1, false, both.nature)
            }
            Binary::ShiftLeft | Binary::ShiftRight { .. } | Binary::Power => {
                value(first.width, first.signed, both.nature)
            }
        })
    }

    fn name(&mut self, name: Name, access: Access, reporter: &mut Reporter) -> Option<Typed> {
        let symbol = match self.bindings[name.id] {
            Binding::Symbol(symbol) => symbol,
            Binding::Free if self.has_nets => {
                let mut text = self.text(name.id).into();
                if self.made_names.contains(&text) {
                    text = self.new_name(text);
                }
                let symbol = self.netlist.declare(text, self.wire_kind(name.id), None, None);
                self.bindings[name.id] = Binding::Symbol(symbol);
                self.implicit.push((symbol, name));
                symbol
            }
            Binding::Parameter(id) => {
                let number = &self.parameters[id].number;
                let typed = value(number.width, number.signed, Nature::Constant);
                return Some(Typed { place: Place::Parameter(id, 0), ..typed });
            }
            Binding::Free => return self.undeclared(name, reporter),
            Binding::Instance => {
                let message = format!("`{}` is an instance, not a net", self.text(name.id));
                return self.fail(name.span, &message, reporter);
            }
            Binding::Broken => return None,
        };
        self.mention(symbol, name.span, access);
        let symbol = &self.netlist.symbols[symbol];
        let place = Place::Wires(symbol.first_wire);
        let shape = self.shapes.get(&name.id);
        self.met_hidden_name |= shape.is_some() || symbol.kind == SymbolKind::Generated;
        let width = shape.map_or(symbol.width(), |shape| shape.width);
        Some(Typed { width, signed: symbol.signed, nature: Nature::Variable, place })
    }

    pub fn wire_kind(&self, name: NameId) -> SymbolKind {
        if name < self.first_generated { SymbolKind::Wire } else { SymbolKind::Generated }
    }

    /// Reports a name that cannot be an implicit net, being indexed or needed as a constant.
    pub fn undeclared<T>(&mut self, name: Name, reporter: &mut Reporter) -> Option<T> {
        if !std::mem::replace(&mut self.doubtful[name.id], true) && !self.incomplete {
            let text = self.text(name.id);
            let parameters = self.module.parameters.iter().map(|parameter| parameter.name);
            let nets = self.module.declarations.iter().map(|declaration| declaration.name);
            let names = parameters.chain(nets).map(|it| self.text(it.id));
            let nearest = reporter.suggestion(text, names, self.module.format);
            let is_net = self.module.declarations.iter().any(|it| it.name.id == name.id);
            let is_later = self.module.parameters.iter().any(|it| it.name.id == name.id);
            let problem = match (is_net, is_later) {
                (true, _) if self.early_selects.contains(&name.span) => {
                    "selected from, but `$bits` takes only whole nets in a parameter or a generate construct"
                }
                (true, _) => "a net, and a constant is needed here",
                (_, true) => "not known yet: a parameter may use only those before it",
                _ => "not declared",
            };
            let error =
                Diagnostic::error(BAD_DECLARATION, name.span, format!("`{text}` is {problem}"));
            reporter.add(error.with_suggestion(nearest.filter(|_| !is_net && !is_later)));
        }
        self.incomplete = true;
        None
    }

    pub fn implicit_name(&self, expr: ExprId) -> Option<Name> {
        let ExprKind::Name(id) = self.module.exprs[expr].kind else { return None };
        let Binding::Symbol(symbol) = self.bindings[id] else { return None };
        let name = Name { id, span: self.module.exprs[expr].span };
        self.netlist.symbols[symbol].declaration.is_none().then_some(name)
    }

    pub fn require_constant(&mut self, operand: ExprId, reporter: &mut Reporter) -> Option<()> {
        if self.has_nets_in(operand, reporter)? {
            let span = self.module.exprs[operand].span;
            return self.fail(span, "a constant is needed here", reporter);
        }
        Some(())
    }

    /// Multiplying or dividing nets makes the module behavioural.
    fn refuse_nets(
        &mut self,
        operand: ExprId,
        sign: &str,
        span: Span,
        reporter: &mut Reporter,
    ) -> Option<()> {
        if self.has_nets_in(operand, reporter)? {
            self.behavioural.get_or_insert(Behavioural::new(span, format!("`{sign}` on a net")));
            return None;
        }
        Some(())
    }

    /// None after an error. An implicit net is one here, since it is more likely a misspelt name.
    fn has_nets_in(&mut self, operand: ExprId, reporter: &mut Reporter) -> Option<bool> {
        match self.types[operand].nature {
            Nature::Constant => Some(false),
            Nature::Broken => None,
            Nature::Variable => {
                match self.module.subtree(operand).find_map(|expr| self.implicit_name(expr)) {
                    Some(name) => self.undeclared(name, reporter),
                    None => Some(true),
                }
            }
        }
    }
}

pub(super) fn vector(
    width: u64,
    nature: Nature,
    span: Span,
    reporter: &mut Reporter,
) -> Option<Typed> {
    if width > VECTOR_WIDTH.most as u64 {
        reporter.add(VECTOR_WIDTH.exceeded(span));
        return None;
    }
    Some(value(width as u32, false, nature))
}
