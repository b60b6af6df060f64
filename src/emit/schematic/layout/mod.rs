//! Positions for a scene, in the manner of Sugiyama: rows, an order within them, coordinates.
//!
//! Whatever follows on without a fork, such as a gate, its buffers and their splitter, is one
//! vertical block. Blocks are ordered and placed whole, so long wires are straight.

mod blocks;
pub mod metrics;
mod order;
mod place;

use std::ops::RangeInclusive;

use index_vec::IndexVec;

use self::blocks::Blocks;
pub use self::blocks::fold_row;
use super::scene::{NodeId, Scene};

/// A longer run of levels without a symbol becomes one row.
const LONGEST_EMPTY_RUN: u32 = 3;
/// The room between two rows, for wires that are straight and for those that go far sideways.
const GAP: RangeInclusive<f32> = 14.0..=64.0;

pub struct Layout {
    pub rows: Vec<Row>,
    pub nodes: IndexVec<NodeId, Place>,
    /// One for each edge.
    pub routes: Vec<Route>,
    pub width: f32,
    pub height: f32,
}

pub struct Row {
    pub levels: RangeInclusive<u32>,
    /// The symbols lie between these, and wires bend only outside.
    pub top: f32,
    pub bottom: f32,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub row: usize,
    pub x: f32,
}

/// Where a wire leaves its source, passes the rows between, and enters its target.
#[derive(Clone, Copy)]
pub struct Route {
    pub start: f32,
    pub lane: f32,
    pub end: f32,
}

impl Row {
    pub fn middle(&self) -> f32 {
        (self.top + self.bottom) / 2.0
    }
}

impl Layout {
    pub fn new(scene: &Scene) -> Self {
        let levels = row_levels(scene);
        let row_of = |level: u32| levels.partition_point(|row| *row.end() < level);
        let rows = scene.nodes.iter().map(|node| row_of(node.level.0)).collect();
        let blocks = Blocks::new(scene, &rows, levels.len());
        let placement = place::place(scene, &blocks, &order::order(&blocks));
        let place = |(node, &row): (NodeId, _)| Place { row, x: placement.x[blocks.of_node[node]] };
        let nodes = rows.iter_enumerated().map(place).collect();
        let rows = stack(scene, levels, &nodes, &placement.routes);
        let height = rows.last().map_or(0.0, |row| row.bottom + GAP.start() / 2.0);
        Self { rows, nodes, routes: placement.routes, width: placement.width, height }
    }

    /// The upper and lower edge of the stripe behind a row.
    pub fn band(&self, at: usize) -> (f32, f32) {
        let between = |above: usize| (self.rows[above].bottom + self.rows[above + 1].top) / 2.0;
        let is_last = at + 1 == self.rows.len();
        (at.checked_sub(1).map_or(0.0, between), if is_last { self.height } else { between(at) })
    }
}

fn row_levels(scene: &Scene) -> Vec<RangeInclusive<u32>> {
    let mut levels: Vec<u32> = scene.nodes.iter().map(|node| node.level.0).collect();
    levels.sort_unstable();
    levels.dedup();
    let mut rows: Vec<RangeInclusive<u32>> = Vec::new();
    for level in levels {
        let first_empty = rows.last().map_or(level, |row| row.end() + 1);
        if level - first_empty > LONGEST_EMPTY_RUN {
            rows.push(first_empty..=level - 1);
        } else {
            rows.extend((first_empty..level).map(|empty| empty..=empty));
        }
        rows.push(level..=level);
    }
    rows
}

/// Each row is as high as its symbols, and as far from the next as its wires need.
fn stack(
    scene: &Scene,
    levels: Vec<RangeInclusive<u32>>,
    places: &IndexVec<NodeId, Place>,
    routes: &[Route],
) -> Vec<Row> {
    let mut heights = vec![metrics::SMALL_HEIGHT; levels.len()];
    for (node, place) in scene.nodes.iter().zip(places) {
        heights[place.row] = heights[place.row].max(metrics::row_height(node));
    }
    let mut sideways = vec![0.0f32; levels.len()];
    for (edge, route) in scene.edges.iter().zip(routes) {
        let (first, last) = (places[edge.from].row, places[edge.to].row - 1);
        sideways[first] = sideways[first].max((route.lane - route.start).abs());
        sideways[last] = sideways[last].max((route.end - route.lane).abs());
    }
    let mut top = GAP.start() / 2.0;
    let row = |(at, levels)| {
        let row = Row { levels, top, bottom: top + heights[at] };
        let gap: f32 = GAP.start() + sideways[at] / 9.0;
        top = row.bottom + gap.min(*GAP.end()).round();
        row
    };
    levels.into_iter().enumerate().map(row).collect()
}
