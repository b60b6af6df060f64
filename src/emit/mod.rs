//! From a plan to text edits, whole netlists and drawings.

mod names;
mod skeleton;
mod style;

pub use names::{Names, Series};
pub use skeleton::{Skeleton, Unsound};
pub use style::Style;
