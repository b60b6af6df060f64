//! Editor features, a file each, on an immutable snapshot and in byte offsets.

mod actions;
mod analysis;
mod carry;
mod completion;
mod cones;
mod context;
mod diagnostics;
#[cfg(test)]
mod fixture;
mod folding;
mod hints;
mod hover;
mod jobs;
mod lenses;
mod markup;
mod module;
mod navigation;
mod planning;
mod project;
mod rename;
mod rewrites;
mod signature;
mod snapshot;
mod symbols;
mod target;
#[cfg(test)]
mod tests;
mod tokens;
mod trial;
mod users;

pub use actions::{Action, ActionKind, Proposal, action, actions, write_verilog};
pub use completion::{Completion, CompletionKind, completions};
pub use cones::{Node, NodeKey, fan_in, fan_out, node_at};
pub use diagnostics::diagnostics;
pub use folding::{FoldKind, folds};
pub use hints::{Hint, HintKinds, HintSubject, hints};
pub use hover::hover;
pub use jobs::{Job, JobKey};
pub use lenses::{Lens, LensAction, lenses};
pub use markup::Markup;
pub use module::Module;
pub use navigation::{definition, highlights, implementation, references, references_elsewhere};
pub use planning::Finding;
pub use project::{Catalog, Contents, Elsewhere, Environment, Preferences, Shelf, Workspace};
pub use rename::{prepare_rename, rename};
pub use signature::signature;
pub use snapshot::Snapshot;
pub use symbols::{Symbol, SymbolKind, outline, search, search_catalog};
pub use tokens::{Token, TokenKind, tokens};
