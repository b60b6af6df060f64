//! The tree that Verilog, BLIF and BENCH are all parsed into.
//!
//! A module keeps its parts in flat arrays, and an expression comes after its operands, so
//! nothing that walks the tree needs to recurse.

use std::marker::PhantomData;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::Format;
pub use super::names::{Name, NameId, Names};
use crate::diagnostic::{Diagnostic, Span};
use crate::technology::Level;

define_index_type! {
    pub struct ExprId = u32;
}
define_index_type! {
    pub struct NumberId = u32;
}
define_index_type! {
    /// A statement in the module's own text.
    pub struct StatementId = u32;
}

#[derive(Debug, Default)]
pub struct Tree<'a> {
    pub modules: Vec<Module<'a>>,
    pub comments: Vec<Span>,
    pub branches: Vec<Branch>,
    pub diagnostics: Vec<Diagnostic>,
    /// A module may have been lost to a syntax error.
    pub incomplete: bool,
    /// An included file is missing, which may be the cause of any other error.
    pub has_gap: bool,
    /// The place of an error that stands for all that is missing at the end of the text.
    pub cut_short: Option<Span>,
    /// The first construct outside any module that only a synthesis tool reads.
    pub behavioural: Option<Span>,
}

/// Text that some tools read and others do not: part of an `` `ifdef ``, or a `translate_off` region.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// Between its two directives.
    pub span: Span,
    pub is_read: bool,
}

#[derive(Debug, Default)]
pub struct Module<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub span: Span,
    pub format: Format,
    pub source: Source,
    /// Marked by `` `celldefine ``.
    pub defines_cell: bool,
    pub names: Names<'a>,
    pub ports: Vec<Name>,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub items: Vec<Item>,
    pub statements: IndexVec<StatementId, Statement>,
    pub exprs: IndexVec<ExprId, Expr>,
    pub numbers: IndexVec<NumberId, Number>,
    pub expr_lists: Vec<ExprId>,
    pub connections: Vec<Connection>,
    /// The rows of all covers, end to end.
    pub cubes: Vec<Option<bool>>,
    /// Names that stand for a constant unless something drives them.
    pub supplies: Vec<(NameId, bool)>,
    /// Names in text that did not parse, which may have declared or driven them.
    pub doubtful: Vec<Name>,
    /// Part of the module may be missing, so any name is in doubt.
    pub incomplete: bool,
    /// Set by `` `default_nettype none ``.
    pub forbids_implicit_nets: bool,
    /// The first construct that only a synthesis tool reads. After it, only ports are parsed.
    pub behavioural: Option<Span>,
}

/// Where a module comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// This file of the design, or one that it includes.
    Design(usize),
    /// A Verilog file that is named as a library.
    Library,
    /// Written by us for a cell that no Verilog defines. All of it stands at the first instance.
    Model,
}

