//! What a release wrote or read must open in every later one.

use std::fs;

use serde_json::Value;

use crate::support::{AQFP, Sandbox, shared};

#[test]
fn stored_files_give_the_figures_that_their_release_did() {
    let Some(shared) = shared() else { return };
    let mut opened = 0;
    for release in fs::read_dir(shared.join("released")).unwrap() {
        let release = release.unwrap().path();
        for line in fs::read_to_string(release.join("checked.jsonl")).unwrap().lines() {
            let mut then: Value = serde_json::from_str(line).unwrap();
            let file = release.join(then["file"].as_str().unwrap());
            then["file"] = file.to_str().into();
            let now = Sandbox::new().run(AQFP, ["check", "--json", file.to_str().unwrap()]).json();
            for (key, value) in then.as_object().unwrap() {
                assert_eq!(&now[key], value, "`{key}` of {}", file.display());
            }
            opened += 1;
        }
    }
    assert!(opened >= 5);
}
