//! Multiplication, division and powers, which only constants have.

use crate::syntax::limits::PRODUCT_BITS;
use crate::syntax::tree::{Arithmetic, Binary};

/// The bits of a constant, lowest first, and whether it is signed.
pub(super) type Whole<'w> = (&'w [bool], bool);

pub(super) enum Fault {
    DivisionByZero,
    TooWide,
}

/// At the width and sign of `left`.
pub(super) fn calculate(
    operator: Binary,
    left: Whole<'_>,
    right: Whole<'_>,
) -> Result<Vec<bool>, Fault> {
    let width = left.0.len();
    let exact = |(bits, signed): Whole<'_>| to_integer(bits.iter().copied().map(Some), signed);
    let value = match (operator, exact(left), exact(right)) {
        (Binary::Power, base, _) if right.1 && right.0.last() == Some(&true) => match base {
            Some(0) => return Err(Fault::DivisionByZero),
            Some(-1) if right.0[0] => -1,
            _ => matches!(base, Some(1 | -1)).into(),
        },
        (Binary::Power, Some(2), power) => {
            return Ok((0..width).map(|at| power == Some(at as i128)).collect());
        }
        (Binary::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder), _, Some(0)) => {
            return Err(Fault::DivisionByZero);
        }
        _ if width <= PRODUCT_BITS.most => wrapping(operator, left, right),
        (_, Some(left), Some(right)) => checked(operator, left, right).ok_or(Fault::TooWide)?,
        _ => return Err(Fault::TooWide),
    };
    Ok((0..width).map(|at| value >> at.min(127) & 1 == 1).collect())
}

/// The lowest 128 bits of the result.
fn wrapping(operator: Binary, left: Whole<'_>, right: Whole<'_>) -> i128 {
    let extended = |(bits, signed): Whole<'_>| {
        let sign = -i128::from(signed && bits.last() == Some(&true));
        bits.iter().rev().fold(sign, |value, &bit| value << 1 | i128::from(bit))
    };
    let (a, b) = (extended(left), extended(right));
    match operator {
        Binary::Arithmetic(Arithmetic::Divide) if left.1 => a.wrapping_div(b),
        Binary::Arithmetic(Arithmetic::Divide) => (a as u128 / b as u128) as i128,
        Binary::Arithmetic(Arithmetic::Remainder) if left.1 => a.wrapping_rem(b),
        Binary::Arithmetic(Arithmetic::Remainder) => (a as u128 % b as u128) as i128,
        Binary::Power => right.0.iter().rev().fold(1i128, |power, &bit| {
            power.wrapping_mul(power).wrapping_mul(if bit { a } else { 1 })
        }),
        _ => a.wrapping_mul(b),
    }
}

fn checked(operator: Binary, left: i128, right: i128) -> Option<i128> {
    match operator {
        Binary::Arithmetic(Arithmetic::Divide) => left.checked_div(right),
        Binary::Arithmetic(Arithmetic::Remainder) => left.checked_rem(right),
        Binary::Power => left.checked_pow(right.try_into().ok()?),
        _ => left.checked_mul(right),
    }
}

/// None if a bit is undefined or the value does not fit.
pub(super) fn to_integer(
    bits: impl DoubleEndedIterator<Item = Option<bool>>,
    signed: bool,
) -> Option<i128> {
    let mut bits = bits.rev().peekable();
    let is_negative = signed && bits.peek() == Some(&Some(true));
    bits.try_fold(-i128::from(is_negative), |value, bit| {
        value.checked_mul(2)?.checked_add(bit?.into())
    })
}
