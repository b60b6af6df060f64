//! Lowers `always @(posedge …)` to registers, and the logic in front of them.
//!
//! Assignments are non-blocking, so every expression reads the present state, and the last
//! assignment on the path that is taken gives the next. An asynchronous control becomes what Yosys's
//! `async2sync` makes of it: it acts at the next edge, and overrides the output until then.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Signal, Target};
use super::logic::{Bit, Bits};
use super::lower::Lowering;
use super::reset::Forced;
use super::scope::{Nature, Place};
use crate::diagnostic::codes::{ASYNCHRONOUS, BAD_CLOCK, NO_DRIVER};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::WireId;
use crate::syntax::limits::FLATTENED_SIZE;
use crate::syntax::tree::{Bitwise, Choice, Expr, ExprId, ExprKind, Process, Step};

/// What some steps assign to each wire.
type Values = BTreeMap<WireId, Bit>;

/// What a block does without its clock. It is found in one of two ways, and the other is empty.
#[derive(Default)]
struct Overriding {
    /// The `if`s that test the controls first.
    steps: Vec<Step>,
    forced: Forced,
}

/// The steps of one block, being followed.
#[derive(Default)]
struct Walk {
    /// Of the arms that are open, outermost first.
    open: Vec<Values>,
    /// For each wire that is assigned, what it keeps otherwise and where it is first assigned.
    held: FxHashMap<WireId, (Bit, Span)>,
    /// Where a register's own output is not its wire.
    stored: FxHashMap<WireId, WireId>,
    multiplexers: usize,
}

impl Lowering<'_, '_> {
    pub fn process(&mut self, process: &Process) {
        self.shares_text = true;
        let (clock, overriding) = self.clock(process).unwrap_or_else(|| {
            self.scope.incomplete = true;
            Default::default()
        });
        let mut walk = Walk::default();
        // Followed twice: first only to learn which wires have such a control.
        let overridden = self.follow(&overriding.steps, &mut walk);
        for &wire in overridden.keys().chain(overriding.forced.keys()) {
            let stem = self.builder.netlist.wire_stem(wire) + "_reg";
            let span = walk.held.get(&wire).map_or(process.span, |held| held.1);
            walk.stored.insert(wire, self.builder.generate(&stem, span).wire);
        }
        walk.held.clear();
        let mut outputs = self.follow(&overriding.steps, &mut walk);
        let next = self.follow(&process.body, &mut walk);
        if walk.multiplexers > FLATTENED_SIZE.most {
            self.scope.incomplete = true;
            return self.builder.reporter.add(FLATTENED_SIZE.exceeded(process.span));
        }
        for (wire, forces) in overriding.forced {
            let (stored, span) = walk.held[&wire];
            let force =
                |rest, (holds, value)| self.logic.select(holds, Bit::Constant(value), rest, span);
            outputs.insert(wire, forces.into_iter().fold(stored, force));
        }
        let target = |walk: &Walk, wire| Target::implied(wire, walk.held[&wire].1);
        let targets: Vec<Target> = outputs.keys().map(|&wire| target(&walk, wire)).collect();
        let outputs: Bits = outputs.into_values().collect();
        self.builder.synthesize_into(&self.logic, &outputs, &targets);
        let Some(&first) = next.keys().next() else { return };
        let (stem, span) = (format!("{}_next", self.builder.stem(first)), process.span);
        let bits: Bits = next.values().copied().chain(clock).collect();
        let mut signals = self.builder.synthesize(&self.logic, &bits, &stem, span);
        let clock = clock.and_then(|_| signals.pop());
        for (&wire, data) in next.keys().zip(signals) {
            let own = walk.stored.get(&wire).copied().unwrap_or(wire);
            let target = Target { wire: own, ..target(&walk, wire) };
            self.builder.add_register(data, clock, target);
            self.mark(target);
            self.registers.insert(wire);
        }
    }

    /// It is 1 just after the edge.
    fn edge(&mut self, (signal, is_falling): (ExprId, bool)) -> Bit {
        self.evaluate(signal, 1)[0].negated_if(is_falling)
    }

