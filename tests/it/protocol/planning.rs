//! The optimizer in the background, and `aqfp/status`.

use serde_json::{Value, json};

use super::{SMALL, circuit, errors, hinted_cells, label, labels};
use crate::support::Sandbox;
use crate::support::lsp::{Client, all_capabilities};

#[test]
fn a_legal_plan_comes_at_once_and_then_settles() {
    let mut client = Client::start();
    let uri = client.open("a.v", SMALL);
    let first = client.wait_for("aqfp/status");
    assert_eq!(first["state"], "optimizing");
    assert!(first["progress"].is_number() && first["lower_bound"].is_null());

    let mut status = client.status_where(&uri, |status| status["lower_bound"].is_u64());
    assert!(status["missing"].as_u64() <= first["missing"].as_u64());
    assert!(status["lower_bound"].take().as_u64() <= Some(6));
    assert!(status["seconds"].take().is_number());
    let expected = json!({
        "uri": uri, "version": 1, "state": "settled", "netlist": true, "module": "small",
        "missing": 6, "gates": 3, "buffers": 5, "splitters": 1, "buffers_and_splitters": 6,
        "jj": 30, "depth": 4, "phases": 4, "skip": 0, "registers": 0, "method": "default",
        "lower_bound": null, "seconds": null,
    });
    assert_eq!(status, expected);
}

#[test]
fn progress_is_created_begun_and_ended() {
    let mut client = Client::start();
    client.open("a.v", &circuit(40));
    let token = client.wait_for("window/workDoneProgress/create")["token"].take();
    let begin = client.wait_for("$/progress");
    assert_eq!((&begin["token"], &begin["value"]["title"]), (&token, &json!("Optimizing top")));
    let end = client.take(|message| message["params"]["value"]["kind"] == "end");
    assert_eq!(end["params"]["token"], token);
}

#[test]
fn an_edit_cancels_the_run_and_drops_its_result() {
    let mut client = Client::with(all_capabilities(), json!({ "effort": "thorough" }));
    let text = circuit(3000);
    let uri = client.open("a.v", &text);
    let token = client.wait_for("$/progress")["token"].take();
    client.edit(&uri, [(0..text.len(), SMALL)]);
    client.take(|it| it["params"]["token"] == token && it["params"]["value"]["kind"] == "end");
    assert_eq!(client.settled(&uri)["missing"], 6);
    assert_eq!(hinted_cells(&client.hints(&uri)), 6);
}

#[test]
fn an_edit_to_a_comment_starts_no_work() {
    let mut client = Client::start();
    let uri = client.open("a.v", &circuit(60));
    let mut before = client.status_where(&uri, |status| status["lower_bound"].is_u64());
    let hints = labels(&client.hints(&uri));
    client.replace(&uri, "  assign n20", "\n// a note\n\tassign  n20");
    before["version"] = json!(2);
    assert_eq!(client.status_where(&uri, |_| true), before);
    assert_eq!(labels(&client.hints(&uri)), hints);
}

#[test]
fn a_broken_text_is_blocked_and_keeps_its_other_hints() {
    let mut client = Client::start();
    let uri = client.open("a.v", &circuit(60));
    let settled = client.settled(&uri);
    let before = client.hints(&uri);
    client.replace(&uri, "assign n40 = ", "assign n40 = = ");
    let blocked = client.settled(&uri);
    let diagnostics = client.diagnostics(&uri);
    assert_eq!(blocked["state"], "blocked");
    assert_eq!(blocked["reason"], errors(&diagnostics)[0]["message"]);
    assert!(blocked["missing"].is_null());

    let broken_line = client.at(&uri, "assign n40")["position"]["line"].take();
    let levels = |hints: &[Value]| -> Vec<(Value, String)> {
        let drivers =
            hints.iter().filter(|it| it["kind"] == 1 && it["position"]["line"] != broken_line);
        let level = |hint| label(hint).split(' ').next().unwrap().to_owned();
        drivers.map(|hint| (hint["position"].clone(), level(hint))).collect()
    };
    assert_eq!(levels(&client.hints(&uri)), levels(&before));

    client.replace(&uri, "= = ", "= ");
    assert_eq!(client.status_where(&uri, |_| true)["missing"], settled["missing"]);
    assert_eq!(labels(&client.hints(&uri)), labels(&before));
}

/// The level of each gate that is written as an `assign`, in the order of the text.
fn gate_levels(client: &mut Client, uri: &str) -> Vec<String> {
    let hints = client.hints(uri);
    let is_on_gate = |hint: &&Value| {
        let before = &client.text(uri)[..client.offset(uri, &hint["position"])];
        hint["kind"] == 1 && before.rsplit(' ').nth(1) == Some("assign")
    };
    let level = |hint| label(hint).split(' ').next().unwrap().to_owned();
    hints.iter().filter(is_on_gate).map(level).collect()
}

#[test]
fn inserting_trees_one_by_one_keeps_the_total_and_the_levels() {
    for (skip, splitter_fanout) in [(0, 4), (1, 2), (3, 3)] {
        let options = json!({ "skip": skip, "splitter_fanout": splitter_fanout });
        let mut client = Client::with(all_capabilities(), options);
        let uri = client.open("a.v", &circuit(24));
        let mut before = client.settled(&uri);
        let levels = gate_levels(&mut client, &uri);
        assert_eq!(levels.len(), 24);
        while before["missing"] != 0 {
            let hints = client.hints(&uri);
            let unfinished: Vec<_> = hints.chunks(1).filter(|it| hinted_cells(it) > 0).collect();
            let position = &unfinished[unfinished.len() / 2][0]["position"];
            let kind = "refactor.rewrite.aqfp.insertTree";
            let arguments = json!([{ "uri": uri, "kind": kind, "position": position }]);
            let command = json!({ "command": "aqfp.applyAction", "arguments": arguments });
            assert_eq!(client.request("workspace/executeCommand", command)["applied"], true);

            let after = client.status_where(&uri, |_| true);
            assert_eq!(after["state"], "settled", "{}", client.text(&uri));
            assert!(after["missing"].as_u64() < before["missing"].as_u64());
            let total = |status: &Value| status["buffers_and_splitters"].as_u64();
            assert!(total(&after) <= total(&before));
            assert_eq!(gate_levels(&mut client, &uri), levels);
            before = after;
        }
    }
}

#[test]
fn with_pinned_buffers_the_bound_is_that_of_the_command_line() {
    let text = "module top(input a, b, c, output y, z);
        wire late, later, spare, n;
        (* aqfp_level = 3 *) buffer kept (a, late);
        (* aqfp_level = 6 *) buffer kept_too (late, later);
        buffer dropped (c, spare);
        assign n = later & b, y = n | spare, z = n & b;
        endmodule";
    let report = Sandbox::with("a.v", text).aqfp("optimize --json a.v").exits(0).json();
    let mut client = Client::start();
    let uri = client.open("a.v", text);
    let status = client.status_where(&uri, |status| status["lower_bound"].is_u64());
    assert_eq!(status["lower_bound"], report["lower_bound"]);
    assert_eq!(report["optimal"], true);
}
