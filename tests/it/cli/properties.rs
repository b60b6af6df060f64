//! Whatever the circuit and the settings, the result is legal, the same logic, and as reported.

use super::circuit::{Circuit, Random};
use super::judge::{Rules, Written};
use super::{count, optimize};
use crate::support::Sandbox;

/// Every 15 seeds cover skips 0 to 4 with fanouts 2 to 4.
fn plain_rules(seed: u64) -> Rules {
    let skip = (seed % 5) as i64;
    Rules {
        phases: 4 * (skip + 1),
        skip,
        splitter_fanout: 2 + (seed % 3) as usize,
        input_fanout: 1,
        balance_inputs: true,
        balance_outputs: true,
    }
}

fn any_rules(seed: u64) -> Rules {
    let mut random = Random::new(!seed);
    Rules {
        phases: 3 + random.below(6) as i64,
        splitter_fanout: 2 + random.below(10),
        input_fanout: 1 + random.below(3),
        balance_inputs: random.one_in(2),
        balance_outputs: random.one_in(2),
        ..plain_rules(seed)
    }
}

fn check_case(seed: u64, rules: Rules, method: &str) {
    let mut random = Random::new(seed);
    let circuit = Circuit::random(&mut random);
    let style = ["", "--style assign", "--style cells"][random.below(3)];
    let extra = ["", "", "--levels", "--max-depth min"][random.below(4)];
    let Rules { phases, skip, splitter_fanout, input_fanout, balance_inputs, balance_outputs } =
        rules;
    let arguments = format!(
        "in.v --phases {phases} --skip {skip} --splitter-fanout {splitter_fanout} \
         --input-fanout {input_fanout} --balance-inputs {balance_inputs} \
         --balance-outputs {balance_outputs} --method {method} {style} {extra}"
    );
    println!("seed {seed}: {arguments}");
    let sandbox = Sandbox::with("in.v", &circuit.text);
    let report = optimize(&sandbox, &arguments);
    let text = sandbox.read("out.v");
    let written = Written::parse(&text);
    assert!(written.is_legal(&rules, count(&report, "depth") as i64), "{text}");
    assert_eq!(written.truth_tables(), circuit.outputs, "{text}");
    assert_eq!(written.counts(), (circuit.gates, count(&report, "buffers_and_splitters")));
    assert_eq!(count(&report, "gates"), circuit.gates);
    assert_eq!(report["optimal"], report["lower_bound"] == report["buffers_and_splitters"]);
    let design = text.split_once("module top(").unwrap().1;
    assert!(style != "--style cells" || !design.contains('~'), "{text}");
}

#[test]
fn default_method() {
    (0..45).for_each(|seed| check_case(seed, plain_rules(seed), "default"));
}

#[test]
fn default_method_under_any_rules() {
    (100..160).for_each(|seed| check_case(seed, any_rules(seed), "default"));
}

#[test]
fn paper_method() {
    (200..215).for_each(|seed| check_case(seed, plain_rules(seed), "paper"));
    (215..230).for_each(|seed| check_case(seed, any_rules(seed), "paper"));
}

#[test]
fn chain_reduction_of_the_paper() {
    (300..315).for_each(|seed| check_case(seed, plain_rules(seed), "chain-reduction"));
    (315..330).for_each(|seed| check_case(seed, any_rules(seed), "chain-reduction"));
}

#[test]
fn the_judge_and_check_agree_on_rules_that_a_netlist_was_not_built_for() {
    let mut verdicts = [0, 0];
    for seed in 400..430 {
        let sandbox = Sandbox::with("in.v", Circuit::random(&mut Random::new(seed)).text);
        optimize(&sandbox, "in.v --skip 2 --splitter-fanout 3");
        let written = Written::parse(&sandbox.read("out.v"));
        let rules = Rules { splitter_fanout: 2 + (seed % 4) as usize, ..plain_rules(seed) };
        let Rules { skip, splitter_fanout, .. } = rules;
        let found = sandbox
            .aqfp(&format!("check --json out.v --skip {skip} --splitter-fanout {splitter_fanout}"))
            .json();
        let least_depth = (0..40).find(|&depth| written.is_legal(&rules, depth));
        assert_eq!(found["depth"].as_i64(), least_depth, "seed {seed}");
        verdicts[usize::from(least_depth.is_some())] += 1;
    }
    assert!(verdicts.iter().all(|&cases| cases >= 5), "{verdicts:?}");
}
