//! The handlers, a file for each group of requests: from a view and parameters to a result.

pub mod actions;
pub mod completion;
pub mod hints;
pub mod hover;
pub mod lenses;
pub mod navigation;
pub mod outline;
pub mod schematic;
pub mod sweep;
pub mod tokens;
