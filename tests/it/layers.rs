//! Which part of `src` may use which.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

/// Any layer may use these.
const BASE: [&str; 3] = ["diagnostic", "sources", "spelling"];

/// Each layer, with the others that it may use.
const LAYERS: [(&str, &str); 15] = [
    ("diagnostic", ""),
    ("sources", ""),
    ("spelling", ""),
    ("technology", ""),
    ("syntax", "technology"),
    ("circuit", "technology syntax"),
    ("elaborate", "technology syntax circuit"),
    ("optimize", "technology circuit"),
    ("resynthesize", "technology circuit optimize"),
    ("emit", "technology syntax circuit elaborate optimize"),
    ("engine", "technology syntax circuit elaborate optimize resynthesize emit"),
    ("api", "technology circuit elaborate optimize emit engine"),
    ("ide", "technology syntax circuit elaborate optimize emit engine"),
    ("server", "technology syntax circuit elaborate optimize emit engine ide"),
    ("cli", "technology syntax circuit elaborate optimize emit engine server"),
];

/// What a part of `src` must not name, though its layer could.
const BANS: [(&[&str], &[&str]); 5] = [
    (&["circuit", "optimize", "resynthesize"], &["Span"]),
    (&["emit"], &["Control", "optimize::optimize", "optimize::improve", "optimize::repair"]),
    (&["api", "ide", "server", "cli"], &["optimize::optimize", "optimize::lower_bound"]),
    (&["engine", "api", "ide", "emit", "optimize", "resynthesize"], &["tower_lsp", "tokio"]),
    (&["circuit/equivalence"], &["resynthesize::"]),
];

/// The code of each file, by its path in `src`. Tests may use any layer, and are left out.
fn sources() -> BTreeMap<PathBuf, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut files, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.file_stem().unwrap().to_str().unwrap().ends_with("tests") {
            continue;
        } else if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code: Vec<_> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
            files.insert(path.strip_prefix(&root).unwrap().to_owned(), code.join("\n"));
        }
    }
    files
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
}

/// The name after each `prefix`, or every name up to the end of the statement after a brace.
fn named_after<'a>(code: &'a str, prefix: &str) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for rest in code.split(prefix).skip(1) {
        let most = if rest.starts_with('{') { usize::MAX } else { 1 };
        names.extend(words(rest.split(';').next().unwrap()).take(most));
    }
    names
}

fn faults(path: &Path, code: &str) -> Vec<String> {
    let layer = Path::new(path.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
    if ["lib", "main"].contains(&layer) {
        return Vec::new();
    }
    let Some((_, allowed)) = LAYERS.iter().find(|it| it.0 == layer) else {
        return vec![format!("{} is in no layer", path.display())];
    };
    let mut forbidden = Vec::new();
    for used in named_after(code, "crate::") {
        let is_allowed =
            used == layer || BASE.contains(&used) || words(allowed).any(|it| it == used);
        if !is_allowed && LAYERS.iter().any(|it| it.0 == used) {
            forbidden.push(used);
        }
    }
    for (_, names) in BANS.iter().filter(|ban| ban.0.iter().any(|it| path.starts_with(it))) {
        let is_named = |name: &&str| match name.contains("::") {
            true => code.contains(name),
            false => words(code).any(|word| word == *name),
        };
        forbidden.extend(names.iter().copied().filter(is_named));
    }
    forbidden.iter().map(|name| format!("{} uses {name}", path.display())).collect()
}

#[test]
fn no_layer_uses_one_that_it_must_not() {
    let found: Vec<_> = sources().iter().flat_map(|(path, code)| faults(path, code)).collect();
    assert_eq!(found, [""; 0]);
}

#[test]
fn a_forbidden_use_is_found() {
    for (path, code) in [
        ("cli/check.rs", "use crate::ide::Snapshot;"),
        ("cli/check.rs", "use crate::{engine::Engine, ide};"),
        ("optimize/plan.rs", "fn name(netlist: &crate::elaborate::Netlist) {}"),
        ("circuit/graph.rs", "use crate::diagnostic::Span;"),
        ("emit/levels.rs", "use crate::optimize::{Control, Plan};"),
        ("unheard_of.rs", ""),
    ] {
        assert_eq!(faults(Path::new(path), code).len(), 1, "{code}");
    }
}

#[test]
fn no_files_of_a_folder_import_each_other_in_a_circle() {
    let mut imports = BTreeMap::new();
    for (path, code) in sources() {
        let module = match path.ends_with("mod.rs") {
            true => path.parent().unwrap().to_owned(),
            false => path.with_extension(""),
        };
        let siblings = named_after(&code, "super::").into_iter().filter(|name| !name.is_empty());
        let siblings: Vec<_> = siblings.map(|name| module.with_file_name(name)).collect();
        imports.insert(module, siblings);
    }
    // What is left once all that imports nothing has been dropped is in a circle, or leads to one.
    loop {
        let left: BTreeSet<PathBuf> = imports.keys().cloned().collect();
        imports.retain(|own, siblings| siblings.iter().any(|it| it != own && left.contains(it)));
        if imports.len() == left.len() {
            break;
        }
    }
    assert!(imports.is_empty(), "{:#?}", imports.keys());
}
