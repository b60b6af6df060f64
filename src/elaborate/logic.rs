//! The logic of one statement, bit by bit, before it becomes gates.

use std::collections::BinaryHeap;
use std::ops::Not;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::builder::{Signal, Term};
use crate::circuit::Function;
use crate::circuit::simulate::majority;
use crate::diagnostic::Span;
use crate::elaborate::WireId;
use crate::syntax::tree::Bitwise;

define_index_type! {
    pub(super) struct NodeId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bit {
    Constant(bool),
    Node { node: NodeId, negated: bool },
}

impl Bit {
    pub fn of(node: NodeId) -> Self {
        Bit::Node { node, negated: false }
    }

    pub fn negated_if(self, negate: bool) -> Self {
        match self {
            Bit::Constant(value) => Bit::Constant(value != negate),
            Bit::Node { node, negated } => Bit::Node { node, negated: negated != negate },
        }
    }

    /// The result of an operation with one constant operand.
    pub fn folded(operator: Bitwise, value: bool, other: Self) -> Self {
        match operator {
            Bitwise::Xor => other.negated_if(value),
            _ if value == (operator == Bitwise::And) => other,
            _ => Bit::Constant(value),
        }
    }

    pub fn node(self) -> Option<NodeId> {
        match self {
            Bit::Constant(_) => None,
            Bit::Node { node, .. } => Some(node),
        }
    }

    pub fn constant(self) -> Option<bool> {
        match self {
            Bit::Constant(value) => Some(value),
            Bit::Node { .. } => None,
        }
    }
}

impl Not for Bit {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// Lowest first.
pub(super) type Bits = SmallVec<[Bit; 2]>;

/// The other bits keep their order.
pub(super) fn constants_first(bits: &mut [Bit]) {
    bits.sort_by_key(|bit| bit.constant().is_none());
}

/// A node, and whether it is negated.
pub(super) type Edge = (NodeId, bool);

#[derive(Clone, Copy, Debug)]
pub(super) enum Node {
    Leaf(Signal),
    Operation { operator: Bitwise, operands: [Edge; 2], span: Span },
    Majority { operands: [Edge; 3], span: Span },
}

impl Node {
    pub fn operands(&self) -> &[Edge] {
        match self {
            Node::Leaf(_) => &[],
            Node::Operation { operands, .. } => operands,
            Node::Majority { operands, .. } => operands,
        }
    }
}

/// Nodes come after their operands.
#[derive(Default)]
pub(super) struct Logic {
    pub nodes: IndexVec<NodeId, Node>,
    /// The operations on constants that were left undefined for their width.
    pub too_wide: Vec<Span>,
}

impl Logic {
    pub fn leaf(&mut self, signal: Signal) -> Bit {
        match signal.term {
            Term::Constant(value) => Bit::Constant(value),
            _ => Bit::of(self.nodes.push(Node::Leaf(signal))),
        }
    }

    /// Folds constants, and simplifies nothing else.
    pub fn apply(&mut self, operator: Bitwise, left: Bit, right: Bit, span: Span) -> Bit {
        match (left, right) {
            (Bit::Constant(value), other) | (other, Bit::Constant(value)) => {
                Bit::folded(operator, value, other)
            }
            (Bit::Node { node: a, negated: not_a }, Bit::Node { node: b, negated: not_b }) => {
                let operands = [(a, not_a), (b, not_b)];
                Bit::of(self.nodes.push(Node::Operation { operator, operands, span }))
            }
        }
    }

    pub fn majority(&mut self, mut bits: [Bit; 3], span: Span) -> Bit {
        constants_first(&mut bits);
        match bits {
            [Bit::Constant(false), a, b] => self.apply(Bitwise::And, a, b, span),
            [Bit::Constant(true), a, b] => self.apply(Bitwise::Or, a, b, span),
            [a, b, c] | [a, c, b] | [c, a, b] if a == b || a == !b => {
                if a == b {
                    a
                } else {
                    c
                }
            }
            _ => {
                let operands = bits.map(|bit| match bit {
                    Bit::Node { node, negated } => (node, negated),
                    Bit::Constant(_) => unreachable!("constants were sorted to the front"),
                });
                Bit::of(self.nodes.push(Node::Majority { operands, span }))
            }
        }
    }

    pub fn reduce(&mut self, operator: Bitwise, bits: &[Bit], span: Span) -> Bit {
        let identity = Bit::Constant(operator == Bitwise::And);
        bits.iter().fold(identity, |sum, &bit| self.apply(operator, sum, bit, span))
    }

    pub fn select(&mut self, condition: Bit, then: Bit, otherwise: Bit, span: Span) -> Bit {
        if let Some(holds) = condition.constant() {
            return if holds { then } else { otherwise };
        }
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Bit::Constant(true), _) => self.apply(Bitwise::Or, condition, otherwise, span),
            (_, Bit::Constant(true)) => self.apply(Bitwise::Or, !condition, then, span),
            _ => {
                let then = self.apply(Bitwise::And, condition, then, span);
                let otherwise = self.apply(Bitwise::And, !condition, otherwise, span);
                self.apply(Bitwise::Or, then, otherwise, span)
            }
        }
    }

    pub fn is_undefined(&self, bit: Bit) -> bool {
        matches!(bit, Bit::Node { node, .. }
            if matches!(self.nodes[node], Node::Leaf(Signal { term: Term::Undefined, .. })))
    }

    /// The wire that `bit` simply is, and whether it is negated.
    pub fn literal(&self, bit: Bit) -> Option<(WireId, bool)> {
        let Bit::Node { node, negated } = bit else { return None };
        let Node::Leaf(signal) = self.nodes[node] else { return None };
        let Term::Wire { wire, negated } = signal.negated_if(negated).term else { return None };
        Some((wire, negated))
    }

    /// The nodes that `bits` depend on, operands first.
    pub fn cone(&self, bits: &[Bit]) -> Vec<NodeId> {
        let mut pending: BinaryHeap<NodeId> = bits.iter().filter_map(|bit| bit.node()).collect();
        let mut cone = Vec::new();
        while let Some(node) = pending.pop() {
            if cone.last() != Some(&node) {
                cone.push(node);
                pending.extend(self.nodes[node].operands().iter().map(|operand| operand.0));
            }
        }
        cone.reverse();
        cone
    }

    /// The wires that `bit` reads.
    pub fn support(&self, bit: Bit) -> FxHashSet<WireId> {
        self.cone(&[bit])
            .into_iter()
            .filter_map(|node| Some(self.literal(Bit::of(node))?.0))
            .collect()
    }

    /// Whether two bits that read at most five wires between them are the same function.
    pub fn are_equal(&mut self, one: Bit, other: Bit, span: Span) -> bool {
        match self.apply(Bitwise::Xor, one, other, span) {
            Bit::Constant(differ) => !differ,
            Bit::Node { node, negated } => {
                self.truth_tables()[node].is_some_and(|table| table.rows == all(negated))
            }
        }
    }

    /// For each node that reads at most five wires, its function of them.
    pub fn truth_tables(&self) -> IndexVec<NodeId, Option<TruthTable>> {
        let mut tables: IndexVec<NodeId, Option<TruthTable>> = IndexVec::new();
        for node in &self.nodes {
            let table = match *node {
                Node::Leaf(signal) => TruthTable::of(signal.term),
                Node::Operation { operator, operands, .. } => {
                    let [left, right] = operands.map(|(node, negated)| {
                        let table = tables[node]?;
                        Some(TruthTable { rows: table.rows ^ all(negated), ..table })
                    });
                    left.zip(right).and_then(|(left, right)| left.apply(operator, right))
                }
                Node::Majority { .. } => None,
            };
            tables.push(table);
        }
        tables
    }
}

