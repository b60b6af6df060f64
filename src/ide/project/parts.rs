//! Reads a document together with the modules of other files that it uses, which are its parts.
//!
//! Only reading a part tells what that uses in turn, so the text is read until the set of parts
//! stays the same. It starts from the set of the last reading, and so mostly takes one round.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::blank::without;
use super::catalog::Definer;
use super::fit::{fits_cell, fits_module};
use super::{Catalog, Contents, Environment, Workspace};
use crate::elaborate::{self, Design, ModuleOutline, Scope};
use crate::engine::Setup;
use crate::sources::{Role, Sources};
use crate::syntax::Format;
use crate::syntax::library::known_model;
use crate::syntax::limits::{FILE_BYTES, HIERARCHY_DEPTH};

/// The document comes first in its sources, so its offsets are those of its text.
pub struct Assembly {
    pub sources: Sources,
    pub design: Design,
    pub parts: Parts,
    /// The design is the last one revised, so its cells have the same ids.
    pub is_revision: bool,
}

#[derive(Clone, Default, PartialEq)]
pub struct Parts {
    /// The modules that are read of each file.
    modules: BTreeMap<Arc<Path>, BTreeSet<SmolStr>>,
    pub searches: Vec<Search>,
}

/// One look into the catalog.
#[derive(Clone, PartialEq)]
pub struct Search {
    pub name: SmolStr,
    /// The file of the first instance.
    user: Arc<Path>,
    /// The name means something without any file, so the search waits for no index.
    pub is_built_in: bool,
    /// The best first.
    definers: Vec<Arc<Path>>,
    /// So many of the best have the module switched off, or are not the cell that is meant.
    passed: usize,
}

/// Asks for a catalog only when there is something to search for.
struct Finder<'a> {
    workspace: &'a dyn Workspace,
    setup: &'a Setup,
    so_far: OnceCell<Arc<Catalog>>,
}

impl Parts {
    pub fn are_current(&self, workspace: &dyn Workspace, setup: &Setup) -> bool {
        let finder = Finder { workspace, setup, so_far: OnceCell::new() };
        let again = |it: &Search| finder.search(&it.name, &it.user, it.is_built_in);
        self.searches.iter().all(|it| it.definers == again(it).definers)
    }
}

impl Search {
    /// The first counts.
    pub fn definers(&self) -> &[Arc<Path>] {
        &self.definers[self.passed..]
    }
}

impl Finder<'_> {
    fn search(&self, name: &SmolStr, user: &Path, is_built_in: bool) -> Search {
        let paths = |found: Vec<Definer>| found.iter().map(|it| it.path.clone()).collect();
        let definers = if is_built_in {
            let catalog = self.so_far.get_or_init(|| self.workspace.catalog_so_far());
            paths(catalog.cell_definers(name, user, &self.setup.library))
        } else {
            paths(self.workspace.catalog().definers(name, user))
        };
        Search { name: name.clone(), user: user.into(), is_built_in, definers, passed: 0 }
    }
}

impl Assembly {
    /// With `may_revise`, the `previous` reading is of Verilog, and had the same library.
    pub fn read(
        mut text: String,
        format: Format,
        environment: &Environment,
        workspace: &dyn Workspace,
        previous: Option<&Self>,
        may_revise: bool,
    ) -> Self {
        let setup = &environment.setup;
        let finder = Finder { workspace, setup, so_far: OnceCell::new() };
        let mut parts = previous.map(|it| it.parts.clone()).unwrap_or_default();
        let (mut rounds, revisable) = (0, previous.filter(|_| may_revise));
        loop {
            let mut sources = Sources::default();
            sources.add(&environment.path, text);
            if !setup.files.is_empty() && format == Format::Verilog {
                add_macro_files(&mut sources, &workspace.catalog(), workspace);
            }
            let added = add_parts(&mut sources, &parts, environment, workspace);
            setup.complete(&mut sources, format, workspace);
            let revised = revisable.and_then(|it| it.design.revised(&it.sources, &sources));
            let is_revision = revised.is_some();
            let design = revised.unwrap_or_else(|| read_afresh(&sources, format, environment));
            let wanted = Round::new(&sources, &design, added, &finder).wanted();
            rounds += 1;
            if wanted.modules == parts.modules || rounds > HIERARCHY_DEPTH.most {
                return Self { sources, design, parts: wanted, is_revision };
            }
            (text, parts) = (sources.text()[sources.files()[0].span].to_owned(), wanted);
        }
    }
}

