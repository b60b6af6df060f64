//! What is known of one module's plan, as a state machine.
//!
//! ```text
//! Cold | Warm  ->  Bounding  ->  Reoptimizing  ->  Suggesting  ->  Done          Refused
//! ```
//!
//! Each stage on the left is owed one job, whose finding leads to the next. An edit leads back to
//! the first stage whose result it spoils.

use std::sync::Arc;

use index_vec::IndexVec;

use super::carry::Matches;
use crate::circuit::{CellId, Graph};
use crate::diagnostic::Diagnostic;
use crate::engine::{Engine, Memo, Refusal, Suggestion};
use crate::optimize::Plan;

/// An edit that changes more than one cell in this many is planned from scratch.
const COLD_SHARE: usize = 4;

#[derive(Clone, Default)]
pub(super) struct Planning {
    pub stage: Stage,
    pub identity: Identity,
    pub plan: Option<Arc<Plan>>,
    /// How long the last search took.
    pub seconds: Option<f64>,
    pub lower_bound: Option<u64>,
    pub reoptimized: Option<Reoptimized>,
    pub rewrites: Arc<[Rewrite]>,
    pub memo: Memo,
}

#[derive(Clone, Default)]
pub(super) enum Stage {
    /// The plan is legal, and is owed a search from scratch.
    #[default]
    Cold,
    /// It is owed a search from these cells, which changed since it last settled.
    Warm(Arc<[CellId]>),
    Bounding,
    /// What would replacing the written cells save?
    Reoptimizing,
    /// Would other gates be cheaper? It stays here while nobody wants to know.
    Suggesting,
    Done,
    /// No insertion can make the module legal, although its text is sound.
    Refused(Diagnostic),
}

/// Equal only to its own copies. It outlasts every edit that leaves the present job of use.
#[derive(Clone, Debug, Default)]
pub(super) struct Identity(Arc<()>);

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The plan for a module's logic with its written buffers and splitters taken out.
#[derive(Clone)]
pub struct Reoptimized {
    /// For the stripped netlist, which keeps the inverters at its outputs in the cell style.
    pub plan: Arc<Plan>,
    /// The buffers and splitters of the result.
    pub cells: u64,
}

/// A small rewrite that has been tried out.
pub struct Rewrite {
    pub suggestion: Suggestion,
    /// In JJ.
    pub saving: u64,
    /// The graph of the rewritten text, and the plan for it that saves so much.
    pub outcome: (Graph, Arc<Plan>),
}

pub enum Finding {
    /// A better plan from a search that goes on.
    Interim(Plan),
    Settled {
        plan: Arc<Plan>,
        seconds: f64,
        memo: Memo,
    },
    LowerBound(u64, Memo),
    Reoptimized(Reoptimized, Memo),
    Rewrites(Vec<Rewrite>),
    /// The job failed, and is not to be tried again.
    Nothing,
}

impl Planning {
    /// A legal plan at once, as near as can be to that of the `earlier` state of this module.
    pub fn new(new: Engine, earlier: Option<(Engine, &Self)>, has_same_ids: bool) -> Self {
        let earlier = earlier.filter(|(old, _)| old.settings.technology == new.settings.technology);
        let Some((old, earlier @ Self { plan: Some(old_plan), .. })) = earlier else {
            let unknown: IndexVec<CellId, _> = new.netlist.graph.cells().map(|_| None).collect();
            return Self::starting_from(new, new.repair(&unknown));
        };
        let may_go_on = old.settings == new.settings && earlier.fault().is_none();
        if may_go_on && old.netlist.graph == new.netlist.graph {
            return earlier.clone().for_same_graph(old, new);
        }
        let find = if has_same_ids { Matches::by_id } else { Matches::new };
        let matches = find(old.netlist, new.netlist);
        let known = matches.levels(old_plan);
        // At another step, every loop is another length.
        let is_same_step =
            |plan: &Plan| plan.timing().step_cycles() == old_plan.timing().step_cycles();
        // Going back to the written clocks would undo the search, and cost more than was saved.
        let ignores_clocks = may_go_on && is_clocked_removal(old, new, &matches);
        let kept = ignores_clocks.then(|| new.repair_off_clocks(&known).ok()).flatten();
        let plan = kept.filter(is_same_step).map_or_else(|| new.repair(&known), Ok);
        let mut planning = Self::starting_from(new, plan);
        if may_go_on && planning.plan.as_deref().is_none_or(is_same_step) {
            planning.memo = earlier.memo.clone();
            let mut outcomes = earlier.rewrites.iter().map(|rewrite| &rewrite.outcome);
            if let Some((_, plan)) = outcomes.find(|(graph, _)| *graph == new.netlist.graph) {
                planning.take_if_cheaper(plan.clone());
            }
            if let (Stage::Cold, Some(plan)) = (&planning.stage, &planning.plan) {
                let is_insertion = is_insertion((old, old_plan), (new, plan));
                let changed = if is_insertion { Vec::new() } else { matches.changed() };
                planning.stage = earlier.stage.after_edit(changed, &matches);
            }
        }
        planning
    }

    pub fn is_searching(&self) -> bool {
        matches!(self.stage, Stage::Cold | Stage::Warm(_))
    }

