//! From an edit to hints, and to diagnostics with a legal plan, while the optimizer is at work.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::session::Session;
use crate::{milliseconds, percentile};

const EDITS: usize = 100;

/// Of `files`, or else of circuits from the corpus.
pub fn table(files: &[PathBuf], corpus: &Path) {
    println!("p95 of {EDITS} edits to hints, and to diagnostics and a legal plan");
    println!("{:<26}{:>8}{:>36}{:>26}", "", "gates", "an operand rewired (target)", "a gate added");
    for file in files {
        measure(&file.display().to_string(), fs::read_to_string(file).ok(), "");
    }
    if !files.is_empty() {
        return;
    }
    let read = |name: &str| fs::read_to_string(corpus.join(name)).ok();
    measure("c6288", read("iscas/c6288.v"), "");
    measure("voter", read("epfl/voter.v"), "(8, 16)");
    measure("div", read("epfl/div.v"), "(16, 50)");
    measure("voter with its buffers", optimized(&corpus.join("epfl/voter.v")), "(16, 40)");
    let sequential = read("iscas89/s5378.bench");
    let cut = sequential.as_ref().map(|text| format!("# aqfp: registers=ports\n{text}"));
    measure("s5378", sequential, "(as cut)");
    measure("s5378, registers cut", cut, "");
}

fn optimized(file: &Path) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let (mut command, result) =
        (Command::new(env!("CARGO_BIN_EXE_aqfp")), folder.path().join("a.v"));
    command.arg("optimize").arg(file).arg("-o").arg(&result).output().unwrap();
    fs::read_to_string(result).ok()
}

fn measure(name: &str, text: Option<String>, targets: &str) {
    let Some(text) = text else {
        return println!("skipped {name}: cannot read it; set AQFP_SHARED");
    };
    let mut session = Session::new();
    session.configure(json!({ "effort": "quick" }));
    session.open(&text);
    let gates = session.settled()["gates"].to_string();
    session.configure(json!({ "effort": "thorough" }));
    session.random_hover();
    let [rewired, added] = [Session::rewire, Session::add_gate].map(|edit| {
        let (mut hints, mut plans): (Vec<Duration>, Vec<Duration>) = Default::default();
        for _ in 0..EDITS {
            let gate = session.random_gate();
            let sent: Instant = edit(&mut session, gate);
            let [hinted, planned] = session.look(gate);
            hints.push(hinted - sent);
            plans.push(planned - sent);
        }
        [hints, plans].map(|times| milliseconds(percentile(times, 95))).join(", ")
    });
    println!("{name:<26}{gates:>8}{rewired:>26}{targets:>10}{added:>26}");
}
