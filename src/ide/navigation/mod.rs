//! Going from a name to its driver, its loads and its other mentions.

use rustc_hash::FxHashSet;
use text_size::TextSize;

use super::target::{Target, has_text, instances_of, module_named, pins_named, target_at};
use super::users::Users;
use super::{Elsewhere, Module, Snapshot, Workspace};
use crate::circuit::{CellId, Graph, NetId, Role};
use crate::diagnostic::Span;
use crate::elaborate::{Access, Definition, Netlist, Occurrence, SymbolKind};
use crate::syntax::Format;
use crate::syntax::verilog::identifier;

/// Where the net is driven, through any aliases; for a cell or a pin, its declaration.
pub fn definition(snapshot: &Snapshot, offset: TextSize) -> Vec<Span> {
    let declared = |name| module_named(snapshot.design(), name).filter(|it| has_text(it));
    match target_at(snapshot, offset).map(|found| found.0) {
        Some(Target::Wire(module, occurrence)) => drivers(module.netlist, occurrence, |net| net),
        Some(Target::Type(name)) => declared(name).map(|it| it.name_span).into_iter().collect(),
        Some(Target::Pin(instance, pin)) => {
            let ports = declared(&instance.type_name).into_iter().flat_map(|it| &it.ports);
            ports.filter(|port| port.name == pin).map(|port| port.span).collect()
        }
        Some(Target::Instance(instance)) => instance.name.iter().map(|name| name.1).collect(),
        None => Vec::new(),
    }
}

/// The logic gate or input behind any buffers, splitters and inverters.
pub fn implementation(snapshot: &Snapshot, offset: TextSize) -> Vec<Span> {
    match target_at(snapshot, offset).map(|found| found.0) {
        Some(Target::Wire(Module { netlist, .. }, occurrence)) => {
            drivers(netlist, occurrence, |net| behind_buffers(&netlist.graph, net).0)
        }
        _ => definition(snapshot, offset),
    }
}

/// The loads of the net under any of its names; for a cell or a pin, where it is used.
pub fn references(snapshot: &Snapshot, offset: TextSize, with_declaration: bool) -> Vec<Span> {
    let design = snapshot.design();
    let mut spans: Vec<Span> = match target_at(snapshot, offset).map(|found| found.0) {
        Some(Target::Wire(Module { netlist, .. }, it)) => {
            let pins = pins_named(design, &netlist.name, &netlist.symbols[it.symbol].name);
            loads(netlist, it, with_declaration).into_iter().chain(pins).collect()
        }
        Some(Target::Type(name)) => instances_of(design, name).map(|it| it.type_span).collect(),
        Some(Target::Pin(instance, pin)) => pins_named(design, &instance.type_name, pin).collect(),
        Some(Target::Instance(_)) | None => Vec::new(),
    };
    if with_declaration {
        spans.extend(definition(snapshot, offset));
    }
    in_order(spans)
}

/// Where other files instantiate the module at `offset`, or connect the port there.
pub fn references_elsewhere(
    snapshot: &Snapshot,
    offset: TextSize,
    workspace: &dyn Workspace,
) -> Vec<Elsewhere<Span>> {
    let (module, port) = match target_at(snapshot, offset).map(|found| found.0) {
        Some(Target::Wire(Module { netlist, .. }, it)) => {
            let symbol = &netlist.symbols[it.symbol];
            if !matches!(symbol.kind, SymbolKind::Input | SymbolKind::Output) {
                return Vec::new();
            }
            (netlist.name.as_str(), Some(symbol.name.as_str()))
        }
        Some(Target::Type(name)) => (name, None),
        Some(Target::Pin(instance, pin)) => (instance.type_name.as_str(), Some(pin)),
        Some(Target::Instance(_)) | None => return Vec::new(),
    };
    let module = module_named(snapshot.design(), module).filter(|it| has_text(it));
    let module = module.filter(|_| snapshot.format() == Format::Verilog);
    let users = module.map(|module| Users::new(snapshot, module, workspace));
    let files = users.and_then(|users| users.read(users.direct()).ok());
    let mut references = Vec::new();
    for Elsewhere { path, text, found } in files.unwrap_or_default() {
        let pins = found.iter().flat_map(|instance| &instance.pins).map(|pin| pin.span);
        let found = match port {
            Some(port) => pins.filter(|&pin| identifier(&text[pin]) == port).collect(),
            None => found.iter().map(|instance| instance.type_span).collect(),
        };
        references.push(Elsewhere { path, text, found });
    }
    references
}

