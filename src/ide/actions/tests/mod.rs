mod clocked;
mod conventions;
mod fixes;
mod generated;
mod removal;
mod resynthesis;
mod trees;
mod variants;

use expect_test::Expect;

use super::*;
use crate::ide::fixture::{Fixture, Folder};

/// The source without the indentation that it has in the test.
fn dedented(source: &str) -> String {
    source.trim_start().replace("\n        ", "\n") + "\n"
}

/// Each action of `kind` at the cursor, with the text that it leaves or its refusal.
fn outcomes(source: &str, kind: ActionKind) -> String {
    let Fixture { snapshot, selection, .. } = Fixture::new(&dedented(source));
    let outcome = |action: Action| match action.edits(&Folder::default()) {
        Ok(edits) => format!("{}\n{}", action.title, edits::apply(snapshot.text(), &edits)),
        Err(refusal) => format!("{}\nrefused: {refusal}\n", action.title),
    };
    actions(&snapshot, selection, |other| other == kind).into_iter().map(outcome).collect()
}

#[track_caller]
fn check(kind: ActionKind, source: &str, expected: Expect) {
    expected.assert_eq(&outcomes(source, kind));
}

/// Leaves out what an edit adds above the last module.
#[track_caller]
fn check_module(kind: ActionKind, source: &str, expected: Expect) {
    let outcome = outcomes(source, kind);
    let title = outcome.lines().next().expect("the action is offered");
    expected.assert_eq(&format!("{title}{}", &outcome[outcome.rfind("\nmodule ").unwrap()..]));
}
