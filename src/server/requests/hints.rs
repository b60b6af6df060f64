//! `textDocument/inlayHint` and `inlayHint/resolve`.

use serde::{Serialize, Serializer};
use tower_lsp::lsp_types::{
    InlayHint, InlayHintKind, InlayHintLabel, InlayHintLabelPart, InlayHintTooltip, Range,
};

use crate::diagnostic::Span;
use crate::ide::{self, Hint, HintKinds, HintSubject};
use crate::server::{View, convert};

/// A longer answer leaves out the tooltips and links that its client cannot ask for later.
const MOST_DETAILED_HINTS: usize = 500;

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
            let mut converted = InlayHint {
                position: view.position(hint.offset),
                label: InlayHintLabel::String(hint.label.clone()),
                kind: Some(kind(hint)),
                text_edits: None,
                tooltip: None,
                padding_left: Some(true),
                padding_right: None,
                data: (later_tooltip || later_link).then(|| view.revision.into()),
            };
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
