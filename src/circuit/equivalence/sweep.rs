//! One round of SAT sweeping: rebuilds a miter from the inputs up, merging nodes proven equal.
//!
//! Simulation only picks the pairs worth asking about. Each counterexample is simulated too, with
//! some of its neighbours, and tells more pairs apart.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use super::miter::{Edge, Miter, Refutation};
use super::query::{Allowance, Limits, Reply, compare};

const RANDOM_WORDS: usize = 64;
/// For inner nodes in the first round. Each later round allows [`ESCALATION`] times as much.
const FIRST_LIMITS: Limits = Limits { conflicts: 300, window: 4000 };
const ESCALATION: u64 = 6;
/// The gates that are simulated in the time of one step of an allowance.
const GATES_PER_STEP: u64 = 300;

/// A miter with the same claims, of which those proven have equal edges.
pub fn sweep(miter: &Miter, round: u32, allowance: &mut Allowance) -> Result<Miter, Refutation> {
    let scale = ESCALATION.saturating_pow(round);
    let limits = Limits {
        conflicts: FIRST_LIMITS.conflicts.saturating_mul(scale),
        window: FIRST_LIMITS.window.saturating_mul(scale as usize),
    };
    let mut sweep = Sweep::new(miter, round)?;
    (0..miter.first_gate()).for_each(|node| sweep.enrol(node));
    for (node, operands) in (miter.first_gate()..).zip(&miter.gates) {
        let known = sweep.merged.nodes();
        let gate = sweep.merged.majority(operands.map(|operand| operand.image(&sweep.images)));
        if gate.node() < known {
            sweep.images.push(gate.image(&sweep.stand_ins));
            continue;
        }
        sweep.images.push(gate);
        match sweep.find_equal(node, limits, allowance)? {
            Some(equal) => sweep.images[node] = equal,
            None => sweep.enrol(node),
        }
        sweep.stand_ins.push(sweep.images[node].inverted_if(gate.is_inverted()));
    }
    sweep.settle_claims(limits, allowance)?;
    Ok(sweep.merged)
}

struct Sweep<'a> {
    miter: &'a Miter,
    merged: Miter,
    /// What each node of `miter` has become in `merged`.
    images: Vec<Edge>,
    /// What each node of `merged` was proven equal to, or else itself.
    stand_ins: Vec<Edge>,
    random: Xoshiro256PlusPlus,
    values: Vec<u64>,
    /// Each node's value when all variables are false. Signatures are taken relative to it, so
    /// that a node and its complement have the same one.
    phases: Vec<bool>,
    /// A hash of each node's values on all patterns so far, and on the random ones alone.
    signatures: Vec<u64>,
    first_signatures: Vec<u64>,
    /// The nodes that were not merged into others, by their first signature.
    classes: FxHashMap<u64, Vec<usize>>,
}

impl<'a> Sweep<'a> {
    fn new(miter: &'a Miter, round: u32) -> Result<Self, Refutation> {
        let mut values = vec![0; miter.nodes()];
        miter.simulate(&mut values)?;
        let leaves: Vec<Edge> = (0..miter.first_gate()).map(Edge::to).collect();
        let mut sweep = Self {
            miter,
            merged: Miter::with_variables(miter.variables),
            images: leaves.clone(),
            stand_ins: leaves,
            random: Xoshiro256PlusPlus::seed_from_u64(round.into()),
            phases: values.iter().map(|&word| word != 0).collect(),
            values,
            signatures: vec![0; miter.nodes()],
            first_signatures: Vec::new(),
            classes: FxHashMap::default(),
        };
        for word in 0..RANDOM_WORDS {
            for value in &mut sweep.values[1..miter.first_gate()] {
                let [a, b, c] = [(); 3].map(|()| sweep.random.next_u64());
                // Wide ANDs and ORs show themselves only when most inputs agree.
                *value = [a, a, a & b & c, a | b | c][word % 4];
            }
            sweep.simulate()?;
        }
        sweep.first_signatures = sweep.signatures.clone();
        Ok(sweep)
    }

    fn simulate(&mut self) -> Result<(), Refutation> {
        self.miter.simulate(&mut self.values)?;
        for (node, signature) in self.signatures.iter_mut().enumerate() {
            let word = self.values[node] ^ u64::from(self.phases[node]).wrapping_neg();
            let mixed = (*signature ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            *signature = mixed ^ mixed >> 29;
        }
        Ok(())
    }

    /// Simulates a counterexample, and 63 patterns that each differ from it in one variable.
    fn learn(
        &mut self,
        model: &[(usize, bool)],
        allowance: &mut Allowance,
    ) -> Result<(), Refutation> {
        self.values[1..self.miter.first_gate()].fill_with(|| self.random.next_u64());
        for &(node, value) in model {
            self.values[node] = u64::from(value).wrapping_neg();
        }
        for bit in 1..64 {
            if let Some(at) = (self.random.next_u32() as usize).checked_rem(model.len()) {
                self.values[model[at].0] ^= 1 << bit;
            }
        }
        allowance.spend(self.miter.nodes() as u64 / GATES_PER_STEP);
        self.simulate()
    }

    fn enrol(&mut self, node: usize) {
        self.classes.entry(self.first_signatures[node]).or_default().push(node);
    }

    /// An earlier signal of `merged` that is proven to equal `node`.
    fn find_equal(
        &mut self,
        node: usize,
        limits: Limits,
        allowance: &mut Allowance,
    ) -> Result<Option<Edge>, Refutation> {
        loop {
            let mut class = self.classes.get(&self.first_signatures[node]).into_iter().flatten();
            let alike = class.find(|&&other| self.signatures[other] == self.signatures[node]);
            let Some(&other) = alike.filter(|_| !allowance.is_spent()) else { return Ok(None) };
            let edge = self.images[other].inverted_if(self.phases[other] != self.phases[node]);
            match compare(&self.merged, [self.images[node], edge], limits, allowance) {
                Reply::Equal => return Ok(Some(edge)),
                Reply::Different(model) => self.learn(&model, allowance)?,
                Reply::Unknown => return Ok(None),
            }
        }
    }

    /// The claims get more effort than inner nodes, since they cannot be passed over.
    fn settle_claims(
        &mut self,
        limits: Limits,
        allowance: &mut Allowance,
    ) -> Result<(), Refutation> {
        let limits = Limits { conflicts: limits.conflicts.saturating_mul(ESCALATION), ..limits };
        for claim in self.miter.claims_under(&self.images) {
            if claim.edges[0] == claim.edges[1] {
                continue;
            }
            if !allowance.is_spent() {
                match compare(&self.merged, claim.edges, limits, allowance) {
                    Reply::Equal => continue,
                    Reply::Different(model) => self.learn(&model, allowance)?,
                    Reply::Unknown => {}
                }
            }
            self.merged.claims.push(claim);
        }
        Ok(())
    }
}
