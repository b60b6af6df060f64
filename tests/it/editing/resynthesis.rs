//! Rewriting gates, as a client sees it.

use serde_json::{Value, json};

use super::{RESYNTHESIZE, actions, execute, open_settled, perform};
use crate::support::lsp::{Client, all_capabilities};
use crate::support::{Sandbox, example};

const SPARE: &str = "// aqfp: effort=quick
module spare(input a, b, c, output y, both);
  wire either, carried;
  assign both = a & b;
  assign either = a | b;
  assign carried = either & c;
  assign y = both | carried;
endmodule
";

fn is_hint(diagnostic: &Value) -> bool {
    diagnostic["code"] == "cheaper-logic"
}

fn next_hint(client: &mut Client) -> Value {
    loop {
        let published = client.wait_for("textDocument/publishDiagnostics");
        if let Some(hint) =
            published["diagnostics"].as_array().unwrap().iter().find(|it| is_hint(it))
        {
            return hint.clone();
        }
    }
}

/// Starts a run that would take long, and gives its request and its progress token.
fn start_long_run(client: &mut Client) -> (String, u64, Value) {
    let uri = client.open("a.v", &format!("// aqfp: effort=thorough\n{}", example("adder4.v")));
    let params = json!({ "command": "aqfp.applyAction", "arguments": [{ "uri": uri, "kind": RESYNTHESIZE }] });
    let id = client.begin_request("workspace/executeCommand", params);
    let begin = client.take(|message| message["params"]["value"]["title"] == "Resynthesizing");
    assert_eq!(begin["params"]["value"]["cancellable"], true);
    (uri, id, begin["params"]["token"].clone())
}

fn await_end(client: &mut Client, token: &Value) {
    client.take(|it| it["params"]["token"] == *token && it["params"]["value"]["kind"] == "end");
}

#[test]
fn it_runs_when_chosen_and_a_preview_changes_nothing() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SPARE);
    let offer = actions(&mut client, &uri, "module", Some(RESYNTHESIZE)).remove(0);
    assert!(offer["edit"].is_null() && offer["data"].is_null());
    let mut argument = offer["command"]["arguments"][0].clone();
    argument["preview"] = true.into();
    let preview = execute(&mut client, argument.clone()).unwrap();
    assert!(preview["edit"].is_object());
    assert_eq!(client.text(&uri), SPARE);

    argument["preview"] = false.into();
    assert_eq!(execute(&mut client, argument.clone()).unwrap()["applied"], true);
    let figures = format!(" to {} JJ, 4 to 2 gates", client.settled(&uri)["jj"]);
    assert!(preview["title"].as_str().unwrap().contains(&figures), "{preview}");
    let sandbox = Sandbox::with("after.v", client.text(&uri));
    sandbox.write("before.v", SPARE);
    sandbox.aqfp("equiv before.v after.v").exits(0);
    assert!(execute(&mut client, argument).is_err(), "the offer was for the old text");
    let again = execute(&mut client, json!({ "uri": uri, "kind": RESYNTHESIZE })).unwrap();
    assert_eq!(again["reason"], "no cheaper logic was found");
}

#[test]
fn an_edit_meanwhile_stops_it() {
    let mut client = Client::start();
    let (uri, id, token) = start_long_run(&mut client);
    client.replace(&uri, "// Bit 0", "// The first bit");
    assert!(client.response(id).unwrap()["reason"].as_str().unwrap().contains("has changed"));
    await_end(&mut client, &token);
}

#[test]
fn so_does_an_edit_of_a_part_whether_it_is_open_or_not() {
    for is_open in [true, false] {
        let mut client = Client::start();
        client.write("adder4.v", &format!("// aqfp: effort=thorough\n{}", example("adder4.v")));
        let part = is_open.then(|| client.open_saved("adder4.v"));
        let pins = "a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8], y[0], y[1], y[2], y[3], y[4], y[5]";
        let top = format!("module top(input [8:0] a, output [5:0] y); adder4 u({pins}); endmodule");
        let arguments = json!([{ "uri": client.open("top.v", &top), "kind": RESYNTHESIZE }]);
        let params = json!({ "command": "aqfp.applyAction", "arguments": arguments });
        let id = client.begin_request("workspace/executeCommand", params);
        client.take(|message| message["params"]["value"]["title"] == "Resynthesizing");
        match part {
            Some(part) => client.replace(&part, " & ", " | "),
            None => client.write("adder4.v", &example("adder4.v").replace(" & ", " | ")),
        }
        assert!(client.response(id).unwrap()["reason"].as_str().unwrap().contains("has changed"));
    }
}

#[test]
fn the_request_or_its_progress_can_be_cancelled() {
    let mut client = Client::start();
    let (_, id, token) = start_long_run(&mut client);
    client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.response(id).unwrap_err()["code"], -32800);
    await_end(&mut client, &token);

    let mut client = Client::start();
    let (_, id, token) = start_long_run(&mut client);
    client.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(client.response(id).unwrap()["reason"], "resynthesis was cancelled");
}

#[test]
fn a_hint_has_a_quick_fix_that_saves_what_it_says() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", SPARE);
    let (before, hint) = (client.settled(&uri)["jj"].as_u64().unwrap(), next_hint(&mut client));
    assert_eq!(hint["severity"], 4);
    let message = hint["message"].as_str().unwrap();
    assert!(message.contains("` can be the majority of"), "{message}");
    let gate = format!("{} = ", message.split('`').nth(1).unwrap());
    let saving: u64 = message.rsplit(' ').nth(1).unwrap().parse().unwrap();
    let after = perform(&mut client, &uri, &gate, "quickfix")["jj"].as_u64().unwrap();
    assert!(saving > 0 && after + saving <= before, "{message}: {before} to {after}");
}

#[test]
fn hints_can_be_switched_off() {
    let mut client = Client::with(all_capabilities(), json!({ "hints": { "rewrites": true } }));
    let uri = open_settled(&mut client, "a.v", SPARE);
    next_hint(&mut client);
    let settings = json!({ "aqfp": { "hints": { "rewrites": false } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    client.replace(&uri, "module", "// A comment keeps the hints, if they are on.\nmodule");
    assert!(!client.diagnostics(&uri).iter().any(is_hint));
}
