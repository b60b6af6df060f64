//! From an and-inverter graph to a netlist.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::builder::{Builder, Signal, Target, Term};
use super::refusal;
use super::report::Reporter;
use crate::circuit::Function;
use crate::diagnostic::Span;
use crate::elaborate::{Design, Netlist, Statement, StatementKind, SymbolKind, WireId};
use crate::syntax::aiger::{self, Aiger, Latch, Literal, Port};
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::tree::Names;
use crate::syntax::{Format, decode};

/// Reads ASCII or binary AIGER. Spans are in the text that [`decode`] gives for the same bytes.
pub fn read_aiger(bytes: &[u8]) -> Design {
    if bytes.len() > FILE_BYTES.most {
        return refusal(FILE_BYTES.exceeded(Span::default()));
    }
    let parsed = if aiger::is_binary(bytes) {
        aiger::parse(bytes)
    } else {
        aiger::parse(decode(bytes).text.as_bytes())
    };
    match parsed {
        Err(error) => refusal(error),
        Ok(aiger) => {
            let mut reporter = Reporter::default();
            let netlists = vec![lower(&aiger, &mut reporter).into()];
            Design {
                netlists,
                top: Some(0),
                diagnostics: reporter.finish(Vec::new()),
                ..Design::default()
            }
        }
    }
}

fn lower(aiger: &Aiger, reporter: &mut Reporter) -> Netlist {
    let mut netlist = Netlist { name: "top".into(), ..Netlist::default() };
    (netlist.map.name_span, netlist.map.span) = (aiger.header, aiger.header);
    netlist.map.statements.push(Statement { span: aiger.header, kind: StatementKind::Header });
    let mut names = FxHashSet::default();
    let inputs = declare_ports(&mut netlist, &aiger.inputs, SymbolKind::Input, &mut names);
    let outputs = declare_ports(&mut netlist, &aiger.outputs, SymbolKind::Output, &mut names);
    netlist.circuit.cells.reserve(inputs.len() + aiger.ands.len() + outputs.len());
    let no_names = Names::default();
    let mut graph = Variables {
        builder: Builder::new(netlist, &no_names, reporter),
        wires: FxHashMap::default(),
    };
    for (port, wire) in aiger.inputs.iter().zip(inputs) {
        let known = *graph.wires.entry(port.literal.code / 2).or_insert(wire);
        if known != wire {
            let span = port.literal.span;
            graph.builder.alias(Target::implied(known, span), Signal::of(wire, span));
        }
    }
    for (at, Latch { state, .. }) in aiger.latches.iter().enumerate() {
        let name = state.name.as_deref().map_or_else(|| format_smolstr!("l{at}"), without_spaces);
        if let Entry::Vacant(entry) = graph.wires.entry(state.literal.code / 2) {
            entry.insert(graph.builder.generate(&name, state.literal.span).wire);
        }
    }
    for &Latch { state: Port { literal, .. }, next, has_initial_value } in &aiger.latches {
        let target = Target::implied(graph.wire(literal), literal.span);
        let data = graph.signal(next);
        graph.builder.add_register(data, None, target);
        if has_initial_value {
            graph.builder.reporter.initial_value(literal.span);
        }
    }
    for and in &aiger.ands {
        let operands = and.inputs.map(|literal| graph.signal(literal));
        let target = Target::implied(graph.wire(and.output), and.output.span);
        graph.builder.add_gate(Function::And, &operands, false, target, false);
    }
    for (port, wire) in aiger.outputs.iter().zip(outputs) {
        let signal = graph.signal(port.literal);
        graph.builder.alias(Target::implied(wire, port.literal.span), signal);
    }
    let outputs = graph.builder.port_wires(SymbolKind::Output);
    graph.builder.link(outputs, Format::Aiger)
}

/// A name in AIGER may be missing or repeated, or have spaces, and one in Verilog may not.
fn declare_ports(
    netlist: &mut Netlist,
    ports: &[Port],
    kind: SymbolKind,
    names: &mut FxHashSet<SmolStr>,
) -> Vec<WireId> {
    let letter = if kind == SymbolKind::Input { 'i' } else { 'o' };
    let declare = |(at, port): (usize, &Port)| {
        let mut name = match &port.name {
            Some(name) => without_spaces(name),
            None => format_smolstr!("{letter}{at}"),
        };
        while !names.insert(SmolStr::clone(&name)) {
            name = format_smolstr!("{name}_{letter}{at}");
        }
        let symbol = netlist.declare(name, kind, None, Some(port.literal.span));
        netlist.ports.push(symbol);
        netlist.symbols[symbol].first_wire
    };
    ports.iter().enumerate().map(declare).collect()
}

fn without_spaces(name: &str) -> SmolStr {
    name.replace(|it: char| it.is_whitespace() || it.is_control(), "_").into()
}

struct Variables<'a> {
    builder: Builder<'a>,
    wires: FxHashMap<u32, WireId>,
}

impl Variables<'_> {
    fn wire(&mut self, literal: Literal) -> WireId {
        let variable = literal.code / 2;
        let generate = || self.builder.generate(&format_smolstr!("n{variable}"), literal.span).wire;
        *self.wires.entry(variable).or_insert_with(generate)
    }

    fn signal(&mut self, literal: Literal) -> Signal {
        let signal = match literal.code / 2 {
            0 => Signal::implied(Term::Constant(false), literal.span),
            _ => Signal::of(self.wire(literal), literal.span),
        };
        signal.negated_if(literal.code % 2 == 1)
    }
}
