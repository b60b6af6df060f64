//! The reasons behind a plan: what forces a connection's buffers, and what sets the depth.

use crate::ide::Module;
use crate::ide::markup::{code, count};
use crate::netlist::{CellId, Graph, LoadId, Netlist, Role};
use crate::optimize::{Branch, End, Plan};

/// A longer path shows this many cells at each end.
const PATH_ENDS: usize = 4;

pub fn explain_connection(module: Module, plan: &Plan, load: LoadId) -> String {
    let (netlist, graph) = (module.netlist, &module.netlist.graph);
    let (driver, reader) = (graph.driver(graph.net_of(load)), graph.reader(load));
    let at = |cell| format!("{} at level {}", code(&netlist.cell_name(cell)), plan.level(cell));
    let port = if graph.role(reader) == Role::Output { "the output " } else { "" };
    let connection = format!("The connection from {} to {port}{}", at(driver), at(reader));
    let needs = match buffers_on(graph, plan, load) {
        (0, 0) => return format!("{connection} needs no buffer."),
        (own, 0) => count(own, "buffer"),
        (0, shared) => format!("{}, shared with other loads", count(shared, "buffer")),
        (own, shared) => format!("{} of its own and {shared} shared", count(own, "buffer")),
    };
    format!("{connection} needs {needs}. {}", why_so_late(module, plan, load))
}

/// For a cell on a critical path, that path.
pub fn explain_depth(module: Module, cell: CellId) -> Option<String> {
    let (critical, plan) = (module.critical()?, module.plan()?);
    critical.cells[cell].then_some(())?;
    let graph = &module.netlist.graph;
    let is_critical = |&cell: &CellId| critical.cells[cell];
    let mut path = path_to(cell, |cell| {
        graph.fanins(cell).filter(is_critical).max_by_key(|&fanin| plan.level(fanin))
    });
    let next =
        |&cell: &CellId| graph.fanouts(cell).filter(is_critical).min_by_key(|&it| plan.level(it));
    path.extend(std::iter::successors(next(&cell), next));
    Some(format!("It is on a path that sets the depth: {}.", spell(module.netlist, &path)))
}

/// `a` → `b` → `c`, with the middle of a long path left out.
pub fn spell(netlist: &Netlist, path: &[CellId]) -> String {
    let path = match path {
        [rest @ .., gate, port] if netlist.cell_wire(*gate) == netlist.cell_wire(*port) => {
            &path[..=rest.len()]
        }
        _ => path,
    };
    let join = |cells: &[CellId]| {
        cells.iter().map(|&cell| code(&netlist.cell_name(cell))).collect::<Vec<_>>().join(" → ")
    };
    if path.len() <= 2 * PATH_ENDS + 1 {
        return join(path);
    }
    let (head, tail) = (&path[..PATH_ENDS], &path[path.len() - PATH_ENDS..]);
    format!("{} → ({} more) → {}", join(head), path.len() - 2 * PATH_ENDS, join(tail))
}

fn why_so_late(module: Module, plan: &Plan, load: LoadId) -> String {
    let (netlist, graph) = (module.netlist, &module.netlist.graph);
    let reader = graph.reader(load);
    let name = code(&netlist.cell_name(reader));
    let latest_fanin = |cell| graph.fanins(cell).max_by_key(|&fanin| plan.level(fanin));
    if graph.pinned(reader).is_some() {
        return format!("{name} is pinned to that level.");
    }
    if graph.role(reader) == Role::Output {
        let path = module.critical().map(|it| spell(netlist, &it.path)).unwrap_or_default();
        return format!("Outputs are sampled in step with the longest path, {path}.");
    }
    let unbuffered = graph.inputs(reader).iter().filter(|&&it| buffers_on(graph, plan, it).0 == 0);
    let others =
        unbuffered.filter(|&&other| other != load).map(|&it| graph.driver(graph.net_of(it)));
    let own_level = plan.level(graph.driver(graph.net_of(load)));
    match others.max_by_key(|&other| plan.level(other)).filter(|&it| plan.level(it) > own_level) {
        Some(latest) => {
            let path = spell(netlist, &path_to(latest, latest_fanin));
            format!("{name} waits for the path {path}, which ends at level {}.", plan.level(latest))
        }
        None => format!(
            "No later input holds {name} back: the plan puts it there for the sake of its loads \
             and of the trees that feed it."
        ),
    }
}

/// The path that ends in `cell`, found by stepping `back`.
fn path_to(cell: CellId, back: impl Fn(CellId) -> Option<CellId>) -> Vec<CellId> {
    let mut path: Vec<CellId> = std::iter::successors(Some(cell), |&cell| back(cell)).collect();
    path.reverse();
    path
}

/// The planned buffers between a load and its driver: its own, and those ahead of a splitter.
fn buffers_on(graph: &Graph, plan: &Plan, load: LoadId) -> (u64, u64) {
    let tree = plan.tree(graph.net_of(load));
    let own = tree.iter().find(|branch| branch.end == End::Load(load));
    let parent = |branch: &&Branch| branch.parent.map(|parent| &tree[parent as usize]);
    let mut buffers = std::iter::successors(own, parent).map(|branch| u64::from(branch.buffers));
    (buffers.next().unwrap_or(0), buffers.sum())
}
