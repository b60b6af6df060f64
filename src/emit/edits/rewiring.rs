//! Decides how the text reaches a [`Wiring`]: which names are replaced, which statements rewritten.
//!
//! Before: the netlist has no errors, and the wiring says what each of its loads is to read, which
//! cells are added and which go. Nothing that stays reads a cell that goes.
//!
//! After, once the writer has carried it out:
//! - Each load reads its literal, through a replaced name, a rewritten statement or a wire that
//!   now carries that literal. No statement has replacements and is also rewritten.
//! - Unless gates change, every wire that stays keeps its logic value. Only the cell that it comes
//!   from may be another.
//! - Every port is driven, and every wire that the text still reads has a driver and a name.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::Conventions;
use super::signs::{self, Replacement, Retyped};
use super::statement_at;
use super::wiring::{Literal, Signal, TapId, Wiring};
use crate::circuit::{CellId, Circuit, Function, NetId, Source, Value};
use crate::diagnostic::Span;
use crate::elaborate::{
    Access, Definition, InstanceOutline, Netlist, Site, StatementId, StatementKind, SymbolKind,
    WireId,
};
use crate::emit::Style;

pub struct Rewiring<'a> {
    netlist: &'a Netlist,
    style: Style,
    pub wiring: &'a Wiring<'a>,
    /// What the ports and the aliases in use will carry, where that may have changed.
    carries: FxHashMap<WireId, Literal>,
    pub replacements: Vec<Replacement>,
    pub retyped: Vec<Retyped>,
    /// Statements that are written again as explicit gates, or deleted if nothing of them stays.
    pub rewritten: BTreeSet<StatementId>,
    /// Nets that give up their name, a port's, to a cell further down.
    pub renamed: BTreeSet<NetId>,
    /// Added cells that drive a port directly.
    pub port_taps: FxHashMap<TapId, WireId>,
    /// Wires of removed cells that live on as aliases.
    pub orphans: FxHashSet<WireId>,
}

impl<'a> Rewiring<'a> {
    /// With `spell_out`, every expression of several gates is rewritten.
    pub fn new(conventions: &Conventions<'a>, wiring: &'a Wiring<'a>, spell_out: bool) -> Self {
        let netlist = conventions.subject.netlist;
        let mut this = Self {
            netlist,
            style: conventions.style,
            wiring,
            carries: FxHashMap::default(),
            replacements: Vec::new(),
            retyped: Vec::new(),
            rewritten: BTreeSet::new(),
            renamed: BTreeSet::new(),
            port_taps: FxHashMap::default(),
            orphans: FxHashSet::default(),
        };
        // Which gates an expression implies depends on the names in it, so none is replaced there.
        let implied =
            netlist.map.origins.iter().filter(|it| it.implied).filter_map(|it| it.statement);
        let composite: FxHashSet<StatementId> = implied
            .filter(|&it| netlist.map.statements[it].kind != StatementKind::Submodule)
            .collect();
        let removed = netlist.graph.cells().filter(|&cell| wiring.removed[cell]);
        let lost = removed.chain(wiring.changed.keys().copied());
        this.rewritten.extend(lost.filter_map(|cell| netlist.map[cell].statement));
        this.rewritten.extend(composite.iter().filter(|_| spell_out));
        let unclocked = netlist.graph.cells().filter(|&cell| wiring.needs_clock(cell));
        this.rewritten.extend(unclocked.filter_map(|cell| netlist.defining_statement(cell)));
        let touched: FxHashSet<NetId> =
            netlist.graph.nets().filter(|&it| wiring.touches(it)).collect();
        this.connect_ports(&touched);
        this.connect_cells(&touched);
        this.connect_aliases(&touched);
        this.rewritten.extend(
            this.replacements.iter().map(|it| it.statement).filter(|it| composite.contains(it)),
        );
        this.retyped = signs::absorb(conventions, &mut this.replacements, &mut this.rewritten);
        this.expose_generated_nets();
        this.replacements.retain(|replacement| !this.rewritten.contains(&replacement.statement));
        this.retyped.retain(|retyped| !this.rewritten.contains(&retyped.statement));
        this.keep_mentioned_wires();
        this
    }

