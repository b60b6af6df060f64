//! What is drawn: symbols at levels and the wires between them, without positions.

mod build;

use index_vec::{IndexVec, define_index_type};

pub use self::build::Limits;
use crate::circuit::CellId;
use crate::technology::Level;

define_index_type! {
    pub struct NodeId = u32;
}

#[derive(Default)]
pub struct Scene {
    pub nodes: IndexVec<NodeId, Node>,
    pub edges: Vec<Edge>,
    pub marked: Option<NodeId>,
    /// What a neighbourhood is around.
    pub centre: Option<CellId>,
    /// A limit has cut some tree short.
    pub is_cut: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Input,
    Output,
    And,
    Or,
    Majority,
    Custom,
    Splitter,
    Buffer,
    Inverter,
    Register,
    /// Where a register reads its input, a step below it in the drawing.
    Next,
    /// The loose end of a wire that leaves the drawing.
    Stub,
}

pub struct Node {
    pub shape: Shape,
    pub level: Level,
    /// Its name, or for a planned cell that of its net.
    pub name: String,
    /// The cell that a click leads to.
    pub link: CellId,
    pub is_planned: bool,
    pub is_critical: bool,
    /// The values at the input pins that have no wire.
    pub constants: Vec<Option<bool>>,
    /// Its input pins, and the wires that leave it, drawn or not.
    pub inputs: usize,
    pub outputs: usize,
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub from: NodeId,
    pub to: NodeId,
    pub kind: EdgeKind,
    pub is_negated: bool,
    pub is_critical: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Wire,
    /// Stands for this many buffers between the two that it joins.
    Fold(u64),
    Stub,
    /// The way back to a register from where it reads. It is laid out like a wire from the register.
    Return,
}

impl Node {
    pub fn new(shape: Shape, level: Level, name: String, link: CellId) -> Self {
        Self {
            shape,
            level,
            name,
            link,
            is_planned: false,
            is_critical: false,
            constants: Vec::new(),
            inputs: 1,
            outputs: 0,
        }
    }
}
