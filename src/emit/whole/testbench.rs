//! A self-checking test bench for a clocked netlist, which shares no rule with the legality check.

use std::fmt::{self, Write};

use index_vec::IndexVec;

use super::writer::Writer;
use crate::circuit::{CellId, Function, Library, Operand, Role, Source};
use crate::elaborate::{Netlist, SymbolId, SymbolKind};
use crate::emit::Skeleton;
use crate::syntax::verilog::escape;
use crate::technology::Phase;

/// All that does not depend on the circuit.
const DRIVER: &str = include_str!("testbench.v");

/// The variable that holds each cell's value, and whether the cell is its negation.
type Values = IndexVec<CellId, (String, bool)>;

pub(super) fn write(out: &mut String, writer: &Writer) -> fmt::Result {
    let (netlist, skeleton) = (writer.netlist, writer.expansion.skeleton);
    let (name, technology, latency) = (&netlist.name, &skeleton.technology, skeleton.depth() + 1);
    let watched = inputs(netlist).chain(netlist.graph.registers().iter().copied());
    let highest = watched.map(|cell| skeleton.level(cell).0).fold(latency, u32::max);
    let copies = technology.step_cycles.stated().unwrap_or(1);
    writeln!(out, "// Checks the clocked netlist `{name}` against its source logic:")?;
    writeln!(
        out,
        "//   iverilog -o sim NETLIST.v THIS.v && vvp sim [+vectors=N] [+seed=N] [+vcd=FILE]"
    )?;
    writeln!(out, "module {};", escape(&format!("{name}_testbench")))?;
    for (parameter, value, meaning) in [
        ("PHASES", technology.phases, ""),
        ("HOLD", technology.skip + 1, " // phases that a value lasts: skip + 1"),
        ("LATENCY", latency, " // phases from the first input to the last output"),
        ("HIGHEST", highest, " // the level of the last port or register"),
        ("INPUTS", inputs(netlist).count().max(1) as u32, ""),
        ("OUTPUTS", netlist.outputs().count() as u32, ""),
        ("REGISTERS", netlist.graph.registers().len().max(1) as u32, ""),
        ("COPIES", copies, " // of the machine: step_cycles"),
    ] {
        writeln!(out, "  localparam {parameter} = {value};{meaning}")?;
    }
    writeln!(out, "\n{DRIVER}")?;
    instance(out, netlist, &writer.ports, technology.phases)?;
    tasks(out, netlist, skeleton)?;
    source_logic(out, writer.original.netlist, writer.dialect.library)?;
    writeln!(out, "endmodule")
}

fn instance(out: &mut String, netlist: &Netlist, ports: &[SymbolId], phases: u32) -> fmt::Result {
    let clocks = (0..phases).map(Phase).map(|it| format!(".{}(clk[{it}])", it.clock()));
    let mut pins: Vec<String> = clocks.collect();
    let (mut inputs, mut outputs) = (0, 0);
    for port in ports.iter().map(|&port| &netlist.symbols[port]) {
        let (vector, next) = match port.kind {
            SymbolKind::Input => ("in", &mut inputs),
            SymbolKind::Output => ("out", &mut outputs),
            SymbolKind::Wire | SymbolKind::Generated => continue,
        };
        let first = std::mem::replace(next, *next + port.width());
        pins.push(format!(".{}({vector}[{first}:{}])", escape(&port.name), *next - 1));
    }
    writeln!(out, "  {} netlist (\n    {}\n  );", escape(&netlist.name), pins.join(",\n    "))
}

