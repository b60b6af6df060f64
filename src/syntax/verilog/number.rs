//! The values of numeric constants.

use smallvec::SmallVec;

use crate::syntax::tree::Number;

/// The width of a constant that states none.
const UNSIZED_WIDTH: u32 = 32;

pub(super) fn decimal(digits: &str) -> Option<u128> {
    let mut digits = digits.chars().filter(|&digit| digit != '_').peekable();
    digits.peek()?;
    digits
        .try_fold(0u128, |sum, digit| sum.checked_mul(10)?.checked_add(digit.to_digit(10)?.into()))
}

/// A plain decimal number, which is signed and never negative.
pub(super) fn plain(value: u128) -> Number {
    let digits = binary_digits(value);
    let width = UNSIZED_WIDTH.max(digits.len() as u32 + 1);
    Number { width, signed: true, digits, padding: Some(false), ..Number::default() }
}

/// `1.5` or `2e-3`. A time such as `1.5ns` depends on the timescale, and is left undefined.
pub(super) fn real(text: &str) -> Option<Number> {
    let value = text.replace('_', "").parse().ok().filter(|_| text.contains(['.', 'e', 'E']));
    value.or(text.ends_with('s').then_some(f64::NAN)).map(Number::of_real)
}

/// Eight bits for each byte between the quotes.
pub(super) fn string(quoted: &str) -> Number {
    let mut rest = quoted.as_bytes()[1..quoted.len() - 1].iter().copied().peekable();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        let escaped = if byte == b'\\' { rest.next() } else { None };
        bytes.push(match escaped {
            None => Some(byte),
            Some(b'n') => Some(b'\n'),
            Some(b't') => Some(b'\t'),
            Some(other @ (b'\\' | b'"')) => Some(other),
            Some(first @ b'0'..=b'7') => {
                let more = (0..2).map_while(|_| rest.next_if(|it| matches!(it, b'0'..=b'7')));
                Some(more.fold(first - b'0', |value, digit| value << 3 | (digit - b'0')))
            }
            Some(_) => None,
        });
    }
    let bits = |&byte: &Option<u8>| (0..8).map(move |at| Some(byte? >> at & 1 == 1));
    let digits = bytes.iter().rev().flat_map(bits).collect();
    let width = 8 * bytes.len().max(1) as u32;
    Number { width, digits, padding: Some(false), ..Number::default() }
}

/// `text` starts at the apostrophe.
pub(super) fn based(size: Option<u32>, text: &str) -> Option<Number> {
    let text = text.strip_prefix('\'')?;
    let (signed, text) = text.strip_prefix(['s', 'S']).map_or((false, text), |text| (true, text));
    let (base, rest) = text.split_at_checked(1)?;
    let rest = rest.trim_start();
    let floats = text.contains(['z', 'Z', '?']) && !text.contains(['x', 'X']);
    let digits = match base {
        "b" | "B" => radix_digits(rest, 1)?,
        "o" | "O" => radix_digits(rest, 3)?,
        "h" | "H" => radix_digits(rest, 4)?,
        "d" | "D" if matches!(rest, "x" | "X" | "z" | "Z" | "?") => radix_digits(rest, 1)?,
        "d" | "D" => binary_digits(decimal(rest)?),
        _ if size.is_none() && rest.is_empty() && !signed => {
            let padding = radix_digits(base, 1)?[0];
            return Some(Number { width: 1, padding, fills: true, floats, ..Number::default() });
        }
        _ => return None,
    };
    let undefined = digits.last() == Some(&None);
    Some(Number {
        width: size.unwrap_or(UNSIZED_WIDTH.max(digits.len() as u32)),
        signed,
        digits,
        padding: (!undefined).then_some(false),
        fills: undefined && size.is_none(),
        floats,
        real: None,
    })
}

/// The value of `7`, or of `32'd7` given as its size and the rest.
pub(super) fn small_value(parts: &[&str]) -> Option<u32> {
    let number = match *parts {
        [text] if !text.starts_with('\'') => return decimal(text)?.try_into().ok(),
        [text] => based(None, text)?,
        [size, text] => based(Some(decimal(size)?.try_into().ok()?), text)?,
        _ => return None,
    };
    let mut bits = number.digits.iter().take(number.width as usize).rev();
    bits.try_fold(0u32, |value, &bit| Some(value.checked_mul(2)? + u32::from(bit?)))
}

fn binary_digits(value: u128) -> SmallVec<[Option<bool>; 16]> {
    (0..u128::BITS - value.leading_zeros()).map(|at| Some(value >> at & 1 == 1)).collect()
}

fn radix_digits(text: &str, bits: u32) -> Option<SmallVec<[Option<bool>; 16]>> {
    let mut digits = SmallVec::new();
    for digit in text.chars().rev().filter(|&digit| digit != '_') {
        let value = if "xXzZ?".contains(digit) { None } else { Some(digit.to_digit(1 << bits)?) };
        digits.extend((0..bits).map(|at| value.map(|value| value >> at & 1 == 1)));
    }
    (!digits.is_empty()).then_some(digits)
}
