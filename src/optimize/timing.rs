//! Why cells are where they are.

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use super::Plan;
use super::circuit::Circuit;
use super::levels::latest;
use super::tree::{Histogram, Rules};
use crate::netlist::{CellId, Graph, NetId, Role};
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

/// The cells that set the least depth: those on the paths from the most distant inputs through
/// the most urgent load of each net.
pub fn critical_cells(
    graph: &Graph,
    technology: &Technology,
    _plan: &Plan,
) -> IndexVec<CellId, bool> {
    let heights = Heights::new(graph, technology);
    let mut critical: IndexVec<CellId, bool> = graph.cells().map(|_| false).collect();
    heights.starts().for_each(|cell| critical[cell] = true);
    for &cell in graph.order() {
        if critical[cell] {
            heights.most_urgent_after(cell).for_each(|next| critical[next] = true);
        }
    }
    critical
}

/// One path of critical cells, from an input to an output: that with the most gates, since in a
/// legal netlist even a bare chain of buffers is as long as any.
pub fn critical_path(graph: &Graph, technology: &Technology, _plan: &Plan) -> Vec<CellId> {
    let heights = Heights::new(graph, technology);
    let mut gates: IndexVec<CellId, u32> = graph.cells().map(|_| 0).collect();
    for &cell in graph.order().iter().rev() {
        let after = heights.most_urgent_after(cell).map(|next| gates[next]).max();
        gates[cell] = after.unwrap_or(0) + u32::from(graph.role(cell) == Role::Gate);
    }
    let rank = |cell: &CellId| std::cmp::Reverse(gates[*cell]);
    let first = heights.starts().min_by_key(rank);
    std::iter::successors(first, |&cell| heights.most_urgent_after(cell).min_by_key(rank)).collect()
}

/// The fewest levels from each cell to the outputs, trees included; none if it reaches no output.
struct Heights<'a> {
    graph: &'a Graph,
    of: IndexVec<CellId, Option<i32>>,
}

impl<'a> Heights<'a> {
    fn new(graph: &'a Graph, technology: &Technology) -> Self {
        let mut circuit = Circuit::new(graph, technology);
        circuit.freedom.iter_mut().for_each(super::circuit::Freedom::release);
        let latest = latest(&circuit, 0);
        let of = circuit.node_of.iter().map(|&node| (latest[node] <= 0).then(|| -latest[node]));
        Self { graph, of: of.collect() }
    }

    fn starts(&self) -> impl Iterator<Item = CellId> {
        let most = self.of.iter().copied().max().flatten();
        self.graph.cells().filter(move |&cell| most > Some(0) && self.of[cell] == most)
    }

    fn most_urgent_after(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let most = self.graph.fanouts(cell).filter_map(|next| self.of[next]).max();
        self.graph.fanouts(cell).filter(move |&next| most.is_some() && self.of[next] == most)
    }
}
