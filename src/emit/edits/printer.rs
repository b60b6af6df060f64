//! Names the signals of a [`Rewiring`] and prints its cells, noting what must be declared.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextSize;

use super::conventions::Conventions;
use super::rewiring::Rewiring;
use super::wiring::{AddedCell, AddedKind, Literal, Literals, Signal, TapId};
use super::{Refusal, Subject};
use crate::circuit::{Cell, CellId, CellTypeId, ClockedKind, Function, NetId};
use crate::elaborate::{SymbolId, SymbolKind, WireId};
use crate::emit::{Names, Style, clocked, verilog};
use crate::syntax::verilog::escape;
use crate::technology::Phase;

pub struct Printer<'a> {
    conventions: &'a Conventions<'a>,
    rewiring: &'a Rewiring<'a>,
    names: Names,
    tap_names: IndexVec<TapId, Option<String>>,
    net_names: FxHashMap<NetId, String>,
    /// In the clocked style, the output cell of each port.
    samplers: FxHashMap<WireId, CellId>,
    /// Where the text being printed will stand.
    pub position: TextSize,
    /// Each with the net of the text that it names, if any.
    pub new_wires: Vec<(String, Option<NetId>)>,
    /// Wires of the text that are now named before their declaration, or have none.
    pub undeclared: FxHashSet<SymbolId>,
    pub used_types: BTreeSet<CellTypeId>,
}

impl<'a> Printer<'a> {
    pub fn new(conventions: &'a Conventions<'a>, rewiring: &'a Rewiring<'a>) -> Self {
        let Subject { design, netlist, .. } = conventions.subject;
        let mut names = Names::new(netlist);
        let instances = design.instances.iter().filter_map(|instance| instance.name.as_ref());
        let parameters = design.modules.iter().flat_map(|module| &module.parameters);
        instances.chain(parameters).for_each(|(name, _)| names.reserve(name));
        let mut tap_names = index_vec![None; rewiring.wiring.taps];
        for (&tap, &port) in &rewiring.port_taps {
            tap_names[tap] = Some(verilog::wire_text(netlist, port).into_owned());
        }
        let outputs = netlist.outputs().filter(|_| conventions.style == Style::Clocked);
        Self {
            conventions,
            rewiring,
            names,
            tap_names,
            net_names: FxHashMap::default(),
            samplers: outputs.filter_map(|cell| Some((netlist.map[cell].port?, cell))).collect(),
            position: TextSize::default(),
            new_wires: Vec::new(),
            undeclared: FxHashSet::default(),
            used_types: BTreeSet::new(),
        }
    }

    /// Names renamed nets and then taps, so that numbers rise along each tree.
    pub fn name_added_cells(&mut self) -> Vec<String> {
        self.rewiring.renamed.iter().for_each(|&net| drop(self.net(net)));
        let netlist = self.conventions.subject.netlist;
        let name_cell = |cell: &AddedCell| {
            let series = self.names.take(&netlist.net_name(cell.root), cell.outputs.len() as u64);
            for (index, &tap) in (0..).zip(&cell.outputs) {
                self.tap_names[tap].get_or_insert_with(|| {
                    self.new_wires.push((series.wire(index).to_string(), None));
                    series.wire(index).to_string()
                });
            }
            match cell.kind {
                AddedKind::Gate(_) => series.gate().to_string(),
                _ => series.repeater(0, cell.kind == AddedKind::Splitter).to_string(),
            }
        };
        self.rewiring.wiring.added.iter().map(name_cell).collect()
    }

    pub fn literal(&mut self, literal: Literal) -> String {
        let name = match literal.signal {
            Signal::Zero => return format!("1'b{}", u8::from(literal.negated)),
            Signal::Tap(tap) => self.tap_names[tap].clone().unwrap_or_default(),
            Signal::Net(net) => self.net(net),
        };
        if literal.negated { format!("~{name}") } else { name }
    }

