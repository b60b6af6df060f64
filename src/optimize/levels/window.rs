//! How early and how late each node can be, and which depths the constraints allow.

use super::ANYWHERE;
use crate::circuit::NetId;
use crate::optimize::OptimizeError;
use crate::optimize::circuit::{Circuit, Freedom, Levels, NodeId};
use crate::optimize::tree::Histogram;
use crate::technology::{Level, MaxDepth};

/// The range of levels at which the outputs can be sampled.
#[derive(Clone, Copy, Debug)]
pub struct Depths {
    pub least: i32,
    pub most: Option<i32>,
}

impl Depths {
    pub fn new(circuit: &Circuit) -> Result<Self, OptimizeError> {
        let least = least_sampling_level(circuit)?;
        let most = match circuit.technology.max_depth {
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
/// that reaches no output or pin is near [`ANYWHERE`].
pub fn latest(circuit: &Circuit, sampling: i32) -> Levels {
    latest_under(circuit, sampling, |node| circuit.freedom[node]).0
}

/// No legal netlist has a node below these levels, though they need not be legal together.
pub fn earliest(circuit: &Circuit) -> Levels {
    let mut levels = Levels::with_capacity(circuit.freedom.len());
    for node in circuit.nodes() {
        let above = |&net: &NetId| levels[circuit.nets[net].driver] + circuit.least_gap(net);
        levels.push(match circuit.freedom[node] {
            Freedom::Fixed(level) => level,
            _ => circuit.inputs(node).iter().map(above).max().unwrap_or(0),
        });
    }
    levels
}

/// The highest level from which the driver of `net` can serve its loads.
pub fn latest_driver(
    circuit: &Circuit,
    net: NetId,
    levels: &Levels,
    histogram: &mut Histogram,
) -> i32 {
    let loads = circuit.loads(net).iter().map(|&load| levels[load]);
    if circuit.is_wide(net) {
        histogram.fill(loads);
        histogram.latest_driver(circuit.rules, circuit.nets[net].capacity)
    } else {
        loads.min().map_or(2 * ANYWHERE, |lowest| lowest - circuit.least_gap(net))
    }
}

/// Also gives by how many levels the worst-placed node misses its own lower limit.
fn latest_under(
    circuit: &Circuit,
    sampling: i32,
    freedom: impl Fn(NodeId) -> Freedom,
) -> (Levels, i32) {
    let mut levels = Levels::from_vec(vec![sampling; circuit.freedom.len()]);
    let mut histogram = Histogram::default();
    let mut shortfall = 0;
    for node in circuit.nodes().rev().skip(1) {
        let nets = circuit.outputs(node).iter();
        let limit = nets.map(|&net| latest_driver(circuit, net, &levels, &mut histogram)).min();
        let limit = limit.unwrap_or(2 * ANYWHERE);
        let (lowest, level) = match freedom(node) {
            Freedom::Any => (0, limit),
            Freedom::Fixed(level) => (level, level),
            Freedom::LooseInput => (0, limit - limit.rem_euclid(circuit.phases())),
            Freedom::LooseOutput => (0, sampling),
        };
        shortfall = shortfall.max(lowest - limit);
        levels[node] = level;
    }
    (levels, shortfall)
}

fn least_sampling_level(circuit: &Circuit) -> Result<i32, OptimizeError> {
    let shortfall = |sampling| latest_under(circuit, sampling, |node| circuit.freedom[node]).1;
    let pins: Vec<NodeId> = circuit.nodes().filter(|&node| circuit.is_pinned(node)).collect();
    // Without pins, raising the outputs raises every node by as much.
    let estimate = 1 + shortfall(1);
    if pins.is_empty() {
        return Ok(estimate);
    }
    if shortfall(ANYWHERE) > 0 {
        return Err(blame_pin(circuit, &pins));
    }
    Ok(least_where(estimate, |sampling| shortfall(sampling) == 0))
}

/// The first pin that cannot be met together with those before it.
fn blame_pin(circuit: &Circuit, pins: &[NodeId]) -> OptimizeError {
    let works = |last: NodeId, last_freedom: Freedom| {
        let freedom = |node: NodeId| match node {
            _ if node == last => last_freedom,
            _ if node > last && circuit.is_pinned(node) => Freedom::Any,
            _ => circuit.freedom[node],
        };
        latest_under(circuit, 2 * ANYWHERE, freedom).1 == 0
    };
    let blamed = pins.partition_point(|&pin| works(pin, circuit.freedom[pin]));
    let pin = pins[blamed.min(pins.len() - 1)];
    let least = least_where(0, |level| works(pin, Freedom::Fixed(level)));
    let cell = circuit.node_of.position(|&node| node == pin).expect("a pin is a cell");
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
