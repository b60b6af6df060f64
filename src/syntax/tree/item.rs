//! Declarations, and the items that drive wires.

use index_vec::define_index_type;

use super::expression::{Bitwise, Bounds, ExprId, List, PathId};
use crate::diagnostic::Span;
use crate::syntax::names::Name;
use crate::technology::Level;

define_index_type! {
    pub struct ProcessId = u32;
}
define_index_type! {
    pub struct ArrayId = u32;
}
define_index_type! {
    /// A statement in the module's own text.
    pub struct StatementId = u32;
}

#[derive(Clone, Debug)]
pub struct Statement {
    /// From its attributes, if any, through its semicolon.
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// `module name (...);`
    Header,
    Declaration,
    /// `wire t = ...;`, which declares as well as assigns.
    InitializedDeclaration,
    Assign,
    /// Instances of library cells.
    Cell,
    Primitive,
    Submodule,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
    /// Only for a supply, or a pin that no logic touches.
    Inout,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DataType {
    pub signed: bool,
    pub bounds: Option<Bounds>,
    /// The level of a `tri0` or a `tri1`.
    pub pull: Option<bool>,
}

/// `(* aqfp_level = 7 *)`
#[derive(Clone, Copy, Debug)]
pub struct LevelPin {
    pub level: Level,
    pub span: Span,
}

/// The attributes that bear on a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub pin: Option<LevelPin>,
    /// `(* keep *)`
    pub keep: bool,
    /// `(* init = 0 *)`, by which Yosys gives a flip-flop its initial value.
    pub init: bool,
}

impl Attributes {
    pub fn is_empty(self) -> bool {
        self.pin.is_none() && !self.keep && !self.init
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub name: Name,
    /// None for a wire.
    pub direction: Option<Direction>,
    pub data_type: DataType,
    pub array: Option<ArrayId>,
    pub attributes: Attributes,
}

impl Declaration {
    /// Of one bit.
    pub fn plain(name: Name, direction: Option<Direction>) -> Self {
        let (data_type, attributes) = Default::default();
        Self { name, direction, data_type, array: None, attributes }
    }
}

/// The ranges of a net besides its last packed one, in the order in which they are selected.
#[derive(Clone, Debug)]
pub struct Array {
    pub dimensions: Vec<Bounds>,
    /// So many of them are written after the name.
    pub unpacked: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Name,
    pub data_type: DataType,
    pub value: ExprId,
    pub local: bool,
    pub is_real: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Defparam {
    pub path: PathId,
    pub value: ExprId,
}

/// Something that drives wires.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub statement: StatementId,
    pub attributes: Attributes,
    pub kind: ItemKind,
}

#[derive(Clone, Copy, Debug)]
pub enum ItemKind {
    Assign {
        target: ExprId,
        value: ExprId,
    },
    Gate(Gate),
    Instance(Instance),
    Cover(Cover),
    Process(ProcessId),
    /// The value of a variable at power-up.
    Initial {
        target: ExprId,
        value: ExprId,
        moment: Moment,
    },
    FlipFlop(FlipFlop),
}

/// When an initial value is assigned, earliest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Declaration,
    Blocking,
    NonBlocking,
}

/// A `DFF` of BENCH or a `.latch` of BLIF. Its expressions are names.
#[derive(Clone, Copy, Debug)]
pub struct FlipFlop {
    pub target: ExprId,
    pub data: ExprId,
    pub clock: Option<ExprId>,
    pub is_falling: bool,
    pub initial_value: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub primitive: Primitive,
    pub span: Span,
    pub array: Option<Bounds>,
    /// Outputs first, and at least two.
    pub terminals: List<ExprId>,
}

impl Gate {
    /// Its outputs and its inputs. `buf` and `not` have one input, and the others one output.
    pub fn split<'a>(&self, lists: &'a [ExprId]) -> (&'a [ExprId], &'a [ExprId]) {
        let terminals = self.terminals.of(lists);
        terminals.split_at(if self.primitive.operator.is_some() { 1 } else { terminals.len() - 1 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    /// None for `buf` and `not`.
    pub operator: Option<Bitwise>,
    pub negated: bool,
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        let (operator, negated) = match name {
            "and" | "nand" => (Some(Bitwise::And), name == "nand"),
            "or" | "nor" => (Some(Bitwise::Or), name == "nor"),
            "xor" | "xnor" => (Some(Bitwise::Xor), name == "xnor"),
            "buf" | "not" => (None, name == "not"),
            _ => return None,
        };
        Some(Self { operator, negated })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub span: Span,
    pub type_name: Name,
    pub name: Option<Name>,
    pub array: Option<Bounds>,
    pub overrides: List<Connection>,
    pub connections: List<Connection>,
    /// The place of `.*`.
    pub wildcard: Option<Span>,
}

/// `.pin(value)`, or a value alone.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub pin: Option<Name>,
    pub value: Option<ExprId>,
    /// Of the value, or of the place where it is missing.
    pub span: Span,
}

/// A sum of products.
#[derive(Clone, Copy, Debug)]
pub struct Cover {
    pub target: ExprId,
    /// One or more.
    pub inputs: List<ExprId>,
    /// Each row has an entry for every input.
    pub cubes: List<Option<bool>>,
    /// The rows say where the output is 0.
    pub negated: bool,
}
