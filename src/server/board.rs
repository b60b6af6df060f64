//! The diagnostics that the client shows. A file has its own, and those of the designs that use it.

use std::collections::BTreeMap;
use std::sync::Mutex;

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{Diagnostic, PublishDiagnosticsParams, Url};

use super::{Output, lock, uri};

/// What one document has to say: for each file, its version if it is open, and the diagnostics.
pub type Report = BTreeMap<Url, (Option<i32>, Vec<Diagnostic>)>;

#[derive(Default)]
pub struct Board(Mutex<State>);

#[derive(Default)]
struct State {
    /// By the document that made them.
    reports: BTreeMap<Url, Report>,
    shown: FxHashMap<Url, PublishDiagnosticsParams>,
}

impl Board {
    /// Takes `report` in place of the last one of `document`, and sends what that changes.
    pub fn post(&self, document: &Url, report: Report, output: &Output) {
        let mut state = lock(&self.0);
        let old = state.reports.remove(document).unwrap_or_default();
        let mut files: Vec<Url> = old.into_keys().filter(|it| !report.contains_key(it)).collect();
        files.extend(report.keys().cloned());
        if !report.is_empty() {
            state.reports.insert(document.clone(), report);
        }
        for file in files {
            let params = state.merged(&file);
            let is_gone = params.version.is_none() && params.diagnostics.is_empty();
            let last = match is_gone {
                true => state.shown.remove(&file),
                false => state.shown.insert(file.clone(), params.clone()),
            };
            if last.as_ref().map_or(is_gone, |last| *last == params) {
                continue;
            }
            output.notify::<PublishDiagnostics>(params);
            // Once it is opened, the client may spell a file otherwise, and has just lost that too.
            if is_gone && let Some(path) = uri::path(&file) {
                let is_same =
                    |it: &&PublishDiagnosticsParams| uri::path(&it.uri).as_ref() == Some(&path);
                for again in state.shown.values().filter(is_same) {
                    output.notify::<PublishDiagnostics>(again.clone());
                }
            }
        }
    }
}

impl State {
    /// Leaves out repeats, and what was said of another version.
    fn merged(&self, file: &Url) -> PublishDiagnosticsParams {
        let own = self.reports.get(file).and_then(|report| report.get(file));
        let (version, mut diagnostics) = own.cloned().unwrap_or_default();
        let others = self.reports.iter().filter(|(document, _)| *document != file);
        let others = others.filter_map(|(_, report)| report.get(file));
        for diagnostic in others.filter(|it| it.0 == version).flat_map(|it| &it.1) {
            let is_same =
                |it: &Diagnostic| it.range == diagnostic.range && it.code == diagnostic.code;
            if !diagnostics.iter().any(is_same) {
                diagnostics.push(diagnostic.clone());
            }
        }
        PublishDiagnosticsParams::new(file.clone(), diagnostics, version)
    }
}
