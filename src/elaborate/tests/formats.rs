//! BLIF, BENCH and AIGER.

use expect_test::expect;

use super::*;
use crate::elaborate::read_aiger;

#[test]
fn blif_covers_become_the_fewest_gates() {
    let text = "# comment\n.model m\n.inputs a b \\\n c\n.outputs or maj xor one zero same a\n\
                .default_input_arrival 0 0\n\
                .names a b or\n01 1\n10 1\n11 1\n\
                .names a b c maj\n00- 0\n0-1 0\n-01 0\n\
                .names a b xor # two cubes\n01 1\n10 1\n\
                .names one\n1\n.names zero\n.conn maj same\n\
                .exdc\n.names a or\n1 1\n.end";
    check_format(
        text,
        Format::Blif,
        expect![[r#"
        or = Or(a, b)
        maj = Majority(a, b, ~c)
        xor_1 = And(~a, b)
        xor_2 = And(a, ~b)
        xor = Or(xor_1, xor_2)
        one is 1
        zero is 0
        same is maj
        a_out0 is a
    "#]],
    );
    let graph = |text: &str| {
        read(text, Format::Blif, &Library::default(), Scope::EachModule).netlists[0].graph.clone()
    };
    for line_end in ["\r\n", "\r"] {
        assert_eq!(graph(&text.replace('\n', line_end)), graph(text));
    }
}

#[test]
fn blif_instantiates_models_and_cells() {
    check_format(
        ".model m\n.inputs a b\n.outputs y\n.subckt half x=a q=n\n.gate and_bi a=n b=b q=y\n.end\n\
         .model half\n.inputs x\n.outputs q\n.names x q\n0 1\n.end\n\
         .model spare\n.end\n",
        Format::Blif,
        expect![[r#"
            y = And(~a, ~b)
        "#]],
    );
}

#[test]
fn mistakes_in_blif() {
    check_messages(
        &[
            ".inputs a b\n.outputs y\n.names a b y\n1 1\n11 1",
            ".inputs a b\n.outputs y\n.names a b y\n11 1\n00 0",
            ".inputs a b\n.outputs y\n.name a b y\n11 1",
            ".inputs left\n.outputs y\n.names lefy y\n1 1",
            ".inputs a\n.outputs y\n.subckt bfr a=a q",
            ".inputs a\n.outputs y\n.latch a y 0",
        ],
        Format::Blif,
        expect![[r#"
            .inputs a b ⏎ .outputs y ⏎ .names a b y ⏎ 1 1 ⏎ 11 1
                Error syntax «1 1» expected a row: 2 of `0`, `1` or `-`, then `0` or `1`
            .inputs a b ⏎ .outputs y ⏎ .names a b y ⏎ 11 1 ⏎ 00 0
                Error syntax «0» the rows of a cover must all end in 1 or all end in 0
            .inputs a b ⏎ .outputs y ⏎ .name a b y ⏎ 11 1
                Error syntax «.name» `.name` is not a directive of BLIF → «.names»
            .inputs left ⏎ .outputs y ⏎ .names lefy y ⏎ 1 1
                Error no-driver «lefy» `lefy` has no driver → «left»
            .inputs a ⏎ .outputs y ⏎ .subckt bfr a=a q
                Error syntax «q» expected `pin=net`
            .inputs a ⏎ .outputs y ⏎ .latch a y 0
                Warning initial-value «0» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
        "#]],
    );
}

#[test]
fn bench_gates_are_read_in_either_case() {
    check_format(
        "INPUT(1)\ninput(2gat)\nINPUT(c)\nOUTPUT(1)\nOUTPUT(x)\nOUTPUT(y)\nOUTPUT(z)\nOUTPUT(w)\n\
         x = not(n) # late\nn=NAND(1,2gat , c)\ny = LUT 0x2 (1, c)\nz = MAJ(1, c, vdd)\nw = gnd\n",
        Format::Bench,
        expect![[r#"
            n_1 = And(1, 2gat)
            n = Or(~n_1, ~c)
            y = And(1, ~c)
            z = Majority(1, c, 1)
            1_out0 is 1
            x is ~n
            w is 0
        "#]],
    );
}

#[test]
fn mistakes_in_bench() {
    check_messages(
        &[
            "INPUT(a\nOUTPUT(y)\ny = NOT(a)",
            "INPUT(a)\nOUTPUT(y)\ny = NANDD(a, a)",
            "INPUT(a)\nOUTPUT(y)\ny = AND(a a)",
            "INPUT(a)\nOUTPUT(y)\ny = AND(a, y)",
            "INPUT(a)\nOUTPUT(y)\ny = DFF(a)",
        ],
        Format::Bench,
        expect![[r#"
            INPUT(a ⏎ OUTPUT(y) ⏎ y = NOT(a)
                Error syntax «a» expected `)` after this
            INPUT(a) ⏎ OUTPUT(y) ⏎ y = NANDD(a, a)
                Error syntax «NANDD» `NANDD` is not a BENCH gate → «NAND»
            INPUT(a) ⏎ OUTPUT(y) ⏎ y = AND(a a)
                Error syntax «a» expected `,` or `)`
            INPUT(a) ⏎ OUTPUT(y) ⏎ y = AND(a, y)
                Error loop «y» `y` feeds itself
            INPUT(a) ⏎ OUTPUT(y) ⏎ y = DFF(a)
        "#]],
    );
}

#[test]
fn bench_and_blif_have_statements_and_occurrences() {
    for (text, format) in [
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a, a)\n", Format::Bench),
        (".inputs a\n.outputs y\n.names a a y\n11 1\n", Format::Blif),
    ] {
        let design = design_with(text, format, &Library::default(), Scope::EachModule);
        let netlist = &design.netlists[0];
        let statement = netlist.map.statements[netlist.map.origins.raw[1].statement.unwrap()].span;
        assert_eq!(
            text[statement].lines().collect::<Vec<_>>(),
            text.lines().skip(2).collect::<Vec<_>>()
        );
        assert_eq!(netlist.map.occurrences.len(), 5);
    }
}

#[test]
fn ascii_and_binary_aiger_agree() {
    let symbols = "i0 in put\no0 n3\no1 n3\nc\ni9 not a symbol\n";
    let ascii = format!("aag 4 2 0 3 2\n2\n4\n9\n1\n2\n6 5 2\n8 7 4\n{symbols}");
    let binary = format!("aig 4 2 0 3 2\n9\n1\n2\n\x01\x03\x01\x03{symbols}");
    let shown = |text: &str| show(&read_aiger(text.as_bytes()), text);
    expect![[r#"
        n3_1 = And(~i1, in_put)
        n4 = And(~n3_1, i1)
        n3 is ~n4
        n3_o1 is 1
        o2 is in_put
    "#]]
    .assert_eq(&shown(&ascii));
    assert_eq!(shown(&binary), shown(&ascii));
    assert_eq!(shown(&format!("\u{feff}{}", ascii.replace('\n', "\r\n"))), shown(&ascii));
}

#[test]
fn mistakes_in_aiger() {
    check_messages(
        &[
            "module",
            "aag 1 0 1 0 0\n2 3",
            "aag 3 1 0 1 1\n2\n6\n6 2 4",
            "aag 2 1 0 1 1\n2\n4\n4 2 5",
            "aag 2 1 0 1 1\n2\n4\n2 2 2",
            "aag 1 1 0 1 0\n2\n4",
            "aig 2 1 0 1 1\n4\n",
            "aig 2 1 0 1 1\n4\nzz",
        ],
        Format::Aiger,
        expect![[r#"
            module
                Error syntax «module» an AIGER file starts with `aag` or `aig`
            aag 1 0 1 0 0 ⏎ 2 3
                Warning initial-value «2» AQFP cells have no initial value, so this one and any others are dropped; the design needs a reset
            aag 3 1 0 1 1 ⏎ 2 ⏎ 6 ⏎ 6 2 4
                Error no-driver «4» `n2` has no driver
            aag 2 1 0 1 1 ⏎ 2 ⏎ 4 ⏎ 4 2 5
                Error loop «5» `n2` feeds itself
            aag 2 1 0 1 1 ⏎ 2 ⏎ 4 ⏎ 2 2 2
                Error no-driver «4» `n2` has no driver
                Error two-drivers «2» `i0` is an input, and cannot be driven
            aag 1 1 0 1 0 ⏎ 2 ⏎ 4
                Error syntax «4» the header allows literals up to 3
            aig 2 1 0 1 1 ⏎ 4 ⏎ 
                Error syntax «aig 2 1 0 1 1» at byte 16: the file ends before all that its header promises
            aig 2 1 0 1 1 ⏎ 4 ⏎ zz
                Error syntax «aig 2 1 0 1 1» at byte 16: a gate reads a literal below 0
        "#]],
    );
}

#[test]
fn the_first_blif_model_is_the_top_though_it_is_named_like_a_cell() {
    let model = |name: &str, row: &str| {
        format!(".model {name}\n.inputs p r\n.outputs s\n.names p r s\n{row} 1\n.end\n")
    };
    let text = model("and_bb", "11") + &model("top", "00");
    let reference = "module m(input p, r, output s); assign s = p & r; endmodule";
    check_function_in(&text, Format::Blif, &Library::default(), reference);
}

#[test]
fn the_name_of_a_blif_gate_may_be_in_quotes() {
    let text = ".model m\n.inputs p r\n.outputs s\n.gate \"or_bi\" a=p b=r q=s\n.end\n";
    let reference = "module m(input p, r, output s); assign s = p | ~r; endmodule";
    check_function_in(text, Format::Blif, &Library::default(), reference);
}
