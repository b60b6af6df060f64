//! What may be typed at the cursor. Goes by tokens, since the text there is rarely whole.

use smol_str::SmolStr;
use text_size::{TextLen, TextSize};

use super::target::module_named;
use super::{Module, Snapshot, Workspace};
use crate::diagnostic::Span;
use crate::elaborate::Direction;
use crate::emit::edits::Conventions;
use crate::syntax::Format;
use crate::syntax::verilog::{Keyword, Lexer, Token, TokenKind, identifier};
use crate::technology::settings_in_comment;

pub struct Context<'a> {
    /// The word that ends at the cursor, perhaps empty.
    pub word: Span,
    pub place: Place<'a>,
}

pub enum Place<'a> {
    Nowhere,
    /// In an `// aqfp:` comment, with the key if its value is due.
    Setting(Option<&'a str>),
    Statement(Module<'a>),
    Expression(Module<'a>),
    Connection(Module<'a>, Connection<'a>),
}

/// Between the parentheses of an instance.
pub struct Connection<'a> {
    pub type_name: &'a str,
    /// How many connections come before.
    pub position: usize,
    /// The pin that this connection has named so far.
    pub pin: Option<&'a str>,
    /// Right after a dot.
    pub is_at_pin: bool,
    /// Those named anywhere else in the instance.
    pub other_pins: Vec<&'a str>,
}

pub fn context(snapshot: &Snapshot, offset: TextSize) -> Context<'_> {
    let text = snapshot.text();
    let comments = &snapshot.design().comments;
    let comment = comments[..comments.partition_point(|it| it.start() < offset)].last();
    let is_inside =
        |it: &&Span| offset < it.end() || (offset == it.end() && !text[**it].ends_with("*/"));
    if let Some(&comment) = comment.filter(is_inside) {
        return in_comment(text, comment, offset);
    }
    let begun = snapshot.modules().filter(|module| module.netlist.map.span.start() < offset).last();
    match begun {
        Some(module) if snapshot.format() == Format::Verilog => in_verilog(module, offset),
        Some(module) => {
            let word = word_before(text, offset, |it| !it.is_whitespace() && !"(),=".contains(it));
            Context { word, place: Place::Expression(module) }
        }
        None => Context { word: Span::empty(offset), place: Place::Nowhere },
    }
}

/// The pins of a library cell or a module, in the order of positional connections.
pub fn pins_of(
    module: Module,
    type_name: &str,
    workspace: &dyn Workspace,
) -> Option<Vec<(SmolStr, Direction)>> {
    let (design, library) = (module.snapshot.design(), module.snapshot.library());
    if let Some(declared) = module_named(design, type_name) {
        return Some(declared.ports.iter().map(|it| (it.name.clone(), it.direction)).collect());
    }
    // An instance that is half typed has not brought in its module yet.
    let Some(id) = library.find(type_name) else {
        let (catalog, user) = (workspace.catalog(), module.snapshot.path());
        return Some(catalog.definers(type_name, user).first()?.heading.ports.clone());
    };
    let direction =
        |at| if at < library[id].inputs.len() { Direction::Input } else { Direction::Output };
    let pins = Conventions::new(module.subject()).pins(id).into_iter().enumerate();
    Some(pins.map(|(at, pin)| (pin, direction(at))).collect())
}

fn word_before(text: &str, offset: TextSize, is_letter: impl Fn(char) -> bool) -> Span {
    Span::new(text[..offset.into()].trim_end_matches(is_letter).text_len(), offset)
}

fn in_comment(text: &str, comment: Span, offset: TextSize) -> Context<'_> {
    let is_letter = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
    let word = word_before(text, offset, is_letter);
    let entries =
        settings_in_comment(text, comment).filter(|it| it.contains_inclusive(word.start()));
    let key = text[..word.start().into()].trim_end().strip_suffix('=').map(str::trim_end);
    let key = key.map(|before| &text[word_before(text, before.text_len(), is_letter)]);
    Context { word, place: entries.map_or(Place::Nowhere, |_| Place::Setting(key)) }
}

