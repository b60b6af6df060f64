//! What is known of one module's plan, and what of that outlasts an edit.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use index_vec::IndexVec;

use super::Module;
use super::analysis::Analysis;
use super::carry::Matches;
use crate::diagnostic::Diagnostic;
use crate::emit;
use crate::netlist::legality;
use crate::netlist::{Cell, CellId, Graph, Netlist, Operand, Role};
use crate::optimize::{self, OptimizeError, Plan};
use crate::technology::{Level, MaxDepth, Technology};

/// An edit that changes more than one cell in this many is planned from scratch.
const COLD_SHARE: usize = 4;

#[derive(Clone, Default)]
pub(super) struct Planning {
    /// The same for as long as the graph and the settings are.
    pub graph_key: Key,
    /// The same for as long as the signs and cell types are too.
    pub logic_key: Key,
    pub plan: Option<Arc<Plan>>,
    /// Why no insertion can make the module legal, although its text is sound.
    pub fault: Option<Diagnostic>,
    pub pending: Pending,
    /// How long the last run took.
    pub seconds: Option<f64>,
    /// None until its job is over, and then none inside if that failed.
    pub lower_bound: Option<Option<u64>>,
    pub reoptimized: Option<Option<Reoptimized>>,
    pub memo: Memo,
}

/// Equal only to its own copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u64);

impl Default for Key {
    fn default() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The search that the plan is still owed.
#[derive(Clone, Default)]
pub(super) enum Pending {
    #[default]
    Nothing,
    /// From these cells, which changed since the plan last settled.
    Warm(Arc<[CellId]>),
    Cold,
}

/// The plan for a module's logic with its written buffers and splitters taken out.
#[derive(Clone)]
pub struct Reoptimized {
    pub keep_output_inverters: bool,
    /// For `netlist.strip(keep_output_inverters)`.
    pub plan: Arc<Plan>,
    /// The buffers and splitters of the result.
    pub cells: u64,
}

/// Costly results, each with the stripped graph that it holds for under the present settings.
/// Inserting or removing buffers leaves that graph as it was.
#[derive(Clone, Default)]
pub(super) struct Memo {
    pub lower_bound: Option<(Arc<Graph>, u64)>,
    pub plan: Option<(Arc<Graph>, Arc<Plan>)>,
}

impl Planning {
    /// A legal plan at once, as near as can be to that of the `earlier` state of this module.
    pub fn new(analysis: &Analysis, index: usize, earlier: Option<Module>) -> Self {
        let (netlist, settings) = (analysis.netlist(index), &analysis.settings);
        let Some((earlier, earlier_plan)) = earlier
            .filter(|earlier| earlier.snapshot.technology() == &settings.technology)
            .and_then(|earlier| Some((earlier, earlier.plan()?)))
        else {
            let known = netlist.graph.cells().map(|_| None).collect();
            return Self::repaired(analysis, index, &known).owing(Pending::Cold);
        };
        let is_same_graph = earlier.netlist.graph == netlist.graph;
        let is_same_search = earlier.snapshot.settings() == settings;
        if is_same_graph && is_same_search && earlier.planning().fault.is_none() {
            return earlier.planning().for_same_graph(earlier.netlist, netlist);
        }
        let matches = Matches::new(earlier.netlist, netlist);
        let known = matches.earlier.iter().map(|cell| cell.map(|it| earlier_plan.level(it)));
        let planning = Self::repaired(analysis, index, &known.collect());
        if !is_same_search {
            return planning.owing(Pending::Cold);
        }
        let pending = planning.pending_after(earlier, netlist, &matches);
        Self { memo: earlier.planning().memo.clone(), ..planning }.owing(pending)
    }

    fn repaired(
        analysis: &Analysis,
        index: usize,
        known: &IndexVec<CellId, Option<Level>>,
    ) -> Self {
        let (netlist, technology) = (analysis.netlist(index), &analysis.settings.technology);
        let graph = &netlist.graph;
        let too_wide = legality::check_splitters(graph, technology).err();
        let too_wide = too_wide.map(|violation| violation.diagnostic(netlist, technology));
        match repair(graph, technology, known) {
            Ok(plan) => Self { plan: Some(Arc::new(plan)), fault: too_wide, ..Self::default() },
            Err(error) => Self { fault: Some(emit::explain(&error, netlist)), ..Self::default() },
        }
    }

    /// Nothing is cheaper than an empty plan, so that is owed no search.
    fn owing(self, pending: Pending) -> Self {
        if self.plan.as_ref().is_some_and(|plan| plan.cells() > 0) {
            Self { pending, ..self }
        } else {
            self
        }
    }

    fn for_same_graph(&self, old: &Netlist, new: &Netlist) -> Self {
        let is_alike = |(old, new): (&Cell, &Cell)| {
            let sign = |operand: &Operand| operand.negated;
            let cell_type = |cell: &Cell| cell.instance.as_ref().map(|it| it.cell_type);
            old.function == new.function
                && old.operands.iter().map(sign).eq(new.operands.iter().map(sign))
                && cell_type(old) == cell_type(new)
        };
        if old.cells.iter().zip(&new.cells).all(is_alike) {
            self.clone()
        } else {
            Self { logic_key: Key::default(), reoptimized: None, ..self.clone() }
        }
    }

    fn pending_after(&self, earlier: Module, netlist: &Netlist, matches: &Matches) -> Pending {
        let mut changed =
            if self.is_insertion_into(earlier, netlist) { Vec::new() } else { matches.changed() };
        match &earlier.planning().pending {
            Pending::Cold => return Pending::Cold,
            Pending::Warm(cells) => changed.extend(matches.successors(cells)),
            Pending::Nothing => {}
        }
        changed.sort_unstable();
        changed.dedup();
        match changed.len() {
            0 => Pending::Nothing,
            count if count * COLD_SHARE > netlist.cells.len() => Pending::Cold,
            _ => Pending::Warm(changed.into()),
        }
    }

    /// Whether the edit wrote cells that were planned. Searching again would then only move the
    /// other hints about, under the eyes of someone who is inserting them one by one.
    fn is_insertion_into(&self, earlier: Module, netlist: &Netlist) -> bool {
        let (Some(old_plan), Some(plan)) = (earlier.plan(), self.plan.as_ref()) else {
            return false;
        };
        let (old_written, written) = (earlier.written_cells(), written_cells(&netlist.graph));
        let others = |netlist: &Netlist, written: u64| netlist.cells.len() as u64 - written;
        written > old_written
            && others(netlist, written) == others(earlier.netlist, old_written)
            && written + plan.cells() <= old_written + old_plan.cells()
    }
}

/// The buffers, inverters and splitters in the text.
pub fn written_cells(graph: &Graph) -> u64 {
    graph.cells().filter(|&cell| graph.role(cell) == Role::Buffer).count() as u64
}

/// Keeps the `known` levels where it can, except that a legal graph always gets an empty plan.
fn repair(
    graph: &Graph,
    technology: &Technology,
    known: &IndexVec<CellId, Option<Level>>,
) -> Result<Plan, OptimizeError> {
    let plan = optimize::repair(graph, technology, known);
    if plan.as_ref().is_ok_and(|plan| plan.cells() == 0) {
        return plan;
    }
    let Ok(levels) = legality::check(graph, technology) else { return plan };
    let legal: IndexVec<CellId, _> = levels.into_iter().map(Some).collect();
    optimize::repair(graph, &Technology { max_depth: MaxDepth::Unlimited, ..*technology }, &legal)
}
