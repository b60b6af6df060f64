//! Registers and their clock, in the formats that have a word for them.

use expect_test::expect;

use super::*;

fn read_each(format: Format, texts: &[&str]) -> String {
    each(texts, |text| {
        let design = design_with(text, format, &Library::default(), Scope::Top(None));
        let netlist = design.top_netlist().filter(|_| !design.has_errors());
        let Some(netlist) = netlist else { return show_diagnostics(&design, text) };
        let names = netlist.graph.registers().iter().map(|&it| netlist.map[it].instance.as_str());
        let clock = netlist.clock.map(|it| (netlist.cell_name(it.input), it.is_falling));
        format!("{}{:?} on {clock:?}", show(&design, text), names.collect::<Vec<_>>())
    })
}

#[test]
fn flip_flops_in_bench() {
    let texts = [
        "INPUT(a)\nOUTPUT(y)\ny = dff(n)\nn = NAND(a, y)",
        "OUTPUT(y)\ny = DFF(y_r)\ny_r = DFFRSE(vdd, gnd, gnd, gnd, gnd)",
        "INPUT(a)\nOUTPUT(y)\nq = DFF1(a)\ny = DFF0(q)",
        "INPUT(a)\nOUTPUT(y)\ny = DFF(a, a)",
        "INPUT(a)\nOUTPUT(y)\ny = DFFRSE(a, a, gnd, gnd, gnd)",
        "INPUT(a)\nOUTPUT(y)\ny = LATCH(a)",
        "OUTPUT(y)\ny = DFF(n)\nn = AND(y, m)\nm = OR(n, y)",
    ];
    expect![[r#"
        INPUT(a) ⏎ OUTPUT(y) ⏎ y = dff(n) ⏎ n = NAND(a, y)
            y = Register(n)
            n = Or(~a, ~y)
            ["y_r"] on None
        OUTPUT(y) ⏎ y = DFF(y_r) ⏎ y_r = DFFRSE(vdd, gnd, gnd, gnd, gnd)
            y = Register(y_r)
            y_r = Register(1)
            ["y_r_1", "y_r_r"] on None
        INPUT(a) ⏎ OUTPUT(y) ⏎ q = DFF1(a) ⏎ y = DFF0(q)
            q = Register(a)
            y = Register(q)
            Warning initial-value «DFF1» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
            ["q_r", "y_r"] on None
        INPUT(a) ⏎ OUTPUT(y) ⏎ y = DFF(a, a)
            Error syntax «a» `DFF` takes one input
        INPUT(a) ⏎ OUTPUT(y) ⏎ y = DFFRSE(a, a, gnd, gnd, gnd)
            Error syntax «a» `DFFRSE` takes one input, and `gnd` for the others
        INPUT(a) ⏎ OUTPUT(y) ⏎ y = LATCH(a)
            Error bad-clock «LATCH» a level-sensitive latch has no AQFP form; use `DFF`
        OUTPUT(y) ⏎ y = DFF(n) ⏎ n = AND(y, m) ⏎ m = OR(n, y)
            Error loop «m» `n` feeds itself through a loop of 2 cells
    "#]].assert_eq(&read_each(Format::Bench, &texts));
}

#[test]
fn latches_in_blif() {
    let texts = [
        ".latch a y",
        ".latch a q re c 2\n.latch q y 3",
        ".latch a y fe c 1",
        ".clock k\n.latch a y re k",
        ".latch a y re NIL",
        ".subckt delay d=a k=c q=y\n.end\n.model delay\n.inputs d k\n.outputs q\n.latch d q fe k",
        ".latch a q re c\n.latch q y re a",
        ".latch a q re c\n.latch q y fe c",
        ".names a c g\n11 1\n.latch a y re g",
        ".latch c y re c",
        ".latch a y re k",
        ".latch a y ah c",
        ".latch a y 4",
        ".latch a",
    ];
    let texts = texts.map(|body| format!(".inputs a c\n.outputs y\n{body}"));
    let shown = read_each(Format::Blif, &texts.each_ref().map(String::as_str));
    expect![[r#"
        .latch a y
            y = Register(a)
            ["y_r"] on None
        .latch a q re c 2 ⏎ .latch q y 3
            q = Register(a)
            y = Register(q)
            ["q_r", "y_r"] on Some(("c", false))
        .latch a y fe c 1
            y = Register(a)
            Warning initial-value «1» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
            ["y_r"] on Some(("c", true))
        .clock k ⏎ .latch a y re k
            y = Register(a)
            ["y_r"] on Some(("k", false))
        .latch a y re NIL
            y = Register(a)
            ["y_r"] on None
        .subckt delay d=a k=c q=y ⏎ .end ⏎ .model delay ⏎ .inputs d k ⏎ .outputs q ⏎ .latch d q fe k
            y = Register(a)
            ["delay_q_r"] on Some(("c", true))
        .latch a q re c ⏎ .latch q y re a
            Error bad-clock «a» `y` has a second clock, `a`; all registers must share `c`
        .latch a q re c ⏎ .latch q y fe c
            Error bad-clock «c» `y` takes the other edge of `c`; a design cannot use both edges
        .names a c g ⏎ 11 1 ⏎ .latch a y re g
            Error bad-clock «g» `y` has a gated clock, `g`; the clock must be an input, so use an enable
        .latch c y re c
            Error bad-clock «c» the clock `c` is read as data, but it has no level
        .latch a y re k
            Error no-driver «k» `k` has no driver
        .latch a y ah c
            Error bad-clock «ah» a level-sensitive latch has no AQFP form
        .latch a y 4
            Error syntax «4» expected an initial value: `0`, `1`, `2` or `3`
        .latch a
            Error no-driver «y» `y` has no driver
            Error syntax «.latch» expected `input output [type clock] [initial]` after this
    "#]].assert_eq(&shown.replace(".inputs a c ⏎ .outputs y ⏎ ", ""));
}

#[test]
fn latches_in_aiger() {
    let texts = [
        "aag 3 1 1 1 1\n2\n4 7 4\n4\n6 2 5\nl0 the state",
        "aag 2 0 2 1 0\n2 5 1\n4 2\n4",
        "aag 1 0 1 1 0\n2 3 3\n2",
        "aag 2 1 1 0 0\n2\n2 2 2",
    ];
    expect![[r#"
        aag 3 1 1 1 1 ⏎ 2 ⏎ 4 7 4 ⏎ 4 ⏎ 6 2 5 ⏎ l0 the state
            the_state = Register(~n3)
            n3 = And(i0, ~the_state)
            o0 is the_state
            ["the_state_r"] on None
        aag 2 0 2 1 0 ⏎ 2 5 1 ⏎ 4 2 ⏎ 4
            l0 = Register(~l1)
            l1 = Register(l0)
            o0 is l1
            Warning initial-value «2» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
            ["l0_r", "l1_r"] on None
        aag 1 0 1 1 0 ⏎ 2 3 3 ⏎ 2
            Error syntax «3» a latch starts at 0, at 1 or at its own literal
        aag 2 1 1 0 0 ⏎ 2 ⏎ 2 2 2
            Error two-drivers «2» `i0` is an input, and cannot be driven
    "#]].assert_eq(&read_each(Format::Aiger, &texts));
}

#[test]
fn the_register_cell() {
    let texts = [
        "register r (.clk(~c), .d(a & y), .q(y));",
        "wire k = c; register r [1:0] (k, {a, n}, {n, y}); wire n;",
        "register r (1'b0, a, y);",
        "wire k; bfr b (c, k); register r (k, a, y);",
        "register r (.d(a), .q(y));",
    ];
    let texts = texts.map(|body| format!("module m(input a, c, output y); {body} endmodule"));
    let shown = read_each(Format::Verilog, &texts.each_ref().map(String::as_str));
    expect![[r#"
        register r (.clk(~c), .d(a & y), .q(y)); endmodule
            r_1 = And(a, y)
            y = Register(r_1)
            ["r"] on Some(("c", true))
        wire k = c; register r [1:0] (k, {a, n}, {n, y}); wire n; endmodule
            n = Register(a)
            y = Register(n)
            ["r_1", "r_2"] on Some(("c", false))
        register r (1'b0, a, y); endmodule
            Error bad-clock «1'b0» `y` has a constant for its clock
        wire k; bfr b (c, k); register r (k, a, y); endmodule
            Error bad-clock «k» `y` has a buffered clock, `k`; connect it to the input
        register r (.d(a), .q(y)); endmodule
            Error wrong-pin «r» input `clk` of `r` is not connected
    "#]]
    .assert_eq(&shown.replace("module m(input a, c, output y); ", ""));
}

#[test]
fn a_module_called_register_is_the_cell_only_if_it_is_a_flip_flop() {
    let top = "module m(input c, a, output y); register r (c, a, y); endmodule";
    for (body, is_cell) in [("always @(posedge clk) q <= d;", true), ("assign q = d & clk;", false)]
    {
        let output = if is_cell { "output reg" } else { "output" };
        let design =
            design(&format!("module register(input clk, d, {output} q); {body} endmodule {top}"));
        assert_eq!(design.diagnostics, []);
        assert_eq!(design.top_netlist().unwrap().graph.registers().len(), usize::from(is_cell));
    }
}

#[test]
fn an_init_attribute_is_an_initial_value_if_it_has_a_known_bit() {
    for (value, warnings) in [("1'h0", 1), ("1", 1), ("2'bx1", 1), ("1'hx", 0), ("2'bxx", 0)] {
        let design = design(&format!(
            "module m(input c, a, output y); (* init = {value} *) wire q;
             \\$_DFF_P_ r (.C(c), .D(a), .Q(q)); assign y = q; endmodule"
        ));
        let codes: Vec<_> = design.diagnostics.iter().map(|it| it.code).collect();
        assert_eq!(codes, vec![crate::diagnostic::codes::INITIAL_VALUE; warnings], "{value}");
    }
}
