//! A netlist without its written buffers, splitters and inverters.

use std::borrow::Cow;

use index_vec::IndexVec;
use smallvec::smallvec;

use crate::circuit::{Cell, CellId, Drive, Function, GraphBuilder, NetId, Operand, Role, Value};
use crate::elaborate::{Definition, Netlist, Origin, Site, SourceMap, SymbolKind};

pub struct Stripped<'a> {
    /// Has the same wires, symbols and statements. The wires of dropped cells are aliases.
    pub netlist: Cow<'a, Netlist>,
    /// The cell that each one was. None for an added inverter.
    pub origins: IndexVec<CellId, Option<CellId>>,
}

impl Netlist {
    pub fn is_strippable(&self, cell: CellId) -> bool {
        self.graph.role(cell) == Role::Buffer && self.graph.pinned(cell).is_none()
    }

    /// Drops every buffer, splitter and inverter that is not pinned.
    ///
    /// With `keep_inverters`, a net gets one inverter for all that read its complement and cannot
    /// negate for free: outputs, registers, the user's own gates and pinned buffers.
    pub fn strip(&self, keep_inverters: bool) -> Stripped<'_> {
        let cells = || self.graph.cells();
        if !keep_inverters && cells().all(|cell| self.graph.role(cell) != Role::Buffer) {
            return Stripped { netlist: Cow::Borrowed(self), origins: cells().map(Some).collect() };
        }
        let mut stripper = Stripper::new(self, keep_inverters);
        stripper.keep_cells();
        stripper.follow_dropped_cells();
        stripper.rewire_wires();
        stripper.rewire_operands();
        let Stripper { mut new, graph, origins, .. } = stripper;
        new.circuit.graph = graph.finish().expect("dropping cells closes no loop");
        // The inputs come first, and so keep their ids.
        new.circuit.clock = self.clock;
        Stripped { netlist: Cow::Owned(new), origins }
    }
}

struct Stripper<'a> {
    old: &'a Netlist,
    keep_inverters: bool,
    new: Netlist,
    graph: GraphBuilder,
    origins: IndexVec<CellId, Option<CellId>>,
    /// What each old net carries, in terms of the new ones.
    values: IndexVec<NetId, Value>,
    /// For each new net, the output of its inverter.
    complements: IndexVec<NetId, Option<NetId>>,
}

impl<'a> Stripper<'a> {
    fn new(old: &'a Netlist, keep_inverters: bool) -> Self {
        let map = SourceMap {
            origins: IndexVec::new(),
            clocks: IndexVec::new(),
            statements: old.map.statements.clone(),
            occurrences: old.map.occurrences.clone(),
            seals: old.map.seals.clone(),
            ..old.map
        };
        let new = Netlist {
            map,
            name: old.name.clone(),
            wires: old.wires.clone(),
            symbols: old.symbols.clone(),
            symbol_named: old.symbol_named.clone(),
            ports: old.ports.clone(),
            ..Netlist::default()
        };
        Self {
            old,
            keep_inverters,
            new,
            graph: GraphBuilder::default(),
            origins: IndexVec::new(),
            values: old.graph.nets().map(|_| Value::Unknown).collect(),
            complements: IndexVec::new(),
        }
    }

    fn keep_cells(&mut self) {
        let old = self.old;
        for cell in old.graph.cells() {
            if self.old.is_strippable(cell) {
                continue;
            }
            let kept = self.graph.add_cell(old.graph.role(cell));
            self.new.circuit.cells.push(old.cells[cell].clone());
            self.new.map.origins.push(old.map[cell].clone());
            self.origins.push(Some(cell));
            if let Some(level) = old.graph.pinned(cell) {
                self.graph.pin_level(kept, level);
            }
            for &net in old.graph.outputs(cell) {
                let new = self.graph.add_net(kept, old.graph.drive(net));
                self.values[net] = Value::Net { net: new, negated: false };
                self.new.net_wires.push(old.net_wires[net]);
                self.complements.push(None);
            }
        }
    }

    /// An old value, in terms of the new nets.
    fn renewed(&self, value: Value) -> Value {
        match value {
            Value::Net { net, negated } => self.values[net].negated_if(negated),
            other => other,
        }
    }

    fn follow_dropped_cells(&mut self) {
        let old = self.old;
        for &cell in old.graph.order() {
            if self.old.is_strippable(cell) {
                let Cell { function, operands, .. } = &old.cells[cell];
                let value = self.renewed(old.value_read(operands[0]));
                let value = value.negated_if(*function == Function::Inverter);
                old.graph.outputs(cell).iter().for_each(|&net| self.values[net] = value);
            }
        }
    }

    fn rewire_wires(&mut self) {
        for (id, wire) in self.old.wires.iter_enumerated() {
            self.new.wires[id].value = self.renewed(wire.value);
            let Definition::Driven { net, target } = wire.definition else { continue };
            let driver = self.old.graph.driver(net);
            let origin = &self.old.map[driver];
            self.new.wires[id].definition = match (self.values[net], origin.statement) {
                (_, Some(statement)) if self.old.is_strippable(driver) => {
                    Definition::Alias { statement, site: origin.sites[0] }
                }
                (Value::Net { net, .. }, _) => Definition::Driven { net, target },
                _ => Definition::Undriven,
            };
        }
    }

    fn rewire_operands(&mut self) {
        for cell in self.new.cells.indices() {
            let function = self.new.cells[cell].function;
            let negates = matches!(function, Function::And | Function::Or | Function::Majority);
            for at in 0..self.new.cells[cell].operands.len() {
                let operand = self.new.cells[cell].operands[at];
                let value = match self.renewed(self.old.value_read(operand)) {
                    Value::Net { net, negated: true } if self.keep_inverters && !negates => {
                        Value::Net { net: self.complement(net, cell), negated: false }
                    }
                    value => value,
                };
                if let Some(wire) = self.new.map[cell].port {
                    self.new.wires[wire].value = value;
                }
                self.new.circuit.cells[cell].operands[at] =
                    Operand::connect(&mut self.graph, cell, value);
            }
        }
    }

    fn complement(&mut self, net: NetId, reader: CellId) -> NetId {
        if let Some(complement) = self.complements[net] {
            return complement;
        }
        let Origin { statement, span, .. } = self.new.map[reader];
        let cell = self.graph.add_cell(Role::Buffer);
        let value = Value::Net { net, negated: false };
        let operands = smallvec![Operand::connect(&mut self.graph, cell, value)];
        let inverter = Cell { function: Function::Inverter, operands, cell_type: None };
        self.new.circuit.cells.push(inverter);
        let sites = smallvec![Site::Implied(span)];
        let origin = Origin { statement, span, implied: true, sites, ..Origin::default() };
        self.new.map.origins.push(origin);
        self.origins.push(None);
        let complement = self.graph.add_net(cell, Drive::One);
        let name = self.new.unused_name(self.new.wire_stem(self.new.net_wires[net]) + "_n");
        let wire = self.new.add_wire(name, SymbolKind::Generated);
        self.new.drive_wire(wire, complement);
        self.complements[net] = Some(complement);
        complement
    }
}
