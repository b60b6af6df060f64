//! Why no plan exists, in the netlist's own names.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{
    CANNOT_OPTIMIZE, DEPTH_TOO_SMALL, PIN_TOO_HIGH, PIN_TOO_LOW, STEP_TOO_SMALL,
};
use crate::elaborate::{Netlist, route};
use crate::emit::Unsound;
use crate::optimize::OptimizeError;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Refusal {
    /// The netlist is at fault.
    #[error("{}", .0.message)]
    Netlist(Diagnostic),
    /// The settings ask for what cannot be had.
    #[error("{}", .0.message)]
    Settings(Diagnostic),
    #[error(transparent)]
    Unsound(#[from] Unsound),
}

impl Refusal {
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Netlist(diagnostic) | Self::Settings(diagnostic) => Some(diagnostic),
            Self::Unsound(_) => None,
        }
    }
}

pub(super) fn explain(error: OptimizeError, netlist: &Netlist) -> Refusal {
    match error {
        OptimizeError::DepthTooSmall { least } => {
            let message = format!(
                "`max_depth` is too small for `{}`: the least that works is {least}",
                netlist.name
            );
            Refusal::Settings(Diagnostic::error(DEPTH_TOO_SMALL, netlist.map.name_span, message))
        }
        OptimizeError::PinTooLow { cell, least } => {
            let message = format!(
                "`{}` is pinned at level {}, which leaves no room for the cells that feed it: \
                 the least that works is {least}",
                netlist.cell_name(cell),
                netlist.graph.pinned(cell).unwrap_or_default(),
            );
            Refusal::Netlist(Diagnostic::error(PIN_TOO_LOW, netlist.map[cell].span, message))
        }
        OptimizeError::PinTooHigh { cell, most } => {
            let message = format!(
                "`{}` is pinned at level {}, too late to reach a pinned cell through a register: \
                 the most that works is {most}",
                netlist.cell_name(cell),
                netlist.graph.pinned(cell).unwrap_or_default(),
            );
            Refusal::Netlist(Diagnostic::error(PIN_TOO_HIGH, netlist.map[cell].span, message))
        }
        OptimizeError::StepTooSmall { least, mut cells } => {
            let first = cells[0];
            cells.push(first);
            let message = format!(
                "`step_cycles` is too small for `{}`: the least that works is {least}, which the \
                 loop `{}` needs with its splitters",
                netlist.name,
                route(&cells, |cell| netlist.cell_name(cell)),
            );
            Refusal::Settings(Diagnostic::error(STEP_TOO_SMALL, netlist.map[first].span, message))
        }
        OptimizeError::Unsupported(_) | OptimizeError::Solver(_) => Refusal::Settings(
            Diagnostic::error(CANNOT_OPTIMIZE, netlist.map.name_span, error.to_string()),
        ),
    }
}
