//! One flattened module: its graph, what each cell computes, and where the text says so.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{CellId, CellTypeId, Graph, GraphBuilder, LoadId, NetId, Role};
use crate::diagnostic::Span;
pub use crate::syntax::tree::{Statement, StatementId, StatementKind};

define_index_type! {
    /// A named net or vector, as declared.
    pub struct SymbolId = u32;
}
define_index_type! {
    /// One bit of a symbol. Several wires can be names for one net.
    pub struct WireId = u32;
}

/// Built from any text: what is broken is left out or [`Source::Unknown`], and reported apart.
///
/// Ids follow the order of the text alone, so a change to comments or spacing leaves `graph` equal.
#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub name: SmolStr,
    pub name_span: Span,
    /// From `module` to `endmodule`.
    pub span: Span,
    pub graph: Graph,
    pub cells: IndexVec<CellId, Cell>,
    /// The wire that each net's driver drives, which gives the net its name.
    pub net_wires: IndexVec<NetId, WireId>,
    pub wires: IndexVec<WireId, Wire>,
    pub symbols: IndexVec<SymbolId, Symbol>,
    pub symbol_named: FxHashMap<SmolStr, SymbolId>,
    /// In the order of the module header.
    pub ports: Vec<SymbolId>,
    /// In the order of the text.
    pub statements: IndexVec<StatementId, Statement>,
    /// Every mention of a symbol in the module's own text, in the order of the text.
    pub occurrences: Vec<Occurrence>,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub function: Function,
    pub operands: SmallVec<[Operand; 3]>,
    /// The library cell and the instance name, if it is written as an instance.
    pub instance: Option<Instance>,
    /// The statement that gives rise to it; for a cell inside a submodule, the instantiation.
    pub statement: Option<StatementId>,
    /// Where to point: the driven name, the instance name, the port, or an implied gate's operator.
    pub span: Span,
    /// Not written as one gate: part of a larger expression, a vector or a submodule.
    pub implied: bool,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub cell_type: CellTypeId,
    pub name: SmolStr,
}

