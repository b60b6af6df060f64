//! Reads Verilog by tokens alone, which covers behavioural, broken and switched-off code too.

use rustc_hash::FxHashMap;
use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;
use crate::syntax::verilog::{Keyword, Lexer, Token, TokenKind, identifier, is_keyword};

pub const CONDITIONALS: [&str; 5] = ["`ifdef", "`ifndef", "`elsif", "`else", "`endif"];

/// One statement of instances.
#[derive(Default)]
pub struct Instantiation {
    pub type_span: Span,
    pub names: Vec<Span>,
    pub sets_parameters: bool,
    pub pins: Vec<NamedPin>,
    /// A macro or an include stands where pins could.
    pub has_macro: bool,
    /// `.*`
    pub has_wildcard: bool,
}

pub struct NamedPin {
    pub span: Span,
    /// `.a`, which connects the net `a`.
    pub is_bare: bool,
}

/// Where `text` instantiates `module`.
pub fn instances(text: &str, module: &str) -> Vec<Instantiation> {
    let mut found = Vec::new();
    statements(text, &mut |tokens| {
        if let Some((type_span, rest)) = instance(text, tokens)
            && identifier(&text[type_span]) == module
        {
            let between = tokens[..tokens.len() - rest.len()].iter().rev();
            // More than `#()`, or else `#5`.
            let between = between.take_while(|it| it.span != type_span).count();
            let sets_parameters = between == 2 || between > 3;
            found.push(Instantiation { sets_parameters, ..connections(text, type_span, rest) });
        }
    });
    found
}

pub(super) fn opens_module(text: &str, token: &Token) -> bool {
    match token.kind {
        TokenKind::Keyword(Keyword::Behavioural) => &text[token.span] == "primitive",
        kind => kind == TokenKind::Keyword(Keyword::Module),
    }
}

pub(super) fn closes_module(text: &str, token: &Token) -> bool {
    match token.kind {
        TokenKind::Keyword(Keyword::Behavioural) => &text[token.span] == "endprimitive",
        kind => kind == TokenKind::Keyword(Keyword::Endmodule),
    }
}

/// The bodies of each macro, switched off or not.
pub fn macro_bodies(text: &str) -> FxHashMap<&str, Vec<Span>> {
    let mut bodies = FxHashMap::<_, Vec<_>>::default();
    for define in
        directives(text, Span::up_to(text.text_len())).filter(|&it| &text[it] == "`define")
    {
        let rest = Span::new(define.end(), definition_end(text, define));
        if let Some(name) = Lexer::within(text, rest).next() {
            let body = Span::new(name.span.end(), rest.end());
            bodies.entry(&text[name.span]).or_default().push(body);
        }
    }
    bodies
}

/// Lexes only the lines that have a backtick, since actions are offered at each move of the cursor.
pub fn directives(text: &str, span: Span) -> impl Iterator<Item = Span> {
    let (part, mut done) = (&text[span], 0);
    let lines = std::iter::from_fn(move || {
        let at = done + part[done..].find('`')?;
        let start = part[..at].rfind(['\n', '\r']).unwrap_or(0);
        done = at + part[at..].find(['\n', '\r']).unwrap_or(part.len() - at);
        Some(Span::new(TextSize::new(start as u32), TextSize::new(done as u32)) + span.start())
    });
    let tokens = lines.flat_map(move |line| Lexer::within(text, line));
    tokens.map(|token| token.span).filter(move |&it| text[it].starts_with('`'))
}

/// The end of the `` `define `` at `directive`. A backslash at the end of a line continues it.
pub(super) fn definition_end(text: &str, directive: Span) -> TextSize {
    let mut last = directive;
    for token in Lexer::within(text, Span::new(directive.end(), text.text_len())) {
        let gap = &text[Span::new(last.end(), token.span.start())];
        if gap.contains(['\n', '\r']) && &text[last] != "\\" {
            break;
        }
        last = token.span;
    }
    last.end()
}

