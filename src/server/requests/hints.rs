//! `textDocument/inlayHint` and `inlayHint/resolve`.

use serde::{Serialize, Serializer};
use text_size::TextSize;
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::{
    InlayHint, InlayHintKind, InlayHintLabel, InlayHintLabelPart, InlayHintParams,
    InlayHintTooltip, Position, Range,
};

use crate::diagnostic::Span;
use crate::ide::{self, Hint, HintKinds, HintSubject};
use crate::server::document::Overtaken;
use crate::server::editor::Shown;
use crate::server::encoding::Encoding;
use crate::server::{Backend, View, convert, lock, moves};

/// A longer answer leaves out the tooltips and links that its client cannot ask for later.
const MOST_DETAILED_HINTS: usize = 500;
/// A smaller text is analysed in less time than anyone would notice.
const LEAST_BYTES_TO_MOVE: usize = 128 << 10;
/// More lines than any screen has would take longer to answer twice than to wait for.
const MOST_LINES_TO_MOVE: u32 = 2000;

/// Converted one by one as they are written, for a whole file can have a hundred thousand.
pub struct Hints {
    view: View,
    hints: Vec<Hint>,
}

pub fn hints(view: &View, range: Range, kinds: HintKinds) -> Hints {
    Hints { view: view.clone(), hints: ide::hints(&view.snapshot, view.span(range), kinds) }
}

impl Serialize for Hints {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let view = &self.view;
        let is_short = self.hints.len() <= MOST_DETAILED_HINTS;
        let (later_tooltip, later_link) =
            (resolves(view, "tooltip"), resolves(view, "label.location"));
        serializer.collect_seq(self.hints.iter().map(|hint| {
            let mut converted = plain(hint, view.position(hint.offset));
            converted.data = (later_tooltip || later_link).then(|| view.revision.into());
            if is_short && !later_tooltip {
                add_tooltip(view, hint, &mut converted);
            }
            if is_short && !later_link {
                add_link(view, hint, &mut converted);
            }
            converted
        }))
    }
}

impl Backend {
    /// While a large text is being analysed: the last hints, moved with it. A refresh follows.
    pub async fn moved_hints(
        &self,
        InlayHintParams { text_document, range, .. }: &InlayHintParams,
        kinds: HintKinds,
    ) -> Option<jsonrpc::Result<Vec<InlayHint>>> {
        let client = self.editor.capabilities();
        let refreshes = client.workspace.as_ref()?.inlay_hint.as_ref()?.refresh_support?;
        if !refreshes || range.end.line.saturating_sub(range.start.line) > MOST_LINES_TO_MOVE {
            return None;
        }
        let (overtaken, analysed) = {
            let documents = lock(&self.documents);
            let document = documents.get(&text_document.uri)?;
            (document.overtaken()?, document.view())
        };
        if overtaken.view.snapshot.text().len() < LEAST_BYTES_TO_MOVE {
            return None;
        }
        let (version, range) = (overtaken.version, *range);
        let hints = self.run(move || Ok(moved(&overtaken, range, kinds))).await;
        let editor = self.editor.clone();
        tokio::spawn(async move {
            _ = analysed.await;
            editor.refresh(Shown::Hints);
        });
        Some(self.check_version(&text_document.uri, version).and(hints))
    }
}

fn moved(overtaken: &Overtaken, range: Range, kinds: HintKinds) -> Vec<InlayHint> {
    let Overtaken { view, moves, text, .. } = overtaken;
    let encoding = Encoding::of(&view.client);
    let offset =
        |position| TextSize::new(text.char_to_byte(encoding.char_at(text, position)) as u32);
    let asked = Span::empty(offset(range.start)).cover_offset(offset(range.end));
    let mut shown = Vec::new();
    for hint in ide::hints(&view.snapshot, moves::backward(moves, asked), kinds) {
        let offset = moves::forward(moves, hint.offset).filter(|&it| asked.contains_inclusive(it));
        shown.extend(offset.map(|offset| plain(&hint, encoding.position(text, offset))));
    }
    shown
}

fn plain(hint: &Hint, position: Position) -> InlayHint {
    InlayHint {
        position,
        label: InlayHintLabel::String(hint.label.clone()),
        kind: Some(kind(hint)),
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

/// `view` is the revision that `shown` came from, where a position and a kind name one hint.
pub fn resolve(view: &View, mut shown: InlayHint) -> InlayHint {
    let here = Span::empty(view.offset(shown.position));
    let hints = ide::hints(&view.snapshot, here, HintKinds::default());
    if let Some(hint) = hints.iter().find(|hint| Some(kind(hint)) == shown.kind) {
        add_tooltip(view, hint, &mut shown);
        add_link(view, hint, &mut shown);
    }
    shown
}

fn kind(hint: &Hint) -> InlayHintKind {
    match hint.subject {
        HintSubject::Driver(_) => InlayHintKind::TYPE,
        HintSubject::Connection(_) => InlayHintKind::PARAMETER,
    }
}

fn add_tooltip(view: &View, hint: &Hint, converted: &mut InlayHint) {
    let tooltip = hint.tooltip(&view.snapshot).map(|tooltip| convert::markup(view, &tooltip));
    converted.tooltip = tooltip.map(InlayHintTooltip::MarkupContent);
}

fn add_link(view: &View, hint: &Hint, converted: &mut InlayHint) {
    if let (Some(driver), InlayHintLabel::String(label)) =
        (hint.link(&view.snapshot), &converted.label)
    {
        let (value, location) = (label.clone(), Some(view.location(driver)));
        let part = InlayHintLabelPart { value, location, ..Default::default() };
        converted.label = InlayHintLabel::LabelParts(vec![part]);
    }
}

fn resolves(view: &View, property: &str) -> bool {
    let hints = view.client.text_document.as_ref().and_then(|text| text.inlay_hint.as_ref());
    let support = hints.and_then(|hints| hints.resolve_support.as_ref());
    support.is_some_and(|support| support.properties.iter().any(|named| named == property))
}
