//! Between byte offsets and lines and columns.

use text_size::TextSize;

/// How many columns a character takes.
pub type Unit = fn(char) -> usize;

/// An index of one text. Every conversion is a binary search, even on one enormous line.
#[derive(Clone, Debug)]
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
    pub fn new(text: &str, unit: Unit) -> Self {
        let bytes = text.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let starts = std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect();
        let wide = if text.is_ascii() { Vec::new() } else { wide_characters(text, unit) };
        Self { starts, wide }
    }

    /// The line and the column, both from 0.
    pub fn position(&self, offset: TextSize) -> (u32, u32) {
        let offset = u32::from(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.columns_before(offset) - self.columns_before(self.starts[line]);
        (line as u32, column)
    }

    /// A position past the end of its line or of `text` means that end, and one inside a
    /// character means its start.
    pub fn offset(&self, text: &str, (line, column): (u32, u32)) -> TextSize {
        let line = line as usize;
        let Some(&start) = self.starts.get(line) else { return TextSize::of(text) };
        let next = self.starts.get(line + 1).map_or(text.len(), |&next| next as usize);
        let end = start + text[start as usize..next].trim_end_matches(['\r', '\n']).len() as u32;
        let wanted = self.columns_before(start).saturating_add(column);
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

fn wide_characters(text: &str, unit: Unit) -> Vec<Wide> {
    let mut surplus = 0;
    let measure = |(at, char): (usize, char)| {
        let bytes = char.len_utf8();
        let columns = unit(char);
        surplus += (bytes - columns) as u32;
        let end = (at + bytes) as u32;
        Wide { end, end_in_columns: end - surplus, columns: columns as u8, bytes: bytes as u8 }
    };
    text.char_indices().filter(|(_, char)| !char.is_ascii()).map(measure).collect()
}
