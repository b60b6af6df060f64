//! A tournament of fresh starts, for the gains that no local move reaches.
//!
//! A deeper circuit, or one whose wide nets have more room, can save a cell in each of many nets
//! at once, but only if much of the circuit shifts together.

use rayon::prelude::*;

use super::parameters::*;
use super::{Candidate, Search};
use crate::optimize::bound::Relaxation;
use crate::optimize::dice::Dice;
use crate::optimize::levels::{SamplingRange, latest, legalize};
use crate::optimize::problem::Levels;

impl Search<'_> {
    pub(super) fn try_starts(&self, best: &mut Candidate, relaxation: &Relaxation) {
        let problem = self.problem;
        let starts = (0..self.allowance.starts).into_par_iter();
        let fresh = starts.filter_map(|start| self.fresh_start(start, &best.levels, relaxation));
        let mut field: Vec<Candidate> = fresh.collect();
        field.insert(0, best.clone());
        let mut steps = self.allowance.start_annealing;
        while field.len() > 1 && !self.control.stopped() {
            field.par_iter_mut().enumerate().for_each(|(at, candidate)| {
                let seed = steps + at as u64;
                let annealed = self.annealed(&candidate.levels, seed, START_UPHILL_ODDS, steps);
                candidate.absorb(problem, &annealed);
                self.alternate(candidate, steps / 4);
            });
            field.sort_by_key(|candidate| (candidate.cost, candidate.levels[problem.sampling()]));
            let kept = field.len().div_ceil(KEPT_ONE_IN);
            // A loser may still have the better version of some region.
            for (at, loser) in field.split_off(kept).into_iter().enumerate() {
                field[at % kept].absorb(problem, &loser.levels);
            }
            steps *= ROUND_GROWTH;
        }
        best.absorb(problem, &field[0].levels);
    }

    /// The first starts lie near `best`; later ones stray further.
    fn fresh_start(
        &self,
        start: usize,
        best: &Levels,
        relaxation: &Relaxation,
    ) -> Option<Candidate> {
        if self.control.stopped() {
            return None;
        }
        let problem = self.problem;
        let mut dice = Dice::new(start as u64);
        // Loose outputs repeat with the clock cycle, everything else with the reach.
        let period = if problem.technology.balance_outputs {
            problem.rules.reach()
        } else {
            problem.phases()
        };
        let (deeper, room) = NEAR_STARTS.get(start).copied().unwrap_or_else(|| {
            let range = dice.between(0, FAR_PERIODS * period);
            (dice.between(-1, range), FAR_ROOM[dice.below(FAR_ROOM.len())])
        });
        let sampling = self.samplings.clamp(best[problem.sampling()] + deeper);
        let mut levels = legalize(problem, best, sampling);
        if start >= NEAR_STARTS.len() && dice.one_in(LATEST_ONE_IN) {
            levels = legalize(problem, &latest(problem, sampling), sampling);
        } else if start >= NEAR_STARTS.len() && dice.one_in(STRETCHED_ONE_IN) {
            // The new levels open up in the middle of the circuit.
            let cut = dice.between(1, sampling);
            let stretch = |&level: &i32| if level < cut { level } else { level + deeper };
            levels = legalize(problem, &best.iter().map(stretch).collect(), sampling);
        } else {
            let mut relaxation = relaxation.within(SamplingRange::only(sampling), &levels);
            relaxation.favor_room(room);
            relaxation.solve(&mut self.budget(self.allowance.flow))?;
            levels = self.legal_levels_of(&relaxation);
        }
        Some(Candidate::new(problem, levels))
    }
}