impl Default for Source {
    fn default() -> Self {
        Self::Design(0)
    }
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

#[derive(Clone, Debug)]
pub struct Statement {
    /// From its attributes, if any, through its semicolon.
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatementKind {
    /// `module name (...);`
    Header,
    Declaration,
    /// `wire t = ...;`, which declares as well as assigns.
    InitializedDeclaration,
    Assign,
    /// Instances of library cells.
    Cell,
    Primitive,
    Submodule,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// `[left:right]`
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub left: ExprId,
    pub right: ExprId,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct DataType {
    pub signed: bool,
    pub bounds: Option<Bounds>,
}

/// `(* aqfp_level = 7 *)`
#[derive(Clone, Copy, Debug)]
pub struct LevelPin {
    pub level: Level,
    pub span: Span,
}

/// The attributes that bear on a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub pin: Option<LevelPin>,
    /// `(* keep *)`
    pub keep: bool,
}

impl Attributes {
    pub fn is_empty(self) -> bool {
        self.pin.is_none() && !self.keep
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub name: Name,
    /// None for a wire.
    pub direction: Option<Direction>,
    pub data_type: DataType,
    pub attributes: Attributes,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Name,
    pub data_type: DataType,
    pub value: ExprId,
    pub local: bool,
}

/// Something that drives wires.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub statement: StatementId,
    pub attributes: Attributes,
    pub kind: ItemKind,
}

#[derive(Clone, Copy, Debug)]
pub enum ItemKind {
    Assign { target: ExprId, value: ExprId },
    Gate(Gate),
    Instance(Instance),
    Cover(Cover),
    FlipFlop(FlipFlop),
}

/// A `DFF` of BENCH or a `.latch` of BLIF. Its expressions are names.
#[derive(Clone, Copy, Debug)]
pub struct FlipFlop {
    pub target: ExprId,
    pub data: ExprId,
    pub clock: Option<ExprId>,
    pub is_falling: bool,
    pub initial_value: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct Gate {
    pub primitive: Primitive,
    pub span: Span,
    pub array: Option<Bounds>,
    /// Outputs first, and at least two.
    pub terminals: List<ExprId>,
}

impl Gate {
    /// Its outputs and its inputs. `buf` and `not` have one input, and the others one output.
    pub fn split<'a>(&self, lists: &'a [ExprId]) -> (&'a [ExprId], &'a [ExprId]) {
        let terminals = self.terminals.of(lists);
        terminals.split_at(if self.primitive.operator.is_some() { 1 } else { terminals.len() - 1 })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primitive {
    /// None for `buf` and `not`.
    pub operator: Option<Bitwise>,
    pub negated: bool,
}

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        let (operator, negated) = match name {
            "and" | "nand" => (Some(Bitwise::And), name == "nand"),
            "or" | "nor" => (Some(Bitwise::Or), name == "nor"),
            "xor" | "xnor" => (Some(Bitwise::Xor), name == "xnor"),
            "buf" | "not" => (None, name == "not"),
            _ => return None,
        };
        Some(Self { operator, negated })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub span: Span,
    pub type_name: Name,
    pub name: Option<Name>,
    pub array: Option<Bounds>,
    pub overrides: List<Connection>,
    pub connections: List<Connection>,
}

/// `.pin(value)`, or a value alone.
#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub pin: Option<Name>,
    pub value: Option<ExprId>,
    /// Of the value, or of the place where it is missing.
    pub span: Span,
}

/// A sum of products.
#[derive(Clone, Copy, Debug)]
pub struct Cover {
    pub target: ExprId,
    /// One or more.
    pub inputs: List<ExprId>,
    /// Each row has an entry for every input.
    pub cubes: List<Option<bool>>,
    /// The rows say where the output is 0.
    pub negated: bool,
}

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
    /// Of a name. In a bit select the two bounds are one expression.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bitwise {
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// A constant of any width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    pub width: u32,
    pub signed: bool,
    /// The lowest bits, lowest first. None is `x` or `z`.
    pub digits: SmallVec<[Option<bool>; 16]>,
    /// Every bit above the digits.
    pub padding: Option<bool>,
    /// The padding goes on past the width, as in `'1`.
    pub fills: bool,
}

impl Number {
    pub fn bit(&self, at: u32) -> Option<bool> {
        self.digits.get(at as usize).copied().unwrap_or(self.padding)
    }
}

impl Module<'_> {
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Instance(instance) => Some(instance),
            _ => None,
        })
    }

    /// It has outputs and nothing that could drive them.
    pub fn is_black_box(&self) -> bool {
        let is_sound = self.behavioural.is_none() && self.doubtful.is_empty() && !self.incomplete;
        let has_output = self.declarations.iter().any(|it| it.direction == Some(Direction::Output));
        is_sound && self.items.is_empty() && has_output
    }

    pub fn add_expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span })
    }

    pub fn add_list(&mut self, exprs: impl IntoIterator<Item = ExprId>) -> List<ExprId> {
        let start = self.expr_lists.len();
        self.expr_lists.extend(exprs);
        List::since(start, &self.expr_lists)
    }

    /// Adds an item to the statement that will be pushed next.
    pub fn add_item(&mut self, kind: ItemKind, attributes: Attributes) {
        self.items.push(Item { statement: self.statements.next_idx(), attributes, kind });
    }

    /// Drives every bit of `name` with `value`.
    pub fn tie(&mut self, name: Name, value: bool) {
        let number = self.numbers.push(Number {
            width: 1,
            signed: false,
            digits: SmallVec::new(),
            padding: Some(value),
            fills: true,
        });
        let target = self.add_expr(ExprKind::Name(name.id), name.span);
        let value = self.add_expr(ExprKind::Number(number), name.span);
        self.add_item(ItemKind::Assign { target, value }, Attributes::default());
    }

    /// `root` and all the expressions inside it, operands first.
    pub fn subtree(&self, root: ExprId) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        let mut first = root;
        loop {
            first = match self.exprs[first].kind {
                ExprKind::Name(_) | ExprKind::Integer(_) | ExprKind::Number(_) => break,
                ExprKind::Select(operand, ..)
                | ExprKind::Unary(_, operand)
                | ExprKind::Binary(_, operand, _)
                | ExprKind::Conditional(operand, ..)
                | ExprKind::Replication(operand, _) => operand,
                ExprKind::Concatenation(parts) => parts.of(&self.expr_lists)[0],
            };
        }
        (first.raw()..root.raw() + 1).map(ExprId::from_raw)
    }
}
