//! Moves negations off the pins of instances and into their type, as in `and_bb` to `and_bi`.

use std::collections::BTreeSet;

use super::Subject;
use super::conventions::Conventions;
use super::patch::negation_before;
use super::wiring::{Literal, Signal};
use crate::circuit::{CellId, CellTypeId};
use crate::diagnostic::Span;
use crate::elaborate::StatementId;
use crate::emit::Style;

/// Puts `literal` in place of one wire's name.
pub struct Replacement {
    pub statement: StatementId,
    pub span: Span,
    pub literal: Literal,
    /// The cell that reads it, with the position of the operand.
    pub reader: Option<(CellId, usize)>,
}

/// Puts another cell's name in place of an instance's type.
pub struct Retyped {
    pub statement: StatementId,
    pub span: Span,
    pub cell_type: CellTypeId,
}

/// Clears the negation of each replacement whose instance has a type that takes it over.
pub fn absorb(
    conventions: &Conventions,
    replacements: &mut [Replacement],
    rewritten: &mut BTreeSet<StatementId>,
) -> Vec<Retyped> {
    let Subject { text, design, netlist, .. } = conventions.subject;
    if conventions.style == Style::Clocked {
        // There a negation is a flag.
        let negated = replacements.iter().filter(|it| it.literal.negated);
        rewritten.extend(negated.map(|replacement| replacement.statement));
        return Vec::new();
    }
    let is_bare = |replacement: &Replacement| {
        replacement.literal.negated
            && replacement.literal.signal != Signal::Zero
            && negation_before(text, replacement.span.start()).is_none()
    };
    let cell_of = |replacement: &Replacement| replacement.reader.map(|(cell, _)| cell);
    let mut retyped = Vec::new();
    for pins in replacements.chunk_by_mut(|one, other| cell_of(one) == cell_of(other)) {
        let bare = pins.iter().filter(|pin| is_bare(pin));
        let flipped: Vec<usize> = bare.filter_map(|pin| Some(pin.reader?.1)).collect();
        let Replacement { statement, span, .. } = pins[0];
        let written = cell_of(&pins[0]).and_then(|cell| netlist.cells[cell].cell_type);
        let Some(cell_type) = written
            .filter(|_| !flipped.is_empty())
            .and_then(|written| conventions.with_flipped(written, &flipped))
        else {
            continue;
        };
        match design.instances_in(netlist.map.statements[statement].span) {
            [only] if only.span.contains_range(span) && conventions.fits(only, cell_type) => {
                for pin in pins.iter_mut().filter(|pin| is_bare(pin)) {
                    pin.literal.negated = false;
                }
                retyped.push(Retyped { statement, span: only.type_span, cell_type });
            }
            _ => drop(rewritten.insert(statement)),
        }
    }
    retyped
}
