//! Simulated annealing of the levels on the true cost of the trees.
//!
//! One node can seldom move alone at no cost. So a move grows: while it is too dear, it takes in
//! the far end of a net that it has broken or made dearer, up to a random, heavy-tailed size.

use index_vec::IndexVec;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::circuit::{Circuit, Freedom, Levels, NodeId};
use super::control::Budget;
use super::levels::{earliest, latest};
use super::tree::{Histogram, Sweep};
use crate::netlist::NetId;

/// The cost of a net that has no room for a tree.
const BROKEN: u32 = u32::MAX;
/// Nets with more loads keep a histogram.
const FEW_LOADS: usize = 4;
const NO_HISTOGRAM: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct NetState {
    cost: u32,
    /// The cost before the current move, if `touched_in` is that move.
    cost_before: u32,
    touched_in: u32,
    histogram: u32,
}

#[derive(Clone, Copy)]
struct NodeState {
    earliest: i32,
    latest: i32,
    moved_in: u32,
}

pub struct Annealer<'a> {
    circuit: &'a Circuit<'a>,
    levels: Levels,
    nodes: IndexVec<NodeId, NodeState>,
    nets: IndexVec<NetId, NetState>,
    histograms: Vec<Histogram>,
    sweep: Sweep,
    random: Xoshiro256PlusPlus,
    /// The number of the current move, and what it has done so far.
    current: u32,
    moved: Vec<(NodeId, i32)>,
    touched: Vec<NetId>,
    broken: Vec<NetId>,
    dearer: Vec<NetId>,
    change: i64,
    steps: usize,
    pub params: [u32; 8],
}

impl<'a> Annealer<'a> {
    /// `levels` are legal. The depth stays as it is.
    pub fn new(circuit: &'a Circuit<'a>, levels: Levels, seed: u64) -> Self {
        let sampling = circuit.sampling();
        let (mut earliest, latest) = (earliest(circuit), latest(circuit, levels[sampling]));
        earliest[sampling] = levels[sampling];
        let node = |(&earliest, &latest)| NodeState { earliest, latest, moved_in: 0 };
        let (mut sweep, mut histograms) = (Sweep::default(), Vec::new());
        let net = |net: NetId| {
            let cost = circuit.net_cost(net, &levels, &mut sweep).expect("legal levels");
            let mut histogram = NO_HISTOGRAM;
            if circuit.loads(net).len() > FEW_LOADS {
                histogram = histograms.len() as u32;
                histograms.push(Histogram::default());
                histograms[histogram as usize]
                    .fill(circuit.loads(net).iter().map(|&load| levels[load]));
            }
            NetState { cost, cost_before: cost, touched_in: 0, histogram }
        };
        Self {
            circuit,
            nodes: earliest.iter().zip(&latest).map(node).collect(),
            nets: circuit.graph.nets().map(net).collect(),
            levels,
            histograms,
            sweep,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            current: 0,
            moved: Vec::new(),
            touched: Vec::new(),
            broken: Vec::new(),
            dearer: Vec::new(),
            change: 0,
            steps: 0,
            params: [2u32, 100u32, 2u32, 2u32, 4u32, 0u32, 0u32, 0],
        }
    }

    /// Tries moves that start at `seeds` until the budget is spent. The odds of accepting one more
    /// cell fall from `heat` to almost nothing on the way.
    pub fn run(
        mut self,
        seeds: impl Iterator<Item = NodeId>,
        heat: f64,
        budget: &mut Budget,
    ) -> Levels {
        const STAGES: u64 = 32;
        let has_room = |&node: &NodeId| self.nodes[node].earliest < self.nodes[node].latest;
        let seeds: Vec<NodeId> = seeds.filter(has_room).collect();
        let (start, allowed) = (budget.spent(), budget.allowed().saturating_sub(budget.spent()));
        let mut turns = seeds.iter().cycle();
        let mut odds = heat;
        let cool = 0.8;
        for stage in 1..=STAGES {
            let uphill = if stage == STAGES { 0 } else { (odds * f64::from(u32::MAX)) as u32 };
            while budget.spent() < start + allowed * stage / STAGES {
                let Some(&seed) = turns.next() else { return self.levels };
                self.attempt(seed, uphill);
                if !budget.spend(std::mem::take(&mut self.steps)) {
                    return self.levels;
                }
            }
            odds *= cool;
        }
        self.levels
    }

    fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.random.next_u32()) * limit as u64) >> 32) as usize
    }

    fn attempt(&mut self, seed: NodeId, uphill: u32) {
        self.steps += 2;
        let mut distance = 1 + self.below(self.circuit.rules.reach as usize) as i32;
        if (self.below(4) as u32) < self.params[6] {
            distance = 1;
        }
        let shift = if self.below(2) == 0 { distance } else { -distance };
        self.current = self.current.wrapping_add(1).max(1);
        self.change = 0;
        self.moved.clear();
        self.touched.clear();
        self.broken.clear();
        self.dearer.clear();
        if !self.shift(seed, shift) {
            return;
        }
        let mut tolerated = 0;
        while self.random.next_u32() < uphill {
            tolerated += 1;
        }
        let size_limit =
            (self.params[0] as usize * 4096 / (1 + self.below(4096))).min(self.params[1] as usize);
        if !self.grow(shift, tolerated, size_limit) {
            self.undo();
        }
    }

    /// Whether the move became legal and cheap enough.
    fn grow(&mut self, shift: i32, tolerated: i64, size_limit: usize) -> bool {
        loop {
            while self.broken.last().is_some_and(|&net| self.nets[net].cost != BROKEN) {
                self.broken.pop();
            }
            if self.broken.is_empty() && self.change <= tolerated {
                return true;
            }
            if self.moved.len() >= size_limit || self.change > tolerated + self.params[4] as i64 {
                return false;
            }
            if let Some(&net) = self.broken.last() {
                if !self.mend(net, shift) {
                    return false;
                }
            } else if self.dearer.is_empty() {
                return false;
            } else {
                let at = if self.params[5] == 0 {
                    self.below(self.dearer.len())
                } else {
                    self.dearer.len() - 1
                };
                let net = self.dearer.swap_remove(at);
                if self.nets[net].cost > self.nets[net].cost_before {
                    self.cheapen(net, shift);
                }
            }
        }
    }

    /// Makes room in a broken net, by lowering its driver or raising a low load.
    fn mend(&mut self, net: NetId, shift: i32) -> bool {
        let driver = self.circuit.nets[net].driver;
        let wide = self.circuit.is_wide(net);
        let distance = if (self.below(4) as u32) < self.params[3] && !wide {
            let lowest =
                self.circuit.loads(net).iter().map(|&load| self.levels[load]).min().unwrap_or(0);
            self.levels[driver] + self.circuit.least_gap(net) - lowest
        } else {
            shift.abs()
        };
        if !self.has_moved(driver)
            && (!wide || (self.below(4) as u32) >= self.params[2])
            && self.shift(driver, -distance)
        {
            return true;
        }
        if !wide && !self.has_moved(driver) {
            return false;
        }
        self.outermost_load(net, 1, wide).is_some_and(|load| self.shift(load, distance))
    }

    /// Has the part of a dearer net that stayed behind follow the move.
    fn cheapen(&mut self, net: NetId, shift: i32) {
        let driver = self.circuit.nets[net].driver;
        if self.has_moved(driver) || !self.shift(driver, shift) {
            let wide = self.circuit.is_wide(net);
            if self.has_moved(driver) {
                if let Some(load) = self.outermost_load(net, shift.signum(), false) {
                    self.shift(load, shift);
                }
            } else if wide {
                let loads = self.circuit.loads(net);
                let load = loads[self.below(loads.len())];
                if !self.has_moved(load) {
                    let shift = if self.below(2) == 0 { shift } else { -shift };
                    self.shift(load, shift);
                }
            }
        }
    }

    /// The load that is last in `direction` among those that can still move that way.
    /// `blurred` lets the next few levels have a chance too.
    fn outermost_load(&mut self, net: NetId, direction: i32, blurred: bool) -> Option<NodeId> {
        let loads = self.circuit.loads(net);
        self.steps += loads.len() / 4;
        let mut noise = self.random.next_u64();
        let mut best = None;
        let mut best_rank = i64::MAX;
        for &load in loads {
            let (state, level) = (self.nodes[load], self.levels[load]);
            noise = noise.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(1);
            let rank = (i64::from(level * direction) << 8)
                + (noise >> if blurred { 55 } else { 56 }) as i64;
            let free = state.moved_in != self.current && (!blurred || level < state.latest);
            if free && rank < best_rank {
                (best, best_rank) = (Some(load), rank);
            }
        }
        best
    }

    fn has_moved(&self, node: NodeId) -> bool {
        self.nodes[node].moved_in == self.current
    }

    /// Adds `node` to the move, unless that takes it where no legal netlist has it.
    fn shift(&mut self, node: NodeId, mut shift: i32) -> bool {
        let circuit = self.circuit;
        if matches!(circuit.freedom[node], Freedom::LooseInput | Freedom::LooseOutput) {
            shift = shift.signum()
                * shift.unsigned_abs().next_multiple_of(circuit.technology.phases) as i32;
        }
        let (from, state) = (self.levels[node], &mut self.nodes[node]);
        if from + shift < state.earliest || from + shift > state.latest {
            return false;
        }
        state.moved_in = self.current;
        self.moved.push((node, from));
        self.set_level(node, from + shift);
        for &net in circuit.inputs(node) {
            self.evaluate(net);
        }
        for &net in circuit.outputs(node) {
            self.evaluate(net);
        }
        true
    }

    fn set_level(&mut self, node: NodeId, level: i32) {
        let from = std::mem::replace(&mut self.levels[node], level);
        for &net in self.circuit.inputs(node) {
            if let Some(histogram) = self.histograms.get_mut(self.nets[net].histogram as usize) {
                histogram.move_load(from, level);
            }
        }
    }

    fn evaluate(&mut self, net: NetId) {
        let (circuit, state) = (self.circuit, &mut self.nets[net]);
        let cost = match self.histograms.get(state.histogram as usize) {
            Some(histogram) => {
                self.steps += 4 + histogram.runs().len();
                let (capacity, driver) = (circuit.nets[net].capacity, circuit.nets[net].driver);
                self.sweep.cost_of(circuit.rules, capacity, self.levels[driver], histogram)
            }
            None => {
                self.steps += 2;
                circuit.net_cost(net, &self.levels, &mut self.sweep)
            }
        };
        let cost = cost.unwrap_or(BROKEN);
        if state.touched_in != self.current {
            (state.touched_in, state.cost_before) = (self.current, state.cost);
            self.touched.push(net);
        }
        // A broken net counts as unchanged until it is mended.
        let counted = |cost: u32| i64::from(if cost == BROKEN { state.cost_before } else { cost });
        self.change += counted(cost) - counted(state.cost);
        if cost == BROKEN {
            if state.cost != BROKEN {
                self.broken.push(net);
            }
        } else if cost > state.cost_before {
            self.dearer.push(net);
        }
        state.cost = cost;
    }

    fn undo(&mut self) {
        while let Some((node, level)) = self.moved.pop() {
            self.set_level(node, level);
        }
        for &net in &self.touched {
            self.nets[net].cost = self.nets[net].cost_before;
        }
    }
}
