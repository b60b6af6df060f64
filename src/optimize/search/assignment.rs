//! Levels with the cost of every net kept up to date, changed by moves that can be undone.

use index_vec::IndexVec;

use crate::circuit::NetId;
use crate::optimize::levels::{earliest, latest};
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::optimize::tree::{Histogram, TreeBuilder};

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

pub struct Assignment<'a> {
    problem: &'a Problem<'a>,
    pub levels: Levels,
    nodes: IndexVec<NodeId, NodeState>,
    nets: IndexVec<NetId, NetState>,
    histograms: Vec<Histogram>,
    trees: TreeBuilder,
    /// The number of the current move.
    current: u32,
    touched: Vec<NetId>,
    broken: Vec<NetId>,
    /// The nodes of the current move, with where they came from.
    pub moved: Vec<(NodeId, i32)>,
    /// Nets that the move made dearer at some point.
    pub dearer: Vec<NetId>,
    /// What the move costs. A broken net counts as unchanged until it is mended.
    pub change: i64,
    /// Work done, for the caller to collect.
    pub steps: usize,
}

impl<'a> Assignment<'a> {
    /// `levels` are legal. The depth stays as it is.
    pub fn new(problem: &'a Problem<'a>, levels: Levels) -> Self {
        let sampling = problem.sampling();
        let (mut earliest, latest) = (earliest(problem), latest(problem, levels[sampling]));
        earliest[sampling] = levels[sampling];
        let node = |(&earliest, &latest)| NodeState { earliest, latest, moved_in: 0 };
        let (mut trees, mut histograms) = (TreeBuilder::default(), Vec::new());
        let net = |net: NetId| {
            let cost = problem.net_cost(net, &levels, &mut trees).expect("legal levels");
            let mut histogram = NO_HISTOGRAM;
            if problem.loads(net).len() > FEW_LOADS {
                histogram = histograms.len() as u32;
                histograms.push(Histogram::default());
                histograms[histogram as usize]
                    .fill(problem.loads(net).iter().map(|&load| levels[load]));
            }
            NetState { cost, cost_before: cost, touched_in: 0, histogram }
        };
        Self {
            problem,
            nodes: earliest.iter().zip(&latest).map(node).collect(),
            nets: problem.graph.nets().map(net).collect(),
            levels,
            histograms,
            trees,
            current: 0,
            touched: Vec::new(),
            broken: Vec::new(),
            moved: Vec::new(),
            dearer: Vec::new(),
            change: 0,
            steps: 0,
        }
    }

    /// Keeps the last move, unless it was undone, and starts the next.
    pub fn begin_move(&mut self) {
        self.current = self.current.wrapping_add(1).max(1);
        self.change = 0;
        self.steps += 2;
        self.moved.clear();
        self.touched.clear();
        self.broken.clear();
        self.dearer.clear();
    }

    pub fn undo_move(&mut self) {
        while let Some((node, level)) = self.moved.pop() {
            self.set_level(node, level);
        }
        for &net in &self.touched {
            self.nets[net].cost = self.nets[net].cost_before;
        }
    }

    pub fn is_mobile(&self, node: NodeId) -> bool {
        self.nodes[node].earliest < self.nodes[node].latest
    }

    pub fn can_rise(&self, node: NodeId) -> bool {
        self.levels[node] < self.nodes[node].latest
    }

    pub fn has_moved(&self, node: NodeId) -> bool {
        self.nodes[node].moved_in == self.current
    }

    pub fn is_dearer(&self, net: NetId) -> bool {
        self.nets[net].cost > self.nets[net].cost_before
    }

    /// The net that the move broke last, of those still broken.
    pub fn broken_net(&mut self) -> Option<NetId> {
        while self.broken.last().is_some_and(|&net| self.nets[net].cost != BROKEN) {
            self.broken.pop();
        }
        self.broken.last().copied()
    }

    /// Adds `node` to the move, unless it is in it already or no legal netlist has it that far out.
    pub fn shift(&mut self, node: NodeId, mut shift: i32) -> bool {
        let problem = self.problem;
        if matches!(problem.freedom[node], Freedom::LooseInput | Freedom::LooseOutput) {
            shift = shift.signum()
                * shift.unsigned_abs().next_multiple_of(problem.technology.phases) as i32;
        }
        let (from, state) = (self.levels[node], self.nodes[node]);
        if state.moved_in == self.current
            || from + shift < state.earliest
            || from + shift > state.latest
        {
            return false;
        }
        self.add_to_move(node, shift);
        if let Some(partner) = problem.partner(node) {
            self.add_to_move(partner, shift);
            problem.nets_at(partner).for_each(|net| self.evaluate(net));
        }
        problem.nets_at(node).for_each(|net| self.evaluate(net));
        true
    }

    #[inline]
    fn add_to_move(&mut self, node: NodeId, shift: i32) {
        let from = self.levels[node];
        self.nodes[node].moved_in = self.current;
        self.moved.push((node, from));
        self.set_level(node, from + shift);
    }

    fn set_level(&mut self, node: NodeId, level: i32) {
        let from = std::mem::replace(&mut self.levels[node], level);
        for &net in self.problem.inputs(node) {
            if let Some(histogram) = self.histograms.get_mut(self.nets[net].histogram as usize) {
                histogram.move_load(from, level);
            }
        }
    }

    fn evaluate(&mut self, net: NetId) {
        let (problem, state) = (self.problem, &mut self.nets[net]);
        let cost = match self.histograms.get(state.histogram as usize) {
            Some(histogram) => {
                self.steps += 4 + histogram.runs().len();
                let (capacity, driver) = (problem.nets[net].capacity, problem.nets[net].driver);
                self.trees.cost_of(problem.rules, capacity, self.levels[driver], histogram)
            }
            None => {
                self.steps += 2;
                problem.net_cost(net, &self.levels, &mut self.trees)
            }
        };
        let cost = cost.unwrap_or(BROKEN);
        if state.touched_in != self.current {
            (state.touched_in, state.cost_before) = (self.current, state.cost);
            self.touched.push(net);
        }
        let counted = |cost: u32| i64::from(if cost == BROKEN { state.cost_before } else { cost });
        self.change += counted(cost) - counted(state.cost);
        if cost == BROKEN && state.cost != BROKEN {
            self.broken.push(net);
        } else if cost != BROKEN && cost > state.cost_before {
            self.dearer.push(net);
        }
        state.cost = cost;
    }
}
