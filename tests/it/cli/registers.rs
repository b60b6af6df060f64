//! Circuits with state.

use std::fs;

use expect_test::expect;
use serde_json::Value;

use super::corpus::{JUDGED, sandbox_with, verify};
use super::tools::PROVERS;
use super::{count, optimize};
use crate::support::{Sandbox, has_tools, shared};

/// Two bits that count, one of which is an output. The loop of `high` takes 2 cycles of 3 phases.
const COUNTER: &str = "INPUT(up)\nOUTPUT(high)\nOUTPUT(zero)
low = DFF(next_low)\nhigh = DFF(next_high)
next_low = XOR(low, up)\ncarry = AND(low, up)\nnext_high = XOR(high, carry)
zero = NOR(low, high)\n";

/// Its one loop has four connections.
const RING: &str = "module top(input clk, a, output y); wire q, s, w, g, b;
  register r (.clk(clk), .d(b), .q(q)); buffer split (q, s); buffer wait_a (a, w);
  assign g = w & ~s; buffer last (g, b); assign y = s; endmodule";

fn first_message(report: &Value) -> String {
    let first = &report["diagnostics"][0];
    format!("{}: {}", first["code"].as_str().unwrap(), first["message"].as_str().unwrap())
}

/// Whether ABC proves `out.v` the same machine as a BENCH source, from a state of all zeros.
fn is_same_machine(sandbox: &Sandbox, source: &str) -> bool {
    let script = "read_verilog out.v; hierarchy -check -auto-top; proc; flatten; techmap; \
                  setundef -zero -init; opt_clean; write_blif out.blif";
    sandbox.run("yosys", ["-q", "-p", script]).exits(0);
    sandbox.write("gold.bench", format!("INPUT(clk)\n{}", sandbox.read(source)));
    let command = "read gold.bench; init -z; write_blif gold.blif; dsec gold.blif out.blif";
    sandbox.run("berkeley-abc", ["-c", command]).exits(0).stdout.contains("Networks are equivalent")
}

#[test]
fn a_result_states_its_step_and_reads_back_as_it_is() {
    let sandbox = Sandbox::with("in.bench", COUNTER);
    for (flags, cycles) in
        [("--phases 3", 2), ("--phases 8 --levels", 1), ("--step-cycles 5 --style cells", 5)]
    {
        let report = optimize(&sandbox, &format!("in.bench {flags}"));
        assert_eq!((count(&report, "registers"), count(&report, "step_cycles")), (2, cycles));
        let small_cells = count(&report, "buffers_and_splitters") + 2;
        assert_eq!(count(&report, "jj"), 6 * count(&report, "gates") + 2 * small_cells);
        let text = sandbox.read("out.v");
        assert!(text.contains(&format!("step_cycles={cycles}\n")), "{text}");
        assert!(text.contains("register low_r (.clk(clk), ") && text.contains("top(clk, up,"));

        sandbox.write("again.v", text);
        assert_eq!(count(&optimize(&sandbox, "again.v"), "step_cycles"), cycles);
        assert!(sandbox.read("out.v").contains("register high_r "));
    }
}

#[test]
fn a_circuit_without_registers_has_no_step() {
    let report = optimize(&super::adder(), "in.v --step-cycles 3");
    assert!(report["registers"] == 0 && report.get("step_cycles").is_none(), "{report}");
}

#[test]
fn a_step_that_is_too_short_names_the_least_and_its_loop() {
    let sandbox = Sandbox::with("in.bench", COUNTER);
    let run = sandbox.aqfp("optimize in.bench --phases 3 --step-cycles 1").exits(2);
    expect!["error[step-too-small]: `step_cycles` is too small for `top`: the least that works is 2, which the loop `low -> next_low_1 -> next_low -> low` needs with its splitters"].assert_eq(run.stderr.lines().next().unwrap());
    sandbox.aqfp("optimize in.bench --method paper").fails(2, "--registers ports");
}

