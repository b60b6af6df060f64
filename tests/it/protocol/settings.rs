//! Settings from the editor, `aqfp.toml` and the comment, and changes to each.

use std::fs;

use serde_json::{Value, json};

use super::{SMALL, errors, labels};
use crate::support::lsp::{Client, all_capabilities};

fn push(client: &mut Client, section: Value) {
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "aqfp": section } }));
}

fn expect_phases(client: &mut Client, uri: &str, phases: u32) -> Value {
    client.status_where(uri, |status| status["phases"] == phases && status["state"] == "settled")
}

#[test]
fn the_comment_beats_the_project_file_which_beats_the_editor() {
    let mut client = Client::with(all_capabilities(), json!({ "phases": 8 }));
    let uri = client.open("deep/a.v", SMALL);
    assert_eq!(client.settled(&uri)["skip"], 1);

    let registration = client.wait_for("client/registerCapability")["registrations"][0].take();
    assert_eq!(registration["registerOptions"]["watchers"][0]["globPattern"], "**/aqfp.toml");
    fs::write(client.path("aqfp.toml"), "skip = 2\n").unwrap();
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    expect_phases(&mut client, &uri, 12);

    client.replace(&uri, "module", "// aqfp: phases=16\nmodule");
    assert_eq!(client.settled(&uri)["skip"], 3);
}

#[test]
fn the_project_file_is_followed_without_a_watcher() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", SMALL);
    expect_phases(&mut client, &uri, 4);
    fs::write(client.path("aqfp.toml"), "phases = 8\n").unwrap();
    expect_phases(&mut client, &uri, 8);
    fs::remove_file(client.path("aqfp.toml")).unwrap();
    expect_phases(&mut client, &uri, 4);
}

#[test]
fn editor_settings_are_pushed_or_pulled_and_hints_follow() {
    let mut client = Client::start();
    client.configuration = json!({ "phases": 12, "server": { "path": "aqfp" }, "skip": null });
    let uri = client.open("a.v", SMALL);
    expect_phases(&mut client, &uri, 12);

    client.configuration = json!({ "phases": 16 });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    let at_sixteen = expect_phases(&mut client, &uri, 16)["missing"].as_u64();

    client.drain();
    push(&mut client, json!({}));
    assert!(expect_phases(&mut client, &uri, 4)["missing"].as_u64() > at_sixteen);
    client.wait_for("workspace/inlayHint/refresh");
    client.wait_for("workspace/codeLens/refresh");
}

#[test]
fn an_empty_section_means_the_initialization_options() {
    let mut client = Client::with(all_capabilities(), json!({ "phases": 8 }));
    client.configuration = json!({});
    let uri = client.open("a.v", SMALL);
    push(&mut client, json!({ "phases": 12 }));
    expect_phases(&mut client, &uri, 12);
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    assert_eq!(client.status_where(&uri, |status| status["phases"] != 12)["phases"], 8);
}

#[test]
fn each_kind_of_hint_can_be_switched_off() {
    let mut client = Client::start();
    let uri = client.open("a.v", SMALL);
    client.settled(&uri);
    for (kind, sign) in [("levels", "φ"), ("trees", "splitter"), ("buffers", "+")] {
        push(&mut client, json!({ "hints": { kind: false } }));
        let shown = labels(&client.hints(&uri)).concat();
        for other in ["φ", "splitter", "+"] {
            assert_eq!(shown.contains(other), other != sign, "{kind}: {shown}");
        }
    }
}

#[test]
fn bad_editor_settings_are_named_and_ignored() {
    let options = json!({ "phases": 2, "effort": "quick", "hints": { "levels": "no" } });
    let mut client = Client::with(json!({}), options);
    let message = client.wait_for("window/showMessage")["message"].take();
    for part in ["`phases`", "3", "`hints.levels` must be `true` or `false`"] {
        assert!(message.as_str().unwrap().contains(part), "{message}");
    }
    let uri = client.open("a.v", SMALL);
    assert_eq!(client.settled(&uri)["phases"], 4);
}

#[test]
fn a_bad_project_file_blocks_with_its_line() {
    let mut client = Client::minimal();
    fs::write(client.path("aqfp.toml"), "phases = 8\nspliter_fanout = 3\n").unwrap();
    let uri = client.open("a.v", SMALL);
    let reason = client.settled(&uri)["reason"].take();
    for part in ["aqfp.toml:2:1", "`splitter_fanout`"] {
        assert!(reason.as_str().unwrap().contains(part), "{reason}");
    }
    assert_eq!(errors(&client.diagnostics(&uri))[0]["code"], "bad-project");
}

#[test]
fn a_half_typed_comment_blocks_and_keeps_the_hints() {
    let mut client = Client::start();
    let uri = client.open("a.v", &format!("// aqfp: phases=12\n{SMALL}"));
    client.settled(&uri);
    let before = labels(&client.hints(&uri));
    client.replace(&uri, "=12", "=1");
    assert_eq!(client.settled(&uri)["state"], "blocked");
    assert_eq!(errors(&client.diagnostics(&uri))[0]["code"], "bad-setting");
    assert_eq!(labels(&client.hints(&uri)), before);
}

#[test]
fn cells_of_the_project_file_are_known() {
    let mut client = Client::minimal();
    let cell =
        "[cells.xor2]\ninputs = [\"a\", \"b\"]\noutputs = [\"q\"]\nfunction = \"a ^ b\"\njj = 22\n";
    fs::write(client.path("aqfp.toml"), cell).unwrap();
    let uri = client.open("a.v", "module m(input a, b, output y); xor2 g(a, b, y); endmodule");
    assert_eq!(client.settled(&uri)["jj"], 22);
}
