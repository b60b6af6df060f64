//! A majority graph that knows its cost in JJ, and in which a change can be tried and taken back.
//!
//! Every gate is as late as its loads and its own floor allow. A change recosts only the nets that
//! it touches, and those whose loads move as a result.

use std::ops::Range;

use super::trees::Loads;
use crate::resynthesize::logic::{Frame, Logic, Signal, trivial_majority};

/// The price of each level beyond the frame's span. No saving outweighs it.
const OVERRUN_JJ: i64 = 1 << 32;

/// A network as plain data.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub logic: Logic,
    /// The least height of each gate, and then of each output. Empty if there are none.
    pub floors: Vec<i32>,
}

/// What a gate is to become. Every choice leaves the outputs as they are, as far as is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// Its loads read this instead.
    Alias(Signal),
    Gate([Operand; 3]),
}

impl Rewrite {
    /// The same rewrite where each node has become `images[node]`.
    pub fn mapped(self, images: &[Signal]) -> Self {
        match self {
            Self::Alias(signal) => Self::Alias(signal.mapped(images)),
            Self::Gate(operands) => Self::Gate(operands.map(|operand| match operand {
                Operand::Old(signal) => Operand::Old(signal.mapped(images)),
                Operand::New(operands) => Operand::New(operands.map(|it| it.mapped(images))),
            })),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Old(Signal),
    New([Signal; 3]),
}

#[derive(Clone, Copy, Default)]
struct Totals {
    gates: i64,
    cells: i64,
    /// The height of level 0.
    span: i32,
}

enum Undo {
    Operand { node: u32, slot: u8, was: Signal },
    Timing { node: u32, height: i32, cells: u32 },
    Floor { node: u32, was: i32 },
}

/// Its nodes are the constant, the inputs, slots for gates, and one node for each output.
pub struct Network<'a> {
    pub frame: &'a Frame,
    pub slots: Range<usize>,
    /// An output uses the first. A free slot, like an input, has only constants.
    pub operands: Vec<[Signal; 3]>,
    /// One entry for each load. Constants have none.
    pub readers: Vec<Vec<u32>>,
    /// For an input, the least height that its loads need.
    pub heights: Vec<i32>,
    floors: Vec<i32>,
    cells: Vec<u32>,
    totals: Totals,
    free: Vec<u32>,
    loads: Loads,
    /// Steps taken since it was last read.
    pub work: u64,

    // The change that is being tried.
    before: Totals,
    log: Vec<Undo>,
    /// Nodes whose nets must be recosted, each with the number of loads that it had.
    pub touched: Vec<(u32, u32)>,
    is_touched: Vec<bool>,
    pub added: Vec<u32>,
    pub removed: Vec<u32>,
}

impl<'a> Network<'a> {
    pub fn new(frame: &'a Frame, Snapshot { logic, floors }: &Snapshot) -> Self {
        let room = (logic.nodes() + logic.gates.len() / 8 + 24).next_multiple_of(64);
        let nodes = room + logic.outputs.len();
        let mut network = Self {
            frame,
            slots: logic.first_gate()..room,
            operands: vec![[Signal::FALSE; 3]; nodes],
            readers: vec![Vec::new(); nodes],
            heights: vec![0; nodes],
            floors: vec![0; nodes],
            cells: vec![0; nodes],
            totals: Totals::default(),
            free: (logic.nodes() as u32..room as u32).rev().collect(),
            loads: Loads::new(frame.rules),
            work: 0,
            before: Totals::default(),
            log: Vec::new(),
            touched: Vec::new(),
            is_touched: vec![false; nodes],
            added: Vec::new(),
            removed: Vec::new(),
        };
        let gates = logic.first_gate()..logic.nodes();
        for (node, &floor) in gates.clone().chain(room..nodes).zip(floors) {
            network.floors[node] = floor;
        }
        for (node, (&signal, deadline)) in (room..).zip(logic.outputs.iter().zip(&frame.outputs)) {
            network.heights[node] = deadline.height.max(network.floors[node]);
            network.link(node, 0, signal);
        }
        for (node, operands) in gates.zip(&logic.gates).rev() {
            if network.readers[node].is_empty() {
                network.free.push(node as u32);
                continue;
            }
            network.totals.gates += 1;
            (0..3).for_each(|slot| network.link(node, slot, operands[slot]));
            network.place_gate(node);
        }
        network.inputs().for_each(|input| network.place_input(input));
        network.totals.span = network.needed_span();
        network.inputs().for_each(|input| network.place_input(input));
        network.commit();
        network
    }

