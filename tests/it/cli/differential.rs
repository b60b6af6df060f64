//! Seeded random modules mean to us what they mean to Icarus Verilog and to Yosys.
//!
//! `AQFP_SEEDS=500` tries more of them.

use std::fmt::Write;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::tools::{prove_steps_with_yosys, prove_with_yosys};
use crate::support::{Sandbox, has_tools};

const INPUTS: &str = "input [3:0] a, input signed [3:0] s, input [1:4] up, input [1:0] i";
const OUTPUT_BITS: usize = 40;
const NETS: [&str; 14] = [
    "a",
    "s",
    "up",
    "i",
    "a[2]",
    "s[3:1]",
    "up[2:3]",
    "a[i]",
    "up[i + 1]",
    "a[i[0] +: 2]",
    "up[i[1] + 2 -: 2]",
    "K[i]",
    "$signed(i)",
    "(N > 9 ? a[N] : a[0])",
];
const CONSTANTS: [&str; 10] =
    ["K", "N", "1'b1", "3'sb101", "4'hf", "2'd2", "3", "-2'sd1", "6'd37", "K[2:1]"];
const UNARY: [&str; 9] = ["~", "-", "!", "&", "|", "^", "~|", "$signed", "$unsigned"];
const BINARY: [&str; 15] =
    ["+", "-", "+", "-", "&", "|", "^", "~^", "<", "<=", ">", ">=", "==", "!=", "&&"];
const SHIFTS: [&str; 4] = ["<<", ">>", ">>>", "<<<"];
const TYPES: [&str; 7] = ["", "[5:0]", "signed [6:0]", "[1:0]", "integer", "[39:0]", "signed"];

struct Random(Xoshiro256PlusPlus);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next_u32() as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// Each has a size, as the parts of a concatenation must.
    fn sized(&mut self, leaves: &[&str]) -> String {
        let leaf = self.pick(leaves);
        if leaf.parse::<u32>().is_ok() || ["N", "g"].contains(&leaf) {
            "2'd1".into()
        } else {
            leaf.into()
        }
    }

    fn expression(&mut self, leaves: &[&str], depth: usize) -> String {
        if depth == 0 {
            return self.pick(leaves).into();
        }
        let [x, y, z] = [depth - 1, self.below(depth), 0].map(|it| self.expression(leaves, it));
        match self.below(9) {
            0 | 1 => format!("{}({x})", self.pick(&UNARY)),
            2..=4 => format!("({x} {} {y})", self.pick(&BINARY)),
            5 => format!("{x} {} {z} {} ({y})", self.pick(&BINARY), self.pick(&BINARY)),
            6 => format!("({z} ? {x} : {y})"),
            7 => format!("({x} {} {})", self.pick(&SHIFTS), self.sized(leaves)),
            _ => format!("{{{}, {{2{{{}}}}}}}", self.sized(leaves), self.sized(leaves)),
        }
    }

    fn of_nets(&mut self, more: &[&str]) -> String {
        self.expression(&[&NETS[..], &CONSTANTS[..5], more, more].concat(), 2)
    }

    fn combinational(&mut self) -> String {
        let (count, step) = (2 + self.below(2), self.pick(&["g = g + 1", "g = 1 + g"]));
        let mut body = String::new();
        for low in (0..20).step_by(5) {
            writeln!(body, "  assign y[{low} +: 5] = {};", self.of_nets(&[])).unwrap();
        }
        let [first, second] = [2, 2].map(|depth| self.expression(&CONSTANTS, depth));
        let in_loop = ["row[g]", "g", "row[g][1]", "row[i[0]]", "L"];
        let [start, even, odd, other] =
            [&[][..], &in_loop, &in_loop, &in_loop].map(|more| self.of_nets(more));
        let (even, odd, other) =
            [even, odd, other].map(|it| it.replace("row[i[0]]", "fixed[i[0]]")).into();
        format!(
            "module part #(parameter {} P = 1, parameter {} Q = 2) (input [4:0] v, output [9:0] w);
  assign w = {{v ^ P[0], 5'd0}} + P + (Q >>> 1) + (P < 0);
endmodule
module m #(parameter N = {count}, parameter [3:0] K = -3) ({INPUTS}, output [39:0] y);
{body}  wire [2:0] row [0:N], fixed [1:0];
  assign row[0] = {start}, fixed[0] = a, fixed[1] = s;
  genvar g;
  generate for (g = 0; g < N; {step}) begin : stage
    localparam [2:0] L = 3 * g + 1;
    wire [2:0] t;
    if (g % 2 == 0) begin : pick
      wire [3:0] inner = {even};
    end else begin : pick
      wire [3:0] inner;
      case (N) 2: assign inner = {odd}; default: assign inner = {other}; endcase
    end
    assign t = stage[g].pick.inner, row[g + 1] = t ^ row[g];
  end endgenerate
  assign y[29:20] = {{row[N], stage[1].t, stage[0].pick.inner}};
  part #(.P({first})) u ({{a, i[0]}}, y[39:30]);
  defparam u.Q = {second};
endmodule
",
            self.pick(&TYPES),
            self.pick(&TYPES),
        )
    }

    fn step(&mut self, targets: &[&str], depth: usize) -> String {
        let state = ["p", "q", "r", "q[p[1:0]]", "file[i]"];
        let inner = |random: &mut Self| random.step(targets, depth - 1);
        let condition = self.expression(&[&NETS[..6], &state].concat(), 1);
        match self.below(if depth == 0 { 1 } else { 6 }) {
            0 => format!(
                "{} <= {};",
                self.pick(targets),
                self.expression(&[&NETS[..], &state].concat(), 1)
            ),
            1 => format!("if ({condition}) {}", inner(self)),
            2 => format!("if ({condition}) begin {} end else {}", inner(self), inner(self)),
            3 => format!("case (i) 0, 3: {} 1: {} endcase", inner(self), inner(self)),
            4 => format!(
                "casez (a) 4'b1?0?: {} default: {} 4'b??01: {} endcase",
                inner(self),
                inner(self),
                inner(self)
            ),
            _ => format!("begin {} {} end", inner(self), inner(self)),
        }
    }

    fn sequential(&mut self) -> String {
        let plain = self.step(&["p", "p[2:1]", "p[i]", "{p[0], p[3]}", "file[i]", "file[2][1]"], 3);
        let controlled = self.step(&["q", "r", "q[i]", "{q[0], q[3:2]}"], 2);
        let (edge, test) =
            [("posedge", "rst"), ("negedge", "!rst"), ("negedge", "rst == 1'b0")][self.below(3)];
        format!(
            "module m #(parameter N = 2, parameter [3:0] K = -3) (input clk, rst, {INPUTS}, output [13:0] y);
  reg [3:0] p, q;
  reg signed [1:0] r;
  (* mem2reg *) reg [1:0] file [0:3];
  always @(posedge clk) begin
    p <= p ^ a;
    file[a[1:0]] <= s;
    {plain}
  end
  always @(posedge clk or {edge} rst)
    if ({test}) q <= {};
    else begin r <= r - 1; {controlled} end
  assign y = {{p, q, r, file[1], file[p[1:0]]}};
endmodule
",
            self.pick(&CONSTANTS)
        )
    }
}

fn seeds(usual: u64) -> impl Iterator<Item = (u64, Random)> {
    let count = std::env::var("AQFP_SEEDS").map_or(usual, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, Random(Xoshiro256PlusPlus::seed_from_u64(seed))))
}

