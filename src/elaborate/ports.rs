//! Settles the ports that carry no logic, before a netlist is linked.
//!
//! A port goes if it is only on a clock, bias or supply line, or is an `inout` that no logic
//! touches. An undriven output of a submodule is an error only once the parent reads it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Term};
use super::link::undefined;
use super::rails::{self, Pulls};
use super::report::listed;
use super::scope::{ModuleScope, Service};
use crate::circuit::{CellId, Function, NetId, Value};
use crate::diagnostic::codes::{BAD_CLOCK, BAD_DECLARATION, DROPPED_LINES, WRONG_PIN};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::{Definition, Netlist, Seal, SymbolId, SymbolKind, WireId};
use crate::syntax::supplies::supply_level;
use crate::syntax::tree::Source;

/// A lowered module, and what its instances need to know of it.
#[derive(Default)]
pub(super) struct Part {
    pub netlist: Netlist,
    /// The port at each position of the header, dropped or not.
    pub header: Vec<Option<SymbolId>>,
    /// Those that are on a clock, bias or supply line, and that no logic reads.
    services: FxHashSet<SymbolId>,
    /// The bits of outputs that have no value and so no cell, each with the error for reading it.
    pub loose: FxHashMap<WireId, Diagnostic>,
    /// The bits of ports that its logic takes to be supplies, each with its level.
    pub levels: Vec<(WireId, bool)>,
    pub pulls: Pulls,
    pub is_library_cell: bool,
}

impl Part {
    /// The supplies that it pulls away from the levels that they must have.
    pub fn pulled_away(&self) -> Vec<(SymbolId, bool)> {
        let levels =
            self.levels.iter().filter(|&&(wire, level)| self.pulls.contains(&(wire, !level)));
        levels.map(|&(wire, level)| (self.netlist.wires[wire].symbol, level)).collect()
    }

    pub fn is_service(&self, position: usize) -> bool {
        self.header[position].is_some_and(|port| self.services.contains(&port))
    }
}

/// Where a chain of aliases ends, and the last place that names that.
type End = (Term, Option<Span>);

struct Ports<'p, 'a> {
    builder: &'p mut Builder<'a>,
    scope: &'p ModuleScope<'p>,
    part: Part,
    ends: IndexVec<WireId, Option<End>>,
    /// The ends that are on a clock, bias or supply line.
    lines: FxHashMap<WireId, Service>,
}

pub(super) fn link(mut builder: Builder<'_>, scope: ModuleScope<'_>, is_top: bool) -> Part {
    let (module, header) = (scope.module, scope.header.iter().map(|it| it.1).collect());
    let mut part = Part { header, is_library_cell: module.is_library_cell(), ..Part::default() };
    for &span in &scope.driven_services {
        builder.reporter.error(WRONG_PIN, span, DRIVEN_SERVICE);
    }
    let has_lines = !scope.service_wires.is_empty() || !scope.demands.is_empty();
    if !is_top || has_lines || !scope.inouts.is_empty() {
        let ends = builder.aliases.iter().map(|_| None).collect();
        let lines = FxHashMap::default();
        part = Ports { builder: &mut builder, scope: &scope, part, ends, lines }.settle(is_top);
    }
    drop(scope);
    let mut outputs = builder.port_wires(SymbolKind::Output);
    outputs.retain(|(wire, _)| !part.loose.contains_key(wire));
    Part { netlist: builder.link(outputs, module.format), ..part }
}

const DRIVEN_SERVICE: &str = "logic drives this clock, bias or supply pin, which AQFP cannot do";

impl Ports<'_, '_> {
    fn settle(mut self, is_top: bool) -> Part {
        let driven = self.tie_supplies();
        self.builder.follow_aliases();
        self.find_lines();
        self.refuse_shared_clock();
        let mut read = self.read_by_cells();
        for port in self.builder.netlist.ports.clone() {
            if self.builder.netlist.symbols[port].kind == SymbolKind::Output {
                self.settle_output(port, is_top, &mut read);
            }
        }
        (self.part.levels, self.part.pulls) =
            rails::settle(self.builder, self.scope, is_top, &driven, &read);
        for port in self.builder.netlist.ports.clone() {
            let symbol = &self.builder.netlist.symbols[port];
            let is_line = symbol.wires().any(|wire| self.lines.contains_key(&wire));
            let is_unread =
                symbol.kind == SymbolKind::Input && symbol.wires().all(|it| !read.contains(&it));
            // A module's unread supply pins say so of their nets, but a top's say nothing.
            let is_supply =
                || !is_top && self.part.is_library_cell && supply_level(&symbol.name).is_some();
            if is_unread && (is_line || is_supply()) {
                self.part.services.insert(port);
            }
        }
        self.scope.inouts.iter().for_each(|&port| self.settle_inout(port, &read));
        self.drop_services();
        if !self.scope.service_wires.is_empty() {
            self.builder.netlist.map.seals.push((None, Seal::ServiceLines));
        }
        if is_top {
            self.report_dropped();
        }
        self.part
    }

