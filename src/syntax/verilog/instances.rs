//! Instances of gate primitives, cells and modules.

use super::parser::{Parsed, Parser, Stop};
use super::{TokenKind, is_keyword};
use crate::diagnostic::Span;
use crate::syntax::tree::{
    Attributes, Connection, ExprId, ExprKind, Gate, Instance, ItemKind, List, Primitive,
};

const STATEMENT_KEYWORDS: [&str; 6] =
    ["assign", "wire", "input", "output", "parameter", "endmodule"];

/// How a connection's value is parsed.
type Value<'a> = fn(&mut Parser<'a>) -> Parsed<ExprId>;

impl<'a> Parser<'a> {
    pub fn gates(&mut self, primitive: Primitive, attributes: Attributes) -> Parsed {
        let keyword = self.bump();
        self.skip_strengths()?;
        self.skip_delay()?;
        loop {
            let named = self.at(TokenKind::Identifier);
            let span = if named { self.name("a name")?.span } else { keyword };
            let array = if named { self.bounds()? } else { None };
            self.expect(TokenKind::LeftParen, "`(`")?;
            let output = self.expression()?;
            let terminals = self.list_from(output)?;
            if terminals.of(&self.module.expr_lists).len() < 2 {
                return Err(self.expected("`,` and an input"));
            }
            self.expect(TokenKind::RightParen, "`,` or `)`")?;
            self.module
                .add_item(ItemKind::Gate(Gate { primitive, span, array, terminals }), attributes);
            if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    pub fn instances(&mut self, attributes: Attributes) -> Parsed {
        use TokenKind::{Hash, Identifier, LeftBracket, LeftParen};
        match self.spelling() {
            "pullup" | "pulldown" => return self.pulls(),
            "bufif0" | "bufif1" | "notif0" | "notif1" => {
                let what = format!("the three-state gate {}", self.quoted());
                return Err(self.unbuildable(self.token.span, what));
            }
            "nmos" | "pmos" | "cmos" | "rnmos" | "rpmos" | "rcmos" | "tran" | "tranif0"
            | "tranif1" | "rtran" | "rtranif0" | "rtranif1" => {
                self.module.has_switch |= self.depth == 0;
                let what = format!("the switch {}", self.quoted());
                return Err(self.unbuildable(self.token.span, what));
            }
            _ => {}
        }
        let plausible = match self.peek(1) {
            Identifier => matches!(self.peek(2), LeftParen | LeftBracket),
            next => matches!(next, Hash | LeftParen),
        };
        if !plausible || self.peek(1) != Identifier {
            match self.spelling() {
                // If logic reads such a name, that is reported as a net without a driver.
                "real" | "realtime" | "event" | "specparam" | "timeunit" | "timeprecision" => {
                    self.bump();
                    self.skip_statement();
                    return Ok(());
                }
                word if is_keyword(word) && self.peek(1) != Hash => {
                    return Err(self.behavioural(self.quoted()));
                }
                _ if !plausible && self.misspelt(&STATEMENT_KEYWORDS) => return Err(Stop),
                _ => {}
            }
        }
        let type_name = self.name("a cell")?;
        self.skip_strengths()?;
        let overrides = self.overrides()?;
        loop {
            let start = self.token.span;
            let name = if self.at(LeftParen) { None } else { Some(self.name("an instance name")?) };
            let array = self.bounds()?;
            let mut wildcard = None;
            let connections = self.connections(&mut wildcard, Self::expression)?;
            self.module.has_wildcards |= wildcard.is_some();
            let span = self.since(start);
            let instance =
                Instance { span, type_name, name, array, overrides, connections, wildcard };
            self.module.add_item(ItemKind::Instance(instance), attributes);
            if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    /// A pull is the net's one driver, since a second is an error.
    fn pulls(&mut self) -> Parsed {
        let value = self.at_word("pullup");
        self.bump();
        self.skip_strengths()?;
        loop {
            self.eat(TokenKind::Identifier);
            let target = self.parenthesized()?;
            self.module.tie_expression(target, value);
            if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    /// They are delays if the cell turns out to be a primitive.
    fn overrides(&mut self) -> Parsed<List<Connection>> {
        let start = self.module.connections.len();
        if self.eat(TokenKind::Hash) {
            if self.at(TokenKind::LeftParen) {
                let mut wildcard = None;
                let overrides = self.connections(&mut wildcard, Self::typical)?;
                return wildcard.map_or(Ok(overrides), |it| Err(self.fail(it, "expected a value")));
            }
            let span = self.token.span;
            let value = Some(self.operand()?);
            self.module.connections.push(Connection { pin: None, value, span });
        }
        Ok(List::since(start, &self.module.connections))
    }

    /// An expression, or the middle one of `minimum : typical : maximum`.
    pub fn typical(&mut self) -> Parsed<ExprId> {
        let first = self.expression()?;
        if !self.eat(TokenKind::Colon) {
            return Ok(first);
        }
        let typical = self.expression()?;
        self.expect(TokenKind::Colon, "`:`")?;
        self.expression().and(Ok(typical))
    }

    fn connections(
        &mut self,
        wildcard: &mut Option<Span>,
        value: Value<'a>,
    ) -> Parsed<List<Connection>> {
        let start = self.module.connections.len();
        self.expect(TokenKind::LeftParen, "`(`")?;
        let named = self.at(TokenKind::Dot);
        let mut more = !self.at(TokenKind::RightParen);
        while more {
            if named {
                self.named_connection(wildcard, value)?;
            } else {
                let connection = self.connection(value)?;
                self.module.connections.push(connection);
            }
            more = if named { self.comma_before_more() } else { self.eat(TokenKind::Comma) };
        }
        self.expect(TokenKind::RightParen, "`,` or `)`")?;
        Ok(List::since(start, &self.module.connections))
    }

    fn connection(&mut self, value: Value<'a>) -> Parsed<Connection> {
        let start = self.token.span;
        if self.at(TokenKind::Comma) || self.at(TokenKind::RightParen) {
            return Ok(Connection { pin: None, value: None, span: start });
        }
        let value = Some(value(self)?);
        Ok(Connection { pin: None, value, span: self.since(start) })
    }

    fn named_connection(&mut self, wildcard: &mut Option<Span>, value: Value<'a>) -> Parsed {
        let dot = self.expect(TokenKind::Dot, "`.` and a pin name")?;
        if !self.at(TokenKind::Identifier) && self.eat_word("*") {
            *wildcard = Some(self.since(dot));
            return Ok(());
        }
        let pin = self.name("a pin name")?;
        let connection = if self.at(TokenKind::Comma) || self.at(TokenKind::RightParen) {
            let span = self.since(dot);
            let value = Some(self.module.add_expr(ExprKind::Name(pin.id), span));
            Connection { pin: None, value, span }
        } else {
            self.expect(TokenKind::LeftParen, "`(`")?;
            let connection = self.connection(value)?;
            self.expect(TokenKind::RightParen, "`)`")?;
            connection
        };
        self.module.connections.push(Connection { pin: Some(pin), ..connection });
        Ok(())
    }
}
