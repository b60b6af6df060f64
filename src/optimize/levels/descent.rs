//! The highest levels that leave room for every tree, found by lowering nodes from above.
//!
//! Raising a load never takes room from a tree, so the highest levels are legal together. Without
//! registers, one pass from the outputs finds them. With registers, a pass may leave one too low for
//! its twin, which then falls too and starts another round. This is Bellman-Ford with the shallowest
//! tree of a net in place of the length of an edge. It ends unless a loop is too long for the step.

use std::collections::BinaryHeap;

use index_vec::IndexVec;

use crate::circuit::NetId;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::optimize::tree::Histogram;

/// A wish at or above this means "as early as is legal". No real level comes near it.
pub const ANYWHERE: i32 = 1 << 28;
/// Where a node starts that nothing holds down.
pub const UNBOUNDED: i32 = 2 * ANYWHERE;

pub struct Descent<'a, F> {
    problem: &'a Problem<'a>,
    freedom: F,
    pub levels: Levels,
    /// By how many levels the worst-placed node misses its own lower limit.
    pub shortfall: i32,
    /// The registers that are more than a step under their twins.
    fallen: Vec<NodeId>,
    is_due: IndexVec<NodeId, bool>,
    histogram: Histogram,
}

impl<'a, F: Fn(NodeId) -> Freedom> Descent<'a, F> {
    /// Makes the first pass, with the outputs at `sampling` and each free register at most at `cap`.
    pub fn new(
        problem: &'a Problem<'a>,
        sampling: i32,
        freedom: F,
        cap: impl Fn(NodeId) -> i32,
    ) -> Self {
        let mut levels = Levels::from_vec(vec![sampling; problem.freedom.len()]);
        for (register, twin) in problem.registers() {
            let highest =
                if let Freedom::Fixed(level) = freedom(register) { level } else { cap(register) };
            levels[twin] = highest.min(UNBOUNDED) + problem.step();
        }
        let (fallen, is_due, histogram) = Default::default();
        let mut descent =
            Self { problem, freedom, levels, shortfall: 0, fallen, is_due, histogram };
        for node in problem.nodes().rev().skip(1 + problem.registers().len()) {
            descent.lower(node);
        }
        descent
    }

    /// The step must be long enough for every loop.
    pub fn settled(mut self) -> Self {
        while !self.is_settled() {
            self.go_round();
        }
        self
    }

    pub fn is_settled(&self) -> bool {
        self.fallen.is_empty()
    }

    /// Lowers the twins of the fallen registers, and then whatever leads to them.
    pub fn go_round(&mut self) {
        let problem = self.problem;
        self.is_due.resize(self.levels.len(), false);
        let mut due = BinaryHeap::new();
        for register in std::mem::take(&mut self.fallen) {
            let twin = problem.twin_of(register).expect("only registers fall");
            self.levels[twin] = self.levels[register] + problem.step();
            self.add_drivers(twin, &mut due);
        }
        while let Some(node) = due.pop() {
            self.is_due[node] = false;
            let before = self.levels[node];
            self.lower(node);
            if self.levels[node] < before {
                self.add_drivers(node, &mut due);
            }
        }
    }

    fn add_drivers(&mut self, node: NodeId, due: &mut BinaryHeap<NodeId>) {
        for &net in self.problem.inputs(node) {
            let driver = self.problem.nets[net].driver;
            if !std::mem::replace(&mut self.is_due[driver], true) {
                due.push(driver);
            }
        }
    }

    #[inline]
    fn lower(&mut self, node: NodeId) {
        let problem = self.problem;
        let nets = problem.outputs(node).iter();
        let limits =
            nets.map(|&net| latest_driver(problem, net, &self.levels, &mut self.histogram));
        let limit = limits.min().unwrap_or(UNBOUNDED);
        let (lowest, mut level) = match (self.freedom)(node) {
            Freedom::Any => (0, limit),
            Freedom::Fixed(level) => (level, level),
            Freedom::LooseInput => (0, limit - limit.rem_euclid(problem.phases())),
            Freedom::LooseOutput => (0, self.levels[problem.sampling()]),
        };
        self.shortfall = self.shortfall.max(lowest - limit);
        if let Some(twin) = problem.twin_of(node) {
            let cap = self.levels[twin] - problem.step();
            if level < cap {
                self.fallen.push(node);
            }
            level = level.min(cap);
        }
        self.levels[node] = level;
    }
}

/// The highest level from which the driver of `net` can serve its loads.
pub fn latest_driver(
    problem: &Problem,
    net: NetId,
    levels: &Levels,
    histogram: &mut Histogram,
) -> i32 {
    let loads = problem.loads(net).iter().map(|&load| levels[load]);
    if problem.is_wide(net) {
        histogram.fill(loads);
        histogram.latest_driver(problem.rules, problem.nets[net].capacity)
    } else {
        loads.min().map_or(UNBOUNDED, |lowest| lowest - problem.least_gap(net))
    }
}