fn read_afresh(sources: &Sources, format: Format, environment: &Environment) -> Design {
    let (files, library) = (sources.files(), &environment.setup.library);
    let mut design =
        elaborate::read_files(sources.text(), files, format, library, Scope::EachModule);
    // An included file is read before the rest of its includer, but lies behind it.
    design.comments.sort_unstable_by_key(|comment| comment.start());
    design.comments.dedup();
    design
}

/// A listed file of nothing but directives is there for its macros, and is read first.
fn add_macro_files(sources: &mut Sources, catalog: &Catalog, workspace: &dyn Workspace) {
    let files = catalog.files().filter(|(_, contents)| !contents.has_statements);
    for path in BTreeSet::from_iter(files.map(|(path, _)| path)) {
        if **path != sources.files()[0].path
            && let Ok(text) = workspace.text(path)
        {
            sources.add_as(Role::Defines, path, text);
        }
    }
}

/// Gives what each file held, by its index. One that cannot be read leaves its modules unknown.
fn add_parts(
    sources: &mut Sources,
    parts: &Parts,
    environment: &Environment,
    workspace: &dyn Workspace,
) -> FxHashMap<usize, Contents> {
    let mut added = FxHashMap::default();
    for (path, wanted) in &parts.modules {
        let room = FILE_BYTES.most.saturating_sub(sources.text().len());
        let Ok(text) = workspace.included(path, room) else { continue };
        let contents = Contents::outline(&text);
        let unwanted = contents.modules.iter().filter(|it| !wanted.contains(&it.name));
        let folders = environment.setup.include_dirs.iter().map(|it| &**it).chain(path.parent());
        let exists = |name: &str| folders.clone().any(|it| workspace.text(&it.join(name)).is_ok());
        let text = without(&text, unwanted, exists);
        added.insert(sources.add_as(Role::Design, path, text), contents);
    }
    added
}

/// Follows the instances of one reading of the document, breadth first.
struct Round<'a> {
    sources: &'a Sources,
    design: &'a Design,
    finder: &'a Finder<'a>,
    added: FxHashMap<usize, Contents>,
    included: FxHashSet<usize>,
    /// The modules that were read, each with its file.
    declared: FxHashMap<&'a str, Vec<(usize, &'a ModuleOutline)>>,
    pending: VecDeque<&'a ModuleOutline>,
    parts: Parts,
}

impl<'a> Round<'a> {
    fn new(
        sources: &'a Sources,
        design: &'a Design,
        added: FxHashMap<usize, Contents>,
        finder: &'a Finder<'a>,
    ) -> Self {
        let includes = sources.files().iter().flat_map(|file| file.includes.values().flatten());
        let (mut declared, mut pending) = (FxHashMap::<&str, Vec<_>>::default(), VecDeque::new());
        // A model of a cell has no text, and stands at its first instance.
        for module in design.modules.iter().filter(|it| it.span != it.name_span) {
            let file = sources.index_at(module.span.start());
            declared.entry(&module.name).or_default().push((file, module));
            pending.extend((file == 0).then_some(module));
        }
        let (included, parts) = (includes.copied().collect(), Parts::default());
        Self { sources, design, finder, added, included, declared, pending, parts }
    }

    fn wanted(mut self) -> Parts {
        let mut seen: FxHashSet<&str> = self.pending.iter().map(|it| it.name.as_str()).collect();
        // These come last, when it is known which files the design has anyway.
        let mut built_in = VecDeque::new();
        loop {
            while let Some(module) = self.pending.pop_front() {
                let user = self.sources.index_at(module.span.start());
                for instance in self.design.instances_in(module.span) {
                    let name = &instance.type_name;
                    if seen.insert(name) && !self.follow(name, user) {
                        built_in.push_back((name, user));
                    }
                }
            }
            let Some((name, user)) = built_in.pop_front() else { return self.parts };
            self.follow_built_in(name, user);
        }
    }

