//! A graph with what each of its cells computes.

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::{CellId, Graph, GraphBuilder, LoadId, NetId, Role};

define_index_type! {
    /// A cell of the library.
    pub struct CellTypeId = u32;
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Circuit {
    pub graph: Graph,
    pub cells: IndexVec<CellId, Cell>,
    /// Of all the registers. None if there are none, or if the source names no clock.
    pub clock: Option<Clock>,
}

/// An input that stands for the step. It has no loads, and so no level and no tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    pub input: CellId,
    pub is_falling: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub function: Function,
    pub operands: SmallVec<[Operand; 3]>,
    /// The library cell that it is an instance of, unless it is an expression or a port.
    pub cell_type: Option<CellTypeId>,
}

/// What a cell computes from its operands. Negations, as in `and_bi`, are in the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Input,
    /// Samples its one operand for one bit of an output port.
    Output,
    And,
    Or,
    /// Of three or five operands.
    Majority,
    /// A buffer or a splitter: every output repeats the one operand.
    Buffer,
    Inverter,
    /// Gives what its one operand was a step earlier.
    Register,
    /// A gate of the user's library.
    Custom(CellTypeId),
}

impl Function {
    pub fn role(self) -> Role {
        match self {
            Self::Input => Role::Input,
            Self::Output => Role::Output,
            Self::Buffer | Self::Inverter => Role::Buffer,
            Self::Register => Role::Register,
            Self::And | Self::Or | Self::Majority | Self::Custom(_) => Role::Gate,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub source: Source,
    /// The cell reads the complement of the source, all aliases and pin signs counted.
    pub negated: bool,
}

impl Operand {
    /// Makes `cell` a load of the net that `value` names, if it names one.
    pub fn connect(graph: &mut GraphBuilder, cell: CellId, value: Value) -> Self {
        let (source, negated) = match value {
            Value::Net { net, negated } => (Source::Load(graph.add_load(net, cell)), negated),
            Value::Constant(value) => (Source::Constant(value), false),
            Value::Unknown => (Source::Unknown, false),
        };
        Self { source, negated }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Load(LoadId),
    Constant(bool),
    /// Undriven, unconnected or cut out of a loop. Always comes with an error.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Net { net: NetId, negated: bool },
    Constant(bool),
    Unknown,
}

impl Value {
    pub fn net(self) -> Option<NetId> {
        match self {
            Value::Net { net, .. } => Some(net),
            Value::Constant(_) | Value::Unknown => None,
        }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        match self {
            Value::Net { net, negated } => Value::Net { net, negated: negated != negate },
            Value::Constant(value) => Value::Constant(value != negate),
            Value::Unknown => Value::Unknown,
        }
    }
}

impl Circuit {
    /// A cell for each input bit, in the order of the header, left bits first.
    pub fn inputs(&self) -> impl Iterator<Item = CellId> {
        self.graph.cells().filter(|&cell| self.graph.role(cell) == Role::Input)
    }

    pub fn is_clock(&self, cell: CellId) -> bool {
        self.clock.is_some_and(|clock| clock.input == cell)
    }

    /// A cell for each output bit, in the order of the header, left bits first.
    pub fn outputs(&self) -> impl Iterator<Item = CellId> {
        self.graph.cells().filter(|&cell| self.graph.role(cell) == Role::Output)
    }

    /// Which of its reader's operands `load` is.
    pub fn position(&self, load: LoadId) -> usize {
        let operands = &self.cells[self.graph.reader(load)].operands;
        let position = operands.iter().position(|operand| operand.source == Source::Load(load));
        position.expect("every load is an operand of its reader")
    }

    pub fn operand(&self, load: LoadId) -> &Operand {
        &self.cells[self.graph.reader(load)].operands[self.position(load)]
    }
}
