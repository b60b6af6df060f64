//! What more clock phases would buy.

use serde::Serialize;

use super::{Engine, Memo, Refusal, Resynthesized, Setback};
use crate::circuit::Graph;
use crate::emit::Figures;
use crate::optimize::{Control, Plan};
use crate::technology::{Settings, Technology};

/// The skips of the paper's tables are 0 to this.
const LAST_SWEPT_SKIP: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct SweepRow {
    #[serde(flatten)]
    pub figures: Figures,
    /// From the inputs to the sampling of the outputs.
    pub latency_cycles: f64,
    /// Of buffers and splitters, against skip 0.
    pub saving_percent: f64,
    /// The buffers and splitters that are left when the chains of skip 0 are merely shortened.
    pub chain_reduction: u64,
    /// With resynthesis: what the old logic costs under this clock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub jj_before: Option<u64>,
}

#[derive(Default)]
pub struct ResynthesizedSweep {
    pub rows: Vec<SweepRow>,
    pub setback: Option<Setback>,
    pub cut_short: bool,
}

impl Engine<'_> {
    /// Optimizes for each skip, under the usual clock for that skip. A stated step holds for each.
    pub fn sweep(self, control: &Control) -> Result<Vec<SweepRow>, Refusal> {
        let mut rows: Vec<SweepRow> = Vec::new();
        let mut unskipped = None;
        for skip in 0..=LAST_SWEPT_SKIP {
            let technology = self.settings.technology.with_skip(skip);
            let done = |rows: u32| rows as f32 / (LAST_SWEPT_SKIP + 1) as f32;
            let run = |technology, share| {
                let engine = Engine { settings: Settings { technology, ..self.settings }, ..self };
                engine.rebuffer(None, &mut Memo::default(), &control.part(share))
            };
            let (logic, skeleton, figures) = run(technology, done(skip)..done(skip + 1))?;
            // Steps and unbalanced ports count whole cycles, so their baseline depends on the phases.
            let is_balanced = technology.balance_inputs && technology.balance_outputs;
            if skip > 0 && (figures.registers > 0 || !is_balanced) {
                let share = done(skip + 1)..done(skip + 1);
                unskipped = Some(run(Technology { skip: 0, ..technology }, share)?.1.plan);
            }
            let baseline = unskipped.get_or_insert_with(|| skeleton.plan.clone());
            let reduced = reduced_cells(&logic.graph, baseline, &skeleton.plan);
            let first = rows.first().map_or(figures, |row| row.figures).buffers_and_splitters;
            rows.push(row(figures, first, reduced));
        }
        Ok(rows)
    }

    /// [`Self::sweep`] with the logic rewritten anew for each clock, which share a time limit.
    pub fn sweep_resynthesized(self, control: &Control) -> Result<ResynthesizedSweep, Refusal> {
        let mut sweep = ResynthesizedSweep::default();
        for skip in 0..=LAST_SWEPT_SKIP {
            let technology = self.settings.technology.with_skip(skip);
            let under = |technology| Settings { technology, ..self.settings };
            let done = |rows: u32| rows as f32 / (LAST_SWEPT_SKIP + 1) as f32;
            let mut share = control.part(done(skip)..done(skip + 1));
            if let Some(left) = control.time_left() {
                share = share.time_limit(left / (LAST_SWEPT_SKIP + 1 - skip));
            }
            let engine = Engine { settings: under(technology), ..self };
            let Resynthesized { after, before, setback, .. } =
                engine.resynthesize(None, None, &share)?;
            let settings = under(Technology { skip: 0, ..technology });
            let (logic, unskipped, _) = Engine { netlist: &after.source, settings, ..self }
                .rebuffer(after.style, &mut Memo::default(), &share.part(1.0..1.0))?;
            let reduced = reduced_cells(&logic.graph, &unskipped.plan, &after.skeleton.plan);
            let first = sweep.rows.first().map_or(after.figures, |row| row.figures);
            let row = row(after.figures, first.buffers_and_splitters, reduced);
            sweep.rows.push(SweepRow { jj_before: before.map(|figures| figures.jj), ..row });
            sweep.setback = sweep.setback.max(setback);
            sweep.cut_short |= after.cut_short;
        }
        Ok(sweep)
    }
}

/// The buffers and splitters of a plan for skip 0 that the clock of `skipping` still needs.
fn reduced_cells(graph: &Graph, unskipped: &Plan, skipping: &Plan) -> u64 {
    graph.repeaters() + unskipped.with_timing(graph, skipping.timing()).added_cells()
}

fn row(figures: Figures, unskipped_cells: u64, chain_reduction: u64) -> SweepRow {
    let Figures { buffers_and_splitters, depth, phases, .. } = figures;
    let saved = unskipped_cells as f64 - buffers_and_splitters as f64;
    SweepRow {
        figures,
        latency_cycles: (100.0 * f64::from(depth + 1) / f64::from(phases)).round() / 100.0,
        saving_percent: (1000.0 * saved / unskipped_cells.max(1) as f64).round() / 10.0,
        chain_reduction,
        jj_before: None,
    }
}
