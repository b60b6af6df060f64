//! A short search after an edit, which moves few nodes.
//!
//! Hints that jump all over the file are worse than a few cells, so a change that moves many nodes
//! has to save a real share of the total. A gain that is passed over is taken once enough has gathered.

use index_vec::IndexVec;

use super::parameters::*;
use super::{Allowance, Annealer, Candidate, Search};
use crate::optimize::dice::Dice;
use crate::optimize::problem::{Levels, NodeId, Problem};
use crate::optimize::reassign::reassign_levels;
use crate::technology::Effort;

impl Search<'_> {
    /// Levels no worse than `start`.
    pub fn improve(&self, start: &Levels, changed: &[NodeId]) -> Candidate {
        let mut best = Candidate::new(self.problem, start.clone());
        let repaired = best.cost;
        self.improve_nearby(&mut best, start, changed);
        let disturbed = (repaired - best.cost) * DISTURBANCE >= repaired;
        let seed =
            changed.iter().fold(repaired, |seed, node| seed.rotate_left(7) ^ node.index() as u64);
        if disturbed || Dice::new(seed).one_in(SPOT_CHECK) {
            self.report(&best.levels, 0.0);
            self.compare_with_fresh_start(&mut best, start);
        }
        best
    }

    fn improve_nearby(&self, best: &mut Candidate, home: &Levels, changed: &[NodeId]) {
        let problem = self.problem;
        let mut budget = self.budget(1_000_000 + 100 * problem.size());
        let Some(reassigned) = reassign_levels(problem, self.samplings, home, &mut budget) else {
            return;
        };
        self.absorb_calmly(best, &reassigned, home);
        let reassigned = problem.nodes().filter(|&node| best.levels[node] != home[node]);
        let seeds = neighborhood(problem, changed.iter().copied().chain(reassigned));
        let most = STEPS_PER_NODE * NEIGHBORHOOD as u64 + 100 * problem.size();
        let steps = (STEPS_PER_NODE * seeds.len() as u64).min(most);
        let mut annealer = Annealer::new(problem, best.levels.clone(), best.cost);
        annealer.run(seeds.into_iter(), 0.0, &mut self.budget(steps));
        annealer.return_toward(&best.levels, &mut self.budget(steps / 2));
        self.absorb_calmly(best, &annealer.into_levels(), home);
    }

    /// Edits add up to trees and a depth that no local change mends. A quick run tells whether
    /// that has happened, and only then does a full one follow.
    fn compare_with_fresh_start(&self, best: &mut Candidate, home: &Levels) {
        let quick = Search {
            allowance: Allowance::new(self.problem, Effort::Quick),
            silent: true,
            ..*self
        };
        let (mut fresh, bound) = quick.search();
        let hoped = fresh.cost - (fresh.cost - bound) / GAP_CLOSED;
        if !is_wholesale_gain(best.cost, hoped) {
            return;
        }
        if self.allowance != quick.allowance && fresh.cost > bound {
            let full = Search {
                allowance: Allowance { bound: 0, ..self.allowance },
                silent: true,
                ..*self
            };
            fresh.absorb(self.problem, &full.search().0.levels);
        }
        if fresh.cost < best.cost && !self.control.stopped() {
            let mut annealer = Annealer::new(self.problem, fresh.levels, 0);
            annealer.return_toward(&best.levels, &mut self.budget(200 * self.problem.size()));
            self.absorb_calmly(best, &annealer.into_levels(), home);
        }
    }

    /// Takes every gain of `other` if together they are worth a wholesale change, and otherwise
    /// those that keep all but a few nodes at `home`.
    fn absorb_calmly(&self, best: &mut Candidate, other: &Levels, home: &Levels) {
        let mut wholesale = best.clone();
        wholesale.absorb_if(self.problem, other, |saved, _| saved > 0);
        if is_wholesale_gain(best.cost, wholesale.cost) {
            return *best = wholesale;
        }
        let mut moved = best.levels.iter().zip(home).filter(|(level, home)| level != home).count();
        best.absorb_if(self.problem, &wholesale.levels, |_, nodes| {
            let is_calm = (moved + nodes) * CALM_SHARE <= home.len();
            moved += if is_calm { nodes } else { 0 };
            is_calm
        });
    }
}

fn is_wholesale_gain(before: u64, after: u64) -> bool {
    before.saturating_sub(after) * WHOLESALE_GAIN >= before
}

/// `seeds` and the nodes nearest to them.
fn neighborhood(problem: &Problem, seeds: impl Iterator<Item = NodeId>) -> Vec<NodeId> {
    let mut seen: IndexVec<NodeId, bool> = problem.nodes().map(|_| false).collect();
    let mut is_new = |&node: &NodeId| !std::mem::replace(&mut seen[node], true);
    let mut found: Vec<NodeId> = seeds.filter(&mut is_new).collect();
    let wanted = found.len() + NEIGHBORHOOD;
    let mut next = 0;
    while next < found.len() && found.len() < wanted {
        let neighbors = problem.nets_at(found[next]).flat_map(|net| problem.ends(net));
        found.extend(neighbors.filter(&mut is_new).take(wanted - found.len()));
        next += 1;
    }
    found
}
