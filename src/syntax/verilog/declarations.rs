//! Declarations of nets, variables and parameters.

use super::parser::{Parsed, Parser};
use super::{Keyword, TokenKind};
use crate::syntax::limits::BLOCK_NESTING;
use crate::syntax::tree::{
    Arithmetic, Array, Attributes, Binary, Bounds, DataType, Declaration, Defparam, Direction,
    ExprKind, ItemKind, Moment, Name, Parameter,
};

/// With one driver they are all a `wire`, and with none or two they are an error.
const NET_WORDS: [&str; 7] = ["wand", "wor", "triand", "trior", "trireg", "tri0", "tri1"];
const BIT_WORDS: [&str; 3] = ["logic", "bit", "var"];
/// Each with its width, and whether it is signed.
const INTEGER_WORDS: [(&str, u32, bool); 6] = [
    ("integer", 32, true),
    ("int", 32, true),
    ("byte", 8, true),
    ("shortint", 16, true),
    ("longint", 64, true),
    ("time", 64, false),
];

/// All that stands in front of the names of a declaration.
#[derive(Clone, Default)]
pub(super) struct NetType {
    pub direction: Option<Direction>,
    pub data_type: DataType,
    /// The packed ranges ahead of the last.
    pub outer: Vec<Bounds>,
    /// An initializer then holds only at power-up.
    pub is_variable: bool,
    pub attributes: Attributes,
}

