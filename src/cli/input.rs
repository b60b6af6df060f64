//! From the files named on the command line to a netlist and its settings.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::flags::SettingFlags;
use super::{Failure, report};
use crate::engine::{Disk, Loaded, Reading, Request, Unreadable};

#[derive(Args, Clone)]
pub struct DesignArguments {
    /// Verilog, BLIF, BENCH or AIGER; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The module to flatten [default: the one that no other instantiates]
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    #[command(flatten)]
    pub settings: SettingFlags,
}

impl DesignArguments {
    /// Reads the files as one design, and prints its diagnostics.
    pub fn load(&self) -> Result<Loaded, Failure> {
        let reading = self.read().inspect_err(report::unreadable).map_err(|_| Failure::Reported)?;
        report::diagnostics(&reading.sources, &reading.design.diagnostics);
        reading.loaded().ok_or(Failure::Netlist)
    }

    pub fn read(&self) -> Result<Reading, Unreadable> {
        Request { paths: self.files.clone(), top: self.top.clone(), flags: self.settings.0 }
            .read(&Disk)
    }
}
