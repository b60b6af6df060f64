//! One pass over all the logic: cut it into regions, anneal each, and have the result proven.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::anneal::{Annealed, Schedule, anneal};
use super::certify::{Certifier, Setback};
use super::regions::{Region, Surroundings};
use super::task::Task;
use super::view::{Rebuilt, View};
use crate::circuit::Role;
use crate::optimize::{Control, Plan};

/// Logic of up to this many gates is annealed whole, so that every signal can serve every gate.
const LARGEST_WHOLE: usize = 4_000;
const REGION_GATES: usize = 600;
/// The rounds in which registers count as ports. Later ones hold them at the levels of a plan.
const FREE_ROUNDS: usize = 2;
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

/// Whether the logic can be annealed in one piece that nothing holds at a level.
pub fn is_free(view: &View) -> bool {
    let is_port = |&cell| {
        matches!(view.circuit.graph.role(cell), Role::Input | Role::Output | Role::Register)
    };
    view.gates.len() <= LARGEST_WHOLE && view.staying.iter().all(is_port)
}

pub struct Round<'a> {
    pub task: Task<'a>,
    pub view: &'a View<'a>,
    pub number: usize,
    pub work: u64,
    /// For annealing, if there is a time limit.
    pub time: Option<Duration>,
    pub control: &'a Control,
}

impl Round<'_> {
    /// `plan` is for the view's circuit.
    pub fn run(&self, plan: &Plan, most_depth: Option<u32>, chains: usize) -> Outcome {
        let Self { task, view, control, .. } = *self;
        let technology = &task.settings.technology;
        let regions: Vec<Region> = if is_free(view) && self.number < FREE_ROUNDS {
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

    pub fn anneal(&self, regions: &[Region], chains: usize) -> Vec<Annealed> {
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
