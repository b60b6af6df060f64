use expect_test::expect;

use super::*;
use crate::ide::fixture::{Fixture, Folder};

fn complete(format: Format, source: &str) -> Completions {
    let Fixture { snapshot, offset, .. } = Fixture::read(format, source, None);
    completions(&snapshot, offset, &Folder::default())
}

/// What each item inserts, with `body` in a module that is otherwise whole.
fn texts(body: &str) -> String {
    let source = format!(
        "module half(input x, output q); assign q = x; endmodule
        module m(input carry, \\u1/car , output [1:0] y); wire scar;\n{body}\nendmodule"
    );
    let items = complete(Format::Verilog, &source).items.into_iter();
    items.map(|item| item.snippet.unwrap_or(item.text)).collect::<Vec<_>>().join("|")
}

#[test]
fn nets_are_offered_in_unfinished_statements() {
    assert_eq!(texts("assign y[0] = scar & ~car$0"), r"carry|scar|\u1/car ");
    assert_eq!(texts("assign y[0] = car$0;"), r"carry|scar|\u1/car ");
    assert_eq!(texts(r"and_bb g(.a(\u1$0"), r"\u1/car ");
    assert_eq!(texts("nand (y[1], $0"), r"y|scar|carry|\u1/car ");
    let unclosed = complete(Format::Verilog, "module m(input a);\nassign y = $0");
    assert_eq!(unclosed.items[0].text, "a");
}

#[test]
fn nothing_is_offered_where_a_new_name_or_prose_goes() {
    for body in ["wire ca$0", "and_bb ca$0", "// ca$0", "/* ca$0 */", "(* ca$0 *) wire n;"] {
        assert_eq!(texts(body), "", "{body}");
    }
}

#[test]
fn cells_are_snippets_in_the_scheme_of_the_file() {
    let offered = texts("or_bb g(.a(carry), .b(scar), .c(y[0]));\nan$0");
    let offered: Vec<&str> = offered.split('|').collect();
    assert!(offered.contains(&"and_bi ${1:name} (.a($2), .b($3), .c($4));$0"), "{offered:#?}");
    assert!(offered.contains(&"half ${1:name} (.x($2), .q($3));$0"));
    assert!(offered.contains(&"assign"));
}

#[test]
fn pins_are_those_not_yet_connected() {
    assert_eq!(texts("maj_bbb g(.b(carry), .$0, .q(y[0]));"), "a($1)$0|c($1)$0");
    assert_eq!(texts("half h(.$0\nhalf k(.x(scar), .q(y[1]));"), "x($1)$0|q($1)$0");
    assert_eq!(texts("half h(.x(scar), .$0q(y[1]));"), "q");
}

#[test]
fn settings_have_keys_and_values() {
    expect!["phases=|skip=|splitter_fanout=|input_fanout=|balance_inputs=|balance_outputs=|max_depth=|registers=|step_cycles=|effort=|method="].assert_eq(&texts("// aqfp: phases=8 s$0"));
    assert_eq!(texts("/* aqfp: effort = $0 */"), "quick|normal|thorough");
    assert_eq!(complete(Format::Blif, "# aqfp: phases=$0\n").items[1].text, "8");
}

#[test]
fn blif_and_bench_offer_nets() {
    let blif = complete(Format::Blif, ".model m\n.inputs u/1 b\n.outputs y\n.names u/$0\n.end\n");
    assert_eq!((blif.items[0].text.as_str(), u32::from(blif.word.len())), ("u/1", 2));
    assert_eq!(
        complete(Format::Bench, "INPUT(abc)\nOUTPUT(y)\ny = AND(a$0\n").items[0].text,
        "abc"
    );
}

#[test]
fn a_long_list_is_cut_with_the_best_first() {
    let wires: String = (0..1000).rev().map(|number| format!("wire n{number};")).collect();
    let found = complete(Format::Verilog, &format!("module m; {wires} assign y = n1$0"));
    assert!(found.is_incomplete && found.items.len() == MOST_NETS);
    assert_eq!(found.items[0].text, "n1");
}
