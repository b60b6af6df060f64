//! A language server and optimizer for the buffers and splitters of AQFP netlists.
//!
//! The stable interfaces are the `aqfp` command, its JSON output and its LSP extensions.
//! The library exports only the command's entry point.

// Each module uses only those listed above it.
mod diagnostic;
mod sources;
mod spelling;

mod technology;

mod syntax;

mod circuit;

mod elaborate;

mod optimize;

mod emit;

mod engine;

mod ide;

mod server;

mod cli;

pub use cli::run;
