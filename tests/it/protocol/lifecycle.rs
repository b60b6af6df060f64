//! Starting, ending, and living through slow clients and panics.

use serde_json::{Value, json};

use super::{SMALL, circuit};
use crate::support::lsp::{Client, all_capabilities, lines, server};

#[test]
fn exit_ends_the_server_while_its_input_stays_open() {
    let mut client = Client::launch(server().arg("--stdio"), json!({}), Value::Null);
    client.open("a.v", SMALL);
    assert_eq!(client.try_request("shutdown", Value::Null), Ok(Value::Null));
    client.send(json!({ "method": "exit" }));
    assert_eq!(client.exit_status().code(), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut client = Client::minimal();
    client.send(json!({ "method": "exit" }));
    assert_eq!(client.exit_status().code(), Some(1));
}

#[test]
fn the_end_of_input_ends_a_busy_server() {
    let mut client = Client::with(all_capabilities(), json!({ "effort": "thorough" }));
    client.replies = false;
    let uri = client.open("a.v", &circuit(3000));
    client.begin_request("aqfp/sweep", json!({ "textDocument": { "uri": uri } }));
    client.close_input();
    assert_eq!(client.exit_status().code(), Some(1));
}

#[test]
fn slow_requests_hold_up_nothing_and_can_be_cancelled() {
    let mut client = Client::with(all_capabilities(), json!({ "effort": "thorough" }));
    let uri = client.open("a.v", &circuit(3000));
    let document = json!({ "textDocument": { "uri": uri } });
    let sweeps = [(); 6].map(|()| client.begin_request("aqfp/sweep", document.clone()));
    let is_step = |it: &Value, kind: &str| it["params"]["value"]["kind"] == kind;
    let is_sweep = |it: &Value| it["params"]["value"]["title"] == "Comparing clock schemes";
    // One that is cancelled before it has begun shows no progress at all.
    let tokens = sweeps
        .map(|_| client.take(|it| is_step(it, "begin") && is_sweep(it))["params"]["token"].take());
    assert!(client.request("textDocument/hover", client.at(&uri, "n9 =")).is_object());
    for id in sweeps {
        client.notify("$/cancelRequest", json!({ "id": id }));
        assert_eq!(client.response(id).unwrap_err()["code"], -32800);
    }
    // A sweep's progress ends only when its worker has stopped.
    for token in tokens {
        client.take(|it| is_step(it, "end") && it["params"]["token"] == token);
    }
}

#[test]
fn a_client_that_replies_late_blocks_nothing() {
    let mut client = Client::start();
    client.replies = false;
    let uri = client.open("a.v", SMALL);
    for phases in 5..13 {
        client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
        let settings = json!({ "settings": { "aqfp": { "phases": phases } } });
        client.notify("workspace/didChangeConfiguration", settings);
        client.status_where(&uri, |it| it["phases"] == phases && it["state"] == "settled");
    }
    let unanswered: Vec<Value> =
        client.drain().into_iter().filter(|it| it["id"].is_u64()).collect();
    assert!(unanswered.len() > 8);
    for request in unanswered {
        client.send(json!({ "id": request["id"], "result": null }));
    }
    assert!(!client.hints(&uri).is_empty());
}

#[test]
fn a_client_without_capabilities_is_asked_nothing() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", &circuit(40));
    client.status_where(&uri, |status| status["lower_bound"].is_u64());
    let hover = client.request("textDocument/hover", client.at(&uri, "n9 ="));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert!(!hover["contents"]["value"].as_str().unwrap().contains("```"));
    for message in client.drain() {
        let method = message["method"].as_str().unwrap();
        assert!(["aqfp/status", "textDocument/publishDiagnostics"].contains(&method), "{method}");
    }
}

#[test]
fn requests_that_make_no_sense_get_errors() {
    let mut client = Client::minimal();
    let unopened = client.try_request("textDocument/inlayHint", lines("file:///none.v", 0..1));
    assert_eq!(unopened.unwrap_err()["message"], "file:///none.v is not open");
    for command in ["aqfp.nothing", "aqfp.compareClocks"] {
        let failed = client.try_request("workspace/executeCommand", json!({ "command": command }));
        assert_eq!(failed.unwrap_err()["code"], -32602);
    }
}

/// Only a debug build can be made to panic.
#[cfg(debug_assertions)]
mod panics {
    use super::*;

    fn panicking_in(site: &str) -> (Client, String) {
        let mut client =
            Client::launch(server().env("AQFP_TEST_PANIC", site), json!({}), json!({}));
        let uri = client.open("a.v", SMALL);
        (client, uri)
    }

    fn assert_reported(client: &mut Client, activity: &str) {
        let message = client.wait_for("window/showMessage")["message"].take();
        let expected = format!("internal error in {activity}: injected fault");
        assert!(message.as_str().unwrap().contains(&expected), "{message}");
    }

    #[test]
    fn in_a_request() {
        let (mut client, uri) = panicking_in("request");
        let at = client.at(&uri, "m =");
        assert_eq!(
            client.try_request("textDocument/hover", at.clone()).unwrap_err()["code"],
            -32603
        );
        assert_reported(&mut client, "textDocument/hover");
        assert!(client.request("textDocument/hover", at).is_object());
    }

    #[test]
    fn in_the_optimizer() {
        let (mut client, uri) = panicking_in("optimizer");
        assert_reported(&mut client, "the optimizer");
        assert_eq!(client.settled(&uri)["gates"], 3);
        client.replace(&uri, "m | c", "m | b");
        assert!(client.settled(&uri)["seconds"].is_number());
    }

    #[test]
    fn in_the_analysis() {
        let (mut client, uri) = panicking_in("analysis");
        assert_reported(&mut client, "the analysis");
        assert_eq!(client.settled(&uri)["state"], "blocked");
        assert!(client.try_request("textDocument/hover", client.at(&uri, "m =")).is_err());
        client.replace(&uri, "endmodule", "endmodule ");
        assert_eq!(client.settled(&uri)["state"], "settled");
    }
}
