//! Code actions. Offering one is cheap; its edits are made, and verified, only on demand.

mod caveats;
#[cfg(test)]
mod circuits;
mod fixes;
#[cfg(test)]
mod random_tests;
mod relatives;
mod resynthesis;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use self::relatives::Relatives;
pub use self::resynthesis::Proposal;
use super::markup::{cell_counts, count, planned_cells};
use super::{Module, Snapshot, Workspace, rewrites};
use crate::circuit::{CellId, NetId, legality};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::StatementKind;
use crate::emit::edits::{self, Change, Edit, Refusal};
use crate::emit::{Dialect, Extras, Original, Style, WholeNetlist};
use crate::engine::Suggestion;
use crate::optimize::{Control, Plan};
use crate::syntax::{Format, LineEnding};

/// A title names no more inlined instances than this.
const MOST_NAMED_INSTANCES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    InsertTree,
    InsertAll,
    Reoptimize,
    Strip,
    Resynthesize,
    ResynthesizeSelection,
    /// For BLIF and BENCH, which cannot hold buffers.
    CreateVerilog,
    CreateClocked,
}

pub struct Action<'a> {
    pub kind: ActionKind,
    pub title: String,
    pub fixes: Option<Diagnostic>,
    /// Why it cannot be carried out, where the document alone tells.
    refusal: Option<Refusal>,
    operation: Operation<'a>,
}

