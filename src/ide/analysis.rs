//! All that follows from a text and its settings alone, with no plan.

use std::sync::{Arc, OnceLock};

use index_vec::{Idx, IndexVec};

use super::project::{Assembly, Entrances, Environment, Workspace};
use crate::circuit::{CellId, Groups, Role};
use crate::diagnostic::codes;
use crate::diagnostic::codes::BAD_PROJECT;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::{Design, Netlist, Origin, StatementKind};
use crate::emit::Style;
use crate::engine::Engine;
use crate::optimize::Critical;
use crate::syntax::Format;
use crate::syntax::verilog::identifier;
use crate::technology::{Layer, Method, Settings};

pub(super) struct Analysis {
    pub assembly: Assembly,
    pub format: Format,
    pub environment: Environment,
    pub settings: Settings,
    /// Of the design and of its settings.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each netlist of the design.
    pub modules: Vec<ModuleFacts>,
}

pub(super) struct ModuleFacts {
    /// The first error that bears on the module.
    pub error: Option<String>,
    pub written_cells: u64,
    lookups: OnceLock<Lookups>,
}

/// What requests need of a module, and planning does not.
pub(super) struct Lookups {
    pub style: Style,
    pub critical: Critical,
    /// Cells by statement. The last group holds those that have none.
    pub statement_cells: Groups<CellId>,
    /// All the text of each cell and its operands. Scanning these is far quicker than the origins.
    pub extents: IndexVec<CellId, Span>,
}

impl Analysis {
    /// While a setting is half typed, the `previous` settings stay, so that the plan does too.
    pub fn new(
        text: String,
        format: Format,
        environment: Environment,
        workspace: &dyn Workspace,
        previous: Option<&Self>,
    ) -> Self {
        let may_revise = previous.is_some_and(|it| {
            it.format == Format::Verilog
                && Arc::ptr_eq(&it.environment.setup.library, &environment.setup.library)
        });
        let last = previous.map(|previous| &previous.assembly);
        let mut assembly = Assembly::read(text, format, &environment, workspace, last, may_revise);
        assembly.design.diagnostics.retain(|it| it.code != codes::AMBIGUOUS_MODULE);
        explain_searches(&mut assembly, &environment);
        // The document's comments come last, so that its settings win.
        let Assembly { sources, design, .. } = &assembly;
        let own = sources.files()[0].span;
        let (mine, others) = design.comments.split_at(design.comments_in(own).len());
        let (comment, mut diagnostics) =
            Layer::from_comments(sources.text(), &[others, mine].concat());
        let outer = Entrances::new(&assembly).diagnostics(&diagnostics);
        let design = &mut assembly.design;
        design.diagnostics.extend(outer);
        design.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start());
        leave_rtl_alone(design, own);
        // A header can be any piece of text, and is judged where it is included.
        let is_header = environment.path.extension().is_some_and(|it| it == "vh" || it == "svh");
        if is_header && design.modules.iter().all(|it| !own.contains_range(it.span)) {
            design.diagnostics.clear();
        }
        let anchor = design.top_netlist().map_or(Span::default(), |top| top.map.name_span);
        let project_errors = environment.errors.iter().filter(|_| !design.netlists.is_empty());
        diagnostics.extend(project_errors.map(|it| Diagnostic::error(BAD_PROJECT, anchor, it)));
        for entry in environment.missing.iter().filter(|_| !design.netlists.is_empty()) {
            let message =
                format!("`files` in aqfp.toml lists {}, which does not exist", entry.display());
            diagnostics.push(Diagnostic::new(Severity::Warning, BAD_PROJECT, anchor, message));
        }
        let setting_error = diagnostics.iter().find(|it| it.is_error()).map(|it| &it.message);

        let outside = Settings::resolve([&environment.editor.layer, &environment.setup.layer]);
        let resolved = comment.with_clocks(design.clocks(), &outside).apply_to(outside);
        let previous = previous.map(|previous| &previous.settings);
        let settings = previous.filter(|_| setting_error.is_some()).unwrap_or(&resolved);
        // The other methods cannot be interrupted, which a keystroke must be able to do.
        let settings = Settings { method: Method::Default, ..*settings };

