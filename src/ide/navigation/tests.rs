use expect_test::{Expect, expect};

use super::*;
use crate::emit::edits::{Edit, apply};
use crate::ide::fixture::Fixture;
use crate::syntax::Format;

const BUFFERED: &str = "module m(input a, b, output y, z);
    wire n, late, other;
    assign n = a & b;
    buffer one(.i(n), .o(late));
    assign other = ~late;
    assign y = other | late;
    assign z = other;
    endmodule";

const HIERARCHY: &str = "module half(input x, output q); assign q = ~x; endmodule
    module m(input a, output y, z);
    half left(.x(a), .q(y));
    half right(.x(a), .q(z));
    endmodule";

/// Puts the cursor at `place`, and shows the lines that `find` marks.
fn check(source: &str, place: &str, find: fn(&Snapshot, TextSize) -> Vec<Span>, expected: Expect) {
    let format = match source.bytes().next() {
        Some(b'.') => Format::Blif,
        Some(b'I') => Format::Bench,
        _ => Format::Verilog,
    };
    let Fixture { snapshot, offset, .. } =
        Fixture::with_format(format, &source.replacen(place, &format!("$0{place}"), 1));
    let mark = |span| Edit::new(span, format!("‹{}›", &snapshot.text()[span]));
    let marks: Vec<Edit> = find(&snapshot, offset).into_iter().map(mark).collect();
    let marked = apply(snapshot.text(), &marks);
    let lines = marked.lines().filter(|line| line.contains('‹')).map(str::trim);
    expected.assert_eq(&lines.collect::<Vec<_>>().join("\n"));
}

fn uses(snapshot: &Snapshot, offset: TextSize) -> Vec<Span> {
    references(snapshot, offset, false)
}

fn mentions(snapshot: &Snapshot, offset: TextSize) -> Vec<Span> {
    highlights(snapshot, offset).into_iter().map(|highlight| highlight.0).collect()
}

#[test]
fn definition_passes_aliases_and_implementation_buffers_too() {
    check(BUFFERED, "other |", definition, expect!["buffer one(.i(n), .o(‹late›));"]);
    check(BUFFERED, "other |", implementation, expect!["assign ‹n› = a & b;"]);
    check(BUFFERED, "a & b", definition, expect!["module m(input ‹a›, b, output y, z);"]);
}

#[test]
fn references_follow_the_net_and_highlights_the_name() {
    check(
        BUFFERED,
        "late))",
        uses,
        expect![[r#"
        module m(input a, b, output y, ‹z›);
        assign other = ~‹late›;
        assign y = ‹other› | ‹late›;
        assign z = ‹other›;"#]],
    );
    check(
        BUFFERED,
        "late))",
        mentions,
        expect![[r#"
        wire n, ‹late›, other;
        buffer one(.i(n), .o(‹late›));
        assign other = ~‹late›;
        assign y = other | ‹late›;"#]],
    );
}

#[test]
fn bits_of_a_vector_are_apart_from_each_other_and_from_an_escaped_name() {
    let source = r"module m(input [1:0] d, input \d[0] , output y, output [1:0] z);
        assign y = d[0] & \d[0] | d[1];
        assign z = d;
        endmodule";
    check(
        source,
        "d[0] &",
        mentions,
        expect![[r#"
        module m(input [1:0] ‹d›, input \d[0] , output y, output [1:0] z);
        assign y = ‹d›[0] & \d[0] | d[1];
        assign z = ‹d›;"#]],
    );
}

#[test]
fn a_constant_or_undriven_wire_leads_to_what_there_is() {
    let source = "module m(output y);\nwire one, none;\nassign one = 1'b1;\nassign y = one & none;\nendmodule";
    check(source, "one &", definition, expect!["assign ‹one› = 1'b1;"]);
    check(source, "none;\nend", definition, expect!["wire one, ‹none›;"]);
}

#[test]
fn modules_and_pins_lead_to_their_declarations_and_uses() {
    check(
        HIERARCHY,
        "half right",
        definition,
        expect!["module ‹half›(input x, output q); assign q = ~x; endmodule"],
    );
    check(
        HIERARCHY,
        "q(z)",
        definition,
        expect!["module half(input x, output ‹q›); assign q = ~x; endmodule"],
    );
    check(
        HIERARCHY,
        "half(",
        uses,
        expect![[r#"
        ‹half› left(.x(a), .q(y));
        ‹half› right(.x(a), .q(z));"#]],
    );
}

#[test]
fn blif_and_bench_are_navigated_alike() {
    let blif = ".model m\n.inputs a b\n.outputs y\n.names n a y\n11 1\n.names a b n\n01 1\n.end\n";
    check(blif, "n a y", definition, expect![".names a b ‹n›"]);
    check(
        blif,
        "a b\n",
        uses,
        expect![[r#"
        .names n ‹a› y
        .names ‹a› b n"#]],
    );
    let bench = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(10, a)\n10 = NAND(a, b)\n";
    check(bench, "10, a", definition, expect!["‹10› = NAND(a, b)"]);
    check(
        bench,
        "a)",
        uses,
        expect![[r#"
        y = AND(10, ‹a›)
        10 = NAND(‹a›, b)"#]],
    );
}
