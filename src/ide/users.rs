//! The other files that have instances of a module.

use std::collections::BTreeSet;
use std::path::Path;

use super::Snapshot;
use super::project::{Catalog, Contents, Elsewhere, Instantiation, Shelf, Workspace, instances};
use crate::elaborate::ModuleOutline;
use crate::sources::Role;
use crate::syntax::Format;

/// Those of the document's design, and those of the workspace for which `module` is the nearest
/// of its name. Fails if one cannot be read.
pub fn users(
    snapshot: &Snapshot,
    module: &ModuleOutline,
    workspace: &dyn Workspace,
) -> Result<Vec<Elsewhere<Instantiation>>, String> {
    if snapshot.format() != Format::Verilog {
        return Ok(Vec::new());
    }
    let (sources, mut catalog) = (snapshot.sources(), Catalog::clone(&workspace.catalog()));
    let own = sources.files()[0].path.as_path();
    if catalog.get(own).is_some() {
        let contents = Contents::of(&snapshot.text()[snapshot.own()]);
        catalog.shelves.push(Shelf::of([(own.into(), contents.into())]));
    }
    let definer = sources.file_at(module.span.start()).0;
    let read = sources.files().iter().filter(|it| matches!(it.role, Role::Design | Role::Included));
    let mut paths: BTreeSet<&Path> = read.map(|file| file.path.as_path()).collect();
    paths.extend(catalog.users(&module.name, definer));
    paths.remove(own);
    let mut users = Vec::new();
    for path in paths {
        let text = workspace.text(path)?;
        let found = instances(&text, &module.name);
        if !found.is_empty() {
            users.push(Elsewhere { path: path.to_owned(), text, found });
        }
    }
    Ok(users)
}
