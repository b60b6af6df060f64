use expect_test::expect;

use super::*;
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
    check(InsertTree, source, expect![[""]]);
}

#[test]
fn inserting_all_states_the_rules() {
    let source = "module m(input a, output y, z); assign y = a; assign z = ~a; endmodule";
    check(InsertAll, source, expect![[""]]);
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
    check_module(InsertAll, source, expect![[""]]);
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
    check(InsertAll, source, expect![[""]]);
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
    check_module(InsertTree, source, expect![[""]]);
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
    check_module(InsertAll, source, expect![[""]]);
}

#[test]
fn added_cells_copy_the_pins_and_letter_case_around_them() {
    let splitter = |gates: &str| {
        let source =
            format!("module m(input $0a, b, output x, y, z);\n{gates}\nassign z = a;\nendmodule");
        let outcome = outcomes(&source, InsertTree);
        assert_eq!(outcome.matches("module ").count(), 1, "the library is elsewhere");
        outcome.lines().find(|line| line.contains(" a_s")).unwrap().to_owned() + "\n"
    };
    let lines = [
        "and_bb g(.a(a), .b(a), .q(x)); assign y = b;",
        "and_bb g(.a(a), .b(a), .c(x)); assign y = b;",
        "and_bb g(a, a, x); assign y = b;",
        "AND_BB g(.a(a), .b(a), .q(x)); assign y = b;",
        "and_bb g(a, a, x); spl4l s(.a(b), .q0(y), .q1(), .q2(), .q3());",
    ];
    expect![[""]].assert_eq(&lines.map(splitter).concat());
}

#[test]
fn a_file_that_defines_its_cells_goes_on_doing_so() {
    let source = "
        module or_bb(c, a, b); input a, b; output c; assign c = a | b; endmodule
        module bfr(input x, output z); assign z = x; endmodule
        module m(input $0a, output y);
          wire n;
          or_bb g(.a(a), .b(1'b0), .c(n));
          or_bb h(.a(n), .b(a), .c(y));
        endmodule";
    check(InsertTree, source, expect![[""]]);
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
    check_module(InsertTree, source, expect![[""]]);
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
    check_module(InsertAll, &format!("// aqfp: skip=4{source}"), expect![[""]]);
}

#[test]
fn an_instance_is_inlined_rather_than_its_module_changed() {
    let source = "
        module twice(input x, output q); assign q = x & ~x; endmodule
        module m(input a, b, output y, z);
          twice left($0a, y);
          twice right(b, z);
        endmodule";
    check(InsertTree, source, expect![[""]]);
}

#[test]
fn a_selection_takes_all_its_nets_and_a_finished_net_none() {
    let source = "module m(input a, b, c, output x, y, z);
        $0assign x = a & a; assign y = b & b;$0 assign z = c & c; endmodule";
    expect![[""]].assert_eq(outcomes(source, InsertTree).lines().next().unwrap());
    assert_eq!(outcomes("module m(input $0a, output y); assign y = a; endmodule", InsertTree), "");
}

#[test]
fn too_many_cells_are_refused_at_once() {
    let source = "module m(input a, output y); (* aqfp_level = 100002 *) bfr late(a, y); endmodule";
    check(InsertAll, source, expect![[""]]);
}

#[test]
fn broken_text_gets_no_trees() {
    let source = "module m(input $0a, output y, z); assign y = a & a; assign z = ; endmodule";
    assert_eq!(outcomes(source, InsertTree) + &outcomes(source, InsertAll), "");
}
