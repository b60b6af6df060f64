//! A relaxation of the whole problem, which gives both a lower bound and levels to start from.
//!
//! A net costs at least its fewest splitters, at least the chain from its driver to its highest
//! load, and at least the chain from its first splitter, which lies under its lowest load, to its
//! highest. All three are limits on differences of levels, so a flow minimizes their sum.
//!
//! That a wide net leaves room for its tree is Kraft's inequality: a load `d` levels above the
//! driver takes `fanout^-(d-1)` of one driver output. It is not a difference, so each wide net
//! charges its loads a rent for the room they take and is credited the rent of all the room it has.
//! Legal levels never pay more than the credit, so any rents give a valid bound.

use super::circuit::{Circuit, Levels};
use super::control::Budget;
use super::levels::{ANYWHERE, Depths, Flow, Point, Points, Program, latest};
use crate::netlist::NetId;

/// The price of one level of chain. Rents are whole numbers on this scale.
const UNIT: i32 = 256;

#[derive(Clone)]
pub struct Relaxation<'a> {
    circuit: &'a Circuit<'a>,
    points: Points,
    flow: Flow,
    rents: Vec<Rent>,
}

#[derive(Clone)]
struct Rent {
    net: NetId,
    /// For the whole of one driver output.
    price: f64,
    /// The factor by which the price changes next, and whether it last rose.
    step: f64,
    rose: bool,
    /// The arcs follow each other: for each load, one for each of `gaps`.
    first_arc: usize,
    gaps: std::ops::RangeInclusive<i32>,
}

impl<'a> Relaxation<'a> {
    /// `start` is legal and within `depths`.
    pub fn new(circuit: &'a Circuit<'a>, depths: Depths, start: &Levels) -> Self {
        let (mut program, points) = Program::of_nodes(circuit, depths, start);
        let mut rents = Vec::new();
        let sampling = start[circuit.sampling()];
        let latest = latest(circuit, sampling);
        let has_pins = circuit.graph.cells().any(|cell| circuit.graph.pinned(cell).is_some());
        for net in circuit.graph.nets() {
            add_net(&mut program, circuit, &points, start, net);
            if circuit.is_wide(net) {
                rents.push(add_rent(&mut program, circuit, &points, net));
                // The shallowest trees give the exact distance that a driver keeps from the outputs.
                let driver = circuit.nets[net].driver;
                if !has_pins && latest[driver] < ANYWHERE && !circuit.inputs(driver).is_empty() {
                    let height = sampling - latest[driver];
                    program.require(points[driver], points[circuit.sampling()], height);
                }
            }
        }
        Self { circuit, points, flow: Flow::new(program), rents }
    }

    /// The lower bound under the present rents, unless the budget runs out.
    pub fn solve(&mut self, budget: &mut Budget) -> Option<u64> {
        if !self.flow.solve(budget) {
            return None;
        }
        let capacity = |rent: &Rent| i64::from(self.circuit.nets[rent.net].capacity);
        let credit: i64 =
            self.rents.iter().map(|rent| rent.price.ceil() as i64 * capacity(rent)).sum();
        let per_cell = UNIT as u64 * self.circuit.rules.reach as u64;
        Some(((self.flow.value() - credit).max(0) as u64).div_ceil(per_cell))
    }

    /// They may leave wide nets too little room, and loose ports off their phase.
    pub fn levels(&self) -> Levels {
        self.points.iter().map(|&point| self.flow.level(point)).collect()
    }

    /// Raises the rent of overfull nets and lowers that of the rest. False if none changed.
    pub fn adjust_rents(&mut self) -> bool {
        let fanout = f64::from(self.circuit.rules.fanout);
        let mut changed = false;
        for rent in &mut self.rents {
            let (net, loads) = (self.circuit.nets[rent.net], self.circuit.loads(rent.net));
            let driver = self.flow.level(self.points[net.driver]);
            let gaps = loads.iter().map(|&load| self.flow.level(self.points[load]) - driver);
            let charged = gaps.filter(|gap| gap < rent.gaps.end());
            let taken: f64 = charged.map(|gap| share(fanout, gap)).sum();
            if !rent.adjust(taken / f64::from(net.capacity), loads.len()) {
                continue;
            }
            changed = true;
            let count = rent.gaps.clone().count();
            for (at, gap) in rent.gaps.clone().enumerate() {
                let price = (rent.price * bend(fanout, gap, *rent.gaps.end())) as i32;
                for load in 0..loads.len() {
                    self.flow.set_price(rent.first_arc + load * count + at, price);
                }
            }
        }
        changed
    }
}

