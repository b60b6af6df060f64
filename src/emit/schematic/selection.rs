//! Which cells to draw. The buffers and splitters between them follow from that.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Schematic;
use crate::circuit::{CellId, Circuit, Graph, Role};

const NEIGHBOURS: usize = 26;
/// How far from the centre a cell may be: in gates and, unless it is next to it, in levels.
const RADIUS: u32 = 4;
const LEVEL_RADIUS: u32 = 8;
/// The loads shown of the chosen net, and of each further one.
const CENTRE_LOADS: usize = 12;
const OTHER_LOADS: usize = 3;

/// Whether `cell` is a buffer, inverter or splitter on the way from one cell to another.
pub fn is_in_tree(graph: &Graph, cell: CellId) -> bool {
    graph.role(cell) == Role::Buffer
        && !graph.inputs(cell).is_empty()
        && graph.fanouts(cell).next().is_some()
}

/// The gate or input at the root of the tree that `cell` is in, or else `cell` itself.
pub fn root(graph: &Graph, mut cell: CellId) -> CellId {
    while is_in_tree(graph, cell)
        && let Some(fanin) = graph.fanins(cell).next()
    {
        cell = fanin;
    }
    cell
}

/// Every cell that is in no tree and is not the clock, unless there are more than `most`.
pub fn whole(circuit: &Circuit, most: usize) -> Option<Vec<CellId>> {
    let graph = &circuit.graph;
    let cells = graph.cells().filter(|&cell| !is_in_tree(graph, cell) && !circuit.is_clock(cell));
    Some(cells.take(most + 1).collect::<Vec<_>>()).filter(|cells| cells.len() <= most)
}

#[derive(Clone, Copy)]
enum Cone {
    FanIn,
    FanOut,
}

/// The nearest cells of the fan-in and fan-out cones of `centre`.
pub fn neighbourhood(schematic: Schematic, centre: CellId) -> Vec<CellId> {
    let Schematic { netlist, plan, critical_path, .. } = schematic;
    let graph = &netlist.graph;
    let is_near = |cell| plan.level(cell).0.abs_diff(plan.level(centre).0) <= LEVEL_RADIUS;
    let critical: FxHashSet<CellId> = critical_path.iter().copied().collect();
    let mut cells = vec![root(graph, centre)];
    let mut queue = VecDeque::from([(centre, Cone::FanOut, 0), (cells[0], Cone::FanIn, 0)]);
    while let Some((cell, cone, distance)) = queue.pop_front() {
        let most_loads = if distance == 0 { CENTRE_LOADS } else { OTHER_LOADS };
        let next = match cone {
            Cone::FanIn => graph.fanins(cell).map(|fanin| root(graph, fanin)).collect(),
            Cone::FanOut => leaves(graph, cell, most_loads, &critical),
        };
        for cell in next.into_iter().filter(|&cell| distance == 0 || is_near(cell)) {
            if cells.len() < NEIGHBOURS && !cells.contains(&cell) {
                cells.push(cell);
                queue.extend((distance + 1 < RADIUS).then_some((cell, cone, distance + 1)));
            }
        }
    }
    // Small cones leave room for the other inputs of the gates in them.
    let sides: Vec<CellId> = cells.iter().flat_map(|&cell| graph.fanins(cell)).collect();
    for cell in sides.into_iter().map(|fanin| root(graph, fanin)).filter(|&cell| is_near(cell)) {
        if cells.len() < NEIGHBOURS && !cells.contains(&cell) {
            cells.push(cell);
        }
    }
    cells.sort_unstable();
    cells
}

/// Up to `most` of the cells that `cell` feeds through its tree, the critical one first.
fn leaves(graph: &Graph, cell: CellId, most: usize, critical: &FxHashSet<CellId>) -> Vec<CellId> {
    let readers = |cell| {
        let (first, others): (Vec<_>, Vec<_>) =
            graph.fanouts(cell).partition(|it| critical.contains(it));
        first.into_iter().chain(others).rev()
    };
    let mut stack: Vec<CellId> = readers(cell).collect();
    let mut leaves = Vec::new();
    while let Some(cell) = stack.pop().filter(|_| leaves.len() < most) {
        match is_in_tree(graph, cell) {
            true => stack.extend(readers(cell)),
            false => leaves.push(cell),
        }
    }
    leaves
}
