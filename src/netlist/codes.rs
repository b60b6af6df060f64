//! The codes of the diagnostics that reading gives.

use crate::diagnostic::Code;

pub const NEEDS_SYNTHESIS: Code = Code("needs-synthesis");
pub const NO_TOP: Code = Code("no-top");
pub const NO_DRIVER: Code = Code("no-driver");
pub const TWO_DRIVERS: Code = Code("two-drivers");
pub const LOOP: Code = Code("loop");
pub const WRONG_PIN: Code = Code("wrong-pin");
pub const UNKNOWN_CELL: Code = Code("unknown-cell");
pub const REDEFINED_CELL: Code = Code("redefined-cell");
pub const IMPLICIT_NET: Code = Code("implicit-net");
pub const BAD_DECLARATION: Code = Code("bad-declaration");
pub const BAD_EXPRESSION: Code = Code("bad-expression");
pub const PORT_WIDTH: Code = Code("port-width");
pub use crate::syntax::{BAD_LEVEL, limits::LIMIT};
