//! Modules inside modules.

use expect_test::expect;

use super::*;
use crate::elaborate::StatementKind;

const NESTED: &str = "
    module m(input [1:0] a, input b, output [1:0] y, output z, w);
      mask #(.W(2)) wide (.v(a), .by(b), .q(y), .same());
      mask narrow (~b, a[0] | a[1], z, w);
    endmodule
    module mask #(parameter W = 1) (input [W-1:0] v, input by, output [W-1:0] q, output same);
      wire late;
      bfr delay (by, late);
      assign q = v & {W{late}}, same = ~by;
    endmodule";

#[test]
fn the_top_module_is_found_and_flattened() {
    check(
        NESTED,
        expect![[r#"
        wide_late = Buffer(b)
        y[0] = And(a[0], wide_late)
        y[1] = And(a[1], wide_late)
        narrow_1 = Or(a[0], a[1])
        narrow_late = Buffer(narrow_1)
        z = And(~b, narrow_late)
        w is ~narrow_1
    "#]],
    );
}

#[test]
fn in_the_editor_each_module_is_a_circuit() {
    let design = design_with(NESTED, Format::Verilog, &Library::default(), Scope::EachModule);
    let names: Vec<_> = design.netlists.iter().map(|netlist| netlist.name.as_str()).collect();
    assert_eq!((names, design.top), (vec!["m", "mask"], Some(0)));
    let instances =
        design.instances.iter().map(|it| (it.type_name.as_str(), it.cell_type.is_some()));
    assert_eq!(instances.collect::<Vec<_>>(), [("mask", false), ("mask", false), ("bfr", true)]);
    let top = &design.netlists[0];
    assert!(top.map.statements.iter().skip(1).all(|it| it.kind == StatementKind::Submodule));
    assert!(top.map.origins.iter().all(|cell| top.map.span.contains_range(cell.span)));
}

#[test]
fn an_unclear_top_module_must_be_named() {
    let text =
        module("assign y = a;") + "module other(input a, output y); assign y = ~a; endmodule";
    let with_top = |name: &str| {
        let scope = Scope::Top(Some(name).filter(|&name| name != "-"));
        show(&design_with(&text, Format::Verilog, &Library::default(), scope), &text)
    };
    expect![[r#"
        -
            Error no-top «m» choose the top module with `--top`: it could be `m`, `other`
        other
            y is ~a
        third
            Error no-top «» there is no module `third`, only `m`, `other`
    "#]]
    .assert_eq(&each(&["-", "other", "third"], with_top));
}

#[test]
fn a_testbench_does_not_stop_a_named_top() {
    let text = module("assign y = a;") + "module bench; reg a; m dut (.a(a)); endmodule";
    let design = design_with(&text, Format::Verilog, &Library::default(), Scope::Top(Some("m")));
    assert_eq!((design.diagnostics, design.top), (vec![], Some(0)));
}

#[test]
fn ports_of_another_width_are_padded_or_cut() {
    check(
        "module m(input a, output [2:0] y); pass u (a, y); endmodule
         module pass(input [1:0] v, output [1:0] q); assign q = ~v; endmodule",
        expect![[r#"
            y[2] is 0
            y[1] is 1
            y[0] is ~a
            Warning port-width «a» this has width 1, but the port has width 2
            Warning port-width «y» this has width 3, but the port has width 2
        "#]],
    );
}

#[test]
fn an_override_takes_the_width_of_its_parameter() {
    check(
        "module m(output [2:0] y, z); give #('1) u (y); give #(1'b1) v (z); endmodule
         module give #(parameter [2:0] K = 0) (output [2:0] q); assign q = K; endmodule",
        expect![[r#"
            y[2] is 1
            y[1] is 1
            y[0] is 1
            z[2] is 0
            z[1] is 0
            z[0] is 1
        "#]],
    );
}

#[test]
fn a_mistake_in_a_submodule_is_reported_once() {
    let text = NESTED.replace("{late}", "{lat}");
    let design = design_with(&text, Format::Verilog, &Library::default(), Scope::EachModule);
    expect![[r#"
        Error no-driver «lat» `lat` has no driver → «late»
    "#]]
    .assert_eq(&show_diagnostics(&design, &text));
}

#[test]
fn a_narrow_connection_is_computed_before_it_is_padded() {
    check(
        "module part(input [1:0] a, output [1:0] y); assign y = a; endmodule
         module top(input x, output [1:0] y, z); part u (~x, y), v ('1, z); endmodule",
        expect![[r#"
            y[1] is 0
            y[0] is ~x
            z[1] is 1
            z[0] is 1
            Warning port-width «~» this has width 1, but the port has width 2
        "#]],
    );
}

#[test]
fn a_test_bench_leads_to_the_flag_that_passes_over_it() {
    let text =
        "module part #(parameter real D = 1.5) (input a, output y); assign #D y = a; endmodule
        module bench; reg a; part u (a, y); endmodule";
    assert!(design(text).diagnostics[0].message.contains("`--top part`"));
    let part = design_with(text, Format::Verilog, &Library::default(), Scope::Top(Some("part")));
    assert_eq!(part.diagnostics, []);
}
