use expect_test::{Expect, expect};

use super::*;
use crate::ide::fixture::Fixture;

const LOGIC: &str = "module m(input a, b, c, output y, z);
    wire m = a & b; // first
    wire n = m | c;
    assign y = n & ~a;
    assign z = ~m;
    wire one = 1'b1;
    endmodule";

fn hover_at(source: &str, needle: &str) -> String {
    let Fixture { snapshot, offset, .. } =
        Fixture::new(&source.replacen(&needle.replace("$0", ""), needle, 1));
    hover(&snapshot, offset).map(|(_, markup)| markup.to_plain_text() + "\n").unwrap_or_default()
}

fn check(source: &str, needle: &str, expected: Expect) {
    expected.assert_eq(&hover_at(source, needle));
}

#[test]
fn a_gate_shows_its_timing_its_tree_and_the_critical_path() {
    check(
        LOGIC,
        "$0m = a",
        expect![[r#"
        `m` · AND gate · 6 JJ

        At level 2, phase 2, clock cycle 0. It cannot move on its own.

        Fanout 2: the plan adds 1 splitter, 2 buffers (6 JJ).

        m L2
        └─ +splitter L3
           ├─ n L4
           └─ +2 buffers → output z L6

        It is on a path that sets the depth: `a` → `m` → `n` → `y`
    "#]],
    );
}

#[test]
fn an_operand_names_the_path_that_forces_its_buffers() {
    check(
        LOGIC,
        "~$0a;",
        expect![[r#"
        The connection from `a` at level 0 to `y` at level 5 needs 3 buffers. `y` waits for the path `a` → `m` → `n`, which ends at level 4.

        `a` · input

        At level 0, phase 0, clock cycle 0. It cannot move on its own.

        Fanout 2: the plan adds 1 splitter, 3 buffers (8 JJ).

        a L0
        └─ +splitter L1
           ├─ m L2
           └─ +3 buffers → y L5

        It is on a path that sets the depth: `a` → `m` → `n` → `y`
    "#]],
    );
}

#[test]
fn an_output_explains_its_alias_and_its_buffers() {
    check(
        LOGIC,
        "$0z = ",
        expect![[r#"
        `z` is the negation of `m`.

        The connection from `m` at level 2 to the output `z` at level 6 needs 2 buffers. Outputs are sampled in step with the longest path, `a` → `m` → `n` → `y`.

        `m` · AND gate · 6 JJ

        At level 2, phase 2, clock cycle 0. It cannot move on its own.

        Fanout 2: the plan adds 1 splitter, 2 buffers (6 JJ).

        m L2
        └─ +splitter L3
           ├─ n L4
           └─ +2 buffers → output z L6

        It is on a path that sets the depth: `a` → `m` → `n` → `y`
    "#]],
    );
}

#[test]
fn a_constant_has_no_level_and_a_comment_no_hover() {
    check(
        LOGIC,
        "$0one",
        expect![[r#"
        `one` is the constant 1: it has no level or tree.
    "#]],
    );
    assert_eq!(hover_at(LOGIC, "// $0first"), "");
}

#[test]
fn written_cells_are_told_from_planned_ones() {
    let source = "module m(input a, output x, y, z); wire p, q, r, s;
        spl2 fork_(a, p, q); bfr b1(p, r); bfr b2(r, s); bfr b3(s, x);
        assign y = q, z = q;
        endmodule";
    check(
        source,
        "$0spl2",
        expect![[r#"
        `p` · splitter `fork_` of type `spl2` · 2 JJ

        At level 1, phase 1, clock cycle 0. It cannot move on its own.

        Fanout 3: the plan adds 1 splitter, 2 buffers (6 JJ).

        p L1
        ├─ 3 buffers r … x L2–4
        │  └─ output x L5
        └─ +2 buffers → +splitter L4
           ├─ output y L5
           └─ output z L5

        It is on a path that sets the depth: `a` → `p` → `r` → `s` → `x`
    "#]],
    );
}

#[test]
fn an_implied_gate_answers_to_its_operator() {
    let source = "module m(input a, b, c, output y); assign y = a & (b | c); endmodule";
    check(
        source,
        "b $0|",
        expect![[r#"
        `y_1` · implied OR gate · 6 JJ

        At level 1, phase 1, clock cycle 0. It cannot move on its own.

        Fanout 1, with nothing to add.

        y_1 L1
        └─ y L2

        It is on a path that sets the depth: `c` → `y_1` → `y`
    "#]],
    );
}

#[test]
fn a_vector_is_summed_up() {
    let source = "module m(input [2:0] a, output y); assign y = &a; endmodule";
    check(
        source,
        "$0a, ",
        expect![[r#"
        `a[2:0]` · 3 bits

        Driven at level 0. The plan adds 1 cell to its nets.
    "#]],
    );
}

#[test]
fn a_wide_net_is_cut_short() {
    let source = "module m(input a, output [99:0] y); assign y = {100{a}}; endmodule";
    let text = hover_at(source, "$0a, ");
    assert!(text.contains("Fanout 100") && text.contains("\n…\n") && text.lines().count() < 40);
}

#[test]
fn a_module_is_optimal_only_at_the_lower_bound() {
    let source = "module m(input a, b, output y); assign y = a & b; endmodule";
    check(
        source,
        "module $0m",
        expect![[r#"
        Module `m` · 4 phases, skip 0, splitter fanout 4

        1 gate, 0 buffers · 6 JJ · depth 1

        The netlist is legal as written. That meets the lower bound of 0: optimal.

        The depth is set by `a` → `y`.
    "#]],
    );
    let wasteful = source.replace("assign y", "wire n; buffer u(.i(n), .o(y)); assign n");
    check(
        &wasteful,
        "module $0m",
        expect![[r#"
        Module `m` · 4 phases, skip 0, splitter fanout 4

        1 gate, 1 buffer · 8 JJ · depth 2

        The netlist is legal as written. That is 1 above the lower bound of 0.

        Re-optimizing saves 1 cell.

        The depth is set by `a` → `n` → `y`.
    "#]],
    );
}

#[test]
fn a_long_path_is_shown_around_the_cursor_and_by_its_ends() {
    let gates: String = (1..20).map(|at| format!("wire n{at} = n{} & 1'b1;", at - 1)).collect();
    let source = format!("module m(input n0, output y); {gates} assign y = n19; endmodule");
    let last_line = |needle| hover_at(&source, needle).lines().last().unwrap().to_owned();
    expect!["It is on a path that sets the depth: … → `n4` → `n5` → `n6` → `n7` → `n8` → `n9` → `n10` → `n11` → `n12` → `n13` → `n14` → …"].assert_eq(&last_line("$0n9 ="));
    expect!["The depth is set by `n0` → `n1` → `n2` → `n3` → `n4` → (11 more) → `n16` → `n17` → `n18` → `n19` → `y`."].assert_eq(&last_line("module $0m"));
}

#[test]
fn a_vector_of_registers_shows_its_tightest_loop() {
    let source = "module m(input clk, a, output reg [1:0] state);
        always @(posedge clk) state <= {a, state[0] ^ a}; endmodule";
    let hover = hover_at(source, "$0state <=");
    assert!(hover.contains("Of its 2 registers, none has less room than `state[0]`."), "{hover}");
    assert!(hover.contains("Its tightest loop"), "{hover}");
}
