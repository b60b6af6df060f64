//! The AQFP rules that a netlist is judged by, and how hard to search.

mod cells;
mod comment;
mod define;
mod layer;
mod level;
mod project;
mod schema;
mod setting;
#[cfg(test)]
mod tests;

use std::fmt;

pub use cells::CellDefinition;
pub use comment::{setting_words, settings_in_comment};
pub use define::Define;
pub use layer::Layer;
pub use level::{Level, Phase};
pub use project::Project;
use serde::{Deserialize, Serialize};
pub use setting::{SETTINGS, Setting, SettingError};

/// Every assumption about the circuit technology, in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Technology {
    /// Clock phases, 3 or more.
    pub phases: u32,
    /// Phases that a connection may skip.
    pub skip: u32,
    /// Loads that a splitter drives, 2 or more.
    pub splitter_fanout: u32,
    /// Loads that an input drives by itself.
    pub input_fanout: u32,
    /// When false, an input may arrive any whole number of clock cycles after level 0.
    pub balance_inputs: bool,
    /// When false, an output may be sampled any whole number of clock cycles before `depth + 1`.
    pub balance_outputs: bool,
    pub max_depth: MaxDepth,
    pub registers: Registers,
    pub step_cycles: StepCycles,
}

impl Technology {
    /// The same technology under the usual clock for `skip`.
    pub fn with_skip(self, skip: u32) -> Self {
        Self { skip, phases: 4 * (skip + 1), ..self }
    }

    pub fn with_step_cycles(self, cycles: u32) -> Self {
        Self { step_cycles: StepCycles::Exactly(cycles), ..self }
    }

    pub fn phase(&self, level: Level) -> Phase {
        Phase(level.0 % self.phases)
    }

    /// The clock cycle in which `level` falls, counted from 0.
    pub fn cycle(&self, level: Level) -> u32 {
        level.0 / self.phases
    }
}

impl Default for Technology {
    fn default() -> Self {
        Self {
            phases: 4,
            skip: 0,
            splitter_fanout: 4,
            input_fanout: 1,
            balance_inputs: true,
            balance_outputs: true,
            max_depth: MaxDepth::Unlimited,
            registers: Registers::Loops,
            step_cycles: StepCycles::Least,
        }
    }
}

/// A cap on latency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MaxDepth {
    Unlimited,
    /// The least depth that the circuit allows.
    Least,
    AtMost(u32),
}

/// What becomes of a design's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Registers {
    /// Each is a cell that delays its input by one step.
    Loops,
    /// Each is cut into an input and an output.
    Ports,
}

/// The clock cycles by which a register delays its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StepCycles {
    /// The fewest that the circuit allows.
    Least,
    Exactly(u32),
}

impl StepCycles {
    /// Keeps a step within [`Level::LIMIT`] under any clock.
    pub const LIMIT: u32 = 100_000;

    pub fn stated(self) -> Option<u32> {
        match self {
            Self::Least => None,
            Self::Exactly(cycles) => Some(cycles),
        }
    }
}

/// How much work the default method does. Counted in work, so results repeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Effort {
    Quick,
    #[default]
    Normal,
    Thorough,
}

/// The algorithm that places buffers and splitters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    #[default]
    Default,
    /// Aviles and Beerel, ICCD 2024.
    Paper,
    /// The paper's baseline: optimize for skip 0, then shorten the chains.
    ChainReduction,
}

impl fmt::Display for Effort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// The settings in force once every source has had its say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Settings {
    pub technology: Technology,
    pub effort: Effort,
    pub method: Method,
    /// The paper's method assigns levels by its integer program, not by the relaxation.
    pub integer_levels: bool,
}
