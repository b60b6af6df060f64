//! Reads a document together with the modules of other files that it uses, which are its parts.
//!
//! Only reading a part tells what that uses in turn, so the text is read until the set of parts
//! stays the same. It starts from the set of the last reading, and so mostly takes one round.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::blank::without;
use super::{Catalog, Contents, Environment, Workspace};
use crate::diagnostic::Span;
use crate::elaborate::{self, Design, ModuleOutline, Scope};
use crate::sources::{Role, Sources};
use crate::syntax::Format;
use crate::syntax::limits::{FILE_BYTES, HIERARCHY_DEPTH};

/// The document comes first in its sources, so its offsets are those of its text.
pub struct Assembly {
    pub sources: Sources,
    pub design: Design,
    pub parts: Parts,
    /// The design is the last one revised, so its cells have the same ids.
    pub is_revision: bool,
}

/// What the last reading of a document left.
pub struct Previous<'a> {
    pub sources: &'a Sources,
    /// None unless it is Verilog, and the library is the same.
    pub design: Option<&'a Design>,
    pub parts: &'a Parts,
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
    /// The first counts.
    pub definers: Vec<Arc<Path>>,
}

impl Parts {
    pub fn are_current(&self, workspace: &dyn Workspace) -> bool {
        let catalog = LazyCell::new(|| workspace.catalog());
        self.searches.iter().all(|it| *it == Search::new(&catalog, &it.name, &it.user))
    }
}

impl Search {
    fn new(catalog: &Catalog, name: &SmolStr, user: &Path) -> Self {
        let definers = catalog.definers(name, user).iter().map(|it| it.path.clone()).collect();
        Self { name: name.clone(), user: user.into(), definers }
    }
}

impl Assembly {
    pub fn read(
        mut text: String,
        format: Format,
        environment: &Environment,
        workspace: &dyn Workspace,
        previous: Option<Previous>,
    ) -> Self {
        let catalog = LazyCell::new(|| workspace.catalog());
        let mut parts = previous.as_ref().map(|it| it.parts.clone()).unwrap_or_default();
        let mut rounds = 0;
        loop {
            let mut sources = Sources::default();
            sources.add(&environment.path, text);
            if !environment.setup.files.is_empty() && format == Format::Verilog {
                add_macro_files(&mut sources, &catalog, workspace);
            }
            let added = add_parts(&mut sources, &parts, environment, workspace);
            environment.setup.complete(&mut sources, format, workspace);
            let revised = previous.as_ref().and_then(|it| it.design?.revised(it.sources, &sources));
            let is_revision = revised.is_some();
            let design = revised.unwrap_or_else(|| read_afresh(&sources, format, environment));
            let round = Round { sources: &sources, design: &design, added, environment };
            let wanted = round.wanted(&|name, user| Search::new(&catalog, name, user));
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
    design.comments.sort_by_key(|comment| comment.start());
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
        let contents = Contents::of(&text);
        let unwanted = contents.modules.iter().filter(|it| !wanted.contains(&it.name));
        let folders = environment.setup.include_dirs.iter().map(|it| &**it).chain(path.parent());
        let exists = |name: &str| folders.clone().any(|it| workspace.text(&it.join(name)).is_ok());
        let text = without(&text, unwanted, exists);
        added.insert(sources.add_as(Role::Design, path, text), contents);
    }
    added
}

struct Round<'a> {
    sources: &'a Sources,
    design: &'a Design,
    added: FxHashMap<usize, Contents>,
    environment: &'a Environment,
}

impl<'a> Round<'a> {
    /// Follows the instances of the document, breadth first.
    fn wanted(&self, search: &dyn Fn(&SmolStr, &Path) -> Search) -> Parts {
        let (files, mut parts) = (self.sources.files(), Parts::default());
        let included: FxHashSet<usize> =
            files.iter().flat_map(|file| file.includes.values().flatten()).copied().collect();
        let is_part = |file: usize| self.added.contains_key(&file) && !included.contains(&file);
        let mut declared = FxHashMap::<&str, Vec<(usize, &ModuleOutline)>>::default();
        for module in &self.design.modules {
            declared.entry(&module.name).or_default().push((self.file_of(module.span), module));
        }
        let mut pending: VecDeque<&ModuleOutline> =
            self.design.modules.iter().filter(|it| self.file_of(it.span) == 0).collect();
        let mut seen: FxHashSet<&str> = pending.iter().map(|it| it.name.as_str()).collect();
        while let Some(module) = pending.pop_front() {
            let user = self.file_of(module.span);
            let is_in_part = is_part(user);
            for instance in self.design.instances_in(module.span) {
                let name = &instance.type_name;
                let is_cell = instance.cell_type.is_some()
                    || self.environment.setup.library.find(name).is_some();
                // A file's own declaration of a cell gives the order of its pins.
                if is_cell && is_in_part && self.added[&user].module(name).is_some() {
                    parts.take(files[user].path.as_path().into(), name);
                }
                if is_cell || !seen.insert(name) {
                    continue;
                }
                let declared = declared.get(name.as_str()).map_or(&[][..], Vec::as_slice);
                let is_given = |&&(file, _): &&(usize, _)| !is_part(file);
                if let Some(&(_, given)) = declared.iter().find(is_given) {
                    pending.push_back(given);
                    continue;
                }
                let is_in_a_part = self.added.values().any(|it| it.module(name).is_some());
                if !is_in_a_part && !self.design.unknown.contains(name) {
                    continue;
                }
                let search = search(name, &files[user].path);
                let definer = search.definers.first().filter(|it| ***it != files[0].path);
                if let Some(path) = definer
                    && !included.iter().any(|&file| files[file].path == **path)
                {
                    parts.take(path.clone(), name);
                    let read = declared.iter().find(|(file, _)| files[*file].path == **path);
                    pending.extend(read.map(|&(_, module)| module));
                }
                parts.searches.push(search);
            }
        }
        parts
    }

    fn file_of(&self, span: Span) -> usize {
        self.sources.index_at(span.start())
    }
}

impl Parts {
    fn take(&mut self, path: Arc<Path>, name: &SmolStr) {
        self.modules.entry(path).or_default().insert(name.clone());
    }
}
