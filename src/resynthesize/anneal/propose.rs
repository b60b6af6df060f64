//! Random other ways to compute one gate, right on all the patterns that matter.
//!
//! Call the *errors* of a signal the cared-for patterns on which it differs from the gate. A
//! majority of three signals can stand in for the gate exactly when no two share an error. So two
//! operands are chosen, and the third need only be right where one of them errs: the same problem
//! again with fewer patterns, which an existing signal or a further gate may solve.

use std::array::from_fn;

use smallvec::SmallVec;

use super::network::{Network, Operand, Rewrite};
use super::parameters;
use super::patterns::{Bits, Patterns, is_empty};
use crate::optimize::Dice;
use crate::resynthesize::logic::{Signal, trivial_majority};

/// A set of signals: a bit for each node, and then a bit for each node's complement.
type Candidates = Vec<u64>;

/// The sets in use at once: all that may be read, and those left after each operand chosen.
const SETS: usize = 5;
/// The most gates between a gate and a cut further down.
const MOST_OPENED: usize = 10;

pub struct Proposer<const WORDS: usize> {
    target: Bits<WORDS>,
    care: Bits<WORDS>,
    operands: [Signal; 3],
    /// The operands of those, signed as they act on the gate.
    below: SmallVec<[Signal; 9]>,
    /// Whether `below` is a cut further down instead.
    is_deep: bool,
    sets: [Candidates; SETS],
    /// Steps taken since it was last read.
    pub work: u64,
}

/// What a proposal is drawn from.
pub struct Scene<'a, const WORDS: usize> {
    pub network: &'a Network<'a>,
    pub patterns: &'a Patterns<WORDS>,
    pub dice: &'a mut Dice,
}

impl<const WORDS: usize> Proposer<WORDS> {
    pub fn new(patterns: &Patterns<WORDS>) -> Self {
        Self {
            target: [0; WORDS],
            care: [0; WORDS],
            operands: [Signal::FALSE; 3],
            below: SmallVec::new(),
            is_deep: false,
            sets: from_fn(|_| vec![0; 2 * patterns.width]),
            work: 0,
        }
    }

    /// Turns to `gate`, which may read any node that has a bit in `readable`.
    pub fn aim(
        &mut self,
        scene: &mut Scene<WORDS>,
        gate: usize,
        care: Bits<WORDS>,
        readable: impl Iterator<Item = u64>,
    ) {
        let Scene { network, patterns, dice } = scene;
        (self.target, self.care) = (patterns.values[gate], care);
        self.operands = network.operands[gate];
        self.below.clear();
        self.is_deep = false;
        for operand in self.operands.into_iter().filter(|it| network.is_gate(it.node())) {
            let signed =
                network.operands[operand.node()].map(|it| it.negated_if(operand.is_negated()));
            self.below.extend(signed);
        }
        if dice.share() <= parameters::DEEP_VISITS {
            self.deepen(network, dice);
        }
        for (word, nodes) in readable.enumerate() {
            (self.sets[0][word], self.sets[0][patterns.width + word]) = (nodes, nodes);
        }
    }

    /// Makes `below` a few signals further down that the gate is a function of.
    fn deepen(&mut self, network: &Network, dice: &mut Dice) {
        let mut leaves: SmallVec<[Signal; 9]> =
            self.operands.into_iter().filter(|it| !it.is_constant()).collect();
        let mut opened: SmallVec<[usize; 16]> = SmallVec::new();
        let most = 3 + dice.below(3);
        self.below.clear();
        for _ in 0..MOST_OPENED {
            let is_new = |it: &Signal| {
                !it.is_constant()
                    && !opened.contains(&it.node())
                    && leaves.iter().all(|leaf| leaf.node() != it.node())
            };
            let gates = (0..leaves.len()).filter(|&at| network.is_gate(leaves[at].node()));
            let growth = |at: usize| {
                network.operands[leaves[at].node()].iter().filter(|it| is_new(it)).count()
            };
            let Some(at) = gates
                .min_by_key(|&at| (growth(at), network.heights[leaves[at].node()], dice.bits()))
            else {
                break;
            };
            let leaf = leaves[at];
            let new: SmallVec<[Signal; 3]> =
                network.operands[leaf.node()].into_iter().filter(is_new).collect();
            leaves.swap_remove(at);
            leaves.extend(new.into_iter().map(|it| it.negated_if(leaf.is_negated())));
            opened.push(leaf.node());
            self.work += 60;
            if leaves.len() <= most {
                self.below.clone_from(&leaves);
            } else if leaves.len() > most + 2 {
                break;
            }
        }
        self.is_deep = !self.below.is_empty();
    }

