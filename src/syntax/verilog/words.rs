//! How names are spelt.

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use text_size::TextSize;

use super::lexer::{Lexer, TokenKind, continues_word};
use crate::diagnostic::Span;
use crate::syntax::tree::Statement;

/// Those of SystemVerilog too, since many tools read every file as that.
const RESERVED: &str = "\
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic \
    before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase \
    endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
    endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable \
    endtask enum event eventually expect export extends extern final first_match for force \
    foreach forever fork forkjoin function generate genvar global highz0 highz1 if iff ifnone \
    ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let \
    liblist library local localparam logic longint macromodule matches medium modport module \
    nand negedge nettype new nexttime nmos nor noshowcancelled not notif0 notif1 null or output \
    package packed parameter pmos posedge primitive priority program property protected pull0 \
    pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase \
    randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos \
    rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared \
    sequence shortint shortreal showcancelled signed small soft solve specify specparam static \
    string strong strong0 strong1 struct super supply0 supply1 sync_accept_on sync_reject_on \
    table tagged task this throughout time timeprecision timeunit tran tranif0 tranif1 tri tri0 \
    tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with untyped \
    use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard \
    wire with within wone wor wreal xnor xor bool";

pub fn is_keyword(word: &str) -> bool {
    static WORDS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| RESERVED.split(' ').collect());
    WORDS.contains(word)
}

/// Whether the module of these statements has the attribute `(* top *)`, as Yosys writes it.
pub fn is_marked_top(text: &str, statements: &[Statement]) -> bool {
    let header = statements.first().into_iter().flat_map(|it| Lexer::within(text, it.span));
    let mut attributes = header.take_while(|token| token.kind == TokenKind::Attribute);
    attributes.any(|it| {
        text[it.span][2..]
            .split(',')
            .any(|entry| entry.trim_start().split([' ', '=', '*']).next() == Some("top"))
    })
}

/// The place of the entry for `key` among `attributes`, and the tokens of its value.
pub(super) fn attribute<'a>(
    text: &'a str,
    attributes: Span,
    key: &str,
) -> Option<(Span, Vec<&'a str>)> {
    if !text[attributes].contains(key) {
        return None;
    }
    let attributes = Lexer::within(text, attributes).filter(|it| it.kind == TokenKind::Attribute);
    let mut tokens = attributes.flat_map(|it| {
        Lexer::within(text, Span::new(it.span.start() + TextSize::new(2), it.span.end()))
    });
    let key = tokens.find(|token| &text[token.span] == key)?.span;
    let has_value = tokens.next().is_some_and(|token| token.kind == TokenKind::Equals);
    let value: Vec<Span> = tokens
        .map(|token| token.span)
        .take_while(|&span| has_value && !matches!(&text[span], "," | "*"))
        .collect();
    let span = value.last().map_or(key, |&last| key.cover(last));
    Some((span, value.iter().map(|&span| text[span].trim_matches('"')).collect()))
}

/// The text that stands for `name`. An escaped name comes with the space that ends it.
pub fn escape(name: &str) -> Cow<'_, str> {
    let plain = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.bytes().all(continues_word)
        && !is_keyword(name);
    if plain { name.into() } else { format!("\\{name} ").into() }
}

/// The name that the text of an identifier token stands for.
pub fn identifier(token: &str) -> &str {
    token.strip_prefix('\\').unwrap_or(token)
}
