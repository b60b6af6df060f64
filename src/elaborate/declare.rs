//! The parameters, nets and ports of a module.

use smol_str::{SmolStr, format_smolstr};

use super::formula::{Formula, Overrides};
use super::real::to_real;
use super::report::Reporter;
use super::scope::{Binding, ModuleScope, Nature, ParameterValue, Shape};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_DECLARATION;
use crate::elaborate::{Access, Direction, Seal, SymbolId, SymbolKind};
use crate::syntax::Format;
use crate::syntax::limits::{ARRAY_BITS, FLATTENED_SIZE, VECTOR_WIDTH};
use crate::syntax::tree::{Bounds, Declaration, ExprId, ExprKind, Name, NameId, Number, Parameter};

impl ModuleScope<'_> {
    pub fn declare_parameters(&mut self, overrides: &Overrides, reporter: &mut Reporter) {
        for (at, parameter) in self.module.parameters.iter().enumerate() {
            let binding = self.parameter(parameter, overrides.values.get(&at), reporter);
            if self.bindings[parameter.name.id] != Binding::Free {
                self.refuse(parameter.name, "is declared twice", reporter);
            }
            self.bindings[parameter.name.id] = binding;
        }
    }

    pub fn declare_all(&mut self, overrides: &Overrides, reporter: &mut Reporter) {
        let module = self.module;
        self.declare_parameters(overrides, reporter);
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

    pub fn parameter(
        &mut self,
        parameter: &Parameter,
        given: Option<&Formula>,
        reporter: &mut Reporter,
    ) -> Binding {
        let value = self.parameter_value(parameter, given, reporter);
        value.map_or(Binding::Broken, |value| Binding::Parameter(self.parameters.push(value)))
    }

    fn parameter_value(
        &mut self,
        parameter: &Parameter,
        given: Option<&Formula>,
        reporter: &mut Reporter,
    ) -> Option<ParameterValue> {
        let data_type = parameter.data_type;
        let range = match data_type.bounds {
            Some(bounds) => Some(self.range(bounds, reporter)?),
            None => None,
        };
        let width = range.map(|(left, right)| left.abs_diff(right) + 1);
        let mut number = match given {
            Some(formula) => {
                formula.value(width.unwrap_or(0), parameter.name.span, self.input, reporter)?
            }
            None => self.constant(parameter.value, width.unwrap_or(0), reporter)?,
        };
        if parameter.is_real || number.real.is_some() && range.is_none() {
            let number = Number { signed: true, ..Number::of_real(to_real(&number)) };
            return Some(ParameterValue { number, range: (0, 0) });
        } else if let Some(width) = width {
            number.real = None;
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
        let Declaration { name, direction, data_type, attributes, .. } = *declaration;
        let mut range = data_type.bounds.map(|bounds| self.range(bounds, reporter));
        let shape = declaration.array.map(|_| self.shape(declaration, reporter));
        if let Some(shape) = &shape {
            // A port stays one vector, and so does a net that has only packed ranges.
            let is_split = |shape: &Shape| {
                direction.is_none()
                    && shape.ranges.len() == shape.unpacked + usize::from(range.is_some())
            };
            if !shape.as_ref().is_some_and(is_split) || self.bindings[name.id] != Binding::Free {
                range = Some(shape.as_ref().map(|shape| (shape.width as i32 - 1, 0)));
            }
        }
        let shape = shape.flatten();
        let is_too_large = self.netlist.declared_wires() > FLATTENED_SIZE.most;
        if range == Some(None) || is_too_large {
            self.bindings[name.id] = Binding::Broken;
        }
        let kind = match direction {
            Some(Direction::Input) => SymbolKind::Input,
            Some(Direction::Output) => SymbolKind::Output,
            Some(Direction::Inout) | None => self.wire_kind(name.id),
        };
        let range = range.flatten();
        let symbol = match self.bindings[name.id] {
            Binding::Free => match shape {
                Some(shape) => self.declare_array(name, shape, kind, range),
                None => {
                    self.netlist.declare(self.text(name.id).into(), kind, range, Some(name.span))
                }
            },
            Binding::Symbol(symbol) => {
                if self.netlist.symbols[symbol].range != range
                    || self.shapes.get(&name.id) != shape.as_ref()
                {
                    self.refuse(name, "is declared with two different ranges", reporter);
                    self.netlist.symbols[symbol].kind = SymbolKind::Wire;
                    self.bindings[name.id] = Binding::Broken;
                    return;
                }
                if direction != Some(Direction::Inout) && !self.inouts.contains(&symbol) {
                    self.declare_again(symbol, name, kind, reporter);
                }
                symbol
            }
            Binding::Broken => return,
            _ => return self.refuse(name, "is already a parameter", reporter),
        };
        self.bindings[name.id] = Binding::Symbol(symbol);
        self.netlist.symbols[symbol].signed |= data_type.signed;
        if direction == Some(Direction::Inout) {
            self.inouts.push(symbol);
        }
        if !attributes.is_empty() {
            self.attributes.push((symbol, attributes));
        }
        self.mention(symbol, name.span, Access::Declaration);
    }

    fn shape(&mut self, declaration: &Declaration, reporter: &mut Reporter) -> Option<Shape> {
        let array = &self.module.arrays[declaration.array?];
        let (mut ranges, mut width) = (Vec::new(), 1usize);
        for &bounds in array.dimensions.iter().chain(&declaration.data_type.bounds) {
            let (left, right) = self.range(bounds, reporter)?;
            ranges.push((left, right));
            width = width.saturating_mul(left.abs_diff(right) as usize + 1);
        }
        if width > ARRAY_BITS.most {
            reporter.add(ARRAY_BITS.exceeded(declaration.name.span));
            return None;
        }
        Some(Shape { ranges, unpacked: array.unpacked, width: width as u32 })
    }

    /// Gives the first symbol. Each has `range`, and `m[2]` is called `m_2`.
    fn declare_array(
        &mut self,
        name: Name,
        shape: Shape,
        kind: SymbolKind,
        range: Option<(i32, i32)>,
    ) -> SymbolId {
        let (first, text) = (self.netlist.symbols.next_idx(), self.text(name.id));
        let each = range.map_or(1, |(left, right)| left.abs_diff(right) + 1);
        if each == shape.width {
            self.netlist.declare(text.into(), kind, range, Some(name.span));
        } else {
            for element in 0..shape.width / each {
                let (mut suffix, mut rest) = (String::new(), element);
                for &(left, right) in shape.ranges[..shape.unpacked].iter().rev() {
                    let size = left.abs_diff(right) + 1;
                    let offset = (rest % size) as i32;
                    let index = if left <= right { left + offset } else { left - offset };
                    (suffix, rest) = (format!("_{index}{suffix}").replace('-', "m"), rest / size);
                }
                let text = self.new_name(format_smolstr!("{text}{suffix}"));
                self.netlist.declare(text, SymbolKind::Generated, range, Some(name.span));
            }
        }
        self.shapes.insert(name.id, shape);
        first
    }

    /// `name`, with underscores after it until it is the name of nothing else.
    pub fn new_name(&mut self, mut name: SmolStr) -> SmolStr {
        while self.module.names.find(&name).is_some() || !self.made_names.insert(name.clone()) {
            name = format_smolstr!("{name}_");
        }
        name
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
        let (mut undirected, mut is_port) = (Vec::new(), listed.clone());
        let mut expressions = module.port_expressions.iter().peekable();
        for (position, &name) in module.ports.iter().enumerate() {
            let is_repeat = std::mem::replace(&mut is_port[name.id], true);
            if let Some(&(_, value)) = expressions.next_if(|it| it.0 == position && !is_repeat) {
                self.list_expression(name, value, &mut listed.raw, reporter);
                continue;
            }
            listed[name.id] = true;
            match self.bindings[name.id] {
                _ if is_repeat => self.refuse(name, "is in the port list twice", reporter),
                Binding::Symbol(symbol)
                    if self.netlist.symbols[symbol].kind != SymbolKind::Wire =>
                {
                    self.netlist.ports.push(symbol);
                    self.header.push((name.id, Some(symbol)));
                    self.mention(symbol, name.span, Access::Declaration);
                }
                Binding::Symbol(symbol) if self.inouts.contains(&symbol) => {
                    self.header.push((name.id, Some(symbol)));
                    self.mention(symbol, name.span, Access::Declaration);
                }
                Binding::Broken => self.incomplete = true,
                _ => undirected.push(name),
            }
        }
        self.hide_parts_of_ports(reporter);
        let is_unlisted = |it: &&Declaration| it.direction.is_some() && !listed[it.name.id];
        let unlisted = module.declarations.iter().filter(is_unlisted).map(|it| it.name);
        self.report_ports(&undirected, &unlisted.collect::<Vec<_>>(), reporter);
    }

    /// `.x({x1, x0})` is a port `x` of its own, which is connected to the nets `x1` and `x0`.
    fn list_expression(
        &mut self,
        name: Name,
        value: Option<ExprId>,
        listed: &mut [bool],
        reporter: &mut Reporter,
    ) {
        let Some(value) = value else { return self.header.push((name.id, None)) };
        self.resolve(value, Access::Declaration, reporter);
        let parts = self.nets_in(value);
        parts.iter().for_each(|&(name, _)| listed[name.index()] = true);
        let kinds: Vec<_> =
            parts.iter().map(|&(_, part)| self.netlist.symbols[part].kind).collect();
        let is_uniform = |kind| !kinds.is_empty() && kinds.iter().all(|&it| it == kind);
        let kind = [SymbolKind::Input, SymbolKind::Output].into_iter().find(|&it| is_uniform(it));
        let Some(kind) = kind.filter(|_| self.types[value].nature == Nature::Variable) else {
            self.incomplete = true;
            return self.refuse(
                name,
                "must be made of inputs alone, or of outputs alone",
                reporter,
            );
        };
        let typed = self.types[value];
        let range = match self.module.exprs[value].kind {
            ExprKind::Name(_) => self.netlist.symbols[parts[0].1].range,
            _ => (typed.width > 1).then_some((typed.width as i32 - 1, 0)),
        };
        let port = self.netlist.declare(self.text(name.id).into(), kind, range, Some(name.span));
        self.netlist.symbols[port].signed = typed.signed;
        self.netlist.ports.push(port);
        self.header.push((name.id, Some(port)));
        self.port_expressions.push((port, value));
    }

    fn nets_in(&self, root: ExprId) -> Vec<(NameId, SymbolId)> {
        let mut nets = Vec::new();
        for expr in self.module.subtree(root) {
            if let ExprKind::Name(name) = self.module.exprs[expr].kind
                && let Binding::Symbol(symbol) = self.bindings[name]
            {
                nets.push((name, symbol));
            }
        }
        nets
    }

    /// They are plain wires, and give up a name that a port has taken.
    fn hide_parts_of_ports(&mut self, reporter: &mut Reporter) {
        for (port, value) in self.port_expressions.clone() {
            for (name, part) in self.nets_in(value) {
                if self.netlist.ports.contains(&part) {
                    let name = Name { id: name, span: self.module.exprs[value].span };
                    self.refuse(name, "is a port, and part of another", reporter);
                } else {
                    self.netlist.symbols[part].kind = SymbolKind::Wire;
                }
            }
            let text = self.netlist.symbols[port].name.clone();
            let name = self.module.names.find(&text).expect("the header names it");
            self.made_names.insert(text.clone());
            if let Binding::Symbol(net) = self.bindings[name] {
                self.netlist.symbols[net].name = self.new_name(text);
            }
            self.netlist.map.seals.push((None, Seal::PortExpression));
        }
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
                        if self.netlist.symbols.get(next).is_some() {
                            self.netlist.ports.push(next);
                            self.header.push((name.id, Some(next)));
                        }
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
        self.header.push((name.id, Some(output)));
        self.repeated_ports.push((output, port));
    }
}
