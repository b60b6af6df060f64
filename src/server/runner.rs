//! Runs one job of the optimizer in the background.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use super::editor::Progress;
use super::event::Event;
use super::{Editor, STACK_BYTES, fault};
use crate::ide::{Finding, Job, JobKey};
use crate::optimize::Control;

/// The run after an edit is mostly over before a progress indicator could be read.
const WARM_PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PERCENT_STEP: u32 = 5;
/// Threads are started whenever a document needs work, so their number is kept small.
const MOST_THREADS: usize = 8;

/// A job in progress. Dropping it cancels the job.
pub struct Run {
    pub key: JobKey,
    percent: u32,
    progress: Option<Progress>,
    threads: Option<ThreadPool>,
    _cancellation: Cancellation,
}

impl Run {
    pub fn start(
        job: Job,
        spare: Option<ThreadPool>,
        editor: &Editor,
        events: &mpsc::Sender<Event>,
    ) -> Self {
        let key = job.key();
        let delay = if job.is_warm() { WARM_PROGRESS_DELAY } else { Duration::ZERO };
        let progress = job.title().map(|title| editor.progress(title, delay));
        let cancellation = Cancellation::default();
        let control = reporting(&key, events).giving_way().cancelled_by(cancellation.flag());
        let (editor, found, cancelled) = (editor.clone(), events.clone(), cancellation.flag());
        let own = key.clone();
        let work = move || {
            let finding = panic::catch_unwind(AssertUnwindSafe(|| {
                #[cfg(debug_assertions)]
                fault::inject("optimizer");
                job.run(&control)
            }));
            let finding = finding.unwrap_or_else(|panic| {
                fault::report(&editor, "the optimizer", &*panic);
                Finding::Nothing
            });
            // What a cancelled run found is legal, but must not pass for its last word.
            if !cancelled.load(Ordering::Relaxed) {
                let _ = found.send(Event::Found(own, finding));
            }
        };
        let threads = spare.map_or_else(threads, Ok);
        match &threads {
            Ok(threads) => threads.spawn(work),
            Err(error) => {
                tracing::error!("cannot start the optimizer: {error}");
                let _ = events.send(Event::Found(key.clone(), Finding::Nothing));
            }
        }
        Self { key, percent: 0, progress, threads: threads.ok(), _cancellation: cancellation }
    }

    /// Gives its threads, which are free once the job has noticed.
    pub fn cancel(self) -> Option<ThreadPool> {
        self.threads
    }

    pub fn percent(&self) -> u32 {
        self.percent
    }

    pub fn set_percent(&mut self, percent: u32) {
        self.percent = percent;
        if let Some(progress) = &self.progress {
            progress.set_percent(percent);
        }
    }
}

/// Tells a worker to stop when dropped, which is all that cancelling does to a handler.
#[derive(Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

impl Drop for Cancellation {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A pool for the optimizer, which leaves a core to the editor and to requests.
pub fn threads() -> Result<ThreadPool, ThreadPoolBuildError> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    ThreadPoolBuilder::new()
        .num_threads((cores - 1).clamp(1, MOST_THREADS))
        .thread_name(|_| "optimizer".to_owned())
        .stack_size(STACK_BYTES)
        .start_handler(|_| lower_priority())
        .build()
}

/// Lets a request take the core amid a pass that does not give way. A lower priority still would
/// starve the optimizer on a busy machine. Only on Linux has each thread a priority of its own.
pub fn lower_priority() {
    #[cfg(target_os = "linux")]
    if let Err(error) = rustix::process::nice(10) {
        tracing::debug!("a background thread keeps its priority: {error}");
    }
}

/// In steps that are worth a message.
pub fn percent(done: f32) -> u32 {
    (done * 100.0) as u32 / PERCENT_STEP * PERCENT_STEP
}

/// Sends progress and each better plan to the analyzer, which may be gone by then.
fn reporting(key: &JobKey, events: &mpsc::Sender<Event>) -> Control {
    let (progress, plans, reported) = (events.clone(), events.clone(), AtomicU32::new(0));
    let (key, own) = (key.clone(), key.clone());
    Control::default()
        .on_progress(move |done| {
            let percent = percent(done);
            if reported.fetch_max(percent, Ordering::Relaxed) < percent {
                let _ = progress.send(Event::Progress(own.clone(), percent));
            }
        })
        .on_plan(move |plan| {
            let _ = plans.send(Event::Found(key.clone(), Finding::Interim(plan.clone())));
        })
}
