//! Two circuits in one majority graph, with the claims that some of its signals are equal.

use std::ops::Not;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::Side;
use crate::circuit::{Cell, CellId, Function, Operand, Source};

/// A node or its complement. Node 0 is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(u32);

impl Edge {
    pub const FALSE: Self = Self(0);

    pub fn to(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_inverted(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn inverted_if(self, invert: bool) -> Self {
        Self(self.0 ^ u32::from(invert))
    }

    pub fn image(self, images: &[Edge]) -> Self {
        images[self.node()].inverted_if(self.is_inverted())
    }

    fn read(self, values: &[u64]) -> u64 {
        values[self.node()] ^ u64::from(self.is_inverted()).wrapping_neg()
    }
}

impl Not for Edge {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

#[derive(Clone, Copy)]
pub struct Claim {
    pub pair: usize,
    pub edges: [Edge; 2],
}

/// The claim for the pair `at` fails on these values of the variables.
pub struct Refutation {
    pub at: usize,
    /// The value of its first edge.
    pub first: bool,
    pub values: Vec<bool>,
}

/// Its nodes are the constant, the variables, and then the gates, each after its operands.
#[derive(Default)]
pub struct Miter {
    pub variables: usize,
    pub gates: Vec<[Edge; 3]>,
    pub claims: Vec<Claim>,
    known: FxHashMap<[Edge; 3], Edge>,
}

impl Miter {
    /// Has a variable for each pair, and after those one for each input or register that is in none.
    pub fn new(sides: [Side; 2], pairs: &[[CellId; 2]]) -> Self {
        let mut variables = pairs.len();
        let cuts = [0, 1].map(|side| {
            let circuit = sides[side].circuit;
            let mut cuts: IndexVec<CellId, _> = circuit.cells.iter().map(|_| None).collect();
            for (at, pair) in pairs.iter().enumerate() {
                cuts[pair[side]] = Some(Edge::to(1 + at));
            }
            for input in circuit.inputs().chain(circuit.graph.registers().iter().copied()) {
                cuts[input].get_or_insert_with(|| {
                    variables += 1;
                    Edge::to(variables)
                });
            }
            cuts
        });
        let mut miter = Self::with_variables(variables);
        let [first, second] = [0, 1].map(|side| {
            miter.add_circuit(sides[side], &cuts[side], pairs.iter().map(|pair| pair[side]))
        });
        let claim = |(pair, (first, second))| Claim { pair, edges: [first, second] };
        miter.claims = first.into_iter().zip(second).enumerate().map(claim).collect();
        miter
    }

    pub fn with_variables(variables: usize) -> Self {
        Self { variables, ..Self::default() }
    }

    pub fn first_gate(&self) -> usize {
        1 + self.variables
    }

    pub fn nodes(&self) -> usize {
        self.first_gate() + self.gates.len()
    }

    pub fn operands(&self, node: usize) -> Option<[Edge; 3]> {
        Some(self.gates[node.checked_sub(self.first_gate())?])
    }

    /// Adds a gate only if there is none like it.
    pub fn majority(&mut self, mut operands: [Edge; 3]) -> Edge {
        operands.sort_unstable();
        let [a, b, c] = operands;
        if a == b || b == c {
            return b;
        } else if a == !b {
            return c;
        } else if b == !c {
            return a;
        }
        let operands = operands.map(|operand| operand.inverted_if(a.is_inverted()));
        let next = Edge::to(self.nodes());
        let gate = *self.known.entry(operands).or_insert(next);
        if gate == next {
            self.gates.push(operands);
        }
        gate.inverted_if(a.is_inverted())
    }

    /// Without the claims that hold on their face, and the gates that only those need.
    pub fn pruned(mut self) -> Self {
        self.claims.retain(|claim| claim.edges[0] != claim.edges[1]);
        let needed = self.needed();
        let mut pruned = Self::with_variables(self.variables);
        let mut images: Vec<Edge> = (0..self.nodes()).map(Edge::to).collect();
        for (node, operands) in (self.first_gate()..).zip(&self.gates) {
            if needed[node] {
                images[node] = pruned.majority(operands.map(|operand| operand.image(&images)));
            }
        }
        pruned.claims = self.claims_under(&images);
        pruned
    }

    pub fn claims_under(&self, images: &[Edge]) -> Vec<Claim> {
        let moved =
            |claim: &Claim| Claim { edges: claim.edges.map(|it| it.image(images)), ..*claim };
        self.claims.iter().map(moved).collect()
    }

    /// The nodes of the variables that the claims depend on.
    pub fn support(&self) -> Vec<usize> {
        let needed = self.needed();
        (1..self.first_gate()).filter(|&node| needed[node]).collect()
    }

    /// Given a word of patterns for each variable, fills in those of the gates, and tests the claims.
    pub fn simulate(&self, values: &mut [u64]) -> Result<(), Refutation> {
        for (node, operands) in (self.first_gate()..).zip(&self.gates) {
            let [a, b, c] = operands.map(|operand| operand.read(values));
            values[node] = (a & b) | (a & c) | (b & c);
        }
        for claim in &self.claims {
            let differences = claim.edges[0].read(values) ^ claim.edges[1].read(values);
            if differences != 0 {
                let value = |word: &u64| word >> differences.trailing_zeros() & 1 == 1;
                let first = value(&claim.edges[0].read(values));
                let values = values[1..self.first_gate()].iter().map(value).collect();
                return Err(Refutation { at: claim.pair, first, values });
            }
        }
        Ok(())
    }

    fn needed(&self) -> Vec<bool> {
        let mut needed = vec![false; self.nodes()];
        self.claims.iter().flat_map(|claim| claim.edges).for_each(|it| needed[it.node()] = true);
        for (node, operands) in (self.first_gate()..self.nodes()).zip(&self.gates).rev() {
            if needed[node] {
                operands.iter().for_each(|operand| needed[operand.node()] = true);
            }
        }
        needed
    }

    /// Gives what each of the `wanted` cells computes. The loads of a cell in `cuts` see that instead.
    fn add_circuit(
        &mut self,
        side: Side,
        cuts: &IndexVec<CellId, Option<Edge>>,
        wanted: impl Iterator<Item = CellId>,
    ) -> Vec<Edge> {
        let mut seen: IndexVec<CellId, Edge> =
            cuts.iter().map(|cut| cut.unwrap_or(Edge::FALSE)).collect();
        for &cell in side.circuit.graph.order() {
            if cuts[cell].is_none() {
                seen[cell] = self.add_cell(side, cell, &seen);
            }
        }
        wanted.map(|cell| self.add_cell(side, cell, &seen)).collect()
    }

    fn add_cell(&mut self, side: Side, cell: CellId, seen: &IndexVec<CellId, Edge>) -> Edge {
        let (graph, Cell { function, operands, .. }) =
            (&side.circuit.graph, &side.circuit.cells[cell]);
        let read = |operand: &Operand| {
            let edge = match operand.source {
                Source::Load(load) => seen[graph.driver_of(load)],
                Source::Constant(value) => Edge::FALSE.inverted_if(value),
                Source::Unknown => Edge::FALSE,
            };
            edge.inverted_if(operand.negated)
        };
        let edges: Vec<Edge> = operands.iter().map(read).collect();
        match *function {
            Function::Input => seen[cell],
            Function::Output | Function::Buffer | Function::Register => edges[0],
            Function::Inverter => !edges[0],
            Function::And => self.majority([edges[0], edges[1], Edge::FALSE]),
            Function::Or => self.majority([edges[0], edges[1], !Edge::FALSE]),
            Function::Majority if edges.len() == 3 => self.majority([edges[0], edges[1], edges[2]]),
            Function::Majority => {
                let holds = |ones: usize| 2 * ones.count_ones() as usize > edges.len();
                self.look_up(&(0..1 << edges.len()).map(holds).collect::<Vec<bool>>(), &edges)
            }
            Function::Custom(cell_type) => {
                self.look_up(&side.library[cell_type].truth_table, &edges)
            }
        }
    }

    /// The first of `edges` is the lowest bit of a row's number.
    fn look_up(&mut self, table: &[bool], edges: &[Edge]) -> Edge {
        let Some((&last, rest)) = edges.split_last() else {
            return Edge::FALSE.inverted_if(table[0]);
        };
        let (low, high) = table.split_at(table.len() / 2);
        let (low, high) = (self.look_up(low, rest), self.look_up(high, rest));
        if low == high {
            return low;
        }
        let low = self.majority([low, !last, Edge::FALSE]);
        let high = self.majority([high, last, Edge::FALSE]);
        self.majority([low, high, !Edge::FALSE])
    }
}
