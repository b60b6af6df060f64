//! From syntax to a flat graph with dense ids; the cell library; legality.

pub mod codes;
mod design;
mod fingerprint;
mod graph;
pub mod legality;
mod library;
mod model;
mod read;
mod simulate;
mod strip;

pub use design::*;
pub use graph::{CellId, Drive, Graph, GraphBuilder, Groups, LoadId, Loop, NetId, Role};
pub use library::{CellType, Library};
pub use model::*;
#[cfg(fuzzing)]
pub use read::invariants::fuzz;
pub use read::{read, read_aiger};
pub use strip::Stripped;

index_vec::define_index_type! {
    /// A cell of the library.
    pub struct CellTypeId = u32;
}