fn optimized(seed: u64, text: &str) -> Sandbox {
    println!("seed {seed}:\n{text}");
    let sandbox = Sandbox::with("in.v", text);
    sandbox
        .aqfp("optimize in.v --effort quick --phases 256 --splitter-fanout 64 -o out.v")
        .exits(0);
    sandbox
}

/// What Icarus Verilog prints for some of the inputs.
fn simulate(sandbox: &Sandbox, file: &str) -> String {
    let bench = format!(
        "module bench; reg [13:0] x; wire [{OUTPUT_BITS} - 1:0] y; integer n;
           m dut (x[3:0], x[7:4], x[11:8], x[13:12], y);
           initial for (n = 0; n < 200; n = n + 1) begin x = n * 6007; #1 $display(\"%b\", y); end
         endmodule"
    );
    sandbox.write("bench.v", bench);
    let arguments = ["-gstrict-expr-width", "-s", "bench", "-o", "bench", file, "bench.v"];
    sandbox.run("iverilog", arguments).exits(0);
    sandbox.run("vvp", ["bench"]).exits(0).stdout
}

#[test]
fn random_modules_simulate_as_their_source_does_in_icarus() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    for (seed, mut random) in seeds(8) {
        let sandbox = optimized(seed, &random.combinational());
        let (source, result) = (simulate(&sandbox, "in.v"), simulate(&sandbox, "out.v"));
        assert_eq!(source.lines().count(), 200);
        assert_eq!(source.lines().zip(result.lines()).find(|(one, other)| one != other), None);
    }
}

/// Yosys computes an override at its own width, against the standard, so these have none.
#[test]
fn random_modules_are_proven_by_yosys() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for (seed, mut random) in seeds(6) {
        let text = random.combinational();
        let (own, _) = text.split_once("  part #").unwrap();
        let text = format!("{own}  part u ({{a, i[0]}}, y[39:30]);\nendmodule\n");
        prove_with_yosys(&optimized(seed, &text), "m");
    }
}

#[test]
fn random_registers_step_as_yosys_says() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for (seed, mut random) in seeds(6) {
        prove_steps_with_yosys(&optimized(seed, &random.sequential()), "read_verilog in.v", "m");
    }
}
