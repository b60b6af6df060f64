//! From a graph and a technology to a plan. Knows no text, no names and no async.

mod bound;
mod control;
mod dice;
mod levels;
mod paper;
mod plan;
mod problem;
mod reassign;
mod repair;
mod search;
mod slack;
#[cfg(test)]
mod tests;
mod tree;

use index_vec::IndexSlice;

pub use self::control::Control;
pub use self::dice::Dice;
pub use self::levels::TightestLoop;
use self::levels::{SamplingRange, pose};
pub use self::plan::{Branch, End, Plan};
use self::problem::{NodeId, Problem};
use self::search::Search;
pub use self::slack::{Critical, mobility};
use crate::circuit::{CellId, Graph, legality};
use crate::technology::{Level, Method, Settings, Technology};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub plan: Plan,
    /// No plan for this graph has fewer cells.
    pub lower_bound: u64,
    /// With integer levels: whether every level assignment was proven optimal for its trees.
    pub proven_levels: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptimizeError {
    #[error("max_depth is too small: the least depth that works is {least}")]
    DepthTooSmall { least: u32 },
    #[error("a pinned level is too low: the least that works is {least}")]
    PinTooLow { cell: CellId, least: Level },
    #[error("a pinned level is too high: the most that works is {most}")]
    PinTooHigh { cell: CellId, most: Level },
    /// `cells` are a loop that does not fit one cycle less, from one of its registers on.
    #[error("step_cycles is too small: the least that works is {least}")]
    StepTooSmall { least: u32, cells: Vec<CellId> },
    #[error("{0}")]
    Unsupported(String),
    #[error("the linear program could not be solved: {0}")]
    Solver(String),
}

/// The best plan that the method and effort of `settings` find from scratch.
pub fn optimize(
    graph: &Graph,
    settings: &Settings,
    control: &Control,
) -> Result<Outcome, OptimizeError> {
    if settings.method != Method::Default && !graph.registers().is_empty() {
        return Err(OptimizeError::Unsupported(format!(
            "`method = {}` cannot close loops through registers; use `--method default`, or cut \
             them with `--registers ports`",
            settings.method
        )));
    }
    let (problem, samplings) = pose(graph, &settings.technology, 1)?;
    let technology = settings.technology.with_step_cycles(problem.rules.timing.step_cycles());
    let search = Search::new(&problem, samplings, settings.effort, control);
    let proven_levels =
        |proven| (settings.integer_levels && settings.method != Method::Default).then_some(proven);
    if let Some(plan) = empty_plan(graph, &technology)
        && samplings.most.is_none_or(|most| (plan.depth() as i32) < most)
    {
        return Ok(Outcome { plan, lower_bound: 0, proven_levels: proven_levels(true) });
    }
    let (plan, lower_bound, proven) = if settings.method == Method::Default {
        let (levels, lower_bound) = search.run();
        (problem.plan(&levels), lower_bound, false)
    } else {
        // The bound goes first, so that a solver that uses up the time limit leaves it intact.
        let lower_bound = search.lower_bound();
        let found = match settings.method {
            Method::ChainReduction => paper::reduce_chains(graph, settings, control)?,
            _ => paper::optimize(&problem, samplings, settings.integer_levels, control)?,
        };
        (found.plan, lower_bound, found.proven)
    };
    Ok(Outcome { plan, lower_bound, proven_levels: proven_levels(proven) })
}

/// The plan of a graph that is legal as it is, even if that is deeper than it could be.
pub fn empty_plan(graph: &Graph, technology: &Technology) -> Option<Plan> {
    let step_cycles = legality::step_cycles(graph, technology);
    let levels = legality::check(graph, &technology.with_step_cycles(step_cycles)).ok()?;
    let problem = Problem::new(graph, technology, step_cycles);
    Some(problem.plan(&problem.levels_of(&levels)))
}

/// A legal plan at once, which keeps the `known` levels where it can.
pub fn repair(
    graph: &Graph,
    technology: &Technology,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> Result<Plan, OptimizeError> {
    let (problem, samplings) =
        pose(graph, technology, repair::likely_step_cycles(graph, technology, known))?;
    Ok(problem.plan(&repair::repaired_levels(&problem, samplings, known)))
}

/// A plan no worse than `start`, which moves few cells, most of them near the `changed` ones.
pub fn improve(
    graph: &Graph,
    settings: &Settings,
    start: &Plan,
    changed: &[CellId],
    control: &Control,
) -> Plan {
    let problem = Problem::new(graph, &settings.technology, start.timing().step_cycles());
    let Ok(samplings) = SamplingRange::new(&problem) else { return start.clone() };
    let changed: Vec<NodeId> = changed.iter().map(|&cell| problem.node_of[cell]).collect();
    let search = Search::new(&problem, samplings, settings.effort, control);
    let best = search.improve(&problem.levels_of(start.levels()), &changed);
    if best.cost < start.added_cells() { problem.plan(&best.levels) } else { start.clone() }
}

/// No plan for `graph` has fewer cells, at the same step. It is the bound that [`optimize`] gives.
pub fn lower_bound(graph: &Graph, settings: &Settings, control: &Control) -> u64 {
    let Ok((problem, samplings)) = pose(graph, &settings.technology, 1) else { return 0 };
    Search::new(&problem, samplings, settings.effort, control).lower_bound()
}

/// The step that [`optimize`] would plan for, without a search. It is 1 if there are no registers
/// and none is stated.
pub fn step_cycles(graph: &Graph, technology: &Technology) -> Result<u32, OptimizeError> {
    Ok(pose(graph, technology, 1)?.0.rules.timing.step_cycles())
}

/// None if `register` is on no loop.
pub fn tightest_loop(
    graph: &Graph,
    technology: &Technology,
    step_cycles: u32,
    register: CellId,
) -> Option<TightestLoop> {
    levels::tightest_loop(&Problem::new(graph, technology, step_cycles), register)
}
