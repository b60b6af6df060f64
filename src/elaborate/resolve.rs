//! Resolves the items of a module: what each one reads, drives and instantiates.

use super::callee::{Callee, Interface, Pin};
use super::report::Reporter;
use super::scope::ModuleScope;
use crate::elaborate::Access;
use crate::syntax::tree::{Bounds, Instance, ItemKind};

/// A module whose names are resolved, ready to be lowered.
pub(super) struct Resolved<'a> {
    pub scope: ModuleScope<'a>,
    /// One for each instance and gate primitive, in order.
    pub calls: Vec<Call>,
    /// One for each connection of each instance, in order.
    pub pins: Vec<Option<Pin>>,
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
            ItemKind::Assign { target, value } => {
                self.scope.resolve(target, Access::Write, reporter);
                self.scope.resolve_value(value, self.scope.types[target].width, reporter);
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