    /// What `wire` will carry. None if it goes with removed logic.
    pub fn carried_by(&self, wire: WireId) -> Option<Literal> {
        let planned = self.carries.get(&wire).copied();
        let stays =
            |&literal: &Literal| !self.is_absorbed(wire, literal) || self.orphans.contains(&wire);
        planned.or_else(|| self.wiring.value(self.netlist.wires[wire].value).filter(stays))
    }

    /// In the cell style an alias of an inverter goes with it, rather than become a bare negation.
    fn is_absorbed(&self, wire: WireId, literal: Literal) -> bool {
        let driver = self.netlist.wires[wire].value.net().map(|net| self.netlist.graph.driver(net));
        self.style == Style::Cells
            && literal.negated
            && literal.signal != Signal::Zero
            && driver.is_some_and(|driver| self.wiring.removed[driver])
    }

    /// Whether nothing will drive `wire`.
    pub fn is_gone(&self, wire: WireId) -> bool {
        match self.netlist.wires[wire].definition {
            Definition::Undriven => false,
            Definition::Alias { .. } => self.carried_by(wire).is_none(),
            Definition::Driven { net, .. } => {
                self.wiring.removed[self.netlist.graph.driver(net)]
                    && !self.carries.contains_key(&wire)
                    && !self.orphans.contains(&wire)
            }
        }
    }

    pub fn inlines(&self, instance: &InstanceOutline) -> bool {
        let statement = statement_at(self.netlist, instance.span.start());
        self.netlist.map.span.contains_range(instance.span)
            && self.rewritten.contains(&statement)
            && self.netlist.map.statements[statement].kind == StatementKind::Submodule
    }

    fn connect_ports(&mut self, touched: &FxHashSet<NetId>) {
        let (graph, wires) = (&self.netlist.graph, &self.netlist.wires);
        let mut ports = Vec::new();
        for cell in self.netlist.outputs() {
            if let (Some(port), &[load]) = (self.netlist.map[cell].port, graph.inputs(cell))
                && touched.contains(&graph.net_of(load))
            {
                self.carries.insert(port, self.wiring.reads[load]);
                ports.push((port, self.wiring.reads[load]));
            }
        }
        // A port that a cell keeps driving has first call on its tap: it cannot become an alias.
        let stays = |net| !self.wiring.removed[graph.driver(net)];
        let (driven, others): (Vec<_>, Vec<_>) = ports.into_iter().partition(|&(port, _)| {
            matches!(wires[port].definition, Definition::Driven { net, .. } if stays(net))
        });
        for (port, literal) in driven.into_iter().chain(others) {
            match wires[port].definition {
                Definition::Driven { net, .. }
                    if literal == Literal::plain(Signal::Net(net))
                        && self.style != Style::Clocked => {}
                Definition::Driven { net, target } => self.move_port(port, literal, net, target),
                _ => self.claim_parents(port, literal),
            }
        }
    }

    /// Hands `port` from the driver of `net` to the cell that `literal` comes from.
    fn move_port(&mut self, port: WireId, literal: Literal, net: NetId, target: Option<Span>) {
        match literal {
            Literal { signal: Signal::Tap(tap), negated: false }
                if !self.port_taps.contains_key(&tap) && self.style != Style::Clocked =>
            {
                self.port_taps.insert(tap, port);
            }
            _ => {
                self.orphans.insert(port);
            }
        }
        let driver = self.netlist.graph.driver(net);
        let Some(statement) = self.netlist.map[driver].statement else { return };
        if !self.wiring.removed[driver] {
            self.renamed.insert(net);
            let kind = self.netlist.map.statements[statement].kind;
            let stands =
                kind != StatementKind::InitializedDeclaration && !self.orphans.contains(&port);
            let target = target.filter(|_| stands);
            self.replace(statement, target, Literal::plain(Signal::Net(net)), None);
        }
    }

