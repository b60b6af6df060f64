//! Follows aliases to their nets and builds the graph, reporting what has no driver.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Signal, Term};
use super::{clock, loops};
use crate::circuit::{CellId, Function, Graph, GraphBuilder, Loop, Operand, Role, Source, Value};
use crate::diagnostic::codes::{BAD_LEVEL, LOOP, NO_DRIVER};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{Definition, Netlist, SymbolKind, WireId};
use crate::syntax::Format;
use crate::syntax::tree::{Attributes, LevelPin};

impl Builder<'_> {
    pub fn link(mut self, outputs: Vec<(WireId, Span)>, format: Format) -> Netlist {
        for (wire, span) in outputs {
            let cell = self.add_port_cell(Function::Output, &[Signal::of(wire, span)], span);
            self.netlist.map.origins[cell].port = Some(wire);
        }
        self.follow_aliases();
        let (graph, has_unknowns) = self.connect();
        if has_unknowns || !self.clocks.is_empty() {
            self.report_undriven(format);
        }
        self.netlist.circuit.graph = graph.unwrap_or_else(|_| {
            loops::cut(&mut self);
            self.connect().0.expect("every loop was cut")
        });
        self.netlist.circuit.clock = clock::trace(&mut self);
        if self.attributes.iter().any(|(_, attributes)| attributes.keep) {
            self.keep_gates_behind_buffers();
        }
        self.netlist
    }

    /// A buffer that is marked `keep` goes as all buffers do, so the gate behind it stays.
    fn keep_gates_behind_buffers(&mut self) {
        let netlist = &mut self.netlist;
        for &cell in netlist.circuit.graph.order().iter().rev() {
            if netlist.map[cell].kept && netlist.is_strippable(cell) {
                let graph = &netlist.circuit.graph;
                for fanin in graph.fanins(cell) {
                    netlist.map.origins[fanin].kept |= graph.role(fanin) != Role::Input;
                }
            }
        }
    }

    pub fn alias_site(&self, wire: WireId) -> Option<Span> {
        match self.netlist.wires[wire].definition {
            Definition::Alias { site, .. } => Some(site.span()),
            _ => None,
        }
    }

    pub fn follow_aliases(&mut self) {
        #[derive(Clone, Copy, PartialEq)]
        enum State {
            New,
            OnPath,
            Done,
        }
        let mut states = IndexVec::<WireId, _>::from_vec(vec![State::New; self.aliases.len()]);
        let mut path = Vec::new();
        for mut wire in self.aliases.indices() {
            while states[wire] == State::New && self.alias_site(wire).is_some() {
                states[wire] = State::OnPath;
                path.push(wire);
                let Term::Wire { wire: next, .. } = self.aliases[wire] else { break };
                if states[next] == State::OnPath {
                    self.cut_alias(wire);
                }
                wire = next;
            }
            while let Some(wire) = path.pop() {
                self.netlist.wires[wire].value = self.value_of(self.aliases[wire]);
                states[wire] = State::Done;
            }
        }
    }

    fn cut_alias(&mut self, wire: WireId) {
        self.aliases[wire] = Term::Broken;
        let message = format!("`{}` is defined in terms of itself", self.netlist.wire_name(wire));
        self.reporter.error(LOOP, self.alias_site(wire).unwrap_or_default(), message);
    }

    /// Also says whether any operand is unknown.
    fn connect(&mut self) -> (Result<Graph, Loop>, bool) {
        let mut graph = GraphBuilder::default();
        for cell in &self.netlist.cells {
            graph.add_cell(cell.function.role());
        }
        for &(cell, drive) in &self.drivers {
            graph.add_net(cell, drive);
        }
        self.apply_attributes(&mut graph);
        let (mut read, mut has_unknowns) = (0, false);
        for cell in self.netlist.cells.indices() {
            for at in 0..self.netlist.cells[cell].operands.len() {
                let value = self.value_of(self.reads[read]);
                let operand = &mut self.netlist.circuit.cells[cell].operands[at];
                *operand = Operand::connect(&mut graph, cell, value);
                has_unknowns |= operand.source == Source::Unknown;
                read += 1;
            }
        }
        (graph.finish(), has_unknowns)
    }

    fn apply_attributes(&mut self, graph: &mut GraphBuilder) {
        let mut pinned = FxHashMap::<CellId, LevelPin>::default();
        for &(wire, Attributes { pin, keep, init }) in &self.attributes {
            let Value::Net { net, .. } = self.netlist.wires[wire].value else { continue };
            let cell = self.drivers[net].0;
            let is_input = self.netlist.cells[cell].function == Function::Input;
            self.netlist.map.origins[cell].kept |= keep && !is_input;
            if init && self.netlist.cells[cell].function == Function::Register {
                self.reporter.initial_value(self.netlist.map[cell].span);
            }
            let Some(pin) = pin else { continue };
            if is_input {
                let name = self.netlist.net_name(net);
                let message = format!("`{name}` is an input, and only cells can be pinned");
                self.reporter.error(BAD_LEVEL, pin.span, message);
                continue;
            }
            let first = *pinned.entry(cell).or_insert(pin);
            graph.pin_level(cell, first.level);
            if first.level != pin.level {
                let name = self.netlist.net_name(net);
                let message =
                    format!("`{name}` is pinned to both {} and {}", first.level, pin.level);
                let error = Diagnostic::error(BAD_LEVEL, pin.span, message);
                self.reporter.add(error.with_related(first.span, "the other pin"));
            }
        }
    }

    /// Only what a cell or an output reads needs a driver: tools leave unused aliases dangling.
    fn report_undriven(&mut self, format: Format) {
        let mut seen = IndexVec::<WireId, _>::from_vec(vec![false; self.aliases.len()]);
        let sites = self.netlist.map.origins.iter().flat_map(|origin| &origin.sites);
        let reads = self.reads.iter().zip(sites).map(|(&term, site)| (term, site.span()));
        let reads = reads.chain(self.clocks.iter().map(|(_, it)| (it.term, it.site.span())));
        let unknown: Vec<_> = reads.filter(|it| self.value_of(it.0) == Value::Unknown).collect();
        for (mut term, mut span) in unknown {
            while let Term::Wire { wire, .. } = term
                && !std::mem::replace(&mut seen[wire], true)
            {
                if let Some(site) = self.alias_site(wire) {
                    (term, span) = (self.aliases[wire], site);
                } else if !self.is_doubtful(wire) {
                    let error = self.undriven(wire, span, format);
                    self.reporter.add(error);
                }
            }
            if term == Term::Undefined {
                self.reporter.add(undefined(span));
            }
        }
    }

    /// The error for reading `wire` at `span`.
    pub fn undriven(&mut self, wire: WireId, span: Span, format: Format) -> Diagnostic {
        if let Some(reason) = self.loose.get(&wire) {
            return reason.clone();
        }
        let netlist = &self.netlist;
        let symbol = netlist.symbol_of(wire);
        let message = format!("`{}` has no driver", netlist.wire_name(wire));
        let error = Diagnostic::error(NO_DRIVER, span, message);
        match symbol.declaration {
            Some(declaration) if declaration == span => error,
            Some(declaration) => error.with_related(declaration, "declared here"),
            None if symbol.kind == SymbolKind::Generated => error,
            None => {
                let driven = netlist.symbols.iter().filter(|other| {
                    other.kind != SymbolKind::Generated
                        && netlist.wires[other.first_wire].definition != Definition::Undriven
                });
                let names = driven.map(|it| it.name.as_str());
                error.with_suggestion(self.reporter.suggestion(&symbol.name, names, format))
            }
        }
    }
}

pub(super) fn undefined(span: Span) -> Diagnostic {
    Diagnostic::error(NO_DRIVER, span, "this value is undefined, and a netlist needs 0 or 1")
}
