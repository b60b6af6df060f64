//! From the files named on the command line to a netlist and its settings.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::flags::SettingFlags;
use super::{Failure, report};
use crate::engine::{Disk, Loaded, Reading, Request, Unreadable};
use crate::technology::Define;

#[derive(Args, Clone)]
pub struct DesignArguments {
    /// Verilog, BLIF, BENCH, PLA or AIGER, and their libraries; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The module to flatten [default: the one that no other instantiates]
    #[arg(long, value_name = "MODULE")]
    pub top: Option<String>,
    /// A folder to search for included files
    #[arg(short = 'I', long = "include-dir", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_dirs: Vec<PathBuf>,
    /// Define a Verilog macro
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    pub defines: Vec<Define>,
    /// A Liberty, genlib or Verilog file that defines cells
    #[arg(long = "library", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub libraries: Vec<PathBuf>,
    #[command(flatten)]
    pub settings: SettingFlags,
    #[arg(skip)]
    pub may_change_clocks: bool,
}

impl DesignArguments {
    /// Reads the files as one design, and prints its diagnostics.
    pub fn load(&self) -> Result<Loaded, Failure> {
        let reading = self.read().inspect_err(report::unreadable).map_err(|_| Failure::Reported)?;
        report::diagnostics(&reading.sources, &reading.design.diagnostics);
        reading.loaded().ok_or(Failure::Netlist)
    }

    pub fn read(&self) -> Result<Reading, Unreadable> {
        self.request().read(&Disk)
    }

    pub fn request(&self) -> Request {
        let Self { files, top, include_dirs, defines, libraries, settings, may_change_clocks } =
            self.clone();
        Request {
            paths: files,
            top,
            flags: settings.0,
            include_dirs,
            defines,
            libraries,
            may_change_clocks,
        }
    }
}
