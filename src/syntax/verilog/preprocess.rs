//! Compiler directives: conditions, includes, macros, and those that mean nothing to a netlist.

use rustc_hash::FxHashMap;

use super::includes::Includes;
use super::macros::{Macro, split_list};
use super::{Lexeme, Lexer, TokenKind};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::sources::File;
use crate::syntax::limits;
use crate::syntax::tree::Branch;

/// The names that live text includes and `files` do not account for, each with its includer.
pub fn unresolved_includes(text: &str, files: &[File], first: usize) -> Vec<(usize, String)> {
    if memchr::memmem::find(text.as_bytes(), b"`include").is_none() {
        return Vec::new();
    }
    let mut source = Preprocessor::new(text, files, first);
    while source.next().kind != TokenKind::End {}
    source.includes.unresolved
}

/// An open `` `ifdef ``.
struct Condition {
    /// The directive that opened the present branch.
    span: Span,
    /// How many files were open there. Each file closes its own.
    depth: usize,
    /// No later branch can be the live one.
    settled: bool,
    live: bool,
}

#[derive(Default)]
pub(super) struct Preprocessor<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    pub includes: Includes<'a>,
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
    /// Between `` `celldefine `` and `` `endcelldefine ``.
    pub defines_cells: bool,
    /// The place of the error that ended the text early.
    pub cut_short: Option<Span>,
}

impl<'a> Preprocessor<'a> {
    pub fn new(text: &'a str, files: &'a [File], first: usize) -> Self {
        let includes = Includes::new(text, files, first);
        Self { text, includes, macros: predefined(), ..Self::default() }
    }

    /// Reads a text that is in no file. Given a `place`, every token of it stands there.
    pub fn standing_at(text: &'a str, place: Option<Span>) -> Self {
        let Some(span) = place else {
            return Self { lexer: Lexer::new(text), ..Self::new(text, &[], 0) };
        };
        let mut pending: Vec<_> = Lexer::new(text).map(|it| Lexeme { span, ..it.into() }).collect();
        pending.reverse();
        Self { pending, ..Self::new(text, &[], 0) }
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
                TokenKind::End => match self.end_file() {
                    Some(next) => self.lexer = next,
                    None => return token,
                },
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
            let token = self.lexer.next().unwrap_or_else(|| self.lexer.end());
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
        let is_among = |word: Option<&str>, known: &[&str]| {
            word.is_some_and(|word| known.iter().any(|it| it.eq_ignore_ascii_case(word)))
        };
        let is_pragma = is_among(words.next(), &["synthesis", "synopsys", "pragma", "cadence"]);
        let order = words.next().filter(|_| is_pragma);
        match self.translated_off {
            Some(opening) if is_among(order, &["translate_on", "synthesis_on"]) => {
                self.translated_off = None;
                self.end_branch(opening, span, false);
            }
            _ if !self.is_live() => {}
            _ if is_among(order, &["translate_off", "synthesis_off"]) => {
                self.translated_off = Some(span);
            }
            _ if self.includes.is_library() => {}
            // A header's other comments, such as its licence, are not about the design.
            _ if self.includes.depth() > 1 && !self.text[span].contains("aqfp:") => {}
            _ => self.comments.push(span),
        }
    }

    fn end_branch(&mut self, opening: Span, closing: Span, is_read: bool) {
        let span = Span::new(opening.end().min(closing.start()), closing.start());
        if !self.includes.is_library() {
            self.branches.push(Branch { span, is_read });
        }
    }

    fn give_up(&mut self, reason: Diagnostic) {
        if self.cut_short.is_none() {
            self.cut_short = Some(reason.span);
            self.diagnostics.push(reason);
        }
        self.pending.clear();
        self.conditions.clear();
        self.translated_off = None;
        self.includes.abandon();
        self.lexer = Lexer::new("");
    }

