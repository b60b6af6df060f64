//! A relaxation of the whole problem that a flow solves, with fractions of buffers allowed.
//!
//! A net costs at least its fewest splitters, at least the chain from its driver to its highest
//! load, and at least the chain from its first splitter, which lies under its lowest load, to its
//! highest. One span, from a *bottom* point to a *top* point, says all three.

use std::ops::Range;

use super::UNIT;
use super::multiplier::Multiplier;
use crate::circuit::NetId;
use crate::optimize::control::Budget;
use crate::optimize::levels::{ANYWHERE, Flow, Point, Points, Program, SamplingRange, latest};
use crate::optimize::problem::{Levels, Problem};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Smaller and faster, for a single solution.
    Plain,
    /// With multipliers to adjust, and with the links that the staircase bound needs.
    Full,
}

/// `high` is at least `gap` above `low`, at a cost that depends on how much.
pub(super) struct Link {
    pub low: Point,
    pub high: Point,
    pub gap: i32,
    pub charge: Charge,
    arcs: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) enum Charge {
    Nothing,
    /// The buffers of a chain. `free` spans less than a reach are possible, and cost nothing.
    Chain {
        free: bool,
    },
    Multiplier(usize),
}

pub struct Relaxation<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) points: Points,
    pub(super) multipliers: Vec<Multiplier>,
    pub(super) links: Vec<Link>,
    flow: Flow,
}

impl<'a> Relaxation<'a> {
    /// `start` is legal and within `samplings`.
    pub fn new(
        problem: &'a Problem<'a>,
        samplings: SamplingRange,
        start: &Levels,
        detail: Detail,
    ) -> Self {
        let (program, points) = Program::of_nodes(problem, samplings, start);
        let mut builder = Builder {
            problem,
            start,
            detail,
            program,
            points,
            multipliers: Vec::new(),
            links: Vec::new(),
        };
        problem.graph.nets().for_each(|net| builder.add_net(net));
        builder.add_heights();
        let Builder { program, points, multipliers, links, .. } = builder;
        Self { problem, points, multipliers, links, flow: Flow::new(program) }
    }

    /// The same circuit with the same multipliers, within other depths. `start` is legal in those.
    pub fn within(&self, samplings: SamplingRange, start: &Levels) -> Self {
        let mut other = Self::new(self.problem, samplings, start, Detail::Full);
        other.multipliers.clone_from(&self.multipliers);
        other.charge_multipliers();
        other
    }

    /// The lower bound under the present multipliers, unless the budget runs out.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<u64> {
        let per_cell = UNIT as u64 * self.problem.rules.reach() as u64;
        let solved = self.flow.solve(budget);
        solved.then(|| ((self.flow.value() - self.credit()).max(0) as u64).div_ceil(per_cell))
    }

    /// They may leave wide nets too little room, and loose ports off their phase.
    pub fn levels(&self) -> Levels {
        self.points.iter().map(|&point| self.flow.level(point)).collect()
    }

    /// Moves each multiplier toward where its net is just full. False if none moved.
    pub fn adjust_multipliers(&mut self) -> bool {
        let level = |node| self.flow.level(self.points[node]);
        let mut changed = false;
        for multiplier in &mut self.multipliers {
            let driver = level(self.problem.nets[multiplier.net].driver);
            changed |= multiplier.adjust(
                self.problem.loads(multiplier.net).iter().map(|&load| level(load) - driver),
            );
        }
        self.charge_multipliers();
        changed
    }

    /// Makes room dearer than it is, so that the levels give wide nets more than the least.
    /// Crowded trees need cells that this relaxation does not count.
    pub fn favor_room(&mut self, strength: u32) {
        for multiplier in &mut self.multipliers {
            multiplier.raise_to(strength, self.problem.loads(multiplier.net).len());
        }
        self.charge_multipliers();
    }

    fn charge_multipliers(&mut self) {
        for link in &self.links {
            if let Charge::Multiplier(multiplier) = link.charge {
                for (arc, gap) in
                    link.arcs.clone().skip(1).zip(self.multipliers[multiplier].gaps.clone())
                {
                    self.flow.set_price(arc, self.multipliers[multiplier].price_below(gap));
                }
            }
        }
    }

    pub(super) fn credit(&self) -> i64 {
        self.multipliers.iter().map(Multiplier::credit).sum()
    }

    /// What one more level of `link` costs at the optimum. At each free point these cancel.
    pub(super) fn slope(&self, link: &Link) -> i64 {
        let carried = |arc| i64::from(self.flow.carried(arc));
        match link.charge {
            Charge::Chain { free: true } => carried(link.arcs.start + 1) - carried(link.arcs.start),
            Charge::Chain { free: false } => i64::from(UNIT) - carried(link.arcs.start),
            Charge::Nothing | Charge::Multiplier(_) => -link.arcs.clone().map(carried).sum::<i64>(),
        }
    }
}