#[test]
fn a_loop_must_span_exactly_its_steps() {
    let short = RING.replace("buffer last (g, b)", "assign b = g");
    let verdicts = [
        (RING, ""),
        (&short, "--skip 1 --phases 4"),
        (&short, ""),
        (RING, "--phases 3 --step-cycles 1"),
        (RING, "--step-cycles 2"),
        (RING, "--skip 1 --phases 4 --step-cycles 2"),
    ];
    let verdicts = verdicts.map(|(text, flags)| {
        let report = Sandbox::with("in.v", text).aqfp(&format!("check --json in.v {flags}")).json();
        if report["legal"] == true {
            format!("step {}", report["step_cycles"])
        } else {
            first_message(&report)
        }
    });
    expect![[r#"
        step 1
        step 1
        unbalanced-paths: paths disagree at `q`: `a -> w -> g -> q` spans at most 3 levels, and its register reads 4 above its own level
        loop-length: the loop `q -> s -> g -> b -> q` spans at least 4 levels, but must span exactly 3 with `step_cycles` 1
        unbalanced-paths: paths disagree at `q`: `a -> w -> g -> b -> q` spans at most 4 levels, and its register reads 8 above its own level
        step 2"#]].assert_eq(&verdicts.join("\n"));
}

#[test]
fn ports_take_the_place_of_registers() {
    let sandbox = Sandbox::with("in.bench", COUNTER);
    for method in ["default", "paper"] {
        let report = optimize(&sandbox, &format!("in.bench --registers ports --method {method}"));
        assert!(report["registers"] == 0 && report.get("step_cycles").is_none(), "{report}");
        let text = sandbox.read("out.v");
        assert!(
            text.contains("top(up, high, zero, low, high_state, low_next, high_next);"),
            "{text}"
        );
    }
    if has_tools(&PROVERS) {
        let cut = "module top(input up, output high, zero, input low, high_state, output low_next, high_next);
            assign high = high_state, zero = ~(low | high_state);
            assign low_next = low ^ up, high_next = high_state ^ (low & up); endmodule";
        sandbox.write("cut.v", cut);
        assert!(super::tools::are_equivalent(&sandbox, "cut.v", "out.v"));
    }
}

#[test]
fn levels_list_the_registers_and_give_the_clock_none() {
    let table = Sandbox::with("in.v", RING).aqfp("levels in.v").exits(0).stdout;
    assert!(
        table.contains("\nclk,input,,,,,false\n") && table.contains("\nq,register,0,0,0,r,"),
        "{table}"
    );
}

#[test]
fn a_sweep_finds_the_step_of_each_clock_unless_a_flag_states_it() {
    let sandbox = Sandbox::with("in.bench", format!("# aqfp: step_cycles=7\n{COUNTER}"));
    let steps = |flags: &str| {
        let report =
            sandbox.aqfp(&format!("sweep --json --effort quick in.bench {flags}")).exits(0).json();
        report["rows"]
            .as_array()
            .unwrap()
            .iter()
            .map(|row| count(row, "step_cycles"))
            .collect::<Vec<_>>()
    };
    assert_eq!(steps("--splitter-fanout 2"), [2, 1, 1, 1, 1]);
    assert_eq!(steps("--step-cycles 3"), [3; 5]);
    assert!(sandbox.aqfp("sweep --effort quick in.bench").exits(0).stdout.contains("step cycles"));
}

#[test]
fn abc_proves_a_result_and_not_a_changed_one() {
    if !has_tools(&PROVERS) {
        return;
    }
    let sandbox = Sandbox::with("in.bench", COUNTER);
    for flags in ["--style cells --skip 1", ""] {
        optimize(&sandbox, &format!("in.bench {flags}"));
        assert!(is_same_machine(&sandbox, "in.bench"));
    }
    sandbox.write("out.v", sandbox.read("out.v").replacen(".d(", ".d(~", 1));
    assert!(!is_same_machine(&sandbox, "in.bench"));
}

#[test]
fn iscas89_passes_the_independent_judge_and_abc() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS) && has_tools(&["python3"])) else {
        return;
    };
    let entries = fs::read_dir(shared.join("corpus/iscas89")).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    // The benchmark checks the large ones.
    files.retain(|it| it.extension().unwrap() == "bench" && it.metadata().unwrap().len() < 12_000);
    files.sort();
    assert!(files.len() >= 8);
    for (at, file) in files.iter().enumerate() {
        let rules = format!("--skip {} --splitter-fanout {}", at % 4, [4, 3, 2][at % 3]);
        let (sandbox, _) = sandbox_with(&shared, file.to_str().unwrap());
        let report = optimize(
            &sandbox,
            &format!("in.bench {rules} --style {}", ["assign", "cells"][at % 2]),
        );
        let step = count(&report, "step_cycles") * count(&report, "phases");
        let verdict = verify(
            &shared,
            &sandbox,
            &format!("out.v {rules} --step-levels {step} --same-as in.bench"),
        );
        assert_eq!(
            JUDGED.map(|key| &verdict[key]),
            JUDGED.map(|key| &report[key]),
            "{file:?} {verdict}"
        );
        assert!(is_same_machine(&sandbox, "in.bench"), "{file:?}");
    }
}

#[test]
fn bench_blif_and_aiger_give_the_same_machine() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS)) else { return };
    let (sandbox, _) = sandbox_with(&shared, "corpus/iscas89/s298.bench");
    sandbox.copy(shared.join("corpus/iscas89/s298.blif"), "in.blif");
    let convert = "read in.blif; strash; write_aiger -s in.aig; write_bench abc.bench";
    sandbox.run("berkeley-abc", ["-c", convert]).exits(0);
    for file in ["in.blif", "in.aig", "abc.bench"] {
        assert_eq!(count(&optimize(&sandbox, file), "registers"), 14);
        assert!(is_same_machine(&sandbox, "in.bench"), "{file}");
    }
}

const HOLDER: &str = "module m(input clk, a, output y); reg q; always @(posedge clk) q <= q & a; assign y = q; endmodule";

#[test]
fn a_result_can_be_replaced_in_place() {
    let sandbox = Sandbox::with("in.v", HOLDER);
    optimize(&sandbox, "in.v");
    let first = sandbox.read("out.v");
    optimize(&sandbox, "out.v");
    assert_eq!(sandbox.read("out.v"), first);
}

#[test]
fn a_generated_wire_yields_its_name_to_the_port_of_a_cut_register() {
    let sandbox = Sandbox::with("in.v", HOLDER);
    optimize(&sandbox, "in.v --registers ports");
    assert!(sandbox.read("out.v").contains("output q_next;"));
}
