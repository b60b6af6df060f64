//! One statement of the clocked dialect, spaced as the paper's program does.

use std::fmt::{self, Display, Write};

use crate::circuit::{ClockedKind, Library};
use crate::syntax::verilog::escape;
use crate::technology::Phase;

/// Each of `inputs` comes with whether it is negated.
pub fn instance(
    out: &mut String,
    (library, kind): (&Library, ClockedKind),
    name: &dyn Display,
    phase: Phase,
    inputs: &[(impl Display, bool)],
    output: &dyn Display,
) -> fmt::Result {
    write!(out, "{} {name}( {}", escape(&kind.name(library)), phase.clock())?;
    inputs.iter().try_for_each(|(wire, _)| write!(out, " , {wire}"))?;
    inputs.iter().try_for_each(|&(_, negated)| write!(out, " , {}", u8::from(negated)))?;
    write!(out, " , {output} );")
}
