//! What a netlist costs.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Dialect, Skeleton};
use crate::circuit::{Cell, CellId, Graph, Library, NetId, Role};
use crate::elaborate::Netlist;
use crate::optimize::Plan;
use crate::technology::Technology;

/// The keys that every `--json` report and `aqfp/status` share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Figures {
    pub gates: u64,
    /// Cells with one load, inverters among them.
    pub buffers: u64,
    pub splitters: u64,
    pub buffers_and_splitters: u64,
    pub jj: u64,
    pub depth: u32,
    pub phases: u32,
    pub skip: u32,
    pub registers: u64,
    /// Only with registers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step_cycles: Option<u32>,
}

impl Figures {
    /// Of the text plus the plan.
    pub fn new(netlist: &Netlist, library: &Library, technology: &Technology, plan: &Plan) -> Self {
        let technology = technology.with_step_cycles(plan.timing().step_cycles());
        let mut figures = Self::as_written(netlist, library, &technology, plan.depth());
        figures.add_plan(&netlist.graph, &Dialect::new(netlist, library, None), plan);
        figures
    }

    /// Of the text alone. It has a step only if `technology` states one.
    pub fn as_written(
        netlist: &Netlist,
        library: &Library,
        technology: &Technology,
        depth: u32,
    ) -> Self {
        let loads = |cell| netlist.graph.fanouts(cell).count();
        Self::count(netlist, technology, depth, loads, |cell| library.jj(&netlist.cells[cell]))
    }

    /// Of the netlist that is written from `skeleton` in `dialect`.
    pub fn rewritten(netlist: &Netlist, dialect: &Dialect, skeleton: &Skeleton) -> Self {
        let Skeleton { plan, technology, .. } = skeleton;
        let branches = |cell| netlist.graph.outputs(cell).iter().flat_map(|&net| plan.tree(net));
        let loads = |cell| branches(cell).filter(|branch| branch.parent.is_none()).count();
        let jj = |cell| match dialect.cell_type(netlist, cell) {
            Some(cell_type) => dialect.library[cell_type].jj,
            None => dialect.library.jj(&Cell { cell_type: None, ..netlist.cells[cell].clone() }),
        };
        let mut figures = Self::count(netlist, technology, skeleton.depth(), loads, jj);
        figures.add_plan(&netlist.graph, dialect, plan);
        figures
    }

    fn count(
        netlist: &Netlist,
        technology: &Technology,
        depth: u32,
        loads: impl Fn(CellId) -> usize,
        jj: impl Fn(CellId) -> u32,
    ) -> Self {
        let Technology { phases, skip, .. } = *technology;
        let mut figures = Self { depth, phases, skip, ..Self::default() };
        for cell in netlist.graph.cells() {
            match netlist.graph.role(cell) {
                Role::Input | Role::Output => continue,
                Role::Register => figures.registers += 1,
                Role::Gate => figures.gates += 1,
                Role::Buffer if loads(cell) > 1 => figures.splitters += 1,
                Role::Buffer => figures.buffers += 1,
            }
            figures.jj += u64::from(jj(cell));
        }
        figures.step_cycles = technology.step_cycles.stated().filter(|_| figures.registers > 0);
        figures.buffers_and_splitters = figures.buffers + figures.splitters;
        figures
    }

    fn add_plan(&mut self, graph: &Graph, dialect: &Dialect, plan: &Plan) {
        self.buffers += plan.buffers();
        self.splitters += plan.splitters();
        self.buffers_and_splitters += plan.added_cells();
        self.jj += planned_jj(dialect, plan, graph.nets());
    }
}

/// What the planned cells of `nets` cost.
pub fn planned_jj(dialect: &Dialect, plan: &Plan, nets: impl Iterator<Item = NetId>) -> u64 {
    let jj = |loads| u64::from(dialect.library[dialect.repeater(loads)].jj);
    planned_widths(plan, nets).into_iter().map(|(loads, cells)| cells * jj(loads)).sum()
}

/// How many planned cells of `nets` have each number of loads.
pub(super) fn planned_widths(
    plan: &Plan,
    nets: impl Iterator<Item = NetId>,
) -> FxHashMap<usize, u64> {
    let (mut widths, mut buffers) = (FxHashMap::default(), 0);
    let mut parents = Vec::new();
    for net in nets.filter(|&net| plan.tree_cells(net) > 0) {
        buffers += plan.tree(net).iter().map(|branch| u64::from(branch.buffers)).sum::<u64>();
        parents.clear();
        parents.extend(plan.tree(net).iter().filter_map(|branch| branch.parent));
        parents.sort_unstable();
        for siblings in parents.chunk_by(u32::eq) {
            *widths.entry(siblings.len()).or_default() += 1;
        }
    }
    widths.extend((buffers > 0).then_some((1, buffers)));
    widths
}
