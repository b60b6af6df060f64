//! How the client counts columns.

use ropey::Rope;
use text_size::TextSize;
use tower_lsp::lsp_types::{ClientCapabilities, Position, PositionEncodingKind};

use crate::sources::Unit;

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

    pub fn unit(self) -> Unit {
        if self == Self::Utf8 { char::len_utf8 } else { char::len_utf16 }
    }

    /// The character of `rope` at `position`, clamped as in [`crate::sources::Lines::offset`].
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

    pub fn position(self, rope: &Rope, offset: TextSize) -> Position {
        let line = rope.byte_to_line(offset.into());
        let before = rope.byte_slice(rope.line_to_byte(line)..offset.into());
        let column = if self == Self::Utf8 { before.len_bytes() } else { before.len_utf16_cu() };
        Position::new(line as u32, column as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::Lines;

    const TEXT: &str = "aé😀b\r\n\u{c}φ\u{2028}x\r\rlast 😀\n";

    #[test]
    fn only_carriage_returns_and_line_feeds_end_lines() {
        let x = TextSize::new(TEXT.find('x').unwrap() as u32);
        assert_eq!(Lines::new(TEXT, char::len_utf16).position(x), (1, 3));
        assert_eq!(Lines::new(TEXT, char::len_utf8).position(x), (1, 6));
        let end = Lines::new(TEXT, char::len_utf16).position(TextSize::of(TEXT));
        assert_eq!(end, (4, 0));
    }

    #[test]
    fn offsets_survive_the_round_trip() {
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(TEXT, encoding.unit());
            for (at, _) in TEXT.char_indices().filter(|&(at, _)| at != 9) {
                let offset = TextSize::new(at as u32);
                assert_eq!(lines.offset(TEXT, lines.position(offset)), offset);
                let Position { line, character } = encoding.position(&TEXT.into(), offset);
                assert_eq!((line, character), lines.position(offset));
            }
        }
    }

    #[test]
    fn the_rope_and_the_index_clamp_alike() {
        let rope = Rope::from_str(TEXT);
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(TEXT, encoding.unit());
            for line in (0..6).chain([u32::MAX]) {
                for column in (0..12).chain([u32::MAX]) {
                    let position = Position::new(line, column);
                    let in_rope = rope.char_to_byte(encoding.char_at(&rope, position));
                    assert_eq!(
                        usize::from(lines.offset(TEXT, (line, column))),
                        in_rope,
                        "{position:?}"
                    );
                }
            }
        }
    }
}
