//! The ways to write ports and connections, and the pins that carry no logic.

use expect_test::expect;

use super::*;

#[test]
fn connections_by_name_alone_and_by_wildcard() {
    let part = "module part(input [3:0] a, b, output [7:0] y, output spare); assign y = {a, ~b}, spare = 0; endmodule";
    check_value("part u (.y, .a, .b(a));", part, "{a, ~a}");
    check_value("part u (.*);", part, "{a, ~b}");
    check_value("if (1) begin wire [3:0] b = 5; part u (.a(4'd1), .*); end", part, "8'h1a");
}

#[test]
fn a_port_may_be_named_apart_from_its_nets() {
    for (header, body, value) in [
        (".p(q), .q(p), .r(r)", "part u (.p(a), .q(b), .r(y));", "{b, a}"),
        (
            "{p[1:0], q[3:2]}, {p[3:2], q[1:0]}, r",
            "part u (a, b, y);",
            "{b[3:2], a[3:2], a[1:0], b[1:0]}",
        ),
        (
            ".x({p, q}), .none(), .o({r[3:0], r[7:4]})",
            "part u (.x({a, b}), .none(a), .o(y));",
            "{b, a}",
        ),
    ] {
        let part = format!(
            "module part({header}); input [3:0] p, q; output [7:0] r; assign r = {{p, q}}; endmodule"
        );
        check_value(body, &part, value);
    }
    check_function(
        "module m(.x({p, q}), .y(r)); input p, q; output r; assign r = p & ~q; endmodule",
        "module m(input [1:0] x, output y); assign y = x[1] & ~x[0]; endmodule",
    );
}

