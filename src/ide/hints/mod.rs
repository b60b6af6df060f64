//! Inlay hints. Those at drivers and those at connections together add up to the plan.

use text_size::TextSize;

use super::markup::{Markup, cell_counts, count};
use super::{Module, Snapshot, hover};
use crate::circuit::{CellId, LoadId, NetId, Role};
use crate::diagnostic::Span;
use crate::optimize::{End, Plan};
use crate::technology::{Level, Technology};

/// Which hints to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HintKinds {
    /// The level and phase at a driver.
    pub levels: bool,
    /// The cells that a driver's loads share.
    pub trees: bool,
    /// The buffers that one connection needs for itself.
    pub buffers: bool,
}

impl Default for HintKinds {
    fn default() -> Self {
        Self { levels: true, trees: true, buffers: true }
    }
}

pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    /// The first of those that it stands for.
    pub subject: HintSubject,
    /// More than one where a vector or a submodule puts many in one place.
    subjects: usize,
    module: usize,
}

#[derive(Clone, Copy)]
pub enum HintSubject {
    Driver(CellId),
    Connection(LoadId),
}

/// The hints in `range`, both ends included, in the order of the text.
pub fn hints(snapshot: &Snapshot, range: Span, kinds: HintKinds) -> Vec<Hint> {
    let mut hints = Vec::new();
    for module in snapshot.modules().filter(|it| it.netlist.map.span.intersect(range).is_some()) {
        let Some(plan) = module.plan() else { continue };
        driver_hints(module, plan, range, kinds, &mut hints);
        if kinds.buffers {
            connection_hints(module, plan, range, &mut hints);
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

impl Hint {
    pub fn tooltip(&self, snapshot: &Snapshot) -> Option<Markup> {
        let module = snapshot.module(self.module);
        let (plan, mut tooltip) = (module.plan()?, Markup::default());
        let many = |noun: &str| count(self.subjects as u64, noun);
        tooltip.paragraph(match (self.subject, self.subjects) {
            (HintSubject::Driver(cell), 1) => hover::driver_summary(module, plan, cell),
            (HintSubject::Connection(load), 1) => hover::explain_connection(module, plan, load),
            (HintSubject::Driver(_), _) => {
                format!("The levels of {}, and the cells that their loads share.", many("driver"))
            }
            (HintSubject::Connection(_), _) => {
                format!("The buffers that {} need, taken together.", many("connection"))
            }
        });
        Some(tooltip)
    }

    /// Where the connection is driven.
    pub fn link(&self, snapshot: &Snapshot) -> Option<Span> {
        let HintSubject::Connection(load) = self.subject else { return None };
        let netlist = snapshot.module(self.module).netlist;
        Some(netlist.map[netlist.graph.driver_of(load)].span)
    }
}

fn driver_hints(module: Module, plan: &Plan, range: Span, kinds: HintKinds, hints: &mut Vec<Hint>) {
    let (netlist, technology) = (module.netlist, module.snapshot.technology());
    let mut drivers: Vec<(TextSize, CellId)> = (module.cells_near(range))
        .map(|id| (netlist.map[id].span.end(), id))
        .filter(|&(at, id)| range.contains_inclusive(at) && netlist.graph.role(id) != Role::Output)
        .collect();
    drivers.sort_unstable();
    for together in drivers.chunk_by(|one, other| one.0 == other.0) {
        let (offset, first) = together[0];
        let cells = together.iter().map(|&(_, cell)| cell);
        // Balanced inputs are at level 0, which goes without saying, and a clock has no level.
        let is_fixed = cells.clone().all(|cell| {
            technology.balance_inputs && netlist.graph.role(cell) == Role::Input
                || netlist.is_clock(cell)
        });
        let levels = (kinds.levels && !is_fixed).then(|| {
            let planned = levels_label(technology, cells.clone().map(|it| plan.level(it)));
            match module.misplaced(plan, first) {
                Some(written) => format!("φ{written}, planned {planned}"),
                None => planned,
            }
        });
        let nets = cells.flat_map(|cell| netlist.graph.outputs(cell)).copied();
        let shared = kinds.trees.then(|| shared_label(plan, nets)).flatten();
        let label = match (levels, shared) {
            (Some(levels), Some(shared)) => format!("{levels} · {shared}"),
            (Some(label), None) | (None, Some(label)) => label,
            (None, None) => continue,
        };
        let (subject, subjects) = (HintSubject::Driver(first), together.len());
        hints.push(Hint { offset, label, subject, subjects, module: module.index });
    }
}

fn levels_label(technology: &Technology, levels: impl Iterator<Item = Level>) -> String {
    let widen = |(low, high): (Level, Level), level: Level| (low.min(level), high.max(level));
    match levels.fold((Level(u32::MAX), Level(0)), widen) {
        (low, high) if low == high => format!("L{low} φ{}", technology.phase(low)),
        (low, high) => format!("L{low}–{high}"),
    }
}

/// The planned splitters of `nets`, and the buffers ahead of a splitter.
fn shared_label(plan: &Plan, nets: impl Iterator<Item = NetId>) -> Option<String> {
    let shared = nets.flat_map(|net| plan.tree(net)).filter(|branch| branch.end == End::Splitter);
    let (splitters, buffers) = shared.fold((0, 0), |(splitters, buffers), branch| {
        (splitters + 1, buffers + u64::from(branch.buffers))
    });
    (splitters > 0).then(|| cell_counts(splitters, buffers))
}

fn connection_hints(module: Module, plan: &Plan, range: Span, hints: &mut Vec<Hint>) {
    let netlist = module.netlist;
    let loads = module.cells_near(range).flat_map(|cell| netlist.graph.inputs(cell));
    let mut nets: Vec<NetId> = loads.map(|&load| netlist.graph.net_of(load)).collect();
    nets.sort_unstable();
    nets.dedup();
    let branches = nets.into_iter().flat_map(|net| plan.tree(net));
    let mut connections: Vec<(TextSize, LoadId, u32)> = branches
        .filter_map(|branch| match branch.end {
            End::Load(load) if branch.buffers > 0 => {
                Some((netlist.site(load).span().end(), load, branch.buffers))
            }
            _ => None,
        })
        .filter(|&(offset, ..)| range.contains_inclusive(offset))
        .collect();
    connections.sort_unstable();
    for together in connections.chunk_by(|one, other| one.0 == other.0) {
        let (offset, first, _) = together[0];
        let buffers: u64 = together.iter().map(|&(.., buffers)| u64::from(buffers)).sum();
        let (subject, subjects) = (HintSubject::Connection(first), together.len());
        let label = format!("+{buffers}");
        hints.push(Hint { offset, label, subject, subjects, module: module.index });
    }
}

#[cfg(test)]
mod tests;
