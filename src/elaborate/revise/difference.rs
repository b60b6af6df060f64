//! Pairs the tokens of two texts that have the same shape, and moves spans from one to the other.

use std::sync::atomic::{AtomicBool, Ordering};

use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;
use crate::elaborate::Design;
use crate::syntax::verilog::{Lexer, Token, TokenKind};

/// A larger change is seldom of a kind that can be revised.
const MOST_CHANGED_BYTES: u32 = 4096;
/// A comment with one of these can speak to the reader.
const PRAGMAS: [&str; 4] = ["translate", "synopsys", "synthesis", "pragma"];

pub struct Difference<'a> {
    pub old: &'a str,
    pub new: &'a str,
    /// In the old text, all between the start and the end that both share.
    pub changed: Span,
    /// Whole statements of the old text around that.
    window: Span,
    /// The old tokens that are spelt otherwise now, or have gained or lost a `~`.
    pub altered: Vec<Token>,
    /// The old and the new span of each token that touches the change.
    touching: Vec<(Span, Span)>,
    new_comments: Vec<Span>,
    is_lost: AtomicBool,
}

impl<'a> Difference<'a> {
    /// `design` is that of `old`. None if the tokens do not pair up.
    pub fn new(design: &Design, old: &'a str, new: &'a str) -> Option<Self> {
        let changed = changed(old, new);
        let grown = u32::from(new.text_len()).saturating_sub(old.text_len().into());
        if u32::from(changed.len()) + grown > MOST_CHANGED_BYTES || design.netlists.is_empty() {
            return None;
        }
        let mut difference = Self {
            old,
            new,
            changed,
            window: window(design, old, changed),
            altered: Vec::new(),
            touching: Vec::new(),
            new_comments: Vec::new(),
            is_lost: AtomicBool::new(false),
        };
        difference.pair_tokens()?;
        Some(difference)
    }

    /// Where a span of whole tokens is in the new text.
    #[inline]
    pub fn span(&self, old: Span) -> Span {
        if old.end() < self.changed.start() {
            old
        } else if old.start() > self.changed.end() {
            Span::new(self.shifted(old.start()), self.shifted(old.end()))
        } else {
            self.span_across(old)
        }
    }

    /// False once a span had an end in the change that is no end of a token.
    pub fn has_moved_every_span(&self) -> bool {
        !self.is_lost.load(Ordering::Relaxed)
    }

    pub fn comments(&self, old: &[Span]) -> Vec<Span> {
        let before = old.iter().copied().filter(|it| it.start() < self.window.start());
        let after = old.iter().filter(|it| it.start() >= self.window.end());
        let after = after.map(|it| Span::new(self.shifted(it.start()), self.shifted(it.end())));
        before.chain(self.new_comments.iter().copied()).chain(after).collect()
    }

    #[inline]
    fn shifted(&self, offset: TextSize) -> TextSize {
        TextSize::new((usize::from(offset) + self.new.len() - self.old.len()) as u32)
    }

    #[cold]
    fn span_across(&self, old: Span) -> Span {
        let moved = |end: fn(Span) -> TextSize| match end(old) {
            offset if offset < self.changed.start() => Some(offset),
            offset if offset > self.changed.end() => Some(self.shifted(offset)),
            offset => self.touching.iter().find(|it| end(it.0) == offset).map(|it| end(it.1)),
        };
        match (moved(Span::start), moved(Span::end)) {
            (Some(start), Some(end)) if start < end && !old.is_empty() => Span::new(start, end),
            _ => {
                self.is_lost.store(true, Ordering::Relaxed);
                old
            }
        }
    }

    fn pair_tokens(&mut self) -> Option<()> {
        let new_window = Span::new(self.window.start(), self.shifted(self.window.end()));
        let (old, _) = code(self.old, self.window)?;
        let (new, comments) = code(self.new, new_window)?;
        self.new_comments = comments;
        if old.len() != new.len() {
            return None;
        }
        for ((old, was_negated), (new, is_negated)) in old.into_iter().zip(new) {
            if old.span.intersect(self.changed).is_some() {
                self.touching.push((old.span, new.span));
            }
            // Code and comment may have traded places, with the same tokens as the result.
            if self.span(old.span) != new.span {
                return None;
            }
            if was_negated != is_negated || self.old[old.span] != self.new[new.span] {
                let are_operators = matches!(
                    [old.kind, new.kind],
                    [TokenKind::Operator(_), TokenKind::Operator(_)]
                );
                if old.kind != new.kind && !are_operators {
                    return None;
                }
                self.altered.push(old);
            }
        }
        Some(())
    }
}

/// The tokens but for comments and `~`, each with whether one precedes it; and the comments.
/// None if anything there could change how other text is read.
#[expect(clippy::type_complexity)]
pub fn code(text: &str, window: Span) -> Option<(Vec<(Token, bool)>, Vec<Span>)> {
    let (mut tokens, mut comments, mut is_negated) = (Vec::new(), Vec::new(), false);
    for token in Lexer::within(text, window) {
        match token.kind {
            TokenKind::Comment if PRAGMAS.iter().any(|it| text[token.span].contains(it)) => {
                return None;
            }
            TokenKind::Comment => comments.push(token.span),
            TokenKind::Directive
            | TokenKind::UnclosedComment
            | TokenKind::UnclosedAttribute
            | TokenKind::Unknown => return None,
            TokenKind::Tilde if is_negated => return None,
            TokenKind::Tilde => is_negated = true,
            _ => tokens.push((token, std::mem::take(&mut is_negated))),
        }
    }
    (!is_negated).then_some((tokens, comments))
}

fn changed(old: &str, new: &str) -> Span {
    // Whole blocks compare far faster than bytes do.
    const BLOCK: usize = 256;
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let blocks = old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK));
    let mut start = BLOCK * blocks.take_while(|(old, new)| old == new).count();
    start += old[start..].iter().zip(&new[start..]).take_while(|(old, new)| old == new).count();
    let (old, new) = (&old[start..], &new[start..]);
    let blocks = old.rchunks_exact(BLOCK).zip(new.rchunks_exact(BLOCK));
    let mut tail = BLOCK * blocks.take_while(|(old, new)| old == new).count();
    let bytes = old.iter().rev().skip(tail).zip(new.iter().rev().skip(tail));
    tail += bytes.take_while(|(old, new)| old == new).count();
    Span::at((start as u32).into(), ((old.len() - tail) as u32).into())
}

/// From the end of a statement, or the start of the text, to the end of one, or of the text.
fn window(design: &Design, text: &str, changed: Span) -> Span {
    let (mut start, mut end) = (TextSize::new(0), text.text_len());
    for netlist in &design.netlists {
        let statements = &netlist.map.statements.raw;
        let semicolon = |at: Option<usize>| {
            let end = statements.get(at?)?.span.end();
            text.get(..end.into())?.ends_with(';').then_some(end)
        };
        let before = statements.partition_point(|it| it.span.end() <= changed.start());
        let after = statements.partition_point(|it| it.span.end() <= changed.end());
        let earlier = semicolon(before.checked_sub(1)).filter(|&it| it <= changed.start());
        start = start.max(earlier.unwrap_or(start));
        end = end.min(semicolon(Some(after)).filter(|&it| it > changed.end()).unwrap_or(end));
    }
    Span::new(start, end)
}
