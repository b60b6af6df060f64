//! Netlists that Yosys and ABC have mapped to a library of cells.

use std::fmt::Write;

use super::tools::{prove_steps_with_yosys, prove_with_yosys};
use super::{count, optimize};
use crate::support::{Sandbox, has_tools, shared};

/// Each cell with its inputs, and its function in Liberty, genlib and Verilog.
const CELLS: [(&str, &str, [&str; 3]); 6] = [
    ("BUF_X1", "A", ["A", "A", "A"]),
    ("INV_X1", "A", ["A'", "!A", "~A"]),
    ("NAND2", "A B", ["!(A B)", "!(A*B)", "~(A & B)"]),
    ("NOR2", "A B", ["(A+B)'", "!A*!B", "~(A | B)"]),
    ("XOR2", "A B", ["A^B", "A*!B+!A*B", "A ^ B"]),
    ("AOI21", "A B C", ["!(A&B|C)", "!(A*B+C)", "~(A & B | C)"]),
];

const FLIP_FLOPS: &str = r#"
  cell (DFF) { area : 4;
    ff (IQ, IQN) { clocked_on : "CK"; next_state : "D"; }
    pin (CK) { direction : input; } pin (D) { direction : input; }
    pin (Q) { direction : output; function : "IQ"; } pin (QN) { direction : output; function : "IQN"; } }
  cell (DFFRS) { area : 6;
    ff (IQ, IQN) { clocked_on : "CK"; next_state : "D"; clear : "!RN"; preset : "!SN";
                   clear_preset_var1 : L; clear_preset_var2 : L; }
    pin (CK) { direction : input; } pin (D) { direction : input; }
    pin (RN) { direction : input; } pin (SN) { direction : input; }
    pin (Q) { direction : output; function : "IQ"; } }"#;

const LOGIC: &str = "module m(input [2:0] a, b, input c, output [3:0] y);
  assign y = c ? a + b : a ^ ~b;
endmodule";

fn libraries() -> Sandbox {
    let (mut liberty, mut genlib, mut verilog) = (String::new(), String::new(), String::new());
    for (name, inputs, [in_liberty, in_genlib, in_verilog]) in CELLS {
        let pin = |pin| format!("pin ({pin}) {{ direction : input; }} ");
        let pins: String = inputs.split(' ').map(pin).collect();
        let output = format!("pin (Y) {{ direction : output; function : \"{in_liberty}\"; }}");
        writeln!(liberty, "  cell ({name}) {{ area : 1; {pins}{output} }}").unwrap();
        writeln!(genlib, "GATE {name} 1 Y={in_genlib}; PIN * UNKNOWN 1 999 1 0 1 0").unwrap();
        let inputs = inputs.replace(' ', ", ");
        writeln!(
            verilog,
            "module {name}(input {inputs}, output Y); assign Y = {in_verilog}; endmodule"
        )
        .unwrap();
    }
    let sandbox =
        Sandbox::with("cells.lib", format!("library (cells) {{\n{liberty}{FLIP_FLOPS}\n}}\n"));
    sandbox.write("cells.genlib", format!("GATE zero 0 Y=CONST0;\nGATE one 0 Y=CONST1;\n{genlib}"));
    sandbox.write(
        "cells.v",
        verilog + "module DLAT(input G, D, output reg Q); always @* if (G) Q = D; endmodule",
    );
    sandbox
}

#[test]
fn cells_come_from_any_kind_of_library_however_it_is_named() {
    if !has_tools(&["yosys"]) {
        return;
    }
    let sandbox = libraries();
    sandbox.write("in.v", LOGIC);
    let script = "read_verilog in.v; synth; abc -liberty cells.lib; opt_clean -purge; \
                  write_verilog -noattr mapped.v; splitnets -ports; write_blif -gates mapped.blif";
    sandbox.run("yosys", ["-q", "-p", script]).exits(0);
    let alone = sandbox.aqfp("optimize mapped.v").fails(1, "--library FILE");
    assert_eq!(alone.stderr.matches("error[").count(), 1, "{}", alone.stderr);
    assert!(alone.stderr.contains("`NAND2`") && alone.stderr.contains("`XOR2`"));
    for files in ["mapped.v cells.lib", "cells.genlib mapped.v", "cells.v mapped.v"] {
        let gates = count(&optimize(&sandbox, files), "gates");
        prove_with_yosys(&sandbox, "m");
        let library = files.replace("mapped.v", "");
        assert_eq!(count(&optimize(&sandbox, &format!("mapped.blif {library}")), "gates"), gates);
        assert_eq!(count(&sandbox.aqfp(&format!("check --json {files}")).json(), "gates"), gates);
        let by_flag = optimize(&sandbox, &format!("mapped.v --library {library}"));
        assert_eq!(count(&by_flag, "gates"), gates);
    }
    sandbox.aqfp("optimize mapped.v cells.lib --library cells.v -o cells.v").fails(2, "needs");
    sandbox.write("sub/in.v", sandbox.read("mapped.v"));
    sandbox.write("aqfp.toml", "libraries = [\"cells.lib\"]");
    optimize(&sandbox, "sub/in.v");
    sandbox.write("cells.lib", "library (cut) {\n  cell (A) {");
    sandbox.aqfp("optimize sub/in.v").fails(2, "cells.lib:2:12");
    sandbox.write("aqfp.toml", "libraries = [\"none.lib\"]");
    sandbox.aqfp("optimize sub/in.v").fails(2, "aqfp.toml:1:14");
}

