//! Written cells that the circuit can do without.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::{CellId, Function, LoadId, Role};
use crate::diagnostic::codes::{NEEDLESS_BUFFER, UNUSED_LOGIC};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::{Netlist, StatementKind};
use crate::optimize::Plan;
use crate::technology::Technology;

/// Of each kind in a module. Past that, re-optimizing is the better cure.
const MOST_NOTES: usize = 20;

pub fn waste(netlist: &Netlist, technology: &Technology, plan: &Plan) -> Vec<Diagnostic> {
    let note = |code, cell: CellId, message| {
        Diagnostic::new(Severity::Note, code, netlist.map[cell].span, message)
    };
    let unused = netlist.graph.cells().filter(|&cell| is_unread(netlist, cell));
    let unused = unused.take(MOST_NOTES).map(|cell| {
        note(UNUSED_LOGIC, cell, format!("nothing reads `{}`", netlist.cell_name(cell)))
    });
    let needless = needless_buffers(netlist, technology, plan).into_iter().map(|cell| {
        let name = netlist.cell_name(cell);
        note(
            NEEDLESS_BUFFER,
            cell,
            format!("the loads of `{name}` can be reached without this buffer"),
        )
    });
    let mut notes: Vec<Diagnostic> = unused.chain(needless).collect();
    notes.dedup_by_key(|note| note.span);
    notes
}

/// Whether `cell` ends a piece of logic that reaches no output.
pub fn is_unread(netlist: &Netlist, cell: CellId) -> bool {
    netlist.graph.fanouts(cell).next().is_none() && is_own_cell(netlist, cell)
}

/// `heads` and the cells that feed nothing else.
pub fn cone_feeding_only(netlist: &Netlist, heads: &[CellId]) -> Vec<CellId> {
    let graph = &netlist.graph;
    let mut loads_left: FxHashMap<CellId, usize> = FxHashMap::default();
    let mut cone = heads.to_vec();
    let mut next = 0;
    while let Some(&cell) = cone.get(next) {
        next += 1;
        for fanin in graph.fanins(cell) {
            let left = loads_left.entry(fanin).or_insert_with(|| graph.fanouts(fanin).count());
            *left -= 1;
            cone.extend((*left == 0 && is_own_cell(netlist, fanin)).then_some(fanin));
        }
    }
    cone
}

/// A gate or buffer of this module's text. Another instance may need a submodule's.
fn is_own_cell(netlist: &Netlist, cell: CellId) -> bool {
    let statement = netlist.map[cell].statement.map(|it| netlist.map.statements[it].kind);
    matches!(netlist.graph.role(cell), Role::Gate | Role::Buffer)
        && statement != Some(StatementKind::Submodule)
}

/// No two share a net, so all of them can go.
fn needless_buffers(netlist: &Netlist, technology: &Technology, plan: &Plan) -> Vec<CellId> {
    let graph = &netlist.graph;
    let mut involved = FxHashSet::default();
    let is_apart = |&cell: &CellId| {
        let nets = [graph.net_of(graph.inputs(cell)[0]), graph.outputs(cell)[0]];
        let is_apart = nets.iter().all(|net| !involved.contains(net));
        involved.extend(nets.into_iter().filter(|_| is_apart));
        is_apart
    };
    let needless = graph.cells().filter(|&cell| is_needless(netlist, technology, plan, cell));
    needless.filter(is_apart).take(MOST_NOTES).collect()
}

/// Whether the source of a buffer could drive its loads itself, with every level as it is.
fn is_needless(netlist: &Netlist, technology: &Technology, plan: &Plan, cell: CellId) -> bool {
    let graph = &netlist.graph;
    let (&[input], &[output]) = (graph.inputs(cell), graph.outputs(cell)) else { return false };
    if netlist.cells[cell].function != Function::Buffer || graph.pinned(cell).is_some() {
        return false;
    }
    let (source, loads) = (graph.net_of(input), graph.loads_of(output));
    let furthest = plan.level(graph.driver(source)).0 + plan.timing().reach();
    let is_in_reach = |&load: &LoadId| plan.read_level(graph, load).0 <= furthest;
    !loads.is_empty()
        && loads.iter().all(is_in_reach)
        && graph.loads_of(source).len() - 1 + loads.len()
            <= graph.capacity(source, technology) as usize
        && is_own_cell(netlist, cell)
}
