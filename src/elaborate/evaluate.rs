//! The bits of a typed expression, by Verilog's rules for width and sign.

use smallvec::smallvec;

use super::builder::{Signal, Term};
use super::logic::{Bit, Bits, Logic};
use super::product::{Fault, calculate, to_integer};
use super::report::Reporter;
use super::scope::{ModuleScope, Nature, Place, Typed};
use super::undefined::Floating;
use crate::diagnostic::Span;
use crate::diagnostic::codes::BAD_EXPRESSION;
use crate::elaborate::{Access, Site};
use crate::syntax::limits::{CONSTANT_BITS, PRODUCT_BITS};
use crate::syntax::tree::{Arithmetic, Binary, Bitwise, Choice, ExprId, ExprKind, Number, Unary};

/// Constants up to this wide are too cheap to count.
const NARROW: u32 = 128;

/// The width and sign at which an expression is computed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Context {
    pub width: u32,
    pub signed: bool,
}

impl ModuleScope<'_> {
    /// The context of each expression in the subtree. None for one whose value is known already.
    fn contexts(&self, root: ExprId, context: Context) -> Vec<Option<Context>> {
        let first = self.module.first_part(root).index();
        let of = |Typed { width, signed, .. }| Context { width, signed };
        let own = |id: ExprId| of(self.types[id]);
        let mut contexts = vec![None; root.index() - first + 1];
        contexts[root.index() - first] = Some(context);
        for id in self.module.subtree(root).rev() {
            let Some(outer) = contexts[id.index() - first] else { continue };
            let mut set = |id: ExprId, context| contexts[id.index() - first] = Some(context);
            match self.module.exprs[id].kind {
                _ if !matches!(self.types[id].place, Place::None) => {}
                ExprKind::Select(base, _, bounds) => {
                    set(base, own(base));
                    set(bounds.left, own(bounds.left));
                }
                ExprKind::Unary(Unary::Not | Unary::Minus, operand) => set(operand, outer),
                ExprKind::Unary(_, operand) | ExprKind::Replication(_, operand) => {
                    set(operand, own(operand))
                }
                ExprKind::Binary(operator, left, right) => {
                    let both = of(self.joined(left, right));
                    let (for_left, for_right) = match operator {
                        Binary::Bitwise(_) | Binary::Xnor | Binary::Arithmetic(_) => (outer, outer),
                        Binary::Logical(_) => (own(left), own(right)),
                        Binary::Equal { .. } | Binary::Less { .. } => (both, both),
                        Binary::ShiftLeft | Binary::ShiftRight { .. } | Binary::Power => {
                            (outer, own(right))
                        }
                    };
                    set(left, for_left);
                    set(right, for_right);
                }
                ExprKind::Conditional(condition, then, otherwise) => {
                    set(condition, own(condition));
                    set(then, outer);
                    set(otherwise, outer);
                }
                ExprKind::Concatenation(parts) => {
                    parts.of(&self.module.expr_lists).iter().for_each(|&part| set(part, own(part)));
                }
                _ => {}
            }
        }
        contexts
    }

    /// How many bits evaluating `root` computes, counting no value as wider than `widest`.
    pub fn bit_operations(&self, root: ExprId, width: u32, widest: u32) -> usize {
        let contexts = self.contexts(root, self.assigned(root, width));
        let mut operations = 0usize;
        for (id, context) in self.module.subtree(root).zip(contexts) {
            let Some(Context { width, .. }) = context else { continue };
            let width = width.min(widest) as usize;
            let rows = match self.module.exprs[id].kind {
                _ if self.types[id].nature != Nature::Variable => 1,
                ExprKind::Binary(Binary::Arithmetic(_), ..) | ExprKind::Unary(Unary::Minus, _) => 3,
                ExprKind::Binary(Binary::ShiftLeft | Binary::ShiftRight { .. }, _, distance)
                    if self.types[distance].nature == Nature::Variable =>
                {
                    3 * (width.max(1).ilog2() as usize + 2)
                }
                _ => self.selections.get(&id).map_or(1, |it| 3 * it.choices()),
            };
            operations = operations.saturating_add(width.saturating_mul(rows));
        }
        operations
    }

    /// That of `root` when it is assigned to `width` bits.
    fn assigned(&self, root: ExprId, width: u32) -> Context {
        Context { width: self.types[root].width.max(width), signed: self.types[root].signed }
    }

    /// The value of `root` when it is assigned to `width` bits.
    pub fn evaluate(&self, root: ExprId, width: u32, logic: &mut Logic) -> Bits {
        let mut bits = self.evaluate_in(root, self.assigned(root, width), logic);
        bits.truncate(width as usize);
        bits
    }

    /// Whether `root` is other than 0.
    pub fn truth(&self, root: ExprId, logic: &mut Logic) -> Bit {
        if let Some(value) = self.real(root).filter(|value| !value.is_nan()) {
            return Bit::Constant(value != 0.0);
        }
        let bits = self.evaluate(root, self.types[root].width, logic);
        logic.reduce(Bitwise::Or, &bits, self.module.exprs[root].span)
    }

    /// For each arm, whether it matches.
    pub fn conditions<T>(&self, choice: &Choice<T>, logic: &mut Logic) -> Vec<Bit> {
        let Some(subject) = choice.subject else {
            return choice.expressions().map(|condition| self.truth(condition, logic)).collect();
        };
        let context = self.case_context(choice);
        let value = self.evaluate_in(subject, context, logic);
        let mut conditions = Vec::new();
        for (labels, _) in &choice.arms {
            let mut matches = Bit::Constant(false);
            for &label in labels {
                let span = self.module.exprs[label].span;
                let (bits, floating) = self.evaluate_floating(label, context, logic);
                let is_wildcard = |bit| floating.is_wildcard(bit, choice.wildcards, logic);
                let pairs = value.iter().copied().zip(bits);
                let (value, bits): (Bits, Bits) = pairs.filter(|it| !is_wildcard(it.1)).unzip();
                let is_equal = logic.equal(&value, &bits, span);
                matches = logic.apply(Bitwise::Or, matches, is_equal, span);
            }
            conditions.push(matches);
        }
        conditions
    }

    /// The subject and all labels are compared at one width and sign.
    pub fn case_context<T>(&self, choice: &Choice<T>) -> Context {
        let types = || choice.expressions().map(|expr| self.types[expr]);
        let width = types().map(|it| it.width).max().unwrap_or(1);
        Context { width, signed: types().all(|it| it.signed) }
    }

    pub fn evaluate_in(&self, root: ExprId, context: Context, logic: &mut Logic) -> Bits {
        self.evaluate_floating(root, context, logic).0
    }

    fn evaluate_floating(
        &self,
        root: ExprId,
        context: Context,
        logic: &mut Logic,
    ) -> (Bits, Floating) {
        if self.types[root].nature == Nature::Broken {
            let broken = logic.leaf(Signal::implied(Term::Broken, self.module.exprs[root].span));
            return (smallvec![broken; context.width as usize], Floating::default());
        }
        let mut machine =
            Machine { scope: self, logic, stack: Vec::new(), floating: Floating::default() };
        for (id, context) in self.module.subtree(root).zip(self.contexts(root, context)) {
            let Some(context) = context else { continue };
            let mut bits = machine.value(id, context);
            let sign = bits.last().copied().filter(|_| context.signed);
            bits.resize(context.width as usize, sign.unwrap_or(Bit::Constant(false)));
            machine.stack.push((bits, context.signed));
        }
        (machine.pop().0, machine.floating)
    }

    /// The value of an expression that must be constant, at least `width` bits wide.
    pub fn constant(
        &mut self,
        root: ExprId,
        width: u32,
        reporter: &mut Reporter,
    ) -> Option<Number> {
        self.resolve(root, Access::Read, reporter);
        self.resolved_constant(root, width, reporter)
    }

    pub fn resolved_constant(
        &mut self,
        root: ExprId,
        width: u32,
        reporter: &mut Reporter,
    ) -> Option<Number> {
        let span = self.module.exprs[root].span;
        self.require_constant(root, reporter)?;
        if let Some(value) = self.real(root) {
            return Some(Number::of_real(value));
        }
        let contexts = self.contexts(root, self.assigned(root, width)).into_iter().flatten();
        let cost = contexts.map(|context| context.width.saturating_sub(NARROW) as usize).sum();
        reporter.spend_constant_bits(cost, span)?;
        let (width, signed) = (self.types[root].width.max(width).max(1), self.types[root].signed);
        let mut logic = Logic::default();
        let (bits, floating) = self.evaluate_floating(root, Context { width, signed }, &mut logic);
        if let Some(&span) = logic.too_wide.first().filter(|_| defined(&bits).is_none()) {
            reporter.add(PRODUCT_BITS.exceeded(span));
            self.incomplete = true;
            return None;
        }
        let floats = floating.explains(&bits);
        let digits = bits.into_iter().map(Bit::constant).collect();
        let fills = self.fills(root);
        Some(Number { width, signed, digits, padding: Some(false), fills, floats, real: None })
    }

    /// Whether `expr` is `'0` or `'1`, which take any width.
    pub fn fills(&self, expr: ExprId) -> bool {
        matches!(self.module.exprs[expr].kind, ExprKind::Number(id) if self.module.numbers[id].fills)
    }

    pub fn integer(&mut self, root: ExprId, reporter: &mut Reporter) -> Option<i64> {
        self.resolve(root, Access::Read, reporter);
        self.index(root, reporter)
    }

    /// The value of a constant that has been resolved, clamped to 64 bits.
    pub fn index(&mut self, root: ExprId, reporter: &mut Reporter) -> Option<i64> {
        if let ExprKind::Integer(value) = self.module.exprs[root].kind {
            return Some(value.into());
        }
        let number = self.resolved_constant(root, 0, reporter)?;
        let value = to_integer((0..number.width).map(|at| number.bit(at)), number.signed);
        if value.is_none() {
            let message = "this has no defined value, or is far too large";
            reporter.error(BAD_EXPRESSION, self.module.exprs[root].span, message);
        }
        Some(value?.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}

impl Reporter {
    fn spend_constant_bits(&mut self, bits: usize, span: Span) -> Option<()> {
        let was_within = self.constant_bits <= CONSTANT_BITS.most;
        self.constant_bits = self.constant_bits.saturating_add(bits);
        let is_within = self.constant_bits <= CONSTANT_BITS.most;
        if was_within && !is_within {
            self.add(CONSTANT_BITS.exceeded(span));
        }
        (is_within || bits == 0).then_some(())
    }
}

/// A value, and whether it is signed.
type Operand = (Bits, bool);

fn defined(bits: &[Bit]) -> Option<Vec<bool>> {
    bits.iter().map(|bit| bit.constant()).collect()
}

struct Machine<'m, 'a> {
    scope: &'m ModuleScope<'a>,
    logic: &'m mut Logic,
    stack: Vec<Operand>,
    floating: Floating,
}

impl Machine<'_, '_> {
    fn pop(&mut self) -> Operand {
        self.stack.pop().expect("operands come before their operation")
    }

    fn pop_truth(&mut self, span: Span) -> Bit {
        let bits = self.pop().0;
        self.logic.reduce(Bitwise::Or, &bits, span)
    }

    fn value(&mut self, id: ExprId, context: Context) -> Bits {
        let (expr, typed) = (self.scope.module.exprs[id], self.scope.types[id]);
        let span = expr.span;
        if let Some(bits) = self.scope.spoilt(id, context.width, &mut self.stack, self.logic) {
            return self.floating.computed(bits);
        }
        match expr.kind {
            _ if !matches!(typed.place, Place::None) => self.place(id, context),
            ExprKind::Name(_) | ExprKind::Path(_) => {
                unreachable!("a name has a place or is broken")
            }
            ExprKind::Select(..) => {
                let ((index, signed), (base, _)) = (self.pop(), self.pop());
                self.scope.selections[&id].read(&base, &index, signed, self.logic, span)
            }
            ExprKind::Integer(value) => self.result(Some(value.into()), typed.width, span),
            ExprKind::Number(number) => {
                let number = &self.scope.module.numbers[number];
                let width = if number.fills { context.width } else { number.width };
                self.digits(number, 0..width, span)
            }
            ExprKind::Unary(cast @ Unary::Cast { .. }, _) => self.unary(cast, context.width, span),
            ExprKind::Binary(operator @ (Binary::ShiftLeft | Binary::ShiftRight { .. }), ..) => {
                self.binary(operator, span)
            }
            ExprKind::Unary(operator, _) => {
                let bits = self.unary(operator, context.width, span);
                self.floating.computed(bits)
            }
            ExprKind::Binary(operator, ..) => {
                let bits = self.binary(operator, span);
                self.floating.computed(bits)
            }
            ExprKind::Conditional(..) => {
                let (otherwise, then, condition) =
                    (self.pop().0, self.pop().0, self.pop_truth(span));
                let condition = self.scope.when_powered(condition, [&otherwise, &then], self.logic);
                let pairs = then.into_iter().zip(otherwise);
                pairs.map(|(then, other)| self.logic.select(condition, then, other, span)).collect()
            }
            ExprKind::Concatenation(parts) => {
                parts.of(&self.scope.module.expr_lists).iter().flat_map(|_| self.pop().0).collect()
            }
            ExprKind::Replication(..) => {
                self.pop().0.iter().copied().cycle().take(typed.width as usize).collect()
            }
        }
    }

    fn place(&mut self, id: ExprId, context: Context) -> Bits {
        let (scope, typed) = (self.scope, self.scope.types[id]);
        match typed.place {
            Place::Wires(first) => {
                let wires = (0..typed.width as usize).rev().map(|at| first + at);
                // Where a name is widened, `~other` or an unsigned name would not mean the same.
                let is_replaceable = context.width == 1 && !context.signed;
                let implied = Site::Implied(scope.module.exprs[id].span);
                let signal = |wire| Signal {
                    term: Term::Wire { wire, negated: false },
                    site: if is_replaceable { scope.site(id, wire) } else { implied },
                };
                wires.map(|wire| self.logic.leaf(signal(wire))).collect()
            }
            Place::Parameter(parameter, low) => {
                let number = &scope.parameters[parameter].number;
                self.digits(number, low..low + typed.width, scope.module.exprs[id].span)
            }
            Place::None => Bits::new(),
        }
    }

    fn digit(&mut self, digit: Option<bool>, span: Span) -> Bit {
        self.logic.leaf(Signal::implied(digit.map_or(Term::Undefined, Term::Constant), span))
    }

    fn digits(&mut self, number: &Number, range: std::ops::Range<u32>, span: Span) -> Bits {
        let bits: Bits = range.map(|at| self.digit(number.bit(at), span)).collect();
        if number.floats {
            self.floating.add(&bits);
        }
        bits
    }

    /// Arithmetic with no result, such as a division by zero, is undefined.
    fn result(&mut self, value: Option<i128>, width: u32, span: Span) -> Bits {
        (0..width).map(|at| self.digit(value.map(|it| it >> at.min(127) & 1 == 1), span)).collect()
    }

    fn unary(&mut self, operator: Unary, width: u32, span: Span) -> Bits {
        let operand = self.pop();
        match operator {
            Unary::Not => operand.0.into_iter().map(|bit| !bit).collect(),
            Unary::Reduce { operator, negated } => {
                smallvec![self.logic.reduce(operator, &operand.0, span).negated_if(negated)]
            }
            Unary::Cast { .. } => operand.0,
            Unary::Folded(_) => unreachable!("it has its value for a place"),
            Unary::Minus => {
                self.logic.subtract(&vec![Bit::Constant(false); width as usize], &operand.0, span)
            }
            Unary::Log2 => {
                let logarithm = |bits: Vec<bool>| {
                    let highest = bits.iter().rposition(|&bit| bit).unwrap_or(0);
                    highest as i128 + i128::from(bits[..highest].contains(&true))
                };
                self.result(defined(&operand.0).map(logarithm), 32, span)
            }
        }
    }

    fn binary(&mut self, operator: Binary, span: Span) -> Bits {
        if let Binary::Logical(operator) = operator {
            let (right, left) = (self.pop_truth(span), self.pop_truth(span));
            return smallvec![self.logic.apply(operator, left, right, span)];
        }
        let (right, left) = (self.pop(), self.pop());
        let mut bitwise = |operator, negated| -> Bits {
            let pairs = left.0.iter().zip(&right.0);
            pairs
                .map(|(&a, &b)| self.logic.apply(operator, a, b, span).negated_if(negated))
                .collect()
        };
        match operator {
            Binary::Bitwise(operator) => bitwise(operator, false),
            Binary::Xnor => bitwise(Bitwise::Xor, true),
            Binary::Equal { negated } => {
                smallvec![self.logic.equal(&left.0, &right.0, span).negated_if(negated)]
            }
            Binary::Less { swapped, negated } => {
                let (low, high) = if swapped { (&right.0, &left.0) } else { (&left.0, &right.0) };
                smallvec![self.logic.less(low, high, left.1, span).negated_if(negated)]
            }
            Binary::Arithmetic(Arithmetic::Add) => {
                self.logic.add(&left.0, &right.0, Bit::Constant(false), span)
            }
            Binary::Arithmetic(Arithmetic::Subtract) => {
                self.logic.subtract(&left.0, &right.0, span)
            }
            Binary::ShiftLeft => {
                let reversed = left.0.into_iter().rev().collect();
                let bits = self.logic.shift_right(reversed, &right.0, Bit::Constant(false), span);
                bits.into_iter().rev().collect()
            }
            Binary::ShiftRight { arithmetic } => {
                let sign = left.0.last().copied().filter(|_| left.1 && arithmetic);
                self.logic.shift_right(left.0, &right.0, sign.unwrap_or(Bit::Constant(false)), span)
            }
            _ => {
                let operands = defined(&left.0).zip(defined(&right.0));
                match operands.map(|(a, b)| calculate(operator, (&a, left.1), (&b, right.1))) {
                    Some(Ok(bits)) => return bits.into_iter().map(Bit::Constant).collect(),
                    Some(Err(Fault::TooWide)) => self.logic.too_wide.push(span),
                    Some(Err(Fault::DivisionByZero)) | None => {}
                }
                self.result(None, left.0.len() as u32, span)
            }
        }
    }
}