/// What a cell computes from its operands. Negations, as in `and_bi`, are in the operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Input,
    /// Samples its one operand for this bit of an output port.
    Output(WireId),
    And,
    Or,
    /// Of three or five operands.
    Majority,
    /// A buffer or a splitter: every output repeats the one operand.
    Buffer,
    Inverter,
    /// A gate of the user's library.
    Custom(CellTypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operand {
    pub source: Source,
    /// The cell reads the complement of the source, all aliases and pin signs counted.
    pub negated: bool,
    pub site: Site,
}

impl Operand {
    /// Makes `cell` a load of the net that `value` names, if it names one.
    pub(super) fn connect(
        graph: &mut GraphBuilder,
        cell: CellId,
        value: Value,
        site: Site,
    ) -> Self {
        let (source, negated) = match value {
            Value::Net { net, negated } => (Source::Load(graph.add_load(net, cell)), negated),
            Value::Constant(value) => (Source::Constant(value), false),
            Value::Unknown => (Source::Unknown, false),
        };
        Self { source, negated, site }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Load(LoadId),
    Constant(bool),
    /// Undriven, unconnected or cut out of a loop. Always comes with an error.
    Unknown,
}

/// Where an operand is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// The text of one wire (`n`, `bus[3]`), without any `~`. Replacing it rewires this operand
    /// and nothing else. A majority written as three products names each operand `again`.
    Name { wire: WireId, span: Span, again: Option<Span> },
    /// No text can be replaced on its own; the span is only somewhere to point.
    Implied(Span),
}

impl Site {
    pub fn span(&self) -> Span {
        match *self {
            Site::Name { span, .. } | Site::Implied(span) => span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Wire {
    pub symbol: SymbolId,
    /// The index, if the symbol is a vector.
    pub bit: Option<i32>,
    /// What it carries, with aliases followed to the end.
    pub value: Value,
    pub definition: Definition,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Undriven,
    /// The output of a cell or an input port. `target` is the text of this one wire where the
    /// cell drives it, if that can be replaced on its own.
    Driven {
        net: NetId,
        target: Option<Span>,
    },
    /// Another name for a wire or a constant, perhaps negated. `site` is the right-hand side.
    Alias {
        statement: StatementId,
        site: Site,
    },
}

#[derive(Clone, Debug)]
pub struct Symbol {
    /// Without the backslash and space of an escaped name. Unique in the module.
    pub name: SmolStr,
    pub kind: SymbolKind,
    /// `[left:right]` of a vector.
    pub range: Option<(i32, i32)>,
    pub signed: bool,
    /// Its wires are consecutive, from `left` to `right`.
    pub first_wire: WireId,
    /// The name in its declaration; none for an implicit or generated net.
    pub declaration: Option<Span>,
}

impl Symbol {
    pub fn width(&self) -> u32 {
        self.range.map_or(1, |(left, right)| left.abs_diff(right) + 1)
    }

    /// From the left bit to the right.
    pub fn wires(&self) -> impl DoubleEndedIterator<Item = WireId> + ExactSizeIterator + use<> {
        let first = self.first_wire.raw();
        (first..first + self.width()).map(WireId::from_raw)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Input,
    Output,
    Wire,
    /// Absent from the module's text: the output of an implied gate, or a net of a submodule.
    Generated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    /// The identifier, with the backslash of an escaped name but not the space after it.
    pub span: Span,
    pub symbol: SymbolId,
    /// The one wire meant, unless it is a whole vector or a part select.
    pub wire: Option<WireId>,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Declaration,
    Read,
    Write,
}

impl Netlist {
    /// A cell for each input bit, in the order of the header, left bits first.
    pub fn inputs(&self) -> impl Iterator<Item = CellId> {
        self.graph.cells().filter(|&cell| self.graph.role(cell) == Role::Input)
    }

    /// A cell for each output bit, in the order of the header, left bits first.
    pub fn outputs(&self) -> impl Iterator<Item = CellId> {
        self.graph.cells().filter(|&cell| self.graph.role(cell) == Role::Output)
    }

    /// `n` or `bus[3]`, for people. Not unique: an escaped name can look like a bit of a vector.
    pub fn wire_name(&self, wire: WireId) -> String {
        let wire = &self.wires[wire];
        let name = &self.symbols[wire.symbol].name;
        wire.bit.map_or_else(|| name.to_string(), |bit| format!("{name}[{bit}]"))
    }

    /// The one wire meant, or else every bit of the vector.
    pub fn wires_of(&self, occurrence: &Occurrence) -> impl Iterator<Item = WireId> {
        let whole = occurrence.wire.is_none().then(|| self.symbols[occurrence.symbol].wires());
        whole.into_iter().flatten().chain(occurrence.wire)
    }

    pub fn nets_of(&self, occurrence: &Occurrence) -> impl Iterator<Item = NetId> {
        self.wires_of(occurrence).filter_map(|wire| self.wires[wire].value.net())
    }

    pub fn net_name(&self, net: NetId) -> String {
        self.wire_name(self.net_wires[net])
    }

    /// The wire that a cell is known by: its port, or the first net that it drives.
    pub fn cell_wire(&self, cell: CellId) -> Option<WireId> {
        match self.cells[cell].function {
            Function::Output(wire) => Some(wire),
            _ => self.graph.outputs(cell).first().map(|&net| self.net_wires[net]),
        }
    }

    pub fn cell_name(&self, cell: CellId) -> String {
        match (self.cell_wire(cell), &self.cells[cell].instance) {
            (Some(wire), _) => self.wire_name(wire),
            (None, Some(instance)) => instance.name.to_string(),
            (None, None) => String::new(),
        }
    }

    pub fn operand(&self, load: LoadId) -> &Operand {
        let operands = &self.cells[self.graph.reader(load)].operands;
        let operand = operands.iter().find(|operand| operand.source == Source::Load(load));
        operand.expect("every load is an operand of its reader")
    }
}
