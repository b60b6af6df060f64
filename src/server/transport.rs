//! What tower-lsp leaves undone: ending, surviving a panic, and answering large requests cheaply.

use std::cell::Cell;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{self, BoxFuture};
use tokio::io::{self, BufReader};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, ExitedError, LspService, Server};
use tower_service::Service;

use super::output::SERIALIZED;
use super::{Backend, Output, fault};

/// Requests in flight. With tower-lsp's four, a few slow ones would hold up the next edit.
const CONCURRENCY: usize = 4096;
/// Time for the answers to the last requests, once the client has said that it is done.
const LAST_ANSWERS: Duration = Duration::from_millis(50);
const PIPE_BYTES: usize = 1 << 16;

/// Returns whether the client asked for a shutdown before it left.
pub async fn serve(service: LspService<Backend>, socket: ClientSocket, output: Output) -> bool {
    let ending = Arc::new(Ending::default());
    let guard = Guard { service, output: output.clone(), ending: ending.clone() };
    // Input goes through a pipe because `serve` hides its end while a request is in flight.
    let (mut pipe, input) = io::duplex(PIPE_BYTES);
    let mut stdin = BufReader::with_capacity(PIPE_BYTES, io::stdin());
    let client_leaves = async {
        tokio::select! {
            _ = io::copy_buf(&mut stdin, &mut pipe) => {}
            () = ending.exit.notified() => {}
        }
        tokio::time::sleep(LAST_ANSWERS).await;
    };
    let server = Server::new(input, output, socket).concurrency_level(CONCURRENCY);
    tokio::select! {
        biased;
        () = server.serve(guard) => {}
        () = client_leaves => {}
    }
    ending.shut_down.load(Ordering::Relaxed)
}

#[derive(Default)]
struct Ending {
    shut_down: AtomicBool,
    exit: Notify,
}

struct Guard {
    service: LspService<Backend>,
    output: Output,
    ending: Arc<Ending>,
}

impl Service<Request> for Guard {
    type Response = Option<Response>;
    type Error = ExitedError;
    type Future = BoxFuture<'static, Result<Option<Response>, ExitedError>>;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), ExitedError>> {
        self.service.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        match (request.method(), request.id()) {
            ("exit", _) => {
                self.ending.exit.notify_one();
                future::ok(None).boxed()
            }
            // Built afresh, as tower-lsp rejects the `"params": null` that some clients send.
            ("shutdown", Some(id)) => {
                self.ending.shut_down.store(true, Ordering::Relaxed);
                self.service.call(Request::build("shutdown").id(id.clone()).finish())
            }
            _ => self.handle(request),
        }
    }
}

impl Guard {
    fn handle(&mut self, request: Request) -> <Self as Service<Request>>::Future {
        let (method, id) = (request.method().to_owned(), request.id().cloned());
        let (editor, output) = (self.service.inner().editor.clone(), self.output.clone());
        let handler = AssertUnwindSafe(self.service.call(request)).catch_unwind();
        let answer = async move {
            match (handler.await, SERIALIZED.with(Cell::take), id) {
                (Ok(_), Some(json), Some(id)) => {
                    output.respond(&id, json);
                    Ok(None)
                }
                (Ok(response), ..) => response,
                (Err(panic), _, id) => {
                    let message = fault::report(&editor, &method, &*panic).into();
                    let error = Error { message, ..Error::internal_error() };
                    Ok(id.map(|id| Response::from_error(id, error)))
                }
            }
        };
        SERIALIZED.scope(Cell::new(None), answer).boxed()
    }
}
