//! One document with a plan for each of its modules: all that a feature reads.

use std::path::Path;
use std::sync::Arc;
use std::thread;

use rustc_hash::FxHashMap;
use text_size::TextSize;

use super::analysis::Analysis;
use super::planning::Planning;
use super::{Environment, Module, Workspace};
use crate::circuit::Library;
use crate::diagnostic::Span;
use crate::elaborate::Design;
use crate::sources::Sources;
use crate::syntax::Format;
use crate::technology::{Settings, Technology};

/// Immutable, and cheap to clone.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) analysis: Arc<Analysis>,
    pub(super) plannings: Arc<[Arc<Planning>]>,
    /// The last good state of modules that are broken or missing now, as a snapshot and an index.
    last_good: Arc<[(Snapshot, usize)]>,
}

impl Snapshot {
    /// Reads `text` and gives each module a legal plan at once, carried over from `previous`.
    pub fn new(
        text: String,
        format: Format,
        environment: Environment,
        workspace: &dyn Workspace,
        previous: Option<&Snapshot>,
    ) -> Self {
        let analysed = previous.map(|previous| &*previous.analysis);
        let analysis = Arc::new(Analysis::new(text, format, environment, workspace, analysed));
        let mut earlier = previous.map(Snapshot::best_states).unwrap_or_default();
        let paired = pair(&analysis, &mut earlier);
        let plan = |(index, earlier): (usize, &Option<Module>)| {
            let is_previous =
                |it: Module| previous.is_some_and(|previous| previous.reads_as(it.snapshot));
            let has_same_ids = analysis.assembly.is_revision && earlier.is_some_and(is_previous);
            let earlier = earlier.map(|it| (it.engine(), it.planning()));
            Arc::new(Planning::new(analysis.engine(index), earlier, has_same_ids))
        };
        let plannings = thread::scope(|scope| {
            // Built meanwhile, so that neither the hints nor the first hover wait for them.
            scope.spawn(|| (0..paired.len()).for_each(|index| _ = analysis.lookups(index)));
            paired.iter().enumerate().map(plan).collect()
        });
        let snapshot = Self { analysis, plannings, last_good: Arc::default() };

        let is_blocked = |module: &Module| module.blocked().is_some();
        let broken = snapshot.modules().filter(is_blocked).filter_map(|it| paired[it.index]);
        let may_return = paired.is_empty() || snapshot.design().has_errors();
        let missing = earlier.into_values().filter(|_| may_return);
        let keep = |module: Module| {
            (Self { last_good: Arc::default(), ..module.snapshot.clone() }, module.index)
        };
        let last_good = broken.chain(missing).filter(|it| !is_blocked(it)).map(keep).collect();
        Self { last_good, ..snapshot }
    }

    /// The document, followed by the other files of its design.
    pub fn text(&self) -> &str {
        self.sources().text()
    }

    pub fn sources(&self) -> &Sources {
        &self.analysis.assembly.sources
    }

    /// The part of the text that is the document. It starts at 0.
    pub fn own(&self) -> Span {
        self.sources().files()[0].span
    }

    /// That of the document.
    pub(super) fn path(&self) -> &Path {
        &self.sources().files()[0].path
    }

    /// Whether the modules of other files would still be looked up where they were.
    pub fn has_current_parts(&self, workspace: &dyn Workspace) -> bool {
        self.analysis.assembly.parts.are_current(workspace, &self.analysis.environment.setup)
    }

    pub fn format(&self) -> Format {
        self.analysis.format
    }

    pub fn library(&self) -> &Library {
        &self.analysis.environment.setup.library
    }

    pub fn settings(&self) -> &Settings {
        &self.analysis.settings
    }

    pub fn technology(&self) -> &Technology {
        &self.settings().technology
    }

    pub fn design(&self) -> &Design {
        &self.analysis.assembly.design
    }

    /// Those of the document, in the order of the text.
    pub fn modules(&self) -> impl Iterator<Item = Module<'_>> {
        (0..self.plannings.len()).map(|index| self.module(index))
    }

    pub fn module_at(&self, offset: TextSize) -> Option<Module<'_>> {
        self.modules().find(|module| module.netlist.map.span.contains_inclusive(offset))
    }

    pub fn top_module(&self) -> Option<Module<'_>> {
        self.design().top.map(|index| self.module(index))
    }

    /// The module at `offset`, or else the top one.
    pub fn module_near(&self, offset: Option<TextSize>) -> Option<Module<'_>> {
        offset.and_then(|offset| self.module_at(offset)).or_else(|| self.top_module())
    }

    pub fn why_no_module(&self) -> &str {
        self.design().diagnostics.first().map_or("the file has no netlist", |first| &first.message)
    }

    /// Whether both come from one reading of one text, whatever their plans.
    pub fn reads_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.analysis, &other.analysis)
    }

    pub fn has_plans_of(&self, other: &Self) -> bool {
        let address = |planning: &Arc<Planning>| planning.plan.as_ref().map(Arc::as_ptr);
        self.plannings.iter().map(address).eq(other.plannings.iter().map(address))
    }

    pub(super) fn module(&self, index: usize) -> Module<'_> {
        Module { snapshot: self, netlist: &self.design().netlists[index], index }
    }

    pub(super) fn with_planning(&self, index: usize, planning: Planning) -> Self {
        let mut plannings = self.plannings.to_vec();
        plannings[index] = Arc::new(planning);
        Self { plannings: plannings.into(), ..self.clone() }
    }

    /// Each module by name, in its last good state if it is broken now.
    fn best_states(&self) -> FxHashMap<&str, Module<'_>> {
        let last_good = self.last_good.iter().map(|(snapshot, index)| snapshot.module(*index));
        self.modules().chain(last_good).map(|module| (&*module.netlist.name, module)).collect()
    }
}

/// Takes from `earlier` the state of each module: by name, or else one whose name has gone.
fn pair<'a>(
    analysis: &Analysis,
    earlier: &mut FxHashMap<&'a str, Module<'a>>,
) -> Vec<Option<Module<'a>>> {
    let netlists = &analysis.assembly.design.netlists;
    let mut paired: Vec<_> = netlists.iter().map(|it| earlier.remove(&*it.name)).collect();
    for renamed in paired.iter_mut().filter(|earlier| earlier.is_none()) {
        let first = earlier.values().min_by_key(|module| module.index).copied();
        *renamed = first.and_then(|module| earlier.remove(&*module.netlist.name));
    }
    paired
}
