//! Tells the document of what is amiss in the other files of its design.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::Assembly;
use crate::diagnostic::codes::{AMBIGUOUS_MODULE, FAULTY_PART, NEEDS_SYNTHESIS};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::{InstanceOutline, ModuleKind, ModuleOutline};
use crate::sources::Role;
use crate::syntax::verilog::{Lexer, TokenKind};

/// A note names no more files than this.
const MOST_RIVALS: usize = 3;

/// For each module of another file, the first instance in the document that leads to it.
pub struct Entrances<'a> {
    assembly: &'a Assembly,
    reached: Vec<(&'a ModuleOutline, &'a InstanceOutline)>,
}

impl<'a> Entrances<'a> {
    pub fn new(assembly: &'a Assembly) -> Self {
        let (design, own) = (&assembly.design, assembly.sources.files()[0].span);
        let others = design.modules.iter().filter(|it| !own.contains_range(it.span));
        let mut unreached: FxHashMap<&str, _> = others.map(|it| (&*it.name, it)).collect();
        let mut reached = Vec::new();
        let mut next = 0;
        for entrance in design.instances_in(own) {
            if unreached.is_empty() {
                break;
            }
            reached.extend(unreached.remove(&*entrance.type_name).map(|it| (it, entrance)));
            while let Some(&(module, _)) = reached.get(next) {
                next += 1;
                for inner in design.instances_in(module.span) {
                    reached.extend(unreached.remove(&*inner.type_name).map(|it| (it, entrance)));
                }
            }
        }
        Self { assembly, reached }
    }

    /// One for each instance or include behind which there is a fault, and one for each module
    /// that several files define. `more` holds faults besides those of the design.
    pub fn diagnostics(&self, more: &[Diagnostic]) -> Vec<Diagnostic> {
        let Assembly { sources, design, parts, .. } = self.assembly;
        let (mut diagnostics, mut places) = (Vec::new(), FxHashSet::default());
        for fault in design.diagnostics.iter().chain(more) {
            let file = sources.index_at(fault.span.start());
            if file == 0 || !(fault.is_error() || fault.code == NEEDS_SYNTHESIS) {
                continue;
            }
            let place = self.entrance(fault.span, file);
            if places.insert(place) {
                let line = sources.locate(fault.span.start()).line;
                let file = self.short(&sources.files()[file].path);
                let message = format!("in {file}:{line}: {}", fault.message);
                let code = if fault.is_error() { FAULTY_PART } else { fault.code };
                let summary = Diagnostic::new(fault.severity, code, place, message);
                diagnostics.push(summary.with_related(fault.span, &fault.message));
            }
        }
        for search in &parts.searches {
            let [taken, rivals @ ..] = search.definers() else { continue };
            let reached = self.reached.iter().find(|(module, _)| module.name == search.name);
            let Some((module, entrance)) = reached else { continue };
            let (name, file) = (&search.name, self.short(taken));
            let mut note = |message: String, related| {
                let note =
                    Diagnostic::new(Severity::Note, AMBIGUOUS_MODULE, entrance.type_span, message);
                diagnostics.push(note.with_related(module.name_span, related));
            };
            if search.is_built_in && !matches!(module.kind, ModuleKind::Cell(_)) {
                let message = format!("`{name}` is read from {file}, and is not the built-in cell");
                note(message, "its definition");
            }
            if !rivals.is_empty() {
                let named: Vec<_> =
                    rivals.iter().take(MOST_RIVALS).map(|it| self.short(it)).collect();
                let others =
                    named.join(", ") + if rivals.len() > MOST_RIVALS { ", …" } else { "" };
                let message = format!(
                    "`{name}` is read from {file}, the nearest source that defines it; it is also \
                     in {others}. To choose, list `files` in aqfp.toml"
                );
                note(message, "the definition that is read");
            }
        }
        diagnostics
    }

    /// The place in the document that brings in `span`, which is in another `file`.
    fn entrance(&self, span: Span, mut file: usize) -> Span {
        let Assembly { sources, design, .. } = self.assembly;
        if let Some((_, entrance)) = self.reached.iter().find(|it| it.0.span.contains_range(span)) {
            return entrance.type_span;
        }
        let files = sources.files();
        // Includers come first, so this ends.
        while files[file].role == Role::Included {
            let includes = |includer: usize| {
                let name = files[includer].includes.iter().find(|it| *it.1 == Ok(file))?.0;
                Some((includer, name))
            };
            match (0..file).find_map(includes) {
                Some((0, name)) => return self.directive(name),
                Some((includer, _)) => file = includer,
                None => break,
            }
        }
        let neighbour = self.reached.iter().find(|it| files[file].span.contains_range(it.0.span));
        let top = design.top_netlist().map(|top| top.map.name_span);
        neighbour.map(|it| it.1.type_span).or(top).unwrap_or_default()
    }

    fn directive(&self, included: &str) -> Span {
        let (text, own) = (self.assembly.sources.text(), self.assembly.sources.files()[0].span);
        let mut strings = Lexer::within(text, own).filter(|it| it.kind == TokenKind::String);
        let name = strings.find(|it| text[it.span].trim_matches('"') == included);
        name.map(|it| it.span).unwrap_or_default()
    }

    /// As seen from the document's folder.
    fn short(&self, path: &Path) -> String {
        let folders = self.assembly.sources.files()[0].path.ancestors().skip(1);
        for (up, folder) in folders.enumerate() {
            if let Ok(rest) = path.strip_prefix(folder) {
                let steps = std::iter::repeat_n(Path::new(".."), up).chain([rest]);
                return PathBuf::from_iter(steps).display().to_string();
            }
        }
        path.display().to_string()
    }
}
