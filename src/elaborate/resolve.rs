//! Resolves the items of a module: what each one reads, drives and instantiates.

use rustc_hash::FxHashMap;

use super::callee::{Callee, Interface, Pin};
use super::expand::Expansion;
use super::formula::Defparams;
use super::report::Reporter;
use super::scope::ModuleScope;

use crate::elaborate::{Access, Seal, StatementId};
use crate::syntax::tree::{Bounds, ExprId, ExprKind, Instance, ItemKind, Step};

/// A module whose names are resolved, ready to be lowered.
pub(super) struct Resolved<'a> {
    pub scope: ModuleScope<'a>,
    /// One for each instance and gate primitive, in order.
    pub calls: Vec<Call>,
    /// One for each connection of each instance, in order.
    pub pins: Vec<Option<Pin>>,
    pub seals: FxHashMap<StatementId, Seal>,
    pub expansion: Expansion,
    /// The parameters below this module that are set from here or above, and not yet passed down.
    pub defparams: Defparams,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub callee: Callee,
    /// More than one for an array of instances; none after an error.
    pub copies: u32,
    /// No connection went to a wrong pin, so a pin that is open was left so.
    pub is_whole: bool,
}

impl Resolved<'_> {
    fn copies(&mut self, array: Option<Bounds>, reporter: &mut Reporter) -> u32 {
        let Some(bounds) = array else { return 1 };
        let range = self.scope.range(bounds, reporter);
        self.scope.incomplete |= range.is_none();
        range.map_or(0, |(left, right)| left.abs_diff(right) + 1)
    }

    pub fn resolve_logic(&mut self, item: &ItemKind, reporter: &mut Reporter) {
        let lists = &self.scope.module.expr_lists;
        match *item {
            ItemKind::Assign { target, value } | ItemKind::Initial { target, value, .. } => {
                self.scope.resolve(target, Access::Write, reporter);
                self.scope.resolve_value(value, self.scope.types[target].width, reporter);
            }
            ItemKind::Process(process) => {
                let process = &self.scope.module.processes[process];
                for &(edge, _) in &process.edges {
                    self.scope.resolve_value(edge, 1, reporter);
                }
                self.resolve_steps(&process.body, 1, reporter);
            }
            ItemKind::Gate(gate) => {
                let copies = self.copies(gate.array, reporter);
                let (outputs, inputs) = gate.split(lists);
                for &output in outputs {
                    self.scope.resolve_target(output, reporter);
                }
                for &input in inputs {
                    self.scope.resolve_value(input, copies, reporter);
                }
                self.calls.push(Call { callee: Callee::Unknown, copies, is_whole: true });
            }
            ItemKind::Cover(cover) => {
                for &input in cover.inputs.of(lists) {
                    self.scope.resolve(input, Access::Read, reporter);
                }
                self.scope.resolve(cover.target, Access::Write, reporter);
            }
            ItemKind::FlipFlop(flip_flop) => {
                for read in [flip_flop.data].into_iter().chain(flip_flop.clock) {
                    self.scope.resolve(read, Access::Read, reporter);
                }
                self.scope.resolve(flip_flop.target, Access::Write, reporter);
            }
            ItemKind::Instance(_) => {}
        }
    }

    /// Each bit that is assigned passes a multiplexer at every `depth`.
    fn resolve_steps(&mut self, steps: &[Step], depth: usize, reporter: &mut Reporter) {
        for step in steps {
            match step {
                &Step::Assign { target, value } => {
                    self.scope.resolve(target, Access::Write, reporter);
                    self.scope.resolve_value(value, self.scope.types[target].width, reporter);
                    let work = self.written_bits(target).saturating_mul(6 * depth);
                    self.scope.work = self.scope.work.saturating_add(work);
                }
                Step::Choice(choice) => {
                    choice.expressions().for_each(|it| self.scope.resolve_value(it, 1, reporter));
                    choice.bodies().for_each(|it| self.resolve_steps(it, depth + 1, reporter));
                }
            }
        }
    }

    /// Where an index is a net, each of its values writes bits of its own.
    fn written_bits(&self, target: ExprId) -> usize {
        let scope = &self.scope;
        let mut bits = scope.types[target].width as usize;
        for part in scope.module.subtree(target) {
            let (mut choices, mut inner) = (1usize, part);
            while let (Some(selection), ExprKind::Select(base, ..)) =
                (scope.selections.get(&inner), scope.module.exprs[inner].kind)
            {
                (choices, inner) = (choices.saturating_mul(selection.choices()), base);
            }
            let each = if inner == part { 0 } else { scope.types[part].width as usize };
            bits = bits.saturating_add(choices.saturating_mul(each));
        }
        bits
    }

    pub fn resolve_instance(
        &mut self,
        instance: &Instance,
        callee: Callee,
        interface: Option<&Interface>,
        reporter: &mut Reporter,
    ) {
        if let Some(name) = instance.name {
            self.scope.declare_instance(name, reporter);
        }
        let copies = self.copies(instance.array, reporter);
        let is_whole = self.scope.connect(instance, interface, &mut self.pins, reporter);
        self.calls.push(Call { callee, copies, is_whole });
    }
}
