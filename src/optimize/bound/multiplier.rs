//! The Lagrange multiplier on the room under a wide net.
//!
//! A tree exists only if Kraft's inequality holds: a load `d` levels above the driver takes
//! `fanout^-(d-1)` of one driver output. That is no limit on a difference of levels, so it moves
//! into the objective: each load pays a price for the room it takes, and the net is credited that
//! price for all its room. Legal levels never pay more than the credit, so any price gives a bound.

use std::ops::RangeInclusive;

use super::UNIT;
use crate::circuit::NetId;
use crate::optimize::problem::Problem;

/// Keeps flows within 32 bits.
const MOST: f64 = (1 << 26) as f64;

#[derive(Clone)]
pub struct Multiplier {
    pub net: NetId,
    /// Where the charge on one load bends. It is nothing from the last gap on.
    pub gaps: RangeInclusive<i32>,
    fanout: f64,
    capacity: u32,
    /// For the whole of one driver output.
    price: f64,
    /// The factor by which the price changes next, and whether it last rose.
    step: f64,
    rose: bool,
}

impl Multiplier {
    pub fn new(problem: &Problem, net: NetId) -> Self {
        let fanout = problem.rules.fanout;
        // Beyond this gap, all the loads together take little room.
        let last = (problem.loads(net).len() as u32).ilog(fanout) as i32 + 4;
        let (gaps, capacity) = (problem.least_gap(net) + 1..=last, problem.nets[net].capacity);
        Self { net, gaps, fanout: f64::from(fanout), capacity, price: 0.0, step: 2.0, rose: true }
    }

    /// Makes the price at least `levels` levels of chain for each of `loads`.
    pub fn raise_to(&mut self, levels: u32, loads: usize) {
        self.price = self.price.max(f64::from(UNIT) * f64::from(levels) * loads as f64).min(MOST);
    }

    pub fn credit(&self) -> i64 {
        self.price.ceil() as i64 * i64::from(self.capacity)
    }

    /// What a load pays for each level that it is short of `gap`; summed over `gaps`, its charge.
    pub fn price_below(&self, gap: i32) -> i32 {
        (self.price * (self.share(gap - 1) - 2.0 * self.share(gap) + self.share(gap + 1))) as i32
    }

    pub fn of_load_at(&self, gap: i32) -> i64 {
        let part = |bend: i32| i64::from(self.price_below(bend)) * i64::from((bend - gap).max(0));
        self.gaps.clone().map(part).sum()
    }

    /// Raises the price if loads at `gaps` overfill the net, and lowers it if they leave room.
    /// Steps grow while they point one way and shrink when they turn. False if nothing changed.
    pub fn adjust(&mut self, gaps: impl ExactSizeIterator<Item = i32>) -> bool {
        let loads = gaps.len() as f64;
        let fill = gaps.map(|gap| self.share(gap)).sum::<f64>() / f64::from(self.capacity);
        let rises = fill > 1.0;
        if fill == 1.0 || (!rises && self.price == 0.0) {
            return false;
        }
        if self.price == 0.0 {
            self.price = f64::from(UNIT) * loads * 0.5;
        } else {
            let grown = (1.0 + (self.step - 1.0) * 1.2).min(3.0);
            self.step = if rises == self.rose { grown } else { self.step.sqrt() };
            self.price = if rises { self.price * self.step } else { self.price / self.step };
        }
        self.price = if self.price < 8.0 { 0.0 } else { self.price.min(MOST) };
        self.rose = rises;
        true
    }

    /// The share of a driver output that a load is charged for.
    fn share(&self, gap: i32) -> f64 {
        // Plain division rounds alike on every machine; `powi` need not.
        if gap < *self.gaps.end() {
            (1..gap).fold(1.0, |share, _| share / self.fanout)
        } else {
            0.0
        }
    }
}
