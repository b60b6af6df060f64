//! Generate constructs, and the `if` and `case` that they share with procedures.

use std::mem::swap;

use super::parser::{Parsed, Parser, Stop};
use super::{TokenKind, escape, identifier};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::SYNTAX;
use crate::syntax::tree::{
    Arithmetic, Binary, Block, BlockId, Choice, ExprId, ExprKind, Generate, Loop, Name, Wildcards,
};

impl Parser<'_> {
    /// A loop declares its own variable, so these add nothing.
    pub fn genvars(&mut self) -> Parsed {
        self.bump();
        self.name("a name")?;
        while self.comma_before_more() {
            self.name("a name")?;
        }
        Ok(())
    }

    /// Eats a `begin` or `end` that has no label and no condition, and so makes no scope.
    pub fn bare_bracket(&mut self) -> bool {
        if self.depth > 0 {
            return false;
        } else if self.at_word("begin") && self.peek(1) != TokenKind::Colon {
            self.bare_begins += 1;
        } else if self.at_word("end") && self.bare_begins > 0 {
            self.bare_begins -= 1;
        } else {
            return false;
        }
        self.bump();
        true
    }

    pub fn generate(&mut self) -> Parsed {
        let construct = match self.spelling() {
            "for" => Generate::Loop(self.generate_loop()?),
            "begin" => Generate::Choice(Choice::new(Some(self.block()?))),
            _ => Generate::Choice(self.choice(Self::block)?),
        };
        self.module.generates.push(construct);
        Ok(())
    }

    fn generate_loop(&mut self) -> Parsed<Loop> {
        let span = self.bump();
        self.expect(TokenKind::LeftParen, "`(`")?;
        self.eat_word("genvar");
        let variable = self.name("the loop's variable")?;
        self.expect(TokenKind::Equals, "`=`")?;
        let first = self.expression()?;
        self.semicolon()?;
        let condition = self.expression()?;
        self.semicolon()?;
        let next = self.next_value(variable)?;
        self.expect(TokenKind::RightParen, "`)`")?;
        Ok(Loop { span, variable, first, condition, next, body: self.block()? })
    }

    /// `i = i + 2`, `i += 2`, `i++` or `++i`.
    fn next_value(&mut self, variable: Name) -> Parsed<ExprId> {
        let prefix = self.doubled_sign();
        let name = self.name("the loop's variable")?;
        if name.id != variable.id {
            return Err(self.fail(name.span, "this is not the variable that the loop starts"));
        } else if prefix.is_none() && self.eat(TokenKind::Equals) {
            return self.expression();
        }
        let before = self.module.refer_to(name);
        let (operator, amount) = match (prefix.or_else(|| self.doubled_sign()), self.token.kind) {
            (Some(sign), _) => (sign, self.module.add_expr(ExprKind::Integer(1), name.span)),
            (None, TokenKind::Operator(operator)) => {
                self.bump();
                self.expect(TokenKind::Equals, "`=`")?;
                (operator, self.expression()?)
            }
            (None, _) => return Err(self.expected("`=`")),
        };
        Ok(self.module.add_expr(ExprKind::Binary(operator, before, amount), name.span))
    }

    fn doubled_sign(&mut self) -> Option<Binary> {
        let kind = self.token.kind;
        let TokenKind::Operator(sign @ Binary::Arithmetic(Arithmetic::Add | Arithmetic::Subtract)) =
            kind
        else {
            return None;
        };
        (self.peek(1) == kind && self.eat(kind) && self.eat(kind)).then_some(sign)
    }

    /// Statements add to the module as always, so the block's parts take the place of its own.
    fn block(&mut self) -> Parsed<BlockId> {
        let is_transparent = self.at_word("if") || self.at_word("case");
        let mut block = Block { is_transparent, ..Block::default() };
        let is_delimited = self.at_word("begin");
        let (outer_begins, errors) = (self.open_begins, self.diagnostics.len());
        self.swap_parts(&mut block);
        let mut label = self.in_block(|parser| {
            parser.sequence(|parser| {
                parser.statement();
                if parser.module.behavioural.is_some() { Err(Stop) } else { Ok(()) }
            })
        });
        if self.module.behavioural.is_some()
            && if is_delimited {
                self.skip_to_end(outer_begins)
            } else {
                self.position == self.procedure_end
            }
        {
            block.behavioural = self.module.behavioural.take();
            self.diagnostics.truncate(errors);
            (self.recovering, label) = (false, Ok(None));
        }
        self.open_begins = outer_begins;
        self.swap_parts(&mut block);
        block.label = *label.as_ref().unwrap_or(&None);
        // Even a broken block tells which modules are in use.
        let id = self.module.blocks.push(block);
        label.and(Ok(id))
    }

    /// Skips until only so many `begin`s are open. False if the module ends first.
    pub fn skip_to_end(&mut self, outer_begins: usize) -> bool {
        while self.open_begins > outer_begins && !self.at_module_end() {
            self.open_begins += usize::from(self.at_word("begin"));
            self.open_begins -= usize::from(self.at_word("end"));
            self.skip_behavioural();
        }
        if self.eat(TokenKind::Colon) {
            self.eat(TokenKind::Identifier);
        }
        self.open_begins == outer_begins
    }

    fn swap_parts(&mut self, block: &mut Block) {
        swap(&mut block.parameters, &mut self.module.parameters);
        swap(&mut block.declarations, &mut self.module.declarations);
        swap(&mut block.items, &mut self.module.items);
        swap(&mut block.defparams, &mut self.module.defparams);
        swap(&mut block.generates, &mut self.module.generates);
    }

    /// One entry, or any number between `begin` and `end`. Gives their label.
    pub fn sequence(&mut self, mut entry: impl FnMut(&mut Self) -> Parsed) -> Parsed<Option<Name>> {
        let mut label = None;
        if self.at(TokenKind::Identifier) && self.peek(1) == TokenKind::Colon {
            label = Some(self.name("a label")?);
            self.bump();
        }
        if self.at_module_end() {
            return Err(self.expected("a statement"));
        } else if !self.eat_word("begin") {
            return entry(self).and(Ok(label));
        } else if self.eat(TokenKind::Colon) {
            label = Some(self.name("a label")?);
        }
        self.open_begins += 1;
        while !self.eat_word("end") {
            if self.at_module_end() || self.at_word("endgenerate") {
                return Err(self.expected("`end`"));
            }
            entry(self)?;
        }
        self.open_begins -= 1;
        if self.eat(TokenKind::Colon) {
            let name = label.map(|it| self.module.names.text(it.id).to_owned());
            self.end_label(name.as_deref())?;
        }
        Ok(label)
    }

    /// The label after the colon of an `end` or `endmodule`, which repeats the `name` at the start.
    pub fn end_label(&mut self, name: Option<&str>) -> Parsed {
        let (label, span) =
            (identifier(self.spelling()), self.expect(TokenKind::Identifier, "a label")?);
        if let Some(name) = name.filter(|&name| name != label && !name.is_empty()) {
            let error =
                Diagnostic::error(SYNTAX, span, format!("this ends `{name}`, not `{label}`"));
            let was_recovering = self.recovering;
            self.report(error.with_suggestion(Some(escape(name).into_owned())));
            self.recovering = was_recovering;
        }
        Ok(())
    }

    /// At `if` or at a kind of `case`.
    pub fn choice<T>(&mut self, body: fn(&mut Self) -> Parsed<T>) -> Parsed<Choice<T>> {
        let keyword = self.spelling();
        let wildcards = match keyword {
            "casez" => Wildcards::Z,
            "casex" => Wildcards::XAndZ,
            _ => Wildcards::None,
        };
        let mut choice = Choice { wildcards, ..Choice::new(None) };
        while self.eat_word("if") {
            choice.arms.push((vec![self.parenthesized()?], body(self)?));
            if !self.eat_word("else") {
                return Ok(choice);
            }
        }
        if keyword == "if" {
            return Ok(Choice { otherwise: Some(body(self)?), ..choice });
        }
        self.bump();
        choice.subject = Some(self.parenthesized()?);
        while !self.eat_word("endcase") {
            if choice.otherwise.is_none() && self.eat_word("default") {
                self.eat(TokenKind::Colon);
                choice.otherwise = Some(body(self)?);
                continue;
            }
            let mut labels = vec![self.expression()?];
            while self.comma_before_more() {
                labels.push(self.expression()?);
            }
            self.expect(TokenKind::Colon, "`:`")?;
            choice.arms.push((labels, body(self)?));
        }
        Ok(choice)
    }
}
