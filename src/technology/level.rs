//! Positions in time.

use std::fmt;

/// The clock step at which a cell fires. Balanced inputs are at level 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u32);

impl Level {
    /// The highest level that a pin or `max_depth` may name; it keeps level arithmetic in 32 bits.
    pub const LIMIT: Level = Level(100_000_000);
}

/// A level modulo the number of clock phases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phase(pub u32);

impl Phase {
    /// The port of this phase's clock in the clocked dialect.
    pub fn clock(self) -> String {
        format!("clk_{}", self.0 + 1)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
