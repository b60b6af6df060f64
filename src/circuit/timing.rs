//! The length of a connection. Whatever places, counts or judges buffers asks this type.

use super::Role;
use crate::technology::{Level, Phase, Technology};

/// A connection spans from one level to `reach`, up to the level at which its load reads. A
/// register reads a whole step above its own level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    reach: u32,
    phases: u32,
    step_cycles: u32,
}

impl Timing {
    /// The step is given apart, since `technology` may leave it open.
    pub fn new(technology: &Technology, step_cycles: u32) -> Self {
        Self { reach: technology.skip + 1, phases: technology.phases, step_cycles }
    }

    pub fn step_cycles(self) -> u32 {
        self.step_cycles
    }

    /// In levels.
    pub fn step(self) -> u32 {
        self.step_cycles * self.phases
    }

    /// The level at which a cell at `level` reads its inputs.
    pub fn read_level(self, role: Role, level: Level) -> Level {
        match role {
            Role::Register => Level(level.0 + self.step()),
            Role::Input | Role::Output | Role::Gate | Role::Buffer => level,
        }
    }

    /// The length of a connection between cells on these clocks, from 1 to a whole cycle.
    pub fn between(self, driver: Phase, reader: Phase) -> u32 {
        (reader.0 + self.phases - driver.0 - 1) % self.phases + 1
    }

    /// The most levels that one connection spans.
    pub fn reach(self) -> u32 {
        self.reach
    }

    /// The most levels that so many connections span, end to end.
    pub fn longest(self, connections: u32) -> u32 {
        connections.saturating_mul(self.reach)
    }

    /// The fewest buffers in a chain across `span` levels, of which there is at least one.
    pub fn buffers(self, span: u32) -> u32 {
        (span - 1) / self.reach
    }

    /// The lowest level for one of a chain of `buffers` between two levels. The first is `at` 0.
    pub fn buffer_level(self, from: Level, buffers: u32, to: Level, at: u32) -> Level {
        Level(to.0.saturating_sub(self.longest(buffers - at)).max(from.0 + 1 + at))
    }
}
