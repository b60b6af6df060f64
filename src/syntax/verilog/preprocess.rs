//! Compiler directives: conditions, macros, and those that mean nothing to a netlist.

use rustc_hash::FxHashMap;

use super::{Lexer, Token, TokenKind};
use crate::diagnostic::codes::{INCLUDE, SYNTAX};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::syntax::tree::Branch;
use crate::syntax::{limits, span};

/// A token as the parser sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub kind: TokenKind,
    /// Where it stands: for part of a macro, the use of the macro.
    pub span: Span,
    /// Where its text is.
    pub spelling: Span,
}

impl From<Token> for Lexeme {
    fn from(Token { kind, span }: Token) -> Self {
        Self { kind, span, spelling: span }
    }
}

#[derive(Clone)]
struct Macro<'a> {
    parameters: Option<Vec<&'a str>>,
    body: Vec<Lexeme>,
}

/// An open `` `ifdef ``.
struct Condition {
    /// The directive that opened the present branch.
    span: Span,
    /// No later branch can be the live one.
    settled: bool,
    live: bool,
}

pub(super) struct Preprocessor<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    macros: FxHashMap<&'a str, Macro<'a>>,
    /// Expanded and not yet read, the next one last.
    pending: Vec<Lexeme>,
    expanded_tokens: usize,
    conditions: Vec<Condition>,
    /// The `translate_off` comment in force.
    translated_off: Option<Span>,
    /// Those of live text.
    pub comments: Vec<Span>,
    pub branches: Vec<Branch>,
    pub diagnostics: Vec<Diagnostic>,
    pub forbids_implicit_nets: bool,
    /// The place of the error that ended the text early.
    pub cut_short: Option<Span>,
}

