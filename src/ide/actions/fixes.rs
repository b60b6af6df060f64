//! The quick fixes, each for one diagnostic.

use super::{Action, ActionKind, Operation, Rework};
use crate::circuit::{CellId, NetId};
use crate::diagnostic::codes;
use crate::diagnostic::codes::{NEEDLESS_BUFFER, UNFINISHED_MODULE, UNFINISHED_NET, UNUSED_LOGIC};
use crate::diagnostic::{Diagnostic, Span};
use crate::emit::edits::Edit;
use crate::engine::waste;
use crate::ide::diagnostics::{findings, is_shown};
use crate::ide::markup::{cell_counts, count, planned_cells};
use crate::ide::{Module, Snapshot};
use crate::syntax::Format;

/// A large selection in a broken file meets any number of diagnostics.
const MOST_FIXED: usize = 20;

pub fn fixes(snapshot: &Snapshot, selection: Span) -> Vec<Action<'_>> {
    let is_here = |it: &Diagnostic| it.span.intersect(selection).is_some();
    let mut actions: Vec<Action> = Vec::new();
    for diagnostic in findings(snapshot).into_iter().filter(is_here).take(MOST_FIXED) {
        let module = snapshot.module_at(diagnostic.span.start());
        let module = module.filter(|_| snapshot.format() == Format::Verilog);
        let mending = module.and_then(|module| mend(module, &diagnostic));
        for (title, operation) in respell(snapshot, &diagnostic).into_iter().chain(mending) {
            let action = Action::new(ActionKind::QuickFix, title, operation);
            let is_respelling = matches!(action.operation, Operation::Replace(_));
            // The outputs of one splitter share a place, and so a fix.
            if is_respelling || actions.last().is_none_or(|last| last.title != action.title) {
                let fixes = is_shown(snapshot, &diagnostic).then(|| diagnostic.clone());
                actions.push(Action { fixes, ..action });
            }
        }
    }
    actions
}

fn respell<'a>(snapshot: &Snapshot, diagnostic: &Diagnostic) -> Option<(String, Operation<'a>)> {
    let suggestion = diagnostic.suggestion.as_ref()?;
    let title = match suggestion.trim() {
        "" => format!("Remove `{}`", &snapshot.text()[diagnostic.span]),
        name => format!("Change to `{name}`"),
    };
    Some((title, Operation::Replace(Edit::new(diagnostic.span, suggestion))))
}

fn mend<'a>(module: Module<'a>, diagnostic: &Diagnostic) -> Option<(String, Operation<'a>)> {
    let (netlist, span) = (module.netlist, diagnostic.span);
    if [codes::IMPLICIT_NET, codes::BAD_DECLARATION].contains(&diagnostic.code) {
        let occurrence = module.occurrence_at(span.start())?;
        let symbol = &netlist.symbols[occurrence.symbol];
        let is_undeclared =
            symbol.declaration.is_none() && !netlist.ports.contains(&occurrence.symbol);
        let title = format!("Declare the wire `{}`", symbol.name);
        return is_undeclared.then_some((title, Operation::Declare(module, occurrence.span)));
    }
    let plan = module.sound_plan()?;
    let cells = || netlist.graph.cells().filter(move |&cell| netlist.map[cell].span == span);
    let (title, rework) = match diagnostic.code {
        UNFINISHED_NET => {
            let nets = cells().flat_map(|cell| netlist.graph.outputs(cell));
            let nets: Vec<NetId> = nets.copied().filter(|&net| plan.tree_cells(net) > 0).collect();
            let name = match nets[..] {
                [net] => format!("`{}`", netlist.net_name(net)),
                _ => count(nets.len() as u64, "net"),
            };
            let title = format!("Finish {name} with {}", planned_cells(plan, &nets));
            (title, Rework::InsertTrees(plan, nets))
        }
        UNFINISHED_MODULE => {
            let cells = cell_counts(plan.splitters(), plan.buffers());
            (format!("Finish `{}` with {cells}", netlist.name), Rework::InsertAll(plan))
        }
        UNUSED_LOGIC => {
            let heads: Vec<CellId> =
                cells().filter(|&cell| waste::is_unread(netlist, cell)).collect();
            let cone = waste::cone_feeding_only(netlist, &heads);
            let jj: u32 =
                cone.iter().map(|&it| module.snapshot.library().jj(&netlist.cells[it])).sum();
            let title =
                format!("Remove {} (saves {jj} JJ)", count(cone.len() as u64, "unused cell"));
            (title, Rework::Remove(cone))
        }
        codes::CHEAPER_LOGIC => {
            let rewrite =
                module.rewrites().iter().find(|it| it.diagnostic(module) == *diagnostic)?;
            let (name, gate) =
                (netlist.cell_name(rewrite.suggestion.cell), rewrite.describe(module));
            let title = format!("Make `{name}` {gate} (saves {} JJ)", rewrite.saving);
            (title, Rework::Rewrite(&rewrite.suggestion))
        }
        NEEDLESS_BUFFER => {
            let buffer = cells().next()?;
            let jj = module.snapshot.library().jj(&netlist.cells[buffer]);
            (format!("Remove the buffer (saves {jj} JJ)"), Rework::Bypass(buffer))
        }
        _ => return None,
    };
    Some((title, Operation::Change(module, rework)))
}
