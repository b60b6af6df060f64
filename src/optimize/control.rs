//! How a caller watches and stops a run.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Plan;

type Observer<T> = Option<Arc<dyn Fn(&T) + Send + Sync>>;

/// The default runs to the end, unobserved.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Option<Arc<AtomicBool>>,
    deadline: Option<Instant>,
    on_progress: Observer<f32>,
    on_plan: Observer<Plan>,
    gives_way: bool,
}

impl Control {
    pub fn cancelled_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Counted from now.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(limit), ..self }
    }

    /// Hears the share of the work that is done, from 0 to 1.
    pub fn on_progress(self, observer: impl Fn(f32) + Send + Sync + 'static) -> Self {
        Self { on_progress: Some(Arc::new(move |share| observer(*share))), ..self }
    }

    /// Hears of the best plan so far, a few times in each run.
    pub fn on_plan(self, observer: impl Fn(&Plan) + Send + Sync + 'static) -> Self {
        Self { on_plan: Some(Arc::new(observer)), ..self }
    }

    /// For one run among several: its progress covers `share` of the whole, and its plans go unheard.
    pub fn part(&self, share: Range<f32>) -> Self {
        let whole = self.clone();
        let scale = move |done| share.start + done * (share.end - share.start);
        Self { on_plan: None, ..self.clone() }
            .on_progress(move |done| whole.report_progress(scale(done)))
    }

    /// Has the run offer its core to other threads several times in each millisecond.
    pub fn giving_way(self) -> Self {
        Self { gives_way: true, ..self }
    }

    pub fn stopped(&self) -> bool {
        if self.gives_way {
            std::thread::yield_now();
        }
        self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.time_left() == Some(Duration::ZERO)
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn report_progress(&self, share: f32) {
        if let Some(observer) = &self.on_progress {
            observer(&share);
        }
    }

    pub(super) fn report_plan(&self, plan: impl FnOnce() -> Plan) {
        if let Some(observer) = self.on_plan.as_ref().filter(|_| !self.stopped()) {
            observer(&plan());
        }
    }
}

/// An allowance of work, in steps of some nanoseconds. Unlike a clock, it makes results repeat.
pub struct Budget<'a> {
    control: &'a Control,
    allowed: u64,
    spent: u64,
    next_look: u64,
    stopped: bool,
}

impl<'a> Budget<'a> {
    /// Steps between two looks at the control: well under a millisecond.
    const LOOK_INTERVAL: u64 = 4_000;

    pub fn new(control: &'a Control, allowed: u64) -> Self {
        Self { control, allowed, spent: 0, next_look: 0, stopped: false }
    }

    /// Records work. False once the caller has stopped the run.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.spent += steps as u64;
        if self.spent >= self.next_look {
            self.next_look = self.spent + Self::LOOK_INTERVAL;
            self.stopped = self.control.stopped();
        }
        !self.stopped
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn allowed(&self) -> u64 {
        self.allowed
    }

    pub fn exhausted(&self) -> bool {
        self.stopped || self.spent >= self.allowed
    }
}
