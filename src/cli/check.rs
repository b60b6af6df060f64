//! `aqfp check`

use clap::Args;
use index_vec::IndexVec;
use serde::Serialize;

use super::input::{DesignArguments, Reading, Unreadable};
use super::planning::empty_plan;
use super::report::{self, JsonDiagnostic};
use super::{Failure, output};
use crate::diagnostic::Diagnostic;
use crate::emit::{Figures, explain};
use crate::ide::diagnostics::of_plan;
use crate::netlist::{CellId, Netlist, legality};
use crate::optimize::{Control, optimize};
use crate::technology::{Effort, Level, Method, Settings};

/// A larger netlist gets only its verdict, since finding the cells that it lacks takes a search.
const MOST_CELLS_ADVISED: usize = 100_000;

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
    diagnostics: Vec<JsonDiagnostic>,
}

struct Verdict {
    legal: bool,
    /// None if the netlist could not be read. Its depth counts only if it is legal.
    figures: Option<Figures>,
    diagnostics: Vec<Diagnostic>,
}

impl Arguments {
    pub fn run(self) -> Result<(), Failure> {
        let files_per_design = if self.design.top.is_some() { self.design.files.len() } else { 1 };
        let (mut all_read, mut all_legal) = (true, true);
        for files in self.design.files.chunks(files_per_design) {
            let design = DesignArguments { files: files.to_vec(), ..self.design.clone() };
            let printed = match design.read() {
                Ok(reading) => {
                    let verdict = judge(&reading);
                    all_legal &= verdict.legal;
                    self.print_verdict(&reading, &verdict)
                }
                Err(error) => {
                    all_read = false;
                    self.print_unreadable(files[0].display().to_string(), error)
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
            Some(Figures { gates, buffers_and_splitters, jj, depth, .. }) if verdict.legal => {
                format!(
                    "{path}: legal {clock} (gates {gates}, buffers and splitters \
                 {buffers_and_splitters}, JJ {jj}, depth {depth})"
                )
            }
            Some(_) => format!("{path}: not legal {clock}"),
            None => format!("{path}: has errors"),
        })
    }

    fn print_unreadable(&self, file: String, error: Unreadable) -> Result<(), Failure> {
        error.print();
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

fn judge(reading: &Reading) -> Verdict {
    let mut diagnostics = reading.design.diagnostics.clone();
    let Some(netlist) = reading.netlist() else {
        return Verdict { legal: false, figures: None, diagnostics };
    };
    let technology = &reading.settings.technology;
    let levels = legality::check(&netlist.graph, technology);
    let depth = levels.as_ref().map_or(0, |levels| legality::depth(&netlist.graph, levels));
    let figures = Figures::as_written(netlist, &reading.library, technology, depth);
    diagnostics.extend(levels.as_ref().err().map(|it| it.diagnostic(netlist, technology)));
    if netlist.graph.cells().len() <= MOST_CELLS_ADVISED {
        diagnostics.extend(advice(netlist, &reading.settings, levels.as_ref().ok()));
    }
    Verdict { legal: levels.is_ok(), figures: Some(figures), diagnostics }
}

/// What the editor says once it has a plan, or why no plan would mend the netlist.
fn advice(
    netlist: &Netlist,
    settings: &Settings,
    levels: Option<&IndexVec<CellId, Level>>,
) -> Vec<Diagnostic> {
    let (graph, technology) = (&netlist.graph, &settings.technology);
    let quick = Settings { effort: Effort::Quick, method: Method::Default, ..*settings };
    let plan = match levels {
        Some(levels) => empty_plan(graph, technology, levels),
        None => optimize(graph, &quick, &Control::default()).map(|outcome| outcome.plan),
    };
    plan.map_or_else(
        |error| vec![explain(&error, netlist)],
        |plan| of_plan(netlist, technology, &plan),
    )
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
            diagnostics: JsonDiagnostic::list(&reading.sources, &verdict.diagnostics),
        }
    }
}
