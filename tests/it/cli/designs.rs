//! Designs as they come: with includes and macros, in other formats, and for the AQFP library.

use super::optimize;
use super::tools::{PROVERS, are_equivalent, prove_with_yosys};
use crate::support::{Sandbox, has_tools, shared};

const SWITCHED: &str = "`include \"switch.vh\"
module m(input a, b, output y);
`ifdef IS_OR
  assign y = a | b;
`else
  assign y = a & `SECOND;
`endif
endmodule";

/// The one gate of the result.
#[track_caller]
fn gate(sandbox: &Sandbox, arguments: &str) -> String {
    optimize(sandbox, arguments);
    let text = sandbox.read("out.v");
    text.split("assign y = ").nth(1).unwrap().split(';').next().unwrap().into()
}

#[test]
fn includes_are_found_beside_the_file_then_by_flag_then_by_project() {
    let sandbox = Sandbox::with("rtl/in.v", SWITCHED);
    let missing = sandbox.aqfp("optimize rtl/in.v").fails(1, "cannot find `switch.vh`");
    assert_eq!(missing.stderr.matches("error[").count(), 1, "{}", missing.stderr);
    sandbox.write("aqfp.toml", "include_dirs = [\"project\"]");
    sandbox.write("project/switch.vh", "`define SECOND ~b");
    assert_eq!(gate(&sandbox, "rtl/in.v"), "a & ~b");
    sandbox.write("flag/switch.vh", "`include \"deeper/second.vh\" // last line");
    sandbox.write("flag/deeper/second.vh", "`define SECOND b");
    assert_eq!(gate(&sandbox, "rtl/in.v -I flag"), "a & b");
    sandbox.write("rtl/switch.vh", "\u{feff}`define IS_OR\r\n");
    assert_eq!(gate(&sandbox, "rtl/in.v -Iflag"), "a | b");
    sandbox.aqfp("optimize rtl/in.v -o rtl/switch.vh").fails(2, "the design needs");
}

#[test]
fn a_macro_of_the_command_line_overrules_the_project() {
    let sandbox = Sandbox::with("in.v", SWITCHED);
    sandbox.write("switch.vh", "");
    for defines in ["defines = [\"SECOND=~b\"]", "[defines]\nSECOND = \"~b\"\nIS_OR = false"] {
        sandbox.write("aqfp.toml", defines);
        assert_eq!(gate(&sandbox, "in.v"), "a & ~b");
    }
    assert_eq!(gate(&sandbox, "in.v -D SECOND=b"), "a & b");
    assert_eq!(gate(&sandbox, "in.v -DIS_OR"), "a | b");
    sandbox.aqfp("optimize in.v -D 1x").fails(2, "NAME=VALUE");
    sandbox.write("aqfp.toml", "\ndefines = [1]");
    sandbox.aqfp("optimize in.v").fails(2, "aqfp.toml:2:12");
}

#[test]
fn a_cycle_of_includes_is_an_error_unless_a_guard_ends_it() {
    let sandbox = Sandbox::with("in.v", SWITCHED);
    sandbox.write("switch.vh", "`include \"sub/other.vh\"\n");
    sandbox.write("sub/other.vh", "`include \"../switch.vh\"\n");
    sandbox.aqfp("optimize in.v").fails(1, "includes itself");
    sandbox.write("switch.vh", "`ifndef IS_OR\n`define IS_OR\n`include \"sub/other.vh\"\n`endif");
    assert_eq!(gate(&sandbox, "in.v"), "a | b");
    for level in 0..100 {
        sandbox.write(&format!("{level}.vh"), format!("`include \"{}.vh\"\n", level + 1));
    }
    sandbox.write("switch.vh", "`include \"0.vh\"\n");
    sandbox.aqfp("optimize in.v").fails(1, "include depth limit");
    for level in 0..40 {
        sandbox.write(&format!("{level}.vh"), format!("`include \"{}.vh\"\n", level + 1).repeat(2));
    }
    sandbox.write("40.vh", "");
    sandbox.aqfp("optimize in.v").fails(1, "include count limit");
}

#[test]
fn any_part_of_a_module_can_be_included_and_its_mistakes_are_shown_there() {
    let text = "module m(\n`include \"ports.vh\"\n);\n`include \"body.vh\"\nendmodule\n";
    let sandbox = Sandbox::with("in.v", format!("`include \"part.v\"\n{text}"));
    sandbox.write("part.v", "module part(input p, q, output r); assign r = p & ~q; endmodule");
    sandbox.write("ports.vh", "input a, b, output y");
    sandbox.write("body.vh", "wire n = ~a;\npart u (n, b, y);");
    assert_eq!(gate(&sandbox, "part.v in.v"), "~a & ~b");
    sandbox.write("body.vh", "wire n = ~a;\npart u (n, c, y);");
    sandbox.aqfp("optimize in.v").fails(1, "body.vh:2:12");
}

