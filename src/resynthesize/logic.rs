//! Majority gates with free negation, and the timing that the circuit around them imposes.

use std::ops::{Not, RangeInclusive};

/// A node of a majority graph, or its complement. Node 0 is the constant 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(u32);

impl Signal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> usize {
        (self.0 / 2) as usize
    }

    /// Dense over both polarities of all nodes.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_constant(self) -> bool {
        self.node() == 0
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Turns a word of the node's values into the signal's, by exclusive or.
    pub fn mask(self) -> u64 {
        u64::from(self.0 & 1).wrapping_neg()
    }

    /// The same signal where each node has become `images[node]`.
    pub fn mapped(self, images: &[Signal]) -> Self {
        images[self.node()].negated_if(self.is_negated())
    }
}

impl Not for Signal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub fn majority(a: u64, b: u64, c: u64) -> u64 {
    (a & b) | (c & (a | b))
}

/// What a gate amounts to if it reads one node twice.
pub fn trivial_majority([a, b, c]: [Signal; 3]) -> Option<Signal> {
    for (first, second, third) in [(a, b, c), (a, c, b), (b, c, a)] {
        if first.node() == second.node() {
            return Some(if first == second { first } else { third });
        }
    }
    None
}

/// Its nodes are the constant, the inputs, and then the gates, each after its operands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Logic {
    pub inputs: usize,
    pub gates: Vec<[Signal; 3]>,
    pub outputs: Vec<Signal>,
}

impl Logic {
    pub fn first_gate(&self) -> usize {
        1 + self.inputs
    }

    pub fn nodes(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub fn add_gate(&mut self, operands: [Signal; 3]) -> Signal {
        self.gates.push(operands);
        Signal::of(self.nodes() - 1)
    }

    /// Adds the gates of `other`, with these signals for its inputs, and gives its outputs. Gates
    /// that read one node twice are left out, and so are those that no output needs.
    pub fn append(&mut self, other: &Logic, inputs: impl Iterator<Item = Signal>) -> Vec<Signal> {
        let mut needed = vec![false; other.nodes()];
        other.outputs.iter().for_each(|output| needed[output.node()] = true);
        for (node, operands) in (other.first_gate()..other.nodes()).zip(&other.gates).rev() {
            if needed[node] {
                operands.iter().for_each(|operand| needed[operand.node()] = true);
            }
        }
        let mut images: Vec<Signal> = [Signal::FALSE].into_iter().chain(inputs).collect();
        for (node, operands) in (other.first_gate()..).zip(&other.gates) {
            let operands = operands.map(|operand| operand.mapped(&images));
            let spared =
                if needed[node] { trivial_majority(operands) } else { Some(Signal::FALSE) };
            images.push(spared.unwrap_or_else(|| self.add_gate(operands)));
        }
        other.outputs.iter().map(|output| output.mapped(&images)).collect()
    }

    /// With only the gates that do something.
    pub fn tidied(&self) -> Self {
        let mut tidy = Self { inputs: self.inputs, ..Self::default() };
        tidy.outputs = tidy.append(self, (1..self.first_gate()).map(Signal::of));
        if tidy.gates.len() < self.gates.len() { tidy.tidied() } else { tidy }
    }
}

/// What a piece of logic must fit into, and what its cells cost.
///
/// A *height* counts levels backwards from the last output, so that it holds as the depth changes.
#[derive(Clone, Debug)]
pub struct Frame {
    pub inputs: Vec<Arrival>,
    pub outputs: Vec<Deadline>,
    /// The height that each gate has at first. If empty, gates are as late as they can be.
    pub gates: Vec<i32>,
    /// The heights that level 0 may have.
    pub span: RangeInclusive<i32>,
    /// If other cells hold the ports in place: what the circuit would save, once planned anew, if
    /// all paths through here were one level shorter.
    pub jj_per_level: Option<f64>,
    pub rules: Rules,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub level: i32,
    /// The loads that it takes without a splitter.
    pub capacity: u32,
    /// It may come any number of clock cycles later.
    pub loose: bool,
    /// The levels that the logic before it needs.
    pub path: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    pub height: i32,
    /// It may be sampled any number of clock cycles earlier.
    pub loose: bool,
    /// The levels that the logic after it needs.
    pub path: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub phases: i32,
    /// The most levels that one connection spans.
    pub reach: i32,
    pub splitter_fanout: u32,
    pub gate_jj: i64,
    pub buffer_jj: i64,
}
