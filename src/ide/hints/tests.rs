use expect_test::{Expect, expect};

use super::*;
use crate::ide::fixture::Fixture;
use crate::syntax::Format;

/// Shows the lines that have hints, and checks that the hints add up to the plans.
fn check(Fixture { snapshot, .. }: Fixture, expected: Expect) {
    let hints = hints(&snapshot, Span::up_to(TextSize::of(snapshot.text())), HintKinds::default());
    let mut text = snapshot.text().to_owned();
    for hint in hints.iter().rev() {
        text.insert_str(hint.offset.into(), &format!("‹{}›", hint.label));
    }
    let lines = text.split_inclusive('\n').filter(|line| line.contains('‹'));
    expected.assert_eq(&lines.map(str::trim_start).collect::<String>());

    let words = hints.iter().flat_map(|hint| hint.label.split(' '));
    let hinted: u64 = words.filter_map(|word| word.parse::<u64>().ok()).sum();
    assert_eq!(
        hinted,
        snapshot.modules().filter_map(Module::plan).map(Plan::added_cells).sum::<u64>()
    );
}

#[test]
fn drivers_show_what_is_shared_and_connections_what_is_their_own() {
    let source = "module m(input a, b, c, output y, z);
        wire m = a & b;
        wire n = m | c;
        assign y = n & ~a;
        assign z = m;
        endmodule";
    check(
        Fixture::new(source),
        expect![[r#"
        module m(input a‹1 splitter›, b, c, output y, z‹+2›);
        wire m‹L2 φ2 · 1 splitter› = a & b‹+1›;
        wire n‹L4 φ0› = m | c‹+3›;
        assign y‹L5 φ1› = n & ~a‹+3›;
    "#]],
    );
}

#[test]
fn a_legal_netlist_shows_levels_only() {
    let source = "// aqfp: phases=3
        module m(input a, output y);
        spl2 s(a, p, q);
        and_bi g(p, q, r);
        bfr b(.a(r), .q(y));
        endmodule";
    check(
        Fixture::new(source),
        expect![[r#"
        spl2 s‹L1 φ1›(a, p, q);
        and_bi g‹L2 φ2›(p, q, r);
        bfr b‹L3 φ0›(.a(r), .q(y));
    "#]],
    );
}

#[test]
fn implied_gates_and_vectors_have_hints() {
    let source = "module m(input [1:0] a, input b, output y, output [1:0] z);
        assign y = b & (a[0] | ~(a[1] & b));
        assign z = a ^ {b, b};
        endmodule";
    check(
        Fixture::new(source),
        expect![[r#"
        module m(input [1:0] a‹2 splitters, 1 buffer›, input b‹2 splitters›, output y, output [1:0] z‹+1›);
        assign y‹L4 φ0› = b‹+1› & (a[0] |‹L3 φ3› ~(a[1] &‹L2 φ2› b));
        assign z‹L3–4› = a ^‹L2–3› {b, b};
    "#]],
    );
}

#[test]
fn each_module_is_a_circuit_of_its_own() {
    let source = "module pair(input x, y, output q);
        assign q = x & ~y;
        endmodule
        module tower(input a, b, output q);
        wire m;
        pair left(a, b, m);
        pair right(m, a, q);
        endmodule";
    check(
        Fixture::new(source),
        expect![[r#"
        assign q‹L1 φ1› = x & ~y;
        module tower(input a‹1 splitter›, b, output q);
        pair left‹L2 φ2›(a, b‹+1›, m);
        pair right‹L3 φ3›(m, a‹+1›, q);
    "#]],
    );
}

#[test]
fn blif_and_bench_have_hints() {
    let blif = ".model m\n.inputs a b\n.outputs y\n.names a b n\n11 1\n.names n a y\n10 1\n.end\n";
    check(
        Fixture::with_format(Format::Blif, blif),
        expect![[r#"
        .inputs a‹1 splitter› b
        .names a b‹+1› n‹L2 φ2›
        .names n a‹+1› y‹L3 φ3›
    "#]],
    );
    let bench = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = AND(a, b)\ny = NOR(n, a)\n";
    check(
        Fixture::with_format(Format::Bench, bench),
        expect![[r#"
        INPUT(a‹1 splitter›)
        n‹L2 φ2› = AND(a, b‹+1›)
        y‹L3 φ3› = NOR(n, a‹+1›)
    "#]],
    );
}

#[test]
fn an_input_shows_its_level_where_it_could_have_another() {
    let source = "// aqfp: balance_inputs=false
        module m(input a, b, output y);
        assign y = a & b;
        endmodule";
    check(
        Fixture::new(source),
        expect![[r#"
        module m(input a‹L0 φ0›, b‹L0 φ0›, output y);
        assign y‹L1 φ1› = a & b;
    "#]],
    );
}
