//! Every job that a user can ask for. The command line, the editor and the library all call this.

mod advice;
mod check;
mod optimize;
mod read;
mod refusal;
mod sweep;
pub mod waste;

use std::sync::Arc;

pub use advice::{advice, cell_counts, count};
pub use check::Verdict;
pub use optimize::{Memo, Optimized};
pub use read::{Disk, Files, Loaded, Reading, Request, Unreadable};
pub use refusal::Refusal;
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