    pub fn fault(&self) -> Option<&Diagnostic> {
        if let Stage::Refused(fault) = &self.stage { Some(fault) } else { None }
    }

    /// Takes in what the job of the present stage found. Returns whether anything changed.
    pub fn learn(&mut self, finding: Finding, has_written_cells: bool) -> bool {
        match finding {
            Finding::Interim(plan) => {
                return self.is_searching() && self.take_if_cheaper(plan.into());
            }
            Finding::Settled { plan, seconds, memo } => {
                self.take_if_cheaper(plan);
                (self.seconds, self.memo) = (Some(seconds), memo);
            }
            Finding::LowerBound(bound, memo) => (self.lower_bound, self.memo) = (Some(bound), memo),
            Finding::Reoptimized(found, memo) => {
                (self.reoptimized, self.memo) = (Some(found), memo)
            }
            Finding::Rewrites(rewrites) => self.rewrites = rewrites.into(),
            Finding::Nothing => {}
        }
        self.stage = match self.stage {
            Stage::Cold | Stage::Warm(_) => Stage::Bounding,
            Stage::Bounding if has_written_cells => Stage::Reoptimizing,
            Stage::Bounding | Stage::Reoptimizing => Stage::Suggesting,
            Stage::Suggesting => Stage::Done,
            Stage::Done | Stage::Refused(_) => return false,
        };
        true
    }

    /// A plan that is merely as good would move hints for nothing. All are for one step.
    fn take_if_cheaper(&mut self, plan: Arc<Plan>) -> bool {
        let is_cheaper =
            self.plan.as_ref().is_none_or(|shown| plan.added_cells() < shown.added_cells());
        if is_cheaper {
            self.plan = Some(plan);
        }
        is_cheaper
    }

    fn starting_from(engine: Engine, plan: Result<Plan, Refusal>) -> Self {
        let refusal = plan.as_ref().err().cloned().or(engine.refuse_wide_splitters().err());
        let stage = match (refusal.as_ref().and_then(|it| it.diagnostic()), &plan) {
            (Some(fault), _) => Stage::Refused(fault.clone()),
            // Nothing is cheaper than an empty plan.
            (None, Ok(plan)) if plan.added_cells() == 0 => Stage::Bounding,
            // A search from scratch would move cells off their written clocks for nothing.
            (None, Ok(plan)) if engine.netlist.graph.clocks().is_some() => {
                let graph = &engine.netlist.graph;
                let unfinished = graph.nets().filter(|&net| plan.tree_cells(net) > 0);
                Stage::Warm(unfinished.map(|net| graph.driver(net)).collect())
            }
            (None, _) => Stage::Cold,
        };
        Self { stage, plan: plan.ok().map(Arc::new), ..Self::default() }
    }

    /// Signs, cell types and `keep` bear only on re-optimizing and on rewrites.
    fn for_same_graph(self, old: Engine, new: Engine) -> Self {
        let [before, after] =
            [old, new].map(|it| it.netlist.map.origins.iter().map(|it| (it.kept, it.implied)));
        let is_spoilt = matches!(self.stage, Stage::Reoptimizing | Stage::Suggesting | Stage::Done)
            && (old.netlist.cells != new.netlist.cells || before.ne(after));
        if !is_spoilt {
            return self;
        }
        let has_written_cells = new.netlist.graph.repeaters() > 0;
        Self {
            stage: if has_written_cells { Stage::Reoptimizing } else { Stage::Suggesting },
            identity: Identity::default(),
            reoptimized: None,
            rewrites: Arc::default(),
            ..self
        }
    }
}

impl Stage {
    fn after_edit(&self, mut changed: Vec<CellId>, matches: &Matches) -> Self {
        match self {
            Self::Cold | Self::Refused(_) => return Self::Cold,
            Self::Warm(cells) => changed.extend(matches.successors(cells)),
            Self::Bounding | Self::Reoptimizing | Self::Suggesting | Self::Done => {}
        }
        changed.sort_unstable();
        changed.dedup();
        match changed.len() {
            0 => Self::Bounding,
            count if count * COLD_SHARE > matches.earlier.len() => Self::Cold,
            _ => Self::Warm(changed.into()),
        }
    }
}

/// Whether an edit wrote cells that were planned. Searching again would then only move the other
/// hints about, under the eyes of someone who is inserting them one by one.
fn is_insertion(old: (Engine, &Plan), new: (Engine, &Plan)) -> bool {
    let [old, new] = [old, new].map(|(Engine { netlist, .. }, plan)| {
        let written = netlist.graph.repeaters();
        (written, netlist.cells.len() as u64 - written, written + plan.added_cells())
    });
    let ((old_written, old_others, old_total), (written, others, total)) = (old, new);
    written > old_written && others == old_others && total <= old_total
}

/// Whether an edit took cells out of a clocked netlist, and left the others on their clocks.
fn is_clocked_removal(old: Engine, new: Engine, matches: &Matches) -> bool {
    let (before, after) = (&old.netlist.graph, &new.netlist.graph);
    let stays =
        |it: CellId| matches.earlier[it].is_some_and(|old| before.phase(old) == after.phase(it));
    after.clocks().is_some()
        && new.netlist.cells.len() < old.netlist.cells.len()
        && after.cells().all(stays)
}
