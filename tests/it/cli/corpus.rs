//! Public netlists, reference figures and an independent judge, from `AQFP_SHARED`.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::tools::{PROVERS, are_equivalent, prove_with_yosys};
use super::{count, optimize};
use crate::support::{Sandbox, has_tools, shared};

pub const JUDGED: [&str; 4] = ["gates", "buffers_and_splitters", "jj", "depth"];

/// Holds a file of the shared folder as `in` plus its extension.
pub fn sandbox_with(shared: &Path, file: &str) -> (Sandbox, String) {
    let (sandbox, name) = (Sandbox::new(), format!("in.{}", file.rsplit('.').next().unwrap()));
    sandbox.copy(shared.join(file), &name);
    (sandbox, name)
}

pub fn verify(shared: &Path, sandbox: &Sandbox, arguments: &str) -> Value {
    let script = shared.join("tools/verify_netlist.py");
    sandbox
        .run("python3", [script.to_str().unwrap()].into_iter().chain(arguments.split(' ')))
        .json()
}

#[test]
fn check_reproduces_the_reference_figures() {
    let Some(shared) = shared() else { return };
    let reference = fs::read_to_string(shared.join("reference/legal-netlists.csv")).unwrap();
    let rows: Vec<_> = reference.lines().skip(1).map(|row| row.split_once(',').unwrap()).collect();
    assert!(!rows.is_empty());
    for (file, figures) in rows {
        let (sandbox, _) = sandbox_with(&shared, &format!("corpus/{file}"));
        let report = sandbox.aqfp("check --json in.v").exits(0).json();
        assert_eq!(JUDGED.map(|key| report[key].to_string()).join(","), figures, "{file}");
    }
}

#[test]
fn taking_out_any_cell_is_noticed() {
    let Some(shared) = shared() else { return };
    let text = fs::read_to_string(shared.join("corpus/iscas-buffered/counter16.v")).unwrap();
    let mut codes = Vec::new();
    for line in text.lines().filter(|line| line.trim_start().starts_with("buffer ")) {
        let words: Vec<_> = line.split(['(', ')']).collect();
        let without = text.replace(line, &format!("assign {} = {};", words[4], words[2]));
        let report = Sandbox::with("in.v", without).aqfp("check --json in.v").exits(1).json();
        codes.push(report["diagnostics"][0]["code"].as_str().unwrap().to_owned());
    }
    codes.sort();
    codes.dedup();
    assert_eq!(codes, ["overloaded-net", "unbalanced-paths"]);
}

#[test]
fn results_pass_the_independent_judge() {
    let Some(shared) = shared().filter(|_| has_tools(&["python3"])) else { return };
    let folders = ["iscas", "iscas-cells", "iscas-buffered", "library-cells"];
    let entries =
        folders.iter().flat_map(|it| fs::read_dir(shared.join("corpus").join(it)).unwrap());
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    for (at, file) in files.iter().enumerate() {
        let (skip, fanout, style) =
            (at % 5, [4, 3, 2, 4, 6, 4, 4][at % 7], ["assign", "cells"][at % 2]);
        let rules = format!("--skip {skip} --splitter-fanout {fanout}");
        let (sandbox, _) = sandbox_with(&shared, file.to_str().unwrap());
        let report = optimize(&sandbox, &format!("in.v {rules} --style {style}"));
        let verdict = verify(&shared, &sandbox, &format!("out.v {rules} --same-as in.v"));
        assert_eq!(
            JUDGED.map(|key| &verdict[key]),
            JUDGED.map(|key| &report[key]),
            "{file:?} {verdict}"
        );
    }
}

#[test]
fn three_formats_give_equivalent_results() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS)) else { return };
    for circuit in ["ctrl", "i2c"] {
        for format in ["v", "blif", "aig"] {
            let (sandbox, name) = sandbox_with(&shared, &format!("corpus/epfl/{circuit}.{format}"));
            sandbox.copy(shared.join(format!("corpus/epfl/{circuit}.v")), "source.v");
            optimize(&sandbox, &format!("{name} --skip 3"));
            assert!(are_equivalent(&sandbox, "source.v", "out.v"), "{circuit}.{format}");
        }
    }
}

#[test]
fn awkward_verilog_gives_its_stated_results() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS)) else { return };
    let inputs = [
        ("both-polarities", Some(1)),
        ("carry", Some(1)),
        ("escaped", Some(2)),
        ("hierarchy", Some(3)),
        ("nested", None),
        ("primitives", None),
        ("slices", Some(2)),
    ];
    for ((name, gates), style) in inputs.into_iter().flat_map(|it| [(it, "assign"), (it, "cells")])
    {
        let (sandbox, _) = sandbox_with(&shared, &format!("inputs/{name}.v"));
        let report = optimize(&sandbox, &format!("in.v --style {style}"));
        assert!(gates.is_none_or(|gates| gates == count(&report, "gates")), "{report}");
        prove_with_yosys(&sandbox, report["module"].as_str().unwrap());
        if name == "both-polarities" {
            assert_eq!(count(&report, "splitters"), 1);
            assert_eq!(sandbox.read("out.v").contains("\n  inv "), style == "cells");
        }
    }
}

#[test]
fn other_formats_give_their_stated_results() {
    let Some(shared) = shared().filter(|_| has_tools(&PROVERS)) else { return };
    for (file, ports, body) in [
        ("extras.blif", "input x, y, z, output q, r, s", "q = x&y | x&z | y&z, r = 1, s = q"),
        ("supply.bench", "input x, y, output q, one", "q = ~(x & y), one = 1"),
        (
            "constant-outputs.aag",
            "input i0, i1, output o0, o1, o2",
            "o0 = ~(i0 & ~i1), o1 = 0, o2 = 1",
        ),
    ] {
        let (sandbox, name) = sandbox_with(&shared, &format!("inputs/{file}"));
        assert_eq!(count(&optimize(&sandbox, &name), "gates"), 1, "{file}");
        sandbox.write("stated.v", format!("module stated({ports}); assign {body}; endmodule"));
        assert!(are_equivalent(&sandbox, "stated.v", "out.v"), "{file}");
    }
}

#[test]
fn inputs_that_are_no_netlist_get_one_error() {
    let Some(shared) = shared() else { return };
    for (file, message) in
        [("designs/cell-name-enable.v", "yosys"), ("trailing-comma.v", "in.v:5:11")]
    {
        let (sandbox, _) = sandbox_with(&shared, &format!("inputs/{file}"));
        let run = sandbox.aqfp("optimize in.v").fails(1, message);
        assert_eq!(run.stderr.matches("error[").count(), 1, "{}", run.stderr);
    }
}
