//! One Markov chain over circuits: visit a gate, propose rewrites, keep one by the Metropolis rule.

use std::mem::take;

use super::network::{Network, Operand, Rewrite, Snapshot};
use super::parameters;
use super::paths::Paths;
use super::patterns::{Patterns, Stimuli, evaluate};
use super::propose::{Proposer, Scene};
use super::ripple::Ripple;
use super::validate::{Validator, Validity};
use crate::optimize::Dice;
use crate::resynthesize::logic::{Frame, Signal};

/// The conditions under which a chain moves.
#[derive(Clone, Copy, Debug)]
pub struct Climate {
    /// In JJ.
    pub temperature: f64,
    /// The JJ that a level of smooth depth counts for.
    pub pull: f64,
    /// What is added to the temperature of a gate that all paths pass through.
    pub warmth: f64,
    /// Whether gates may sit earlier than they must.
    pub moves_levels: bool,
}

pub struct Chain<'a, const WORDS: usize> {
    pub network: Network<'a>,
    patterns: Patterns<WORDS>,
    ripple: Ripple<WORDS>,
    proposer: Proposer<WORDS>,
    validator: Validator,
    paths: Paths,
    dice: Dice,
    /// A bit for each node that exists.
    alive: Vec<u64>,
    /// The gates, each after its operands, unless a change has been kept since.
    order: Vec<u32>,
    is_sorted: bool,
    /// The changes kept since `paths` was refreshed.
    staleness: usize,
    work: u64,
}

impl<'a, const WORDS: usize> Chain<'a, WORDS> {
    pub fn new(frame: &'a Frame, start: &Snapshot, stimuli: &Stimuli<WORDS>, seed: u64) -> Self {
        let network = Network::new(frame, start);
        let (mut order, mut paths) = (Vec::new(), Paths::default());
        network.sort_gates(&mut order);
        paths.refresh(&network, &order);
        let patterns = Patterns::new(&network, &order, stimuli);
        let mut alive = vec![0; patterns.width];
        for node in (0..network.slots.start).chain(order.iter().map(|&gate| gate as usize)) {
            alive[node / 64] |= 1 << (node % 64);
        }
        Self {
            ripple: Ripple::new(&network),
            proposer: Proposer::new(&patterns),
            validator: Validator::default(),
            dice: Dice::new(seed),
            network,
            patterns,
            paths,
            alive,
            order,
            is_sorted: true,
            staleness: 0,
            work: 0,
        }
    }

    pub fn stimuli(&self) -> Stimuli<WORDS> {
        self.patterns.stimuli(&self.network)
    }

    /// In levels.
    pub fn smooth_depth(&mut self) -> f64 {
        self.refresh_paths();
        self.paths.depth()
    }

    /// The steps taken so far, each of about two nanoseconds.
    pub fn work(&mut self) -> u64 {
        self.work += take(&mut self.network.work) + take(&mut self.patterns.work);
        self.work += take(&mut self.ripple.work) + take(&mut self.proposer.work);
        self.work += take(&mut self.validator.solver.work);
        self.work
    }

    pub fn step(&mut self, climate: Climate) {
        self.work += 20;
        if self.staleness * parameters::STALE_AFTER > self.network.gates() + 100 {
            self.refresh_paths();
        }
        let mut gate = self.random_slot();
        if climate.pull > 0.0 && self.dice.share() <= parameters::CRITICAL_VISITS {
            gate = self.paths.critical_gate(self.dice.share()).unwrap_or(gate);
        }
        if !self.network.is_gate(gate) {
            return;
        }
        self.visit(gate, climate);
        if climate.moves_levels {
            for _ in 0..parameters::LEVEL_MOVES_PER_VISIT {
                self.move_level(climate);
            }
        }
        self.move_output(climate);
    }

    fn random_slot(&mut self) -> usize {
        self.network.slots.start + self.dice.below(self.network.slots.len())
    }

    /// The rise in cost that the Metropolis rule allows this time.
    fn tolerance(&mut self, climate: Climate) -> f64 {
        -climate.temperature * self.dice.share().ln()
    }

    fn visit(&mut self, gate: usize, climate: Climate) {
        self.aim(gate);
        // The pull would freeze the gates that many paths share, so those are kept warmer.
        let warmth = climate.warmth * self.paths.share(gate);
        let climate = Climate { temperature: climate.temperature + warmth, ..climate };
        for attempt in 0..parameters::PROPOSALS_PER_VISIT {
            let Some(rewrite) = self.propose(attempt) else { continue };
            let tolerance = self.tolerance(climate);
            if self.is_affordable(gate, &rewrite, climate.pull, tolerance) {
                if self.is_valid(gate, &rewrite) {
                    self.keep(gate, &rewrite);
                }
                return;
            }
        }
    }

    pub fn aim(&mut self, gate: usize) {
        let care =
            self.ripple.care_set(&self.network, &self.patterns, gate, parameters::CARE_WINDOW);
        let readable = self.alive.iter().zip(&self.ripple.reached).map(|(alive, fed)| alive & !fed);
        let scene =
            &mut Scene { network: &self.network, patterns: &self.patterns, dice: &mut self.dice };
        self.proposer.aim(scene, gate, care, readable);
    }

