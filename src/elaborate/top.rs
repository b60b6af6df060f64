//! Chooses the modules that become netlists, and gathers the design.

use std::mem::take;

use typed_arena::Arena;

use super::callee::UnitId;
use super::formula::Overrides;
use super::hierarchy::{Hierarchy, Measured, ModuleId};
use super::report::{listed, needs_synthesis};
use super::top_choice::Uses;
use super::verdicts::Standing;
use super::{Input, outline};
use crate::circuit::Function;
use crate::diagnostic::codes::{DROPPED_LINES, INCLUDE, NO_TOP, WRONG_PIN};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::{Design, ModuleKind, ModuleOutline, Scope};
use crate::syntax::Format;
use crate::syntax::tree::{Behavioural, Module, Source, Tree};

pub(super) fn elaborate<'a>(
    input: Input<'a>,
    tree: &'a Tree<'a>,
    expansions: &'a Arena<Module<'a>>,
    scope: Scope<'_>,
) -> Design {
    let hierarchy = Hierarchy::new(input, tree, expansions);
    let uses = Uses::new(&hierarchy);
    let mut elaboration =
        Elaboration { hierarchy, uses, scope, chosen: Vec::new(), behavioural: None };
    let refusal = elaboration.measure().err();
    if refusal.is_some() {
        elaboration.chosen.clear();
    } else {
        elaboration.hierarchy.lower_units();
    }
    elaboration.finish(refusal.map(|diagnostic| *diagnostic))
}

struct Elaboration<'a, 's> {
    hierarchy: Hierarchy<'a>,
    uses: Uses,
    scope: Scope<'s>,
    chosen: Vec<(ModuleId, UnitId)>,
    /// The first code that needs synthesis, among that which was asked for.
    behavioural: Option<Behavioural>,
}

impl Elaboration<'_, '_> {
    fn is_editor(&self) -> bool {
        self.scope == Scope::EachModule
    }

    fn is_root(&self, id: ModuleId) -> bool {
        self.uses.is_root(&self.hierarchy, id)
    }

    /// An empty module that stands for a cell, unlike one whose body is yet to be written.
    fn is_stub(&self, id: ModuleId) -> bool {
        let module = self.hierarchy.module(id);
        let is_cell = self.hierarchy.input.library.find(module.name).is_some();
        module.is_black_box() && (is_cell || !self.is_root(id))
    }

    /// The modules that the user may mean.
    fn offered(&self) -> Vec<ModuleId> {
        let is_offered = |&id: &ModuleId| match (self.hierarchy.module(id), self.scope) {
            (Module { source: Source::Model, .. }, _) => false,
            (module, Scope::EachModule) => module.source == Source::Design(0),
            (module, Scope::Top(name)) => {
                module.source != Source::Library || name == Some(module.name)
            }
        };
        self.hierarchy.standings.indices().filter(is_offered).collect()
    }

    /// A design may be named like a cell, as `maj5` might be, if it is asked for, is the first
    /// model of a BLIF file or is all there is.
    fn claim_design(&mut self, offered: &[ModuleId]) {
        let hierarchy = &self.hierarchy;
        let is_unjudged = |&id: &ModuleId| matches!(hierarchy.standings[id], Standing::Unjudged(_));
        let has_body = |&id: &ModuleId| hierarchy.module(id).has_body();
        let mut roots = offered.iter().copied().filter(has_body).filter(|&id| self.is_root(id));
        let is_blif =
            offered.first().is_some_and(|&id| hierarchy.module(id).format == Format::Blif);
        let claimed = match self.scope {
            Scope::Top(Some(name)) => hierarchy.named.get(name).copied().filter(is_unjudged),
            _ if is_blif => roots.next().filter(is_unjudged).filter(|&first| {
                // With a cell's very pins, and ahead of a design, it may only define that cell.
                !self.has_cell_pins(first) || roots.all(|id| is_unjudged(&id))
            }),
            _ if offered.iter().all(is_unjudged) => roots.next().filter(|_| roots.next().is_none()),
            _ => None,
        };
        if let Some(id) = claimed {
            self.hierarchy.standings[id] = Standing::Design;
        }
    }

