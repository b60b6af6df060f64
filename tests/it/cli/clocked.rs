//! Reading and writing the clocked dialect.

use serde_json::Value;

use super::{adder, count, optimize};
use crate::support::{Sandbox, shared};

/// As the paper's program writes: no models, and no direction for the clocks. At skip 1, `late`
/// could be on `clk_2` too, and `n` only where it is.
const LEGAL: &str =
    "module top( clk_1 , clk_2 , clk_3 , clk_4 , clk_5 , clk_6 , clk_7 , clk_8 , a , b , y , z );
input a , b ;
output y , z ;
wire s , n , late , t ;
PI_AQFP a_( clk_1 , a );
PI_AQFP b_( clk_1 , b );
splitter_AQFP s_( clk_2 , a , 0 , s );
buf_AQFP late_( clk_3 , b , 1 , late );
maj3_AQFP n_( clk_4 , s , late , 1'b0 , 1 , 0 , 1 , n );
buf_AQFP t_( clk_4 , s , 0 , t );
PO_AQFP y_( clk_5 , n , 0 , y );
PO_AQFP z_( clk_5 , t , 1 , z );
endmodule
";

fn errors(text: &str, flags: &str) -> Vec<Value> {
    let report =
        Sandbox::with("in.v", text).aqfp(&format!("check --json in.v {flags}")).exits(1).json();
    let all = report["diagnostics"].as_array().unwrap().iter();
    all.filter(|it| it["severity"] == "error").cloned().collect()
}

#[test]
fn the_ports_give_the_phases_and_the_flags_negate() {
    let sandbox = Sandbox::with("in.v", LEGAL);
    let report = sandbox.aqfp("check --json in.v").exits(0).json();
    assert_eq!(
        ["gates", "buffers", "splitters", "jj", "depth", "phases", "skip"]
            .map(|key| count(&report, key)),
        [1, 2, 1, 12, 3, 8, 1]
    );
    let report = sandbox.aqfp("check --json in.v --skip 3").exits(0).json();
    assert_eq!(["phases", "skip"].map(|key| count(&report, key)), [8, 3]);
    sandbox.write("aqfp.toml", "phases = 8\nskip = 2");
    assert_eq!(sandbox.aqfp("check --json in.v").json()["skip"], 2);

    optimize(&sandbox, "in.v --style assign --skip 3");
    let text = sandbox.read("out.v");
    assert!(text.contains("phases=16") && text.contains("module top(a, b, y, z);"), "{text}");
    assert!(
        text.contains("maj_iib n_ (.a(a_w1), .b(b), .c(1'b1)") && text.contains("z = ~a_w1;"),
        "{text}"
    );
}

#[test]
fn levels_and_the_drawing_have_the_written_phases() {
    let drawing = |clock: &str, row: &str| {
        let sandbox = Sandbox::with("in.v", LEGAL.replace("late_( clk_3", clock));
        let levels = sandbox.aqfp("levels in.v").exits(0).stdout;
        assert!(levels.contains(row), "{levels}");
        sandbox.aqfp("draw in.v -o -").exits(0).stdout
    };
    assert_ne!(
        drawing("late_( clk_3", "late,buffer,2,2,0"),
        drawing("late_( clk_2", "late,buffer,1,1,0")
    );
}

#[test]
fn a_wrong_clock_is_reported_once_with_both_ends_and_its_cure() {
    for (right, wrong, message, cure) in [
        (
            "n_( clk_4",
            "n_( clk_6",
            "`n` on `clk_6` reads `s` on `clk_2` after 4 phases, but skip 1 allows at most 2; `n` would work on `clk_4`",
            "clk_4",
        ),
        ("late_( clk_3", "late_( clk_4", "`late` would work on `clk_2` or `clk_3`", "clk_2"),
        ("s_( clk_2", "s_( clk_8", "`s` would work on `clk_2` or `clk_3`", "clk_2"),
        (
            "z_( clk_5",
            "z_( clk_6",
            "output `z` on `clk_6` must be sampled with output `y` on `clk_5`",
            "clk_5",
        ),
        ("b_( clk_1", "b_( clk_2", "`b` on `clk_2` is an input, so it belongs on `clk_1`", "clk_1"),
    ] {
        let text = LEGAL.replace(right, wrong);
        let [error] = &errors(&text, "")[..] else { panic!("{:#?}", errors(&text, "")) };
        assert!(error["message"].as_str().unwrap().contains(message), "{error}");
        assert_eq!([&error["code"], &error["suggestion"]], ["wrong-clock", cure]);
        let line = text.lines().nth(count(error, "line") as usize - 1).unwrap();
        assert!(
            line.contains(wrong) && line[count(error, "column") as usize - 1..].starts_with("clk_")
        );
        let sandbox = Sandbox::with("in.v", text);
        sandbox.aqfp("levels in.v").fails(1, "wrong-clock");
        optimize(&sandbox, "in.v");
    }
}

#[test]
fn paths_that_differ_by_a_whole_cycle_disagree() {
    let chain = (2..=5)
        .map(|at| format!("buf_AQFP b{at}( clk_{} , w{} , 0 , w{at} );", at % 4 + 1, at - 1));
    let text = format!(
        "module top( clk_1 , clk_2 , clk_3 , clk_4 , a , b , y ); input a , b ; output y ;
        wire w1 , w2 , w3 , w4 , w5 , v , n ;
        buf_AQFP b1( clk_2 , a , 0 , w1 ); {}
        buf_AQFP short( clk_2 , b , 0 , v );
        and_AQFP n_( clk_3 , w5 , v , 0 , 0 , n );
        PO_AQFP y_( clk_4 , n , 0 , y ); endmodule",
        chain.collect::<String>()
    );
    assert_eq!(
        errors(&text, "")[0]["message"],
        "paths disagree at `n`: the clocks bring `v` there 4 levels earlier than another path"
    );
    let sandbox = Sandbox::with("in.v", &text);
    assert_eq!(
        sandbox.aqfp("check --json --balance-inputs false in.v").exits(0).json()["depth"],
        6
    );
    assert!(
        errors(&text, "--balance-inputs false --max-depth 5")
            .iter()
            .any(|it| it["code"] == "level-limit")
    );
}

#[test]
fn what_the_dialect_does_not_allow_is_an_error() {
    for (right, wrong, message) in [
        ("n_( clk_4", "n_( a", "one of the clocks `clk_1` to `clk_8`"),
        ("b , 1 , late", "b , 2 , late", "a negation flag is 0 or 1"),
        ("b , 1 , late", "b , late", "takes these 4 connections: clk, in0, negate0, q"),
        ("clk_3 , clk_4 , clk_5", "clk_4 , clk_3 , clk_5", "the first ports must be the clocks"),
        ("buf_AQFP t_( clk_4 , s , 0 , t )", "bfr t_(s, t)", "`t` has no clock"),
        ("PO_AQFP y_( clk_5 , n , 0 , y )", "assign y = n", "output `y` has no clock"),
        ("buf_AQFP t_(", "PO_AQFP t_(", "must drive an output port"),
        ("b_( clk_1 , b", "b_( clk_1 , n", "must be on an input port"),
        ("t_( clk_4 , s", "t_( clk_4 , y", "no cell can read that"),
        ("t_( clk_4 , s", "t_( clk_4 , clk_2", "`clk_2` has no driver"),
        ("splitter_AQFP", "buf_AQFP", "`s` drives 2 loads"),
        (
            "buf_AQFP t_",
            "(* aqfp_level = 11 *) buf_AQFP t_",
            "at level 3, but it is pinned at level 11",
        ),
        ("endmodule", "endmodule // aqfp: phases=12", "8 clock ports, but `phases` is 12"),
        (
            "endmodule",
            "endmodule module outer(input p, output q); top u(p, p, q); endmodule",
            "cannot be part of another",
        ),
    ] {
        let errors = errors(&LEGAL.replacen(right, wrong, 1), "");
        let says = |error: &Value| error["message"].as_str().unwrap().contains(message);
        assert!(errors.iter().any(says), "{wrong}: {errors:#?}");
    }
}

#[test]
fn a_clocked_netlist_stays_clocked_and_can_be_replaced_in_place() {
    let sandbox = adder();
    let first = optimize(&sandbox, "in.v --style clocked --phases 8");
    let text = sandbox.read("out.v");
    assert!(text.contains("PI_AQFP a3_g1( clk_1 , a3 );"), "{text}");
    assert_eq!(sandbox.aqfp("check out.v").exits(0).stderr, "");
    assert_eq!(optimize(&sandbox, "out.v")["jj"], first["jj"]);
    assert_eq!(sandbox.read("out.v").matches("module and_AQFP").count(), 1);
    assert_eq!(sandbox.read("out.v").matches("//").count(), text.matches("//").count());

    sandbox.write("out.v", text.replacen("x0 & x1", "x0 ^ x1", 1));
    sandbox
        .aqfp("optimize out.v -o out.v")
        .fails(2, "whatever this module computes")
        .fails(2, "would lose");
}

#[test]
fn a_cell_that_the_dialect_lacks_is_written_like_the_others() {
    let sandbox = Sandbox::with(
        "in.v",
        "module top(input a, b, c, output y, z, one); wire p, q, r, s;
        (* aqfp_level = 2 *) spl2 held (a, p, q);
        (* aqfp_level = 3 *) inv flip (q, r);
        xor2 odd (p, ~b, s);
        maj5 vote (s, r, b, c, 1'b1, y);
        assign z = ~s, one = 1;
        endmodule",
    );
    sandbox.write(
        "aqfp.toml",
        "[cells.xor2]\ninputs = ['a', 'b']\noutputs = ['q']\nfunction = 'a ^ b'\njj = 14",
    );
    let run = sandbox.aqfp("optimize in.v --testbench bench.v -o out.v");
    run.fails(0, "has no `xor2_AQFP`").fails(0, "has no `maj5_AQFP`");
    super::simulation::passes(&sandbox);
    assert_eq!(optimize(&sandbox, "in.v --style clocked")["gates"], 2);
}

#[test]
fn what_cannot_be_clocked_is_refused_before_anything_is_written() {
    let sandbox = adder();
    sandbox.write("named.v", "module m(input clk_5, output y); assign y = clk_5; endmodule");
    sandbox.write("empty.v", "module m(); endmodule");
    for (arguments, message) in [
        ("empty.v --style clocked", "no port or cell"),
        ("named.v --style clocked", "`clk_5` is the name of a clock"),
        ("in.v --style clocked --phases 3 --skip 3", "longer than a cycle"),
        ("in.v --style cells --testbench bench.v", "needs `--style clocked`"),
        ("in.v --testbench ./out.v", "a file of its own"),
        ("in.v --testbench in.v", "a file of its own"),
    ] {
        sandbox.aqfp(&format!("optimize -o out.v {arguments}")).fails(2, message);
        assert!(!sandbox.path("out.v").exists() && !sandbox.path("bench.v").exists());
    }
}

#[test]
fn modules_that_are_only_named_like_the_dialect_are_read_as_written() {
    let text = "module and_AQFP(input a, b, output q); assign q = a ^ b; endmodule
        module top(input a, b, output y); and_AQFP g(a, b, y); endmodule";
    assert_eq!(optimize(&Sandbox::with("in.v", text), "in.v")["gates"], 3);
}

#[test]
fn the_sample_is_judged_as_it_says() {
    let Some(shared) = shared() else { return };
    let text = std::fs::read_to_string(shared.join("inputs/clocks/clocked.v")).unwrap();
    let report = Sandbox::with("in.v", &text).aqfp("check --json in.v").exits(0).json();
    assert_eq!(
        ["gates", "splitters", "buffers", "phases"].map(|key| count(&report, key)),
        [2, 1, 0, 8]
    );
    assert_eq!(errors(&text.replace("n_( clk_3", "n_( clk_4"), "")[0]["suggestion"], "clk_3");
}

#[test]
fn a_clock_that_would_put_a_register_below_level_0_is_no_cure() {
    let text = "module m(clk_1, clk_2, clk_3, clk_4, a, y); input a; output y; wire w, q;
        buf_AQFP b(clk_2, a, 0, w); reg_AQFP r(clk_1, w, 0, q); PO_AQFP o(clk_2, q, 0, y);
        endmodule // aqfp: skip=1";
    Sandbox::with("in.v", text).aqfp("check in.v").fails(1, "no other clock would work");
}
