//! A bound for every depth at once: the least of the staircase bounds of the shallow depths and
//! of the flow's bound for all deeper ones. Work always goes to the part that is least.

use std::ops::Range;

use super::Relaxation;
use super::staircase::Staircase;
use crate::optimize::control::Budget;
use crate::optimize::levels::{SamplingRange, legalize};

/// A depth is given up when this many passes gain less than a twentieth of a cell.
const PATIENCE: u32 = 24;
const MOST_OPEN_DEPTHS: usize = 48;

struct OpenDepth {
    staircase: Staircase,
    /// What is known of this depth from the flow.
    floor: f64,
    bound: f64,
    /// The bound at the last real gain, and the passes since.
    mark: f64,
    idle: u32,
}

/// `known` runs from a valid bound to the cost of some plan.
pub fn bound_over_depths(
    relaxation: &Relaxation,
    samplings: SamplingRange,
    known: Range<u64>,
    budget: &mut Budget,
) -> u64 {
    // Without skipping, the flow has no fractions of buffers.
    if relaxation.problem.rules.reach() == 1 {
        return known.start;
    }
    let mut open: Vec<OpenDepth> = Vec::new();
    let (mut rest, mut rest_bound) = (samplings, known.start as f64);
    loop {
        let count = open.len();
        let least = open.iter_mut().min_by(|one, other| one.value().total_cmp(&other.value()));
        let least = least.filter(|least| least.value() < rest_bound);
        let bound = least.as_ref().map_or(rest_bound, |least| least.value()).ceil() as u64;
        if bound >= known.end || !budget.spend(0) || budget.exhausted() {
            return bound;
        }
        let progressed = match least {
            Some(depth) => depth.tighten(budget),
            None if count == MOST_OPEN_DEPTHS => None,
            None => split_off(relaxation, rest, rest_bound, budget).map(|(depth, deeper_bound)| {
                open.push(depth);
                (rest.least, rest_bound) = (rest.least + 1, deeper_bound);
            }),
        };
        if progressed.is_none() {
            return bound;
        }
    }
}

/// Opens the least depth of `rest`, and gives the bound for those that remain.
fn split_off(
    relaxation: &Relaxation,
    rest: SamplingRange,
    rest_bound: f64,
    budget: &mut Budget,
) -> Option<(OpenDepth, f64)> {
    let mut solved = |samplings: SamplingRange| {
        let start = legalize(relaxation.problem, &relaxation.levels(), samplings.least);
        budget.spend(20 * relaxation.problem.size() as usize);
        let mut within = relaxation.within(samplings, &start);
        let bound = within.solve(budget)?;
        Some((within, rest_bound.max(bound as f64)))
    };
    let (only, floor) = solved(SamplingRange::only(rest.least))?;
    let deeper = SamplingRange { least: rest.least + 1, ..rest };
    let deeper_bound =
        if rest.most == Some(rest.least) { f64::INFINITY } else { solved(deeper)?.1 };
    let staircase = Staircase::new(&only, rest.least)?;
    Some((OpenDepth { staircase, floor, bound: 0.0, mark: 0.0, idle: 0 }, deeper_bound))
}

impl OpenDepth {
    fn value(&self) -> f64 {
        self.bound.max(self.floor)
    }

    /// None when there is no more to gain.
    fn tighten(&mut self, budget: &mut Budget) -> Option<()> {
        self.bound = self.bound.max(self.staircase.tighten(budget)?);
        self.idle += 1;
        if self.bound > self.mark + 0.05 {
            (self.mark, self.idle) = (self.bound, 0);
        }
        (self.idle < PATIENCE).then_some(())
    }
}