#[test]
fn flip_flops_are_read_as_yosys_writes_and_maps_them() {
    if !has_tools(&["yosys"]) {
        return;
    }
    let sandbox = libraries();
    sandbox.write(
        "in.v",
        "module m(input clk, rst_n, clear, en, input [1:0] d, output reg [1:0] p, q);
           always @(posedge clk) if (clear) p <= 1; else if (en) p <= p + d;
           always @(posedge clk, negedge rst_n) if (!rst_n) q <= 2; else if (en) q <= q ^ p;
         endmodule",
    );
    let script = "read_verilog in.v; synth; write_verilog plain.v; write_verilog -noexpr own.v; \
                  write_blif -icells own.blif; dfflibmap -liberty cells.lib; abc -liberty cells.lib; \
                  opt_clean -purge; write_verilog mapped.v";
    sandbox.run("yosys", ["-q", "-p", script]).exits(0);
    for files in ["in.v", "plain.v", "own.v", "mapped.v cells.lib"] {
        assert_eq!(count(&optimize(&sandbox, files), "registers"), 4, "{files}");
        prove_steps_with_yosys(&sandbox, "read_verilog in.v", "m");
    }
    assert_eq!(count(&optimize(&sandbox, "own.blif"), "registers"), 4);
}

#[test]
fn each_of_the_cells_of_yosys_is_what_its_own_model_says() {
    if !has_tools(&["yosys"]) {
        return;
    }
    let gates = "BUF:A NOT:A AND:A,B NAND:A,B OR:A,B NOR:A,B XOR:A,B XNOR:A,B ANDNOT:A,B ORNOT:A,B \
                 MUX:A,B,S NMUX:A,B,S AOI3:A,B,C OAI3:A,B,C AOI4:A,B,C,D OAI4:A,B,C,D \
                 MUX4:A,B,C,D,S,T MUX8:A,B,C,D,E,F,G,H,S,T,U \
                 MUX16:A,B,C,D,E,F,G,H,I,J,K,L,M,N,O,P,S,T,U,V";
    let flip_flops = "DFF_P:D DFFE_PN:D,E DFF_PN1:D,R DFF_PP0:D,R DFFE_PP1N:D,R,E SDFF_PN1:D,R \
                      SDFFE_PP0P:D,R,E SDFFCE_PN1N:D,R,E DFFSR_PNP:S,R,D DFFSRE_PPNN:S,R,E,D \
                      ALDFF_PN:D,L,AD ALDFFE_PPP:D,L,AD,E";
    let gates = gates.split(' ').map(|cell| (cell, ".Y"));
    let cells: Vec<_> = gates.chain(flip_flops.split(' ').map(|it| (it, ".C(clk), .Q"))).collect();
    let mut text = format!("module m(input clk, input [19:0] x, output [{}:1] y);\n", cells.len());
    for ((cell, rest), at) in cells.iter().zip(1..) {
        let (kind, pins) = cell.split_once(':').unwrap();
        let pins: String =
            pins.split(',').zip(0..).map(|(pin, at)| format!(".{pin}(x[{at}]), ")).collect();
        writeln!(text, "  \\$_{kind}_ u{at} ({pins}{rest}(y[{at}]));").unwrap();
    }
    let sandbox = Sandbox::with("in.v", text + "endmodule\n");
    optimize(&sandbox, "in.v --phases 64");
    prove_steps_with_yosys(&sandbox, "read_verilog +/simcells.v in.v", "m");
}

#[test]
fn the_flip_flop_of_iscas89_is_a_register_with_any_body_or_none() {
    let Some(shared) = shared() else { return };
    for name in ["s27", "s298", "s1196"] {
        let (sandbox, path) = (Sandbox::new(), shared.join("corpus/iscas89").join(name));
        sandbox.copy(path.with_extension("v"), "in.v");
        sandbox.copy(path.with_extension("bench"), "in.bench");
        let [verilog, bench] = ["in.v", "in.bench"].map(|file| {
            let report = sandbox.aqfp(&format!("check --json {file}")).json();
            [count(&report, "gates"), count(&report, "registers")]
        });
        assert_eq!(verilog, bench, "{name}");
    }
}

#[test]
fn a_library_cell_may_have_the_name_of_an_aqfp_cell() {
    let sandbox =
        Sandbox::with("in.v", "module m(input a, output y, z); assign y = a, z = a; endmodule");
    sandbox.write("cells.genlib", "GATE buffer 1 O=a; PIN * NONINV 1 999 1 0 1 0\n");
    sandbox.aqfp("optimize in.v cells.genlib --no-cell-definitions -o out.v").exits(0);
    sandbox.aqfp("check out.v").exits(0);
}

#[test]
fn a_cell_that_aqfp_hstp033_lacks_gets_a_note() {
    let text = "module m(input a, output [5:0] y); wire p, q;
        spl2 s (.a(a), .x(p), .y(q)); assign y = {{3{p}}, {3{q}}}; endmodule";
    let notes = |fanout: u32| {
        let arguments = format!("optimize in.v --splitter-fanout {fanout} -o out.v");
        Sandbox::with("in.v", text).aqfp(&arguments).exits(0).stderr
    };
    assert!(notes(6).contains("aqfp_hstp033 has no `spl6L`"));
    assert!(!notes(4).contains("has no"));
}
