//! The parameters and nets of a module.

use smol_str::{SmolStr, format_smolstr};

use super::formula::{Formula, Overrides};
use super::real::to_real;
use super::report::Reporter;
use super::scope::{Binding, ModuleScope, ParameterValue, Shape};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_DECLARATION;
use crate::elaborate::{Access, Direction, SymbolId, SymbolKind};
use crate::syntax::Format;
use crate::syntax::limits::{ARRAY_BITS, FLATTENED_SIZE, VECTOR_WIDTH};
use crate::syntax::tree::{Bounds, Declaration, Name, Number, Parameter};

/// Past this many in a module, names for the elements of arrays would cost more than they tell.
const MOST_NAMED_ELEMENTS: usize = 100_000;

impl ModuleScope<'_> {
    pub fn declare_parameters(&mut self, overrides: &Overrides, reporter: &mut Reporter) {
        for (at, parameter) in self.module.parameters.iter().enumerate() {
            let bounds = parameter.data_type.bounds.into_iter().flat_map(|it| [it.left, it.right]);
            for expr in bounds.chain([parameter.value]) {
                self.measure_nets(self.module.subtree(expr), reporter);
            }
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

    pub fn refuse(&mut self, name: Name, problem: &str, reporter: &mut Reporter) {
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

    pub fn declare(&mut self, declaration: &Declaration, reporter: &mut Reporter) {
        let Declaration { name, direction, data_type, attributes, .. } = *declaration;
        let mut range = data_type.bounds.map(|bounds| self.range(bounds, reporter));
        let shape = declaration.array.map(|_| self.shape(declaration, reporter));
        if let Some(shape) = &shape
            && !shape.as_ref().is_some_and(|it| self.is_split(declaration, it))
        {
            range = Some(shape.as_ref().map(|shape| (shape.width as i32 - 1, 0)));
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
        if let Some(level) = data_type.pull {
            let symbol = &self.netlist.symbols[symbol];
            let width = self.shapes.get(&name.id).map_or(symbol.width(), |shape| shape.width);
            self.pulled.extend((0..width as usize).map(|at| (symbol.first_wire + at, level)));
        }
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

    /// Whether each element is a symbol. A port stays one vector, as do packed ranges.
    fn is_split(&self, declaration: &Declaration, shape: &Shape) -> bool {
        let (unpacked, packed) = shape.ranges.split_at(shape.unpacked);
        let elements: usize = unpacked.iter().map(|it| it.0.abs_diff(it.1) as usize + 1).product();
        declaration.direction.is_none()
            && self.bindings[declaration.name.id] == Binding::Free
            && packed.len() < 2
            && self.made_names.len() + elements <= MOST_NAMED_ELEMENTS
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
}
