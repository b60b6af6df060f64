//! Lowers the items of a resolved module to cells and aliases.

use index_vec::IndexSlice;
use rustc_hash::FxHashSet;

use super::builder::{Builder, Signal, Target, Term};
use super::callee::UnitId;

use super::logic::{Bit, Bits, Logic};
use super::ports::{self, Part};
use super::rails;
use super::report::Reporter;
use super::resolve::Resolved;
use super::scope::{Binding, ModuleScope, Nature};
use crate::circuit::Function;
use crate::diagnostic::codes::{IMPLICIT_NET, PORT_WIDTH};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::{Seal, StatementId, SymbolKind, WireId};
use crate::syntax::Format;
use crate::syntax::limits::PRODUCT_BITS;
use crate::syntax::tree::{Attributes, Bitwise, Cover, ExprId, FlipFlop, Gate, ItemKind};

pub(super) struct Lowering<'l, 'a> {
    pub scope: ModuleScope<'a>,
    pub builder: Builder<'l>,
    /// Of the submodules.
    pub parts: &'l IndexSlice<UnitId, [Part]>,
    pub logic: Logic,
    /// Of the current item.
    pub attributes: Attributes,
    /// The current item may read one piece of text into several operands.
    pub shares_text: bool,
    /// The wires that `always` blocks assign.
    pub registers: FxHashSet<WireId>,
}

pub(super) fn lower(
    resolved: Resolved<'_>,
    parts: &IndexSlice<UnitId, [Part]>,
    is_top: bool,
    reporter: &mut Reporter,
) -> Part {
    let Resolved { mut scope, calls, pins, seals, .. } = resolved;
    let module = scope.module;
    scope.rails = rails::of_ports(&scope);
    let mut netlist = std::mem::take(&mut scope.netlist);
    netlist.circuit.cells.reserve(module.items.len() + netlist.ports.len());
    netlist.map.origins.reserve(module.items.len() + netlist.ports.len());
    let builder = Builder::new(netlist, &module.names, reporter);
    let mut lowering = Lowering {
        scope,
        builder,
        parts,
        logic: Logic::default(),
        attributes: Attributes::default(),
        shares_text: false,
        registers: FxHashSet::default(),
    };
    let (mut calls, mut pins) = (calls.into_iter(), &pins[..]);
    let mut next_call = || calls.next().expect("every instance and primitive was resolved");
    for item in &module.items {
        let first_cell = lowering.builder.begin_item(item.statement);
        lowering.attributes = item.attributes;
        lowering.scope.is_sealed =
            matches!(seals.get(&item.statement), Some(Seal::Generate | Seal::Array));
        match &item.kind {
            &ItemKind::Assign { target, value } => lowering.assign(target, value),
            ItemKind::Gate(gate) => lowering.gate(gate, next_call().copies),
            ItemKind::Cover(cover) => lowering.cover(cover),
            &ItemKind::Process(process) => lowering.process(&module.processes[process]),
            ItemKind::Initial { .. } => {}
            ItemKind::FlipFlop(flip_flop) => lowering.flip_flop(flip_flop),
            ItemKind::Instance(instance) => {
                let own;
                (own, pins) = pins.split_at(instance.connections.of(&module.connections).len());
                lowering.instance(instance, next_call(), own);
            }
        }
        if std::mem::take(&mut lowering.shares_text) {
            lowering.builder.settle_sites(first_cell);
            lowering.logic.nodes.clear();
        }
    }
    let sealed = &mut lowering.builder.netlist.map.seals;
    sealed.extend(seals.into_iter().map(|(at, seal)| (Some(at), seal)));
    sealed.sort_unstable_by_key(|&(at, _)| at);
    lowering.finish(is_top)
}

impl Lowering<'_, '_> {
    pub fn evaluate(&mut self, expr: ExprId, width: usize) -> Bits {
        self.shares_text = true;
        let bits = self.scope.evaluate(expr, width as u32, &mut self.logic);
        for span in self.logic.too_wide.drain(..) {
            self.builder.reporter.explain_undefined(PRODUCT_BITS.exceeded(span));
        }
        bits
    }

    pub fn targets(&mut self, expr: ExprId) -> Option<Vec<Target>> {
        self.scope.targets(expr, self.builder.reporter)
    }