/// Visits each run of tokens up to a semicolon. `module` starts one, and `endmodule` is one.
pub(super) fn statements(text: &str, visit: &mut dyn FnMut(&[Token])) {
    let mut tokens = Vec::new();
    let mut flush = |tokens: &mut Vec<Token>| {
        if !tokens.is_empty() {
            visit(tokens);
            tokens.clear();
        }
    };
    for token in Lexer::new(text) {
        match token.kind {
            TokenKind::Comment | TokenKind::Attribute => continue,
            _ if opens_module(text, &token) || closes_module(text, &token) => flush(&mut tokens),
            _ => {}
        }
        tokens.push(token);
        if token.kind == TokenKind::Semicolon || closes_module(text, &token) {
            flush(&mut tokens);
        }
    }
    flush(&mut tokens);
}

/// The type that a statement instantiates, and what follows it and its parameters.
pub(super) fn instance<'a>(text: &str, tokens: &'a [Token]) -> Option<(Span, &'a [Token])> {
    if opens_module(text, &tokens[0]) || tokens[0].kind == TokenKind::Keyword(Keyword::Assign) {
        return None;
    }
    for (at, token) in tokens.iter().enumerate() {
        if token.kind != TokenKind::Identifier {
            continue;
        }
        let rest = after_parameters(&tokens[at + 1..]);
        let is_instance = match rest {
            [name, next, ..] if name.kind == TokenKind::Identifier => {
                matches!(next.kind, TokenKind::LeftParen | TokenKind::LeftBracket)
            }
            [next, ..] => {
                let starts = at == 0 || is_keyword(&text[tokens[at - 1].span]);
                starts && next.kind == TokenKind::LeftParen
            }
            [] => false,
        };
        if is_instance && !is_keyword(&text[token.span]) {
            return Some((token.span, rest));
        }
    }
    None
}

/// Passes over `#5` or `#(…)`.
pub(super) fn after_parameters(tokens: &[Token]) -> &[Token] {
    let [Token { kind: TokenKind::Hash, .. }, rest @ ..] = tokens else { return tokens };
    let mut depth = 0;
    for (at, token) in rest.iter().enumerate() {
        depth += nesting(token);
        if depth <= 0 {
            return &rest[at + 1..];
        }
    }
    &[]
}

/// By how much a token changes the depth of brackets.
pub(super) fn nesting(token: &Token) -> i32 {
    match token.kind {
        TokenKind::LeftParen | TokenKind::LeftBracket | TokenKind::LeftBrace => 1,
        TokenKind::RightParen | TokenKind::RightBracket | TokenKind::RightBrace => -1,
        _ => 0,
    }
}

fn connections(text: &str, type_span: Span, tokens: &[Token]) -> Instantiation {
    let mut found = Instantiation { type_span, ..Instantiation::default() };
    let mut depth = 0;
    for (at, token) in tokens.iter().enumerate() {
        depth += nesting(token);
        match token.kind {
            TokenKind::Identifier if depth == 0 => found.names.push(token.span),
            TokenKind::Directive if depth <= 1 => {
                found.has_macro |= !CONDITIONALS.contains(&&text[token.span]);
            }
            _ => {}
        }
        if let [Token { kind: TokenKind::Dot, .. }, pin, rest @ ..] = &tokens[at + 1..]
            && depth == 1
            && !is_part_of_a_path(text, token)
        {
            let is_bare = rest.first().is_none_or(|next| next.kind != TokenKind::LeftParen);
            found.has_wildcard |= &text[pin.span] == "*";
            found.pins.push(NamedPin { span: pin.span, is_bare });
        }
    }
    found
}

/// The `block` of `block.net` touches its dot, unlike the macro of an `` `ifdef `` before a pin.
fn is_part_of_a_path(text: &str, token: &Token) -> bool {
    matches!(token.kind, TokenKind::Identifier | TokenKind::RightBracket)
        && text[token.span.end().into()..].starts_with('.')
}
