//! All that lies outside one document: the other buffers, the saved files and `aqfp.toml`.
//!
//! Nothing here tells anyone of a change. A document's analyzer looks again after each message
//! about a file, and twice a second, so a client that watches no files is served as well.

mod buffers;
mod index;
mod project;
mod tracker;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

use self::buffers::Buffers;
use self::index::{Area, Index};
use self::project::Project;
pub use self::tracker::FileName;
use self::tracker::Tracker;
use super::{Editor, lock, uri};
use crate::engine::{Disk, Files};
use crate::ide::Preferences;
use crate::ide::{self, Catalog, Environment, Shelf};

pub struct Workspace {
    pub buffers: Arc<Buffers>,
    editor: Editor,
    roots: Mutex<Vec<PathBuf>>,
    indexes: Mutex<FxHashMap<Vec<Area>, Arc<Index>>>,
    projects: Mutex<FxHashMap<Option<PathBuf>, Weak<Project>>>,
}

/// The workspace as one document sees it, for one analysis or one request.
pub struct Surroundings {
    workspace: Arc<Workspace>,
    /// None for a document that is no file.
    path: Option<PathBuf>,
    project: Arc<Project>,
    tracker: Tracker,
    /// For an index that is being brought up to date.
    patience: Duration,
    /// No message is the cause of this look.
    pub is_idle: bool,
    /// Even for the catalog so far.
    always_waits: bool,
    catalog: OnceLock<(Arc<Catalog>, Option<String>)>,
}

impl Workspace {
    pub fn new(editor: Editor) -> Self {
        Self {
            buffers: Arc::default(),
            editor,
            roots: Mutex::default(),
            indexes: Mutex::default(),
            projects: Mutex::default(),
        }
    }

    /// Also starts to build their index.
    pub fn change_roots(&self, added: &[Url], removed: &[Url]) {
        let mut roots = lock(&self.roots);
        roots.retain(|root| !removed.iter().any(|it| uri::path(it).as_ref() == Some(root)));
        roots.extend(added.iter().filter_map(uri::path));
        lock(&self.indexes).clear();
        self.index(roots.iter().cloned().map(Area::Tree).collect()).start_walk(false);
    }

    pub fn files_changed(&self) {
        lock(&self.indexes).values().for_each(|index| index.invalidate());
    }

    /// Reads `aqfp.toml` again if it has changed.
    pub fn around(self: &Arc<Self>, document: Option<&Url>, patience: Duration) -> Surroundings {
        self.around_path(document.and_then(uri::path), patience)
    }

    fn around_path(self: &Arc<Self>, path: Option<PathBuf>, patience: Duration) -> Surroundings {
        Surroundings {
            project: self.project(path.as_deref().and_then(|path| Disk.project_of(path))),
            tracker: Tracker::new(self.buffers.clone()),
            workspace: self.clone(),
            path,
            patience,
            is_idle: false,
            always_waits: false,
            catalog: OnceLock::new(),
        }
    }

    fn project(&self, path: Option<PathBuf>) -> Arc<Project> {
        let known = lock(&self.projects).get(&path).and_then(Weak::upgrade);
        if let Some(project) = known.filter(|project| project.is_current()) {
            return project;
        }
        let project = Arc::new(Project::read(path.as_deref(), self.buffers.clone()));
        if let Some(error) = project.errors.first() {
            self.editor.show_error(error);
        }
        let mut projects = lock(&self.projects);
        // Another document may have read it meanwhile, and all must agree on which is current.
        let known = projects.get(&path).and_then(Weak::upgrade);
        known.filter(|known| known.is_current()).unwrap_or_else(|| {
            projects.insert(path, Arc::downgrade(&project));
            project
        })
    }

    fn index(&self, areas: Vec<Area>) -> Arc<Index> {
        let new = |areas: &Vec<Area>| Index::new(areas.clone(), self.editor.clone());
        lock(&self.indexes).entry(areas).or_insert_with_key(new).clone()
    }
}

impl Surroundings {
    /// The same document's, as things are now.
    pub fn again(&self, patience: Duration) -> Self {
        self.workspace.around_path(self.path.clone(), patience)
    }

    /// Like [`Self::again`], for an edit: no file is missed, however new, and whatever it defines.
    pub fn afresh(&self, patience: Duration) -> Self {
        self.workspace.files_changed();
        Self { always_waits: true, ..self.again(patience) }
    }

