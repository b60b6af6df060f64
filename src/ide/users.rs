//! The other files that use a module, directly or through others.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Snapshot;
use super::project::{Catalog, Contents, Elsewhere, Instantiation, Shelf, Workspace, instances};
use crate::elaborate::ModuleOutline;
use crate::sources::Role;
use crate::syntax::verilog::identifier;

pub struct Users<'a> {
    snapshot: &'a Snapshot,
    module: &'a ModuleOutline,
    workspace: &'a dyn Workspace,
    /// The document's comes first.
    pub catalogs: Vec<Catalog>,
}

impl<'a> Users<'a> {
    pub fn new(
        snapshot: &'a Snapshot,
        module: &'a ModuleOutline,
        workspace: &'a dyn Workspace,
    ) -> Self {
        let own = snapshot.path();
        let mut catalogs = vec![Catalog::clone(&workspace.catalog())];
        if catalogs[0].get(own).is_some() {
            let contents = Contents::of(&snapshot.text()[snapshot.own()]);
            catalogs[0].shelves.push(Shelf::of([(own.into(), contents.into())]));
        }
        catalogs.extend(workspace.other_catalogs());
        Self { snapshot, module, workspace, catalogs }
    }

    /// The files for which the module is the nearest of its name.
    pub fn direct(&self) -> BTreeSet<&Path> {
        self.of(&self.module.name, self.definer()).collect()
    }

    /// Those, their users, and so on.
    pub fn above(&self) -> BTreeSet<&Path> {
        let mut found = self.direct();
        let mut pending = Vec::from_iter(found.clone());
        while let Some(path) = pending.pop() {
            let modules = self.contents(path).into_iter().flat_map(|it| &it.modules);
            // The cells that a netlist defines for itself lead to no user of that netlist.
            for module in modules.filter(|it| self.snapshot.library().find(&it.name).is_none()) {
                pending.extend(self.of(&module.name, path).filter(|&user| found.insert(user)));
            }
        }
        found
    }

    /// The files of every design that the module is part of.
    pub fn around(&self) -> BTreeSet<&Path> {
        let mut found = self.above();
        found.extend(self.design_files());
        let mut pending = Vec::from_iter(found.clone());
        while let Some(path) = pending.pop() {
            let Some(catalog) = self.catalogs.iter().find(|it| it.get(path).is_some()) else {
                continue;
            };
            let names = catalog.get(path).into_iter().flat_map(|it| &it.instantiated);
            for name in names.filter(|it| self.snapshot.library().find(it).is_none()) {
                let parts = catalog.candidates(name, path).into_iter().map(|it| &**it.path);
                pending.extend(parts.filter(|&part| found.insert(part)));
            }
        }
        found
    }

    /// Whether macros decide which of several definitions some user has.
    pub fn is_contested(&self) -> bool {
        let name = &self.module.name;
        let namesakes = self.contents(self.definer()).into_iter().flat_map(|it| &it.modules);
        namesakes.filter(|it| it.name == *name).count() > 1
            || self.catalogs.iter().any(|catalog| {
                let users = catalog.users(name, self.definer());
                users.iter().any(|user| catalog.candidates(name, user).len() > 1)
            })
    }

    /// Reads `paths` and the files of the document's design, but not the document, each with
    /// the instances of the module in it. Fails if one cannot be read.
    pub fn read(&self, paths: BTreeSet<&Path>) -> Result<Vec<Elsewhere<Instantiation>>, String> {
        let own = self.snapshot.path();
        let paths = BTreeSet::from_iter(paths.into_iter().chain(self.design_files()));
        let read = |path: &Path| {
            let text = self.workspace.text(path)?;
            let found = instances(&text, &self.module.name);
            Ok(Elsewhere { path: path.to_owned(), text, found })
        };
        paths.into_iter().filter(|&path| path != own).map(read).collect()
    }

    /// What a hierarchical name in `files` may call the module: its own name, or an instance's.
    pub fn scopes(&self, files: &'a [Elsewhere<Instantiation>]) -> FxHashSet<&'a str> {
        let mut scopes = FxHashSet::from_iter([self.module.name.as_str()]);
        for Elsewhere { text, found, .. } in files {
            scopes.extend(found.iter().flat_map(|it| &it.names).map(|&it| identifier(&text[it])));
        }
        scopes
    }

    pub fn contents(&self, path: &Path) -> Option<&Contents> {
        self.catalogs.iter().find_map(|catalog| catalog.get(path))
    }

    fn of(&self, name: &str, definer: &Path) -> impl Iterator<Item = &Path> {
        self.catalogs.iter().flat_map(move |catalog| catalog.users(name, definer))
    }

    fn definer(&self) -> &'a Path {
        self.snapshot.sources().file_at(self.module.span.start()).0
    }

    fn design_files(&self) -> impl Iterator<Item = &Path> {
        let files = self.snapshot.sources().files().iter();
        files.filter(|it| matches!(it.role, Role::Design | Role::Included)).map(|it| &*it.path)
    }
}
