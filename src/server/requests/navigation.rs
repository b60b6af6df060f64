//! Definitions, references, highlights, rename and the call hierarchy.

use rustc_hash::FxHashSet;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::outline::symbol_kind;
use crate::diagnostic::Span;
use crate::elaborate::Access;
use crate::ide::{self, Node, NodeKey};
use crate::server::View;
use crate::server::convert::{self, refusal};
use crate::server::encoding::Encoding;
use crate::server::workspace::Surroundings;

pub fn definition(view: &View, position: Position) -> Result<Option<GotoDefinitionResponse>> {
    Ok(locations(view, ide::definition(&view.snapshot, view.offset(position))).map(Into::into))
}

pub fn implementation(view: &View, position: Position) -> Result<Option<GotoDefinitionResponse>> {
    Ok(locations(view, ide::implementation(&view.snapshot, view.offset(position))).map(Into::into))
}

pub fn references(
    view: &View,
    position: Position,
    context: ReferenceContext,
    around: &Surroundings,
) -> Option<Vec<Location>> {
    let (snapshot, offset) = (&view.snapshot, view.offset(position));
    let spans = ide::references(snapshot, offset, context.include_declaration);
    let mut found = locations(view, spans).unwrap_or_default();
    for other in ide::references_elsewhere(snapshot, offset, around) {
        let Some((uri, _)) = around.identify(&other.path) else { continue };
        let range = convert::ranges_in(&other.text, Encoding::of(&view.client));
        found.extend(other.found.into_iter().map(|span| Location::new(uri.clone(), range(span))));
    }
    let mut seen = FxHashSet::default();
    found.retain(|it| seen.insert((it.uri.clone(), it.range.start.line, it.range.start.character)));
    (!found.is_empty()).then_some(found)
}

pub fn highlights(view: &View, position: Position) -> Result<Option<Vec<DocumentHighlight>>> {
    let highlight = |(span, access)| DocumentHighlight {
        range: view.range(span),
        kind: Some(match access {
            Access::Declaration => DocumentHighlightKind::TEXT,
            Access::Read => DocumentHighlightKind::READ,
            Access::Write => DocumentHighlightKind::WRITE,
        }),
    };
    let highlights = ide::highlights(&view.snapshot, view.offset(position));
    Ok(Some(highlights.into_iter().map(highlight).collect()))
}

pub fn prepare_rename(view: &View, position: Position) -> Result<Option<PrepareRenameResponse>> {
    let (span, name) =
        ide::prepare_rename(&view.snapshot, view.offset(position)).map_err(refusal)?;
    let (range, placeholder) = (view.range(span), name.to_owned());
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder }))
}

pub fn rename(
    view: &View,
    position: Position,
    name: &str,
    around: &Surroundings,
) -> Result<Option<WorkspaceEdit>> {
    let renaming = ide::rename(&view.snapshot, view.offset(position), name, around);
    let renaming = renaming.map_err(refusal)?;
    if let Some(shortfall) = around.shortfall().filter(|_| renaming.is_public) {
        return Err(refusal(format!("some instances could be missed, since {shortfall}")));
    }
    let mut others = Vec::new();
    for other in renaming.others {
        let unnamed = || refusal(format!("{} has no URI", other.path.display()));
        let (uri, version) = around.identify(&other.path).ok_or_else(unnamed)?;
        let range = convert::ranges_in(&other.text, Encoding::of(&view.client));
        let edits = other.found.into_iter().map(|edit| TextEdit::new(range(edit.span), edit.text));
        others.push((uri, version, edits.collect()));
    }
    convert::workspace_edit_with(view, renaming.own, others).map(Some).map_err(refusal)
}

pub fn cone(view: &View, position: Position) -> Result<Option<Vec<CallHierarchyItem>>> {
    Ok(ide::node_at(&view.snapshot, view.offset(position)).map(|node| vec![item(view, node)]))
}

/// Signals come in from the fan-in.
pub fn fan_in(
    view: &View,
    of: CallHierarchyItem,
) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
    let call = |(node, _): (Node, _)| {
        let from = item(view, node);
        CallHierarchyIncomingCall { from_ranges: vec![from.selection_range], from }
    };
    Ok(Some(ide::fan_in(&view.snapshot, &key(of)?).into_iter().map(call).collect()))
}

pub fn fan_out(
    view: &View,
    of: CallHierarchyItem,
) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
    let call = |(node, sites): (Node, Vec<Span>)| CallHierarchyOutgoingCall {
        to: item(view, node),
        from_ranges: sites.into_iter().map(|site| view.range(site)).collect(),
    };
    Ok(Some(ide::fan_out(&view.snapshot, &key(of)?).into_iter().map(call).collect()))
}

fn locations(view: &View, spans: Vec<Span>) -> Option<Vec<Location>> {
    (!spans.is_empty()).then(|| spans.into_iter().map(|span| view.location(span)).collect())
}

fn item(view: &View, Node { symbol, key }: Node) -> CallHierarchyItem {
    CallHierarchyItem {
        name: symbol.name,
        kind: symbol_kind(symbol.kind),
        tags: None,
        detail: Some(symbol.detail),
        uri: view.uri.clone(),
        range: view.range(symbol.span),
        selection_range: view.range(symbol.focus),
        data: Some(json!(key)),
    }
}

fn key(item: CallHierarchyItem) -> Result<NodeKey> {
    let key = serde_json::from_value(item.data.unwrap_or_default());
    key.map_err(|error| Error::invalid_params(format!("the item has lost its data: {error}")))
}