    fn connect_cells(&mut self, touched: &FxHashSet<NetId>) {
        let Circuit { graph, cells, .. } = &self.netlist.circuit;
        for (id, cell) in cells.iter_enumerated() {
            let is_port = matches!(cell.function, Function::Input | Function::Output);
            let stays = !self.wiring.removed[id] && !self.wiring.changed.contains_key(&id);
            let Some(statement) = self.netlist.map[id].statement.filter(|_| !is_port && stays)
            else {
                continue;
            };
            for (at, operand) in cell.operands.iter().enumerate() {
                let Source::Load(load) = operand.source else { continue };
                if !touched.contains(&graph.net_of(load)) {
                    continue;
                }
                let literal = self.wiring.reads[load].negated_if(operand.negated);
                self.connect(statement, self.netlist.map[id].sites[at], literal, Some((id, at)));
                if cell.cell_type.is_none() && self.merges_operands(id) {
                    self.rewritten.insert(statement);
                }
            }
        }
    }

    /// Whether an operand turns constant, or two names become one. An expression may then fold.
    fn merges_operands(&self, cell: CellId) -> bool {
        let name = |site: &Site| match *site {
            Site::Name { wire, .. } => Some(wire),
            Site::Implied(_) => None,
        };
        let names = self.netlist.map[cell].sites.iter().map(name);
        let operands: Vec<_> =
            names.zip(self.wiring.operands(cell).iter().map(|it| it.signal)).collect();
        operands.iter().any(|&(name, signal)| match signal {
            Signal::Zero => name.is_some(),
            _ => operands.iter().any(|other| other.1 == signal && other.0 != name),
        })
    }

    fn connect_aliases(&mut self, touched: &FxHashSet<NetId>) {
        let Netlist { circuit: Circuit { graph, .. }, wires, .. } = self.netlist;
        for (id, wire) in wires.iter_enumerated() {
            let (Definition::Alias { statement, site }, Value::Net { net, negated }) =
                (wire.definition, wire.value)
            else {
                continue;
            };
            let is_in_use = self.carries.contains_key(&id);
            if !touched.contains(&net) || !(is_in_use || self.wiring.removed[graph.driver(net)]) {
                continue;
            }
            match self.carried_by(id) {
                Some(literal) => self.connect(statement, site, literal.negated_if(negated), None),
                None => drop(self.rewritten.insert(statement)),
            }
        }
    }

    /// Makes `site` read its net's value from `literal`.
    fn connect(
        &mut self,
        statement: StatementId,
        site: Site,
        literal: Literal,
        reader: Option<(CellId, usize)>,
    ) {
        let Site::Name { wire, span, again } = site else {
            return self.replace(statement, None, literal, reader);
        };
        let literal = literal.negated_if(self.is_negated(wire));
        if reader.is_some() && self.claim(wire, literal) {
            self.claim_parents(wire, literal);
        }
        if !self.will_carry(wire, literal) {
            self.replace(statement, Some(span), literal, reader);
            again.into_iter().for_each(|span| self.replace(statement, Some(span), literal, reader));
        }
    }

    fn replace(
        &mut self,
        statement: StatementId,
        span: Option<Span>,
        literal: Literal,
        reader: Option<(CellId, usize)>,
    ) {
        match span {
            Some(span) => self.replacements.push(Replacement { statement, span, literal, reader }),
            None => drop(self.rewritten.insert(statement)),
        }
    }

    fn will_carry(&self, wire: WireId, literal: Literal) -> bool {
        match (self.carries.get(&wire), self.netlist.wires[wire].definition) {
            (Some(&carried), _) => carried == literal,
            (None, Definition::Driven { net, .. }) => literal == Literal::plain(Signal::Net(net)),
            (None, _) => false,
        }
    }

