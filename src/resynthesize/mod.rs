//! From a circuit to a cheaper one that is proven to compute the same. Knows no text and no names.
//!
//! Each round anneals the logic, whole or in regions, has the result proven, and has the real
//! optimizer rate it. The best circuit of any round wins, the one given included.

mod anneal;
mod certify;
mod logic;
mod regions;
mod suggest;
mod survivors;
mod task;
#[cfg(test)]
mod tests;
mod view;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use self::anneal::{Annealed, Schedule, anneal};
use self::certify::Certifier;
pub use self::certify::Setback;
use self::regions::{Region, Surroundings};
pub use self::suggest::suggest;
pub use self::task::Task;
pub use self::view::Rebuilt;
use self::view::View;
use crate::circuit::Role;
use crate::optimize::{Control, Plan};
use crate::technology::{Effort, MaxDepth};

/// Logic of up to this many gates is annealed whole, so that every signal can serve every gate.
const LARGEST_WHOLE: usize = 4_000;
const REGION_GATES: usize = 600;
/// The smallest circuits would get too few moves to settle, so all count as so many gates larger.
const HEAD_START: u64 = 30;
/// The share of a time limit that goes to annealing. The rest is for proofs and for buffers.
const ANNEALING_SHARE: f64 = 0.6;
/// A proof may take about a tenth of the time of the search that it follows, or this much.
const LEAST_PROOF_STEPS: u64 = 200_000;
const WORK_PER_PROOF_STEP: u64 = 3_000;

#[derive(Default)]
pub struct Outcome {
    /// None if no better circuit was found and proven.
    pub best: Option<Rebuilt>,
    pub setback: Option<Setback>,
    /// Whether the time limit made the search do less than its effort allows.
    pub hurried: bool,
}

/// What an effort may spend.
struct Allowance {
    /// In the steps of a [`Schedule`], over all chains and rounds.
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
        tracing::debug!(
            number,
            rating.jj,
            depth = new_plan.depth(),
            cells = rebuilt.circuit.cells.len(),
            "round"
        );
        if rating < least && rating.jj <= most_jj {
            if let Some(best) = &outcome.best {
                rebuilt
                    .survivors
                    .iter_mut()
                    .for_each(|it| *it = it.and_then(|cell| best.survivors[cell]));
            }
            (outcome.best, plan, least) = (Some(rebuilt), new_plan, rating);
        }
    }
    outcome
}

/// Whether the logic can be annealed in one piece that nothing holds at a level.
fn is_free(view: &View) -> bool {
    let is_port = |&cell| {
        matches!(view.circuit.graph.role(cell), Role::Input | Role::Output | Role::Register)
    };
    view.gates.len() <= LARGEST_WHOLE && view.staying.iter().all(is_port)
}

struct Round<'a> {
    task: Task<'a>,
    view: &'a View<'a>,
    number: usize,
    work: u64,
    time: Option<Duration>,
    control: &'a Control,
}

impl Round<'_> {
    fn run(&self, plan: &Plan, most_depth: Option<u32>, chains: usize) -> Outcome {
        let Self { task, view, control, .. } = *self;
        let technology = &task.settings.technology;
        let regions: Vec<Region> = if is_free(view) && self.number <= 1 {
            // With registers, the levels of a step are no part of the depth.
            let most_depth = most_depth.filter(|_| view.circuit.graph.registers().is_empty());
            vec![Region::whole(view, technology, task.rules(), most_depth)]
        } else {
            let surroundings = Surroundings::new(view, technology, plan, task.rules());
            self.runs_of_gates().into_iter().map(|gates| surroundings.region(gates)).collect()
        };
        let annealed = self.anneal(&regions, if regions.len() == 1 { chains } else { 1 });
        tracing::debug!(regions = regions.len(), "annealed");
        let hurried = annealed.iter().any(|it| it.hurried);
        let histories: Vec<_> = annealed.into_iter().map(|it| it.history).collect();
        let steps = LEAST_PROOF_STEPS.max(self.work / WORK_PER_PROOF_STEP);
        let Task { library, as_instances, .. } = task;
        let (best, setback) =
            Certifier { view, library, as_instances, steps, control }.latest(&regions, &histories);
        Outcome { best, setback, hurried }
    }

    /// Every other round cuts in the middle of the regions of the last.
    fn runs_of_gates(&self) -> Vec<Range<usize>> {
        let gates = self.view.gates.len();
        let size = if gates <= LARGEST_WHOLE { 2 * LARGEST_WHOLE } else { REGION_GATES };
        let mut ends: Vec<usize> =
            (size - self.number % 2 * size / 2..gates).step_by(size).collect();
        ends.extend((gates > 0).then_some(gates));
        let starts = [0].into_iter().chain(ends.iter().copied());
        starts.zip(&ends).map(|(start, &end)| start..end).collect()
    }

    fn anneal(&self, regions: &[Region], chains: usize) -> Vec<Annealed> {
        let gates = self.view.gates.len().max(1) as f64;
        let at_once = rayon::current_num_threads() as f64;
        let done = AtomicUsize::new(0);
        let anneal = |(at, region): (usize, &Region)| {
            let share = region.logic.gates.len() as f64 / gates;
            let schedule = Schedule {
                chains,
                work: (self.work as f64 * share) as u64 / chains as u64 + 1,
                time: self.time.map(|time| time.mul_f64((share * at_once).min(1.0))),
                seed: (self.number * regions.len() + at) as u64,
            };
            let progress =
                |more: usize| (done.load(Ordering::Relaxed) + more) as f32 / regions.len() as f32;
            let annealed = anneal(
                &region.logic,
                &region.frame,
                schedule,
                &self.control.part(progress(0)..progress(1)),
            );
            done.fetch_add(1, Ordering::Relaxed);
            annealed
        };
        regions.par_iter().with_max_len(1).enumerate().map(anneal).collect()
    }
}
