//! The protocol task, in place of tower-lsp's, which ends at the first bad message or panic.

use std::cell::Cell;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::{FutureExt, SinkExt, StreamExt};
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ClientSocket, LspService};
use tower_service::Service;

use super::input::{self, Incoming};
use super::output::SERIALIZED;
use super::{Backend, Output, fault};

/// Time for the answers to the last requests, once the client has said that it is done.
const LAST_ANSWERS: Duration = Duration::from_millis(50);

/// Returns whether the client asked for a shutdown before it left.
pub async fn serve(mut service: LspService<Backend>, socket: ClientSocket, output: Output) -> bool {
    let (mut questions, mut replies) = socket.split();
    let asking = output.clone();
    tokio::spawn(async move {
        while let Some(question) = questions.next().await {
            asking.send_json(&question);
        }
    });
    let (mut messages, mut was_shut_down) = (input::from_stdin(), false);
    while let Some(message) = messages.recv().await {
        match message {
            Incoming::Invalid(answer) => output.send_json(&answer),
            Incoming::Response(reply) => _ = replies.send(reply).await,
            Incoming::Request(request) if request.method() == "exit" => break,
            // Until this is done, tower-lsp turns away all else.
            Incoming::Request(request) if request.method() == "initialize" => {
                handle(&mut service, request, output.clone()).await;
            }
            Incoming::Request(request) => {
                was_shut_down |= request.method() == "shutdown";
                // Tasks start in the order in which they are spawned.
                tokio::spawn(handle(&mut service, request, output.clone()));
            }
        }
    }
    tokio::time::sleep(LAST_ANSWERS).await;
    was_shut_down
}

/// Every request gets an answer, whatever its handler does.
fn handle(
    service: &mut LspService<Backend>,
    request: Request,
    output: Output,
) -> impl Future<Output = ()> + use<> {
    let (method, id) = (request.method().to_owned(), request.id().cloned());
    let editor = service.inner().editor.clone();
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    SERIALIZED.scope(Cell::new(None), async move {
        let outcome = handler.await.map_err(|panic| fault::report(&editor, &method, &*panic));
        let Some(id) = id else { return };
        let error = match (outcome, SERIALIZED.with(Cell::take)) {
            (Ok(_), Some(json)) => return output.respond(&id, json),
            (Ok(Ok(Some(response))), None) => return output.send_json(&response),
            // tower-lsp drops an unknown `$/` request, as only a notification may be.
            (Ok(_), None) => Error { data: Some(method.into()), ..Error::method_not_found() },
            (Err(message), _) => Error { message: message.into(), ..Error::internal_error() },
        };
        output.send_json(&Response::from_error(id, error));
    })
}
