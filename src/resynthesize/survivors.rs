//! Which gates of rewritten logic are still those of the old, and so keep their names.
//!
//! A gate survives if it feeds the same output, reads the same operands, or simulates alike. Only
//! names hang on this, so a wrong match does no harm to the circuit.

use rustc_hash::FxHashMap;

use super::logic::{Logic, Signal, majority};
use crate::optimize::Dice;

const WORDS: usize = 64;
/// A gate that takes one of its values on fewer patterns simulates like too many others.
const LEAST_PATTERNS: u32 = 16;

/// Gives `new` with each surviving gate in its old polarity, and the old node of each of its gates.
///
/// The outputs marked in `cannot_negate` need an inverter to read a complement. Sparing one counts
/// for more than a name.
pub fn match_gates(
    old: &Logic,
    new: &Logic,
    cannot_negate: &[bool],
) -> (Logic, Vec<Option<usize>>) {
    let (old_signatures, new_signatures) = (signatures(old), signatures(new));
    let (mut by_operands, mut by_signature) = (FxHashMap::default(), FxHashMap::default());
    for (node, &operands) in (old.first_gate()..old.nodes()).zip(&old.gates).rev() {
        let (key, negated) = normalized(operands);
        by_operands.insert(key, Signal::of(node).negated_if(negated));
        if let Some((key, negated)) = old_signatures[node] {
            by_signature.insert(key, Signal::of(node).negated_if(negated));
        }
    }
    // The old signal that each new node equals.
    let mut equals: Vec<Option<Signal>> = vec![None; new.nodes()];
    let mut is_taken = vec![false; old.nodes()];
    let mut flips: Vec<Option<bool>> = vec![None; new.nodes()];
    for node in 0..new.first_gate() {
        (equals[node], is_taken[node], flips[node]) = (Some(Signal::of(node)), true, Some(false));
    }
    for ((was, is), &cannot_negate) in old.outputs.iter().zip(&new.outputs).zip(cannot_negate) {
        if cannot_negate {
            flips[is.node()].get_or_insert(is.is_negated());
        }
        if equals[is.node()].is_none() && !std::mem::replace(&mut is_taken[was.node()], true) {
            equals[is.node()] = Some(was.negated_if(is.is_negated()));
        }
    }
    let mut logic = Logic { inputs: new.inputs, ..Logic::default() };
    let mut images: Vec<Signal> = (0..new.first_gate()).map(Signal::of).collect();
    let mut survivors = Vec::new();
    for (node, operands) in (new.first_gate()..).zip(&new.gates) {
        let olds = operands.map(|it| Some(equals[it.node()]?.negated_if(it.is_negated())));
        if equals[node].is_none() {
            let key = if let [Some(a), Some(b), Some(c)] = olds {
                Some(normalized([a, b, c]))
            } else {
                None
            };
            let same =
                key.and_then(|(key, negated)| Some(by_operands.get(&key)?.negated_if(negated)));
            let alike = new_signatures[node]
                .and_then(|(key, negated)| Some(by_signature.get(&key)?.negated_if(negated)));
            equals[node] = same.into_iter().chain(alike).find(|it| !is_taken[it.node()]);
            equals[node].inspect(|it| is_taken[it.node()] = true);
        }
        let flip = flips[node].or(equals[node].map(Signal::is_negated)).unwrap_or_else(|| {
            let negated =
                operands.iter().filter(|it| !it.is_constant() && it.mapped(&images).is_negated());
            negated.count() > 1
        });
        let survivor = equals[node].filter(|it| it.is_negated() == flip).map(Signal::node);
        // A survivor's operands keep their order, so that its statement can stay as it is.
        let was = survivor.map(|node| old.gates[node - old.first_gate()].map(Signal::node));
        let mut order = [0, 1, 2];
        order.sort_by_key(|&at| {
            was?.iter().position(|&node| Some(node) == olds[at].map(Signal::node))
        });
        let gate = logic.add_gate(order.map(|at| operands[at].mapped(&images).negated_if(flip)));
        images.push(gate.negated_if(flip));
        survivors.push(survivor);
    }
    logic.outputs = new.outputs.iter().map(|output| output.mapped(&images)).collect();
    (logic, survivors)
}

/// The same for a gate and its complement, and which of the two this is.
fn normalized(mut operands: [Signal; 3]) -> ([Signal; 3], bool) {
    operands.sort_unstable();
    let negated = operands[0].is_negated();
    (operands.map(|operand| operand.negated_if(negated)), negated)
}

/// For each node, a hash of its values or of their complement, and which. None if it tells little.
fn signatures(logic: &Logic) -> Vec<Option<(u64, bool)>> {
    let mut dice = Dice::new(0);
    let mut values = vec![0u64; logic.nodes()];
    let mut sums: Vec<(u64, bool, u32)> = vec![(0, false, 0); logic.nodes()];
    for word in 0..WORDS {
        values[1..logic.first_gate()].fill_with(|| dice.word());
        for (node, operands) in (logic.first_gate()..).zip(&logic.gates) {
            let [a, b, c] = operands.map(|operand| values[operand.node()] ^ operand.mask());
            values[node] = majority(a, b, c);
            let (hash, negated, ones) = &mut sums[node];
            *negated |= word == 0 && values[node] & 1 == 1;
            let value = if *negated { !values[node] } else { values[node] };
            *hash = (hash.rotate_left(29) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            *ones += value.count_ones();
        }
    }
    let telling = LEAST_PATTERNS..=64 * WORDS as u32 - LEAST_PATTERNS;
    sums.into_iter()
        .map(|(hash, negated, ones)| telling.contains(&ones).then_some((hash, negated)))
        .collect()
}
