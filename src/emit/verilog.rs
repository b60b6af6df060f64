//! Single Verilog statements, without indentation. Lines end in `\n`.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use crate::circuit::{Cell, CellId, CellType, Function};
use crate::elaborate::{Netlist, WireId};
use crate::syntax::verilog::escape;
use crate::technology::Level;

/// `n`, `\u1/n ` or `bus[3]`.
pub fn wire_text(netlist: &Netlist, wire: WireId) -> Cow<'_, str> {
    let wire = &netlist.wires[wire];
    let name = escape(&netlist.symbols[wire.symbol].name);
    match wire.bit {
        Some(bit) => format!("{name}[{bit}]").into(),
        None => name,
    }
}

/// Whether a gate that reads these nets, constants aside, can be an `assign`. Other tools read a sum
/// of products as a majority only if it has three different nets.
pub fn has_expression<T: PartialEq>(gate: &Cell, mut nets: impl Iterator<Item = T>) -> bool {
    match (gate.function, gate.operands.len(), [nets.next(), nets.next(), nets.next()]) {
        (Function::Majority, 3, [Some(a), Some(b), Some(c)]) => a != b && a != c && b != c,
        (function, ..) => matches!(function, Function::And | Function::Or),
    }
}

/// The right-hand side of a two-input gate or a three-input majority, or of another name for a net.
pub fn expression(function: Function, operands: &[impl Display]) -> String {
    match (function, operands) {
        (Function::And, [a, b]) => format!("{a} & {b}"),
        (Function::Or, [a, b]) => format!("{a} | {b}"),
        (Function::Majority, [a, b, c]) => format!("({a} & {b}) | ({a} & {c}) | ({b} & {c})"),
        (Function::Output, [source]) => source.to_string(),
        _ => unreachable!("{function:?} of {} operands is written as an instance", operands.len()),
    }
}

/// `bfr name (.a(x), .q(y));`, with `wires` in the order of the cell's pins.
pub fn instance(
    out: &mut String,
    cell: &CellType,
    name: &dyn Display,
    wires: impl IntoIterator<Item = impl Display>,
) -> fmt::Result {
    write!(out, "{} {name} (", escape(&cell.name))?;
    for (at, (pin, wire)) in cell.pins().zip(wires).enumerate() {
        write!(out, "{}.{}({wire})", if at == 0 { "" } else { ", " }, escape(pin))?;
    }
    out.write_str(");")
}

/// The module of a library cell, with a body so that simulators and provers can use it.
pub fn definition(cell: &CellType) -> String {
    if cell.function == Function::Register {
        return "module register(clk, d, q);\n  input clk, d;\n  output q;\n  reg q;\n  \
                always @(posedge clk) q <= d;\nendmodule\n"
            .into();
    }
    let inputs: Vec<_> = cell.inputs.iter().map(|pin| escape(pin)).collect();
    let outputs: Vec<_> = cell.outputs.iter().map(|pin| escape(pin)).collect();
    // The space ends an escaped name.
    let end = if cell.expression.contains('\\') { " ;" } else { ";" };
    let assign = |output| format!("  assign {output} = {}{end}\n", cell.expression);
    let body: String = outputs.iter().map(assign).collect();
    let (name, inputs, outputs) = (escape(&cell.name), inputs.join(", "), outputs.join(", "));
    format!(
        "module {name}({inputs}, {outputs});\n  input {inputs};\n  output {outputs};\n{body}endmodule\n"
    )
}

/// What stands ahead of a statement, if anything.
#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub keep: bool,
    pub level: Option<Level>,
}

impl Attributes {
    /// Those that the source gives a cell.
    pub fn of(netlist: &Netlist, cell: CellId) -> Self {
        Self { keep: netlist.map[cell].kept, level: netlist.graph.pinned(cell) }
    }

    pub fn is_empty(self) -> bool {
        !self.keep && self.level.is_none()
    }
}

impl Display for Attributes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if self.keep { "(* keep *) " } else { "" })?;
        self.level.map_or(Ok(()), |level| write!(formatter, "(* aqfp_level = {level} *) "))
    }
}
