use expect_test::expect;

use super::*;
use crate::circuit::Library;
use crate::elaborate::{self, Scope};
use crate::ide::ActionKind::{InsertAll, InsertTree};

#[test]
fn a_tree_follows_its_driver_and_brings_the_modules_that_it_needs() {
    let source = "
        // Copyright

        // The design.
        (* top *)
        module m(a, b, y, z);
            input a, b;
            output y, z;
            wire n; // shared
            assign $0n = a & b; // driver
            assign y = n | /* twice */ ~n;
            assign z = n;
        endmodule";
    check(
        InsertTree,
        source,
        expect![[r#"
        Insert the tree of `n` (1 splitter, 1 buffer)
        // Copyright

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

        // The design.
        (* top *)
        module m(a, b, y, z);
            input a, b;
            output y, z;
            wire n; // shared
            wire n_w1, n_w2;
            assign n = a & b; // driver
            buffer n_s1 (.i(n), .o(n_w1));
            buffer n_b2 (.i(n_w1), .o(n_w2));
            assign y = n_w1 | /* twice */ ~n_w1;
            assign z = n_w2;
        endmodule
    "#]],
    );
}

#[test]
fn inserting_all_states_the_rules() {
    let source = "module m(input a, output y, z); assign y = a; assign z = ~a; endmodule";
    check(
        InsertAll,
        source,
        expect![[r#"
        Insert all planned cells in `m` (1 splitter)
        // aqfp: phases=4 skip=0 splitter_fanout=4 input_fanout=1 balance_inputs=true balance_outputs=true max_depth=none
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

        module m(input a, output y, z); wire a_w1; buffer a_s1 (.i(a), .o(a_w1)); assign y = a_w1; assign z = ~a_w1; endmodule
    "#]],
    );
}

#[test]
fn a_gate_that_drives_a_port_hands_it_on_and_keeps_its_pin() {
    let source = "
        module m(a, b, y, z);
          input a, b;
          (* aqfp_level = 1 *) output y;
          output z;
          assign y = a & b;
          assign z = ~y;
        endmodule";
    check_module(
        InsertAll,
        source,
        expect![[r#"
        Insert all planned cells in `m` (1 splitter)
        module m(a, b, y, z);
          input a, b;
          output y;
          output z;
          (* aqfp_level = 1 *) wire y_w1;
          assign y_w1 = a & b;
          buffer y_s2 (.i(y_w1), .o(y));
          assign z = ~y;
        endmodule
    "#]],
    );
}

#[test]
fn a_pin_that_would_pass_to_a_buffer_is_refused() {
    let source = "
        module m(a, b, y, z);
          input a, b;
          (* aqfp_level = 1 *) output y, z;
          assign y = a & b;
          assign z = y;
        endmodule";
    check(
        InsertAll,
        source,
        expect![[r#"
        Insert all planned cells in `m` (1 splitter)
        refused: an `aqfp_level` would pass to an added cell; put it on a wire that only the gate drives
    "#]],
    );
}

#[test]
fn aliases_serve_their_first_reader_and_other_readers_take_the_sign() {
    let source = "
        module m(input a, b, c, output y, z);
          wire low, same;
          assign low = ~$0a;
          assign same = low;
          and_bb first(.a(same), .b(b), .q(y));
          and_bb second(.a(c), .b(same), .q(z));
        endmodule";
    check_module(
        InsertTree,
        source,
        expect![[r#"
        Insert the tree of `a` (1 splitter)
        module m(input a, b, c, output y, z);
          wire low, same;
          wire a_w1, a_w2;
          spl2 a_s1 (.a(a), .q0(a_w1), .q1(a_w2));
          assign low = ~a_w1;
          assign same = low;
          and_bb first(.a(same), .b(b), .q(y));
          and_bi second(.a(c), .b(a_w2), .q(z));
        endmodule
    "#]],
    );
}

#[test]
fn a_majority_bit_selects_and_escaped_names() {
    let source = r"
        // aqfp: input_fanout=2
        module m(input [1:0] d, input \d[0] , output \q.1 , output [0:1] r);
          assign \q.1 = (d[0] & ~\d[0] ) | (d[1] & d[0]) | (~\d[0] & d[1]);
          assign r[0] = \d[0] & d[0];
          assign r[1] = \d[0] ;
        endmodule";
    check_module(
        InsertAll,
        source,
        expect![[r#"
        Insert all planned cells in `m` (2 splitters, 2 buffers)
        module m(input [1:0] d, input \d[0] , output \q.1 , output [0:1] r);
          wire d_1_w1, d_0_w1, d_0_w2, d_0_w3;
          buffer d_1_b1 (.i(d[1]), .o(d_1_w1));
          buffer d_0_s1 (.i(d[0]), .o(d_0_w1));
          buffer d_0_s2 (.i(\d[0] ), .o(d_0_w2));
          buffer d_0_b3 (.i(d_0_w2), .o(d_0_w3));
          assign \q.1 = (d_0_w1 & ~d_0_w2) | (d_1_w1 & d_0_w1) | (~d_0_w2 & d_1_w1);
          assign r[0] = d_0_w2 & d_0_w1;
          assign r[1] = d_0_w3;
        endmodule
    "#]],
    );
}

#[test]
fn spare_fanout_of_a_written_buffer_is_used() {
    let source = "
        module m(input a, output x, y, z);
          wire $0s;
          buffer b(.i(a), .o(s));
          assign x = s & s;
          assign y = s;
          assign z = s;
        endmodule";
    check_module(
        InsertTree,
        source,
        expect![[r#"
        Insert the tree of `s` (1 splitter)
        module m(input a, output x, y, z);
          wire s;
          wire s_w1;
          buffer b(.i(a), .o(s));
          buffer s_s1 (.i(s), .o(s_w1));
          assign x = s & s;
          assign y = s_w1;
          assign z = s_w1;
        endmodule
    "#]],
    );
}

#[test]
fn implied_gates_are_written_out_with_their_comments() {
    let source = "
        module m(input p, q, output u, output [1:0] v);
          wire t = p ^ /* parity */ q;
          (* keep *) nand g(u, // result
            t, p, q);
          assign v = {p, q};
        endmodule";
    check_module(
        InsertAll,
        &format!("// aqfp: skip=4{source}"),
        expect![[r#"
            Insert all planned cells in `m` (2 splitters)
            module m(input p, q, output u, output [1:0] v);
              wire p_w1, q_w1, t_1_w1, t_2_w1, u_1_w1;
              buffer p_s1 (.i(p), .o(p_w1));
              buffer q_s1 (.i(q), .o(q_w1));
              wire t;
              /* parity */
              assign t_1_w1 = p_w1 & ~q_w1;
              assign t_2_w1 = ~p_w1 & q_w1;
              assign t = t_1_w1 | t_2_w1;
              // result
              assign u_1_w1 = t & p_w1;
              (* keep *) or_ii u_g1 (.a(u_1_w1), .b(q_w1), .q(u));
              assign v = {p_w1, q_w1};
            endmodule
        "#]],
    );
}

#[test]
fn an_instance_is_inlined_rather_than_its_module_changed() {
    let source = "
        module twice(input x, output q); assign q = x & ~x; endmodule
        module m(input a, b, output y, z);
          twice left($0a, y);
          twice right(b, z);
        endmodule";
    check(
        InsertTree,
        source,
        expect![[r#"
        Insert the tree of `a` (1 splitter), inlining `left`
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

        module twice(input x, output q); assign q = x & ~x; endmodule
        module m(input a, b, output y, z);
          wire a_w1;
          buffer a_s1 (.i(a), .o(a_w1));
          assign y = a_w1 & ~a_w1;
          twice right(b, z);
        endmodule
    "#]],
    );
}

#[test]
fn a_selection_takes_all_its_nets_and_a_finished_net_none() {
    let source = "module m(input a, b, c, output x, y, z);
        $0assign x = a & a; assign y = b & b;$0 assign z = c & c; endmodule";
    expect!["Insert the trees of 2 nets (2 splitters)"]
        .assert_eq(outcomes(source, InsertTree).lines().next().unwrap());
    assert_eq!(outcomes("module m(input $0a, output y); assign y = a; endmodule", InsertTree), "");
}

#[test]
fn too_many_cells_are_refused_at_once() {
    let source = "module m(input a, output y); (* aqfp_level = 100002 *) bfr late(a, y); endmodule";
    check(
        InsertAll,
        source,
        expect![[r#"
        Insert all planned cells in `m` (100001 buffers)
        refused: 100001 cells are more than an editor can take, the limit being 100000; run `aqfp optimize FILE -o OUT` instead
    "#]],
    );
}

#[test]
fn broken_text_gets_no_trees() {
    let source = "module m(input $0a, output y, z); assign y = a & a; assign z = ; endmodule";
    assert_eq!(outcomes(source, InsertTree) + &outcomes(source, InsertAll), "");
}

#[test]
fn the_top_module_stays_known_once_its_last_instance_is_inlined() {
    let source = "module twice(input x, output q); assign q = x & x; endmodule
        module m(input a, output y); twice only(a, y); endmodule";
    let outcome = outcomes(source, InsertAll);
    let (library, text) = (Library::default(), outcome.split_once('\n').unwrap().1);
    let design = elaborate::read(text, Format::Verilog, &library, Scope::Top(None));
    assert_eq!(design.top_netlist().map(|top| top.name.as_str()), Some("m"), "{text}");
}
