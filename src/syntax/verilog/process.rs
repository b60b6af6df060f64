//! `always` and `initial` blocks.
//!
//! A block with a clock edge and non-blocking assignments describes registers. Any other is parsed
//! only to say what it is.

use super::parser::{Parsed, Parser, Stop};
use super::{Keyword, TokenKind, is_keyword};
use crate::diagnostic::Span;
use crate::diagnostic::codes::BAD_CLOCK;
use crate::syntax::tree::{
    Attributes, Behavioural, Binary, Choice, ExprId, ItemKind, Moment, NameId, Process, Step,
};

const NON_BLOCKING: TokenKind = TokenKind::Operator(Binary::Less { swapped: true, negated: true });
/// They only print.
const REPORTS: [&str; 7] =
    ["$display", "$write", "$strobe", "$monitor", "$info", "$warning", "$error"];

impl Parser<'_> {
    pub fn always(&mut self, attributes: Attributes) -> Parsed {
        let (keyword, span) = (self.spelling(), self.bump());
        let Some(edges) = self.edges().inspect_err(|_| self.skip_process())? else {
            return Err(self.without_edge(keyword, span));
        };
        let body = self.clocked(&edges).inspect_err(|_| self.skip_process())?;
        let process = self.module.processes.push(Process { span, edges, body });
        self.module.add_item(ItemKind::Process(process), attributes);
        Ok(())
    }

    /// None if the block waits for no edge.
    fn edges(&mut self) -> Parsed<Option<Vec<(ExprId, bool)>>> {
        let mut edges = Vec::new();
        if !self.eat_word("@") {
            return Ok(None);
        } else if !self.eat(TokenKind::LeftParen) {
            self.bump();
            return Ok(None);
        } else if self.eat_word("$global_clock") {
            return self.expect(TokenKind::RightParen, "`)`").and(Ok(Some(edges)));
        }
        while self.at_word("posedge") || self.at_word("negedge") {
            let is_falling = self.at_word("negedge");
            self.bump();
            edges.push((self.expression()?, is_falling));
            if self.eat(TokenKind::RightParen) {
                return Ok(Some(edges));
            } else if !self.eat_word("or") && !self.eat(TokenKind::Comma) {
                return Err(self.expected("`or` or `)`"));
            }
        }
        if !edges.is_empty() {
            return Err(self.unbuildable(self.token.span, "waiting for both an edge and a level"));
        }
        while !self.at_module_end() && !self.eat(TokenKind::RightParen) {
            self.bump();
        }
        Ok(None)
    }

    fn clocked(&mut self, edges: &[(ExprId, bool)]) -> Parsed<Vec<Step>> {
        let body = self.procedure()?;
        let Some(&(_, span)) = self.blocking.first() else { return Ok(body) };
        self.module.blocking_flip_flop = self.sole_flip_flop(edges, &body);
        self.module.behavioural = Some(Behavioural::new(span, "a blocking assignment"));
        Err(Stop)
    }

    /// The clock, data and state of the block just read, if it is one flip-flop and all of its module.
    fn sole_flip_flop(&self, edges: &[(ExprId, bool)], body: &[Step]) -> Option<[NameId; 3]> {
        let (&[(clock, false)], &[Step::Assign { target, value }]) = (edges, body) else {
            return None;
        };
        let is_alone = self.depth == 0
            && self.at(TokenKind::Keyword(Keyword::Endmodule))
            && self.module.generates.is_empty()
            && self.module.items.iter().all(|it| matches!(it.kind, ItemKind::Initial { .. }));
        let name = |expr| self.module.name_of(expr);
        is_alone.then_some([name(clock)?, name(value)?, name(target)?])
    }

    fn without_edge(&mut self, keyword: &str, span: Span) -> Stop {
        let holds = self.procedure().is_ok_and(|steps| self.holds_a_value(&steps));
        self.module.behavioural = Some(match keyword {
            "always" if !holds => Behavioural::new(span, "`always` without a clock edge"),
            "always_comb" | "always_ff" if !holds => Behavioural::new(span, "`always_comb`"),
            _ => {
                Behavioural { code: BAD_CLOCK, ..Behavioural::new(span, "a level-sensitive latch") }
            }
        });
        Stop
    }

    /// Whether an `if` with no `else` is all that assigns some variable.
    fn holds_a_value(&self, steps: &[Step]) -> bool {
        let is_partial = |step: &&Step| {
            matches!(step, Step::Choice(Choice { subject: None, otherwise: None, .. }))
        };
        let (mut partly, mut otherwise) = (Vec::new(), Vec::new());
        for step in steps {
            self.assigned(step, if is_partial(&step) { &mut partly } else { &mut otherwise });
        }
        otherwise.sort_unstable();
        partly.iter().any(|name| otherwise.binary_search(name).is_err())
    }

    fn assigned(&self, step: &Step, names: &mut Vec<NameId>) {
        match step {
            Step::Assign { target, .. } => {
                names.extend(self.module.name_of(self.module.first_part(*target)));
            }
            Step::Choice(choice) => {
                choice.bodies().flatten().for_each(|it| self.assigned(it, names))
            }
        }
    }

    /// Only a list of values for power-up is read.
    pub fn initial(&mut self) -> Parsed {
        let span = self.bump();
        let steps = self.procedure();
        let mut is_read = steps.is_ok();
        for step in steps.unwrap_or_default() {
            match step {
                Step::Assign { target, value } => {
                    let is_blocking =
                        self.blocking.binary_search_by_key(&target, |it| it.0).is_ok();
                    let moment = if is_blocking { Moment::Blocking } else { Moment::NonBlocking };
                    let item = ItemKind::Initial { target, value, moment };
                    self.module.add_item(item, Attributes::default());
                }
                Step::Choice(_) => is_read = false,
            }
        }
        self.module.behavioural = Some(match self.delay {
            _ if !is_read => Behavioural::new(span, "`initial`"),
            // It changes the order of the assignments.
            Some(delay) => Behavioural::new(delay, "a delay in an `initial` block"),
            None => return Ok(()),
        });
        Err(Stop)
    }

    /// After a mistake, up to what cannot be part of a procedure.
    fn skip_process(&mut self) {
        while self.module.behavioural.is_none() && !self.at_module_end() {
            match self.token.kind {
                TokenKind::Keyword(Keyword::Behavioural) if self.spelling().starts_with("al") => {
                    break;
                }
                TokenKind::Keyword(Keyword::Assign | Keyword::Wire) => break,
                _ => self.bump(),
            };
        }
    }

    /// The whole body of a block. Even one that is not read is passed to its end, if that is plain.
    fn procedure(&mut self) -> Parsed<Vec<Step>> {
        self.blocking.clear();
        self.delay = None;
        let (outer_begins, is_delimited) = (self.open_begins, self.at_word("begin"));
        let steps = self.steps();
        if steps.is_ok()
            || is_delimited && self.module.behavioural.is_some() && self.skip_to_end(outer_begins)
        {
            self.procedure_end = self.position;
        }
        steps
    }

    fn steps(&mut self) -> Parsed<Vec<Step>> {
        let mut steps = Vec::new();
        self.in_block(|parser| parser.sequence(|parser| parser.step(&mut steps)))?;
        Ok(steps)
    }

    fn step(&mut self, steps: &mut Vec<Step>) -> Parsed {
        if matches!(self.spelling(), "unique" | "unique0" | "priority") {
            self.bump();
        }
        match self.spelling() {
            ";" => _ = self.bump(),
            "begin" => steps.extend(self.steps()?),
            "if" | "case" | "casez" | "casex" => {
                let choice = self.choice(Self::steps)?;
                steps.push(Step::Choice(with_inner_arms(choice)));
            }
            word if REPORTS.contains(&word) => {
                while !self.at_module_end() && !self.eat(TokenKind::Semicolon) {
                    self.bump();
                }
            }
            "#" | "@" => return Err(self.behavioural("waiting inside a procedure")),
            "else" | "end" | "endcase" => return Err(self.unexpected("a statement")),
            word if is_keyword(word) || word.starts_with('$') => {
                return Err(self.behavioural(format!("{} in a procedure", self.quoted())));
            }
            _ => steps.push(self.procedural_assignment()?),
        }
        Ok(())
    }

    fn procedural_assignment(&mut self) -> Parsed<Step> {
        let target = self.operand()?;
        match self.token.kind {
            NON_BLOCKING => {}
            TokenKind::Equals => self.blocking.push((target, self.token.span)),
            TokenKind::LeftParen => return Err(self.behavioural("a call of a task")),
            TokenKind::Operator(_) => return Err(self.behavioural("a blocking assignment")),
            _ => return Err(self.expected("`<=`")),
        }
        self.bump();
        self.delay = self.delay.or(self.at(TokenKind::Hash).then_some(self.token.span));
        self.skip_delay()?;
        let value = self.expression()?;
        self.semicolon().and(Ok(Step::Assign { target, value }))
    }
}

/// `else begin if … end` is the same as `else if`.
fn with_inner_arms(mut choice: Choice<Vec<Step>>) -> Choice<Vec<Step>> {
    if let (None, Some([Step::Choice(inner @ Choice { subject: None, .. })])) =
        (choice.subject, choice.otherwise.as_deref_mut())
    {
        choice.arms.append(&mut inner.arms);
        choice.otherwise = inner.otherwise.take();
    }
    choice
}
