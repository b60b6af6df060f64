//! The reasons behind a plan: what forces a connection's buffers, and what sets the depth.

use std::cmp::Reverse;
use std::iter::successors;

use crate::circuit::{CellId, Graph, LoadId, Role};
use crate::elaborate::Netlist;
use crate::ide::Module;
use crate::ide::markup::{code, count};
use crate::optimize::{Branch, End, Plan};

/// How far a path is followed from a cell. That keeps a hover short, and quick in any circuit.
const MOST_STEPS: usize = 5;

pub fn explain_connection(module: Module, plan: &Plan, load: LoadId) -> String {
    let (netlist, graph) = (module.netlist, &module.netlist.graph);
    let reader = graph.reader(load);
    let at = |cell, level| format!("{} at level {level}", code(&netlist.cell_name(cell)));
    let end = match graph.role(reader) {
        Role::Output => "the output ",
        Role::Register => "the input of the register ",
        Role::Input | Role::Gate | Role::Buffer => "",
    };
    let (from, to) = (graph.driver_of(load), at(reader, plan.read_level(graph, load)));
    let connection = format!("The connection from {} to {end}{to}", at(from, plan.level(from)));
    let needs = match buffers_on(graph, plan, load) {
        (0, 0) => return format!("{connection} needs no buffer."),
        (own, 0) => count(own, "buffer"),
        (0, shared) => format!("{}, shared with other loads", count(shared, "buffer")),
        (own, shared) => format!("{} of its own and {shared} shared", count(own, "buffer")),
    };
    format!("{connection} needs {needs}. {}", why_so_late(module, plan, load))
}

/// For a cell on a critical path, the part of that path around it.
pub fn explain_depth(module: Module, plan: &Plan, cell: CellId) -> Option<String> {
    let critical = &module.critical().filter(|critical| critical.cells[cell])?.cells;
    let (netlist, graph) = (module.netlist, &module.netlist.graph);
    // A register starts a path, and none goes through it.
    let back = |cell| {
        let fanins = graph.fanins(cell).filter(|&it| critical[it] && !graph.is_register(cell));
        fanins.max_by_key(|&it| plan.level(it))
    };
    let on = |cell| {
        let fanouts = graph.fanouts(cell).filter(|&it| critical[it] && !graph.is_register(it));
        fanouts.min_by_key(|&it| plan.level(it))
    };
    let before = follow(netlist, cell, back).into_iter().rev();
    let path: Vec<String> = before.chain(follow(netlist, cell, on).into_iter().skip(1)).collect();
    Some(format!("It is on a path that sets the depth: {}", arrows(path)))
}

/// One path that sets the depth, from an input to an output.
pub fn critical_path(module: Module) -> Option<String> {
    let path = &module.critical().filter(|critical| !critical.path.is_empty())?.path;
    Some(abridged(module, path))
}

/// The names along `path`, without the middle of a long one.
pub fn abridged(module: Module, path: &[CellId]) -> String {
    let name = |&cell: &CellId| code(&module.netlist.cell_name(cell));
    let hidden = path.len().saturating_sub(2 * MOST_STEPS);
    if hidden < 2 {
        return arrows(path.iter().map(name).collect());
    }
    let (head, tail) = (&path[..MOST_STEPS], &path[MOST_STEPS + hidden..]);
    let head = head.iter().map(name).chain([format!("({hidden} more)")]);
    arrows(head.chain(tail.iter().map(name)).collect())
}

fn why_so_late(module: Module, plan: &Plan, load: LoadId) -> String {
    let (netlist, graph) = (module.netlist, &module.netlist.graph);
    let reader = graph.reader(load);
    let name = code(&netlist.cell_name(reader));
    if graph.pinned(reader).is_some() {
        return format!("{name} is pinned to that level.");
    }
    if graph.role(reader) == Role::Output {
        let path = critical_path(module).unwrap_or_default();
        return format!("Outputs are sampled in step with the longest path, {path}.");
    }
    if graph.is_register(reader) {
        return "A register reads its input exactly one step after its own level.".to_owned();
    }
    let tightest_input = |cell| {
        graph.inputs(cell).iter().copied().filter(|_| !graph.is_register(cell)).min_by_key(
            |&load| {
                let (own, shared) = buffers_on(graph, plan, load);
                (own + shared, Reverse(plan.level(graph.driver_of(load))))
            },
        )
    };
    let is_waited_for = |&other: &LoadId| other != load && buffers_on(graph, plan, other).0 == 0;
    let Some(latest) = tightest_input(reader).filter(is_waited_for) else {
        return format!(
            "No other input holds {name} back: the plan puts it there for the sake of its loads \
             and of the trees that feed it."
        );
    };
    let latest = graph.driver_of(latest);
    let mut path = follow(netlist, latest, |cell| Some(graph.driver_of(tightest_input(cell)?)));
    path.reverse();
    let (path, level) = (arrows(path), plan.level(latest));
    format!("{name} waits for the path {path}, which ends at level {level}.")
}

/// The names from `cell` onwards, and an ellipsis if the path goes further.
fn follow(netlist: &Netlist, cell: CellId, step: impl Fn(CellId) -> Option<CellId>) -> Vec<String> {
    let mut cells = successors(Some(cell), |&cell| step(cell));
    let named = cells.by_ref().take(MOST_STEPS + 1).map(|cell| code(&netlist.cell_name(cell)));
    let mut names: Vec<String> = named.collect();
    names.extend(cells.next().map(|_| "…".to_owned()));
    names
}

/// An output and the gate that drives it have one name, which is given once.
fn arrows(mut names: Vec<String>) -> String {
    names.dedup();
    names.join(" → ")
}

/// The planned buffers between a load and its driver: its own, and those ahead of a splitter.
fn buffers_on(graph: &Graph, plan: &Plan, load: LoadId) -> (u64, u64) {
    let tree = plan.tree(graph.net_of(load));
    let own = tree.iter().find(|branch| branch.end == End::Load(load));
    let parent = |branch: &&Branch| branch.parent.map(|parent| &tree[parent as usize]);
    let mut buffers = successors(own, parent).map(|branch| u64::from(branch.buffers));
    (buffers.next().unwrap_or(0), buffers.sum())
}