impl Parser<'_> {
    pub fn at_direction(&self) -> bool {
        use Keyword::{Inout, Input, Output};
        matches!(self.token.kind, TokenKind::Keyword(Input | Output | Inout))
    }

    pub fn direction(&mut self) -> Option<Direction> {
        let direction = match self.token.kind {
            TokenKind::Keyword(Keyword::Input) => Direction::Input,
            TokenKind::Keyword(Keyword::Output) => Direction::Output,
            TokenKind::Keyword(Keyword::Inout) => Direction::Inout,
            _ => return None,
        };
        self.bump();
        Some(direction)
    }

    pub fn at_declaration(&mut self) -> bool {
        match self.token.kind {
            TokenKind::Keyword(Keyword::Wire | Keyword::Supply(_)) => true,
            TokenKind::Keyword(Keyword::Behavioural) => self.at_word("reg"),
            TokenKind::Identifier => {
                let word = self.spelling();
                let is_type = NET_WORDS.contains(&word)
                    || BIT_WORDS.contains(&word)
                    || INTEGER_WORDS.iter().any(|it| it.0 == word);
                is_type && self.at_type_name() && self.peek(2) != TokenKind::LeftParen
                    || is_type && self.peek(1) == TokenKind::LeftBracket
            }
            _ => self.at_direction(),
        }
    }

    /// These words are names in plain Verilog, so they count only in front of a name or a range.
    fn eat_type_word(&mut self, words: &[&str]) -> bool {
        self.at_type_name() && words.contains(&self.spelling()) && self.eat(TokenKind::Identifier)
    }

    /// An identifier where a type would stand.
    pub fn at_type_name(&mut self) -> bool {
        use TokenKind::{Identifier, Keyword as Word, LeftBracket};
        self.at(Identifier)
            && matches!(self.peek(1), Identifier | LeftBracket | Word(Keyword::Signed))
    }

    /// Reads what follows the direction into `net`.
    pub fn net_type(&mut self, net: &mut NetType) -> Parsed {
        let word = self.spelling();
        let is_net = self.eat(TokenKind::Keyword(Keyword::Wire)) || self.eat_type_word(&NET_WORDS);
        net.data_type.pull = (is_net && matches!(word, "tri0" | "tri1")).then(|| word == "tri1");
        self.skip_strengths()?;
        self.eat_type_word(&["scalared", "vectored"]);
        let is_typed = self.data_type(net)?;
        net.is_variable = is_typed && !is_net;
        Ok(())
    }

    /// Whether a type was named. One without a range is a single bit.
    fn data_type(&mut self, net: &mut NetType) -> Parsed<bool> {
        let mut is_typed = self.eat_word("reg");
        while self.eat_type_word(&BIT_WORDS) {
            is_typed = true;
        }
        let integer = INTEGER_WORDS.into_iter().find(|it| self.eat_type_word(&[it.0]));
        let is_unsigned = self.eat_type_word(&["unsigned"]);
        let is_signed = self.eat(TokenKind::Keyword(Keyword::Signed));
        net.data_type.signed = is_signed || !is_unsigned && integer.is_some_and(|it| it.2);
        if let Some((_, width, _)) = integer {
            net.data_type.bounds = Some(self.bounds_of_width(width));
            return Ok(true);
        }
        while let Some(bounds) = self.bounds()? {
            net.outer.extend(net.data_type.bounds.replace(bounds));
        }
        Ok(is_typed)
    }

    fn bounds_of_width(&mut self, width: u32) -> Bounds {
        let [left, right] =
            [width - 1, 0].map(|bit| self.module.add_expr(ExprKind::Integer(bit), self.previous));
        Bounds { left, right }
    }

    pub fn bounds(&mut self) -> Parsed<Option<Bounds>> {
        if !self.eat(TokenKind::LeftBracket) {
            return Ok(None);
        }
        let left = self.expression()?;
        self.expect(TokenKind::Colon, "`:`")?;
        let right = self.expression()?;
        self.expect(TokenKind::RightBracket, "`]`")?;
        Ok(Some(Bounds { left, right }))
    }

    /// `[left:right]`, or `[size]` for `[0:size-1]`. The bracket has been read.
    fn dimension(&mut self) -> Parsed<Bounds> {
        let first = self.expression()?;
        let bounds = if self.eat(TokenKind::Colon) {
            Bounds { left: first, right: self.expression()? }
        } else {
            let mut add = |kind| self.module.add_expr(kind, self.previous);
            let one = add(ExprKind::Integer(1));
            let right = add(ExprKind::Binary(Binary::Arithmetic(Arithmetic::Subtract), first, one));
            Bounds { left: add(ExprKind::Integer(0)), right }
        };
        self.expect(TokenKind::RightBracket, "`]`").and(Ok(bounds))
    }

    /// Declares `name`, with the ranges and the initializer that follow it.
    pub fn declare(&mut self, name: Name, net: &NetType) -> Parsed {
        let NetType { direction, data_type, attributes, .. } = *net;
        let at = self.module.declarations.len();
        let declaration = Declaration { name, direction, data_type, array: None, attributes };
        self.module.declarations.push(declaration);
        if self.at(TokenKind::LeftBracket) || !net.outer.is_empty() {
            let mut dimensions = Vec::new();
            while self.eat(TokenKind::LeftBracket) {
                dimensions.push(self.dimension()?);
            }
            // Then the name was more likely a type, and the range that of the next name.
            if self.at(TokenKind::Identifier) && !self.starts_line() {
                self.module.declarations.pop();
                return Err(self.fail(name.span, "this is no type that is known here"));
            }
            let unpacked = dimensions.len();
            dimensions.extend(&net.outer);
            if dimensions.len() > BLOCK_NESTING.most {
                return Err(self.report(BLOCK_NESTING.exceeded(name.span)));
            }
            let array = self.module.arrays.push(Array { dimensions, unpacked });
            self.module.declarations[at].array = Some(array);
        }
        if self.eat(TokenKind::Equals) {
            if direction == Some(Direction::Input) {
                return Err(self.behavioural("the default value of an input"));
            }
            let target = self.module.refer_to(name);
            let value = self.expression()?;
            let item = match net.is_variable {
                true => ItemKind::Initial { target, value, moment: Moment::Declaration },
                false => ItemKind::Assign { target, value },
            };
            self.module.add_item(item, Attributes::default());
        }
        Ok(())
    }

    pub fn declaration(&mut self, attributes: Attributes) -> Parsed {
        let first = self.token.kind;
        let mut net = NetType { direction: self.direction(), attributes, ..NetType::default() };
        if self.depth > 0 && net.direction.is_some() {
            return Err(self.fail(self.previous, "a port cannot be declared in a block"));
        } else if self.at_word("reg") && self.module.ports.is_empty() {
            return Err(self.behavioural("a `reg` in a module without ports"));
        } else if matches!(first, TokenKind::Keyword(Keyword::Supply(_))) {
            self.bump();
        }
        self.net_type(&mut net)?;
        self.skip_delay()?;
        loop {
            if self.starts_line() && self.at_statement() {
                return Err(self.expected("a name"));
            }
            let name = self.name("a name")?;
            self.declare(name, &net)?;
            if let TokenKind::Keyword(Keyword::Supply(value)) = first {
                self.module.tie(name, value);
            }
            if self.at(TokenKind::Identifier) && !self.at_statement() {
                self.expected("`,` or `;`");
            } else if !self.comma_before_more() {
                return self.semicolon();
            }
        }
    }

    pub fn parameters(&mut self) -> Parsed {
        let (mut data_type, mut is_real, mut local) = (DataType::default(), false, false);
        loop {
            if let TokenKind::Keyword(word @ (Keyword::Parameter | Keyword::Localparam)) =
                self.token.kind
            {
                self.bump();
                local = word == Keyword::Localparam;
                (data_type, is_real) = self.parameter_type()?;
            } else if self.at_type_name() {
                (data_type, is_real) = self.parameter_type()?;
            }
            let name = self.name("the name of a parameter")?;
            if self.at(TokenKind::LeftBracket) {
                return Err(self.behavioural("a parameter that is an array"));
            }
            self.expect(TokenKind::Equals, "`=`")?;
            let value = self.typical()?;
            self.module.parameters.push(Parameter { name, data_type, value, local, is_real });
            if !self.comma_before_more() {
                return Ok(());
            }
        }
    }

    /// Also says whether it is real.
    fn parameter_type(&mut self) -> Parsed<(DataType, bool)> {
        let mut net = NetType::default();
        if self.at_word("type") && self.at_type_name() {
            return Err(self.behavioural("a parameter that is a type"));
        } else if self.eat_type_word(&["real", "realtime", "shortreal"]) {
            return Ok((net.data_type, true));
        } else if self.eat_type_word(&["string"]) {
            return Ok((net.data_type, false));
        } else if self.data_type(&mut net)? && net.data_type.bounds.is_none() {
            net.data_type.bounds = Some(self.bounds_of_width(1));
        }
        if !net.outer.is_empty() {
            return Err(self.behavioural("a parameter that is an array"));
        }
        Ok((net.data_type, false))
    }

    pub fn defparams(&mut self) -> Parsed {
        self.bump();
        loop {
            let target = self.operand()?;
            let ExprKind::Path(path) = self.module.exprs[target].kind else {
                return Err(self.fail(self.previous, "expected `instance.PARAMETER`"));
            };
            self.module.defparam_heads.push(self.module.paths[path][0].0);
            self.expect(TokenKind::Equals, "`=`")?;
            let value = self.typical()?;
            self.module.defparams.push(Defparam { path, value });
            if !self.comma_before_more() {
                return Ok(());
            }
        }
    }
}