    pub fn environment(&self, editor: Preferences) -> Environment {
        let Project { setup, errors, missing, .. } = &*self.project;
        let path = self.path.clone().unwrap_or_default();
        Environment {
            path,
            editor,
            setup: setup.clone(),
            errors: errors.clone(),
            missing: missing.clone(),
        }
    }

    /// Whether the project, or a file that was read through `earlier`, has changed since.
    pub fn differs_from(&self, earlier: &Self) -> bool {
        !Arc::ptr_eq(&self.project, &earlier.project) || earlier.tracker.has_changed()
    }

    /// Of a file that was read, as it was then.
    pub fn identify(&self, path: &Path) -> Option<FileName> {
        self.tracker.identify(path).or_else(|| self.project.tracker.identify(path))
    }

    /// Why the catalog, if it was asked for, may lack files.
    pub fn shortfall(&self) -> Option<&str> {
        self.catalog.get()?.1.as_deref()
    }

    /// The areas of each index that the document draws on.
    fn scopes(&self) -> Vec<Vec<Area>> {
        let listed = &self.project.setup.files;
        if !listed.is_empty() {
            return vec![listed.iter().cloned().map(Area::Listed).collect()];
        }
        let roots: Vec<Area> =
            lock(&self.workspace.roots).iter().cloned().map(Area::Tree).collect();
        let Some(path) = &self.path else { return vec![roots] };
        // Its own folder counts even where the workspace ignores that.
        let folder = Vec::from_iter(path.parent().map(|it| Area::Folder(it.to_owned())));
        if roots.iter().any(|root| root.has(path)) { vec![roots, folder] } else { vec![folder] }
    }

    /// With no `patience`, not even a new index is waited for.
    fn gather(&self, patience: Option<Duration>) -> (Arc<Catalog>, Option<String>) {
        let (scopes, mut catalog, mut shortfall) = (self.scopes(), Catalog::default(), None);
        for areas in &scopes {
            let index = self.workspace.index(areas.clone());
            index.start_walk(self.is_idle);
            let Some(listing) = index.listing(patience) else {
                shortfall = Some("the index of the workspace is still being built".to_owned());
                continue;
            };
            let limit = listing.shortfall.as_ref();
            shortfall = shortfall.or(limit.map(|it| format!("the index stops at {it}")));
            catalog.shelves.push(listing.shelf.clone());
        }
        let mut open = Vec::new();
        for (path, buffer) in self.workspace.buffers.of_verilog() {
            let is_new = || !path.exists() && scopes.iter().flatten().any(|area| area.has(&path));
            if catalog.get(&path).is_some() || is_new() {
                // The document's own modules are known, and skimming it would cost each keystroke.
                let is_own = Some(&*path) == self.path.as_deref();
                open.push((path, if is_own { Arc::default() } else { buffer.contents() }));
            }
        }
        catalog.shelves.push(Shelf::of(open));
        (catalog.into(), shortfall)
    }
}

impl ide::Workspace for Surroundings {
    fn catalog(&self) -> Arc<Catalog> {
        self.catalog.get_or_init(|| self.gather(Some(self.patience))).0.clone()
    }

    fn other_catalogs(&self) -> Vec<Catalog> {
        let (own, open) = (self.catalog(), self.workspace.buffers.of_verilog());
        let is_other = |path: &Path| own.get(path).is_none() && Some(path) != self.path.as_deref();
        let others = open.into_iter().filter(|(path, _)| is_other(path)).map(|(path, buffer)| {
            let around = self.workspace.around(Some(&buffer.uri), self.patience);
            let mut catalog = Catalog::clone(&around.catalog());
            catalog.shelves.push(Shelf::of([(path, buffer.contents())]));
            catalog
        });
        others.collect()
    }

    fn catalog_so_far(&self) -> Arc<Catalog> {
        let may_wait = self.always_waits || self.catalog.get().is_some();
        if may_wait { self.catalog() } else { self.gather(None).0 }
    }
}

impl Files for Surroundings {
    fn read(&self, path: &Path, most: usize) -> io::Result<Vec<u8>> {
        self.tracker.read(path, most)
    }

    fn project_of(&self, netlist: &Path) -> Option<PathBuf> {
        self.tracker.project_of(netlist)
    }

    fn included(&self, path: &Path, most: usize) -> io::Result<String> {
        self.tracker.included(path, most)
    }
}