    pub fn alias(&mut self, wire: WireId) -> Option<String> {
        let (netlist, carried) =
            (self.conventions.subject.netlist, self.rewiring.carried_by(wire)?);
        if let Some(&output) = self.samplers.get(&wire) {
            let name = self.names.take(&netlist.wire_name(wire), 1).gate().to_string();
            let (phase, port) = (self.phase_of(output), self.wire(wire));
            return Some(self.clocked(ClockedKind::Output, &name, phase, &[carried], &port));
        }
        let source = self.literal(carried);
        Some(format!("assign {} = {source};", self.wire(wire)))
    }

    pub fn added_cell(&mut self, cell: &AddedCell, name: &str) -> Result<String, Refusal> {
        let mut operands = cell.operands.clone();
        let outputs =
            cell.outputs.iter().map(|&tap| self.literal(Literal::plain(Signal::Tap(tap))));
        let outputs: Vec<String> = outputs.collect();
        if self.conventions.style == Style::Clocked {
            let Subject { library, technology, .. } = self.conventions.subject;
            let cell_type = match &cell.kind {
                AddedKind::Gate(gate) => library.clocked_type(gate, false),
                AddedKind::Splitter => library.find("buffer"),
                AddedKind::Buffer | AddedKind::Inverter => library.find("bfr"),
            };
            let kind = ClockedKind::Cell(cell_type.ok_or_else(missing_cell)?);
            let phase = technology.phase(cell.level.unwrap_or_default());
            return Ok(self.clocked(kind, name, phase, &operands, &outputs[0]));
        }
        let cell_type = match &cell.kind {
            AddedKind::Gate(gate) if self.is_expression(gate, &operands) => {
                return Ok(self.assignment(gate, &operands, &outputs[0]));
            }
            AddedKind::Gate(gate) => self.take_signs(gate, &mut operands),
            AddedKind::Inverter => self.conventions.subject.library.find("inv"),
            AddedKind::Buffer | AddedKind::Splitter => {
                self.conventions.repeater(cell.style, outputs.len())
            }
        };
        self.instance(cell_type, name, &operands, outputs)
    }

    /// A cell of the text, as one statement.
    pub fn cell(&mut self, id: CellId) -> Result<String, Refusal> {
        let (netlist, wiring) = (self.conventions.subject.netlist, self.rewiring.wiring);
        let (cell, mut operands, origin) = (wiring.cell(id), wiring.operands(id), &netlist.map[id]);
        let outputs: Vec<String> =
            netlist.graph.outputs(id).iter().map(|&it| self.net(it)).collect();
        let attributes = verilog::Attributes::of(netlist, id).to_string();
        // An `assign` takes no attribute.
        if attributes.is_empty() && self.is_expression(cell, &operands) {
            return Ok(self.assignment(cell, &operands, &outputs[0]));
        }
        // Registers are paired by name, so one keeps that of the flattened module.
        let is_nameless = origin.implied && !netlist.graph.is_register(id);
        let name = if is_nameless || origin.instance.is_empty() {
            self.names.take(&netlist.cell_name(id), 1).gate().to_string()
        } else {
            escape(&origin.instance).into_owned()
        };
        if self.conventions.style != Style::Clocked {
            if let Some(clock) = netlist.clock.filter(|_| cell.function == Function::Register) {
                let signal = Signal::Net(netlist.graph.outputs(clock.input)[0]);
                operands.insert(0, Literal::plain(signal).negated_if(clock.is_falling));
            }
            let cell_type = self.take_signs(cell, &mut operands);
            return Ok(attributes + &self.instance(cell_type, &name, &operands, outputs)?);
        }
        let cell_type =
            self.conventions.subject.library.clocked_type(cell, netlist.graph.splits(id));
        let kind = ClockedKind::Cell(cell_type.ok_or_else(missing_cell)?);
        operands[0].negated ^= cell.function == Function::Inverter;
        let instance = self.clocked(kind, &name, self.phase_of(id), &operands, &outputs[0]);
        let further = outputs[1..].iter().map(|it| format!(" assign {it} = {};", outputs[0]));
        Ok([attributes, instance].into_iter().chain(further).collect())
    }

