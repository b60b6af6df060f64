//! What `` `define `` defines, and what a use of it stands for.

use super::{Lexeme, TokenKind};

/// Its name, and its default if it has one.
type Parameter<'a> = (&'a str, Option<Vec<Lexeme>>);

#[derive(Clone, Default)]
pub(super) struct Macro<'a> {
    parameters: Option<Vec<Parameter<'a>>>,
    body: Vec<Lexeme>,
}

impl<'a> Macro<'a> {
    /// `line` is all that follows the name.
    pub fn new(text: &'a str, name: Lexeme, line: Vec<Lexeme>) -> Self {
        let has_list = line.first().is_some_and(|first| {
            first.kind == TokenKind::LeftParen && first.span.start() == name.span.end()
        });
        let mut rest = line.iter().copied().skip(1);
        let Some((entries, _)) = has_list.then(|| split_list(&mut rest)).flatten() else {
            return Self { parameters: None, body: line };
        };
        let mut parameters = Vec::new();
        for entry in &entries {
            if let Some(name) = entry.first() {
                parameters.push((&text[name.spelling], entry.get(2..).map(<[_]>::to_vec)));
            }
        }
        Self { parameters: Some(parameters), body: rest.collect() }
    }

    pub fn takes_arguments(&self) -> bool {
        self.parameters.is_some()
    }

    /// An argument for each parameter. None if there are too many or too few.
    pub fn with_defaults(&self, given: Vec<Vec<Lexeme>>) -> Option<Vec<Vec<Lexeme>>> {
        let (mut given, mut arguments) = (given.into_iter(), Vec::new());
        for (_, default) in self.parameters.iter().flatten() {
            arguments.push(match given.next() {
                Some(tokens) if !tokens.is_empty() || default.is_none() => tokens,
                _ => default.clone()?,
            });
        }
        let is_empty_list = |rest: &[Vec<Lexeme>]| matches!(rest, [only] if only.is_empty());
        let rest = given.as_slice();
        (rest.is_empty() || arguments.is_empty() && is_empty_list(rest)).then_some(arguments)
    }

    /// What each token of the body becomes.
    pub fn expansion<'m>(
        &'m self,
        text: &'m str,
        arguments: &'m [Vec<Lexeme>],
    ) -> impl DoubleEndedIterator<Item = &'m [Lexeme]> {
        self.body.iter().map(move |token| {
            let mut parameters = self.parameters.iter().flatten();
            let parameter = parameters.position(|&(name, _)| name == &text[token.spelling]);
            parameter.map_or(std::slice::from_ref(token), |at| &arguments[at])
        })
    }
}

/// The entries of a list whose `(` has been read, and its `)`.
pub(super) fn split_list(
    tokens: impl Iterator<Item = Lexeme>,
) -> Option<(Vec<Vec<Lexeme>>, Lexeme)> {
    use TokenKind::*;
    let (mut entries, mut depth) = (vec![Vec::new()], 0usize);
    for token in tokens {
        match token.kind {
            End => break,
            RightParen if depth == 0 => return Some((entries, token)),
            Comma if depth == 0 => {
                entries.push(Vec::new());
                continue;
            }
            LeftParen | LeftBracket | LeftBrace => depth += 1,
            RightParen | RightBracket | RightBrace => depth = depth.saturating_sub(1),
            _ => {}
        }
        entries.last_mut()?.push(token);
    }
    None
}
