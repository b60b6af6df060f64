//! The annealer's constants. They are the same for every circuit.

// Cooling

/// Chains are compared, and checkpoints taken, this many times.
pub const STAGES: usize = 32;
/// Temperatures are in JJ, for gates of 6 JJ. Chains start from these two in turn: logic with much
/// redundancy does best if it melts altogether, and large or regular logic if it does not.
pub const WARM: f64 = 3.2;
pub const HOT: f64 = 10.0;
/// The share of a run by which all chains have cooled to the same temperature, and that temperature.
pub const MEET_AT: f64 = 0.5;
pub const MEETING: f64 = 2.0;
pub const COLD: f64 = 0.8;
/// The last share of a run, in which the temperature drops to nothing.
pub const QUENCH: f64 = 0.03;
/// What a level of smooth depth counts for at first, in buffers for each port.
pub const PULL: f64 = 5.0;
/// The share of a run over which that fades away.
pub const PULL_FADES_BY: f64 = 0.8;
/// The share of a run in which every gate is as late as it can be. Freer levels freeze the depth.
pub const LEVELS_MOVE_FROM: f64 = 0.75;
/// The factor by which one level multiplies the weight of a path, as a power of two.
pub const STEEPNESS: f64 = 1.0;

// Visiting a gate

/// How often a gate is drawn by its share of the long paths, not uniformly.
pub const CRITICAL_VISITS: f64 = 0.35;
/// The warmth of the most critical gates, as a share of the pull.
pub const CRITICAL_WARMTH: f64 = 0.25;
/// The most gates through which a flip is followed, to find where it does not matter.
pub const CARE_WINDOW: usize = 100;
pub const PROPOSALS_PER_VISIT: usize = 16;
pub const LEVEL_MOVES_PER_VISIT: usize = 4;
/// Path weights are refreshed once one gate in this many has changed.
pub const STALE_AFTER: usize = 40;
/// By how many buffers a change may exceed its limit before its trees are recosted, and meanwhile.
pub const MARGIN_BEFORE: i64 = 2;
pub const MARGIN_DURING: i64 = 8;

// Proposing

/// How often a visit draws on a cut further down, not on the operands' operands.
pub const DEEP_VISITS: f64 = 0.25;
/// The shares of proposals that copy an operand, replace one, may add a gate, and may add two.
/// The rest replace two or three operands by existing signals.
pub const COPIES: f64 = 0.02;
pub const SWAPS: f64 = 0.33;
pub const ADDS_ONE: f64 = 0.3;
pub const ADDS_TWO: f64 = 0.15;
/// The second operands that are tried for each first.
pub const PARTNERS: usize = 2;
/// How often a second operand is sought nearby before the whole circuit is searched.
pub const NEAR_PARTNERS: f64 = 0.6;

// Validating

pub const CONFLICTS: u32 = 100;
/// The gates that the solver is first shown beyond the rewrite, and the growth of that number.
pub const FIRST_WINDOW: usize = 12;
pub const WINDOW_GROWTH: usize = 4;