/// Wires, and whether each is negated.
pub(super) type Literals = SmallVec<[(WireId, bool); 5]>;

/// The rows in which each variable is 1.
const VARIABLES: [u32; 5] = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];

fn all(value: bool) -> u32 {
    if value { u32::MAX } else { 0 }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TruthTable {
    wires: [WireId; 5],
    count: u8,
    rows: u32,
}

impl TruthTable {
    fn of(term: Term) -> Option<Self> {
        let Term::Wire { wire, negated } = term else { return None };
        Some(Self { wires: [wire; 5], count: 1, rows: VARIABLES[0] ^ all(negated) })
    }

    fn wires(&self) -> &[WireId] {
        &self.wires[..self.count.into()]
    }

    fn apply(mut self, operator: Bitwise, other: Self) -> Option<Self> {
        let mut places = SmallVec::<[usize; 5]>::new();
        for &wire in other.wires() {
            let place = self.wires().iter().position(|&known| known == wire);
            places.push(place.unwrap_or(self.count.into()));
            if place.is_none() {
                *self.wires.get_mut(usize::from(self.count))? = wire;
                self.count += 1;
            }
        }
        let minterm = |row: u32| {
            let literal =
                |(at, &place): (usize, &usize)| VARIABLES[place] ^ all(row >> at & 1 == 0);
            places.iter().enumerate().map(literal).fold(u32::MAX, |product, next| product & next)
        };
        let ones = (0..1 << other.count).filter(|row| other.rows >> row & 1 == 1);
        let rows = ones.fold(0, |sum, row| sum | minterm(row));
        self.rows = match operator {
            Bitwise::And => self.rows & rows,
            Bitwise::Or => self.rows | rows,
            Bitwise::Xor => self.rows ^ rows,
        };
        Some(self)
    }

    /// The one gate that has this function, and which of its wires it negates.
    pub fn gate(&self) -> Option<(Function, Literals)> {
        let ones = self.rows.count_ones();
        let negated = |at: usize| 2 * (self.rows & VARIABLES[at]).count_ones() < ones;
        let is_majority = || {
            let literal = |at| u64::from(VARIABLES[at] ^ all(negated(at)));
            let literals: SmallVec<[u64; 5]> = (0..self.count.into()).map(literal).collect();
            majority(&literals) == u64::from(self.rows)
        };
        let function = match (self.count, ones) {
            (2, 8) => Function::And,
            (2, 24) => Function::Or,
            (3 | 5, 16) if is_majority() => Function::Majority,
            _ => return None,
        };
        let operands = self.wires().iter().enumerate().map(|(at, &wire)| (wire, negated(at)));
        Some((function, operands.collect()))
    }
}