    pub fn mark(&mut self, target: Target) {
        self.builder.mark(target.wire, self.attributes);
    }

    fn drive(&mut self, targets: &[Target], bits: &[Bit]) {
        targets.iter().for_each(|&target| self.mark(target));
        self.builder.synthesize_into(&self.logic, bits, targets);
    }

    fn assign(&mut self, target: ExprId, value: ExprId) {
        if let Some(target) = self.scope.single_wire(target) {
            if let Some(gate) = self.scope.written_gate(value) {
                self.builder.add_gate(gate.function, &gate.operands, gate.negated, target, false);
                return self.mark(target);
            } else if let Some(signal) = self.scope.literal(value) {
                self.builder.alias(target, signal);
                return self.mark(target);
            }
        }
        if let Some(targets) = self.targets(target) {
            let bits = self.evaluate(value, targets.len());
            self.drive(&targets, &bits);
        }
    }

    fn gate(&mut self, gate: &Gate, copies: u32) {
        let (outputs, inputs) = gate.split(&self.scope.module.expr_lists);
        let negated = gate.primitive.negated;
        let function = match gate.primitive.operator {
            Some(Bitwise::And) => Some(Function::And),
            Some(Bitwise::Or) => Some(Function::Or),
            _ => None,
        };
        if let (Some(function), &[a, b], 1) = (function, inputs, copies)
            && let (Some(a), Some(b)) = (self.scope.literal(a), self.scope.literal(b))
            && let Some(target) = self.scope.single_wire(outputs[0])
        {
            self.builder.add_gate(function, &[a, b], negated, target, false);
            return self.mark(target);
        }
        let inputs: Vec<Bits> = inputs.iter().map(|&input| self.terminal(input, copies)).collect();
        let operator = gate.primitive.operator.unwrap_or(Bitwise::Or);
        let bit = |copy: usize| {
            let operands: Bits = inputs.iter().map(|bits| bits[copy % bits.len()]).collect();
            self.logic.reduce(operator, &operands, gate.span).negated_if(negated)
        };
        let bits: Vec<Bit> = (0..copies as usize).map(bit).collect();
        let mut targets = Vec::new();
        for &output in outputs {
            match self.targets(output) {
                Some(more) if more.len() == bits.len() => targets.extend(more),
                Some(_) if copies > 0 => self.refuse_width(output, copies),
                _ => {}
            }
        }
        let bits: Vec<Bit> = bits.into_iter().cycle().take(targets.len()).collect();
        self.drive(&targets, &bits);
    }

    /// One bit for all the copies of a primitive, or one for each.
    fn terminal(&mut self, expr: ExprId, copies: u32) -> Bits {
        let typed = self.scope.types[expr];
        if typed.nature == Nature::Variable
            && typed.width != 1
            && typed.width != copies
            && copies > 0
        {
            self.refuse_width(expr, copies);
        }
        self.evaluate(expr, if typed.width == copies { copies.max(1) as usize } else { 1 })
    }

    pub fn refuse_width(&mut self, expr: ExprId, wanted: u32) {
        let (width, span) = (self.scope.types[expr].width, self.scope.module.exprs[expr].span);
        let message = format!("this has width {width}, but the pin needs width {wanted}");
        self.builder.reporter.error(PORT_WIDTH, span, message);
        self.scope.doubt(expr);
    }

    fn cover(&mut self, cover: &Cover) {
        let module = self.scope.module;
        let Some(targets) = self.targets(cover.target) else { return };
        let span = module.exprs[cover.target].span;
        let inputs = cover.inputs.of(&module.expr_lists);
        let inputs: Bits = inputs.iter().map(|&input| self.evaluate(input, 1)[0]).collect();
        let mut sum = Bit::Constant(false);
        for cube in cover.cubes.of(&module.cubes).chunks(inputs.len()) {
            let literal = |(bit, entry): (&Bit, &Option<bool>)| Some(bit.negated_if(!(*entry)?));
            let literals: Bits = inputs.iter().zip(cube).filter_map(literal).collect();
            let product = self.logic.reduce(Bitwise::And, &literals, span);
            sum = self.logic.apply(Bitwise::Or, sum, product, span);
        }
        self.drive(&targets, &[sum.negated_if(cover.negated)]);
    }

