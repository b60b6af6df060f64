//! From syntax to a flat graph with dense ids; the cell library; legality.

mod graph;
pub mod legality;
mod model;

pub use graph::{CellId, Drive, Graph, GraphBuilder, Groups, LoadId, Loop, NetId, Role};
pub use model::*;

index_vec::define_index_type! {
    /// A cell of the library.
    pub struct CellTypeId = u32;
}
