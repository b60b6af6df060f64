//! From text to a tree with spans, plus errors. Never fails.

pub mod aiger;
mod bench;
mod blif;
mod decode;
pub mod limits;
mod lines;
mod names;
pub mod tree;
pub mod verilog;

use std::ops::Range;
use std::path::Path;

pub use decode::{LineEnding, decode};

use crate::diagnostic::Span;

/// The most diagnostics that are kept for one code.
pub const MOST_ERRORS: usize = 100;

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

/// AIGER has no tree of this kind: see [`aiger::parse`].
pub fn parse(text: &str, format: Format) -> tree::Tree<'_> {
    match format {
        Format::Verilog => verilog::parse(text),
        Format::Blif => blif::parse(text),
        Format::Bench => bench::parse(text),
        Format::Aiger => tree::Tree::default(),
    }
}

/// [`limits::FILE_BYTES`] keeps offsets within 32 bits.
fn span(bytes: Range<usize>) -> Span {
    Span::new((bytes.start as u32).into(), (bytes.end as u32).into())
}
