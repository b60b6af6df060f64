//! From a graph and a technology to a plan. Knows no text, no names and no async.

mod plan;

pub use plan::{Branch, End, Plan};
