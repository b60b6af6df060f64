//! Gathers the cells and aliases of one netlist, whatever format they come from.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;
use smol_str::{SmolStr, format_smolstr};

use super::report::Reporter;
use crate::circuit::{Cell, CellId, Drive, Function, NetId, Operand, Source, Value};
use crate::diagnostic::codes::TWO_DRIVERS;
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{
    Definition, Netlist, Origin, Site, StatementId, Symbol, SymbolId, SymbolKind, Wire, WireId,
};
use crate::syntax::tree::{Attributes, Names};

/// Generated names are cut to this many bytes, so that they cannot grow with each level.
const LONGEST_STEM: usize = 200;

/// A value as the text gives it, before aliases are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Wire {
        wire: WireId,
        negated: bool,
    },
    Constant(bool),
    /// `x` or `z`, which is an error only if a cell or an output reads it.
    Undefined,
    /// Lost to an error that has been reported.
    Broken,
}

impl Term {
    pub fn wire(self) -> Option<WireId> {
        if let Term::Wire { wire, .. } = self { Some(wire) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Signal {
    pub term: Term,
    pub site: Site,
}

impl Signal {
    pub fn implied(term: Term, span: Span) -> Self {
        Self { term, site: Site::Implied(span) }
    }

    pub fn of(wire: WireId, span: Span) -> Self {
        Self::implied(Term::Wire { wire, negated: false }, span)
    }

    pub fn negated_if(self, negate: bool) -> Self {
        let term = match self.term {
            Term::Wire { wire, negated } => Term::Wire { wire, negated: negated != negate },
            Term::Constant(value) => Term::Constant(value != negate),
            other => other,
        };
        Self { term, ..self }
    }
}

/// A wire in the place where it is driven.
#[derive(Clone, Copy, Debug)]
pub(super) struct Target {
    pub wire: WireId,
    pub span: Span,
    /// The span is the text of this wire alone.
    pub exact: bool,
}

impl Target {
    pub fn implied(wire: WireId, span: Span) -> Self {
        Self { wire, span, exact: false }
    }
}

pub(super) struct Builder<'a> {
    /// Has no graph yet, and its operands no sources.
    pub netlist: Netlist,
    pub reporter: &'a mut Reporter,
    /// The statement being lowered.
    pub statement: StatementId,
    /// What each operand reads, cell after cell.
    pub reads: Vec<Term>,
    /// What each wire is another name for, if it is an alias.
    pub aliases: IndexVec<WireId, Term>,
    pub drivers: IndexVec<NetId, (CellId, Drive)>,
    /// Each bears on the cell that drives its wire.
    pub attributes: Vec<(WireId, Attributes)>,
    /// What clocks each register whose source says so. A falling edge is a negation.
    pub clocks: Vec<(CellId, Signal)>,
    /// The wires that only an undriven output of a submodule drives, each with the error to give
    /// if anything reads it.
    pub loose: FxHashMap<WireId, Diagnostic>,
    /// For each symbol, whether an error already reported may be why it has no driver.
    pub doubtful: IndexVec<SymbolId, bool>,
    /// The identifiers of the module, which generated names avoid.
    taken: &'a Names<'a>,
    /// The last number put after each stem.
    suffixes: FxHashMap<SmolStr, u32>,
    instance_names: FxHashSet<SmolStr>,
    /// The aliases made since the sites were last settled.
    new_aliases: Vec<WireId>,
}

impl<'a> Builder<'a> {
    /// `netlist` has its symbols and ports, and no wires. This adds the wires and the inputs.
    pub fn new(mut netlist: Netlist, taken: &'a Names<'a>, reporter: &'a mut Reporter) -> Self {
        netlist.symbol_named.reserve(netlist.symbols.len());
        netlist.wires.reserve(netlist.symbols.len());
        for (id, symbol) in netlist.symbols.iter_enumerated() {
            netlist.symbol_named.insert(symbol.name.clone(), id);
            let bit = |at: i32| symbol.range.map(|(l, r)| if l <= r { l + at } else { l - at });
            netlist.wires.extend((0..symbol.width() as i32).map(|at| undriven(id, bit(at))));
        }
        let mut builder = Self {
            aliases: IndexVec::from_vec(vec![Term::Broken; netlist.wires.len()]),
            netlist,
            reporter,
            statement: StatementId::new(0),
            reads: Vec::new(),
            drivers: IndexVec::new(),
            attributes: Vec::new(),
            clocks: Vec::new(),
            loose: FxHashMap::default(),
            doubtful: IndexVec::new(),
            taken,
            suffixes: FxHashMap::default(),
            instance_names: FxHashSet::default(),
            new_aliases: Vec::new(),
        };
        for (wire, span) in builder.port_wires(SymbolKind::Input) {
            let cell = builder.add_port_cell(Function::Input, &[], span);
            builder.drive(cell, Target::implied(wire, span), Drive::Input);
        }
        builder
    }

    pub fn port_wires(&self, kind: SymbolKind) -> Vec<(WireId, Span)> {
        let ports = self.netlist.ports.iter().map(|&port| &self.netlist.symbols[port]);
        let wires = |port: &Symbol| {
            let span = port.declaration.unwrap_or(self.netlist.map.name_span);
            port.wires().map(move |wire| (wire, span))
        };
        ports.filter(|port| port.kind == kind).flat_map(wires).collect()
    }

    pub fn add_port_cell(&mut self, function: Function, operands: &[Signal], span: Span) -> CellId {
        let cell = self.add_cell(function, operands, span, false);
        self.netlist.map.origins[cell].statement = self.statement_at(span);
        cell
    }

    pub fn statement_at(&self, span: Span) -> Option<StatementId> {
        let statements = &self.netlist.map.statements.raw;
        let after = statements.partition_point(|it| it.span.start() <= span.start());
        after.checked_sub(1).map(StatementId::new)
    }

    pub fn add_cell(
        &mut self,
        function: Function,
        operands: &[Signal],
        span: Span,
        implied: bool,
    ) -> CellId {
        self.reads.extend(operands.iter().map(|signal| signal.term));
        let sites = operands.iter().map(|signal| signal.site).collect();
        let statement = Some(self.statement);
        let origin = Origin { statement, span, implied, sites, ..Origin::default() };
        self.netlist.map.origins.push(origin);
        let operands =
            smallvec![Operand { source: Source::Unknown, negated: false }; operands.len()];
        self.netlist.circuit.cells.push(Cell { function, operands, cell_type: None })
    }

    /// A register that is not written as an instance. It is named after its target.
    pub fn add_register(&mut self, data: Signal, clock: Option<Signal>, target: Target) -> CellId {
        let cell = self.add_cell(Function::Register, &[data], target.span, false);
        self.clocks.extend(clock.map(|clock| (cell, clock)));
        self.drive(cell, target, Drive::One);
        let stem = self.netlist.wire_stem(target.wire);
        self.netlist.map.origins[cell].instance = self.generate_instance_name(&format!("{stem}_r"));
        cell
    }

    /// Gives `cell` an output. If the target has a driver already, a new wire takes its place.
    pub fn drive(&mut self, cell: CellId, mut target: Target, drive: Drive) -> WireId {
        if !self.claim(target) {
            target = self.generate(&self.stem(target.wire), target.span);
        }
        let net = self.drivers.push((cell, drive));
        self.netlist.net_wires.push(target.wire);
        let wire = &mut self.netlist.wires[target.wire];
        wire.value = Value::Net { net, negated: false };
        wire.definition = Definition::Driven { net, target: target.exact.then_some(target.span) };
        target.wire
    }

    pub fn alias(&mut self, target: Target, signal: Signal) {
        if self.claim(target) {
            self.aliases[target.wire] = signal.term;
            self.netlist.wires[target.wire].definition =
                Definition::Alias { statement: self.statement, site: signal.site };
            self.new_aliases.push(target.wire);
        }
    }

    /// Makes `wire` another name for `term` in the statement at `span`, unless it has a driver.
    pub fn alias_if_undriven(&mut self, wire: WireId, term: Term, span: Span) {
        if let Some(statement) = self.statement_at(span).filter(|_| self.is_undriven(wire)) {
            self.begin_item(statement);
            self.alias(Target::implied(wire, span), Signal::implied(term, span));
        }
    }

    pub fn mark(&mut self, wire: WireId, attributes: Attributes) {
        if !attributes.is_empty() {
            self.attributes.push((wire, attributes));
        }
    }

    /// Holds once the aliases have been followed.
    pub fn value_of(&self, term: Term) -> Value {
        match term {
            Term::Wire { wire, negated } => self.netlist.wires[wire].value.negated_if(negated),
            Term::Constant(value) => Value::Constant(value),
            Term::Undefined | Term::Broken => Value::Unknown,
        }
    }

    pub fn is_undriven(&self, wire: WireId) -> bool {
        self.netlist.wires[wire].definition == Definition::Undriven
    }

    pub fn is_doubtful(&self, wire: WireId) -> bool {
        self.doubtful.get(self.netlist.wires[wire].symbol) == Some(&true)
    }

    fn claim(&mut self, target: Target) -> bool {
        let wire = &self.netlist.wires[target.wire];
        let first = match wire.definition {
            Definition::Undriven => return true,
            Definition::Driven { net, target } => {
                target.unwrap_or(self.netlist.map[self.drivers[net].0].span)
            }
            Definition::Alias { site, .. } => site.span(),
        };
        let name = self.netlist.wire_name(target.wire);
        let (message, label) = match self.netlist.symbols[wire.symbol].kind {
            SymbolKind::Input => {
                (format!("`{name}` is an input, and cannot be driven"), "the input")
            }
            _ => (format!("`{name}` has two drivers"), "the other driver"),
        };
        let error = Diagnostic::error(TWO_DRIVERS, target.span, message);
        self.reporter.add(error.with_related(first, label));
        false
    }

    /// The name of the symbol that `wire` belongs to.
    pub fn stem(&self, wire: WireId) -> SmolStr {
        self.netlist.symbol_of(wire).name.clone()
    }

    /// A new wire, named `stem` if that is free and else `stem_1`, `stem_2` and so on.
    pub fn generate(&mut self, stem: &str, span: Span) -> Target {
        let name = self.unused_name(stem);
        self.aliases.push(Term::Broken);
        Target::implied(self.netlist.add_wire(name, SymbolKind::Generated), span)
    }

    pub fn generate_instance_name(&mut self, stem: &str) -> SmolStr {
        let name = self.unused_name(stem);
        self.instance_names.insert(name.clone());
        name
    }

    fn unused_name(&mut self, stem: &str) -> SmolStr {
        let start =
            (stem.len().saturating_sub(LONGEST_STEM)..).find(|&at| stem.is_char_boundary(at));
        let stem = &stem[start.unwrap_or(0)..];
        let is_free = |name: &str| {
            !self.netlist.symbol_named.contains_key(name)
                && self.taken.find(name).is_none()
                && !self.instance_names.contains(name)
        };
        if is_free(stem) {
            return stem.into();
        }
        let suffix = self.suffixes.entry(stem.into()).or_default();
        loop {
            *suffix += 1;
            let name = format_smolstr!("{stem}_{suffix}");
            if is_free(&name) {
                return name;
            }
        }
    }

    /// Marks the start of an item, for [`Self::settle_sites`].
    pub fn begin_item(&mut self, statement: StatementId) -> CellId {
        self.statement = statement;
        self.new_aliases.clear();
        self.netlist.cells.next_idx()
    }

    /// Text that several operands of one item read cannot be replaced for just one of them.
    pub fn settle_sites(&mut self, first_cell: CellId) {
        let mut mentions: Vec<Span> = Vec::new();
        self.visit_sites(first_cell, |site| {
            if let Site::Name { span, again, .. } = *site {
                mentions.extend([span].into_iter().chain(again));
            }
        });
        mentions.sort_unstable_by_key(|span| span.start());
        let is_shared = |span: Span| {
            let at = mentions.partition_point(|other| other.start() < span.start());
            mentions.get(at + 1) == Some(&span)
        };
        self.visit_sites(first_cell, |site| {
            if let Site::Name { span, again, .. } = *site
                && (is_shared(span) || again.is_some_and(is_shared))
            {
                *site = Site::Implied(span);
            }
        });
    }

    fn visit_sites(&mut self, first_cell: CellId, mut visit: impl FnMut(&mut Site)) {
        for origin in &mut self.netlist.map.origins.raw[first_cell.index()..] {
            origin.sites.iter_mut().for_each(&mut visit);
        }
        for &wire in &self.new_aliases {
            if let Definition::Alias { site, .. } = &mut self.netlist.wires[wire].definition {
                visit(site);
            }
        }
    }
}

fn undriven(symbol: SymbolId, bit: Option<i32>) -> Wire {
    Wire { symbol, bit, value: Value::Unknown, definition: Definition::Undriven }
}

impl Netlist {
    /// The wires come later, from [`Builder::new`].
    pub(super) fn declare(
        &mut self,
        name: SmolStr,
        kind: SymbolKind,
        range: Option<(i32, i32)>,
        declaration: Option<Span>,
    ) -> SymbolId {
        let first_wire = WireId::new(self.declared_wires());
        self.symbols.push(Symbol { name, kind, range, signed: false, first_wire, declaration })
    }

    /// A wire of one bit that nothing drives yet. All other symbols must have their wires.
    pub(super) fn add_wire(&mut self, name: SmolStr, kind: SymbolKind) -> WireId {
        let symbol = self.declare(name.clone(), kind, None, None);
        self.symbol_named.insert(name, symbol);
        self.wires.push(undriven(symbol, None))
    }

    pub(super) fn declared_wires(&self) -> usize {
        self.symbols.last().map_or(0, |last| last.first_wire.index() + last.width() as usize)
    }
}
