//! What the actions leave, judged by programs that share no code with them.

use std::fs;
use std::path::Path;

use super::circuits::{Flavour, INPUTS, circuits};
use super::*;
use crate::support::{Sandbox, has_tools, samples, shared};

/// Prints the outputs of `top` for every pattern of its inputs.
const BENCH: &str = "module bench;
  reg [6:0] n; wire [3:0] out;
  top under_test(n[0], n[1], n[2], n[5:3], out[0], out[1], out[3:2]);
  initial for (n = 0; n < 64; n = n + 1) #1 $display(\"%b\", out);
endmodule";

/// The cells that the random circuits and their trees use, a file each.
fn write_library(sandbox: &Sandbox) {
    let define = |name: &str, inputs: &str, outputs: &[&str], value: &str| {
        let body: String = outputs.iter().map(|it| format!("assign {it} = {value};")).collect();
        let text = format!(
            "module {name}(input {inputs}, output {}); {body} endmodule",
            outputs.join(",")
        );
        sandbox.write(&format!("cells/{name}.v"), text);
    };
    for signs in 0..8 {
        let letter = |at: usize| ["b", "i"][signs >> at & 1];
        let [a, b, c] =
            [0, 1, 2].map(|at| ["", "~"][signs >> at & 1].to_owned() + ["a", "b", "c"][at]);
        let pair = [0, 1].map(letter).concat();
        define(&format!("and_{pair}"), "a, b", &["q"], &format!("{a} & {b}"));
        define(&format!("or_{pair}"), "a, b", &["q"], &format!("{a} | {b}"));
        define(
            &format!("maj_{pair}{}", letter(2)),
            "a, b, c",
            &["q"],
            &format!("{a} & {b} | {c} & ({a} | {b})"),
        );
    }
    for (name, outputs) in [("spl2", 2), ("spl3L", 3), ("spl4L", 4), ("spl5L", 5)] {
        define(name, "a", &["q0", "q1", "q2", "q3", "q4"][..outputs], "a");
    }
    define("bfr", "a", &["q"], "a");
    define("inv", "a", &["q"], "~a");
    define("buffer", "i", &["o"], "i");
    define("inverter", "i", &["o"], "~i");
}

fn truth_table(sandbox: &Sandbox, text: &str) -> String {
    sandbox.write("top.v", text.replace("\r\n", "\n").replace('\r', "\n"));
    let compiled =
        sandbox.run("iverilog", "-g2005 -s bench -y cells -o sim bench.v top.v".split(' '));
    assert_eq!(compiled.code, Some(0), "{}\n{text}", compiled.stderr);
    sandbox.run("vvp", ["-n", "sim"]).exits(0).stdout
}

#[test]
fn icarus_sees_the_same_function_after_each_action() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    let (sandbox, mut client) = (Sandbox::with("bench.v", BENCH), Client::start());
    write_library(&sandbox);
    let sources =
        samples(circuits(Flavour::Assign)).take(4).chain(samples(circuits(Flavour::Mixed)).take(8));
    for (number, source) in sources.enumerate() {
        let expected = truth_table(&sandbox, &source);
        assert!(expected.lines().count() == 1 << INPUTS.len() && !expected.contains(['x', 'z']));
        let uri = open_settled(&mut client, &format!("{number}.v"), &source);
        if client.settled(&uri)["missing"] == 0 {
            continue;
        }
        for kind in [INSERT_ALL, STRIP] {
            perform(&mut client, &uri, "module top", kind);
            assert_eq!(truth_table(&sandbox, client.text(&uri)), expected, "{}", client.text(&uri));
        }
    }
}

/// The number of buffers and splitters in `text`, which must be legal and compute as `source` does.
fn verified(shared: &Path, text: &str, source: &Path, options: &str) -> Value {
    let (sandbox, judge) =
        (Sandbox::with("result.v", text), shared.join("tools/verify_netlist.py"));
    let arguments = [judge.to_str().unwrap(), "result.v", "--same-as", source.to_str().unwrap()];
    let verdict = sandbox.run("python3", arguments.into_iter().chain(options.split_whitespace()));
    verdict.exits(0).json()["buffers_and_splitters"].take()
}

#[test]
fn corpus_files_are_legal_after_stripping_and_inserting() {
    let Some(shared) = shared().filter(|_| has_tools(&["python3"])) else { return };
    let files = [
        ("iscas/c432.v", 1),
        ("iscas/adder8.v", 0),
        ("epfl/ctrl.v", 4),
        ("iscas-cells/c432.v", 2),
        ("iscas-cells/adder.v", 0),
        ("iscas-buffered/counter16.v", 3),
        ("library-cells/adder_8_pb.v", 1),
    ];
    for (file, skip) in files {
        let source = shared.join("corpus").join(file);
        let settings = json!({ "skip": skip, "effort": "quick" });
        let mut client = Client::with(crate::support::lsp::all_capabilities(), settings);
        let uri = open_settled(&mut client, "a.v", &fs::read_to_string(&source).unwrap());
        if !actions(&mut client, &uri, "endmodule", Some(STRIP)).is_empty() {
            perform(&mut client, &uri, "endmodule", STRIP);
        }
        let shown = client.settled(&uri)["buffers_and_splitters"].take();
        perform(&mut client, &uri, "endmodule", INSERT_ALL);
        let text = client.text(&uri);
        assert_eq!(verified(&shared, text, &source, &format!("--skip {skip}")), shown, "{file}");
        assert!(!file.contains("cells") || !text.contains('~'), "{file}");
    }
}

#[test]
fn every_kind_of_input_can_be_finished_in_the_editor() {
    let Some(shared) = shared() else { return };
    let mut client = Client::start();
    for name in ["both-polarities", "escaped", "hierarchy", "nested", "primitives", "slices"] {
        let text = fs::read_to_string(shared.join(format!("inputs/{name}.v"))).unwrap();
        let uri = open_settled(&mut client, &format!("{name}.v"), &text);
        assert_eq!(perform(&mut client, &uri, "// Expected", INSERT_ALL)["missing"], 0);
        Sandbox::with("a.v", client.text(&uri)).aqfp("check a.v").exits(0);
    }
}
