//! Why cells are where they are.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::Plan;
use super::levels::{latest, lengthen_step};
use super::problem::Problem;
use super::tree::{Histogram, Rules};
use crate::circuit::{CellId, Graph, NetId, Role};
use crate::technology::{Level, Technology};

/// The levels that `cell` could take with all other cells of the graph left where they are.
pub fn mobility(
    graph: &Graph,
    technology: &Technology,
    plan: &Plan,
    cell: CellId,
) -> RangeInclusive<Level> {
    let level = plan.level(cell);
    if matches!(graph.role(cell), Role::Input | Role::Output) || graph.pinned(cell).is_some() {
        return level..=level;
    }
    let rules = Rules::of(technology, plan.timing().step_cycles());
    let mut histogram = Histogram::default();
    let mut latest_driver = |net: NetId, own_level: i32| {
        let shift = |load| if graph.reader(load) == cell { own_level - level.0 as i32 } else { 0 };
        let read_at = |&load| plan.read_level(graph, load).0 as i32 + shift(load);
        histogram.fill(graph.loads_of(net).iter().map(read_at));
        histogram.latest_driver(rules, graph.capacity(net, technology))
    };
    let loaded = graph.outputs(cell).iter().filter(|&&net| !graph.loads_of(net).is_empty());
    let highest = loaded.map(|&net| latest_driver(net, level.0 as i32) as u32).min();
    let lowest = super::levels::least_where(0, |own_level| {
        let mut nets = graph.inputs(cell).iter().map(|&load| graph.net_of(load));
        nets.all(|net| latest_driver(net, own_level) >= plan.level(graph.driver(net)).0 as i32)
    });
    Level(lowest as u32)..=Level(highest.unwrap_or(plan.depth().max(level.0)))
}

/// What sets the least depth: the paths from the most distant inputs through the most urgent load
/// of each net.
pub struct Critical {
    pub cells: IndexVec<CellId, bool>,
    /// One of those paths, from an input or a register to an output.
    pub path: Vec<CellId>,
}

impl Critical {
    pub fn new(graph: &Graph, technology: &Technology) -> Self {
        let heights = Heights::new(graph, technology);
        let mut cells: IndexVec<CellId, bool> = graph.cells().map(|_| false).collect();
        let mut open: Vec<CellId> = heights.starts().collect();
        while let Some(cell) = open.pop() {
            if !std::mem::replace(&mut cells[cell], true) {
                open.extend(heights.most_urgent_after(cell));
            }
        }
        let path = heights.starts().next().map(|start| heights.way_out(start)).unwrap_or_default();
        path.iter().for_each(|&cell| cells[cell] = true);
        Self { cells, path }
    }
}

/// The fewest levels from a cell to the outputs, trees included. Gates on the way break ties,
/// since in a legal netlist even a bare chain of buffers is as long as any path.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Height {
    levels: i32,
    gates: u32,
}

struct Heights<'a> {
    graph: &'a Graph,
    /// None for a cell that reaches no output.
    of: IndexVec<CellId, Option<Height>>,
    step: i32,
}

impl<'a> Heights<'a> {
    fn new(graph: &'a Graph, technology: &Technology) -> Self {
        let mut problem =
            Problem::new(graph, technology, technology.step_cycles.stated().unwrap_or(1));
        problem.freedom.iter_mut().for_each(|freedom| *freedom = freedom.released());
        lengthen_step(&mut problem);
        let latest = latest(&problem, 0);
        let mut of: IndexVec<CellId, Option<Height>> = graph.cells().map(|_| None).collect();
        for &cell in graph.order().iter().rev() {
            let after = graph.fanouts(cell).filter_map(|next| of[next]).max();
            let gates =
                after.map_or(0, |after| after.gates) + u32::from(graph.role(cell) == Role::Gate);
            let levels = -latest[problem.node_of[cell]];
            of[cell] = (levels >= 0).then_some(Height { levels, gates });
        }
        Self { graph, of, step: problem.step() }
    }

    fn starts(&self) -> impl Iterator<Item = CellId> {
        let most = self.of.iter().copied().max().flatten().filter(|most| most.levels > 0);
        self.graph.cells().filter(move |&cell| most.is_some() && self.of[cell] == most)
    }

    /// At the level at which `cell` reads.
    fn at_input(&self, cell: CellId) -> Option<Height> {
        let step = if self.graph.is_register(cell) { self.step } else { 0 };
        self.of[cell].map(|height| Height { levels: height.levels - step, ..height })
    }

    fn most_urgent_after(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let most = self.graph.fanouts(cell).filter_map(|next| self.at_input(next)).max();
        self.graph.fanouts(cell).filter(move |&next| most.is_some() && self.at_input(next) == most)
    }

    /// Through the most urgent loads to an output. A loop without room is as urgent as the way out
    /// of it, so this turns back where it meets itself.
    fn way_out(&self, start: CellId) -> Vec<CellId> {
        let (mut path, mut passed) = (vec![start], FxHashSet::from_iter([start]));
        while let Some(&cell) = path.last().filter(|&&it| self.graph.role(it) != Role::Output) {
            let open = self
                .graph
                .fanouts(cell)
                .filter(|&it| self.of[it].is_some() && !passed.contains(&it));
            if let Some(next) = open.min_by_key(|&next| Reverse(self.at_input(next))) {
                passed.insert(next);
                path.push(next);
            } else {
                path.pop();
            }
        }
        path
    }
}
