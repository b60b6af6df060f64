//! From the bytes of a file, however it was saved, to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LineEnding {
    #[default]
    Lf,
    CrLf,
    Cr,
}

impl LineEnding {
    /// That of the first line.
    pub fn of(text: &str) -> Self {
        match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => Self::CrLf,
            Some([b'\r', ..]) => Self::Cr,
            _ => Self::Lf,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Lf => "\n",
            Self::CrLf => "\r\n",
            Self::Cr => "\r",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Has no byte-order mark, and its lines end in `\n`.
    pub text: String,
    /// How the lines ended in the file.
    pub line_ending: LineEnding,
}

/// Reads UTF-8, UTF-16 or UTF-32, and anything else as Latin-1.
pub fn decode(bytes: &[u8]) -> Decoded {
    let text = characters(bytes);
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let line_ending = LineEnding::of(text);
    if text.contains('\r') {
        Decoded { text: text.replace("\r\n", "\n").replace('\r', "\n"), line_ending }
    } else {
        Decoded { text: text.to_owned(), line_ending }
    }
}

fn characters(bytes: &[u8]) -> Cow<'_, str> {
    let with = |encoding: &'static Encoding| encoding.decode_without_bom_handling(bytes).0;
    // Every format starts with an ASCII character, so zero bytes give away unmarked UTF-16.
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => with(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => with(UTF_16BE),
        [0xef, 0xbb, 0xbf, ..] => String::from_utf8_lossy(bytes),
        _ => std::str::from_utf8(bytes).map_or_else(|_| with(WINDOWS_1252), Cow::Borrowed),
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    let character = |&chunk| char::from_u32(unit(chunk)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "// 5 µm\nwire a;\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            TEXT.into(),
            marked.clone().into_bytes(),
            format!("{TEXT}\x1a").into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            TEXT.chars().map(|c| c as u8).collect(),
        ] {
            assert_eq!(decode(&bytes).text, TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn line_ends_are_normalized_and_remembered() {
        for line_ending in [LineEnding::Lf, LineEnding::CrLf, LineEnding::Cr] {
            let saved = TEXT.replace('\n', line_ending.as_str());
            assert_eq!(decode(saved.as_bytes()), Decoded { text: TEXT.into(), line_ending });
        }
    }
}
