//! Sound Verilog.

use expect_test::expect;

use super::*;
use crate::elaborate::{Access, Site};

#[test]
fn a_gate_written_as_one_stays_that_gate() {
    check_bodies(
        &[
            "assign y = a & ~b;",
            "assign y = ~(a | ~b);",
            "assign y = a & 1'b0;",
            "assign y = a | a;",
            "assign y = (c & ~a) | (b & c) | (~a & b);",
            "assign y = (a & 1'b1) | ((1'b1 & b) | (b & a));",
            "assign y = (a & a) | (a & b) | (a & b);",
            "nor (y, a, 1);",
        ],
        expect![[r#"
            assign y = a & ~b;
                y = And(a, ~b)
            assign y = ~(a | ~b);
                y = And(~a, b)
            assign y = a & 1'b0;
                y = And(a, 0)
            assign y = a | a;
                y = Or(a, a)
            assign y = (c & ~a) | (b & c) | (~a & b);
                y = Majority(c, ~a, b)
            assign y = (a & 1'b1) | ((1'b1 & b) | (b & a));
                y = Majority(a, 1, b)
            assign y = (a & a) | (a & b) | (a & b);
                y = Majority(a, a, b)
            nor (y, a, 1);
                y = And(~a, 0)
        "#]],
    );
}

#[test]
fn a_majority_is_one_gate_however_it_is_written() {
    check_bodies(
        &[
            "assign y = (a | b) & (b | ~c) & (a | ~c);",
            "assign y = a & (b | c) | b & c;",
            "assign y = a ^ b ? c : a;",
            "assign y = !((a && b) ^ (c & (a ^ b)));",
            "assign y = a&b | a&c | b&c | d;",
            "assign y = a&b&c | a&b&d | a&b&~e | a&c&d | a&c&~e | a&d&~e | b&c&d | b&c&~e | b&d&~e | c&d&~e;",
            "assign y = a&b | a&c | b&~c;",
        ],
        expect![[r#"
            assign y = (a | b) & (b | ~c) & (a | ~c);
                y = Majority(a, b, ~c)
            assign y = a & (b | c) | b & c;
                y = Majority(a, b, c)
            assign y = a ^ b ? c : a;
                y = Majority(a, b, c)
            assign y = !((a && b) ^ (c & (a ^ b)));
                y = Majority(~a, ~b, ~c)
            assign y = a&b | a&c | b&c | d;
                y_1 = Majority(a, b, c)
                y = Or(y_1, d)
            assign y = a&b&c | a&b&d | a&b&~e | a&c&d | a&c&~e | a&d&~e | b&c&d | b&c&~e | b&d&~e | c&d&~e;
                y = Majority(a, b, c, d, ~e)
            assign y = a&b | a&c | b&~c;
                y_1 = And(a, b)
                y_2 = And(a, c)
                y_3 = And(b, ~c)
                y_4 = Or(y_1, y_2)
                y = Or(y_4, y_3)
        "#]],
    );
}

#[test]
fn expressions_become_balanced_trees_of_gates() {
    check_bodies(
        &[
            "assign y = a ~^ b;",
            "assign y = a ? b : ~c;",
            "assign y = ~&{a, b, c, d};",
            "nor g (y, a, b, c);",
            "not (y, a);",
            "wire [1:0] v; nand g [1:0] (v, {a, b}, c); assign y = v[0];",
        ],
        expect![[r#"
            assign y = a ~^ b;
                y_1 = And(a, ~b)
                y_2 = And(~a, b)
                y = And(~y_1, ~y_2)
            assign y = a ? b : ~c;
                y_1 = And(a, b)
                y_2 = And(~a, ~c)
                y = Or(y_1, y_2)
            assign y = ~&{a, b, c, d};
                y_1 = And(d, c)
                y_2 = And(b, a)
                y = Or(~y_1, ~y_2)
            nor g (y, a, b, c);
                y_1 = Or(a, b)
                y = And(~y_1, ~c)
            not (y, a);
                y is ~a
            wire [1:0] v; nand g [1:0] (v, {a, b}, c); assign y = v[0];
                v[0] = Or(~b, ~c)
                v[1] = Or(~a, ~c)
                y is v[0]
        "#]],
    );
}

#[test]
fn operands_are_widened_before_they_are_negated() {
    check(
        "module m(input a, input signed [1:0] s, output [1:0] y, output [2:0] z, u, output r);
           assign y = ~a, z = s, u = s[1:0];
           assign r = ~a == 2'b10;
         endmodule",
        expect![[r#"
            y[1] is 1
            y[0] is ~a
            z[2] is s[1]
            z[1] is s[1]
            z[0] is s[0]
            u[2] is 0
            u[1] is s[1]
            u[0] is s[0]
            r is a
        "#]],
    );
}

#[test]
fn vectors_are_connected_bit_by_bit() {
    check(
        "module m #(parameter W = 2 * 2, parameter [3:0] K = ~4'b0101) (a, y, z);
           localparam H = $clog2(W);
           input [W-1:0] a;
           output [0:4] y;
           output [1:-2] z;
           wire [1:-2] z;
           assign {y[4], y[0 +: H]} = a[W-1 -: 3], y[2:3] = {H{K[1]}};
           assign z = (a >> 1) ^ K;
         endmodule",
        expect![[r#"
            y[0] is a[2]
            y[1] is a[1]
            y[2] is 1
            y[3] is 1
            y[4] is a[3]
            z[1] is 1
            z[0] is a[3]
            z[-1] is ~a[2]
            z[-2] is a[1]
        "#]],
    );
}

#[test]
fn directives_delays_and_attributes_are_passed_over() {
    check(
        "`timescale 1 ns / 1ps `default_nettype none
         `define WIDTH 2
         `define BOTH(x, y) \\
             (x & y)
         (* top, src = \"a;b *)\" *) module m(input wire [`WIDTH-1:0] a, output logic y, z);
           supply1 high;
           parameter DELAY = 0.5, NOTE = \"text\";
           specify (a => y) = 1; endspecify
         `ifdef MISSING
           always nonsense
         `elsif WIDTH
           assign #(1:2:3, 4) y = `BOTH(a[0], ~a[1]);
         `else
           `undefined
         `endif
           or #1.5 (z, high, a[0]);
         endmodule : m",
        expect![[r#"
            y = And(a[0], ~a[1])
            z = Or(1, a[0])
        "#]],
    );
}

#[test]
fn an_escaped_name_is_not_a_bit_of_a_vector() {
    let text = "module m(input [0:0] v, input \\v[0] , output \\y );
                  assign y = \\v[0] & \\v [0];
                endmodule";
    let design = design(text);
    let graph = &design.top_netlist().unwrap().graph;
    assert_eq!(design.diagnostics, []);
    assert!(graph.nets().all(|net| graph.loads_of(net).len() == 1));
}

#[test]
fn generated_names_avoid_those_in_the_text() {
    check_bodies(
        &["wire y_1; bfr y_2 (a, y_1); assign y = y_1 & b & c;"],
        expect![[r#"
        wire y_1; bfr y_2 (a, y_1); assign y = y_1 & b & c;
            y_1 = Buffer(a)
            y_3 = And(y_1, b)
            y = And(y_3, c)
    "#]],
    );
}

#[test]
fn levels_are_pinned_on_instances_and_declarations() {
    check_bodies(
        &[
            "(* keep, aqfp_level = 7 *) bfr u (a, y);",
            "(* aqfp_level = 32'd3 *) wire n; assign n = a & b, y = ~n;",
            "(* aqfp_level = -1 *) bfr u (a, y);",
            "(* aqfp_level = 2 *) wire n; (* aqfp_level = 3 *) bfr u (a, n); assign y = n;",
        ],
        expect![[r#"
            (* keep, aqfp_level = 7 *) bfr u (a, y);
                y = Buffer(a) @7
            (* aqfp_level = 32'd3 *) wire n; assign n = a & b, y = ~n;
                n = And(a, b) @3
                y is ~n
            (* aqfp_level = -1 *) bfr u (a, y);
                y = Buffer(a)
                Error bad-level «aqfp_level = -1» `aqfp_level` takes a whole number from 0 to 100000000
            (* aqfp_level = 2 *) wire n; (* aqfp_level = 3 *) bfr u (a, n); assign y = n;
                n = Buffer(a) @3
                y is n
                Error bad-level «aqfp_level = 2» `n` is pinned to both 3 and 2
        "#]],
    );
}

#[test]
fn only_text_that_one_operand_reads_can_be_replaced() {
    let sites = |body: &str| {
        let text = format!("`define A a\n{}", module(body));
        let design = design(&text);
        let operands = design.top_netlist().unwrap().map.origins.iter().flat_map(|it| &it.sites);
        let names = operands.filter_map(|&site| match site {
            Site::Name { span, again, .. } => Some(text[span].repeat(1 + again.iter().len())),
            Site::Implied(_) => None,
        });
        names.collect::<Vec<_>>().join(" ")
    };
    let bodies = [
        "assign y = ~a & `A;",
        "assign y = a & (b | c) | b & c;",
        "assign y = (a ^ b) & c;",
        "assign y = |({2{a}} & {b, c});",
        "assign y = ^({2{a}} & {b & a & a, c});",
    ];
    expect![[r#"
        assign y = ~a & `A;
            a
        assign y = a & (b | c) | b & c;
            a bb cc
        assign y = (a ^ b) & c;
            c
        assign y = |({2{a}} & {b, c});
            c b
        assign y = ^({2{a}} & {b & a & a, c});
            c b
    "#]]
    .assert_eq(&each(&bodies, sites));
}

#[test]
fn every_mention_is_an_occurrence() {
    let text = "module m(v, y); input [1:0] v; output y; inv u (.q(y), .a(v[1])); endmodule";
    let design = design(text);
    let netlist = design.top_netlist().unwrap();
    let wire = |it: &crate::elaborate::Occurrence| it.wire.map(|wire| netlist.wire_name(wire));
    let found: Vec<_> =
        netlist.map.occurrences.iter().map(|it| (&text[it.span], wire(it), it.access)).collect();
    let (v, y) = (("v", None, Access::Declaration), ("y", Some("y".into()), Access::Declaration));
    let uses = [("y", Some("y".into()), Access::Write), ("v", Some("v[1]".into()), Access::Read)];
    assert_eq!(found, [[v.clone(), y.clone()], [v, y], uses].concat());
}

#[test]
fn comments_and_spacing_leave_the_graph_equal() {
    let text = module("wire n; assign n = a ^ b; and_bi u (n, c, y);");
    let spaced = text.replace(' ', " /* µ */\t").replace(';', "; // end\r");
    assert_eq!(design(&text).netlists[0].graph, design(&spaced).netlists[0].graph);
}

#[test]
fn a_directive_left_open_in_behavioural_code_is_an_error_for_a_netlist_after_it() {
    let text = "module bench; `ifndef X initial $stop; endmodule module m(input a, output y);";
    for scope in [Scope::EachModule, Scope::Top(Some("m"))] {
        let design = design_with(text, Format::Verilog, &Library::default(), scope);
        assert!(show_diagnostics(&design, text).contains("«`ifndef» this has no `endif"));
    }
}

#[test]
fn behavioural_code_is_said_once() {
    let texts = [
        "module m(input c, output reg [3:0] q); always @(posedge c) q = q + 1; endmodule
         module n(input c, output q); vendor v (c, q); initial $stop; endmodule",
        "module m(input [1:0] a, b, output [1:0] y); assign y = a * b; endmodule",
        "package p; typedef logic t; endpackage
         module m(input p::t a, output y); always_comb y = a; endmodule",
        "module inner(input a, output reg y); always @* y = a; endmodule
         module m(input a, output y); inner u (a, y); endmodule",
    ];
    for text in texts {
        for (scope, is_error) in [(Scope::EachModule, false), (Scope::Top(None), true)] {
            let design = design_with(text, Format::Verilog, &Library::default(), scope);
            let [only] = &design.diagnostics[..] else {
                panic!("{text}: {:?}", design.diagnostics)
            };
            assert!(
                only.message.contains("synthesize") && only.message.contains("yosys -p"),
                "{text}"
            );
            assert_eq!((only.is_error(), design.netlists.len()), (is_error, 0), "{text}");
        }
    }
}

#[test]
fn what_synthesis_passes_over_is_not_read() {
    check_bodies(
        &[
            "/* synopsys translate_off */ initial $stop; /* synopsys translate_on */ assign y = a;",
            "`ifdef X // synthesis translate_off\n`endif assign y = a;",
            "assign y = a; // synthesis translate_off",
        ],
        expect![[r#"
            /* synopsys translate_off */ initial $stop; /* synopsys translate_on */ assign y = a;
                y is a
            `ifdef X // synthesis translate_off ⏎ `endif assign y = a;
                y is a
            assign y = a; // synthesis translate_off
                y is a
                Error syntax «// synthesis translate_off» this has no `translate_on`
        "#]],
    );
    assert_eq!(design(&module("`ifdef X // aqfp: skip=1\n`endif")).comments, []);
}

#[test]
fn keep_marks_an_instance_the_driver_of_a_wire_or_all_of_a_submodule() {
    let design = design(
        r#"module m((* keep *) input a, input b, output y);
             (* keep *) wire wired; (* keep = "false" *) wire off; wire cell_, plain, whole, inner;
             assign wired = a & b, off = a | b;
             (* src = "keep", keep = 32'd1 *) and_bb u (a, b, cell_);
             (* src = "keep", keep = 0 *) and_bb v (a, b, plain);
             (* keep *) part #(0) w (a, b, whole);
             part #(1) x (a, b, inner);
             assign y = a;
           endmodule
           module part #(parameter P = 0) (input a, b, output q);
             (* keep *) wire n = a & b;
             assign q = n | b;
           endmodule"#,
    );
    let netlist = &design.netlists[0];
    let kept = netlist.graph.cells().filter(|&cell| netlist.map[cell].kept);
    let kept: Vec<_> = kept.map(|cell| netlist.cell_name(cell)).collect();
    assert_eq!(kept, ["wired", "cell_", "w_n", "whole", "x_n"]);
}
