//! The least step that the loops allow, with their splitter trees counted, and the loops that set it.
//!
//! A step works if a [`Descent`] settles. One that does not would fall for ever, so it needs a
//! proof that it will: let some registers start at finite levels and all else unbounded. Any legal
//! levels can be shifted to lie under that start and to touch it at one of those registers, which
//! then can never fall. So if every one of them falls, there are no legal levels.

use std::cmp::Reverse;

use index_vec::IndexVec;

use super::descent::{ANYWHERE, Descent, UNBOUNDED};
use super::window::{SamplingRange, least_where};
use crate::circuit::{CellId, Graph};
use crate::optimize::OptimizeError;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::technology::{StepCycles, Technology};

/// The loop through a register that leaves it the least room.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TightestLoop {
    /// From the register to the cell that feeds it.
    pub cells: Vec<CellId>,
    /// The levels of logic that could be added ahead of the register, at the same step.
    pub room: u32,
}

/// The problem at the stated step, or else at the least that works. A right `guess` at that only
/// saves time.
pub fn pose<'a>(
    graph: &'a Graph,
    technology: &Technology,
    guess: u32,
) -> Result<(Problem<'a>, SamplingRange), OptimizeError> {
    let stated = technology.step_cycles.stated();
    let first = stated.unwrap_or(guess.clamp(1, StepCycles::LIMIT));
    let mut problem = Problem::new(graph, technology, first);
    let least = lengthen_step(&mut problem);
    if least > stated.unwrap_or(StepCycles::LIMIT) {
        problem.set_step_cycles(least - 1);
        let cells = overlong_loop(&problem).expect("a shorter step does not work");
        return Err(OptimizeError::StepTooSmall { least, cells });
    }
    if stated.is_none() && least == first && first > 1 {
        problem.set_step_cycles(first - 1);
        if overlong_loop(&problem).is_none() {
            return pose(graph, technology, 1);
        }
        problem.set_step_cycles(first);
    }
    let mut samplings = SamplingRange::new(&problem);
    if samplings.is_err() && stated.is_none() && problem.has_registers() {
        // A longer step lets a register sit lower, which may meet `max_depth` or a pinned level.
        let too_short = problem.rules.timing.step_cycles() as i32;
        let mut attempt = |cycles: i32| {
            problem.set_step_cycles(StepCycles::LIMIT.min(cycles as u32));
            SamplingRange::new(&problem)
        };
        attempt(i32::MAX)?;
        let least = least_where(too_short + 1, |cycles| attempt(cycles).is_ok());
        samplings = attempt(least);
    }
    Ok((problem, samplings?))
}

/// Lengthens the step until every loop fits, and gives its cycles.
pub fn lengthen_step(problem: &mut Problem) -> u32 {
    let least = least_where(problem.rules.timing.step_cycles() as i32, |cycles| {
        problem.set_step_cycles(cycles as u32);
        overlong_loop(problem).is_none()
    });
    problem.set_step_cycles(least as u32);
    least as u32
}

/// None if `register` is on no loop, or if some loop does not fit the step.
pub fn tightest_loop(problem: &Problem, register: CellId) -> Option<TightestLoop> {
    let register = problem.node_of[register];
    let twin = problem.twin_of(register).filter(|_| overlong_loop(problem).is_none())?;
    // With the register held at 0, its loads tell how much later it could be.
    let freedom = |node: NodeId| {
        if node == register { Freedom::Fixed(0) } else { problem.freedom[node].released() }
    };
    let levels = Descent::new(problem, UNBOUNDED, freedom, |_| UNBOUNDED).settled().levels;
    let net = *problem.outputs(register).first()?;
    let room = super::descent::latest_driver(problem, net, &levels, &mut Default::default());
    if room >= ANYWHERE {
        return None;
    }
    // Depth first, through the most urgent loads.
    let mut came_from: IndexVec<NodeId, Option<NodeId>> = problem.nodes().map(|_| None).collect();
    let mut open: Vec<(NodeId, NodeId)> = vec![(register, twin)];
    while came_from[twin].is_none() {
        let (node, from) = open.pop()?;
        if came_from[node].is_none() {
            came_from[node] = Some(from);
            let first = open.len();
            open.extend(successors(problem, node).map(|next| (next, node)));
            open[first..].sort_by_key(|&(next, _)| Reverse(levels[next]));
        }
    }
    let back = |&node: &NodeId| came_from[node].filter(|_| node != register);
    let mut nodes: Vec<NodeId> = std::iter::successors(Some(twin), back).collect();
    nodes.reverse();
    Some(TightestLoop { cells: cells_of(problem, &nodes), room: room as u32 })
}

/// A loop that does not fit the step, from one of its registers on.
fn overlong_loop(problem: &Problem) -> Option<Vec<CellId>> {
    if !problem.has_registers() {
        return None;
    }
    let released = |node: NodeId| problem.freedom[node].released();
    let mut descent = Descent::new(problem, UNBOUNDED, released, |_| 0);
    let registers = || problem.registers().map(|(register, _)| register);
    let mut rounds = 2;
    loop {
        let before = descent.levels.clone();
        (0..rounds).for_each(|_| descent.go_round());
        if descent.is_settled() {
            return None;
        }
        let start = |register: NodeId| descent.levels[register];
        let mut is_suspect: IndexVec<NodeId, bool> =
            registers().map(|it| start(it) < before[it]).collect();
        for _ in 0..rounds {
            let Some(first) = is_suspect.position(|&it| it) else { break };
            let cap = |register| if is_suspect[register] { start(register) } else { UNBOUNDED };
            let mut probe = Descent::new(problem, UNBOUNDED, released, cap);
            (0..rounds).for_each(|_| probe.go_round());
            let has_fallen = |register: NodeId| probe.levels[register] < start(register);
            if registers().all(|register| !is_suspect[register] || has_fallen(register)) {
                return Some(most_urgent_loop(problem, &probe.levels, first));
            }
            registers().for_each(|register| is_suspect[register] &= has_fallen(register));
        }
        rounds *= 2;
    }
}

/// Whatever has fallen was pulled down by its lowest load, so following those must come round.
fn most_urgent_loop(problem: &Problem, levels: &Levels, mut node: NodeId) -> Vec<CellId> {
    let mut place: IndexVec<NodeId, Option<usize>> = problem.nodes().map(|_| None).collect();
    let mut path = Vec::new();
    while place[node].is_none() {
        place[node] = Some(path.len());
        path.push(node);
        node = successors(problem, node).min_by_key(|&next| levels[next]).unwrap_or(node);
    }
    let nodes = &mut path[place[node].unwrap_or(0)..];
    let first_register = (0..nodes.len()).min_by_key(|&at| nodes[at]);
    nodes.rotate_left(first_register.unwrap_or(0));
    cells_of(problem, nodes)
}

fn successors<'a>(problem: &'a Problem, node: NodeId) -> impl Iterator<Item = NodeId> + 'a {
    let loads = problem.outputs(node).iter().flat_map(|&net| problem.loads(net));
    loads.copied().chain(problem.register_of(node))
}

/// Twins drive nothing, and are left out.
fn cells_of(problem: &Problem, nodes: &[NodeId]) -> Vec<CellId> {
    let nets = nodes.iter().filter_map(|&node| problem.outputs(node).first());
    nets.map(|&net| problem.graph.driver(net)).collect()
}
