//! From text to netlists.
//!
//! Each module is first measured (`hierarchy`, `scope`, `typing`), which allocates nothing for
//! the bits of its vectors or the cells of its submodules, so a design past a limit is refused
//! cheaply. Then it is lowered to cells (`lower`, `logic`, `builder`) and connected (`link`).

mod aiger;
mod bare;
mod builder;
mod callee;
mod declare;
mod declared_cell;
mod design;
mod evaluate;
mod flatten;
mod hierarchy;
mod instance;
#[cfg(any(test, fuzzing))]
pub mod invariants;
mod link;
mod logic;
mod lookup;
mod loops;
mod lower;
mod netlist;
mod outline;
mod report;
mod resolve;
mod scope;
mod strip;
mod synthesize;
#[cfg(test)]
mod tests;
mod top;
mod typing;
mod violation;
mod written;

use std::mem::take;

pub use aiger::read_aiger;
pub use design::*;
#[cfg(fuzzing)]
pub use invariants::fuzz;
pub use netlist::*;
pub use strip::Stripped;

use crate::circuit::Library;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{self, Format};

/// Never fails: what is broken is reported, and the rest is read.
pub fn read(text: &str, format: Format, library: &Library, scope: Scope<'_>) -> Design {
    if text.len() > FILE_BYTES.most {
        return refusal(FILE_BYTES.exceeded(Span::default()));
    }
    if format == Format::Aiger {
        return read_aiger(text.as_bytes());
    }
    let mut tree = syntax::parse(text, format);
    let (comments, branches) = (take(&mut tree.comments), take(&mut tree.branches));
    let input = Input { text, format, library };
    Design { comments, branches, ..top::elaborate(input, &tree, scope) }
}

/// What a tree was parsed from, and the library that it is read with.
#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    format: Format,
    library: &'a Library,
}

fn refusal(reason: Diagnostic) -> Design {
    Design { diagnostics: vec![reason], ..Design::default() }
}
