//! Hands a document's views to requests, and tells the client what has changed.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use tokio::sync::watch;
use tower_lsp::lsp_types::notification::{Notification, PublishDiagnostics};
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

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
        let cleared = PublishDiagnosticsParams::new(self.uri.clone(), Vec::new(), None);
        self.editor.notify::<PublishDiagnostics>(cleared);
    }

    /// Sends `params` unless they are stale or equal to the `last` ones sent.
    fn update<N>(&self, sequence: u64, last: &mut Option<N::Params>, params: N::Params)
    where
        N: Notification<Params: Clone + PartialEq>,
    {
        let newest = lock(&self.newest);
        if *newest == Some(sequence) && last.as_ref() != Some(&params) {
            self.editor.notify::<N>(last.insert(params).clone());
        }
    }
}

pub struct Publisher {
    pub outlet: Outlet,
    published: watch::Sender<Published>,
    diagnostics: Option<PublishDiagnosticsParams>,
    status: Option<Status>,
}

impl Publisher {
    pub fn new(outlet: Outlet) -> (Self, watch::Receiver<Published>) {
        let (published, receiver) = watch::channel(Published::default());
        (Self { outlet, published, diagnostics: None, status: None }, receiver)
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

        let diagnostics = ide::diagnostics(&view.snapshot);
        let diagnostics = diagnostics.iter().map(|one| convert::diagnostic(view, one)).collect();
        self.send_diagnostics(sequence, view.version, diagnostics);
        self.send_status(sequence, Status::of(view, percent));
        if let Some(previous) = retired.views.last() {
            self.refresh(previous, view);
        }
        // Freeing a large netlist takes milliseconds, so it comes last.
        drop(retired);
    }

    /// Withdraws all that was shown, when the text could not be analysed.
    pub fn publish_failure(&mut self, sequence: u64, version: i32, reason: String) {
        self.published.send_replace(Published { sequence, views: Vec::new() });
        self.send_diagnostics(sequence, version, Vec::new());
        self.send_status(sequence, Status::blocked(self.outlet.uri.clone(), version, reason));
    }

    fn send_status(&mut self, sequence: u64, status: Status) {
        self.outlet.update::<Status>(sequence, &mut self.status, status);
    }

    fn send_diagnostics(&mut self, sequence: u64, version: i32, diagnostics: Vec<Diagnostic>) {
        let uri = self.outlet.uri.clone();
        let params = PublishDiagnosticsParams::new(uri, diagnostics, Some(version));
        self.outlet.update::<PublishDiagnostics>(sequence, &mut self.diagnostics, params);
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
