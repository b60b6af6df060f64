//! Hands a document's views to requests, and tells the client what has changed.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use tokio::sync::watch;
use tower_lsp::lsp_types::Url;

use super::board::Report;
use super::editor::Shown;
use super::status::Status;
use super::{Editor, View, convert, lock};
use crate::ide;

/// Plans kept for one text, so that an action resolves to the plan that its title spoke of.
const KEPT_REVISIONS: usize = 8;

#[derive(Default)]
pub struct Published {
    /// The input that the views answer.
    pub sequence: u64,
    /// Oldest first, all of one text and settings. Empty if the analysis panicked.
    pub views: Vec<View>,
}

/// A document's notifications, which are dropped once it has changed again or is closed.
#[derive(Clone)]
pub struct Outlet {
    pub uri: Url,
    pub editor: Editor,
    /// The sequence number of the newest input; none once closed.
    newest: Arc<Mutex<Option<u64>>>,
}

impl Outlet {
    pub fn new(uri: Url, editor: Editor) -> Self {
        Self { uri, editor, newest: Arc::default() }
    }

    pub fn expect(&self, sequence: u64) {
        *lock(&self.newest) = Some(sequence);
    }

    pub fn close(&self) {
        *lock(&self.newest) = None;
        self.editor.report(&self.uri, Report::new());
    }

    /// Runs `send` unless the input is stale. Returns whether it ran.
    fn while_current(&self, sequence: u64, send: impl FnOnce()) -> bool {
        let newest = lock(&self.newest);
        if *newest == Some(sequence) {
            send();
        }
        *newest == Some(sequence)
    }
}

pub struct Publisher {
    pub outlet: Outlet,
    published: watch::Sender<Published>,
    /// The revision whose diagnostics and status were last sent, and the progress in that.
    sent: Option<(u64, u32)>,
    status: Option<Status>,
}

impl Publisher {
    pub fn new(outlet: Outlet) -> (Self, watch::Receiver<Published>) {
        let (published, receiver) = watch::channel(Published::default());
        (Self { outlet, published, sent: None, status: None }, receiver)
    }

    pub fn next_revision() -> u64 {
        static COUNT: AtomicU64 = AtomicU64::new(1);
        COUNT.fetch_add(1, Ordering::Relaxed)
    }

    /// Lets requests read `view`, and sends its diagnostics and status.
    pub fn publish(&mut self, sequence: u64, view: &View, percent: u32) {
        let mut views = self.published.borrow().views.clone();
        views.retain(|kept| {
            kept.revision != view.revision && kept.snapshot.reads_as(&view.snapshot)
        });
        views.drain(..views.len().saturating_sub(KEPT_REVISIONS - 1));
        views.push(view.clone());
        let retired = self.published.send_replace(Published { sequence, views });

        if self.sent.is_none_or(|(revision, _)| revision != view.revision) {
            self.send_report(sequence, report(view));
        }
        if self.sent != Some((view.revision, percent)) {
            let is_sent = self.send_status(sequence, Status::of(view, percent));
            self.sent = is_sent.then_some((view.revision, percent));
        }
        if let Some(previous) = retired.views.last() {
            self.refresh(previous, view);
        }
        // Freeing a large netlist takes milliseconds, so it comes last.
        drop(retired);
    }

    /// Withdraws all that was shown, when the text could not be analysed.
    pub fn publish_failure(&mut self, sequence: u64, version: i32, reason: String) {
        self.published.send_replace(Published { sequence, views: Vec::new() });
        self.send_report(sequence, [(self.outlet.uri.clone(), (Some(version), Vec::new()))].into());
        self.send_status(sequence, Status::blocked(self.outlet.uri.clone(), version, reason));
    }

    /// Returns whether the client has it now.
    fn send_status(&mut self, sequence: u64, status: Status) -> bool {
        self.outlet.while_current(sequence, || {
            if self.status.as_ref() != Some(&status) {
                self.outlet.editor.notify::<Status>(self.status.insert(status).clone());
            }
        })
    }

    fn send_report(&self, sequence: u64, report: Report) {
        self.outlet.while_current(sequence, || self.outlet.editor.report(&self.outlet.uri, report));
    }

    /// After an edit a client asks again for hints and tokens by itself, but not always for lenses.
    fn refresh(&self, previous: &View, view: &View) {
        if previous.revision == view.revision {
            return;
        }
        self.outlet.editor.refresh(Shown::Lenses);
        if previous.version != view.version {
            return;
        }
        if !previous.snapshot.has_plans_of(&view.snapshot) {
            self.outlet.editor.refresh(Shown::Hints);
        }
        if !previous.snapshot.reads_as(&view.snapshot) {
            self.outlet.editor.refresh(Shown::Tokens);
        }
    }
}

fn report(view: &View) -> Report {
    let mut report = Report::from([(view.uri.clone(), (Some(view.version), Vec::new()))]);
    for diagnostic in ide::diagnostics(&view.snapshot) {
        if let Some((uri, version)) = view.file(diagnostic.span) {
            let (_, diagnostics) = report.entry(uri.clone()).or_insert((version, Vec::new()));
            diagnostics.push(convert::diagnostic(view, &diagnostic));
        }
    }
    report
}