    /// Gives the gate a copy of an operand for itself, which may spare it a splitter.
    fn copy_operand(&self, scene: &mut Scene<WORDS>) -> Option<Rewrite> {
        let mut operands = self.operands.map(Operand::Old);
        let slot = scene.dice.below(3);
        let (network, old) = (scene.network, self.operands[slot]);
        if !network.is_gate(old.node()) || network.readers[old.node()].len() < 2 {
            return None;
        }
        operands[slot] =
            Operand::New(network.operands[old.node()].map(|it| it.negated_if(old.is_negated())));
        Some(Rewrite::Gate(operands))
    }

    /// A signal that can take the gate's place.
    pub fn alias(&mut self, scene: &mut Scene<WORDS>) -> Option<Rewrite> {
        let care = self.care;
        self.narrow(scene, 1, &care);
        self.find(scene, 1, &care).map(Rewrite::Alias)
    }

    pub fn propose(&mut self, scene: &mut Scene<WORDS>) -> Option<Rewrite> {
        let care = self.care;
        // Signals far down are of use only to new gates.
        let adding = parameters::ADDS_TWO + parameters::ADDS_ONE;
        let roll = scene.dice.share() * if self.is_deep { adding } else { 1.0 };
        if roll > 1.0 - parameters::COPIES {
            return self.copy_operand(scene);
        } else if roll > 1.0 - parameters::COPIES - parameters::SWAPS {
            return self.swap_one(scene);
        }
        let adds_first = roll <= parameters::ADDS_TWO;
        let (first, values) = if adds_first {
            let operands = self.nearby_gate(scene)?;
            (Operand::New(operands), scene.patterns.of_gate(operands))
        } else {
            let signal = self.nearby(scene);
            (Operand::Old(signal), scene.patterns.of(signal))
        };
        let errors = self.errors(&values, &care);
        if is_empty(&errors) {
            return match first {
                Operand::Old(signal) => Some(Rewrite::Alias(signal)),
                Operand::New(operands) => self.checked(operands.map(Operand::Old)),
            };
        }
        self.narrow(scene, 1, &errors);
        if let Operand::Old(signal) = first {
            self.exclude(1, signal);
        }
        let may_add = roll <= adding;
        for _ in 0..parameters::PARTNERS {
            let second = self.partner(scene, 1, &errors)?;
            self.exclude(1, second);
            let own = self.errors(&scene.patterns.of(second), &care);
            self.narrow(scene, 2, &own);
            let either = from_fn(|word| errors[word] | own[word]);
            if let Some(third) = self.find(scene, 2, &either) {
                let found = self.checked([first, Operand::Old(second), Operand::Old(third)]);
                if found.is_some() {
                    return found;
                }
            }
            if may_add && let Some(third) = self.new_gate(scene, &either) {
                return self.checked([first, Operand::Old(second), Operand::New(third)]);
            }
        }
        None
    }

    /// Keeps two operands.
    fn swap_one(&mut self, scene: &mut Scene<WORDS>) -> Option<Rewrite> {
        let slot = scene.dice.below(3);
        let [old, a, b] = from_fn(|at| self.operands[(slot + at) % 3]);
        let (x, y) = (scene.patterns.of(a), scene.patterns.of(b));
        let decides = from_fn(|word| (x[word] ^ y[word]) & self.care[word]);
        self.narrow(scene, 1, &decides);
        self.exclude(1, old);
        let new = self.find(scene, 1, &decides)?;
        self.checked([a, b, new].map(Operand::Old))
    }

