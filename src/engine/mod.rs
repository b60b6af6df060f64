//! Every job that a user can ask for. The command line, the editor and the library all call this.

mod advice;
mod check;
mod equivalence;
mod files;
mod optimize;
mod pairing;
mod read;
mod refusal;
mod resynthesize;
mod setup;
mod split;
mod sweep;
pub mod waste;

use std::sync::Arc;

pub use advice::{advice, cell_counts, count, planned_cells};
pub use check::Verdict;
pub use equivalence::{Comparison, Difference, Finding};
pub use files::{Disk, Files, Unreadable};
pub use optimize::{Memo, Optimized};
pub use pairing::PairedBy;
pub use read::{Loaded, Reading, Request};
pub use refusal::Refusal;
pub use resynthesize::{Resynthesized, Setback, Suggestion};
pub use setup::Setup;
pub use sweep::SweepRow;

use crate::circuit::Library;
use crate::elaborate::Netlist;
use crate::technology::Settings;

/// One flattened module under the settings in force. Its methods are the jobs.
#[derive(Clone, Copy)]
pub struct Engine<'a> {
    pub netlist: &'a Arc<Netlist>,
    pub library: &'a Library,
    pub settings: Settings,
}
