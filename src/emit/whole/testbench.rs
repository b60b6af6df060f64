//! A self-checking test bench for a clocked netlist, which shares no rule with the legality check.

use std::fmt::{self, Write};

use index_vec::IndexVec;

use super::writer::Writer;
use crate::circuit::{CellId, Function, Library, Operand, Role, Source};
use crate::elaborate::{Netlist, SymbolId, SymbolKind};
use crate::emit::Skeleton;
use crate::syntax::verilog::escape;
use crate::technology::{Level, Phase};

/// All that does not depend on the circuit.
const DRIVER: &str = include_str!("testbench.v");

pub(super) struct Testbench<'a> {
    /// As it was read.
    source: &'a Netlist,
    written: &'a Netlist,
    skeleton: &'a Skeleton,
    library: &'a Library,
    ports: &'a [SymbolId],
}

impl<'a> Testbench<'a> {
    pub fn new(writer: &'a Writer<'a>) -> Self {
        Self {
            source: writer.original.netlist,
            written: writer.netlist,
            skeleton: writer.expansion.skeleton,
            library: writer.dialect.library,
            ports: &writer.ports,
        }
    }

    pub fn write(&self, out: &mut String) -> fmt::Result {
        let technology = &self.skeleton.technology;
        let name = &self.written.name;
        let watched = inputs(self.written).chain(self.written.graph.registers().iter().copied());
        let levels = watched.map(|cell| self.skeleton.level(cell));
        let highest = levels.fold(Level(self.skeleton.depth() + 1), Level::max);
        writeln!(out, "// Checks the clocked netlist `{name}` against its source logic:")?;
        writeln!(
            out,
            "//   iverilog -o sim NETLIST.v THIS.v && vvp sim [+vectors=N] [+seed=N] [+vcd=FILE]"
        )?;
        writeln!(out, "module {};", escape(&format!("{name}_testbench")))?;
        for (parameter, value, meaning) in [
            ("PHASES", technology.phases as usize, ""),
            ("HOLD", technology.skip as usize + 1, " // phases that a value lasts: skip + 1"),
            (
                "LATENCY",
                self.skeleton.depth() as usize + 1,
                " // phases from the first input to the last output",
            ),
            ("HIGHEST", highest.0 as usize, " // the level of the last port or register"),
            ("INPUTS", inputs(self.written).count().max(1), ""),
            ("OUTPUTS", self.written.outputs().count(), ""),
            ("REGISTERS", self.written.graph.registers().len().max(1), ""),
            (
                "COPIES",
                technology.step_cycles.stated().unwrap_or(1) as usize,
                " // of the machine: step_cycles",
            ),
        ] {
            writeln!(out, "  localparam {parameter} = {value};{meaning}")?;
        }
        writeln!(out, "\n{DRIVER}")?;
        self.instance(out)?;
        self.ports(out)?;
        self.source_logic(out)?;
        writeln!(out, "endmodule")
    }

    fn instance(&self, out: &mut String) -> fmt::Result {
        let phases = (0..self.skeleton.technology.phases).map(Phase);
        let mut pins: Vec<String> =
            phases.map(|it| format!(".{}(clk[{it}])", it.clock())).collect();
        let (mut inputs, mut outputs) = (0, 0);
        for port in self.ports.iter().map(|&port| &self.written.symbols[port]) {
            let (vector, next) = match port.kind {
                SymbolKind::Input => ("in", &mut inputs),
                SymbolKind::Output => ("out", &mut outputs),
                SymbolKind::Wire | SymbolKind::Generated => continue,
            };
            let first = std::mem::replace(next, *next + port.width());
            pins.push(format!(".{}({vector}[{first}:{}])", escape(&port.name), *next - 1));
        }
        writeln!(
            out,
            "  {} netlist (\n    {}\n  );",
            escape(&self.written.name),
            pins.join(",\n    ")
        )
    }

    fn ports(&self, out: &mut String) -> fmt::Result {
        writeln!(out, "\n  task apply_inputs;\n    begin")?;
        for (bit, cell) in inputs(self.written).enumerate() {
            let (level, name) = (self.skeleton.level(cell), self.written.cell_name(cell));
            writeln!(out, "      apply({bit}, {level}); // {name}")?;
        }
        writeln!(out, "    end\n  endtask\n\n  task compare_outputs;\n    begin")?;
        let mut constants = String::new();
        for (bit, cell) in self.written.outputs().enumerate() {
            let (level, name) = (self.skeleton.level(cell), quoted(&self.written.cell_name(cell)));
            match self.written.graph.inputs(cell) {
                [] => writeln!(constants, "      compare_constant({bit}, {name});")?,
                _ => writeln!(out, "      compare({bit}, {level}, {name});")?,
            }
        }
        write!(out, "    end\n  endtask\n\n  task compare_constants;\n    begin\n{constants}")?;
        writeln!(out, "    end\n  endtask\n\n  task visit_registers;\n    begin")?;
        for (bit, cell) in registers(self.written).into_iter().enumerate() {
            let (level, instance) = (self.skeleton.level(cell), &self.written.map[cell].instance);
            let (name, instance) = (quoted(instance), escape(instance));
            writeln!(out, "      visit({bit}, {level}, {name}, netlist.{instance}.q);")?;
        }
        writeln!(out, "    end\n  endtask")
    }

    /// A function with a statement for each gate. It looks through buffers.
    fn source_logic(&self, out: &mut String) -> fmt::Result {
        let (source, graph) = (self.source, &self.source.graph);
        writeln!(out, "\n  // The outputs and the next state.")?;
        writeln!(
            out,
            "  function [0:OUTPUTS+REGISTERS-1] source(input [0:INPUTS-1] given, input [0:REGISTERS-1] now);"
        )?;
        writeln!(out, "    reg gate [0:{}];\n    begin", graph.cells().len())?;
        let mut values: IndexVec<CellId, (String, bool)> =
            graph.cells().map(|_| Default::default()).collect();
        for (bit, cell) in inputs(source).enumerate() {
            values[cell] = (format!("given[{bit}]"), false);
        }
        for (bit, cell) in registers(source).into_iter().enumerate() {
            values[cell] = (format!("now[{bit}]"), false);
        }
        let value_of = |values: &IndexVec<CellId, (String, bool)>, operand: &Operand| {
            let (name, negated) = match operand.source {
                Source::Load(load) => values[graph.driver(graph.net_of(load))].clone(),
                constant => ("1'b0".to_owned(), constant == Source::Constant(true)),
            };
            (name, negated != operand.negated)
        };
        let text =
            |(name, negated): (String, bool)| if negated { format!("(~{name})") } else { name };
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
                    let cell_type = self.library.plain(cell).ok_or(fmt::Error)?;
                    let expression = self.library[cell_type].expression_over(&operands);
                    values[id] = (format!("gate[{}]", id.index()), false);
                    writeln!(
                        out,
                        "      {} = {expression}; // {}",
                        values[id].0,
                        source.cell_name(id)
                    )?;
                }
            }
        }
        for (bit, cell) in source.outputs().chain(registers(source)).enumerate() {
            let value = text(value_of(&values, &source.cells[cell].operands[0]));
            writeln!(out, "      source[{bit}] = {value}; // {}", source.cell_name(cell))?;
        }
        writeln!(out, "    end\n  endfunction")
    }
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
