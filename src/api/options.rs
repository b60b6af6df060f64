//! How one run of the optimizer goes.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::emit;
use crate::optimize::Control;

/// How to run [`Design::optimize`](super::Design::optimize).
///
/// A run that is cancelled or out of time still gives a legal result, the best so far.
///
/// ```
/// use std::sync::{Arc, atomic::AtomicBool};
/// use aqfp_lsp::{Design, Options};
///
/// let design = Design::parse("fork.v", "module fork2(input a, output y, z); assign y = a, z = a; endmodule")?;
/// let stop = Arc::new(AtomicBool::new(true));
/// let options = Options::new().cancelled_by(stop).on_progress(|share| eprintln!("{share:.2}"));
/// assert!(design.optimize(&options)?.was_cut_short());
/// # Ok::<(), aqfp_lsp::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Options {
    pub(super) style: Option<emit::Style>,
    pub(super) resynthesizes: bool,
    control: Control,
    time_limit: Option<Duration>,
}

/// How a netlist is written in Verilog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Style {
    /// Gates are `assign` statements, and a `buffer` drives several loads.
    Assign,
    /// Every cell is an instance of the AQFP library, and each output pin drives one load.
    Cells,
    /// The dialect of the paper's program, in which every cell is an instance with its clock.
    Clocked,
}

impl Options {
    /// Runs to the end, and writes in the style of the source.
    pub fn new() -> Self {
        Self::default()
    }

    /// The style bears on the result, since the cell style needs inverters at outputs.
    pub fn style(self, style: Style) -> Self {
        let style = match style {
            Style::Assign => emit::Style::Assign,
            Style::Cells => emit::Style::Cells,
            Style::Clocked => emit::Style::Clocked,
        };
        Self { style: Some(style), ..self }
    }

    /// Rewrites the gates too, like `--resynthesize`. The result is proven equal to the design.
    ///
    /// ```
    /// use aqfp_lsp::{Design, Options, Rules};
    ///
    /// let text = "module m(input a, b, c, output y); wire p = a & b, q = a | b, r = q & c;
    ///     assign y = p | r; endmodule";
    /// let design = Design::parse("m.v", text)?.with_rules(&Rules::new().set("effort", "quick")?);
    /// let optimized = design.optimize(&Options::new().resynthesize(true))?;
    /// assert_eq!(optimized.figures_before().map(|before| before.gates()), Some(4));
    /// assert_eq!(optimized.figures().gates(), 1);
    /// # Ok::<(), aqfp_lsp::Error>(())
    /// ```
    pub fn resynthesize(self, resynthesizes: bool) -> Self {
        Self { resynthesizes, ..self }
    }

    /// Counted from the start of each run.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The run stops soon after any thread sets `flag`.
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { control: self.control.cancelled_by(flag), ..self }
    }

    /// Hears the share of the work that is done, from 0 to 1, on any of the run's threads.
    pub fn on_progress(self, observer: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { control: self.control.on_progress(observer), ..self }
    }

    pub(super) fn start(&self) -> Control {
        self.time_limit.into_iter().fold(self.control.clone(), Control::time_limit)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Options");
        fields.field("style", &self.style).field("time_limit", &self.time_limit);
        fields.field("resynthesizes", &self.resynthesizes).finish_non_exhaustive()
    }
}
