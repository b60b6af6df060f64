//! One flattened module: a circuit, its names, and the map back to its text.

use std::ops::{Deref, Index};

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::circuit::{CellId, Circuit, LoadId, NetId, Value};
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

/// Built from any text: what is broken is left out or has an unknown source, and is reported apart.
///
/// Ids follow the order of the text alone, so a change to comments or spacing leaves `circuit` equal.
#[derive(Clone, Debug, Default)]
pub struct Netlist {
    pub circuit: Circuit,
    pub map: SourceMap,
    pub name: SmolStr,
    /// The wire that each net's driver drives, which gives the net its name.
    pub net_wires: IndexVec<NetId, WireId>,
    pub wires: IndexVec<WireId, Wire>,
    pub symbols: IndexVec<SymbolId, Symbol>,
    pub symbol_named: FxHashMap<SmolStr, SymbolId>,
    /// In the order of the module header.
    pub ports: Vec<SymbolId>,
}

impl Deref for Netlist {
    type Target = Circuit;

    fn deref(&self) -> &Circuit {
        &self.circuit
    }
}

/// Where the text says what a circuit is. Indexing it by a cell gives that cell's origin.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub name_span: Span,
    /// From `module` to `endmodule`.
    pub span: Span,
    pub origins: IndexVec<CellId, Origin>,
    /// In the order of the text.
    pub statements: IndexVec<StatementId, Statement>,
    /// Every mention of a symbol in the module's own text, in the order of the text.
    pub occurrences: Vec<Occurrence>,
    /// The name of each cell's clock. Empty unless the module is in the clocked dialect.
    pub clocks: IndexVec<CellId, Option<Span>>,
    /// The input that clocked the registers, if those were cut into ports.
    pub cut_clock: Option<CellId>,
    /// The statements that no edit may write again. None stands for any edit at all.
    pub seals: Vec<(Option<StatementId>, Seal)>,
}

impl SourceMap {
    pub fn clock_of(&self, cell: CellId) -> Option<Span> {
        *self.clocks.get(cell)?
    }
}

/// Text that says more than the gates that it stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seal {
    Generate,
    Array,
    Process,
    Defparam,
    PortExpression,
    ServiceLines,
}

impl std::fmt::Display for Seal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Generate => {
                "a generate construct, whose text stands for other cells in each copy"
            }
            Self::Array => "an array, or a name inside a generate block",
            Self::Process => "an `always` block",
            Self::Defparam => "an instance that a `defparam` names",
            Self::PortExpression => "a port that is no single net",
            Self::ServiceLines => "clock, bias or supply lines, which added cells would lack",
        })
    }
}

impl Index<CellId> for SourceMap {
    type Output = Origin;

    fn index(&self, cell: CellId) -> &Origin {
        &self.origins[cell]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// Empty unless the cell is a register, or is written as an instance with a name.
    pub instance: SmolStr,
    /// The bit of a port that an output cell samples for.
    pub port: Option<WireId>,
    /// The statement that gives rise to it; for a cell inside a submodule, the instantiation.
    pub statement: Option<StatementId>,
    /// Where to point: the driven name, the instance name, the port, or an implied gate's operator.
    pub span: Span,
    /// Not written as one gate: part of a larger expression, a vector or a submodule.
    pub implied: bool,
    /// Marked `(* keep *)`, itself or through a wire or buffer that it drives or a module around it.
    pub kept: bool,
    /// One for each operand.
    pub sites: SmallVec<[Site; 3]>,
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

    /// Both as one, if each is the name of the wire.
    pub(super) fn twice(self, other: Self) -> Option<Self> {
        let (Site::Name { wire, span: a, .. }, Site::Name { span: b, .. }) = (self, other) else {
            return None;
        };
        let (span, again) = if a.start() < b.start() { (a, b) } else { (b, a) };
        Some(Site::Name { wire, span, again: Some(again) })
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
    /// `n` or `bus[3]`, for people. Not unique: an escaped name can look like a bit of a vector.
    pub fn wire_name(&self, wire: WireId) -> String {
        let wire = &self.wires[wire];
        let name = &self.symbols[wire.symbol].name;
        wire.bit.map_or_else(|| name.to_string(), |bit| format!("{name}[{bit}]"))
    }

    /// `bus_3` for `bus[3]`, to make other names from.
    pub fn wire_stem(&self, wire: WireId) -> String {
        self.wire_name(wire).replace('[', "_").replace(']', "")
    }

    /// `name`, with as many underscores after it as make it the name of no wire.
    pub fn unused_name(&self, mut name: String) -> SmolStr {
        while self.symbol_named.contains_key(name.as_str()) {
            name.push('_');
        }
        name.into()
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
        let first_output = || self.graph.outputs(cell).first().map(|&net| self.net_wires[net]);
        self.map[cell].port.or_else(first_output)
    }

    pub fn symbol_of(&self, wire: WireId) -> &Symbol {
        &self.symbols[self.wires[wire].symbol]
    }

    pub fn cell_name(&self, cell: CellId) -> String {
        let instance = || self.map[cell].instance.to_string();
        self.cell_wire(cell).map_or_else(instance, |wire| self.wire_name(wire))
    }

    /// The statement that gives rise to a cell. For an output, the one that assigns to its port.
    pub fn defining_statement(&self, cell: CellId) -> Option<StatementId> {
        match self.map[cell].port.map(|port| self.wires[port].definition) {
            Some(Definition::Alias { statement, .. }) => Some(statement),
            Some(Definition::Driven { .. } | Definition::Undriven) => None,
            None => self.map[cell].statement,
        }
    }

    /// The port of the registers' clock, or the vector that it is a bit of.
    pub fn clock_port(&self) -> Option<SymbolId> {
        Some(self.wires[self.cell_wire(self.clock?.input)?].symbol)
    }

    /// With the registers in the order of their names, so that their places in a text do not count.
    pub fn fingerprints(&self) -> Vec<u64> {
        let mut registers = self.graph.registers().to_vec();
        registers.sort_by_key(|&register| &self.map[register].instance);
        self.circuit.fingerprints_with(&registers)
    }

    pub fn site(&self, load: LoadId) -> Site {
        self.map[self.graph.reader(load)].sites[self.position(load)]
    }
}
