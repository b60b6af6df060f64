//! Solves a [`Program`] through its dual, a minimum-cost flow.
//!
//! ```text
//! program  minimize  Σ weight[v] level[v] + Σ price[a] max(0, gap[a] - level[head] + level[tail])
//! dual     maximize  Σ gap[a] flow[a]
//!          where     0 ≤ flow[a] ≤ price[a], and inflow - outflow = weight[v] at each variable
//! ```
//!
//! Levels are the potentials. They meet every requirement throughout, so the solver starts warm
//! from any legal levels and can stop at any time. Each round moves the levels by shortest
//! distances until every surplus has a tight path to a deficit, then pushes flow along such paths.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use prefetch_index::prefetch_index;

use super::{Point, Program};
use crate::optimize::control::Budget;

/// One direction of an arc.
#[derive(Clone, Copy, Default)]
struct Edge {
    to: u32,
    twin: u32,
    gap: i32,
    /// What can still flow along the edge, and against it.
    room: [i32; 2],
}

#[derive(Clone, Copy, Default)]
struct Vertex {
    level: i32,
    distance: i32,
    label: u32,
    relabels: u32,
    /// The first edge not yet tried under this label, and the lowest label behind those tried.
    next_edge: u32,
    lowest_tried: u32,
    surplus: i64,
}

#[derive(Clone)]
pub struct Flow {
    vertices: Vec<Vertex>,
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// The forward edge of each arc.
    arc_edges: Vec<u32>,
    constant: i64,
    reached: Vec<u32>,
}

const UNREACHED: u32 = u32::MAX;
/// Surplus that keeps climbing is trapped, and waits for the next change of levels.
const RELABELS_PER_ROUND: u32 = 64;
const VERTICES_IN_CACHE: usize = 30_000;

impl Flow {
    pub fn new(program: Program) -> Self {
        let Program { weights, arcs, constant, start } = program;
        let vertex = |(&level, &weight): (&i32, &i64)| Vertex {
            level,
            surplus: -weight,
            ..Vertex::default()
        };
        let vertices: Vec<Vertex> = start.iter().zip(&weights).map(vertex).collect();
        let mut starts = vec![0u32; vertices.len() + 1];
        for arc in &arcs {
            starts[arc.tail as usize + 1] += 1;
            starts[arc.head as usize + 1] += 1;
        }
        for at in 0..vertices.len() {
            starts[at + 1] += starts[at];
        }
        let mut free = starts.clone();
        let mut claim = |vertex: u32| {
            free[vertex as usize] += 1;
            free[vertex as usize] - 1
        };
        let mut edges = vec![Edge::default(); 2 * arcs.len()];
        let mut arc_edges = Vec::with_capacity(arcs.len());
        for arc in &arcs {
            let (forward, backward) = (claim(arc.tail), claim(arc.head));
            edges[forward as usize] =
                Edge { to: arc.head, twin: backward, gap: arc.gap, room: [0; 2] };
            edges[backward as usize] =
                Edge { to: arc.tail, twin: forward, gap: -arc.gap, room: [0; 2] };
            arc_edges.push(forward);
        }
        let mut flow = Self { vertices, starts, edges, arc_edges, constant, reached: Vec::new() };
        for (at, arc) in arcs.iter().enumerate() {
            flow.set_price(at, arc.price);
        }
        flow
    }

    /// Changes an arc's price, keeping as much of the last solution as still holds.
    pub fn set_price(&mut self, arc: usize, price: i32) {
        let edge = self.edges[self.arc_edges[arc] as usize];
        let tail = self.edges[edge.twin as usize].to as usize;
        let slack = self.vertices[edge.to as usize].level - self.vertices[tail].level - edge.gap;
        let flow = if slack < 0 { price } else { edge.room[1].min(price) };
        self.vertices[tail].surplus -= i64::from(flow - edge.room[1]);
        self.vertices[edge.to as usize].surplus += i64::from(flow - edge.room[1]);
        self.edges[self.arc_edges[arc] as usize].room = [price - flow, flow];
        self.edges[edge.twin as usize].room = [flow, price - flow];
    }

    pub fn carried(&self, arc: usize) -> i32 {
        self.edges[self.arc_edges[arc] as usize].room[1]
    }

    pub fn level(&self, point: Point) -> i32 {
        self.vertices[point.variable as usize].level - self.vertices[0].level + point.offset
    }

    /// The least value of the program, if [`Self::solve`] succeeded.
    pub fn value(&self) -> i64 {
        let edges = self.arc_edges.iter().map(|&edge| &self.edges[edge as usize]);
        self.constant + edges.map(|edge| i64::from(edge.room[1]) * i64::from(edge.gap)).sum::<i64>()
    }

