//! A legal plan at once, from whatever levels are known.

use index_vec::IndexSlice;

use super::circuit::{Circuit, Freedom, Levels};
use super::levels::{ANYWHERE, Depths, latest, latest_driver, legalize};
use super::tree::Histogram;
use crate::circuit::{CellId, Role};
use crate::technology::Level;

/// Every node as late as the least depth allows.
pub fn first_levels(circuit: &Circuit, depths: Depths) -> Levels {
    legalize(circuit, &latest(circuit, depths.least), depths.least)
}

/// Legal levels that keep the `known` ones where they can.
pub fn repaired_levels(
    circuit: &Circuit,
    depths: Depths,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> Levels {
    let graph = circuit.graph;
    let known_level = |cell: CellId| known[cell].map(|level| level.min(Level::LIMIT).0 as i32);
    let outputs = graph.cells().filter(|&cell| graph.role(cell) == Role::Output);
    let sampling = depths.clamp(outputs.filter_map(known_level).max().unwrap_or(0));
    let mut wishes = Levels::from_vec(vec![sampling; circuit.freedom.len()]);
    let mut histogram = Histogram::default();
    for &cell in graph.order().iter().rev() {
        let node = circuit.node_of[cell];
        let nets = circuit.outputs(node).iter();
        wishes[node] = match (known_level(cell), graph.role(cell), circuit.freedom[node]) {
            _ if node == circuit.sampling() => sampling,
            (_, _, Freedom::Fixed(level)) | (Some(level), ..) => level,
            (None, Role::Output, _) => sampling,
            // As early as still reaches its loads. Pushed up from there, the cells of a tree that
            // has just been written out fit between its old ends with nothing to add.
            (None, Role::Buffer, _) => {
                let loads = nets.flat_map(|&net| circuit.loads(net)).map(|&load| wishes[load]);
                let highest = loads.filter(|&level| level < ANYWHERE).max();
                highest.map_or(2 * ANYWHERE, |level| level - circuit.rules.reach())
            }
            (None, ..) => {
                let limits = nets.map(|&net| latest_driver(circuit, net, &wishes, &mut histogram));
                limits.min().unwrap_or(2 * ANYWHERE)
            }
        };
    }
    // A connection that points backwards is mended by raising all that follows it, or by lowering
    // all that leads to it.
    let moved = |levels: &Levels| {
        graph
            .cells()
            .filter(|&cell| {
                known_level(cell).is_some_and(|known| known != levels[circuit.node_of[cell]])
            })
            .count()
    };
    let raised = legalize(circuit, &wishes, sampling);
    if moved(&raised) * 100 <= raised.len() {
        return raised;
    }
    for node in circuit.nodes().rev() {
        for &net in circuit.outputs(node) {
            wishes[node] = wishes[node].min(latest_driver(circuit, net, &wishes, &mut histogram));
        }
    }
    std::cmp::min_by_key(raised, legalize(circuit, &wishes, sampling), moved)
}
