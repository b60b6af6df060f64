//! All that is reported about a text: its errors, and the cells that it still lacks.

use super::{Module, Snapshot};
use crate::circuit::Function;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::{UNFINISHED_MODULE, UNFINISHED_NET};
use crate::engine::advice;

pub fn diagnostics(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let mut diagnostics = findings(snapshot);
    diagnostics.retain(|finding| is_shown(snapshot, finding));
    diagnostics
}

/// Also those that are not shown, which still have their quick fixes.
pub(super) fn findings(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let mut findings = snapshot.analysis.diagnostics.clone();
    for module in snapshot.modules() {
        // What is left of a broken text says nothing sure about pins or depth.
        if module.error().is_none() {
            findings.extend(module.planning().fault().cloned());
        }
        findings.extend(module.rewrites().iter().map(|rewrite| rewrite.diagnostic(module)));
        if let Some(plan) = module.sound_plan() {
            findings.extend(advice(module.netlist, snapshot.technology(), plan));
        }
    }
    findings
}

/// Until a module has a buffer or a splitter, missing ones are its normal state.
pub(super) fn is_shown(snapshot: &Snapshot, finding: &Diagnostic) -> bool {
    ![UNFINISHED_NET, UNFINISHED_MODULE].contains(&finding.code)
        || snapshot.module_at(finding.span.start()).is_some_and(is_begun)
}

fn is_begun(module: Module) -> bool {
    module.written_cells() > 0
        && module.netlist.cells.iter().any(|cell| cell.function == Function::Buffer)
}
