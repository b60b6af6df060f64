//! Generate constructs and procedures.

use index_vec::define_index_type;
use smol_str::SmolStr;

use super::expression::ExprId;
use super::item::{Declaration, Defparam, Instance, Item, ItemKind, Parameter};
use crate::diagnostic::codes::{NEEDS_SYNTHESIS, NO_COUNTERPART};
use crate::diagnostic::{Code, Span};
use crate::syntax::names::Name;

define_index_type! {
    pub struct BlockId = u32;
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

    /// One that no tool could turn into AQFP cells.
    pub fn unbuildable(span: Span, what: impl Into<SmolStr>) -> Self {
        Self { span, what: what.into(), code: NO_COUNTERPART }
    }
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

pub(super) fn instances(items: &[Item]) -> impl Iterator<Item = &Instance> {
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
    pub wildcards: Wildcards,
    pub arms: Vec<(Vec<ExprId>, T)>,
    pub otherwise: Option<T>,
}

/// The digits of a label that match anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wildcards {
    None,
    /// `casez`
    Z,
    /// `casex`
    XAndZ,
}

impl<T> Choice<T> {
    /// An `if` that has no arms yet.
    pub fn new(otherwise: Option<T>) -> Self {
        Self { subject: None, wildcards: Wildcards::None, arms: Vec::new(), otherwise }
    }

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
