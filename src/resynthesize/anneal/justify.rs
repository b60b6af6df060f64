//! Finds values for a few majority gates that meet given demands, or shows that there are none.
//!
//! The annealer asks this before it keeps any rewrite, each time of other gates, and most answers
//! take a handful of steps. Writing the gates out as clauses for a general solver would cost far
//! more than that. So this works on the gates themselves: it decides only operands of
//! gates whose values are not yet accounted for, and learns a clause from each conflict. No
//! result rests on it: the prover has the last word.

use crate::resynthesize::logic::Signal;

const NONE: u32 = u32::MAX;
/// Values are so chosen that the sum of three counts both the true and the false ones.
const TRUE: u8 = 1;
const FALSE: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Possible,
    Impossible,
    Unknown,
}

#[derive(Clone, Copy)]
enum Reason {
    Decision,
    /// The two false signals that complete a clause of a gate.
    Gate(Signal, Signal),
    Learnt(u32),
}

#[derive(Clone, Copy)]
struct Variable {
    /// The first of the pins that it is on.
    pin: u32,
    level: u32,
    reason: Reason,
    activity: f32,
    is_seen: bool,
}

struct Gate {
    /// The output, and then the operands.
    pins: [Signal; 4],
    /// For each pin, the next that has the same variable.
    next: [u32; 4],
}

/// A signal here is a variable of the solver, and variable 0 is false.
#[derive(Default)]
pub struct Solver {
    variables: Vec<Variable>,
    /// For each signal.
    values: Vec<u8>,
    watches: Vec<Vec<u32>>,
    gates: Vec<Gate>,
    /// Where each learnt clause starts and ends in `literals`.
    clauses: Vec<(u32, u32)>,
    literals: Vec<Signal>,
    trail: Vec<Signal>,
    propagated: usize,
    /// Gates whose outputs have values, and that were not accounted for when they got them.
    open: Vec<u32>,
    /// The lengths of `trail` and `open` before each decision.
    decisions: Vec<(usize, usize)>,
    conflict: Vec<Signal>,
    bump: f32,
    is_refuted: bool,
    pub conflicts_left: u32,
    /// Steps taken since it was last read.
    pub work: u64,
}

impl Solver {
    pub fn reset(&mut self, conflicts: u32) {
        for literal in self.literals.drain(..) {
            self.watches[literal.index()].clear();
        }
        self.variables.clear();
        self.values.clear();
        self.gates.clear();
        self.clauses.clear();
        self.trail.clear();
        self.open.clear();
        self.decisions.clear();
        (self.propagated, self.bump, self.is_refuted) = (0, 1.0, false);
        self.conflicts_left = conflicts;
        self.add_variable();
        self.values.copy_from_slice(&[FALSE, TRUE]);
    }

    pub fn add_variable(&mut self) -> Signal {
        // At first, those nearest to the question are preferred.
        let activity = 1.0 / (2 + self.variables.len()) as f32;
        let reason = Reason::Decision;
        self.variables.push(Variable { pin: NONE, level: 0, reason, activity, is_seen: false });
        self.values.extend([0, 0]);
        if self.watches.len() < self.values.len() {
            self.watches.resize(self.values.len(), Vec::new());
        }
        Signal::of(self.variables.len() - 1)
    }

    pub fn add_gate(&mut self, output: Signal, [a, b, c]: [Signal; 3]) {
        self.backtrack(0);
        self.work += 20;
        let (pins, gate) = ([output, a, b, c], self.gates.len() as u32);
        let next = std::array::from_fn(|pin| {
            std::mem::replace(&mut self.variables[pins[pin].node()].pin, 4 * gate + pin as u32)
        });
        self.gates.push(Gate { pins, next });
        let has_constant_pair = [a, b, c].iter().filter(|it| it.is_constant()).count() > 1;
        if !self.trail.is_empty() || has_constant_pair {
            self.is_refuted |= !self.examine(gate, self.values[output.index()] != 0);
        }
    }

    /// After [`Answer::Possible`], any values will do for the variables that have none.
    pub fn value(&self, signal: Signal) -> Option<bool> {
        let value = self.values[signal.index()];
        (value != 0).then_some(value == TRUE)
    }

