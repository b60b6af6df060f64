//! The actions that rewrite gates. They take seconds, so they run only when chosen.

use super::{Action, ActionKind, Operation};
use crate::circuit::{CellId, Role};
use crate::diagnostic::Span;
use crate::emit::Style;
use crate::emit::edits::{Change, Edit, Outside, Refusal};
use crate::engine::{Memo, Resynthesized};
use crate::ide::Module;
use crate::ide::markup::count;
use crate::ide::trial::Trial;
use crate::optimize::Control;

/// The share of the progress that is the search. Planning the edited text is the rest.
const SEARCH_SHARE: f32 = 0.95;

/// An edit, with a title that says what it saves.
pub struct Proposal {
    pub title: String,
    pub edits: Vec<Edit>,
}

pub(super) fn whole(module: Module<'_>) -> Option<Action<'_>> {
    let graph = &module.netlist.graph;
    graph.cells().find(|&cell| graph.role(cell) == Role::Gate)?;
    let title = format!("Resynthesize `{}` for fewer JJ", module.netlist.name);
    Some(Action::new(ActionKind::Resynthesize, title, Operation::Resynthesize(module, None)))
}

pub(super) fn selected(module: Module<'_>, selection: Span) -> Option<Action<'_>> {
    let statements = module.netlist.map.statements.iter_enumerated();
    let overlaps = |span: Span| span.intersect(selection).is_some_and(|shared| !shared.is_empty());
    let cells =
        statements.filter(|(_, it)| overlaps(it.span)).flat_map(|(id, _)| module.cells_of(id));
    let gates: Vec<CellId> =
        cells.copied().filter(|&it| module.netlist.graph.role(it) == Role::Gate).collect();
    let title = match gates.len() {
        0 => return None,
        1 => "Resynthesize the selected gate for fewer JJ".to_owned(),
        gates => format!("Resynthesize the {gates} selected gates for fewer JJ"),
    };
    let operation = Operation::Resynthesize(module, Some(gates));
    Some(Action::new(ActionKind::ResynthesizeSelection, title, operation))
}

/// Known ahead of the search, which would otherwise run for nothing.
pub(super) fn check_seals(module: Module, only: Option<&[CellId]>) -> Result<(), Refusal> {
    let map = &module.netlist.map;
    let is_rewritten = |statement| {
        only.is_none_or(|gates| gates.iter().any(|&it| map[it].statement == Some(statement)))
    };
    let found = map.seals.iter().find(|(statement, _)| statement.is_none_or(is_rewritten));
    found.map_or(Ok(()), |&(_, seal)| Err(Refusal::Sealed(seal)))
}

/// The figures in the title are those that the editor shows before and after the edit.
pub(super) fn run(
    module: Module,
    only: Option<&[CellId]>,
    outside: &dyn Outside,
    control: &Control,
) -> Result<Proposal, String> {
    let found = module.engine().resynthesize(None, only, &control.part(0.0..SEARCH_SHARE));
    let found = found.map_err(|refusal| refusal.to_string())?;
    let setback = found.setback.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
    let nothing = || format!("no cheaper logic was found{setback}");
    if !found.is_changed {
        return Err(nothing());
    }
    let control = &control.part(SEARCH_SHARE..1.0);
    let trial = edit(module, &found, only.is_some(), outside, control)?;
    let after = trial.module().figures().ok_or_else(nothing)?;
    let subject =
        if only.is_some() { "the selection".into() } else { format!("`{}`", module.netlist.name) };
    let gain = match module.figures().filter(|_| module.blocked().is_none()) {
        Some(before)
            if after.jj > before.jj
                || (after.step_cycles, after.jj) >= (before.step_cycles, before.jj) =>
        {
            return Err(nothing());
        }
        Some(before) => format!(
            "saves {} JJ ({} to {} JJ, {} to {}, depth {} to {})",
            before.jj - after.jj,
            before.jj,
            after.jj,
            before.gates,
            count(after.gates, "gate"),
            before.depth,
            after.depth
        ),
        None => format!("meets the settings with {} JJ, at depth {}", after.jj, after.depth),
    };
    Ok(Proposal { title: format!("Resynthesize {subject}: {gain}{setback}"), edits: trial.edits() })
}

/// First the gates. A netlist that had buffers then gets those that it needs now.
fn edit<'a>(
    module: Module<'a>,
    found: &Resynthesized,
    is_partial: bool,
    outside: &dyn Outside,
    control: &Control,
) -> Result<Trial<'a>, String> {
    let edits = |change: Result<Change, Refusal>| {
        change.and_then(|it| it.edits(outside)).map_err(|it| it.to_string())
    };
    let change =
        Change::replace_logic(module.subject(), &found.after.source, &found.survivors, is_partial);
    let mut trial = Trial::new(module, &edits(Ok(change))?);
    let keeps_inverters = module.style() == Style::Cells;
    if is_partial {
        trial = trial.settled(control);
    }
    let new = trial.module();
    let further = match (module.is_buffered(), is_partial) {
        (true, true) => {
            let plan = new.sound_plan().ok_or("the new gates cannot be buffered")?;
            edits(Change::insert_all(new.subject(), plan))?
        }
        (true, false) => {
            let optimized = new.engine().optimize(None, &mut Memo::default(), control);
            let plan = optimized.map_err(|refusal| refusal.to_string())?.skeleton.plan;
            edits(Change::reoptimize(new.subject(), &new.netlist.strip(keeps_inverters), &plan))?
        }
        (false, false) if keeps_inverters => edits(Ok(Change::strip(new.subject())))?,
        (false, _) => return Ok(trial.settled(control)),
    };
    Ok(trial.edited(&further).settled(control))
}