    /// False for a name that has a meaning even if no file defines it.
    fn follow(&mut self, name: &SmolStr, user: usize) -> bool {
        let (library, is_unknown) =
            (&self.finder.setup.library, self.design.unknown.contains(name));
        // The reader guesses ISCAS'89's flip-flop from this name.
        let is_guessed = name.eq_ignore_ascii_case("dff") && !is_unknown;
        let mut declared = self.declared.get(name.as_str()).into_iter().flatten();
        if let Some(&(_, given)) = declared.find(|(file, _)| !self.is_part(*file)) {
            self.pending.push_back(given);
        } else if library.find(name).is_some() || is_guessed {
            // The clocked dialect fixes what its cells are.
            return library.clocked_kind(name).is_some() || library.model(name).is_some();
        } else if is_unknown
            || library.model(name).is_none()
                && known_model(name).is_none()
                && self.added.values().any(|it| it.module(name).is_some())
        {
            self.search(name, user, false);
        }
        true
    }

    /// As on the command line, a definition in any file of the design counts for all of it.
    fn follow_built_in(&mut self, name: &SmolStr, user: usize) {
        let files = self.sources.files();
        let defines = |&file: &usize| {
            self.added[&file].module(name).is_some()
                && self.parts.modules.contains_key(files[file].path.as_path())
        };
        match self.added.keys().copied().filter(defines).min_by_key(|&file| (file != user, file)) {
            Some(file) if self.take(files[file].path.as_path().into(), name) => {}
            _ => self.search(name, user, true),
        }
    }

    fn search(&mut self, name: &SmolStr, user: usize, is_built_in: bool) {
        let mut search = self.finder.search(name, &self.sources.files()[user].path, is_built_in);
        while let Some(path) = search.definers().first().cloned()
            && (is_built_in && !self.is_meant(&path, &search) || !self.take(path, name))
        {
            search.passed += 1;
        }
        self.parts.searches.push(search);
    }

    /// Whether the module in `path` is meant, and not the built-in cell of its name. Names such as
    /// `buffer` are common, and a stranger must not spoil a file that needs no other.
    fn is_meant(&self, path: &Path, search: &Search) -> bool {
        let (library, name) = (&self.finder.setup.library, &search.name);
        let Some(catalog) = self.finder.so_far.get() else { return false };
        let Some(module) = catalog.get(path).and_then(|it| it.module(name)) else { return false };
        let mut instances = self.design.instances.iter().filter(|it| it.type_name == *name);
        let is_listed = !self.finder.setup.files.is_empty();
        let is_library = catalog.is_library(path, name, &search.user, is_listed);
        let is_cell = |cell| instances.clone().all(|it| fits_cell(it, &library[cell]));
        (is_library || !library.find(name).is_some_and(is_cell))
            && instances.all(|instance| fits_module(instance, module))
    }

    /// False if the file has turned out to have the module switched off.
    fn take(&mut self, path: Arc<Path>, name: &SmolStr) -> bool {
        let files = self.sources.files();
        let is_it = |file: usize| files[file].path == *path;
        if is_it(0) || self.included.iter().any(|&file| is_it(file)) {
            return true;
        }
        let mut declared = self.declared.get(name.as_str()).into_iter().flatten();
        let read = declared.find(|(file, _)| is_it(*file)).map(|&(_, module)| module);
        let is_off = |(&file, contents): (&usize, &Contents)| {
            let headings = contents.modules.iter().filter(|it| it.name == *name);
            let mut spans = headings.map(|it| it.name_span + files[file].span.start());
            let unread = self.design.branches.iter().filter(|it| !it.is_read);
            is_it(file) && spans.all(|span| unread.clone().any(|it| it.span.contains_range(span)))
        };
        let is_off = read.is_none() && self.added.iter().any(is_off);
        self.pending.extend(read);
        self.parts.modules.entry(path).or_default().insert(name.clone());
        !is_off
    }

    fn is_part(&self, file: usize) -> bool {
        self.added.contains_key(&file) && !self.included.contains(&file)
    }
}
