//! The handlers, a file for each group of requests: from a view and parameters to a result.

pub mod hints;
pub mod hover;
pub mod lenses;
pub mod sweep;
