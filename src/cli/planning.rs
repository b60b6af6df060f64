//! Running the optimizer, with a progress bar on a terminal.

use std::time::Duration;

use clap::Args;
use index_vec::IndexVec;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::input::Loaded;
use super::{Failure, report};
use crate::emit::explain;
use crate::netlist::{CellId, Graph, Netlist, legality};
use crate::optimize::{Control, OptimizeError, Outcome, Plan, optimize, repair};
use crate::technology::{Level, MaxDepth, Method, Technology};

const BAR_STEPS: u64 = 1000;

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// Assign levels by the exact integer program (with --method paper or chain-reduction)
    #[arg(long)]
    ilp: bool,
    /// Stop after this long, with the best result so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
}

impl Search {
    /// The plan for `netlist`, which is the loaded one or that stripped.
    pub fn run(&self, loaded: &Loaded, netlist: &Netlist) -> Result<Outcome, Failure> {
        refuse_wide_splitters(loaded, netlist)?;
        let outcome =
            self.watch(loaded, 1, |control| optimize(&netlist.graph, &loaded.settings, control))?;
        outcome.map_err(|error| refusal(&error, loaded, netlist))
    }

    /// The plan for the netlist as it is written. A legal one needs no search, however large.
    pub fn complete(&self, loaded: &Loaded) -> Result<Plan, Failure> {
        let (netlist, technology) = (loaded.netlist(), &loaded.settings.technology);
        match legality::check(&netlist.graph, technology) {
            Ok(levels) => empty_plan(&netlist.graph, technology, &levels)
                .map_err(|error| refusal(&error, loaded, netlist)),
            Err(_) => Ok(self.run(loaded, netlist)?.plan),
        }
    }

    pub fn is_out_of_time(&self, spent: Duration) -> bool {
        self.time_limit.is_some_and(|limit| spent >= limit)
    }

    /// The same search, with what is left of its time.
    pub fn after(&self, spent: Duration) -> Self {
        Self { time_limit: self.time_limit.map(|limit| limit.saturating_sub(spent)), ..*self }
    }

    /// Gives `work` a control that is good for `runs` runs of the optimizer.
    pub fn watch<T>(
        &self,
        loaded: &Loaded,
        runs: u32,
        work: impl FnOnce(&Control) -> T,
    ) -> Result<T, Failure> {
        if self.ilp && loaded.settings.method == Method::Default {
            let message = "`--ilp` needs `--method paper` or `--method chain-reduction`";
            return Err(Failure::Message(message.into()));
        }
        let bar = progress_bar(runs);
        let observed = bar.clone();
        let control = Control::default()
            .integer_levels(self.ilp)
            .on_progress(move |share| advance(&observed, share));
        let result = work(&self.time_limit.into_iter().fold(control, Control::time_limit));
        bar.finish_and_clear();
        Ok(result)
    }
}

/// The plan of a graph that is legal at `levels`, even if it is deeper than it could be.
pub fn empty_plan(
    graph: &Graph,
    technology: &Technology,
    levels: &IndexVec<CellId, Level>,
) -> Result<Plan, OptimizeError> {
    let known: IndexVec<CellId, _> = levels.iter().copied().map(Some).collect();
    repair(graph, &Technology { max_depth: MaxDepth::Unlimited, ..*technology }, &known)
}

/// Fails on a splitter that is too wide and has to stay, as a pinned one does.
pub fn refuse_wide_splitters(loaded: &Loaded, netlist: &Netlist) -> Result<(), Failure> {
    let technology = &loaded.settings.technology;
    legality::check_splitters(&netlist.graph, technology).map_err(|violation| {
        report::diagnostics(&loaded.sources, &[violation.diagnostic(netlist, technology)]);
        Failure::Netlist
    })
}

/// Prints why there is no plan.
pub fn refusal(error: &OptimizeError, loaded: &Loaded, netlist: &Netlist) -> Failure {
    report::diagnostics(&loaded.sources, &[explain(error, netlist)]);
    match error {
        OptimizeError::PinTooLow { .. } => Failure::Netlist,
        _ => Failure::Reported,
    }
}

/// Draws nothing unless standard error is a terminal.
fn progress_bar(runs: u32) -> ProgressBar {
    let style = ProgressStyle::with_template("optimizing {wide_bar} {percent:>3}% {elapsed}");
    let bar = ProgressBar::new(u64::from(runs) * BAR_STEPS)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// A share far below the last one is the start of the next run.
fn advance(bar: &ProgressBar, share: f32) {
    let step = ((share * BAR_STEPS as f32) as u64).min(BAR_STEPS - 1);
    let (run, last_step) = (bar.position() / BAR_STEPS, bar.position() % BAR_STEPS);
    let is_next_run =
        step + BAR_STEPS / 4 < last_step && Some((run + 1) * BAR_STEPS) < bar.length();
    bar.set_position(bar.position().max((run + u64::from(is_next_run)) * BAR_STEPS + step));
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}
