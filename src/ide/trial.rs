//! What the editor would show after an edit that has not been made yet.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Catalog, Contents, Module, Snapshot, Workspace};
use crate::emit::edits::{self, Edit};
use crate::engine::Files;
use crate::optimize::Control;
use crate::sources::{File, Role, Sources};

/// One module in a changed document.
pub(super) struct Trial<'a> {
    before: Module<'a>,
    snapshot: Snapshot,
}

impl<'a> Trial<'a> {
    pub fn new(before: Module<'a>, edits: &[Edit]) -> Self {
        Self { before, snapshot: before.snapshot.clone() }.edited(edits)
    }

    /// Its plan is carried over from the real document, as it will be if all the edits are made at once.
    pub fn edited(self, edits: &[Edit]) -> Self {
        let real = self.before.snapshot;
        let (text, environment) =
            (edits::apply(self.text(), edits), real.analysis.environment.clone());
        let snapshot = Snapshot::new(text, real.format(), environment, real.sources(), Some(real));
        Self { snapshot, ..self }
    }

    /// Runs the search that the module is owed.
    pub fn settled(mut self, control: &Control) -> Self {
        let job = self.module().job().filter(|_| self.module().planning().is_searching());
        if let Some(job) = job {
            self.snapshot =
                self.snapshot.with_finding(job.key(), job.run(control)).unwrap_or(self.snapshot);
        }
        self
    }

    /// Every edit is checked to keep the module, and none moves it among the others.
    pub fn module(&self) -> Module<'_> {
        self.snapshot.module(self.before.index)
    }

    /// From the real document to this one.
    pub fn edits(&self) -> Vec<Edit> {
        let real = self.before.snapshot;
        edits::difference(&real.text()[real.own()], self.text())
    }

    fn text(&self) -> &str {
        &self.snapshot.text()[self.snapshot.own()]
    }
}

/// The other files of a design, as they were when it was read.
impl Files for Sources {
    fn read(&self, path: &Path, _: usize) -> io::Result<Vec<u8>> {
        let file = self.files().iter().find(|file| file.path == path);
        Ok(self.text()[file.ok_or(io::ErrorKind::NotFound)?.span].into())
    }

    fn project_of(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

impl Workspace for Sources {
    fn catalog(&self) -> Arc<Catalog> {
        let others =
            self.files()[1..].iter().filter(|it| matches!(it.role, Role::Design | Role::Defines));
        let skim = |file: &File| {
            (file.path.as_path().into(), Contents::of(&self.text()[file.span]).into())
        };
        Arc::new(Catalog::of(others.map(skim)))
    }
}
