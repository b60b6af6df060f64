//! `aqfp equiv`

use serde_json::json;

use super::{adder, optimize};
use crate::support::Sandbox;

const SELECT: &str = "module m(input s, a, b, output y); assign y = s ? a : b; endmodule";

fn against(name: &str, text: &str) -> Sandbox {
    let sandbox = Sandbox::with("a.v", SELECT);
    sandbox.write(name, text);
    sandbox
}

#[test]
fn buffers_and_styles_make_no_difference() {
    let sandbox = adder();
    optimize(&sandbox, "in.v --style cells");
    let answer = sandbox.aqfp("equiv in.v out.v").exits(0).stdout;
    assert_eq!(answer, "in.v and out.v are equal\n  9 inputs and 6 outputs, paired by name\n");
}

#[test]
fn ports_pair_by_name_and_else_by_order() {
    let blif = |inputs: &str, names: &str| {
        format!(".model m\n.inputs {inputs}\n.outputs y\n.names {names} y\n11- 1\n0-1 1\n.end\n")
    };
    for (text, paired_by) in [(blif("b a s", "s a b"), "name"), (blif("p q r", "p q r"), "order")] {
        let report = against("b.blif", &text).aqfp("equiv a.v b.blif --json").exits(0).json();
        assert_eq!((&report["result"], &report["paired_by"]), (&json!("equal"), &json!(paired_by)));
    }
}

#[test]
fn inputs_and_outputs_pair_apart() {
    let renamed = "module m(input b, a, s, output z); assign z = s ? a : b; endmodule";
    let answer = against("b.v", renamed).aqfp("equiv a.v b.v").exits(0).stdout;
    assert!(answer.contains("3 inputs, paired by name\n  1 output, paired by order"), "{answer}");
    let answer = against("b.v", &renamed.replace("s,", "t,").replace("s ?", "t ?"));
    let report = answer.aqfp("equiv a.v b.v --json").exits(1).json();
    assert_eq!(report["notes"], json!(["input `b` is paired with `t`, though both have `b`"]));
}

#[test]
fn registers_pair_by_their_nets_where_their_instances_mislead() {
    let machine = "module m(input c, a, GND, output y); wire p, q;
        register one (c, a, p); register two (c, p, q); assign y = q; endmodule";
    let sandbox = Sandbox::with("a.v", machine);
    let swapped = machine.replace("one", "_").replace("two", "one").replace('_', "two");
    sandbox.write("b.v", swapped.replace("(c,", "(~c,"));
    let answer = sandbox.aqfp("equiv a.v b.v").exits(0).stdout;
    assert!(answer.contains("`posedge c` and `negedge c`"), "{answer}");
    // The second latch goes by a name of the output alone, and there is no supply.
    sandbox.write("c.aag", "aag 3 1 2 1 0\n2\n4 2 4\n6 4 6\n6\ni0 a\nl0 p\nl1 y\no0 y\n");
    sandbox.aqfp("equiv a.v c.aag").exits(0);
}

#[test]
fn a_difference_comes_with_its_inputs() {
    let sandbox = against("b.v", &SELECT.replace("s ? a : b", "(s ? a : b) | (s & b)"));
    let answer = sandbox.aqfp("equiv a.v b.v").exits(1).stdout;
    assert!(answer.ends_with("`y` is 0 in a.v, but 1 in b.v\n  inputs: s=1 a=0 b=1\n"), "{answer}");
    assert_eq!(
        sandbox.aqfp("equiv a.v b.v --json").exits(1).json()["counterexample"],
        json!({"output": "y", "values": [0, 1], "inputs": {"s": 1, "a": 0, "b": 1}})
    );
}

#[test]
fn registers_pair_by_name() {
    let machine =
        |next: &str| format!("INPUT(a)\nOUTPUT(y)\ny = NOT(q)\nq = DFF(n)\nn = {next}(a, q)\n");
    let sandbox = Sandbox::with("a.bench", machine("XOR"));
    sandbox.write("b.bench", machine("OR"));
    sandbox.write("c.bench", machine("XOR").replace('q', "r"));
    assert_eq!(
        sandbox.aqfp("equiv a.bench b.bench --json").exits(1).json()["counterexample"],
        json!({"register": "q", "values": [0, 1], "inputs": {"a": 1}, "registers": {"q": 1}})
    );
    sandbox
        .aqfp("equiv a.bench c.bench")
        .fails(2, "only the first has `q`; only the second has `r`");
}

#[test]
fn the_clock_of_cut_registers_is_no_input() {
    let machine =
        "module m(input c, a, output y); wire q; register r (c, a, q); assign y = ~q; endmodule";
    let sandbox = Sandbox::with("in.v", machine);
    sandbox.write("b.bench", "INPUT(a)\nOUTPUT(y)\ny = NOT(q)\nq = DFF(a)\n");
    optimize(&sandbox, "in.v --registers ports");
    for other in ["b.bench", "out.v"] {
        let answer = sandbox.aqfp(&format!("equiv in.v {other} --registers ports")).exits(0).stdout;
        assert!(answer.contains("2 inputs and 2 outputs, paired by name"), "{answer}");
    }
}

#[test]
fn whatever_is_no_answer_exits_with_2() {
    let sandbox = against("b.v", &SELECT.replace("input s,", "input extra, s,"));
    sandbox
        .aqfp("equiv a.v b.v")
        .fails(2, "has 3 inputs and the second 4; only the second has `extra`");
    assert_eq!(sandbox.aqfp("equiv a.v b.v --json").exits(2).json()["result"], "unpaired");
    sandbox.write("broken.v", SELECT.replace("? a", "? nowhere"));
    sandbox.aqfp("equiv a.v broken.v").fails(2, "nowhere");
    sandbox.aqfp("equiv a.v missing.v").fails(2, "missing.v");
    sandbox.aqfp("equiv a.v").fails(2, "<A> <B>'");
    sandbox.aqfp("equiv a.v a.v --json a.v a.v").exits(2);

    let parity =
        |bits: &str| format!("module m(input [63:0] x, output y); assign y = ^{bits}; endmodule");
    sandbox.write("one.v", parity("x"));
    sandbox.write("other.v", parity("{x[2:0], x[63:3]}"));
    let report = sandbox.aqfp("equiv one.v other.v --time-limit 0 --json").exits(2).json();
    assert_eq!(report["result"], "unknown");
}
