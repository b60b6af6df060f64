//! From a circuit to a cheaper one that is proven to compute the same. Knows no text and no names.
//!
//! Each round anneals the logic, whole or in regions, has the result proven, and has the real
//! optimizer rate it. The best circuit of any round wins, the one given included.

mod anneal;
mod certify;
mod logic;
mod regions;
mod round;
mod suggest;
mod survivors;
mod task;
#[cfg(test)]
mod tests;
mod view;

pub use self::certify::Setback;
pub use self::round::Outcome;
use self::round::{Round, is_free};
pub use self::suggest::suggest;
pub use self::task::Task;
pub use self::view::Rebuilt;
use self::view::View;
use crate::optimize::Control;
use crate::technology::{Effort, MaxDepth};

/// The smallest circuits would get too few moves to settle, so all count as so many gates larger.
const HEAD_START: u64 = 30;
/// The share of a time limit that goes to annealing. The rest is for proofs and for buffers.
const ANNEALING_SHARE: f64 = 0.6;

/// What an effort may spend.
struct Allowance {
    /// In the annealer's steps, over all chains and rounds.
    work_per_gate: u64,
    /// For logic that is annealed in one piece.
    chains: usize,
    /// For logic in a fixed frame, which is planned anew after each round.
    rounds: usize,
}

impl Allowance {
    fn of(effort: Effort) -> Self {
        match effort {
            Effort::Quick => Self { work_per_gate: 500_000, chains: 2, rounds: 2 },
            Effort::Normal => Self { work_per_gate: 4_000_000, chains: 2, rounds: 4 },
            Effort::Thorough => Self { work_per_gate: 36_000_000, chains: 4, rounds: 8 },
        }
    }
}

pub fn resynthesize(task: Task, control: &Control) -> Outcome {
    let Ok(mut plan) = task.plan(task.circuit, control) else { return Outcome::default() };
    let most_depth = match task.settings.technology.max_depth {
        MaxDepth::Unlimited => None,
        MaxDepth::Least => Some(plan.depth()),
        MaxDepth::AtMost(depth) => Some(depth),
    };
    let mut least = task.rate(task.circuit, &plan, most_depth);
    let most_jj = if least.is_refused(&task.settings.technology) { u64::MAX } else { least.jj };
    let first = View::new(task.circuit, task.kept);
    let allowance = Allowance::of(task.settings.effort);
    let rounds = if is_free(&first) && task.circuit.graph.registers().is_empty() {
        1
    } else {
        allowance.rounds
    };
    let work = allowance.work_per_gate * (first.gates.len() as u64 + HEAD_START) / rounds as u64;

    let mut outcome = Outcome::default();
    for number in 0..rounds {
        let kept = outcome.best.as_ref().map(|best| task.kept_in(best));
        let later =
            outcome.best.as_ref().zip(kept).map(|(best, kept)| View::new(&best.circuit, &kept));
        let view = later.as_ref().unwrap_or(&first);
        let share = |rounds_done: usize| rounds_done as f32 / rounds as f32;
        let round = Round {
            task,
            view,
            number,
            work,
            time: control
                .time_left()
                .map(|left| left.mul_f64(ANNEALING_SHARE / (rounds - number) as f64)),
            control: &control.part(share(number)..share(number + 1)),
        };
        let found = round.run(&plan, most_depth, allowance.chains);
        outcome.hurried |= found.hurried;
        outcome.setback = outcome.setback.max(found.setback);
        let Some(mut rebuilt) = found.best else { continue };
        // Regions that took the same slack may have left a pin out of reach.
        let Ok(new_plan) = task.plan(&rebuilt.circuit, control) else { continue };
        let rating = task.rate(&rebuilt.circuit, &new_plan, most_depth);
        tracing::debug!(number, rating.jj, depth = new_plan.depth(), "resynthesized");
        if rating < least && rating.jj <= most_jj {
            if let Some(best) = &outcome.best {
                for survivor in &mut rebuilt.survivors {
                    *survivor = survivor.and_then(|cell| best.survivors[cell]);
                }
            }
            (outcome.best, plan, least) = (Some(rebuilt), new_plan, rating);
        }
    }
    outcome
}
