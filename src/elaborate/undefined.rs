//! Verilog's rules for `x` and `z`.
//!
//! Both are leaves of the logic that are undefined. Only `casez` and parameters tell them apart.

use rustc_hash::FxHashSet;

use super::logic::{Bit, Bits, Logic};
use super::scope::{ModuleScope, Nature, Place};
use crate::syntax::tree::{Binary, ExprId, ExprKind, Unary, Wildcards};

/// The bits that are `z` and not `x`.
#[derive(Default)]
pub(super) struct Floating(FxHashSet<Bit>);

impl Floating {
    /// Takes those of `bits` that are no 0 or 1 for `z`.
    pub fn add(&mut self, bits: &[Bit]) {
        self.0.extend(bits.iter().filter(|bit| bit.constant().is_none()));
    }

    /// An operator that computes, and does not only move bits, makes an `x` of a `z`.
    pub fn computed(&mut self, bits: Bits) -> Bits {
        if !self.0.is_empty() {
            bits.iter().for_each(|bit| _ = self.0.remove(bit));
        }
        bits
    }

    /// Whether there is a `z`, and none of `bits` is an `x`.
    pub fn explains(&self, bits: &[Bit]) -> bool {
        !self.0.is_empty()
            && bits.iter().all(|bit| bit.constant().is_some() || self.0.contains(bit))
    }

    /// Whether this bit of a label matches anything.
    pub fn is_wildcard(&self, bit: Bit, wildcards: Wildcards, logic: &Logic) -> bool {
        match wildcards {
            Wildcards::None => false,
            Wildcards::Z => self.0.contains(&bit),
            Wildcards::XAndZ => logic.is_undefined(bit),
        }
    }
}

impl ModuleScope<'_> {
    /// One `x` in a sum, a comparison or the distance of a shift makes all of the result `x`.
    ///
    /// If `id` is spoilt so, this takes its operands off the `stack` and gives its value.
    pub fn spoilt(
        &self,
        id: ExprId,
        width: u32,
        stack: &mut Vec<(Bits, bool)>,
        logic: &Logic,
    ) -> Option<Bits> {
        let typed = self.types[id];
        let (operands, numbers, width) = match self.module.exprs[id].kind {
            _ if !matches!(typed.place, Place::None) => return None,
            ExprKind::Unary(Unary::Minus, _) => (1, 1, width),
            ExprKind::Binary(Binary::Arithmetic(_), ..) => (2, 2, width),
            ExprKind::Binary(Binary::Less { .. }, ..) => (2, 2, 1),
            ExprKind::Binary(Binary::ShiftLeft | Binary::ShiftRight { .. }, ..) => (2, 1, width),
            _ => return None,
        };
        let mut bits = stack.iter().rev().take(numbers).flat_map(|it| it.0.iter().copied());
        let unknown = bits.find(|&bit| match typed.nature {
            Nature::Constant => bit.constant().is_none(),
            _ => logic.is_undefined(bit),
        })?;
        stack.truncate(stack.len() - operands);
        Some(Bits::from_elem(unknown, width as usize))
    }

    /// A power-aware model gives `x` unless its supplies are at their levels, as they always are.
    pub fn when_powered(&self, condition: Bit, arms: [&Bits; 2], logic: &Logic) -> Bit {
        let is_undefined = |arm: &Bits| arm.first().is_some_and(|&it| logic.is_undefined(it));
        if self.rails.is_empty() || !arms.into_iter().any(is_undefined) {
            return condition;
        }
        match logic.given(&[condition], &|wire| self.rails.get(&wire).copied())[0] {
            Bit::Constant(holds) if is_undefined(arms[usize::from(!holds)]) => Bit::Constant(holds),
            _ => condition,
        }
    }
}
