//! The language server: the only user of tower-lsp, tokio and the LSP types.
//!
//! The protocol task applies edits and passes messages, and nothing more. Each open document has
//! a thread that analyses its newest text and runs the optimizer on further threads. Requests
//! read an immutable [`View`] on a pool of workers.

mod analyzer;
mod backend;
mod board;
mod capabilities;
mod commands;
mod convert;
mod document;
mod editor;
mod encoding;
mod event;
mod fault;
mod input;
mod moves;
mod output;
mod preferences;
mod publisher;
mod repair;
mod requests;
mod runner;
mod state;
mod status;
mod transport;
mod uri;
mod view;
mod watchers;
mod workspace;

use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tower_lsp::{ClientSocket, LspService};

use self::editor::Editor;
use self::output::Output;
use self::state::Backend;
use self::view::View;

/// The stack of every thread that reads or plans: no less than the command line has.
const STACK_BYTES: usize = 16 << 20;

/// Serves the protocol on standard input and output until `exit` or the end of input.
pub fn serve() -> ExitCode {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .thread_stack_size(STACK_BYTES)
        .build();
    let runtime = match runtime {
        Ok(runtime) => runtime,
        Err(error) => {
            tracing::error!("cannot start the server: {error}");
            return ExitCode::FAILURE;
        }
    };
    let output = Output::to_stdout();
    let was_shut_down = runtime.block_on(async {
        let (service, socket) = service(output.clone());
        transport::serve(service, socket, output.clone()).await
    });
    output.finish();
    // Nothing waits for a request that is still at work.
    runtime.shutdown_background();
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn service(output: Output) -> (LspService<Backend>, ClientSocket) {
    LspService::build(|client| Backend::new(Editor::new(client, output)))
        .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
        .custom_method("aqfp/sweep", Backend::sweep)
        .custom_method("aqfp/setClock", Backend::set_clock)
        .custom_method("aqfp/schematic", Backend::schematic)
        .finish()
}

/// Locks even after a panic elsewhere, which the server outlives.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
