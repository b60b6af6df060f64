//! A relaxation of the whole problem that a flow solves, with fractions of buffers allowed.
//!
//! A net costs at least its fewest splitters, at least the chain from its driver to its highest
//! load, and at least the chain from its first splitter, which lies under its lowest load, to its
//! highest. One span, from a *bottom* point to a *top* point, says all three.

use std::ops::Range;

use super::UNIT;
use super::rent::Rent;
use crate::circuit::NetId;
use crate::optimize::circuit::{Circuit, Levels};
use crate::optimize::control::Budget;
use crate::optimize::levels::{ANYWHERE, Depths, Flow, Point, Points, Program, latest};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Smaller and faster, for a single solution.
    Plain,
    /// With rents to adjust, and with the links that the staircase bound needs.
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
    Rent(usize),
}

pub struct Relaxation<'a> {
    pub(super) circuit: &'a Circuit<'a>,
    pub(super) points: Points,
    pub(super) rents: Vec<Rent>,
    pub(super) links: Vec<Link>,
    flow: Flow,
}

impl<'a> Relaxation<'a> {
    /// `start` is legal and within `depths`.
    pub fn new(circuit: &'a Circuit<'a>, depths: Depths, start: &Levels, detail: Detail) -> Self {
        let (program, points) = Program::of_nodes(circuit, depths, start);
        let mut builder = Builder {
            circuit,
            start,
            detail,
            program,
            points,
            rents: Vec::new(),
            links: Vec::new(),
        };
        circuit.graph.nets().for_each(|net| builder.add_net(net));
        builder.add_heights();
        let Builder { program, points, rents, links, .. } = builder;
        Self { circuit, points, rents, links, flow: Flow::new(program) }
    }

    /// The same circuit with the same rents, within other depths. `start` is legal in those.
    pub fn within(&self, depths: Depths, start: &Levels) -> Self {
        let mut other = Self::new(self.circuit, depths, start, Detail::Full);
        other.rents.clone_from(&self.rents);
        other.charge_rents();
        other
    }

    /// The lower bound under the present rents, unless the budget runs out.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<u64> {
        let per_cell = UNIT as u64 * self.circuit.rules.reach() as u64;
        let solved = self.flow.solve(budget);
        solved.then(|| ((self.flow.value() - self.credit()).max(0) as u64).div_ceil(per_cell))
    }

    /// They may leave wide nets too little room, and loose ports off their phase.
    pub fn levels(&self) -> Levels {
        self.points.iter().map(|&point| self.flow.level(point)).collect()
    }

    /// Moves each rent toward the price at which its net is just full. False if none moved.
    pub fn adjust_rents(&mut self) -> bool {
        let level = |node| self.flow.level(self.points[node]);
        let mut changed = false;
        for rent in &mut self.rents {
            let driver = level(self.circuit.nets[rent.net].driver);
            changed |=
                rent.adjust(self.circuit.loads(rent.net).iter().map(|&load| level(load) - driver));
        }
        self.charge_rents();
        changed
    }

    /// Makes room dearer than it is, so that the levels give wide nets more than the least.
    /// Crowded trees need cells that this relaxation does not count.
    pub fn favor_room(&mut self, strength: u32) {
        for rent in &mut self.rents {
            rent.raise_to(strength, self.circuit.loads(rent.net).len());
        }
        self.charge_rents();
    }

    fn charge_rents(&mut self) {
        for link in &self.links {
            if let Charge::Rent(rent) = link.charge {
                for (arc, gap) in link.arcs.clone().skip(1).zip(self.rents[rent].gaps.clone()) {
                    self.flow.set_price(arc, self.rents[rent].price_below(gap));
                }
            }
        }
    }

    pub(super) fn credit(&self) -> i64 {
        self.rents.iter().map(Rent::credit).sum()
    }

    /// What one more level of `link` costs at the optimum. At each free point these cancel.
    pub(super) fn slope(&self, link: &Link) -> i64 {
        let carried = |arc| i64::from(self.flow.carried(arc));
        match link.charge {
            Charge::Chain { free: true } => carried(link.arcs.start + 1) - carried(link.arcs.start),
            Charge::Chain { free: false } => i64::from(UNIT) - carried(link.arcs.start),
            Charge::Nothing | Charge::Rent(_) => -link.arcs.clone().map(carried).sum::<i64>(),
        }
    }
}

struct Builder<'a> {
    circuit: &'a Circuit<'a>,
    start: &'a Levels,
    detail: Detail,
    program: Program,
    points: Points,
    rents: Vec<Rent>,
    links: Vec<Link>,
}

impl Builder<'_> {
    fn add_net(&mut self, net: NetId) {
        let (circuit, start) = (self.circuit, self.start);
        let (reach, loads) = (circuit.rules.reach(), circuit.loads(net));
        let (driver, gap) = (circuit.nets[net].driver, circuit.least_gap(net));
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
        if self.detail == Detail::Full && circuit.is_wide(net) {
            charge = Charge::Rent(self.rents.len());
            self.rents.push(Rent::new(circuit, net));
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
        let splitters = circuit.rules.least_splitters(circuit.nets[net].capacity, loads.len());
        let least_span = (splitters as i32 + 1).saturating_mul(reach).min(ANYWHERE);
        let top_level =
            loads.iter().fold(bottom_level + least_span, |high, &load| high.max(start[load]));
        let top = self.program.add_point(top_level);
        loads.iter().for_each(|&load| self.link(self.points[load], top, 0, Charge::Nothing));
        self.link(bottom, top, least_span, Charge::Chain { free: false });
    }

    fn link(&mut self, low: Point, high: Point, gap: i32, charge: Charge) {
        let (program, reach) = (&mut self.program, self.circuit.rules.reach());
        let first = program.arcs.len();
        program.require(low, high, gap);
        match charge {
            Charge::Nothing => {}
            Charge::Chain { free: true } => program.charge_excess(low, high, reach, UNIT),
            Charge::Chain { free: false } => {
                program.charge_span(low, high, UNIT);
                program.constant -= i64::from(UNIT) * i64::from(reach);
            }
            Charge::Rent(rent) => {
                self.rents[rent]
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
        let circuit = self.circuit;
        if circuit.has_pins() {
            return;
        }
        let sampling = self.start[circuit.sampling()];
        let latest = latest(circuit, sampling);
        for net in circuit.graph.nets().filter(|&net| circuit.is_wide(net)) {
            let driver = circuit.nets[net].driver;
            if latest[driver] < ANYWHERE && !circuit.inputs(driver).is_empty() {
                let height = sampling - latest[driver];
                self.program.require(self.points[driver], self.points[circuit.sampling()], height);
            }
        }
    }
}
