//! Algorithm 1 of the paper: the best tree over every range of loads, number of branches and depth.

use std::ops::Add;

use crate::circuit::LoadId;
use crate::optimize::tree::Rules;
use crate::optimize::{Branch, End};
use crate::technology::Level;

/// A table beyond this many entries takes minutes and gigabytes.
const MOST_ENTRIES: usize = 40_000_000;

pub struct Leaf {
    pub load: LoadId,
    /// The levels strictly between the driver and the load.
    pub delay: i32,
    /// How far the load can move up at no cost.
    pub slack: i32,
}

/// Compared field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub most_extra_delay: u32,
    pub total_extra_delay: u32,
    pub cells: u32,
}

const IMPOSSIBLE: Cost = Cost { most_extra_delay: u32::MAX, total_extra_delay: 0, cells: 0 };
const ONE_CELL: Cost = Cost { most_extra_delay: 0, total_extra_delay: 0, cells: 1 };

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            most_extra_delay: self.most_extra_delay.max(other.most_extra_delay),
            total_extra_delay: self.total_extra_delay.wrapping_add(other.total_extra_delay),
            cells: self.cells.wrapping_add(other.cells),
        }
    }
}

/// The leaves `first..=last`, served by `branches` outputs of one cell `depth` levels above the driver.
#[derive(Clone, Copy)]
struct Part {
    first: usize,
    last: usize,
    branches: usize,
    depth: usize,
}

pub struct Table<'a> {
    leaves: &'a [Leaf],
    rules: Rules,
    capacity: usize,
    most_branches: usize,
    depths: usize,
    costs: Vec<Cost>,
}

impl<'a> Table<'a> {
    /// `leaves`, at least one, are sorted by delay. None if the table would be too large.
    pub fn new(leaves: &'a [Leaf], rules: Rules, capacity: u32) -> Option<Self> {
        let count = leaves.len();
        let most_branches = count.min(rules.fanout.max(capacity) as usize);
        let splitter_levels = (count as u32).ilog(rules.fanout) as usize + 1;
        let depths = leaves[count - 1].delay.max(0) as usize + splitter_levels + 1;
        let entries = (count * (count + 1) / 2).checked_mul(most_branches * depths)?;
        let costs = (entries <= MOST_ENTRIES).then(|| vec![IMPOSSIBLE; entries])?;
        let capacity = count.min(capacity as usize);
        let mut table = Self { leaves, rules, capacity, most_branches, depths, costs };
        for length in 0..count {
            for first in 0..count - length {
                table.fill(first, first + length);
            }
        }
        Some(table)
    }

    fn fill(&mut self, first: usize, last: usize) {
        let most_branches = self.most_branches.min(last - first + 1);
        // Several branches divide into shorter ranges; one branch leads to this range at a greater depth.
        for branches in (1..=most_branches).rev() {
            for depth in (0..self.depths).rev() {
                let part = Part { first, last, branches, depth };
                let cost = match branches {
                    _ if first == last => self.leaf_cost(part),
                    1 => self.best_cell(part).map_or(IMPOSSIBLE, |(cost, _)| cost),
                    _ => self.best_pivot(part).0,
                };
                let index = self.index(part);
                self.costs[index] = cost;
            }
        }
    }

    fn index(&self, part: Part) -> usize {
        let range = part.last * (part.last + 1) / 2 + part.first;
        (range * self.most_branches + part.branches - 1) * self.depths + part.depth
    }

    fn cost(&self, part: Part) -> Cost {
        self.costs[self.index(part)]
    }

    fn leaf_cost(&self, part: Part) -> Cost {
        let leaf = &self.leaves[part.first];
        let extra = part.depth as i32 - leaf.delay;
        match extra {
            ..=0 => Cost { cells: self.rules.chain(1 - extra), ..Cost::default() },
            _ if extra <= leaf.slack => Cost::default(),
            _ => Cost { most_extra_delay: extra as u32, total_extra_delay: extra as u32, cells: 0 },
        }
    }

    /// The buffer or splitter within reach that one branch should end in.
    fn best_cell(&self, part: Part) -> Option<(Cost, Part)> {
        let most_branches = (self.rules.fanout as usize).min(part.last - part.first + 1);
        let depths = part.depth + 1..self.depths.min(part.depth + 1 + self.rules.reach() as usize);
        let cells = depths.rev().flat_map(|depth| {
            (1..=most_branches).map(move |branches| Part { branches, depth, ..part })
        });
        cells.map(|cell| (self.cost(cell) + ONE_CELL, cell)).min_by_key(|choice| choice.0)
    }

    /// The last leaf of the first of several branches.
    fn best_pivot(&self, part: Part) -> (Cost, usize) {
        let cost = |pivot: usize| {
            let (head, rest) = part.divided(pivot);
            (self.cost(head) + self.cost(rest), pivot)
        };
        (part.first..=part.last + 1 - part.branches).map(cost).min().unwrap_or((IMPOSSIBLE, 0))
    }

    /// Appends the best tree, parents first. A load with extra delay ends above its old level.
    pub fn backtrack(&self, driver: i32, tree: &mut Vec<Branch>) -> Cost {
        let whole = |branches| Part { first: 0, last: self.leaves.len() - 1, branches, depth: 0 };
        let root = (1..=self.capacity).map(whole).min_by_key(|&part| self.cost(part));
        let root = root.expect("a driver takes at least one load");
        let start = tree.len();
        let mut open = vec![(root, None)];
        while let Some((part, parent)) = open.pop() {
            let mut add = |end: End, above_driver: i32| {
                tree.push(Branch {
                    parent,
                    end,
                    level: Level((driver + above_driver) as u32),
                    buffers: 0,
                });
                Some((tree.len() - 1 - start) as u32)
            };
            if part.first == part.last {
                let leaf = &self.leaves[part.first];
                add(End::Load(leaf.load), leaf.delay.max(part.depth as i32) + 1);
            } else if part.branches > 1 {
                let (head, rest) = part.divided(self.best_pivot(part).1);
                open.extend([(rest, parent), (head, parent)]);
            } else {
                let (_, cell) = self.best_cell(part).expect("the table is deep enough");
                let is_buffer = cell.branches == 1;
                open.push((
                    cell,
                    if is_buffer { parent } else { add(End::Splitter, cell.depth as i32) },
                ));
            }
        }
        self.cost(root)
    }
}

impl Part {
    fn divided(self, pivot: usize) -> (Part, Part) {
        let head = Part { last: pivot, branches: 1, ..self };
        (head, Part { first: pivot + 1, branches: self.branches - 1, ..self })
    }
}
