//! A netlist with its plan carried out, judged by the legality check.
//!
//! Splitters become cells, and chains of buffers stay counts, so this is never much larger than
//! the logic.

use std::sync::Arc;

use index_vec::IndexVec;

use crate::circuit::legality::{self, Violation};
use crate::circuit::{CellId, Drive, Graph, GraphBuilder, LoadId, NetId, Role, Timing};
use crate::optimize::{End, Plan};
use crate::technology::{Level, Registers, StepCycles, Technology};

/// A fault of this program, caught before it reached a file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("internal error: {0}, so nothing was written; please report this with the input")]
pub struct Unsound(pub String);

/// A plan that passed the legality check, at the lowest levels that its cells and clocks allow.
///
/// Those are the levels that `aqfp check` finds in the written netlist.
pub struct Skeleton {
    pub plan: Arc<Plan>,
    /// As the written netlist states it: with the step if there are registers, and else without.
    pub technology: Technology,
    /// Of the graph's cells, and then of the planned splitters.
    levels: IndexVec<CellId, Level>,
    first_splitters: IndexVec<NetId, CellId>,
    depth: u32,
}

impl Skeleton {
    pub fn new(graph: &Graph, technology: &Technology, plan: Arc<Plan>) -> Result<Self, Unsound> {
        let mut builder = GraphBuilder::default();
        for cell in graph.cells() {
            builder.add_cell(graph.role(cell));
            graph.pinned(cell).into_iter().for_each(|level| builder.pin_level(cell, level));
        }
        let mut chains = IndexVec::new();
        let mut first_splitters = IndexVec::with_capacity(graph.nets().len());
        let mut next_splitter = CellId::new(graph.cells().len());
        for net in graph.nets() {
            first_splitters.push(next_splitter);
            next_splitter += add_tree(&mut builder, &mut chains, graph, &plan, net)?;
        }
        let skeleton = builder.finish().map_err(|_| Unsound("the plan has a loop".into()))?;
        let cycles = technology.step_cycles.stated().unwrap_or(plan.timing().step_cycles());
        let timing = Timing::new(technology, cycles);
        let levels = match legality::check_with_chains(&skeleton, technology, timing, &chains) {
            Ok(levels) => levels,
            Err(Violation::Levels(_)) => {
                return Err(Unsound("the plan cannot be given levels".into()));
            }
            Err(_) => return Err(Unsound("the plan overloads a cell".into())),
        };
        let written = graph.clocks().and_then(|_| legality::check(graph, technology).ok());
        let is_as_written =
            |it: &IndexVec<CellId, Level>| plan.added_cells() == 0 && plan.levels().raw == it.raw;
        let levels = written.filter(is_as_written).unwrap_or(levels);
        let depth = legality::depth(&skeleton, &levels);
        let step_cycles = if graph.registers().is_empty() {
            StepCycles::Least
        } else {
            StepCycles::Exactly(cycles)
        };
        let technology = Technology { registers: Registers::Loops, step_cycles, ..*technology };
        Ok(Self { plan, technology, levels, first_splitters, depth })
    }

    pub fn depth(&self) -> u32 {
        self.depth
    }

    pub fn level(&self, cell: CellId) -> Level {
        self.levels[cell]
    }

    /// The level at the end of each branch of the tree of `net`.
    pub fn end_levels(&self, graph: &Graph, net: NetId) -> Vec<Level> {
        let mut next_splitter = self.first_splitters[net];
        let end_level = |end: End| match end {
            End::Load(load) => {
                let reader = graph.reader(load);
                self.plan.timing().read_level(graph.role(reader), self.levels[reader])
            }
            End::Splitter => {
                next_splitter += 1;
                self.levels[next_splitter - 1]
            }
        };
        let ends = self.plan.tree(net).iter().map(|branch| branch.end);
        ends.map(end_level).collect()
    }
}

/// Returns the number of splitters added.
fn add_tree(
    builder: &mut GraphBuilder,
    chains: &mut IndexVec<LoadId, u32>,
    graph: &Graph,
    plan: &Plan,
    net: NetId,
) -> Result<usize, Unsound> {
    let malformed = || Unsound("a planned tree does not reach exactly its net's loads".into());
    let root = builder.add_net(graph.driver(net), graph.drive(net));
    let mut splitters: Vec<Option<NetId>> = Vec::new();
    let mut loads = Vec::new();
    for branch in plan.tree(net) {
        let parent = |at: u32| splitters.get(at as usize).copied().flatten();
        let source = branch.parent.map_or(Some(root), parent).ok_or_else(malformed)?;
        let (cell, splitter) = match branch.end {
            End::Splitter => {
                let cell = builder.add_cell(Role::Buffer);
                (cell, Some(builder.add_net(cell, Drive::Splitter)))
            }
            End::Load(load) => {
                loads.push(load);
                (graph.reader(load), None)
            }
        };
        builder.add_load(source, cell);
        chains.push(branch.buffers);
        splitters.push(splitter);
    }
    loads.sort_unstable();
    (loads == graph.loads_of(net)).then(|| splitters.len() - loads.len()).ok_or_else(malformed)
}
