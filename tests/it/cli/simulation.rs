//! Results run tick by tick in Icarus Verilog, which knows none of our rules.

use proptest::sample::select;

use super::circuit::circuits;
use super::judge::Rules;
use super::properties::{any_rules, flags};
use super::{adder, optimize};
use crate::support::{Run, Sandbox, has_tools, samples, shared};

fn simulate(sandbox: &Sandbox, options: &str) -> Run {
    let compiled = sandbox.run("iverilog", ["-o", "sim", "out.v", "bench.v"]).exits(0);
    assert_eq!(compiled.stderr.lines().next(), None);
    sandbox.run("vvp", ["sim", "+vectors=40"].into_iter().chain(options.split_whitespace()))
}

#[track_caller]
pub fn passes(sandbox: &Sandbox) {
    if has_tools(&["iverilog"]) {
        let run = simulate(sandbox, "").exits(0);
        assert!(run.stdout.contains("PASS: 40 vectors"), "{run:?}");
    }
}

fn clock(sandbox: &Sandbox, arguments: &str) -> String {
    println!("{arguments}");
    optimize(sandbox, &format!("{arguments} --testbench bench.v"));
    sandbox.read("out.v")
}

/// `text` without the buffer of `line`.
fn bypassed(text: &str, line: &str) -> String {
    let words: Vec<&str> = line.split_whitespace().collect();
    text.replace(line, &format!("assign {} = {};", words[8], words[4]))
}

fn lines_of<'a>(text: &'a str, kind: &str) -> Vec<&'a str> {
    text.lines().filter(|line| line.starts_with("  ") && line.contains(kind)).collect()
}

#[test]
fn every_buffer_is_needed() {
    if !has_tools(&["iverilog"]) {
        return;
    }
    for flags in ["--skip 0", "--skip 1", "--skip 1 --balance-inputs false --balance-outputs false"]
    {
        let sandbox = adder();
        let text = clock(&sandbox, &format!("in.v {flags}"));
        passes(&sandbox);
        let buffers = lines_of(&text, "buf_AQFP");
        assert!(!buffers.is_empty());
        for line in buffers.into_iter().step_by(3) {
            sandbox.write("out.v", bypassed(&text, line));
            assert!(simulate(&sandbox, "").exits(1).stdout.contains("FAIL"), "{line}");
        }
    }
}

