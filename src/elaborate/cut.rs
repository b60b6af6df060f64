//! A netlist with each register cut into an input and an output, for `registers = "ports"`.

use std::sync::Arc;

use smallvec::smallvec;
use smol_str::SmolStr;

use super::design::Design;
use super::netlist::{Definition, Netlist, Origin, Site, StatementId, SymbolKind};
use crate::circuit::{Cell, CellId, Drive, Function, GraphBuilder, Role};
use crate::technology::{Registers, Technology};

impl Design {
    /// Cuts the registers, if `technology` says so. The text states that, so this follows reading.
    pub fn apply_register_rule(&mut self, technology: &Technology) {
        self.netlists = self.uncut.take().unwrap_or_else(|| std::mem::take(&mut self.netlists));
        self.uncut = (technology.registers == Registers::Ports).then(|| self.netlists.clone());
        for netlist in &mut self.netlists {
            if technology.registers == Registers::Ports && !netlist.graph.registers().is_empty() {
                Arc::make_mut(netlist).cut_registers();
            }
        }
    }
}

impl Netlist {
    /// The new ports follow the old. A register's cell becomes its input, and ids stay as they are.
    fn cut_registers(&mut self) {
        let registers = self.graph.registers().to_vec();
        let outputs: Vec<CellId> = registers.iter().map(|&it| self.add_next_state(it)).collect();
        registers.iter().for_each(|&register| self.turn_into_input(register));
        let ports = outputs.iter().filter_map(|&output| self.map.origins[output].port);
        self.ports.extend(ports.map(|wire| self.wires[wire].symbol));

        let (old, mut graph) = (&self.circuit.graph, GraphBuilder::default());
        for (id, cell) in self.circuit.cells.iter_enumerated() {
            graph.add_cell(cell.function.role());
            if matches!(cell.function.role(), Role::Gate | Role::Buffer) {
                old.pinned(id).into_iter().for_each(|level| graph.pin_level(id, level));
            }
        }
        for net in old.nets() {
            let driver = old.driver(net);
            let drive = if old.is_register(driver) { Drive::Input } else { old.drive(net) };
            graph.add_net(driver, drive);
        }
        for load in old.loads() {
            let reader = old.reader(load);
            let output = registers.binary_search(&reader).map(|at| outputs[at]);
            graph.add_load(old.net_of(load), output.unwrap_or(reader));
        }
        self.circuit.graph = graph.finish().expect("every loop had a register");
        self.map.cut_clock = self.circuit.clock.take().map(|clock| clock.input);
    }

    /// As near to `name` as can be. A wire that the reader made up makes way.
    fn port_name(&mut self, name: String) -> SmolStr {
        if let Some(&holder) = self.symbol_named.get(name.as_str())
            && self.symbols[holder].kind == SymbolKind::Generated
        {
            self.symbols[holder].name = self.unused_name(name.clone());
            self.symbol_named.remove(name.as_str());
            self.symbol_named.insert(self.symbols[holder].name.clone(), holder);
        }
        self.unused_name(name)
    }

    /// The output `NAME_next`, which takes over what `register` reads.
    fn add_next_state(&mut self, register: CellId) -> CellId {
        let operand = self.cells[register].operands[0];
        let value = self.value_read(operand);
        let Origin { statement, span, ref sites, .. } = self.map[register];
        let site = sites[0];
        let definition = alias(statement, site);
        let state = self.net_wires[self.graph.outputs(register)[0]];
        let name = self.port_name(self.wire_stem(state) + "_next");
        let port = self.add_wire(name, SymbolKind::Output);
        (self.wires[port].value, self.wires[port].definition) = (value, definition);
        let sites = smallvec![Site::Implied(site.span())];
        let origin = Origin { port: Some(port), statement, span, sites, ..Origin::default() };
        self.map.origins.push(origin);
        let operands = smallvec![operand];
        self.circuit.cells.push(Cell { function: Function::Output, operands, cell_type: None })
    }

    /// The input is the register's own wire, or `NAME_state` if that is an output or in a vector.
    fn turn_into_input(&mut self, register: CellId) {
        let net = self.graph.outputs(register)[0];
        let Origin { statement, span, .. } = self.map[register];
        let own = self.net_wires[net];
        let symbol = &mut self.symbols[self.wires[own].symbol];
        if symbol.range.is_none() && symbol.kind != SymbolKind::Output {
            symbol.kind = SymbolKind::Input;
        } else {
            let name = self.port_name(self.wire_stem(own) + "_state");
            let input = self.add_wire(name, SymbolKind::Input);
            self.wires[input].value = self.wires[own].value;
            self.wires[input].definition = Definition::Driven { net, target: None };
            self.net_wires[net] = input;
            self.wires[own].definition = alias(statement, Site::Implied(span));
        }
        self.ports.push(self.wires[self.net_wires[net]].symbol);
        self.map.origins[register] = Origin { statement, span, ..Origin::default() };
        self.circuit.cells[register] =
            Cell { function: Function::Input, operands: smallvec![], cell_type: None };
    }
}

fn alias(statement: Option<StatementId>, site: Site) -> Definition {
    statement.map_or(Definition::Undriven, |statement| Definition::Alias { statement, site })
}
