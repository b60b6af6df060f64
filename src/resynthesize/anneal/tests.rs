//! The parts that are updated step by step, each against the same worked out afresh.

use super::chain::{Chain, Climate};
use super::justify::{Answer, Solver};
use super::network::{Network, Snapshot};
use super::patterns::Stimuli;
use crate::optimize::Dice;
use crate::resynthesize::logic::{Arrival, Deadline, Frame, Logic, Rules, Signal, majority};

fn random_logic(dice: &mut Dice, inputs: usize, gates: usize) -> Logic {
    let mut logic = Logic { inputs, ..Logic::default() };
    for _ in 0..gates {
        let mut pick = || Signal::of(dice.below(logic.nodes())).negated_if(dice.one_in(2));
        let operands = [pick(), pick(), pick()];
        let gate = logic.add_gate(operands);
        logic.outputs.extend(dice.one_in(4).then_some(gate));
    }
    logic
}

/// The values of every node, on each pattern of the inputs in turn.
fn every_valuation(logic: &Logic) -> impl Iterator<Item = Vec<u64>> {
    (0..1u64 << logic.inputs).map(|pattern| {
        let mut values = vec![0];
        values.extend((0..logic.inputs).map(|input| (pattern >> input & 1).wrapping_neg()));
        for operands in &logic.gates {
            let [a, b, c] = operands.map(|operand| values[operand.node()] ^ operand.mask());
            values.push(majority(a, b, c));
        }
        values
    })
}

fn truth_table(logic: &Logic) -> Vec<Vec<u64>> {
    let outputs =
        |values: Vec<u64>| logic.outputs.iter().map(|it| values[it.node()] ^ it.mask()).collect();
    every_valuation(logic).map(outputs).collect()
}

#[test]
fn the_solver_agrees_with_trying_every_input() {
    let (mut dice, mut solver, mut impossible) = (Dice::new(1), Solver::default(), 0);
    for _ in 0..150 {
        let logic = random_logic(&mut dice, 7, 60);
        let valuations: Vec<Vec<u64>> = every_valuation(&logic).collect();
        solver.reset(u32::MAX);
        (1..logic.nodes()).for_each(|node| assert_eq!(solver.add_variable(), Signal::of(node)));
        for (node, &operands) in (logic.first_gate()..logic.nodes()).zip(&logic.gates).rev() {
            solver.add_gate(Signal::of(node), operands);
            // What is learnt from some of the gates must hold for all.
            solver.solve(&[Signal::of(node)]);
        }
        for _ in 0..10 {
            let demands =
                [(); 4].map(|()| Signal::of(30 + dice.below(38)).negated_if(dice.one_in(2)));
            let meets =
                |values: &&Vec<u64>| demands.iter().all(|it| values[it.node()] != it.mask());
            if solver.solve(&demands) == Answer::Impossible {
                assert!(!valuations.iter().any(|values| meets(&values)));
                impossible += 1;
                continue;
            }
            let fits = |values: &&Vec<u64>| {
                (1..=7).all(|it| {
                    solver.value(Signal::of(it)).is_none_or(|value| value == (values[it] != 0))
                })
            };
            assert!(valuations.iter().filter(fits).all(|values| meets(&values)));
        }
    }
    assert!((300..1200).contains(&impossible), "{impossible}");
}

#[test]
fn a_chain_keeps_its_function_and_knows_its_cost() {
    let mut saved = 0;
    for seed in 0..12 {
        let mut dice = Dice::new(seed);
        let logic = random_logic(&mut dice, 10, 80).tidied();
        let (reach, capacity, loose) =
            (dice.between(1, 3), 1 + dice.below(3) as u32, dice.one_in(2));
        let splitter_fanout = 2 + dice.below(3) as u32;
        let frame = Frame {
            inputs: vec![Arrival { level: 0, capacity, loose, path: 0 }; logic.inputs],
            outputs: vec![Deadline { height: 0, loose, path: 0 }; logic.outputs.len()],
            span: 1..=i32::MAX,
            gates: Vec::new(),
            jj_per_level: None,
            rules: Rules { phases: 4, reach, splitter_fanout, gate_jj: 6, buffer_jj: 2 },
        };
        // One word holds too few patterns to get by without the solver.
        let stimuli = Stimuli::<1>::new(logic.inputs, &mut dice);
        let start = Snapshot { logic: logic.clone(), floors: Vec::new() };
        let mut chain = Chain::new(&frame, &start, &stimuli, seed);
        let before = chain.network.jj();
        for temperature in [5.0, 2.0, 0.0] {
            let climate =
                Climate { temperature, pull: temperature, warmth: 0.0, moves_levels: true };
            (0..1500).for_each(|_| chain.step(climate));
        }
        let end = chain.network.snapshot();
        assert_eq!(truth_table(&end.logic), truth_table(&logic), "seed {seed}");
        saved += before - chain.network.jj();
        if end.logic.gates.len() == chain.network.gates() {
            assert_eq!(Network::new(&frame, &end).jj(), chain.network.jj(), "seed {seed}");
        }
    }
    assert!(saved > 0, "{saved}");
}