    /// A majority of existing signals that is right on `care`.
    fn new_gate(&mut self, scene: &mut Scene<WORDS>, care: &Bits<WORDS>) -> Option<[Signal; 3]> {
        let first = self.nearby(scene);
        let errors = self.errors(&scene.patterns.of(first), care);
        if is_empty(&errors) {
            return None;
        }
        self.narrow_from(scene, 0, 3, &errors);
        self.exclude(3, first);
        for _ in 0..parameters::PARTNERS {
            let second = self.partner(scene, 3, &errors)?;
            self.exclude(3, second);
            let own = self.errors(&scene.patterns.of(second), care);
            if is_empty(&own) {
                continue;
            }
            self.narrow(scene, 4, &own);
            if let Some(third) = self.find(scene, 4, &from_fn(|word| errors[word] | own[word])) {
                let new = [first, second, third];
                if !self.is_sole_operand(scene.network, new) {
                    return Some(new);
                }
            }
        }
        None
    }

    /// Whether a gate of these operands is there already, for this gate alone.
    fn is_sole_operand(&self, network: &Network, new: [Signal; 3]) -> bool {
        self.operands.iter().any(|old| {
            let is_new = |it: &Signal| new.contains(&it.negated_if(old.is_negated()));
            network.readers[old.node()].len() == 1
                && network.operands[old.node()].iter().all(is_new)
        })
    }

    /// Leaves out the gate as it is.
    fn checked(&self, operands: [Operand; 3]) -> Option<Rewrite> {
        let is_same = self.operands.iter().all(|&old| operands.contains(&Operand::Old(old)));
        (!is_same).then_some(Rewrite::Gate(operands))
    }

    /// An operand, a signal below, another reader of one of those, or a constant.
    fn nearby(&self, scene: &mut Scene<WORDS>) -> Signal {
        let Scene { network, dice, .. } = scene;
        let roll = dice.below(100);
        let operand = self.operands[dice.below(3)];
        if self.is_deep && (10..85).contains(&roll) {
            return self.below[dice.below(self.below.len())].negated_if(dice.one_in(2));
        }
        if roll < 45 {
            return operand;
        }
        if roll < 80 && !self.below.is_empty() {
            return self.below[dice.below(self.below.len())].negated_if(dice.one_in(4));
        }
        // Another reader of something near, or else a constant.
        let near = self.below.get(dice.below(2 * self.below.len())).unwrap_or(&operand);
        let readers = &network.readers[near.node()];
        let sibling = readers.get(dice.below(readers.len())).map_or(0, |&it| it as usize);
        let is_readable = !network.is_output(sibling) && self.holds(0, Signal::of(sibling));
        Signal::of(if is_readable && roll < 93 { sibling } else { 0 }).negated_if(dice.one_in(2))
    }

    /// Often the gate itself with an operand's operand moved up, as the distributive law has it.
    fn nearby_gate(&self, scene: &mut Scene<WORDS>) -> Option<[Signal; 3]> {
        let mut operands = self.operands;
        let slot = scene.dice.below(3);
        let inner = operands[slot];
        if !self.is_deep && scene.dice.one_in(2) && scene.network.is_gate(inner.node()) {
            let moved = scene.network.operands[inner.node()][scene.dice.below(3)];
            operands[slot] = moved.negated_if(inner.is_negated());
        } else {
            operands = from_fn(|_| self.nearby(scene));
        }
        let is_new =
            trivial_majority(operands).is_none() && !self.is_sole_operand(scene.network, operands);
        is_new.then_some(operands)
    }

    /// A member of a set that is right on `mask`, as often as not a nearby one.
    fn partner(
        &mut self,
        scene: &mut Scene<WORDS>,
        set: usize,
        mask: &Bits<WORDS>,
    ) -> Option<Signal> {
        if scene.dice.share() <= parameters::NEAR_PARTNERS {
            let count = 3 + self.below.len();
            let start = scene.dice.below(count);
            for at in (start..count).chain(0..start) {
                let near = if at < 3 { self.operands[at] } else { self.below[at - 3] };
                for signal in [near, !near] {
                    if self.holds(set, signal) && self.error(scene, signal, mask).is_none() {
                        return Some(signal);
                    }
                }
            }
        }
        self.find(scene, set, mask)
    }

