//! Real numbers, which only constants can be. Each is worked out as soon as it is typed.

use super::product::to_integer;
use super::report::Reporter;
use super::scope::{ModuleScope, Nature, ParameterValue, Place, Typed};
use crate::diagnostic::codes::BAD_EXPRESSION;
use crate::syntax::tree::{Arithmetic, Binary, Bitwise, ExprId, ExprKind, Folded, Number, Unary};

/// Not a number if a bit is undefined.
pub(super) fn to_real(number: &Number) -> f64 {
    let whole = || to_integer((0..number.width).map(|at| number.bit(at)), number.signed);
    number.real.map(f64::from_bits).or_else(|| whole().map(|it| it as f64)).unwrap_or(f64::NAN)
}

impl ModuleScope<'_> {
    #[inline]
    pub fn real(&self, id: ExprId) -> Option<f64> {
        let Place::Parameter(parameter, _) = self.types[id].place else { return None };
        self.parameters[parameter].number.real.map(f64::from_bits)
    }

    /// None unless `id` is real, has a real operand or is [`Folded`]. The inner None is an error.
    #[inline]
    pub fn real_operation(&mut self, id: ExprId, reporter: &mut Reporter) -> Option<Option<Typed>> {
        if let ExprKind::Unary(Unary::Folded(_), _) = self.module.exprs[id].kind {
            return Some(self.fold(id, reporter));
        } else if self.parameters.is_empty() && self.module.numbers.is_empty() {
            return None;
        }
        let is_real = |operand| self.real(operand).is_some();
        let has_real = match self.module.exprs[id].kind {
            ExprKind::Number(number) => self.module.numbers[number].real.is_some(),
            ExprKind::Unary(_, operand) => is_real(operand),
            ExprKind::Binary(_, left, right) => is_real(left) || is_real(right),
            ExprKind::Conditional(condition, then, otherwise) => {
                is_real(condition) || is_real(then) || is_real(otherwise)
            }
            _ => false,
        };
        has_real.then(|| self.fold(id, reporter))
    }

    #[cold]
    fn fold(&mut self, id: ExprId, reporter: &mut Reporter) -> Option<Typed> {
        let expr = self.module.exprs[id];
        if let ExprKind::Unary(Unary::Folded(Folded::Bits), operand) = expr.kind {
            let typed = Some(self.types[operand]).filter(|it| it.nature != Nature::Broken)?;
            return Some(self.known(Number::whole(typed.width.into(), 32)));
        }
        let mut value = |operand| Some(to_real(&self.resolved_constant(operand, 0, reporter)?));
        let number = match expr.kind {
            ExprKind::Number(number) => Some(self.module.numbers[number].clone()),
            ExprKind::Unary(operator, operand) => unary(operator, value(operand)?),
            ExprKind::Binary(operator, left, right) => {
                binary(operator, value(left)?, value(right)?)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                let (condition, arms) = (value(condition)?, [value(otherwise)?, value(then)?]);
                let has_real_arm = self.real(then).or(self.real(otherwise)).is_some();
                let taken = arms[usize::from(condition != 0.0)];
                (has_real_arm && !condition.is_nan()).then(|| Number::of_real(taken))
            }
            _ => None,
        };
        let Some(number) = number else {
            reporter.error(BAD_EXPRESSION, expr.span, "this cannot take a real number");
            return None;
        };
        Some(self.known(number))
    }

    /// The type of an expression that has this value.
    pub fn known(&mut self, number: Number) -> Typed {
        let (width, signed) = (number.width, number.signed || number.real.is_some());
        let parameter = self.parameters.push(ParameterValue { number, range: (0, 0) });
        Typed { width, signed, nature: Nature::Constant, place: Place::Parameter(parameter, 0) }
    }
}

/// Undefined if an operand is.
fn truth(holds: bool, operands: [f64; 2]) -> Number {
    let is_defined = !operands.iter().any(|it| it.is_nan());
    Number { width: 1, padding: is_defined.then_some(holds), ..Number::default() }
}

fn unary(operator: Unary, value: f64) -> Option<Number> {
    match operator {
        Unary::Folded(Folded::RealToInteger) => value.is_finite().then(|| Number {
            width: 32,
            real: None,
            ..Number::of_real(value.trunc())
        }),
        Unary::Folded(Folded::IntegerToReal) => Some(Number::of_real(value)),
        Unary::Folded(Folded::Floor) => Some(Number::of_real(value.floor())),
        Unary::Folded(Folded::Ceiling) => Some(Number::of_real(value.ceil())),
        Unary::Minus => Some(Number::of_real(-value)),
        Unary::Reduce { operator: Bitwise::Or, negated: true } => {
            Some(truth(value == 0.0, [value; 2]))
        }
        _ => None,
    }
}

fn binary(operator: Binary, left: f64, right: f64) -> Option<Number> {
    let truth = |holds: bool| truth(holds, [left, right]);
    Some(match operator {
        Binary::Arithmetic(Arithmetic::Add) => Number::of_real(left + right),
        Binary::Arithmetic(Arithmetic::Subtract) => Number::of_real(left - right),
        Binary::Arithmetic(Arithmetic::Multiply) => Number::of_real(left * right),
        Binary::Arithmetic(Arithmetic::Divide) => Number::of_real(left / right),
        Binary::Power => Number::of_real(left.powf(right)),
        Binary::Equal { negated } => truth((left == right) != negated),
        Binary::Less { swapped, negated } => {
            truth(if swapped { right < left } else { left < right } != negated)
        }
        Binary::Logical(Bitwise::And) => truth(left != 0.0 && right != 0.0),
        Binary::Logical(_) => truth(left != 0.0 || right != 0.0),
        _ => return None,
    })
}
