//! Netlists for circuits that no text spelt out.

use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashSet;
use smallvec::smallvec;
use smol_str::{SmolStr, format_smolstr};

use crate::circuit::{CellId, Circuit, NetId, Operand, Role, Source, Value};
use crate::elaborate::{Definition, Netlist, Origin, Site, SymbolKind, WireId};

impl Netlist {
    /// Every port and register must have a name, and no two cells the same one. Other cells get one if they
    /// have none.
    pub fn from_circuit(
        name: &str,
        circuit: Circuit,
        names: &IndexSlice<CellId, [Option<SmolStr>]>,
    ) -> Self {
        let mut netlist = Self { name: name.into(), circuit, ..Self::default() };
        let mut net_wires: IndexVec<NetId, _> = netlist.graph.nets().map(|_| None).collect();
        for (cell, name) in names.iter_enumerated() {
            let mut origin = netlist.nowhere(cell);
            let kind = match netlist.graph.role(cell) {
                Role::Input => SymbolKind::Input,
                Role::Output => SymbolKind::Output,
                Role::Gate | Role::Buffer | Role::Register => SymbolKind::Wire,
            };
            if let Some(name) = name {
                let wire = netlist.add_wire(name.clone(), kind);
                if kind != SymbolKind::Wire {
                    netlist.ports.push(netlist.wires[wire].symbol);
                }
                match netlist.graph.outputs(cell).first() {
                    Some(&net) => net_wires[net] = Some(wire),
                    None => origin.port = Some(wire),
                }
            }
            netlist.map.origins.push(origin);
        }
        netlist.drive_wires(net_wires);
        for &register in netlist.circuit.graph.registers() {
            let instance = netlist.unused_name(netlist.cell_name(register) + "_r");
            netlist.map.origins[register].instance = instance;
        }
        netlist
    }

    /// Other logic between the same ports. `survivors` gives the cell of `self` that each cell of
    /// `circuit` stands for, if any, and must give one for every port. A survivor keeps its names
    /// and its place in the text.
    pub fn with_circuit(
        &self,
        circuit: Circuit,
        survivors: &IndexSlice<CellId, [Option<CellId>]>,
    ) -> Self {
        let mut netlist = Self { circuit, ..self.clone() };
        netlist.map.origins.clear();
        netlist.map.clocks.clear();
        for wire in &mut netlist.wires {
            wire.value = Value::Unknown;
            if matches!(wire.definition, Definition::Driven { .. }) {
                wire.definition = Definition::Undriven;
            }
        }
        let mut net_wires: IndexVec<NetId, _> = netlist.graph.nets().map(|_| None).collect();
        for (cell, &survivor) in survivors.iter_enumerated() {
            let mut origin = netlist.nowhere(cell);
            if let Some(old) = survivor {
                let sites = smallvec![Site::Implied(self.map[old].span); origin.sites.len()];
                origin = Origin { sites, ..self.map[old].clone() };
                for (&net, &old) in netlist.graph.outputs(cell).iter().zip(self.graph.outputs(old))
                {
                    net_wires[net] = Some(self.net_wires[old]);
                }
            }
            netlist.map.origins.push(origin);
        }
        netlist.drive_wires(net_wires);
        netlist
    }

    /// What a cell reads at `operand`.
    pub(super) fn value_read(&self, operand: Operand) -> Value {
        let value = match operand.source {
            Source::Load(load) => Value::Net { net: self.graph.net_of(load), negated: false },
            Source::Constant(value) => Value::Constant(value),
            Source::Unknown => Value::Unknown,
        };
        value.negated_if(operand.negated)
    }

    /// Makes `wire` that of `net`, which must be the first net without one.
    pub(super) fn drive_wire(&mut self, wire: WireId, net: NetId) {
        self.wires[wire].value = Value::Net { net, negated: false };
        self.wires[wire].definition = Definition::Driven { net, target: None };
        self.net_wires.push(wire);
    }

    fn nowhere(&self, cell: CellId) -> Origin {
        let span = self.map.name_span;
        let sites = smallvec![Site::Implied(span); self.cells[cell].operands.len()];
        Origin { span, implied: true, sites, ..Origin::default() }
    }

    /// Gives each net its wire, or a new one. An output port names only the net that it samples.
    fn drive_wires(&mut self, net_wires: IndexVec<NetId, Option<WireId>>) {
        for cell in self.outputs().collect::<Vec<_>>() {
            if let Some(port) = self.map[cell].port {
                self.wires[port].value = self.value_read(self.cells[cell].operands[0]);
            }
        }
        self.net_wires.clear();
        let instances: FxHashSet<SmolStr> =
            self.map.origins.iter().map(|origin| origin.instance.clone()).collect();
        let mut number = 0;
        for (net, wire) in net_wires.iter_enumerated() {
            let own = Value::Net { net, negated: false };
            let is_free = |wire: &WireId| [own, Value::Unknown].contains(&self.wires[*wire].value);
            let wire = wire.filter(is_free).unwrap_or_else(|| {
                loop {
                    number += 1;
                    let name = format_smolstr!("n{number}");
                    if !self.symbol_named.contains_key(&name) && !instances.contains(&name) {
                        break self.add_wire(name, SymbolKind::Generated);
                    }
                }
            });
            self.drive_wire(wire, net);
        }
    }
}
