//! The parameters, nets and ports of a module.

use smol_str::format_smolstr;

use super::report::Reporter;
use super::scope::{Binding, ModuleScope, ParameterValue};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_DECLARATION;
use crate::elaborate::{Access, Direction, SymbolId, SymbolKind};
use crate::syntax::Format;
use crate::syntax::limits::{FLATTENED_SIZE, VECTOR_WIDTH};
use crate::syntax::tree::{Bounds, Declaration, Name, Number, Parameter};

/// For each parameter of a module, the value that an instance gives it.
pub(super) type Overrides = Vec<Option<Number>>;

impl ModuleScope<'_> {
    pub fn declare_all(&mut self, overrides: &[Option<Number>], reporter: &mut Reporter) {
        let module = self.module;
        for (at, parameter) in module.parameters.iter().enumerate() {
            let given = overrides.get(at).and_then(Option::as_ref);
            let value = self.parameter_value(parameter, given, reporter);
            if self.bindings[parameter.name.id] != Binding::Free {
                self.refuse(parameter.name, "is declared twice", reporter);
            }
            self.bindings[parameter.name.id] = value
                .map_or(Binding::Broken, |value| Binding::Parameter(self.parameters.push(value)));
        }
        if self.module.format == Format::Verilog {
            for declaration in &module.declarations {
                self.declare(declaration, reporter);
            }
            self.list_ports(reporter);
        } else {
            self.declare_listed_ports(reporter);
        }
        self.has_nets = true;
    }

    fn refuse(&mut self, name: Name, problem: &str, reporter: &mut Reporter) {
        let message = format!("`{}` {problem}", self.text(name.id));
        let mut error = Diagnostic::error(BAD_DECLARATION, name.span, message);
        if let Binding::Symbol(symbol) = self.bindings[name.id] {
            let first = self.netlist.symbols[symbol].declaration.filter(|&span| span != name.span);
            error.related.extend(first.map(|span| (span, "declared here".into())));
        }
        if !std::mem::replace(&mut self.doubtful[name.id], true) {
            reporter.add(error);
        }
    }

    /// Instances share the name space of nets.
    pub fn declare_instance(&mut self, name: Name, reporter: &mut Reporter) {
        match self.bindings[name.id] {
            Binding::Free => self.bindings[name.id] = Binding::Instance,
            Binding::Instance => self.refuse(name, "is the name of another instance", reporter),
            _ => self.refuse(name, "is already the name of a net or a parameter", reporter),
        }
    }

    fn parameter_value(
        &mut self,
        parameter: &Parameter,
        given: Option<&Number>,
        reporter: &mut Reporter,
    ) -> Option<ParameterValue> {
        let data_type = parameter.data_type;
        let range = match data_type.bounds {
            Some(bounds) => Some(self.range(bounds, reporter)?),
            None => None,
        };
        let width = range.map(|(left, right)| left.abs_diff(right) + 1);
        let mut number = match given {
            Some(number) => number.clone(),
            None => self.constant(parameter.value, width.unwrap_or(0), reporter)?,
        };
        if let Some(width) = width {
            let is_extended = number.signed || number.fills;
            number.padding = if is_extended { number.bit(number.width - 1) } else { Some(false) };
            number.width = width;
        }
        number.signed = data_type.signed || number.signed && range.is_none();
        Some(ParameterValue { range: range.unwrap_or((number.width as i32 - 1, 0)), number })
    }

    pub fn range(&mut self, bounds: Bounds, reporter: &mut Reporter) -> Option<(i32, i32)> {
        let (left, right) =
            (self.integer(bounds.left, reporter)?, self.integer(bounds.right, reporter)?);
        let range = i32::try_from(left).ok().zip(i32::try_from(right).ok());
        let range =
            range.filter(|&(left, right)| (left.abs_diff(right) as usize) < VECTOR_WIDTH.most);
        if range.is_none() {
            let [left, right] = [bounds.left, bounds.right].map(|it| self.module.exprs[it].span);
            reporter.add(VECTOR_WIDTH.exceeded(left.cover(right)));
        }
        range
    }

    fn declare(&mut self, declaration: &Declaration, reporter: &mut Reporter) {
        let Declaration { name, direction, data_type, attributes } = *declaration;
        let range = data_type.bounds.map(|bounds| self.range(bounds, reporter));
        let is_too_large = self.netlist.declared_wires() > FLATTENED_SIZE.most;
        if range == Some(None) || is_too_large {
            self.bindings[name.id] = Binding::Broken;
        }
        let (kind, range) = (kind_of(direction), range.flatten());
        let symbol = match self.bindings[name.id] {
            Binding::Free => {
                let text = self.text(name.id).into();
                self.netlist.declare(text, kind, range, Some(name.span))
            }
            Binding::Symbol(symbol) => {
                if self.netlist.symbols[symbol].range != range {
                    self.refuse(name, "is declared with two different ranges", reporter);
                    self.netlist.symbols[symbol].kind = SymbolKind::Wire;
                    self.bindings[name.id] = Binding::Broken;
                    return;
                }
                self.declare_again(symbol, name, kind, reporter);
                symbol
            }
            Binding::Broken => return,
            _ => return self.refuse(name, "is already a parameter", reporter),
        };
        self.bindings[name.id] = Binding::Symbol(symbol);
        self.netlist.symbols[symbol].signed |= data_type.signed;
        if !attributes.is_empty() {
            self.attributes.push((symbol, attributes));
        }
        self.mention(symbol, name.span, Access::Declaration);
    }

    /// A port may be declared as a wire as well, before or after.
    fn declare_again(
        &mut self,
        id: SymbolId,
        name: Name,
        kind: SymbolKind,
        reporter: &mut Reporter,
    ) {
        let symbol = &mut self.netlist.symbols[id];
        if symbol.kind == kind {
            let message = format!("`{}` is declared twice", symbol.name);
            reporter.warning(BAD_DECLARATION, name.span, message);
        } else if symbol.kind == SymbolKind::Wire {
            (symbol.kind, symbol.declaration) = (kind, Some(name.span));
        } else if kind != SymbolKind::Wire {
            self.refuse(name, "is declared as both an input and an output", reporter);
        }
    }

    fn list_ports(&mut self, reporter: &mut Reporter) {
        let module = self.module;
        let mut listed = module.names.table(false);
        let mut undirected = Vec::new();
        for &name in &module.ports {
            let is_repeat = std::mem::replace(&mut listed[name.id], true);
            match self.bindings[name.id] {
                _ if is_repeat => self.refuse(name, "is in the port list twice", reporter),
                Binding::Symbol(symbol)
                    if self.netlist.symbols[symbol].kind != SymbolKind::Wire =>
                {
                    self.netlist.ports.push(symbol);
                    self.mention(symbol, name.span, Access::Declaration);
                }
                Binding::Broken => self.incomplete = true,
                _ => undirected.push(name),
            }
        }
        let is_unlisted = |it: &&Declaration| it.direction.is_some() && !listed[it.name.id];
        let unlisted = module.declarations.iter().filter(is_unlisted).map(|it| it.name);
        self.report_ports(&undirected, &unlisted.collect::<Vec<_>>(), reporter);
    }

    /// A port that is misspelt in one of its two places is both undirected and unlisted.
    fn report_ports(&mut self, undirected: &[Name], unlisted: &[Name], reporter: &mut Reporter) {
        for &name in unlisted {
            if let Binding::Symbol(symbol) = self.bindings[name.id] {
                self.netlist.symbols[symbol].kind = SymbolKind::Wire;
            }
        }
        let is_explained = |name: &&Name| self.incomplete || self.doubtful[name.id];
        if let Some(&name) = unlisted.iter().find(|name| !is_explained(name)) {
            self.refuse(name, "is not in the module's port list", reporter);
        } else if let Some(&name) = undirected.iter().find(|name| !is_explained(name)) {
            self.refuse(name, "is in the port list, but is no `input` or `output`", reporter);
        }
        self.incomplete |= !undirected.is_empty() || !unlisted.is_empty();
    }

    /// In BLIF and BENCH any net can be listed as an output, even an input, and more than once.
    fn declare_listed_ports(&mut self, reporter: &mut Reporter) {
        for direction in [Direction::Input, Direction::Output] {
            for declaration in &self.module.declarations {
                let name = declaration.name;
                match self.bindings[name.id] {
                    _ if declaration.direction != Some(direction) => {}
                    Binding::Symbol(symbol) if direction == Direction::Output => {
                        self.repeat_port(symbol, name);
                    }
                    Binding::Symbol(_) => self.declare(declaration, reporter),
                    _ => {
                        let next = self.netlist.symbols.next_idx();
                        self.declare(declaration, reporter);
                        self.netlist.ports.extend(self.netlist.symbols.get(next).map(|_| next));
                    }
                }
            }
        }
    }

    fn repeat_port(&mut self, port: SymbolId, name: Name) {
        self.mention(port, name.span, Access::Read);
        // The number makes the name differ from all others made here.
        let mut text = format_smolstr!("{}_out{}", self.text(name.id), self.repeated_ports.len());
        while self.module.names.find(&text).is_some() {
            text = format_smolstr!("{text}_");
        }
        let output = self.netlist.declare(text, SymbolKind::Output, None, Some(name.span));
        self.netlist.ports.push(output);
        self.repeated_ports.push((output, port));
    }
}

fn kind_of(direction: Option<Direction>) -> SymbolKind {
    match direction {
        Some(Direction::Input) => SymbolKind::Input,
        Some(Direction::Output) => SymbolKind::Output,
        None => SymbolKind::Wire,
    }
}
