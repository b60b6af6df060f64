//! Lowers instances of library cells and of modules.

use smallvec::{SmallVec, smallvec};
use smol_str::format_smolstr;

use super::builder::{Signal, Target, Term};
use super::callee::{Callee, Pin, PinKind};
use super::flatten::Ports;
use super::logic::{Bit, Bits};
use super::lower::Lowering;
use super::ports::Part;
use super::rails;
use super::resolve::Call;
use super::scope::Nature;
use crate::circuit::{CellId, CellTypeId, Function};
use crate::diagnostic::codes::{BAD_LEVEL, NO_DRIVER, PORT_WIDTH, WRONG_PIN};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{StatementKind, Symbol, SymbolKind};
use crate::syntax::library::is_wire_piece;
use crate::syntax::tree::{ExprId, Instance};

/// What is connected to one pin, lowest bit first: enough for each copy of an array of
/// instances, or for an input, one value that they share.
#[derive(Clone)]
enum Connected {
    Open,
    Input(SmallVec<[Signal; 1]>),
    Output(SmallVec<[Target; 1]>),
}

impl Connected {
    fn input(&self, at: usize) -> Option<Signal> {
        let Connected::Input(signals) = self else { return None };
        Some(signals[at % signals.len()])
    }

    fn output(&self, at: usize) -> Option<Target> {
        let Connected::Output(targets) = self else { return None };
        targets.get(at).copied()
    }
}

/// An instance being lowered.
struct Placement<'p> {
    name: &'p str,
    /// Its name, or else that of its cell.
    span: Span,
    /// Its name is its own, and that of one copy.
    is_named: bool,
    call: Call,
    /// By the index of the pin.
    pins: SmallVec<[Connected; 4]>,
}

impl Lowering<'_, '_> {
    pub fn instance(&mut self, instance: &Instance, call: Call, pins: &[Option<Pin>]) {
        let (library, parts) = (self.scope.input.library, self.parts);
        let pin_count = match call.callee {
            _ if call.copies == 0 => return,
            Callee::Cell(cell) => library[cell].inputs.len() + library[cell].outputs.len(),
            Callee::Unit(unit) => parts[unit].header.len(),
            Callee::Unknown => return,
        };
        let label = instance.name.unwrap_or(instance.type_name);
        let (name, span) = (self.scope.text(label.id), label.span);
        let is_named = instance.name.is_some() && call.copies == 1;
        let mut placement =
            Placement { name, span, is_named, call, pins: smallvec![Connected::Open; pin_count] };
        let part = if let Callee::Unit(unit) = call.callee { Some(&parts[unit]) } else { None };
        let mut pulled_away = part.map(Part::pulled_away).unwrap_or_default();
        let connections = instance.connections.of(&self.scope.module.connections);
        for (connection, pin) in connections.iter().zip(pins) {
            let (Some(value), Some(pin)) = (connection.value, pin) else { continue };
            let mut is_service = false;
            if let Some(part) = part.filter(|_| pin.kind != PinKind::Service) {
                self.demand_levels(part, *pin, value, call.copies);
                self.note_pulls(part, *pin, value, call.copies);
                pulled_away.retain(|&(port, _)| Some(port) != part.header[pin.index as usize]);
                is_service = part.is_service(pin.index as usize);
            }
            if is_service {
                self.scope.mark_service(value, connection.pin);
            } else if matches!(pin.kind, PinKind::Input | PinKind::Output) {
                placement.pins[pin.index as usize] = self.connected(value, *pin, &placement);
            }
        }
        // Nothing overrides the pull on a pin that is left open.
        if let Some(&(_, level)) = pulled_away.first() {
            self.builder.reporter.add(rails::unmet(level, span));
        }
        self.shares_text |= call.copies > 1;
        for copy in (0..call.copies as usize).rev() {
            match call.callee {
                Callee::Cell(cell) => self.cell(cell, &placement, copy),
                Callee::Unit(unit) => self.submodule(&parts[unit], &placement, copy),
                Callee::Unknown => {}
            }
        }
    }

