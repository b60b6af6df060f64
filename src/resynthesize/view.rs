//! A circuit seen as majority logic between the cells that must stay, and the way back.

use index_vec::{IndexSlice, IndexVec};
use smallvec::SmallVec;

use super::logic::{Logic, Signal};
use crate::circuit::{
    Cell, CellId, Circuit, Clock, Drive, Function, Graph, GraphBuilder, Library, NetId, Operand,
    Role, Source, Value,
};

pub struct View<'a> {
    pub circuit: &'a Circuit,
    /// The ports and all other cells that are not rewritten.
    pub staying: Vec<CellId>,
    /// Its inputs are the nets that those drive, and its outputs their operands. Its gates are in
    /// an order that also holds for paths through staying cells, with those of one cone together.
    pub logic: Logic,
    /// The net of each input.
    pub leaves: Vec<NetId>,
    /// The cell of each gate.
    pub gates: Vec<CellId>,
}

/// A circuit made from other logic for a view.
pub struct Rebuilt {
    /// Has the staying cells first, and then a cell for each gate.
    pub circuit: Circuit,
    /// For each cell, the one of the view's circuit that it survives from.
    pub survivors: IndexVec<CellId, Option<CellId>>,
}

impl<'a> View<'a> {
    /// Cells marked in `kept` stay, as does all that is no AND, OR or majority of three.
    pub fn new(circuit: &'a Circuit, kept: &IndexSlice<CellId, [bool]>) -> Self {
        let graph = &circuit.graph;
        let stays = |cell: CellId| kept[cell] || !is_plain_gate(circuit, cell);
        let staying: Vec<CellId> = graph.cells().filter(|&cell| stays(cell)).collect();
        let leaves: Vec<NetId> =
            staying.iter().flat_map(|&it| graph.outputs(it)).copied().collect();
        let mut gates = cones(graph, &staying);
        gates.retain(|&cell| !stays(cell));

        let mut signals: IndexVec<NetId, Signal> = graph.nets().map(|_| Signal::FALSE).collect();
        let nets = leaves.iter().chain(gates.iter().flat_map(|&gate| graph.outputs(gate)));
        for (node, &net) in (1..).zip(nets) {
            signals[net] = Signal::of(node);
        }
        let read = |operand: &Operand| {
            let signal = match operand.source {
                Source::Load(load) => signals[graph.net_of(load)],
                Source::Constant(value) => Signal::FALSE.negated_if(value),
                Source::Unknown => Signal::FALSE,
            };
            signal.negated_if(operand.negated)
        };
        let majority = |&gate: &CellId| {
            let Cell { function, operands, .. } = &circuit.cells[gate];
            let third =
                operands.get(2).map_or(Signal::FALSE.negated_if(*function == Function::Or), read);
            [read(&operands[0]), read(&operands[1]), third]
        };
        let logic = Logic {
            inputs: leaves.len(),
            gates: gates.iter().map(majority).collect(),
            outputs: staying.iter().flat_map(|&it| &circuit.cells[it].operands).map(read).collect(),
        };
        Self { circuit, staying, logic, leaves, gates }
    }

    /// The cell behind a node other than the constant.
    pub fn cell_of(&self, node: usize) -> CellId {
        match node.checked_sub(self.logic.first_gate()) {
            Some(gate) => self.gates[gate],
            None => self.circuit.graph.driver(self.leaves[node - 1]),
        }
    }

    /// What a signal is in the circuit.
    pub fn value_of(&self, signal: Signal) -> Value {
        let net = match signal.node().checked_sub(1) {
            None => return Value::Constant(signal.is_negated()),
            Some(leaf) if leaf < self.leaves.len() => self.leaves[leaf],
            Some(_) => self.circuit.graph.outputs(self.cell_of(signal.node()))[0],
        };
        Value::Net { net, negated: signal.is_negated() }
    }

    /// The cell that reads each output.
    pub fn readers(&self) -> impl Iterator<Item = CellId> {
        let operands = |&cell: &CellId| self.circuit.cells[cell].operands.iter().map(move |_| cell);
        self.staying.iter().flat_map(operands)
    }