    fn has_cell_pins(&self, id: ModuleId) -> bool {
        let (module, library) = (self.hierarchy.module(id), self.hierarchy.input.library);
        let is_port = |pin: &str| module.ports.iter().any(|it| module.names.text(it.id) == pin);
        let cell = library.find(module.name).map(|cell| &library[cell]);
        cell.is_some_and(|it| it.pin_schemes().any(|pins| pins.iter().all(|pin| is_port(pin))))
    }

    /// BLIF's order chooses the `top` without asking, so say which model lost.
    fn report_passed_model(&mut self, top: ModuleId, designs: &[ModuleId]) {
        let module = |id: ModuleId| self.hierarchy.module(id);
        let is_rival = |&id: &ModuleId| {
            module(id).format == Format::Blif
                && id != top
                && self.is_root(id)
                && module(id).has_body()
                && (id < top || designs.contains(&id))
        };
        let Some(rival) = self.offered().into_iter().find(is_rival) else { return };
        let (name, span, chosen) = (module(rival).name, module(rival).name_span, module(top).name);
        let why = if rival < top { "is taken for a cell's definition" } else { "is not used" };
        let message = format!(
            "`{name}` {why}, and `{chosen}` is the top model; if `{name}` is the design, choose it \
             with `--top {name}`"
        );
        self.hierarchy.reporter.warning(NO_TOP, span, message);
    }

    /// Tells the unused definitions of cells from designs, without holding their faults against
    /// the design.
    fn set_cells_aside(&mut self, offered: &[ModuleId]) {
        let Hierarchy { input, tree, expansions, .. } = self.hierarchy;
        let mut apart = None;
        for &id in offered {
            if matches!(self.hierarchy.standings[id], Standing::Unjudged(_)) && self.is_root(id) {
                let apart = apart.get_or_insert_with(|| Hierarchy::new(input, tree, expansions));
                if apart.judge(id).is_err() {
                    return;
                }
                self.hierarchy.standings[id] = apart.standings[id].clone();
            }
        }
    }

    fn measure(&mut self) -> Measured<()> {
        let mut designs = self.offered();
        self.claim_design(&designs);
        if self.is_editor() {
            for &id in &designs {
                self.hierarchy.use_module(id);
                self.hierarchy.judge(id)?;
            }
        } else {
            self.set_cells_aside(&designs);
        }
        designs.retain(|&id| {
            matches!(self.hierarchy.standings[id], Standing::Design) && !self.is_stub(id)
        });
        if let Scope::Top(name) = self.scope {
            designs = Vec::from_iter(self.top(name, &designs));
        }
        for id in designs {
            let unit = self.hierarchy.measure(id, Overrides::default())?;
            self.hierarchy.units[unit].is_top = !self.is_editor() || self.is_root(id);
            self.behavioural =
                self.behavioural.take().or(self.hierarchy.units[unit].behavioural.clone());
            self.chosen.push((id, unit));
        }
        self.refuse_outside_defparams();
        // An editor meets all kinds of RTL, whose includes nobody has told it of.
        let tree = self.hierarchy.tree;
        if self.is_editor()
            && tree.has_gap
            && tree.modules.iter().any(|it| !it.processes.is_empty())
        {
            let missing = tree.diagnostics.iter().find(|it| it.code == INCLUDE);
            return missing.map_or(Ok(()), |it| {
                Err(Diagnostic { severity: Severity::Note, ..it.clone() }.into())
            });
        }
        Ok(())
    }

