//! Why cells are where they are.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::Plan;
use super::levels::latest;
use super::problem::{Freedom, Problem};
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
    let rules = Rules::of(technology);
    let mut histogram = Histogram::default();
    let mut latest_driver = |net: NetId, own_level: i32| {
        let readers = graph.loads_of(net).iter().map(|&load| graph.reader(load));
        let level_of =
            |reader| if reader == cell { own_level } else { plan.level(reader).0 as i32 };
        histogram.fill(readers.map(level_of));
        histogram.latest_driver(rules, graph.capacity(net, technology))
    };
    let loaded = graph.outputs(cell).iter().filter(|&&net| !graph.loads_of(net).is_empty());
    let highest = loaded.map(|&net| latest_driver(net, 0) as u32).min();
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
    /// One of those paths, from an input to an output.
    pub path: Vec<CellId>,
}

impl Critical {
    pub fn new(graph: &Graph, technology: &Technology) -> Self {
        let heights = Heights::new(graph, technology);
        let mut cells: IndexVec<CellId, bool> = graph.cells().map(|_| false).collect();
        heights.starts().for_each(|cell| cells[cell] = true);
        for &cell in graph.order() {
            if cells[cell] {
                heights.most_urgent_after(cell).for_each(|next| cells[next] = true);
            }
        }
        let next = |&cell: &CellId| heights.most_urgent_after(cell).next();
        Self { cells, path: std::iter::successors(heights.starts().next(), next).collect() }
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
}

impl<'a> Heights<'a> {
    fn new(graph: &'a Graph, technology: &Technology) -> Self {
        let mut problem = Problem::new(graph, technology);
        problem.freedom.iter_mut().for_each(Freedom::release);
        let latest = latest(&problem, 0);
        let mut of: IndexVec<CellId, Option<Height>> = graph.cells().map(|_| None).collect();
        for &cell in graph.order().iter().rev() {
            let after = graph.fanouts(cell).filter_map(|next| of[next]).max();
            let gates =
                after.map_or(0, |after| after.gates) + u32::from(graph.role(cell) == Role::Gate);
            let levels = -latest[problem.node_of[cell]];
            of[cell] = (levels >= 0).then_some(Height { levels, gates });
        }
        Self { graph, of }
    }

    fn starts(&self) -> impl Iterator<Item = CellId> {
        let most = self.of.iter().copied().max().flatten().filter(|most| most.levels > 0);
        self.graph.cells().filter(move |&cell| most.is_some() && self.of[cell] == most)
    }

    fn most_urgent_after(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let most = self.graph.fanouts(cell).filter_map(|next| self.of[next]).max();
        self.graph.fanouts(cell).filter(move |&next| most.is_some() && self.of[next] == most)
    }
}
