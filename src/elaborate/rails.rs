//! Holds a module's instances to the supply levels that its logic takes for granted.
//!
//! Logic that reads an `inout` supply reads its level. That is right only if no module above
//! connects the pin to something else, so the demand travels up to a constant or a port of the top.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Term};
use super::scope::ModuleScope;
use crate::diagnostic::codes::WRONG_PIN;
use crate::elaborate::{SymbolId, SymbolKind, WireId};
use crate::syntax::supplies::supply_level;

/// The supplies among the `inout`s and, in a library's cell, the inputs, with their levels.
pub(super) fn of_ports(scope: &ModuleScope<'_>) -> FxHashMap<WireId, bool> {
    let symbols = &scope.netlist.symbols;
    let is_input = |&&port: &&SymbolId| symbols[port].kind == SymbolKind::Input;
    let inputs =
        scope.netlist.ports.iter().filter(|_| scope.module.is_library_cell()).filter(is_input);
    let ports =
        inputs.chain(&scope.inouts).map(|&port| &symbols[port]).filter(|it| it.width() == 1);
    ports.filter_map(|port| Some((port.first_wire, supply_level(&port.name)?))).collect()
}

/// Reports the demands that are not met, and gives the levels that the module's ports must have.
///
/// The aliases have been followed, so they have no loops.
pub(super) fn settle(
    builder: &mut Builder<'_>,
    scope: &ModuleScope<'_>,
    is_top: bool,
) -> Vec<(WireId, bool)> {
    let (mut levels, mut seen) = (read_supplies(builder, scope), FxHashSet::default());
    for &(mut term, wanted, span) in &scope.demands {
        let mut level = wanted;
        let is_met = loop {
            let Term::Wire { wire, negated } = term else { break term != Term::Constant(!level) };
            level ^= negated;
            let id = builder.netlist.wires[wire].symbol;
            let symbol = &builder.netlist.symbols[id];
            let is_input = symbol.kind == SymbolKind::Input;
            if !seen.insert((wire, level)) {
                break true;
            } else if is_input || scope.inouts.contains(&id) {
                levels.push((wire, level));
                break !is_top || supply_level(&symbol.name).map_or(!is_input, |it| it == level);
            } else if builder.alias_site(wire).is_none() {
                break builder.is_undriven(wire);
            }
            term = builder.aliases[wire];
        };
        if !is_met {
            let message = format!(
                "logic reads this pin as a supply at {}, but this is no such supply; for a signal, \
                 make the pin an `input`",
                u8::from(wanted)
            );
            builder.reporter.error(WRONG_PIN, span, message);
        }
    }
    levels
}

/// The `inout` supplies that a cell or an alias reads.
fn read_supplies(builder: &Builder<'_>, scope: &ModuleScope<'_>) -> Vec<(WireId, bool)> {
    let inouts = scope.inouts.iter().map(|&port| &builder.netlist.symbols[port]);
    let supplies = inouts.filter(|port| port.width() == 1);
    let mut supplies: Vec<_> =
        supplies.filter_map(|port| Some((port.first_wire, supply_level(&port.name)?))).collect();
    if !supplies.is_empty() {
        let wire = |term: &Term| match *term {
            Term::Wire { wire, .. } => Some(wire),
            _ => None,
        };
        let read: FxHashSet<_> =
            builder.reads.iter().chain(&builder.aliases).filter_map(wire).collect();
        supplies.retain(|(wire, _)| read.contains(wire));
    }
    supplies
}
