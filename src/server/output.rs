//! Standard output, written by a thread of its own so that any thread can send a message.

use std::cell::Cell;
use std::io::{self, Write};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tower_lsp::jsonrpc::Id;
use tower_lsp::lsp_types::notification::Notification;

use super::uri;

/// How long the last messages wait for a client that has stopped reading.
const FINISH_LIMIT: Duration = Duration::from_secs(2);

tokio::task_local! {
    pub static SERIALIZED: Cell<Option<Vec<u8>>>;
}

/// Answers the current request with this JSON text, in place of what its handler returns.
///
/// tower-lsp builds a tree of every result on the protocol task, which stalls the server for as
/// long as a hundred thousand hints take.
pub fn answer_with(json: Vec<u8>) {
    SERIALIZED.with(|serialized| serialized.set(Some(json)));
}

#[derive(Clone)]
pub struct Output(mpsc::Sender<Item>);

enum Item {
    /// Pieces that together make one message.
    Message(Vec<Vec<u8>>),
    Finish(mpsc::Sender<()>),
}

impl Output {
    pub fn to_stdout() -> Self {
        let (sender, items) = mpsc::channel();
        thread::spawn(move || {
            if let Err(error) = write_all(&items) {
                tracing::debug!("the client stopped reading: {error}");
            }
        });
        Self(sender)
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send_json(&json!({ "jsonrpc": "2.0", "method": N::METHOD, "params": params }));
    }

    pub fn send_json(&self, message: &impl Serialize) {
        let json = serde_json::to_vec(message).expect("a message is plain data");
        self.send(Item::Message(vec![json]));
    }

    /// Answers a request with a result that is already JSON text.
    pub fn respond(&self, id: &Id, result: Vec<u8>) {
        let opening = format!(r#"{{"jsonrpc":"2.0","id":{},"result":"#, json!(id));
        self.send(Item::Message(vec![opening.into_bytes(), result, b"}".to_vec()]));
    }

    /// Waits until all that was sent is written.
    pub fn finish(&self) {
        let (written, done) = mpsc::channel();
        self.send(Item::Finish(written));
        let _ = done.recv_timeout(FINISH_LIMIT);
    }

    fn send(&self, item: Item) {
        // This fails only once the client is gone, and then the end of input stops the server.
        let _ = self.0.send(item);
    }
}

fn write_all(items: &mpsc::Receiver<Item>) -> io::Result<()> {
    for item in items {
        match item {
            Item::Message(pieces) => {
                let mut pieces: Vec<Vec<u8>> = pieces.into_iter().map(uri::restore).collect();
                let length: usize = pieces.iter().map(Vec::len).sum();
                pieces[0].splice(..0, format!("Content-Length: {length}\r\n\r\n").into_bytes());
                let mut stdout = io::stdout().lock();
                pieces.iter().try_for_each(|piece| stdout.write_all(piece))?;
                stdout.flush()?;
            }
            Item::Finish(written) => drop(written),
        }
    }
    Ok(())
}
