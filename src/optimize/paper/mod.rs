//! The algorithm of Aviles and Beerel (ICCD 2024), and the baseline that they compare it with.

mod initial;
pub mod table;

use index_vec::IndexVec;

use self::table::{Leaf, Table};
use super::levels::linear::{self, Options};
use super::levels::{Program, SamplingRange, legalize};
use super::problem::{Freedom, Levels, Problem};
use super::reassign::{chains, tie_loose_ports};
use super::repair::first_levels;
use super::{Branch, Control, OptimizeError, Plan};
use crate::circuit::{CellId, Graph, NetId, Role, Timing};
use crate::technology::{Level, Settings, Technology};

/// General solvers take hours beyond this many connections.
const MOST_LOADS: usize = 30_000;

pub struct Found {
    pub plan: Plan,
    /// Whether each level assignment was solved to the end.
    pub proven: bool,
}

/// Alternates trees for the levels and levels for the trees until that gains nothing.
pub fn optimize(
    problem: &Problem,
    samplings: SamplingRange,
    integer_levels: bool,
    control: &Control,
) -> Result<Found, OptimizeError> {
    if problem.graph.loads().len() > MOST_LOADS {
        return Err(too_large(&format!("it takes at most {MOST_LOADS} connections")));
    }
    let first = first_levels(problem, samplings);
    let Some(mut levels) =
        in_time(initial::initial_levels(problem, samplings, &first, control), control)?
    else {
        return Ok(Found { plan: problem.plan(&first), proven: false });
    };
    // Extra delay could break a limit that the paper does not know, so there the trees get none.
    let limited = samplings.most.is_some()
        || problem
            .freedom
            .iter()
            .any(|&freedom| !matches!(freedom, Freedom::Any | Freedom::Fixed(0)));
    if limited {
        levels = legalize(problem, &levels, samplings.clamp(levels[problem.sampling()]));
    }
    let mut best: Option<Plan> = None;
    let mut proven = true;
    for round in 1u16.. {
        control.report_progress(1.0 - 3.0 / (3.0 + f32::from(round)));
        let trees = build_trees(problem, &levels, best.as_ref().filter(|_| !limited))?;
        let before = best.as_ref().map(Plan::added_cells);
        // The relaxation goes first, so that a time limit on the integer program still leaves a plan.
        for integer in [false, true].into_iter().take(1 + usize::from(integer_levels)) {
            let assigned = assign_levels(problem, samplings, &levels, &trees, integer, control);
            let Some(found) = in_time(assigned, control)? else {
                proven = false;
                break;
            };
            proven &= found.proven;
            if best.as_ref().is_none_or(|best| found.plan.added_cells() < best.added_cells()) {
                control.report_plan(|| found.plan.clone());
                best = Some(found.plan);
            }
        }
        match &best {
            Some(plan) if Some(plan.added_cells()) != before && !control.stopped() => {
                levels = problem.levels_of(plan.levels());
            }
            _ => break,
        }
    }
    Ok(Found { plan: best.unwrap_or_else(|| problem.plan(&first)), proven })
}

/// Optimizes for skip 0, then leaves out the buffers that the real reach makes needless.
pub fn reduce_chains(
    graph: &Graph,
    Settings { technology, integer_levels, .. }: &Settings,
    control: &Control,
) -> Result<Found, OptimizeError> {
    let problem = Problem::new(graph, &Technology { skip: 0, ..*technology }, 1);
    let Found { plan, proven } =
        optimize(&problem, SamplingRange::new(&problem)?, *integer_levels, control)?;
    Ok(Found { plan: plan.with_timing(graph, Timing::new(technology, 1)), proven })
}

fn too_large(limit: &str) -> OptimizeError {
    OptimizeError::Unsupported(format!(
        "this circuit is too large for the paper's method: {limit}; use `--method default`"
    ))
}

/// A solver that runs out of time before its first solution is no error.
fn in_time<T>(
    result: Result<T, good_lp::ResolutionError>,
    control: &Control,
) -> Result<Option<T>, OptimizeError> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(_) if control.stopped() => Ok(None),
        Err(error) => Err(OptimizeError::Solver(error.to_string())),
    }
}

type Trees = IndexVec<NetId, Vec<Branch>>;

fn build_trees(
    problem: &Problem,
    levels: &Levels,
    last: Option<&Plan>,
) -> Result<Trees, OptimizeError> {
    let graph = problem.graph;
    let tree = |net: NetId| {
        let driver = levels[problem.nets[net].driver];
        let leaf = |(&load, &node)| Leaf {
            load,
            delay: levels[node] - driver - 1,
            slack: last.map_or(0, |plan| slack(problem, plan, graph.reader(load))),
        };
        let loads = graph.loads_of(net).iter().zip(problem.loads(net));
        let mut leaves: Vec<Leaf> = loads.map(leaf).collect();
        leaves.sort_by_key(|leaf| (leaf.delay, leaf.slack));
        let mut tree = Vec::new();
        if !leaves.is_empty() {
            let table = Table::new(&leaves, problem.rules, problem.nets[net].capacity);
            let limit = || format!("the table for a net of {} loads does not fit", leaves.len());
            table.ok_or_else(|| too_large(&limit()))?.backtrack(driver, &mut tree);
        }
        Ok(tree)
    };
    graph.nets().map(tree).collect()
}

/// How far a two-input gate can move up into the buffers on its own output.
fn slack(problem: &Problem, plan: &Plan, cell: CellId) -> i32 {
    let graph = problem.graph;
    match graph.outputs(cell) {
        &[net] if graph.role(cell) == Role::Gate && graph.inputs(cell).len() <= 2 => {
            let chain = plan.tree(net).first().filter(|branch| branch.buffers > 0);
            chain.map_or(0, |branch| (branch.level.0 - plan.level(cell).0) as i32 - 1)
        }
        _ => 0,
    }
}

/// The levels that need the fewest buffers for these trees, or for fractions of buffers.
fn assign_levels(
    problem: &Problem,
    samplings: SamplingRange,
    levels: &Levels,
    trees: &Trees,
    integer: bool,
    control: &Control,
) -> Result<Found, good_lp::ResolutionError> {
    let reach = problem.rules.reach();
    let (mut program, points) = Program::of_nodes(problem, samplings, levels);
    tie_loose_ports(problem, levels, &points, &mut program);
    let chains = chains(problem, |net| &trees[net], &points, &mut program);
    for chain in &chains {
        program.require(chain.from, chain.to, 1);
        program.charge_excess(chain.from, chain.to, reach, 1);
    }
    let whole_multiples = integer.then_some(reach);
    let solved = linear::solve(
        &program,
        &Options { sums: &[], whole_multiples, time_limit: control.time_left() },
    )?;
    if chains.iter().any(|chain| solved.rounded_up(chain.to) <= solved.rounded_up(chain.from)) {
        return Err(good_lp::ResolutionError::Other("the solver's levels are not in order"));
    }
    let levels = points.iter().map(|&point| solved.rounded_up(point)).collect();
    let mut ends = chains.iter().map(|chain| Level(solved.rounded_up(chain.to) as u32));
    let plan = problem.plan_with(&levels, |net, branches| {
        branches.extend(
            trees[net].iter().zip(&mut ends).map(|(&branch, level)| Branch { level, ..branch }),
        );
    });
    Ok(Found { plan, proven: solved.proven })
}
