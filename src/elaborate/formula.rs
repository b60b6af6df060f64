//! The values that an instance or a `defparam` gives to parameters.
//!
//! Verilog computes such a value at the width of the parameter, which only the other module knows.
//! So it travels as a formula of constants, and is worked out there.

use std::collections::BTreeMap;

use super::Input;
use super::report::Reporter;
use super::scope::{ModuleScope, Place};
use crate::diagnostic::Span;
use crate::elaborate::Access;
use crate::syntax::tree::{Binary, ExprId, ExprKind, Module, Number, Unary};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Overrides {
    /// By the position of the parameter in its module.
    pub values: BTreeMap<usize, Formula>,
    /// For parameters further down.
    pub deeper: Defparams,
}

/// By the [`key`](super::expand::key) of each parameter inside a module.
pub(super) type Defparams = BTreeMap<String, (Formula, Span)>;

/// Operands come before their operation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Formula(Vec<Step>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Step {
    Value(Number),
    Unary(Unary),
    Binary(Binary),
    Conditional,
}

impl Overrides {
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.deeper.is_empty()
    }
}

impl ModuleScope<'_> {
    /// Works out all of `root` that does not depend on the width around it.
    pub fn formula(&mut self, root: ExprId, reporter: &mut Reporter) -> Option<Formula> {
        self.resolve(root, Access::Read, reporter);
        self.require_constant(root, reporter)?;
        let (mut steps, mut pending) = (Vec::new(), vec![root]);
        while let Some(id) = pending.pop() {
            let is_known = !matches!(self.types[id].place, Place::None);
            let (step, operands) = match self.module.exprs[id].kind {
                ExprKind::Unary(operator @ (Unary::Not | Unary::Minus), operand) if !is_known => {
                    (Step::Unary(operator), vec![operand])
                }
                ExprKind::Binary(operator, left, right) if !is_known && takes_context(operator) => {
                    (Step::Binary(operator), vec![left, right])
                }
                ExprKind::Conditional(condition, then, otherwise) if !is_known => {
                    (Step::Conditional, vec![condition, then, otherwise])
                }
                ExprKind::Number(number) => {
                    (Step::Value(self.module.numbers[number].clone()), vec![])
                }
                _ => (Step::Value(self.resolved_constant(id, 0, reporter)?), vec![]),
            };
            steps.push(step);
            pending.extend(operands);
        }
        steps.reverse();
        Some(Formula(steps))
    }
}

fn takes_context(operator: Binary) -> bool {
    !matches!(operator, Binary::Logical(_) | Binary::Equal { .. } | Binary::Less { .. })
}

impl Formula {
    /// At least `width` bits wide. An error points at `span`.
    pub fn value(
        &self,
        width: u32,
        span: Span,
        input: Input<'_>,
        reporter: &mut Reporter,
    ) -> Option<Number> {
        let (mut module, mut operands) = (Module::default(), Vec::new());
        for step in &self.0 {
            let mut pop = || operands.pop().expect("operands come before their operation");
            let kind = match step {
                Step::Value(number) => ExprKind::Number(module.numbers.push(number.clone())),
                &Step::Unary(operator) => ExprKind::Unary(operator, pop()),
                &Step::Binary(operator) => {
                    let (right, left) = (pop(), pop());
                    ExprKind::Binary(operator, left, right)
                }
                Step::Conditional => {
                    let (otherwise, then, condition) = (pop(), pop(), pop());
                    ExprKind::Conditional(condition, then, otherwise)
                }
            };
            operands.push(module.add_expr(kind, span));
        }
        ModuleScope::new(input, &module).constant(operands.pop()?, width, reporter)
    }
}
