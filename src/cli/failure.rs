//! The ways in which a command fails, and the exit code of each.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use super::report;

#[derive(Debug)]
pub enum Failure {
    /// A fault in the netlist, already reported.
    Netlist,
    /// A usage, settings or I/O error, already reported.
    Reported,
    /// A usage, settings or I/O error.
    Message(String),
    /// Whoever read our output has all that they want.
    ClosedPipe,
}

impl Failure {
    pub fn writing(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Message(format!("cannot write {}: {error}", path.display())),
        }
    }

    pub fn exit(self) -> ExitCode {
        match self {
            Self::ClosedPipe => ExitCode::SUCCESS,
            Self::Netlist => ExitCode::from(1),
            Self::Reported => ExitCode::from(2),
            Self::Message(message) => {
                report::error(&message);
                ExitCode::from(2)
            }
        }
    }
}
