//! Simulated annealing of the levels on the true cost of the trees.
//!
//! One node can seldom move alone at no cost. So a move grows: while it is too dear, it takes in
//! the far end of a net that it has broken or made dearer, up to a random, heavy-tailed size.

use super::assignment::Assignment;
use super::parameters::*;
use crate::circuit::NetId;
use crate::optimize::control::Budget;
use crate::optimize::dice::Dice;
use crate::optimize::problem::{Levels, NodeId, Problem};

pub struct Annealer<'a> {
    problem: &'a Problem<'a>,
    assignment: Assignment<'a>,
    dice: Dice,
}

impl<'a> Annealer<'a> {
    /// `levels` are legal. The depth stays as it is.
    pub fn new(problem: &'a Problem<'a>, levels: Levels, seed: u64) -> Self {
        Self { problem, assignment: Assignment::new(problem, levels), dice: Dice::new(seed) }
    }

    pub fn into_levels(self) -> Levels {
        self.assignment.levels
    }

    /// Tries moves that start at `seeds` until the budget is spent. The odds of accepting one more
    /// cell start at `uphill_odds`, which is `exp(-1 / temperature)`, and fall to nothing.
    pub fn run(
        &mut self,
        seeds: impl Iterator<Item = NodeId>,
        uphill_odds: f64,
        budget: &mut Budget,
    ) {
        let seeds: Vec<NodeId> = seeds.filter(|&node| self.assignment.is_mobile(node)).collect();
        let mut turns = seeds.iter().cycle();
        let mut odds = uphill_odds;
        for stage in 1..=STAGES {
            let uphill = if stage == STAGES { 0 } else { (odds * f64::from(u32::MAX)) as u32 };
            while budget.spent() < budget.allowed() * stage / STAGES {
                let Some(&seed) = turns.next() else { return };
                self.try_random_move(seed, uphill);
                if !budget.spend(std::mem::take(&mut self.assignment.steps)) {
                    return;
                }
            }
            odds *= COOLING;
        }
    }

    /// Takes back the moves that gained nothing, as far as simple moves toward `home` can.
    pub fn return_toward(&mut self, home: &Levels, budget: &mut Budget) {
        let away = |&node: &NodeId| self.assignment.levels[node] != home[node];
        let mut strays: Vec<NodeId> = self.problem.nodes().filter(away).collect();
        for _ in 0..RETURN_PASSES {
            for &node in &strays {
                let shift = home[node] - self.assignment.levels[node];
                if shift != 0 && self.try_move(node, shift, 0, LARGEST_MOVE) {
                    let distance = |node: NodeId, level: i32| (level - home[node]).abs();
                    let moved = self.assignment.moved.iter();
                    let gained: i32 = moved
                        .map(|&(node, from)| {
                            distance(node, from) - distance(node, self.assignment.levels[node])
                        })
                        .sum();
                    if gained <= 0 {
                        self.assignment.undo_move();
                    }
                }
                if !budget.spend(std::mem::take(&mut self.assignment.steps)) || budget.exhausted() {
                    return;
                }
            }
            strays.retain(|&node| self.assignment.levels[node] != home[node]);
            strays.reverse();
        }
    }

    fn try_random_move(&mut self, seed: NodeId, uphill: u32) {
        let dice = &mut self.dice;
        let distance = if dice.one_in(SINGLE_LEVEL_ONE_IN) {
            1
        } else {
            dice.between(1, self.problem.rules.reach())
        };
        let shift = if dice.one_in(2) { distance } else { -distance };
        let mut tolerated = 0;
        while dice.bits() < uphill {
            tolerated += 1;
        }
        let size_limit = (SIZE_DRAWS / (1 + dice.below(SIZE_DRAWS))).min(LARGEST_MOVE);
        self.try_move(seed, shift, tolerated, size_limit);
    }

    /// Makes the move if it can be grown into a legal one that costs at most `tolerated`.
    fn try_move(&mut self, seed: NodeId, shift: i32, tolerated: i64, size_limit: usize) -> bool {
        self.assignment.begin_move();
        let made = self.assignment.shift(seed, shift) && self.grow(shift, tolerated, size_limit);
        if !made {
            self.assignment.undo_move();
        }
        made
    }

    fn grow(&mut self, shift: i32, tolerated: i64, size_limit: usize) -> bool {
        loop {
            let assignment = &mut self.assignment;
            let broken = assignment.broken_net();
            if broken.is_none() && assignment.change <= tolerated {
                return true;
            }
            if assignment.moved.len() >= size_limit || assignment.change > tolerated + HOPELESS {
                return false;
            }
            if let Some(net) = broken {
                if !self.mend(net, shift.abs()) {
                    return false;
                }
            } else if assignment.dearer.is_empty() {
                return false;
            } else {
                let net = assignment.dearer.swap_remove(self.dice.below(assignment.dearer.len()));
                if assignment.is_dearer(net) {
                    self.cheapen(net, shift);
                }
            }
        }
    }

    /// Makes room in a broken net, by lowering its driver or raising a low load.
    fn mend(&mut self, net: NetId, distance: i32) -> bool {
        let (problem, assignment) = (self.problem, &mut self.assignment);
        let driver = problem.nets[net].driver;
        if problem.is_wide(net) {
            return (self.dice.one_in(2) && assignment.shift(driver, -distance))
                || self
                    .trailing_load(net, 1, true)
                    .is_some_and(|load| self.assignment.shift(load, distance));
        }
        let lowest = problem.loads(net).iter().map(|&load| (assignment.levels[load], load)).min();
        lowest.is_some_and(|(level, load)| {
            let short = assignment.levels[driver] + problem.least_gap(net) - level;
            if assignment.has_moved(driver) {
                assignment.shift(load, short)
            } else {
                assignment.shift(driver, -short)
            }
        })
    }

    /// Has the part of a dearer net that stayed behind follow the move.
    fn cheapen(&mut self, net: NetId, shift: i32) {
        let (driver, loads) = (self.problem.nets[net].driver, self.problem.loads(net));
        if self.assignment.has_moved(driver) {
            if let Some(load) = self.trailing_load(net, shift.signum(), false) {
                self.assignment.shift(load, shift);
            }
        } else if !self.assignment.shift(driver, shift) && self.problem.is_wide(net) {
            // The driver is stuck, but another load may trade places.
            let load = loads[self.dice.below(loads.len())];
            self.assignment.shift(load, if self.dice.one_in(2) { shift } else { -shift });
        }
    }

    /// The unmoved load that is hindmost in `direction`, ties broken at random. For `making_room`,
    /// only loads that can rise count, and those of the next level have a chance too.
    fn trailing_load(&mut self, net: NetId, direction: i32, making_room: bool) -> Option<NodeId> {
        let (loads, assignment) = (self.problem.loads(net), &mut self.assignment);
        assignment.steps += loads.len() / 4;
        let mut noise = self.dice.bits();
        let free = |&load: &NodeId| {
            !assignment.has_moved(load) && (!making_room || assignment.can_rise(load))
        };
        loads.iter().copied().filter(free).min_by_key(|&load| {
            noise = noise.wrapping_mul(0x9E37_79B9).wrapping_add(1);
            (i64::from(assignment.levels[load] * direction) << 8)
                + i64::from(noise >> (24 - u32::from(making_room)))
        })
    }
}
