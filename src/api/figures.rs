//! What a netlist costs.

use crate::emit;

/// The counts that `aqfp check --json` prints, under the same names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figures(pub(super) emit::Figures);

impl Figures {
    /// AND, OR and majority gates, and the user's own.
    pub fn gates(&self) -> u64 {
        self.0.gates
    }

    /// Repeaters with one load, inverters among them.
    pub fn buffers(&self) -> u64 {
        self.0.buffers
    }

    /// Repeaters with several loads.
    pub fn splitters(&self) -> u64 {
        self.0.splitters
    }

    /// What insertion minimizes.
    pub fn buffers_and_splitters(&self) -> u64 {
        self.0.buffers_and_splitters
    }

    /// They count in [`Self::jj`], and neither as gates nor as buffers.
    pub fn registers(&self) -> u64 {
        self.0.registers
    }

    /// The clock cycles by which a register delays its input. None without registers.
    pub fn step_cycles(&self) -> Option<u32> {
        self.0.step_cycles
    }

    /// Josephson junctions.
    pub fn jj(&self) -> u64 {
        self.0.jj
    }

    /// The last outputs are sampled at level `depth + 1`.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    /// The clock phases that these figures hold for.
    pub fn phases(&self) -> u32 {
        self.0.phases
    }

    /// The phases that a connection may skip.
    pub fn skip(&self) -> u32 {
        self.0.skip
    }
}
