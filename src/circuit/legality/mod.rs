//! Whether a graph meets the AQFP rules as it stands. Shares nothing with the optimizer.

mod history;
mod solver;
#[cfg(test)]
mod tests;

use index_vec::{IndexSlice, IndexVec};

use self::solver::Solver;
use super::{CellId, Graph, LoadId, NetId, Role};
use crate::technology::{Level, Phase, Technology};

/// The first rule that a graph was found to break.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    Overloaded(NetId),
    /// A splitter with more outputs than `splitter_fanout`.
    WideSplitter(CellId),
    Levels(Conflict),
}

/// Cells that push each other up to where no assignment of levels can follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// Each cell pushes the next: its load, its driver, or an output that is sampled with it.
    pub cells: Vec<CellId>,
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

/// The lowest levels that meet the rules, or why there are none.
pub fn check(graph: &Graph, technology: &Technology) -> Result<IndexVec<CellId, Level>, Violation> {
    check_with_chains(graph, technology, IndexSlice::new(&[]))
}

/// Like [`check`], with a chain of `chains[load]` buffers ahead of each load that has an entry.
pub fn check_with_chains(
    graph: &Graph,
    technology: &Technology,
    chains: &IndexSlice<LoadId, [u32]>,
) -> Result<IndexVec<CellId, Level>, Violation> {
    let overloaded =
        |&net: &NetId| graph.loads_of(net).len() > graph.capacity(net, technology) as usize;
    if let Some(net) = graph.nets().find(overloaded) {
        return Err(Violation::Overloaded(net));
    }
    check_splitters(graph, technology)?;
    let solver = Solver::new(graph, technology, chains);
    let mut levels = solver.lowest_levels().map_err(Violation::Levels)?;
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