/// Every mention of the name itself in the document.
pub fn highlights(snapshot: &Snapshot, offset: TextSize) -> Vec<(Span, Access)> {
    let Some((Target::Wire(module, here), _)) = target_at(snapshot, offset) else {
        let spans = references(snapshot, offset, true).into_iter();
        let spans = spans.filter(|&span| snapshot.own().contains_range(span));
        return spans.map(|span| (span, Access::Declaration)).collect();
    };
    let mentions = module.netlist.map.occurrences.iter().filter(|other| overlap(here, other));
    mentions.map(|mention| (mention.span, mention.access)).collect()
}

/// The net of a gate or an input that `net` repeats, and how many cells lie between them.
pub(super) fn behind_buffers(graph: &Graph, mut net: NetId) -> (NetId, u64) {
    let mut buffers = 0;
    while let (Role::Buffer, &[load]) =
        (graph.role(graph.driver(net)), graph.inputs(graph.driver(net)))
    {
        (net, buffers) = (graph.net_of(load), buffers + 1);
    }
    (net, buffers)
}

fn overlap(one: &Occurrence, other: &Occurrence) -> bool {
    one.symbol == other.symbol && one.wire.zip(other.wire).is_none_or(|(one, other)| one == other)
}

fn drivers(
    netlist: &Netlist,
    occurrence: &Occurrence,
    source: impl Fn(NetId) -> NetId,
) -> Vec<Span> {
    let place = |net: NetId| match netlist.wires[netlist.net_wires[net]].definition {
        Definition::Driven { target: Some(target), .. } => target,
        _ => netlist.map[netlist.graph.driver(net)].span,
    };
    let mut spans: Vec<Span> = netlist.nets_of(occurrence).map(source).map(place).collect();
    // A constant has no driving cell, and neither has a wire in broken text.
    if spans.is_empty() {
        let writes = netlist.map.occurrences.iter().filter(|it| it.access == Access::Write);
        spans.extend(writes.filter(|other| overlap(occurrence, other)).map(|write| write.span));
    }
    if spans.is_empty() {
        spans.extend(netlist.symbols[occurrence.symbol].declaration);
    }
    in_order(spans)
}

fn loads(netlist: &Netlist, here: &Occurrence, with_declaration: bool) -> Vec<Span> {
    let nets: FxHashSet<NetId> = netlist.nets_of(here).collect();
    let is_wanted = |other: &&Occurrence| match other.access {
        Access::Read => {
            overlap(here, other) || netlist.nets_of(other).any(|net| nets.contains(&net))
        }
        _ => with_declaration && overlap(here, other),
    };
    let graph = &netlist.graph;
    let readers = nets.iter().flat_map(|&net| graph.loads_of(net)).map(|&load| graph.reader(load));
    let ports = readers.filter(|&cell: &CellId| graph.role(cell) == Role::Output);
    let mentions = netlist.map.occurrences.iter().filter(is_wanted).map(|mention| mention.span);
    mentions.chain(ports.map(|port| netlist.map[port].span)).collect()
}

/// Without repeats. `bus` and `bus[3]` at one place are one.
fn in_order(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by_key(|span| span.start());
    spans.dedup_by_key(|span| span.start());
    spans
}

#[cfg(test)]
mod tests;
