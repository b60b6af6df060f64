//! The size of a splitter tree, from the heights of its loads alone.
//!
//! It is exact without phase skipping, and for nets that one splitter serves. Otherwise it is an
//! estimate, which is cheaper than the optimizer's exact sweep and close enough to steer by.

use crate::resynthesize::logic::Rules;

/// Loads within this many levels of each other are counted in a table, and others are sorted.
const TABLE: usize = 64;

/// The loads of one net. Its memory is reused from net to net.
pub struct Loads {
    rules: Rules,
    count: u32,
    lowest: i32,
    highest: i32,
    /// Each height with its number of loads, rising. Filled only if one splitter is not enough.
    runs: Vec<(i32, u32)>,
    table: [u32; TABLE],
}

impl Loads {
    pub fn new(rules: Rules) -> Self {
        Self { rules, count: 0, lowest: 0, highest: 0, runs: Vec::new(), table: [0; TABLE] }
    }

    /// There is at least one reader.
    #[inline]
    pub fn gather(&mut self, readers: &[u32], heights: &[i32]) {
        self.count = readers.len() as u32;
        (self.lowest, self.highest) = (i32::MAX, 0);
        if self.count > self.rules.splitter_fanout {
            return self.gather_runs(readers, heights);
        }
        for &reader in readers {
            self.lowest = self.lowest.min(heights[reader as usize]);
            self.highest = self.highest.max(heights[reader as usize]);
        }
    }

    fn gather_runs(&mut self, readers: &[u32], heights: &[i32]) {
        self.runs.clear();
        let mut occupied = 0u64;
        for &reader in readers {
            let height = heights[reader as usize];
            (self.lowest, self.highest) = (self.lowest.min(height), self.highest.max(height));
            self.table[height as usize % TABLE] += 1;
            occupied |= 1 << (height as usize % TABLE);
        }
        if self.highest - self.lowest >= TABLE as i32 {
            self.table.fill(0);
            self.runs.extend(readers.iter().map(|&reader| (heights[reader as usize], 1)));
            return self.runs.sort_unstable();
        }
        occupied = occupied.rotate_right(self.lowest as u32 % TABLE as u32);
        while occupied != 0 {
            let height = self.lowest + occupied.trailing_zeros() as i32;
            self.runs.push((height, std::mem::take(&mut self.table[height as usize % TABLE])));
            occupied &= occupied - 1;
        }
    }

    /// The least height from which a driver that takes `capacity` loads can serve them all.
    #[inline]
    pub fn least_height(&self, capacity: u32) -> i32 {
        let fanout = self.rules.splitter_fanout;
        if self.count <= fanout {
            return self.highest + 1 + i32::from(self.count > capacity);
        }
        let (mut height, mut items) = (self.lowest, 0u32);
        for &(next, loads) in &self.runs {
            while height < next && items > 1 {
                (height, items) = (height + 1, items.div_ceil(fanout));
            }
            (height, items) = (next, items + loads);
        }
        while items > capacity {
            (height, items) = (height + 1, items.div_ceil(fanout));
        }
        height + 1
    }

    /// The buffers and splitters under a driver at `driver`, which is at least the least height.
    #[inline]
    pub fn cells(&self, capacity: u32, driver: i32) -> u32 {
        let Rules { reach, splitter_fanout, .. } = self.rules;
        if self.count > splitter_fanout {
            return if reach == 1 {
                self.cells_on_every_level(driver)
            } else {
                self.cells_with_skipping(capacity, driver)
            };
        }
        if self.count <= capacity {
            return self.chain(driver - self.lowest);
        }
        1 + self.chain((driver - reach).max(self.highest + 1) - self.lowest)
    }

    fn chain(&self, span: i32) -> u32 {
        let buffers = span as u32 - 1;
        if self.rules.reach == 1 { buffers } else { buffers / self.rules.reach as u32 }
    }

    fn cells_on_every_level(&self, driver: i32) -> u32 {
        let (mut height, mut items, mut cells) = (self.lowest, 0u32, 0);
        for &(next, loads) in self.runs.iter().chain(&[(driver - 1, 0)]) {
            while height < next && items > 1 {
                (height, items) = (height + 1, items.div_ceil(self.rules.splitter_fanout));
                cells += items;
            }
            cells += (next - height) as u32;
            (height, items) = (next, items + loads);
        }
        cells
    }

    /// One chain runs to the furthest load. Each of its cells takes on loads for free, and
    /// splitters are added for the rest.
    fn cells_with_skipping(&self, capacity: u32, driver: i32) -> u32 {
        let (reach, spare) = (self.rules.reach, self.rules.splitter_fanout - 1);
        let (mut stop, mut items, mut cells) = (self.lowest + reach, 0u32, 0);
        for &(next, loads) in self.runs.iter().chain(&[(driver - 1, 0)]) {
            while stop <= next && items > 1 {
                let placed = ((items - 1) / spare).max(1);
                items = items.saturating_sub(placed * spare).max(1);
                (stop, cells) = (stop + reach, cells + placed);
            }
            let chain = (next - stop + reach).max(0) / reach;
            (stop, cells) = (stop + chain * reach, cells + chain as u32);
            items += loads;
        }
        cells + items.saturating_sub(capacity).div_ceil(spare)
    }
}
