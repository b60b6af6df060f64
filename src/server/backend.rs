//! Routes each message of the protocol. The handlers themselves are in `requests/`.
//!
//! Handlers overtake each other at any `.await`, so those that change a document have none.

use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::document::Document;
use super::encoding::Encoding;
use super::requests::{actions, completion, navigation, outline, tokens};
use super::state::{HASTY, THOROUGH};
use super::workspace::Surroundings;
use super::{Backend, View, capabilities, lock, requests, watchers};

#[tower_lsp::async_trait]
impl LanguageServer for Backend {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = capabilities::offered_to(&params.capabilities);
        self.editor.initialize(params.capabilities);
        *lock(&self.options) = params.initialization_options.unwrap_or_default();
        self.configure(&Value::Null);
        let folders = params.workspace_folders.unwrap_or_default().into_iter().map(|it| it.uri);
        let mut roots: Vec<Url> = folders.collect();
        if roots.is_empty() {
            #[expect(deprecated, reason = "old clients send nothing else")]
            let path = params.root_path.and_then(|path| Url::from_file_path(path).ok());
            roots.extend(params.root_uri.or(path));
        }
        self.workspace.change_roots(&roots, &[]);
        let name = env!("CARGO_PKG_NAME").to_owned();
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        Ok(InitializeResult { capabilities, server_info: Some(ServerInfo { name, version }) })
    }

    async fn initialized(&self, _: InitializedParams) {
        tokio::join!(watchers::register(&self.editor), self.pull_first_settings());
    }

    async fn shutdown(&self) -> Result<()> {
        lock(&self.documents).clear();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let (uri, settings) = (params.text_document.uri.clone(), *lock(&self.settings));
        lock(&self.documents).remove(&uri);
        let workspace = self.workspace.clone();
        let document = Document::open(params.text_document, settings, &self.editor, workspace);
        self.tell_others(None);
        lock(&self.documents).insert(uri, document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        if let Some(document) = lock(&self.documents).get_mut(&params.text_document.uri) {
            document.edit(params.text_document.version, params.content_changes);
        }
        self.tell_others(Some(&params.text_document.uri));
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.files_changed();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        lock(&self.documents).remove(&params.text_document.uri);
        self.tell_others(None);
    }

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {
        self.files_changed();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed]
            .map(|folders| folders.into_iter().map(|it| it.uri).collect::<Vec<_>>());
        self.workspace.change_roots(&added, &removed);
        self.tell_others(None);
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        self.settings_changed(params.settings).await;
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.execute(params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        self.read(text_document.uri, move |view| Ok(requests::hover::hover(view, position))).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let kinds = *lock(&self.hints);
        if let Some(moved) = self.moved_hints(&params, kinds).await {
            return moved.map(Some);
        }
        self.read_large(params.text_document.uri, move |view| {
            Ok(requests::hints::hints(view, params.range, kinds))
        })
        .await
    }

    async fn inlay_hint_resolve(&self, hint: InlayHint) -> Result<InlayHint> {
        let revision = hint.data.as_ref().and_then(Value::as_u64);
        match revision.and_then(|revision| self.revision(revision)) {
            Some(view) => self.run(move || Ok(requests::hints::resolve(&view, hint))).await,
            None => Ok(hint),
        }
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read(params.text_document.uri, |view| Ok(Some(requests::lenses::lenses(view)))).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.read_large(uri, move |view| Ok(actions::actions(view, &params))).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        self.resolve_action(action).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read_at(params.text_document_position_params, navigation::definition).await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read_at(params.text_document_position_params, navigation::implementation).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let references = move |view: &View, at, around: &Surroundings| {
            Ok(navigation::references(view, at, params.context, around))
        };
        self.read_around(params.text_document_position, THOROUGH, references).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.read_at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.read_at(params, navigation::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        // No file may be missed, however new.
        self.files_changed();
        let rename = move |view: &View, at, around: &Surroundings| {
            navigation::rename(view, at, &params.new_name, around)
        };
        self.read_around(params.text_document_position, THOROUGH, rename).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.read_at(params.text_document_position_params, navigation::cone).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.read(params.item.uri.clone(), |view| navigation::fan_in(view, params.item)).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.read(params.item.uri.clone(), |view| navigation::fan_out(view, params.item)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.read_around(params.text_document_position, HASTY, completion::completions).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.read_around(params.text_document_position_params, HASTY, completion::signature_help)
            .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.read_large(params.text_document.uri, |view| Ok(outline::document_symbols(view))).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        let (views, workspace) = (self.views().await, self.workspace.clone());
        let encoding = Encoding::of(&self.editor.capabilities());
        let search =
            move || outline::workspace_symbols(&views, &workspace, &params.query, encoding);
        self.run(move || Ok(Some(search()))).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read_large(params.text_document.uri, |view| Ok(outline::folding_ranges(view))).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.read_large(params.text_document.uri, |view| Ok(tokens::tokens(view, None))).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let tokens = move |view: &View| Ok(tokens::tokens(view, Some(params.range)));
        self.read_large(params.text_document.uri, tokens).await
    }
}
