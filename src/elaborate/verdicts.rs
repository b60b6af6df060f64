//! What is known of the modules that are named like library cells.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::callee::{Interface, UnitId};
use crate::circuit::CellTypeId;
use crate::diagnostic::{Diagnostic, Span};

/// A library cell, and how a text names its pins.
pub(super) type KnownCell = (CellTypeId, Rc<Interface>);

/// What a module of the text turned out to be, with its default parameters.
#[derive(Clone)]
pub(super) enum Standing {
    Design,
    /// Named like a library cell, and not yet compared with it.
    Unjudged(CellTypeId),
    Cell(CellTypeId, Rc<Interface>),
}

#[derive(Default)]
pub(super) struct Verdicts {
    /// For each unit of such a module, whether it is that cell.
    pub cells: FxHashMap<UnitId, Option<KnownCell>>,
    /// For a unit with a cell's pins, what besides its function may keep it from being that cell.
    pub obstacles: FxHashMap<UnitId, String>,
    /// Library cells that modules of the same name contradict.
    pub redefined: Vec<(CellTypeId, Diagnostic)>,
    /// The name of the first module that has a clock or is not examined, and is taken for a cell.
    pub clocked_model: Option<Span>,
}
