//! Where the source's comments go in a rewritten netlist.

use rustc_hash::FxHashMap;
use text_size::TextSize;

use crate::circuit::{CellId, Function};
use crate::diagnostic::Span;
use crate::elaborate::{Netlist, SymbolId, SymbolKind};
use crate::technology::settings_in_comment;

pub(super) const INDENT: &str = "  ";

/// A line of the output that comments can go with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    FileStart,
    Header,
    Declaration(SymbolId),
    Cell(CellId),
    ModuleEnd,
    FileEnd,
}

impl Anchor {
    pub fn indent(self) -> &'static str {
        if matches!(self, Self::FileStart | Self::Header | Self::FileEnd) { "" } else { INDENT }
    }
}

#[derive(Default)]
pub(super) struct Attached {
    pub above: Vec<String>,
    pub beside: Option<String>,
}

/// Gives every comment but the settings to the line that it ended or else to the one it preceded.
///
/// `lines` are the declarations and cells that will be written. Text that is dropped, such as a
/// buffer, hands its comments on to what follows it.
pub(super) fn attach(
    text: &str,
    comments: &[Span],
    netlist: &Netlist,
    lines: impl Iterator<Item = Anchor>,
) -> FxHashMap<Anchor, Attached> {
    let mut attached: FxHashMap<Anchor, Attached> = FxHashMap::default();
    if comments.is_empty() {
        return attached;
    }
    let mut places: Vec<(Span, Anchor)> = vec![(netlist.map.name_span, Anchor::Header)];
    places.extend(lines.filter_map(|anchor| Some((place(netlist, anchor)?, anchor))));
    places.sort_by_key(|(span, _)| span.start());
    // Each stretch of the text is searched once, however long its lines are.
    let (mut searched, mut line_end) = (TextSize::new(0), None);
    for &comment in comments.iter().filter(|&&it| settings_in_comment(text, it).is_none()) {
        let next = places.partition_point(|(span, _)| span.start() <= comment.start());
        if let Some(at) = text[Span::new(searched, comment.start())].rfind(['\r', '\n']) {
            line_end = Some(searched + TextSize::new(at as u32));
        }
        searched = comment.start();
        let written = as_verilog(&text[comment]);
        let anchor = match next.checked_sub(1).map(|previous| places[previous]) {
            _ if comment.start() < netlist.map.span.start() => Anchor::FileStart,
            _ if comment.start() >= netlist.map.span.end() => Anchor::FileEnd,
            Some((span, anchor)) if line_end.is_none_or(|end| end < span.end()) => {
                let line = attached.entry(anchor).or_default();
                line.above.extend(line.beside.replace(written));
                continue;
            }
            _ => places.get(next).map_or(Anchor::ModuleEnd, |&(_, anchor)| anchor),
        };
        attached.entry(anchor).or_default().above.push(written);
    }
    attached
}

/// Where the source says what the line says.
pub(super) fn place(netlist: &Netlist, anchor: Anchor) -> Option<Span> {
    let statement = match anchor {
        Anchor::Declaration(symbol) => {
            let symbol = &netlist.symbols[symbol];
            return symbol.declaration.filter(|_| symbol.kind != SymbolKind::Generated);
        }
        Anchor::Cell(cell) => match netlist.cells[cell].function {
            Function::Input => None,
            // An added inverter takes the place of the negation that it stands for.
            Function::Inverter if netlist.cells[cell].cell_type.is_none() => {
                return place(netlist, Anchor::Cell(netlist.graph.fanouts(cell).next()?));
            }
            _ => netlist.defining_statement(cell),
        },
        _ => None,
    };
    Some(netlist.map.statements.get(statement?)?.span)
}

fn as_verilog(comment: &str) -> String {
    let comment = comment.trim_end().replace("\r\n", "\n").replace('\r', "\n");
    comment.strip_prefix('#').map_or_else(|| comment.clone(), |body| format!("//{body}"))
}
