//! What each effort may spend, in the steps of a [`crate::optimize::control::Budget`].

use crate::optimize::problem::Problem;
use crate::technology::Effort;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Allowance {
    /// For one flow. Real circuits stay far below it; it keeps the worst case linear.
    pub flow: u64,
    /// For adjusting multipliers, and the most rounds of that.
    pub multipliers: u64,
    pub multiplier_rounds: usize,
    /// For alternating levels and trees.
    pub alternation: u64,
    /// Fresh starts at other depths and multipliers, and the annealing that each gets at first.
    pub starts: usize,
    pub start_annealing: u64,
    /// Rounds in which two annealers work on the best so far, and what each gets in one round.
    pub rounds: usize,
    pub annealing: u64,
    /// For the staircase bound.
    pub bound: u64,
}

impl Allowance {
    pub fn new(problem: &Problem, effort: Effort) -> Self {
        let size = problem.size();
        // A huge circuit is searched less hard, so that the wait stays within minutes.
        let scale = size.min(200_000);
        let flow = 1_000 * size + 50_000_000;
        match effort {
            Effort::Quick => Self {
                flow,
                multipliers: if size < 100_000 { 400 * scale } else { 0 },
                multiplier_rounds: 8,
                alternation: if size < 500_000 { 60 * size } else { 0 },
                starts: 0,
                start_annealing: 0,
                rounds: 1,
                annealing: (60 * scale).max(20 * size),
                bound: 0,
            },
            Effort::Normal => Self {
                flow,
                multipliers: 1_000 * scale,
                multiplier_rounds: 20,
                alternation: 300 * size,
                starts: (200_000 / size).min(6) as usize,
                start_annealing: 150 * scale,
                rounds: 3,
                annealing: (350 * scale).max(60 * size),
                bound: if size < 30_000 { 700 * scale } else { 0 },
            },
            Effort::Thorough => Self {
                flow,
                multipliers: 5_000 * scale,
                multiplier_rounds: 60,
                alternation: 1_000 * size,
                starts: (200_000 / size).min(200) as usize,
                start_annealing: 300 * scale,
                rounds: 16,
                annealing: (1_500 * scale.min(40_000)).max(60 * size),
                bound: 25_000 * scale.min(20_000),
            },
        }
    }
}