    /// An alias serves its first reader, so that the user's name for the net stays in use.
    fn claim(&mut self, wire: WireId, literal: Literal) -> bool {
        let Netlist { circuit: Circuit { graph, .. }, wires, .. } = self.netlist;
        let is_free = match (wires[wire].definition, wires[wire].value) {
            // A pin on its declaration would pass to the added cell.
            (Definition::Alias { site: Site::Name { .. }, .. }, Value::Net { net, .. }) => {
                graph.pinned(graph.driver(net)).is_none()
                    && !self.carries.contains_key(&wire)
                    && !self.is_absorbed(wire, literal)
            }
            _ => false,
        };
        if is_free {
            self.carries.insert(wire, literal);
        }
        is_free
    }

    fn claim_parents(&mut self, mut wire: WireId, mut literal: Literal) {
        while let Definition::Alias { site: Site::Name { wire: parent, .. }, .. } =
            self.netlist.wires[wire].definition
        {
            literal = literal.negated_if(self.is_negated(wire) != self.is_negated(parent));
            wire = parent;
            if !self.claim(wire, literal) {
                break;
            }
        }
    }

    fn is_negated(&self, wire: WireId) -> bool {
        matches!(self.netlist.wires[wire].value, Value::Net { negated: true, .. })
    }

    /// A net that the text has no name for gets one only if its statement is rewritten.
    fn expose_generated_nets(&mut self) {
        let Netlist { map, wires, symbols, net_wires, .. } = self.netlist;
        let graph = &self.netlist.graph;
        let mut needs: FxHashMap<StatementId, Vec<Signal>> = FxHashMap::default();
        let mut need = |statement, literal: Literal| {
            needs.entry(statement).or_default().push(literal.signal);
        };
        for id in graph.cells().filter(|&id| !self.wiring.removed[id]) {
            let Some(statement) = map[id].statement else { continue };
            self.wiring.operands(id).into_iter().for_each(|literal| need(statement, literal));
        }
        for (id, wire) in wires.iter_enumerated() {
            let statement = match wire.definition {
                Definition::Alias { statement, .. } => Some(statement),
                Definition::Driven { net, .. } => map[graph.driver(net)].statement,
                Definition::Undriven => None,
            };
            statement.zip(self.carried_by(id)).into_iter().for_each(|(at, it)| need(at, it));
        }
        let mut wanted: Vec<Signal> =
            self.wiring.added.iter().flat_map(|cell| &cell.operands).map(|it| it.signal).collect();
        wanted.extend(self.replacements.iter().map(|replacement| replacement.literal.signal));
        wanted.extend(self.rewritten.iter().filter_map(|it| needs.get(it)).flatten());
        while let Some(signal) = wanted.pop() {
            if let Signal::Net(net) = signal
                && symbols[wires[net_wires[net]].symbol].kind == SymbolKind::Generated
                && let Some(statement) = map[graph.driver(net)].statement
                && self.rewritten.insert(statement)
            {
                wanted.extend(needs.get(&statement).into_iter().flatten());
            }
        }
    }

    /// A wire can be named where it is no load, as in an unused port of a submodule.
    fn keep_mentioned_wires(&mut self) {
        let replaced: FxHashSet<_> = self.replacements.iter().map(|it| it.span.start()).collect();
        for occurrence in self.netlist.map.occurrences.iter().filter(|it| it.access == Access::Read)
        {
            let wires = self.netlist.wires_of(occurrence);
            let gone: Vec<WireId> = wires.filter(|&wire| self.is_gone(wire)).collect();
            if gone.is_empty() || replaced.contains(&occurrence.span.start()) {
                continue;
            }
            if !self.rewritten.contains(&statement_at(self.netlist, occurrence.span.start())) {
                self.orphans.extend(gone);
            }
        }
    }
}