    /// Notes what `part` demands of `value`, which is connected to its `pin`.
    fn demand_levels(&mut self, part: &Part, pin: Pin, value: ExprId, copies: u32) {
        for &(wire, level) in &part.levels {
            let port = part.netlist.wires[wire].symbol;
            if part.header[pin.index as usize] != Some(port) {
                continue;
            }
            let (width, span) = (pin.width as usize, self.scope.module.exprs[value].span);
            let at = width - 1 - (wire.index() - part.netlist.symbols[port].first_wire.index());
            let is_shared = self.scope.types[value].width as usize != width * copies as usize;
            let bits =
                self.evaluate(value, if is_shared { width } else { width * copies as usize });
            let bits: Bits = bits.into_iter().skip(at).step_by(width).collect();
            let signals = self.builder.synthesize(&self.logic, &bits, "supply", span);
            self.logic.nodes.clear();
            for Signal { term, .. } in signals {
                if term == Term::Undefined && part.pulls.contains(&(wire, !level)) {
                    self.builder.reporter.add(rails::unmet(level, span));
                }
                self.scope.demands.push((term, level, span));
            }
        }
    }

    /// Notes the wires of `value` that `part` pulls through its `pin`.
    fn note_pulls(&mut self, part: &Part, pin: Pin, value: ExprId, copies: u32) {
        let Some(port) = part.header[pin.index as usize].filter(|_| !part.pulls.is_empty()) else {
            return;
        };
        let inner: Vec<_> = part.netlist.symbols[port].wires().rev().collect();
        let bits = self.evaluate(value, inner.len() * copies as usize);
        for (bit, &inner) in bits.into_iter().zip(inner.iter().cycle()) {
            let Some((outer, false)) = self.logic.literal(bit) else { continue };
            let levels = [false, true].into_iter().filter(|&it| part.pulls.contains(&(inner, it)));
            self.scope.pulled_from_below.extend(levels.map(|level| (outer, level)));
        }
        self.logic.nodes.clear();
    }

    fn connected(&mut self, value: ExprId, pin: Pin, placement: &Placement<'_>) -> Connected {
        if pin.width == 1 && placement.call.copies == 1 {
            if let (true, Some(signal)) = (pin.is_input(), self.scope.literal(value)) {
                return Connected::Input(smallvec![signal]);
            } else if let (false, Some(target)) = (pin.is_input(), self.scope.single_wire(value)) {
                return Connected::Output(smallvec![target]);
            }
        }
        let width = self.connected_width(value, pin, placement.call);
        if !pin.is_input() {
            let targets = self.targets(value).unwrap_or_default();
            // A wider net is padded as by an assignment.
            for &extra in targets.iter().skip(width) {
                let sign = Signal::of(targets[width - 1].wire, extra.span);
                let zero = Signal::implied(Term::Constant(false), extra.span);
                self.builder.alias(extra, if pin.signed { sign } else { zero });
            }
            return Connected::Output(targets.into_iter().take(width).collect());
        }
        self.logic.nodes.clear();
        // Yosys and Icarus Verilog compute a narrow connection at its own width, and then pad it.
        let typed = self.scope.types[value];
        let own =
            if self.scope.fills(value) { width } else { width.min(typed.width.max(1) as usize) };
        let mut bits = self.evaluate(value, own);
        bits.resize(width, if typed.signed { bits[own - 1] } else { Bit::Constant(false) });
        let span = self.scope.module.exprs[value].span;
        Connected::Input(self.builder.synthesize(&self.logic, &bits, placement.name, span).into())
    }

    /// A mismatch is an error, except at a single module, where Verilog pads or cuts.
    fn connected_width(&mut self, value: ExprId, pin: Pin, call: Call) -> usize {
        let typed = self.scope.types[value];
        let for_all = u64::from(pin.width) * u64::from(call.copies);
        if u64::from(typed.width) == for_all {
            return typed.width as usize;
        }
        let is_shared = pin.is_input() && typed.width == pin.width;
        if typed.nature == Nature::Variable && !is_shared {
            if let (Callee::Unit(_), 1) = (call.callee, call.copies) {
                let message =
                    format!("this has width {}, but the port has width {}", typed.width, pin.width);
                let span = self.scope.module.exprs[value].span;
                self.builder.reporter.warning(PORT_WIDTH, span, message);
            } else {
                self.refuse_width(value, for_all.try_into().unwrap_or(u32::MAX));
            }
        }
        pin.width as usize
    }

    fn open_input(&mut self, placement: &Placement<'_>, pin: &str) -> Signal {
        if placement.call.is_whole {
            let message = format!("input `{pin}` of `{}` is not connected", placement.name);
            self.builder.reporter.error(WRONG_PIN, placement.span, message);
        }
        Signal::implied(Term::Broken, placement.span)
    }