    /// Also drops the gates that read one node twice.
    pub fn snapshot(&self) -> Snapshot {
        let mut logic = Logic { inputs: self.inputs().len(), ..Logic::default() };
        let mut images: Vec<Signal> = (0..self.slots.end).map(Signal::of).collect();
        let (mut order, mut floors) = (Vec::new(), Vec::new());
        self.sort_gates(&mut order);
        for gate in order.into_iter().map(|gate| gate as usize) {
            let operands = self.operands[gate].map(|operand| operand.mapped(&images));
            images[gate] = trivial_majority(operands).unwrap_or_else(|| {
                floors.push(self.floors[gate]);
                logic.add_gate(operands)
            });
        }
        logic.outputs = self.outputs().map(|it| self.operands[it][0].mapped(&images)).collect();
        floors.extend(&self.floors[self.outputs()]);
        Snapshot { logic, floors }
    }

    pub fn inputs(&self) -> Range<usize> {
        1..self.slots.start
    }

    pub fn outputs(&self) -> Range<usize> {
        self.slots.end..self.operands.len()
    }

    pub fn is_gate(&self, node: usize) -> bool {
        self.slots.contains(&node) && !self.readers[node].is_empty()
    }

    pub fn is_output(&self, node: usize) -> bool {
        node >= self.slots.end
    }

    pub fn gates(&self) -> usize {
        self.totals.gates as usize
    }

    /// Whether any rewrite fits.
    pub fn has_room(&self) -> bool {
        self.free.len() >= 3
    }

    /// The height of level 0.
    pub fn span(&self) -> i32 {
        self.totals.span
    }

    pub fn overrun(&self) -> i32 {
        (self.totals.span - self.frame.span.end()).max(0)
    }

    pub fn jj(&self) -> i64 {
        let rules = &self.frame.rules;
        let overrun = i64::from(self.overrun()) * OVERRUN_JJ;
        self.totals.gates * rules.gate_jj + self.totals.cells * rules.buffer_jj + overrun
    }

