//! The files in which modules are looked up, and which of several definitions counts.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::contents::{Contents, Heading};
use crate::circuit::Library;

/// Made of shared shelves, so that neither making one nor a look-up grows with the workspace.
#[derive(Clone, Default)]
pub struct Catalog {
    /// Of a file that is on several, the last counts.
    pub shelves: Vec<Arc<Shelf>>,
}

#[derive(Default)]
pub struct Shelf {
    pub files: BTreeMap<Arc<Path>, Arc<Contents>>,
    definers: FxHashMap<SmolStr, Vec<Arc<Path>>>,
}

#[derive(Clone, Copy)]
pub struct Definer<'a> {
    pub path: &'a Arc<Path>,
    pub heading: &'a Heading,
    contents: &'a Contents,
}

impl Shelf {
    pub fn of(files: impl IntoIterator<Item = (Arc<Path>, Arc<Contents>)>) -> Arc<Self> {
        let mut shelf = Self { files: files.into_iter().collect(), ..Self::default() };
        for (path, contents) in &shelf.files {
            for module in &contents.modules {
                shelf.definers.entry(module.name.clone()).or_default().push(path.clone());
            }
        }
        shelf.into()
    }
}

impl Catalog {
    pub fn of(files: impl IntoIterator<Item = (Arc<Path>, Arc<Contents>)>) -> Self {
        Self { shelves: vec![Shelf::of(files)] }
    }

    pub fn get(&self, path: &Path) -> Option<&Contents> {
        self.shelves.iter().rev().find_map(|shelf| shelf.files.get(path)).map(|it| &**it)
    }

    pub fn files(&self) -> impl Iterator<Item = (&Arc<Path>, &Arc<Contents>)> {
        self.shelves.iter().enumerate().flat_map(|(at, shelf)| {
            let later = &self.shelves[at + 1..];
            shelf
                .files
                .iter()
                .filter(|it| later.iter().all(|shelf| !shelf.files.contains_key(it.0)))
        })
    }

    /// The definitions of `name` for an instance in the file `user`. The first counts, and the
    /// others are those that could be taken for it.
    pub fn definers(&self, name: &str, user: &Path) -> Vec<Definer<'_>> {
        ranked(self.all_definers(name).collect(), user)
    }

    /// Like [`Self::definers`] for the name of a built-in cell, without the definitions that
    /// finished netlists carry for themselves.
    pub fn cell_definers(&self, name: &str, user: &Path, library: &Library) -> Vec<Definer<'_>> {
        let is_shared = |it: &Definer| it.is_namesake() || !it.contents.is_finished(library);
        ranked(self.all_definers(name).filter(is_shared).collect(), user)
    }

    /// Whether the file at `path` offers its cell `name` to the file `user`, and is no stranger.
    pub fn is_library(&self, path: &Path, name: &str, user: &Path, is_listed: bool) -> bool {
        (is_listed || path.parent() == user.parent())
            && self.get(path).is_some_and(|contents| !contents.instantiated.contains(name))
    }

    fn all_definers(&self, name: &str) -> impl Iterator<Item = Definer<'_>> {
        let paths = self.shelves.iter().filter_map(|shelf| shelf.definers.get(name)).flatten();
        BTreeSet::from_iter(paths).into_iter().filter_map(move |path| {
            let contents = self.get(path)?;
            Some(Definer { path, heading: contents.module(name)?, contents })
        })
    }

    /// Each module in the order of names, in the definition that counts for the file `user`.
    pub fn modules(&self, user: &Path) -> Vec<Definer<'_>> {
        let names: BTreeSet<_> = self.shelves.iter().flat_map(|it| it.definers.keys()).collect();
        let best = |name: &SmolStr| {
            let others = self.all_definers(name).filter(|it| &**it.path != user);
            ranked(others.collect(), user).first().copied()
        };
        names.into_iter().filter_map(best).collect()
    }

    /// The files in which `name` is the module in `definer`, or is under some macros.
    pub fn users(&self, name: &str, definer: &Path) -> Vec<&Path> {
        let is_user = |path: &Path, contents: &Contents| {
            (contents.instantiated.contains(name) || contents.indirect.contains(name))
                && self.candidates(name, path).iter().any(|it| &**it.path == definer)
        };
        self.files().filter(|(path, it)| is_user(path, it)).map(|(path, _)| &**path).collect()
    }

    /// The best definitions, up to the first that no macro can switch off.
    pub fn candidates(&self, name: &str, user: &Path) -> Vec<Definer<'_>> {
        let mut definers = self.definers(name, user);
        if let Some(sure) = definers.iter().position(|it| !it.heading.is_conditional) {
            definers.truncate(sure + 1);
        }
        definers
    }
}

/// The user's own file, then the fewest steps between folders. A copy comes after every source,
/// and a stub last. Those two are left out, but for a copy that is nearer than the best.
fn ranked<'a>(mut found: Vec<Definer<'a>>, user: &Path) -> Vec<Definer<'a>> {
    // A file that is named after the module is no copy of one that is not.
    let sources = found.iter().filter(|it| !it.contents.is_optimized && !it.heading.is_stub);
    let source = sources.map(Definer::is_namesake).max();
    let is_copy = |it: &Definer| it.contents.is_optimized && source >= Some(it.is_namesake());
    found.sort_by_key(|it| {
        (&**it.path != user, it.heading.is_stub, is_copy(it), it.distance(user), !it.is_namesake())
    });
    if let Some(&best) = found.first() {
        found.retain(|it| {
            (is_copy(it) <= is_copy(&best) || it.distance(user) < best.distance(user))
                && it.heading.is_stub <= best.heading.is_stub
        });
    }
    found
}

impl Definer<'_> {
    fn is_namesake(&self) -> bool {
        self.path.file_stem().is_some_and(|stem| stem == &*self.heading.name)
    }

    /// All the steps between the two folders, and those that lead up.
    fn distance(&self, user: &Path) -> (usize, usize) {
        let [from, to] = [user, self.path].map(|path| path.parent().unwrap_or(path).components());
        let shared = from.clone().zip(to.clone()).take_while(|(from, to)| from == to).count();
        let (up, down) = (from.count() - shared, to.count() - shared);
        (up + down, up)
    }
}
