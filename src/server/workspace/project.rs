//! An `aqfp.toml` with its libraries, read as the command line reads them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::buffers::Buffers;
use super::index::split_glob;
use super::tracker::Tracker;
use crate::engine::{Setup, Unreadable};

/// Shared by all the documents below it, since a library can take seconds to read.
pub struct Project {
    pub setup: Setup,
    /// Each with its place.
    pub errors: Vec<String>,
    /// The entries of `files` that lead nowhere.
    pub missing: Vec<PathBuf>,
    pub tracker: Tracker,
}

impl Project {
    pub fn read(path: Option<&Path>, buffers: Arc<Buffers>) -> Self {
        let (mut setup, tracker) = (Setup::default(), Tracker::new(buffers));
        let mut errors = Vec::new();
        match path.map_or(Ok(()), |path| setup.add_project(path, &tracker)) {
            Ok(()) => {}
            Err(Unreadable::Message(message)) => errors.push(message),
            Err(Unreadable::Settings(sources, mistakes)) => {
                for mistake in mistakes {
                    let at = sources.locate(mistake.span.start());
                    errors.push(format!(
                        "{}:{}:{}: {}",
                        at.file, at.line, at.column, mistake.message
                    ));
                }
            }
        }
        let missing = setup.files.iter().filter(|entry| !exists(entry)).cloned().collect();
        Self { setup, errors, missing, tracker }
    }

    pub fn is_current(&self) -> bool {
        !self.tracker.has_changed() && !self.missing.iter().any(|entry| exists(entry))
    }
}

/// A glob may match nothing yet, as long as its folder is there.
fn exists(entry: &Path) -> bool {
    split_glob(entry).0.exists()
}
