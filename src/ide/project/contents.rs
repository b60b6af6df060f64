//! What the index knows of one Verilog file.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::indirect::{obscured, steps_in};
use super::skim::{after_parameters, closes_module, instance, nesting, opens_module, statements};
use crate::circuit::{Function, Library};
use crate::diagnostic::Span;
use crate::elaborate::Direction;
use crate::syntax::verilog::{Keyword, Token, TokenKind, identifier};

#[derive(Debug, Default, PartialEq)]
pub struct Contents {
    pub modules: Vec<Heading>,
    /// The cells and modules that it has instances of.
    pub instantiated: FxHashSet<SmolStr>,
    /// The names that it may use as modules by a path or through a macro.
    pub indirect: FxHashSet<SmolStr>,
    /// It states every rule, as a written result does.
    pub is_optimized: bool,
    /// False for a file of nothing but directives.
    pub has_statements: bool,
}

/// A module without its body.
#[derive(Debug, PartialEq)]
pub struct Heading {
    pub name: SmolStr,
    pub name_span: Span,
    pub span: Span,
    /// In the order of the header.
    pub ports: Vec<(SmolStr, Direction)>,
    /// It declares its ports and does nothing.
    pub is_stub: bool,
    /// It stands inside an `` `ifdef ``.
    pub is_conditional: bool,
}

impl Contents {
    pub fn of(text: &str) -> Self {
        let mut indirect: FxHashSet<_> = obscured(text).into_iter().map(SmolStr::from).collect();
        let contents = Self::skim(text, &mut |tokens| {
            indirect.extend(steps_in(text, tokens).iter().map(|step| step.from.into()));
        });
        Self { indirect, ..contents }
    }

    /// Without `indirect`, which a keystroke need not wait for.
    pub fn outline(text: &str) -> Self {
        Self::skim(text, &mut |_| {})
    }

    fn skim(text: &str, visit: &mut dyn FnMut(&[Token])) -> Self {
        let is_whole =
            |line: &str| line.contains("balance_outputs=") && line.contains("max_depth=");
        let is_rules = |rest: &str| rest.lines().next().is_some_and(is_whole);
        let is_optimized = text.split("// aqfp: phases=").skip(1).any(is_rules);
        let (mut contents, mut conditions) = (Self { is_optimized, ..Self::default() }, 0);
        // The module that is open, and the place of each of its ports.
        let mut open: Option<(Heading, FxHashMap<&str, usize>)> = None;
        statements(text, &mut |tokens| {
            let last = tokens[tokens.len() - 1];
            contents.has_statements |= last.kind == TokenKind::Semicolon;
            if let Some((type_span, _)) = instance(text, tokens) {
                contents.instantiated.insert(identifier(&text[type_span]).into());
            }
            if opens_module(text, &tokens[0]) {
                contents.modules.extend(open.take().map(|it| it.0));
                open = header(text, tokens, conditions > 0);
            }
            visit(tokens);
            for directive in tokens.iter().filter(|it| it.kind == TokenKind::Directive) {
                let word = &text[directive.span];
                conditions +=
                    i32::from(matches!(word, "`ifdef" | "`ifndef")) - i32::from(word == "`endif");
            }
            let Some((module, places)) = &mut open else {
                // `endmodule : name`
                if let ([colon, label, ..], Some(ended)) = (tokens, contents.modules.last_mut())
                    && colon.kind == TokenKind::Colon
                    && identifier(&text[label.span]) == ended.name
                {
                    ended.span = ended.span.cover(label.span);
                }
                return;
            };
            module.span = module.span.cover(last.span);
            match tokens[0].kind {
                _ if closes_module(text, &tokens[0]) => {
                    contents.modules.extend(open.take().map(|it| it.0));
                }
                TokenKind::Keyword(
                    Keyword::Module | Keyword::Input | Keyword::Output | Keyword::Inout,
                ) => set_directions(text, tokens, module, places),
                _ => module.is_stub = false,
            }
        });
        contents.modules.extend(open.map(|it| it.0));
        contents
    }

    /// Whether it is a written result, or a design that brings its own buffers.
    pub fn is_finished(&self, library: &Library) -> bool {
        let function = |it: &Heading| library.find(&it.name).map(|cell| library[cell].function);
        let is_own_buffer = |it: &Heading| {
            self.instantiated.contains(&it.name) && function(it) == Some(Function::Buffer)
        };
        self.is_optimized
            || self.modules.iter().any(is_own_buffer)
                && self.modules.iter().any(|it| function(it).is_none())
    }

    pub fn module(&self, name: &str) -> Option<&Heading> {
        self.modules.iter().find(|module| module.name == name)
    }
}

fn header<'a>(
    text: &'a str,
    tokens: &[Token],
    is_conditional: bool,
) -> Option<(Heading, FxHashMap<&'a str, usize>)> {
    let name = tokens.get(1).filter(|name| name.kind == TokenKind::Identifier)?;
    let (mut ports, mut places, mut depth) = (Vec::new(), FxHashMap::default(), 0);
    for pair in after_parameters(&tokens[2..]).windows(2) {
        depth += nesting(&pair[0]);
        let ends_port =
            matches!(pair[1].kind, TokenKind::Comma | TokenKind::RightParen | TokenKind::LeftParen);
        if depth == 1 && pair[0].kind == TokenKind::Identifier && ends_port {
            let port = identifier(&text[pair[0].span]);
            places.insert(port, ports.len());
            ports.push((port.into(), Direction::Input));
        }
    }
    let heading = Heading {
        name: identifier(&text[name.span]).into(),
        name_span: name.span,
        span: tokens[0].span,
        ports,
        is_stub: true,
        is_conditional,
    };
    Some((heading, places))
}

fn set_directions(
    text: &str,
    tokens: &[Token],
    module: &mut Heading,
    places: &FxHashMap<&str, usize>,
) {
    let mut direction = Direction::Input;
    for token in tokens {
        match token.kind {
            TokenKind::Keyword(Keyword::Input | Keyword::Inout) => direction = Direction::Input,
            TokenKind::Keyword(Keyword::Output) => direction = Direction::Output,
            TokenKind::Identifier => {
                if let Some(&place) = places.get(identifier(&text[token.span])) {
                    module.ports[place].1 = direction;
                }
            }
            _ => {}
        }
    }
}