    /// Logic that reads an `inout` supply reads its level. Gives those that the module drives.
    fn tie_supplies(&mut self) -> Vec<WireId> {
        let mut driven = Vec::new();
        for (wire, level) in rails::inout_supplies(self.builder, self.scope) {
            let port = self.builder.netlist.wires[wire].symbol;
            let span = self.builder.netlist.symbols[port].declaration.unwrap_or_default();
            self.part.services.insert(port);
            driven.extend((!self.builder.is_undriven(wire)).then_some(wire));
            self.builder.alias_if_undriven(wire, Term::Constant(level), span);
        }
        driven
    }

    fn end(&mut self, wire: WireId) -> End {
        let (mut path, mut at) = (Vec::new(), wire);
        let mut end = loop {
            match (self.ends[at], self.builder.alias_site(at), self.builder.aliases[at]) {
                (Some(end), ..) => break end,
                (None, None, _) => break (Term::Wire { wire: at, negated: false }, None),
                (None, Some(_), Term::Wire { wire: next, .. }) => {
                    path.push(std::mem::replace(&mut at, next))
                }
                (None, site, other) => break (other, site),
            }
        };
        for alias in path.into_iter().rev() {
            end.1 = end.1.or(self.builder.alias_site(alias));
            self.ends[alias] = Some(end);
        }
        end
    }

    fn root(&mut self, wire: WireId) -> Option<WireId> {
        self.end(wire).0.wire()
    }

    fn find_lines(&mut self) {
        for &(wire, span, service) in &self.scope.service_wires {
            let Some(root) = self.root(wire) else { continue };
            self.lines.insert(root, service);
            if let Some(net) = self.builder.netlist.wires[root].value.net()
                && self.builder.netlist.cells[self.builder.drivers[net].0].function
                    != Function::Input
            {
                self.builder.reporter.error(WRONG_PIN, span, DRIVEN_SERVICE);
            }
        }
    }

    /// On the clock of real registers, a cell's model would be one of them, and no mere delay.
    fn refuse_shared_clock(&mut self) {
        let Some(model) = self.scope.clocked_model else { return };
        for (_, clock) in self.builder.clocks.clone() {
            let root = clock.term.wire().and_then(|wire| self.root(wire));
            let Some(root) = root.filter(|it| self.lines.contains_key(it)) else { continue };
            let message = format!(
                "`{}` clocks both this register and a module that is taken for an AQFP cell; if that \
                 module is a register, give it another name, and else leave its clock open",
                self.builder.netlist.wire_name(root)
            );
            let error = Diagnostic::error(BAD_CLOCK, clock.site.span(), message);
            return self.builder.reporter.add(error.with_related(model, "taken for a cell"));
        }
    }

    fn read_by_cells(&mut self) -> FxHashSet<WireId> {
        let clocks = self.builder.clocks.iter().map(|(_, clock)| clock.term);
        let terms: Vec<Term> = self.builder.reads.iter().copied().chain(clocks).collect();
        terms.into_iter().filter_map(|term| self.root(term.wire()?)).collect()
    }

    fn settle_output(&mut self, port: SymbolId, is_top: bool, read: &mut FxHashSet<WireId>) {
        let symbol = &self.builder.netlist.symbols[port];
        let (wires, declaration) = (symbol.wires(), symbol.declaration.unwrap_or_default());
        // A cell that only seems to have a supply pin may have been meant to drive an output.
        let is_supply = supply_level(&symbol.name).is_some();
        let ends: Vec<(WireId, End)> = wires.map(|wire| (wire, self.end(wire))).collect();
        let is_line = |term: Term| {
            matches!(term, Term::Wire { wire, .. }
                if self.builder.is_undriven(wire)
                    && self.lines.get(&wire).is_some_and(|&it| it == Service::Bias || is_supply))
        };
        if ends.iter().all(|&(_, (term, _))| is_line(term)) {
            self.part.services.insert(port);
            return;
        }
        for (wire, (term, site)) in ends {
            let (span, format) = (site.unwrap_or(declaration), self.scope.module.format);
            let reason = match term {
                Term::Undefined if !is_top => undefined(span),
                Term::Wire { wire: root, .. } => {
                    read.insert(root);
                    let symbol = self.builder.netlist.wires[root].symbol;
                    let is_explained =
                        self.builder.is_doubtful(root) || self.scope.inouts.contains(&symbol);
                    if is_top || is_explained || !self.builder.is_undriven(root) {
                        continue;
                    }
                    self.builder.undriven(root, span, format)
                }
                _ => continue,
            };
            self.part.loose.insert(wire, reason);
        }
    }