    /// True if the levels are optimal, false if the budget ran out first.
    pub fn solve(&mut self, budget: &mut Budget) -> bool {
        while self.vertices.iter().any(|vertex| vertex.surplus != 0) {
            if budget.exhausted() {
                return false;
            }
            // Searching from each side in turn serves many surpluses near one deficit, and the reverse.
            self.round::<0>(budget);
            self.round::<1>(budget);
        }
        true
    }

    /// Among the levels that cost the same under this flow, moves to those nearest to 0.
    pub fn draw_toward_zero(&mut self, budget: &mut Budget) {
        self.draw::<0>(budget);
        self.draw::<1>(budget);
    }

    /// Lowers the levels above 0, or with `SIDE` 1 raises those below, as far as slack allows.
    fn draw<const SIDE: usize>(&mut self, budget: &mut Budget) {
        let sign = 1 - 2 * SIDE as i32;
        let Self { vertices, starts, edges, .. } = self;
        let edges_of = |at: usize| &edges[starts[at] as usize..starts[at + 1] as usize];
        let mut nearest = BinaryHeap::new();
        vertices.iter_mut().for_each(|vertex| vertex.distance = (sign * vertex.level).max(0));
        for at in (0..vertices.len()).filter(|&at| sign * vertices[at].level > 0) {
            let held_by = |edge: &Edge| {
                let other = &vertices[edge.to as usize];
                other.distance + sign * (vertices[at].level - other.level + edge.gap)
            };
            let held =
                edges_of(at).iter().filter(|edge| edge.room[1 - SIDE] > 0).map(held_by).min();
            nearest.extend(
                held.filter(|&held| held < vertices[at].distance).map(|held| Reverse((held, at))),
            );
        }
        while let Some(Reverse((distance, at))) = nearest.pop() {
            if distance >= vertices[at].distance {
                continue;
            }
            vertices[at].distance = distance;
            for edge in edges_of(at).iter().filter(|edge| edge.room[SIDE] > 0) {
                let other = &vertices[edge.to as usize];
                let held = distance + sign * (other.level - vertices[at].level - edge.gap);
                nearest
                    .extend((held < other.distance).then_some(Reverse((held, edge.to as usize))));
            }
            if !budget.spend(edges_of(at).len()) {
                return;
            }
        }
        vertices.iter_mut().for_each(|vertex| vertex.level -= sign * vertex.distance);
    }

    /// With `SIDE` 1 the network is read backwards, so deficits travel instead of surpluses.
    fn round<const SIDE: usize>(&mut self, budget: &mut Budget) {
        if self.tighten_paths::<SIDE>(budget) {
            self.push_along_paths::<SIDE>(budget);
        }
    }

    /// Dijkstra's algorithm from all deficits, until it has reached every surplus.
    fn tighten_paths<const SIDE: usize>(&mut self, budget: &mut Budget) -> bool {
        let sign = 1 - 2 * SIDE as i32;
        let Self { vertices, starts, edges, reached, .. } = self;
        reached.clear();
        let mut surpluses = 0;
        for (at, vertex) in (0..).zip(vertices.iter_mut()) {
            let surplus = vertex.surplus * i64::from(sign);
            (vertex.distance, vertex.label, vertex.relabels) = (i32::MAX, UNREACHED, 0);
            (vertex.next_edge, vertex.lowest_tried) = (starts[at as usize], UNREACHED);
            surpluses += usize::from(surplus > 0);
            if surplus < 0 {
                (vertex.distance, vertex.label) = (0, 0);
                reached.push(at);
            }
        }
        budget.spend(vertices.len());
        let mut farther: BinaryHeap<Reverse<(i32, u32, u32)>> = BinaryHeap::new();
        let (mut next, mut distance) = (0, 0);
        while surpluses > 0 {
            if next == reached.len() {
                let Some(&Reverse((nearest, ..))) = farther.peek() else { break };
                distance = nearest;
                while let Some(&Reverse((_, label, at))) =
                    farther.peek().filter(|top| top.0.0 == nearest)
                {
                    farther.pop();
                    if vertices[at as usize].label == UNREACHED {
                        vertices[at as usize].label = label;
                        reached.push(at);
                    }
                }
                continue;
            }
            let at = reached[next] as usize;
            next += 1;
            prefetch(vertices, starts, edges, |turns| reached.get(next + turns).copied(), |_| true);
            let here = vertices[at];
            surpluses -= usize::from(here.surplus * i64::from(sign) > 0);
            let edges = &edges[starts[at] as usize..starts[at + 1] as usize];
            for edge in edges.iter().filter(|edge| edge.room[1 - SIDE] > 0) {
                let other = &mut vertices[edge.to as usize];
                let through = distance + sign * (here.level - other.level + edge.gap);
                if through < other.distance {
                    other.distance = through;
                    if through == distance {
                        other.label = here.label + 1;
                        reached.push(edge.to);
                    } else {
                        farther.push(Reverse((through, here.label + 1, edge.to)));
                    }
                }
            }
            if !budget.spend(edges.len()) {
                return false;
            }
        }
        let anchor = vertices[0].distance.min(distance);
        for vertex in vertices {
            vertex.level += sign * (vertex.distance.min(distance) - anchor);
        }
        true
    }

