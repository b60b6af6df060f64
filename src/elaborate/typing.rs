//! Resolves the names in expressions, and finds each expression's own width and sign.

use super::link::spelling;
use super::report::Reporter;
use super::scope::{Binding, ModuleScope, Nature, Place, Typed};
use crate::diagnostic::codes::{BAD_DECLARATION, BAD_EXPRESSION};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{Access, SymbolKind};
use crate::syntax::limits::VECTOR_WIDTH;
use crate::syntax::tree::{Binary, Bounds, ExprId, ExprKind, Name, SelectForm, Unary};

const INTEGER_WIDTH: u32 = 32;

fn value(width: u32, signed: bool, nature: Nature) -> Typed {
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
            self.work = self.work.saturating_add(2 * self.bit_operations(root, width, widest));
        }
    }

    /// Resolves what an instance drives, and counts what that costs.
    pub fn resolve_target(&mut self, root: ExprId, reporter: &mut Reporter) {
        let widest = self.resolve(root, Access::Write, reporter);
        self.work = self.work.saturating_add(widest as usize - 1);
    }

    fn type_of(&mut self, id: ExprId, access: Access, reporter: &mut Reporter) -> Option<Typed> {
        let (expr, types) = (self.module.exprs[id], &self.types);
        Some(match expr.kind {
            ExprKind::Name(id) => self.name(Name { id, span: expr.span }, access, reporter)?,
            ExprKind::Integer(_) => value(INTEGER_WIDTH, true, Nature::Constant),
            ExprKind::Number(number) => {
                let number = &self.module.numbers[number];
                value(number.width, number.signed, Nature::Constant)
            }
            ExprKind::Select(base, form, bounds) => {
                self.select(id, base, form, bounds, reporter)?
            }
            ExprKind::Unary(operator, operand) => {
                let Typed { width, signed, nature, .. } = types[operand];
                if matches!(operator, Unary::Minus | Unary::Log2) {
                    self.require_constant(operand, expr.span, reporter)?;
                }
                match operator {
                    Unary::Not | Unary::Minus => value(width, signed, nature),
                    Unary::Reduce { .. } => value(1, false, nature),
                    Unary::Cast { signed } => value(width, signed, nature),
                    Unary::Log2 => value(INTEGER_WIDTH, true, nature),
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
        let constants: &[ExprId] = match operator {
            Binary::ShiftLeft | Binary::ShiftRight { .. } => &[right],
            Binary::Less { .. } | Binary::Power | Binary::Arithmetic(_) => &[left, right],
            _ => &[],
        };
        for &operand in constants {
            self.require_constant(operand, span, reporter)?;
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
                let text = self.text(name.id).into();
                let symbol = self.netlist.declare(text, SymbolKind::Wire, None, None);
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
                reporter.error(BAD_EXPRESSION, name.span, message);
                self.incomplete = true;
                return None;
            }
            Binding::Broken => return None,
        };
        self.mention(symbol, name.span, access);
        let symbol = &self.netlist.symbols[symbol];
        let place = Place::Wires(symbol.first_wire);
        Some(Typed {
            width: symbol.width(),
            signed: symbol.signed,
            nature: Nature::Variable,
            place,
        })
    }

    /// Reports a name that cannot be an implicit net, being indexed or needed as a constant.
    fn undeclared<T>(&mut self, name: Name, reporter: &mut Reporter) -> Option<T> {
        if !std::mem::replace(&mut self.doubtful[name.id], true) && !self.incomplete {
            let text = self.text(name.id);
            let parameters = self.module.parameters.iter().map(|parameter| parameter.name);
            let nets = self.module.declarations.iter().map(|declaration| declaration.name);
            let nearest = reporter.nearest(text, parameters.chain(nets).map(|it| self.text(it.id)));
            let error =
                Diagnostic::error(BAD_DECLARATION, name.span, format!("`{text}` is not declared"));
            reporter.add(error.with_suggestion(nearest.map(|it| spelling(it, self.module.format))));
        }
        self.incomplete = true;
        None
    }

    fn implicit_name(&self, expr: ExprId) -> Option<Name> {
        let ExprKind::Name(id) = self.module.exprs[expr].kind else { return None };
        let Binding::Symbol(symbol) = self.bindings[id] else { return None };
        let name = Name { id, span: self.module.exprs[expr].span };
        self.netlist.symbols[symbol].declaration.is_none().then_some(name)
    }

    /// Arithmetic on nets, or an index that is a net, makes the module behavioural.
    pub fn require_constant(
        &mut self,
        operand: ExprId,
        span: Span,
        reporter: &mut Reporter,
    ) -> Option<()> {
        match self.types[operand].nature {
            Nature::Constant => return Some(()),
            Nature::Broken => {}
            Nature::Variable => {
                match self.module.subtree(operand).find_map(|expr| self.implicit_name(expr)) {
                    Some(name) => return self.undeclared(name, reporter),
                    None if self.has_nets => _ = self.behavioural.get_or_insert(span),
                    None => reporter.error(BAD_EXPRESSION, span, "a constant is needed here"),
                }
            }
        }
        None
    }

    fn select(
        &mut self,
        id: ExprId,
        base: ExprId,
        form: SelectForm,
        bounds: Bounds,
        reporter: &mut Reporter,
    ) -> Option<Typed> {
        if let Some(name) = self.implicit_name(base) {
            return self.undeclared(name, reporter);
        }
        let ExprKind::Name(name) = self.module.exprs[base].kind else { return None };
        let declared = match self.bindings[name] {
            Binding::Symbol(symbol) => self.netlist.symbols[symbol].range,
            Binding::Parameter(parameter) => Some(self.parameters[parameter].range),
            _ => return None,
        };
        let indices = (self.index(bounds.left, reporter)?, self.index(bounds.right, reporter)?);
        let Some((offset, width)) = selected(declared.unwrap_or((0, 0)), form, indices) else {
            let (text, span) = (self.text(name), self.module.exprs[id].span);
            let message = match declared {
                Some((left, right)) => format!("this is no part of `{text}[{left}:{right}]`"),
                None => format!("`{text}` is not a vector"),
            };
            reporter.error(BAD_EXPRESSION, span, message);
            self.incomplete = true;
            return None;
        };
        let whole = self.types[base];
        let place = match whole.place {
            Place::Wires(first) => Place::Wires(first + offset as usize),
            Place::Parameter(id, _) => Place::Parameter(id, whole.width - offset - width),
            Place::None => return None,
        };
        if let (Place::Wires(wire), 1, Some(last)) =
            (place, width, self.netlist.map.occurrences.last_mut())
            && last.span == self.module.exprs[base].span
        {
            last.wire = Some(wire);
        }
        Some(Typed { width, signed: false, nature: whole.nature, place })
    }
}

fn vector(width: u64, nature: Nature, span: Span, reporter: &mut Reporter) -> Option<Typed> {
    if width > VECTOR_WIDTH.most as u64 {
        reporter.add(VECTOR_WIDTH.exceeded(span));
        return None;
    }
    Some(value(width as u32, false, nature))
}

/// How far from the left of the declared range a select starts, and how wide it is.
fn selected(declared: (i32, i32), form: SelectForm, indices: (i64, i64)) -> Option<(u32, u32)> {
    let (left, right) = (i128::from(declared.0), i128::from(declared.1));
    let (first, second) = (i128::from(indices.0), i128::from(indices.1));
    let offset = |index: i128| if left >= right { left - index } else { index - left };
    let (start, end) = match form {
        SelectForm::Bit | SelectForm::Part => (offset(first), offset(second)),
        SelectForm::Up | SelectForm::Down if second < 1 => return None,
        SelectForm::Up | SelectForm::Down => {
            let last = if form == SelectForm::Up { first + second - 1 } else { first - second + 1 };
            (offset(first).min(offset(last)), offset(first).max(offset(last)))
        }
    };
    let fits = 0 <= start && start <= end && end <= offset(right);
    fits.then(|| (start as u32, (end - start + 1) as u32))
}
