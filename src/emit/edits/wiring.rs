//! The circuit that an edit should leave, as changes to the one in the text.

use index_vec::{IndexSlice, IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::circuit::{
    Cell, CellId, Circuit, Function, Graph, LoadId, NetId, Operand, Role, Source, Value,
};
use crate::elaborate::{Netlist, Stripped};
use crate::emit::Style;
use crate::optimize::{End, Plan};
use crate::technology::Level;

define_index_type! {
    /// An output of an added cell.
    pub struct TapId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    /// A net of the text whose driver stays.
    Net(NetId),
    Tap(TapId),
    /// Always 0. Its negation is the constant 1.
    Zero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub signal: Signal,
    pub negated: bool,
}

impl Literal {
    pub fn plain(signal: Signal) -> Self {
        Self { signal, negated: false }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self { negated: self.negated != negate, ..self }
    }

    /// What the operands of `cell` see, given what each load does.
    fn of(cell: &Cell, read: impl Fn(LoadId) -> Self) -> Literals {
        let literal = |operand: &Operand| match operand.source {
            Source::Load(load) => read(load),
            source => {
                Self { signal: Signal::Zero, negated: source == Source::Constant(!operand.negated) }
            }
        };
        cell.operands.iter().map(literal).collect()
    }
}

pub type Literals = SmallVec<[Literal; 3]>;

pub struct AddedCell {
    pub kind: AddedKind,
    pub style: Style,
    pub operands: Literals,
    pub outputs: SmallVec<[TapId; 4]>,
    /// The net of the text that it is written beside and named after.
    pub root: NetId,
    pub level: Option<Level>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AddedKind {
    /// Written ahead of the statement of its root, which needs it.
    Gate(Cell),
    Buffer,
    Splitter,
    Inverter,
}

pub struct Wiring<'a> {
    netlist: &'a Netlist,
    pub removed: IndexVec<CellId, bool>,
    /// Where the value of each net can still be had. None for removed logic.
    values: IndexVec<NetId, Option<Literal>>,
    /// What each input pin of the text will see.
    pub reads: IndexVec<LoadId, Literal>,
    /// Gates that keep their names, and become other gates.
    pub changed: FxHashMap<CellId, (Cell, Literals)>,
    pub added: Vec<AddedCell>,
    /// Of the cells of the text, if the edit follows a plan. A clocked text is held to them.
    pub levels: IndexVec<CellId, Option<Level>>,
    /// How many outputs the added cells have.
    pub taps: usize,
}

/// Where a planned tree starts.
#[derive(Clone, Copy)]
struct Root {
    signal: Signal,
    net: NetId,
}

impl<'a> Wiring<'a> {
    /// The circuit as it is.
    pub fn new(netlist: &'a Netlist) -> Self {
        let graph = &netlist.graph;
        let itself = |net| Literal::plain(Signal::Net(net));
        let read = |load| itself(graph.net_of(load)).negated_if(netlist.operand(load).negated);
        Self {
            netlist,
            removed: graph.cells().map(|_| false).collect(),
            values: graph.nets().map(|net| Some(itself(net))).collect(),
            reads: graph.loads().map(read).collect(),
            changed: FxHashMap::default(),
            added: Vec::new(),
            levels: graph.cells().map(|_| None).collect(),
            taps: 0,
        }
    }

    /// Where `value` can be had after the edit, ahead of any added cell.
    pub fn value(&self, value: Value) -> Option<Literal> {
        match value {
            Value::Net { net, negated } => Some(self.values[net]?.negated_if(negated)),
            Value::Constant(value) => Some(Literal::plain(Signal::Zero).negated_if(value)),
            Value::Unknown => None,
        }
    }

    /// What the operands of `cell` will see.
    pub fn operands(&self, cell: CellId) -> Literals {
        match self.changed.get(&cell) {
            Some((_, operands)) => operands.clone(),
            None => Literal::of(&self.netlist.cells[cell], |load| self.reads[load]),
        }
    }

    /// What `cell` will be. Its operands are those of [`Self::operands`].
    pub fn cell(&self, cell: CellId) -> &Cell {
        self.changed.get(&cell).map_or(&self.netlist.cells[cell], |changed| &changed.0)
    }

    /// Whether `cell` lacks a clock, and the edit is to give it one.
    pub fn needs_clock(&self, cell: CellId) -> bool {
        let graph = &self.netlist.graph;
        graph.clocks().is_some() && graph.phase(cell).is_none() && self.levels[cell].is_some()
    }

    /// Whether the driver of `net` goes, or one of its loads moves.
    pub fn touches(&self, net: NetId) -> bool {
        let graph = &self.netlist.graph;
        let moves = |&load: &LoadId| {
            let negated = self.netlist.operand(load).negated;
            self.reads[load] != Literal { signal: Signal::Net(net), negated }
                || self.needs_clock(graph.reader(load))
        };
        self.removed[graph.driver(net)] || graph.loads_of(net).iter().any(moves)
    }

    /// Takes out cells that only others among them read.
    pub fn remove(&mut self, cells: &[CellId]) {
        for &cell in cells {
            self.removed[cell] = true;
            self.netlist.graph.outputs(cell).iter().for_each(|&net| self.values[net] = None);
        }
    }

    /// Takes out a buffer or an inverter, and connects its loads to its source.
    pub fn bypass(&mut self, cell: CellId) {
        let Circuit { graph, cells, .. } = &self.netlist.circuit;
        let Some(source) = self.operands(cell).first().copied() else { return };
        let value = source.negated_if(cells[cell].function == Function::Inverter);
        self.removed[cell] = true;
        for &net in graph.outputs(cell) {
            self.values[net] = Some(value);
            for &load in graph.loads_of(net) {
                self.reads[load] = value.negated_if(self.netlist.operand(load).negated);
            }
        }
    }

    /// Adds the planned cells of one net.
    pub fn add_tree(&mut self, plan: &Plan, net: NetId, style: Style) {
        let (root, netlist) = (Root { signal: Signal::Net(net), net }, self.netlist);
        for (load, signal) in self.grow(root, (plan, &netlist.graph, net), style) {
            self.reads[load].signal = signal;
        }
    }

    /// Makes the circuit `new`, whose cells are those that `survivors` names, or else new gates.
    pub fn become_logic(
        &mut self,
        new: &Circuit,
        survivors: &IndexSlice<CellId, [Option<CellId>]>,
        style: Style,
        keeps_buffers: bool,
    ) {
        let (old, graph) = (&self.netlist.circuit, &new.graph);
        let mut goes: IndexVec<CellId, bool> = old.graph.cells().map(|_| true).collect();
        survivors.iter().flatten().for_each(|&cell| goes[cell] = false);
        let mut bypassed = Self::new(self.netlist);
        for &cell in old.graph.order().iter().filter(|&&cell| keeps_buffers && goes[cell]) {
            if old.graph.role(cell) == Role::Buffer {
                bypassed.bypass(cell);
            }
        }
        let roots = self.first_users(new, survivors);
        let mut signals: IndexVec<NetId, Signal> = graph.nets().map(|_| Signal::Zero).collect();
        for (cell, &survivor) in survivors.iter_enumerated() {
            let nets = survivor.map_or(&[][..], |it| old.graph.outputs(it));
            for (&net, &old) in graph.outputs(cell).iter().zip(nets) {
                signals[net] = Signal::Net(old);
            }
        }
        // A register reads what comes after it.
        for &id in graph.order()[graph.registers().len()..].iter().chain(graph.registers()) {
            let cell = &new.cells[id];
            let signal = |load| Literal::plain(signals[graph.net_of(load)]);
            let operands =
                Literal::of(cell, |load| signal(load).negated_if(new.operand(load).negated));
            match (survivors[id], roots[id]) {
                (Some(survivor), _) => self.reconnect(survivor, cell, operands, &bypassed),
                (None, Some(root)) => {
                    let (kind, outputs) = (AddedKind::Gate(cell.clone()), self.new_taps(1));
                    signals[graph.outputs(id)[0]] = Signal::Tap(outputs[0]);
                    let gate = AddedCell { kind, style, operands, outputs, root, level: None };
                    self.added.push(gate);
                }
                (None, None) => {}
            }
        }
        let stays = survivors.iter().flatten();
        let mut read: Vec<Literal> = stays.flat_map(|&cell| self.operands(cell)).collect();
        while let Some(Literal { signal, .. }) = read.pop() {
            if let Signal::Net(net) = signal
                && std::mem::take(&mut goes[old.graph.driver(net)])
            {
                read.extend(self.operands(old.graph.driver(net)));
            }
        }
        self.remove(&old.graph.cells().filter(|&cell| goes[cell]).collect::<Vec<_>>());
    }

    /// For each cell of `new`, the net of the text that it stands for or, first in the text, feeds.
    fn first_users(
        &self,
        new: &Circuit,
        survivors: &IndexSlice<CellId, [Option<CellId>]>,
    ) -> IndexVec<CellId, Option<NetId>> {
        let (old, map) = (&self.netlist.graph, &self.netlist.map);
        let net_of = |cell| {
            let sampled = || old.inputs(cell).first().map(|&load| old.net_of(load));
            old.outputs(cell).first().copied().or_else(sampled)
        };
        let mut roots: IndexVec<CellId, _> =
            survivors.iter().map(|it| it.and_then(net_of)).collect();
        for &cell in new.graph.order().iter().rev().filter(|&&cell| survivors[cell].is_none()) {
            let users = new.graph.fanouts(cell).filter_map(|user| roots[user]);
            roots[cell] = users.min_by_key(|&net| map[old.driver(net)].statement);
        }
        roots
    }

    /// Only moves the loads of `id` if that makes it `cell`, so that its statement can stay. A load
    /// stays where it is if `bypassed` has it read what it is to.
    fn reconnect(&mut self, id: CellId, cell: &Cell, mut operands: Literals, bypassed: &Self) {
        let (written, before) = (&self.netlist.cells[id], bypassed.operands(id));
        if matches!(cell.function, Function::And | Function::Or | Function::Majority) {
            for (at, literal) in before.iter().enumerate().take(operands.len()) {
                let is_placed = |place: usize| before.get(place) == Some(&operands[place]);
                let place =
                    (0..operands.len()).find(|&it| operands[it] == *literal && !is_placed(it));
                if let Some(place) = place.filter(|_| !is_placed(at)) {
                    operands.swap(at, place);
                }
            }
        }
        let fits = |(old, new): (&Literal, &Literal)| old.signal != Signal::Zero || old == new;
        if (written.function, before.len()) != (cell.function, operands.len())
            || !before.iter().zip(&operands).all(fits)
        {
            self.changed.insert(id, (cell.clone(), operands));
            return;
        }
        for ((operand, literal), before) in written.operands.iter().zip(operands).zip(before) {
            if let (Source::Load(load), true) = (operand.source, literal != before) {
                self.reads[load] = literal;
            }
        }
    }

    /// Makes the circuit `stripped`, with the trees of its plan if there is one.
    pub fn become_stripped(
        &mut self,
        stripped: &Stripped,
        plan: Option<&Plan>,
        style: impl Fn(NetId) -> Style,
    ) {
        let mut inverters = self.bypass_all(stripped);
        let graph = &stripped.netlist.graph;
        let mut sources: IndexVec<LoadId, Option<Root>> = graph.loads().map(|_| None).collect();
        for &cell in graph.order() {
            let roots = match (stripped.origins[cell], graph.inputs(cell)) {
                (Some(origin), _) => {
                    self.levels[origin] = plan.map(|plan| plan.level(cell));
                    self.keep(origin, stripped, cell, &sources)
                }
                (None, &[load]) => {
                    sources[load].iter().map(|&root| self.invert(root, &mut inverters)).collect()
                }
                (None, _) => SmallVec::new(),
            };
            for (&net, root) in graph.outputs(cell).iter().zip(roots) {
                graph.loads_of(net).iter().for_each(|&load| sources[load] = Some(root));
                let Some(plan) = plan else { continue };
                for (load, signal) in self.grow(root, (plan, graph, net), style(root.net)) {
                    sources[load] = Some(Root { signal, ..root });
                }
            }
        }
        // A register comes before what it reads, which is known only now.
        for &register in graph.registers() {
            if let Some(origin) = stripped.origins[register] {
                self.keep(origin, stripped, register, &sources);
            }
        }
    }

    /// Bypasses what `stripped` lacks. Returns for each net a written inverter of it, if any.
    fn bypass_all(&mut self, stripped: &Stripped) -> IndexVec<NetId, Option<CellId>> {
        let Circuit { graph, cells, .. } = &self.netlist.circuit;
        let mut kept: IndexVec<CellId, bool> = graph.cells().map(|_| false).collect();
        stripped.origins.iter().flatten().for_each(|&origin| kept[origin] = true);
        let mut inverters: IndexVec<NetId, _> = graph.nets().map(|_| None).collect();
        for &cell in graph.order().iter().filter(|&&cell| !kept[cell]) {
            if let Some(Literal { signal: Signal::Net(net), negated: false }) =
                self.operands(cell).first().copied()
                && cells[cell].function == Function::Inverter
                && graph.outputs(cell).len() == 1
                && !self.netlist.map[cell].implied
            {
                inverters[net] = Some(cell);
            }
            self.bypass(cell);
        }
        inverters
    }

    /// Connects `origin` as `cell` is connected in `stripped`.
    fn keep(
        &mut self,
        origin: CellId,
        stripped: &Stripped,
        cell: CellId,
        sources: &IndexVec<LoadId, Option<Root>>,
    ) -> SmallVec<[Root; 1]> {
        let operands = &stripped.netlist.cells[cell].operands;
        for (old, new) in self.netlist.cells[origin].operands.iter().zip(operands) {
            if let (Source::Load(old), Source::Load(load)) = (old.source, new.source)
                && let Some(Root { signal, .. }) = sources[load]
            {
                self.reads[old] = Literal { signal, negated: new.negated };
            }
        }
        let nets = self.netlist.graph.outputs(origin).iter();
        nets.map(|&net| Root { signal: Signal::Net(net), net }).collect()
    }

    /// The complement of `source`, from the inverter that the text already has if possible.
    fn invert(&mut self, source: Root, written: &mut IndexVec<NetId, Option<CellId>>) -> Root {
        let graph = &self.netlist.graph;
        let Some(cell) = written[source.net].take() else {
            let tap = self.add(AddedKind::Inverter, Style::Cells, source, 1, None)[0];
            return Root { signal: Signal::Tap(tap), ..source };
        };
        debug_assert_eq!(graph.role(cell), Role::Buffer);
        let net = graph.outputs(cell)[0];
        self.removed[cell] = false;
        self.values[net] = Some(Literal::plain(Signal::Net(net)));
        self.reads[graph.inputs(cell)[0]] = Literal::plain(source.signal);
        Root { signal: Signal::Net(net), net }
    }

    /// Adds the cells that `plan` has for `net`, and returns what each of its loads reads.
    fn grow(
        &mut self,
        root: Root,
        (plan, graph, net): (&Plan, &Graph, NetId),
        style: Style,
    ) -> Vec<(LoadId, Signal)> {
        let tree = plan.tree(net);
        let mut fanouts = vec![0; tree.len()];
        tree.iter().filter_map(|it| it.parent).for_each(|parent| fanouts[parent as usize] += 1);
        let mut free_taps: Vec<SmallVec<[TapId; 4]>> = vec![SmallVec::new(); tree.len()];
        let mut ends = Vec::new();
        for (at, branch) in tree.iter().enumerate() {
            let mut source = root;
            if let Some(taps) = branch.parent.map(|parent| &mut free_taps[parent as usize]) {
                // The loads of a `buffer` share its one output.
                source.signal = Signal::Tap(if taps.len() > 1 { taps.remove(0) } else { taps[0] });
            }
            for buffer in 0..branch.buffers {
                let level = Some(plan.buffer_level(graph, net, branch, buffer));
                source.signal =
                    Signal::Tap(self.add(AddedKind::Buffer, style, source, 1, level)[0]);
            }
            match branch.end {
                End::Load(load) => ends.push((load, source.signal)),
                End::Splitter => {
                    let outputs = if style == Style::Cells { fanouts[at] } else { 1 };
                    free_taps[at] =
                        self.add(AddedKind::Splitter, style, source, outputs, Some(branch.level));
                }
            }
        }
        ends
    }

    fn add(
        &mut self,
        kind: AddedKind,
        style: Style,
        source: Root,
        outputs: usize,
        level: Option<Level>,
    ) -> SmallVec<[TapId; 4]> {
        let (operands, root) = (smallvec![Literal::plain(source.signal)], source.net);
        let outputs = self.new_taps(outputs);
        self.added.push(AddedCell { kind, style, operands, outputs: outputs.clone(), root, level });
        outputs
    }

    fn new_taps(&mut self, count: usize) -> SmallVec<[TapId; 4]> {
        self.taps += count;
        (self.taps - count..self.taps).map(TapId::new).collect()
    }
}
