//! The statements of a module.

use super::parser::{Parsed, Parser, Stop};
use super::{Keyword, TokenKind, is_keyword};
use crate::syntax::tree::{
    Attributes, Bounds, Connection, DataType, Declaration, Direction, ExprKind, Gate, Instance,
    ItemKind, List, Parameter, Primitive, StatementKind,
};

const STATEMENT_KEYWORDS: [&str; 6] =
    ["assign", "wire", "input", "output", "parameter", "endmodule"];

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
        self.add_statement(start, kind);
    }

    fn statement_proper(&mut self) -> (StatementKind, Parsed) {
        let (attributes, token) = (self.attributes(), self.token.kind);
        match token {
            TokenKind::Keyword(Keyword::Assign) => {
                (StatementKind::Assign, self.assigns(attributes))
            }
            TokenKind::Keyword(Keyword::Gate(gate)) => {
                (StatementKind::Primitive, self.gates(gate, attributes))
            }
            _ if self.at_declaration() => {
                (StatementKind::Declaration, self.declaration(attributes))
            }
            TokenKind::Identifier => (StatementKind::Cell, self.instances(attributes)),
            _ => (StatementKind::Other, self.other_statement()),
        }
    }

    fn other_statement(&mut self) -> Parsed {
        match self.token.kind {
            TokenKind::Semicolon => {}
            TokenKind::Keyword(Keyword::Parameter | Keyword::Localparam) => self.parameters()?,
            TokenKind::Keyword(Keyword::Behavioural) => return Err(self.behavioural()),
            TokenKind::Keyword(Keyword::Specify) => return self.skip_specify(),
            _ => return Err(self.unexpected("a declaration, an `assign` or an instance")),
        }
        self.semicolon()
    }

    fn behavioural(&mut self) -> Stop {
        self.module.behavioural.get_or_insert(self.token.span);
        Stop
    }

    fn skip_specify(&mut self) -> Parsed {
        while !self.eat(TokenKind::Keyword(Keyword::Endspecify)) {
            if self.at(TokenKind::End) || self.at(TokenKind::Keyword(Keyword::Endmodule)) {
                return Err(self.expected("`endspecify`"));
            }
            self.bump();
        }
        Ok(())
    }

    /// Delays mean nothing in a circuit where every cell is clocked.
    fn skip_delay(&mut self) -> Parsed {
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

    pub fn at_direction(&self) -> bool {
        use Keyword::{Inout, Input, Output};
        matches!(self.token.kind, TokenKind::Keyword(Input | Output | Inout))
    }

    pub fn direction(&mut self) -> Direction {
        if self.at(TokenKind::Keyword(Keyword::Inout)) {
            self.fail(self.token.span, "an AQFP port is an `input` or an `output`, never both");
            self.module.incomplete = true;
        }
        let is_input = self.at(TokenKind::Keyword(Keyword::Input));
        self.bump();
        if is_input { Direction::Input } else { Direction::Output }
    }

    fn at_declaration(&mut self) -> bool {
        matches!(self.token.kind, TokenKind::Keyword(Keyword::Wire | Keyword::Supply(_)))
            || self.at_direction()
            || self.at_type_word(&["logic"])
    }

    /// These words are names in plain Verilog, so they count only in front of a name or a range.
    fn at_type_word(&mut self, words: &[&str]) -> bool {
        self.at(TokenKind::Identifier) && words.contains(&self.spelling()) && self.at_type_name()
    }

    /// An identifier where a type would stand.
    pub fn at_type_name(&mut self) -> bool {
        use TokenKind::{Identifier, Keyword as Word, LeftBracket};
        self.at(Identifier)
            && matches!(self.peek(1), Identifier | LeftBracket | Word(Keyword::Signed))
    }

    pub fn data_type(&mut self) -> Parsed<DataType> {
        self.eat(TokenKind::Keyword(Keyword::Wire));
        while self.at_type_word(&["logic", "bit", "unsigned", "scalared", "vectored"]) {
            self.bump();
        }
        if self.at(TokenKind::Keyword(Keyword::Behavioural)) && self.at_statement() {
            self.behavioural();
            self.bump();
        }
        let signed = self.eat(TokenKind::Keyword(Keyword::Signed));
        let data_type = DataType { signed, bounds: self.bounds()? };
        self.refuse_array(data_type);
        Ok(data_type)
    }

    /// A second range makes an array. `wire a[3];` is more likely a slip, and is left as one.
    pub fn refuse_array(&mut self, data_type: DataType) {
        if self.at(TokenKind::LeftBracket) && data_type.bounds.is_some() {
            self.behavioural();
        }
    }

    fn bounds(&mut self) -> Parsed<Option<Bounds>> {
        if !self.eat(TokenKind::LeftBracket) {
            return Ok(None);
        }
        let left = self.expression()?;
        self.expect(TokenKind::Colon, "`:`")?;
        let right = self.expression()?;
        self.expect(TokenKind::RightBracket, "`]`")?;
        Ok(Some(Bounds { left, right }))
    }

    fn declaration(&mut self, attributes: Attributes) -> Parsed {
        let first = self.token.kind;
        let direction = self.at_direction().then(|| self.direction());
        if matches!(first, TokenKind::Keyword(Keyword::Supply(_))) {
            self.bump();
        }
        let data_type = self.data_type()?;
        self.skip_delay()?;
        loop {
            if self.starts_line() && self.at_statement() {
                return Err(self.expected("a name"));
            }
            let name = self.name("a name")?;
            self.module.declarations.push(Declaration { name, direction, data_type, attributes });
            self.refuse_array(data_type);
            if let TokenKind::Keyword(Keyword::Supply(value)) = first {
                self.module.tie(name, value);
            } else if self.eat(TokenKind::Equals) {
                let target = self.module.add_expr(ExprKind::Name(name.id), name.span);
                let value = self.expression()?;
                self.module.add_item(ItemKind::Assign { target, value }, Attributes::default());
            }
            if self.at(TokenKind::Identifier) && !self.at_statement() {
                self.expected("`,` or `;`");
            } else if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    pub fn parameters(&mut self) -> Parsed {
        let (mut data_type, mut local) = (DataType::default(), false);
        loop {
            if let TokenKind::Keyword(word @ (Keyword::Parameter | Keyword::Localparam)) =
                self.token.kind
            {
                self.bump();
                local = word == Keyword::Localparam;
                data_type = self.parameter_type()?;
            }
            let name = self.name("the name of a parameter")?;
            self.expect(TokenKind::Equals, "`=`")?;
            let value = self.expression()?;
            self.module.parameters.push(Parameter { name, data_type, value, local });
            if !self.comma_before_more() {
                return Ok(());
            }
        }
    }

    fn parameter_type(&mut self) -> Parsed<DataType> {
        if self.at_type_word(&["real", "realtime", "time", "string"]) {
            self.bump();
        }
        if !self.at_type_word(&["integer", "int"]) {
            return self.data_type();
        }
        let span = self.bump();
        let [left, right] = [31, 0].map(|bit| self.module.add_expr(ExprKind::Integer(bit), span));
        let unsigned = self.at_type_word(&["unsigned"]) && self.eat(TokenKind::Identifier);
        Ok(DataType { signed: !unsigned, bounds: Some(Bounds { left, right }) })
    }

    fn assigns(&mut self, attributes: Attributes) -> Parsed {
        self.bump();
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

    fn gates(&mut self, primitive: Primitive, attributes: Attributes) -> Parsed {
        let keyword = self.bump();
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

    fn instances(&mut self, attributes: Attributes) -> Parsed {
        use TokenKind::{Hash, Identifier, LeftBracket, LeftParen};
        let plausible = match self.peek(1) {
            Identifier => matches!(self.peek(2), LeftParen | LeftBracket),
            next => matches!(next, Hash | LeftParen),
        };
        if !plausible || self.peek(1) != Identifier {
            match self.spelling() {
                "specparam" | "timeunit" | "timeprecision" => {
                    self.bump();
                    self.skip_statement();
                    return Ok(());
                }
                word if is_keyword(word) && self.peek(1) != Hash => return Err(self.behavioural()),
                _ if !plausible && self.misspelt(&STATEMENT_KEYWORDS) => return Err(Stop),
                _ => {}
            }
        }
        let type_name = self.name("a cell")?;
        let overrides = self.overrides()?;
        loop {
            let start = self.token.span;
            let name = if self.at(LeftParen) { None } else { Some(self.name("an instance name")?) };
            let array = self.bounds()?;
            let connections = self.connections()?;
            let span = self.since(start);
            let instance = Instance { span, type_name, name, array, overrides, connections };
            self.module.add_item(ItemKind::Instance(instance), attributes);
            if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    fn overrides(&mut self) -> Parsed<List<Connection>> {
        if self.at(TokenKind::Hash) && self.peek(1) == TokenKind::LeftParen {
            self.bump();
            return self.connections();
        }
        self.skip_delay()?;
        Ok(List::since(self.module.connections.len(), &self.module.connections))
    }

    fn connections(&mut self) -> Parsed<List<Connection>> {
        let start = self.module.connections.len();
        self.expect(TokenKind::LeftParen, "`(`")?;
        let named = self.at(TokenKind::Dot);
        let mut more = !self.at(TokenKind::RightParen);
        while more {
            let connection = if named { self.named_connection()? } else { self.connection()? };
            self.module.connections.push(connection);
            more = if named { self.comma_before_more() } else { self.eat(TokenKind::Comma) };
        }
        self.expect(TokenKind::RightParen, "`,` or `)`")?;
        Ok(List::since(start, &self.module.connections))
    }

    fn connection(&mut self) -> Parsed<Connection> {
        let start = self.token.span;
        if self.at(TokenKind::Comma) || self.at(TokenKind::RightParen) {
            return Ok(Connection { pin: None, value: None, span: start });
        }
        let value = Some(self.expression()?);
        Ok(Connection { pin: None, value, span: self.since(start) })
    }

    fn named_connection(&mut self) -> Parsed<Connection> {
        self.expect(TokenKind::Dot, "`.` and a pin name")?;
        let pin = Some(self.name("a pin name")?);
        self.expect(TokenKind::LeftParen, "`(`")?;
        let connection = self.connection()?;
        self.expect(TokenKind::RightParen, "`)`")?;
        Ok(Connection { pin, ..connection })
    }
}
