//! How a change to the values of one gate spreads towards the outputs.

use std::array::from_fn;

use super::network::Network;
use super::patterns::{Bits, Patterns, differ, evaluate};

const NONE: u32 = u32::MAX;

pub struct Ripple<const WORDS: usize> {
    /// The gates whose values change, each after its operands.
    pub changed: Vec<u32>,
    /// The gates that read one of those, and yet keep their values.
    pub absorbing: Vec<u32>,
    /// The new values of `changed`.
    pub values: Vec<Bits<WORDS>>,
    /// For each node, its place in `changed`.
    places: Vec<u32>,
    /// A bit for each gate that was reached.
    pub reached: Vec<u64>,
    /// The waiting gates: the first of each height, and the next after each gate.
    firsts: Vec<u32>,
    nexts: Vec<u32>,
    waiting: usize,
    height: usize,
    /// Steps taken since it was last read.
    pub work: u64,
}

impl<const WORDS: usize> Ripple<WORDS> {
    pub fn new(network: &Network) -> Self {
        let nodes = network.slots.end;
        Self {
            changed: Vec::new(),
            absorbing: Vec::new(),
            values: Vec::new(),
            places: vec![NONE; nodes],
            reached: vec![0; nodes / 64],
            firsts: Vec::new(),
            nexts: vec![NONE; nodes],
            waiting: 0,
            height: 0,
            work: 0,
        }
    }

    /// The patterns on which the value of `gate` matters: those on which flipping it shows at an
    /// output, or beyond the nearest `window` gates. Afterwards `reached` has all that it feeds.
    pub fn care_set(
        &mut self,
        network: &Network,
        patterns: &Patterns<WORDS>,
        gate: usize,
        window: usize,
    ) -> Bits<WORDS> {
        self.start(network, gate);
        self.record(gate, patterns.values[gate].map(|word| !word));
        let (mut care, mut left) = ([0; WORDS], window);
        let mut next = Some(gate);
        while let Some(node) = next {
            let is_output = self.wake_readers(network, node);
            if is_output {
                self.observe(patterns, node, &mut care);
                left = if node == gate { 0 } else { left };
            }
            next = self.pop();
            let Some(reader) = next else { break };
            if !network.operands[reader].iter().any(|it| self.places[it.node()] != NONE) {
                continue;
            }
            if left > 0 {
                left -= 1;
                self.simulate(network, patterns, reader);
            } else {
                for operand in network.operands[reader] {
                    self.observe(patterns, operand.node(), &mut care);
                }
            }
        }
        care
    }

    /// Follows the change of `gate` to `values`. False if it reaches an output.
    pub fn follow(
        &mut self,
        network: &Network,
        patterns: &Patterns<WORDS>,
        gate: usize,
        values: Bits<WORDS>,
    ) -> bool {
        self.start(network, gate);
        if !differ(&values, &patterns.values[gate]) {
            return true;
        }
        self.record(gate, values);
        let mut shows = self.wake_readers(network, gate);
        while let Some(node) = self.pop() {
            if self.simulate(network, patterns, node) {
                shows |= self.wake_readers(network, node);
            } else {
                self.absorbing.push(node as u32);
            }
        }
        !shows
    }

    /// Where `node` is in `changed`.
    pub fn place(&self, node: usize) -> Option<usize> {
        (self.places[node] != NONE).then_some(self.places[node] as usize)
    }

    fn start(&mut self, network: &Network, gate: usize) {
        self.changed.drain(..).for_each(|node| self.places[node as usize] = NONE);
        self.absorbing.clear();
        self.values.clear();
        self.reached.fill(0);
        self.reached[gate / 64] |= 1 << (gate % 64);
        self.height = network.heights[gate] as usize;
        if self.firsts.len() <= self.height {
            self.firsts.resize(self.height + 1, NONE);
        }
    }

    fn record(&mut self, node: usize, values: Bits<WORDS>) {
        self.places[node] = self.changed.len() as u32;
        self.changed.push(node as u32);
        self.values.push(values);
    }

    /// Whether the values of `gate` change.
    fn simulate(&mut self, network: &Network, patterns: &Patterns<WORDS>, gate: usize) -> bool {
        self.work += 12 + WORDS as u64;
        let of = |node: usize| {
            self.values.get(self.places[node] as usize).unwrap_or(&patterns.values[node])
        };
        let values = evaluate(network.operands[gate], of);
        let changes = differ(&values, &patterns.values[gate]);
        if changes {
            self.record(gate, values);
        }
        changes
    }

    fn observe(&self, patterns: &Patterns<WORDS>, node: usize, care: &mut Bits<WORDS>) {
        if let Some(place) = self.place(node) {
            let (new, old) = (&self.values[place], &patterns.values[node]);
            *care = from_fn(|word| care[word] | (new[word] ^ old[word]));
        }
    }

    /// Whether one of them is an output.
    fn wake_readers(&mut self, network: &Network, node: usize) -> bool {
        let mut is_output = false;
        self.work += 8 + 4 * network.readers[node].len() as u64;
        for reader in network.readers[node].iter().map(|&reader| reader as usize) {
            if network.is_output(reader) {
                is_output = true;
            } else if self.reached[reader / 64] >> (reader % 64) & 1 == 0 {
                self.reached[reader / 64] |= 1 << (reader % 64);
                let first = &mut self.firsts[network.heights[reader] as usize];
                self.nexts[reader] = std::mem::replace(first, reader as u32);
                self.waiting += 1;
            }
        }
        is_output
    }

    fn pop(&mut self) -> Option<usize> {
        self.waiting = self.waiting.checked_sub(1)?;
        while self.firsts[self.height] == NONE {
            self.height -= 1;
            self.work += 1;
        }
        let node = self.firsts[self.height] as usize;
        self.firsts[self.height] = self.nexts[node];
        Some(node)
    }
}
