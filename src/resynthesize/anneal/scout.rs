//! Lists the best single rewrite of each gate, at fixed levels, and carries out none.

use super::chain::Chain;
use super::network::{Rewrite, Snapshot};
use super::patterns::Stimuli;
use crate::optimize::{Control, Dice};
use crate::resynthesize::logic::{Frame, Logic};

const WORDS: usize = 16;

/// A rewrite that would lower the cost. Its nodes are those of the logic that was scouted.
pub struct Find {
    pub gate: usize,
    pub rewrite: Rewrite,
    pub saving: i64,
    /// The gates that go with it.
    pub removed: Vec<usize>,
    /// The old gates that it moves, or might, with their new heights.
    pub heights: Vec<(usize, i32)>,
}

/// A rewrite may change or remove up to `most_gates` gates.
pub fn scout(
    logic: &Logic,
    frame: &Frame,
    attempts: usize,
    most_gates: usize,
    control: &Control,
) -> Vec<Find> {
    let stimuli = Stimuli::<WORDS>::new(logic.inputs, &mut Dice::new(0));
    let mut chain = Chain::new(
        frame,
        &Snapshot { logic: logic.clone(), floors: frame.gates.clone() },
        &stimuli,
        0,
    );
    let mut finds = Vec::new();
    for gate in logic.first_gate()..logic.nodes() {
        if control.stopped() {
            break;
        }
        if !chain.network.is_gate(gate) {
            continue;
        }
        let mut best: Option<Find> = None;
        chain.aim(gate);
        for attempt in 0..attempts {
            let Some(rewrite) = chain.propose(attempt) else { continue };
            let least = best.as_ref().map_or(0, |best| best.saving) + 1;
            let Some(price) = chain.price(gate, &rewrite, 0.0, -least as f64) else { continue };
            let network = &mut chain.network;
            let rewired =
                if let Rewrite::Alias(_) = rewrite { network.readers[gate].len() } else { 1 };
            network.rewire(gate, &rewrite);
            network.settle(i64::MAX, None);
            let removed: Vec<usize> = network.removed.iter().map(|&node| node as usize).collect();
            let moved = network.touched.iter().map(|&(node, _)| node as usize);
            let moved = moved.filter(|&node| network.is_gate(node) && node < logic.nodes());
            let heights = moved.map(|node| (node, network.heights[node])).collect();
            network.undo();
            if rewired + removed.len() > most_gates {
                continue;
            }
            if chain.is_valid(gate, &rewrite) {
                best = Some(Find { gate, rewrite, saving: -price as i64, removed, heights });
            } else {
                // A counterexample has changed the patterns.
                chain.aim(gate);
            }
        }
        finds.extend(best);
    }
    finds
}
