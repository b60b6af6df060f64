//! Cells from Liberty, genlib and user-defined primitives, and the tables of PLA.

use expect_test::expect;

use super::*;
use crate::syntax::library::LibraryFormat;

const LIBERTY: &str = r#"/* A library { with all that real ones have */
library ("odd") {
  define (note, pin, string); technology (cmos)
  lu_table_template (t) { index_1 ("1, 2"); }
  cell ("MIX") {
    area : 1.5e-1
    pg_pin (RAIL) { pg_type : primary_power; }
    pin (A, "B") { direction : "input"; note : "a } in \"quotes\""; }
    pin(C){direction:input}
    pin (Y) {
      direction : output; // the first
      function : "A B ^ C' + \
                  !A*0";
      timing () { /* } */ values ("1, 2", \
                                  "3, 4"); }
    }
    pin (N) { direction : internal; function : "A|B"; }
    pin (Z) { direction : output; function : "(!N)' & Y"; }
    test_cell () { pin (Y) { direction : output; function : "1"; } latch (a, b) { } }
  }
  cell (FF) {
    ff (IQ, IQN) { clocked_on : "!CKN"; next_state : "D"; clear : "R"; preset : "S";
                   clear_preset_var1 : H; clear_preset_var2 : H; }
    pin (CKN, D, R, S) { direction : input; }
    pin (Q) { direction : output; function : "IQ"; } pin (QN) { direction : output; function : "IQN"; }
  }
  cell (LAT) { latch (IQ, IQN) { enable : G; data_in : D; } }
  cell (TRI) { pin (A, E) { direction : input; } pin (Y) { direction : output; function : A; three_state : "!E"; } }
  cell (BAD) { pin (A) { direction : input; } pin (Y) { direction : output; function : "A & (Q"; } }
  cell (RAM) { pin (A) { direction : input; } pin (Y) { direction : output; } }
  cell (DIO) { pin (A) { direction : input; } }
}"#;

fn library(format: LibraryFormat, text: &str) -> Library {
    let mut library = Library::default();
    library.add_models(format.parse(text).unwrap());
    library
}

#[test]
fn liberty_functions_have_their_own_precedence() {
    let library = library(LibraryFormat::Liberty, LIBERTY);
    for (body, reference) in [
        ("MIX u (.A(a), .B(b), .C(c), .Y(y), .RAIL()); DIO v (.A(a));", "assign y = a & (b ^ ~c);"),
        ("MIX u (.A(a), .B(b), .C(c), .Z(y));", "assign y = (a | b) & a & (b ^ ~c);"),
        (
            "FF u (.CKN(a), .D(b), .R(c), .S(d), .QN(y));",
            "reg q; always @(negedge a) q <= d | ~c & b; assign y = c | ~d & ~q;",
        ),
    ] {
        check_function_in(&module(body), Format::Verilog, &library, &module(reference));
    }
}

#[test]
fn liberty_may_be_spaced_with_no_break_spaces() {
    let parse = |text: &str| LibraryFormat::Liberty.parse(text).unwrap();
    let logic = |text: &str| parse(text).into_iter().map(|it| it.verilog.ok()).collect::<Vec<_>>();
    assert_eq!(logic(&LIBERTY.replace(' ', "\u{a0}")), logic(LIBERTY));
}

