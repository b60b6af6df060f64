//! What the logic of a statement comes to when some of its wires have known values.

use rustc_hash::FxHashMap;

use super::logic::{Bit, Bits, Logic, Node, NodeId};
use crate::elaborate::WireId;

impl Logic {
    /// Each bit as a constant or a simpler bit, where the `known` wires make it one.
    pub fn given(&self, bits: &[Bit], known: impl Fn(WireId) -> Option<bool>) -> Bits {
        let mut values = FxHashMap::<NodeId, Bit>::default();
        for node in self.cone(bits) {
            let own = Bit::Node { node, negated: false };
            let operands = self.nodes[node].operands().iter();
            let mut operands: Bits = operands.map(|it| values[&it.0].negated_if(it.1)).collect();
            operands.sort_by_key(|bit| bit.constant().is_none());
            let value = match (self.nodes[node], &operands[..]) {
                (Node::Operation { operator, .. }, &[Bit::Constant(value), other]) => {
                    Bit::folded(operator, value, other)
                }
                (_, &[Bit::Constant(one), Bit::Constant(other), third]) => {
                    if one == other {
                        Bit::Constant(one)
                    } else {
                        third
                    }
                }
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
