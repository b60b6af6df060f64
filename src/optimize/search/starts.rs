//! A tournament of fresh starts, for the gains that no local move reaches.
//!
//! A deeper circuit, or one whose wide nets have more room, can save a cell in each of many nets
//! at once, but only if much of the circuit shifts together.

use rayon::prelude::*;

use super::{Candidate, Search};
use crate::optimize::bound::Relaxation;
use crate::optimize::circuit::Levels;
use crate::optimize::dice::Dice;
use crate::optimize::levels::{Depths, latest, legalize};

/// Each heat of the tournament keeps one start in this many.
const KEPT_ONE_IN: usize = 4;
const HEAT: f64 = 0.001;

impl Search<'_> {
    pub(super) fn try_starts(&self, best: &mut Candidate, relaxation: &Relaxation) {
        let circuit = self.circuit;
        let starts = (0..self.allowance.starts).into_par_iter();
        let fresh = starts.filter_map(|start| self.fresh_start(start, &best.levels, relaxation));
        let mut field: Vec<Candidate> = fresh.collect();
        field.insert(0, best.clone());
        let mut steps = self.allowance.first_heat;
        while field.len() > 1 && !self.control.stopped() {
            field.par_iter_mut().enumerate().for_each(|(at, candidate)| {
                candidate.absorb(
                    circuit,
                    &self.annealed(&candidate.levels, steps + at as u64, HEAT, steps),
                );
                self.alternate(candidate, steps / 4);
            });
            field.sort_by_key(|candidate| (candidate.cost, candidate.levels[circuit.sampling()]));
            let kept = field.len().div_ceil(KEPT_ONE_IN);
            // A loser may still have the better version of some region.
            for (at, loser) in field.split_off(kept).into_iter().enumerate() {
                field[at % kept].absorb(circuit, &loser.levels);
            }
            steps *= 3;
        }
        best.absorb(circuit, &field[0].levels);
    }

    /// The first starts lie near `best`; later ones stray further.
    fn fresh_start(
        &self,
        start: usize,
        best: &Levels,
        relaxation: &Relaxation,
    ) -> Option<Candidate> {
        /// Levels added to the depth, and how strongly room is favoured.
        const NEAR: [(i32, u32); 6] = [(1, 0), (0, 3), (2, 0), (-1, 0), (2, 30), (3, 30)];
        if self.control.stopped() {
            return None;
        }
        let circuit = self.circuit;
        let mut dice = Dice::new(start as u64);
        // Loose outputs repeat with the clock cycle, everything else with the reach.
        let period = if circuit.technology.balance_outputs {
            circuit.rules.reach()
        } else {
            circuit.phases()
        };
        let (deeper, room) = NEAR.get(start).copied().unwrap_or_else(|| {
            let range = dice.between(0, 3i32 * period);
            (dice.between(-1, range), [0, 1, 2, 4, 10, 30, 100, 300][dice.below(8)])
        });
        let sampling = self.depths.clamp(best[circuit.sampling()] + deeper);
        let mut levels = legalize(circuit, best, sampling);
        if start >= NEAR.len() && dice.one_in(8) {
            levels = legalize(circuit, &latest(circuit, sampling), sampling);
        } else if start >= NEAR.len() && dice.one_in(3) {
            // The new levels open up in the middle of the circuit.
            let cut = dice.between(1, sampling);
            let stretch = |&level: &i32| if level < cut { level } else { level + deeper };
            levels = legalize(circuit, &best.iter().map(stretch).collect(), sampling);
        } else {
            let mut relaxation = relaxation.within(Depths::only(sampling), &levels);
            relaxation.favor_room(room);
            relaxation.solve(&mut self.budget(self.allowance.flow))?;
            levels = self.legal_levels_of(&relaxation);
        }
        Some(Candidate::new(circuit, levels))
    }
}
