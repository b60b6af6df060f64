//! From a graph and a technology to a plan. Knows no text, no names and no async.

mod anneal;
mod circuit;
mod control;
mod levels;
mod paper;
mod plan;
mod relaxation;
mod repair;
mod retime;
mod search;
mod timing;
mod tree;

use index_vec::IndexSlice;

use self::circuit::Circuit;
pub use self::control::Control;
use self::levels::Depths;
pub use self::plan::{Branch, End, Plan};
pub use self::timing::{critical_cells, critical_path, mobility};
use crate::netlist::{CellId, Graph};
use crate::technology::{Level, Method, Settings, Technology};

#[derive(Clone, Debug)]
pub struct Outcome {
    pub plan: Plan,
    /// No plan for this graph has fewer cells.
    pub lower_bound: u64,
    /// With integer levels: whether every level assignment was proven optimal for its trees.
    pub proven_levels: Option<bool>,
    /// The run was cancelled or ran out of time. The plan is legal all the same.
    pub cut_short: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum OptimizeError {
    #[error("max_depth is too small: the least depth that works is {least}")]
    DepthTooSmall { least: u32 },
    #[error("a pinned level is too low: the least that works is {least}")]
    PinTooLow { cell: CellId, least: Level },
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
    let circuit = Circuit::new(graph, &settings.technology);
    let depths = Depths::new(&circuit)?;
    let found = match settings.method {
        Method::Default => {
            let (levels, lower_bound) = search::search(&circuit, depths, settings.effort, control);
            let plan = circuit.plan(&levels);
            return Ok(Outcome {
                plan,
                lower_bound,
                proven_levels: None,
                cut_short: control.stopped(),
            });
        }
        Method::Paper => paper::optimize(&circuit, depths, control)?,
        Method::ChainReduction => paper::reduce_chains(graph, &settings.technology, control)?,
    };
    Ok(Outcome {
        plan: found.plan,
        cut_short: control.stopped(),
        lower_bound: lower_bound(graph, settings, control),
        proven_levels: control.integer_levels.then_some(found.proven),
    })
}

/// A legal plan in linear time, which keeps the `known` levels where it can.
pub fn repair(
    graph: &Graph,
    technology: &Technology,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> Result<Plan, OptimizeError> {
    let circuit = Circuit::new(graph, technology);
    Ok(circuit.plan(&repair::repaired_levels(&circuit, Depths::new(&circuit)?, known)))
}

/// A plan no worse than `start`, found by searching around the `changed` cells.
pub fn improve(
    graph: &Graph,
    settings: &Settings,
    start: &Plan,
    changed: &[CellId],
    control: &Control,
) -> Plan {
    let circuit = Circuit::new(graph, &settings.technology);
    let seeds = changed.iter().map(|&cell| circuit.node_of[cell]);
    let annealer = anneal::Annealer::new(&circuit, circuit.levels_of(start.levels()), 0);
    let plan = circuit.plan(&annealer.run(seeds, 0.0, &mut control::Budget::new(control, 10_000)));
    if plan.cells() < start.cells() { plan } else { start.clone() }
}

/// No plan for `graph` has fewer cells.
pub fn lower_bound(graph: &Graph, settings: &Settings, control: &Control) -> u64 {
    let circuit = Circuit::new(graph, &settings.technology);
    Depths::new(&circuit)
        .map_or(0, |depths| search::search(&circuit, depths, settings.effort, control).1)
}
