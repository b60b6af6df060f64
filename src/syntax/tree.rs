//! The tree that Verilog, BLIF and BENCH are all parsed into.
//!
//! A module keeps its parts in flat arrays, and an expression comes after its operands, so
//! nothing that walks the tree needs to recurse.

use std::marker::PhantomData;
use std::ops::Range;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::Format;
pub use super::names::{Name, NameId, Names};
use crate::diagnostic::codes::NEEDS_SYNTHESIS;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::technology::Level;

define_index_type! {
    pub struct ExprId = u32;
}
define_index_type! {
    pub struct NumberId = u32;
}
define_index_type! {
    pub struct BlockId = u32;
}
define_index_type! {
    pub struct ProcessId = u32;
}
define_index_type! {
    pub struct PathId = u32;
}
define_index_type! {
    pub struct ArrayId = u32;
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
    pub behavioural: Option<Behavioural>,
}

/// A construct that is not read as gates.
#[derive(Clone, Debug)]
pub struct Behavioural {
    pub span: Span,
    /// As the subject of a sentence.
    pub what: SmolStr,
    /// `NEEDS_SYNTHESIS` if a synthesis tool could turn it into gates that are read.
    pub code: Code,
}

impl Behavioural {
    pub fn new(span: Span, what: impl Into<SmolStr>) -> Self {
        Self { span, what: what.into(), code: NEEDS_SYNTHESIS }
    }
}

/// Text that some tools read and others do not: part of an `` `ifdef ``, or a `translate_off` region.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// Between its two directives.
    pub span: Span,
    pub is_read: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Module<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub span: Span,
    pub format: Format,
    pub source: Source,
    /// Marked by `` `celldefine ``.
    pub defines_cell: bool,
    /// It has a `specify` block.
    pub has_timing: bool,
    /// A user-defined primitive.
    pub is_primitive: bool,
    /// Its mistakes in syntax, which count only if it is used.
    pub errors: Vec<Diagnostic>,
    pub names: Names<'a>,
    pub ports: Vec<Name>,
    /// The ports that are not simply a net of their name, by position: `.x({x1, x0})`, or a gap.
    pub port_expressions: Vec<(usize, Option<ExprId>)>,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub items: Vec<Item>,
    pub defparams: Vec<Defparam>,
    pub generates: Vec<Generate>,
    pub statements: IndexVec<StatementId, Statement>,
    /// Those of all generate constructs, at any depth.
    pub blocks: IndexVec<BlockId, Block>,
    pub processes: IndexVec<ProcessId, Process>,
    pub paths: IndexVec<PathId, Path>,
    /// The expressions that were parsed ahead of the last dot of a path, in order.
    pub path_prefixes: Vec<Range<ExprId>>,
    pub arrays: IndexVec<ArrayId, Array>,
    /// An instance has `.*`.
    pub has_wildcards: bool,
    /// The names that look like those of modules, in code that is not read.
    pub unread_types: Vec<Name>,
    /// The first name of every `defparam`, even in code that is not read.
    pub defparam_heads: Vec<Name>,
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
    pub behavioural: Option<Behavioural>,
}

/// Where a module comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// Only for a supply, or a pin that no logic touches.
    Inout,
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
    pub array: Option<ArrayId>,
    pub attributes: Attributes,
}

/// The ranges of a net besides its last packed one, in the order in which they are selected.
#[derive(Clone, Debug)]
pub struct Array {
    pub dimensions: Vec<Bounds>,
    /// So many of them are written after the name.
    pub unpacked: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Name,
    pub data_type: DataType,
    pub value: ExprId,
    pub local: bool,
    pub is_real: bool,
}

/// `a[2].b.c`: each name, with its index.
pub type Path = Vec<(Name, Option<ExprId>)>;

#[derive(Clone, Copy, Debug)]
pub struct Defparam {
    pub path: PathId,
    pub value: ExprId,
}

/// What one arm or one iteration of a generate construct holds.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub label: Option<Name>,
    /// It is only another conditional, whose labels belong to the enclosing scope.
    pub is_transparent: bool,
    /// It makes the module behavioural, but only if it is generated.
    pub behavioural: Option<Behavioural>,
    pub parameters: Vec<Parameter>,
    pub declarations: Vec<Declaration>,
    pub items: Vec<Item>,
    pub defparams: Vec<Defparam>,
    pub generates: Vec<Generate>,
}

