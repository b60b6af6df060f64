//! The thread of one document: analyses its newest text and keeps the optimizer at work on it.
//!
//! Edits that arrive during an analysis are taken together afterwards, so nothing ever sleeps.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::encoding::Encoding;
use super::event::{Event, Input};
use super::publisher::Publisher;
use super::runner::Run;
use super::workspace::{Surroundings, Workspace};
use super::{Editor, STACK_BYTES, View, fault};
use crate::ide::{Finding, Job, JobKey, Snapshot};
use crate::sources::Lines;
use crate::syntax::Format;

/// How often the other files are looked at, of which a client need not tell.
const LOOK_SPACING: Duration = Duration::from_millis(500);
/// How long an index that is being updated is waited for: after a message about another file, and
/// with no message. An edit waits for none.
const TOLD_PATIENCE: Duration = Duration::from_millis(200);
const IDLE_PATIENCE: Duration = Duration::from_millis(10);
/// News from amid the optimizer's work waits for this many times what publishing last took, lest
/// a file of hundreds of modules be published once for each.
const INTERIM_SPACING: u32 = 8;

pub fn spawn(
    format: Format,
    publisher: Publisher,
    workspace: Arc<Workspace>,
) -> mpsc::Sender<Event> {
    let (sender, events) = mpsc::channel();
    let analyzer = Analyzer {
        format,
        editor: publisher.outlet.editor.clone(),
        workspace,
        seen: None,
        next_look: Instant::now(),
        publisher,
        sender: sender.clone(),
        input: None,
        view: None,
        run: None,
        next_interim: Instant::now(),
    };
    let thread = thread::Builder::new().name("analyzer".to_owned()).stack_size(STACK_BYTES);
    if let Err(error) = thread.spawn(move || analyzer.serve(&events)) {
        tracing::error!("cannot start an analyzer: {error}");
    }
    sender
}

struct Analyzer {
    format: Format,
    editor: Editor,
    workspace: Arc<Workspace>,
    /// What the last analysis read besides the document.
    seen: Option<Arc<Surroundings>>,
    next_look: Instant,
    publisher: Publisher,
    sender: mpsc::Sender<Event>,
    input: Option<Input>,
    /// None before the first analysis and after one that panicked.
    view: Option<View>,
    run: Option<Run>,
    next_interim: Instant,
}

impl Analyzer {
    fn serve(mut self, events: &mpsc::Receiver<Event>) {
        loop {
            let first = events.recv_timeout(LOOK_SPACING).ok();
            let batch: Vec<Event> = first.into_iter().chain(events.try_iter()).collect();
            if batch.iter().any(|event| matches!(event, Event::Close)) {
                return;
            }
            if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| self.step(batch))) {
                (self.view, self.run) = (None, None);
                let reason = fault::report(&self.editor, "the analysis", &*panic);
                if let Some(input) = &self.input {
                    self.publisher.publish_failure(input.sequence, input.version, reason);
                }
            }
        }
    }

    fn step(&mut self, batch: Vec<Event>) {
        let is_idle = batch.is_empty();
        let has_input = batch.iter().any(|event| matches!(event, Event::Input(_)));
        let mut is_outdated = false;
        for event in batch {
            match event {
                Event::Input(input) => is_outdated |= self.accept(input),
                Event::Progress(key, percent) => self.advance(key, percent),
                Event::Found(key, finding) => self.learn(key, finding),
                Event::Close => {}
            }
        }
        if has_input || Instant::now() >= self.next_look {
            let patience = match (is_outdated, has_input) {
                (true, _) => Duration::ZERO,
                (false, true) => TOLD_PATIENCE,
                (false, false) => IDLE_PATIENCE,
            };
            self.next_look = Instant::now() + LOOK_SPACING;
            let mut surroundings =
                self.workspace.around(Some(&self.publisher.outlet.uri), patience);
            surroundings.is_idle = !has_input;
            is_outdated = is_outdated || self.has_changed(&surroundings);
            if is_outdated {
                self.analyse(surroundings);
            }
        }
        let job = self.view.as_ref().and_then(|view| view.snapshot.next_job());
        let (old, new) = (self.run.as_ref().map(|run| run.key.clone()), job.as_ref().map(Job::key));
        let threads = self.run.take_if(|_| old != new).and_then(Run::cancel);
        let is_interim =
            old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| old.is_same_task(new));
        let has_news = !is_idle && (!is_interim || Instant::now() >= self.next_interim);
        if is_outdated || has_input || has_news {
            self.publish();
        }
        // After publishing, and on the threads of the last run, so that a core is left for requests.
        if let Some(job) = job.filter(|_| old != new) {
            self.run = Some(Run::start(job, threads, &self.editor, &self.sender));
        }
    }

    /// Returns whether `input` needs an analysis.
    fn accept(&mut self, input: Input) -> bool {
        let is_same = |old: &Input| {
            (old.version, old.settings) == (input.version, input.settings) && old.text == input.text
        };
        let is_analysed = self.view.is_some() && self.input.as_ref().is_some_and(is_same);
        self.input = Some(input);
        !is_analysed
    }

    fn advance(&mut self, key: JobKey, percent: u32) {
        if let Some(run) = self.run.as_mut().filter(|run| run.key == key) {
            run.set_percent(percent);
        }
    }

    fn learn(&mut self, key: JobKey, finding: Finding) {
        let Some(view) = &mut self.view else { return };
        if let Some(snapshot) = view.snapshot.with_finding(key, finding) {
            (view.snapshot, view.revision) = (snapshot, Publisher::next_revision());
        }
    }

    fn has_changed(&self, surroundings: &Surroundings) -> bool {
        self.seen.as_ref().is_some_and(|seen| surroundings.differs_from(seen))
            || self.view.as_ref().is_some_and(|view| !view.snapshot.has_current_parts(surroundings))
    }

    fn analyse(&mut self, surroundings: Surroundings) {
        let seen = self.seen.insert(surroundings.into()).clone();
        let surroundings = &*seen;
        let Some(input) = &self.input else { return };
        #[cfg(debug_assertions)]
        fault::inject("analysis");
        let environment = surroundings.environment(input.settings);
        let previous = self.view.as_ref().map(|view| &view.snapshot);
        let snapshot = Snapshot::new(
            String::from(&input.text),
            self.format,
            environment,
            surroundings,
            previous,
        );
        let others = snapshot.sources().files()[1..].iter();
        let others = others.map(|file| surroundings.identify(&file.path)).collect();
        let client = self.editor.capabilities();
        self.view = Some(View {
            uri: self.publisher.outlet.uri.clone(),
            version: input.version,
            revision: Publisher::next_revision(),
            lines: Arc::new(Lines::new(snapshot.text(), Encoding::of(&client).unit())),
            others,
            seen,
            snapshot,
            client,
        });
    }

    fn publish(&mut self) {
        let (Some(input), Some(view)) = (&self.input, &self.view) else { return };
        let started = Instant::now();
        let percent = self.run.as_ref().map_or(0, Run::percent);
        self.publisher.publish(input.sequence, view, percent);
        self.next_interim = Instant::now() + started.elapsed() * INTERIM_SPACING;
    }
}
