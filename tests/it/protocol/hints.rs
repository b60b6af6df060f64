//! Hints, lenses and the comparison of clocks, as a client sees them.

use serde_json::{Value, json};

use super::{SMALL, circuit, hinted_cells, label};
use crate::support::lsp::{Client, lines};

fn connection_hint(client: &mut Client, uri: &str) -> Value {
    client.settled(uri);
    let behind_operand = client.at(uri, ";\nendmodule")["position"].take();
    client.hints(uri).into_iter().find(|hint| hint["position"] == behind_operand).unwrap()
}

fn assert_detailed(client: &Client, uri: &str, hint: &Value) {
    assert_eq!(label(hint), "+2");
    assert!(hint["tooltip"]["value"].as_str().unwrap().contains("waits for the path"), "{hint}");
    let link = &hint["label"][0]["location"]["range"]["start"];
    assert_eq!(*link, client.at(uri, "a, b, c;")["position"]);
}

#[test]
fn hints_add_up_to_the_plan_and_keep_to_their_range() {
    let mut client = Client::start();
    let uri = client.open("a.v", &circuit(80));
    let missing = client.settled(&uri)["missing"].take();
    let all = client.hints(&uri);
    assert_eq!(hinted_cells(&all), missing);
    let is_in_range =
        |hint: &&Value| (10..20).contains(&hint["position"]["line"].as_u64().unwrap());
    let expected: Vec<_> = all.iter().filter(is_in_range).map(label).collect();
    let some = client.request("textDocument/inlayHint", lines(&uri, 10..20));
    assert_eq!(some.as_array().unwrap().iter().map(label).collect::<Vec<_>>(), expected);
}

#[test]
fn a_large_text_gets_its_last_hints_moved_and_then_a_refresh() {
    let mut client = Client::start();
    let chain = (0..6000).map(|at| format!("  wire n{} = n{at} & 1'b1;\n", at + 1));
    let chain: String = chain.collect();
    let uri = client.open(
        "a.v",
        &format!("module m(input n0, output y);\n{chain}assign y = n6000;\nendmodule"),
    );
    client.status_where(&uri, |status| status["lower_bound"].is_u64());
    let screen = lines(&uri, 5..40);
    client.drain();
    // A client that is slow to ask finds the text analysed, so there are several tries.
    let is_moved = (0..20).any(|_| {
        client.replace(&uri, "= n4 ", "= n4 /*😀*/\n");
        let first = client.request("textDocument/inlayHint", screen.clone());
        let is_moved = first[0]["data"].is_null();
        if is_moved {
            client.wait_for("workspace/inlayHint/refresh");
        }
        let mut second = client.request("textDocument/inlayHint", screen.clone());
        for hint in second.as_array_mut().unwrap().iter_mut().filter(|_| is_moved) {
            assert!(hint.as_object_mut().unwrap().remove("data").is_some());
        }
        assert_eq!(first, second);
        is_moved
    });
    assert!(is_moved);
}

#[test]
fn tooltips_and_links_wait_for_a_client_that_resolves() {
    let mut client = Client::start();
    let uri = client.open("a.v", SMALL);
    let hint = connection_hint(&mut client, &uri);
    assert!(hint["tooltip"].is_null() && hint["label"].is_string());
    let resolved = client.request("inlayHint/resolve", hint.clone());
    assert_detailed(&client, &uri, &resolved);

    client.replace(&uri, "module", "\nmodule");
    assert_eq!(client.request("inlayHint/resolve", hint.clone()), hint);
}

#[test]
fn other_clients_get_them_at_once_except_in_long_answers() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", SMALL);
    let hint = connection_hint(&mut client, &uri);
    assert_detailed(&client, &uri, &hint);
    let large = client.open("large.v", &circuit(600));
    assert!(client.hints(&large).iter().all(|hint| hint["tooltip"].is_null()));
}

#[test]
fn the_lens_leads_to_the_comparison_of_clocks() {
    let mut client = Client::start();
    let uri = client.open("a.v", SMALL);
    let status = client.settled(&uri);
    let document = json!({ "textDocument": { "uri": uri } });
    let lenses = client.request("textDocument/codeLens", document.clone());
    assert_eq!(lenses[0]["range"]["start"], client.at(&uri, "small")["position"]);
    assert_eq!(lenses[1]["command"]["arguments"][0]["kind"], "source.aqfp.insertAll");

    let sweep = client.request("aqfp/sweep", document);
    assert_eq!(sweep["current_skip"], 0);
    assert_eq!(sweep["rows"].as_array().unwrap().len(), 5);
    assert_eq!(sweep["rows"][0]["jj"], status["jj"]);
    assert_eq!(sweep["rows"][4]["buffers_and_splitters"], 1);

    client.request("workspace/executeCommand", lenses[0]["command"].clone());
    let shown = client.wait_for("window/showMessage")["message"].take();
    assert!(shown.as_str().unwrap().starts_with("4 phases (current): 6 buffers"), "{shown}");
}

#[test]
fn lenses_are_refreshed_after_an_edit_that_changes_no_plan() {
    let mut client = Client::start();
    let uri = client.open("a.v", "module m(input a, b, output y); assign y = a & b; endmodule");
    client.status_where(&uri, |status| status["lower_bound"].is_u64());
    client.wait_for("workspace/codeLens/refresh");
    client.replace(&uri, "module", "// a note\nmodule");
    client.wait_for("workspace/codeLens/refresh");
}

#[test]
fn a_broken_module_has_no_sweep() {
    let mut client = Client::start();
    let uri = client.open("a.v", &SMALL.replace("m | c", "m |"));
    let refused = client.try_request("aqfp/sweep", json!({ "textDocument": { "uri": uri } }));
    assert_eq!(refused.unwrap_err()["code"], -32803);
}