    /// Gives the rest of the including file, or else the next file.
    #[cold]
    fn end_file(&mut self) -> Option<Lexer<'a>> {
        let open = self.conditions.pop_if(|it| it.depth >= self.includes.depth());
        if let Some(opening) = self.translated_off {
            self.give_up(Diagnostic::error(SYNTAX, opening, "this has no `translate_on`"));
        } else if let Some(open) = open {
            self.give_up(Diagnostic::error(SYNTAX, open.span, "this has no `endif"));
        }
        self.includes.leave()
    }

    /// The name may come from a macro.
    fn include(&mut self, directive: Span) {
        let mut name = self.raw();
        while name.kind == TokenKind::Directive
            && self.expand(&self.text[name.spelling][1..], name.span).is_some()
        {
            name = self.raw();
        }
        if name.kind != TokenKind::String || !self.pending.is_empty() {
            let message = "`include takes only the name of a file, in double quotes";
            return self.give_up(Diagnostic::error(SYNTAX, directive, message));
        }
        let (span, name) = (directive.cover(name.span), self.text[name.spelling].trim_matches('"'));
        match self.includes.enter(name, span, &self.lexer) {
            Ok(Ok(lexer)) => self.lexer = lexer,
            Ok(Err(missing)) => self.diagnostics.push(missing),
            Err(endless) => self.give_up(endless),
        }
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
                let holds = self.macros.contains_key(word) == (name == "ifdef");
                self.enter(directive.span, !outer, holds);
            }
            name @ ("elsif" | "else") => {
                let word = (name == "elsif").then(|| self.word());
                let holds = word.is_none_or(|word| self.macros.contains_key(word));
                let Some(before) = self.leave(directive.span) else { return false };
                self.enter(directive.span, before.settled, holds);
            }
            "endif" => return self.leave(directive.span).is_some(),
            _ if !self.is_live() => {}
            "define" => self.define(),
            "undef" => {
                let word = self.word();
                self.macros.remove(word);
            }
            "undefineall" => self.macros = predefined(),
            name @ ("celldefine" | "endcelldefine") => self.defines_cells = name == "celldefine",
            "default_nettype" => self.forbids_implicit_nets = self.word() == "none",
            "resetall" => self.forbids_implicit_nets = false,
            "include" => self.include(directive.span),
            "timescale" => self.skip_timescale(),
            // An open input is an error wherever logic reads it, so its drive does not matter.
            "unconnected_drive"
            | "begin_keywords"
            | "default_decay_time"
            | "default_trireg_strength" => _ = self.word(),
            "line" | "pragma" => _ = self.rest_of_line(directive.span),
            "nounconnected_drive"
            | "protect"
            | "endprotect"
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

    /// Starts a branch of an `` `ifdef ``. It is live if it `holds` and nothing is `settled` yet.
    fn enter(&mut self, span: Span, settled: bool, holds: bool) {
        let (depth, live) = (self.includes.depth(), holds && !settled);
        self.conditions.push(Condition { span, depth, settled: settled || holds, live });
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
        let definition = Macro::new(self.text, name, self.rest_of_line(name.span));
        self.macros.insert(&self.text[name.spelling], definition);
    }

    fn expand(&mut self, name: &str, mut span: Span) -> Option<()> {
        let definition = self.macros.get(name)?.clone();
        let given = if definition.takes_arguments() { self.arguments(&mut span)? } else { vec![] };
        let arguments = definition.with_defaults(given)?;
        for tokens in definition.expansion(self.text, &arguments).rev() {
            self.expanded_tokens += tokens.len() + arguments.len();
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
        let open = self.raw();
        if open.kind != TokenKind::LeftParen {
            self.pending.push(open);
            return None;
        }
        let (arguments, close) = split_list(std::iter::repeat_with(|| self.raw()))?;
        *span = span.cover(close.span);
        Some(arguments)
    }
}

fn predefined<'a>() -> FxHashMap<&'a str, Macro<'a>> {
    FxHashMap::from_iter([("SYNTHESIS", Macro::default())])
}
