//! Holds a module's instances to the supply levels that its logic takes for granted.
//!
//! Logic that reads an `inout` supply reads its level. That is right only if no module above
//! connects the pin to something else, so the demand travels up to a constant or a port of the top.
//! So does the level at which a module holds an `inout`, and the pull of a `tri0` or `tri1` port,
//! which counts only if the net turns out to have no driver.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Term};
use super::scope::ModuleScope;
use crate::circuit::Value;
use crate::diagnostic::codes::WRONG_PIN;
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{SymbolId, SymbolKind, WireId};
use crate::syntax::supplies::supply_level;

/// Wires, each with a level that it has unless something drives it.
pub(super) type Pulls = FxHashSet<(WireId, bool)>;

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

/// Reports the demands that are not met. Gives the levels that the module's ports must have, and
/// its pulls.
///
/// The aliases have been followed, so they have no loops. The module itself drives the `inout`s
/// that are `driven`, and its cells and outputs read the wires that are `read`.
pub(super) fn settle(
    builder: &mut Builder<'_>,
    scope: &ModuleScope<'_>,
    is_top: bool,
    driven: &[WireId],
    read: &FxHashSet<WireId>,
) -> (Vec<(WireId, bool)>, Pulls) {
    let (mut levels, mut seen) = (read_supplies(builder, scope), FxHashSet::default());
    let mut pulls = follow_pulls(builder, scope);
    levels.retain(|(wire, _)| !driven.contains(wire));
    for &wire in driven {
        if let Value::Constant(level) = builder.netlist.wires[wire].value {
            levels.push((wire, level));
            pulls.remove(&(wire, !level));
        }
    }
    let is_inout = |wire: WireId| scope.inouts.contains(&builder.netlist.wires[wire].symbol);
    levels.extend(scope.pulled.iter().filter(|it| is_inout(it.0)));
    // A net without a driver may be at either level, but not at both.
    let mut held: FxHashMap<_, _> = scope.pulled.iter().chain(&levels).copied().collect();
    for &(mut term, wanted, span) in &scope.demands {
        let (mut level, mut is_pulled_away) = (wanted, false);
        let is_met = loop {
            let Term::Wire { wire, negated } = term else {
                break term != Term::Constant(!level)
                    && !(term == Term::Undefined && is_pulled_away);
            };
            level ^= negated;
            is_pulled_away = pulls.contains(&(wire, !level));
            let id = builder.netlist.wires[wire].symbol;
            let symbol = &builder.netlist.symbols[id];
            let is_input = symbol.kind == SymbolKind::Input;
            if !seen.insert((wire, level)) {
                break true;
            }
            // A module above may drive or pull an output that has no driver here.
            let is_floating = builder.netlist.wires[wire].value == Value::Unknown;
            if symbol.kind == SymbolKind::Output && is_floating {
                levels.push((wire, level));
            }
            if is_input || scope.inouts.contains(&id) {
                levels.push((wire, level));
                // An input that logic reads stays in the result, where it may have any value.
                let is_signal = is_top && is_input && symbol.wires().any(|it| read.contains(&it));
                let fits = supply_level(&symbol.name)
                    .map_or(!is_input && !is_pulled_away, |it| it == level);
                break !is_signal
                    && (!is_top || fits)
                    && *held.entry(wire).or_insert(level) == level;
            } else if builder.alias_site(wire).is_none() {
                break builder.is_undriven(wire)
                    && !is_pulled_away
                    && *held.entry(wire).or_insert(level) == level;
            }
            term = builder.aliases[wire];
        };
        if !is_met {
            builder.reporter.add(unmet(wanted, span));
        }
    }
    (levels, pulls)
}

pub(super) fn unmet(level: bool, span: Span) -> Diagnostic {
    let message = format!(
        "the module reads or holds this pin as a supply at {}, but this net is a signal or is at \
         the other level; for a signal, make the pin an `input`",
        u8::from(level)
    );
    Diagnostic::error(WRONG_PIN, span, message)
}

/// An alias may be one net with its source, as in a port expression, so a pull reaches that too.
fn follow_pulls(builder: &Builder<'_>, scope: &ModuleScope<'_>) -> Pulls {
    let mut pulls = Pulls::default();
    for &(mut wire, level) in scope.pulled.iter().chain(&scope.pulled_from_below) {
        while pulls.insert((wire, level))
            && let Term::Wire { wire: source, negated: false } = builder.aliases[wire]
        {
            wire = source;
        }
    }
    pulls
}

/// In the order of their declarations.
pub(super) fn inout_supplies(
    builder: &Builder<'_>,
    scope: &ModuleScope<'_>,
) -> Vec<(WireId, bool)> {
    let wires = scope.inouts.iter().map(|&port| builder.netlist.symbols[port].first_wire);
    wires.filter_map(|wire| Some((wire, *scope.rails.get(&wire)?))).collect()
}

/// The `inout` supplies that a cell or an alias reads.
fn read_supplies(builder: &Builder<'_>, scope: &ModuleScope<'_>) -> Vec<(WireId, bool)> {
    let mut supplies = inout_supplies(builder, scope);
    if !supplies.is_empty() {
        let terms = builder.reads.iter().chain(&builder.aliases);
        let read: FxHashSet<_> = terms.filter_map(|term| term.wire()).collect();
        supplies.retain(|(wire, _)| read.contains(wire));
    }
    supplies
}
