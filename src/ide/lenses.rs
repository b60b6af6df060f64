//! The code lenses on a module: its totals, and what can be done about them.

use super::actions::needs_new_file;
use super::markup::{cell_counts, count};
use super::{Module, Snapshot};
use crate::diagnostic::Span;
use crate::syntax::Format;

pub struct Lens {
    pub span: Span,
    pub title: String,
    pub action: LensAction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LensAction {
    CompareClocks,
    InsertAll,
    CreateVerilog,
    Reoptimize,
}

pub fn lenses(snapshot: &Snapshot) -> Vec<Lens> {
    snapshot.modules().flat_map(module_lenses).collect()
}

fn module_lenses(module: Module) -> Vec<Lens> {
    let lens = |action, title| Lens { span: module.netlist.map.name_span, title, action };
    let mut lenses = vec![lens(LensAction::CompareClocks, totals(module))];
    if let Some(plan) = module.sound_plan().filter(|plan| plan.added_cells() > 0) {
        let cells = cell_counts(plan.splitters(), plan.buffers());
        lenses.push(match needs_new_file(module) {
            true => lens(LensAction::CreateVerilog, format!("Create Verilog with {cells}")),
            false => lens(LensAction::InsertAll, format!("Insert {cells}")),
        });
    }
    if let Some(saving) = module.saving().filter(|_| module.snapshot.format() == Format::Verilog) {
        let title = format!("Re-optimize to save {}", count(saving, "cell"));
        lenses.push(lens(LensAction::Reoptimize, title));
    }
    lenses
}

/// There while blocked too: a line that came and went would make the text jump while typing.
fn totals(module: Module) -> String {
    let Some(figures) = module.figures().filter(|_| module.blocked().is_none()) else {
        return "No totals until the errors are mended".to_owned();
    };
    let step =
        module.step_cycles().map(|cycles| format!(" · step {}", count(cycles.into(), "cycle")));
    format!(
        "{} + {} · {} JJ · depth {}{} · {} phases: compare clocks",
        count(figures.gates, "gate"),
        count(figures.buffers_and_splitters, "cell"),
        figures.jj,
        figures.depth,
        step.unwrap_or_default(),
        module.snapshot.technology().phases,
    )
}
