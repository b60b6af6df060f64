//! From text to a tree with spans, plus errors. Never fails.

mod decode;
pub mod limits;
mod spelling;
pub mod tree;
pub mod verilog;

use std::ops::Range;
use std::path::Path;

pub use decode::{LineEnding, decode};
pub use spelling::nearest;

use crate::diagnostic::{Code, Span};

pub const SYNTAX: Code = Code("syntax");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Verilog,
    Blif,
    Bench,
    Aiger,
}

impl Format {
    /// By extension, in either letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "v" | "sv" | "vg" | "gv" | "vh" | "verilog" => Some(Self::Verilog),
            "blif" | "eblif" => Some(Self::Blif),
            "bench" => Some(Self::Bench),
            "aig" | "aag" => Some(Self::Aiger),
            _ => None,
        }
    }
}

/// Every comment, with its delimiters.
pub fn comments(text: &str, format: Format) -> Vec<Span> {
    match format {
        Format::Verilog => verilog::Lexer::new(text)
            .filter(|token| token.kind == verilog::TokenKind::Comment)
            .map(|token| token.span)
            .collect(),
        Format::Blif | Format::Bench | Format::Aiger => Vec::new(),
    }
}

/// [`limits::FILE_BYTES`] keeps offsets within 32 bits.
fn span(bytes: Range<usize>) -> Span {
    Span::new((bytes.start as u32).into(), (bytes.end as u32).into())
}
