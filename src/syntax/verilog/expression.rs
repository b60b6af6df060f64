//! Expressions, by operator precedence. Only brackets take stack.

use std::borrow::Cow;

use super::parser::{Parsed, Parser, Pending, Stop};
use super::preprocess::Preprocessor;
use super::{TokenKind, number};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::limits;
use crate::syntax::tree::{
    Arithmetic, Binary, Bitwise, Bounds, ExprId, ExprKind, Folded, List, Module, Name, Path,
    SelectForm, Unary,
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

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<ExprId> {
        let floor = self.pending.len();
        loop {
            let operand = self.operand()?;
            if let Some(whole) = self.after_operand(operand, floor)? {
                return Ok(whole);
            }
        }
    }

    /// Applies the operators above `floor` that end here. None if another operand must follow.
    fn after_operand(&mut self, mut value: ExprId, floor: usize) -> Parsed<Option<ExprId>> {
        let waiting = loop {
            match (self.pending[floor..].last(), self.token.kind) {
                (Some(&Pending::Binary(before, ..)), TokenKind::Operator(next))
                    if precedence(next) > precedence(before) =>
                {
                    break Pending::Binary(next, value, self.bump());
                }
                (Some(&Pending::Binary(operator, left, span)), _) => {
                    value = self.module.add_expr(ExprKind::Binary(operator, left, value), span);
                }
                (_, TokenKind::Operator(next)) => break Pending::Binary(next, value, self.bump()),
                (_, TokenKind::Question) => break Pending::Then(value, self.bump()),
                (Some(&Pending::Then(condition, span)), _) => {
                    self.expect(TokenKind::Colon, "`:`")?;
                    self.pending.pop();
                    break Pending::Otherwise(condition, value, span);
                }
                (Some(&Pending::Otherwise(condition, then, span)), _) => {
                    let kind = ExprKind::Conditional(condition, then, value);
                    value = self.module.add_expr(kind, span);
                }
                (Some(Pending::Unary(..)) | None, _) => return Ok(Some(value)),
            }
            self.pending.pop();
        };
        self.pending.push(waiting);
        Ok(None)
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

    /// An expression with no binary operator at its top.
    pub fn operand(&mut self) -> Parsed<ExprId> {
        let floor = self.pending.len();
        let value = loop {
            match self.token.kind {
                TokenKind::Identifier => break self.reference(),
                TokenKind::String => break self.string(),
                TokenKind::Decimal | TokenKind::Based => break self.number(),
                TokenKind::LeftParen => break self.parenthesized(),
                TokenKind::LeftBrace => break self.concatenation(),
                _ => self.prefix()?,
            }
        };
        let value = value?;
        self.refuse_cast()?;
        Ok(self.apply_prefixes(value, floor))
    }

    /// At the apostrophe of `4'(a)`, `int'(a)` or `'{a, b}`.
    fn refuse_cast(&mut self) -> Parsed {
        if !self.at(TokenKind::Based) || !self.at_word("'") {
            return Ok(());
        }
        match self.peek(1) {
            TokenKind::LeftParen => Err(self.behavioural("a cast")),
            TokenKind::LeftBrace => Err(self.behavioural("an assignment pattern")),
            _ => Ok(()),
        }
    }

    fn prefix(&mut self) -> Parsed {
        let (operator, span) = (self.unary_operator()?, self.bump());
        self.pending.extend(operator.map(|operator| Pending::Unary(operator, span)));
        Ok(())
    }

    fn apply_prefixes(&mut self, mut value: ExprId, floor: usize) -> ExprId {
        while let Some(&Pending::Unary(operator, span)) = self.pending[floor..].last() {
            value = self.module.add_expr(ExprKind::Unary(operator, value), span);
            self.pending.pop();
        }
        value
    }

    fn string(&mut self) -> Parsed<ExprId> {
        let (text, span) = (self.spelling(), self.bump());
        if text.len() > limits::VECTOR_WIDTH.most / 8 {
            return Err(self.report(limits::VECTOR_WIDTH.exceeded(span)));
        }
        Ok(self.module.add_number(number::string(text), span))
    }

    pub fn parenthesized(&mut self) -> Parsed<ExprId> {
        self.expect(TokenKind::LeftParen, "`(`")?;
        let inner = self.nested(Self::expression)?;
        self.expect(TokenKind::RightParen, "`)`")?;
        Ok(inner)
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
                "$bits" => Unary::Folded(Folded::Bits),
                "$rtoi" => Unary::Folded(Folded::RealToInteger),
                "$itor" => Unary::Folded(Folded::IntegerToReal),
                "$floor" => Unary::Folded(Folded::Floor),
                "$ceil" => Unary::Folded(Folded::Ceiling),
                "signed" if self.peek_spelling() == "'" => return Err(self.behavioural("a cast")),
                _ if self.at(TokenKind::SystemName) => return Err(self.behavioural(self.quoted())),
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
        let base = self.module.refer_to(name);
        if !matches!(self.token.kind, TokenKind::LeftBracket | TokenKind::Dot) {
            return Ok(base);
        }
        self.selects(base, name)
    }

    /// What follows a name, which is the expression `value`: selects, and names inside blocks.
    fn selects(&mut self, mut value: ExprId, first: Name) -> Parsed<ExprId> {
        let (mut path, mut name, start) = (Path::new(), first, value);
        for _ in 0..limits::BLOCK_NESTING.most {
            if self.eat(TokenKind::LeftBracket) {
                value = self.select(value, first.span)?;
                continue;
            }
            // A pin follows where a comma or a parenthesis is missing.
            let is_member = self.at(TokenKind::Dot) && self.peek(2) != TokenKind::LeftParen;
            let Some(index) = self.block_index(value).filter(|_| is_member) else {
                return Ok(value);
            };
            self.bump();
            path.push((name, index));
            name = self.name("a name")?;
            let whole = self.module.paths.push([&path[..], &[(name, None)]].concat());
            value = self.module.add_expr(ExprKind::Path(whole), name.span);
            let prefixes = &mut self.module.path_prefixes;
            while prefixes.pop_if(|inner| inner.start >= start).is_some() {}
            prefixes.push(start..value);
        }
        Err(self.report(limits::BLOCK_NESTING.exceeded(first.span)))
    }

    /// None unless `value` could name a block.
    fn block_index(&self, value: ExprId) -> Option<Option<ExprId>> {
        let is_name = |id: ExprId| {
            matches!(self.module.exprs[id].kind, ExprKind::Name(_) | ExprKind::Path(_))
        };
        match self.module.exprs[value].kind {
            ExprKind::Select(base, SelectForm::Bit, index) if is_name(base) => {
                Some(Some(index.left))
            }
            _ => is_name(value).then_some(None),
        }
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
                let real = number::real(self.spelling());
                let real = real.ok_or_else(|| self.unexpected("a whole number below 2^128"))?;
                self.bump();
                return Ok(self.module.add_number(real, start));
            };
            self.bump();
            if !self.at(TokenKind::Based) {
                return Ok(match i32::try_from(value) {
                    Ok(value) => self.module.add_expr(ExprKind::Integer(value as u32), start),
                    Err(_) => self.module.add_number(number::plain(value), start),
                });
            }
            size = Some(u32::try_from(value).unwrap_or(u32::MAX));
        }
        self.refuse_cast()?;
        let (text, span) = (self.digits(), self.since(start));
        let too_wide = |bits: usize| bits > limits::VECTOR_WIDTH.most;
        if too_wide(size.unwrap_or(0) as usize) || too_wide(text.len() / 2) {
            return Err(self.report(limits::VECTOR_WIDTH.exceeded(span)));
        }
        let Some(number) = number::based(size, &text).filter(|number| number.width > 0) else {
            return Err(self.fail(span, "this is not a valid number"));
        };
        Ok(self.module.add_number(number, span))
    }

    /// From the apostrophe on. Macros may give some or all of the digits.
    fn digits(&mut self) -> Cow<'a, str> {
        let mut text = Cow::Borrowed(self.spelling());
        self.bump();
        while matches!(self.token.kind, TokenKind::Decimal | TokenKind::Identifier) {
            let has_digits = text.trim_start_matches(['\'', 's', 'S']).trim_end().len() > 1;
            let is_from_macro = self.token.span != self.token.spelling;
            if self.token.span.start() != self.previous.end() && (has_digits || !is_from_macro) {
                break;
            }
            *text.to_mut() += self.spelling();
            self.bump();
        }
        text
    }
}
