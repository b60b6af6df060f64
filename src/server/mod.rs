//! The language server: the only user of tower-lsp, tokio and the LSP types.