    /// Puts `logic` between the staying cells. `survivors` gives the node of the view that each of
    /// its gates stands for, if any. New gates are instances if there are `cells` to make them of.
    pub fn rebuild(
        &self,
        logic: &Logic,
        survivors: &[Option<usize>],
        cells: Option<&Library>,
    ) -> Rebuilt {
        let old = self.circuit;
        let (mut graph, mut nets) = (GraphBuilder::default(), Vec::new());
        for &cell in &self.staying {
            let new = graph.add_cell(old.graph.role(cell));
            old.graph.pinned(cell).into_iter().for_each(|level| graph.pin_level(new, level));
            nets.extend(
                old.graph.outputs(cell).iter().map(|&it| graph.add_net(new, old.graph.drive(it))),
            );
        }
        for _ in &logic.gates {
            let new = graph.add_cell(Role::Gate);
            nets.push(graph.add_net(new, Drive::One));
        }
        let mut connect = |cell: CellId, signal: Signal| {
            let value = match signal.node().checked_sub(1) {
                Some(at) => Value::Net { net: nets[at], negated: signal.is_negated() },
                None => Value::Constant(signal.is_negated()),
            };
            Operand::connect(&mut graph, cell, value)
        };
        let mut new: IndexVec<CellId, Cell> = IndexVec::new();
        let mut outputs = logic.outputs.iter();
        for &cell in &self.staying {
            let signals = outputs.by_ref().take(old.cells[cell].operands.len());
            let operands = signals.map(|&signal| connect(new.next_idx(), signal)).collect();
            new.push(Cell { operands, ..old.cells[cell].clone() });
        }
        for &operands in &logic.gates {
            let (function, signals) = gate_of(operands);
            let operands: SmallVec<[Operand; 3]> =
                signals.into_iter().map(|signal| connect(new.next_idx(), signal)).collect();
            let signs: SmallVec<[bool; 3]> = operands.iter().map(|it| it.negated).collect();
            let cell_type = cells.and_then(|library| library.gate(function, &signs));
            new.push(Cell { function, operands, cell_type });
        }
        let gates = (0..logic.gates.len()).map(|gate| Some(self.cell_of((*survivors.get(gate)?)?)));
        let graph = graph.finish().expect("levels keep logic from reading what it feeds");
        let place = |cell| CellId::new(self.staying.partition_point(|&it| it < cell));
        let clock = old.clock.map(|clock| Clock { input: place(clock.input), ..clock });
        Rebuilt {
            circuit: Circuit { graph, cells: new, clock },
            survivors: self.staying.iter().copied().map(Some).chain(gates).collect(),
        }
    }
}

fn is_plain_gate(circuit: &Circuit, cell: CellId) -> bool {
    let is_plain = match circuit.cells[cell].function {
        Function::And | Function::Or => true,
        Function::Majority => circuit.cells[cell].operands.len() == 3,
        Function::Input | Function::Output | Function::Register => false,
        Function::Buffer | Function::Inverter | Function::Custom(_) => false,
    };
    is_plain && circuit.graph.pinned(cell).is_none() && circuit.graph.outputs(cell).len() == 1
}

fn gate_of(operands: [Signal; 3]) -> (Function, SmallVec<[Signal; 3]>) {
    let mut operands = SmallVec::from(operands);
    let function = match operands.iter().rposition(|operand| operand.is_constant()) {
        None => Function::Majority,
        Some(at) if operands.remove(at) == Signal::TRUE => Function::Or,
        Some(_) => Function::And,
    };
    (function, operands)
}

/// The cells that `roots` depend on within one step, depth first, each after those that feed it.
fn cones(graph: &Graph, roots: &[CellId]) -> Vec<CellId> {
    let mut is_met: IndexVec<CellId, bool> =
        graph.cells().map(|it| graph.is_register(it)).collect();
    let fanins = roots.iter().rev().flat_map(|&root| graph.fanins(root));
    let mut stack: Vec<(CellId, bool)> = fanins.map(|fanin| (fanin, false)).collect();
    let mut order = Vec::new();
    while let Some((cell, is_ready)) = stack.pop() {
        if is_ready {
            order.push(cell);
        } else if !std::mem::replace(&mut is_met[cell], true) {
            stack.push((cell, true));
            stack.extend(graph.fanins(cell).map(|fanin| (fanin, false)));
        }
    }
    order
}
