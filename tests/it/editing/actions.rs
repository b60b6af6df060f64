use std::fs;

use super::*;
use crate::support::lsp::all_capabilities;
use crate::support::{AQFP, Sandbox};

const CREATE_CLOCKED: &str = "source.aqfp.createClocked";

fn kinds(actions: &[Value]) -> Vec<&str> {
    actions.iter().map(|action| action["kind"].as_str().unwrap()).collect()
}

#[test]
fn a_tree_then_all_then_strip() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SMALL);
    let total = client.settled(&uri)["buffers_and_splitters"].clone();
    let offered = actions(&mut client, &uri, "a, b, c;", None);
    assert_eq!(
        kinds(&offered),
        ["quickfix", INSERT_TREE, INSERT_ALL, RESYNTHESIZE, CREATE_CLOCKED]
    );
    assert!(offered.iter().all(|action| action["edit"].is_null()), "edits are deferred");
    assert_eq!(actions(&mut client, &uri, "a & b", Some("source.fixAll")), [] as [Value; 0]);
    assert_eq!(
        kinds(&actions(&mut client, &uri, "a & b", Some("source"))),
        [INSERT_ALL, RESYNTHESIZE, CREATE_CLOCKED]
    );

    let status = perform(&mut client, &uri, "a & b", INSERT_TREE);
    assert_eq!(status["buffers_and_splitters"], total);
    assert!(status["missing"] != 0 && !client.text(&uri).contains("aqfp:"));
    let fix = actions(&mut client, &uri, "c;", Some("quickfix")).remove(0);
    assert_eq!(fix["diagnostics"][0]["code"], "unfinished-net");
    let status = perform(&mut client, &uri, "module", INSERT_ALL);
    assert_eq!((&status["missing"], &status["buffers_and_splitters"]), (&json!(0), &total));
    assert_eq!(client.diagnostics(&uri), [] as [Value; 0]);
    Sandbox::with("a.v", client.text(&uri)).aqfp("check a.v").exits(0);

    assert_eq!(perform(&mut client, &uri, "module", STRIP)["missing"], total);
    assert!(client.text(&uri).ends_with(SMALL), "{}", client.text(&uri));
}

#[test]
fn a_finished_file_keeps_the_rules_that_the_editor_gave() {
    let mut client = Client::with(all_capabilities(), json!({ "phases": 8 }));
    let uri = open_settled(&mut client, "a.v", SMALL);
    perform(&mut client, &uri, "module", INSERT_ALL);
    let report = Sandbox::with("a.v", client.text(&uri)).aqfp("check a.v --json").exits(0).json();
    assert_eq!(report["phases"], 8);
}

#[test]
fn another_clock_makes_reoptimizing_pay() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SMALL);
    let before = perform(&mut client, &uri, "module", INSERT_ALL)["buffers_and_splitters"].as_u64();
    let clock = |phases| json!({ "textDocument": { "uri": uri }, "phases": phases });
    let error = client.try_request("aqfp/setClock", clock(2)).unwrap_err();
    assert!(error["message"].as_str().unwrap().contains("from 3 to"), "{error}");
    let edit = client.request("aqfp/setClock", clock(16));
    assert!(client.apply(&edit));
    assert_eq!(client.settled(&uri)["skip"], 3);
    while actions(&mut client, &uri, "module", Some(REOPTIMIZE)).is_empty() {
        client.wait_for("workspace/codeLens/refresh");
    }
    let after = perform(&mut client, &uri, "module", REOPTIMIZE);
    assert!(after["missing"] == 0 && after["buffers_and_splitters"].as_u64() < before);
}

#[test]
fn an_action_for_an_older_text_or_other_settings_is_refused() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SMALL);
    let action = actions(&mut client, &uri, "module", Some(INSERT_ALL)).remove(0);
    let resolved = client.request("codeAction/resolve", action.clone());
    client.replace(&uri, "m | c", "m & c");
    assert!(client.try_request("codeAction/resolve", action).is_err());
    assert!(!client.apply(&resolved["edit"]), "the edit names its version");
    assert!(execute(&mut client, json!({ "uri": uri, "version": 1, "kind": INSERT_ALL })).is_err());

    client.settled(&uri);
    let action = actions(&mut client, &uri, "module", Some(INSERT_ALL)).remove(0);
    let settings = json!({ "settings": { "aqfp": { "phases": 8 } } });
    client.configuration = json!({ "phases": 8 });
    client.notify("workspace/didChangeConfiguration", settings);
    client.status_where(&uri, |status| status["phases"] == 8);
    assert!(client.try_request("codeAction/resolve", action).is_err());
    assert_eq!(client.text(&uri), SMALL.replace("m | c", "m & c"));
}

