//! Turns the logic of one statement into AQFP gates.
//!
//! Whatever computes a majority, an AND or an OR of its wires is one gate. Runs of one operator
//! become balanced trees, and negations move into the operands, where they are free.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::builder::{Builder, Signal, Target, Term};
use super::logic::{Bit, Edge, Logic, Node, NodeId, TruthTable};
use crate::circuit::{Drive, Function};
use crate::diagnostic::Span;
use crate::elaborate::{Site, WireId};
use crate::syntax::tree::Bitwise;

/// A gate whose expression has more nodes than this is not searched for the text of its operands.
const SEARCHED_NODES: usize = 128;

#[derive(Clone, Copy, Default)]
struct Usage {
    uses: u32,
    /// The ways in which the results depend on it. Text that has several cannot be replaced.
    paths: u8,
    /// It is an operand of the same operator.
    continues_run: bool,
    /// Its gate drives this target, with the node's value or the complement.
    target: Option<(u32, bool)>,
}

struct Synthesis<'s, 'a> {
    builder: &'s mut Builder<'a>,
    logic: &'s Logic,
    tables: IndexVec<NodeId, Option<TruthTable>>,
    usage: IndexVec<NodeId, Usage>,
    signals: IndexVec<NodeId, Signal>,
    /// What the wires between the gates are named after.
    stem: &'s str,
}

/// Where a gate's output goes: to a target, perhaps negated, or else to a new wire.
type Output = Option<(Target, bool)>;

impl Builder<'_> {
    /// Drives each target with its bit.
    pub fn synthesize_into(&mut self, logic: &Logic, bits: &[Bit], targets: &[Target]) {
        let Some(first) = targets.first() else { return };
        let (cells_before, stem) = (self.netlist.cells.len(), self.stem(first.wire));
        let mut synthesis = Synthesis::new(self, logic, &stem);
        synthesis.run(bits, targets);
        for (at, (&bit, &target)) in bits.iter().zip(targets).enumerate() {
            let is_driven = matches!(bit, Bit::Node { node, negated }
                if synthesis.usage[node].target == Some((at as u32, negated)));
            if !is_driven {
                let signal = synthesis.signal(bit, target.span);
                synthesis.builder.alias(target, signal);
            }
        }
        if let ([only], [_]) = (&mut self.netlist.map.origins.raw[cells_before..], targets) {
            only.implied = false;
        }
    }

    pub fn synthesize(
        &mut self,
        logic: &Logic,
        bits: &[Bit],
        stem: &str,
        span: Span,
    ) -> Vec<Signal> {
        let mut synthesis = Synthesis::new(self, logic, stem);
        synthesis.run(bits, &[]);
        bits.iter().map(|&bit| synthesis.signal(bit, span)).collect()
    }
}

impl<'s, 'a> Synthesis<'s, 'a> {
    fn new(builder: &'s mut Builder<'a>, logic: &'s Logic, stem: &'s str) -> Self {
        let usage = logic.nodes.iter().map(|_| Usage::default()).collect();
        Self { builder, logic, tables: logic.truth_tables(), usage, signals: IndexVec::new(), stem }
    }

    fn run(&mut self, bits: &[Bit], targets: &[Target]) {
        for (at, &bit) in bits.iter().enumerate() {
            let Bit::Node { node, negated } = bit else { continue };
            self.usage[node].uses += 1;
            self.usage[node].paths = self.usage[node].paths.saturating_add(1);
            if at < targets.len() && !matches!(self.logic.nodes[node], Node::Leaf(_)) {
                self.usage[node].target.get_or_insert((at as u32, negated));
            }
        }
        self.count_uses();
        for (id, node) in self.logic.nodes.iter_enumerated() {
            let Usage { uses, target, .. } = self.usage[id];
            let output = target.map(|(at, negated)| {
                let target = targets[at as usize];
                (Target { exact: target.exact && uses == 1, ..target }, negated)
            });
            let signal = match *node {
                Node::Leaf(signal) => self.leaf(id, signal),
                Node::Operation { span, .. } | Node::Majority { span, .. }
                    if uses == 0 || self.is_inside_run(id) =>
                {
                    Signal::implied(Term::Broken, span)
                }
                Node::Majority { operands, span } => {
                    let operands = operands.map(|(node, sign)| self.signals[node].negated_if(sign));
                    self.gate(Function::Majority, &operands, span, output)
                }
                Node::Operation { operator, operands, span } => match self.single_gate(id, span) {
                    Some((function, operands)) => self.gate(function, &operands, span, output),
                    None => self.tree(operator, operands, span, output),
                },
            };
            self.signals.push(signal);
        }
    }

    fn is_single_gate(&self, node: NodeId) -> bool {
        self.tables[node].is_some_and(|table| table.gate().is_some())
    }

    fn count_uses(&mut self) {
        for (id, node) in self.logic.nodes.iter_enumerated().rev() {
            for &(operand, _) in node.operands() {
                self.usage[operand].paths =
                    self.usage[operand].paths.saturating_add(self.usage[id].paths);
            }
            if self.usage[id].uses == 0 || self.is_single_gate(id) && !self.is_inside_run(id) {
                continue;
            }
            for &(operand, negated) in node.operands() {
                self.usage[operand].uses += 1;
                self.usage[operand].continues_run = matches!((*node, self.logic.nodes[operand]),
                    (Node::Operation { operator, .. }, Node::Operation { operator: inner, .. })
                        if inner == operator && (!negated || operator == Bitwise::Xor));
            }
        }
    }

