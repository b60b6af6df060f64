//! `--resynthesize`: fewer JJ, the same function, and all that must stay.

use std::fs;

use proptest::sample::select;

use super::circuit::circuits;
use super::judge::Written;
use super::properties::{any_rules, flags};
use super::tools::{PROVERS, are_equivalent};
use super::{adder, count, optimize};
use crate::support::{Run, Sandbox, has_tools, samples, shared};

/// Two majorities, each the long way round.
const WASTEFUL: &str = "module m(input a, b, c, d, e, output y, z);
  wire p, q, r, v, s, t, u;
  // first vote
  assign p = a & b;
  assign q = a | b;
  assign r = q & c; // dropped with its gate
  assign v = p | r;
  assign s = v & d;
  assign t = v | d;
  assign u = t & e;
  assign y = s | u;
  assign z = v & e;
endmodule
";

fn resynthesize(sandbox: &Sandbox, arguments: &str) -> serde_json::Value {
    let report = optimize(sandbox, &format!("--resynthesize {arguments}"));
    assert_eq!(report["fell_back"], false);
    report
}

#[test]
fn gates_are_rewritten_and_survivors_keep_their_names() {
    let sandbox = Sandbox::with("in.v", WASTEFUL);
    let plain = optimize(&sandbox, "in.v");
    assert!(plain.get("jj_before").is_none() && count(&plain, "gates") == 9);
    let report = resynthesize(&sandbox, "in.v");
    for key in ["jj", "gates", "depth"] {
        assert_eq!(report[format!("{key}_before")], plain[key]);
    }
    assert_eq!(count(&report, "gates"), 3);
    let text = sandbox.read("out.v");
    for kept in ["assign v = ", "// first vote", "// dropped with its gate"] {
        assert!(text.contains(kept), "{text}");
    }
    let table = sandbox.aqfp("optimize in.v --resynthesize --effort quick").exits(0).stdout;
    assert!(table.contains("3 (9 before)") && table.contains("for the new logic"), "{table}");
    let again = sandbox.aqfp("optimize out.v --resynthesize --effort quick --json").exits(0).json();
    assert_eq!((&again["logic_changed"], &again["jj"]), (&false.into(), &report["jj"]));
}

#[test]
fn kept_pinned_and_own_cells_stay() {
    let text = WASTEFUL
        .replace(
            "wire p, q, r, v, s, t, u;",
            "(* keep *) wire s;\n(* aqfp_level = 12 *) wire t;\nwire p, q, r, v, u;",
        )
        .replace("assign z = v & e;", "xor2 own (.a(v), .b(e), .q(z));");
    let sandbox = Sandbox::with("in.v", text);
    let cell = "inputs = ['a', 'b']\noutputs = ['q']\nfunction = 'a ^ b'\njj = 18";
    sandbox.write("aqfp.toml", format!("[cells.xor2]\n{cell}"));
    let report = resynthesize(&sandbox, "in.v");
    assert!(count(&report, "jj") < count(&report, "jj_before"), "{report}");
    let text = sandbox.read("out.v");
    for kept in ["assign s = ", "(* aqfp_level = 12 *) wire t;", "assign t = ", "xor2 own "] {
        assert!(text.contains(kept), "{text}");
    }
    sandbox.aqfp("equiv in.v out.v").exits(0);
}

#[test]
fn keep_marks_outlast_writing_in_every_style() {
    let on_wire = WASTEFUL.replace("wire p, q, r, v, s,", "(* keep *) wire s;\nwire p, q, r, v,");
    let on_buffer = WASTEFUL.replace("endmodule", "wire k; (* keep *) bfr held (s, k);\nendmodule");
    for source in [on_wire, on_buffer] {
        for style in ["assign", "cells", "clocked"] {
            let sandbox = Sandbox::with("in.v", &source);
            sandbox.aqfp(&format!("optimize in.v --style {style} -o first.v")).exits(0);
            sandbox.aqfp("optimize first.v --resynthesize --effort quick -o out.v").exits(0);
            for text in ["first.v", "out.v"].map(|file| sandbox.read(file)) {
                let marked: Vec<_> = text.lines().filter(|it| it.contains("(* keep *)")).collect();
                let is_of_s =
                    |line: &str| ["s;", "(s));", " s );"].iter().any(|it| line.ends_with(it));
                assert!(matches!(marked[..], [line] if is_of_s(line)), "{text}");
            }
        }
    }
}

