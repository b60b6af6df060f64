//! The nearest `aqfp.toml` of a document, read again whenever it may have changed.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::request::RegisterCapability;
use tower_lsp::lsp_types::{ClientCapabilities, Registration, RegistrationParams, Url};

use super::{Editor, uri};
use crate::circuit::Library;
use crate::diagnostic::Span;
use crate::ide::Environment;
use crate::sources::Lines;
use crate::syntax;
use crate::technology::Project;

pub struct ProjectFile {
    /// None for a document that is not a file.
    netlist: Option<PathBuf>,
    /// The file with its bytes, or why they cannot be read.
    found: Option<(PathBuf, Result<Vec<u8>, String>)>,
    environment: Environment,
}

impl ProjectFile {
    pub fn of(document: &Url) -> Self {
        Self { netlist: uri::path(document), found: None, environment: Environment::default() }
    }

    pub fn environment(&self) -> Environment {
        self.environment.clone()
    }

    /// Returns whether anything changed. Compares bytes, as two saves can share a timestamp.
    pub fn reload(&mut self, editor: &Editor) -> bool {
        let found = self.netlist.as_deref().and_then(Project::find).map(|path| {
            let bytes = fs::read(&path).map_err(|error| error.to_string());
            (path, bytes)
        });
        if found == self.found {
            return false;
        }
        self.environment = match &found {
            None => Environment::default(),
            Some((path, Ok(bytes))) => read(path, bytes),
            Some((path, Err(error))) => {
                let errors = vec![format!("cannot read {}: {error}", path.display())];
                Environment { errors, ..Environment::default() }
            }
        };
        self.found = found;
        if let Some(error) = self.environment.errors.first() {
            editor.show_error(error);
        }
        true
    }
}

fn read(path: &Path, bytes: &[u8]) -> Environment {
    let text = syntax::decode(bytes).text;
    let (project, errors) = Project::from_toml(&text);
    let mut errors: Vec<_> = errors.into_iter().map(|error| (error.span, error.message)).collect();
    let library = Library::new(&project.cells).unwrap_or_else(|error| {
        let span = project.cell_spans.get(&error.cell).copied().unwrap_or_default();
        errors.push((span, error.to_string()));
        Library::default()
    });
    let lines = Lines::new(&text, |_| 1);
    let locate = |(span, message): &(Span, String)| {
        let (line, column) = lines.position(span.start());
        format!("{}:{}:{}: {message}", path.display(), line + 1, column + 1)
    };
    Environment {
        project: project.layer,
        library: Arc::new(library),
        errors: errors.iter().map(locate).collect(),
        ..Environment::default()
    }
}

pub fn is_watched_by(client: &ClientCapabilities) -> bool {
    let watching = client.workspace.as_ref().and_then(|all| all.did_change_watched_files);
    watching.and_then(|watching| watching.dynamic_registration) == Some(true)
}

pub async fn register_watcher(editor: &Editor) {
    if !is_watched_by(&editor.capabilities()) {
        return;
    }
    let pattern = format!("**/{}", Project::FILE_NAME);
    let registrations = vec![Registration {
        id: Project::FILE_NAME.to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": [{ "globPattern": pattern }] })),
    }];
    if let Err(error) = editor.ask::<RegisterCapability>(RegistrationParams { registrations }).await
    {
        tracing::warn!("the client will not watch {pattern}: {error}");
    }
}
