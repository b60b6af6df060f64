//! Where a text reaches a module other than by a plain instance: by a path, or through a macro.

use rustc_hash::FxHashSet;

use super::skim::{CONDITIONALS, definition_end, nesting, opens_module, statements};
use crate::diagnostic::Span;
use crate::syntax::verilog::{Lexer, Token, TokenKind, identifier};

/// `from.to` or `from[1].to`, anywhere in a hierarchical name.
pub struct Step<'a> {
    pub from: &'a str,
    pub to: &'a str,
    pub span: Span,
    pub is_defparam: bool,
}

pub fn steps(text: &str) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    statements(text, &mut |tokens| steps.extend(steps_in(text, tokens)));
    steps
}

pub(super) fn steps_in<'a>(text: &'a str, statement: &[Token]) -> Vec<Step<'a>> {
    let (mut steps, mut is_defparam, mut previous) = (Vec::new(), false, "");
    // The name that a dot would continue, and those ahead of the open brackets.
    let (mut last, mut indexed) = (None, Vec::new());
    for &Token { kind, span } in statement {
        is_defparam |= &text[span] == "defparam";
        match kind {
            TokenKind::Identifier => {
                let to = identifier(&text[span]);
                let from = last.filter(|_| previous == ".");
                steps.extend(from.map(|from| Step { from, to, span, is_defparam }));
                last = (!CONDITIONALS[..3].contains(&previous)).then_some(to);
            }
            TokenKind::LeftBracket => indexed.push(last.take()),
            TokenKind::RightBracket => last = indexed.pop().flatten(),
            TokenKind::Dot => {}
            _ => last = None,
        }
        previous = &text[span];
    }
    steps
}

/// The names that the preprocessor could make the type of an instance: those in the body or the
/// arguments of a macro, and those right before a directive.
pub fn obscured(text: &str) -> FxHashSet<&str> {
    let mut names = FxHashSet::default();
    if !text.contains('`') {
        return names;
    }
    let mut tokens = Lexer::new(text).without_comments().peekable();
    let (mut body_end, mut depth, mut is_declared) = (0.into(), 0, false);
    while let Some(token) = tokens.next() {
        let next = tokens.peek().map(|it| it.kind);
        match token.kind {
            TokenKind::Directive if &text[token.span] == "`define" => {
                body_end = definition_end(text, token.span).max(body_end);
                tokens.next();
            }
            TokenKind::Directive if depth == 0 && next == Some(TokenKind::LeftParen) => {
                depth = 1;
                tokens.next();
            }
            TokenKind::Identifier => {
                let is_before = next == Some(TokenKind::Directive) && !is_declared;
                if is_before || depth > 0 || token.span.start() < body_end {
                    names.insert(identifier(&text[token.span]));
                }
            }
            _ if depth > 0 => depth += nesting(&token),
            _ => {}
        }
        is_declared = token.kind == TokenKind::Colon
            || opens_module(text, &token)
            || CONDITIONALS[..3].contains(&&text[token.span]);
    }
    names
}
