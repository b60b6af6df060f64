//! What the server offers.

use tower_lsp::lsp_types::*;

use super::encoding::Encoding;
use super::{commands, requests};
use crate::ide::ActionKind;

pub fn offered_to(client: &ClientCapabilities) -> ServerCapabilities {
    ServerCapabilities {
        position_encoding: Some(Encoding::of(client).kind()),
        text_document_sync: Some(TextDocumentSyncCapability::Options(TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        })),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        inlay_hint_provider: Some(OneOf::Right(InlayHintServerCapabilities::Options(
            InlayHintOptions { resolve_provider: Some(true), ..Default::default() },
        ))),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::ALL.map(str::to_owned).to_vec(),
            ..Default::default()
        }),
        code_action_provider: Some(code_actions(client)),
        definition_provider: Some(OneOf::Left(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(rename(client)),
        call_hierarchy_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(characters(".\\")),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(characters("(,")),
            ..Default::default()
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(SemanticTokensServerCapabilities::from(
            SemanticTokensOptions {
                legend: requests::tokens::legend(),
                range: Some(true),
                full: Some(SemanticTokensFullOptions::Bool(true)),
                ..Default::default()
            },
        )),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                supported: Some(true),
                change_notifications: Some(OneOf::Left(true)),
            }),
            file_operations: None,
        }),
        ..Default::default()
    }
}

/// Options are only for a client that takes code action literals.
fn code_actions(client: &ClientCapabilities) -> CodeActionProviderCapability {
    let client = client.text_document.as_ref().and_then(|text| text.code_action.as_ref());
    if client.is_none_or(|client| client.code_action_literal_support.is_none()) {
        return true.into();
    }
    CodeActionProviderCapability::Options(CodeActionOptions {
        code_action_kinds: Some(ActionKind::ALL.map(|kind| kind.name().into()).to_vec()),
        resolve_provider: Some(true),
        ..Default::default()
    })
}

/// Options are only for a client that prepares a rename.
fn rename(client: &ClientCapabilities) -> OneOf<bool, RenameOptions> {
    let client = client.text_document.as_ref().and_then(|text| text.rename.as_ref());
    if client.is_none_or(|client| client.prepare_support != Some(true)) {
        return OneOf::Left(true);
    }
    let work_done_progress_options = WorkDoneProgressOptions::default();
    OneOf::Right(RenameOptions { prepare_provider: Some(true), work_done_progress_options })
}

fn characters(each: &str) -> Vec<String> {
    each.chars().map(String::from).collect()
}
