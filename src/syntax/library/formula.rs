//! The Boolean formulas of Liberty and genlib, restated in Verilog.
//!
//! Both negate with `!` in front or `'` behind, and take operands side by side for their AND.

use super::LibraryFormat;
use crate::syntax::limits::FUNCTION_NESTING;
use crate::syntax::verilog::escape;

pub(super) struct Formula<'a> {
    pub verilog: String,
    /// In the order of the text, with repeats.
    pub names: Vec<&'a str>,
}

/// The operators from the weakest on.
type Order = [char; 3];

pub(super) fn parse(text: &str, format: LibraryFormat) -> Result<Formula<'_>, String> {
    let order = match format {
        LibraryFormat::Liberty => ['|', '&', '^'],
        LibraryFormat::Genlib => ['|', '^', '&'],
    };
    let mut parser = Parser { rest: text, order, depth: 0, names: Vec::new() };
    match parser.chain(0) {
        Some(verilog) if parser.peek().is_none() => Ok(Formula { verilog, names: parser.names }),
        _ if parser.depth > FUNCTION_NESTING.most => {
            Err(format!("has a function {}", FUNCTION_NESTING.message()))
        }
        _ => Err(format!("has a function that does not parse: `{:.100}`", text.trim())),
    }
}

struct Parser<'a> {
    rest: &'a str,
    order: Order,
    depth: usize,
    names: Vec<&'a str>,
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\\' | '"')
}

fn is_in_name(character: char) -> bool {
    !is_blank(character) && !"!~'()&*|+^".contains(character)
}

impl Parser<'_> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start_matches(is_blank);
        self.rest.chars().next()
    }

    fn eat(&mut self, any: &str) -> bool {
        let found = self.peek().is_some_and(|next| any.contains(next));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn eat_operator(&mut self, operator: char) -> bool {
        match operator {
            '|' => self.eat("|+"),
            '^' => self.eat("^"),
            _ => {
                self.eat("&*")
                    || self.peek().is_some_and(|next| is_in_name(next) || "!~(".contains(next))
            }
        }
    }

    fn chain(&mut self, strength: usize) -> Option<String> {
        let Some(&operator) = self.order.get(strength) else { return self.operand() };
        let mut operands = vec![self.chain(strength + 1)?];
        while self.eat_operator(operator) {
            operands.push(self.chain(strength + 1)?);
        }
        if operands.len() == 1 {
            return operands.pop();
        }
        Some(format!("({})", operands.join(&format!(" {operator} "))))
    }

    fn operand(&mut self) -> Option<String> {
        let mut negated = false;
        while self.eat("!~") {
            negated = !negated;
        }
        let plain = if self.eat("(") { self.parenthesized()? } else { self.word()? };
        while self.eat("'") {
            negated = !negated;
        }
        Some(if negated { format!("(~{plain})") } else { plain })
    }

    fn parenthesized(&mut self) -> Option<String> {
        self.depth += 1;
        if self.depth > FUNCTION_NESTING.most {
            return None;
        }
        let inner = self.chain(0)?;
        self.depth -= 1;
        self.eat(")").then_some(inner)
    }

    fn word(&mut self) -> Option<String> {
        let end = self.rest.find(|next| !is_in_name(next)).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(end);
        Some(match word {
            "" => return None,
            "0" | "CONST0" => "1'b0".into(),
            "1" | "CONST1" => "1'b1".into(),
            name => {
                self.names.push(name);
                escape(name).into_owned()
            }
        })
    }
}
