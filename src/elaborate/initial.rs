//! Runs the assignments that are made at power-up.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::builder::{Signal, Target, Term};
use super::lower::Lowering;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::NO_DRIVER;
use crate::elaborate::{StatementId, WireId};
use crate::syntax::tree::{ItemKind, Moment};

/// The last assignment to each wire, and its value if that is 0 or 1.
type Assigned = FxHashMap<WireId, (StatementId, Target, Option<bool>)>;

impl Lowering<'_, '_> {
    /// A variable that nothing drives keeps its initial value, and a register loses it.
    pub fn add_initial_values(&mut self) {
        let mut assigned: Vec<_> = self.run_initial_items().into_values().collect();
        assigned.sort_unstable_by_key(|&(statement, target, _)| (Reverse(statement), target.wire));
        for (statement, target, level) in assigned {
            match level {
                Some(_) if self.registers.contains(&target.wire) => {
                    self.builder.reporter.initial_value(target.span);
                }
                _ if !self.builder.is_undriven(target.wire) => {}
                Some(level) => {
                    self.builder.begin_item(statement);
                    self.builder.alias(target, Signal::implied(Term::Constant(level), target.span));
                }
                None => {
                    let name = self.builder.netlist.wire_name(target.wire);
                    let message =
                        format!("`{name}` has no driver, and this initial value is no constant");
                    let error = Diagnostic::error(NO_DRIVER, target.span, message);
                    self.builder.loose.insert(target.wire, error);
                }
            }
        }
    }

    fn run_initial_items(&mut self) -> Assigned {
        let (mut assigned, mut deferred) = (Assigned::default(), Assigned::default());
        let items = self.scope.module.items.iter().filter_map(|item| match item.kind {
            ItemKind::Initial { target, value, moment } => {
                Some((item.statement, target, value, moment))
            }
            _ => None,
        });
        let (declared, later): (Vec<_>, Vec<_>) = items.partition(|it| it.3 == Moment::Declaration);
        for (statement, target, value, moment) in declared.into_iter().chain(later) {
            let targets = self.targets(target).unwrap_or_default();
            let bits = self.evaluate(value, targets.len());
            let bits = self.logic.given(&bits, &|wire| assigned.get(&wire)?.2);
            self.logic.nodes.clear();
            let values = targets.into_iter().zip(bits);
            let values = values.map(|(it, bit)| (it.wire, (statement, it, bit.constant())));
            if moment == Moment::NonBlocking { &mut deferred } else { &mut assigned }
                .extend(values);
        }
        assigned.extend(deferred);
        assigned
    }
}
