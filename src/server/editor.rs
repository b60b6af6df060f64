//! The client, as any thread may talk to it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::sync::{Notify, watch};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::{self, Notification};
use tower_lsp::lsp_types::request::{self, Request};
use tower_lsp::lsp_types::{
    ClientCapabilities, MessageType, ProgressParams, ProgressParamsValue, ProgressToken,
    ShowMessageParams, Url, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressCreateParams,
    WorkDoneProgressEnd, WorkDoneProgressReport,
};

use super::board::{Board, Report};
use super::{Output, lock};

#[derive(Clone)]
pub struct Editor {
    pub client: Client,
    output: Output,
    runtime: Handle,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    capabilities: OnceLock<Arc<ClientCapabilities>>,
    /// Indexed by [`Shown`].
    outdated: [Notify; 3],
    board: Board,
    progress_count: AtomicU32,
    /// The flag that cancelling each progress indicator sets.
    cancellable: Mutex<Vec<(ProgressToken, Arc<AtomicBool>)>>,
    last_error: Mutex<String>,
}

/// What a client shows until it is told to ask again.
#[derive(Clone, Copy)]
pub enum Shown {
    Hints,
    Lenses,
    Tokens,
}

/// A progress indicator in the editor, which ends when this is dropped.
pub struct Progress(watch::Sender<u32>);

struct Indicator {
    title: String,
    delay: Duration,
    token: Option<ProgressToken>,
    cancelled: Option<Arc<AtomicBool>>,
}

impl Progress {
    pub fn set_percent(&self, percent: u32) {
        self.0.send_if_modified(|shown| std::mem::replace(shown, percent.max(*shown)) < percent);
    }
}

impl Editor {
    pub fn new(client: Client, output: Output) -> Self {
        Self { client, output, runtime: Handle::current(), shared: Arc::default() }
    }

    pub fn initialize(&self, capabilities: ClientCapabilities) {
        let workspace = capabilities.workspace.clone().unwrap_or_default();
        self.shared.capabilities.get_or_init(|| Arc::new(capabilities));
        if workspace.inlay_hint.and_then(|hints| hints.refresh_support) == Some(true) {
            self.serve_refreshes::<request::InlayHintRefreshRequest>(Shown::Hints);
        }
        if workspace.code_lens.and_then(|lenses| lenses.refresh_support) == Some(true) {
            self.serve_refreshes::<request::CodeLensRefresh>(Shown::Lenses);
        }
        if workspace.semantic_tokens.and_then(|tokens| tokens.refresh_support) == Some(true) {
            self.serve_refreshes::<request::SemanticTokensRefresh>(Shown::Tokens);
        }
    }

    pub fn capabilities(&self) -> Arc<ClientCapabilities> {
        self.shared.capabilities.get().cloned().unwrap_or_default()
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.output.notify::<N>(params);
    }

    /// Shows the diagnostics of `document` in place of its last ones.
    pub fn report(&self, document: &Url, report: Report) {
        self.shared.board.post(document, report, &self.output);
    }

    pub fn show(&self, typ: MessageType, message: String) {
        self.notify::<notification::ShowMessage>(ShowMessageParams { typ, message });
    }

    /// Shows an error, unless it is the last one again, as it would be on every keystroke.
    pub fn show_error(&self, message: &str) {
        let mut last = lock(&self.shared.last_error);
        if *last != message {
            message.clone_into(&mut last);
            self.show(MessageType::ERROR, format!("aqfp: {message}"));
        }
    }

    /// Sends a request from a task of its own. Were its future dropped with a cancelled handler,
    /// the late reply would make tower-lsp panic.
    pub fn ask<R>(&self, params: R::Params) -> impl Future<Output = Result<R::Result>> + use<R>
    where
        R: Request<Params: Send, Result: Send> + 'static,
    {
        let client = self.client.clone();
        let reply = self.runtime.spawn(async move { client.send_request::<R>(params).await });
        async { reply.await.unwrap_or_else(|_| Err(Error::internal_error())) }
    }

    pub fn refresh(&self, shown: Shown) {
        self.shared.outdated[shown as usize].notify_one();
    }

    /// Keeps one refresh in flight, so a slow client is never handed a backlog.
    fn serve_refreshes<R: Request<Params = (), Result = ()> + 'static>(&self, shown: Shown) {
        let editor = self.clone();
        self.runtime.spawn(async move {
            loop {
                editor.shared.outdated[shown as usize].notified().await;
                if let Err(error) = editor.ask::<R>(()).await {
                    tracing::debug!("{} failed: {error}", R::METHOD);
                }
            }
        });
    }

    /// Starts a progress indicator, which appears only if the work outlasts `delay`.
    pub fn progress(&self, title: String, delay: Duration) -> Progress {
        self.start_progress(Indicator { title, delay, token: None, cancelled: None })
    }

    /// An indicator that sets `flag` if the user cancels it. The request may have given a `token`.
    pub fn cancellable_progress(
        &self,
        title: String,
        token: Option<ProgressToken>,
        flag: Arc<AtomicBool>,
    ) -> Progress {
        self.start_progress(Indicator {
            title,
            delay: Duration::ZERO,
            token,
            cancelled: Some(flag),
        })
    }

    pub fn cancel_progress(&self, token: &ProgressToken) {
        for (_, flag) in lock(&self.shared.cancellable).iter().filter(|it| it.0 == *token) {
            flag.store(true, Ordering::Relaxed);
        }
    }

    fn start_progress(&self, indicator: Indicator) -> Progress {
        let (sender, percent) = watch::channel(0);
        let window = self.capabilities().window.clone();
        if indicator.token.is_some()
            || window.and_then(|window| window.work_done_progress) == Some(true)
        {
            self.runtime.spawn(self.clone().report_progress(indicator, percent));
        }
        Progress(sender)
    }

    async fn report_progress(
        self,
        Indicator { title, delay, token, cancelled }: Indicator,
        mut percent: watch::Receiver<u32>,
    ) {
        let mut until_the_end = percent.clone();
        let ended = async move { until_the_end.wait_for(|_| false).await.is_err() };
        if !delay.is_zero() && tokio::time::timeout(delay, ended).await.is_ok() {
            return;
        }
        let count = self.shared.progress_count.fetch_add(1, Ordering::Relaxed);
        let is_given = token.is_some();
        let token = token.unwrap_or_else(|| ProgressToken::String(format!("aqfp/{count}")));
        let create = WorkDoneProgressCreateParams { token: token.clone() };
        if !is_given && self.ask::<request::WorkDoneProgressCreate>(create).await.is_err() {
            return;
        }
        let send = |step: WorkDoneProgress| {
            let (token, value) = (token.clone(), ProgressParamsValue::WorkDone(step));
            self.notify::<notification::Progress>(ProgressParams { token, value });
        };
        let cancellable = cancelled.is_some().then_some(true);
        lock(&self.shared.cancellable).extend(cancelled.map(|flag| (token.clone(), flag)));
        let begin =
            WorkDoneProgressBegin { title, cancellable, percentage: Some(0), message: None };
        send(WorkDoneProgress::Begin(begin));
        while percent.changed().await.is_ok() {
            let percentage = Some(*percent.borrow_and_update());
            let report = WorkDoneProgressReport { percentage, ..Default::default() };
            send(WorkDoneProgress::Report(report));
        }
        lock(&self.shared.cancellable).retain(|it| it.0 != token);
        send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
    }
}