/// Those that the driver calls, with a line for each port or register.
fn tasks(out: &mut String, netlist: &Netlist, skeleton: &Skeleton) -> fmt::Result {
    let [mut applied, mut compared, mut constant, mut visited] = [const { String::new() }; 4];
    for (bit, cell) in inputs(netlist).enumerate() {
        let (level, name) = (skeleton.level(cell), netlist.cell_name(cell));
        writeln!(applied, "      apply({bit}, {level}); // {name}")?;
    }
    for (bit, cell) in netlist.outputs().enumerate() {
        let (level, name) = (skeleton.level(cell), quoted(&netlist.cell_name(cell)));
        match netlist.graph.inputs(cell) {
            [] => writeln!(constant, "      compare_constant({bit}, {name});")?,
            _ => writeln!(compared, "      compare({bit}, {level}, {name});")?,
        }
    }
    for (bit, cell) in registers(netlist).into_iter().enumerate() {
        let (level, instance) = (skeleton.level(cell), &netlist.map[cell].instance);
        let (name, instance) = (quoted(instance), escape(instance));
        writeln!(visited, "      visit({bit}, {level}, {name}, netlist.{instance}.q);")?;
    }
    let mut task =
        |name, body| writeln!(out, "\n  task {name};\n    begin\n{body}    end\n  endtask");
    task("apply_inputs", applied)?;
    task("compare_outputs", compared)?;
    task("compare_constants", constant)?;
    task("visit_registers", visited)
}

/// A function with a statement for each gate. It looks through buffers.
fn source_logic(out: &mut String, source: &Netlist, library: &Library) -> fmt::Result {
    let graph = &source.graph;
    writeln!(out, "\n  // The outputs and the next state.")?;
    writeln!(
        out,
        "  function [0:OUTPUTS+REGISTERS-1] source(input [0:INPUTS-1] given, input [0:REGISTERS-1] now);"
    )?;
    writeln!(out, "    reg gate [0:{}];\n    begin", graph.cells().len())?;
    let mut values: Values = graph.cells().map(|_| Default::default()).collect();
    for (bit, cell) in inputs(source).enumerate() {
        values[cell] = (format!("given[{bit}]"), false);
    }
    for (bit, cell) in registers(source).into_iter().enumerate() {
        values[cell] = (format!("now[{bit}]"), false);
    }
    let value_of = |values: &Values, operand: &Operand| {
        let (name, negated) = match operand.source {
            Source::Load(load) => values[graph.driver_of(load)].clone(),
            constant => ("1'b0".to_owned(), constant == Source::Constant(true)),
        };
        (name, negated != operand.negated)
    };
    let text = |(name, negated): (String, bool)| if negated { format!("(~{name})") } else { name };
    for &id in graph.order() {
        let cell = &source.cells[id];
        match graph.role(id) {
            Role::Input | Role::Output | Role::Register => {}
            Role::Buffer => {
                let (name, negated) = value_of(&values, &cell.operands[0]);
                values[id] = (name, negated != (cell.function == Function::Inverter));
            }
            Role::Gate => {
                let operands: Vec<String> =
                    cell.operands.iter().map(|it| text(value_of(&values, it))).collect();
                let cell_type = library.plain(cell).ok_or(fmt::Error)?;
                let expression = library[cell_type].expression_over(&operands);
                let gate = format!("gate[{}]", id.index());
                writeln!(out, "      {gate} = {expression}; // {}", source.cell_name(id))?;
                values[id] = (gate, false);
            }
        }
    }
    for (bit, cell) in source.outputs().chain(registers(source)).enumerate() {
        let value = text(value_of(&values, &source.cells[cell].operands[0]));
        writeln!(out, "      source[{bit}] = {value}; // {}", source.cell_name(cell))?;
    }
    writeln!(out, "    end\n  endfunction")
}

fn inputs(netlist: &Netlist) -> impl Iterator<Item = CellId> {
    netlist.inputs().filter(|&cell| !netlist.is_clock(cell))
}

/// By name, which is how those of the source and the result pair.
fn registers(netlist: &Netlist) -> Vec<CellId> {
    let mut registers = netlist.graph.registers().to_vec();
    registers.sort_by_key(|&register| &netlist.map[register].instance);
    registers
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}