#[test]
fn what_is_passed_over_cannot_change_the_logic() {
    check_messages_in(
        &[
            "wire (weak0, weak1) n = a; nand (strong0, pull1) #1 (y, n, b);",
            "reg unused = 0; integer i; real r; event go; reg one = 1; wand n = one; pulldown (p); assign y = n | p;",
            "FILL_1 f (); TAP t (.VPWR(c), .VGND()); ANTENNA_X1 n (.A(a)); assign y = a;",
            "buf (strong0, highz1) (y, a);",
            "bufif1 (y, a, b);",
            "logic n = a; assign y = n;",
            "TIEHI t (.Y(y));",
            "wire n; VCC t (.VCC(n)); assign y = n;",
            "diode_2 t (.DIODE(y));",
            "wor n; assign n = a, n = b, y = n;",
            "wire n = a & b; bfr u (.a(c), .q(y), .xin(n), .xout());",
            "bfr u (.a(c), .q(y), .VDD(a | b));",
            "wire n; bfr u (.a(a), .q(y), .xin(b), .xout(n)); and_bb v (n, c, );",
            "bfr u (.a(a), .dout(y));",
        ],
        "",
        expect![[r#"
            wire (weak0, weak1) n = a; nand (strong0, pull1) #1 (y, n, b);
            reg unused = 0; integer i; real r; event go; reg one = 1; wand n = one; pulldown (p); assign y = n | p;
                Warning implicit-net «p» `p` is not declared
            FILL_1 f (); TAP t (.VPWR(c), .VGND()); ANTENNA_X1 n (.A(a)); assign y = a;
                Note dropped-lines «top» clock, bias and supply lines carry no logic, so optimizing drops them, with the ports `c`
            buf (strong0, highz1) (y, a);
                Error no-counterpart «highz1» a driver that can be switched off has no counterpart in an AQFP netlist
            bufif1 (y, a, b);
                Error no-counterpart «bufif1» the three-state gate `bufif1` has no counterpart in an AQFP netlist
            logic n = a; assign y = n;
                Error no-driver «n» `n` has no driver, and this initial value is no constant
            TIEHI t (.Y(y));
                Error unknown-cell «TIEHI» `TIEHI` is not a known cell or module; name a Liberty, genlib or Verilog library with `--library FILE`, or in `libraries` of aqfp.toml, where an AQFP cell of your own goes too
            wire n; VCC t (.VCC(n)); assign y = n;
                Error no-driver «n» `n` has no driver
            diode_2 t (.DIODE(y));
                Error no-driver «y» `y` has no driver
            wor n; assign n = a, n = b, y = n;
                Error two-drivers «n» `n` has two drivers
            wire n = a & b; bfr u (.a(c), .q(y), .xin(n), .xout());
                Error wrong-pin «n» logic drives this clock, bias or supply pin, which AQFP cannot do
            bfr u (.a(c), .q(y), .VDD(a | b));
                Error wrong-pin «|» logic drives this clock, bias or supply pin, which AQFP cannot do
            wire n; bfr u (.a(a), .q(y), .xin(b), .xout(n)); and_bb v (n, c, );
                Error no-driver «n» `n` has no driver
            bfr u (.a(a), .dout(y));
                Error wrong-pin «dout» here `dout` ends a bias line, but `din` is not connected → «q»
        "#]],
    );
}

#[test]
fn din_and_dout_are_data_only_on_a_cell_without_a_and_q() {
    check(
        "module m(input a, ac, dc, inout back, output y, ac_end, dc_end);
           wire n, x; assign ac_end = x;
           bfr u (.din(a), .dout(n), .xin(ac), .xout(back));
           row r (n, y, back, x, dc, dc_end);
         endmodule
         module row(input p, output q, inout l, r, input d, output e); inv v (p, q, l, r, d, e); endmodule",
        expect![[r#"
            n = Buffer(a)
            y = Inverter(n)
            Note dropped-lines «m» clock, bias and supply lines carry no logic, so optimizing drops them, with the ports `ac`, `dc`, `back`, `ac_end`, `dc_end`
        "#]],
    );
}

#[test]
fn supplies_go_unless_they_are_plain_inputs() {
    check(
        "module m(inout VPWR, input VGND, VDD, a, output y, z);
           nand2 u (.A(a), .B(VPWR), .Y(y), .VPWR(VPWR), .VGND(VGND), .VPB(VPWR));
           assign z = a;
         endmodule
         `celldefine
         module nand2(input A, B, VPWR, VGND, output Y); good (Y, ~(A & B), VPWR, VGND); endmodule
         primitive good(output o, input i, VPWR, VGND); table 0 1 0 : 0; 1 1 0 : 1; ? 0 ? : x; endtable endprimitive",
        expect![[r#"
            u_good_1 = And(a, 1)
            y is ~u_good_1
            z is a
            Note dropped-lines «m» clock, bias and supply lines carry no logic, so optimizing drops them, with the ports `VPWR`, `VGND`
        "#]],
    );
}

#[test]
fn an_undriven_output_is_an_error_once_it_is_read() {
    check_messages_in(
        &[
            "wire [1:0] v; wire n; outer u (a, v, n); assign y = v[0];",
            "wire [1:0] v; outer u (a, v); assign y = v[1];",
            "outer u (.p(a), .x(y));",
        ],
        "module outer(input p, output [1:0] q, output x); inner u (p, q); assign x = 1'hx; endmodule
         module inner(input p, output [1:0] r); assign r[0] = p; endmodule",
        expect![[r#"
            wire [1:0] v; wire n; outer u (a, v, n); assign y = v[0];
            wire [1:0] v; outer u (a, v); assign y = v[1];
                Error no-driver «r» `r[1]` has no driver
            outer u (.p(a), .x(y));
                Error no-driver «1'hx» this value is undefined, and a netlist needs 0 or 1
        "#]],
    );
}

#[test]
fn only_what_could_be_the_design_competes_for_the_top() {
    let leaf = |name: &str| format!("module {name}(input a, output y); assign y = a; endmodule\n");
    let whole =
        |name: &str| format!("module {name}(input a, output y); used u (a, y); endmodule\n");
    let large = leaf("large").replace(" assign", &format!("{} assign", " ".repeat(3000)));
    let flip_flop =
        "module DFFX1(input c, d, output reg q); always @(posedge c) q <= d; endmodule\n";
    let broken = "module spare(input a, output y); assign y = ; endmodule\n";
    let tester =
        "module tester(input a, output reg y); always @* y = n; used u (a, n); endmodule\n";
    let texts = [
        [leaf("spare"), leaf("used"), whole("design")].concat(),
        [broken.repeat(150), leaf("used"), whole("design")].concat(),
        [leaf("design"), flip_flop.into()].concat(),
        format!(
            "`celldefine\n{}{}`endcelldefine\n{}",
            leaf("used"),
            whole("wrapper"),
            leaf("design")
        ),
        [large, leaf("used"), whole("helper")].concat(),
        [leaf("used"), whole("one"), whole("other")].concat(),
        [leaf("used"), tester.into()].concat(),
    ];
    let outcome = |text: &String| {
        let design = design(text);
        let name = design.top_netlist().map(|top| format!("{}\n", top.name)).unwrap_or_default();
        name + &show_diagnostics(&design, text)
    };
    expect![[r#"
        design
        design
        design
        design
        Error no-top «large» choose the top module with `--top`: it could be `large`, `helper`
        Error no-top «one» choose the top module with `--top`: it could be `one`, `other`
        Error needs-synthesis «always» `always` without a clock edge is behavioural code, not a netlist; synthesize it first: yosys -p 'read_verilog -sv IN.v; synth -flatten -auto-top; aigmap; opt_clean -purge; write_verilog -noattr OUT.v'
    "#]].assert_eq(&texts.iter().map(outcome).collect::<String>());
    check_function_in(
        ".model t\n.inputs a\n.outputs y\n.names a y\n0 1\n.end\n.model top\n.inputs a\n.outputs y\n.conn a y\n.end",
        Format::Blif,
        &Library::default(),
        "module t(input a, output y); assign y = ~a; endmodule",
    );
}

#[test]
fn a_supply_that_logic_reads_is_connected_to_its_level() {
    let rest = "module gate(input i, output o, inout vdd); assign o = i & vdd; endmodule
                module row(input i, output o, inout p); gate g (i, o, p); endmodule";
    for cell in ["gate", "row"] {
        let with = |rail: &str| {
            module(&format!("supply0 low; supply1 high; {cell} u (a, y, {rail});"))
                .replacen(" m(", " top(", 1)
                + rest
        };
        for rail in ["", "high", "1'b1", "~low"] {
            check_function(&with(rail), &module("assign y = a;"));
        }
        for rail in ["low", "1'b0", "b"] {
            check_refusal(&with(rail), rail, "as a supply at 1");
        }
    }
    let swapped =
        format!("module top(input a, output y, inout VSS); row u (a, y, VSS); endmodule {rest}");
    check_refusal(&swapped, "VSS", "as a supply at 1");
    check_function(
        &swapped.replace("VSS", "VCC"),
        "module top(input a, output y); assign y = a; endmodule",
    );
}

#[test]
fn a_signal_about_a_supply_is_no_supply() {
    use crate::syntax::supplies::supply_level;
    for name in ["vdd_en", "VDD_OK", "vccok", "gnd_n", "vddsel", "vdd_core_en", "vdd_1v8_ok"] {
        assert_eq!(supply_level(name), None, "{name}");
    }
    for name in [
        "VDD", "vdd!", "AVDD", "VDDIO", "vccd1", "VDD_1", "VDD1V8", "VDDQ", "VPWRIN", "VDD_CORE",
        "vdd_1v8",
    ] {
        assert_eq!(supply_level(name), Some(true), "{name}");
    }
}

#[test]
fn a_power_aware_model_is_read_as_powered() {
    for (direction, value) in [
        ("inout", "VDD === 1'b1 && VSS === 1'b0 ? A & ~B : 1'bx"),
        ("input", "!VDD | VSS ? 1'bx : A & ~B"),
    ] {
        let text = module("ANDN u (.Y(y), .A(a), .B(b));")
            + &format!(
                "`celldefine\nmodule ANDN(output Y, input A, B, {direction} VDD, VSS); assign Y = {value}; endmodule"
            );
        check_function(&text, &module("assign y = a & ~b;"));
    }
}

#[test]
fn a_piece_of_wire_the_wrong_way_round_is_named() {
    let text = module("wire n, p; bfr u (a, n); wire_20um w (.a(p), .b(n)); inv v (p, y);");
    check_refusal(&text, "p", "one direction");
}

#[test]
fn a_net_that_is_a_signal_or_is_held_low_is_no_high_supply() {
    let text = |ports: &str, body: &str| {
        format!(
            "module top(input a, {ports} output y, z); {body} gate u (a, y, vdd); endmodule
             module gate(input i, output o, inout vdd); assign o = i & vdd; endmodule
             module low(vss); inout vss; supply0 vss; endmodule
             module down(inout vss); pulldown (vss); endmodule
             module weak(inout tri0 p); endmodule
             module high(inout vcc); pullup (vcc); endmodule"
        )
    };
    check_refusal(&text("vdd,", "assign z = vdd;"), "vdd", "as a supply at 1");
    check_refusal(&text("vdd,", "assign z = a ^ vdd;"), "vdd", "as a supply at 1");
    let with = |body: &str| text("", &format!("assign z = a; {body}"));
    for body in ["low v (vdd);", "down v (vdd);", "weak v (vdd);", "tri0 vdd;"] {
        check_refusal(&with(body), "vdd", "as a supply at 1");
    }
    for text in [with("high v (vdd);"), with("tri1 vdd;"), text("vdd,", "assign z = a;")] {
        check_function(&text, "module top(input a, output y, z); assign y = a, z = a; endmodule");
    }
}

#[test]
fn a_port_of_another_instance_pulls_a_supply_that_has_no_driver() {
    let text = |ports: &str, body: &str| {
        format!(
            "module top(input a, output y {ports}); {body} endmodule
             module gate(input i, output o, inout vdd); assign o = i & vdd; endmodule
             module down(input tri0 p); endmodule
             module up(input tri1 p); endmodule
             module out(output tri0 p, output q); assign q = 0; endmodule
             module deep(input p); down d (p); endmodule
             module half(input [1:0] p); down d (p[1]); endmodule
             module split(.p({{h, l}})); input h; input tri0 l; endmodule
             module both(input i, output o, inout p); gate g (i, o, p); down d (p); endmodule"
        )
    };
    let beside = |other: &str| text("", &format!("wire vdd, n; gate u (a, y, vdd); {other}"));
    for other in [
        "down v (vdd);",
        "out v (vdd, n);",
        "deep v (vdd);",
        "half v ({vdd, n});",
        "split v ({n, vdd});",
        "down v [1:0] ({vdd, n});",
        "assign vdd = n; down v (n);",
        "assign vdd = n; down v (vdd);",
        "assign vdd = 1'bz; down v (vdd);",
    ] {
        check_refusal(&beside(other), "vdd", "as a supply at 1");
    }
    for (rail, place) in [("n", "n"), ("1'bz", "1'bz"), ("", "u")] {
        let body = format!("wire n; both u (a, y, {rail});");
        check_refusal(&text("", &body), place, "as a supply at 1");
    }
    for text in [
        beside("up v (vdd);"),
        beside("half v ({n, vdd});"),
        beside("down v (a);"),
        beside("assign vdd = 1; down v (vdd);"),
        text("", "both u (a, y, 1'b1);"),
        text(", inout vdd", "both u (a, y, vdd);"),
    ] {
        check_function(&text, "module top(input a, output y); assign y = a; endmodule");
    }
}

#[test]
fn a_supply_on_an_output_without_a_driver_is_held_to_its_level_above() {
    let text = |net: &str| {
        format!(
            "module top(input a, output y); {net} row r (a, y, n); endmodule
             module row(input i, output o, p); gate g (i, o, p); endmodule
             module gate(input i, output o, inout vdd); assign o = i & vdd; endmodule"
        )
    };
    for net in ["tri0 n;", "supply0 n;", "wire n = a;"] {
        check_refusal(&text(net), "n", "as a supply at 1");
    }
    for net in ["wire n;", "supply1 n;"] {
        check_function(&text(net), "module top(input a, output y); assign y = a; endmodule");
    }
}

#[test]
fn a_blif_model_that_loses_by_its_place_is_named() {
    let main = ".model main\n.inputs a b\n.outputs y\n.subckt and_bb a=a b=b q=y\n.end\n";
    for (output, row, top, loser) in
        [("q", "0", "main", "inv"), ("y", "0", "inv", "main"), ("q", "1", "inv", "main")]
    {
        let text = format!(
            ".model inv\n.inputs a\n.outputs {output}\n.names a {output}\n{row} 1\n.end\n{main}"
        );
        let design = design_with(&text, Format::Blif, &Library::default(), Scope::Top(None));
        assert_eq!(design.top_netlist().unwrap().name, top);
        assert!(show_diagnostics(&design, &text).contains(&format!("`--top {loser}`")), "{text}");
    }
}
