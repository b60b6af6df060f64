//! Whatever the circuit and the settings, the result is legal, the same logic, and as reported.

use proptest::prelude::*;
use proptest::sample::select;

use super::circuit::{Circuit, circuits};
use super::judge::{Rules, Written};
use super::{count, optimize};
use crate::support::{Sandbox, samples};

fn plain_rules() -> impl Strategy<Value = Rules> {
    (0..=4i64, 2..=4usize).prop_map(|(skip, splitter_fanout)| Rules {
        phases: 4 * (skip + 1),
        skip,
        splitter_fanout,
        input_fanout: 1,
        balance_inputs: true,
        balance_outputs: true,
    })
}

pub fn any_rules() -> impl Strategy<Value = Rules> {
    (3..=8i64, 0..=4i64, 2..=11usize, 1..=3usize, any::<[bool; 2]>()).prop_map(
        |(phases, skip, splitter_fanout, input_fanout, [balance_inputs, balance_outputs])| Rules {
            phases,
            skip,
            splitter_fanout,
            input_fanout,
            balance_inputs,
            balance_outputs,
        },
    )
}

pub fn flags(rules: Rules) -> String {
    let Rules { phases, skip, splitter_fanout, input_fanout, balance_inputs, balance_outputs } =
        rules;
    format!(
        "--phases {phases} --skip {skip} --splitter-fanout {splitter_fanout} \
         --input-fanout {input_fanout} --balance-inputs {balance_inputs} \
         --balance-outputs {balance_outputs}"
    )
}

fn check_cases(cases: usize, rules: impl Strategy<Value = Rules>, method: &str) {
    let style = select(&["", "--style assign", "--style cells"]);
    let extra = select(&["", "", "--levels", "--max-depth min"]);
    for (circuit, rules, style, extra) in samples((circuits(), rules, style, extra)).take(cases) {
        check_case(&circuit, rules, method, style, extra);
    }
}

fn check_case(circuit: &Circuit, rules: Rules, method: &str, style: &str, extra: &str) {
    let arguments = format!("in.v {} --method {method} {style} {extra}", flags(rules));
    println!("{arguments}\n{}", circuit.text);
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
    check_cases(45, plain_rules(), "default");
}

#[test]
fn default_method_under_any_rules() {
    check_cases(60, any_rules(), "default");
}

#[test]
fn paper_method() {
    check_cases(15, plain_rules(), "paper");
    check_cases(15, any_rules(), "paper");
}

#[test]
fn chain_reduction_of_the_paper() {
    check_cases(15, plain_rules(), "chain-reduction");
    check_cases(15, any_rules(), "chain-reduction");
}

#[test]
fn the_judge_and_check_agree_on_rules_that_a_netlist_was_not_built_for() {
    let mut verdicts = [0, 0];
    for (circuit, rules) in samples((circuits(), plain_rules())).take(30) {
        let sandbox = Sandbox::with("in.v", &circuit.text);
        optimize(&sandbox, "in.v --skip 2 --splitter-fanout 3");
        let written = Written::parse(&sandbox.read("out.v"));
        let Rules { skip, splitter_fanout, .. } = rules;
        let found = sandbox
            .aqfp(&format!("check --json out.v --skip {skip} --splitter-fanout {splitter_fanout}"))
            .json();
        let least_depth = (0..40).find(|&depth| written.is_legal(&rules, depth));
        assert_eq!(found["depth"].as_i64(), least_depth, "{rules:?} {}", circuit.text);
        verdicts[usize::from(least_depth.is_some())] += 1;
    }
    assert!(verdicts.iter().all(|&cases| cases >= 5), "{verdicts:?}");
}