    /// Lists the gates, each after its operands.
    pub fn sort_gates(&self, order: &mut Vec<u32>) {
        let gates = || self.slots.clone().filter(|&node| !self.readers[node].is_empty());
        let top = self.heights[self.slots.clone()].iter().copied().max().unwrap_or(0);
        let rank = |gate: usize| (top - self.heights[gate]) as usize;
        if top as usize > self.slots.end {
            order.clear();
            order.extend(gates().map(|gate| gate as u32));
            return order.sort_by_key(|&gate| rank(gate as usize));
        }
        let mut starts = vec![0u32; top as usize + 2];
        gates().for_each(|gate| starts[rank(gate) + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        order.resize(self.gates(), 0);
        for gate in gates() {
            order[starts[rank(gate)] as usize] = gate as u32;
            starts[rank(gate)] += 1;
        }
    }

    /// Changes the connections, and drops the gates that lose their last load. Heights and trees
    /// are stale until [`Self::settle`].
    pub fn rewire(&mut self, gate: usize, rewrite: &Rewrite) {
        match *rewrite {
            Rewrite::Alias(signal) => {
                while let Some(&reader) = self.readers[gate].last() {
                    let operands = self.operands[reader as usize];
                    for (slot, operand) in operands.into_iter().enumerate() {
                        if operand.node() == gate {
                            let new = signal.negated_if(operand.is_negated());
                            self.set_operand(reader as usize, slot, new);
                        }
                    }
                }
            }
            Rewrite::Gate(operands) => {
                let mut new = operands.map(|operand| match operand {
                    Operand::Old(signal) => signal,
                    Operand::New(operands) => self.add_gate(operands, self.heights[gate] + 1),
                });
                // An operand that stays keeps its slot, so that its net is left alone.
                for slot in 0..3 {
                    if let Some(at) = new.iter().position(|&it| it == self.operands[gate][slot]) {
                        new.swap(slot, at);
                    }
                }
                (0..3).for_each(|slot| self.set_operand(gate, slot, new[slot]));
            }
        }
        let mut next = 0;
        while let Some(&node) = self.removed.get(next) {
            // It may have gained a load again since.
            if self.readers[node as usize].is_empty() && !self.removed[..next].contains(&node) {
                (0..3).for_each(|slot| self.set_operand(node as usize, slot, Signal::FALSE));
                self.totals.gates -= 1;
                self.set_timing(node as usize, 0, 0);
                next += 1;
            } else {
                self.removed.swap_remove(next);
            }
        }
    }

    /// Keeps a gate or a loose output at `floor` or above.
    pub fn set_floor(&mut self, node: usize, floor: i32) {
        self.log.push(Undo::Floor { node: node as u32, was: self.floors[node] });
        self.floors[node] = floor;
        if self.is_output(node) {
            self.set_timing(node, floor, 0);
            self.touch(self.operands[node][0].node());
        } else {
            self.touch(node);
        }
    }

    /// Brings heights and trees up to date. Gives up, leaving the change to be undone, once the
    /// cost is past `hopeless` or a gate rises above its entry in `ceilings`.
    pub fn settle(&mut self, hopeless: i64, ceilings: Option<&[i32]>) -> bool {
        let (mut next, mut span_may_change) = (0, false);
        while let Some(&(node, _)) = self.touched.get(next) {
            let node = node as usize;
            next += 1;
            self.is_touched[node] = false;
            let was = self.heights[node];
            if node < self.slots.start {
                self.place_input(node);
                let top = self.totals.span - self.frame.inputs[node - 1].level;
                span_may_change |= self.heights[node] != was && was.max(self.heights[node]) >= top;
            } else if !self.readers[node].is_empty() {
                self.place_gate(node);
                let height = self.heights[node];
                if height == was {
                    continue;
                }
                let too_high = height > was && ceilings.is_some_and(|it| height > it[node]);
                if too_high || self.jj() > hopeless {
                    return false;
                }
                self.operands[node].into_iter().for_each(|operand| self.touch(operand.node()));
            }
        }
        if span_may_change {
            let span = self.needed_span();
            if span != self.totals.span {
                self.totals.span = span;
                for input in self.inputs() {
                    if span > self.before.span && self.jj() > hopeless {
                        return false;
                    }
                    self.place_input(input);
                }
            }
        }
        true
    }

    pub fn commit(&mut self) {
        for &gate in &self.removed {
            self.floors[gate as usize] = 0;
            self.free.push(gate);
        }
        self.before = self.totals;
        self.forget_change();
    }

    pub fn undo(&mut self) {
        while let Some(undo) = self.log.pop() {
            match undo {
                Undo::Operand { node, slot, was } => self.link(node as usize, slot.into(), was),
                Undo::Timing { node, height, cells } => {
                    (self.heights[node as usize], self.cells[node as usize]) = (height, cells);
                }
                Undo::Floor { node, was } => self.floors[node as usize] = was,
            }
        }
        self.free.extend(self.added.iter().rev());
        self.totals = self.before;
        self.forget_change();
    }

    fn forget_change(&mut self) {
        self.touched.drain(..).for_each(|(node, _)| self.is_touched[node as usize] = false);
        self.log.clear();
        self.added.clear();
        self.removed.clear();
    }

    fn add_gate(&mut self, operands: [Signal; 3], height: i32) -> Signal {
        let gate = self.free.pop().expect("the caller saw room");
        self.added.push(gate);
        self.totals.gates += 1;
        self.touch(gate as usize);
        self.set_timing(gate as usize, height, 0);
        (0..3).for_each(|slot| self.set_operand(gate as usize, slot, operands[slot]));
        Signal::of(gate as usize)
    }

    fn set_operand(&mut self, node: usize, slot: usize, signal: Signal) {
        let was = self.operands[node][slot];
        if was == signal {
            return;
        }
        self.log.push(Undo::Operand { node: node as u32, slot: slot as u8, was });
        self.touch(was.node());
        self.touch(signal.node());
        self.link(node, slot, signal);
        if was.node() >= self.slots.start && self.readers[was.node()].is_empty() {
            self.removed.push(was.node() as u32);
        }
    }

    fn link(&mut self, node: usize, slot: usize, signal: Signal) {
        let was = std::mem::replace(&mut self.operands[node][slot], signal);
        let readers = &mut self.readers[was.node()];
        if let Some(at) = readers.iter().rposition(|&reader| reader as usize == node) {
            readers.swap_remove(at);
        }
        if !signal.is_constant() {
            self.readers[signal.node()].push(node as u32);
        }
        self.work += 12;
    }

    fn touch(&mut self, node: usize) {
        if node != 0 && !std::mem::replace(&mut self.is_touched[node], true) {
            self.touched.push((node as u32, self.readers[node].len() as u32));
        }
    }

    fn set_timing(&mut self, node: usize, height: i32, cells: u32) {
        let was = (self.heights[node], self.cells[node]);
        self.log.push(Undo::Timing { node: node as u32, height: was.0, cells: was.1 });
        self.totals.cells += i64::from(cells) - i64::from(was.1);
        (self.heights[node], self.cells[node]) = (height, cells);
    }

    fn place_gate(&mut self, gate: usize) {
        self.work += 20 + 2 * self.readers[gate].len() as u64;
        self.loads.gather(&self.readers[gate], &self.heights);
        let height = self.loads.least_height(1).max(self.floors[gate]);
        self.set_timing(gate, height, self.loads.cells(1, height));
    }

    fn place_input(&mut self, input: usize) {
        self.work += 20 + 2 * self.readers[input].len() as u64;
        if self.readers[input].is_empty() {
            return self.set_timing(input, 0, 0);
        }
        let arrival = self.frame.inputs[input - 1];
        self.loads.gather(&self.readers[input], &self.heights);
        let least = self.loads.least_height(arrival.capacity);
        let mut slack = (self.totals.span - arrival.level - least).max(0);
        if arrival.loose {
            slack %= self.frame.rules.phases;
        }
        self.set_timing(input, least, self.loads.cells(arrival.capacity, least + slack));
    }

    fn needed_span(&self) -> i32 {
        let needs = self.heights[self.inputs()].iter().zip(&self.frame.inputs);
        needs
            .map(|(height, arrival)| height + arrival.level)
            .fold(*self.frame.span.start(), i32::max)
    }
}