    /// The clock that the edit leaves `cell` on. One that no plan has placed yet gets the first.
    pub fn phase_of(&self, cell: CellId) -> Phase {
        let Subject { netlist, technology, .. } = self.conventions.subject;
        let planned = self.rewiring.wiring.levels[cell].map(|level| technology.phase(level));
        planned.or(netlist.graph.phase(cell)).unwrap_or(Phase(0))
    }

    fn clocked(
        &mut self,
        kind: ClockedKind,
        name: &str,
        phase: Phase,
        operands: &[Literal],
        output: &str,
    ) -> String {
        let input = |&literal: &Literal| {
            let flag = literal.negated && literal.signal != Signal::Zero;
            (self.literal(literal.negated_if(flag)), flag)
        };
        let inputs: Vec<(String, bool)> = operands.iter().map(input).collect();
        let (mut line, kind) = (String::new(), (self.conventions.subject.library, kind));
        clocked::instance(&mut line, kind, &name, phase, &inputs, &output)
            .expect("a string takes all");
        line
    }

    fn is_expression(&self, cell: &Cell, operands: &Literals) -> bool {
        let signals = operands.iter().map(|it| it.signal).filter(|&it| it != Signal::Zero);
        let is_usual = cell.cell_type.is_none() && self.conventions.style == Style::Assign;
        is_usual && verilog::has_expression(cell, signals)
    }

    fn assignment(&mut self, gate: &Cell, operands: &Literals, output: &str) -> String {
        let operands: Vec<String> = operands.iter().map(|&it| self.literal(it)).collect();
        format!("assign {output} = {};", verilog::expression(gate.function, &operands))
    }

    /// The type to write a cell as. The negations that it takes over leave `operands`.
    fn take_signs(&self, cell: &Cell, operands: &mut [Literal]) -> Option<CellTypeId> {
        let library = self.conventions.subject.library;
        let plain = library.plain(cell)?;
        if library[plain].function == Function::Custom(plain) {
            return Some(plain);
        }
        let is_flipped = |&at: &usize| operands[at].negated && operands[at].signal != Signal::Zero;
        let flipped: Vec<usize> = (0..operands.len()).filter(is_flipped).collect();
        let Some(cell_type) = self.conventions.with_flipped(plain, &flipped) else {
            return Some(plain);
        };
        flipped.into_iter().for_each(|at| operands[at].negated = false);
        Some(cell_type)
    }

    fn instance(
        &mut self,
        cell_type: Option<CellTypeId>,
        name: &str,
        operands: &Literals,
        outputs: Vec<String>,
    ) -> Result<String, Refusal> {
        let cell_type = cell_type.ok_or_else(missing_cell)?;
        if self.conventions.is_name_taken(cell_type) {
            return Err(Refusal::CellNameTaken(self.conventions.type_name(cell_type)));
        }
        self.used_types.insert(cell_type);
        let wires: Vec<String> =
            operands.iter().map(|&it| self.literal(it)).chain(outputs).collect();
        Ok(self.conventions.instance(cell_type, name, &wires))
    }

    fn net(&mut self, net: NetId) -> String {
        let netlist = self.conventions.subject.netlist;
        let wire = netlist.net_wires[net];
        let is_generated = netlist.symbol_of(wire).kind == SymbolKind::Generated;
        if !is_generated && !self.rewiring.renamed.contains(&net) {
            return self.wire(wire);
        }
        let name = self.net_names.entry(net).or_insert_with(|| {
            let name = self.names.take(&netlist.net_name(net), 1).wire(0).to_string();
            self.new_wires.push((name.clone(), Some(net)));
            name
        });
        name.clone()
    }

    fn wire(&mut self, wire: WireId) -> String {
        let netlist = self.conventions.subject.netlist;
        let id = netlist.wires[wire].symbol;
        let symbol = &netlist.symbols[id];
        let is_late = symbol.declaration.is_none_or(|span| span.start() > self.position);
        if is_late && symbol.kind == SymbolKind::Wire && symbol.range.is_none() {
            self.undeclared.insert(id);
        }
        verilog::wire_text(netlist, wire).into_owned()
    }
}

fn missing_cell() -> Refusal {
    Refusal::Unsound("the library lacks a cell".into())
}
