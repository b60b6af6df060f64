//! Recognizes an expression that is written as one gate, which stays exactly that gate.
//!
//! Nearly every statement of a netlist is one, so this is also the fast path.

use smallvec::{SmallVec, smallvec};

use super::builder::{Signal, Term};
use super::scope::{ModuleScope, Place, Typed};
use crate::circuit::Function;
use crate::elaborate::Site;
use crate::syntax::tree::{Binary, Bitwise, ExprId, ExprKind, Unary};

pub(super) struct WrittenGate {
    pub function: Function,
    pub operands: SmallVec<[Signal; 3]>,
    pub negated: bool,
}

impl ModuleScope<'_> {
    fn without_negations(&self, mut expr: ExprId) -> (ExprId, bool) {
        let mut negated = false;
        while let ExprKind::Unary(Unary::Not, operand) = self.module.exprs[expr].kind {
            (expr, negated) = (operand, !negated);
        }
        (expr, negated)
    }

    /// The lowest bit of a wire or a number, perhaps negated.
    pub fn literal(&self, expr: ExprId) -> Option<Signal> {
        let (expr, negated) = self.without_negations(expr);
        let span = self.module.exprs[expr].span;
        let signal = match (self.types[expr], self.module.exprs[expr].kind) {
            (Typed { width: 1, place: Place::Wires(wire), .. }, _) => {
                Signal { term: Term::Wire { wire, negated: false }, site: self.site(expr, wire) }
            }
            (Typed { place: Place::Parameter(parameter, low), .. }, _) => {
                Signal::implied(Term::Constant(self.parameters[parameter].number.bit(low)?), span)
            }
            (_, ExprKind::Integer(value)) => Signal::implied(Term::Constant(value & 1 == 1), span),
            (_, ExprKind::Number(number)) => {
                Signal::implied(Term::Constant(self.module.numbers[number].bit(0)?), span)
            }
            _ => return None,
        };
        Some(signal.negated_if(negated))
    }

    fn operands(&self, expr: ExprId, wanted: Bitwise) -> Option<[ExprId; 2]> {
        match self.module.exprs[expr].kind {
            ExprKind::Binary(Binary::Bitwise(operator), a, b) if operator == wanted => Some([a, b]),
            _ => None,
        }
    }

    fn literals(&self, expr: ExprId, operator: Bitwise) -> Option<[Signal; 2]> {
        let [left, right] = self.operands(expr, operator)?;
        Some([self.literal(left)?, self.literal(right)?])
    }

    /// The gate that computes the lowest bit of `expr`.
    pub fn written_gate(&self, expr: ExprId) -> Option<WrittenGate> {
        let (expr, negated) = self.without_negations(expr);
        let (function, operands) = if let Some([a, b]) = self.literals(expr, Bitwise::And) {
            (Function::And, smallvec![a, b])
        } else if let Some([a, b]) = self.literals(expr, Bitwise::Or) {
            (Function::Or, smallvec![a, b])
        } else {
            (Function::Majority, self.majority(expr)?.into())
        };
        Some(WrittenGate { function, operands, negated })
    }

    /// By shape and not by truth table, so that constant and repeated operands are kept.
    fn majority(&self, expr: ExprId) -> Option<[Signal; 3]> {
        let [left, right] = self.operands(expr, Bitwise::Or)?;
        let products = match self.operands(left, Bitwise::Or) {
            Some([first, second]) => [first, second, right],
            None => {
                self.operands(right, Bitwise::Or).map(|[second, third]| [left, second, third])?
            }
        };
        let [first, second, third] = products.map(|product| self.literals(product, Bitwise::And));
        let ([a, b], second, third) = (first?, second?, third?);
        let orders = |[x, y]: [Signal; 2]| [[x, y], [y, x]];
        for (with_a, with_b) in [(second, third), (third, second)] {
            for [a_again, c] in orders(with_a) {
                for [b_again, c_again] in orders(with_b) {
                    if [a_again.term, b_again.term, c_again.term] == [a.term, b.term, c.term] {
                        return Some([twice(a, a_again), twice(b, b_again), twice(c, c_again)]);
                    }
                }
            }
        }
        None
    }
}

fn twice(one: Signal, other: Signal) -> Signal {
    let site = one.site.twice(other.site).unwrap_or(Site::Implied(one.site.span()));
    Signal { site, ..one }
}
