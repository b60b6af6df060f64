//! Blanks the unused modules of a part, so that a test bench or a namesake beside it does no harm.

use std::ops::Range;

use super::contents::Heading;
use super::skim::{closes_module, definition_end};
use crate::syntax::verilog::{Lexer, Token, TokenKind};

/// Directives that bear on what follows the module: those with one word after them, and the others.
const WITH_A_WORD: [&str; 5] = ["`ifdef", "`ifndef", "`elsif", "`undef", "`default_nettype"];
const BARE: [&str; 6] =
    ["`else", "`endif", "`undefineall", "`resetall", "`celldefine", "`endcelldefine"];

/// Every position stays, and so does all that the preprocessor heeds, comments included. Only an
/// include of a file that `exists` stays, since nobody need tell us where a test bench's are.
pub fn without<'a>(
    text: &str,
    modules: impl Iterator<Item = &'a Heading>,
    exists: impl Fn(&str) -> bool,
) -> String {
    let mut kept = String::with_capacity(text.len());
    for module in modules {
        let tokens: Vec<Token> = Lexer::within(text, module.span).collect();
        let (mut stays, has_include) = lasting(text, &tokens, &exists);
        // What is included may be statements, so a module of no name is left around it.
        if has_include {
            let header_end = tokens.iter().position(|it| it.kind == TokenKind::Semicolon);
            let end = tokens.iter().rposition(|it| closes_module(text, it));
            [Some(0), header_end, end].into_iter().flatten().for_each(|at| stays[at] = true);
        }
        for (token, _) in tokens.iter().zip(stays).filter(|(_, stays)| !stays) {
            let bytes = Range::<usize>::from(token.span);
            kept += &text[kept.len()..bytes.start];
            let is_name = has_include && token.span == module.name_span;
            let blank = |it: char| if is_name && it.is_ascii() { "_" } else { blank(it) };
            kept.extend(text[bytes].chars().map(blank));
        }
    }
    let rest = &text[kept.len()..];
    kept + rest
}

/// Which tokens the preprocessor heeds, and whether an include is among them.
fn lasting(text: &str, tokens: &[Token], exists: impl Fn(&str) -> bool) -> (Vec<bool>, bool) {
    let (mut stays, mut has_include, mut until) = (Vec::new(), false, 0.into());
    for (at, token) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).unwrap_or(token);
        let end = match &text[token.span] {
            _ if token.kind != TokenKind::Directive => until,
            "`define" => definition_end(text, token.span),
            "`include" if exists(text[next.span].trim_matches('"')) => {
                has_include = true;
                next.span.end()
            }
            word if WITH_A_WORD.contains(&word) => next.span.end(),
            word if BARE.contains(&word) => token.span.end(),
            _ => until,
        };
        until = until.max(end);
        stays.push(token.kind == TokenKind::Comment || token.span.start() < until);
    }
    (stays, has_include)
}

/// As many bytes and UTF-16 units of white space.
fn blank(character: char) -> &'static str {
    match (character, character.len_utf8()) {
        ('\n', _) => "\n",
        ('\r', _) => "\r",
        (_, 1) => " ",
        (_, 2) => "\u{a0}",
        (_, 3) => "\u{2003}",
        _ => "\u{a0}\u{a0}",
    }
}