    /// For the gate last aimed at. The first attempt is to do without it.
    pub fn propose(&mut self, attempt: usize) -> Option<Rewrite> {
        self.work += 40;
        let scene =
            &mut Scene { network: &self.network, patterns: &self.patterns, dice: &mut self.dice };
        if attempt == 0 {
            self.proposer.alias(scene)
        } else if self.network.has_room() {
            self.proposer.propose(scene)
        } else {
            None
        }
    }

    /// Whether a rewrite would add no more than `tolerance` to the cost.
    fn is_affordable(&mut self, gate: usize, rewrite: &Rewrite, pull: f64, tolerance: f64) -> bool {
        self.work += 80;
        let before = self.network.jj();
        self.network.rewire(gate, rewrite);
        let alias = if let Rewrite::Alias(signal) = *rewrite { Some(signal) } else { None };
        let deepening = pull * self.paths.change(&self.network, gate, alias);
        let limit = before + (tolerance - deepening).floor() as i64;
        let is_affordable = self.settles_within(limit);
        self.network.undo();
        is_affordable
    }

    /// A cost that is well past the limit halfway through seldom comes back.
    fn settles_within(&mut self, limit: i64) -> bool {
        let buffer = self.network.frame.rules.buffer_jj;
        if self.network.jj() > limit + parameters::MARGIN_BEFORE * buffer {
            return false;
        }
        let level_jj =
            self.network.inputs().len() as i64 * buffer / i64::from(self.network.frame.rules.reach);
        // Stale ceilings must not bar a move for good.
        let may_deepen = limit - self.network.jj() >= level_jj || self.dice.one_in(8);
        let ceilings = (!may_deepen).then_some(&self.paths.ceilings[..]);
        self.network.settle(limit + parameters::MARGIN_DURING * buffer, ceilings)
            && self.network.jj() <= limit
    }

    /// A counterexample becomes a pattern, so that the same mistake is not proposed again.
    pub fn is_valid(&mut self, gate: usize, rewrite: &Rewrite) -> bool {
        let values = match *rewrite {
            Rewrite::Alias(signal) => self.patterns.of(signal),
            Rewrite::Gate(operands) => {
                let values = operands.map(|operand| match operand {
                    Operand::Old(signal) => self.patterns.of(signal),
                    Operand::New(operands) => self.patterns.of_gate(operands),
                });
                evaluate([0, 1, 2].map(Signal::of), |operand| &values[operand])
            }
        };
        if !self.ripple.follow(&self.network, &self.patterns, gate, values) {
            return false;
        }
        if Stimuli::<WORDS>::cover(self.network.inputs().len()) {
            return true;
        }
        match self.validator.validate(&self.network, &self.ripple, gate, rewrite) {
            Validity::Valid => return true,
            Validity::Refuted(inputs) => {
                self.sort();
                self.patterns.learn(&self.network, &self.order, &inputs);
            }
            Validity::Unknown => {}
        }
        false
    }

    /// Carries out the rewrite that was last found valid.
    fn keep(&mut self, gate: usize, rewrite: &Rewrite) {
        self.network.rewire(gate, rewrite);
        self.network.settle(i64::MAX, None);
        for added in self.network.added.iter().map(|&added| added as usize) {
            self.patterns.set(added, &self.patterns.of_gate(self.network.operands[added]));
            self.alive[added / 64] |= 1 << (added % 64);
        }
        for &removed in &self.network.removed {
            self.alive[removed as usize / 64] &= !(1 << (removed % 64));
        }
        for (&node, values) in self.ripple.changed.iter().zip(&self.ripple.values) {
            self.patterns.set(node as usize, values);
        }
        self.paths.keep(&self.network, gate);
        self.network.commit();
        self.is_sorted = false;
        self.staleness += 1;
    }

    fn move_level(&mut self, climate: Climate) {
        let gate = self.random_slot();
        if self.network.is_gate(gate) {
            let step = self.dice.between(1, self.network.frame.rules.reach);
            let step = if self.dice.one_in(2) { step } else { -step };
            self.try_floor(gate, self.network.heights[gate] + step, climate);
        }
    }

    fn move_output(&mut self, climate: Climate) {
        let frame = self.network.frame;
        let at = self.dice.below(frame.outputs.len());
        if frame.outputs[at].loose {
            let output = self.network.outputs().start + at;
            let step = if self.dice.one_in(2) { frame.rules.phases } else { -frame.rules.phases };
            let height = self.network.heights[output] + step;
            if (frame.outputs[at].height..self.network.span()).contains(&height) {
                self.try_floor(output, height, climate);
            }
        }
    }

    fn try_floor(&mut self, node: usize, floor: i32, climate: Climate) {
        self.work += 40;
        let limit = self.network.jj() + self.tolerance(climate).floor() as i64;
        self.network.set_floor(node, floor);
        if self.settles_within(limit) {
            self.network.commit();
            self.is_sorted = false;
        } else {
            self.network.undo();
        }
    }

    fn sort(&mut self) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            self.network.sort_gates(&mut self.order);
            self.work += 5 * self.network.slots.end as u64;
        }
    }

    fn refresh_paths(&mut self) {
        self.sort();
        self.paths.refresh(&self.network, &self.order);
        self.work += 12 * self.network.operands.len() as u64;
        self.staleness = 0;
    }
}
