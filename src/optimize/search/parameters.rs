//! The numbers that steer the search. None bears on legality or on the bound.

// Annealing.
/// The odds of a step uphill in the two chains of a round, the last round first. The relaxation's
/// levels are good, and a high temperature loses them.
pub const UPHILL_ODDS: [[f64; 2]; 3] = [[0.0, 0.001], [0.0, 0.005], [0.001, 0.02]];
/// The odds fall by `COOLING` in each of so many stages.
pub const STAGES: u64 = 32;
pub const COOLING: f64 = 0.8;
/// One move in this many is by a single level, and the rest by up to a reach.
pub const SINGLE_LEVEL_ONE_IN: usize = 4;
/// A move may take in `n` nodes with odds of `1 / n`, drawn in steps of one in `SIZE_DRAWS`.
pub const LARGEST_MOVE: usize = 100;
pub const SIZE_DRAWS: usize = 4096;
/// A move this many cells too dear seldom recovers.
pub const HOPELESS: i64 = 4;
/// Passes over the nodes that have strayed from where they were.
pub const RETURN_PASSES: usize = 8;

// The tournament of starts.
/// For the first starts: levels added to the depth, and how strongly room is favoured.
pub const NEAR_STARTS: [(i32, u32); 6] = [(1, 0), (0, 3), (2, 0), (-1, 0), (2, 30), (3, 30)];
/// Later starts add up to so many periods to the depth, and take one of these strengths.
pub const FAR_PERIODS: i32 = 3;
pub const FAR_ROOM: [u32; 8] = [0, 1, 2, 4, 10, 30, 100, 300];
/// Of those, one in so many has every node as late as can be, or stretches the best levels.
pub const LATEST_ONE_IN: usize = 8;
pub const STRETCHED_ONE_IN: usize = 3;
pub const START_UPHILL_ODDS: f64 = 0.001;
/// Each round keeps one start in this many, and gives it `ROUND_GROWTH` times the steps.
pub const KEPT_ONE_IN: usize = 4;
pub const ROUND_GROWTH: u64 = 3;

// After an edit.
/// The nodes around an edit that are annealed, and the steps for each.
pub const NEIGHBORHOOD: usize = 300;
pub const STEPS_PER_NODE: u64 = 600;
/// A wholesale change has to save one cell in this many.
pub const WHOLESALE_GAIN: u64 = 150;
/// Any other change leaves all but one node in this many where it was.
pub const CALM_SHARE: usize = 32;
/// A repair of which one cell in this many can be saved has upset the whole plan.
pub const DISTURBANCE: u64 = 300;
/// Of the edits that seem harmless, one in this many is compared with a fresh start all the same.
pub const SPOT_CHECK: usize = 4;
/// A full run closes about one part in this many of the gap that a quick one leaves.
pub const GAP_CLOSED: u64 = 6;