#[test]
fn the_command_applies_an_action_or_says_why_not() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SMALL);
    let lenses = client.request("textDocument/codeLens", json!({ "textDocument": { "uri": uri } }));
    let answer = execute(&mut client, lenses[1]["command"]["arguments"][0].clone());
    assert_eq!(answer, Ok(json!({ "applied": true })));
    assert_eq!(client.settled(&uri)["missing"], 0);
    let answer = execute(&mut client, json!({ "uri": uri, "kind": INSERT_ALL })).unwrap();
    assert_eq!(answer, json!({ "applied": false, "reason": "the netlist is legal already" }));
    assert_eq!(
        client.wait_for("window/showMessage")["message"],
        "aqfp: the netlist is legal already"
    );
}

#[test]
fn a_client_that_cannot_resolve_gets_edits_or_commands() {
    let mut client = Client::minimal();
    let uri = open_settled(&mut client, "a.v", SMALL);
    let offered = actions(&mut client, &uri, "a, b, c;", None);
    assert!(offered.len() > 2 && offered.iter().all(|it| it["command"] == "aqfp.applyAction"));

    let literals = json!({ "codeActionLiteralSupport": { "codeActionKind": { "valueSet": [] } } });
    let mut client =
        Client::with(json!({ "textDocument": { "codeAction": literals } }), Value::Null);
    let uri = open_settled(&mut client, "a.v", SMALL);
    let action = actions(&mut client, &uri, "module", Some(INSERT_ALL)).remove(0);
    assert!(action["edit"]["changes"].is_object() && client.apply(&action["edit"]));
    assert_eq!(client.settled(&uri)["missing"], 0);

    let mut client = Client::with(json!({ "workspace": { "applyEdit": true } }), Value::Null);
    let uri = open_settled(&mut client, "a.v", &SMALL.replace("| c", "| C"));
    let command = actions(&mut client, &uri, "C;", None).remove(0);
    assert_eq!(command["command"], "aqfp.applyAction");
    execute(&mut client, command["arguments"][0].clone()).unwrap();
    assert_eq!(client.text(&uri), SMALL);
}

#[test]
fn past_the_limit_every_client_is_pointed_to_the_command_line() {
    let text = "module m(input a, output y); (* aqfp_level = 200000 *) bfr late(a, y); endmodule";
    for mut client in [Client::start(), Client::minimal()] {
        let uri = open_settled(&mut client, "a.v", text);
        let action = actions(&mut client, &uri, "module", Some(INSERT_ALL)).remove(0);
        let shown = action["disabled"]["reason"].as_str().or(action["title"].as_str()).unwrap();
        assert!(shown.contains("100000") && shown.contains("aqfp optimize"), "{action}");
        let answer = execute(&mut client, json!({ "uri": uri, "kind": INSERT_ALL })).unwrap();
        assert!(answer["reason"].as_str().unwrap().contains("aqfp optimize"));
        assert_eq!(client.text(&uri), text);
    }
}

#[test]
fn blif_and_bench_get_verilog_beside_them_and_no_file_is_replaced() {
    let blif = ".model m\n.inputs a b\n.outputs y z\n.names a b y\n11 1\n.names a z\n0 1\n.end\n";
    let bench = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = XOR(a, b)\n";
    let mut client = Client::start();
    fs::write(client.path("m.v"), "mine").unwrap();
    for (name, text, created) in [("m.blif", blif, "m-2.v"), ("m.bench", bench, "m-3.v")] {
        let uri = open_settled(&mut client, name, text);
        let total = client.settled(&uri)["buffers_and_splitters"].clone();
        let offered = actions(&mut client, &uri, "y", Some("source"));
        assert_eq!(kinds(&offered), ["source.aqfp.createVerilog", CREATE_CLOCKED]);
        execute(&mut client, offered[0]["command"]["arguments"][0].clone()).unwrap();
        assert!(client.wait_for("window/showDocument")["uri"].as_str().unwrap().ends_with(created));
        let path = client.path(created);
        let check = Sandbox::new().run(AQFP, ["check", "--json", path.to_str().unwrap()]).exits(0);
        assert_eq!(check.json()["buffers_and_splitters"], total);
    }
    assert_eq!(fs::read_to_string(client.path("m.v")).unwrap(), "mine");
}

#[test]
fn the_clocked_netlist_is_written_beside_the_source_and_opens_as_finished() {
    let mut client = Client::with(all_capabilities(), json!({ "phases": 8 }));
    let uri = open_settled(&mut client, "a.v", SMALL);
    let planned = client.settled(&uri);
    assert_eq!(
        execute(&mut client, json!({ "uri": uri, "kind": CREATE_CLOCKED })).unwrap()["applied"],
        true
    );
    assert_eq!(client.text(&uri), SMALL);
    let text = fs::read_to_string(client.path("a_clocked.v")).unwrap();
    assert!(text.contains("PI_AQFP a_g1( clk_1 , a );"), "{text}");
    let clocked = open_settled(&mut client, "a_clocked.v", &text);
    let status = client.settled(&clocked);
    assert_eq!((&status["missing"], &status["jj"]), (&json!(0), &planned["jj"]));
    assert_eq!(client.diagnostics(&clocked), [] as [Value; 0]);
}
