//! The text of several files, end to end, and the way back from an offset to a file and line.

mod lines;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use lines::{Lines, Unit};
use serde::Serialize;
use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;

#[derive(Default)]
pub struct Sources {
    text: String,
    files: Vec<(PathBuf, Span)>,
    lines: OnceLock<Box<Lines>>,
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
        self.lines.take();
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
        let (line, column) = self.lines().position(offset.min(file.end()));
        let line = line - self.lines().position(file.start()).0;
        let (line, column) = (line as usize + 1, column as usize + 1);
        Location { file: path.display().to_string(), line, column }
    }

    /// The line that holds `offset`, without its line end.
    pub fn line_at(&self, offset: TextSize) -> Span {
        let (line, _) = self.lines().position(offset);
        let at = |column| self.lines().offset(&self.text, (line, column));
        Span::new(at(0), at(u32::MAX))
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::new(&self.text, |_| 1).into())
    }
}