enum Operation<'a> {
    Replace(Edit),
    Declare(Module<'a>, Span),
    Change(Module<'a>, Rework<'a>),
    /// All gates, or only these.
    Resynthesize(Module<'a>, Option<Vec<CellId>>),
    /// Leaves this text as it is: see [`write_verilog`].
    CreateVerilog,
}

/// A change to a module's cells that takes no search.
enum Rework<'a> {
    InsertTrees(&'a Plan, Vec<NetId>),
    InsertAll(&'a Plan),
    Reoptimize(&'a Plan),
    Strip,
    Bypass(CellId),
    Remove(Vec<CellId>),
    Rewrite(&'a Suggestion),
}

/// The actions of the `wanted` kinds that apply at `selection`.
pub fn actions(
    snapshot: &Snapshot,
    selection: Span,
    wanted: impl Fn(ActionKind) -> bool,
) -> Vec<Action<'_>> {
    let mut actions = Vec::new();
    if wanted(ActionKind::QuickFix) {
        actions.extend(fixes::fixes(snapshot, selection));
    }
    if let Some(module) = snapshot.module_near(Some(selection.start())) {
        let kinds = ActionKind::ALL.into_iter().filter(|&kind| wanted(kind));
        actions.extend(kinds.filter_map(|kind| action(module, selection, kind).ok()));
    }
    actions
}

/// The one action of `kind` on `module`, or why there is none.
pub fn action(module: Module<'_>, selection: Span, kind: ActionKind) -> Result<Action<'_>, String> {
    let mend = |fault: &str| format!("mend this first: {fault}");
    module.error().map_or(Ok(()), |error| Err(mend(error)))?;
    // Stripping needs no plan, and can be the cure for a netlist that has none.
    let plan = || module.sound_plan().ok_or_else(|| mend(module.blocked().unwrap_or_default()));
    let (found, otherwise) = match (kind, module.snapshot.format() == Format::Verilog) {
        (ActionKind::CreateVerilog, false) => return Ok(create_verilog(module, plan()?)),
        (ActionKind::CreateClocked, _) => return Ok(create_clocked(module, plan()?)),
        (kind, false) if kind.searches() => {
            (None, "create the Verilog first, and resynthesize that")
        }
        (_, false) => (None, "only Verilog can hold buffers and splitters"),
        (ActionKind::CreateVerilog, true) if resists_edits(module) => {
            return Ok(create_verilog(module, plan()?));
        }
        (ActionKind::CreateVerilog, true) => (None, "the file is Verilog already"),
        (ActionKind::QuickFix, true) => (None, "a quick fix belongs to a diagnostic"),
        (ActionKind::InsertTree, true) => {
            (insert_trees(module, plan()?, selection), "no net here needs a buffer or a splitter")
        }
        (ActionKind::InsertAll, true) => {
            (insert_all(module, plan()?), "the netlist is legal already")
        }
        (ActionKind::Reoptimize, true) => (reoptimize(module), "no cheaper netlist is known yet"),
        (ActionKind::Resynthesize, true) => (resynthesis::whole(module), "the module has no gate"),
        (ActionKind::ResynthesizeSelection, true) => {
            (resynthesis::selected(module, selection), "no gate is selected")
        }
        (ActionKind::Strip, true) if module.style() == Style::Clocked => {
            (None, "a clocked netlist is nothing without its buffers")
        }
        (ActionKind::Strip, true) => (strip(module), "there is no buffer or splitter to strip"),
    };
    found.ok_or_else(|| otherwise.to_owned())
}

/// Whether the planned cells can be written only to another file.
pub(super) fn needs_new_file(module: Module) -> bool {
    let is_refused = || {
        let inserting = module.sound_plan().and_then(|plan| insert_all(module, plan));
        inserting.is_some_and(|action| action.refusal.is_some())
    };
    module.snapshot.format() != Format::Verilog || resists_edits(module) && is_refused()
}

/// Whether its cells may have no place in its own text.
fn resists_edits(module: Module) -> bool {
    module.subject().has_cut_registers()
        || !module.netlist.map.seals.is_empty()
        || caveats::varying_macro(module).is_some()
}

impl ActionKind {
    pub const ALL: [Self; 9] = [
        Self::QuickFix,
        Self::InsertTree,
        Self::ResynthesizeSelection,
        Self::InsertAll,
        Self::Reoptimize,
        Self::Strip,
        Self::Resynthesize,
        Self::CreateVerilog,
        Self::CreateClocked,
    ];

    /// Inserting everything in BLIF or BENCH can only mean creating the Verilog.
    pub fn in_format(self, format: Format) -> Self {
        if self == Self::InsertAll && format != Format::Verilog {
            Self::CreateVerilog
        } else {
            self
        }
    }

    /// Whether it leaves the document as it is, and writes another file.
    pub fn creates_file(self) -> bool {
        matches!(self, Self::CreateVerilog | Self::CreateClocked)
    }

    /// Whether its edit takes a search: see [`Action::propose`].
    pub fn searches(self) -> bool {
        matches!(self, Self::Resynthesize | Self::ResynthesizeSelection)
    }

    /// The code action kind, which is public.
    pub fn name(self) -> &'static str {
        match self {
            Self::QuickFix => "quickfix",
            Self::InsertTree => "refactor.rewrite.aqfp.insertTree",
            Self::InsertAll => "source.aqfp.insertAll",
            Self::Reoptimize => "source.aqfp.reoptimize",
            Self::Strip => "source.aqfp.strip",
            Self::Resynthesize => "source.aqfp.resynthesize",
            Self::ResynthesizeSelection => "refactor.rewrite.aqfp.resynthesize",
            Self::CreateVerilog => "source.aqfp.createVerilog",
            Self::CreateClocked => "source.aqfp.createClocked",
        }
    }
}

impl<'a> Action<'a> {
    fn new(kind: ActionKind, title: String, operation: Operation<'a>) -> Self {
        let caveat = operation.changed_module().map_or("", caveats::note);
        let title = title + &operation.inlining_note() + caveat;
        Self { kind, title, fixes: None, refusal: operation.check().err(), operation }
    }

    /// Why it cannot be carried out, where that is known without making the edits.
    pub fn refusal(&self, workspace: &dyn Workspace) -> Option<Refusal> {
        match self.operation.changed_module().filter(|it| it.has_parameters()) {
            Some(module) => self.relatives(module, workspace).err(),
            None => self.refusal.clone(),
        }
    }

    /// Like [`Self::edits`], for any action, even one that searches.
    pub fn propose(
        &self,
        workspace: &dyn Workspace,
        control: &Control,
    ) -> Result<Proposal, String> {
        if let &Operation::Resynthesize(module, ref only) = &self.operation {
            let relatives = self.relatives(module, workspace).map_err(|it| it.to_string())?;
            let Proposal { title, edits } =
                resynthesis::run(module, only.as_deref(), &relatives, control)?;
            return Ok(Proposal { title: title + caveats::note(module), edits });
        }
        let edits = self.edits(workspace).map_err(|refusal| refusal.to_string())?;
        Ok(Proposal { title: self.title.clone(), edits })
    }

    pub fn edits(&self, workspace: &dyn Workspace) -> Result<Vec<Edit>, Refusal> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        match self.operation {
            Operation::Replace(ref edit) => Ok(vec![edit.clone()]),
            Operation::Declare(module, name) => Ok(edits::declare_wire(module.subject(), name)),
            Operation::Change(module, ref rework) => {
                let relatives = self.relatives(module, workspace)?;
                rework.change(module)?.edits(&relatives)
            }
            Operation::Resynthesize(module, _) => {
                self.relatives(module, workspace).map(|_| Vec::new())
            }
            Operation::CreateVerilog => Ok(Vec::new()),
        }
    }

    /// Fails if the action is refused, for their sake or the document's.
    fn relatives<'w>(
        &self,
        module: Module<'w>,
        workspace: &'w dyn Workspace,
    ) -> Result<Relatives<'w>, Refusal> {
        self.refusal.clone().map_or(Ok(()), Err)?;
        let relatives = Relatives::new(module, workspace);
        if relatives.set_parameters() { Err(Refusal::ParametersAreSet) } else { Ok(relatives) }
    }
}