    fn cell(&mut self, id: CellTypeId, placement: &Placement<'_>, copy: usize) {
        let name = match placement.is_named {
            true => placement.name.into(),
            false => self.builder.generate_instance_name(placement.name),
        };
        let cell_type = &self.scope.input.library[id];
        let (inputs, outputs) = placement.pins.split_at(cell_type.inputs.len());
        let mut operands = SmallVec::<[Signal; 5]>::new();
        for (at, connected) in inputs.iter().enumerate() {
            let signal = connected.input(copy);
            let signal =
                signal.unwrap_or_else(|| self.open_input(placement, &cell_type.inputs[at]));
            operands.push(signal.negated_if(cell_type.negated[at]));
        }
        let mut targets: SmallVec<[Target; 4]> =
            outputs.iter().filter_map(|it| it.output(copy)).collect();
        if targets.is_empty() {
            targets.push(self.builder.generate(placement.name, placement.span));
        }
        let implied = placement.call.copies > 1;
        let clock = (cell_type.function == Function::Register && operands.len() == 2)
            .then(|| operands.remove(0));
        let cell = self.builder.add_cell(cell_type.function, &operands, placement.span, implied);
        self.builder.clocks.extend(clock.map(|clock| (cell, clock)));
        self.builder.netlist.circuit.cells[cell].cell_type = Some(id);
        self.builder.netlist.map.origins[cell].instance = name;
        self.mark(targets[0]);
        for target in targets {
            self.builder.drive(cell, target, cell_type.drive);
        }
    }

    /// A layout may place a piece of wire either way round, but here it has a direction.
    fn explain_direction(&mut self, piece: &str, input: Signal) {
        let Term::Wire { wire, .. } = input.term else { return };
        let message = format!(
            "`{}` has no driver; `{piece}` is read in one direction, from `a` to `b` and from `c` to \
             `d`, so swap its pins if the signal runs the other way",
            self.builder.netlist.wire_name(wire)
        );
        let error = Diagnostic::error(NO_DRIVER, input.site.span(), message);
        self.builder.loose.entry(wire).or_insert(error);
    }

    fn submodule(&mut self, part: &Part, placement: &Placement<'_>, copy: usize) {
        self.builder.netlist.map.statements[self.builder.statement].kind = StatementKind::Submodule;
        self.shares_text = true;
        if let Some(pin) = self.attributes.pin {
            let message =
                "a module has no one level; pin the cells inside it, or the nets it drives";
            self.builder.reporter.error(BAD_LEVEL, pin.span, message);
        }
        let mut ports = Ports::default();
        let child = &part.netlist;
        let mut input_cells = child.inputs();
        for (&port, connected) in part.header.iter().zip(&placement.pins) {
            let is_logic = |it: &&Symbol| matches!(it.kind, SymbolKind::Input | SymbolKind::Output);
            let Some(port) = port.map(|port| &child.symbols[port]).filter(is_logic) else {
                continue;
            };
            let width = port.width() as usize;
            for (at, wire) in (copy * width..(copy + 1) * width).rev().zip(port.wires()) {
                if let Some(reason) = part.loose.get(&wire) {
                    let loose = connected.output(at).map(|it| (it.wire, reason.clone()));
                    self.builder.loose.extend(loose);
                    continue;
                } else if port.kind == SymbolKind::Output {
                    ports.outputs.push(connected.output(at));
                    continue;
                }
                let is_read = input_cells.next().is_some_and(|it| {
                    child.is_clock(it) || child.graph.fanouts(it).next().is_some()
                });
                if let Some(signal) = connected.input(at).filter(|_| is_wire_piece(&child.name)) {
                    self.explain_direction(&child.name, signal);
                }
                ports.inputs.push(match connected.input(at) {
                    Some(signal) => signal,
                    None if is_read => self.open_input(placement, &port.name),
                    None => Signal::implied(Term::Undefined, placement.span),
                });
            }
        }
        let prefix = match placement.call.copies {
            1 => placement.name.into(),
            _ => format_smolstr!("{}_{copy}", placement.name),
        };
        let first_cell = self.builder.netlist.cells.len();
        self.builder.flatten(part, &ports, &prefix, placement.span);
        // The instance of a flip-flop is the name of its register.
        let is_flip_flop = child.graph.registers().len() == 1
            && (part.is_library_cell || child.cells.len() == child.ports.len() + 1);
        let netlist = &mut self.builder.netlist;
        for cell in (first_cell..netlist.circuit.cells.len()).map(CellId::new) {
            let origin = &mut netlist.map.origins[cell];
            origin.kept |= self.attributes.keep;
            if is_flip_flop
                && placement.is_named
                && netlist.circuit.cells[cell].function == Function::Register
            {
                origin.instance = placement.name.into();
            }
        }
    }
}
