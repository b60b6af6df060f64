//! What the logic of a statement comes to when some of its wires have known values.

use rustc_hash::FxHashMap;

use super::logic::{Bit, Bits, Edge, Logic, Node, NodeId, constants_first};
use crate::circuit::simulate::majority;
use crate::elaborate::WireId;
use crate::syntax::tree::Bitwise;

/// Every value of so many wires is tried.
const MOST_TRIED: usize = 12;

impl Logic {
    /// Whether one of `bits` is 1, whatever the wires are. False if they read too many to tell.
    pub fn always_has_one(&self, bits: &[Bit]) -> bool {
        let (cone, mut wires) = (self.cone(bits), FxHashMap::default());
        for &node in cone.iter().filter(|&&node| self.nodes[node].operands().is_empty()) {
            let Some((wire, _)) = self.literal(Bit::of(node)) else {
                return false;
            };
            let next = wires.len();
            wires.entry(wire).or_insert(next);
        }
        let mask = |is_set: bool| if is_set { u64::MAX } else { 0 };
        let mut words = FxHashMap::<NodeId, u64>::default();
        wires.len() <= MOST_TRIED
            && (0..1usize << wires.len()).step_by(64).all(|first| {
                let column =
                    |at| (0..64).map(|row| (((first + row) >> at & 1) as u64) << row).sum();
                let columns: Vec<u64> = (0..wires.len()).map(column).collect();
                for &node in &cone {
                    let word = |(operand, negated): Edge| words[&operand] ^ mask(negated);
                    let word = match self.nodes[node] {
                        Node::Leaf(_) => self
                            .literal(Bit::of(node))
                            .map_or(0, |(wire, negated)| columns[wires[&wire]] ^ mask(negated)),
                        Node::Operation { operator, operands: [a, b], .. } => match operator {
                            Bitwise::And => word(a) & word(b),
                            Bitwise::Or => word(a) | word(b),
                            Bitwise::Xor => word(a) ^ word(b),
                        },
                        Node::Majority { operands, .. } => majority(&operands.map(word)),
                    };
                    words.insert(node, word);
                }
                let word = |&bit: &Bit| match bit {
                    Bit::Constant(value) => mask(value),
                    Bit::Node { node, negated } => words[&node] ^ mask(negated),
                };
                bits.iter().map(word).fold(0, |any, word| any | word) == u64::MAX
            })
    }

    /// Each bit as a constant or a simpler bit, where the `known` wires make it one.
    pub fn given(&self, bits: &[Bit], known: &dyn Fn(WireId) -> Option<bool>) -> Bits {
        let mut values = FxHashMap::<NodeId, Bit>::default();
        for node in self.cone(bits) {
            let own = Bit::of(node);
            let operands = self.nodes[node].operands().iter();
            let mut operands: Bits = operands.map(|it| values[&it.0].negated_if(it.1)).collect();
            constants_first(&mut operands);
            let value = match (self.nodes[node], &operands[..]) {
                (Node::Operation { operator, .. }, &[Bit::Constant(value), other]) => {
                    Bit::folded(operator, value, other)
                }
                (_, &[one @ Bit::Constant(_), other, _]) if one == other => one,
                (_, &[Bit::Constant(_), Bit::Constant(_), third]) => third,
                _ => self
                    .literal(own)
                    .and_then(|(wire, negated)| Some(known(wire)? != negated))
                    .map_or(own, Bit::Constant),
            };
            values.insert(node, value);
        }
        let value = |&bit: &Bit| match bit {
            Bit::Node { node, negated } => values[&node].negated_if(negated),
            constant => constant,
        };
        bits.iter().map(value).collect()
    }
}
