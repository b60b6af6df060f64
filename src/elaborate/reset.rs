//! Finds the asynchronous sets and resets of a block by what it computes, however it is spelt.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::logic::{Bit, Bits, Logic};
use crate::diagnostic::Span;
use crate::elaborate::WireId;
use crate::syntax::tree::Bitwise;

/// A clock, a set and a reset. Every combination of the controls is tried.
const MOST_EDGES: usize = 3;

/// For each wire, the conditions that force it, and to which value.
pub(super) type Forced = BTreeMap<WireId, Vec<(Bit, bool)>>;

impl Logic {
    /// Which of the `edges` is the clock, if all the others only force the `next` values or hold them.
    pub fn resets(
        &mut self,
        edges: &[Bit],
        next: &BTreeMap<WireId, Bit>,
        span: Span,
    ) -> Option<(usize, Forced)> {
        let wires: FxHashSet<_> =
            edges.iter().filter_map(|&it| Some(self.literal(it)?.0)).collect();
        if wires.len() != edges.len() || edges.len() > MOST_EDGES {
            return None;
        }
        let mut readings = (0..edges.len()).filter_map(|clock| {
            let controls = [&edges[..clock], &edges[clock + 1..]].concat();
            Some((clock, self.forced(&controls, next, span)?))
        });
        readings.next().filter(|_| readings.next().is_none())
    }

    fn forced(
        &mut self,
        controls: &[Bit],
        next: &BTreeMap<WireId, Bit>,
        span: Span,
    ) -> Option<Forced> {
        let (bits, mut forced) = (next.values().copied().collect::<Bits>(), Forced::new());
        for active in 1..1usize << controls.len() {
            let literal = |(at, bit): (usize, &Bit)| bit.negated_if(active >> at & 1 == 0);
            let literals: Bits = controls.iter().enumerate().map(literal).collect();
            let condition = self.reduce(Bitwise::And, &literals, span);
            let known = |wire| {
                let mut literals = literals.iter().filter_map(|&it| self.literal(it));
                literals.find(|it| it.0 == wire).map(|(_, negated)| !negated)
            };
            for (&wire, bit) in next.keys().zip(self.given(&bits, &known)) {
                match bit.constant() {
                    Some(value) => forced.entry(wire).or_default().push((condition, value)),
                    None if self.literal(bit) == Some((wire, false)) => {}
                    None => return None,
                }
            }
        }
        (!forced.is_empty()).then_some(forced)
    }
}
