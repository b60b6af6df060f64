//! Copies the netlist of a submodule into its parent.

use index_vec::IndexVec;

use super::builder::{Builder, Signal, Target, Term};
use super::ports::Part;
use crate::circuit::{CellId, NetId, Role, Value};
use crate::diagnostic::Span;
use crate::elaborate::Netlist;
use crate::syntax::tree::{Attributes, LevelPin};

/// What is connected to each of the child's input and output cells.
#[derive(Default)]
pub(super) struct Ports {
    pub inputs: Vec<Signal>,
    pub outputs: Vec<Option<Target>>,
}

/// What a net of the child is in the parent.
#[derive(Clone, Copy)]
enum Placed {
    Input(Signal),
    Driven(Target),
}

impl Builder<'_> {
    pub fn flatten(&mut self, part: &Part, ports: &Ports, prefix: &str, span: Span) {
        let child = &part.netlist;
        let needed = part.is_library_cell.then(|| needed_cells(child, ports));
        let mut places: IndexVec<NetId, Option<Placed>> =
            child.graph.nets().map(|_| None).collect();
        for (cell, &signal) in child.inputs().zip(&ports.inputs) {
            places[child.graph.outputs(cell)[0]] = Some(Placed::Input(signal));
        }
        let mut aliases = Vec::new();
        for (cell, target) in child.outputs().zip(&ports.outputs) {
            let Some(target) = *target else { continue };
            match child.value_read(child.cells[cell].operands[0]) {
                Value::Net { net, negated: false } if places[net].is_none() => {
                    let exact = target.exact && child.graph.loads_of(net).len() == 1;
                    places[net] = Some(Placed::Driven(Target { exact, ..target }));
                }
                value => aliases.push((target, value)),
            }
        }
        let mut generate = |net: NetId| {
            let name =
                format!("{prefix}_{}", child.net_name(net)).replace('[', "_").replace(']', "");
            Placed::Driven(self.generate(&name, span))
        };
        let places =
            places.into_iter_enumerated().map(|(net, it)| it.unwrap_or_else(|| generate(net)));
        let copy = Copying { child, places: places.collect(), prefix, span };
        for cell in child.graph.cells() {
            if matches!(child.graph.role(cell), Role::Gate | Role::Buffer | Role::Register)
                && needed.as_ref().is_none_or(|needed| needed[cell])
            {
                copy.add_cell(self, cell);
            }
        }
        for (target, value) in aliases {
            self.alias(target, copy.signal(value));
        }
    }
}

/// A library's cell brings no logic for an output that is left open.
fn needed_cells(child: &Netlist, ports: &Ports) -> IndexVec<CellId, bool> {
    let mut needed: IndexVec<CellId, bool> = child.graph.cells().map(|_| false).collect();
    let connected = child.outputs().zip(&ports.outputs).filter(|(_, target)| target.is_some());
    let mut pending: Vec<CellId> = connected.map(|(cell, _)| cell).collect();
    while let Some(cell) = pending.pop() {
        if !std::mem::replace(&mut needed[cell], true) {
            pending.extend(child.graph.fanins(cell));
        }
    }
    needed
}

struct Copying<'c> {
    child: &'c Netlist,
    places: IndexVec<NetId, Placed>,
    prefix: &'c str,
    span: Span,
}

impl Copying<'_> {
    fn signal(&self, value: Value) -> Signal {
        match value {
            Value::Net { net, negated } => match self.places[net] {
                Placed::Input(signal) => signal.negated_if(negated),
                Placed::Driven(target) => Signal::of(target.wire, self.span).negated_if(negated),
            },
            Value::Constant(value) => Signal::implied(Term::Constant(value), self.span),
            Value::Unknown => Signal::implied(Term::Broken, self.span),
        }
    }

    fn add_cell(&self, builder: &mut Builder<'_>, id: CellId) {
        let (original, graph) = (&self.child.cells[id], &self.child.graph);
        let values = original.operands.iter().map(|&it| self.child.value_read(it));
        let operands: Vec<Signal> = values.map(|it| self.signal(it)).collect();
        let cell = builder.add_cell(original.function, &operands, self.span, true);
        builder.netlist.circuit.cells[cell].cell_type = original.cell_type;
        if !self.child.map[id].instance.is_empty() {
            let stem = format!("{}_{}", self.prefix, self.child.map[id].instance);
            builder.netlist.map.origins[cell].instance = builder.generate_instance_name(&stem);
        }
        if let Some(clock) = self.child.clock
            && graph.is_register(id)
            && let Placed::Input(signal) = self.places[graph.outputs(clock.input)[0]]
        {
            builder.clocks.push((cell, signal.negated_if(clock.is_falling)));
        }
        for &net in graph.outputs(id) {
            let Placed::Driven(target) = self.places[net] else { continue };
            let wire = builder.drive(cell, target, graph.drive(net));
            let pin = graph.pinned(id).map(|level| LevelPin { level, span: self.span });
            builder.mark(wire, Attributes { pin, keep: self.child.map[id].kept, init: false });
        }
    }
}
