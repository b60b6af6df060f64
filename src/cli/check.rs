//! `aqfp check`

use clap::Args;
use serde::Serialize;

use super::input::DesignArguments;
use super::report::{self, JsonDiagnostic};
use super::{Failure, output};
use crate::emit::Figures;
use crate::engine::{Disk, Reading, Unreadable, Verdict};

#[derive(Args)]
pub struct Arguments {
    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    design: DesignArguments,
}

/// What is unknown for an illegal or unreadable file is null.
#[derive(Default, Serialize)]
struct Report {
    file: String,
    module: Option<String>,
    legal: bool,
    gates: Option<u64>,
    buffers: Option<u64>,
    splitters: Option<u64>,
    buffers_and_splitters: Option<u64>,
    jj: Option<u64>,
    depth: Option<u32>,
    phases: Option<u32>,
    skip: Option<u32>,
    registers: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step_cycles: Option<u32>,
    diagnostics: Vec<JsonDiagnostic>,
}

impl Arguments {
    pub fn run(self) -> Result<(), Failure> {
        let (mut all_read, mut all_legal) = (true, true);
        for request in self.design.request().split(&Disk) {
            let printed = match request.read(&Disk) {
                Ok(reading) => {
                    let verdict = reading.check();
                    all_legal &= verdict.legal;
                    self.print_verdict(&reading, &verdict)
                }
                Err(error) => {
                    all_read = false;
                    self.print_unreadable(request.paths[0].display().to_string(), error)
                }
            };
            // The exit code is the verdict, so the rest is judged even if nobody reads on.
            if !matches!(printed, Err(Failure::ClosedPipe)) {
                printed?;
            }
        }
        match (all_read, all_legal) {
            (false, _) => Err(Failure::Reported),
            (true, false) => Err(Failure::Netlist),
            (true, true) => Ok(()),
        }
    }

    fn print_verdict(&self, reading: &Reading, verdict: &Verdict) -> Result<(), Failure> {
        if self.json {
            return output::print(&output::json(&Report::new(reading, verdict)));
        }
        report::diagnostics(&reading.sources, &verdict.diagnostics);
        let (path, technology) = (reading.path().display(), &reading.settings.technology);
        let clock = format!("with {} phases, skip {}", technology.phases, technology.skip);
        output::print(&match verdict.figures {
            Some(figures @ Figures { gates, buffers_and_splitters, jj, depth, .. })
                if verdict.legal =>
            {
                let registers = figures.step_cycles.map_or(String::new(), |cycles| {
                    format!(", registers {}, step_cycles {cycles}", figures.registers)
                });
                format!(
                    "{path}: legal {clock} (gates {gates}, buffers and splitters \
                 {buffers_and_splitters}, JJ {jj}, depth {depth}{registers})"
                )
            }
            Some(_) => format!("{path}: not legal {clock}"),
            None => format!("{path}: has errors"),
        })
    }

    fn print_unreadable(&self, file: String, error: Unreadable) -> Result<(), Failure> {
        report::unreadable(&error);
        if !self.json {
            return Ok(());
        }
        let diagnostics = match error {
            Unreadable::Message(message) => vec![JsonDiagnostic::unreadable(message)],
            Unreadable::Settings(sources, errors) => JsonDiagnostic::list(&sources, &errors),
        };
        output::print(&output::json(&Report { file, diagnostics, ..Report::default() }))
    }
}

impl Report {
    fn new(reading: &Reading, verdict: &Verdict) -> Self {
        let (figures, technology) = (verdict.figures, &reading.settings.technology);
        Self {
            file: reading.path().display().to_string(),
            module: reading.design.top_netlist().map(|netlist| netlist.name.to_string()),
            legal: verdict.legal,
            gates: figures.map(|it| it.gates),
            buffers: figures.map(|it| it.buffers),
            splitters: figures.map(|it| it.splitters),
            buffers_and_splitters: figures.map(|it| it.buffers_and_splitters),
            jj: figures.map(|it| it.jj),
            depth: figures.filter(|_| verdict.legal).map(|it| it.depth),
            phases: Some(technology.phases),
            skip: Some(technology.skip),
            registers: figures.map(|it| it.registers),
            step_cycles: figures.and_then(|it| it.step_cycles),
            diagnostics: JsonDiagnostic::list(&reading.sources, &verdict.diagnostics),
        }
    }
}