    /// Whether all of `demands` can be true.
    pub fn solve(&mut self, demands: &[Signal]) -> Answer {
        self.backtrack(0);
        while !self.is_refuted {
            if !self.propagate() {
                if self.decisions.is_empty() {
                    self.is_refuted = true;
                } else if self.conflicts_left == 0 {
                    return Answer::Unknown;
                } else {
                    self.conflicts_left -= 1;
                    self.learn();
                }
                continue;
            }
            let decision = match demands.iter().find(|it| self.values[it.index()] != TRUE) {
                Some(demand) if self.values[demand.index()] == FALSE => break,
                Some(&demand) => Some(demand),
                None => self.choose(),
            };
            let Some(decision) = decision else { return Answer::Possible };
            self.decisions.push((self.trail.len(), self.open.len()));
            self.assign(decision, Reason::Decision);
        }
        Answer::Impossible
    }

    /// The most active operand that would help to account for an open gate.
    fn choose(&mut self) -> Option<Signal> {
        let (mut best, mut most) = (None, -1.0);
        self.work += 10 + 3 * self.open.len() as u64;
        for &gate in &self.open {
            let [output, a, b, c] = self.gates[gate as usize].pins;
            let is_false = self.values[output.index()] == FALSE;
            let wanted = [a, b, c].map(|operand| operand.negated_if(is_false));
            if wanted.iter().map(|it| self.values[it.index()]).sum::<u8>() & 2 != 0 {
                continue;
            }
            for signal in wanted {
                let activity = self.variables[signal.node()].activity;
                if self.values[signal.index()] == 0 && activity > most {
                    (best, most) = (Some(signal), activity);
                }
            }
        }
        best
    }