#[test]
fn the_run_and_the_check_agree_on_every_other_clock_for_a_cell() {
    if !has_tools(&["iverilog"]) {
        return;
    }
    let sandbox = adder();
    let text = clock(&sandbox, "in.v --phases 5 --skip 2");
    let mut verdicts = [0, 0];
    for line in lines_of(&text, "_AQFP ").into_iter().filter(|it| !it.contains("PI_")).step_by(5) {
        let own = line.split_whitespace().nth(2).unwrap();
        for other in (1..=5).map(|number| format!("clk_{number}")).filter(|it| it != own) {
            sandbox.write("out.v", text.replace(line, &line.replace(own, &other)));
            let is_legal = sandbox.aqfp("check out.v").code == Some(0);
            assert_eq!(simulate(&sandbox, "").code == Some(0), is_legal, "{line} on {other}");
            verdicts[usize::from(is_legal)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&cases| cases > 0), "{verdicts:?}");
}

#[test]
fn a_constant_output_may_be_on_any_clock_but_not_of_another_value() {
    if !has_tools(&["iverilog"]) {
        return;
    }
    let source = "module top(input a, b, output y, one); assign y = a & b, one = 1; endmodule";
    let sandbox = Sandbox::with("in.v", source);
    let text = clock(&sandbox, "in.v");
    let line = lines_of(&text, "PO_AQFP one")[0];
    let own = line.split_whitespace().nth(2).unwrap();
    for other in (1..=4).map(|number| format!("clk_{number}")) {
        let moved = line.replace(own, &other);
        sandbox.write("out.v", text.replace(line, &moved));
        sandbox.aqfp("check out.v").exits(0);
        passes(&sandbox);
        sandbox.write("out.v", text.replace(line, &moved.replace("1'b1", "1'b0")));
        assert!(simulate(&sandbox, "").exits(1).stdout.contains("FAIL"), "{moved}");
    }
}

#[test]
fn other_logic_fails_the_run_and_waves_can_be_dumped() {
    if !has_tools(&["iverilog"]) {
        return;
    }
    let sandbox = adder();
    let text = clock(&sandbox, "in.v --no-cell-definitions");
    simulate(&sandbox, "+vcd=waves.vcd +seed=7").exits(0);
    assert!(sandbox.read("waves.vcd").contains(" clk_4 $end"));
    sandbox.write("out.v", text.replacen("  or_AQFP", "  and_AQFP", 1));
    assert!(simulate(&sandbox, "").exits(1).stdout.contains("is 0, and should be 1"));
}

#[test]
fn random_circuits_under_random_rules() {
    let extra = select(&["", "", "--levels", "--max-depth min"]);
    for (circuit, rules, extra) in samples((circuits(), any_rules(), extra)).take(50) {
        let sandbox = Sandbox::with("in.v", circuit.text);
        let rules = Rules { skip: rules.skip.min(rules.phases - 1), ..rules };
        clock(&sandbox, &format!("in.v {} {extra}", flags(rules)));
        passes(&sandbox);
    }
}

const SHIFTER: &str = "module m(input clk, a, output y); reg [63:0] q;
    always @(posedge clk) q <= {q[62:0], a}; assign y = q[63]; endmodule";

#[test]
fn a_fault_far_from_any_output_fails_the_run() {
    if !has_tools(&["iverilog"]) {
        return;
    }
    let sandbox = Sandbox::with("in.v", SHIFTER);
    let text = clock(&sandbox, "in.v --step-cycles 2");
    passes(&sandbox);
    sandbox.write("out.v", bypassed(&text, lines_of(&text, "buf_AQFP")[0]));
    assert!(simulate(&sandbox, "").exits(1).stdout.contains("q_0_r is x"));
}

#[test]
fn an_input_may_come_later_than_every_output() {
    let sandbox = Sandbox::with("in.v", SHIFTER);
    clock(&sandbox, "in.v --balance-inputs false");
    passes(&sandbox);
}

#[test]
fn small_iscas_circuits_at_every_skip() {
    let Some(shared) = shared() else { return };
    for name in ["c17", "adder8", "counter16", "c432", "c499", "c880"] {
        let sandbox = Sandbox::new();
        sandbox.copy(shared.join(format!("corpus/iscas/{name}.v")), "in.v");
        for skip in 0..=4 {
            clock(&sandbox, &format!("in.v --skip {skip}"));
            passes(&sandbox);
        }
    }
}

#[test]
fn each_copy_of_a_machine_runs_and_needs_the_buffers_of_its_loops() {
    let Some(shared) = shared().filter(|_| has_tools(&["iverilog"])) else { return };
    for (name, flags) in [
        ("s27", "--skip 0"),
        ("s27", "--skip 1 --step-cycles 5 --balance-inputs false --balance-outputs false"),
        ("s298", "--skip 0"),
        ("s298", "--skip 3"),
        ("s1196", "--skip 1"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.copy(shared.join(format!("corpus/iscas89/{name}.bench")), "in.bench");
        let text = clock(&sandbox, &format!("in.bench {flags}"));
        passes(&sandbox);
        // The clocks alone give the step.
        let report = sandbox.aqfp("check --json out.v").json();
        assert_eq!(sandbox.aqfp("check --json out.v --step-cycles min").exits(0).json(), report);
        let feeds_register = |line: &&str| {
            let output = format!(" , {} , ", line.split_whitespace().nth(8).unwrap());
            lines_of(&text, "reg_AQFP").iter().any(|register| register.contains(&output))
        };
        let buffer = lines_of(&text, "buf_AQFP").into_iter().find(feeds_register);
        assert!(buffer.is_some() || !flags.ends_with("skip 0"));
        if let Some(line) = buffer {
            sandbox.write("out.v", bypassed(&text, line));
            simulate(&sandbox, "").exits(1);
        }
    }
}
