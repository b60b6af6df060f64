//! Running the optimizer, with a progress bar on a terminal.

use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Failure, report};
use crate::engine::{Engine, Loaded, Refusal};
use crate::optimize::Control;
use crate::technology::Method;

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
    /// Runs `job` within the time limit, and prints why it was refused if it was.
    pub fn run<T>(
        &self,
        loaded: &Loaded,
        job: impl FnOnce(Engine, &Control) -> Result<T, Refusal>,
    ) -> Result<T, Failure> {
        let mut engine = loaded.engine();
        engine.settings.integer_levels = self.ilp;
        if self.ilp && engine.settings.method == Method::Default {
            let message = "`--ilp` needs `--method paper` or `--method chain-reduction`";
            return Err(Failure::Message(message.into()));
        }
        let bar = progress_bar();
        let shown = bar.clone();
        let control = Control::default().on_progress(move |share| {
            shown.set_position(shown.position().max((share * BAR_STEPS as f32) as u64));
        });
        let result = job(engine, &self.time_limit.into_iter().fold(control, Control::time_limit));
        bar.finish_and_clear();
        result.map_err(|refusal| {
            report::diagnostics(&loaded.sources, refusal.diagnostic().cloned().as_slice());
            match refusal {
                Refusal::Netlist(_) => Failure::Netlist,
                Refusal::Settings(_) => Failure::Reported,
                Refusal::Unsound(error) => Failure::Message(error.to_string()),
            }
        })
    }
}

/// Draws nothing unless standard error is a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("optimizing {wide_bar} {percent:>3}% {elapsed}");
    let bar = ProgressBar::new(BAR_STEPS)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, 0 or more")
}
