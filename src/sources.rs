//! The text of several files, end to end, and the way back from an offset to a file and line.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::Serialize;
use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;

#[derive(Default)]
pub struct Sources {
    text: String,
    files: Vec<(PathBuf, Span)>,
    line_starts: OnceLock<Vec<TextSize>>,
}

/// Lines and columns count from 1, and a column is a character.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Sources {
    pub fn add(&mut self, path: &Path, text: String) {
        let length = text.text_len();
        if self.files.is_empty() {
            self.text = text;
        } else {
            // Ends a last line that has no line end, which may be a comment.
            self.text.push_str(" \n");
            self.text.push_str(&text);
        }
        self.files.push((path.to_owned(), Span::at(self.text.text_len() - length, length)));
        self.line_starts.take();
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn file_at(&self, offset: TextSize) -> (&Path, Span) {
        let after = self.files.partition_point(|(_, span)| span.start() <= offset);
        let (path, span) = &self.files[after - 1];
        (path, *span)
    }

    pub fn locate(&self, offset: TextSize) -> Location {
        let (path, file) = self.file_at(offset);
        let offset = offset.min(file.end());
        Location {
            file: path.display().to_string(),
            line: self.line_index(offset) - self.line_index(file.start()) + 1,
            column: self.text[Span::new(self.line_at(offset).start(), offset)].chars().count() + 1,
        }
    }

    /// The line that holds `offset`, without its line end.
    pub fn line_at(&self, offset: TextSize) -> Span {
        let (starts, index) = (self.line_starts(), self.line_index(offset));
        let line =
            Span::new(starts[index], *starts.get(index + 1).unwrap_or(&self.text.text_len()));
        Span::at(line.start(), self.text[line].trim_end_matches(['\r', '\n']).text_len())
    }

    fn line_index(&self, offset: TextSize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    fn line_starts(&self) -> &[TextSize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let follows_line_end = |&at: &usize| match bytes[at - 1] {
                b'\r' => bytes.get(at) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            let starts = [0].into_iter().chain((1..=bytes.len()).filter(follows_line_end));
            starts.map(|at| TextSize::new(at as u32)).collect()
        })
    }
}
