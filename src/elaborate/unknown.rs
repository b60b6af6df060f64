//! Instances of cells that nothing defines: fillers to pass over, or else one error.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::callee::{Callee, Interface, Pin, Scheme};
use super::declared_cell::OVERRIDDEN;
use super::hierarchy::{Called, Hierarchy, ModuleId};

use super::scope::ModuleScope;
use super::verdicts::Standing;
use crate::diagnostic::codes::UNKNOWN_CELL;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::supplies::supply_level;
use crate::syntax::tree::{Instance, Name};

const MOST_LISTED: usize = 12;
/// So few unknown names may all be slips, which the editor offers to mend one by one.
const MOST_SLIPS: usize = 3;

impl<'a> Hierarchy<'a> {
    /// An instance that is connected only to supplies cannot change the logic. Nor can a diode on
    /// one net: if it were that net's driver, the net would be reported as having none.
    pub fn filler(&self, instance: &Instance, scope: &ModuleScope<'_>) -> Option<Called> {
        let connections = instance.connections.of(&scope.module.connections);
        let name = |pin: Option<Name>| pin.map_or("", |pin| scope.text(pin.id));
        let signals = connections.iter().filter(|it| supply_level(name(it.pin)).is_none());
        let connected = signals.clone().filter(|it| it.value.is_some()).count();
        if connected > 1 || instance.wildcard.is_some() {
            return None;
        }
        let cell = scope.text(instance.type_name.id).to_ascii_lowercase();
        if connected == 1 && !cell.contains("diode") && !cell.contains("antenna") {
            return None;
        }
        let pins = signals.map(|it| (name(it.pin).into(), Some(Pin::IDLE))).collect();
        let interface = Interface { schemes: vec![Scheme::new(pins)], incomplete: false };
        Some((Callee::Unknown, Some(Rc::new(interface))))
    }

    pub fn unknown(
        &mut self,
        caller: ModuleId,
        instance: &Instance,
        scope: &ModuleScope<'a>,
    ) -> Called {
        if let Some(filler) = self.filler(instance, scope) {
            return filler;
        }
        let (name, span) = (scope.text(instance.type_name.id), instance.type_name.span);
        let model = self.input.models.iter().find(|(model, _)| model.name == name);
        match model.map(|(model, first)| (&model.verilog, *first)) {
            Some((Err(problem), first)) => {
                let span = if scope.module.span.contains_range(first) { first } else { span };
                self.reporter.error(UNKNOWN_CELL, span, format!("`{name}` {problem}"));
            }
            _ => _ = self.unknown_cells.entry((caller, name)).or_insert(span),
        }
        (Callee::Unknown, None)
    }

    /// One error for the design or, in the editor, for each module.
    pub fn report_unknown_cells(
        &mut self,
        is_editor: bool,
        is_shown_error: impl Fn(&Diagnostic) -> bool,
    ) {
        // A module that has lost its name, or is lost altogether, may be the one that is missed.
        let nameless = self.named.get("").copied().filter(|_| !self.unknown_cells.is_empty());
        nameless.into_iter().for_each(|id| self.use_module(id));
        if (self.tree.incomplete || nameless.is_some())
            && self.reporter.diagnostics.iter().any(is_shown_error)
        {
            return;
        }
        let mut unknown: Vec<_> =
            self.unknown_cells.iter().map(|(&key, &span)| (key, span)).collect();
        unknown.sort_unstable_by_key(|&(key, _)| key);
        for group in unknown.chunk_by(|one, next| !is_editor || one.0.0 == next.0.0) {
            let mut seen = FxHashSet::default();
            let mut cells: Vec<_> = group.iter().map(|&((_, name), span)| (name, span)).collect();
            cells.retain(|&(name, _)| seen.insert(name));
            cells.sort_unstable_by_key(|&(name, span)| (span.start(), name));
            if cells.len() == 1 || is_editor && cells.len() <= MOST_SLIPS {
                cells.retain(|&(name, span)| !self.report_slip(name, span));
            }
            self.report_missing(&cells);
        }
    }

    /// Whether the name is nearly that of a known cell or module.
    fn report_slip(&mut self, name: &str, span: Span) -> bool {
        let cells = self.input.library.iter().map(|(_, cell)| cell.name.as_str());
        let modules = self.tree.modules.iter().map(|module| module.name);
        let is_empty = self.named.contains_key(name);
        let known = cells.chain(modules).filter(|_| !is_empty);
        let nearest = self.reporter.suggestion(name, known, self.tree.modules[0].format);
        if nearest.is_none() {
            return false;
        }
        let message = format!("`{name}` is not a known cell or module");
        self.reporter.add(Diagnostic::error(UNKNOWN_CELL, span, message).with_suggestion(nearest));
        true
    }

    fn report_missing(&mut self, cells: &[(&str, Span)]) {
        let Some(&(first, span)) = cells.first() else { return };
        let names = cells.iter().take(MOST_LISTED).map(|(name, _)| format!("`{name}`"));
        let mut names = names.collect::<Vec<_>>().join(", ");
        if cells.len() > MOST_LISTED {
            names += &format!(" and {} more", cells.len() - MOST_LISTED);
        }
        // One that is a cell with its default parameters is unknown only for an override.
        let is_cell = |name| {
            self.named.get(name).is_some_and(|&id| matches!(self.standings[id], Standing::Cell(..)))
        };
        if cells.len() == 1 && is_cell(first) {
            let message = format!(
                "{names} has an empty body, and is not taken for the library cell because {OVERRIDDEN}"
            );
            return self.reporter.error(UNKNOWN_CELL, span, message);
        }
        let problem = match cells.len() {
            1 if self.named.contains_key(first) => "has an empty body",
            1 => "is not a known cell or module",
            _ => "are not known cells or modules",
        };
        let advice = if cells.iter().all(|(name, _)| name.starts_with('$')) {
            "have Yosys write its word-level cells as logic, without `-noexpr` or `-icells`"
        } else {
            "name a Liberty, genlib or Verilog library with `--library FILE`, or in `libraries` of \
             aqfp.toml, where an AQFP cell of your own goes too"
        };
        self.reporter.error(UNKNOWN_CELL, span, format!("{names} {problem}; {advice}"));
    }
}
