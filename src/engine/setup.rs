//! What a design is read with: its project, libraries, macros and the folders of its includes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::files::{Files, Unreadable, read_bytes, read_included};
use crate::circuit::Library;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_SETTING;
use crate::sources::{Role, Sources};
use crate::syntax::library::LibraryFormat;
use crate::syntax::limits::{FILE_BYTES, INCLUDE_DEPTH, LIBRARY_BYTES};
use crate::syntax::verilog::unresolved_includes;
use crate::syntax::{Format, decode};
use crate::technology::{Define, Layer, Project};

/// Costly to read and cheap to clone.
#[derive(Clone, Default)]
pub struct Setup {
    /// The settings of `aqfp.toml`.
    pub layer: Layer,
    pub library: Arc<Library>,
    /// Every library that was read, with its text if it is Verilog.
    pub library_files: Vec<(PathBuf, Option<Arc<str>>)>,
    /// In the order in which they are searched.
    pub include_dirs: Vec<PathBuf>,
    /// Of two with one name, the later counts.
    pub defines: Vec<Define>,
    /// Where the editor looks up modules. Empty for the whole workspace.
    pub files: Vec<PathBuf>,
}

impl Setup {
    /// Adds what an `aqfp.toml` says, but for the entries that are wrong. Call it first, since it
    /// replaces the cells.
    pub fn add_project(&mut self, path: &Path, files: &dyn Files) -> Result<(), Unreadable> {
        tracing::debug!(path = %path.display(), "found the project file");
        let mut sources = Sources::default();
        sources.add(path, decode(&read_bytes(files, path, FILE_BYTES, 0)?).text);
        let (project, mut errors) = Project::from_toml(sources.text());
        match Library::new(&project.cells) {
            Ok(library) => self.library = library.into(),
            Err(error) => {
                let span = project.cell_spans[&error.cell];
                errors.push(Diagnostic::error(BAD_SETTING, span, error.to_string()));
            }
        }
        let folder = path.parent().unwrap_or(path);
        self.layer = project.layer;
        self.include_dirs.extend(project.include_dirs.iter().map(|it| folder.join(it)));
        self.defines.extend(project.defines);
        self.files.extend(project.files.iter().map(|it| folder.join(it)));
        let mut added = Ok(());
        for (library, span) in project.libraries {
            match self.add_library(&folder.join(library), files) {
                Err(Unreadable::Message(message)) => {
                    errors.push(Diagnostic::error(BAD_SETTING, span, message));
                }
                result => added = added.and(result),
            }
        }
        if errors.is_empty() { added } else { Err(Unreadable::Settings(sources, errors)) }
    }

    /// Liberty, genlib or Verilog. Of two cells with one name, the later library's counts.
    pub fn add_library(&mut self, path: &Path, files: &dyn Files) -> Result<(), Unreadable> {
        if Format::of_path(path).is_some_and(|format| format != Format::Verilog) {
            let path = path.display();
            return Err(
                format!("{path} is no library: those are Liberty, genlib or Verilog").into()
            );
        }
        self.add_library_text(path, decode(&read_bytes(files, path, LIBRARY_BYTES, 0)?).text)
    }

    pub(super) fn add_library_text(&mut self, path: &Path, text: String) -> Result<(), Unreadable> {
        let Some(format) = LibraryFormat::of(path, &text) else {
            self.library_files.push((path.into(), Some(text.into())));
            return Ok(());
        };
        self.library_files.push((path.into(), None));
        match format.parse(&text) {
            Ok(models) => Arc::make_mut(&mut self.library).add_models(models),
            Err(error) => {
                let mut sources = Sources::default();
                sources.add(path, text);
                return Err(Unreadable::Settings(sources, vec![error]));
            }
        }
        Ok(())
    }

    /// Adds the macros, the Verilog libraries and all that is included to the files of a design,
    /// the first of which has this `format`. A missing file is for the reader to report.
    pub fn complete(&self, sources: &mut Sources, format: Format, files: &dyn Files) {
        for (path, text) in self.library_files.iter().rev() {
            let is_new = sources.files().iter().all(|file| file.path != *path);
            let fits = |text: &str| sources.text().len() + text.len() <= 2 * FILE_BYTES.most;
            if let Some(text) = text.as_deref().filter(|text| is_new && fits(text)) {
                sources.add_as(Role::Library, path, text.into());
            }
        }
        if !self.defines.is_empty() {
            let directives = self.defines.iter().map(Define::to_string).collect();
            sources.add_as(Role::Defines, Path::new("<defines>"), directives);
        }
        // Each round goes one file deeper, or into a branch that the last files have switched on.
        for _ in 0..4 * INCLUDE_DEPTH.most {
            let first_verilog = usize::from(format != Format::Verilog);
            let unresolved = unresolved_includes(sources.text(), sources.files(), first_verilog);
            if unresolved.is_empty() {
                break;
            }
            for (includer, name) in unresolved {
                let file = self.include(sources, includer, &name, files);
                sources.set_include(includer, name, file);
            }
        }
    }

    fn include(
        &self,
        sources: &mut Sources,
        includer: usize,
        name: &str,
        files: &dyn Files,
    ) -> Result<usize, String> {
        let beside = sources.files()[includer].path.parent().map(Path::to_owned);
        for folder in beside.iter().chain(&self.include_dirs) {
            let path: PathBuf = folder.join(name.replace('\\', "/")).components().collect();
            if let Some(known) = sources.files().iter().position(|it| is_same(&it.path, &path)) {
                return Ok(known);
            } else if let Some(text) = read_included(files, &path, sources.text().len()) {
                return Ok(sources.add_as(Role::Included, &path, text?));
            }
        }
        // A file that is named as part of the design will do, in whatever folder.
        let is_named = |at: &usize| {
            let file = &sources.files()[*at];
            file.role == Role::Design && file.path.file_name() == Path::new(name).file_name()
        };
        let named: Vec<usize> = (0..sources.files().len()).filter(is_named).collect();
        if let [file] = named[..]
            && file != includer
        {
            return Ok(file);
        }
        Err(format!(
            "cannot find `{name}`; name its folder with `-I DIR`, or in `include_dirs` of aqfp.toml"
        ))
    }
}

fn is_same(one: &Path, other: &Path) -> bool {
    let resolves_alike =
        || one.canonicalize().is_ok_and(|it| other.canonicalize().ok() == Some(it));
    one == other || one.file_name() == other.file_name() && resolves_alike()
}
