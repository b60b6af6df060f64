//! From text to a tree with spans, plus errors. Never fails.

pub mod aiger;
mod bench;
mod blif;
mod decode;
pub mod library;
pub mod limits;
mod lines;
mod names;
pub mod other_formats;
mod pla;
pub mod supplies;
pub mod tree;
pub mod verilog;

use std::ops::Range;
use std::path::Path;

pub use decode::{LineEnding, decode};

use crate::diagnostic::Span;
use crate::sources::File;

/// The most diagnostics that are kept for one code.
pub const MOST_ERRORS: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Format {
    #[default]
    Verilog,
    Blif,
    Bench,
    Pla,
    Aiger,
}

impl Format {
    /// By extension, in either letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "v" | "sv" | "vg" | "gv" | "vh" | "verilog" => Some(Self::Verilog),
            "blif" | "eblif" => Some(Self::Blif),
            "bench" => Some(Self::Bench),
            "pla" => Some(Self::Pla),
            "aig" | "aag" => Some(Self::Aiger),
            _ => None,
        }
    }
}

/// `format` is that of the first file, and any others are Verilog.
///
/// AIGER has no tree of this kind: see [`aiger::parse`].
pub fn parse<'a>(text: &'a str, files: &'a [File], format: Format) -> tree::Tree<'a> {
    let first = &text[..files[0].span.end().into()];
    let mut tree = match format {
        Format::Verilog => return verilog::parse(text, files, 0),
        Format::Blif => blif::parse(first),
        Format::Bench => bench::parse(first),
        Format::Pla => pla::parse(first),
        Format::Aiger => tree::Tree::default(),
    };
    tree.modules.iter_mut().for_each(|module| module.format = format);
    let mut models = verilog::parse(text, files, 1);
    tree.modules.append(&mut models.modules);
    tree.diagnostics.append(&mut models.diagnostics);
    tree::Tree { has_gap: models.has_gap, ..tree }
}

/// [`limits::FILE_BYTES`] keeps offsets within 32 bits.
fn span(bytes: Range<usize>) -> Span {
    Span::new((bytes.start as u32).into(), (bytes.end as u32).into())
}
