//! Bounds on what is read. `docs/formats.md` lists them.

use crate::diagnostic::codes::LIMIT;
use crate::diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    name: &'static str,
    unit: &'static str,
}

pub const FILE_BYTES: Limit = Limit { most: 1 << 30, name: "file size", unit: "bytes" };
pub const LIBRARY_BYTES: Limit = Limit { most: 1 << 29, name: "library size", unit: "bytes" };
pub const INCLUDE_DEPTH: Limit = Limit { most: 64, name: "include depth", unit: "files" };
pub const INCLUSIONS: Limit = Limit { most: 10_000, name: "include count", unit: "directives" };
pub const FUNCTION_NESTING: Limit = Limit { most: 100, name: "function nesting", unit: "levels" };
/// Keeps the expression parser within a thread's stack.
pub const NESTING: Limit = Limit { most: 1000, name: "nesting", unit: "brackets" };
pub const BLOCK_NESTING: Limit = Limit { most: 100, name: "block nesting", unit: "levels" };
pub const LOOP_COUNT: Limit = Limit { most: 1 << 16, name: "loop count", unit: "iterations" };
pub const GENERATED_BLOCKS: Limit = Limit { most: 200_000, name: "generate", unit: "blocks" };
pub const ARRAY_BITS: Limit = Limit { most: 1 << 20, name: "array size", unit: "bits" };
/// Each such bit takes a multiplexer to read, and another to write.
pub const INDEXED_BITS: Limit =
    Limit { most: 1 << 17, name: "memory size", unit: "bits indexed by a net" };
pub const VECTOR_WIDTH: Limit = Limit { most: 1 << 20, name: "vector width", unit: "bits" };
pub const FLATTENED_SIZE: Limit =
    Limit { most: 20_000_000, name: "flattened size", unit: "wires and cells" };
pub const HIERARCHY_DEPTH: Limit = Limit { most: 128, name: "hierarchy depth", unit: "modules" };
pub const PARAMETER_SETS: Limit =
    Limit { most: 10_000, name: "parameter override", unit: "distinct sets of values" };
pub const CONSTANT_BITS: Limit =
    Limit { most: 1 << 22, name: "constant evaluation", unit: "bit operations" };
pub const PRODUCT_BITS: Limit = Limit { most: 128, name: "constant arithmetic", unit: "bits" };
pub const MACRO_TOKENS: Limit = Limit { most: 1_000_000, name: "macro expansion", unit: "tokens" };
pub const AIGER_INPUTS: Limit = Limit { most: 1 << 20, name: "AIGER input", unit: "inputs" };
pub const SPLITTER_OUTPUTS: Limit = Limit { most: 4096, name: "splitter width", unit: "outputs" };
pub const CELL_INPUTS: Limit = Limit { most: 10, name: "library cell", unit: "inputs" };

impl Limit {
    pub fn message(&self) -> String {
        format!("past the {} limit of {} {}", self.name, self.most, self.unit)
    }

    pub fn exceeded(&self, span: Span) -> Diagnostic {
        Diagnostic::error(LIMIT, span, format!("this is {}", self.message()))
    }
}
