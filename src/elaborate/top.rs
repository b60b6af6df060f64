//! Chooses the modules that become netlists, and gathers the design.

use rustc_hash::FxHashSet;

use super::callee::UnitId;
use super::declare::Overrides;
use super::hierarchy::{Hierarchy, Measured, ModuleId, Standing};
use super::report::needs_synthesis;
use super::{Input, outline};
use crate::circuit::Function;
use crate::diagnostic::codes::NO_TOP;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::{Design, ModuleKind, Scope};
use crate::syntax::Format;
use crate::syntax::tree::{Module, Name, Source, Tree};
use crate::syntax::verilog::{Lexer, is_marked_top};

const MOST_LISTED: usize = 8;

pub(super) fn elaborate<'a>(input: Input<'a>, tree: &'a Tree<'a>, scope: Scope<'_>) -> Design {
    let mut elaboration = Elaboration::new(Hierarchy::new(input, tree), scope);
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
    scope: Scope<'s>,
    /// The names of the modules that another instantiates.
    instantiated: FxHashSet<&'a str>,
    chosen: Vec<(ModuleId, UnitId)>,
    /// The first code that needs synthesis, among that which was asked for.
    behavioural: Option<Span>,
}

impl<'a, 's> Elaboration<'a, 's> {
    fn new(hierarchy: Hierarchy<'a>, scope: Scope<'s>) -> Self {
        let (modules, mut instantiated) = (&hierarchy.tree.modules, FxHashSet::default());
        for module in modules.iter().filter(|_| modules.len() > 1) {
            let names = instance_types(module).chain(module.doubtful.iter().copied());
            let names = names.map(|name| module.names.text(name.id));
            instantiated.extend(names.filter(|&name| name != module.name));
        }
        Self { hierarchy, scope, instantiated, chosen: Vec::new(), behavioural: None }
    }

    fn is_root(&self, id: ModuleId) -> bool {
        !self.instantiated.contains(self.hierarchy.module(id).name)
    }

    /// An empty module that stands for a cell, unlike one whose body is yet to be written.
    fn is_stub(&self, id: ModuleId) -> bool {
        let module = self.hierarchy.module(id);
        let is_cell = self.hierarchy.input.library.find(module.name).is_some();
        module.is_black_box() && (is_cell || !self.is_root(id))
    }

    /// A design may be named like a cell, as `maj5` might be, if it is asked for or is all there is.
    fn claim_design(&mut self) {
        let hierarchy = &self.hierarchy;
        let is_unjudged = |&id: &ModuleId| matches!(hierarchy.standings[id], Standing::Unjudged(_));
        let claimed = match self.scope {
            Scope::Top(Some(name)) => hierarchy.named.get(name).copied().filter(is_unjudged),
            _ if hierarchy.standings.indices().all(|id| is_unjudged(&id)) => {
                let has_body = |&id: &ModuleId| !hierarchy.module(id).items.is_empty();
                let mut roots =
                    hierarchy.standings.indices().filter(has_body).filter(|&id| self.is_root(id));
                roots.next().filter(|_| roots.next().is_none())
            }
            _ => None,
        };
        if let Some(id) = claimed {
            self.hierarchy.standings[id] = Standing::Design;
        }
    }

    fn measure(&mut self) -> Measured<()> {
        self.claim_design();
        for id in self.hierarchy.standings.indices() {
            self.hierarchy.judge(id)?;
        }
        let standings = &self.hierarchy.standings;
        let mut designs: Vec<ModuleId> =
            standings.indices().filter(|&id| matches!(standings[id], Standing::Design)).collect();
        designs.retain(|&id| match self.hierarchy.module(id).source {
            Source::Design(file) => {
                (file == 0 || self.scope != Scope::EachModule) && !self.is_stub(id)
            }
            Source::Library => self.scope == Scope::Top(Some(self.hierarchy.module(id).name)),
            Source::Model => false,
        });
        if !matches!(self.scope, Scope::Top(Some(_))) {
            let in_modules = designs.iter().find_map(|&id| self.hierarchy.module(id).behavioural);
            self.behavioural = in_modules.or(self.hierarchy.tree.behavioural);
        }
        match self.scope {
            Scope::EachModule => {}
            Scope::Top(_) if self.behavioural.is_some() => designs.clear(),
            Scope::Top(name) => designs = Vec::from_iter(self.top(name, &designs)),
        }
        for id in designs {
            let unit = self.hierarchy.measure(id, Overrides::new())?;
            self.behavioural = self.behavioural.or(self.hierarchy.units[unit].behavioural);
            self.chosen.push((id, unit));
        }
        Ok(())
    }

    /// The modules that could be the top one.
    fn candidates(&self, designs: &[ModuleId]) -> Vec<ModuleId> {
        let mut candidates = designs.to_vec();
        let mut prefer = |wanted: &dyn Fn(ModuleId) -> bool| {
            if candidates.iter().any(|&id| wanted(id)) {
                candidates.retain(|&id| wanted(id));
            }
        };
        prefer(&|id| self.is_root(id));
        prefer(&|id| !self.hierarchy.module(id).is_black_box());
        prefer(&|id| {
            is_marked_top(self.hierarchy.input.text, &self.hierarchy.module(id).statements.raw)
        });
        prefer(&|id| self.hierarchy.module(id).name == "top");
        // Modules that are all instantiated contain each other, which measuring any one reports.
        let has_root = candidates.iter().any(|&id| self.is_root(id));
        if self.hierarchy.tree.modules.first().is_some_and(|it| it.format == Format::Blif)
            || !has_root
        {
            candidates.truncate(1);
        }
        candidates
    }