impl Rent {
    /// Steps grow while they point one way and shrink when they turn.
    fn adjust(&mut self, fill: f64, loads: usize) -> bool {
        let rises = fill > 1.0;
        if fill == 1.0 || (!rises && self.price == 0.0) {
            return false;
        }
        if self.price == 0.0 {
            self.price = f64::from(UNIT) * loads as f64 * 0.5;
        } else {
            self.step =
                if rises == self.rose { 1.0 + (self.step - 1.0) * 1.2 } else { self.step.sqrt() };
            self.step = self.step.min(3.0);
            self.price = if rises { self.price * self.step } else { self.price / self.step };
        }
        self.price = if self.price < 8.0 { 0.0 } else { self.price.min(f64::from(1 << 26)) };
        self.rose = rises;
        true
    }
}

/// The share of a driver output that a load takes `gap` levels up.
fn share(fanout: f64, gap: i32) -> f64 {
    // Plain division rounds alike on every machine; `powi` need not.
    (1..gap).fold(1.0, |share, _| share / fanout)
}

/// By how much the slope of [`share`] changes at `gap`, when it is cut to nothing at `last`.
fn bend(fanout: f64, gap: i32, last: i32) -> f64 {
    let cut = |gap: i32| if gap < last { share(fanout, gap) } else { 0.0 };
    cut(gap - 1) - 2.0 * cut(gap) + cut(gap + 1)
}

fn add_net(program: &mut Program, circuit: &Circuit, points: &Points, start: &Levels, net: NetId) {
    let (reach, loads) = (circuit.rules.reach, circuit.loads(net));
    let (driver, gap) = (circuit.nets[net].driver, circuit.least_gap(net));
    for &load in loads {
        program.require(points[driver], points[load], gap);
    }
    match loads {
        [] => return,
        &[load] if reach > 1 => {
            return program.charge_excess(points[driver], points[load], reach, UNIT);
        }
        &[load] => program.charge_span(points[driver], points[load], UNIT),
        _ => {
            let (mut bottom, mut bottom_level): (Point, i32) = (points[driver], start[driver]);
            if reach > 1 && gap == 2 {
                // Where the driver would be if its first splitter used the whole reach.
                bottom_level =
                    loads.iter().fold(bottom_level, |low, &load| low.min(start[load] - 1 - reach));
                bottom = program.add_point(bottom_level);
                program.require(bottom, points[driver], 0);
                loads.iter().for_each(|&load| program.require(bottom, points[load], reach + 1));
            }
            let splitters = circuit.rules.least_splitters(circuit.nets[net].capacity, loads.len());
            let least_span = (splitters as i32 + 1).saturating_mul(reach).min(ANYWHERE);
            let top_level =
                loads.iter().fold(bottom_level + least_span, |high, &load| high.max(start[load]));
            let top = program.add_point(top_level);
            program.require(bottom, top, least_span);
            loads.iter().for_each(|&load| program.require(points[load], top, 0));
            program.charge_span(bottom, top, UNIT);
        }
    }
    program.constant -= i64::from(UNIT) * i64::from(reach);
}

fn add_rent(program: &mut Program, circuit: &Circuit, points: &Points, net: NetId) -> Rent {
    let loads = circuit.loads(net);
    // Beyond this gap, all the loads together take little room.
    let last = (loads.len() as u32).ilog(circuit.rules.fanout) as i32 + 4i32;
    let gaps = circuit.least_gap(net) + 1..=last;
    let first_arc = program.arcs.len();
    for &load in loads {
        for gap in gaps.clone() {
            program.charge_shortfall(points[circuit.nets[net].driver], points[load], gap, 0);
        }
    }
    Rent { net, price: 0.0, step: 2.0, rose: true, first_arc, gaps }
}
