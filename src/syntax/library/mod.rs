//! Cells that no Verilog file defines: those of Liberty and genlib files, and those known by name.
//!
//! Each is restated as a Verilog module, so that the rest of the reader knows only one kind.

mod formula;
mod genlib;
mod known;
mod liberty;
mod model;
mod statements;

use std::fmt;
use std::path::Path;

pub use known::{is_wire_piece, iscas_flip_flop, known_model};
pub use model::Model;

use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryFormat {
    Liberty,
    Genlib,
}

impl LibraryFormat {
    /// By the first word, since ABC calls its genlib files `.lib` too, and else by the extension.
    pub fn of(path: &Path, text: &str) -> Option<Self> {
        let start = without_comments(text);
        let after = |word: &str| start.strip_prefix(word).map(str::trim_start);
        if after("library").is_some_and(|rest| rest.starts_with('(')) {
            return Some(Self::Liberty);
        }
        let mut words = start.split_whitespace();
        if matches!(words.next(), Some("GATE" | "LATCH"))
            && words.nth(1).is_some_and(|area| area.parse::<f64>().is_ok())
        {
            return Some(Self::Genlib);
        }
        Self::of_path(path)
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "lib" | "liberty" => Some(Self::Liberty),
            "genlib" => Some(Self::Genlib),
            _ => None,
        }
    }

    /// Stops at the first mistake in the file's grammar. One in a cell only spoils that cell.
    pub fn parse(self, text: &str) -> Result<Vec<Model>, Diagnostic> {
        match self {
            Self::Liberty => liberty::parse(text),
            Self::Genlib => genlib::parse(text),
        }
    }
}

impl fmt::Display for LibraryFormat {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Liberty => "Liberty",
            Self::Genlib => "genlib",
        })
    }
}

/// From the first word on, whichever way the format writes comments.
pub(super) fn without_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text[1..].split_once(end).map_or("", |(_, rest)| rest);
    }
}
