//! The command line, a file per command.

use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(name = "aqfp", version, about)]
struct Arguments {}

/// Runs the `aqfp` command with the arguments of this process.
pub fn run() -> ExitCode {
    Arguments::parse();
    ExitCode::SUCCESS
}
