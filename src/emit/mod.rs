//! From a plan to text edits, whole netlists and drawings.

mod clocked;
pub mod edits;
mod expansion;
mod figures;
mod levels;
mod names;
pub mod schematic;
mod skeleton;
mod style;
pub mod verilog;
mod whole;

pub use figures::{Figures, planned_jj};
pub use levels::write_levels;
pub use names::{Names, Series};
pub use skeleton::{Skeleton, Unsound};
pub use style::{Dialect, Style};
use whole::has_function;
pub use whole::{Extras, Original, WholeNetlist, WriteError};
