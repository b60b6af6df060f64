//! The statements of a module.

use super::parser::{Parsed, Parser};
use super::{Keyword, TokenKind};
use crate::syntax::tree::{Attributes, ItemKind, StatementKind};

impl Parser<'_> {
    pub fn statement(&mut self) {
        // The rest of a broken header looks like declarations, until one of them is sound.
        let is_header_word = self.at_direction() || self.at(TokenKind::Keyword(Keyword::Parameter));
        if self.recovering && (self.past_header || !is_header_word) && self.at_statement() {
            self.recovering = false;
        }
        let (start, first) = (self.start(), self.position);
        let (items_before, in_wake) = (self.module.items.len(), self.recovering);
        let (mut kind, parsed) = self.statement_proper();
        if kind == StatementKind::Declaration && self.module.items.len() > items_before {
            kind = StatementKind::InitializedDeclaration;
        }
        if parsed.is_err() {
            self.open_lists.clear();
            self.pending.clear();
            if self.module.behavioural.is_some() {
                return;
            }
            if self.position == first {
                self.bump();
            }
            // What was read may be the front of something else, unless a new statement follows.
            if !self.at_statement() {
                self.module.items.truncate(items_before);
            }
            self.skip_statement();
            self.module.incomplete |=
                matches!(kind, StatementKind::Declaration | StatementKind::Other);
        } else if in_wake {
            self.module.items.truncate(items_before);
        }
        if self.recovering {
            self.doubt(self.since(start));
            self.recovering = parsed.is_err() || !in_wake;
        }
        self.past_header |= parsed.is_ok();
        if self.depth == 0 {
            self.add_statement(start, kind);
        }
    }

    fn statement_proper(&mut self) -> (StatementKind, Parsed) {
        let (attributes, token) = (self.attributes(), self.token.kind);
        match token {
            TokenKind::Keyword(Keyword::Assign) => {
                (StatementKind::Assign, self.assigns(attributes))
            }
            // A genlib gate may be called `xor`, and ABC writes it so, with named pins.
            TokenKind::Keyword(Keyword::Gate(_))
                if self.peek(1) == TokenKind::Identifier && self.peek(3) == TokenKind::Dot =>
            {
                self.token.kind = TokenKind::Identifier;
                (StatementKind::Cell, self.instances(attributes))
            }
            TokenKind::Keyword(Keyword::Gate(gate)) => {
                (StatementKind::Primitive, self.gates(gate, attributes))
            }
            _ if self.at_declaration() => {
                (StatementKind::Declaration, self.declaration(attributes))
            }
            TokenKind::Identifier => (StatementKind::Cell, self.instances(attributes)),
            _ => (StatementKind::Other, self.other_statement(attributes)),
        }
    }

    fn other_statement(&mut self, attributes: Attributes) -> Parsed {
        if self.bare_bracket() {
            return Ok(());
        }
        match (self.token.kind, self.spelling()) {
            (TokenKind::Semicolon, _) => {}
            (TokenKind::Keyword(Keyword::Parameter | Keyword::Localparam), _) => {
                self.parameters()?
            }
            (TokenKind::Keyword(Keyword::Specify), _) => return self.skip_specify(),
            (_, "generate" | "endgenerate") => {
                self.bump();
                return Ok(());
            }
            (_, "genvar") => self.genvars()?,
            (_, "defparam") => self.defparams().inspect_err(|_| {
                if self.module.behavioural.is_some() {
                    self.skip_defparams();
                }
            })?,
            (_, "for" | "if" | "case" | "begin") => return self.generate(),
            (_, "always" | "always_ff" | "always_comb" | "always_latch") => {
                return self.always(attributes);
            }
            (_, "initial") => return self.initial(),
            (_, "function" | "task" | "typedef") => return Err(self.behavioural(self.quoted())),
            (_, "$error" | "$fatal") if self.depth > 0 => {
                return Err(self.behavioural(self.quoted()));
            }
            _ => return Err(self.unexpected("a declaration, an `assign` or an instance")),
        }
        self.semicolon()
    }

    fn skip_specify(&mut self) -> Parsed {
        self.module.has_timing = true;
        while !self.eat(TokenKind::Keyword(Keyword::Endspecify)) {
            if self.at(TokenKind::End) || self.at(TokenKind::Keyword(Keyword::Endmodule)) {
                return Err(self.expected("`endspecify`"));
            }
            self.bump();
        }
        Ok(())
    }

    /// Delays mean nothing in a circuit where every cell is clocked.
    pub fn skip_delay(&mut self) -> Parsed {
        if !self.eat(TokenKind::Hash) {
            return Ok(());
        }
        if self.eat(TokenKind::Decimal) || self.eat(TokenKind::Identifier) {
            return Ok(());
        }
        self.expect(TokenKind::LeftParen, "a delay")?;
        let mut depth = 1usize;
        while depth > 0 {
            match self.token.kind {
                TokenKind::LeftParen => depth += 1,
                TokenKind::RightParen => depth -= 1,
                TokenKind::Semicolon | TokenKind::End => return Err(self.expected("`)`")),
                _ => {}
            }
            self.bump();
        }
        Ok(())
    }

    /// With one driver for each net, only a strength that lets go of the net can matter.
    pub fn skip_strengths(&mut self) -> Parsed {
        let is_strength = |word: &str| {
            let stem = word.strip_suffix(['0', '1']).unwrap_or_default();
            matches!(stem, "supply" | "strong" | "pull" | "weak" | "highz")
                || matches!(word, "small" | "medium" | "large")
        };
        if !self.at(TokenKind::LeftParen) || !is_strength(self.peek_spelling()) {
            return Ok(());
        }
        loop {
            self.bump();
            if self.spelling().starts_with("highz") {
                return Err(self.unbuildable(self.token.span, "a driver that can be switched off"));
            } else if !is_strength(self.spelling()) {
                return Err(self.unexpected("a strength"));
            }
            self.bump();
            if !self.at(TokenKind::Comma) {
                return self.expect(TokenKind::RightParen, "`)`").map(drop);
            }
        }
    }

    fn assigns(&mut self, attributes: Attributes) -> Parsed {
        self.bump();
        self.skip_strengths()?;
        self.skip_delay()?;
        loop {
            let target = self.operand().inspect_err(|_| self.module.incomplete = true)?;
            self.expect(TokenKind::Equals, "`=`")?;
            let value = self.expression()?;
            self.module.add_item(ItemKind::Assign { target, value }, attributes);
            if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }
}
