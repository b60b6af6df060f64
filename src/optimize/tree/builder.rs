//! Trees by one pass from the highest load down to the driver.
//!
//! An *item* is a load or a cell that nothing drives yet. Cells are placed as late in the pass as
//! reach and room allow, and take the highest items first. That alone wastes outputs: seven loads
//! seven levels up get two cells side by side and a third to feed them. So when the cells of one
//! level have outputs to spare, some move up a level and hang on those outputs. An output is then
//! wasted only when a single item remains, which no tree avoids.

use std::cmp::Reverse;

use super::histogram::Run;
use super::{Histogram, Rules};
use crate::circuit::LoadId;
use crate::optimize::{Branch, End};
use crate::technology::Level;

/// Working memory, reused from net to net.
#[derive(Default)]
pub struct TreeBuilder {
    histogram: Histogram,
    front: Front,
    loads: Vec<(i32, LoadId)>,
    /// Items in the order in which they are taken: the level each has sunk to, and its branch.
    items: Vec<(i32, usize)>,
}

impl TreeBuilder {
    /// The fewest cells that serve `loads`, if they leave room for any tree.
    #[inline]
    pub fn cost(
        &mut self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        loads: impl ExactSizeIterator<Item = i32>,
    ) -> Option<u32> {
        let count = loads.len() as u32;
        if count > rules.fanout || (capacity > 1 && count > capacity) {
            self.histogram.fill(loads);
            return self.front.run(rules, capacity, driver, &self.histogram, |_, _| {});
        }
        if count == 0 {
            return Some(0);
        }
        // No cell can be overloaded, so one chain to the highest load serves the others on its way.
        let (lowest, highest) = loads
            .fold((i32::MAX, i32::MIN), |(low, high), level| (low.min(level), high.max(level)));
        if count <= capacity {
            return (lowest > driver).then(|| rules.chain(highest - driver));
        }
        let first = (driver + rules.reach()).min(lowest - 1);
        (first > driver).then(|| 1 + rules.chain(highest - first))
    }

    /// [`Self::cost`], for a caller that keeps the histogram up to date.
    pub fn cost_of(
        &mut self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        loads: &Histogram,
    ) -> Option<u32> {
        self.front.run(rules, capacity, driver, loads, |_, _| {})
    }

    /// Appends the cheapest tree, parents first. There must be room for one.
    pub fn build(
        &mut self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        loads: impl Iterator<Item = (i32, LoadId)>,
        branches: &mut Vec<Branch>,
    ) {
        self.loads.clear();
        self.loads.extend(loads);
        // Most nets have one load or two, and each keystroke builds them all.
        match self.loads[..] {
            [(level, load)] => {
                assert!(level > driver, "legal levels");
                branches.push(branch(End::Load(load), level));
            }
            [one, other] if capacity == 1 => {
                let (low, high) = (one.min(other), one.max(other));
                let sunk = low.0 + (high.0 - low.0) % rules.reach();
                assert!(low.0 > driver + 1, "legal levels");
                let fed =
                    |(level, load)| Branch { parent: Some(0), ..branch(End::Load(load), level) };
                let splitter = branch(End::Splitter, (sunk - rules.reach()).max(driver + 1));
                branches.extend([splitter, fed(low), fed(high)]);
            }
            _ => self.build_by_pass(rules, capacity, driver, branches),
        }
    }

    fn build_by_pass(
        &mut self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        branches: &mut Vec<Branch>,
    ) {
        let Self { histogram, front, loads: sorted, items } = self;
        sorted.sort_unstable_by_key(|&load| Reverse(load));
        histogram.fill(sorted.iter().map(|load| load.0));
        items.clear();
        let start = branches.len();
        let mut unseen = sorted.iter().peekable();
        let mut taken = 0;
        let mut place = |level: i32, cells: u32| {
            while let Some(&(level, load)) = unseen.next_if(|load| load.0 > level) {
                items.push((level, branches.len()));
                branches.push(branch(End::Load(load), level));
            }
            for _ in 0..cells {
                let above = items[taken..].iter().take_while(|item| item.0 > level);
                let children = taken..taken + above.take(rules.fanout as usize).count();
                taken = children.end;
                if children.len() == 1 {
                    items.push((level, items[children.start].1));
                } else if !children.is_empty() {
                    for child in children {
                        branches[items[child].1].parent = Some(branches.len() as u32);
                    }
                    items.push((level, branches.len()));
                    branches.push(branch(End::Splitter, level));
                }
            }
        };
        front.run(rules, capacity, driver, histogram, &mut place).expect("legal levels");
        place(driver, 0);
        let last = (branches.len() as u32).wrapping_sub(1);
        branches[start..].reverse();
        for branch in &mut branches[start..] {
            branch.parent = branch.parent.map(|parent| last - parent);
        }
    }
}

