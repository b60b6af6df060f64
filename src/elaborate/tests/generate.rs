//! Generate constructs, arrays, and operations whose operands are nets.

use expect_test::expect;

use super::*;

#[test]
fn loops_conditions_and_cases_are_unrolled() {
    for (body, value) in [
        (
            "genvar i; for (i = 0; i < 8; i = i + 1) assign y[i] = a[3 - i / 2];",
            "{{2{a[0]}}, {2{a[1]}}, {2{a[2]}}, {2{a[3]}}}",
        ),
        ("for (genvar i = 6; i >= 0; i -= 2) assign y[i +: 2] = {i[1], i[2]};", "8'b11_01_10_00"),
        (
            "for (genvar i = 0; i < 2; i++) for (genvar j = 0; j < 4; ++j) and g (y[4 * i + j], a[i], b[j]);",
            "{{4{a[1]}} & b, {4{a[0]}} & b}",
        ),
        (
            "localparam N = 2; generate if (N == 1) assign y = a; else if (N == 2) assign y = b; else nothing u (y); endgenerate",
            "b",
        ),
        (
            "parameter S = \"or\"; case (S) \"and\": assign y = a & b; \"xor\", \"or\": assign y = a | b; default: ; endcase",
            "a | b",
        ),
        ("if (1) if (0) assign y = a; else assign y = b;", "b"),
        ("for (genvar i = 0; i < 0; i++) assign y = a; assign y = 1;", "1"),
    ] {
        check_value(body, "", value);
    }
}

