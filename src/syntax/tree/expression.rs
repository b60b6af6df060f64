//! Expressions and constants.

use std::marker::PhantomData;

use index_vec::define_index_type;
use smallvec::SmallVec;

use crate::diagnostic::Span;
use crate::syntax::names::{Name, NameId};

define_index_type! {
    pub struct ExprId = u32;
}
define_index_type! {
    pub struct NumberId = u32;
}
define_index_type! {
    pub struct PathId = u32;
}

/// Consecutive entries in one of a module's arrays.
#[derive(Clone, Copy, Debug)]
pub struct List<T> {
    start: u32,
    end: u32,
    entries: PhantomData<T>,
}

impl<T> List<T> {
    /// The entries of `array` from `start` on.
    pub fn since(start: usize, array: &[T]) -> Self {
        Self { start: start as u32, end: array.len() as u32, entries: PhantomData }
    }

    pub fn of(self, array: &[T]) -> &[T] {
        &array[self.start as usize..self.end as usize]
    }
}

/// `[left:right]`
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub left: ExprId,
    pub right: ExprId,
}

/// `a[2].b.c`: each name, with its index.
pub type Path = Vec<(Name, Option<ExprId>)>;

#[derive(Clone, Copy, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// For an operation, only its operator.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind {
    Name(NameId),
    /// A plain decimal number below 2³¹.
    Integer(u32),
    Number(NumberId),
    /// A name inside a generate block. Expanding the module turns it into a plain one.
    Path(PathId),
    /// Of a name or a select. In a bit select the two bounds are one expression.
    Select(ExprId, SelectForm, Bounds),
    Unary(Unary, ExprId),
    Binary(Binary, ExprId, ExprId),
    Conditional(ExprId, ExprId, ExprId),
    Concatenation(List<ExprId>),
    /// A count and a concatenation.
    Replication(ExprId, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SelectForm {
    Bit,
    Part,
    /// `[start +: width]`
    Up,
    /// `[start -: width]`
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    /// `!a` is the negated `|a`.
    Reduce {
        operator: Bitwise,
        negated: bool,
    },
    Minus,
    /// `$signed` or `$unsigned`.
    Cast {
        signed: bool,
    },
    /// `$clog2`
    Log2,
    Folded(Folded),
}

/// The system functions whose value is known as soon as they are typed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Folded {
    Bits,
    RealToInteger,
    IntegerToReal,
    Floor,
    Ceiling,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Bitwise(Bitwise),
    Xnor,
    Logical(Bitwise),
    Equal { negated: bool },
    Less { swapped: bool, negated: bool },
    ShiftLeft,
    ShiftRight { arithmetic: bool },
    Power,
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A constant of any width.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Number {
    pub width: u32,
    pub signed: bool,
    /// The lowest bits, lowest first. None is `x` or `z`.
    pub digits: SmallVec<[Option<bool>; 16]>,
    /// Every bit above the digits.
    pub padding: Option<bool>,
    /// The padding goes on past the width, as in `'1`.
    pub fills: bool,
    /// It has a `z` and no `x`.
    pub floats: bool,
    /// The bits of an `f64`, of which the digits are the nearest whole number.
    pub real: Option<u64>,
}

impl Number {
    /// A signed one.
    pub fn whole(value: i64, width: u32) -> Self {
        let digits = (0..width.min(64)).map(|at| Some(value >> at & 1 == 1)).collect();
        Self { width, signed: true, digits, padding: Some(value < 0), ..Self::default() }
    }

    pub fn of_real(value: f64) -> Self {
        let real = Some(value.to_bits());
        if !value.is_finite() {
            return Self { width: 64, signed: true, real, ..Self::default() };
        }
        // A real has 53 significant bits, so halving a larger one loses nothing.
        let (mut high, mut zeros) = (value.round(), 0);
        while high.abs() >= 2f64.powi(63) {
            (high, zeros) = (high / 2.0, zeros + 1);
        }
        let mut nearest = Self::whole(high as i64, 64);
        nearest.digits.insert_many(0, (0..zeros).map(|_| Some(false)));
        Self { width: 64 + zeros, real, ..nearest }
    }

    pub fn bit(&self, at: u32) -> Option<bool> {
        self.digits.get(at as usize).copied().unwrap_or(self.padding)
    }
}