impl Block {
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        instances(&self.items)
    }
}

fn instances(items: &[Item]) -> impl Iterator<Item = &Instance> {
    items.iter().filter_map(|item| match &item.kind {
        ItemKind::Instance(instance) => Some(instance),
        _ => None,
    })
}

#[derive(Clone, Debug)]
pub enum Generate {
    Loop(Loop),
    /// A block that stands alone is the `otherwise` of a choice without arms.
    Choice(Choice<BlockId>),
}

#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub span: Span,
    pub variable: Name,
    pub first: ExprId,
    pub condition: ExprId,
    pub next: ExprId,
    pub body: BlockId,
}

/// A `case`, or an `if` with all its `else if`s. The first arm that matches is taken.
#[derive(Clone, Debug)]
pub struct Choice<T> {
    /// None for an `if`, whose arms have their condition as their one label.
    pub subject: Option<ExprId>,
    /// `casez` or `casex`
    pub has_wildcards: bool,
    pub arms: Vec<(Vec<ExprId>, T)>,
    pub otherwise: Option<T>,
}

impl<T> Choice<T> {
    pub fn bodies(&self) -> impl Iterator<Item = &T> {
        self.arms.iter().map(|(_, body)| body).chain(&self.otherwise)
    }

    /// The subject, if any, and all labels.
    pub fn expressions(&self) -> impl Iterator<Item = ExprId> {
        self.subject.into_iter().chain(self.arms.iter().flat_map(|arm| arm.0.iter().copied()))
    }
}

/// `always @(posedge …)`
#[derive(Clone, Debug)]
pub struct Process {
    pub span: Span,
    /// Each signal, and whether its edge is the falling one. Empty for Yosys's `$global_clock`.
    pub edges: Vec<(ExprId, bool)>,
    pub body: Vec<Step>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Assign { target: ExprId, value: ExprId },
    Choice(Choice<Vec<Step>>),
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
    Assign {
        target: ExprId,
        value: ExprId,
    },
    Gate(Gate),
    Instance(Instance),
    Cover(Cover),
    Process(ProcessId),
    /// The value of a variable at power-up.
    Initial {
        target: ExprId,
        value: ExprId,
    },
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
    /// The place of `.*`.
    pub wildcard: Option<Span>,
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
        let is_defined = value.abs() < 2f64.powi(63);
        let nearest = is_defined.then(|| Self::whole(value.round() as i64, 64));
        Self { width: 64, real: Some(value.to_bits()), ..nearest.unwrap_or_default() }
    }

    pub fn bit(&self, at: u32) -> Option<bool> {
        self.digits.get(at as usize).copied().unwrap_or(self.padding)
    }
}

impl Module<'_> {
    /// Those in generate blocks too, once each.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        instances(&self.items).chain(self.blocks.iter().flat_map(Block::instances))
    }

    /// It has outputs and nothing that could drive them.
    pub fn is_black_box(&self) -> bool {
        let is_sound = self.behavioural.is_none() && self.doubtful.is_empty() && !self.incomplete;
        let has_output = self.declarations.iter().any(|it| it.direction == Some(Direction::Output));
        is_sound && !self.has_body() && has_output
    }

    pub fn is_library_cell(&self) -> bool {
        self.defines_cell || !matches!(self.source, Source::Design(_))
    }

    pub fn has_body(&self) -> bool {
        !self.items.is_empty() || !self.generates.is_empty()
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
        let target = self.add_expr(ExprKind::Name(name.id), name.span);
        self.tie_expression(target, value);
    }

    pub fn tie_expression(&mut self, target: ExprId, value: bool) {
        let number = self.numbers.push(Number {
            width: 1,
            signed: false,
            digits: SmallVec::new(),
            padding: Some(value),
            fills: true,
            real: None,
        });
        let value = self.add_expr(ExprKind::Number(number), self.exprs[target].span);
        self.add_item(ItemKind::Assign { target, value }, Attributes::default());
    }

    /// `root` and all the expressions inside it, operands first.
    pub fn subtree(&self, root: ExprId) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        let mut first = root;
        loop {
            first = match self.exprs[first].kind {
                ExprKind::Name(_)
                | ExprKind::Path(_)
                | ExprKind::Integer(_)
                | ExprKind::Number(_) => break,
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
