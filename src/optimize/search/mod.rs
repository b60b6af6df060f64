//! The default method: relax, retime, try other starts, anneal.
//!
//! Work is split into tasks whose number and seeds depend on the circuit alone, and results are
//! merged in task order, so the number of cores changes nothing but the time.

mod allowance;
mod anneal;
mod crossover;
mod improve;
mod layout;
mod starts;

use rayon::prelude::*;

use self::allowance::Allowance;
use self::anneal::Annealer;
use self::crossover::Candidate;
use super::bound::{Detail, Relaxation, bound_over_depths};
use super::circuit::{Circuit, Levels};
use super::control::{Budget, Control};
use super::levels::{Depths, drop_idle_cycles, legalize};
use super::repair::first_levels;
use super::retime::{retime, shallowest};
use crate::technology::Effort;

pub struct Search<'a> {
    circuit: &'a Circuit<'a>,
    depths: Depths,
    control: &'a Control,
    allowance: Allowance,
    /// Keeps its plans and progress from the caller, who has a better plan already.
    silent: bool,
}

/// What the relaxation yields.
struct Relaxed<'a> {
    best: Candidate,
    bound: u64,
    /// Kept only if it has rents, and so is small enough to be solved again.
    relaxation: Option<Relaxation<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(
        circuit: &'a Circuit<'a>,
        depths: Depths,
        effort: Effort,
        control: &'a Control,
    ) -> Self {
        Self { circuit, depths, control, allowance: Allowance::new(circuit, effort), silent: false }
    }

    /// The best levels found, and a lower bound on the cells.
    pub fn run(&self) -> (Levels, u64) {
        let (best, bound) = self.search();
        let mut budget = self.budget(self.allowance.flow);
        let mut levels = shallowest(self.circuit, self.depths, best.levels, &mut budget);
        drop_idle_cycles(self.circuit, &mut levels);
        self.control.report_progress(1.0);
        (levels, bound)
    }

    fn search(&self) -> (Candidate, u64) {
        let first = first_levels(self.circuit, self.depths);
        self.report(&first, 0.0);
        let Relaxed { mut best, bound, relaxation } = self.relax(first);
        if best.cost > bound {
            self.report(&best.levels, 0.2);
            self.alternate(&mut best, self.allowance.retiming);
        }
        let cost = best.cost;
        let (bound, ()) = rayon::join(
            || self.tighten(relaxation.as_ref(), bound, cost),
            || self.refine(&mut best, relaxation.as_ref(), bound),
        );
        (best, bound)
    }

    /// The bound of [`Self::run`], without the search.
    pub fn lower_bound(&self) -> u64 {
        let Relaxed { best, bound, relaxation } =
            self.relax(first_levels(self.circuit, self.depths));
        self.tighten(relaxation.as_ref(), bound, best.cost)
    }

    fn budget(&self, steps: u64) -> Budget<'a> {
        Budget::new(self.control, steps)
    }

    fn report(&self, levels: &Levels, progress: f32) {
        if !self.silent {
            self.control.report_plan(|| self.circuit.plan(levels));
            self.control.report_progress(progress);
        }
    }

    fn legal_levels_of(&self, relaxation: &Relaxation) -> Levels {
        let wishes = relaxation.levels();
        legalize(self.circuit, &wishes, self.depths.clamp(wishes[self.circuit.sampling()]))
    }

    fn relax(&self, first: Levels) -> Relaxed<'a> {
        let (circuit, allowance) = (self.circuit, &self.allowance);
        let mut relaxed = Relaxed {
            best: Candidate::new(circuit, first),
            bound: circuit.least_splitters(),
            relaxation: None,
        };
        if self.control.stopped() || relaxed.best.cost == relaxed.bound {
            return relaxed;
        }
        let detail = if allowance.rents > 0 { Detail::Full } else { Detail::Plain };
        let mut relaxation = Relaxation::new(circuit, self.depths, &relaxed.best.levels, detail);
        let mut budget = self.budget(allowance.flow);
        for round in 1..=allowance.rent_rounds {
            relaxed.bound = relaxed.bound.max(relaxation.solve(&mut budget).unwrap_or(0));
            if self.control.stopped() {
                break;
            }
            relaxed.best.absorb(circuit, &self.legal_levels_of(&relaxation));
            let done = relaxed.best.cost == relaxed.bound || budget.spent() >= allowance.rents;
            if done || round == allowance.rent_rounds || !relaxation.adjust_rents() {
                break;
            }
            budget.spend(4 * circuit.size() as usize);
        }
        relaxed.relaxation = (detail == Detail::Full).then_some(relaxation);
        relaxed
    }

    fn tighten(&self, relaxation: Option<&Relaxation>, bound: u64, cost: u64) -> u64 {
        let mut budget = self.budget(self.allowance.bound);
        relaxation.map_or(bound, |relaxation| {
            bound_over_depths(relaxation, self.depths, bound..cost, &mut budget)
        })
    }

    /// The paper's alternation: the best levels for the trees, the best trees for those levels.
    fn alternate(&self, candidate: &mut Candidate, steps: u64) {
        let mut budget = self.budget(steps);
        while budget.spend(0) && !budget.exhausted() {
            let before = candidate.cost;
            if let Some(levels) = retime(self.circuit, self.depths, &candidate.levels, &mut budget)
            {
                candidate.absorb(self.circuit, &levels);
            }
            if candidate.cost == before {
                break;
            }
        }
    }

    fn annealed(&self, levels: &Levels, seed: u64, heat: f64, steps: u64) -> Levels {
        if self.control.stopped() {
            return levels.clone();
        }
        let mut annealer = Annealer::new(self.circuit, levels.clone(), seed);
        annealer.run(self.circuit.nodes(), heat, &mut self.budget(steps));
        annealer.into_levels()
    }

    fn refine(&self, best: &mut Candidate, relaxation: Option<&Relaxation>, bound: u64) {
        /// The odds of a step uphill. The relaxation's levels are good, and much heat melts them.
        const HEATS: [[f64; 2]; 3] = [[0.0, 0.001], [0.0, 0.005], [0.001, 0.02]];
        let finished = |best: &Candidate| best.cost == bound || self.control.stopped();
        if let Some(relaxation) =
            relaxation.filter(|_| self.allowance.starts > 0 && !finished(best))
        {
            self.report(&best.levels, 0.3);
            self.try_starts(best, relaxation);
        }
        let rounds = self.allowance.rounds;
        for round in 0..rounds {
            if finished(best) {
                return;
            }
            self.report(&best.levels, 0.5 + 0.5 * round as f32 / rounds as f32);
            // The last round is cold, to settle what the others found.
            let heats = HEATS[(rounds - 1 - round) % HEATS.len()].par_iter().enumerate();
            let anneal = |(chain, &heat): (usize, &f64)| {
                self.annealed(
                    &best.levels,
                    (2 * round + chain) as u64,
                    heat,
                    self.allowance.annealing,
                )
            };
            for levels in heats.map(anneal).collect::<Vec<Levels>>() {
                best.absorb(self.circuit, &levels);
            }
            if rounds > 1 {
                self.alternate(best, self.allowance.retiming / rounds as u64);
            }
        }
    }
}
