//! Completion and signature help.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use crate::ide::{self, Completion, CompletionKind};
use crate::server::View;
use crate::server::workspace::Surroundings;

pub fn completions(
    view: &View,
    position: Position,
    around: &Surroundings,
) -> Result<Option<CompletionResponse>> {
    let client = view.client.text_document.as_ref().and_then(|text| text.completion.as_ref());
    let client = client.and_then(|completion| completion.completion_item.as_ref());
    let takes_snippets = client.is_some_and(|item| item.snippet_support == Some(true));
    let found = ide::completions(&view.snapshot, view.offset(position), around);
    let range = view.range(found.word);
    let is_escaped = view.snapshot.text()[found.word].starts_with('\\');
    let item = |(rank, item): (usize, Completion)| {
        let snippet = item.snippet.filter(|_| takes_snippets);
        CompletionItem {
            kind: Some(kind(item.kind)),
            detail: Some(item.detail).filter(|detail| !detail.is_empty()),
            sort_text: Some(format!("{rank:04}")),
            filter_text: is_escaped.then(|| format!("\\{}", item.label)),
            label: item.label,
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(range, snippet.unwrap_or(item.text)).into()),
            ..Default::default()
        }
    };
    let items = found.items.into_iter().enumerate().map(item).collect();
    Ok(Some(CompletionList { is_incomplete: found.is_incomplete, items }.into()))
}

pub fn signature_help(
    view: &View,
    position: Position,
    around: &Surroundings,
) -> Result<Option<SignatureHelp>> {
    let Some(signature) = ide::signature(&view.snapshot, view.offset(position), around) else {
        return Ok(None);
    };
    let client = view.client.text_document.as_ref().and_then(|text| text.signature_help.as_ref());
    let client =
        client.and_then(|it| it.signature_information.as_ref()?.parameter_information.as_ref());
    // Bytes are UTF-16 units only in ASCII.
    let takes_offsets = client.is_some_and(|it| it.label_offset_support == Some(true))
        && signature.label.is_ascii();
    let parameter = |pin: &std::ops::Range<usize>| ParameterInformation {
        label: match takes_offsets {
            true => ParameterLabel::LabelOffsets([pin.start as u32, pin.end as u32]),
            false => ParameterLabel::Simple(signature.label[pin.clone()].to_owned()),
        },
        documentation: None,
    };
    let information = SignatureInformation {
        parameters: Some(signature.pins.iter().map(parameter).collect()),
        label: signature.label,
        documentation: signature.description.map(Documentation::String),
        active_parameter: None,
    };
    // Left out, it would mean the first.
    let active_parameter = Some(signature.active.unwrap_or(signature.pins.len()) as u32);
    Ok(Some(SignatureHelp {
        signatures: vec![information],
        active_signature: Some(0),
        active_parameter,
    }))
}

fn kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Net => CompletionItemKind::VARIABLE,
        CompletionKind::Cell => CompletionItemKind::CLASS,
        CompletionKind::Pin => CompletionItemKind::FIELD,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Setting => CompletionItemKind::PROPERTY,
        CompletionKind::Value => CompletionItemKind::VALUE,
    }
}
