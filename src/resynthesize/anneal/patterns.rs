//! The value of every node on a set of input patterns, held both by node and by pattern.
//!
//! By pattern, one row rules out about half of all signals at a stroke, which makes it cheap to
//! look through the whole circuit for a signal with given values.

use std::array::from_fn;

use super::network::Network;
use crate::optimize::Dice;
use crate::resynthesize::logic::{Signal, majority};

/// One bit for each pattern.
pub type Bits<const WORDS: usize> = [u64; WORDS];

pub fn is_empty<const WORDS: usize>(bits: &Bits<WORDS>) -> bool {
    bits.iter().fold(0, |any, word| any | word) == 0
}

pub fn differ<const WORDS: usize>(a: &Bits<WORDS>, b: &Bits<WORDS>) -> bool {
    !is_empty::<WORDS>(&from_fn(|word| a[word] ^ b[word]))
}

/// The values of a gate, given those of each node.
#[inline]
pub fn evaluate<'a, const WORDS: usize>(
    [a, b, c]: [Signal; 3],
    of: impl Fn(usize) -> &'a Bits<WORDS>,
) -> Bits<WORDS> {
    let (x, y, z) = (of(a.node()), of(b.node()), of(c.node()));
    from_fn(|word| majority(x[word] ^ a.mask(), y[word] ^ b.mask(), z[word] ^ c.mask()))
}

/// The values of the inputs.
#[derive(Clone)]
pub struct Stimuli<const WORDS: usize> {
    inputs: Vec<Bits<WORDS>>,
    /// The pattern that the next counterexample replaces.
    oldest: usize,
}

impl<const WORDS: usize> Stimuli<WORDS> {
    /// Every pattern if they fit, and otherwise random ones, some with few ones or few zeros.
    pub fn new(inputs: usize, dice: &mut Dice) -> Self {
        let counting = |input: usize, word: usize| {
            (0..64).fold(0, |bits, bit| bits | ((64 * word + bit) as u64 >> input & 1) << bit)
        };
        let mut word_of = |input: usize, word: usize| match word % 4 {
            _ if Self::cover(inputs) => counting(input, word),
            0 => dice.word() & dice.word() & dice.word(),
            1 => dice.word() | dice.word() | dice.word(),
            _ => dice.word(),
        };
        let inputs = (0..inputs).map(|input| from_fn(|word| word_of(input, word))).collect();
        Self { inputs, oldest: 0 }
    }

    /// Whether there is room for every pattern of so many inputs.
    pub fn cover(inputs: usize) -> bool {
        inputs <= (64 * WORDS).ilog2() as usize
    }
}

pub struct Patterns<const WORDS: usize> {
    pub values: Vec<Bits<WORDS>>,
    /// For each pattern, a bit for each node.
    rows: Vec<u64>,
    /// The words in a row.
    pub width: usize,
    oldest: usize,
    /// Steps taken since it was last read.
    pub work: u64,
}

impl<const WORDS: usize> Patterns<WORDS> {
    /// `order` lists the gates, each after its operands.
    pub fn new(network: &Network, order: &[u32], stimuli: &Stimuli<WORDS>) -> Self {
        let width = network.slots.end / 64;
        let mut patterns = Self {
            values: vec![[0; WORDS]; network.slots.end],
            rows: vec![0; 64 * WORDS * width],
            width,
            oldest: stimuli.oldest,
            work: 0,
        };
        for (input, values) in network.inputs().zip(&stimuli.inputs) {
            patterns.set(input, values);
        }
        for gate in order.iter().map(|&gate| gate as usize) {
            patterns.set(gate, &patterns.of_gate(network.operands[gate]));
        }
        patterns
    }

    pub fn stimuli(&self, network: &Network) -> Stimuli<WORDS> {
        Stimuli { inputs: self.values[network.inputs()].to_vec(), oldest: self.oldest }
    }

    pub fn of(&self, signal: Signal) -> Bits<WORDS> {
        self.values[signal.node()].map(|word| word ^ signal.mask())
    }

    pub fn of_gate(&self, operands: [Signal; 3]) -> Bits<WORDS> {
        evaluate(operands, |node| &self.values[node])
    }

    pub fn row(&self, pattern: usize) -> &[u64] {
        &self.rows[pattern * self.width..][..self.width]
    }

    pub fn set(&mut self, node: usize, values: &Bits<WORDS>) {
        for (word, &value) in values.iter().enumerate() {
            self.set_word(node, word, value);
        }
    }

    /// Makes the oldest pattern one on which these input signals are true.
    pub fn learn(&mut self, network: &Network, order: &[u32], inputs: &[Signal]) {
        let (word, bit) = (self.oldest % WORDS, self.oldest / WORDS);
        self.oldest = (self.oldest + 1) % (64 * WORDS);
        for input in inputs {
            let others = self.values[input.node()][word] & !(1 << bit);
            self.values[input.node()][word] = others | u64::from(!input.is_negated()) << bit;
        }
        let row = &mut self.rows[(64 * word + bit) * self.width..][..self.width];
        let mut record = |node: usize, value: u64| {
            row[node / 64] =
                row[node / 64] & !(1 << (node % 64)) | (value >> bit & 1) << (node % 64);
        };
        inputs.iter().for_each(|input| record(input.node(), self.values[input.node()][word]));
        for gate in order.iter().map(|&gate| gate as usize) {
            let [a, b, c] =
                network.operands[gate].map(|it| self.values[it.node()][word] ^ it.mask());
            self.values[gate][word] = majority(a, b, c);
            record(gate, majority(a, b, c));
        }
        self.work += 6 * order.len() as u64;
    }

    fn set_word(&mut self, node: usize, word: usize, value: u64) {
        let mut changed = std::mem::replace(&mut self.values[node][word], value) ^ value;
        while changed != 0 {
            let pattern = 64 * word + changed.trailing_zeros() as usize;
            self.rows[pattern * self.width + node / 64] ^= 1 << (node % 64);
            changed &= changed - 1;
            self.work += 2;
        }
    }
}