impl<'a> Rework<'a> {
    fn change(&self, module: Module<'a>) -> Result<Change<'a>, Refusal> {
        let subject = module.subject();
        match *self {
            Self::InsertTrees(plan, ref nets) => Change::insert_trees(subject, plan, nets),
            Self::InsertAll(plan) => Change::insert_all(subject, plan),
            Self::Reoptimize(plan) => {
                let stripped = module.netlist.strip(module.style() == Style::Cells);
                Change::reoptimize(subject, &stripped, plan)
            }
            Self::Strip => Ok(Change::strip(subject)),
            Self::Bypass(buffer) => Ok(Change::bypass(subject, buffer)),
            Self::Remove(ref cells) => Ok(Change::remove(subject, cells)),
            Self::Rewrite(suggestion) => Ok(rewrites::change(module, suggestion)),
        }
    }

    fn added_cells(&self) -> u64 {
        match self {
            Self::InsertTrees(plan, nets) => nets.iter().map(|&net| plan.tree_cells(net)).sum(),
            Self::InsertAll(plan) | Self::Reoptimize(plan) => plan.added_cells(),
            _ => 0,
        }
    }
}

impl<'a> Operation<'a> {
    /// Refuses what the document alone rules out.
    fn check(&self) -> Result<(), Refusal> {
        if let Some(module) = self.changed_module() {
            if module.subject().has_other_parameter_values() {
                return Err(Refusal::ParametersAreSet);
            } else if let Some(name) = caveats::varying_macro(module) {
                return Err(Refusal::MacroVaries(name));
            } else if module.subject().has_cut_registers() {
                return Err(Refusal::RegistersAreCut);
            }
        }
        match *self {
            Self::Replace(_) | Self::CreateVerilog => Ok(()),
            Self::Declare(module, name) => edits::check_declarable(module.subject(), name),
            Self::Resynthesize(module, ref only) => {
                resynthesis::check_seals(module, only.as_deref())
            }
            Self::Change(module, ref rework) if module.netlist.map.seals.is_empty() => {
                edits::check_size(rework.added_cells())
            }
            Self::Change(module, ref rework) => rework.change(module)?.check_seals(),
        }
    }

    /// The module whose cells it changes.
    fn changed_module(&self) -> Option<Module<'a>> {
        match *self {
            Self::Replace(_) | Self::Declare(..) | Self::CreateVerilog => None,
            Self::Change(module, _) | Self::Resynthesize(module, _) => Some(module),
        }
    }

    /// A submodule is never changed for one of its instances. That instance gives way to its gates.
    fn inlining_note(&self) -> String {
        let Self::Change(module, ref rework) = *self else { return String::new() };
        let has_instances =
            module.netlist.map.statements.iter().any(|it| it.kind == StatementKind::Submodule);
        let change = has_instances.then(|| rework.change(module).ok()).flatten();
        match change.map(|change| change.inlined_instances()).unwrap_or_default() {
            names if names.is_empty() => String::new(),
            names if names.len() <= MOST_NAMED_INSTANCES => {
                format!(", inlining `{}`", names.join("`, `"))
            }
            names => format!(", inlining {} instances", names.len()),
        }
    }
}

fn insert_trees<'a>(module: Module<'a>, plan: &'a Plan, selection: Span) -> Option<Action<'a>> {
    let mut nets = nets_in(module, selection);
    nets.retain(|&net| plan.tree_cells(net) > 0);
    let trees = match nets[..] {
        [] => return None,
        [net] => format!("tree of `{}`", module.netlist.net_name(net)),
        _ => format!("trees of {} nets", nets.len()),
    };
    let title = format!("Insert the {trees} ({})", planned_cells(plan, &nets));
    let operation = Operation::Change(module, Rework::InsertTrees(plan, nets));
    Some(Action::new(ActionKind::InsertTree, title, operation))
}

