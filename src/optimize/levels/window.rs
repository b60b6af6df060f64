//! How early and how late each node can be, and which depths the constraints allow.

use super::descent::{ANYWHERE, Descent, UNBOUNDED};
use crate::circuit::NetId;
use crate::optimize::OptimizeError;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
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
/// These levels are legal together. A node that reaches no output and no pinned node is near [`ANYWHERE`].
pub fn latest(problem: &Problem, sampling: i32) -> Levels {
    Descent::new(problem, sampling, |node| problem.freedom[node], |_| UNBOUNDED).settled().levels
}

/// No legal netlist has a node below these levels, though they need not be legal together.
pub fn earliest(problem: &Problem) -> Levels {
    let mut levels = Levels::from_vec(vec![0; problem.freedom.len()]);
    loop {
        for node in problem.nodes() {
            let above = |&net: &NetId| levels[problem.nets[net].driver] + problem.least_gap(net);
            levels[node] = match problem.freedom[node] {
                Freedom::Fixed(level) => level,
                _ => problem.inputs(node).iter().map(above).fold(levels[node], i32::max),
            };
        }
        let mut has_risen = false;
        for (register, twin) in problem.registers() {
            has_risen |= levels[twin] - problem.step() > levels[register];
            levels[register] = levels[register].max(levels[twin] - problem.step());
        }
        if !has_risen {
            problem.place_twins(&mut levels);
            return levels;
        }
    }
}

/// By how many levels the worst-placed node misses its own lower limit.
fn shortfall(problem: &Problem, sampling: i32, freedom: impl Fn(NodeId) -> Freedom) -> i32 {
    Descent::new(problem, sampling, freedom, |_| UNBOUNDED).settled().shortfall
}

fn least_sampling_level(problem: &Problem) -> Result<i32, OptimizeError> {
    let shortfall = |sampling| shortfall(problem, sampling, |node| problem.freedom[node]);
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
    let up_to = |last: NodeId, last_freedom: Freedom| {
        let freedom = move |node: NodeId| match node {
            _ if node == last => last_freedom,
            _ if node > last && problem.is_pinned(node) => Freedom::Any,
            _ => problem.freedom[node],
        };
        Descent::new(problem, UNBOUNDED, freedom, |_| UNBOUNDED).settled()
    };
    let works = |last: NodeId, last_freedom: Freedom| up_to(last, last_freedom).shortfall == 0;
    let blamed = pinned.partition_point(|&node| works(node, problem.freedom[node]));
    let blamed = pinned[blamed.min(pinned.len() - 1)];
    let cell = problem.node_of.position(|&node| node == blamed).expect("a pinned node is a cell");
    // Only through a register can an earlier node hold a later one down.
    let most = up_to(blamed, Freedom::Any).levels[blamed];
    if matches!(problem.freedom[blamed], Freedom::Fixed(level) if level > most) {
        return OptimizeError::PinTooHigh { cell, most: Level(most as u32) };
    }
    let least = least_where(0, |level| level >= most || works(blamed, Freedom::Fixed(level)));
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
