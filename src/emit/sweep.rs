//! What more clock phases would buy.

use serde::Serialize;

use super::{Dialect, Figures, Skeleton, Unsound};
use crate::netlist::{Graph, Library, Netlist};
use crate::optimize::{Control, OptimizeError, Plan, optimize};
use crate::technology::{Settings, Technology};

/// The skips of the paper's tables are 0 to this.
pub const LAST_SWEPT_SKIP: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct SweepRow {
    pub skip: u32,
    pub phases: u32,
    pub gates: u64,
    pub buffers: u64,
    pub splitters: u64,
    pub buffers_and_splitters: u64,
    pub jj: u64,
    pub depth: u32,
    /// From the inputs to the sampling of the outputs.
    pub latency_cycles: f64,
    /// Of buffers and splitters, against skip 0.
    pub saving_percent: f64,
    /// The buffers and splitters that are left when the chains of skip 0 are merely shortened.
    pub chain_reduction: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum SweepError {
    #[error(transparent)]
    Optimize(#[from] OptimizeError),
    #[error(transparent)]
    Unsound(#[from] Unsound),
}

/// Optimizes a stripped netlist for each skip, under the usual clock for that skip.
pub fn sweep(
    netlist: &Netlist,
    library: &Library,
    settings: &Settings,
    control: &Control,
) -> Result<Vec<SweepRow>, SweepError> {
    let (graph, dialect) = (&netlist.graph, Dialect::new(netlist, library, None));
    let plan_for = |technology| {
        optimize(graph, &Settings { technology, ..*settings }, control).map(|it| it.plan)
    };
    let unskipped = plan_for(settings.technology.with_skip(0))?;
    let mut rows: Vec<SweepRow> = Vec::new();
    for skip in 0..=LAST_SWEPT_SKIP {
        let technology = settings.technology.with_skip(skip);
        let skipping = (skip > 0).then(|| plan_for(technology)).transpose()?;
        let plan = skipping.as_ref().unwrap_or(&unskipped);
        let figures =
            Figures::rewritten(netlist, &dialect, &Skeleton::new(graph, &technology, plan)?);
        // Unbalanced ports move by whole cycles, so their baseline depends on the number of phases.
        let is_balanced = technology.balance_inputs && technology.balance_outputs;
        let baseline =
            (skip > 0 && !is_balanced).then(|| plan_for(Technology { skip: 0, ..technology }));
        let reduced =
            reduced_cells(graph, baseline.transpose()?.as_ref().unwrap_or(&unskipped), skip);
        let cells = figures.buffers_and_splitters;
        let first = rows.first().map_or(cells, |first| first.buffers_and_splitters);
        rows.push(row(&figures, first, cells - plan.cells() + reduced));
    }
    Ok(rows)
}

/// The cells of a plan for skip 0 that `skip` still needs.
fn reduced_cells(graph: &Graph, plan: &Plan, skip: u32) -> u64 {
    let branches = graph.nets().flat_map(|net| plan.tree(net));
    plan.splitters() + branches.map(|branch| u64::from(branch.buffers / (skip + 1))).sum::<u64>()
}

fn row(figures: &Figures, unskipped_cells: u64, chain_reduction: u64) -> SweepRow {
    let Figures { gates, buffers, splitters, buffers_and_splitters, jj, depth, phases, skip } =
        *figures;
    let saved = unskipped_cells as f64 - buffers_and_splitters as f64;
    SweepRow {
        skip,
        phases,
        gates,
        buffers,
        splitters,
        buffers_and_splitters,
        jj,
        depth,
        latency_cycles: (100.0 * f64::from(depth + 1) / f64::from(phases)).round() / 100.0,
        saving_percent: (1000.0 * saved / unskipped_cells.max(1) as f64).round() / 10.0,
        chain_reduction,
    }
}
