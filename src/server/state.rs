//! The server's state, and the ways for a request to read it.

use std::any::Any;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Position, TextDocumentPositionParams, Url};

use super::document::Document;
use super::workspace::{Surroundings, Workspace};
use super::{Editor, View, convert, lock, output};
use crate::ide::HintKinds;
use crate::ide::Preferences;

/// How long a request waits for the index: one that must see every file, and one amid typing.
pub const THOROUGH: Duration = Duration::from_secs(30);
pub const HASTY: Duration = Duration::from_millis(20);

/// Its locks are held for moments, and never across an `.await`.
pub struct Backend {
    pub editor: Editor,
    pub workspace: Arc<Workspace>,
    pub documents: Mutex<FxHashMap<Url, Document>>,
    /// The initialization options.
    pub options: Mutex<Value>,
    pub settings: Mutex<Preferences>,
    pub hints: Mutex<HintKinds>,
}

impl Backend {
    pub fn new(editor: Editor) -> Self {
        Self {
            workspace: Arc::new(Workspace::new(editor.clone())),
            editor,
            documents: Mutex::default(),
            options: Mutex::default(),
            settings: Mutex::default(),
            hints: Mutex::default(),
        }
    }

    /// Has every document but `changed` look at the other files again.
    pub fn tell_others(&self, changed: Option<&Url>) {
        let mut documents = lock(&self.documents);
        let others = documents.iter_mut().filter(|(uri, _)| Some(*uri) != changed);
        others.for_each(|(_, document)| document.submit());
    }

    pub fn files_changed(&self) {
        self.workspace.files_changed();
        self.tell_others(None);
    }

    /// The newest text of a document, once it is analysed, with the best plan so far.
    pub async fn view(&self, uri: &Url) -> Result<View> {
        let view = lock(&self.documents).get(uri).map(Document::view);
        view.ok_or_else(|| convert::refusal(format!("{uri} is not open")))?.await
    }

    /// A view of each open document.
    pub async fn views(&self) -> Vec<View> {
        let views: Vec<_> = lock(&self.documents).values().map(Document::view).collect();
        let mut views: Vec<View> =
            futures_util::future::join_all(views).await.into_iter().flatten().collect();
        views.sort_by(|one, other| one.uri.cmp(&other.uri));
        views
    }

    /// The view that had this revision, unless its text or settings have changed since.
    pub fn revision(&self, revision: u64) -> Option<View> {
        lock(&self.documents).values().find_map(|document| document.revision(revision))
    }

    /// Answers from the newest text of a document.
    pub async fn read<T: Send + 'static>(
        &self,
        uri: Url,
        handler: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.read_view(self.view(&uri).await?, handler).await
    }

    /// Like [`Self::read`], for a request at a position.
    pub async fn read_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        handler: impl FnOnce(&View, Position) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.read(at.text_document.uri, move |view| handler(view, at.position)).await
    }

    /// Like [`Self::read_at`], for a request that may look into other files.
    pub async fn read_around<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        patience: Duration,
        handler: impl FnOnce(&View, Position, &Surroundings) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let workspace = self.workspace.clone();
        self.read_at(at, move |view, position| {
            handler(view, position, &workspace.around(Some(&view.uri), patience))
        })
        .await
    }

    /// Like [`Self::read`], for results of many thousand items, which the worker serializes.
    pub async fn read_large<T: Serialize, Unsent>(
        &self,
        uri: Url,
        handler: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<Option<Unsent>> {
        let serialize =
            |view: &View| serde_json::to_vec(&handler(view)?).map_err(|_| Error::internal_error());
        output::answer_with(self.read(uri, serialize).await?);
        Ok(None)
    }

    /// Answers from the very text and plan that an earlier answer was made from.
    pub async fn read_revision<T: Send + 'static>(
        &self,
        uri: Url,
        revision: u64,
        handler: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        // Settings that have just changed retire the revision only once they are analysed.
        self.view(&uri).await?;
        self.read_view(self.revision(revision).ok_or_else(outdated)?, handler).await
    }

    async fn read_view<T: Send + 'static>(
        &self,
        view: View,
        handler: impl FnOnce(&View) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (uri, version) = (view.uri.clone(), view.version);
        let answer = self.run(move || handler(&view)).await;
        self.check_version(&uri, version).and(answer)
    }

    /// Positions in a text that is gone would be misplaced, or make Neovim raise an error.
    pub fn check_version(&self, uri: &Url, version: i32) -> Result<()> {
        let is_current = lock(&self.documents).get(uri).map(Document::version) == Some(version);
        if is_current { Ok(()) } else { Err(outdated()) }
    }

    /// Runs `work` on a worker. A panic in it becomes one of the calling handler.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let answer = on_worker(Box::new(|| Box::new(work()))).await?;
        *answer.downcast().expect("it is what `work` returned")
    }
}

type Answer = Box<dyn Any + Send>;

/// Not generic, or tokio's task would be compiled once for each handler.
async fn on_worker(work: Box<dyn FnOnce() -> Answer + Send>) -> Result<Answer> {
    let done = tokio::task::spawn_blocking(|| {
        #[cfg(debug_assertions)]
        super::fault::inject("request");
        work()
    });
    done.await.map_err(|error| match error.try_into_panic() {
        Ok(panic) => std::panic::resume_unwind(panic),
        Err(_) => Error::request_cancelled(),
    })
}

fn outdated() -> Error {
    let message = "the document has changed since this was asked for; try again".into();
    Error { message, ..Error::content_modified() }
}