    fn top(&mut self, name: Option<&str>, designs: &[ModuleId]) -> Option<ModuleId> {
        let name_of = |id: ModuleId| self.hierarchy.module(id).name;
        let mut candidates = match name {
            Some(name) => designs.iter().copied().filter(|&id| name_of(id) == name).collect(),
            None => self.uses.candidates(&self.hierarchy, designs),
        };
        // Modules of one name are the one that counts, and an error if they are rivals.
        candidates.iter_mut().for_each(|id| *id = self.hierarchy.named[name_of(*id)]);
        candidates.sort_unstable();
        candidates.dedup();
        if let [top] = candidates[..] {
            if name.is_none() {
                self.report_passed_model(top, designs);
            }
            return Some(top);
        }
        self.offered().into_iter().for_each(|id| self.hierarchy.use_module(id));
        let hierarchy = &self.hierarchy;
        let behavioural = |id: &ModuleId| hierarchy.module(*id).behavioural.clone();
        if name.is_none() && candidates.iter().all(|id| behavioural(id).is_some()) {
            self.behavioural =
                candidates.first().and_then(behavioural).or(hierarchy.tree.behavioural.clone());
        }
        let list = |modules: &[ModuleId]| {
            listed(&modules.iter().map(|&id| hierarchy.module(id).name).collect::<Vec<_>>())
        };
        let message = match name {
            _ if hierarchy.reporter.has_errors() || self.behavioural.is_some() => return None,
            _ if designs.is_empty() => "there is no circuit in this file".into(),
            Some(name) => format!("there is no module `{name}`, only {}", list(designs)),
            None => {
                format!("choose the top module with `--top`: it could be {}", list(&candidates))
            }
        };
        let span = candidates.first().map(|&id| hierarchy.module(id).name_span);
        self.hierarchy.reporter.error(NO_TOP, span.unwrap_or_default(), message);
        None
    }

    /// A module that is no part of the design could still set its parameters by their full names.
    fn refuse_outside_defparams(&mut self) {
        let Hierarchy { tree, named, is_used, reporter, .. } = &mut self.hierarchy;
        for (module, _) in tree.modules.iter().zip(is_used.iter()).filter(|it| !it.1) {
            for head in &module.defparam_heads {
                let name = module.names.text(head.id);
                if named.get(name).is_some_and(|&id| is_used[id]) {
                    let message =
                        format!("this sets a parameter of `{name}` from outside; move it there");
                    reporter.error(WRONG_PIN, head.span, message);
                }
            }
        }
    }

    fn finish(mut self, refusal: Option<Diagnostic>) -> Design {
        let mut design = Design { modules: outline::modules(&self.hierarchy), ..Design::default() };
        self.chosen.retain(|&(id, unit)| {
            let is_netlist = self.hierarchy.units[unit].behavioural.is_none();
            if !is_netlist {
                design.modules[id.index()].kind = ModuleKind::Behavioural;
            }
            is_netlist
        });
        let designs: Vec<ModuleId> = self.chosen.iter().map(|&(id, _)| id).collect();
        // Both are in the order of the text.
        let candidates = self.uses.candidates(&self.hierarchy, &designs);
        let tops = candidates.iter().filter_map(|id| designs.binary_search(id).ok());
        design.top = tops.max_by_key(|&at| self.hierarchy.units[self.chosen[at].1].size);
        for id in design.top.iter().flat_map(|&at| self.uses.inside(designs[at])) {
            design.modules[id.index()].is_in_top = true;
        }
        if self.is_editor() {
            design.instances = outline::instances(&self.hierarchy);
        }
        let Hierarchy { tree, parts, unknown_cells, .. } = &mut self.hierarchy;
        let written = tree.modules.iter().filter(|it| it.source != Source::Model).count();
        design.modules.truncate(written);
        design.netlists =
            self.chosen.iter().map(|it| take(&mut parts[it.1].netlist).into()).collect();
        design.unknown = unknown_cells.keys().map(|&(_, name)| name.into()).collect();
        // Another file may well define the `dff` that was only guessed at.
        let is_defined = |name: &str| design.modules.iter().any(|it| it.name == name);
        let models = self.hierarchy.input.models.iter().map(|(model, _)| model.name.clone());
        design.unknown.extend(models.filter(|it| self.hierarchy.is_guessed(it) && !is_defined(it)));
        design.unknown.sort_unstable();
        design.unknown.dedup();
        design.uses_hstp033 = self.hierarchy.uses_hstp033;
        design.diagnostics = self.diagnostics(&design.modules, refusal);
        design
    }

