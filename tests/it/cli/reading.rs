//! Other tools agree on what awkward input computes.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::optimize;
use super::tools::{PROVERS, are_equivalent, prove_with_yosys};
use crate::support::{Sandbox, has_tools, samples};

const LEAVES: [&str; 18] = [
    "a",
    "b",
    "c",
    "up",
    "down",
    "s",
    "t",
    "up[2]",
    "up[1:2]",
    "down[3:2]",
    "down[P -: 2]",
    "up[P - 2 +: 3]",
    "s[1:0]",
    "K",
    "K[2:1]",
    "1'b1",
    "3'sb101",
    "2",
];
const UNARY: [&str; 10] = ["~", "!", "&", "|", "^", "~&", "~|", "~^", "$signed", "$unsigned"];
const BINARY: [&str; 11] = ["&", "|", "^", "&", "|", "^", "~^", "&&", "||", "==", "!="];
const SHIFTS: [&str; 4] = ["<< 1", ">> 1", ">>> 2", ">> P"];

/// Operands often lack parentheses, so that precedence counts too.
fn expressions() -> impl Strategy<Value = String> {
    let leaves = select(&LEAVES).prop_map(String::from).boxed();
    (0..3).fold(leaves, |inner, _| {
        let operand = prop_oneof![2 => inner, 1 => select(&LEAVES).prop_map(String::from)];
        let operands = prop::array::uniform3(operand);
        let operators = (select(&UNARY), select(&BINARY), select(&BINARY), select(&SHIFTS));
        let combine =
            |(form, [x, y, z], (unary, first, second, shift)): (u8, [String; 3], _)| match form {
                0 | 1 => format!("{unary}({x})"),
                2 | 3 => format!("{x} {first} ({y})"),
                4 => format!("({y}) {first} {z} {second} ({x})"),
                5 => format!("({z} ? {x} : {y})"),
                6 => format!("{{{x}, {{2{{{z}}}}}}}"),
                7 => format!("({x} {shift})"),
                _ => format!("({x}) & ({y}) | {z} & (({x}) ^ ({y}))"),
            };
        (0..9u8, operands, operators).prop_map(combine).boxed()
    })
}

fn prove(sandbox: &Sandbox) {
    optimize(sandbox, "in.v --phases 64");
    prove_with_yosys(sandbox, "m");
}

#[test]
fn random_expressions_follow_the_rules_of_width_and_sign() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for outputs in samples(vec((0..6, expressions()), 25)).take(4) {
        let (mut ports, mut body) = (String::new(), String::new());
        for (output, (left, value)) in outputs.iter().enumerate() {
            write!(ports, ", output [{left}:0] y{output}").unwrap();
            writeln!(body, "assign y{output} = {value};").unwrap();
        }
        let text = format!(
            "module m #(parameter P = 2, parameter [3:0] K = -3) (input a, b, c, input [0:3] up,
               input [4:1] down, input signed [2:0] s, input signed t{ports});\n{body}endmodule"
        );
        prove(&Sandbox::with("in.v", text));
    }
}

const HIERARCHY: &str = "
`define MASK(v, by) ((v) & {W{by}})
module m(a, s, y, z, w, k);
  input [5:0] a; input [1:0] s;
  output [2:0] y; output [3:0] z; output [1:0] w; output [7:0] k;
  localparam signed [3:0] N = -2;
  localparam [7:0] WIDE = N, CUT = 9'h1a5 >> 1;
  choose #(3) low (.q(y), .by(s[0]), .one(a[2:0]), .other(~a[5:3]));
  choose each [3:0] (z, s[1], a[3:0], {s, a[5:4]});
  nand (w[0], a[1], s[0], a[5]), (w[1], a[0], 1'b1);
  assign k = (WIDE ^ CUT) & {2{a[4 -: 2], N[1:0]}} | (2 ** 3 - 7 % 4 > 4 ? 8'o21 : 8'd0);
endmodule
module choose #(parameter W = 1) (output [W-1:0] q, input by, input [W-1:0] one, other);
  wire [W-1:0] left = `MASK(one, by), right;
  mask #(.W(W)) inner (other, !by, right);
  assign q = left | right;
endmodule
module mask(v, by, q);
  parameter W = 7;
  input [W-1:0] v; input by; output [W-1:0] q;
  assign q = `MASK(v, by);
endmodule
";

#[test]
fn parameters_arrays_and_macros_flatten_to_the_same_function() {
    if has_tools(&["yosys"]) {
        prove(&Sandbox::with("in.v", HIERARCHY));
    }
}

#[test]
fn what_yosys_and_abc_write_is_read() {
    if !has_tools(&PROVERS) {
        return;
    }
    let sandbox = Sandbox::with("in.v", HIERARCHY);
    let script = "read_verilog in.v; synth -top m -noabc; write_verilog nested.v; write_blif nested.blif; \
                  flatten; abc -lut 4; opt_clean -purge; write_blif luts.blif; \
                  synth; aigmap; write_aiger -symbols gold.aig; write_aiger -ascii -symbols ascii.aag";
    sandbox.run("yosys", ["-q", "-p", script]).exits(0);
    let script = "read gold.aig; write_verilog abc.v; write_bench -l gates.bench; if -K 5; write_bench luts.bench";
    sandbox.run("berkeley-abc", ["-c", script]).exits(0);
    let files = "nested.v nested.blif luts.blif gold.aig ascii.aag abc.v gates.bench luts.bench";
    for file in files.split(' ') {
        optimize(&sandbox, &format!("{file} --phases 64"));
        assert!(are_equivalent(&sandbox, "out.v", "abc.v"), "{file}");
    }
}

#[test]
fn the_command_in_a_refusal_gives_a_netlist() {
    if !has_tools(&["yosys", "yosys-abc"]) {
        return;
    }
    let counter = "module m(input c, r, output reg [2:0] q); always @(posedge c) q = r ? 0 : q + 1; endmodule";
    let product = "module m(input [2:0] a, b, output [3:0] y); assign y = a * b; endmodule";
    let made = Sandbox::with("in.v", product);
    made.run("yosys", ["-q", "-p", "read_verilog in.v; write_json in.json"]).exits(0);
    for (file, text) in [
        ("IN.v", product),
        ("IN.v", counter),
        ("IN.json", &made.read("in.json")),
        ("IN.eqn", "# By hand\nINORDER = a b c;\nOUTORDER = y;\ny = a * !b + !a * c;\n"),
    ] {
        let sandbox = Sandbox::with(file, text);
        let report = sandbox.aqfp(&format!("check --json {file}")).exits(1).json();
        let message = report["diagnostics"][0]["message"].as_str().unwrap();
        sandbox.run("sh", ["-c", &message[message.find("yosys").unwrap()..]]).exits(0);
        assert!(optimize(&sandbox, "OUT.v")["gates"].as_u64() >= Some(3), "{text}");
    }
}
