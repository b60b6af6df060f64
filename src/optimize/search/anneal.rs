//! Simulated annealing of the levels on the true cost of the trees.
//!
//! One node can seldom move alone at no cost. So a move grows: while it is too dear, it takes in
//! the far end of a net that it has broken or made dearer, up to a random, heavy-tailed size.

use super::layout::Layout;
use crate::circuit::NetId;
use crate::optimize::circuit::{Circuit, Levels, NodeId};
use crate::optimize::control::Budget;
use crate::optimize::dice::Dice;

const LARGEST_MOVE: usize = 100;
/// A move this many cells too dear seldom recovers.
const HOPELESS: i64 = 4;
const STAGES: u64 = 32;
const COOLING: f64 = 0.8;

pub struct Annealer<'a> {
    circuit: &'a Circuit<'a>,
    layout: Layout<'a>,
    dice: Dice,
}

impl<'a> Annealer<'a> {
    /// `levels` are legal. The depth stays as it is.
    pub fn new(circuit: &'a Circuit<'a>, levels: Levels, seed: u64) -> Self {
        Self { circuit, layout: Layout::new(circuit, levels), dice: Dice::new(seed) }
    }

    pub fn into_levels(self) -> Levels {
        self.layout.levels
    }

    /// Tries moves that start at `seeds` until the budget is spent. The odds of accepting one more
    /// cell fall from `heat` to nothing on the way.
    pub fn run(&mut self, seeds: impl Iterator<Item = NodeId>, heat: f64, budget: &mut Budget) {
        let seeds: Vec<NodeId> = seeds.filter(|&node| self.layout.is_mobile(node)).collect();
        let mut turns = seeds.iter().cycle();
        let mut odds = heat;
        for stage in 1..=STAGES {
            let uphill = if stage == STAGES { 0 } else { (odds * f64::from(u32::MAX)) as u32 };
            while budget.spent() < budget.allowed() * stage / STAGES {
                let Some(&seed) = turns.next() else { return };
                self.try_random_move(seed, uphill);
                if !budget.spend(std::mem::take(&mut self.layout.steps)) {
                    return;
                }
            }
            odds *= COOLING;
        }
    }

    /// Takes back the moves that gained nothing, as far as simple moves toward `home` can.
    pub fn return_toward(&mut self, home: &Levels, budget: &mut Budget) {
        let away = |&node: &NodeId| self.layout.levels[node] != home[node];
        let mut strays: Vec<NodeId> = self.circuit.nodes().filter(away).collect();
        for _ in 0..8 {
            for &node in &strays {
                let shift = home[node] - self.layout.levels[node];
                if shift != 0 && self.try_move(node, shift, 0, LARGEST_MOVE) {
                    let distance = |node: NodeId, level: i32| (level - home[node]).abs();
                    let moved = self.layout.moved.iter();
                    let gained: i32 = moved
                        .map(|&(node, from)| {
                            distance(node, from) - distance(node, self.layout.levels[node])
                        })
                        .sum();
                    if gained <= 0 {
                        self.layout.undo_move();
                    }
                }
                if !budget.spend(std::mem::take(&mut self.layout.steps)) || budget.exhausted() {
                    return;
                }
            }
            strays.retain(|&node| self.layout.levels[node] != home[node]);
            strays.reverse();
        }
    }

    fn try_random_move(&mut self, seed: NodeId, uphill: u32) {
        let dice = &mut self.dice;
        let distance = if dice.one_in(4) { 1 } else { dice.between(1, self.circuit.rules.reach()) };
        let shift = if dice.one_in(2) { distance } else { -distance };
        let mut tolerated = 0;
        while dice.bits() < uphill {
            tolerated += 1;
        }
        let size_limit = (4096 / (1 + dice.below(4096))).min(LARGEST_MOVE);
        self.try_move(seed, shift, tolerated, size_limit);
    }

    /// Makes the move if it can be grown into a legal one that costs at most `tolerated`.
    fn try_move(&mut self, seed: NodeId, shift: i32, tolerated: i64, size_limit: usize) -> bool {
        self.layout.begin_move();
        let made = self.layout.shift(seed, shift) && self.grow(shift, tolerated, size_limit);
        if !made {
            self.layout.undo_move();
        }
        made
    }

    fn grow(&mut self, shift: i32, tolerated: i64, size_limit: usize) -> bool {
        loop {
            let layout = &mut self.layout;
            let broken = layout.broken_net();
            if broken.is_none() && layout.change <= tolerated {
                return true;
            }
            if layout.moved.len() >= size_limit || layout.change > tolerated + HOPELESS {
                return false;
            }
            if let Some(net) = broken {
                if !self.mend(net, shift.abs()) {
                    return false;
                }
            } else if layout.dearer.is_empty() {
                return false;
            } else {
                let net = layout.dearer.swap_remove(self.dice.below(layout.dearer.len()));
                if layout.is_dearer(net) {
                    self.cheapen(net, shift);
                }
            }
        }
    }

    /// Makes room in a broken net, by lowering its driver or raising a low load.
    fn mend(&mut self, net: NetId, distance: i32) -> bool {
        let (circuit, layout) = (self.circuit, &mut self.layout);
        let driver = circuit.nets[net].driver;
        if circuit.is_wide(net) {
            return (self.dice.one_in(2) && layout.shift(driver, -distance))
                || self
                    .trailing_load(net, 1, true)
                    .is_some_and(|load| self.layout.shift(load, distance));
        }
        let lowest = circuit.loads(net).iter().map(|&load| (layout.levels[load], load)).min();
        lowest.is_some_and(|(level, load)| {
            let short = layout.levels[driver] + circuit.least_gap(net) - level;
            if layout.has_moved(driver) {
                layout.shift(load, short)
            } else {
                layout.shift(driver, -short)
            }
        })
    }

    /// Has the part of a dearer net that stayed behind follow the move.
    fn cheapen(&mut self, net: NetId, shift: i32) {
        let (driver, loads) = (self.circuit.nets[net].driver, self.circuit.loads(net));
        if self.layout.has_moved(driver) {
            if let Some(load) = self.trailing_load(net, shift.signum(), false) {
                self.layout.shift(load, shift);
            }
        } else if !self.layout.shift(driver, shift) && self.circuit.is_wide(net) {
            // The driver is stuck, but another load may trade places.
            let load = loads[self.dice.below(loads.len())];
            self.layout.shift(load, if self.dice.one_in(2) { shift } else { -shift });
        }
    }

    /// The unmoved load that is hindmost in `direction`, ties broken at random. For `making_room`,
    /// only loads that can rise count, and those of the next level have a chance too.
    fn trailing_load(&mut self, net: NetId, direction: i32, making_room: bool) -> Option<NodeId> {
        let (loads, layout) = (self.circuit.loads(net), &mut self.layout);
        layout.steps += loads.len() / 4;
        let mut noise = self.dice.bits();
        let free =
            |&load: &NodeId| !layout.has_moved(load) && (!making_room || layout.can_rise(load));
        loads.iter().copied().filter(free).min_by_key(|&load| {
            noise = noise.wrapping_mul(0x9E37_79B9).wrapping_add(1);
            (i64::from(layout.levels[load] * direction) << 8)
                + i64::from(noise >> (24 - u32::from(making_room)))
        })
    }
}
