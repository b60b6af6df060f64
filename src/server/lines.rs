//! Between byte offsets and the protocol's lines and columns.

use ropey::Rope;
use text_size::TextSize;
use tower_lsp::lsp_types::{ClientCapabilities, Position, PositionEncodingKind};

/// The unit of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16,
}

impl Encoding {
    pub fn of(client: &ClientCapabilities) -> Self {
        let offered = client.general.as_ref().and_then(|all| all.position_encodings.as_ref());
        let has_utf8 = offered.is_some_and(|kinds| kinds.contains(&PositionEncodingKind::UTF8));
        if has_utf8 { Self::Utf8 } else { Self::Utf16 }
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
        }
    }

    /// The character of `rope` at `position`, clamped as in [`Lines::offset`].
    pub fn char_at(self, rope: &Rope, position: Position) -> usize {
        let Some(line) = rope.get_line(position.line as usize) else { return rope.len_chars() };
        let backwards = line.chars_at(line.len_chars()).reversed();
        let ending = backwards.take_while(|&char| matches!(char, '\r' | '\n')).count();
        let line = line.slice(..line.len_chars() - ending);
        let column = position.character as usize;
        let within = match self {
            Self::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Self::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        rope.line_to_char(position.line as usize) + within
    }
}

/// An index of one text. Every conversion is a binary search, even on one enormous line.
#[derive(Debug)]
pub struct Lines {
    starts: Vec<u32>,
    /// Characters of several bytes, in order.
    wide: Vec<Wide>,
}

#[derive(Clone, Copy, Debug)]
struct Wide {
    end: u32,
    /// The same place, in columns from the start of the text.
    end_in_columns: u32,
    columns: u8,
    bytes: u8,
}

impl Lines {
    pub fn new(text: &str, encoding: Encoding) -> Self {
        let bytes = text.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let starts = std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect();
        let wide = if text.is_ascii() { Vec::new() } else { wide_characters(text, encoding) };
        Self { starts, wide }
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let offset = u32::from(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.columns_before(offset) - self.columns_before(self.starts[line]);
        Position::new(line as u32, column)
    }

    /// A position past the end of its line or of `text` means that end, and one inside a
    /// character means its start.
    pub fn offset(&self, text: &str, position: Position) -> TextSize {
        let line = position.line as usize;
        let Some(&start) = self.starts.get(line) else { return TextSize::of(text) };
        let next = self.starts.get(line + 1).map_or(text.len(), |&next| next as usize);
        let end = start + text[start as usize..next].trim_end_matches(['\r', '\n']).len() as u32;
        let wanted = self.columns_before(start).saturating_add(position.character);
        let columns = wanted.min(self.columns_before(end));
        let passed = self.wide.partition_point(|wide| wide.end_in_columns <= columns);
        match self.wide.get(passed) {
            Some(next) if next.end_in_columns - u32::from(next.columns) < columns => {
                TextSize::new(next.end - u32::from(next.bytes))
            }
            _ => TextSize::new(columns + self.surplus_bytes(passed)),
        }
    }

    fn columns_before(&self, offset: u32) -> u32 {
        offset - self.surplus_bytes(self.wide.partition_point(|wide| wide.end <= offset))
    }

    /// How many more bytes than columns the first `count` wide characters take.
    fn surplus_bytes(&self, count: usize) -> u32 {
        self.wide[..count].last().map_or(0, |wide| wide.end - wide.end_in_columns)
    }
}

fn wide_characters(text: &str, encoding: Encoding) -> Vec<Wide> {
    let mut surplus = 0;
    let measure = |(at, char): (usize, char)| {
        let bytes = char.len_utf8();
        let columns = if encoding == Encoding::Utf8 { bytes } else { char.len_utf16() };
        surplus += (bytes - columns) as u32;
        let end = (at + bytes) as u32;
        Wide { end, end_in_columns: end - surplus, columns: columns as u8, bytes: bytes as u8 }
    };
    text.char_indices().filter(|(_, char)| !char.is_ascii()).map(measure).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "aé😀b\r\n\u{c}φ\u{2028}x\r\rlast 😀\n";

    #[test]
    fn only_carriage_returns_and_line_feeds_end_lines() {
        let x = TextSize::new(TEXT.find('x').unwrap() as u32);
        assert_eq!(Lines::new(TEXT, Encoding::Utf16).position(x), Position::new(1, 3));
        assert_eq!(Lines::new(TEXT, Encoding::Utf8).position(x), Position::new(1, 6));
        let end = Lines::new(TEXT, Encoding::Utf16).position(TextSize::of(TEXT));
        assert_eq!(end, Position::new(4, 0));
    }

    #[test]
    fn offsets_survive_the_round_trip() {
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(TEXT, encoding);
            for (at, _) in TEXT.char_indices().filter(|&(at, _)| at != 9) {
                let offset = TextSize::new(at as u32);
                assert_eq!(lines.offset(TEXT, lines.position(offset)), offset);
            }
        }
    }

    #[test]
    fn the_rope_and_the_index_clamp_alike() {
        let rope = Rope::from_str(TEXT);
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(TEXT, encoding);
            for line in (0..6).chain([u32::MAX]) {
                for column in (0..12).chain([u32::MAX]) {
                    let position = Position::new(line, column);
                    let in_rope = rope.char_to_byte(encoding.char_at(&rope, position));
                    assert_eq!(usize::from(lines.offset(TEXT, position)), in_rope, "{position:?}");
                }
            }
        }
    }
}
