//! Asks the client to report changed files, which is only sooner than finding them out.

use serde_json::json;
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::request::RegisterCapability;
use tower_lsp::lsp_types::{Registration, RegistrationParams};

use super::Editor;

const PATTERNS: [&str; 2] = ["**/aqfp.toml", "**/*.{v,sv,vg,gv,vh,svh,verilog}"];

pub async fn register(editor: &Editor) {
    let watching =
        editor.capabilities().workspace.as_ref().and_then(|it| it.did_change_watched_files);
    if watching.is_none_or(|watching| watching.dynamic_registration != Some(true)) {
        return;
    }
    let watchers = PATTERNS.map(|pattern| json!({ "globPattern": pattern }));
    let registrations = vec![Registration {
        id: "aqfp".to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": watchers })),
    }];
    if let Err(error) = editor.ask::<RegisterCapability>(RegistrationParams { registrations }).await
    {
        tracing::warn!("the client will not watch files: {error}");
    }
}
