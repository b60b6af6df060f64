//! What BLIF, BENCH and PLA share: a statement is a line of words, and `#` starts a comment.

use smallvec::SmallVec;

use super::span;
use super::tree::{Declaration, Direction, ExprId, Module, Name, Statement, StatementKind};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl Word<'_> {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(SYNTAX, self.span, message)
    }
}

#[derive(Default)]
pub(super) struct Lines<'a> {
    text: &'a str,
    at: usize,
    /// Each of these is a word by itself.
    punctuation: &'static [u8],
    pub comments: Vec<Span>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str, punctuation: &'static [u8]) -> Self {
        Self { text, at: 0, punctuation, comments: Vec::new() }
    }

    /// Fills `words` from the next line that has any. A backslash at its end continues a line.
    pub fn next(&mut self, words: &mut Vec<Word<'a>>) -> bool {
        words.clear();
        let mut continued = false;
        while let Some(first) = self.text[self.at..].chars().next() {
            let start = self.at;
            self.at += first.len_utf8();
            match first {
                '\r' if self.text[self.at..].starts_with('\n') => {}
                '\n' | '\r' if continued || words.is_empty() => continued = false,
                '\n' | '\r' => break,
                '#' => {
                    let rest = &self.text.as_bytes()[self.at..];
                    self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                    self.comments.push(span(start..self.at));
                }
                _ if is_blank(first) => {}
                _ => continued = self.word(start, words),
            }
        }
        !words.is_empty()
    }

    /// Whether the word ended in a backslash that continues the line.
    fn word(&mut self, start: usize, words: &mut Vec<Word<'a>>) -> bool {
        let punctuation = self.punctuation;
        if !punctuation.contains(&self.text.as_bytes()[start]) {
            let ends = |next: char| {
                is_blank(next)
                    || next == '#'
                    || next.is_ascii() && punctuation.contains(&(next as u8))
            };
            let rest = &self.text[self.at..];
            self.at += rest.find(ends).unwrap_or(rest.len());
        }
        let mut text = &self.text[start..self.at];
        let continues = text.ends_with('\\')
            && self.text[self.at..].trim_start_matches([' ', '\t']).starts_with(['\n', '\r', '#']);
        if continues {
            text = &text[..text.len() - 1];
        }
        if !text.is_empty() {
            words.push(Word { text, span: span(start..start + text.len()) });
        }
        continues
    }
}

fn is_blank(character: char) -> bool {
    character <= ' ' || character == '\u{feff}' || character.is_whitespace()
}

/// From the first word through the last.
pub(super) fn extent(words: &[Word<'_>]) -> Span {
    words.iter().map(|word| word.span).reduce(Span::cover).unwrap_or_default()
}

impl<'a> Module<'a> {
    pub(super) fn add_name(&mut self, word: Word<'a>) -> Name {
        self.names.intern(word.text, word.span)
    }

    pub(super) fn add_reference(&mut self, word: Word<'a>) -> ExprId {
        let name = self.add_name(word);
        self.refer_to(name)
    }

    pub(super) fn add_port(&mut self, word: Word<'a>, direction: Direction) {
        let name = self.add_name(word);
        self.declare_port(name, direction);
    }

    pub(super) fn declare_port(&mut self, name: Name, direction: Direction) {
        self.ports.push(name);
        self.declarations.push(Declaration::plain(name, Some(direction)));
    }

    pub(super) fn add_cover_of_words(
        &mut self,
        inputs: &[Word<'a>],
        output: Word<'a>,
        start: usize,
        negated: bool,
    ) {
        let inputs: SmallVec<[_; 8]> = inputs.iter().map(|&input| self.add_name(input)).collect();
        let output = self.add_name(output);
        self.add_cover(&inputs, output, start, negated);
    }

    pub(super) fn add_statement(&mut self, span: Span, kind: StatementKind) {
        self.statements.push(Statement { span, kind });
        self.span = self.span.cover(span);
    }

    pub(super) fn add_broken_statement(&mut self, words: &[Word<'a>]) {
        for &word in words {
            let name = self.add_name(word);
            self.doubtful.push(name);
        }
        self.add_statement(extent(words), StatementKind::Other);
    }
}