        design.apply_register_rule(&settings.technology);
        let facts = |(netlist, error): (&Arc<Netlist>, _)| ModuleFacts {
            error: setting_error.or(error).cloned(),
            written_cells: netlist.graph.repeaters(),
            lookups: OnceLock::new(),
        };
        let modules = design.netlists.iter().zip(first_errors(design, own)).map(facts).collect();
        diagnostics.extend(design.diagnostics.iter().cloned());
        Self { assembly, format, environment, settings, diagnostics, modules }
    }

    pub fn engine(&self, index: usize) -> Engine<'_> {
        let netlist = &self.assembly.design.netlists[index];
        Engine { netlist, library: &self.environment.setup.library, settings: self.settings }
    }

    pub fn lookups(&self, index: usize) -> &Lookups {
        let netlist = &self.assembly.design.netlists[index];
        let none = netlist.map.statements.len();
        let statements = netlist.map.origins.iter().map(|it| it.statement.map_or(none, Idx::index));
        let extent =
            |it: &Origin| it.sites.iter().fold(it.span, |all, site| all.cover(site.span()));
        self.modules[index].lookups.get_or_init(|| Lookups {
            style: Style::of(netlist),
            critical: Critical::new(&netlist.graph, &self.settings.technology),
            statement_cells: Groups::new(none + 1, statements),
            extents: netlist.map.origins.iter().map(extent).collect(),
        })
    }
}

/// The reader knows only of libraries, and not where the editor has looked.
fn explain_searches(assembly: &mut Assembly, environment: &Environment) {
    let Assembly { sources, design, parts, .. } = assembly;
    for unknown in design.diagnostics.iter_mut().filter(|it| it.code == codes::UNKNOWN_CELL) {
        let name = identifier(&sources.text()[unknown.span]);
        let is_in_vain =
            parts.searches.iter().any(|it| it.name == name && it.definers().is_empty());
        if is_in_vain && !name.starts_with('$') {
            unknown.message += match environment.setup.files.is_empty() {
                true => {
                    ". No Verilog file of the workspace defines it; `files` in aqfp.toml can list others"
                }
                false => ". None of the `files` of aqfp.toml defines it",
            };
        }
    }
}

/// An editor shows this server every Verilog file, and one of RTL gets a single note.
fn leave_rtl_alone(design: &mut Design, own: Span) {
    design
        .diagnostics
        .retain(|it| it.code != codes::NEEDS_SYNTHESIS || own.contains_range(it.span));
    let note = design.diagnostics.iter().find(|it| it.code == codes::NEEDS_SYNTHESIS).cloned();
    let note = note.filter(|_| design.netlists.is_empty());
    if let Some(note) = note.or_else(|| rtl_wiring(design, own)) {
        (design.netlists, design.top, design.diagnostics) = (Vec::new(), None, vec![note]);
    }
}

/// The upper levels of RTL wire up modules that may be nowhere to be found. What tells them from a
/// netlist of misspelt cells is a clock with no gate.
fn rtl_wiring(design: &Design, own: Span) -> Option<Diagnostic> {
    let unknown = design.diagnostics.iter().find(|it| it.code == codes::UNKNOWN_CELL);
    let unknown = unknown.filter(|it| own.contains_range(it.span))?;
    let has_cells = design.netlists.iter().any(|netlist| {
        let graph = &netlist.graph;
        graph.cells().any(|cell| matches!(graph.role(cell), Role::Gate | Role::Buffer))
    });
    let has_clock = design.modules.iter().flat_map(|module| &module.ports).any(|port| {
        ["clk", "clock"].iter().any(|word| port.name.to_ascii_lowercase().contains(word))
    });
    let message =
        format!("this only wires up clocked modules, so it is taken for RTL: {}", unknown.message);
    (has_clock && !has_cells)
        .then(|| Diagnostic::new(Severity::Note, codes::NEEDS_SYNTHESIS, unknown.span, message))
}

/// For each netlist, the first error that bears on it.
fn first_errors(design: &Design, own: Span) -> impl Iterator<Item = Option<&String>> {
    // Each error in another file has its counterpart in the document.
    let errors = design.diagnostics.iter().filter(|it| it.is_error());
    let errors: Vec<_> = errors.filter(|it| own.contains_inclusive(it.span.start())).collect();
    let is_in = |error: &Diagnostic, it: &Netlist| it.map.span.contains(error.span.start());
    // One that lies in no netlist may be part of any.
    let is_stray = |error: &&Diagnostic| !design.netlists.iter().any(|it| is_in(error, it));
    let stray = errors.iter().copied().find(is_stray);
    design.netlists.iter().map(move |netlist| {
        let first = *errors.first()?;
        let own = errors.iter().copied().find(|error| is_in(error, netlist));
        // A module that instantiates others is no better than they are.
        let has_parts =
            || netlist.map.statements.iter().any(|it| it.kind == StatementKind::Submodule);
        own.or(stray).or_else(|| has_parts().then_some(first)).map(|error| &error.message)
    })
}
