//! The text of several files, end to end, and the way back from an offset to a file and line.

mod lines;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use lines::{Lines, Unit};
use serde::Serialize;
use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;

#[derive(Clone, Default)]
pub struct Sources {
    text: String,
    files: Vec<File>,
    lines: OnceLock<Box<Lines>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct File {
    pub path: PathBuf,
    pub span: Span,
    pub role: Role,
    /// For each name that it includes, the index of that file or why it cannot be had.
    pub includes: BTreeMap<String, Result<usize, String>>,
}

/// Why a file is part of a design.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Design,
    /// Verilog models of cells, of which only those in use count.
    Library,
    /// Read only where another includes it.
    Included,
    /// The macros of the command line and the project, written as directives.
    Defines,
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
        self.add_as(Role::Design, path, text);
    }

    /// Gives the index of the file.
    pub fn add_as(&mut self, role: Role, path: &Path, text: String) -> usize {
        let length = text.text_len();
        if self.files.is_empty() {
            self.text = text;
        } else {
            // Ends a last line that has no line end, which may be a comment.
            self.text.push_str(" \n");
            self.text.push_str(&text);
        }
        let span = Span::at(self.text.text_len() - length, length);
        self.files.push(File { path: path.to_owned(), span, role, includes: BTreeMap::new() });
        self.lines.take();
        self.files.len() - 1
    }

    pub fn set_include(&mut self, includer: usize, name: String, file: Result<usize, String>) {
        self.files[includer].includes.insert(name, file);
    }

    pub fn files(&self) -> &[File] {
        &self.files
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Which of the files holds `offset`.
    pub fn index_at(&self, offset: TextSize) -> usize {
        self.files.partition_point(|file| file.span.start() <= offset) - 1
    }

    pub fn file_at(&self, offset: TextSize) -> (&Path, Span) {
        let File { path, span, .. } = &self.files[self.index_at(offset)];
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

impl File {
    /// `files` after an edit that left the first one with this `length`.
    pub fn resized(files: &[Self], length: TextSize) -> Vec<Self> {
        let (old, mut files) = (files[0].span.len(), files.to_vec());
        files[0].span = Span::up_to(length);
        for file in &mut files[1..] {
            file.span = file.span - old + length;
        }
        files
    }

    /// A text that is in no file, and includes none.
    pub fn lone(text: &str) -> Self {
        Self { span: Span::up_to(text.text_len()), ..Self::default() }
    }
}
