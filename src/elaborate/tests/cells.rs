//! Library cells: built in, declared in the file, and the user's own.

use std::collections::BTreeMap;

use expect_test::expect;

use super::*;
use crate::technology::CellDefinition;

#[test]
fn pins_are_read_in_every_scheme() {
    check_bodies(
        &[
            "and_bi u (.q(y), .b(b), .a(a));",
            "OR_IB u (.a(a), .b(~b), .c(y));",
            "maj_bbi u (.a(a), .b(1'b1), .c(c), .d(y));",
            "MAJ5 u (a, b, c, d, e, y);",
            "inv u (.din(a), .dout(y));",
            "spl3l u (.a(a), .d(y), .b());",
            "wire n; spl40L u (.a(a), .q39(y), .q0(n));",
            "wire [1:0] v; and_bb u [1:0] ({a, b}, c, v); buffer (&v, y);",
        ],
        expect![[r#"
            and_bi u (.q(y), .b(b), .a(a));
                y = And(a, ~b)
            OR_IB u (.a(a), .b(~b), .c(y));
                y = Or(~a, ~b)
            maj_bbi u (.a(a), .b(1'b1), .c(c), .d(y));
                y = Majority(a, 1, ~c)
            MAJ5 u (a, b, c, d, e, y);
                y = Majority(a, b, c, d, e)
            inv u (.din(a), .dout(y));
                y = Inverter(a)
            spl3l u (.a(a), .d(y), .b());
                y = Buffer(a)
            wire n; spl40L u (.a(a), .q39(y), .q0(n));
                n, y = Buffer(a)
            wire [1:0] v; and_bb u [1:0] ({a, b}, c, v); buffer (&v, y);
                v[1] = And(a, c)
                v[0] = And(b, c)
                buffer_1 = And(v[0], v[1])
                y = Buffer(buffer_1)
        "#]],
    );
}

#[test]
fn a_module_that_declares_a_cell_is_that_cell() {
    let declarations = [
        "module bfr(a, q); input a; output q; endmodule",
        "module bfr(input in, output out); assign out = in; endmodule",
        "module bfr(input a, output reg q, input clk); always @(posedge clk) q <= a; endmodule",
        "module bfr(input a, output q); assign q = ~a; endmodule",
        "module bfr(input a, output q, input en); assign q = a & en; endmodule",
        "module bfr(input [1:0] a, output q); endmodule",
    ];
    let describe = |declaration: &str| {
        let text = format!("{}{declaration}", module("bfr u (a, y);"));
        show(&design(&text), &text)
    };
    expect![[r#"
        module bfr(a, q); input a; output q; endmodule
            y = Buffer(a)
        module bfr(input in, output out); assign out = in; endmodule
            y = Buffer(a)
        module bfr(input a, output reg q, input clk); always @(posedge clk) q <= a; endmodule
            y = Buffer(a)
            Warning unexamined-cell «bfr» this module is taken for the library cell `bfr`, and its register for that cell's own delay
        module bfr(input a, output q); assign q = ~a; endmodule
            y is ~a
            Warning redefined-cell «bfr» this module is not the library cell `bfr`, whose pins are `a q` and which computes `a`; it is read as written, so give it another name
        module bfr(input a, output q, input en); assign q = a & en; endmodule
            y = And(a, ?)
            Error wrong-pin «u» input `en` of `u` is not connected
            Warning redefined-cell «bfr» this module is not the library cell `bfr`, whose pins are `a q` and which computes `a`, because it has the further input `en`; it is read as written, so give it another name
        module bfr(input [1:0] a, output q); endmodule
            y is ?
            Error unknown-cell «bfr» `bfr` has an empty body; name a Liberty, genlib or Verilog library with `--library FILE`, or in `libraries` of aqfp.toml, where an AQFP cell of your own goes too
            Warning redefined-cell «bfr» this module is not the library cell `bfr`, whose pins are `a q` and which computes `a`; it is read as written, so give it another name
    "#]].assert_eq(&each(&declarations, describe));
}

#[test]
fn positional_pins_follow_the_declaration() {
    let text = module("and_bi u (y, a, b);") + "module and_bi(output q, input b, a); endmodule";
    check(
        &text,
        expect![[r#"
        y = And(b, ~a)
    "#]],
    );
}

#[test]
fn the_editor_inserts_no_buffer_that_the_file_redefines() {
    let text =
        module("assign y = a;") + "module buffer(input i, output o); assign o = ~i; endmodule";
    assert!(
        design_with(&text, Format::Verilog, &Library::default(), Scope::EachModule).has_errors()
    );
}

#[test]
fn a_lone_design_may_be_named_like_a_cell() {
    check(
        "module and_bb(input a, b, output q); assign q = a & b; endmodule",
        expect![[r#"
        q = And(a, b)
    "#]],
    );
}

#[test]
fn every_built_in_cell_computes_its_expression() {
    let library = Library::default();
    for (id, cell) in library.iter().filter(|(_, cell)| cell.function != Function::Register) {
        let (name, inputs, outputs) = (&cell.name, cell.inputs.join(", "), cell.outputs.join(", "));
        let header = format!("(input {inputs}, output {outputs});");
        let assigns = cell.outputs.iter().map(|pin| format!("assign {pin} = {};", cell.expression));
        let assigns: String = assigns.collect();
        let by_instance = design(&format!(
            "module {name}{header} {assigns} endmodule
             module m{header} {name} u ({inputs}, {outputs}); endmodule"
        ));
        let by_expression = design(&format!("module m{header} {assigns} endmodule"));
        assert_eq!(by_instance.modules[0].kind, crate::elaborate::ModuleKind::Cell(id));
        let patterns = [0xaaaa_aaaa, 0xcccc_cccc, 0xf0f0_f0f0, 0xff00_ff00, 0xffff_0000];
        let simulate = |design: Design| design.netlists[0].simulate(&library, &patterns);
        assert_eq!(simulate(by_instance), simulate(by_expression), "{name}");
    }
}

fn library(name: &str, inputs: &str, outputs: &str, function: &str) -> Result<Library, String> {
    let pins = |list: &str| list.split_whitespace().map(String::from).collect();
    let cell = CellDefinition {
        inputs: pins(inputs),
        outputs: pins(outputs),
        function: function.into(),
        jj: 8,
    };
    Library::new(&BTreeMap::from([(name.into(), cell)])).map_err(|error| error.to_string())
}

#[test]
fn a_cell_of_the_user_has_its_function_and_cost() {
    let library = library("mux", "s i0 i1", "z", "s ? i1 : ~i0").unwrap();
    let text = module("mux u (.z(y), .s(a), .i0(b), .i1(c));");
    let design = design_with(&text, Format::Verilog, &library, Scope::Top(None));
    let netlist = design.top_netlist().unwrap();
    let (a, b, c) = (0xaa, 0xcc, 0xf0);
    assert_eq!(netlist.simulate(&library, &[a, b, c]), [a & c | !a & !b]);
    assert_eq!(netlist.cells.iter().map(|cell| library.jj(cell)).sum::<u32>(), 8);
}

#[test]
fn a_built_in_cell_can_get_other_pins_and_another_cost() {
    let library = library("bfr", "in", "out", "in").unwrap();
    let text = module("wire n; bfr u (.in(a), .out(n)), v (.a(n), .q(y));");
    let design = design_with(&text, Format::Verilog, &library, Scope::Top(None));
    assert_eq!(design.diagnostics, []);
    assert_eq!(design.netlists[0].cells.iter().map(|cell| library.jj(cell)).sum::<u32>(), 16);
}

#[test]
fn a_bad_cell_definition_says_what_is_wrong() {
    let problems = [
        library("x", "a b", "q", "a & c"),
        library("x", "a b", "q", "a + b"),
        library("x", "a b", "q", "a &"),
        library("x", "a b", "q r", "a & b"),
        library("x", "a b", "a", "a & b"),
        library("x", "", "q", "1'b0"),
        library("x", "a b c d e f g h i j k", "q", "a"),
        library("bfr", "a", "q", "~a"),
    ];
    expect![[r#"
        in `[cells.x]`: `function` reads `c`, which is not in `inputs`
        in `[cells.x]`: `function` may use the inputs, `1'b0`, `1'b1`, `~ & | ^` and `?:`, not `+`
        in `[cells.x]`: in `function`: expected a net or a constant after this
        in `[cells.x]`: only a splitter, whose `function` is its input, has several `outputs`
        in `[cells.x]`: two pins are `a`
        in `[cells.x]`: `inputs` needs at least one pin
        in `[cells.x]`: `inputs` is past the library cell limit of 10 inputs
        in `[cells.bfr]`: the built-in cell of this name has 1 output(s) that compute `a`; choose another name
    "#]].assert_eq(&problems.map(|problem| problem.unwrap_err() + "\n").concat());
}

#[test]
fn stripping_absorbs_all_but_pinned_cells() {
    let text = "module m(input a, b, output x, y, z);
                  wire p, q, r, s, n;
                  spl2 u1 (a, p, q);
                  inv u2 (p, r);
                  (* aqfp_level = 2 *) bfr u3 (b, s);
                  and_bb u4 (r, s, n);
                  inverter u5 (n, x);
                  assign y = x, z = q;
                endmodule";
    let design = design(text);
    let stripped = |keep_inverters| show_cells(&design.netlists[0].strip(keep_inverters).netlist);
    expect![[r#"
        s = Buffer(b) @2
        n = And(~a, s)
        x is ~n
        y is ~n
        z is a
    "#]]
    .assert_eq(&stripped(false));
    expect![[r#"
        s = Buffer(b) @2
        n = And(~a, s)
        x is n_n
        y is n_n
        z is a
        n_n = Inverter(n)
    "#]]
    .assert_eq(&stripped(true));
}

#[test]
fn a_clocked_module_named_like_a_cell_is_read_as_written_unless_it_has_that_function() {
    for body in [
        "always @(posedge clk) q <= ~a;",
        "always @(posedge clk) q <= q | a;",
        "reg p; always @(posedge clk) {q, p} <= {p, a};",
        "parameter DELAY = 1; reg [DELAY:1] r; always @(posedge clk) r <= {r, a}; assign q = r[DELAY];",
    ] {
        let text = format!(
            "module top(input clk, a, output y); bfr u (clk, a, y); endmodule
             module bfr(input clk, a, output reg q); {body} endmodule"
        );
        check_function(&text, &text.replace("bfr", "stage"));
    }
}

#[test]
fn a_model_is_believed_only_if_nothing_shows_it_to_be_something_else() {
    let text = |instance: &str, model: &str| module(instance) + "module " + model + " endmodule";
    for (instance, model) in [
        (
            "register u (a, b, y);",
            "register(input clk, d, output reg q); always @* if (clk) q = d;",
        ),
        ("register u (a, b, y);", "register(input clk, d, output reg q); always @* q = d & clk;"),
        (
            "bfr u (a, y, {b, c});",
            "bfr(input a, output reg q, input [1:0] ac); always @* q = a & ^ac;",
        ),
        ("bfr u (a, y, b);", "bfr(input a, output reg q, input gnd_en); always @* q = a & gnd_en;"),
        (
            "bfr #(4) u (a, y, b);",
            "bfr #(parameter DELAY = 1) (input a, output q, input clk); reg [DELAY:1] r;
               always @(clk) r = {r, a}; assign q = r[DELAY];",
        ),
    ] {
        check_refusal(&text(instance, model), "always", "");
    }
    let model = "inv(input a, output reg q, inout xin); always @(posedge xin) q <= ~a; always @(negedge xin) q <= 1'bz;";
    check_function(&text("inv u (a, y, );", model), &module("assign y = ~a;"));
}

#[test]
fn a_model_on_the_clock_of_registers_is_refused() {
    let rest = "module buffer(input i, clk, output reg o); always @(posedge clk) o <= i; endmodule
                module row(input i, clk, output o); buffer u (i, clk, o); endmodule";
    for cell in ["buffer", "row"] {
        let body = format!("wire n; {cell} u (a, b, n); reg y; always @(posedge b) y <= n;");
        check_refusal(&(module(&body).replacen(" m(", " top(", 1) + rest), "b", "clocks both");
    }
}

#[test]
fn a_behavioural_register_is_believed_only_as_a_plain_flip_flop() {
    let text = |body: &str| {
        module("register u (a, b, y);")
            + &format!(
                "module register(input clk, d, output reg q); reg r; always @(posedge clk) {body} endmodule"
            )
    };
    for body in ["begin q = #1 d; end", "begin : store \\q = #(1) (d); end"] {
        check_function(&text(body), &text("q <= d;"));
    }
    for body in [
        "q = ~d;",
        "q = r;",
        "begin q = r; r = d; end",
        "if (d) q = d;",
        "q = d; always @(d) q = 0;",
    ] {
        check_refusal(&text(body), "=", "blocking");
    }
}

#[test]
fn a_parameter_that_sizes_nothing_in_use_leaves_a_model_believed() {
    let model = "module bfr(input a, clk, output reg q); parameter W = 1; reg [W-1:0] r;
                 always @(posedge clk) q <= a; endmodule";
    check_function(&(module("bfr u (.a(a), .q(y));") + model), &module("assign y = a;"));
}

#[test]
fn a_model_that_is_not_believed_says_why() {
    let text = |instance: &str, ports: &str, body: &str| {
        module(instance)
            + &format!(
                "module bfr #(parameter N = 1) (input a, output reg q {ports}); {body} endmodule"
            )
    };
    let (set, body) = ("bfr #(2) u (a, y);", "always @* q = a;");
    check_refusal(&text(set, "", ""), "bfr", "because an instance sets a parameter");
    check_refusal(&text(set, "", body), "always", "because an instance sets a parameter");
    check_refusal(&text("bfr u (a, y);", ", input en", body), "always", "further input `en`");
}
