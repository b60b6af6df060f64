//! The default method: relax, alternate levels and trees, try other starts, anneal.
//!
//! Work is split into tasks whose number and seeds depend on the circuit alone, and results are
//! merged in task order, so the number of cores changes nothing but the time.

mod allowance;
mod anneal;
mod assignment;
mod crossover;
mod improve;
mod parameters;
mod starts;

use rayon::prelude::*;

use self::allowance::Allowance;
use self::anneal::Annealer;
use self::crossover::Candidate;
use self::parameters::UPHILL_ODDS;
use super::bound::{Detail, Relaxation, bound_over_depths};
use super::control::{Budget, Control};
use super::levels::{SamplingRange, drop_idle_cycles, legalize};
use super::problem::{Levels, Problem};
use super::reassign::{reassign_levels, shallowest};
use super::repair::first_levels;
use crate::technology::Effort;

pub struct Search<'a> {
    problem: &'a Problem<'a>,
    samplings: SamplingRange,
    control: &'a Control,
    allowance: Allowance,
    /// Keeps its plans and progress from the caller, who has a better plan already.
    silent: bool,
}

/// What the relaxation yields.
struct Relaxed<'a> {
    best: Candidate,
    bound: u64,
    /// Kept only if it has multipliers, and so is small enough to be solved again.
    relaxation: Option<Relaxation<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        samplings: SamplingRange,
        effort: Effort,
        control: &'a Control,
    ) -> Self {
        Self {
            problem,
            samplings,
            control,
            allowance: Allowance::new(problem, effort),
            silent: false,
        }
    }

    /// The best levels found, and a lower bound on the cells.
    pub fn run(&self) -> (Levels, u64) {
        let (best, bound) = self.search();
        let mut budget = self.budget(self.allowance.flow);
        let mut levels = shallowest(self.problem, self.samplings, best.levels, &mut budget);
        drop_idle_cycles(self.problem, &mut levels);
        self.control.report_progress(1.0);
        (levels, bound)
    }

    fn search(&self) -> (Candidate, u64) {
        let first = first_levels(self.problem, self.samplings);
        self.report(&first, 0.0);
        let Relaxed { mut best, bound, relaxation } = self.relax(first);
        if best.cost > bound {
            self.report(&best.levels, 0.2);
            self.alternate(&mut best, self.allowance.alternation);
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
            self.relax(first_levels(self.problem, self.samplings));
        self.tighten(relaxation.as_ref(), bound, best.cost)
    }

    fn budget(&self, steps: u64) -> Budget<'a> {
        Budget::new(self.control, steps)
    }

    fn report(&self, levels: &Levels, progress: f32) {
        if !self.silent {
            self.control.report_plan(|| self.problem.plan(levels));
            self.control.report_progress(progress);
        }
    }

    fn legal_levels_of(&self, relaxation: &Relaxation) -> Levels {
        let wishes = relaxation.levels();
        legalize(self.problem, &wishes, self.samplings.clamp(wishes[self.problem.sampling()]))
    }

    fn relax(&self, first: Levels) -> Relaxed<'a> {
        let (problem, allowance) = (self.problem, &self.allowance);
        let mut relaxed = Relaxed {
            best: Candidate::new(problem, first),
            bound: problem.least_splitters(),
            relaxation: None,
        };
        if self.control.stopped() || relaxed.best.cost == relaxed.bound {
            return relaxed;
        }
        let detail = if allowance.multipliers > 0 { Detail::Full } else { Detail::Plain };
        let mut relaxation = Relaxation::new(problem, self.samplings, &relaxed.best.levels, detail);
        let mut budget = self.budget(allowance.flow);
        for round in 1..=allowance.multiplier_rounds {
            relaxed.bound = relaxed.bound.max(relaxation.solve(&mut budget).unwrap_or(0));
            if self.control.stopped() {
                break;
            }
            relaxed.best.absorb(problem, &self.legal_levels_of(&relaxation));
            let done =
                relaxed.best.cost == relaxed.bound || budget.spent() >= allowance.multipliers;
            if done || round == allowance.multiplier_rounds || !relaxation.adjust_multipliers() {
                break;
            }
            budget.spend(4 * problem.size() as usize);
        }
        relaxed.relaxation = (detail == Detail::Full).then_some(relaxation);
        relaxed
    }

    fn tighten(&self, relaxation: Option<&Relaxation>, bound: u64, cost: u64) -> u64 {
        let mut budget = self.budget(self.allowance.bound);
        relaxation.map_or(bound, |relaxation| {
            bound_over_depths(relaxation, self.samplings, bound..cost, &mut budget)
        })
    }

    /// The paper's alternation: the best levels for the trees, the best trees for those levels.
    fn alternate(&self, candidate: &mut Candidate, steps: u64) {
        let mut budget = self.budget(steps);
        while budget.spend(0) && !budget.exhausted() {
            let before = candidate.cost;
            if let Some(levels) =
                reassign_levels(self.problem, self.samplings, &candidate.levels, &mut budget)
            {
                candidate.absorb(self.problem, &levels);
            }
            if candidate.cost == before {
                break;
            }
        }
    }

    fn annealed(&self, levels: &Levels, seed: u64, uphill_odds: f64, steps: u64) -> Levels {
        if self.control.stopped() {
            return levels.clone();
        }
        let mut annealer = Annealer::new(self.problem, levels.clone(), seed);
        annealer.run(self.problem.nodes(), uphill_odds, &mut self.budget(steps));
        annealer.into_levels()
    }

    fn refine(&self, best: &mut Candidate, relaxation: Option<&Relaxation>, bound: u64) {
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
            let chains =
                UPHILL_ODDS[(rounds - 1 - round) % UPHILL_ODDS.len()].par_iter().enumerate();
            let anneal = |(chain, &odds): (usize, &f64)| {
                let seed = (2 * round + chain) as u64;
                self.annealed(&best.levels, seed, odds, self.allowance.annealing)
            };
            for levels in chains.map(anneal).collect::<Vec<Levels>>() {
                best.absorb(self.problem, &levels);
            }
            if rounds > 1 {
                self.alternate(best, self.allowance.alternation / rounds as u64);
            }
        }
    }
}
