//! The cheapest splitter tree of one net, given the levels of its driver and loads.

mod builder;
mod histogram;
#[cfg(test)]
mod tests;

pub use builder::TreeBuilder;
pub use histogram::Histogram;

use crate::circuit::Timing;
use crate::technology::Technology;

/// What a tree has to respect.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// Loads that one cell of the tree drives.
    pub fanout: u32,
    pub timing: Timing,
}

impl Rules {
    pub fn of(technology: &Technology, step_cycles: u32) -> Self {
        Self { fanout: technology.splitter_fanout, timing: Timing::new(technology, step_cycles) }
    }

    /// Signed, like the levels of the optimizer.
    pub fn reach(self) -> i32 {
        self.timing.reach() as i32
    }

    /// The buffers in a chain across `span` levels.
    pub fn chain(self, span: i32) -> u32 {
        self.timing.buffers(span as u32)
    }

    /// The fewest splitters that serve `loads` from a driver that takes `capacity`.
    pub fn least_splitters(self, capacity: u32, loads: usize) -> u32 {
        (loads as u32).saturating_sub(capacity).div_ceil(self.fanout - 1)
    }
}
