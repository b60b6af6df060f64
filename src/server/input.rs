//! Standard input, cut into messages by a thread of its own. No message can end it.

use std::io::{self, BufRead, BufReader, Read};
use std::thread;

use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

use super::{repair, uri};

const BUFFER_BYTES: usize = 1 << 16;

pub enum Incoming {
    /// Or a notification.
    Request(Request),
    Response(Response),
    /// Holds the answer to a message that is neither.
    Invalid(Response),
}

/// Ends with the input.
pub fn from_stdin() -> mpsc::UnboundedReceiver<Incoming> {
    let (sender, messages) = mpsc::unbounded_channel();
    thread::spawn(move || {
        let mut stdin = BufReader::with_capacity(BUFFER_BYTES, io::stdin().lock());
        while let Some(body) = next_body(&mut stdin) {
            if sender.send(parse(body)).is_err() {
                return;
            }
        }
    });
    messages
}

/// Passes over all that is no `Content-Length`, and so finds its place again after a wrong one.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut line, mut stated) = (Vec::new(), None);
    let length = loop {
        line.clear();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        match stated {
            Some(length) if line.trim_ascii().is_empty() => break length,
            _ => stated = content_length(&line).or(stated),
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    (body.len() as u64 == length).then_some(body)
}

fn content_length(line: &[u8]) -> Option<u64> {
    let line = String::from_utf8_lossy(line).to_ascii_lowercase();
    line.rsplit_once("content-length:")?.1.trim().parse().ok()
}

fn parse(body: Vec<u8>) -> Incoming {
    let invalid = |id: Id, kind: Error, cause: serde_json::Error| {
        let message = format!("{}: {cause}", kind.message).into();
        Incoming::Invalid(Response::from_error(id, Error { message, ..kind }))
    };
    let parsed = serde_json::from_slice(&body);
    let mut message: Value = match parsed.or_else(|_| serde_json::from_slice(&repair::text(body))) {
        Ok(message) => message,
        Err(cause) => return invalid(Id::Null, Error::parse_error(), cause),
    };
    let id: Id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    if message.get("method").is_none() && message.get("id").is_some() {
        // A reply is never answered, and whoever waits for it must hear something.
        let unreadable = || Response::from_error(id, Error::parse_error());
        return Incoming::Response(
            serde_json::from_value(message).unwrap_or_else(|_| unreadable()),
        );
    }
    if !message["method"].is_string() {
        return invalid(id, Error::invalid_request(), serde::de::Error::missing_field("method"));
    }
    if let Some(params) = message.get_mut("params") {
        uri::protect(params);
    }
    repair::params(&mut message);
    match serde_json::from_value(message) {
        Ok(request) => Incoming::Request(request),
        Err(cause) => invalid(id, Error::invalid_request(), cause),
    }
}
