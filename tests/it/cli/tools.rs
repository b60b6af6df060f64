//! What Yosys, ABC and Icarus Verilog make of the results.

use serde_json::Value;

use super::{adder, count, optimize};
use crate::support::{AQFP, Run, Sandbox, example, has_tools};

pub const PROVERS: [&str; 2] = ["yosys", "berkeley-abc"];

const ADDER_BENCH: &str = r#"
module bench;
  reg [8:0] x;
  wire [4:0] sum;
  wire zero;
  integer i, right = 0;
  adder4 adder (x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7], x[8],
                sum[0], sum[1], sum[2], sum[3], sum[4], zero);
  initial begin
    for (i = 0; i < 512; i = i + 1) begin
      x = i;
      #1 right = right + (sum === 5'd0 + x[3:0] + x[7:4] + x[8] && zero === (sum[3:0] == 0));
    end
    $display("%0d right", right);
  end
endmodule
"#;

fn yosys(sandbox: &Sandbox, script: &str) -> Run {
    sandbox.run("yosys", ["-q", "-p", script])
}

/// Proves `out.v` equivalent to `in.v`.
pub fn prove_with_yosys(sandbox: &Sandbox, module: &str) {
    let script = format!(
        "read_verilog in.v; proc; rename {module} gold; read_verilog out.v; hierarchy -check; \
         miter -equiv -flatten -make_assert gold {module} miter; sat -verify -prove-asserts miter"
    );
    yosys(sandbox, &script).exits(0);
}

/// Proves that `out.v` does for four steps from all zeros what the source does that `reading` reads.
pub fn prove_steps_with_yosys(sandbox: &Sandbox, reading: &str, module: &str) {
    let script = format!(
        "{reading}; hierarchy -top {module}; proc; flatten; async2sync; dffunmap; \
         rename {module} gold; read_verilog -overwrite out.v; proc; \
         miter -equiv -flatten -make_assert gold {module} miter; \
         sat -verify -prove-asserts -seq 4 -set-init-zero miter"
    );
    yosys(sandbox, &script).exits(0);
}

/// Whether ABC proves two files equivalent. Ports pair by name if both are Verilog, else by order.
pub fn are_equivalent(sandbox: &Sandbox, one: &str, other: &str) -> bool {
    let for_abc = |file: &str| {
        if !file.ends_with(".v") {
            return file.to_owned();
        }
        let script = format!(
            "read_verilog {file}; hierarchy -check -auto-top; flatten; techmap; opt_clean; \
             write_blif {file}.blif"
        );
        yosys(sandbox, &script).exits(0);
        format!("{file}.blif")
    };
    let by_order = if one.ends_with(".v") && other.ends_with(".v") { "" } else { "-n" };
    let command = format!("cec {by_order} {} {}", for_abc(one), for_abc(other));
    sandbox
        .run("berkeley-abc", ["-c", &command])
        .exits(0)
        .stdout
        .contains("Networks are equivalent")
}

#[test]
fn results_simulate_in_icarus() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let sandbox = adder();
    sandbox.write("bench.v", ADDER_BENCH);
    for flags in
        ["", "--levels --skip 1", "--style cells --levels --splitter-fanout 12 --input-fanout 2"]
    {
        optimize(&sandbox, &format!("in.v {flags}"));
        let compiled =
            sandbox.run("iverilog", "-Wimplicit -s bench -o bench out.v bench.v".split(' '));
        assert_eq!(compiled.exits(0).stderr, "");
        assert_eq!(sandbox.run("vvp", ["bench"]).exits(0).stdout, "512 right\n");
    }
}

#[test]
fn results_are_proven_equivalent_and_a_changed_one_is_not() {
    if !has_tools(&PROVERS) {
        return;
    }
    let sandbox = adder();
    for flags in ["--style cells --skip 3", ""] {
        optimize(&sandbox, &format!("in.v {flags}"));
        assert!(are_equivalent(&sandbox, "in.v", "out.v"));
    }
    sandbox.write("out.v", sandbox.read("out.v").replacen("& ~", "& ", 1));
    assert!(!are_equivalent(&sandbox, "in.v", "out.v"));
}

#[test]
fn the_documented_flow_from_rtl_works() {
    if !has_tools(&["sh", "yosys", "iverilog"]) {
        return;
    }
    let sandbox = Sandbox::with("examples/alu_rtl.v", example("alu_rtl.v"));
    sandbox.write("examples/detector.v", example("detector.v"));
    sandbox.aqfp("optimize examples/alu_rtl.v").fails(1, "yosys");
    let blocks = include_str!("../../../docs/rtl-flow.md").split("```sh\n").skip(1);
    let steps: Vec<_> = blocks.map(|block| block.split_once("```").unwrap().0).collect();
    let run = |step: &str| {
        let script = format!("aqfp() {{ \"$0\" \"$@\"; }}\n{step}");
        sandbox.run("sh", ["-ec", &script, AQFP])
    };
    steps.iter().for_each(|step| drop(run(step).exits(0)));
    assert!(sandbox.read("alu.json").contains("aqfp_level"));

    let proof = steps.iter().find(|step| step.contains("miter")).unwrap();
    sandbox.write("alu_aqfp.v", sandbox.read("alu_aqfp.v").replace("q = a & b", "q = a | b"));
    run(proof).fails(1, "proof did fail");
}

#[test]
fn levels_survive_into_yosys_json() {
    if !has_tools(&["yosys"]) {
        return;
    }
    let sandbox = adder();
    for style in ["assign", "cells"] {
        let report = optimize(&sandbox, &format!("in.v --phases 8 --levels --style {style}"));
        yosys(&sandbox, "read_verilog out.v; hierarchy -top adder4; write_json out.json").exits(0);
        let json: Value = sandbox.read("out.json").parse().unwrap();
        let module = &json["modules"]["adder4"];
        let objects = ["cells", "netnames"].map(|key| module[key].as_object().unwrap().values());
        let bits =
            objects.into_iter().flatten().filter_map(|it| it["attributes"]["aqfp_level"].as_str());
        let mut found: Vec<u32> = bits.map(|bits| u32::from_str_radix(bits, 2).unwrap()).collect();

        let table = sandbox.aqfp("levels out.v").exits(0).stdout;
        let rows = table.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>());
        let cells = rows.filter(|row| !matches!(row[1], "input" | "output"));
        let mut expected: Vec<u32> = cells.map(|row| row[2].parse().unwrap()).collect();
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected);
        assert_eq!(
            found.len() as u64,
            count(&report, "gates") + count(&report, "buffers_and_splitters")
        );
    }
}