#[test]
fn a_cell_that_cannot_be_built_is_an_error_only_where_it_is_used() {
    let library = library(LibraryFormat::Liberty, LIBERTY);
    let describe = |body: &str| {
        show(
            &design_with(&module(body), Format::Verilog, &library, Scope::Top(None)),
            &module(body),
        )
    };
    let bodies = [
        "MIX u (.A(a), .B(b), .C(c), .Y(y), .Z());",
        "LAT u (.G(a), .D(b), .Q(y));",
        "TRI u (.A(a), .E(b), .Y(y));",
        "BAD u (.A(a), .Y(y));",
        "RAM u (.A(a), .Y(y));",
        "MIX u (a, b, c, y);",
        "wire n, p; AND2X1 u (.A(a), .Y(n)); OR2X1 v (.A(n), .Y(p)); AND2X1 w (.A(p), .Y(y));",
    ];
    expect![[r#"
        MIX u (.A(a), .B(b), .C(c), .Y(y), .Z());
            u_Y_1 = And(b, c)
            u_Y_2 = And(~b, ~c)
            u_Y_3 = Or(u_Y_1, u_Y_2)
            y = And(a, u_Y_3)
        LAT u (.G(a), .D(b), .Q(y));
            y is ?
            Error unknown-cell «LAT» `LAT` is a level-sensitive latch, which AQFP has no cell for
        TRI u (.A(a), .E(b), .Y(y));
            y is ?
            Error unknown-cell «TRI» `TRI` has a three-state output, which AQFP has no cell for
        BAD u (.A(a), .Y(y));
            y is ?
            Error unknown-cell «BAD» `BAD` has a function that does not parse: `A & (Q`
        RAM u (.A(a), .Y(y));
            y is ?
            Error unknown-cell «RAM» `RAM` has no function for its pin `Y`
        MIX u (a, b, c, y);
            y is ?
            Error wrong-pin «u (a, b, c, y)» its library gives the pins of `MIX` no order; connect them by name
        wire n, p; AND2X1 u (.A(a), .Y(n)); OR2X1 v (.A(n), .Y(p)); AND2X1 w (.A(p), .Y(y));
            y is ?
            Error unknown-cell «AND2X1» `AND2X1`, `OR2X1` are not known cells or modules; name a Liberty, genlib or Verilog library with `--library FILE`, or in `libraries` of aqfp.toml, where an AQFP cell of your own goes too
    "#]].assert_eq(&each(&bodies, describe));
}

#[test]
fn liberty_stands_in_for_a_stub_or_a_model_but_not_for_a_module_of_the_design() {
    let library = library(LibraryFormat::Liberty, LIBERTY);
    let with = |before: &str, body: &str| {
        let cell = format!("{before} module MIX(input A, B, C, output Y); {body} endmodule");
        module("MIX u (.A(a), .B(b), .C(c), .Y(y));") + &cell
    };
    for (text, value) in [
        (with("", ""), "a & (b ^ ~c)"),
        (with("`celldefine", "udp_of_the_vendor (Y, A, B, C);"), "a & (b ^ ~c)"),
        (with("", "assign Y = A;"), "a"),
    ] {
        check_function_in(
            &text,
            Format::Verilog,
            &library,
            &module(&format!("assign y = {value};")),
        );
    }
}

#[test]
fn a_library_cut_off_anywhere_is_an_error_and_no_panic() {
    for end in 0..LIBERTY.len() {
        assert!(LibraryFormat::Liberty.parse(&LIBERTY[..end]).is_err(), "{end}");
        invariants::fuzz_library(&LIBERTY.as_bytes()[end..], LibraryFormat::Liberty);
    }
    invariants::fuzz_library(LIBERTY.as_bytes(), LibraryFormat::Liberty);
}

#[test]
fn a_genlib_gate_may_have_several_outputs() {
    let library = library(
        LibraryFormat::Genlib,
        "# GATE not 1 this\nGATE \"ha\" 3 S = a*!b + a'b; PIN * UNKNOWN 1 999 1 0 1 0\nGATE ha 3 C=a b*CONST1;",
    );
    let text = ".model m\n.inputs a b\n.outputs s c\n.gate ha a=a b=b S=s C=c\n.end\n";
    let reference = "module m(input a, b, output s, c); assign s = a ^ b, c = a & b; endmodule";
    check_function_in(text, Format::Blif, &library, reference);
    let library = self::library(LibraryFormat::Genlib, "GATE xor 5 O=a*!b+!a*b;");
    let text = module("wire n; _const1_ g0 (.z(n)); xor g1 (.a(a), .b(n), .O(y));");
    check_function_in(&text, Format::Verilog, &library, &module("assign y = ~a;"));
    assert!(LibraryFormat::Genlib.parse("GATE a 1 O=x GATE b 1 O=y;").is_err());
}

#[test]
fn a_primitive_is_its_table_without_the_rows_that_repeat_others() {
    let with = |table: &str| {
        let primitive = format!(
            "primitive p(o, x, y, s); output o; input x, y, s; table {table} endtable endprimitive"
        );
        let text = module("p #(1, 2) (y, a, b, c);") + &primitive;
        show(&design(&text), &text)
    };
    let tables = [
        "11?:1; 1?0:1; ?11:1; 00x:0; 0b0:0; ?01:0;",
        "11?:1; 1?1:1; ?11:1; 00?:0; 0?0:0; ?00:0;",
        "1??:1; 00?:0;",
        "1??:1; ?1?:0; 0??:0;",
        "1?:1;",
    ];
    expect![[r#"
        11?:1; 1?0:1; ?11:1; 00x:0; 0b0:0; ?01:0;
            p_o_1 = And(a, ~c)
            p_o_2 = And(b, c)
            y = Or(p_o_1, p_o_2)
        11?:1; 1?1:1; ?11:1; 00?:0; 0?0:0; ?00:0;
            y = Majority(a, b, c)
        1??:1; 00?:0;
            y is ?
            Error syntax «table» this table gives no 0 or 1 for the inputs 010
        1??:1; ?1?:0; 0??:0;
            y is ?
            Error syntax «table» two rows of this table contradict each other
        1?:1;
            y is ?
            Error syntax «1?:1;» expected 3 of `0 1 x ? b`, then `:` and the output
    "#]]
    .assert_eq(&each(&tables, with));
}

#[test]
fn each_type_of_pla_gives_its_own_sets() {
    for (kind, rows, value) in [
        ("", "11 1\n00 -\n01 0", "a & b"),
        (".type f", "1 1|1\n0\n0 4", "a ~^ b"),
        (".type fd", "12 1\n01 2", "a"),
        (".type fr", "1- 1\n00 0\n01 ~", "a"),
        (".type fdr", "10 1\n0- 0\n11 -", "a & ~b"),
        (".type r", "00 0\n11 1", "a | b"),
        (".type dr", "00 0\n01 -", "a"),
        ("", "", "0"),
    ] {
        let text = format!(".i 2\n.o 1\n.ilb a b\n.ob y\n{kind}\n{rows}\n.e\n");
        let reference = format!("module top(input a, b, output y); assign y = {value}; endmodule");
        check_function_in(&text, Format::Pla, &Library::default(), &reference);
    }
    check_messages(
        &[
            ".i 2\n.o 1\n1x 1",
            ".i 2\n.o 1\n111 1\n00 1",
            ".i 2\n.o 1\n11",
            ".i 2\n.o 1\n.ilb a",
            ".i 2\n.o 1\n.type fr\n1- 1\n-1 0",
            ".i 2\n.o 1\n.phase 0\n11 1",
            ".mv 3 2 4",
            ".i 9999999\n.o 1",
        ],
        Format::Pla,
        expect![[r#"
            .i 2 ⏎ .o 1 ⏎ 1x 1
                Error syntax «1x» expected a row: 2 of `0`, `1` or `-`, then 1 of those or `~`
            .i 2 ⏎ .o 1 ⏎ 111 1 ⏎ 00 1
                Error syntax «1» a row has only 2 inputs and 1 outputs
            .i 2 ⏎ .o 1 ⏎ 11
                Error syntax «11» this row is cut short
            .i 2 ⏎ .o 1 ⏎ .ilb a
                Error syntax «.ilb a» expected 2 names, found 1
            .i 2 ⏎ .o 1 ⏎ .type fr ⏎ 1- 1 ⏎ -1 0
                Error syntax «-1 0» an output is both 0 and 1 where this row meets another
            .i 2 ⏎ .o 1 ⏎ .phase 0 ⏎ 11 1
                Error syntax «.phase» tools disagree on whether a 0 here negates its output
            .mv 3 2 4
                Error syntax «.mv» `.mv` is not a keyword of two-valued PLA
            .i 9999999 ⏎ .o 1
                Error limit «9999999» this is past the vector width limit of 1048576 bits
        "#]],
    );
}
