//! `aqfp sweep`

use clap::Args;
use serde::Serialize;

use super::input::DesignArguments;
use super::search::Search;
use super::{Failure, output, report};
use crate::engine::SweepRow;
use crate::technology::StepCycles;

#[derive(Args)]
pub struct Arguments {
    /// Rewrite the gates for the fewest JJ under each clock
    #[arg(long)]
    resynthesize: bool,
    /// Print the table as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    design: DesignArguments,
    #[command(flatten)]
    search: Search,
}

#[derive(Serialize)]
struct Report<'a> {
    file: String,
    module: &'a str,
    rows: &'a [SweepRow],
    current_skip: u32,
    cut_short: bool,
}

impl Arguments {
    pub fn run(mut self) -> Result<(), Failure> {
        // The step that a file states is for its own clock.
        self.design.settings.0.step_cycles.get_or_insert(StepCycles::Least);
        let loaded = self.design.load()?;
        let (rows, cut_short, setback) = self.search.run(&loaded, |engine, control| {
            if !self.resynthesize {
                return Ok((engine.sweep(control)?, control.stopped(), None));
            }
            engine.sweep_resynthesized(control).map(|it| (it.rows, it.cut_short, it.setback))
        })?;
        setback.inspect(|setback| report::note(&setback.to_string()));
        let report = Report {
            file: loaded.path().display().to_string(),
            module: &loaded.netlist().name,
            rows: &rows,
            current_skip: loaded.settings.technology.skip,
            cut_short,
        };
        if report.cut_short && !self.json {
            report::note("the time limit stopped the search, so the later rows may be poor");
        }
        output::print(&if self.json { output::json(&report) } else { table(&rows) })
    }
}

fn table(rows: &[SweepRow]) -> String {
    let header = [
        "skip",
        "phases",
        "buffers+splitters",
        "saving",
        "JJ before",
        "JJ",
        "depth",
        "cycles",
        "step cycles",
        "chain reduction",
    ];
    let cells = |row: &SweepRow| {
        [
            row.figures.skip.to_string(),
            row.figures.phases.to_string(),
            row.figures.buffers_and_splitters.to_string(),
            format!("{:.1}%", row.saving_percent),
            row.jj_before.map_or("-".into(), |jj| jj.to_string()),
            row.figures.jj.to_string(),
            row.figures.depth.to_string(),
            format!("{:.2}", row.latency_cycles),
            row.figures.step_cycles.unwrap_or_default().to_string(),
            row.chain_reduction.to_string(),
        ]
    };
    let lines: Vec<_> =
        [header.map(String::from)].into_iter().chain(rows.iter().map(cells)).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let has_step = rows.iter().any(|row| row.figures.step_cycles.is_some());
    let is_shown = |title: &str| match title {
        "step cycles" => has_step,
        "JJ before" => rows.iter().any(|row| row.jj_before.is_some()),
        _ => true,
    };
    let columns = || (0..header.len()).filter(|&it| is_shown(header[it]));
    let aligned = |line: &[String; 10]| {
        let cells = columns().map(|column| format!("{:>1$}", line[column], width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    lines.iter().map(aligned).collect::<Vec<_>>().join("\n")
}
