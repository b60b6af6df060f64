//! The files in which modules are looked up, and which of several definitions counts.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::contents::{Contents, Heading};

#[derive(Clone, Default)]
pub struct Catalog {
    pub files: BTreeMap<Arc<Path>, Arc<Contents>>,
}

#[derive(Clone, Copy)]
pub struct Definer<'a> {
    pub path: &'a Arc<Path>,
    pub heading: &'a Heading,
    is_optimized: bool,
}

impl Catalog {
    /// The definitions of `name` for an instance in the file `user`. The first counts, and the
    /// others are those that could be taken for it.
    pub fn definers(&self, name: &str, user: &Path) -> Vec<Definer<'_>> {
        let mut found = Vec::new();
        for (path, contents) in &self.files {
            if let Some(heading) = contents.module(name) {
                found.push(Definer { path, heading, is_optimized: contents.is_optimized });
            }
        }
        found.sort_by_key(|it| it.rank(user));
        if let Some(&best) = found.first() {
            found.retain(|it| {
                it.is_optimized <= best.is_optimized && it.heading.is_stub <= best.heading.is_stub
            });
        }
        found
    }

    /// Each module by name, in the definition that counts for the file `user`.
    pub fn modules(&self, user: &Path) -> BTreeMap<&str, Definer<'_>> {
        let mut modules = BTreeMap::<&str, Definer>::new();
        for (path, contents) in self.files.iter().filter(|(path, _)| &***path != user) {
            for heading in &contents.modules {
                let new = Definer { path, heading, is_optimized: contents.is_optimized };
                let best = modules.entry(&heading.name).or_insert(new);
                if new.rank(user) < best.rank(user) {
                    *best = new;
                }
            }
        }
        modules
    }

    /// The files whose instances of `name` are of the module in `definer`.
    pub fn users<'a>(&'a self, name: &'a str, definer: &'a Path) -> impl Iterator<Item = &'a Path> {
        let is_user = move |path: &Path, contents: &Contents| {
            contents.instantiated.contains(name)
                && self.definers(name, path).first().is_some_and(|it| &**it.path == definer)
        };
        self.files.iter().filter(move |(path, it)| is_user(path, it)).map(|(path, _)| &**path)
    }
}

impl Definer<'_> {
    /// The user's own file, then the fewest steps between folders. A stub comes last, and an
    /// optimized copy after its source.
    fn rank(&self, user: &Path) -> impl Ord + use<> {
        let [from, to] = [user, self.path].map(|path| path.parent().unwrap_or(path).components());
        let shared = from.clone().zip(to.clone()).take_while(|(from, to)| from == to).count();
        let (up, down) = (from.count() - shared, to.count() - shared);
        let is_namesake = self.path.file_stem().is_some_and(|stem| stem == &*self.heading.name);
        (&**self.path != user, self.heading.is_stub, up + down, up, self.is_optimized, !is_namesake)
    }
}