    fn top(&mut self, name: Option<&str>, designs: &[ModuleId]) -> Option<ModuleId> {
        let hierarchy = &self.hierarchy;
        let candidates = match name {
            Some(name) => {
                let named = designs.iter().filter(|&&id| hierarchy.module(id).name == name);
                named.copied().take(1).collect()
            }
            None => self.candidates(designs),
        };
        let list = |modules: &[ModuleId]| {
            let names = modules.iter().take(MOST_LISTED).map(|&id| hierarchy.module(id).name);
            let more = if modules.len() > MOST_LISTED { ", …" } else { "" };
            format!("`{}`{more}", names.collect::<Vec<_>>().join("`, `"))
        };
        let message = match (&candidates[..], name) {
            (&[top], _) => return Some(top),
            _ if hierarchy.reporter.has_errors() => return None,
            _ if designs.is_empty() => "there is no circuit in this file".into(),
            (_, Some(name)) => format!("there is no module `{name}`, only {}", list(designs)),
            _ => format!("choose the top module with `--top`: it could be {}", list(&candidates)),
        };
        let span = candidates.first().map(|&id| hierarchy.module(id).name_span);
        self.hierarchy.reporter.error(NO_TOP, span.unwrap_or_default(), message);
        None
    }

    fn finish(mut self, refusal: Option<Diagnostic>) -> Design {
        let is_editor = self.scope == Scope::EachModule;
        let mut design = Design::default();
        let mut modules = outline::modules(&self.hierarchy);
        self.chosen.retain(|&(id, unit)| {
            let is_netlist = self.hierarchy.units[unit].behavioural.is_none();
            if !is_netlist {
                modules[id.index()].kind = ModuleKind::Behavioural;
            }
            is_netlist
        });
        let designs: Vec<ModuleId> = self.chosen.iter().map(|&(id, _)| id).collect();
        let candidates: FxHashSet<ModuleId> = self.candidates(&designs).into_iter().collect();
        let tops = self.chosen.iter().enumerate().filter(|(_, (id, _))| candidates.contains(id));
        design.top =
            tops.max_by_key(|(_, (_, unit))| self.hierarchy.units[*unit].size).map(|(at, _)| at);
        let mut pending = Vec::from_iter(design.top.map(|at| designs[at]));
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut modules[id.index()].is_in_top, true) && modules.len() > 1 {
                let module = self.hierarchy.module(id);
                let named = |name: Name| self.hierarchy.named.get(module.names.text(name.id));
                pending.extend(instance_types(module).filter_map(named));
            }
        }
        if is_editor {
            design.instances = outline::instances(&self.hierarchy);
        }
        design.unknown = self.hierarchy.unknown_cells.iter().map(|&name| name.into()).collect();
        design.unknown.sort();
        let note = self.behavioural.map(|span| self.synthesis_note(span));
        let Hierarchy { input, tree, mut reporter, mut netlists, redefined, .. } = self.hierarchy;
        let take = |&(_, unit): &(_, UnitId)| std::mem::take(&mut netlists[unit]).into();
        design.netlists = self.chosen.iter().map(take).collect();
        for (cell, mut diagnostic) in redefined {
            // The editor inserts instances of these cells, which would then be the wrong module.
            if is_editor
                && matches!(input.library[cell].function, Function::Buffer | Function::Inverter)
            {
                diagnostic.severity = Severity::Error;
            }
            reporter.add(diagnostic);
        }
        // What else is wrong in behavioural code is for a tool that reads all of Verilog to say.
        let is_all_behavioural = note.is_some() && design.netlists.is_empty();
        reporter.retain(|diagnostic| {
            let after = modules.partition_point(|it| it.span.start() <= diagnostic.span.start());
            let is_unread = |at: usize| {
                modules[at].kind == ModuleKind::Behavioural
                    && modules[at].span.contains_range(diagnostic.span)
                    && tree.cut_short != Some(diagnostic.span)
            };
            diagnostic.code == NO_TOP
                || !(is_all_behavioural || after.checked_sub(1).is_some_and(is_unread))
        });
        design.diagnostics = reporter.finish(note.into_iter().chain(refusal));
        modules.truncate(tree.modules.iter().filter(|it| it.source != Source::Model).count());
        Design { modules, ..design }
    }

    fn synthesis_note(&self, span: Span) -> Diagnostic {
        let text = self.hierarchy.input.text;
        let format = self.hierarchy.tree.modules.first().map_or(Format::Verilog, |it| it.format);
        let has_registers = Lexer::new(text)
            .any(|it| matches!(&text[it.span], "posedge" | "negedge" | "always_ff"));
        let severity =
            if self.scope == Scope::EachModule { Severity::Note } else { Severity::Error };
        let mut note = needs_synthesis(severity, span, format, has_registers);
        let designs = self.hierarchy.tree.modules.iter().zip(&self.hierarchy.standings);
        let mut netlists = designs.filter(|(module, standing)| {
            matches!(standing, Standing::Design)
                && module.behavioural.is_none()
                && !module.span.contains_range(span)
        });
        if let (Scope::Top(None), Some((module, _))) = (self.scope, netlists.next()) {
            let advice =
                format!("if that is a test bench, choose this with `--top {}`", module.name);
            note = note.with_related(module.name_span, advice);
        }
        note
    }
}

fn instance_types(module: &Module<'_>) -> impl Iterator<Item = Name> {
    module.instances().map(|instance| instance.type_name)
}