    fn assign(&mut self, signal: Signal, reason: Reason) {
        (self.values[signal.index()], self.values[(!signal).index()]) = (TRUE, FALSE);
        let variable = &mut self.variables[signal.node()];
        (variable.level, variable.reason) = (self.decisions.len() as u32, reason);
        self.trail.push(signal);
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&(trail, open)) = self.decisions.get(level) else { return };
        for signal in self.trail.drain(trail..) {
            (self.values[signal.index()], self.values[(!signal).index()]) = (0, 0);
        }
        self.open.truncate(open);
        self.decisions.truncate(level);
        self.propagated = trail;
    }

    /// False on a conflict, whose clause is then in `conflict`.
    fn propagate(&mut self) -> bool {
        while let Some(&signal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let mut pin = self.variables[signal.node()].pin;
            while pin != NONE {
                if !self.examine(pin / 4, pin.is_multiple_of(4)) {
                    return false;
                }
                pin = self.gates[pin as usize / 4].next[pin as usize % 4];
            }
            if !self.watches[(!signal).index()].is_empty() && !self.visit_clauses(!signal) {
                return false;
            }
        }
        true
    }

    #[inline]
    fn examine(&mut self, gate: u32, output_is_new: bool) -> bool {
        self.work += 9;
        let [output, a, b, c] = self.gates[gate as usize].pins;
        let sum = self.values[a.index()] + self.values[b.index()] + self.values[c.index()];
        let (trues, falses, value) = (sum % FALSE, sum / FALSE, self.values[output.index()]);
        if trues >= 2 || falses >= 2 {
            let (result, agreed) = if trues >= 2 { (output, TRUE) } else { (!output, FALSE) };
            if value == agreed {
                return true;
            }
            let agrees = |operand: Signal| self.values[operand.index()] == agreed;
            let pair = if !agrees(a) {
                [b, c]
            } else if agrees(b) {
                [a, b]
            } else {
                [a, c]
            };
            let [x, y] = pair.map(|operand| operand.negated_if(agreed == TRUE));
            return self.imply(result, x, y);
        }
        if value == 0 {
            return true;
        }
        if (if value == TRUE { falses } else { trues }) == 0 {
            if output_is_new {
                self.open.push(gate);
            }
            return true;
        }
        // One operand dissents, so both others must agree with the output.
        let [output, a, b, c] = [output, a, b, c].map(|it| it.negated_if(value == FALSE));
        let is_false = |operand: Signal| self.values[operand.index()] == FALSE;
        let [dissent, x, y] = if is_false(a) {
            [a, b, c]
        } else if is_false(b) {
            [b, a, c]
        } else {
            [c, a, b]
        };
        self.imply(x, !output, dissent) && self.imply(y, !output, dissent)
    }

    #[inline]
    fn imply(&mut self, signal: Signal, x: Signal, y: Signal) -> bool {
        match self.values[signal.index()] {
            0 => self.assign(signal, Reason::Gate(x, y)),
            TRUE => {}
            _ => {
                self.conflict.clear();
                self.conflict.extend([signal, x, y]);
                return false;
            }
        }
        true
    }

    /// The first two literals of a clause are the watched ones.
    fn visit_clauses(&mut self, falsified: Signal) -> bool {
        let mut at = 0;
        while let Some(&clause) = self.watches[falsified.index()].get(at) {
            self.work += 10;
            let (start, end) = self.clauses[clause as usize];
            let literals = &mut self.literals[start as usize..end as usize];
            if literals[0] == falsified {
                literals.swap(0, 1);
            }
            let other = literals[0];
            at += 1;
            if self.values[other.index()] == TRUE {
                continue;
            }
            if let Some(free) = literals[2..].iter().position(|it| self.values[it.index()] != FALSE)
            {
                literals.swap(1, 2 + free);
                self.watches[literals[1].index()].push(clause);
                at -= 1;
                self.watches[falsified.index()].swap_remove(at);
            } else if self.values[other.index()] == 0 {
                self.assign(other, Reason::Learnt(clause));
            } else {
                self.conflict.clear();
                self.conflict.extend_from_slice(literals);
                return false;
            }
        }
        true
    }

    /// Resolves the conflict back to its first unique implication point, and jumps back.
    fn learn(&mut self) {
        let (level, start) = (self.decisions.len() as u32, self.literals.len());
        self.literals.push(Signal::FALSE);
        let (mut unresolved, mut at) = (0, self.trail.len());
        loop {
            self.work += 10 + 5 * self.conflict.len() as u64;
            for literal in self.conflict.drain(..) {
                let variable = &mut self.variables[literal.node()];
                if variable.level > 0 && !std::mem::replace(&mut variable.is_seen, true) {
                    variable.activity += self.bump;
                    if variable.level == level {
                        unresolved += 1;
                    } else {
                        self.literals.push(literal);
                    }
                }
            }
            let is_seen = |signal: &Signal| self.variables[signal.node()].is_seen;
            at = self.trail[..at].iter().rposition(is_seen).expect("a conflict has a cause");
            let signal = self.trail[at];
            self.variables[signal.node()].is_seen = false;
            unresolved -= 1;
            match self.variables[signal.node()].reason {
                Reason::Gate(x, y) if unresolved > 0 => self.conflict.extend([x, y]),
                Reason::Learnt(clause) if unresolved > 0 => {
                    let (start, end) = self.clauses[clause as usize];
                    self.conflict.extend(&self.literals[start as usize + 1..end as usize]);
                }
                _ => break,
            }
        }
        self.bump = (self.bump * 1.1).min(1e30);
        let asserted = !self.trail[at];
        let clause = &mut self.literals[start..];
        clause[0] = asserted;
        clause.iter().for_each(|literal| self.variables[literal.node()].is_seen = false);
        let level_of = |at: &usize| self.variables[clause[*at].node()].level;
        let Some(latest) = (1..clause.len()).max_by_key(level_of) else {
            self.backtrack(0);
            return self.assign(asserted, Reason::Decision);
        };
        clause.swap(1, latest);
        let (id, second) = (self.clauses.len() as u32, clause[1]);
        self.clauses.push((start as u32, self.literals.len() as u32));
        self.watches[asserted.index()].push(id);
        self.watches[second.index()].push(id);
        self.backtrack(self.variables[second.node()].level as usize);
        self.assign(asserted, Reason::Learnt(id));
    }
}
