//! Whether a graph meets the AQFP rules as it stands. Shares nothing with the optimizer.

mod clocks;
mod history;
mod solver;
#[cfg(test)]
mod tests;

use index_vec::{IndexSlice, IndexVec};

pub use self::clocks::{ClockFault, Misfit, clock_faults, levels_near_clocks};
pub use self::history::Pushed;
use self::solver::Solver;
use super::{CellId, Graph, LoadId, NetId, Role, Timing};
use crate::technology::{Level, Phase, StepCycles, Technology};

/// The first rule that a graph was found to break.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    Overloaded(NetId),
    /// A splitter with more outputs than `splitter_fanout`.
    WideSplitter(CellId),
    Levels(Conflict),
    Clock(ClockFault),
}

/// Cells that push each other up to where no assignment of levels can follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Each cell pushes the next.
    pub cells: Vec<CellId>,
    /// What each cell but the first is to the one before it.
    pub pushed: Vec<Pushed>,
    pub timing: Timing,
    pub kind: ConflictKind,
    /// With unbalanced outputs, the phase that they were tried at. Every other phase fails too.
    pub output_phase: Option<Phase>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConflictKind {
    /// The last cell is the first, so the pushing never ends.
    Cycle,
    /// The first cell cannot be below `from`, which pushes the last to `to`, above its `limit`.
    Limit { from: Level, to: Level, limit: Level },
}

impl Conflict {
    /// By how many cycles the step is too short at least, if a longer one would end this conflict.
    fn missing_cycles(&self, graph: &Graph, phases: u32) -> Option<u32> {
        let (mut steps, mut levels) = (0i64, 0i64);
        for (pair, pushed) in self.cells.windows(2).zip(&self.pushed) {
            match pushed {
                Pushed::Load => {
                    steps += i64::from(graph.is_register(pair[1]));
                    levels += 1;
                }
                Pushed::Driver => {
                    steps -= i64::from(graph.is_register(pair[0]));
                    levels -= i64::from(self.timing.reach());
                }
                Pushed::Output => {}
            }
        }
        let excess = match self.kind {
            // Another phase of the outputs may need less.
            _ if self.output_phase.is_some() => 1,
            ConflictKind::Cycle => levels - steps * i64::from(self.timing.step()),
            ConflictKind::Limit { to, limit, .. } => i64::from(to.0 - limit.0),
        };
        (steps > 0)
            .then(|| (excess.max(1) as u64).div_ceil(steps as u64 * u64::from(phases)) as u32)
    }
}

/// The step that `graph` is judged at: the one stated, or else the least at which it is legal. If
/// there is none, it is one at which a longer step would not help.
pub fn step_cycles(graph: &Graph, technology: &Technology) -> u32 {
    if let StepCycles::Exactly(cycles) = technology.step_cycles {
        return cycles;
    }
    if graph.clocks().is_some() {
        return clocks::step_cycles(graph, technology);
    }
    let mut cycles = 1;
    while !graph.registers().is_empty()
        && cycles < StepCycles::LIMIT
        && let Err(Violation::Levels(conflict)) = check(graph, &technology.with_step_cycles(cycles))
        && let Some(missing) = conflict.missing_cycles(graph, technology.phases)
    {
        cycles = StepCycles::LIMIT.min(cycles + missing);
    }
    cycles
}

/// The lowest levels that meet the rules, or why there are none.
pub fn check(graph: &Graph, technology: &Technology) -> Result<IndexVec<CellId, Level>, Violation> {
    let timing = Timing::new(technology, step_cycles(graph, technology));
    check_with_chains(graph, technology, timing, IndexSlice::new(&[]))
}

/// Like [`check`], with a chain of `chains[load]` buffers ahead of each load that has an entry.
pub fn check_with_chains(
    graph: &Graph,
    technology: &Technology,
    timing: Timing,
    chains: &IndexSlice<LoadId, [u32]>,
) -> Result<IndexVec<CellId, Level>, Violation> {
    let overloaded =
        |&net: &NetId| graph.loads_of(net).len() > graph.capacity(net, technology) as usize;
    if let Some(net) = graph.nets().find(overloaded) {
        return Err(Violation::Overloaded(net));
    }
    check_splitters(graph, technology)?;
    let mut levels = if graph.clocks().is_some() {
        let levels = clocks::levels(graph, technology, timing);
        levels.map_err(|mut faults| Violation::Clock(faults.swap_remove(0)))?
    } else {
        let solver = Solver::new(graph, technology, timing, chains);
        solver.lowest_levels().map_err(Violation::Levels)?
    };
    let sampled_at = Level(depth(graph, &levels) + 1);
    for cell in graph.cells().filter(|&cell| graph.role(cell) == Role::Output) {
        if graph.inputs(cell).is_empty() {
            levels[cell] = sampled_at;
        }
    }
    Ok(levels)
}

/// The one rule that no added cell can mend.
pub fn check_splitters(graph: &Graph, technology: &Technology) -> Result<(), Violation> {
    let too_wide = |&cell: &CellId| {
        graph.role(cell) == Role::Buffer
            && graph.outputs(cell).len() > technology.splitter_fanout as usize
    };
    graph.cells().find(too_wide).map_or(Ok(()), |cell| Err(Violation::WideSplitter(cell)))
}

/// The level before the one at which the last outputs are sampled.
pub fn depth(graph: &Graph, levels: &IndexSlice<CellId, [Level]>) -> u32 {
    let outputs = graph.cells().filter(|&cell| is_sampled(graph, cell));
    outputs.map(|cell| levels[cell].0.saturating_sub(1)).max().unwrap_or(0)
}

/// Whether `cell` is an output with a level, which a constant one is not.
fn is_sampled(graph: &Graph, cell: CellId) -> bool {
    graph.role(cell) == Role::Output && !graph.inputs(cell).is_empty()
}
