//! A revised design against a full read of the same text.

use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::circuit::Library;
use crate::elaborate::{Design, Scope, read_files};
use crate::sources::Sources;
use crate::syntax::Format;
use crate::syntax::verilog::Lexer;

const TEXT: &str = r"// A heading é
`define BOTH a & b
module leaf(input a, b, output y); assign y = a | b; endmodule
module top #(parameter W = 1) (input clk, a, b, input [2:0] v, output y, z, output [1:0] w);
  wire m, n, p, q, r, s, t, u, \e.1 , k, alias_n, one, state;
  assign m = a & ~b; // first
  assign alias_n = ~m, one = 1'b1;
  assign n = ~(v[0] | alias_n);
  wire late = n & \e.1 ;
  (* keep *) and_bi g(.a(v[1]), .b(~m), .q(p));
  spl2 split(p, q, r);
  nor (s, q, b);
  /* two
     lines */ assign \e.1 = a | v[2];
  assign t = (a & b) | (a & r) | (b & r);
  register hold(.clk(clk), .d(s), .q(state));
  leaf inner(t, state, u);
`ifdef FAST
  assign k = a & b;
`else
  assign k = `BOTH;
`endif
  // synopsys translate_off
  assign k = a;
  // synopsys translate_on
  assign undeclared = k & W;
  assign w = a & b;
  assign y = late & undeclared;
  maj_bbi vote(u, 1'b0, s, z);
endmodule
module clocked(clk_1, clk_2, clk_3, clk_4, a, b, y);
  input a, b; output y; wire m, n;
  PI_AQFP a_(clk_1, a); PI_AQFP b_(clk_1, b);
  buf_AQFP m_(clk_2, a, 0, m);
  and_AQFP n_(clk_3, m, b, 0, 1, n);
  PO_AQFP y_(clk_4, n, 0, y);
endmodule
module unrolled(input clk, input [1:0] v, output [1:0] w, output reg q);
  for (genvar i = 0; i < 2; i = i + 1) begin : g wire m = v[i] & q; assign w[i] = m; end
  always @(posedge clk) if (v[0]) q <= ~q;
endmodule
module after(input a, b, output y); assign y = a & b; endmodule
";
const PART: &str = "module part(input a, output y); /* far */ assign y = a; endmodule";

const WORDS: &str =
    r"a b m n p q s late alias_n one state clk clk_2 v W undeclared y \e.1 nothing 0 1 2 7 & | ^";
const SCRAPS: [&str; 18] = [
    "", "", " ", "\n", "~", "~", "/*é*/", "// x\n", "//", "/*", "*/", ";", "(", "a", "1", "\\",
    "`", "&",
];

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add(Path::new("top.v"), text.to_owned());
    sources.add(Path::new("part.v"), PART.to_owned());
    sources
}

fn read(sources: &Sources) -> Design {
    let library = Library::default();
    read_files(sources.text(), sources.files(), Format::Verilog, &library, Scope::EachModule)
}

/// The revised design if there is one, once it is found equal to a full read.
#[track_caller]
fn revise(design: &Design, old: &str, new: &str) -> Option<Design> {
    let revised = design.revised(&sources(old), &sources(new))?;
    let [found, expected] = [&revised, &read(&sources(new))].map(|it| format!("{it:?}"));
    let shared =
        found.bytes().zip(expected.bytes()).take_while(|(one, other)| one == other).count();
    let around =
        |text: &str| text.chars().skip(shared.saturating_sub(200)).take(400).collect::<String>();
    assert!(found == expected, "{}\n{}\n{old}\n{new}", around(&found), around(&expected));
    Some(revised)
}

#[test]
fn everyday_edits_are_revised_and_others_are_not() {
    let design = read(&sources(TEXT));
    assert!(!design.has_errors(), "{:?}", design.diagnostics);
    for (old, new, is_revised) in [
        ("m = a & ~b", "m = a & ~a", true),
        ("m = a & ~b", "m = ~b | a", true),
        ("v[0] | alias_n", "v[2] & m", true),
        (".b(~m)", ".b(alias_n)", true),
        ("split(p", "split(n", true),
        ("(s, q, b)", r"(s, q, \e.1 )", true),
        ("// first", "// first, and more\n\n/* é */", true),
        ("wire m, n", "wire m,\n  n", true),
        ("m = a & ~b", "m = a & ~n", false),
        ("m = a & ~b", "m = a & ~clk", false),
        ("m = a & ~b", "m = a & ~nothing", false),
        ("m = a & ~b", "m = a ^ ~b", false),
        ("y = a | b", "y = a | a", false),
        ("m, b, 0, 1", "m, a, 0, 1", true),
        ("m, b, 0, 1", "m, ~b, 0, 1", false),
        ("translate_off", "translate_of", false),
    ] {
        let revised = revise(&design, TEXT, &TEXT.replacen(old, new, 1));
        assert_eq!(revised.is_some(), is_revised, "{new}");
    }
}

#[test]
fn every_respelling_of_one_word_equals_a_full_read() {
    let design = read(&sources(TEXT));
    let words: Vec<&str> = WORDS.split(' ').collect();
    let mut revised = 0;
    for token in Lexer::new(TEXT).filter(|token| words.contains(&&TEXT[token.span])) {
        let (before, after) =
            (&TEXT[..token.span.start().into()], &TEXT[token.span.end().into()..]);
        for word in words.iter().copied().chain([&*format!("~{}", &TEXT[token.span])]) {
            revised += revise(&design, TEXT, &format!("{before}{word} {after}")).iter().count();
        }
    }
    assert!(revised > 200, "only {revised}");
}

#[derive(Clone, Debug)]
enum Edit {
    Respell(Index, Index),
    Scribble(Index, usize, &'static str),
}

fn edited(text: &str, edit: &Edit) -> String {
    let tokens: Vec<_> = Lexer::new(text).map(|token| token.span).collect();
    let mut edited = text.to_owned();
    match edit {
        Edit::Respell(token, word) => {
            let words: Vec<&str> = WORDS.split(' ').collect();
            let known: Vec<_> = tokens.iter().filter(|&&it| words.contains(&&text[it])).collect();
            let range = std::ops::Range::<usize>::from(**token.get(&known));
            edited.replace_range(range, &format!("{} ", word.get(&words)));
        }
        Edit::Scribble(place, length, scrap) => {
            let places: Vec<usize> = text.char_indices().map(|(at, _)| at).collect();
            let first = place.index(places.len() - length);
            edited.replace_range(places[first]..places[first + length], scrap);
        }
    }
    edited
}

/// `PROPTEST_CASES` sets the length of the run.
fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(40, |cases| cases.parse().unwrap());
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    ProptestConfig { cases, rng_seed, failure_persistence, ..Default::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_sequence_of_revisions_equals_a_full_read(edits in prop::collection::vec(
        prop_oneof![
            any::<(Index, Index)>().prop_map(|(token, word)| Edit::Respell(token, word)),
            (any::<Index>(), select(&[0, 0, 1, 2][..]), select(&SCRAPS[..]))
                .prop_map(|(place, length, scrap)| Edit::Scribble(place, length, scrap)),
        ],
        1..16,
    )) {
        let (mut text, mut design) = (TEXT.to_owned(), read(&sources(TEXT)));
        for edit in &edits {
            let new = edited(&text, edit);
            let next = revise(&design, &text, &new).unwrap_or_else(|| read(&sources(&new)));
            if !next.has_errors() {
                (text, design) = (new, next);
            }
        }
    }
}
