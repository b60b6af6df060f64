//! The types of parameters, and the values that instances and macros give.

use expect_test::expect;

use super::*;

#[test]
fn a_parameter_has_its_type() {
    for (declaration, expression, value) in [
        ("bit P = 3", "{4{P}}", "15"),
        ("logic P = 2", "{P, 1'b1}", "1"),
        ("logic signed P = 1", "P", "255"),
        ("byte P = 384", "P >>> 7", "255"),
        ("int unsigned P = -1", "P > 0", "1"),
        ("shortint P = 65537", "P == 1", "1"),
        ("integer P = 2'b11", "{P, 1'b1} >> 31 | -P < 0", "1"),
        ("time P = -1", "P >> 57", "127"),
        ("real P = 3", "P / 2 * 4", "6"),
        ("real P = 1", "P / 4 > 0.2 && P < 1e1 ? 2.5 : 0", "3"),
        ("P = 2.5e-1", "-P * 10", "253"),
        ("real P = -2.7", "$rtoi(P) + $ceil(P) * $floor(P) + $itor(1) / 2", "5"),
        ("shortint P = 1", "$bits(P) + $bits({a, b})", "24"),
        ("integer P = 2.6", "P / 2", "1"),
        ("P = \"A\\n\"", "P >> 8 ^ P", "8'h4b"),
        ("string P = \"yes\"", "P == \"yes\" && P != \"no\"", "1"),
    ] {
        check_value(&format!("parameter {declaration}; assign y = {expression};"), "", value);
    }
}

