//! The tree that Verilog, BLIF and BENCH are all parsed into.
//!
//! A module keeps its parts in flat arrays, and an expression comes after its operands, so
//! only blocks, whose depth is limited, are walked by recursion.

mod block;
mod expression;
mod item;

use std::ops::Range;

use block::instances;
pub use block::*;
pub use expression::*;
use index_vec::IndexVec;
pub use item::*;

use super::Format;
pub use super::names::{Name, NameId, Names};
use crate::diagnostic::{Diagnostic, Span};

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
    /// Spares a search of the items of a netlist that is all `assign`s.
    pub has_instances: bool,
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
    /// That construct is a switch, such as `nmos`.
    pub has_switch: bool,
    /// Its clock, data and state, if all that it does is `always @(posedge clock) state = data;`.
    pub blocking_flip_flop: Option<[NameId; 3]>,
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

impl Module<'_> {
    /// Those in generate blocks too, once each.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        let items = if self.has_instances { &self.items[..] } else { &[] };
        instances(items).chain(self.blocks.iter().flat_map(Block::instances))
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

    /// The name that `expr` is, if it is no more than one.
    pub fn name_of(&self, expr: ExprId) -> Option<NameId> {
        if let ExprKind::Name(name) = self.exprs[expr].kind { Some(name) } else { None }
    }

    pub fn add_expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span })
    }

    pub fn refer_to(&mut self, name: Name) -> ExprId {
        self.add_expr(ExprKind::Name(name.id), name.span)
    }

    pub fn add_number(&mut self, number: Number, span: Span) -> ExprId {
        let number = self.numbers.push(number);
        self.add_expr(ExprKind::Number(number), span)
    }

    pub fn add_list(&mut self, exprs: impl IntoIterator<Item = ExprId>) -> List<ExprId> {
        let start = self.expr_lists.len();
        self.expr_lists.extend(exprs);
        List::since(start, &self.expr_lists)
    }

    /// Adds an item to the statement that will be pushed next.
    pub fn add_item(&mut self, kind: ItemKind, attributes: Attributes) {
        self.has_instances |= matches!(kind, ItemKind::Instance(_));
        self.items.push(Item { statement: self.statements.next_idx(), attributes, kind });
    }

    /// Drives `output` with the rows of `cubes` from its entry `start` on.
    pub fn add_cover(&mut self, inputs: &[Name], output: Name, start: usize, negated: bool) {
        let first = self.exprs.len();
        inputs.iter().for_each(|&input| _ = self.refer_to(input));
        let inputs = self.add_list((first..self.exprs.len()).map(ExprId::new));
        let (target, cubes) = (self.refer_to(output), List::since(start, &self.cubes));
        let cover = Cover { target, inputs, cubes, negated };
        self.add_item(ItemKind::Cover(cover), Attributes::default());
    }

    /// Drives every bit of `name` with `value`.
    pub fn tie(&mut self, name: Name, value: bool) {
        let target = self.refer_to(name);
        self.tie_expression(target, value);
    }

    pub fn tie_expression(&mut self, target: ExprId, value: bool) {
        let number = Number { width: 1, padding: Some(value), fills: true, ..Number::default() };
        let value = self.add_number(number, self.exprs[target].span);
        self.add_item(ItemKind::Assign { target, value }, Attributes::default());
    }

    /// `root` and all the expressions inside it, operands first.
    pub fn subtree(&self, root: ExprId) -> impl DoubleEndedIterator<Item = ExprId> + use<> {
        (self.first_part(root).raw()..root.raw() + 1).map(ExprId::from_raw)
    }

    pub fn names_in(&self, root: ExprId) -> impl Iterator<Item = NameId> {
        self.subtree(root).filter_map(|part| self.name_of(part))
    }

    /// Where the [`Self::subtree`] of `root` starts.
    pub fn first_part(&self, root: ExprId) -> ExprId {
        let mut first = root;
        loop {
            first = match self.exprs[first].kind {
                ExprKind::Name(_)
                | ExprKind::Path(_)
                | ExprKind::Integer(_)
                | ExprKind::Number(_) => return first,
                ExprKind::Select(operand, ..)
                | ExprKind::Unary(_, operand)
                | ExprKind::Binary(_, operand, _)
                | ExprKind::Conditional(operand, ..)
                | ExprKind::Replication(operand, _) => operand,
                ExprKind::Concatenation(parts) => parts.of(&self.expr_lists)[0],
            };
        }
    }
}
