//! One text can be several circuits, by its parameters and macros. An edit must spoil none.

use expect_test::expect;

use super::*;
use crate::ide::ActionKind::{InsertAll, InsertTree, Strip};

#[test]
fn a_module_whose_parameters_an_instance_sets_is_left_alone() {
    let source = |values: &str| {
        format!(
            "module part #(parameter FLIP = 0) (input a, b, c, output y);
               assign $0y = (a & b & c) ^ FLIP;
             endmodule
             module top(input a, b, c, output y); part {values} u (a, b, c, y); endmodule"
        )
    };
    assert!(outcomes(&source("#(1)"), InsertAll).contains("refused: an instance sets"));
    let unset = outcomes(&source(""), InsertAll);
    assert!(unset.contains("for the present parameter values\n// aqfp:"), "{unset}");
}

#[test]
fn added_text_stays_out_of_branches() {
    check_module(
        InsertTree,
        "module m(a, b, y, z);
          input a, $0b;
          output y, z;
        `ifndef FAST
          wire spare;
        `endif
          // synthesis translate_off
          initial $display(a);
          // synthesis translate_on
          assign y = a & 1'b1, z = b;
        endmodule",
        expect![[r#"
            Insert the tree of `b` (1 buffer)
            module m(a, b, y, z);
              input a, b;
              output y, z;
              wire b_w1;
              buffer b_b1 (.i(b), .o(b_w1));
            `ifndef FAST
              wire spare;
            `endif
              // synthesis translate_off
              initial $display(a);
              // synthesis translate_on
              assign y = a & 1'b1, z = b_w1;
            endmodule
        "#]],
    );
}

#[test]
fn an_edit_that_another_branch_could_depend_on_is_declined() {
    let declined = |body: &str, kind| {
        let source = format!("module m(input a, b, output y, z); wire $0n;\n{body}\nendmodule");
        outcomes(&source, kind).contains("refused: a compiler directive")
    };
    let drivers = "`ifdef OR assign n = a | b; `else assign n = a & b; `endif assign y = n, z = n;";
    assert!(declined(drivers, InsertTree));
    let readers = "buffer k(a, n); assign y = n; `ifdef X assign z = n; `else assign z = b; `endif";
    assert!(declined(readers, Strip));
    assert!(!declined("assign n = a & b, y = n, z = n; `ifdef X wire spare; `endif", InsertTree));
}

#[test]
fn no_cell_is_defined_twice() {
    let design = "module m(input $0a, output y, z); assign y = a, z = a; endmodule";
    let register = "module buffer(input c, d, output reg q); always @(posedge c) q <= d; endmodule";
    let clash = outcomes(&format!("{register}\n{design}"), InsertTree);
    assert!(clash.contains("refused: the module `buffer` is not the library cell"), "{clash}");
}

#[test]
fn a_negation_is_not_put_where_it_would_be_widened() {
    check_module(
        Strip,
        "// The comparison is 32 bits wide.
        module m(input a, output $0y);
          wire n;
          inverter g(.i(a), .o(n));
          assign y = (n == 1);
        endmodule",
        expect![[r#"
            Strip the buffers and splitters of `m` (1 cell)
            module m(input a, output y);
              assign y = ~a;
            endmodule
        "#]],
    );
}

#[test]
fn a_macro_gets_a_caveat_and_one_that_varies_a_refusal() {
    let outcome = |macros: &str| {
        let module = "module m(input [`TOP:0] a, output y); assign y = ^a; endmodule";
        outcomes(&format!("{macros}\n`define TOP (`W - 1)\n{module}"), InsertAll)
    };
    let fixed = outcome("// `define W 4\n`ifndef W\n`define W 2\n`endif");
    assert!(fixed.contains(", for the present macro values\n// aqfp:"), "{fixed}");
    let varying = outcome("`ifdef WIDE\n`define W 4\n`else\n`define W 2\n`endif");
    assert!(varying.contains("refused: the macro `W` has other values"), "{varying}");

    let inlined = "module part(input a, b, output y); assign y = `ifdef OR a | b `else a ^ b `endif; endmodule
        module m(input a, b, output $0y); part u(a, b, y); endmodule";
    assert!(outcomes(inlined, InsertAll).contains("inlining `u`, for the present macro values"));
}
