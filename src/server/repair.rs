//! Mends what clients send that serde would reject as a whole.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::InitializeParams;

// Each takes as many bytes and UTF-16 units as what it stands for, so positions stay true.
const STRAY_BYTE: char = '\x7f';
const LONE_SURROGATE: char = '\u{fdd0}';

/// Whether `text` holds a stand-in, and so would not give the client back what it sent.
pub fn has_stand_in(text: &str) -> bool {
    text.contains([STRAY_BYTE, LONE_SURROGATE])
}

/// JSON text with a stand-in for each byte that is no UTF-8 and each half of a surrogate pair.
pub fn text(json: Vec<u8>) -> Vec<u8> {
    let mut mended = Vec::with_capacity(json.len());
    let mut rest = &json[..];
    while let Some(&first) = rest.first() {
        let (length, stand_in) = match (escaped_unit(rest), rest) {
            (Some(0xd800..0xdc00), _)
                if matches!(escaped_unit(&rest[6..]), Some(0xdc00..0xe000)) =>
            {
                (12, None)
            }
            (Some(0xd800..0xe000), _) => (6, Some(LONE_SURROGATE)),
            (_, [b'\\', b'\\', ..]) => (2, None),
            (_, [0xed, 0xa0..0xc0, 0x80..0xc0, ..]) => (3, Some(LONE_SURROGATE)),
            _ => {
                let length = (first.leading_ones() as usize).clamp(1, rest.len());
                let is_valid = str::from_utf8(&rest[..length]).is_ok();
                if is_valid { (length, None) } else { (1, Some(STRAY_BYTE)) }
            }
        };
        match stand_in {
            Some(stand_in) => mended.extend(stand_in.encode_utf8(&mut [0; 4]).bytes()),
            None => mended.extend(&rest[..length]),
        }
        rest = &rest[length..];
    }
    mended
}

/// The code unit of a `\uXXXX` at the start of `json`.
fn escaped_unit(json: &[u8]) -> Option<u16> {
    let digits = json.strip_prefix(b"\\u")?.get(..4)?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// Brings the parameters of a request or a notification into the form that tower-lsp expects.
pub fn params(message: &mut Value) {
    let Some(message) = message.as_object_mut() else { return };
    let params = message.remove("params").unwrap_or_default();
    let params = match message["method"].as_str() {
        Some("shutdown" | "exit") => return,
        Some("initialized") => json!({}),
        Some("initialize") => initialize(params),
        _ => params,
    };
    message.insert("params".to_owned(), params);
}

/// Leaves out what is malformed or from a later protocol, as if the client had not sent it.
fn initialize(mut params: Value) -> Value {
    let completed = |mut params: Value| {
        if let Some(entries) = params.as_object_mut() {
            entries.entry("capabilities").or_insert(json!({}));
        }
        params
    };
    prune(&mut params, &|params| InitializeParams::deserialize(completed(params)).is_ok());
    completed(params)
}

/// Removes the entries of `value`, at any depth, that do not `fit` by themselves.
fn prune(value: &mut Value, fits: &dyn Fn(Value) -> bool) {
    if fits(value.clone()) {
        return;
    }
    let Some(entries) = value.as_object_mut() else { return };
    entries.retain(|key, entry| {
        let fits = |entry: Value| fits(json!({ key: entry }));
        prune(entry, &fits);
        fits(entry.clone())
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stand_ins_keep_the_length_and_the_rest_stays() {
        let cases: [(&[u8], &str); 7] = [
            (b"5 \xb5m \xc3\xa9", "5 \x7fm é"),
            (b"\xe2\x82", "\x7f\x7f"),
            (b"\xed\xa0\x80", "\u{fdd0}"),
            (br"\ud83d\ude00\ud83d!", "😀\u{fdd0}!"),
            (br"\ude00\ud83d\ud83d\ude00", "\u{fdd0}\u{fdd0}😀"),
            (br"\\ud83d", "\\ud83d"),
            (b"\\\\\xff\\n", "\\\x7f\n"),
        ];
        for (sent, expected) in cases {
            let mended = text([b"\"", sent, b"\""].concat());
            assert_eq!(serde_json::from_slice::<String>(&mended).unwrap(), expected);
        }
    }
}