    fn diagnostics(
        mut self,
        modules: &[ModuleOutline],
        refusal: Option<Diagnostic>,
    ) -> Vec<Diagnostic> {
        let (is_editor, tree, library) =
            (self.is_editor(), self.hierarchy.tree, self.hierarchy.input.library);
        let is_shown_error =
            |it: &Diagnostic| it.is_error() && !is_in_unread_code(it, modules, tree);
        self.hierarchy.report_unknown_cells(is_editor, is_shown_error);
        for (cell, mut diagnostic) in take(&mut self.hierarchy.verdicts.redefined) {
            // The editor inserts instances of these cells, which would then be the wrong module.
            if is_editor && matches!(library[cell].function, Function::Buffer | Function::Inverter)
            {
                diagnostic.severity = Severity::Error;
            }
            self.hierarchy.reporter.add(diagnostic);
        }
        // A package or a function outside the modules matters only if they miss it.
        let is_missed = is_editor || self.hierarchy.reporter.has_errors();
        let outside = tree.behavioural.clone().filter(|_| is_missed);
        let mut note = self.behavioural.take().or(outside).map(|it| self.synthesis_note(&it));
        // What else is wrong in behavioural code is for a tool that reads all of Verilog to say.
        let is_all_behavioural = note.is_some() && self.chosen.is_empty();
        let has_gap = tree.has_gap && !(is_editor && is_all_behavioural);
        let mut reporter = self.hierarchy.reporter;
        let has_errors = reporter.has_errors();
        reporter.diagnostics.retain(|diagnostic| match diagnostic.code {
            code if has_gap => {
                code == INCLUDE && refusal.as_ref().is_none_or(|it| it.code != INCLUDE)
            }
            NO_TOP => true,
            DROPPED_LINES => !has_errors,
            _ => !(is_all_behavioural || is_in_unread_code(diagnostic, modules, tree)),
        });
        note = note.filter(|_| !has_gap);
        reporter.finish(note.into_iter().chain(refusal).collect())
    }

    fn synthesis_note(&self, construct: &Behavioural) -> Diagnostic {
        let severity = if self.is_editor() { Severity::Note } else { Severity::Error };
        let mut note = needs_synthesis(severity, construct);
        let modules = &self.hierarchy.tree.modules;
        let is_bench = |it: &Module| it.span.contains_range(construct.span) && it.ports.is_empty();
        let bench = modules.iter().position(is_bench);
        let tested = bench.into_iter().flat_map(|bench| &self.uses.children[bench]);
        let mut tested =
            tested.map(|&id| self.hierarchy.module(id)).filter(|it| it.behavioural.is_none());
        if let (Scope::Top(None), Some(module)) = (self.scope, tested.next()) {
            let advice = format!(
                "; if this is a test bench, choose the design with `--top {}`",
                module.name
            );
            // Ahead of the command, which is long and likely not what is needed.
            note.message = match note.message.split_once(';') {
                Some((problem, command)) => format!("{problem}{advice}, or else{command}"),
                None => note.message + &advice,
            };
            note = note.with_related(module.name_span, "the module that it instantiates");
        }
        note
    }
}

/// Whether `diagnostic` is about a behavioural module, and cannot bear on any other.
fn is_in_unread_code(diagnostic: &Diagnostic, modules: &[ModuleOutline], tree: &Tree<'_>) -> bool {
    let Diagnostic { span, code, .. } = *diagnostic;
    // An error at the keyword `module` is that the one before has not ended.
    let after = modules.partition_point(|it| it.span.start() < span.start());
    let Some(at) = after.checked_sub(1) else { return false };
    let is_defparam =
        code == WRONG_PIN && tree.modules[at].defparam_heads.iter().any(|it| it.span == span);
    modules[at].kind == ModuleKind::Behavioural
        && modules[at].span.contains_range(span)
        && tree.cut_short != Some(span)
        && !is_defparam
}
