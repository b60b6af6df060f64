//! From the project's types to the protocol's.

use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::{
    self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, MarkupContent, MarkupKind,
    NumberOrString,
};

use super::{View, repair};
use crate::diagnostic::codes;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::emit::edits::Edit;
use crate::ide::Markup;

/// `RequestFailed` of LSP 3.17, which tower-lsp does not name.
const REQUEST_FAILED: i64 = -32803;

/// A request was understood but cannot be granted, for the reason given.
pub fn refusal(reason: impl Into<String>) -> Error {
    let message = reason.into().into();
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message, data: None }
}

pub fn diagnostic(view: &View, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let related = |(span, message): &(Span, String)| DiagnosticRelatedInformation {
        location: view.location(*span),
        message: message.clone(),
    };
    let related: Vec<_> = diagnostic.related.iter().map(related).collect();
    lsp::Diagnostic {
        range: view.range(diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code.name().to_owned())),
        source: Some("aqfp".to_owned()),
        message: diagnostic.message.clone(),
        related_information: (!related.is_empty()).then_some(related),
        tags: [codes::UNUSED_LOGIC, codes::NEEDLESS_BUFFER]
            .contains(&diagnostic.code)
            .then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// Markdown for a client that reads it in hovers, else plain text.
pub fn markup(view: &View, markup: &Markup) -> MarkupContent {
    let hover = view.client.text_document.as_ref().and_then(|text| text.hover.as_ref());
    let formats = hover.and_then(|hover| hover.content_format.as_ref());
    if formats.is_some_and(|formats| formats.contains(&MarkupKind::Markdown)) {
        MarkupContent { kind: MarkupKind::Markdown, value: markup.to_markdown() }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: markup.to_plain_text() }
    }
}

/// One undo step, tied to the version of the text if the client can check that.
pub fn workspace_edit(view: &View, edits: Vec<Edit>) -> Result<lsp::WorkspaceEdit, String> {
    if edits.iter().any(|edit| repair::has_stand_in(&edit.text)) {
        return Err("the edit would lose bytes that are not UTF-8; convert the file first".into());
    }
    let edits = edits.into_iter().map(|edit| lsp::TextEdit::new(view.range(edit.span), edit.text));
    let client = view.client.workspace.as_ref().and_then(|it| it.workspace_edit.as_ref());
    if client.is_none_or(|client| client.document_changes != Some(true)) {
        return Ok(lsp::WorkspaceEdit::new([(view.uri.clone(), edits.collect())].into()));
    }
    let text_document =
        lsp::OptionalVersionedTextDocumentIdentifier::new(view.uri.clone(), view.version);
    let edit =
        lsp::TextDocumentEdit { text_document, edits: edits.map(lsp::OneOf::Left).collect() };
    let document_changes = Some(lsp::DocumentChanges::Edits(vec![edit]));
    Ok(lsp::WorkspaceEdit { document_changes, ..Default::default() })
}
