//! Which elements of a vector or an array a select takes, at an index that may be a net.

use std::ops::RangeInclusive;

use super::builder::{Signal, Term};
use super::logic::{Bit, Bits, Logic};
use crate::diagnostic::Span;
use crate::syntax::tree::Bitwise;

/// No declared range reaches past what so many bits of an index can say.
const INDEX_BITS: usize = 40;

#[derive(Clone, Copy, Debug)]
pub(super) struct Selection {
    /// As declared.
    pub range: (i32, i32),
    /// The bits of one element.
    pub unit: u32,
    pub count: u32,
    /// The index is that of the highest element taken, not the lowest.
    pub goes_down: bool,
    /// Its bounds are the wrong way round, so it takes nothing.
    pub is_reversed: bool,
}

impl Selection {
    pub fn width(&self) -> u32 {
        self.unit * self.count
    }

    /// Those at which it takes at least one element.
    pub fn indices(&self) -> RangeInclusive<i64> {
        let (left, right) = (i64::from(self.range.0), i64::from(self.range.1));
        let more = i64::from(self.count) - 1;
        let (below, above) = if self.goes_down { (0, more) } else { (more, 0) };
        left.min(right) - below..=left.max(right) + above
    }

    pub fn choices(&self) -> usize {
        self.range.0.abs_diff(self.range.1) as usize + self.count as usize
    }

    /// The bits of the whole that it takes at `index`, lowest first. Some may lie outside it.
    pub fn bits(&self, index: i64) -> std::ops::Range<i64> {
        let (index, more) =
            (index.clamp(-1 << INDEX_BITS, 1 << INDEX_BITS), i64::from(self.count) - 1);
        let (low, high) =
            if self.goes_down { (index - more, index) } else { (index, index + more) };
        let (left, right) = (i64::from(self.range.0), i64::from(self.range.1));
        let first = if left >= right { low - right } else { right - high } * i64::from(self.unit);
        first..first + i64::from(self.width())
    }

    /// What a constant index finds outside the range is undefined. For a net, that `x` is a 0.
    pub fn read(
        &self,
        base: &[Bit],
        index: &[Bit],
        signed: bool,
        logic: &mut Logic,
        span: Span,
    ) -> Bits {
        let outside = match index.iter().all(|bit| bit.constant().is_some()) {
            true => logic.leaf(Signal::implied(Term::Undefined, span)),
            false => Bit::Constant(false),
        };
        let base = if self.is_reversed { &[] } else { base };
        let (index, fits) = narrowed(index, signed, logic, span);
        let mut tree = Tree { selection: self, base, outside, logic, span };
        let bits = tree.pick(index, signed, 0);
        bits.into_iter().map(|bit| logic.select(fits, bit, outside, span)).collect()
    }

    /// Each index that takes something, and whether `index` is that one.
    pub fn decode(
        &self,
        index: &[Bit],
        signed: bool,
        logic: &mut Logic,
        span: Span,
    ) -> Vec<(i64, Bit)> {
        let (index, fits) = narrowed(index, signed, logic, span);
        let lowest = if signed { -1 << index.len().saturating_sub(1) } else { 0 };
        let mut decoded = Vec::new();
        for value in self.indices().filter(|it| (lowest..lowest + (1 << index.len())).contains(it))
        {
            let literal = |(at, bit): (usize, &Bit)| bit.negated_if(value >> at & 1 == 0);
            let literals: Bits = index.iter().enumerate().map(literal).chain([fits]).collect();
            decoded.push((value, logic.reduce(Bitwise::And, &literals, span)));
        }
        decoded.retain(|&(_, is_taken)| is_taken != Bit::Constant(false));
        decoded
    }
}

/// The bits of an index that matter, and whether they are its whole value.
fn narrowed<'b>(index: &'b [Bit], signed: bool, logic: &mut Logic, span: Span) -> (&'b [Bit], Bit) {
    let (low, high) = index.split_at(index.len().min(INDEX_BITS));
    let sign = low.last().copied().filter(|_| signed).unwrap_or(Bit::Constant(false));
    (low, logic.equal(high, &vec![sign; high.len()], span))
}

/// A tree of multiplexers, without the branches that lie outside the range.
struct Tree<'t> {
    selection: &'t Selection,
    base: &'t [Bit],
    outside: Bit,
    logic: &'t mut Logic,
    span: Span,
}

impl Tree<'_> {
    /// What the index `offset + index` takes.
    fn pick(&mut self, index: &[Bit], signed: bool, offset: i64) -> Bits {
        let indices = self.selection.indices();
        let is_outside = offset > *indices.end() || offset + (1 << index.len()) <= *indices.start();
        let Some((&top, rest)) = index.split_last().filter(|_| signed || !is_outside) else {
            let bit = |at: i64| usize::try_from(at).ok().and_then(|at| self.base.get(at));
            let bits = self.selection.bits(offset);
            return bits.map(|at| bit(at).copied().unwrap_or(self.outside)).collect();
        };
        let raised = if signed { offset - (1 << rest.len()) } else { offset + (1 << rest.len()) };
        if let Some(is_high) = top.constant() {
            return self.pick(rest, false, if is_high { raised } else { offset });
        }
        let pairs = self.pick(rest, false, raised).into_iter().zip(self.pick(rest, false, offset));
        pairs.map(|(high, low)| self.logic.select(top, high, low, self.span)).collect()
    }
}
