//! Rewriting the gates themselves for fewer JJ: all at once, or as small suggestions.

use std::sync::Arc;
use std::time::Instant;

use index_vec::IndexVec;

use super::optimize::{Memo, Optimized};
use super::{Engine, Refusal};
use crate::circuit::{CellId, Circuit, Value};
use crate::diagnostic::codes::{DEPTH_TOO_SMALL, STEP_TOO_SMALL};
use crate::elaborate::{Netlist, Stripped};
use crate::emit::{Figures, Style};
use crate::optimize::{Control, Plan};
pub use crate::resynthesize::Setback;
use crate::resynthesize::{self, Rebuilt, Task};

/// The share of a time limit that goes to buffering the logic as it is.
const BASELINE_SHARE: f64 = 0.15;

pub struct Resynthesized {
    /// With the new logic buffered. Its `source` has that logic without buffers, or is the netlist
    /// as given if nothing cheaper was found and proven.
    pub after: Optimized,
    /// For each cell of `after.source`, the cell of the netlist as given that it survives from.
    pub survivors: IndexVec<CellId, Option<CellId>>,
    /// With the old logic buffered. None if that cannot meet the settings, as the new logic does.
    pub before: Option<Figures>,
    pub is_changed: bool,
    /// Why the result is not the last circuit of the search, if it is not.
    pub setback: Option<Setback>,
}

/// A proven rewrite of a few gates.
pub struct Suggestion {
    /// The gate that is computed in another way, or done without.
    pub cell: CellId,
    /// The whole circuit with this one rewrite.
    pub circuit: Circuit,
    /// For each cell of `circuit`, the cell of the netlist that it survives from.
    pub survivors: IndexVec<CellId, Option<CellId>>,
    /// A plan for `circuit` that costs `saving` JJ less than the plan given.
    pub plan: Plan,
    pub saving: u64,
    /// If the gate goes: what its loads read instead.
    pub alias: Option<Value>,
}

impl Engine<'_> {
    /// Rewrites all gates that may be, or `only` those among these cells, and inserts buffers.
    pub fn resynthesize(
        self,
        style: Option<Style>,
        only: Option<&[CellId]>,
        control: &Control,
    ) -> Result<Resynthesized, Refusal> {
        let started = Instant::now();
        let mut brief = control.part(0.0..0.02);
        if let Some(left) = control.time_left() {
            brief = brief.time_limit(left.mul_f64(BASELINE_SHARE));
        }
        let baseline = self.optimize(style, &mut Memo::default(), &brief);
        if let Err(refusal) = &baseline
            && !other_logic_may_help(refusal)
        {
            return Err(refusal.clone());
        }
        let Stripped { netlist: logic, origins } = self.netlist.strip(false);
        let kept = self.kept_cells(only);
        let kept: IndexVec<CellId, bool> =
            origins.iter().map(|old| old.is_none_or(|it| kept[it])).collect();
        let as_instances = style.unwrap_or_else(|| Style::of(self.netlist)) == Style::Cells;
        let Self { library, settings, .. } = self;
        let task = Task { circuit: &logic.circuit, kept: &kept, library, settings, as_instances };
        let found = resynthesize::resynthesize(task, &control.part(0.02..0.97));

        let before = baseline.as_ref().ok().map(|optimized| optimized.figures);
        let mut best = baseline.map(|it| (it, self.netlist.graph.cells().map(Some).collect()));
        if let Some(Rebuilt { circuit, survivors }) = found.best {
            let survivors: IndexVec<CellId, _> = survivors.iter().map(|&it| origins[it?]).collect();
            let netlist = Arc::new(self.netlist.with_circuit(circuit, &survivors));
            let own = Style::of(self.netlist);
            let style = style.or((Style::of(&netlist) != own).then_some(own));
            let engine = Engine { netlist: &netlist, ..self };
            match engine.optimize(style, &mut Memo::default(), &control.part(0.97..1.0)) {
                Ok(after) if before.is_none_or(|before| improves(after.figures, before)) => {
                    best = Ok((after, survivors));
                }
                Err(refusal) if before.is_none() || matches!(refusal, Refusal::Unsound(_)) => {
                    best = Err(of_new_logic(refusal));
                }
                Ok(_) | Err(_) => {}
            }
        }
        let (mut after, survivors) = best?;
        after.time = started.elapsed();
        after.cut_short |= found.hurried || control.stopped();
        let is_changed = !Arc::ptr_eq(&after.source, self.netlist);
        Ok(Resynthesized { after, survivors, before, is_changed, setback: found.setback })
    }

    /// Up to `most` rewrites of at most three gates each, the best first, that touch no gate in
    /// common. `plan` is for the netlist as it is, whose buffers stay. Runs on the calling thread.
    pub fn suggestions(self, plan: &Plan, most: usize, control: &Control) -> Vec<Suggestion> {
        let Self { netlist, library, settings } = self;
        let jj =
            |netlist: &Netlist, plan| Figures::new(netlist, library, &settings.technology, plan).jj;
        let mut kept = self.kept_cells(None);
        // No statement spells out such a gate alone.
        netlist.graph.cells().for_each(|cell| kept[cell] |= netlist.map[cell].implied);
        let as_instances = Style::of(netlist) == Style::Cells;
        let task = Task { circuit: &netlist.circuit, kept: &kept, library, settings, as_instances };
        let before = jj(netlist, plan);
        let mut suggestions = Vec::new();
        for found in resynthesize::suggest(task, plan, most, control) {
            let Rebuilt { circuit, survivors } = found.rebuilt;
            let new = netlist.with_circuit(circuit, &survivors);
            let Figures { jj: after, .. } =
                Figures::new(&new, library, &settings.technology, &found.plan);
            if after < before {
                let (cell, plan, alias, saving) =
                    (found.cell, found.plan, found.alias, before - after);
                suggestions.push(Suggestion {
                    cell,
                    circuit: new.circuit,
                    survivors,
                    plan,
                    saving,
                    alias,
                });
            }
        }
        suggestions.sort_by_key(|suggestion| std::cmp::Reverse(suggestion.saving));
        suggestions
    }

    fn kept_cells(self, only: Option<&[CellId]>) -> IndexVec<CellId, bool> {
        let origins = &self.netlist.map.origins;
        let mut kept: IndexVec<CellId, bool> =
            origins.iter().map(|origin| origin.kept || only.is_some()).collect();
        only.into_iter().flatten().for_each(|&cell| kept[cell] = origins[cell].kept);
        kept
    }
}

fn other_logic_may_help(refusal: &Refusal) -> bool {
    refusal
        .diagnostic()
        .is_some_and(|diagnostic| [DEPTH_TOO_SMALL, STEP_TOO_SMALL].contains(&diagnostic.code))
}

/// It may name gates that the source does not have.
fn of_new_logic(mut refusal: Refusal) -> Refusal {
    if let Refusal::Settings(diagnostic) = &mut refusal {
        diagnostic.message.insert_str(0, "in the best logic that was found, ");
    }
    refusal
}

/// A shorter step counts for more than a saving, but is never bought with JJ.
fn improves(after: Figures, before: Figures) -> bool {
    after.jj <= before.jj && (after.step_cycles, after.jj) < (before.step_cycles, before.jj)
}
