//! The parser's place in the tokens, and how it reports a mistake and finds its feet again.

use std::collections::VecDeque;

use smol_str::{SmolStr, format_smolstr};

use super::preprocess::Preprocessor;
use super::words::attribute;
use super::{Keyword, Lexeme, Lexer, TokenKind, identifier, number};
use crate::diagnostic::codes::{BAD_LEVEL, SYNTAX};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::MOST_ERRORS;
use crate::syntax::limits::BLOCK_NESTING;
use crate::syntax::tree::{
    Attributes, Behavioural, Binary, ExprId, LevelPin, Module, Name, Statement, StatementKind,
    Unary,
};
use crate::technology::Level;

/// The statement cannot be parsed further, and that has been reported.
pub(super) struct Stop;

pub(super) type Parsed<T = ()> = Result<T, Stop>;

#[derive(Clone, Copy)]
pub(super) enum Pending {
    Unary(Unary, Span),
    /// With its left operand.
    Binary(Binary, ExprId, Span),
    /// `condition ?`
    Then(ExprId, Span),
    /// `condition ? then :`
    Otherwise(ExprId, ExprId, Span),
}

#[derive(Default)]
pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub source: Preprocessor<'a>,
    pub token: Lexeme,
    /// Counts tokens. Spans cannot, since those from one macro are all the same.
    pub position: usize,
    /// The token before `token`.
    pub previous: Span,
    /// The attributes in front of `token`.
    attributes: Option<Span>,
    ahead: VecDeque<Lexeme>,
    /// The module being parsed.
    pub module: Module<'a>,
    pub diagnostics: Vec<Diagnostic>,
    /// A mistake has been reported, and what follows may only be its wake.
    pub recovering: bool,
    /// A statement of the module has been parsed to its end.
    pub past_header: bool,
    /// The brackets that are open.
    pub nesting: usize,
    /// The generate and procedural blocks that are open.
    pub depth: usize,
    /// The `begin`s whose `end` has not been read.
    pub open_begins: usize,
    /// Those that only group the statements of the module.
    pub bare_begins: usize,
    /// The target and the `=` of each blocking assignment of the procedure.
    pub blocking: Vec<(ExprId, Span)>,
    /// The first delay inside an assignment of that procedure.
    pub delay: Option<Span>,
    /// The `position` after the last procedure that was passed to its end.
    pub procedure_end: usize,
    /// The operators that wait for an operand.
    pub pending: Vec<Pending>,
    /// The entries of the lists that are open.
    pub open_lists: Vec<ExprId>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, source: Preprocessor<'a>) -> Self {
        let mut parser = Self { text, source, ..Self::default() };
        parser.bump();
        parser
    }

    /// Moves on, and gives the span of the token left behind.
    pub fn bump(&mut self) -> Span {
        self.position += 1;
        self.previous = self.token.span;
        self.attributes = None;
        loop {
            self.token = match self.ahead.pop_front() {
                Some(token) => token,
                None => self.source.next(),
            };
            if self.token.kind != TokenKind::Attribute {
                return self.previous;
            }
            self.attributes =
                Some(self.attributes.unwrap_or(self.token.span).cover(self.token.span));
        }
    }

    /// The kind of the token `distance` after the current one.
    pub fn peek(&mut self, distance: usize) -> TokenKind {
        while self.ahead.len() < distance {
            self.ahead.push_back(self.source.next());
        }
        self.ahead[distance - 1].kind
    }

    pub fn peek_spelling(&mut self) -> &'a str {
        self.peek(1);
        &self.text[self.ahead[0].spelling]
    }

    pub fn spelling(&self) -> &'a str {
        &self.text[self.token.spelling]
    }

    pub fn at(&self, kind: TokenKind) -> bool {
        self.token.kind == kind
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.spelling() == word
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.eat(self.token.kind)
    }

    pub fn at_module_end(&self) -> bool {
        use Keyword::{Endmodule, Module};
        matches!(self.token.kind, TokenKind::End | TokenKind::Keyword(Module | Endmodule))
    }

    /// All recursion into blocks passes through here.
    pub fn in_block<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == BLOCK_NESTING.most {
            let stop = self.report(BLOCK_NESTING.exceeded(self.token.span));
            while !self.at_module_end() {
                self.bump();
            }
            return Err(stop);
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Leaves the rest of the module to a synthesis tool, because of the current token.
    pub fn behavioural(&mut self, what: impl Into<SmolStr>) -> Stop {
        self.module.behavioural.get_or_insert(Behavioural::new(self.token.span, what));
        Stop
    }

    /// The same, for a construct that no tool could turn into AQFP cells.
    pub fn unbuildable(&mut self, span: Span, what: impl Into<SmolStr>) -> Stop {
        self.module.behavioural.get_or_insert(Behavioural::unbuildable(span, what));
        Stop
    }

    /// The current word, as the subject of a sentence.
    pub fn quoted(&self) -> SmolStr {
        format_smolstr!("`{:.40}`", self.spelling())
    }

    pub fn expect(&mut self, kind: TokenKind, description: &str) -> Parsed<Span> {
        if self.at(kind) { Ok(self.bump()) } else { Err(self.expected(description)) }
    }

    pub fn name(&mut self, description: &str) -> Parsed<Name> {
        if !self.at(TokenKind::Identifier) {
            return Err(self.expected(description));
        }
        let (text, span) = (identifier(self.spelling()), self.bump());
        Ok(self.module.names.intern(text, span))
    }

    /// The current token with its attributes.
    pub fn start(&self) -> Span {
        let attributes =
            self.attributes.filter(|&it| self.source.includes.is_one_file(it, self.token.span));
        attributes.map_or(self.token.span, |it| it.cover(self.token.span))
    }

    /// The statement since `start`. One in an included file stands where it is included.
    pub fn add_statement(&mut self, start: Span, kind: StatementKind) {
        let includes = &self.source.includes;
        let span = self.since(includes.seen_from(self.module.name_span, start));
        self.module.statements.push(Statement { span, kind });
    }

    pub fn since(&self, start: Span) -> Span {
        let end = self.source.includes.seen_from(start, self.previous).end();
        Span::new(start.start(), end.max(start.start()))
    }

    pub fn starts_line(&self) -> bool {
        let gap = self.previous.end().into()..self.token.span.start().into();
        let gap = self.text.as_bytes().get(gap).unwrap_or_default();
        gap.iter().any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    /// What the current token's attributes say of a cell.
    pub fn attributes(&mut self) -> Attributes {
        let Some(attributes) = self.attributes else { return Attributes::default() };
        let is_on = |value: &[&str]| !matches!(value, ["false" | "FALSE" | "no"]);
        let keep = attribute(self.text, attributes, "keep")
            .is_some_and(|(_, value)| is_on(&value) && number::small_value(&value) != Some(0));
        let has_known_bit = |word: &str| word.contains(|it: char| it.is_ascii_hexdigit());
        let init = attribute(self.text, attributes, "init").is_some_and(|(_, value)| {
            let value = value.concat();
            has_known_bit(value.split_once('\'').map_or(&value, |it| it.1.get(1..).unwrap_or("")))
        });
        Attributes { pin: self.level_pin(attributes), keep, init }
    }

    fn level_pin(&mut self, attributes: Span) -> Option<LevelPin> {
        let (span, value) = attribute(self.text, attributes, "aqfp_level")?;
        let level = number::small_value(&value).map(Level).filter(|&level| level <= Level::LIMIT);
        if level.is_none() {
            let message = format!("`aqfp_level` takes a whole number from 0 to {}", Level::LIMIT);
            self.diagnostics.push(Diagnostic::error(BAD_LEVEL, span, message));
        }
        Some(LevelPin { level: level?, span })
    }

    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) -> Stop {
        let explained =
            self.recovering || self.at(TokenKind::End) && self.source.cut_short.is_some();
        if !explained && self.diagnostics.len() <= MOST_ERRORS {
            self.diagnostics.push(diagnostic);
        }
        self.recovering = true;
        Stop
    }

    pub fn fail(&mut self, span: Span, message: impl Into<String>) -> Stop {
        self.report(Diagnostic::error(SYNTAX, span, message))
    }

    /// Points at the current token, or at the end of the line that it fails to continue.
    #[cold]
    pub fn expected(&mut self, description: &str) -> Stop {
        if self.at(TokenKind::End) || self.starts_line() && self.at_statement() {
            return self.fail(self.previous, format!("expected {description} after this"));
        }
        self.unexpected(description)
    }

    #[cold]
    pub fn unexpected(&mut self, description: &str) -> Stop {
        let found: String = self.spelling().chars().take(40).collect();
        let message = match self.token.kind {
            TokenKind::UnclosedAttribute => "this attribute has no `*)`".into(),
            TokenKind::Directive if matches!(&found[1..], "else" | "elsif" | "endif") => {
                format!("{found} has no `ifdef")
            }
            TokenKind::Directive if found == "`" => {
                "token pasting (``) and quoting (`\") in a macro are not read".into()
            }
            TokenKind::Directive => format!("no macro {found} of this form is defined"),
            _ => {
                format!("expected {description}, found `{}`", found.replace(char::is_control, "?"))
            }
        };
        self.fail(self.token.span, message)
    }

    /// Whether the current token could hardly be anything but the start of a statement.
    pub fn at_statement(&mut self) -> bool {
        match self.token.kind {
            TokenKind::End | TokenKind::Keyword(Keyword::Module | Keyword::Endmodule) => true,
            TokenKind::Keyword(Keyword::Signed | Keyword::Endspecify) => false,
            // A reserved word that is misused as a name is followed by punctuation.
            TokenKind::Keyword(_) => !matches!(
                self.peek(1),
                TokenKind::Comma
                    | TokenKind::Semicolon
                    | TokenKind::Equals
                    | TokenKind::RightParen
                    | TokenKind::Operator(_)
            ),
            TokenKind::Identifier => {
                self.peek(1) == TokenKind::Identifier && self.peek(2) == TokenKind::LeftParen
            }
            _ => false,
        }
    }

    pub fn semicolon(&mut self) -> Parsed {
        self.expect(TokenKind::Semicolon, "`;`").map(drop)
    }

    pub fn skip_statement(&mut self) {
        while !self.eat(TokenKind::Semicolon) && !self.at_statement() {
            self.bump();
        }
    }

    /// Notes that the names in `span` may be declared or driven there.
    pub fn doubt(&mut self, span: Span) {
        for token in Lexer::within(self.text, span) {
            match token.kind {
                TokenKind::Identifier => {
                    let text = identifier(&self.text[token.span]);
                    // An escaped name swallows whatever follows it up to a space.
                    self.module.incomplete |= text.contains([',', ';', ')', '=']);
                    let name = self.module.names.intern(text, token.span);
                    self.module.doubtful.push(name);
                }
                TokenKind::Directive | TokenKind::Unknown => self.module.incomplete = true,
                _ => {}
            }
        }
    }
}
