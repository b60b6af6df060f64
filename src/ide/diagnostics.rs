//! All that is reported about a text: its errors, and the cells that it still lacks.

use super::Snapshot;
use crate::diagnostic::Diagnostic;
use crate::engine::advice;

pub fn diagnostics(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let mut diagnostics = snapshot.analysis.diagnostics.clone();
    for module in snapshot.modules() {
        // What is left of a broken text says nothing sure about pins or depth.
        if module.error().is_none() {
            diagnostics.extend(module.planning().fault().cloned());
        }
        if let Some(plan) = module.sound_plan() {
            diagnostics.extend(advice(module.netlist, snapshot.technology(), plan));
        }
    }
    diagnostics
}