#[test]
fn behavioural_code_counts_only_in_a_block_that_is_generated() {
    let body = "if (N < 1) begin : check initial begin if (N) begin $finish; end end $error(\"N\"); end : check
                else if (N > 4) begin reg [7:0] r; always @* begin r = a; end slow u (r, y); end
                else begin assign y = b; end";
    let slow = "module slow(input [7:0] p, output [7:0] q); fast u (p, q); endmodule";
    check_value(&format!("parameter N = 2; {body}"), slow, "b");
    check_messages_in(
        &[
            "if (1) begin reg r; always @* r = a; end assign y = b;",
            "if (0) begin initial $stop; other u (y); end",
        ],
        "",
        expect![[r#"
            if (1) begin reg r; always @* r = a; end assign y = b;
                Error needs-synthesis «always» `always` without a clock edge is behavioural code, not a netlist
            if (0) begin initial $stop; other u (y); end
                Error no-driver «y» `y` has no driver
        "#]],
    );
}

#[test]
fn each_block_is_a_scope_that_others_can_reach_into() {
    for (body, value) in [
        (
            "for (genvar i = 0; i < 4; i++) begin : g wire c; if (i == 3) assign c = a[3]; else assign c = a[i] | g[i + 1].c; end assign y = g[0].c;",
            "|a",
        ),
        (
            "wire [3:0] n = a; if (1) begin : inner wire [3:0] n = b; assign y[3:0] = n; end assign y[7:4] = n;",
            "{a, b}",
        ),
        (
            "if (0) begin : g wire [3:0] n = a; end else if (1) begin : g wire [3:0] n = b; end assign y = ~g.n[2:1] & 3 | g.n[0] << 7;",
            "{b[0], 5'd0, ~b[2:1]}",
        ),
        (
            "for (genvar i = -1; i < 1; i++) begin : g wire [3:0] n; end assign g[-1].n = a, g[0].n = b, y = {g[-1].n, top.g[0].n};",
            "{a, b}",
        ),
        (
            "wire [3:0] g_0_n = b; for (genvar i = 0; i < 1; i++) begin : g wire [3:0] n = a; end assign y = {g[0].n, g_0_n};",
            "{a, b}",
        ),
        ("localparam W = 1; if (1) begin localparam W = 4; assign y = {W{a[0]}}; end", "{4{a[0]}}"),
        (
            "for (genvar i = 0; i < 2; i++) begin not (t, a[i]); buf (y[i], t); end assign y[7:2] = 0;",
            "{~a[1:0]}",
        ),
    ] {
        check_value(body, "", value);
    }
}

#[test]
fn a_module_may_contain_itself_with_other_parameters() {
    let tree = "module all #(parameter N = 1) (input [N-1:0] v, output q);
        if (N == 1) assign q = v;
        else begin wire l, r; all #(N / 2) u (v[N/2-1:0], l); all #(N - N / 2) w (v[N-1:N/2], r); assign q = l & r; end
      endmodule";
    check_value("all #(7) u ({a, b[2:0]}, y[0]); assign y[7:1] = 0;", tree, "&{a, b[2:0]}");
}

#[test]
fn arrays_are_selected_from_at_constant_and_variable_indices() {
    for (body, value) in [
        ("wire [3:0] m [1:2]; assign m[1] = a, m[2] = b, y = {m[2][1:0], m[1]};", "{b[1:0], a}"),
        (
            "wire m [2][3:2]; assign {m[0][3], m[0][2], m[1][3], m[1][2]} = a, y = m[b[0]][{1'b1, b[1]}];",
            "b[0] ? (b[1] ? a[1] : a[0]) : (b[1] ? a[3] : a[2])",
        ),
        ("wire [1:0][3:0] m = {a, b}; assign y = {m[0], m[1][3 -: 2]};", "{b, a[3:2]}"),
        ("wire signed [3:0] m [0:0]; assign m[0] = a, y = m[0];", "{{4{a[3]}}, a}"),
        (
            "wire [1:0] m_0 = b; wire [1:0] m [0:1]; assign m[0] = a, m[1] = m_0, y = {m[0], m[1]};",
            "{a[1:0], b[1:0]}",
        ),
        ("wire [2:0] v = a; assign y = v[b];", "b == 0 & a[0] | b == 1 & a[1] | b == 2 & a[2]"),
        (
            "wire [1:-2] v = a; assign y = v[$signed(b[1:0])];",
            "b[1] ? (b[0] ? a[1] : a[0]) : (b[0] ? a[3] : a[2])",
        ),
        ("assign y = a[{b[3], 60'd0, b[0]}];", "{~b[3] & (b[0] ? a[1] : a[0])}"),
        (
            "reg [7:0] rom [0:1]; initial begin rom[0] = 7; rom[1] = 200; end assign y = rom[a[0]];",
            "a[0] ? 200 : 7",
        ),
    ] {
        check_value(body, "", value);
    }
}

#[test]
fn a_select_out_of_range_is_an_error_only_where_it_is_read() {
    check_value("parameter N = 0; assign y = N > 0 ? a[N-1:0] : b;", "", "b");
    check_value("parameter N = 0; assign y = N > 0 ? a[4 / N] : b;", "", "b");
    check_value("wire [3:0] w = a[5:2]; assign y = w[1:0];", "", "a[3:2]");
    check_messages_in(
        &["wire [1:0] v = {a, b}; assign y = v[2];", "assign y = a[1];"],
        "",
        expect![[r#"
            wire [1:0] v = {a, b}; assign y = v[2];
                Error bad-expression «v[2]» this is no part of `v[1:0]`
            assign y = a[1];
                Error bad-expression «a[1]» `a` is not a vector
        "#]],
    );
}

#[test]
fn a_full_adder_is_three_majorities() {
    check(
        "module m(input [1:0] a, b, output [2:0] y, output z); assign y = a + b, z = a < b; endmodule",
        expect![[r#"
            y_1 = And(a[0], b[0])
            y_2 = Or(a[0], b[0])
            y[0] = And(~y_1, y_2)
            y[2] = Majority(y_1, a[1], b[1])
            y_3 = Majority(~y_1, a[1], b[1])
            y[1] = Majority(y_1, ~y[2], y_3)
            z_1 = And(~a[0], b[0])
            z = Majority(~a[1], b[1], z_1)
        "#]],
    );
}

#[test]
fn mistakes_in_generate() {
    check_messages_in(
        &[
            "if (a) assign y = b;",
            "for (genvar i = 0; i < 2; i++) assign y = a;",
            "for (genvar i = 0; i < 2; j++) assign y = a;",
            "for (genvar i = 0; i < 2; i++) begin : g wire n = a; end assign y = g[2].n;",
            "for (genvar i = 0; i < 2; i++) begin : g wire n = a &; end assign y = g[1].n;",
            "if (1) begin assign y = a;",
            "part u (a, y); wire n = u.p;",
            "if (1) begin : g part u (a, y); end assign g.u.p = b;",
            "wire [1:0] v; assign v[a] = b, y = v[0];",
            "wire [1:0] v = {a, b}; assign y = v[c:0];",
            "assign y = a * b;",
            "assign y = $countones(a);",
            "function f(input x); f = x; endfunction assign y = f(a);",
        ],
        "module part(input p, output q); assign q = p; endmodule",
        expect![[r#"
            if (a) assign y = b;
                Error bad-declaration «a» `a` is a net, and a constant is needed here
            for (genvar i = 0; i < 2; i++) assign y = a;
                Error two-drivers «y» `y` has two drivers
            for (genvar i = 0; i < 2; j++) assign y = a;
                Error syntax «j» this is not the variable that the loop starts
            for (genvar i = 0; i < 2; i++) begin : g wire n = a; end assign y = g[2].n;
                Error no-driver «n» `g_2_n` has no driver
            for (genvar i = 0; i < 2; i++) begin : g wire n = a &; end assign y = g[1].n;
                Error syntax «;» expected a net or a constant, found `;`
            if (1) begin assign y = a;
                Error syntax «;» expected `end` after this
            part u (a, y); wire n = u.p;
                Error no-counterpart «u» a reference to a net of another module has no counterpart in an AQFP netlist
            if (1) begin : g part u (a, y); end assign g.u.p = b;
                Error no-counterpart «p» a reference to a net of another module has no counterpart in an AQFP netlist
            wire [1:0] v; assign v[a] = b, y = v[0];
                Error bad-expression «v[a]» only a net can be driven
            wire [1:0] v = {a, b}; assign y = v[c:0];
                Error bad-expression «c» a constant is needed here
            assign y = a * b;
                Error needs-synthesis «*» `*` on a net is behavioural code, not a netlist
            assign y = $countones(a);
                Error needs-synthesis «$countones» `$countones` is behavioural code, not a netlist
            function f(input x); f = x; endfunction assign y = f(a);
                Error needs-synthesis «function» `function` is behavioural code, not a netlist
        "#]],
    );
}

#[test]
fn a_bare_begin_makes_no_scope() {
    check_value("generate begin wire [3:0] n = a & b; end endgenerate assign y = n;", "", "a & b");
    check_refusal(&module("begin assign y = a;"), ";", "expected `end`");
}

#[test]
fn a_lone_procedure_counts_only_if_it_is_generated() {
    for procedure in [
        "always @* r = a;",
        "always @(posedge b[0]) r = a;",
        "always @* begin for (i = 0; i < 4; i = i + 1) begin r[i] = a[i]; end end",
    ] {
        let body = |holds: u8| {
            format!("reg [3:0] r; integer i; if ({holds}) {procedure} else assign y = a;")
        };
        check_value(&body(0), "", "a");
        assert!(design(&module(&body(1))).has_errors());
    }
}
