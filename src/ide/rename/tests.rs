use expect_test::{Expect, expect};

use super::*;
use crate::emit::edits::apply;
use crate::ide::fixture::{Fixture, Folder};

fn renamed(format: Format, source: &str, new: &str) -> String {
    let Fixture { snapshot, offset, .. } = Fixture::with_format(format, source);
    rename(&snapshot, offset, new, &Folder::default())
        .map_or_else(|refusal| refusal, |it| apply(snapshot.text(), &it.own))
}

fn check(source: &str, new: &str, expected: Expect) {
    expected.assert_eq(&renamed(Format::Verilog, source, new));
}

#[test]
fn escapes_come_and_go_as_the_name_needs() {
    let source = r"module m(input $0a, output q); and_bb g(.a(a), .b(\a ), .q(q)); endmodule // a";
    check(
        source,
        "u1/a",
        expect![[
            r#"module m(input \u1/a , output q); and_bb g(.a(\u1/a ), .b(\u1/a ), .q(q)); endmodule // a"#
        ]],
    );
    check(
        source,
        "wire",
        expect![[
            r#"module m(input \wire , output q); and_bb g(.a(\wire ), .b(\wire ), .q(q)); endmodule // a"#
        ]],
    );
    check(
        source,
        r"\plain ",
        expect![
            "module m(input plain, output q); and_bb g(.a(plain), .b(plain), .q(q)); endmodule // a"
        ],
    );
    let Fixture { snapshot, offset, .. } = Fixture::new(r"module m(input $0\a[0] ); endmodule");
    assert_eq!(prepare_rename(&snapshot, offset).unwrap().1, "a[0]");
}

#[test]
fn a_port_changes_in_instantiations_too_from_either_end() {
    let source = "module half(input x, output q); assign q = ~x; endmodule
module m(input x, output y); half h(.x(x), .q(y)); endmodule";
    let from_port = renamed(Format::Verilog, &source.replacen("x,", "$0x,", 1), "w");
    expect![[r#"
        module half(input w, output q); assign q = ~w; endmodule
        module m(input x, output y); half h(.w(x), .q(y)); endmodule"#]]
    .assert_eq(&from_port);
    assert_eq!(renamed(Format::Verilog, &source.replace(".x", ".$0x"), "w"), from_port);
    check(
        &source.replace("half h", "$0half h"),
        "other",
        expect![[r#"
        module other(input x, output q); assign q = ~x; endmodule
        module m(input x, output y); other h(.x(x), .q(y)); endmodule"#]],
    );
    check(
        &source.replace("h(", "$0h("),
        "u",
        expect![[r#"
        module half(input x, output q); assign q = ~x; endmodule
        module m(input x, output y); half u(.x(x), .q(y)); endmodule"#]],
    );
}

#[test]
fn text_that_is_broken_or_switched_off_is_renamed_as_well() {
    let source = "module m(input $0a, output y, z);
`ifdef FAST assign y = a; `else assign y = ~a; `endif
assign z = a & ; endmodule";
    check(
        source,
        "b",
        expect![[r#"
        module m(input b, output y, z);
        `ifdef FAST assign y = b; `else assign y = ~b; `endif
        assign z = b & ; endmodule"#]],
    );
}

#[test]
fn collisions_and_impossible_names_are_refused() {
    let source = "module m #(parameter W = 1) (input $0a, output y); wire n;
        bfr late(a, n); not flip(y, n); endmodule";
    for taken in ["y", r"\n ", "W", "late", "flip"] {
        assert!(renamed(Format::Verilog, source, taken).starts_with("`m` already has"), "{taken}");
    }
    for impossible in ["", "two words", "é"] {
        assert!(
            renamed(Format::Verilog, source, impossible).starts_with("a name is"),
            "{impossible}"
        );
    }
    check(
        "module $0m(input a); endmodule",
        "BFR",
        expect!["`BFR` is already the name of a module or a library cell"],
    );
    check(
        "module m(input a, output y); bfr b(.$0a(a), .q(y)); endmodule",
        "x",
        expect!["`bfr` and its pins are not this design's to rename"],
    );
    check(
        "`define IN a\nmodule m(input $0a, output y); assign y = `IN; endmodule",
        "x",
        expect!["`a` is also named by a macro, a path or a pin without parentheses"],
    );
    check(
        "`define IN \\\n a\nmodule m(input $0a, output y);\n\
         `ifdef USED\n assign y = `IN;\n`else\n assign y = a;\n`endif\nendmodule",
        "x",
        expect!["`a` is also named by a macro, a path or a pin without parentheses"],
    );
}

#[test]
fn a_port_changes_in_a_test_bench_and_in_a_bare_pin() {
    let source =
        "module m(input $0a); endmodule module bench; reg r; m under_test(.a(r)); endmodule";
    let renamed = |source: &str| renamed(Format::Verilog, source, "x");
    assert_eq!(renamed(source), source.replace("$0a", "x").replace(".a", ".x"));
    assert!(renamed(&source.replace(".a(r)", ".a")).contains("under_test(.x(a))"));
    assert_eq!(renamed(&source.replace(".a(r)", ".*")), "an instance of `m` connects `a` by `.*`");
}

#[test]
fn blif_and_bench_have_no_escapes() {
    let blif = ".model m\n.inputs $0a\n.outputs y\n.names a y\n0 1\n.end\n";
    assert_eq!(
        renamed(Format::Blif, blif, "u/1"),
        blif.replace("$0a", "u/1").replace("a y", "u/1 y")
    );
    let bench = "INPUT($0a)\nOUTPUT(y)\ny = NOT(a)\n";
    assert_eq!(renamed(Format::Bench, bench, "7"), "INPUT(7)\nOUTPUT(y)\ny = NOT(7)\n");
    assert!(renamed(Format::Bench, bench, "a(1)").starts_with("a name is"));
    assert!(renamed(Format::Bench, bench, "y").contains("already has"));
}