    fn flip_flop(&mut self, flip_flop: &FlipFlop) {
        let target = self.scope.single_wire(flip_flop.target);
        let (Some(target), Some(data)) = (target, self.scope.literal(flip_flop.data)) else {
            return;
        };
        let clock = flip_flop.clock.and_then(|clock| self.scope.literal(clock));
        let clock = clock.map(|it| it.negated_if(flip_flop.is_falling));
        self.builder.add_register(data, clock, target);
        if let Some(span) = flip_flop.initial_value {
            self.builder.reporter.initial_value(span);
        }
    }

    fn connect_port_expressions(&mut self) {
        self.builder.begin_item(StatementId::new(0));
        for (port, value) in std::mem::take(&mut self.scope.port_expressions) {
            let port = self.builder.netlist.symbols[port].clone();
            for (wire, part) in port.wires().rev().zip(self.targets(value).unwrap_or_default()) {
                let (driven, read) = match port.kind {
                    SymbolKind::Input => (part, wire),
                    _ => (Target { wire, ..part }, part.wire),
                };
                self.builder.alias(driven, Signal::of(read, part.span));
            }
        }
    }

    fn finish(mut self, is_top: bool) -> Part {
        self.scope.is_sealed = true;
        self.connect_port_expressions();
        self.add_initial_values();
        self.add_implicit_aliases();
        for &(symbol, attributes) in &self.scope.attributes {
            let wires = self.builder.netlist.symbols[symbol].wires();
            wires.for_each(|wire| self.builder.mark(wire, attributes));
        }
        if self.scope.module.format == Format::Verilog && !self.scope.incomplete {
            self.report_implicit_nets();
        }
        let Self { scope, mut builder, .. } = self;
        builder.doubtful = builder.netlist.symbols.iter().map(|_| scope.incomplete).collect();
        for (&binding, &is_doubtful) in scope.bindings.iter().zip(&scope.doubtful) {
            if let (Binding::Symbol(symbol), true) = (binding, is_doubtful) {
                builder.doubtful[symbol] = true;
            }
        }
        ports::link(builder, scope, is_top)
    }

    /// Those that BLIF and BENCH imply.
    fn add_implicit_aliases(&mut self) {
        let symbols = &self.builder.netlist.symbols;
        let repeats = self.scope.repeated_ports.iter().map(|&(output, port)| {
            (output, Term::Wire { wire: symbols[port].first_wire, negated: false })
        });
        let supplies = self.scope.module.supplies.iter().filter_map(|&(name, value)| {
            let Binding::Symbol(symbol) = self.scope.bindings[name] else { return None };
            Some((symbol, Term::Constant(value)))
        });
        for (symbol, term) in repeats.chain(supplies).collect::<Vec<_>>() {
            let symbol = &self.builder.netlist.symbols[symbol];
            let span = symbol.declaration.unwrap_or(self.scope.module.name_span);
            self.builder.alias_if_undriven(symbol.first_wire, term, span);
        }
    }

    /// One that has no driver is reported as that, if anything reads it.
    fn report_implicit_nets(&mut self) {
        let (scope, builder) = (&self.scope, &mut self.builder);
        // Vendors leave the nets of their cells undeclared, and their users cannot mend that.
        if scope.implicit.is_empty() || scope.module.is_library_cell() {
            return;
        }
        let symbols = builder.netlist.symbols.iter();
        let spare = symbols.filter(|it| it.declaration.is_some() && it.kind != SymbolKind::Input);
        let spare = spare.filter(|symbol| builder.is_undriven(symbol.first_wire));
        let spare: Vec<_> = spare.map(|symbol| symbol.name.clone()).collect();
        let severity =
            if scope.module.forbids_implicit_nets { Severity::Error } else { Severity::Warning };
        for &(symbol, name) in &scope.implicit {
            if scope.doubtful[name.id]
                || builder.is_undriven(builder.netlist.symbols[symbol].first_wire)
            {
                continue;
            }
            let text = scope.text(name.id);
            let spare = spare.iter().map(|name| name.as_str());
            let nearest = builder.reporter.suggestion(text, spare, Format::Verilog);
            let message = format!("`{text}` is not declared");
            let diagnostic = Diagnostic::new(severity, IMPLICIT_NET, name.span, message);
            builder.reporter.add(diagnostic.with_suggestion(nearest));
        }
    }
}