struct Builder<'a> {
    problem: &'a Problem<'a>,
    start: &'a Levels,
    detail: Detail,
    program: Program,
    points: Points,
    multipliers: Vec<Multiplier>,
    links: Vec<Link>,
}

impl Builder<'_> {
    fn add_net(&mut self, net: NetId) {
        let (problem, start) = (self.problem, self.start);
        let (reach, loads) = (problem.rules.reach(), problem.loads(net));
        let (driver, gap) = (problem.nets[net].driver, problem.least_gap(net));
        match *loads {
            [] => return,
            [load] => {
                return self.link(
                    self.points[driver],
                    self.points[load],
                    1,
                    Charge::Chain { free: reach > 1 },
                );
            }
            _ => {}
        }
        let mut charge = Charge::Nothing;
        if self.detail == Detail::Full && problem.is_wide(net) {
            charge = Charge::Multiplier(self.multipliers.len());
            self.multipliers.push(Multiplier::new(problem, net));
        }
        loads
            .iter()
            .for_each(|&load| self.link(self.points[driver], self.points[load], gap, charge));

        let (mut bottom, mut bottom_level) = (self.points[driver], start[driver]);
        if reach > 1 && gap == 2 {
            // Where the driver would be if it used its whole reach to feed the first splitter.
            bottom_level =
                loads.iter().fold(bottom_level, |low, &load| low.min(start[load] - 1 - reach));
            bottom = self.program.add_point(bottom_level);
            self.link(bottom, self.points[driver], 0, Charge::Nothing);
            loads
                .iter()
                .for_each(|&load| self.link(bottom, self.points[load], reach + 1, Charge::Nothing));
        }
        let splitters = problem.rules.least_splitters(problem.nets[net].capacity, loads.len());
        let least_span = (splitters as i32 + 1).saturating_mul(reach).min(ANYWHERE);
        let top_level =
            loads.iter().fold(bottom_level + least_span, |high, &load| high.max(start[load]));
        let top = self.program.add_point(top_level);
        loads.iter().for_each(|&load| self.link(self.points[load], top, 0, Charge::Nothing));
        self.link(bottom, top, least_span, Charge::Chain { free: false });
    }

    fn link(&mut self, low: Point, high: Point, gap: i32, charge: Charge) {
        let (program, reach) = (&mut self.program, self.problem.rules.reach());
        let first = program.arcs.len();
        program.require(low, high, gap);
        match charge {
            Charge::Nothing => {}
            Charge::Chain { free: true } => program.charge_excess(low, high, reach, UNIT),
            Charge::Chain { free: false } => {
                program.charge_span(low, high, UNIT);
                program.constant -= i64::from(UNIT) * i64::from(reach);
            }
            Charge::Multiplier(multiplier) => {
                self.multipliers[multiplier]
                    .gaps
                    .clone()
                    .for_each(|gap| program.charge_shortfall(low, high, gap, 0));
            }
        }
        if self.detail == Detail::Full {
            self.links.push(Link { low, high, gap, charge, arcs: first..program.arcs.len() });
        }
    }

    /// The shallowest trees give the exact distance that a wide net's driver keeps from the outputs.
    fn add_heights(&mut self) {
        let problem = self.problem;
        if problem.has_pinned_nodes() {
            return;
        }
        let sampling = self.start[problem.sampling()];
        let latest = latest(problem, sampling);
        for net in problem.graph.nets().filter(|&net| problem.is_wide(net)) {
            let driver = problem.nets[net].driver;
            let is_fed = !problem.inputs(driver).is_empty() || problem.twin_of(driver).is_some();
            if latest[driver] < ANYWHERE && is_fed {
                let height = sampling - latest[driver];
                self.program.require(self.points[driver], self.points[problem.sampling()], height);
            }
        }
    }
}
