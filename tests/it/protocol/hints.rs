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