impl<'a> Preprocessor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            lexer: Lexer::new(text),
            macros: FxHashMap::default(),
            pending: Vec::new(),
            expanded_tokens: 0,
            conditions: Vec::new(),
            translated_off: None,
            comments: Vec::new(),
            branches: Vec::new(),
            diagnostics: Vec::new(),
            forbids_implicit_nets: false,
            cut_short: None,
        }
    }

    /// The next token of live text. An undefined macro is left for the parser to report.
    #[inline]
    pub fn next(&mut self) -> Lexeme {
        use TokenKind::{Comment, Directive, UnclosedComment};
        if self.pending.is_empty()
            && self.is_live()
            && let Some(token) = self.lexer.next()
        {
            if !matches!(token.kind, Comment | UnclosedComment | Directive) {
                return token.into();
            }
            self.lexer.rewind(token);
        }
        self.next_after_directives()
    }

    #[inline(never)]
    fn next_after_directives(&mut self) -> Lexeme {
        loop {
            let token = self.raw();
            match token.kind {
                TokenKind::Directive if self.obey(token) => {}
                TokenKind::End => return self.end(token),
                _ if self.is_live() => return token,
                _ => {}
            }
        }
    }

    fn raw(&mut self) -> Lexeme {
        if let Some(token) = self.pending.pop() {
            return token;
        }
        loop {
            let end = self.text.len();
            let token =
                self.lexer.next().unwrap_or(Token { kind: TokenKind::End, span: span(end..end) });
            match token.kind {
                TokenKind::Comment => self.comment(token.span),
                TokenKind::UnclosedComment => {
                    let opening = Span::at(token.span.start(), 2.into());
                    self.give_up(Diagnostic::error(SYNTAX, opening, "this comment has no `*/`"));
                }
                _ => return token.into(),
            }
        }
    }

    fn is_live(&self) -> bool {
        self.translated_off.is_none() && self.conditions.last().is_none_or(|it| it.live)
    }

    /// What a synthesis tool is told to pass over is no part of the circuit.
    fn comment(&mut self, span: Span) {
        let mut words = self.text[span].trim_matches(['/', '*']).split_ascii_whitespace();
        let is_pragma = matches!(words.next(), Some("synthesis" | "synopsys"));
        match (words.next().filter(|_| is_pragma), self.translated_off) {
            (Some("translate_on"), Some(opening)) => {
                self.translated_off = None;
                self.end_branch(opening, span, false);
            }
            _ if !self.is_live() => {}
            (Some("translate_off"), _) => self.translated_off = Some(span),
            _ => self.comments.push(span),
        }
    }

    fn end_branch(&mut self, opening: Span, closing: Span, is_read: bool) {
        let span = Span::new(opening.end().min(closing.start()), closing.start());
        self.branches.push(Branch { span, is_read });
    }

    fn give_up(&mut self, reason: Diagnostic) {
        if self.cut_short.is_none() {
            self.cut_short = Some(reason.span);
            self.diagnostics.push(reason);
        }
        self.pending.clear();
        self.conditions.clear();
        self.translated_off = None;
        self.lexer = Lexer::new("");
    }

    #[cold]
    fn end(&mut self, token: Lexeme) -> Lexeme {
        if let Some(opening) = self.translated_off {
            self.give_up(Diagnostic::error(SYNTAX, opening, "this has no `translate_on`"));
        } else if let Some(open) = self.conditions.pop() {
            self.give_up(Diagnostic::error(SYNTAX, open.span, "this has no `endif"));
        }
        token
    }

    fn word(&mut self) -> &'a str {
        &self.text[self.raw().spelling]
    }

    /// Whether the directive was understood.
    #[cold]
    fn obey(&mut self, directive: Lexeme) -> bool {
        match &self.text[directive.spelling][1..] {
            name @ ("ifdef" | "ifndef") => {
                let (word, outer) = (self.word(), self.is_live());
                let live = outer && self.macros.contains_key(word) == (name == "ifdef");
                self.conditions.push(Condition {
                    span: directive.span,
                    settled: live || !outer,
                    live,
                });
            }
            name @ ("elsif" | "else") => {
                let word = (name == "elsif").then(|| self.word());
                let holds = word.is_none_or(|word| self.macros.contains_key(word));
                let Some(Condition { settled, .. }) = self.leave(directive.span) else {
                    return false;
                };
                self.conditions.push(Condition {
                    span: directive.span,
                    settled: settled || holds,
                    live: holds && !settled,
                });
            }
            "endif" => return self.leave(directive.span).is_some(),
            _ if !self.is_live() => {}
            "define" => self.define(),
            "undef" => {
                let word = self.word();
                self.macros.remove(word);
            }
            "default_nettype" => self.forbids_implicit_nets = self.word() == "none",
            "resetall" => self.forbids_implicit_nets = false,
            "include" => {
                let span = directive.span.cover(self.raw().span);
                let message = "`include is not followed; name that file on the command line too";
                self.diagnostics.push(Diagnostic::new(Severity::Warning, INCLUDE, span, message));
            }
            "timescale" => self.skip_timescale(),
            "unconnected_drive" | "begin_keywords" | "default_decay_time" => _ = self.word(),
            "line" | "pragma" => _ = self.rest_of_line(directive.span),
            "celldefine"
            | "endcelldefine"
            | "nounconnected_drive"
            | "end_keywords"
            | "suppress_faults"
            | "nosuppress_faults"
            | "enable_portfaults"
            | "disable_portfaults" => {}
            name if name.starts_with("delay_mode_") => {}
            name => return self.expand(name, directive.span).is_some(),
        }
        true
    }

    /// Ends the innermost branch of an `` `ifdef ``.
    fn leave(&mut self, directive: Span) -> Option<Condition> {
        let open = self.conditions.pop()?;
        self.end_branch(open.span, directive, open.live);
        Some(open)
    }

    fn skip_timescale(&mut self) {
        loop {
            let token = self.raw();
            let text = &self.text[token.spelling];
            let is_unit = matches!(text, "/" | "s" | "ms" | "us" | "ns" | "ps" | "fs");
            if !is_unit && token.kind != TokenKind::Decimal {
                return self.pending.push(token);
            }
        }
    }

    /// A backslash at the end of a line continues it.
    fn rest_of_line(&mut self, mut previous: Span) -> Vec<Lexeme> {
        let mut tokens = Vec::new();
        loop {
            let token = self.raw();
            let gap = self.text.get(previous.end().into()..token.span.start().into());
            let line_ends = gap.is_some_and(|gap| gap.contains(['\n', '\r']));
            if token.kind == TokenKind::End || line_ends && &self.text[previous] != "\\" {
                self.pending.push(token);
                return tokens;
            }
            previous = token.span;
            if &self.text[token.spelling] != "\\" {
                tokens.push(token);
            }
        }
    }

    fn define(&mut self) {
        let name = self.raw();
        let mut body = self.rest_of_line(name.span);
        let opens = |first: &Lexeme| {
            first.kind == TokenKind::LeftParen && first.span.start() == name.span.end()
        };
        let close = body.iter().position(|token| token.kind == TokenKind::RightParen);
        let parameters = close.filter(|_| opens(&body[0])).map(|close| {
            let names = body.drain(..=close).filter(|token| token.kind == TokenKind::Identifier);
            names.map(|token| &self.text[token.spelling]).collect()
        });
        self.macros.insert(&self.text[name.spelling], Macro { parameters, body });
    }

    fn expand(&mut self, name: &str, mut span: Span) -> Option<()> {
        let Macro { parameters, body } = self.macros.get(name)?.clone();
        let arguments = if parameters.is_some() { self.arguments(&mut span)? } else { Vec::new() };
        let parameters = parameters.unwrap_or_default();
        if parameters.len().max(1) != arguments.len().max(1) {
            return None;
        }
        for token in body.iter().rev() {
            let parameter = parameters.iter().position(|&name| name == &self.text[token.spelling]);
            let tokens = parameter.map_or(std::slice::from_ref(token), |at| &arguments[at]);
            self.expanded_tokens += tokens.len() + parameters.len();
            if self.expanded_tokens > limits::MACRO_TOKENS.most {
                self.give_up(limits::MACRO_TOKENS.exceeded(span));
                break;
            }
            self.pending.extend(tokens.iter().rev().map(|&token| Lexeme { span, ..token }));
        }
        Some(())
    }

    /// Extends `span` over the arguments of a macro.
    fn arguments(&mut self, span: &mut Span) -> Option<Vec<Vec<Lexeme>>> {
        use TokenKind::*;
        let open = self.raw();
        if open.kind != LeftParen {
            self.pending.push(open);
            return None;
        }
        let (mut arguments, mut depth) = (vec![Vec::new()], 0usize);
        loop {
            let token = self.raw();
            match token.kind {
                End => return None,
                RightParen if depth == 0 => {
                    *span = span.cover(token.span);
                    return Some(arguments);
                }
                Comma if depth == 0 => {
                    arguments.push(Vec::new());
                    continue;
                }
                LeftParen | LeftBracket | LeftBrace => depth += 1,
                RightParen | RightBracket | RightBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
            arguments.last_mut()?.push(token);
        }
    }
}
