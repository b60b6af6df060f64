//! Simulated annealing of a majority graph on its cost in JJ, buffers and splitters included.
//!
//! Several chains cool side by side. Once they are at one temperature, the worse half restart from
//! the better after each stage. Their number, seeds and work depend on the logic alone, so the
//! number of cores changes nothing but the time.

mod chain;
mod justify;
mod network;
mod parameters;
mod paths;
mod patterns;
mod propose;
mod ripple;
mod scout;
#[cfg(test)]
mod tests;
mod trees;
mod validate;

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use self::chain::{Chain, Climate};
use self::network::Snapshot;
pub use self::network::{Operand, Rewrite};
use self::patterns::Stimuli;
pub use self::scout::{Find, scout};
use super::logic::{Frame, Logic};
use crate::optimize::{Control, Dice};

/// The steps of a chain between two looks at its schedule.
const STEPS_BETWEEN_LOOKS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    pub chains: usize,
    /// For each chain, in steps of about two nanoseconds.
    pub work: u64,
    /// If the work would take longer than this, cooling follows the clock instead.
    pub time: Option<Duration>,
    pub seed: u64,
}

pub struct Annealed {
    /// The logic at the start and after each stage, along the line that led to the best.
    pub history: Vec<Logic>,
    /// Whether the clock set the pace.
    pub hurried: bool,
}

pub fn anneal(logic: &Logic, frame: &Frame, schedule: Schedule, control: &Control) -> Annealed {
    let run = Run { frame, schedule, control, started: Instant::now() };
    match logic.inputs {
        ..=8 => run.cool::<4>(logic),
        9 => run.cool::<8>(logic),
        _ => run.cool::<16>(logic),
    }
}

struct Run<'a> {
    frame: &'a Frame,
    schedule: Schedule,
    control: &'a Control,
    started: Instant,
}

/// A chain between two stages.
#[derive(Clone)]
struct State<const WORDS: usize> {
    snapshot: Snapshot,
    stimuli: Stimuli<WORDS>,
    history: Vec<Arc<Logic>>,
    /// The cost, with the pull on depth.
    energy: f64,
}

impl Run<'_> {
    fn cool<const WORDS: usize>(&self, logic: &Logic) -> Annealed {
        let Schedule { chains, seed, .. } = self.schedule;
        let start = State::<WORDS> {
            snapshot: Snapshot { logic: logic.clone(), floors: self.frame.gates.clone() },
            stimuli: Stimuli::new(logic.inputs, &mut Dice::new(seed)),
            history: vec![logic.clone().into()],
            energy: 0.0,
        };
        let (mut states, mut hurried) = (vec![start; chains], false);
        for stage in 0..parameters::STAGES {
            let share = |stages: usize| stages as f64 / parameters::STAGES as f64;
            let (begin, end) = (share(stage), share(stage + 1));
            if self.clock() >= end || self.control.stopped() {
                hurried = true;
                continue;
            }
            let advance = |(chain, state)| {
                let seed = (seed << 24) + (stage * chains + chain) as u64;
                self.advance(state, begin..end, chain % 2 == 1, seed)
            };
            hurried |=
                states.par_iter_mut().enumerate().map(advance).reduce(|| false, |a, b| a | b);
            if end > parameters::MEET_AT {
                states.sort_by(|a, b| a.energy.total_cmp(&b.energy));
                for loser in chains.div_ceil(2)..chains {
                    states[loser] = states[chains - 1 - loser].clone();
                }
            }
            self.control.report_progress(end as f32);
        }
        let history = states.swap_remove(0).history;
        drop(states);
        Annealed { history: history.into_iter().map(Arc::unwrap_or_clone).collect(), hurried }
    }

    /// Runs a chain through one share of the schedule. True if the clock set the pace.
    fn advance<const WORDS: usize>(
        &self,
        state: &mut State<WORDS>,
        stage: Range<f64>,
        starts_hot: bool,
        seed: u64,
    ) -> bool {
        let mut chain = Chain::new(self.frame, &state.snapshot, &state.stimuli, seed);
        let (setup, mut hurried) = (chain.work(), false);
        while chain.network.gates() > 0 && !self.control.stopped() {
            let worked = stage.start + (chain.work() - setup) as f64 / self.schedule.work as f64;
            let progress = worked.max(self.clock());
            hurried |= progress > worked;
            if progress >= stage.end {
                break;
            }
            let climate = self.climate(progress, starts_hot, chain.network.overrun() > 0);
            (0..STEPS_BETWEEN_LOOKS).for_each(|_| chain.step(climate));
        }
        let pull = self.climate(stage.end, starts_hot, chain.network.overrun() > 0).pull;
        state.energy = chain.network.jj() as f64 + pull * chain.smooth_depth();
        state.snapshot = chain.network.snapshot();
        state.stimuli = chain.stimuli();
        state.history.push(state.snapshot.logic.clone().into());
        hurried
    }

    /// The share of the time that is used up. It lags a little, so that a slow start is forgiven.
    fn clock(&self) -> f64 {
        let used =
            |time: Duration| self.started.elapsed().as_secs_f64() / time.as_secs_f64().max(1e-9);
        self.schedule.time.map_or(0.0, |time| (used(time) - 0.05) / 0.95)
    }

    fn climate(&self, progress: f64, starts_hot: bool, is_too_deep: bool) -> Climate {
        let Frame { inputs, outputs, rules, jj_per_level, .. } = self.frame;
        let between = |from: f64, to: f64, share: f64| from * (to / from).powf(share);
        let temperature = if progress < parameters::MEET_AT {
            let first = if starts_hot { parameters::HOT } else { parameters::WARM };
            between(first, parameters::MEETING, progress / parameters::MEET_AT)
        } else {
            let left = (1.0 - progress) / (1.0 - parameters::MEET_AT);
            let quench = ((1.0 - progress) / parameters::QUENCH).min(1.0);
            between(parameters::COLD, parameters::MEETING, left) * quench
        };
        let ports = (inputs.len() + outputs.len()) as f64;
        let per_level = ports * rules.buffer_jj.max(1) as f64 / f64::from(rules.reach);
        let fading = (1.0 - progress / parameters::PULL_FADES_BY).max(0.0);
        let full = jj_per_level.unwrap_or(parameters::PULL * per_level);
        // Where depth is not free to settle, the pull stands in for it to the end.
        let pull = if jj_per_level.is_some() || is_too_deep { full } else { full * fading };
        Climate {
            temperature: temperature * rules.gate_jj as f64 / 6.0,
            pull,
            warmth: parameters::CRITICAL_WARMTH * full * fading,
            moves_levels: jj_per_level.is_some() || progress > parameters::LEVELS_MOVE_FROM,
        }
    }
}
