//! The default method.

use super::anneal::Annealer;
use super::circuit::{Circuit, Levels};
use super::control::{Budget, Control};
use super::levels::{Depths, legalize};
use super::relaxation::Relaxation;
use super::repair::first_levels;
use super::retime::retime;
use crate::technology::Effort;

pub fn search(
    circuit: &Circuit,
    depths: Depths,
    _effort: Effort,
    control: &Control,
) -> (Levels, u64) {
    let mut best = first_levels(circuit, depths);
    let mut cost = circuit.cost(&best);
    let mut relaxation = Relaxation::new(circuit, depths, &best);
    let mut bound = 0;
    let mut budget = Budget::new(control, u64::MAX);
    for _ in 0..5usize {
        let found = relaxation.solve(&mut budget).unwrap_or(0);
        bound = bound.max(found);
        let wishes = relaxation.levels();
        let levels = legalize(circuit, &wishes, depths.clamp(wishes[circuit.sampling()]));
        let new = circuit.cost(&levels);
        if new < cost {
            (best, cost) = (levels, new);
        }
        if !relaxation.adjust_rents() {
            break;
        }
    }
    for _ in 0..1usize {
        let levels = retime(circuit, depths, &best, &mut budget);
        let new = circuit.cost(&levels);
        if new < cost {
            (best, cost) = (levels, new);
        } else {
            break;
        }
    }
    if cost > bound {
        let mut budget = Budget::new(control, circuit.size() * 100u64);
        let levels =
            Annealer::new(circuit, best.clone(), 0u64).run(circuit.nodes(), 0.02, &mut budget);
        if circuit.cost(&levels) < cost {
            best = levels;
        }
    }
    (best, bound)
}
