//! Sums, comparisons and shifts, as plain majority logic.
//!
//! A carry is the majority of its column, so all of these ripple. Resynthesis can do better.

use super::logic::{Bit, Bits, Logic, constants_first};
use crate::diagnostic::Span;
use crate::syntax::tree::Bitwise;

impl Logic {
    /// Three majorities a bit: the sum is `M(~carry_out, carry_in, M(a, b, ~carry_in))`.
    pub fn add(&mut self, left: &[Bit], right: &[Bit], mut carry: Bit, span: Span) -> Bits {
        let mut sum = Bits::new();
        for (&a, &b) in left.iter().zip(right) {
            let mut column = [carry, a, b];
            constants_first(&mut column);
            carry = self.majority(column, span);
            sum.push(match column {
                [Bit::Constant(one), Bit::Constant(other), bit] => bit.negated_if(one != other),
                [first, a, b] => {
                    let inner = self.majority([!first, a, b], span);
                    self.majority([first, !carry, inner], span)
                }
            });
        }
        sum
    }

    pub fn subtract(&mut self, left: &[Bit], right: &[Bit], span: Span) -> Bits {
        let complement: Bits = right.iter().map(|&bit| !bit).collect();
        self.add(left, &complement, Bit::Constant(true), span)
    }

    /// The borrow of `left - right`, in which a sign bit counts the other way.
    pub fn less(&mut self, left: &[Bit], right: &[Bit], signed: bool, span: Span) -> Bit {
        let mut borrow = Bit::Constant(false);
        for (at, (&a, &b)) in left.iter().zip(right).enumerate() {
            let is_sign = signed && at + 1 == left.len();
            borrow = self.majority([a.negated_if(!is_sign), b.negated_if(is_sign), borrow], span);
        }
        borrow
    }

    pub fn equal(&mut self, left: &[Bit], right: &[Bit], span: Span) -> Bit {
        let pairs = left.iter().zip(right);
        let differences: Bits =
            pairs.map(|(&a, &b)| self.apply(Bitwise::Xor, a, b, span)).collect();
        !self.reduce(Bitwise::Or, &differences, span)
    }

    /// A row of multiplexers for each bit of `distance`. `fill` comes in at the top.
    pub fn shift_right(&mut self, mut bits: Bits, distance: &[Bit], fill: Bit, span: Span) -> Bits {
        let rows = distance.len().min(bits.len().next_power_of_two().ilog2() as usize);
        let is_far = self.reduce(Bitwise::Or, &distance[rows..], span);
        for (row, &moves) in distance[..rows].iter().chain([&is_far]).enumerate() {
            for at in 0..bits.len() {
                let moved = bits.get(at + (1 << row)).filter(|_| row < rows);
                bits[at] = self.select(moves, moved.copied().unwrap_or(fill), bits[at], span);
            }
        }
        bits
    }
}
