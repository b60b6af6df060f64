//! Lists the best single rewrite of each gate, at fixed levels, and carries out none.

use super::chain::Chain;
use super::network::{Network, Rewrite, Snapshot};
use super::patterns::Stimuli;
use crate::optimize::{Control, Dice};
use crate::resynthesize::logic::{Frame, Logic};

const WORDS: usize = 16;
const MOST_LIFT: i32 = 4;
/// A rewrite is given up once it costs this much more than it saves.
const MARGIN_JJ: i64 = 16;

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
            let least = best.as_ref().map_or(0, |best| best.saving);
            let find = weigh(&mut chain.network, gate, rewrite, most_gates, logic.nodes());
            let Some(find) = find.filter(|find| find.saving > least) else { continue };
            if chain.is_valid(gate, &rewrite) {
                best = Some(find);
            } else {
                // A counterexample has changed the patterns.
                chain.aim(gate);
            }
        }
        finds.extend(best);
    }
    finds
}

/// A rewrite at the best of a few levels, unless it takes too many gates or adds to their number.
fn weigh(
    network: &mut Network,
    gate: usize,
    rewrite: Rewrite,
    most_gates: usize,
    nodes: usize,
) -> Option<Find> {
    let (before, height) = (network.jj(), network.heights[gate]);
    let is_alias = matches!(rewrite, Rewrite::Alias(_));
    let rewired = if is_alias { network.readers[gate].len() } else { 1 };
    let mut best: Option<Find> = None;
    // A gate that skips the gates below it may do best in their place.
    for lift in 0..=MOST_LIFT {
        network.rewire(gate, &rewrite);
        let removed: Vec<usize> = network.removed.iter().map(|&node| node as usize).collect();
        let fits = rewired + removed.len() <= most_gates && network.added.len() <= removed.len();
        network.set_floor(gate, height + lift);
        let least = best.as_ref().map_or(0, |best| best.saving);
        let is_last = is_alias || !fits || removed.is_empty();
        if fits && network.settle(before + MARGIN_JJ, None) && before - network.jj() > least {
            let moved = network.touched.iter().map(|&(node, _)| node as usize);
            let moved = moved.filter(|&node| node < nodes && network.is_gate(node));
            let heights = moved.map(|node| (node, network.heights[node])).collect();
            best = Some(Find { gate, rewrite, saving: before - network.jj(), removed, heights });
        }
        network.undo();
        if is_last {
            break;
        }
    }
    best
}
