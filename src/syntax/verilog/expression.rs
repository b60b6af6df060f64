//! Expressions, by precedence climbing.

use super::parser::{Parsed, Parser, Stop};
use super::preprocess::Preprocessor;
use super::{TokenKind, number};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::limits;
use crate::syntax::tree::{
    Arithmetic, Binary, Bitwise, Bounds, ExprId, ExprKind, List, Module, SelectForm, Unary,
};

/// Parses a text that is one expression, into a module that holds nothing else.
pub fn parse_expression(text: &str) -> Result<(Module<'_>, ExprId), Diagnostic> {
    let mut parser = Parser::new(text, Preprocessor::standing_at(text, None));
    let root = parser.expression().ok();
    if !parser.at(TokenKind::End) {
        parser.unexpected("an operator");
    }
    let mut diagnostics = parser.diagnostics.into_iter().chain(parser.source.diagnostics);
    match (diagnostics.next(), root) {
        (None, Some(root)) => Ok((parser.module, root)),
        (diagnostic, _) => Err(diagnostic.expect("a failure is reported")),
    }
}

fn precedence(operator: Binary) -> u8 {
    match operator {
        Binary::Logical(Bitwise::Or) => 1,
        Binary::Logical(_) => 2,
        Binary::Bitwise(Bitwise::Or) => 3,
        Binary::Bitwise(Bitwise::Xor) | Binary::Xnor => 4,
        Binary::Bitwise(Bitwise::And) => 5,
        Binary::Equal { .. } => 6,
        Binary::Less { .. } => 7,
        Binary::ShiftLeft | Binary::ShiftRight { .. } => 8,
        Binary::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 9,
        Binary::Arithmetic(_) => 10,
        Binary::Power => 11,
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<ExprId> {
        let condition = self.binary(0)?;
        if !self.at(TokenKind::Question) {
            return Ok(condition);
        }
        let span = self.bump();
        let then = self.nested(Self::expression)?;
        self.expect(TokenKind::Colon, "`:`")?;
        let otherwise = self.nested(Self::expression)?;
        Ok(self.module.add_expr(ExprKind::Conditional(condition, then, otherwise), span))
    }

    /// All recursion passes through here.
    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<ExprId>) -> Parsed<ExprId> {
        if self.nesting == limits::NESTING.most {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    #[cold]
    fn too_deep(&mut self) -> Stop {
        self.report(limits::NESTING.exceeded(self.previous))
    }

    fn binary(&mut self, weaker: u8) -> Parsed<ExprId> {
        let mut left = self.operand()?;
        while let TokenKind::Operator(operator) = self.token.kind
            && precedence(operator) > weaker
        {
            let span = self.bump();
            let right = self.nested(|parser| parser.binary(precedence(operator)))?;
            left = self.module.add_expr(ExprKind::Binary(operator, left, right), span);
        }
        Ok(left)
    }

    /// An expression with no binary operator at its top.
    pub fn operand(&mut self) -> Parsed<ExprId> {
        match self.token.kind {
            TokenKind::Identifier => self.reference(),
            TokenKind::String => self.opaque(),
            TokenKind::Decimal if self.spelling().contains('.') => self.opaque(),
            TokenKind::Decimal | TokenKind::Based => self.number(),
            TokenKind::LeftParen => self.parenthesized(),
            TokenKind::LeftBrace => self.concatenation(),
            _ => self.unary(),
        }
    }

    /// A string or a real number may be a parameter, such as a delay, but has no logic value.
    fn opaque(&mut self) -> Parsed<ExprId> {
        let (number, span) = (self.module.numbers.push(number::undefined()), self.bump());
        Ok(self.module.add_expr(ExprKind::Number(number), span))
    }

    fn parenthesized(&mut self) -> Parsed<ExprId> {
        self.bump();
        let inner = self.nested(Self::expression)?;
        self.expect(TokenKind::RightParen, "`)`")?;
        Ok(inner)
    }

    fn unary(&mut self) -> Parsed<ExprId> {
        let operator = self.unary_operator()?;
        let span = self.bump();
        let operand = self.nested(Self::operand)?;
        let kind = operator.map(|operator| ExprKind::Unary(operator, operand));
        Ok(kind.map_or(operand, |kind| self.module.add_expr(kind, span)))
    }

    /// None for `+`.
    fn unary_operator(&mut self) -> Parsed<Option<Unary>> {
        let reduce = |operator, negated| Unary::Reduce { operator, negated };
        Ok(Some(match self.token.kind {
            TokenKind::Tilde => Unary::Not,
            TokenKind::Bang => reduce(Bitwise::Or, true),
            TokenKind::NegatedReduction(operator) => reduce(operator, true),
            TokenKind::Operator(Binary::Bitwise(operator)) => reduce(operator, false),
            TokenKind::Operator(Binary::Xnor) => reduce(Bitwise::Xor, true),
            TokenKind::Operator(Binary::Arithmetic(Arithmetic::Add)) => return Ok(None),
            TokenKind::Operator(Binary::Arithmetic(Arithmetic::Subtract)) => Unary::Minus,
            _ => match self.spelling() {
                "$signed" => Unary::Cast { signed: true },
                "$unsigned" => Unary::Cast { signed: false },
                "$clog2" => Unary::Log2,
                _ => return Err(self.expected("a net or a constant")),
            },
        }))
    }

    fn reference(&mut self) -> Parsed<ExprId> {
        // Mid-keystroke, the name of the next line's cell is no operand.
        if self.starts_line() && self.at_statement() {
            return Err(self.expected("a net or a constant"));
        }
        let name = self.name("a net")?;
        let base = self.module.add_expr(ExprKind::Name(name.id), name.span);
        if self.eat(TokenKind::LeftBracket) { self.select(base, name.span) } else { Ok(base) }
    }

    fn select(&mut self, base: ExprId, start: Span) -> Parsed<ExprId> {
        let left = self.nested(Self::expression)?;
        let form = match self.token.kind {
            TokenKind::Colon => SelectForm::Part,
            TokenKind::PlusColon => SelectForm::Up,
            TokenKind::MinusColon => SelectForm::Down,
            _ => SelectForm::Bit,
        };
        let mut right = left;
        if form != SelectForm::Bit {
            self.bump();
            right = self.nested(Self::expression)?;
        }
        self.expect(TokenKind::RightBracket, "`]`")?;
        let select = ExprKind::Select(base, form, Bounds { left, right });
        Ok(self.module.add_expr(select, self.since(start)))
    }

    fn concatenation(&mut self) -> Parsed<ExprId> {
        let start = self.bump();
        let first = self.nested(Self::expression)?;
        let kind = if self.at(TokenKind::LeftBrace) {
            ExprKind::Replication(first, self.nested(Self::concatenation)?)
        } else {
            ExprKind::Concatenation(self.list_from(first)?)
        };
        self.expect(TokenKind::RightBrace, "`,` or `}`")?;
        Ok(self.module.add_expr(kind, self.since(start)))
    }

    /// `first` and the expressions that follow it after commas.
    pub fn list_from(&mut self, first: ExprId) -> Parsed<List<ExprId>> {
        let start = self.open_lists.len();
        self.open_lists.push(first);
        while self.comma_before_more() {
            let next = self.nested(Self::expression)?;
            self.open_lists.push(next);
        }
        Ok(self.module.add_list(self.open_lists.drain(start..)))
    }

    /// Eats a comma. One at the end of its list is reported, and the list is kept.
    pub fn comma_before_more(&mut self) -> bool {
        use TokenKind::{Comma, RightBrace, RightParen, Semicolon};
        if !self.eat(Comma) {
            return false;
        }
        let ends = matches!(self.token.kind, RightParen | RightBrace | Semicolon);
        if ends {
            let message = "nothing follows this comma";
            let error = Diagnostic::error(SYNTAX, self.previous, message);
            self.report(error.with_suggestion(Some(String::new())));
        }
        !ends
    }

    fn number(&mut self) -> Parsed<ExprId> {
        let start = self.token.span;
        let mut size = None;
        if self.at(TokenKind::Decimal) {
            let Some(value) = number::decimal(self.spelling()) else {
                return Err(self.unexpected("a whole number below 2^128"));
            };
            self.bump();
            if !self.at(TokenKind::Based) {
                let kind = match i32::try_from(value) {
                    Ok(value) => ExprKind::Integer(value as u32),
                    Err(_) => ExprKind::Number(self.module.numbers.push(number::plain(value))),
                };
                return Ok(self.module.add_expr(kind, start));
            }
            size = Some(u32::try_from(value).unwrap_or(u32::MAX));
        }
        let (text, span) = (self.spelling(), start.cover(self.bump()));
        let too_wide = |bits: usize| bits > limits::VECTOR_WIDTH.most;
        if too_wide(size.unwrap_or(0) as usize) || too_wide(text.len() / 2) {
            return Err(self.report(limits::VECTOR_WIDTH.exceeded(span)));
        }
        let Some(number) = number::based(size, text).filter(|number| number.width > 0) else {
            return Err(self.fail(span, "this is not a valid number"));
        };
        let number = self.module.numbers.push(number);
        Ok(self.module.add_expr(ExprKind::Number(number), span))
    }
}