    /// The clock, and the part of the body that acts without it. None after an error.
    fn clock(&mut self, process: &Process) -> Option<(Option<Bit>, Overriding)> {
        let edges: Vec<Bit> = process.edges.iter().map(|&edge| self.edge(edge)).collect();
        if edges.len() < 2 {
            return Some((edges.first().copied(), Overriding::default()));
        }
        let supports: Vec<_> = edges.iter().map(|&edge| self.logic.support(edge)).collect();
        let wires: FxHashSet<WireId> = supports.iter().flatten().copied().collect();
        let (mut clocks, mut overriding) = (Vec::new(), Overriding::default());
        for step in &process.body {
            let (arms, is_active) = self.leading_arms(step, &wires, edges.len() - 1);
            let tested = self.logic.support(is_active);
            let clock = supports.iter().position(|support| support.is_disjoint(&tested));
            let controls = edges.iter().enumerate().filter(|&(at, _)| Some(at) != clock);
            let controls: Bits = controls.map(|(_, &edge)| edge).collect();
            let any = self.logic.reduce(Bitwise::Or, &controls, process.span);
            clocks.push(clock.filter(|_| self.logic.are_equal(any, is_active, process.span)));
            overriding.steps.push(Step::Choice(arms));
        }
        clocks.sort_unstable();
        clocks.dedup();
        let exprs = &self.scope.module.exprs;
        let control = |clock: usize| exprs[process.edges[usize::from(clock == 0)].0].span;
        let found = match clocks[..] {
            [Some(clock)] => Some((clock, overriding)),
            _ => {
                let next = self.follow(&process.body, &mut Walk::default());
                let found = self.logic.resets(&edges, &next, process.span);
                found.map(|(clock, forced)| (clock, Overriding { forced, steps: Vec::new() }))
            }
        };
        if let Some((clock, overriding)) = found {
            let message = "AQFP has no asynchronous set or reset, so this one and any others act \
                           at the next clock edge, and override the register's output until then";
            self.builder.reporter.warn_once(ASYNCHRONOUS, control(clock), message);
            return Some((Some(edges[clock]), overriding));
        }
        if let [None, Some(clock)] = clocks[..] {
            let message = "the block also assigns outside the `if` that tests this set or reset, so \
                           its edge would clock that too; move it under the `else`, or to a block \
                           with only the clock";
            self.builder.reporter.error(BAD_CLOCK, control(clock), message);
            return None;
        }
        let message = if supports[0] == supports[1] {
            "this block waits for both edges of its clock, and AQFP registers have one"
        } else {
            "this is a second clock: it does more than set or reset, and no `if` at the start of the \
             block tests for its edge"
        };
        self.builder.reporter.error(BAD_CLOCK, exprs[process.edges[1].0].span, message);
        None
    }

    /// The first arms of an `if`, at `most` so many, that test only `wires`, and whether one is
    /// taken.
    fn leading_arms(
        &mut self,
        step: &Step,
        wires: &FxHashSet<WireId>,
        most: usize,
    ) -> (Choice<Vec<Step>>, Bit) {
        let (mut leading, mut is_active) = (Choice::new(None), Bit::Constant(false));
        let Step::Choice(Choice { subject: None, arms, .. }) = step else {
            return (leading, is_active);
        };
        for arm in arms.iter().take(most) {
            let condition = self.scope.truth(arm.0[0], &mut self.logic);
            if !self.logic.support(condition).is_subset(wires) {
                break;
            }
            let span = self.scope.module.exprs[arm.0[0]].span;
            is_active = self.logic.apply(Bitwise::Or, is_active, condition, span);
            leading.arms.push(arm.clone());
        }
        (leading, is_active)
    }

    fn follow(&mut self, steps: &[Step], walk: &mut Walk) -> Values {
        walk.open.push(Values::new());
        for step in steps {
            match step {
                _ if walk.multiplexers > FLATTENED_SIZE.most => break,
                &Step::Assign { target, value } => {
                    let bits = self.evaluate(value, self.scope.types[target].width as usize);
                    self.assign_next(target, &bits, walk);
                }
                Step::Choice(choice) => self.choose(choice, walk),
            }
        }
        walk.open.pop().unwrap_or_default()
    }

    fn choose(&mut self, choice: &Choice<Vec<Step>>, walk: &mut Walk) {
        let conditions = self.scope.conditions(choice, &mut self.logic);
        // An arm that is never taken assigns nothing, so it drives nothing and has no faults.
        let (mut arms, mut last) = (Vec::new(), choice.otherwise.as_deref().unwrap_or_default());
        for ((labels, body), condition) in choice.arms.iter().zip(conditions) {
            if condition == Bit::Constant(true) {
                last = body;
                break;
            } else if condition != Bit::Constant(false) {
                let span = self.scope.module.exprs[labels[0]].span;
                arms.push((self.follow(body, walk), condition, span));
            }
        }
        let mut otherwise = self.follow(last, walk);
        if choice.subject.is_some() && !arms.is_empty() {
            self.explain_default(choice.otherwise.as_deref().unwrap_or_default());
        }
        // An `x` for when no arm matches is never read if one always does.
        let assigned = arms.iter().flat_map(|arm| arm.0.keys()).chain(otherwise.keys());
        let mut unmatched =
            assigned.map(|&it| otherwise.get(&it).copied().unwrap_or_else(|| walk.value(it)));
        if unmatched.any(|bit| self.logic.is_undefined(bit))
            && self.logic.always_has_one(&arms.iter().map(|arm| arm.1).collect::<Bits>())
            && let Some((arm, ..)) = arms.pop()
        {
            otherwise = arm;
        }
        let is_exclusive = self.is_exclusive(choice);
        let mut merged = otherwise.clone();
        for (arm, condition, span) in arms.into_iter().rev() {
            // An arm that leaves a wire alone must still hold it against the arms after it.
            let held = if is_exclusive { &otherwise } else { &merged };
            let mut wires: Vec<WireId> = arm.keys().chain(held.keys()).copied().collect();
            wires.sort_unstable();
            wires.dedup();
            walk.multiplexers += wires.len();
            if walk.multiplexers > FLATTENED_SIZE.most {
                return;
            }
            for wire in wires {
                let value = |values: &Values| {
                    values.get(&wire).copied().unwrap_or_else(|| walk.value(wire))
                };
                let bit = self.logic.select(condition, value(&arm), value(&merged), span);
                merged.insert(wire, bit);
            }
        }
        merged.into_iter().for_each(|(wire, bit)| walk.set(wire, bit));
    }

