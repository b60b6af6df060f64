//! An order of the blocks, from left to right, in which few wires cross.
//!
//! Global sifting: each block in turn tries every position and keeps the best. It starts from
//! several smoothed search orders. Work is counted, so the result repeats.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::blocks::{BlockId, Blocks};

/// Positions tried, over all starts.
const WORK: usize = 3_000_000;
const MOST_STARTS: usize = 24;
const MOST_ROUNDS: usize = 6;
const SMOOTHING_ROUNDS: [usize; 4] = [12, 0, 40, 4];

type Ranks = IndexVec<BlockId, usize>;

pub fn order(blocks: &Blocks) -> Vec<BlockId> {
    let rounds = WORK / blocks.all.len().pow(2).max(1);
    let starts = (rounds / MOST_ROUNDS).clamp(2, MOST_STARTS);
    let attempt = |start: usize| {
        let variant = start / (2 * SMOOTHING_ROUNDS.len());
        let mut order = depth_first(blocks, variant);
        if start % 2 == 1 {
            order = end_to_end(blocks, &order);
        }
        (0..SMOOTHING_ROUNDS[start / 2 % SMOOTHING_ROUNDS.len()])
            .for_each(|_| smooth(blocks, &mut order));
        for _ in 0..rounds.clamp(1, MOST_ROUNDS) {
            let saved: isize = blocks.all.indices().map(|id| sift(blocks, &mut order, id)).sum();
            if saved == 0 {
                break;
            }
        }
        order
    };
    (0..starts).map(attempt).min_by_key(|order| crossings(blocks, order)).unwrap_or_default()
}

pub fn ranks(order: &[BlockId]) -> Ranks {
    let mut ranks = index_vec![0; order.len()];
    order.iter().enumerate().for_each(|(rank, &block)| ranks[block] = rank);
    ranks
}

/// Each block after those that feed it. `variant` varies the turns that the search takes.
fn depth_first(blocks: &Blocks, variant: usize) -> Vec<BlockId> {
    let mut is_seen = index_vec![false; blocks.all.len()];
    let mut stack: Vec<(BlockId, bool)> = blocks.all.indices().map(|id| (id, false)).collect();
    stack.retain(|&(id, _)| blocks.all[id].below.is_empty());
    if variant.is_multiple_of(2) {
        stack.reverse();
    }
    let mut order = Vec::new();
    while let Some((id, is_finished)) = stack.pop() {
        if is_finished {
            order.push(id);
        } else if !std::mem::replace(&mut is_seen[id], true) {
            let above = &blocks.all[id].above;
            let turn = variant / 2 * (id.index() + variant / 4);
            stack.push((id, true));
            stack
                .extend((0..above.len()).rev().map(|at| (above[(at + turn) % above.len()], false)));
        }
    }
    order
}

/// Breadth first, ignoring direction, from a block that is as far as can be from another.
fn end_to_end(blocks: &Blocks, roots: &[BlockId]) -> Vec<BlockId> {
    let from = |root: BlockId| {
        let (mut reached, mut next) = (vec![root], 0);
        let mut is_seen = FxHashSet::from_iter([root]);
        while let Some(block) = reached.get(next).map(|&id| &blocks.all[id]) {
            reached
                .extend(block.above.iter().chain(&block.below).filter(|&&it| is_seen.insert(it)));
            next += 1;
        }
        reached
    };
    let mut order = Vec::new();
    for &root in roots {
        if !order.contains(&root) {
            order.extend(from(from(root).pop().unwrap_or(root)));
        }
    }
    order
}

/// Moves every block toward the mean position of its neighbours.
fn smooth(blocks: &Blocks, order: &mut [BlockId]) {
    let ranks = ranks(order);
    let mean = |id: BlockId| {
        let block = &blocks.all[id];
        let all = block.above.iter().chain(&block.below).chain([&id]);
        let sum: usize = all.map(|&other| ranks[other]).sum();
        sum * 1024 / (block.above.len() + block.below.len() + 1)
    };
    order.sort_by_cached_key(|&id| mean(id));
}

/// Moves `id` to where the fewest wires cross, and among such places nearest to its neighbours.
/// Gives the crossings saved.
fn sift(blocks: &Blocks, order: &mut [BlockId], id: BlockId) -> isize {
    let old_rank = order.iter().position(|&other| other == id).unwrap_or_default();
    order[..=old_rank].rotate_right(1);
    let mut ranks = ranks(order);
    let block = &blocks.all[id];
    let neighbours = || block.above.iter().chain(&block.below);
    let count = neighbours().count().max(1);
    let centre = neighbours().map(|&other| ranks[other]).sum::<usize>() / count;
    let (mut crossings, mut old_crossings, mut best) = (0, 0, (0, centre, 0));
    for (rank, &other) in order.iter().enumerate().skip(1) {
        crossings += change_on_passing(blocks, &ranks, id, other);
        (ranks[other], ranks[id]) = (rank - 1, rank);
        best = best.min((crossings, centre.abs_diff(rank), rank));
        if rank == old_rank {
            old_crossings = crossings;
        }
    }
    order[..=best.2].rotate_left(1);
    old_crossings - best.0
}

/// The crossings gained when `left` passes `right`, which is next to it. Two blocks that run
/// side by side never cross, so only the first and last row that they share matter.
fn change_on_passing(blocks: &Blocks, ranks: &Ranks, left: BlockId, right: BlockId) -> isize {
    let (one, other) = (&blocks.all[left], &blocks.all[right]);
    let (top, bottom) = (one.top.max(other.top), one.bottom().min(other.bottom()));
    if top > bottom {
        return 0;
    }
    let change = |lefts: &[BlockId], rights: &[BlockId]| {
        let pairs = lefts.iter().flat_map(|it| std::iter::repeat(it).zip(rights));
        pairs.map(|(&left, &right)| ranks[right].cmp(&ranks[left]) as isize).sum::<isize>()
    };
    change(blocks.above(&left, top), blocks.above(&right, top))
        + change(blocks.below(&left, bottom), blocks.below(&right, bottom))
}

fn crossings(blocks: &Blocks, order: &[BlockId]) -> usize {
    let ranks = ranks(order);
    let mut crossings = 0;
    for (row, members) in blocks.by_row(order).iter().enumerate() {
        let mut ends: Vec<usize> = Vec::new();
        for id in members {
            let own = || blocks.below(id, row).iter().map(|&end| ranks[end]);
            let passed = |end| ends.len() - ends.partition_point(|&it| it <= end);
            crossings += own().map(passed).sum::<usize>();
            own().for_each(|end| ends.insert(ends.partition_point(|&it| it <= end), end));
        }
    }
    crossings
}
