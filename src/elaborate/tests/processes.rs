//! Registers in Verilog.

use expect_test::expect;

use super::*;

#[test]
fn enables_and_resets_become_logic_in_front_of_the_register() {
    check_bodies(
        &[
            "reg q; always @(posedge a) q <= #1 b; assign y = q;",
            "reg q; always @(negedge a) if (b) q <= 0; else if (c) q <= d; assign y = q;",
            "reg p = 0, q; initial q = 1; always_ff @(posedge a) begin p <= q; q <= p; end assign y = q;",
            "reg q; always @(posedge a or negedge b) if (!b) q <= 1; else q <= c; assign y = q;",
            "reg [1:0] q; for (genvar i = 0; i < 2; i++) always @(posedge a) q[i] <= i ? q[0] : b; assign y = q[1];",
        ],
        expect![[r#"
            reg q; always @(posedge a) q <= #1 b; assign y = q;
                q = Register(b)
                y is q
            reg q; always @(negedge a) if (b) q <= 0; else if (c) q <= d; assign y = q;
                q_next = And(c, d)
                q_next_1 = And(~c, q)
                q_next_2 = Or(q_next, q_next_1)
                q_next_3 = And(~b, q_next_2)
                q = Register(q_next_3)
                y is q
            reg p = 0, q; initial q = 1; always_ff @(posedge a) begin p <= q; q <= p; end assign y = q;
                p = Register(q)
                q = Register(p)
                y is q
                Warning initial-value «q» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
            reg q; always @(posedge a or negedge b) if (!b) q <= 1; else q <= c; assign y = q;
                q = Or(~b, q_reg)
                q_next = Or(~b, c)
                q_reg = Register(q_next)
                y is q
                Warning asynchronous-reset «b» AQFP has no asynchronous set or reset, so this one and any others act at the next clock edge, and override the register's output until then
            reg [1:0] q; for (genvar i = 0; i < 2; i++) always @(posedge a) q[i] <= i ? q[0] : b; assign y = q[1];
                q[0] = Register(b)
                q[1] = Register(q[0])
                y is q[1]
        "#]],
    );
}

#[test]
fn the_last_assignment_on_the_path_that_is_taken_counts() {
    let with = |body: &str| {
        format!(
            "module m(input clk, input [1:0] s, input a, b, output reg p, q); always @(posedge clk) {body} endmodule"
        )
    };
    for (body, p, q) in [
        ("begin p <= a; q <= p; if (b) p <= q; end", "b ? q : a", "p"),
        ("case (s) 0: p <= a; 1, 2: q <= b; endcase", "s == 0 ? a : p", "^s ? b : q"),
        (
            "case (1'b1) a: p <= 0; b: {p, q} <= s; endcase",
            "~a & (b ? s[1] : p)",
            "~a & b ? s[0] : q",
        ),
        (
            "casez (s) 2'b1?: p <= a; default: p <= 1; 2'b?1: q <= b; endcase",
            "s[1] ? a : s[0] ? p : 1",
            "s == 1 ? b : q",
        ),
        (
            "begin q <= 0; case (a + b) 2'd2: p <= 1; endcase $display(\"%b\", p); end",
            "p | a & b",
            "0",
        ),
    ] {
        check_function(&with(body), &with(&format!("begin p <= {p}; q <= {q}; end")));
    }
}

#[test]
fn a_register_is_named_after_its_flip_flop_or_else_its_net() {
    let design = design(
        "module m(input k, a, output y); wire p, q; reg r;
           flop first (k, a, p); \\$_DFFE_PP_ second (.C(k), .D(p), .E(a), .Q(q));
           always @(posedge k) r <= q; assign y = r;
         endmodule
         module flop(input c, d, output reg o); always @(posedge c) o <= d; endmodule",
    );
    let netlist = design.top_netlist().unwrap();
    let names = netlist.graph.registers().iter().map(|&it| netlist.map[it].instance.as_str());
    assert_eq!(names.collect::<Vec<_>>(), ["first", "second", "r_r"]);
}

#[test]
fn what_the_model_cannot_take_is_named() {
    check_messages_in(
        &[
            "reg p, q; always @(posedge a) p <= c; always @(posedge b) q <= p; assign y = q;",
            "reg p, q; always @(posedge a) p <= c; always @(negedge a) q <= p; assign y = q;",
            "reg q; always @(posedge a or negedge a) q <= c; assign y = q;",
            "reg q; always @(posedge a or posedge b) q <= c; assign y = q;",
            "reg q; always @(posedge a or posedge b) if (!b) q <= 0; else q <= c; assign y = q;",
            "reg q; always @(posedge a or b) q <= c; assign y = q;",
            "reg q; always @(posedge (a & b)) q <= c; assign y = q;",
            "reg q; always @(a or b) if (a) q <= b; assign y = q;",
            "reg q; always_latch q = a ? b : q; assign y = q;",
            "reg q; always @* begin q = 0; if (a) q = b; end assign y = q;",
            "reg q; always @(posedge a) q = b; assign y = q;",
            "reg q; integer i; always @(posedge a) for (i = 0; i < 1; i = i + 1) q <= b; assign y = q;",
            "reg q; always @(posedge a) q <= b; always @(posedge a) q <= c; assign y = q;",
            "reg q; always @(posedge a) begin if (b q <= c; else q <= d; end assign y = q;",
            "\\$_DLATCH_P_ u (.E(a), .D(b), .Q(y));",
            "nmos (y, a, b);",
            "hold (y, a, b);",
            "dff u (a, y, b);",
        ],
        "primitive hold(q, g, d); output q; reg q; input g, d; table 1 0 : ? : 0; (01) ? : ? : -; endtable endprimitive",
        expect![[r#"
            reg p, q; always @(posedge a) p <= c; always @(posedge b) q <= p; assign y = q;
                Error bad-clock «b» `q` has a second clock, `b`; all registers must share `a`
            reg p, q; always @(posedge a) p <= c; always @(negedge a) q <= p; assign y = q;
                Error bad-clock «a» `q` takes the other edge of `a`; a design cannot use both edges
            reg q; always @(posedge a or negedge a) q <= c; assign y = q;
                Error bad-clock «a» this block waits for both edges of its clock, and AQFP registers have one
            reg q; always @(posedge a or posedge b) q <= c; assign y = q;
                Error bad-clock «b» this is a second clock: it does more than set or reset, and no `if` at the start of the block tests for its edge
            reg q; always @(posedge a or posedge b) if (!b) q <= 0; else q <= c; assign y = q;
                Error bad-clock «b» this is a second clock: it does more than set or reset, and no `if` at the start of the block tests for its edge
            reg q; always @(posedge a or b) q <= c; assign y = q;
                Error no-counterpart «b» waiting for both an edge and a level has no counterpart in an AQFP netlist
            reg q; always @(posedge (a & b)) q <= c; assign y = q;
                Error bad-clock «&» `q` has a gated clock, `q_next`; the clock must be an input, so use an enable
            reg q; always @(a or b) if (a) q <= b; assign y = q;
                Error bad-clock «always» a level-sensitive latch has no counterpart in an AQFP netlist
            reg q; always_latch q = a ? b : q; assign y = q;
                Error bad-clock «always_latch» a level-sensitive latch has no counterpart in an AQFP netlist
            reg q; always @* begin q = 0; if (a) q = b; end assign y = q;
                Error needs-synthesis «always» `always` without a clock edge is behavioural code, not a netlist
            reg q; always @(posedge a) q = b; assign y = q;
                Error needs-synthesis «=» a blocking assignment is behavioural code, not a netlist
            reg q; integer i; always @(posedge a) for (i = 0; i < 1; i = i + 1) q <= b; assign y = q;
                Error needs-synthesis «for» `for` in a procedure is behavioural code, not a netlist
            reg q; always @(posedge a) q <= b; always @(posedge a) q <= c; assign y = q;
                Error two-drivers «q» `q` has two drivers
            reg q; always @(posedge a) begin if (b q <= c; else q <= d; end assign y = q;
                Error syntax «q» expected `)`, found `q`
            \$_DLATCH_P_ u (.E(a), .D(b), .Q(y));
                Error unknown-cell «\$_DLATCH_P_» `$_DLATCH_P_` is a level-sensitive latch, which AQFP has no cell for
            nmos (y, a, b);
                Error no-counterpart «nmos» the switch `nmos` has no counterpart in an AQFP netlist
            hold (y, a, b);
                Error no-counterpart «hold» a primitive with a state is not read; for a flip-flop, name the library's Liberty file
            dff u (a, y, b);
                Warning unexamined-cell «dff» `dff` is taken for ISCAS'89's flip-flop, `dff (CK, Q, D)`, by its name and pins
        "#]],
    );
}

#[test]
fn initial_assignments_run_in_order() {
    for (steps, value) in [
        ("r = 5; r = ~r;", "250"),
        ("r = 3; s = r + 4; r = s ^ r;", "4"),
        ("r <= 1; r = 2;", "1"),
        ("s = 6; s <= 7; r = s;", "6"),
    ] {
        check_value(&format!("reg [7:0] r, s; initial begin {steps} end assign y = r;"), "", value);
    }
    for last in ["a", "1'bx"] {
        let text = module(&format!("reg r = 0; initial r = {last}; assign y = r;"));
        check_refusal(&text, "r", "initial value is no constant");
    }
}

#[test]
fn only_a_z_is_a_wildcard_of_casez() {
    let with = |keyword: &str, label: &str| {
        module(&format!(
            "localparam X = 2'b1x, Z = 2'b1?, COPY = {{1'b1, Z[0]}}; reg q; assign y = q;
             always @(posedge a) {keyword} ({{b, c}}) {label}: q <= 1; default: q <= 0; endcase"
        ))
    };
    let reference = module("reg q; assign y = q; always @(posedge a) q <= b;");
    for label in ["Z", "COPY", "(2'b1z)", "{1'b0 + 1'b1, 1'bz}"] {
        check_function(&with("casez", label), &reference);
    }
    for (label, place) in [
        ("X", "X"),
        ("2'b1x", "2'b1x"),
        ("(2'b1x)", "2'b1x"),
        ("{1'b1, 1'bx}", "1'bx"),
        ("Z & 2'b11", "Z"),
    ] {
        check_refusal(&with("casez", label), place, "undefined");
        check_function(&with("casex", label), &reference);
    }
}

#[test]
fn an_asynchronous_reset_is_known_by_what_it_does() {
    let with = |edges: &str, body: &str| {
        format!(
            "module m(input k, r, s, d, output reg [1:0] q, output reg p); always @({edges}) {body} endmodule"
        )
    };
    let (one, two) = ("negedge r or posedge k", "posedge k or negedge r or posedge s");
    let usual = "if (!r) q <= 2; else {p, q} <= {q, d};";
    for (edges, body, reference) in [
        (one, "if (r) {p, q} <= {q, d}; else q <= 2;", usual),
        (one, "begin q <= {q, d}; if (r) p <= q[1]; if (r == 0) q <= 2; end", usual),
        (one, "{p, q} <= r ? {q, d} : {p, 2'd2};", usual),
        (one, "case (r) 0: q <= 2; 1: {p, q} <= {q, d}; endcase", usual),
        (
            two,
            "begin {p, q} <= {q, d}; if (s) {p, q} <= 7; if (!r) {p, q} <= 1; end",
            "if (!r) {p, q} <= 1; else if (s) {p, q} <= 7; else {p, q} <= {q, d};",
        ),
    ] {
        check_function(&with(edges, body), &with(edges, reference));
    }
    // Here the edge of `r` clocks `p`.
    check_refusal(
        &with(one, "begin {p, q} <= {q, d}; if (!r) q <= 2; end"),
        "r",
        "outside the `if`",
    );
}

#[test]
fn an_arm_that_is_never_taken_writes_nothing() {
    let with = |body: &str| {
        format!(
            "module m(input k, e, input [1:0] d, output reg [1:0] q); localparam N = 0; {body} endmodule"
        )
    };
    for body in [
        "always @(posedge k) if (N && e) q[N + 2] <= 1; else q <= d;",
        "always @(posedge k) case (N) 0: q <= d; default: q[5:4] <= 0; endcase",
        "always @(posedge k) if (N) q <= 0; always @(posedge k) if (!N) q <= d;",
        "for (genvar i = 0; i < 2; i++) always @(posedge k) if (i) q[i - 1] <= d[0]; else q[1] <= d[1];",
    ] {
        check_function(&with(body), &with("always @(posedge k) q <= d;"));
    }
    check_refusal(
        &with("always @(posedge k) if (e) q[2] <= 1; else q <= d;"),
        "q[2]",
        "no part of",
    );
}

#[test]
fn an_x_after_a_full_case_is_never_read() {
    let with = |body: &str| module(&format!("reg q; assign y = q; always @(posedge a) {body}"));
    for body in [
        "case ({b, c}) 0, 1: q <= e; 2: q <= d; 3: ; default: q <= 1'bx; endcase",
        "casez ({b, c}) 2'b11: ; 2'b1?: q <= d; 2'b0?: q <= e; default: q <= 'x; endcase",
        "begin q <= 1'bx; case ({b, c}) 0, 1: q <= e; 2: q <= d; 3: q <= q; endcase end",
        "if (!b) q <= e; else if (!c) q <= d; else if (b & c) q <= q; else q <= 1'bx;",
    ] {
        check_function(&with(body), &with("q <= b ? c ? q : d : e;"));
    }
    check_refusal(
        &with("case ({b, c}) 0, 1, 2: q <= d; default: q <= 1'bx; endcase"),
        "1'bx",
        "undefined",
    );
}

#[test]
fn one_x_spoils_a_whole_sum() {
    let text = |label: &str| {
        module(&format!(
            "reg y; localparam B = 4'b10xx; always @(posedge e) casex ({{a, b, c, d}}) {label}: y <= a; default y <= b; endcase"
        ))
    };
    for label in ["B + 4'd4", "4'd1 - B", "-4'b1x00", "4'b1z00 + 4'd0", "4'd0 << 1'bx"] {
        check_function(&text(label), &text("4'bxxxx"));
    }
    check_function(&text("B < 4'd2"), &text("4'b000x"));
}

#[test]
fn initial_values_are_assigned_in_the_order_of_time() {
    check_refusal(
        &module("reg k; initial begin k <= #2 1; k <= 0; end assign y = k;"),
        "#",
        "delay",
    );
    check_value("initial g.k = 1; if (1) begin : g reg k = 0; end assign y = g.k;", "", "1");
}

#[test]
fn a_refusal_says_what_to_write() {
    for (body, place, words) in [
        (
            "always @(posedge a) case ({b, c}) 0: y <= d; default y <= 1'bx; endcase",
            "1'bx",
            "write 0 or 1",
        ),
        (
            "reg p; always @(posedge a or posedge b) begin p <= c; if (b) y <= 0; else y <= p; end",
            "b",
            "outside the `if`",
        ),
        (
            "always @(posedge b or posedge a) if (b) y <= 0; else if (a) y <= c;",
            "a",
            "write `else`",
        ),
        ("localparam W = $bits(a[0:0]);", "a", "only whole nets"),
    ] {
        check_refusal(&module(&format!("reg y; {body}")), place, words);
    }
}