#[test]
fn another_format_gets_one_error_that_names_it() {
    for (file, text, format) in [
        ("in.edf", "(edif m (edifVersion 2 0 0))", "EDIF"),
        ("in.v", "(EDIF m)", "EDIF"),
        ("in.json", "{ \"creator\": \"Yosys\" }", "Yosys JSON"),
        ("in.txt", "INORDER = a;\nOUTORDER = y;\ny = !a;", "EQN"),
        ("in.lib", "/* Cells */ library (cells) { }", "Liberty"),
        ("in.lib", "GATE inv 1 O=!a;", "genlib"),
    ] {
        let run = Sandbox::with(file, text).aqfp(&format!("optimize {file}")).fails(1, format);
        assert_eq!(run.stderr.matches("error[").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn pla_means_what_it_means_to_abc() {
    if !has_tools(&PROVERS) {
        return;
    }
    let rows = "1-0-1-0-1-0 101\n-11------00 0-1\n0---1-1---1 1~0\n";
    let sandbox = Sandbox::with("in.pla", format!("# Unnamed\n.i 11\n.o 3\n.p 3\n{rows}.e\n"));
    sandbox.run("berkeley-abc", ["-c", "read in.pla; strash; write_verilog abc.v"]).exits(0);
    optimize(&sandbox, "in.pla");
    assert!(are_equivalent(&sandbox, "abc.v", "out.v"));
}

const CHAINED: &str = "module m(a, b, y, z, ac, ac_end, dc, dc_end);
  input a, b, ac, dc; output y, z, ac_end, dc_end;
  wire a0, a1, a2, b0, n, x1, x2, x3, d1, d2;
  spl3L s (a, a0, a1, a2, ac, x1, dc, d1);
  bias_ac_10um piece (x1, x2);
  bfrL w (.a(b), .q(b0), .xin(x2), .xout(x3), .din(d1), .dout(d2));
  and_bi g (.a(a0), .b(b0), .q(n), .xin(x3), .xout(ac_end), .din(d2), .dout(dc_end));
  or_bb h (.a(n), .b(a1), .q(y));
  wire_5um far (a2, z);
endmodule";

/// Behavioural models with the ports of the library's own.
fn hstp033() -> String {
    let cells = [
        ("bfr", "a", "q", "a"),
        ("bfrL", "a", "q", "a"),
        ("and_bi", "a, b", "q", "a & ~b"),
        ("or_bb", "a, b", "q", "a | b"),
        ("spl2", "a", "x, y", "{2{a}}"),
        ("spl3L", "a", "x, y, z", "{3{a}}"),
        ("spl4L", "a", "w, x, y, z", "{4{a}}"),
    ];
    let model = |(name, inputs, outputs, value)| {
        format!(
            "module {name}({inputs}, {outputs}, xin, xout, din, dout);
               input {inputs}; output reg {outputs}; inout xin, xout, din, dout;
               always @* {{{outputs}}} = {value};
             endmodule\n"
        )
    };
    cells.map(model).concat()
}

#[test]
fn a_netlist_for_the_aqfp_library_links_against_it_again() {
    let sandbox = Sandbox::with("in.v", CHAINED);
    sandbox.write("cells.v", hstp033());
    let alone = sandbox.aqfp("optimize in.v --no-cell-definitions -o -").exits(0);
    assert!(alone.stderr.contains("the ports `ac`, `ac_end`, `dc`, `dc_end`"), "{}", alone.stderr);
    assert!(alone.stdout.contains("module m(a, b, y, z);") && alone.stdout.contains(".x("));
    for files in ["in.v cells.v", "cells.v in.v", "in.v --library cells.v"] {
        let run = sandbox.aqfp(&format!("optimize {files} --no-cell-definitions -o -")).exits(0);
        assert_eq!(run.stdout, alone.stdout);
        assert_eq!(run.stderr.matches("not examined").count(), 4, "{}", run.stderr);
    }
    sandbox.aqfp("optimize in.v -o in.v").fails(2, "clock, bias or supply lines");
    if has_tools(&["yosys"]) {
        sandbox.write("linked.v", alone.stdout + &hstp033());
        sandbox.write("in.v", "module m(input a, b, output y, z); assign y = a, z = a; endmodule");
        sandbox
            .run("yosys", ["-q", "-p", "read_verilog linked.v; hierarchy -check -top m"])
            .exits(0);
        optimize(&sandbox, "linked.v");
        prove_with_yosys(&sandbox, "m");
    }
}

#[test]
fn each_sample_of_a_real_design_computes_its_reference() {
    let Some(shared) = shared().filter(|_| has_tools(&["yosys"])) else { return };
    let (folder, mut proven) = (shared.join("inputs/designs"), 0);
    for entry in std::fs::read_dir(&folder).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".ref.v") else { continue };
        let files = ["v", "sv", "blif", "pla", "lib", "genlib"]
            .map(|it| folder.join(format!("{name}.{it}")));
        let files = files.iter().filter(|it| it.exists()).map(|it| it.to_str().unwrap());
        let sandbox = Sandbox::new();
        sandbox.copy(folder.join(&file), "in.v");
        let arguments = ["optimize", "--effort=quick", "--json", "-o", "out.v"];
        let report = sandbox.run(crate::support::AQFP, arguments.into_iter().chain(files)).exits(0);
        prove_with_yosys(&sandbox, report.json()["module"].as_str().unwrap());
        proven += 1;
    }
    assert!(proven >= 30, "{proven}");
}
