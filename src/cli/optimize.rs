//! `aqfp optimize`

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use serde::Serialize;

use super::input::DesignArguments;
use super::output::{self, Destination};
use super::search::Search;
use super::{Failure, overwrite, report};
use crate::emit::{Extras, Figures, Style, WholeNetlist, WriteError};
use crate::engine::{Engine, Loaded, Memo, Optimized, Resynthesized, count};
use crate::syntax::Format;
use crate::technology::{Effort, Method};

#[derive(Args)]
pub struct Arguments {
    /// Where to write the netlist; may be the input, and - is standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// How to write gates [default: as the input does]
    #[arg(long, value_parser = PossibleValuesParser::new(["assign", "cells", "clocked"]).map(style))]
    style: Option<Style>,
    /// Also write a self-checking test bench for Icarus Verilog; implies --style clocked
    #[arg(long, value_name = "FILE", requires = "output", value_hint = ValueHint::FilePath)]
    testbench: Option<PathBuf>,
    /// Also rewrite the gates for the fewest JJ, and prove that the function is the same
    #[arg(long)]
    resynthesize: bool,
    /// Give every cell an aqfp_level attribute, which also pins it
    #[arg(long)]
    levels: bool,
    /// Leave out the modules that define the library cells
    #[arg(long)]
    no_cell_definitions: bool,
    /// Print the figures as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    design: DesignArguments,
    #[command(flatten)]
    search: Search,
}

#[derive(Serialize)]
struct Report {
    file: String,
    module: String,
    #[serde(flatten)]
    figures: Figures,
    lower_bound: u64,
    optimal: bool,
    method: Method,
    effort: Effort,
    seconds: f64,
    cut_short: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    ilp_proven_optimal: Option<bool>,
    #[serde(flatten)]
    resynthesis: Option<Resynthesis>,
}

/// The figures are those of the old logic with its buffers, unless it cannot meet the settings.
#[derive(Clone, Copy, Serialize)]
struct Resynthesis {
    jj_before: Option<u64>,
    gates_before: Option<u64>,
    depth_before: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step_cycles_before: Option<u32>,
    logic_changed: bool,
    /// The result is an earlier circuit than the search ended with.
    fell_back: bool,
}

impl Arguments {
    pub fn run(mut self) -> Result<(), Failure> {
        self.design.may_change_clocks = true;
        let testbench = self.testbench.as_deref().map(destination).transpose()?;
        if testbench.is_some() && *self.style.get_or_insert(Style::Clocked) != Style::Clocked {
            return Err(Failure::Message("`--testbench` needs `--style clocked`".into()));
        }
        let destination = self.output.as_deref().map(destination).transpose()?;
        let loaded = self.design.load()?;
        destination.iter().try_for_each(|destination| overwrite::check(destination, &loaded))?;
        if let Some((testbench, netlist)) = testbench.as_ref().zip(destination.as_ref()) {
            overwrite::check_testbench(testbench, netlist, &loaded)?;
        }

        let (optimized, resynthesis) = self.optimize(&loaded)?;
        let report = Report::new(&loaded, &optimized, resynthesis);
        tracing::info!(cells = report.figures.buffers_and_splitters, report.seconds, "optimized");

        if let Some(destination) = &destination {
            let extras = Extras { levels: self.levels, definitions: !self.no_cell_definitions };
            let whole = loaded.text_of(&optimized, extras);
            write(whole, destination, testbench.as_ref())?;
        }
        let text =
            if self.json { output::json(&report) } else { report.table(&loaded, &optimized) };
        if [destination, testbench].contains(&Some(Destination::StandardOutput)) {
            report::line(&text);
            return Ok(());
        }
        output::print(&text)
    }

    fn optimize(&self, loaded: &Loaded) -> Result<(Optimized, Option<Resynthesis>), Failure> {
        if !self.resynthesize {
            let memo = &mut Memo::default();
            let optimize = |engine: Engine, control: &_| engine.optimize(self.style, memo, control);
            return Ok((self.search.run(loaded, optimize)?, None));
        }
        let Resynthesized { after, before, is_changed, setback, .. } = self
            .search
            .run(loaded, |engine, control| engine.resynthesize(self.style, None, control))?;
        setback.inspect(|setback| report::note(&setback.to_string()));
        let resynthesis = Resynthesis {
            jj_before: before.map(|figures| figures.jj),
            gates_before: before.map(|figures| figures.gates),
            depth_before: before.map(|figures| figures.depth),
            step_cycles_before: before.and_then(|figures| figures.step_cycles),
            logic_changed: is_changed,
            fell_back: setback.is_some(),
        };
        Ok((after, Some(resynthesis)))
    }
}