#[test]
fn an_override_is_computed_at_the_width_of_its_parameter() {
    let part =
        "module part #(parameter W = 8, parameter [W-1:0] P = 0, real R = 0) (output [7:0] q);
                  assign q = R > 0.5 ? 99 : P;
                endmodule
                module around(output [7:0] q); if (1) begin : g part u (q); end endmodule";
    for (body, value) in [
        ("part #(.P(1'b1 << 3)) u (y);", "8"),
        ("part #(6, ~4'h0 >> 1) u (y);", "31"),
        ("part #(.P(4'hf + 4'h1)) u (y);", "16"),
        ("part #(.P({4'hf + 4'h1})) u (y);", "0"),
        ("part #(.P(-4'sd2)) u (y);", "254"),
        ("part #(.R(1.0 / 3 * 2)) u (y);", "99"),
        ("part #2 u (y); defparam u.P = 7;", "3"),
        ("defparam top.u.P = 2; part #(.P(1)) u (y);", "2"),
        ("around v (y); localparam K = 4'h0; defparam v.g.u.P = ~K >> 1;", "127"),
        ("for (genvar i = 0; i < 2; i++) begin : g wire [7:0] n; part u (n); defparam u.W = 4; end
          defparam g[0].u.P = 21, g[1].u.P = 6; assign y = {g[1].n[3:0], g[0].n[3:0]};", "8'h65"),
    ] {
        check_value(body, part, value);
    }
}

#[test]
fn a_module_named_like_a_cell_is_judged_for_each_set_of_overrides() {
    let buffer =
        "module buffer #(parameter N = 0) (input i, output o); assign o = i ^ N[0]; endmodule";
    let body = "wire n, p, q; buffer u (a, n); buffer #1 v (n, p); buffer #2 w (p, q); buffer x (q, y); defparam x.N = 1;";
    check(
        &(module(body) + buffer),
        expect![[r#"
        n = Buffer(a)
        q = Buffer(~n)
        y is ~q
    "#]],
    );
    check_messages_in(
        &[
            "bfr #(.INVERT(1)) u (a, y);",
            "bfr #(.delay(1)) u (a, y);",
            "inv #(.delay(2)) u (.a(a), .q(y), .clk(b));",
            "inv #(.PASS(1)) u (.a(a), .q(y));",
            "spl2 #(.INVERT(1)) u (a, y);",
            "and_bb u (a, b, y, c, d);",
            "or_bb u (a, b, y, c);",
        ],
        "module inv #(parameter delay = 0, PASS = 0) (input a, clk, output reg q); always @* q = a ^ !PASS; endmodule
         module spl2 #(parameter INVERT = 0) (input a, output q0, q1); endmodule
         module and_bb(input a, b, output q, input e, f); assign q = a & b ^ e & ~f; endmodule
         module or_bb(input a, b, output reg q, input en); always @* q = en & (a | b); endmodule",
        expect![[r#"
            bfr #(.INVERT(1)) u (a, y);
                Error wrong-pin «INVERT» `bfr` has no such parameter to set
            bfr #(.delay(1)) u (a, y);
            inv #(.delay(2)) u (.a(a), .q(y), .clk(b));
                Note dropped-lines «top» clock, bias and supply lines carry no logic, so optimizing drops them, with the ports `b`
                Warning unexamined-cell «inv» this module is taken for the library cell `inv` by its name and pins; its body is behavioural, and was not examined
            inv #(.PASS(1)) u (.a(a), .q(y));
                Error needs-synthesis «always» `always` without a clock edge, in `inv`, which is not taken for the library cell because an instance sets a parameter that is no delay, is behavioural code, not a netlist
            spl2 #(.INVERT(1)) u (a, y);
                Error unknown-cell «spl2» `spl2` has an empty body, and is not taken for the library cell because an instance sets a parameter that is no delay
            and_bb u (a, b, y, c, d);
                Warning redefined-cell «and_bb» this module is not the library cell `and_bb`, whose pins are `a b q` and which computes `a & b`, because it has the further input `e`; it is read as written, so give it another name
            or_bb u (a, b, y, c);
                Error needs-synthesis «always» `always` without a clock edge, in `or_bb`, which is not taken for the library cell because it has the further input `en`, is behavioural code, not a netlist
        "#]],
    );
}

#[test]
fn an_override_that_finds_no_parameter_is_an_error() {
    check_messages_in(
        &[
            "part u (a, y); defparam u.Q = 1;",
            "part u (a, y); defparam v.P = 1;",
            "part u (a, y); defparam u.v.P = 1;",
            "part #(b) u (a, y);",
            "part u (a, y); endmodule module notes; defparam top.u.P = 1;",
            "part u (a, y); endmodule bind top part extra (a, y); module spare;",
        ],
        "module part #(parameter P = 0) (input p, output q); assign q = p ^ P[0]; endmodule",
        expect![[r#"
            part u (a, y); defparam u.Q = 1;
                Error wrong-pin «u» `part` has no such parameter to set
            part u (a, y); defparam v.P = 1;
                Error wrong-pin «v» this names no instance inside the module
            part u (a, y); defparam u.v.P = 1;
                Error wrong-pin «u» this names no instance inside the module
            part #(b) u (a, y);
                Error bad-expression «b» a constant is needed here
            part u (a, y); endmodule module notes; defparam top.u.P = 1;
                Error wrong-pin «top» this sets a parameter of `top` from outside; move it there
            part u (a, y); endmodule bind top part extra (a, y); module spare;
                Error syntax «bind» `bind` can change any module, and is not read
        "#]],
    );
}

#[test]
fn macros_take_defaults_and_stand_inside_numbers() {
    let macros =
        "`define W 4\n`define H 1f\n`define B 1\n`define PICK(x, y = (b), z = ~a) (x & y | z)\n";
    for (expression, value) in [
        ("`W'd3 + 8'h`H", "34"),
        ("8'b`B`B ^ 8'h`B ^ 8'b10`B ^ 'd `W", "3"),
        ("`PICK(a)", "a & b | ~a"),
        ("`PICK(a, , {b[0], b[1]})", "a & b | {b[0], b[1]}"),
    ] {
        check_value(&format!("{macros} assign y = {expression};"), "", value);
    }
    check_value("`undefineall `ifndef SYNTHESIS assign y = a; `else assign y = b; `endif", "", "b");
    for word in ["pragma", "synopsys", "Synthesis"] {
        let body = format!(
            "// {word} translate_off\nassign y = a;\n/* {word} translate_on */ assign y = b;"
        );
        check_value(&body, "", "b");
    }
}

#[test]
fn every_entry_of_a_defparam_in_unread_code_is_seen() {
    for code in [
        "always #1 $stop; defparam own.N = {1'b0, 1'b1}, top.u.N = 1;",
        "always #1 $stop; defparam $root.top.u.N = 1;",
        "defparam own.N = $random, top.u.N = 1;",
    ] {
        let text = format!(
            "module top(input a, output y); flip u (a, y); endmodule
             module flip #(parameter N = 0) (input i, output o); assign o = i ^ N; endmodule
             module setup; flip own (); {code} endmodule"
        );
        check_refusal(&text, "top", "from outside");
    }
}

#[test]
fn a_large_real_keeps_all_its_bits() {
    for (real, whole) in [("3e25", 3e25 as i128), ("-1e20", -1e20 as i128)] {
        let byte = ((whole >> 64) as u8).to_string();
        check_value(&format!("localparam [99:0] P = {real}; assign y = P[71:64];"), "", &byte);
        check_value(&format!("wire [99:0] w = {real}; assign y = w[71:64];"), "", &byte);
    }
}

#[test]
fn a_parameter_or_a_loop_may_ask_for_the_bits_of_a_net() {
    for (body, value) in [
        ("localparam W = $bits(a); assign y = W;", "4"),
        (
            "localparam N = 3; wire [N:1] m [0:4]; localparam W = $bits(m) + $bits({a, b}); assign y = W;",
            "23",
        ),
        (
            "for (genvar i = 0; i < $bits(y); i++) assign y[i] = a[i / 2];",
            "{{2{a[3]}}, {2{a[2]}}, {2{a[1]}}, {2{a[0]}}}",
        ),
    ] {
        check_value(body, "", value);
    }
    let hidden =
        module("if (1) begin wire [2:0] a; localparam W = $bits(a); assign y = W == 3; end");
    check_refusal(&hidden, "a", "a constant is needed");
}

#[test]
fn constant_arithmetic_wraps_at_its_width() {
    let (big, other) = (0xfedc_ba98_7654_3211_u64, 0xdead_beef_0bad_f00d_u64);
    for (width, value, top) in [
        (64, format!("64'd{big} * 64'd{other}"), (big.wrapping_mul(other) >> 56) as u8),
        (128, "~128'd0 / 3".into(), 0x55),
        (128, "~128'd0 % {8'h90, 120'd0}".into(), 0x6f),
        (128, "2 ** 128 - 1".into(), 0xff),
        (300, "2 ** 297".into(), 0x20),
        (32, "3 ** 1000".into(), (3u32.wrapping_pow(1000) >> 24) as u8),
        (8, "-7 / 2".into(), 0xfd),
        (8, "(-1) ** -3 + 5 ** -1".into(), 0xff),
        (8, "$clog2({1'b1, 199'd1})".into(), 200),
    ] {
        let body = format!("localparam [{width}:1] P = {value}; assign y = P[{width} -: 8];");
        check_value(&body, "", &top.to_string());
    }
    for body in ["localparam P = ~200'd0 / 3; assign y = P;", "assign y = ~200'd0 / 3;"] {
        check_refusal(&module(body), "/", "constant arithmetic limit of 128 bits");
    }
}

#[test]
fn a_parameter_uses_only_those_before_it() {
    let text = module("localparam P = Q, Q = 1; assign y = P;");
    check_refusal(&text, "Q", "only those before it");
}

#[test]
fn a_defparam_into_an_array_of_instances_is_named() {
    let text = module("wire n; flip u [1:0] ({a, b}, {n, y}); defparam u[1].N = 1;")
        + "module flip #(parameter N = 0) (input i, output o); assign o = i ^ N; endmodule";
    check_refusal(&text, "u", "one instance of an array");
}
