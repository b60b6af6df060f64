//! Designs that span files: which file defines a module, and which files use it.

mod blank;
mod catalog;
mod contents;
mod faults;
mod fit;
mod indirect;
mod parts;
mod skim;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use catalog::{Catalog, Shelf};
pub use contents::{Contents, Heading};
pub(super) use faults::Entrances;
pub(super) use indirect::{obscured, steps};
pub(super) use parts::Assembly;
pub(super) use skim::{Instantiation, directives, instances, macro_bodies};

use crate::engine::{Files, Setup};
use crate::syntax::limits::FILE_BYTES;
use crate::technology::Layer;

/// The files around one document, where an open buffer stands in for its file.
pub trait Workspace: Files {
    /// The files in which modules are looked up. Not asked for unless it is needed.
    fn catalog(&self) -> Arc<Catalog>;

    /// Like [`Self::catalog`], without waiting for files that are still being indexed.
    fn catalog_so_far(&self) -> Arc<Catalog> {
        self.catalog()
    }

    /// For each open document that this catalog lacks, its own, with the document in it.
    fn other_catalogs(&self) -> Vec<Catalog> {
        Vec::new()
    }

    fn text(&self, path: &Path) -> Result<String, String> {
        let text = self.included(path, FILE_BYTES.most);
        text.map_err(|error| format!("cannot read {}: {error}", path.display()))
    }
}

/// What a document is given from outside its text.
#[derive(Clone, Default)]
pub struct Environment {
    /// Empty for a document that is no file.
    pub path: PathBuf,
    pub editor: Preferences,
    pub setup: Setup,
    /// What is wrong with `aqfp.toml` or its libraries, each with its place.
    pub errors: Vec<String>,
    /// The entries of `files` that lead nowhere.
    pub missing: Vec<PathBuf>,
}

/// The editor's own settings, as far as they bear on a snapshot.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Preferences {
    pub layer: Layer,
    pub suggests_rewrites: bool,
}

/// Things found in a file other than the document, by their spans in its `text`.
pub struct Elsewhere<T> {
    pub path: PathBuf,
    pub text: String,
    pub found: Vec<T>,
}