impl Report {
    fn new(loaded: &Loaded, optimized: &Optimized, resynthesis: Option<Resynthesis>) -> Self {
        let Optimized { figures, lower_bound, .. } = *optimized;
        Self {
            file: loaded.path().display().to_string(),
            module: loaded.netlist().name.to_string(),
            figures,
            lower_bound,
            optimal: figures.buffers_and_splitters == lower_bound,
            method: loaded.settings.method,
            effort: loaded.settings.effort,
            seconds: optimized.time.as_micros() as f64 / 1e6,
            cut_short: optimized.cut_short,
            ilp_proven_optimal: optimized.proven_levels,
            resynthesis,
        }
    }

    fn table(&self, loaded: &Loaded, optimized: &Optimized) -> String {
        let Figures {
            gates,
            buffers,
            splitters,
            buffers_and_splitters,
            jj,
            depth,
            phases,
            skip,
            registers,
            step_cycles,
        } = self.figures;
        let graph = &optimized.logic.graph;
        let before = loaded.netlist().graph.repeaters();
        let pinned = graph.cells().filter(|&cell| graph.pinned(cell).is_some()).count();
        let ilp =
            |proven| if proven { "proven optimal for their trees" } else { "not proven optimal" };
        let changed = self.resynthesis.filter(|it| it.logic_changed);
        let beside = |now: u64, was: fn(Resynthesis) -> Option<u64>| match changed.and_then(was) {
            Some(was) => format!("{now} ({was} before)"),
            None => now.to_string(),
        };
        let logic = match changed {
            Some(_) => "resynthesized, and proven equal to the source",
            None => "unchanged: none cheaper was found and proven",
        };
        let of_logic = if changed.is_some() { ", for the new logic" } else { "" };
        let rows = [
            self.resynthesis.map(|_| ("logic", logic.to_owned())),
            Some(("gates", beside(gates, |it| it.gates_before))),
            (registers > 0).then(|| ("registers", registers.to_string())),
            Some((
                "buffers and splitters",
                format!("{buffers_and_splitters} ({buffers} + {splitters})"),
            )),
            (before > 0).then(|| ("in the input", before.to_string())),
            Some(("lower bound", self.bound_text() + of_logic)),
            Some(("Josephson junctions", beside(jj, |it| it.jj_before))),
            Some(("depth", beside(depth.into(), |it| it.depth_before.map(u64::from)))),
            step_cycles.map(|cycles| {
                let was = changed.and_then(|it| it.step_cycles_before);
                let was = was.map(|was| format!("; {} before", count(was.into(), "cycle")));
                let (levels, was) = (cycles * phases, was.unwrap_or_default());
                ("step", format!("{} ({levels} levels{was})", count(cycles.into(), "cycle")))
            }),
            (pinned > 0).then(|| ("kept by aqfp_level", pinned.to_string())),
            Some(("method", self.method_text())),
            self.ilp_proven_optimal.map(|proven| ("ILP levels", ilp(proven).to_owned())),
        ];
        let rows = rows.into_iter().flatten().map(|(name, value)| format!("\n  {name:<23}{value}"));
        let title = format!("{}: {} with {phases} phases, skip {skip}", self.file, self.module);
        title + &rows.collect::<String>()
    }

    fn bound_text(&self) -> String {
        let (cells, bound) = (self.figures.buffers_and_splitters, self.lower_bound);
        if self.optimal {
            return format!("{bound} (optimal)");
        }
        let gap = (1000.0 * (cells as f64 - bound as f64) / cells as f64).ceil() / 10.0;
        format!("{bound} (at most {gap:.1}% more could be saved)")
    }

    fn method_text(&self) -> String {
        let Self { method, effort, seconds, .. } = self;
        let effort =
            if *method == Method::Default { format!(", {effort} effort") } else { String::new() };
        let limit = if self.cut_short { ", stopped by the time limit" } else { "" };
        format!("{method}{effort}, {seconds:.2} s{limit}")
    }
}

/// Writes nothing unless all of it can be made.
fn write(
    whole: Result<WholeNetlist, WriteError>,
    netlist: &Destination,
    testbench: Option<&Destination>,
) -> Result<(), Failure> {
    let failure = |error: WriteError| Failure::Message(error.to_string());
    let whole = whole.map_err(failure)?;
    let text = testbench.map(|_| whole.testbench()).transpose().map_err(failure)?;
    netlist.write(|out| whole.write(out))?;
    if let Some((destination, text)) = testbench.zip(text) {
        destination.write(|out| out.write_all(text.as_bytes()))?;
    }
    whole.notes().iter().for_each(|note| report::note(note));
    Ok(())
}

fn destination(path: &Path) -> Result<Destination, Failure> {
    match Format::of_path(path) {
        None | Some(Format::Verilog) => Destination::new(path),
        Some(_) => Err(Failure::Message(format!(
            "the result is Verilog, which does not suit the name {}; end it in `.v`",
            path.display()
        ))),
    }
}

fn style(name: String) -> Style {
    match name.as_str() {
        "cells" => Style::Cells,
        "clocked" => Style::Clocked,
        _ => Style::Assign,
    }
}
