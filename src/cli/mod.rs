//! The command line, a file per command.

mod check;
mod draw;
mod equiv;
mod failure;
mod flags;
mod input;
mod levels;
mod optimize;
mod output;
mod overwrite;
mod report;
mod search;
mod sweep;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;
use tracing::level_filters::LevelFilter;

use self::failure::Failure;
use crate::technology::Project;

#[derive(Parser)]
#[command(name = "aqfp", version, about, max_term_width = 100)]
#[command(
    after_help = "Exit codes: 0 success, 1 a fault in the netlist, 2 a usage, settings or I/O error."
)]
enum Command {
    /// Replace a netlist's buffers and splitters with the fewest found, and print its figures
    Optimize(optimize::Arguments),
    /// Judge each file as it is written; with --top, the files are one design
    Check(check::Arguments),
    /// Prove that two designs compute the same, or show an input on which they differ
    Equiv(equiv::Arguments),
    /// Print each cell's kind, level and phase as CSV, with the cells that are still missing
    Levels(levels::Arguments),
    /// Compare clock schemes: skips 0 to 4, beside chain reduction
    Sweep(sweep::Arguments),
    /// Draw the schematic as SVG, with the cells that are still missing as ghosts
    Draw(draw::Arguments),
    /// Serve the Language Server Protocol on standard input and output
    Lsp {
        /// Accepted because some editors pass it; it is the only transport
        #[arg(long)]
        stdio: bool,
    },
    /// Print the JSON schema of aqfp.toml
    Schema,
    /// Print a shell's completion script
    Completions { shell: Shell },
}

/// Runs the `aqfp` command with the arguments of this process.
pub fn run() -> ExitCode {
    let command = Command::parse();
    start_logging();
    let result = match command {
        Command::Optimize(arguments) => arguments.run(),
        Command::Check(arguments) => arguments.run(),
        Command::Equiv(arguments) => arguments.run(),
        Command::Levels(arguments) => arguments.run(),
        Command::Sweep(arguments) => arguments.run(),
        Command::Draw(arguments) => arguments.run(),
        Command::Lsp { .. } => return crate::server::serve(),
        Command::Schema => output::print(&format!("{:#}", Project::schema())),
        Command::Completions { shell } => print_completions(shell),
    };
    result.map_or_else(Failure::exit, |()| ExitCode::SUCCESS)
}

/// Standard output carries results or LSP, so logs go to standard error.
fn start_logging() {
    let level = std::env::var("AQFP_LOG").ok().and_then(|level| level.parse().ok());
    tracing_subscriber::fmt()
        .with_max_level(level.unwrap_or(LevelFilter::WARN))
        .with_timer(tracing_subscriber::fmt::time::uptime())
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
}

fn print_completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics when a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "aqfp", &mut script);
    output::Destination::StandardOutput.write(|out| out.write_all(&script))
}
