//! Whether a rewrite that suits the patterns suits all inputs.
//!
//! Simulation has shown which gates the rewrite changes, and which gates absorb the change. It is
//! valid if the gate's new value, where it differs from the old, flips no absorbing gate. That is
//! asked first of a few gates nearby, as if their operands were free, and then of ever more.

use super::justify::{Answer, Solver};
use super::network::{Network, Operand, Rewrite};
use super::parameters;
use super::ripple::Ripple;
use crate::resynthesize::logic::Signal;

pub enum Validity {
    Valid,
    /// It fails whenever these input signals are true.
    Refuted(Vec<Signal>),
    Unknown,
}

#[derive(Default)]
pub struct Validator {
    pub solver: Solver,
    /// For each node, its variable, or the constant if it has none yet.
    variables: Vec<Signal>,
    /// The nodes that have one, nearest first. The solver knows the gates among the first `defined`.
    met: Vec<u32>,
    defined: usize,
    /// The new value of each gate that changes.
    twins: Vec<Signal>,
    questions: Vec<[Signal; 2]>,
}

impl Validator {
    /// `network` is as yet unchanged, and `ripple` has followed the rewrite through it.
    pub fn validate<const WORDS: usize>(
        &mut self,
        network: &Network,
        ripple: &Ripple<WORDS>,
        gate: usize,
        rewrite: &Rewrite,
    ) -> Validity {
        self.variables.resize(network.slots.end, Signal::FALSE);
        self.met.drain(..).for_each(|node| self.variables[node as usize] = Signal::FALSE);
        self.defined = 0;
        self.solver.reset(parameters::CONFLICTS);
        self.pose(network, ripple, gate, rewrite);
        let mut limit = self.met.len() + parameters::FIRST_WINDOW;
        self.define(network, limit);
        while let Some(question) = self.questions.last() {
            match self.solver.solve(question) {
                Answer::Impossible => drop(self.questions.pop()),
                Answer::Unknown => return Validity::Unknown,
                Answer::Possible => {
                    let has_value =
                        |node: &&u32| self.solver.value(self.variables[**node as usize]).is_some();
                    let mut free = self.met[self.defined..].iter().filter(has_value);
                    if !free.any(|&node| network.is_gate(node as usize)) {
                        return Validity::Refuted(self.counterexample(network));
                    }
                    limit *= parameters::WINDOW_GROWTH;
                    self.define(network, limit);
                }
            }
        }
        Validity::Valid
    }

    fn pose<const WORDS: usize>(
        &mut self,
        network: &Network,
        ripple: &Ripple<WORDS>,
        gate: usize,
        rewrite: &Rewrite,
    ) {
        let old = self.variable(Signal::of(gate));
        let operands = match *rewrite {
            Rewrite::Alias(signal) => [self.variable(signal), Signal::FALSE, Signal::TRUE],
            Rewrite::Gate(operands) => operands.map(|operand| match operand {
                Operand::Old(signal) => self.variable(signal),
                Operand::New(operands) => {
                    let operands = operands.map(|it| self.variable(it));
                    self.add_gate(operands)
                }
            }),
        };
        // Only the inputs on which the gate flips are of interest.
        self.solver.add_gate(!old, operands);
        self.questions.clear();
        if ripple.changed.is_empty() {
            return self.questions.extend([[old; 2], [!old; 2]]);
        }
        self.twins.clear();
        self.twins.push(!old);
        for &node in ripple.changed[1..].iter().chain(&ripple.absorbing) {
            let operands =
                network.operands[node as usize].map(|it| match ripple.place(it.node()) {
                    Some(place) => self.twins[place].negated_if(it.is_negated()),
                    None => self.variable(it),
                });
            let twin = self.add_gate(operands);
            self.twins.push(twin);
        }
        for (at, &node) in ripple.absorbing.iter().enumerate().rev() {
            let old = self.variable(Signal::of(node as usize));
            let new = self.twins[ripple.changed.len() + at];
            self.questions.extend([[old, !new], [!old, new]]);
        }
        for &node in &ripple.changed {
            self.variable(Signal::of(node as usize));
        }
    }

    fn add_gate(&mut self, operands: [Signal; 3]) -> Signal {
        let output = self.solver.add_variable();
        self.solver.add_gate(output, operands);
        output
    }

    fn variable(&mut self, signal: Signal) -> Signal {
        if !signal.is_constant() && self.variables[signal.node()].is_constant() {
            self.variables[signal.node()] = self.solver.add_variable();
            self.met.push(signal.node() as u32);
        }
        signal.mapped(&self.variables)
    }

    fn define(&mut self, network: &Network, limit: usize) {
        while self.defined < limit.min(self.met.len()) {
            let node = self.met[self.defined] as usize;
            self.defined += 1;
            if network.is_gate(node) {
                let operands = network.operands[node].map(|it| self.variable(it));
                self.solver.add_gate(self.variables[node], operands);
            }
        }
    }

    fn counterexample(&self, network: &Network) -> Vec<Signal> {
        let inputs = self.met.iter().map(|&node| node as usize).filter(|&it| !network.is_gate(it));
        let signed = |input: usize| {
            Some(Signal::of(input).negated_if(!self.solver.value(self.variables[input])?))
        };
        inputs.filter_map(signed).collect()
    }
}
