//! The command line.

mod check;
mod circuit;
mod clocked;
mod corpus;
mod designs;
mod differential;
mod equiv;
mod files;
mod judge;
mod mapped;
mod optimize;
mod properties;
mod reading;
mod registers;
mod released;
mod resynthesis;
mod settings;
mod simulation;
mod tables;
mod tools;

use serde_json::Value;

use crate::support::{Sandbox, example};

/// The keys that `optimize` and `check` share.
const FIGURES: [&str; 10] = [
    "gates",
    "buffers",
    "splitters",
    "buffers_and_splitters",
    "jj",
    "depth",
    "phases",
    "skip",
    "registers",
    "step_cycles",
];

/// Holds the example adder as `in.v`.
fn adder() -> Sandbox {
    Sandbox::with("in.v", example("adder4.v"))
}

/// Optimizes into `out.v`, which `check` must find legal with the same figures.
#[track_caller]
fn optimize(sandbox: &Sandbox, arguments: &str) -> Value {
    let command = format!("optimize --json --effort quick -o out.v {arguments}");
    let reported = sandbox.aqfp(&command).exits(0).json();
    let found = sandbox.aqfp("check --json out.v").exits(0).json();
    assert_eq!(FIGURES.map(|key| &reported[key]), FIGURES.map(|key| &found[key]), "{command}");
    assert!(
        count(&reported, "lower_bound") <= count(&reported, "buffers_and_splitters"),
        "{reported}"
    );
    reported
}

#[track_caller]
fn count(report: &Value, key: &str) -> u64 {
    report[key].as_u64().unwrap_or_else(|| panic!("no `{key}` in {report}"))
}
