//! A legal plan at once, from whatever levels are known.

use index_vec::IndexSlice;

use super::levels::{ANYWHERE, SamplingRange, UNBOUNDED, latest, latest_driver, legalize};
use super::problem::{Freedom, Levels, Problem};
use super::tree::Histogram;
use crate::circuit::{CellId, Graph, Role};
use crate::technology::{Level, Technology};

/// Every node as late as the least depth allows.
pub fn first_levels(problem: &Problem, samplings: SamplingRange) -> Levels {
    legalize(problem, &latest(problem, samplings.least), samplings.least)
}

/// The least step under which the `known` levels would let each register read its driver.
pub fn likely_step_cycles(
    graph: &Graph,
    technology: &Technology,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> u32 {
    let needed = |&register: &CellId| {
        let driver = known[graph.fanins(register).next()?]?;
        driver.0.checked_sub(known[register]?.0)
    };
    graph.registers().iter().filter_map(needed).max().unwrap_or(0) / technology.phases + 1
}

/// Legal levels that keep the `known` ones where they can.
pub fn repaired_levels(
    problem: &Problem,
    samplings: SamplingRange,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> Levels {
    let graph = problem.graph;
    let known_level = |cell: CellId| known[cell].map(|level| level.min(Level::LIMIT).0 as i32);
    let outputs = graph.cells().filter(|&cell| graph.role(cell) == Role::Output);
    let sampling = samplings.clamp(outputs.filter_map(known_level).max().unwrap_or(0));
    let mut wishes = Levels::from_vec(vec![sampling; problem.freedom.len()]);
    for (&cell, (_, twin)) in graph.registers().iter().zip(problem.registers()) {
        wishes[twin] = known_level(cell).map_or(UNBOUNDED, |level| level + problem.step());
    }
    let mut histogram = Histogram::default();
    for &cell in graph.order().iter().rev() {
        let node = problem.node_of[cell];
        let nets = problem.outputs(node).iter();
        wishes[node] = match (known_level(cell), graph.role(cell), problem.freedom[node]) {
            _ if node == problem.sampling() => sampling,
            (_, _, Freedom::Fixed(level)) | (Some(level), ..) => level,
            (None, Role::Output, _) => sampling,
            // As early as still reaches its loads. Pushed up from there, the cells of a tree that
            // has just been written out fit between its old ends with nothing to add.
            (None, Role::Buffer, _) => {
                let loads = nets.flat_map(|&net| problem.loads(net)).map(|&load| wishes[load]);
                let highest = loads.filter(|&level| level < ANYWHERE).max();
                highest.map_or(UNBOUNDED, |level| level - problem.rules.reach())
            }
            (None, Role::Input | Role::Gate | Role::Register, _) => {
                let limits = nets.map(|&net| latest_driver(problem, net, &wishes, &mut histogram));
                limits.min().unwrap_or(UNBOUNDED)
            }
        };
    }
    // A connection that points backwards is mended by raising all that follows it, or by lowering
    // all that leads to it.
    let moved = |levels: &Levels| {
        graph
            .cells()
            .filter(|&cell| {
                known_level(cell).is_some_and(|known| known != levels[problem.node_of[cell]])
            })
            .count()
    };
    let raised = legalize(problem, &wishes, sampling);
    if moved(&raised) * 100 <= raised.len() {
        return raised;
    }
    for node in problem.nodes().rev() {
        for &net in problem.outputs(node) {
            wishes[node] = wishes[node].min(latest_driver(problem, net, &wishes, &mut histogram));
        }
    }
    std::cmp::min_by_key(raised, legalize(problem, &wishes, sampling), moved)
}
