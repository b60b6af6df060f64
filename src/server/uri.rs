//! The client's URIs, which must come back to it letter for letter.
//!
//! `Url` normalizes what it parses. So a URI that it would change or reject travels through the
//! server as a disguise, which it leaves alone and which is taken off in all that is sent.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::sync::OnceLock;

use memchr::memmem;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// Starts a disguise, and is random so that no text has it. Hexadecimal digits and a dot follow.
static MARK: OnceLock<String> = OnceLock::new();

/// Disguises each URI in `params` that needs it.
pub fn protect(params: &mut Value) {
    match params {
        Value::Array(items) => items.iter_mut().for_each(protect),
        Value::Object(entries) => {
            for (key, entry) in entries {
                match entry {
                    Value::String(uri) if key == "uri" || key == "rootUri" => disguise(uri),
                    _ => protect(entry),
                }
            }
        }
        _ => {}
    }
}

fn disguise(uri: &mut String) {
    if !Url::parse(uri).is_ok_and(|parsed| parsed.as_str() == uri) {
        let mark = MARK.get_or_init(|| format!("uri{:x}:", RandomState::new().hash_one(0)));
        let digits: String = uri.bytes().map(|byte| format!("{byte:02x}")).collect();
        *uri = format!("{mark}{digits}.");
    }
}

/// JSON text with the client's own URIs in it.
pub fn restore(json: Vec<u8>) -> Vec<u8> {
    let Some(mark) = MARK.get() else { return json };
    let (mut restored, mut done) = (Vec::with_capacity(json.len()), 0);
    for start in memmem::find_iter(&json, mark) {
        let Some((uri, length)) = reveal(&json[start + mark.len()..]) else { continue };
        let quoted = json!(uri).to_string();
        restored.extend(&json[done..start]);
        restored.extend(&quoted.as_bytes()[1..quoted.len() - 1]);
        done = start + mark.len() + length;
    }
    restored.extend(&json[done..]);
    restored
}

/// The URI that follows a mark, and how many bytes it took.
fn reveal(text: &[u8]) -> Option<(String, usize)> {
    let digits = &text[..memchr::memchr(b'.', text)?];
    let byte = |pair: &[u8]| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    let bytes = digits.chunks(2).map(byte).collect::<Option<_>>()?;
    Some((String::from_utf8(bytes).ok()?, digits.len() + 1))
}

/// As the client wrote it.
pub fn spelling(uri: &Url) -> String {
    let disguised = MARK.get().and_then(|mark| uri.as_str().strip_prefix(mark));
    disguised.and_then(|it| reveal(it.as_bytes())).map_or_else(|| uri.to_string(), |it| it.0)
}

/// None for what is no file, such as Neovim's unnamed buffer `file://`.
pub fn path(uri: &Url) -> Option<PathBuf> {
    let uri = Url::parse(&spelling(uri)).ok().filter(|uri| uri.scheme() == "file")?;
    uri.to_file_path().ok().filter(|path| path.file_name().is_some())
}
