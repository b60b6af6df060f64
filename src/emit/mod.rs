//! From a plan to text edits, whole netlists and drawings.

pub mod edits;
mod expansion;
mod explain;
mod figures;
mod levels;
mod names;
pub mod schematic;
mod skeleton;
mod style;
mod sweep;
pub mod verilog;
mod whole;

pub use explain::explain;
pub use figures::Figures;
pub use levels::write_levels;
pub use names::{Names, Series};
pub use skeleton::{Skeleton, Unsound};
pub use style::{Dialect, Style};
pub use sweep::{LAST_SWEPT_SKIP, SweepError, SweepRow, sweep};
use whole::same_function;
pub use whole::{Extras, Original, WholeNetlist};