    /// Says what to do if an `x` among these `steps` turns out to be read.
    fn explain_default(&mut self, steps: &[Step]) {
        for step in steps {
            if let Step::Assign { value, .. } = *step
                && let Expr { kind: ExprKind::Number(_), span } = self.scope.module.exprs[value]
            {
                let message = "this value is undefined, and the labels are not known to cover every \
                               value; write 0 or 1 in this `default`";
                self.builder
                    .reporter
                    .explain_undefined(Diagnostic::error(NO_DRIVER, span, message));
            }
        }
    }

    /// Whether the labels of a `case` are constants that all differ.
    fn is_exclusive(&mut self, choice: &Choice<Vec<Step>>) -> bool {
        let (context, mut seen) = (self.scope.case_context(choice), FxHashSet::default());
        choice.subject.is_some()
            && choice.expressions().skip(1).all(|label| {
                let bits = self.scope.evaluate_in(label, context, &mut self.logic);
                let value: Option<Vec<bool>> = bits.iter().map(|bit| bit.constant()).collect();
                value.is_some_and(|value| seen.insert(value))
            })
    }

    fn assign_next(&mut self, target: ExprId, bits: &[Bit], walk: &mut Walk) {
        let module = self.scope.module;
        let span = module.exprs[target].span;
        if self.scope.types[target].nature == Nature::Broken {
            return self.scope.doubt(target);
        } else if let ExprKind::Concatenation(parts) = module.exprs[target].kind {
            let mut rest = bits;
            for &part in parts.of(&module.expr_lists).iter().rev() {
                let own;
                (own, rest) = rest.split_at(self.scope.types[part].width as usize);
                self.assign_next(part, own, walk);
            }
            return;
        }
        for (is_written, wires) in self.written(target) {
            for (wire, &bit) in wires.into_iter().zip(bits) {
                let Some(wire) = wire else { continue };
                let own = walk.stored.get(&wire).copied().unwrap_or(wire);
                walk.held
                    .entry(wire)
                    .or_insert_with(|| (self.logic.leaf(Signal::of(own, span)), span));
                let bit = self.logic.select(is_written, bit, walk.value(wire), span);
                walk.set(wire, bit);
                walk.multiplexers += 1;
            }
        }
    }

    /// The wires that `target` may stand for, lowest bit first, and when it does.
    fn written(&mut self, target: ExprId) -> Vec<(Bit, Vec<Option<WireId>>)> {
        let (expr, typed) = (self.scope.module.exprs[target], self.scope.types[target]);
        let (base, index) = match (typed.place, expr.kind) {
            (Place::Wires(first), _) => {
                let wires = (0..typed.width as usize).rev().map(|at| Some(first + at));
                return vec![(Bit::Constant(true), wires.collect())];
            }
            (Place::None, ExprKind::Select(base, _, bounds))
                if !self.scope.stray_writes.contains_key(&target) =>
            {
                (base, bounds.left)
            }
            _ => {
                self.scope.refuse_target(target, self.builder.reporter);
                return Vec::new();
            }
        };
        let (selection, typed) = (self.scope.selections[&target], self.scope.types[index]);
        let index = self.evaluate(index, typed.width as usize);
        let indices = selection.decode(&index, typed.signed, &mut self.logic, expr.span);
        let mut written = Vec::new();
        for (is_reached, wires) in self.written(base) {
            for &(index, is_taken) in &indices {
                let wire = |at: i64| *wires.get(usize::try_from(at).ok()?)?;
                let both = self.logic.apply(Bitwise::And, is_reached, is_taken, expr.span);
                written.push((both, selection.bits(index).map(wire).collect()));
            }
        }
        written
    }
}

impl Walk {
    /// What `wire` would get if the block ended here.
    fn value(&self, wire: WireId) -> Bit {
        let assigned = self.open.iter().rev().find_map(|values| values.get(&wire));
        assigned.copied().unwrap_or_else(|| self.held[&wire].0)
    }

    fn set(&mut self, wire: WireId, bit: Bit) {
        self.open.last_mut().expect("steps are followed inside an arm").insert(wire, bit);
    }
}
