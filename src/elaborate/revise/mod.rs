//! Brings a design up to date after a small edit, without reading its Verilog again.
//!
//! That covers spacing and comments anywhere, and the operands, negations and operator of one
//! gate or cell. These leave every id as it is, so the design is copied with its spans moved and
//! that one cell changed. The result equals a full read. Whatever is in doubt is left to one.

mod difference;
mod rewiring;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::thread;

use self::difference::Difference;
use self::rewiring::Rewiring;
use super::design::{Branch, Design, InstanceOutline, ModuleOutline};
use super::netlist::{
    Definition, Netlist, Occurrence, Origin, Site, SourceMap, Statement, Symbol, Wire,
};
use crate::diagnostic::Diagnostic;
use crate::sources::{File, Sources};

/// A smaller netlist is copied sooner than a thread is started.
const LEAST_CELLS_FOR_A_THREAD: usize = 5000;

impl Design {
    /// What reading `new` would give, if this was read from `old` for the editor with the same
    /// library, and only the first file differs.
    pub fn revised(&self, old: &Sources, new: &Sources) -> Option<Self> {
        let (before, after) = (old.files()[0].span, new.files()[0].span);
        if self.has_errors()
            || self.uncut.is_some()
            || File::resized(old.files(), after.len()) != new.files()
            || old.text()[before.end().into()..] != new.text()[after.end().into()..]
        {
            return None;
        }
        let difference = Difference::new(self, &old.text()[before], &new.text()[after])?;
        let mut rewiring = None;
        if !difference.altered.is_empty() {
            rewiring = Some(Rewiring::new(self, &difference)?);
        }
        let mut netlists = Vec::new();
        for (index, netlist) in self.netlists.iter().enumerate() {
            if netlist.map.span.end() < difference.changed.start() {
                netlists.push(netlist.clone());
            } else {
                let rewiring = rewiring.as_ref().filter(|it| it.netlist == index);
                netlists.push(Arc::new(revised_netlist(netlist, &difference, rewiring)?));
            }
        }
        let branch = |it: &Branch| Branch { span: difference.span(it.span), ..*it };
        let design = Self {
            netlists,
            top: self.top,
            diagnostics: self.diagnostics.iter().map(|it| diagnostic(it, &difference)).collect(),
            comments: difference.comments(&self.comments),
            branches: self.branches.iter().map(branch).collect(),
            modules: self.modules.iter().map(|it| module(it, &difference)).collect(),
            instances: self.instances.iter().map(|it| instance(it, &difference)).collect(),
            unknown: self.unknown.clone(),
            uncut: None,
            uses_hstp033: self.uses_hstp033,
        };
        difference.has_moved_every_span().then_some(design)
    }
}

/// None if the rewiring closes a loop.
fn revised_netlist(
    old: &Netlist,
    difference: &Difference,
    rewiring: Option<&Rewiring>,
) -> Option<Netlist> {
    let copy = || {
        let circuit = rewiring.map_or_else(|| Some(old.circuit.clone()), |it| it.circuit(old))?;
        let symbol = |it: &Symbol| Symbol {
            declaration: it.declaration.map(|span| difference.span(span)),
            ..it.clone()
        };
        Some(Netlist {
            circuit,
            map: SourceMap::default(),
            name: old.name.clone(),
            net_wires: old.net_wires.clone(),
            wires: old.wires.iter().map(|it| wire(it, difference)).collect(),
            symbols: old.symbols.iter().map(symbol).collect(),
            symbol_named: old.symbol_named.clone(),
            ports: old.ports.clone(),
        })
    };
    let (netlist, mut map) = if old.cells.len() < LEAST_CELLS_FOR_A_THREAD {
        (copy(), source_map(&old.map, difference))
    } else {
        thread::scope(|scope| {
            let map = scope.spawn(|| source_map(&old.map, difference));
            (copy(), map.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    };
    if let Some(rewiring) = rewiring {
        rewiring.rename_sites(old, &mut map);
    }
    Some(Netlist { map, ..netlist? })
}

fn source_map(old: &SourceMap, difference: &Difference) -> SourceMap {
    let origin = |it: &Origin| {
        let mut origin = Origin {
            instance: it.instance.clone(),
            span: difference.span(it.span),
            sites: smallvec::SmallVec::from_slice(&it.sites),
            ..*it
        };
        origin.sites.iter_mut().for_each(|it| *it = site(*it, difference));
        origin
    };
    let statement = |it: &Statement| Statement { span: difference.span(it.span), ..*it };
    let occurrence = |it: &Occurrence| Occurrence { span: difference.span(it.span), ..*it };
    SourceMap {
        name_span: difference.span(old.name_span),
        span: difference.span(old.span),
        origins: old.origins.iter().map(origin).collect(),
        statements: old.statements.iter().map(statement).collect(),
        occurrences: old.occurrences.iter().map(occurrence).collect(),
        cut_clock: old.cut_clock,
        seals: old.seals.clone(),
        clocks: old.clocks.iter().map(|it| it.map(|span| difference.span(span))).collect(),
    }
}

#[inline]
fn site(old: Site, difference: &Difference) -> Site {
    match old {
        Site::Name { wire, span, again } => {
            let again = again.map(|again| difference.span(again));
            Site::Name { wire, span: difference.span(span), again }
        }
        Site::Implied(span) => Site::Implied(difference.span(span)),
    }
}

fn wire(old: &Wire, difference: &Difference) -> Wire {
    let definition = match old.definition {
        Definition::Undriven => Definition::Undriven,
        Definition::Driven { net, target } => {
            Definition::Driven { net, target: target.map(|span| difference.span(span)) }
        }
        Definition::Alias { statement, site: old } => {
            Definition::Alias { statement, site: site(old, difference) }
        }
    };
    Wire { definition, ..*old }
}

fn diagnostic(old: &Diagnostic, difference: &Difference) -> Diagnostic {
    let mut moved = Diagnostic { span: difference.span(old.span), ..old.clone() };
    moved.related.iter_mut().for_each(|(span, _)| *span = difference.span(*span));
    moved
}

fn module(old: &ModuleOutline, difference: &Difference) -> ModuleOutline {
    let mut moved = old.clone();
    let ports = moved.ports.iter_mut().map(|port| &mut port.span);
    let parameters = moved.parameters.iter_mut().map(|(_, span)| span);
    for span in ports.chain(parameters).chain([&mut moved.span, &mut moved.name_span]) {
        *span = difference.span(*span);
    }
    moved
}

fn instance(old: &InstanceOutline, difference: &Difference) -> InstanceOutline {
    let mut moved = old.clone();
    let pins = moved.connections.iter_mut().flat_map(|it| &mut it.pin);
    let names = pins.chain(&mut moved.name).map(|(_, span)| span);
    for span in names.chain([&mut moved.span, &mut moved.type_span]) {
        *span = difference.span(*span);
    }
    moved
}
