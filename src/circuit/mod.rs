//! Gates, ports and connections, with dense ids. Knows no names and no places in a text.

pub mod equivalence;
mod fingerprint;
mod graph;
pub mod legality;
mod library;
mod model;
pub mod simulate;
#[cfg(test)]
pub mod tests;
mod timing;

pub use graph::{CellId, Drive, Graph, GraphBuilder, Groups, LoadId, Loop, NetId, Role};
pub use library::{CellType, ClockedKind, Library};
pub use model::*;
pub use timing::Timing;
