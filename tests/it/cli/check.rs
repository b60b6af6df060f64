use expect_test::{Expect, expect};
use serde_json::{Value, json};

use super::{adder, optimize};
use crate::support::Sandbox;

const UNEVEN: &str = "\
module top(input a, b, output y);
  wire m, n;
  bfr first (a, m);
  bfr second (m, n);
  assign y = n & b;
endmodule
";

/// Checks the code and message of each error.
#[track_caller]
fn check_violation(text: &str, flags: &str, expected: Expect) {
    let report =
        Sandbox::with("in.v", text).aqfp(&format!("check --json in.v {flags}")).exits(1).json();
    assert_eq!((&report["legal"], &report["depth"]), (&json!(false), &Value::Null));
    let errors =
        report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error");
    let line = |it: &Value| format!("{}: {}\n", it["code"], it["message"]).replace('"', "");
    expected.assert_eq(&errors.map(line).collect::<String>());
}

#[test]
fn two_paths_that_disagree_are_shown_with_the_missing_cells() {
    let run = Sandbox::with("in.v", UNEVEN).aqfp("check in.v").exits(1);
    expect![[r#"
        error[unbalanced-paths]: paths disagree at `y`: `a -> m -> n -> y` spans at least 3 levels; `b -> y` spans at most 1 level
         --> in.v:5:10
          |
        5 |   assign y = n & b;
          |          ^
          |
         ::: in.v:1:18
          |
        1 | module top(input a, b, output y);
          |                  -  - the short path to `y` starts here
          |                  |
          |                  the long path to `y` starts here

        warning[unfinished-net]: `b` needs 2 buffers to reach level 3
         --> in.v:1:21
          |
        1 | module top(input a, b, output y);
          |                     ^
          |                     |
          |                     driven at level 0
          |
         ::: in.v:5:18
          |
        5 |   assign y = n & b;
          |                  - read by `y` at level 3

        in.v: not legal with 4 phases, skip 0
    "#]].assert_eq(&(run.stderr + &run.stdout));
}

#[test]
fn skipping_makes_uneven_paths_legal() {
    let run = Sandbox::with("in.v", UNEVEN).aqfp("check in.v --skip 2").exits(0);
    expect![[r#"
        in.v: legal with 12 phases, skip 2 (gates 1, buffers and splitters 2, JJ 10, depth 3)
    "#]]
    .assert_eq(&run.stdout);
}

#[test]
fn overloaded_nets_and_wide_splitters_are_named() {
    let text = "module top(input a, output x, y, z); assign x = a, y = a, z = a; endmodule";
    check_violation(
        text,
        "--input-fanout 2",
        expect![[r#"
            overloaded-net: `a` drives 3 loads, but can drive only 2
        "#]],
    );
    let text = "module top(input a, output x, y, z); spl3L s (a, x, y, z); endmodule";
    check_violation(
        text,
        "--splitter-fanout 2",
        expect![[r#"
            wide-splitter: the splitter that drives `x` has 3 outputs, but `splitter_fanout` is 2
        "#]],
    );
}

#[test]
fn paths_to_different_outputs_disagree() {
    let text = "module top(input a, b, output x, y); bfr f (a, x); assign y = b; endmodule";
    check_violation(
        text,
        "",
        expect![[r#"
            unbalanced-paths: paths disagree at `output y`: `a -> x -> output x` spans at least 2 levels; `b -> output y` spans at most 1 level; all outputs are sampled at one level
        "#]],
    );
    check_violation(
        text,
        "--balance-outputs false",
        expect![[r#"
            unbalanced-paths: paths disagree at `output y`: `output y` is at level 2 or later; `b -> output y` spans at most 1 level; the input `b` must be at level 0; this is with the outputs sampled in phase 2, and no other phase suits them all
        "#]],
    );
}

#[test]
fn unbalanced_inputs_move_by_whole_cycles() {
    check_violation(
        UNEVEN,
        "--balance-inputs false",
        expect![[r#"
            unbalanced-paths: paths disagree at `y`: `b -> y` spans at least 1 level; `a -> m -> n -> y` spans at most 3 levels; `a -> m -> n -> y` spans at least 3 levels; `b -> y` spans at most 1 level; inputs arrive only at multiples of 4 levels
        "#]],
    );
    let text = UNEVEN.replace("bfr second (m, n);", "wire k; bfr second (m, k), third (k, n);");
    Sandbox::with("in.v", text).aqfp("check in.v --balance-inputs false --phases 3").exits(0);
}

#[test]
fn limits_on_levels_are_named() {
    check_violation(
        UNEVEN,
        "--skip 2 --max-depth 2",
        expect![[r#"
            depth-too-small: `max_depth` is too small for `top`: the least that works is 3
            level-limit: `a -> m -> n -> y -> output y` spans at least 4 levels; that takes depth 3, but `max_depth` is 2
        "#]],
    );
    let pinned = |level: u32| {
        UNEVEN.replace("bfr second", &format!("(* aqfp_level = {level} *) bfr second"))
    };
    check_violation(
        &pinned(1),
        "--skip 2",
        expect![[r#"
            level-limit: `a -> m -> n` spans at least 2 levels; `n` is pinned at level 1 but needs level 2
            pin-too-low: `n` is pinned at level 1, which leaves no room for the cells that feed it: the least that works is 2
        "#]],
    );
    check_violation(
        &pinned(7),
        "--skip 2",
        expect![[r#"
            unbalanced-paths: paths disagree at `y`: `n` is pinned at level 7; `n -> y` spans at least 1 level; `b -> y` spans at most 3 levels; the input `b` must be at level 0
        "#]],
    );
}

#[test]
fn the_editor_s_notes_leave_a_netlist_legal() {
    let text = "module top(input a, b, c, output y); wire n = a & b; assign y = c; endmodule";
    Sandbox::with("in.v", text).aqfp("check in.v").fails(0, "note[unused-logic]");
}

#[test]
fn each_file_gets_a_line_and_the_worst_decides_the_exit_code() {
    let sandbox = adder();
    optimize(&sandbox, "in.v");
    sandbox.write("broken.v", "module top(input a, output y);\n  assign y = a &;\nendmodule\n");
    sandbox.aqfp("check out.v broken.v out.v").exits(1);
    let run =
        sandbox.aqfp("check --json out.v in.v absent.v broken.v").fails(2, "cannot read absent.v");
    let reports: Vec<Value> = run.stdout.lines().map(|line| line.parse().unwrap()).collect();
    let summary =
        |it: &Value| json!([it["file"], it["legal"], it["gates"], it["diagnostics"][0]["code"]]);
    assert_eq!(
        reports.iter().map(summary).collect::<Value>(),
        json!([
            ["out.v", true, 31, null],
            ["in.v", false, 31, "overloaded-net"],
            ["absent.v", false, null, "unreadable-file"],
            ["broken.v", false, null, "syntax"],
        ])
    );
    assert_eq!(reports[3]["diagnostics"][0]["line"], 2);
}

#[test]
fn an_error_on_one_enormous_line_is_shown_briefly_at_its_column() {
    let padding = format!("/* {} */", "é".repeat(300_000));
    let text =
        format!("{padding} module top(input a, output y); assign y = a &; endmodule {padding}");
    let column = text.chars().position(|letter| letter == '&').unwrap() + 2;
    let sandbox = Sandbox::with("in.v", text);
    let run = sandbox.aqfp("check in.v").fails(1, "assign y = a &;");
    let at = sandbox.aqfp("check --json in.v").json()["diagnostics"][0]["column"].as_u64().unwrap();
    assert!(at.abs_diff(column as u64) <= 1, "{at}");
    assert!(
        run.stderr.len() < 1000 && run.stderr.contains(&format!("in.v:1:{at}")),
        "{}",
        run.stderr
    );
}

#[test]
fn a_file_of_nothing_but_cells_is_the_library_of_the_netlist() {
    let text = "module m(input a, output y); bfr u (y, a); endmodule";
    let sandbox = Sandbox::with("in.v", text);
    sandbox.write("cells.v", "module bfr(output q, input a); assign q = a; endmodule");
    assert_eq!(sandbox.aqfp("check in.v cells.v --json").exits(0).json()["buffers"], 1);
}