    /// Push-relabel on the tight edges: one wave from far to near, then whatever flowed back.
    fn push_along_paths<const SIDE: usize>(&mut self, budget: &mut Budget) {
        let mut active: VecDeque<u32> = VecDeque::new();
        // Beyond this, a new round's exact labels do more for the work.
        let limit = budget.spent() + self.edges.len() as u64 / 3;
        while let Some(at) =
            self.reached.pop().or_else(|| active.pop_front().filter(|_| budget.spent() <= limit))
        {
            let due_in = |turns| self.reached.iter().nth_back(turns).copied();
            prefetch(&self.vertices, &self.starts, &self.edges, due_in, |it| it.surplus != 0);
            if !budget.spend(self.discharge::<SIDE>(at as usize, &mut active)) {
                return;
            }
        }
    }

    /// Gives the number of edges looked at.
    fn discharge<const SIDE: usize>(&mut self, at: usize, active: &mut VecDeque<u32>) -> usize {
        let sign = 1 - 2 * SIDE as i64;
        let Self { vertices, starts, edges, .. } = self;
        let mut here = vertices[at];
        let mut steps = 0;
        while here.surplus * sign > 0 && here.label != UNREACHED {
            if here.next_edge == starts[at + 1] {
                here.relabels += 1;
                let trapped = here.relabels > RELABELS_PER_ROUND;
                here.label = if trapped { UNREACHED } else { here.lowest_tried.saturating_add(1) };
                (here.next_edge, here.lowest_tried) = (starts[at], UNREACHED);
                continue;
            }
            steps += 1;
            let edge = edges[here.next_edge as usize];
            let other = &mut vertices[edge.to as usize];
            if edge.room[SIDE] == 0
                || other.level - here.level != edge.gap
                || edge.to as usize == at
            {
                here.next_edge += 1;
            } else if other.label >= here.label {
                here.lowest_tried = here.lowest_tried.min(other.label);
                here.next_edge += 1;
            } else {
                let amount = (here.surplus * sign).min(i64::from(edge.room[SIDE]));
                if other.surplus * sign <= 0 && other.surplus * sign + amount > 0 {
                    active.push_back(edge.to);
                }
                other.lowest_tried = other.lowest_tried.min(here.label);
                other.surplus += amount * sign;
                here.surplus -= amount * sign;
                let moved = (amount * sign) as i32;
                let room = [edge.room[0] - moved, edge.room[1] + moved];
                edges[here.next_edge as usize].room = room;
                edges[edge.twin as usize].room = [room[1], room[0]];
            }
        }
        vertices[at] = here;
        steps
    }
}

/// A large network waits on memory more than it computes. `due_in` gives the vertex whose turn
/// comes so many turns from now; each stage finds its addresses in what the one before it fetched.
#[inline(always)]
fn prefetch(
    vertices: &[Vertex],
    starts: &[u32],
    edges: &[Edge],
    due_in: impl Fn(usize) -> Option<u32>,
    reads_edges: impl Fn(&Vertex) -> bool,
) {
    if vertices.len() < VERTICES_IN_CACHE {
        return;
    }
    let due_in = |turns| due_in(turns).map(|at| at as usize);
    let reader_due_in = |turns| due_in(turns).filter(|&at| reads_edges(&vertices[at]));
    if let Some(at) = due_in(16) {
        prefetch_index(starts, at);
        prefetch_index(vertices, at);
    }
    if let Some(at) = reader_due_in(8) {
        // Three cache lines hold the edges of most vertices.
        [0, 3, 6].into_iter().for_each(|edge| prefetch_index(edges, starts[at] as usize + edge));
    }
    if let Some(at) = reader_due_in(3) {
        let edges = &edges[starts[at] as usize..starts[at + 1] as usize];
        edges.iter().for_each(|edge| prefetch_index(vertices, edge.to as usize));
    }
}