    fn errors(&mut self, values: &Bits<WORDS>, care: &Bits<WORDS>) -> Bits<WORDS> {
        self.work += 10 + WORDS as u64;
        from_fn(|word| (values[word] ^ self.target[word]) & care[word])
    }

    /// A pattern of `mask` on which `signal` is wrong.
    fn error(&mut self, scene: &Scene<WORDS>, signal: Signal, mask: &Bits<WORDS>) -> Option<usize> {
        self.work += 10 + WORDS as u64 / 2;
        let values = &scene.patterns.values[signal.node()];
        for word in 0..WORDS {
            let wrong = (values[word] ^ signal.mask() ^ self.target[word]) & mask[word];
            if wrong != 0 {
                return Some(64 * word + wrong.trailing_zeros() as usize);
            }
        }
        None
    }

    /// A random member of a set that is right on `mask`. Each wrong guess gives a pattern that
    /// thins out the set.
    fn find(&mut self, scene: &mut Scene<WORDS>, set: usize, mask: &Bits<WORDS>) -> Option<Signal> {
        let width = scene.patterns.width;
        let (mut word, turn) = (scene.dice.below(2 * width), scene.dice.bits() % 64);
        for _ in 0..2 * width {
            while self.sets[set][word] != 0 {
                let bit = (self.sets[set][word].rotate_right(turn).trailing_zeros() + turn) % 64;
                let negated = word >= width;
                let node = 64 * (word - usize::from(negated) * width) + bit as usize;
                let signal = Signal::of(node).negated_if(negated);
                let Some(pattern) = self.error(scene, signal, mask) else { return Some(signal) };
                self.require(scene.patterns, set, pattern);
            }
            word = if word + 1 == 2 * width { 0 } else { word + 1 };
        }
        None
    }

    fn narrow(&mut self, scene: &mut Scene<WORDS>, set: usize, mask: &Bits<WORDS>) {
        self.narrow_from(scene, set - 1, set, mask);
    }

    /// Fills a set with the members of an earlier one that are right on a few patterns of `mask`.
    fn narrow_from(
        &mut self,
        scene: &mut Scene<WORDS>,
        from: usize,
        set: usize,
        mask: &Bits<WORDS>,
    ) {
        let (earlier, later) = self.sets.split_at_mut(set);
        later[0].copy_from_slice(&earlier[from]);
        let start = scene.dice.below(WORDS);
        let mut left = 2usize;
        for word in (start..WORDS).chain(0..start) {
            for bits in [mask[word] & self.target[word], mask[word] & !self.target[word]] {
                if bits != 0 {
                    self.require(scene.patterns, set, 64 * word + bits.trailing_zeros() as usize);
                    left = left.saturating_sub(1);
                }
            }
            if left == 0 {
                break;
            }
        }
    }

    /// Keeps the members of a set that are right on one pattern.
    #[inline]
    fn require(&mut self, patterns: &Patterns<WORDS>, set: usize, pattern: usize) {
        let row = patterns.row(pattern);
        let wanted = (self.target[pattern / 64] >> (pattern % 64) & 1).wrapping_neg();
        let (plain, negated) = self.sets[set].split_at_mut(row.len());
        for ((plain, negated), values) in plain.iter_mut().zip(negated).zip(row) {
            *plain &= !(values ^ wanted);
            *negated &= values ^ wanted;
        }
        self.work += 8 + row.len() as u64 / 2;
    }

    fn holds(&self, set: usize, signal: Signal) -> bool {
        let (set, node) = (&self.sets[set], signal.node());
        set[usize::from(signal.is_negated()) * set.len() / 2 + node / 64] >> (node % 64) & 1 == 1
    }

    /// Takes both polarities of a signal out of a set.
    fn exclude(&mut self, set: usize, signal: Signal) {
        let (set, node) = (&mut self.sets[set], signal.node());
        let width = set.len() / 2;
        set[node / 64] &= !(1 << (node % 64));
        set[width + node / 64] &= !(1 << (node % 64));
    }
}