    fn is_inside_run(&self, node: NodeId) -> bool {
        let is_plain = matches!(self.logic.nodes[node], Node::Operation { operands, .. }
            if operands.iter().all(|&(it, _)| matches!(self.logic.nodes[it], Node::Leaf(_))));
        let Usage { uses, continues_run, .. } = self.usage[node];
        uses == 1 && continues_run && (is_plain || !self.is_single_gate(node))
    }

    fn leaf(&self, node: NodeId, signal: Signal) -> Signal {
        match self.usage[node].paths {
            ..=1 => signal,
            _ => Signal::implied(signal.term, signal.site.span()),
        }
    }

    fn signal(&self, bit: Bit, span: Span) -> Signal {
        match bit {
            Bit::Constant(value) => Signal::implied(Term::Constant(value), span),
            Bit::Node { node, negated } => self.signals[node].negated_if(negated),
        }
    }

    fn single_gate(&self, node: NodeId, span: Span) -> Option<(Function, SmallVec<[Signal; 5]>)> {
        let (function, wires) = self.tables[node]?.gate()?;
        let leaves = self.leaves(node);
        let operand = |&(wire, negated): &(WireId, bool)| Signal {
            term: Term::Wire { wire, negated },
            site: site_of(wire, &leaves).unwrap_or(Site::Implied(span)),
        };
        Some((function, wires.iter().map(operand).collect()))
    }

    /// Empty if there are too many.
    fn leaves(&self, root: NodeId) -> SmallVec<[Signal; 8]> {
        let mut nodes = SmallVec::<[NodeId; 16]>::from_slice(&[root]);
        let mut leaves = SmallVec::new();
        for at in 0..SEARCHED_NODES {
            match nodes.get(at).map(|&node| self.logic.nodes[node]) {
                None => return leaves,
                Some(Node::Leaf(signal)) => leaves.push(self.leaf(nodes[at], signal)),
                Some(node) => nodes.extend(node.operands().iter().map(|it| it.0)),
            }
        }
        SmallVec::new()
    }

    fn tree(
        &mut self,
        operator: Bitwise,
        operands: [Edge; 2],
        span: Span,
        output: Output,
    ) -> Signal {
        let mut row = Vec::new();
        let mut pending = vec![operands[1], operands[0]];
        while let Some((node, negated)) = pending.pop() {
            match self.logic.nodes[node] {
                // Only XOR runs pass a negation, and there it can go to either operand.
                Node::Operation { operands: [left, right], .. } if self.is_inside_run(node) => {
                    pending.extend([right, (left.0, left.1 != negated)]);
                }
                _ => row.push(self.signals[node].negated_if(negated)),
            }
        }
        while row.len() > 2 {
            let combine = |pair: &[Signal]| match *pair {
                [left, right] => self.pair(operator, left, right, span, None),
                _ => pair[0],
            };
            row = row.chunks(2).map(combine).collect();
        }
        self.pair(operator, row[0], row[1], span, output)
    }

    fn pair(
        &mut self,
        operator: Bitwise,
        a: Signal,
        b: Signal,
        span: Span,
        output: Output,
    ) -> Signal {
        match operator {
            Bitwise::And => self.gate(Function::And, &[a, b], span, output),
            Bitwise::Or => self.gate(Function::Or, &[a, b], span, output),
            Bitwise::Xor => {
                let only_a = self.gate(Function::And, &[a, b.negated_if(true)], span, None);
                let only_b = self.gate(Function::And, &[a.negated_if(true), b], span, None);
                self.gate(Function::Or, &[only_a, only_b], span, output)
            }
        }
    }

    fn gate(
        &mut self,
        function: Function,
        operands: &[Signal],
        span: Span,
        output: Output,
    ) -> Signal {
        let (target, negated) =
            output.unwrap_or_else(|| (self.builder.generate(self.stem, span), false));
        let wire = self.builder.add_gate(function, operands, negated, target, true);
        Signal::of(wire, span).negated_if(negated)
    }
}

/// Where `wire` is read, as text to replace if it is named no more than twice.
fn site_of(wire: WireId, leaves: &[Signal]) -> Option<Site> {
    let reads = |leaf: &&Signal| leaf.term.wire() == Some(wire);
    let sites: SmallVec<[Site; 4]> = leaves.iter().filter(reads).map(|leaf| leaf.site).collect();
    let first = Site::Implied(sites.iter().map(Site::span).min_by_key(|span| span.start())?);
    Some(match sites[..] {
        [only] => only,
        [one, other] => one.twice(other).unwrap_or(first),
        _ => first,
    })
}

impl Builder<'_> {
    /// Drives `target` with an AND, an OR or a majority, or by De Morgan with its complement.
    pub fn add_gate(
        &mut self,
        function: Function,
        operands: &[Signal],
        negated: bool,
        target: Target,
        implied: bool,
    ) -> WireId {
        let cell = if negated {
            let dual = match function {
                Function::And => Function::Or,
                Function::Or => Function::And,
                majority => majority,
            };
            let operands: SmallVec<[_; 5]> =
                operands.iter().map(|it| it.negated_if(true)).collect();
            self.add_cell(dual, &operands, target.span, implied)
        } else {
            self.add_cell(function, operands, target.span, implied)
        };
        self.drive(cell, target, Drive::One)
    }
}
