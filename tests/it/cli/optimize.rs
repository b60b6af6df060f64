use expect_test::{Expect, expect};

use super::{adder, count, optimize};
use crate::support::{AQFP, Run, Sandbox, example};

const COMMENTED: &str = "\
// Licence
// aqfp: phases=8 effort=quick

/* About the
   module */
module top(a, b, y, z); // header
  input a; // first
  input [1:0] b;
  output y, z;
  wire n, old;
  // The gate
  assign n = a & ~b[0]; // beside the gate
  // Ahead of a buffer
  buffer stale (.i(n), .o(old));
  assign y = old | b[1];
  assign z = ~n; /* negated */
  // Last
endmodule
// After
";

#[track_caller]
fn check_output(text: &str, flags: &str, expected: Expect) {
    let sandbox = Sandbox::with("in.v", text);
    optimize(&sandbox, &format!("in.v {flags}"));
    expected.assert_eq(&sandbox.read("out.v"));
}

#[test]
fn the_assign_style_keeps_names_and_comments() {
    check_output(
        COMMENTED,
        "",
        expect![[r#"
        // Licence
        /* About the
           module */
        // aqfp: phases=8 skip=1 splitter_fanout=4 input_fanout=1 balance_inputs=true balance_outputs=true max_depth=none effort=quick

        module buffer(i, o);
          input i;
          output o;
          assign o = i;
        endmodule

        module inverter(i, o);
          input i;
          output o;
          assign o = ~i;
        endmodule

        module top(a, b, y, z); // header
          input a; // first
          input [1:0] b;
          output y;
          output z;
          wire n;
          wire b_1_w1;
          wire n_w1;

          buffer b_1_b1 (.i(b[1]), .o(b_1_w1));
          // The gate
          assign n = a & ~b[0]; // beside the gate
          buffer n_s1 (.i(n), .o(n_w1));
          // Ahead of a buffer
          assign y = n_w1 | b_1_w1;
          assign z = ~n_w1; /* negated */
          // Last
        endmodule
        // After
    "#]],
    );
}

#[test]
fn the_cell_style_has_an_inverter_for_a_negated_output() {
    check_output(
        COMMENTED,
        "--style cells --no-cell-definitions --levels",
        expect![[r#"
            // Licence
            /* About the
               module */
            // aqfp: phases=8 skip=1 splitter_fanout=4 input_fanout=1 balance_inputs=true balance_outputs=true max_depth=none effort=quick

            module top(a, b, y, z); // header
              input a; // first
              input [1:0] b;
              output y;
              output z;
              wire n;
              wire b_1_w1;
              wire n_w1, n_w2;

              (* aqfp_level = 1 *) bfr b_1_b1 (.a(b[1]), .q(b_1_w1));
              // The gate
              (* aqfp_level = 1 *) and_bi n_g1 (.a(a), .b(b[0]), .q(n)); // beside the gate
              (* aqfp_level = 2 *) spl2 n_s1 (.a(n), .q0(n_w1), .q1(n_w2));
              // Ahead of a buffer
              (* aqfp_level = 3 *) or_bb y_g1 (.a(n_w1), .b(b_1_w1), .q(y));
              (* aqfp_level = 3 *) inv n_n_g1 (.a(n_w2), .q(z)); /* negated */
              // Last
            endmodule
            // After
        "#]],
    );
}

#[test]
fn the_input_s_style_and_instance_names_are_kept() {
    let sandbox = Sandbox::with("in.v", example("full_adder_cells.v"));
    optimize(&sandbox, "in.v");
    let text = sandbox.read("out.v");
    assert!(
        ["maj_bbb carry (", "maj_bbi half (", "spl2 "].iter().all(|it| text.contains(it)),
        "{text}"
    );
}

#[test]
fn optimizing_again_in_place_comes_to_rest() {
    for flags in ["", "--style cells", "--levels"] {
        let sandbox = Sandbox::with("in.v", COMMENTED);
        let first = optimize(&sandbox, &format!("in.v {flags}"));
        let second = optimize(&sandbox, "out.v");
        let text = sandbox.read("out.v");
        optimize(&sandbox, "out.v");
        assert_eq!(first["buffers_and_splitters"], second["buffers_and_splitters"]);
        assert_eq!(sandbox.read("out.v"), text, "{flags}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_cores() {
    let sandbox = adder();
    let with_threads = |threads: &str| {
        let mut command = sandbox.command(AQFP);
        command
            .args(["optimize", "in.v", "--skip", "2", "-o", "-"])
            .env("RAYON_NUM_THREADS", threads);
        Run::new(threads.to_owned(), command.output().unwrap()).exits(0).stdout
    };
    assert_eq!(with_threads("1"), with_threads("5"));
}

#[test]
fn only_a_result_that_meets_the_bound_is_called_optimal() {
    let sandbox =
        Sandbox::with("in.v", "module top(input a, b, output y); assign y = a & b; endmodule");
    assert!(sandbox.aqfp("optimize in.v").exits(0).stdout.contains("0 (optimal)"));
    // The cell style needs an inverter, which the assign style shows to be no part of the bound.
    sandbox.write("in.v", "module top(input a, output y); assign y = ~a; endmodule");
    let report = optimize(&sandbox, "in.v --style cells");
    assert_eq!((count(&report, "buffers_and_splitters"), count(&report, "lower_bound")), (1, 0));
    assert!(!sandbox.aqfp("optimize in.v --style cells").exits(0).stdout.contains("optimal"));
}

#[test]
fn a_depth_that_is_too_small_names_the_least_that_works() {
    let sandbox = adder();
    let least = count(&optimize(&sandbox, "in.v --max-depth min"), "depth");
    assert_eq!(count(&optimize(&sandbox, &format!("in.v --max-depth {least}")), "depth"), least);
    let run = sandbox.aqfp(&format!("optimize in.v -o none.v --max-depth {}", least - 1));
    run.fails(2, &format!("the least that works is {least}"));
    assert!(!sandbox.path("none.v").exists());
}

#[test]
fn pins_are_kept_or_refused_with_the_least_level_that_works() {
    let text = |level: u32| {
        format!(
            "module top(input a, b, output y); (* aqfp_level = {level} *) wire n;
             assign n = a & b, y = n | a; endmodule"
        )
    };
    let sandbox = Sandbox::with("in.v", text(1));
    sandbox.aqfp("optimize in.v").fails(1, "`n` is pinned at level 1").fails(1, "works is 2");
    sandbox.write("in.v", text(5));
    assert_eq!(count(&optimize(&sandbox, "in.v"), "depth"), 6);
    assert!(sandbox.read("out.v").contains("(* aqfp_level = 5 *) wire n;"));
}

#[test]
fn a_pin_on_an_input_or_on_a_splitter_that_is_too_wide_is_refused() {
    let text = "module top(a, x, y, z); input a; output x, y, z; spl3L s (a, x, y, z); endmodule";
    let pinned =
        |at: &str| Sandbox::with("in.v", text.replace(at, &format!("(* aqfp_level = 4 *) {at}")));
    pinned("input").aqfp("optimize in.v").fails(1, "`a` is an input");
    for command in ["optimize", "levels", "sweep"] {
        pinned("spl3L")
            .aqfp(&format!("{command} in.v --splitter-fanout 2"))
            .fails(1, "has 3 outputs");
    }
}

#[test]
fn a_large_result_is_streamed_and_an_enormous_one_refused() {
    let text = |level: u32| {
        format!(
            "module top(input a, b, c, output y, z);
             (* aqfp_level = {level} *) and_bb g (a, b, y); assign z = c; endmodule"
        )
    };
    let sandbox = Sandbox::with("in.v", text(170_000));
    let report = sandbox.aqfp("optimize in.v --effort quick --json -o out.v").exits(0).json();
    let written = sandbox.read("out.v");
    assert_eq!(count(&report, "buffers"), 2 * 169_999 + 170_000);
    assert_eq!(written.matches("\n  bfr ").count() as u64, count(&report, "buffers"));
    sandbox.write("in.v", text(100_000_000));
    sandbox.aqfp("optimize in.v --effort quick -o out.v").fails(2, "past the output limit");
    assert_eq!(sandbox.read("out.v").len(), written.len());
}

#[test]
fn the_ilp_of_the_paper_says_whether_it_finished() {
    let sandbox = Sandbox::with("in.v", example("full_adder_cells.v"));
    let finished = optimize(&sandbox, "in.v --skip 1 --method paper --ilp");
    assert!(finished["ilp_proven_optimal"] == true && finished["cut_short"] == false, "{finished}");
    let stopped = optimize(&sandbox, "in.v --skip 1 --method paper --ilp --time-limit 0");
    assert!(stopped["ilp_proven_optimal"] == false && stopped["cut_short"] == true, "{stopped}");
    sandbox.aqfp("optimize in.v --ilp").fails(2, "needs `--method paper`");
    sandbox.aqfp("optimize in.v --time-limit -1").fails(2, "a number of seconds");
}

#[test]
fn several_files_are_one_design() {
    let sandbox = Sandbox::with(
        "leaf.v",
        "module leaf(input a, b, output y); assign y = a & b; endmodule // aqfp: skip=3",
    );
    sandbox.write(
        "top.v",
        "// aqfp: skip=1\nmodule top(input a, b, output y); wire n; leaf u(a, b, n), v(n, a, y); endmodule",
    );
    let report = optimize(&sandbox, "top.v leaf.v");
    assert_eq!((count(&report, "gates"), count(&report, "skip")), (2, 1));
    assert_eq!(count(&optimize(&sandbox, "top.v leaf.v --top leaf"), "gates"), 1);
    assert_eq!(sandbox.aqfp("check --json leaf.v top.v --top top").json()["file"], "top.v");
    sandbox.aqfp("optimize top.v leaf.v -o leaf.v").fails(2, "would lose its module `leaf`");
    sandbox.write("leaf.v", "\nmodule leaf(input a, b, output y); assign y = a &; endmodule");
    sandbox.aqfp("optimize top.v leaf.v").fails(1, "leaf.v:2:");
}

#[test]
fn added_names_avoid_every_name_in_use() {
    let text = "module top(input a, a_w1, \\a.w1 , output [1:0] y, output y_0_w1, a_s1);
        and_bb a_b2 (a, a_w1, y[0]);
        assign y[1] = y[0] | \\a.w1 , y_0_w1 = a & y[0], a_s1 = a;
        endmodule";
    for flags in ["--style assign --levels", "--style cells"] {
        assert_eq!(
            count(&optimize(&Sandbox::with("in.v", text), &format!("in.v {flags}")), "gates"),
            3
        );
    }
}

#[test]
fn ports_keep_their_sign() {
    let text = "module top(input signed [1:0] a, output signed [1:0] y); assign y = ~a; endmodule";
    let sandbox = Sandbox::with("in.v", text);
    optimize(&sandbox, "in.v");
    assert!(sandbox.read("out.v").contains("  output [1:0] y;\n  wire signed [1:0] y;"));
}

#[test]
fn a_design_may_have_the_name_of_a_cell_that_it_does_not_need() {
    let named = |name: &str| {
        let text = format!("module {name}(input a, output y, z); assign y = a, z = a; endmodule");
        Sandbox::with("in.v", text).aqfp("optimize in.v -o out.v")
    };
    named("inverter").exits(0);
    named("buffer").fails(2, "like a cell that it needs");
}

#[test]
fn a_comment_in_the_function_of_a_cell_is_not_written() {
    let sandbox = Sandbox::with("in.v", "module m(input a, b, output y); nd g(a, b, y); endmodule");
    let cell = "{ inputs = ['a', 'b'], outputs = ['q'], function = '~(a & b) // nand', jj = 6 }";
    sandbox.write("aqfp.toml", format!("cells.nd = {cell}"));
    optimize(&sandbox, "in.v");
    assert!(sandbox.read("out.v").contains("assign q = ~(a & b);"));
}
