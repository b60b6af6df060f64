//! Why no plan exists, in the netlist's own names.

use crate::diagnostic::{Code, Diagnostic};
use crate::netlist::Netlist;
use crate::optimize::OptimizeError;

const DEPTH_TOO_SMALL: Code = Code("depth-too-small");
const PIN_TOO_LOW: Code = Code("pin-too-low");
const CANNOT_OPTIMIZE: Code = Code("cannot-optimize");

pub fn explain(error: &OptimizeError, netlist: &Netlist) -> Diagnostic {
    match *error {
        OptimizeError::DepthTooSmall { least } => {
            let message = format!(
                "`max_depth` is too small for `{}`: the least that works is {least}",
                netlist.name
            );
            Diagnostic::error(DEPTH_TOO_SMALL, netlist.name_span, message)
        }
        OptimizeError::PinTooLow { cell, least } => {
            let message = format!(
                "`{}` is pinned at level {}, which leaves no room for the cells that feed it: \
                 the least that works is {least}",
                netlist.cell_name(cell),
                netlist.graph.pinned(cell).unwrap_or_default(),
            );
            Diagnostic::error(PIN_TOO_LOW, netlist.cells[cell].span, message)
        }
        _ => Diagnostic::error(CANNOT_OPTIMIZE, netlist.name_span, error.to_string()),
    }
}
