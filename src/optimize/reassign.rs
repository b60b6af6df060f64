//! The paper's level assignment on the flow solver: new levels for the same trees.

use super::control::Budget;
use super::levels::{Flow, Point, Points, Program, SamplingRange};
use super::problem::{Freedom, Levels, Problem};
use super::{Branch, End};
use crate::circuit::NetId;

/// A branch of a tree, between two points of a program.
pub struct Chain {
    pub from: Point,
    pub to: Point,
    pub buffers: i32,
}

/// Adds a point for each splitter, and gives a chain for each branch, net by net.
pub fn chains<'a>(
    problem: &Problem,
    tree: impl Fn(NetId) -> &'a [Branch],
    points: &Points,
    program: &mut Program,
) -> Vec<Chain> {
    let mut chains: Vec<Chain> = Vec::new();
    for net in problem.graph.nets() {
        let (first, driver) = (chains.len(), points[problem.nets[net].driver]);
        for &Branch { parent, end, level, buffers } in tree(net) {
            let from = parent.map_or(driver, |parent| chains[first + parent as usize].to);
            let to = match end {
                End::Splitter => program.add_point(level.0 as i32),
                End::Load(load) => points[problem.reading_node(load)],
            };
            chains.push(Chain { from, to, buffers: buffers as i32 });
        }
    }
    chains
}

/// Holds loose ports where they are, since a program cannot keep them on their phase.
pub fn tie_loose_ports(problem: &Problem, levels: &Levels, points: &Points, program: &mut Program) {
    for node in problem.nodes() {
        if matches!(problem.freedom[node], Freedom::LooseInput | Freedom::LooseOutput)
            || (node == problem.sampling() && !problem.technology.balance_outputs)
        {
            program.require(Point::ZERO, points[node], levels[node]);
            program.require(points[node], Point::ZERO, -levels[node]);
        }
    }
}

/// The best levels in which every cell has moved by whole reaches, and as little as it can.
///
/// On that lattice the buffers of a chain are linear in its span, so the count is exact. If the
/// budget runs out the levels are legal but may be worse; if the run is stopped there are none.
pub fn reassign_levels(
    problem: &Problem,
    samplings: SamplingRange,
    levels: &Levels,
    budget: &mut Budget,
) -> Option<Levels> {
    let reach = problem.rules.reach();
    let (mut program, points) = Program::of_nodes(problem, samplings, levels);
    tie_loose_ports(problem, levels, &points, &mut program);
    let plan = problem.plan(levels);
    for chain in chains(problem, |net| plan.tree(net), &points, &mut program) {
        program.require(chain.from, chain.to, 1);
        program.charge_span(chain.from, chain.to, 1);
    }
    // The variables become numbers of reaches away from where each point is now.
    for arc in &mut program.arcs {
        let slack = program.start[arc.head as usize] - program.start[arc.tail as usize] - arc.gap;
        arc.gap = -(slack / reach);
    }
    program.start.fill(0);
    if !budget.spend(4 * program.arcs.len()) {
        return None;
    }
    let mut flow = Flow::new(program);
    flow.solve(budget);
    flow.draw_toward_zero(budget);
    let moved = |node| levels[node] + reach * flow.level(Point { offset: 0, ..points[node] });
    budget.spend(0).then(|| problem.nodes().map(moved).collect())
}

/// The least depth that the very cells of `levels` allow, which is the depth a checker reports.
pub fn shallowest(
    problem: &Problem,
    samplings: SamplingRange,
    mut levels: Levels,
    budget: &mut Budget,
) -> Levels {
    let sampling = problem.sampling();
    while levels[sampling] > samplings.least && problem.rules.reach() > 1 && budget.spend(0) {
        let (mut program, points) = Program::of_nodes(problem, samplings, &levels);
        tie_loose_ports(problem, &levels, &points, &mut program);
        let plan = problem.plan(&levels);
        for Chain { from, to, buffers } in
            chains(problem, |net| plan.tree(net), &points, &mut program)
        {
            program.require(from, to, buffers + 1);
            program.require(to, from, -(buffers + 1) * problem.rules.reach());
        }
        program.charge_span(Point::ZERO, points[sampling], 1);
        let mut flow = Flow::new(program);
        if !flow.solve(budget) || flow.level(points[sampling]) == levels[sampling] {
            break;
        }
        levels = points.iter().map(|&point| flow.level(point)).collect();
    }
    levels
}
