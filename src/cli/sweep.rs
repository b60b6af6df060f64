//! `aqfp sweep`

use std::time::Instant;

use clap::Args;
use serde::Serialize;

use super::input::DesignArguments;
use super::planning::{Search, refusal, refuse_wide_splitters};
use super::{Failure, output, report};
use crate::emit::{LAST_SWEPT_SKIP, Style, SweepError, SweepRow, sweep};

#[derive(Args)]
pub struct Arguments {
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
    pub fn run(self) -> Result<(), Failure> {
        let loaded = self.design.load()?;
        let netlist = loaded.netlist().strip(Style::of(loaded.netlist()) == Style::Cells).netlist;
        refuse_wide_splitters(&loaded, &netlist)?;
        let started = Instant::now();
        let run = |control: &_| sweep(&netlist, &loaded.library, &loaded.settings, control);
        let rows =
            self.search.watch(&loaded, LAST_SWEPT_SKIP + 1, run)?.map_err(|error| match error {
                SweepError::Optimize(error) => refusal(&error, &loaded, &netlist),
                SweepError::Unsound(error) => error.into(),
            })?;
        let report = Report {
            file: loaded.path().display().to_string(),
            module: &netlist.name,
            rows: &rows,
            current_skip: loaded.settings.technology.skip,
            cut_short: self.search.is_out_of_time(started.elapsed()),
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
        "JJ",
        "depth",
        "cycles",
        "chain reduction",
    ];
    let cells = |row: &SweepRow| {
        [
            row.skip.to_string(),
            row.phases.to_string(),
            row.buffers_and_splitters.to_string(),
            format!("{:.1}%", row.saving_percent),
            row.jj.to_string(),
            row.depth.to_string(),
            format!("{:.2}", row.latency_cycles),
            row.chain_reduction.to_string(),
        ]
    };
    let lines: Vec<_> =
        [header.map(String::from)].into_iter().chain(rows.iter().map(cells)).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].len()).max().unwrap_or(0);
    let aligned = |line: &[String; 8]| {
        let cells =
            line.iter().enumerate().map(|(column, cell)| format!("{cell:>0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ")
    };
    lines.iter().map(aligned).collect::<Vec<_>>().join("\n")
}
