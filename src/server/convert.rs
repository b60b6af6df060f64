//! From the project's types to the protocol's.

use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::{
    self as lsp, DiagnosticRelatedInformation, DiagnosticSeverity, MarkupContent, MarkupKind,
    NumberOrString,
};

use super::encoding::Encoding;
use super::{View, repair};
use crate::diagnostic::codes;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::emit::edits::Edit;
use crate::ide::Markup;
use crate::sources::Lines;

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
            Severity::Note if diagnostic.code == codes::CHEAPER_LOGIC => DiagnosticSeverity::HINT,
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

/// The edits of one file, with its version if it is open.
pub type FileEdits = (lsp::Url, Option<i32>, Vec<lsp::TextEdit>);

/// Edits to the document alone.
pub fn workspace_edit(view: &View, edits: Vec<Edit>) -> Result<lsp::WorkspaceEdit, String> {
    workspace_edit_with(view, edits, Vec::new())
}

/// One undo step, tied to the versions of the texts if the client can check that.
pub fn workspace_edit_with(
    view: &View,
    edits: Vec<Edit>,
    others: Vec<FileEdits>,
) -> Result<lsp::WorkspaceEdit, String> {
    if edits.iter().any(|edit| repair::has_stand_in(&edit.text)) {
        return Err("the edit would lose bytes that are not UTF-8; convert the file first".into());
    }
    if edits.iter().any(|edit| !view.snapshot.own().contains_range(edit.span)) {
        return Err("the edit would have to change another file".into());
    }
    let edits = edits.into_iter().map(|edit| lsp::TextEdit::new(view.range(edit.span), edit.text));
    let files = [(view.uri.clone(), Some(view.version), edits.collect())].into_iter().chain(others);
    let client = view.client.workspace.as_ref().and_then(|it| it.workspace_edit.as_ref());
    if client.is_none_or(|client| client.document_changes != Some(true)) {
        return Ok(lsp::WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect()));
    }
    let change = |(uri, version, edits): FileEdits| lsp::TextDocumentEdit {
        text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
    };
    let document_changes = Some(lsp::DocumentChanges::Edits(files.map(change).collect()));
    Ok(lsp::WorkspaceEdit { document_changes, ..Default::default() })
}

/// From spans in the text of another file to their ranges.
pub fn ranges_in(text: &str, encoding: Encoding) -> impl Fn(Span) -> lsp::Range + use<> {
    let lines = Lines::new(text, encoding.unit());
    move |span| {
        let [start, end] = [span.start(), span.end()].map(|offset| lines.position(offset));
        lsp::Range::new(lsp::Position::new(start.0, start.1), lsp::Position::new(end.0, end.1))
    }
}
