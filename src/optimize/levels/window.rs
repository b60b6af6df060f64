//! How early and how late each node can be, and which depths the constraints allow.

use super::ANYWHERE;
use crate::circuit::NetId;
use crate::optimize::OptimizeError;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::optimize::tree::Histogram;
use crate::technology::{Level, MaxDepth};

/// The range of levels at which the outputs can be sampled.
#[derive(Clone, Copy, Debug)]
pub struct SamplingRange {
    pub least: i32,
    pub most: Option<i32>,
}

impl SamplingRange {
    pub fn new(problem: &Problem) -> Result<Self, OptimizeError> {
        let least = least_sampling_level(problem)?;
        let most = match problem.technology.max_depth {
            MaxDepth::Unlimited => None,
            MaxDepth::Least => Some(least),
            MaxDepth::AtMost(depth) => Some(depth.min(Level::LIMIT.0) as i32 + 1),
        };
        if most.is_some_and(|most| most < least) {
            return Err(OptimizeError::DepthTooSmall { least: least as u32 - 1 });
        }
        Ok(Self { least, most })
    }

    pub fn only(sampling: i32) -> Self {
        Self { least: sampling, most: Some(sampling) }
    }

    pub fn clamp(self, sampling: i32) -> i32 {
        sampling.clamp(self.least, self.most.unwrap_or(i32::MAX))
    }
}

/// The highest level of each node in any legal netlist that samples its outputs at `sampling`.
///
/// These levels are legal together, since raising a load never takes room from a tree. A node
/// that reaches no output and no pinned node is near [`ANYWHERE`].
pub fn latest(problem: &Problem, sampling: i32) -> Levels {
    latest_under(problem, sampling, |node| problem.freedom[node]).0
}

/// No legal netlist has a node below these levels, though they need not be legal together.
pub fn earliest(problem: &Problem) -> Levels {
    let mut levels = Levels::with_capacity(problem.freedom.len());
    for node in problem.nodes() {
        let above = |&net: &NetId| levels[problem.nets[net].driver] + problem.least_gap(net);
        levels.push(match problem.freedom[node] {
            Freedom::Fixed(level) => level,
            _ => problem.inputs(node).iter().map(above).max().unwrap_or(0),
        });
    }
    levels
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
        loads.min().map_or(2 * ANYWHERE, |lowest| lowest - problem.least_gap(net))
    }
}

/// Also gives by how many levels the worst-placed node misses its own lower limit.
fn latest_under(
    problem: &Problem,
    sampling: i32,
    freedom: impl Fn(NodeId) -> Freedom,
) -> (Levels, i32) {
    let mut levels = Levels::from_vec(vec![sampling; problem.freedom.len()]);
    let mut histogram = Histogram::default();
    let mut shortfall = 0;
    for node in problem.nodes().rev().skip(1) {
        let nets = problem.outputs(node).iter();
        let limit = nets.map(|&net| latest_driver(problem, net, &levels, &mut histogram)).min();
        let limit = limit.unwrap_or(2 * ANYWHERE);
        let (lowest, level) = match freedom(node) {
            Freedom::Any => (0, limit),
            Freedom::Fixed(level) => (level, level),
            Freedom::LooseInput => (0, limit - limit.rem_euclid(problem.phases())),
            Freedom::LooseOutput => (0, sampling),
        };
        shortfall = shortfall.max(lowest - limit);
        levels[node] = level;
    }
    (levels, shortfall)
}

fn least_sampling_level(problem: &Problem) -> Result<i32, OptimizeError> {
    let shortfall = |sampling| latest_under(problem, sampling, |node| problem.freedom[node]).1;
    let pinned: Vec<NodeId> = problem.nodes().filter(|&node| problem.is_pinned(node)).collect();
    // With nothing pinned, raising the outputs raises every node by as much.
    let estimate = 1 + shortfall(1);
    if pinned.is_empty() {
        return Ok(estimate);
    }
    if shortfall(ANYWHERE) > 0 {
        return Err(blame_pinned(problem, &pinned));
    }
    Ok(least_where(estimate, |sampling| shortfall(sampling) == 0))
}

/// The first pinned node that cannot have its level together with those before it.
fn blame_pinned(problem: &Problem, pinned: &[NodeId]) -> OptimizeError {
    let works = |last: NodeId, last_freedom: Freedom| {
        let freedom = |node: NodeId| match node {
            _ if node == last => last_freedom,
            _ if node > last && problem.is_pinned(node) => Freedom::Any,
            _ => problem.freedom[node],
        };
        latest_under(problem, 2 * ANYWHERE, freedom).1 == 0
    };
    let blamed = pinned.partition_point(|&node| works(node, problem.freedom[node]));
    let blamed = pinned[blamed.min(pinned.len() - 1)];
    let least = least_where(0, |level| works(blamed, Freedom::Fixed(level)));
    let cell = problem.node_of.position(|&node| node == blamed).expect("a pinned node is a cell");
    OptimizeError::PinTooLow { cell, least: Level(least as u32) }
}

/// The least value from `start` up that `works`, given that all above it work too.
pub fn least_where(start: i32, mut works: impl FnMut(i32) -> bool) -> i32 {
    let (mut fails, mut step) = (start - 1, 1);
    while step < ANYWHERE && !works(fails + step) {
        (fails, step) = (fails + step, step * 2);
    }
    while step > 1 {
        step /= 2;
        if !works(fails + step) {
            fails += step;
        }
    }
    fails + 1
}
