use expect_test::expect;

use super::*;
use crate::ide::ActionKind::{Reoptimize, Strip};

#[test]
fn stripping_keeps_comments_and_drops_declarations() {
    let source = r"
        module m(input a, b, output y, z);
          wire p, \q$ , // middle
               r, s;
          wire t;
          buffer one(.i(a), .o(p)); // first
          inverter two(.i(p), /* in */ .o(r));

          buffer three(.i(b), .o(t));

          assign \q$ = ~r & t;
          buffer four(.i(\q$ ), .o(s));
          inverter five(.i(s), .o(y));
          assign z = s;
        endmodule";
    check(
        Strip,
        source,
        expect![[r#"
        Strip the buffers and splitters of `m` (5 cells)
        module m(input a, b, output y, z);
          wire \q$  // middle
               ;
          // first
          /* in */

          assign \q$ = a & b;
          assign y = ~q$;
          assign z = q$;
        endmodule
    "#]],
    );
}

#[test]
fn in_the_cell_style_signs_move_into_gates_and_outputs_keep_an_inverter() {
    let source = "
        module m(input a, b, output y);
          wire p, q, r;
          inv i(.a(a), .q(p));
          and_bi g (
            .a(p),
            .b(b),
            .q(q)
          );
          bfr late(.a(q), .q(r));
          inv last(.a(r), .q(y));
        endmodule";
    check(
        Strip,
        source,
        expect![[r#"
        Strip the buffers and splitters of `m` (2 cells)
        module m(input a, b, output y);
          wire q;
          and_ii g (
            .a(a),
            .b(b),
            .q(q)
          );
          inv last(.a(q), .q(y));
        endmodule
    "#]],
    );
}

#[test]
fn a_majority_left_with_one_net_twice_stays_one_gate() {
    let source = "
        module m(input a, b, output y);
          wire p, q;
          buffer one(a, p), two(a, q);
          assign y = (p & q) | (p & b) | (q & b);
        endmodule";
    check(
        Strip,
        source,
        expect![[r#"
        Strip the buffers and splitters of `m` (2 cells)
        module m(input a, b, output y);
          maj_bbb y_g1 (a, a, b, y);
        endmodule
    "#]],
    );
}

#[test]
fn a_wire_now_read_earlier_is_declared_earlier() {
    let source = "
        module m(input a, b, output y);
          wire late;
          assign y = late | b;
          wire n;
          assign n = a & b;
          buffer one(n, late);
        endmodule";
    check(
        Strip,
        source,
        expect![[r#"
        Strip the buffers and splitters of `m` (1 cell)
        module m(input a, b, output y);
          wire n;
          assign y = n | b;
          assign n = a & b;
        endmodule
    "#]],
    );
}

#[test]
fn pinned_cells_and_needed_inverters_are_nothing_to_strip() {
    let source = "module m(input a, output y); wire p;
        (* aqfp_level = 1 *) bfr b(a, p); inv i(p, y); endmodule";
    assert_eq!(outcomes(source, Strip), "");
}

#[test]
fn reoptimizing_is_offered_when_it_saves() {
    let source = "
        module m(input a, output y);
          wire p, q, r, s;
          bfr one(.a(a), .q(p));
          spl2 two(.a(p), .q0(q), .q1(r));
          or_bi g(.a(q), .b(r), .q(s));
          bfr three(.a(s), .q(y));
        endmodule";
    check(
        Reoptimize,
        source,
        expect![[r#"
        Re-optimize `m` to save 2 cells (3 to 1)
        // aqfp: phases=4 skip=0 splitter_fanout=4 input_fanout=1 balance_inputs=true balance_outputs=true max_depth=none
        module m(input a, output y);
          wire s;
          wire a_w1, a_w2;
          spl2 a_s1 (.a(a), .q0(a_w1), .q1(a_w2));
          or_bi g(.a(a_w1), .b(a_w2), .q(s));
          assign y = s;
        endmodule
    "#]],
    );
    let best = outcomes(source, Reoptimize);
    assert_eq!(outcomes(best.split_once('\n').unwrap().1, Reoptimize), "");
}

#[test]
fn buffers_that_exceed_the_depth_can_still_be_stripped() {
    let source = "// aqfp: max_depth=1
        module m(input a, output y); wire p; bfr one(a, p); bfr two(p, y); endmodule";
    assert!(
        outcomes(source, Strip).ends_with("module m(input a, output y); assign y = a; endmodule\n")
    );
}