fn branch(end: End, level: i32) -> Branch {
    Branch { parent: None, end, level: Level(level as u32), buffers: 0 }
}

/// The items that wait for a driver, highest first.
#[derive(Default)]
struct Front {
    room: Vec<u32>,
    runs: Vec<Run>,
    first: usize,
    waiting: u32,
}

impl Front {
    /// `place` hears of the cells by falling level, except for plain chains across empty stretches.
    fn run(
        &mut self,
        rules: Rules,
        capacity: u32,
        driver: i32,
        loads: &Histogram,
        mut place: impl FnMut(i32, u32),
    ) -> Option<u32> {
        self.room.clear();
        if !loads.has_room(rules, capacity, driver, |room| self.room.push(room)) {
            return None;
        }
        let crowded_up_to = driver + self.room.len() as i32;
        self.runs.clear();
        (self.first, self.waiting) = (0, 0);
        let mut unseen = loads.runs().iter().rev().peekable();
        let mut level = unseen.peek().map_or(driver, |run| run.level);
        let mut total = 0;
        while level > driver {
            let cells =
                self.cells_needed(rules, level, self.room.get((level - driver - 1) as usize));
            let mut items = unseen.next_if(|run| run.level == level).map_or(0, |run| run.count);
            if cells > 0 {
                let raised = self.raisable(rules, level, cells);
                place(level + 1, raised);
                place(level, cells - raised);
                self.take(cells.saturating_mul(rules.fanout));
                total += cells;
                items += cells - raised;
            }
            if items > 0 {
                self.runs.push(Run { level, count: items });
                self.waiting += items;
            }
            let next_load = unseen.peek().map_or(driver, |run| run.level);
            let highest = &mut self.runs[self.first];
            level = if self.waiting == 1 {
                let buffers = rules.chain(highest.level - next_load);
                total += buffers;
                highest.level -= buffers as i32 * rules.reach();
                next_load
            } else {
                next_load.max(highest.level - rules.reach()).max(crowded_up_to.min(level - 1))
            };
        }
        Some(total)
    }

    /// Enough for the items at the end of their reach, and for the rest to fit into `room`.
    fn cells_needed(&self, rules: Rules, level: i32, room: Option<&u32>) -> u32 {
        let due = self.runs.get(self.first).filter(|run| run.level == level + rules.reach());
        let for_reach = due.map_or(0, |run| run.count.div_ceil(rules.fanout));
        match room {
            Some(&room) if self.waiting > room => {
                for_reach.max((self.waiting - room).div_ceil(rules.fanout - 1))
            }
            _ => for_reach,
        }
    }

    /// How many of the `cells` at `level` can move up one and hang on the others.
    fn raisable(&self, rules: Rules, level: i32, cells: u32) -> u32 {
        let spare = cells.saturating_mul(rules.fanout).saturating_sub(self.waiting);
        if cells == 1 || spare == 0 {
            return 0;
        }
        let lowest = self.runs.last().filter(|run| run.level == level + 1);
        let high_enough = self.waiting - lowest.map_or(0, |run| run.count);
        (cells - 1).min(spare).min((spare + high_enough) / (rules.fanout + 1))
    }

    fn take(&mut self, outputs: u32) {
        let mut left = outputs.min(self.waiting);
        self.waiting -= left;
        while left > 0 {
            let run = &mut self.runs[self.first];
            let taken = run.count.min(left);
            run.count -= taken;
            left -= taken;
            self.first += usize::from(run.count == 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::technology::Technology;

    #[test]
    fn two_loads_get_the_tree_of_the_pass() {
        for (skip, splitter_fanout) in (0..5).flat_map(|skip| [(skip, 2), (skip, 4)]) {
            let rules =
                Rules::of(&Technology { skip, splitter_fanout, ..Technology::default() }, 1);
            for (one, other) in (3..20).flat_map(|one| (3..20).map(move |other| (one, other))) {
                let loads = [(one, LoadId::new(0)), (other, LoadId::new(1))];
                let (mut builder, mut direct, mut by_pass) =
                    (TreeBuilder::default(), vec![], vec![]);
                builder.build(rules, 1, 1, loads.into_iter(), &mut direct);
                builder.build_by_pass(rules, 1, 1, &mut by_pass);
                assert_eq!(direct, by_pass, "skip {skip}");
            }
        }
    }
}
