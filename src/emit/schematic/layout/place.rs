//! Horizontal positions that keep an order and make the wires short and straight.

use std::collections::BTreeMap;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use index_vec::{IndexVec, index_vec};

use super::blocks::{BlockId, Blocks};
use super::{Route, metrics};
use crate::emit::schematic::scene::{Edge, Scene};

/// The least room between neighbours in a row.
const SPACING: f32 = 9.0;
/// How much more it matters that the critical path is straight.
const CRITICAL_WEIGHT: f64 = 1.5;

type Positions = IndexVec<BlockId, f32>;
/// The least distance from a block to one that is next to it in some row, on its right.
type Distances = BTreeMap<(BlockId, BlockId), f32>;
/// A pin or a lane: a block, and a distance from its middle.
type Point = (BlockId, f32);

pub struct Placement {
    pub x: Positions,
    pub routes: Vec<Route>,
    pub width: f32,
}

pub fn place(scene: &Scene, blocks: &Blocks, order: &[BlockId]) -> Placement {
    let (wires, distances) = (wires(scene, blocks, order), distances(blocks, order));
    let mut x = straightest(scene, &wires, &distances, order.len())
        .unwrap_or_else(|| packed(&distances, order));
    let width = align_left(blocks, &mut x);
    let route = |points: &[Point; 3]| {
        let [start, lane, end] = points.map(|(block, offset)| x[block] + offset);
        Route { start, lane, end }
    };
    Placement { routes: wires.iter().map(route).collect(), x, width }
}

/// The start, lane and end of each edge. A symbol's pins go to its wires from left to right.
fn wires(scene: &Scene, blocks: &Blocks, order: &[BlockId]) -> Vec<[Point; 3]> {
    let ranks = super::order::ranks(order);
    let block_points = |(at, edge): (usize, &Edge)| {
        [blocks.of_node[edge.from], blocks.of_edge[at], blocks.of_node[edge.to]].map(|it| (it, 0.0))
    };
    let mut wires: Vec<[Point; 3]> = scene.edges.iter().enumerate().map(block_points).collect();
    let mut edges: Vec<usize> = (0..wires.len()).collect();

    let is_direct = |[start, lane, _]: [Point; 3]| start.0 == lane.0;
    edges.sort_by_key(|&at| ranks[wires[at][if is_direct(wires[at]) { 2 } else { 1 }].0]);
    let mut used = index_vec![0; scene.nodes.len()];
    for &at in &edges {
        let from = scene.edges[at].from;
        wires[at][0].1 = metrics::output_offset(&scene.nodes[from], used[from]);
        if is_direct(wires[at]) {
            wires[at][1] = wires[at][0];
        }
        used[from] += 1;
    }

    edges.sort_by_key(|&at| ranks[wires[at][1].0]);
    let mut used = index_vec![0; scene.nodes.len()];
    for &at in &edges {
        let to = scene.edges[at].to;
        wires[at][2].1 = metrics::input_offset(&scene.nodes[to], used[to]);
        used[to] += 1;
    }
    wires
}

fn distances(blocks: &Blocks, order: &[BlockId]) -> Distances {
    let mut distances = Distances::new();
    for (row, members) in blocks.by_row(order).iter().enumerate() {
        let extent = |id: BlockId| blocks.all[id].extents[row - blocks.all[id].top];
        for pair in members.windows(2) {
            let distance = distances.entry((pair[0], pair[1])).or_default();
            *distance = distance.max((extent(pair[0]).1 + SPACING + extent(pair[1]).0).ceil());
        }
    }
    distances
}

/// The positions at which the wires go least far sideways: a linear program, as in Graphviz.
fn straightest(
    scene: &Scene,
    wires: &[[Point; 3]],
    distances: &Distances,
    blocks: usize,
) -> Option<Positions> {
    let mut variables = ProblemVariables::new();
    let x: IndexVec<BlockId, _> = variables.add_vector(variable().min(0), blocks).into();
    let (mut cost, mut constraints) = (Expression::default(), Vec::new());
    for (edge, points) in scene.edges.iter().zip(wires) {
        for pair in points.windows(2).filter(|pair| pair[0].0 != pair[1].0) {
            let ((upper, from), (lower, to)) = (pair[0], pair[1]);
            let [left, right] = [(); 2].map(|()| variables.add(variable().min(0)));
            cost += (left + right) * if edge.is_critical { CRITICAL_WEIGHT } else { 1.0 };
            constraints.push((x[lower] - x[upper] + left - right).eq(f64::from(from - to)));
        }
    }
    let apart =
        distances.iter().map(|(&(left, right), &least)| (x[right] - x[left]).geq(f64::from(least)));
    let problem = variables.minimise(cost).using(microlp).with_all(constraints).with_all(apart);
    let solution = problem.solve().ok()?;
    Some(x.iter().map(|&x| solution.value(x).round() as f32).collect())
}

/// Every block as far left as it can be, should the solver fail.
fn packed(distances: &Distances, order: &[BlockId]) -> Positions {
    let mut x = index_vec![0.0f32; order.len()];
    for &left in order {
        let rights = distances.range((left, BlockId::new(0))..(left + 1, BlockId::new(0)));
        for (&(_, right), least) in rights {
            x[right] = x[right].max(x[left] + least);
        }
    }
    x
}

/// Gives the width.
fn align_left(blocks: &Blocks, x: &mut Positions) -> f32 {
    let (mut left, mut right) = (f32::MAX, f32::MIN);
    for (block, &x) in blocks.all.iter().zip(&*x) {
        for extent in &block.extents {
            (left, right) = (left.min(x - extent.0), right.max(x + extent.1));
        }
    }
    x.iter_mut().for_each(|x| *x -= left);
    (right - left).max(0.0)
}