    fn settle_inout(&mut self, port: SymbolId, read: &FxHashSet<WireId>) {
        let symbol = &self.builder.netlist.symbols[port];
        let span = symbol.declaration.unwrap_or_default();
        let message = format!(
            "logic reads or drives `{}`, but an AQFP port is an `input` or an `output`, never both",
            symbol.name
        );
        let error = Diagnostic::error(BAD_DECLARATION, span, message);
        let module = self.scope.module;
        let mut is_line = module.source == Source::Model && module.name.starts_with("bias");
        for wire in symbol.wires() {
            let root = self.root(wire);
            is_line |= root.is_some_and(|root| self.lines.contains_key(&root));
            let is_touched = match self.builder.netlist.wires[wire].value {
                Value::Constant(_) => !self.part.services.contains(&port),
                Value::Net { .. } => true,
                Value::Unknown => root.is_some_and(|root| read.contains(&root)),
            };
            if is_touched {
                self.builder.reporter.add(error.clone());
                self.builder.loose.extend(root.map(|root| (root, error.clone())));
            }
        }
        if is_line {
            self.part.services.insert(port);
        }
    }

    /// The inputs are the first cells and drive the first nets, so the ids after them move up.
    fn drop_services(&mut self) {
        let (Builder { netlist, drivers, clocks, .. }, services) =
            (&mut *self.builder, &self.part.services);
        if !netlist.ports.iter().any(|port| services.contains(port)) {
            return;
        }
        netlist.ports.retain(|port| !services.contains(port));
        let inputs =
            netlist.cells.iter().take_while(|cell| cell.function == Function::Input).count();
        let is_dropped =
            |&net: &usize| services.contains(&netlist.wires[netlist.net_wires.raw[net]].symbol);
        let dropped: Vec<usize> = (0..inputs).filter(is_dropped).collect();
        let moved = |index: usize| match dropped.binary_search(&index) {
            Ok(_) => None,
            Err(before) => Some(index - before),
        };
        for wire in &mut netlist.wires {
            let net = |net: NetId| moved(net.index()).map(NetId::new);
            if let Value::Net { net: old, negated } = wire.value {
                wire.value = net(old).map_or(Value::Unknown, |net| Value::Net { net, negated });
            }
            if let Definition::Driven { net: old, target } = wire.definition {
                wire.definition =
                    net(old).map_or(Definition::Undriven, |net| Definition::Driven { net, target });
            }
        }
        for cell in
            drivers.iter_mut().map(|it| &mut it.0).chain(clocks.iter_mut().map(|it| &mut it.0))
        {
            *cell = CellId::new(moved(cell.index()).unwrap_or_default());
        }
        remove(&mut netlist.circuit.cells.raw, &dropped);
        remove(&mut netlist.map.origins.raw, &dropped);
        remove(&mut netlist.net_wires.raw, &dropped);
        remove(&mut drivers.raw, &dropped);
        services.iter().for_each(|&port| netlist.symbols[port].kind = SymbolKind::Wire);
    }

    fn report_dropped(&mut self) {
        let netlist = &self.builder.netlist;
        let is_dropped = |port: &SymbolId| netlist.symbols[*port].kind == SymbolKind::Wire;
        let dropped = self.part.header.iter().flatten().copied().filter(is_dropped);
        let names: Vec<_> = dropped.map(|port| netlist.symbols[port].name.as_str()).collect();
        let mut message =
            "clock, bias and supply lines carry no logic, so optimizing drops them".to_owned();
        if !names.is_empty() {
            message += &format!(", with the ports {}", listed(&names));
        }
        let note = Diagnostic::new(Severity::Note, DROPPED_LINES, netlist.map.name_span, message);
        self.builder.reporter.add(note);
    }
}

/// `positions` are sorted.
fn remove<T>(entries: &mut Vec<T>, positions: &[usize]) {
    let mut at = 0..;
    entries.retain(|_| at.next().is_some_and(|at| positions.binary_search(&at).is_err()));
}