fn in_verilog(module: Module<'_>, offset: TextSize) -> Context<'_> {
    let text = module.snapshot.text();
    let (mut before, after) = statement_around(module, offset);
    let is_word = |it: &mut Token| {
        it.span.end() >= offset && matches!(it.kind, TokenKind::Identifier | TokenKind::Keyword(_))
    };
    let start = before.pop_if(is_word).map_or(offset, |token| token.span.start());
    let has = |kind| before.iter().any(|token| token.kind == kind);
    let place = match before.first().map(|token| token.kind) {
        _ if before.last().is_some_and(|last| last.span.end() > offset) => Place::Nowhere,
        None => Place::Statement(module),
        Some(TokenKind::Identifier) => match connection(text, &before, &after) {
            Some(connection) => Place::Connection(module, connection),
            None => Place::Nowhere,
        },
        Some(TokenKind::Keyword(Keyword::Assign)) => Place::Expression(module),
        Some(TokenKind::Keyword(Keyword::Gate(_))) if has(TokenKind::LeftParen) => {
            Place::Expression(module)
        }
        Some(TokenKind::Keyword(Keyword::Wire)) if has(TokenKind::Equals) => {
            Place::Expression(module)
        }
        Some(_) => Place::Nowhere,
    };
    Context { word: Span::new(start, offset), place }
}

/// The tokens of the statement at `offset` that start before it, and those that follow.
fn statement_around(module: Module, offset: TextSize) -> (Vec<Token>, Vec<Token>) {
    let (text, netlist) = (module.snapshot.text(), module.netlist);
    let ended = netlist.map.statements.raw.partition_point(|it| it.span.end() < offset);
    let last = netlist.map.statements.raw[..ended].last();
    let start = last.map_or(netlist.map.span.start(), |statement| statement.span.start());
    let mut tokens = Lexer::within(text, Span::new(start, text.text_len())).filter(|token| {
        let is_around = token.span.start() < offset && offset < token.span.end();
        is_around || !matches!(token.kind, TokenKind::Comment | TokenKind::Attribute)
    });
    let mut before = Vec::new();
    let next = tokens.find(|&token| {
        let is_past = token.span.start() >= offset;
        match token.kind {
            _ if is_past => {}
            TokenKind::Semicolon => before.clear(),
            TokenKind::Keyword(Keyword::Assign | Keyword::Endmodule) => before = vec![token],
            _ => before.push(token),
        }
        is_past
    });
    let is_part =
        |token: &Token| !matches!(token.kind, TokenKind::Semicolon | TokenKind::Keyword(_));
    (before, next.into_iter().chain(tokens).take_while(is_part).collect())
}

fn connection<'a>(text: &'a str, before: &[Token], after: &[Token]) -> Option<Connection<'a>> {
    let name = |token: &Token| identifier(&text[token.span]);
    let (mut depth, mut position, mut pin) = (0, 0, None);
    let mut other_pins = Vec::new();
    for pair in before.windows(2) {
        match (pair[0].kind, pair[1].kind, depth) {
            (_, TokenKind::LeftParen, 0) => {
                (depth, position, pin, other_pins) = (1, 0, None, Vec::new())
            }
            (_, TokenKind::LeftParen | TokenKind::LeftBrace, _) => depth += 1,
            (_, TokenKind::RightParen | TokenKind::RightBrace, 1..) => depth -= 1,
            (_, TokenKind::Comma, 1) => {
                other_pins.extend(pin.take());
                position += 1;
            }
            (TokenKind::Dot, TokenKind::Identifier, 1) => pin = Some(name(&pair[1])),
            _ => {}
        }
    }
    // An unclosed instance runs on into the next, whose pins are not its own.
    let is_next = |pair: &&[Token]| {
        pair[0].kind != TokenKind::Identifier || pair[1].kind != TokenKind::Identifier
    };
    let later = after.windows(2).take_while(is_next).filter(|pair| pair[0].kind == TokenKind::Dot);
    other_pins.extend(later.map(|pair| name(&pair[1])));
    let is_at_pin = before.last()?.kind == TokenKind::Dot;
    let type_name = name(&before[0]);
    (depth > 0).then_some(Connection { type_name, position, pin, is_at_pin, other_pins })
}
