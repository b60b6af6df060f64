//! From text to netlists.
//!
//! A module with generate constructs is first written out (`expand`).
//! Each module is then measured (`hierarchy`, `scope`, `typing`), which allocates nothing for
//! the bits of its vectors or the cells of its submodules, so a design past a limit is refused
//! cheaply. Then it is lowered to cells (`lower`, `logic`, `builder`) and connected (`link`).

mod aiger;
mod arithmetic;
mod bare;
mod builder;
mod callee;
mod clock;
mod clock_fault;
mod clocked;
mod cofactor;
mod copy;
mod cut;
mod declare;
mod declared_cell;
mod design;
mod early_width;
mod evaluate;
mod expand;
mod flatten;
mod formula;
mod header;
mod hierarchy;
mod initial;
mod instance;
#[cfg(any(test, fuzzing))]
pub mod invariants;
mod link;
mod logic;
mod lookup;
mod loops;
mod lower;
mod models;
mod netlist;
mod outline;
mod overrides;
mod ports;
mod process;
mod product;
mod rails;
mod real;
mod report;
mod reset;
mod resolve;
mod revise;
mod scope;
mod select;
mod select_typing;
mod strip;
mod synthesize;
#[cfg(test)]
mod tests;
mod top;
mod top_choice;
mod typing;
mod undefined;
mod unknown;
mod verdicts;
mod violation;
mod written;

use std::mem::take;

pub use aiger::read_aiger;
pub use design::*;
#[cfg(fuzzing)]
pub use invariants::{fuzz, fuzz_library};
pub use netlist::*;
pub use strip::Stripped;
pub use violation::route;

use typed_arena::Arena;

use crate::circuit::Library;
use crate::diagnostic::{Diagnostic, Span};
use crate::sources::File;
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{self, Format};

/// Reads a text that stands alone.
pub fn read(text: &str, format: Format, library: &Library, scope: Scope<'_>) -> Design {
    if text.len() > FILE_BYTES.most {
        return refusal(FILE_BYTES.exceeded(Span::default()));
    }
    read_files(text, &[File::lone(text)], format, library, scope)
}

/// Never fails: what is broken is reported, and the rest is read. Touches no file.
///
/// `text` holds all of `files`. `format` is that of the first, and any others are Verilog.
pub fn read_files(
    text: &str,
    files: &[File],
    format: Format,
    library: &Library,
    scope: Scope<'_>,
) -> Design {
    if format == Format::Aiger {
        return read_aiger(text[files[0].span].as_bytes());
    }
    let mut tree = syntax::parse(text, files, format);
    let clocking = clocked::Clocking::take_from(&mut tree, text, library);
    let (comments, branches) = (take(&mut tree.comments), take(&mut tree.branches));
    let models = models::needed(&tree, library);
    tree.modules.extend(models.iter().filter_map(models::module));
    let expansions = Arena::new();
    let input = Input { text, library, models: &models };
    let mut design = top::elaborate(input, &tree, &expansions, scope);
    (design.comments, design.branches) = (comments, branches);
    clocking.give_to(&mut design);
    design
}

/// What a tree was parsed from, and the library that it is read with.
#[derive(Clone, Copy)]
struct Input<'a> {
    text: &'a str,
    library: &'a Library,
    models: &'a [models::Needed],
}

/// A design that is not read at all.
pub fn refusal(reason: Diagnostic) -> Design {
    Design { diagnostics: vec![reason], ..Design::default() }
}
