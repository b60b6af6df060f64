//! Lower bounds on the number of cells, and the levels that come with them.

mod depths;
mod multiplier;
mod relaxation;
mod staircase;

pub use depths::bound_over_depths;
pub use relaxation::{Detail, Relaxation};

/// The price of one level of chain. Multipliers are whole numbers on this scale.
const UNIT: i32 = 256;
