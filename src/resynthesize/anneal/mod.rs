//! Simulated annealing of a majority graph on its cost in JJ, buffers and splitters included.
//!
//! Several chains cool side by side, and after each stage the worse half restart from the better.
//! Their number, seeds and work depend on the logic alone, so the number of cores changes nothing
//! but the time.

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

use std::time::{Duration, Instant};

use rayon::prelude::*;

use self::chain::{Chain, Climate};
use self::network::Snapshot;
pub use self::network::{Operand, Rewrite};
use self::patterns::Stimuli;
pub use self::scout::{Find, scout};
use super::logic::{Frame, Logic};
use crate::optimize::{Control, Dice};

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
    history: Vec<std::sync::Arc<Logic>>,
    energy: f64,
    hurried: bool,
}

impl Run<'_> {
    fn cool<const WORDS: usize>(&self, logic: &Logic) -> Annealed {
        let Schedule { chains, seed, .. } = self.schedule;
        let start = State::<WORDS> {
            snapshot: Snapshot { logic: logic.clone(), floors: self.frame.gates.clone() },
            stimuli: Stimuli::new(logic.inputs, &mut Dice::new(seed)),
            history: vec![logic.clone().into()],
            energy: 0.0,
            hurried: false,
        };
        let mut states = vec![start; chains];
        let stages = parameters::STAGES;
        for stage in 0..stages {
            states.par_iter_mut().enumerate().for_each(|(chain, state)| {
                self.advance(state, stage, stages, (seed << 24) + (stage * chains + chain) as u64);
            });
            let hurried = states.iter().any(|state| state.hurried);
            states.sort_by(|a, b| a.energy.total_cmp(&b.energy));
            states[0].hurried = hurried;
            for loser in chains.div_ceil(2)..chains {
                states[loser] = states[chains - 1 - loser].clone();
            }
            self.control.report_progress((stage + 1) as f32 / stages as f32);
        }
        let best = states.swap_remove(0);
        let history = best.history.iter().map(|logic| Logic::clone(logic)).collect();
        Annealed { history, hurried: best.hurried }
    }

    fn advance<const WORDS: usize>(
        &self,
        state: &mut State<WORDS>,
        stage: usize,
        stages: usize,
        seed: u64,
    ) {
        let end = (stage + 1) as f64 / stages as f64;
        if self.clock() >= end || self.control.stopped() {
            state.hurried = true;
            return;
        }
        let mut chain = Chain::new(self.frame, &state.snapshot, &state.stimuli, seed);
        let setup = chain.work();
        let mut climate = Climate::default();
        while chain.network.gates() > 0 {
            let worked = stage as f64 / stages as f64
                + (chain.work() - setup) as f64 / self.schedule.work as f64;
            let progress = worked.max(self.clock());
            state.hurried |= progress > worked;
            climate = self.climate(progress.min(1.0), chain.network.overrun() > 0);
            if progress >= end || self.control.stopped() {
                break;
            }
            (0..16).for_each(|_| chain.step(climate));
        }
        state.energy = chain.network.jj() as f64 + climate.pull * chain.smooth_depth();
        state.snapshot = chain.network.snapshot();
        state.stimuli = chain.stimuli();
        state.history.push(state.snapshot.logic.clone().into());
    }

    /// The share of the time that is used up. It lags a little, so that a slow start is forgiven.
    fn clock(&self) -> f64 {
        let used =
            |time: Duration| self.started.elapsed().as_secs_f64() / time.as_secs_f64().max(1e-9);
        self.schedule.time.map_or(0.0, |time| (used(time) - 0.05) / 0.95)
    }

    fn climate(&self, progress: f64, is_too_deep: bool) -> Climate {
        let Frame { inputs, outputs, rules, jj_per_level, .. } = self.frame;
        let scale = rules.gate_jj as f64 / 6.0;
        let (hot, cold) = (parameters::HOT, parameters::COLD);
        let quench = ((1.0 - progress) / parameters::QUENCH).min(1.0);
        let temperature = scale * hot * (cold / hot).powf(progress) * quench;
        let ports = (inputs.len() + outputs.len()) as f64;
        let per_level = ports * rules.buffer_jj as f64 / f64::from(rules.reach);
        let fading =
            if is_too_deep { 4.0 } else { (1.0 - progress / parameters::PULL_FADES_BY).max(0.0) };
        let pull = jj_per_level.unwrap_or(parameters::PULL * per_level * fading);
        Climate {
            temperature,
            pull,
            moves_levels: jj_per_level.is_some() || progress > parameters::LEVELS_MOVE_FROM,
        }
    }
}
