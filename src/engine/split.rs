//! Tells the designs in a list of files from the files that only supply their cells and modules.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::{Files, Request};
use crate::circuit::Library;
use crate::sources::File;
use crate::syntax::library::LibraryFormat;
use crate::syntax::limits::FILE_BYTES;
use crate::syntax::{self, Format};

/// What one file defines, and what it uses without defining it.
#[derive(Default)]
struct Summary {
    defined: Vec<SmolStr>,
    needed: FxHashSet<SmolStr>,
}

impl Request {
    /// A request for each file that no other needs. With a `top`, all are one design.
    pub fn split(mut self, files: &dyn Files) -> Vec<Request> {
        let is_library = |path: &Path| LibraryFormat::of_path(path).is_some();
        if self.top.is_some() || self.paths.iter().filter(|it| !is_library(it)).count() < 2 {
            return vec![self];
        }
        self.libraries.extend(self.paths.extract_if(.., |path| is_library(path)));
        let summaries: Vec<_> = self.paths.iter().map(|path| summary(path, files)).collect();
        let mut definers = FxHashMap::default();
        for (file, summary) in summaries.iter().enumerate().rev() {
            definers.extend(summary.defined.iter().map(|name| (name, file)));
        }
        let parts_of = |design: usize| {
            let (mut parts, mut at) = (vec![design], 0);
            while let Some(&file) = parts.get(at) {
                for &part in summaries[file].needed.iter().filter_map(|name| definers.get(name)) {
                    if !parts.contains(&part) {
                        parts.push(part);
                    }
                }
                at += 1;
            }
            parts[1..].sort_unstable();
            parts
        };
        let designs: Vec<Vec<usize>> = (0..summaries.len()).map(parts_of).collect();
        let mut requests = Vec::new();
        for (file, parts) in designs.iter().enumerate() {
            // Of files that need each other, the first stands for all.
            let needs_it = |other: usize| {
                designs[other][1..].contains(&file) && (other < file || !parts.contains(&other))
            };
            if !(0..designs.len()).any(needs_it) {
                let paths = parts.iter().map(|&part| self.paths[part].clone()).collect();
                requests.push(Request { paths, ..self.clone() });
            }
        }
        requests
    }
}

/// Empty for a pipe, which can be read only once.
fn summary(path: &Path, files: &dyn Files) -> Summary {
    let format = Format::of_path(path).filter(|it| matches!(it, Format::Verilog | Format::Blif));
    let Some((format, Ok(text))) = format.map(|it| (it, files.included(path, FILE_BYTES.most)))
    else {
        return Summary::default();
    };
    let lone = [File::lone(&text)];
    let (tree, library) = (syntax::parse(&text, &lone, format), Library::default());
    let mut summary = Summary::default();
    for module in &tree.modules {
        let types = module.instances().map(|it| module.names.text(it.type_name.id));
        summary.needed.extend(types.collect::<FxHashSet<_>>().into_iter().map(SmolStr::from));
    }
    let has_design = tree.modules.iter().any(|module| library.find(module.name).is_none());
    for module in tree.modules.iter().filter(|module| !module.is_black_box()) {
        summary.needed.remove(module.name);
        // Every written netlist defines its own buffers, and is no library for that.
        let is_restated =
            has_design && library.find(module.name).is_some() && module.names.find("xin").is_none();
        if format == Format::Verilog && !is_restated {
            summary.defined.push(module.name.into());
        }
    }
    summary
}
