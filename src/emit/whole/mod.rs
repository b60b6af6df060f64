//! A whole optimized netlist as Verilog, which can be written only once it has been checked.

mod clocked;
mod comments;
mod lines;
mod testbench;
#[cfg(test)]
mod tests;
mod verify;
mod writer;

use std::io::{self, Write};

pub(super) use self::verify::has_function;
use self::writer::Writer;
use super::{Dialect, Figures, Skeleton, Unsound};
use crate::circuit::{CellTypeId, ClockedKind};
use crate::diagnostic::Span;
use crate::elaborate::Netlist;
use crate::syntax::LineEnding;

/// A netlist of up to this many cells is read back from its text. A larger one is streamed.
const MOST_CELLS_READ_BACK: u64 = 500_000;
/// About 10 GB of text.
const MOST_CELLS: u64 = 200_000_000;

/// What the netlist was read from.
#[derive(Clone, Copy)]
pub struct Original<'a> {
    /// With its buffers, as read.
    pub netlist: &'a Netlist,
    pub text: &'a str,
    pub comments: &'a [Span],
    pub line_ending: LineEnding,
}

#[derive(Clone, Copy, Debug)]
pub struct Extras {
    /// An `aqfp_level` attribute on every cell, not only on those that were pinned.
    pub levels: bool,
    /// The modules of the library cells in use.
    pub definitions: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("the netlist would have {0} cells, past the output limit of {MOST_CELLS} cells")]
    TooLarge(u64),
    #[error("the module is named `{0}`, like a cell that it needs; rename it")]
    NamedLikeCell(String),
    #[error("the clocked style cannot hold this netlist: {0}")]
    NotClocked(String),
    #[error("there can be no test bench, because {0}")]
    NoTestbench(&'static str),
    #[error(transparent)]
    Unsound(#[from] Unsound),
}

pub struct WholeNetlist<'a> {
    writer: Writer<'a>,
    /// The very bytes that were read back, if they were.
    text: Option<Vec<u8>>,
}

impl<'a> WholeNetlist<'a> {
    /// `netlist` is the one that `skeleton` was planned for, usually the original stripped.
    pub fn new(
        original: Original<'a>,
        netlist: &'a Netlist,
        skeleton: &'a Skeleton,
        dialect: Dialect<'a>,
        extras: Extras,
    ) -> Result<Self, WriteError> {
        let figures = Figures::rewritten(netlist, &dialect, skeleton);
        let cells = figures.gates + figures.buffers_and_splitters;
        if cells > MOST_CELLS {
            return Err(WriteError::TooLarge(cells));
        }
        let writer = Writer::new(original, netlist, skeleton, dialect, extras);
        let is_named_like_cell = if writer.is_clocked() {
            writer.check_clocked()?;
            dialect.library.clocked_kind(&netlist.name).is_some()
        } else {
            writer.used_types().into_iter().any(|it| dialect.library[it].name == netlist.name)
        };
        if is_named_like_cell {
            return Err(WriteError::NamedLikeCell(netlist.name.to_string()));
        }
        if cells > MOST_CELLS_READ_BACK {
            has_function(netlist, original.netlist, &original.netlist.fingerprints())?;
            return Ok(Self { writer, text: None });
        }
        let mut text = Vec::new();
        writer.write(&mut text).map_err(|error| Unsound(error.to_string()))?;
        verify::text(&text, original.netlist, dialect.library, &skeleton.technology, &figures)?;
        Ok(Self { writer, text: Some(text) })
    }

    /// One for each cell in use that the paper's dialect, or the source's library, lacks.
    pub fn notes(&self) -> Vec<String> {
        let library = self.writer.dialect.library;
        let note = |id: CellTypeId| {
            let (kind, cell) = (ClockedKind::Cell(id), &library[id]);
            if self.writer.is_clocked() {
                return library.paper_kinds().all(|it| it != kind).then(|| {
                    format!(
                        "the paper's dialect has no `{}`; it is written like the others, with a \
                         model, but other tools may not know it",
                        kind.name(library)
                    )
                });
            }
            (library.has_hstp033_pins && !cell.is_in_hstp033()).then(|| {
                format!(
                    "aqfp_hstp033 has no `{}`, so the result needs it from elsewhere",
                    cell.name
                )
            })
        };
        self.writer.used_types().into_iter().filter_map(note).collect()
    }

    /// It has the cells' models if the netlist does not.
    pub fn testbench(&self) -> Result<String, WriteError> {
        let writer = &self.writer;
        if !writer.is_clocked() {
            return Err(WriteError::NoTestbench("only the clocked style has clocks to drive"));
        } else if writer.netlist.outputs().next().is_none() {
            return Err(WriteError::NoTestbench("the module has no output to check"));
        }
        let mut text = String::new();
        testbench::write(&mut text, writer).map_err(|error| Unsound(error.to_string()))?;
        if !writer.extras.definitions {
            text.extend(writer.definitions().iter().flat_map(|model| ["\n", model]));
        }
        Ok(text)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        match &self.text {
            Some(text) => out.write_all(text),
            None => self.writer.write(out),
        }
    }
}