#[test]
fn any_circuit_under_any_rules_keeps_its_function() {
    let style = select(&["", "--style assign", "--style cells"]);
    for (circuit, rules, style) in samples((circuits(), any_rules(), style)).take(12) {
        let arguments = format!("in.v {} {style}", flags(rules));
        println!("{arguments}\n{}", circuit.text);
        let sandbox = Sandbox::with("in.v", &circuit.text);
        let plain = optimize(&sandbox, &arguments);
        let report = resynthesize(&sandbox, &arguments);
        assert!(count(&report, "jj") <= count(&plain, "jj"));
        let text = sandbox.read("out.v");
        let written = Written::parse(&text);
        assert!(written.is_legal(&rules, count(&report, "depth") as i64), "{text}");
        assert_eq!(written.truth_tables(), circuit.outputs, "{text}");
    }
}

#[test]
fn a_depth_that_the_old_logic_cannot_meet_is_met() {
    let sandbox = Sandbox::with("in.v", WASTEFUL);
    sandbox.aqfp("optimize in.v --max-depth 3").fails(2, "`max_depth` is too small");
    let report = resynthesize(&sandbox, "in.v --max-depth 3");
    assert!(report["jj_before"].is_null() && count(&report, "depth") <= 3, "{report}");
    sandbox.aqfp("optimize in.v --max-depth 1 --resynthesize --effort quick").fails(2, "too small");
}

#[test]
fn the_bytes_are_the_same_on_any_number_of_cores() {
    let sandbox = adder();
    let [one, many] = ["1", "5"].map(|threads| {
        let mut command = sandbox.command(crate::support::AQFP);
        command.args(["optimize", "in.v", "--resynthesize", "--effort", "quick", "-o", "-"]);
        let output = command.env("RAYON_NUM_THREADS", threads).output().unwrap();
        Run::new(format!("{command:?}"), output).exits(0).stdout
    });
    assert_eq!(one, many);
}

#[test]
fn a_time_limit_leaves_a_proven_result() {
    let sandbox = adder();
    for limit in ["0", "0.3"] {
        let command =
            format!("optimize in.v --resynthesize --effort thorough --time-limit {limit}");
        let report = sandbox.aqfp(&format!("{command} --json -o out.v")).exits(0).json();
        assert_eq!(report["cut_short"], true);
        assert!(count(&report, "jj") <= count(&report, "jj_before"));
        sandbox.aqfp("equiv in.v out.v").exits(0);
    }
}

#[test]
fn sweep_rewrites_for_each_clock() {
    let sandbox = Sandbox::with("in.v", WASTEFUL);
    let rows =
        |flag| sandbox.aqfp(&format!("sweep in.v --json --effort quick {flag}")).exits(0).json();
    let (plain, rewritten) = (rows(""), rows("--resynthesize"));
    for skip in 0..5 {
        let row = &rewritten["rows"][skip];
        assert_eq!((count(row, "gates"), &row["jj_before"]), (3, &plain["rows"][skip]["jj"]));
    }
}

#[test]
fn the_step_is_shortened_unless_it_is_fixed() {
    let votes = "p = AND(a, q)\no = OR(a, q)\nr = AND(o, b)\nv = OR(p, r)\n\
                 s = AND(v, c)\nt = OR(v, c)\nu = AND(t, d)\nn = OR(s, u)";
    let ports = "INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nOUTPUT(q)";
    let sandbox = Sandbox::with("in.bench", format!("{ports}\nq = DFF(n)\n{votes}\n"));
    for (flags, before, after) in [("", 3, 1), ("--step-cycles 4", 4, 4)] {
        let report = resynthesize(&sandbox, &format!("in.bench {flags}"));
        let steps = ["step_cycles_before", "step_cycles"].map(|key| count(&report, key));
        assert_eq!((steps, count(&report, "gates")), ([before, after], 2), "{report}");
        let answer = sandbox.aqfp("equiv in.bench out.v").exits(0).stdout;
        assert!(answer.contains("1 register, paired by name"), "{answer}");
    }
}

/// Each limit leaves room for another seed at quick effort, and is far below insertion alone.
#[test]
fn abc_confirms_results_that_beat_insertion() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS)) else { return };
    for (name, most) in [("5xp1", 420), ("count", 1400), ("x1dn", 850)] {
        let source = fs::read(shared.join(format!("corpus/mcnc/{name}.v"))).unwrap();
        let sandbox = Sandbox::with("in.v", source);
        let report = resynthesize(&sandbox, "in.v");
        assert!(count(&report, "jj") <= most, "{report}");
        assert!(are_equivalent(&sandbox, "in.v", "out.v"), "{name}");
        sandbox.aqfp("equiv in.v out.v").exits(0);
    }
}
