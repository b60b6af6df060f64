//! Definitions, references, highlights, rename and the call hierarchy.

use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::outline::symbol_kind;
use crate::diagnostic::Span;
use crate::elaborate::Access;
use crate::ide::{self, Node, NodeKey};
use crate::server::View;
use crate::server::convert::{self, refusal};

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
) -> Option<Vec<Location>> {
    let spans = ide::references(&view.snapshot, view.offset(position), context.include_declaration);
    locations(view, spans)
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

pub fn rename(view: &View, position: Position, name: &str) -> Result<Option<WorkspaceEdit>> {
    let edits = ide::rename(&view.snapshot, view.offset(position), name).map_err(refusal)?;
    convert::workspace_edit(view, edits).map(Some).map_err(refusal)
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
