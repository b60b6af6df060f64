//! Follows places in a text through the edits that have not been analysed yet.

use text_size::TextSize;

use crate::diagnostic::Span;

/// Past this many bytes of change, little is left where it was.
const MOST_BYTES: u32 = 4096;

/// One change: `old` gave way to `length` bytes.
#[derive(Clone, Copy)]
pub struct Move {
    /// The input that it led to.
    pub sequence: u64,
    pub old: Span,
    pub length: TextSize,
}

impl Move {
    fn undone(self) -> Self {
        Self { old: Span::at(self.old.start(), self.length), length: self.old.len(), ..self }
    }

    /// What is typed at a place comes before it. None inside what was replaced.
    fn apply(self, offset: TextSize) -> Option<TextSize> {
        if offset >= self.old.end() {
            Some(offset - self.old.len() + self.length)
        } else {
            (offset <= self.old.start()).then_some(offset)
        }
    }
}

pub fn are_small(moves: &[Move]) -> bool {
    let bytes = |it: &Move| u64::from(u32::from(it.old.len().max(it.length)));
    moves.iter().map(bytes).sum::<u64>() <= MOST_BYTES.into()
}

pub fn forward(moves: &[Move], offset: TextSize) -> Option<TextSize> {
    moves.iter().try_fold(offset, |offset, it| it.apply(offset))
}

/// A span of the old text that holds all that has moved into `span`.
pub fn backward(moves: &[Move], mut span: Span) -> Span {
    for change in moves.iter().rev().map(|it| it.undone()) {
        let replaced = Span::at(change.old.start(), change.length);
        let [start, end] = [span.start(), span.end()].map(|offset| change.apply(offset));
        let moved = Span::empty(start.unwrap_or(replaced.start()));
        let moved = moved.cover_offset(end.unwrap_or(replaced.end()));
        span = if change.old.intersect(span).is_some() { moved.cover(replaced) } else { moved };
    }
    span
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn span(start: u32, length: u32) -> Span {
        Span::at(start.into(), length.into())
    }

    proptest! {
        #[test]
        fn going_back_loses_nothing_that_goes_forward(
            changes in prop::collection::vec((0..20u32, 0..4u32, 0..4u32), 0..4),
            (start, length, offset) in (0..20u32, 0..6u32, 0..24u32),
        ) {
            let to_move = |&(start, old, length): &(u32, u32, u32)| {
                Move { sequence: 0, old: span(start, old), length: length.into() }
            };
            let (moves, asked) = (changes.iter().map(to_move).collect::<Vec<_>>(), span(start, length));
            if forward(&moves, offset.into()).is_some_and(|it| asked.contains_inclusive(it)) {
                prop_assert!(backward(&moves, asked).contains_inclusive(offset.into()));
            }
        }
    }
}