fn insert_all<'a>(module: Module<'a>, plan: &'a Plan) -> Option<Action<'a>> {
    let cells = cell_counts(plan.splitters(), plan.buffers());
    let Module { netlist, snapshot, .. } = module;
    let title = if plan.added_cells() > 0 {
        format!("Insert all planned cells in `{}` ({cells})", netlist.name)
    } else if !legality::clock_faults(&netlist.graph, snapshot.technology()).is_empty() {
        format!("Put every cell of `{}` on its planned clock", netlist.name)
    } else {
        return None;
    };
    let operation = Operation::Change(module, Rework::InsertAll(plan));
    Some(Action::new(ActionKind::InsertAll, title, operation))
}

fn reoptimize(module: Module<'_>) -> Option<Action<'_>> {
    let (saving, after) = (module.saving()?, module.reoptimized()?);
    let (name, before, saved) = (&module.netlist.name, after.cells + saving, count(saving, "cell"));
    let title = format!("Re-optimize `{name}` to save {saved} ({before} to {})", after.cells);
    let operation = Operation::Change(module, Rework::Reoptimize(&after.plan));
    Some(Action::new(ActionKind::Reoptimize, title, operation))
}

fn strip(module: Module<'_>) -> Option<Action<'_>> {
    let change = (module.written_cells() > 0).then(|| Change::strip(module.subject()))?;
    let cells = Some(change.saved_cells()).filter(|&cells| cells > 0)?;
    let name = &module.netlist.name;
    let title = format!("Strip the buffers and splitters of `{name}` ({})", count(cells, "cell"));
    Some(Action::new(ActionKind::Strip, title, Operation::Change(module, Rework::Strip)))
}

fn create_verilog<'a>(module: Module<'a>, plan: &Plan) -> Action<'a> {
    let cells = cell_counts(plan.splitters(), plan.buffers());
    let title =
        format!("Create `{}` as optimized Verilog beside this file ({cells})", module.netlist.name);
    Action::new(ActionKind::CreateVerilog, title, Operation::CreateVerilog)
}

fn create_clocked<'a>(module: Module<'a>, plan: &Plan) -> Action<'a> {
    let (name, phases) = (&module.netlist.name, module.snapshot.technology().phases);
    let cells = count(module.written_cells() + plan.added_cells(), "cell");
    let title =
        format!("Create `{name}` as a clocked netlist beside this file ({phases} phases, {cells})");
    Action::new(ActionKind::CreateClocked, title, Operation::CreateVerilog)
}

/// Writes the module with its planned cells as a checked netlist.
pub fn write_verilog(module: Module, is_clocked: bool, out: &mut dyn Write) -> io::Result<()> {
    let Module { snapshot, netlist, .. } = module;
    let plan = module.sound_plan().ok_or_else(|| io::Error::other("the netlist has errors"))?;
    let skeleton = module.engine().carry_out(plan.clone().into()).map_err(io::Error::other)?;
    let (text, comments) = (snapshot.text(), &snapshot.design().comments);
    let original = Original { netlist, text, comments, line_ending: LineEnding::of(text) };
    let dialect = Dialect::new(netlist, snapshot.library(), is_clocked.then_some(Style::Clocked));
    let extras = Extras { levels: false, definitions: true };
    WholeNetlist::new(original, netlist, &skeleton, dialect, extras)
        .map_err(io::Error::other)?
        .write(out)
}

/// The nets that are named in `selection`, or implied there. For a cursor, the nearest.
fn nets_in(module: Module, selection: Span) -> Vec<NetId> {
    let netlist = module.netlist;
    let is_selected = |span: Span| span.start() < selection.end() && selection.start() < span.end();
    let driven_by = |cell| netlist.graph.outputs(cell);
    let mut nets: Vec<NetId> = Vec::new();
    if !selection.is_empty() {
        let named = netlist.map.occurrences.iter().filter(|it| is_selected(it.span));
        let cells = netlist.graph.cells().filter(|&cell| is_selected(netlist.map[cell].span));
        nets.extend(named.flat_map(|it| netlist.nets_of(it)));
        nets.extend(cells.flat_map(driven_by));
    } else if let Some(occurrence) = module.occurrence_at(selection.start()) {
        nets.extend(netlist.nets_of(occurrence));
    } else {
        nets.extend(module.cell_at(selection.start()).into_iter().flat_map(driven_by));
    }
    nets.sort_unstable();
    nets.dedup();
    nets
}
