//! Messages that are broken, or from another version of the protocol.

use serde_json::{Value, json};

use super::{SMALL, errors};
use crate::support::lsp::{Client, all_capabilities, server};

/// Opens `text`, sending `bytes` in place of `mark`.
fn open_with_bytes(client: &mut Client, text: &str, mark: &str, bytes: &[u8]) -> String {
    let uri = client.open("a.v", text);
    let item = json!({ "uri": uri, "languageId": "verilog", "version": 1, "text": text });
    let params = json!({ "textDocument": item });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didOpen", "params": params });
    let message = message.to_string();
    let (before, after) = message.split_once(mark).unwrap();
    client.send_body(&[before.as_bytes(), bytes, after.as_bytes()].concat());
    uri
}

#[test]
fn a_document_that_is_not_unicode_stays_in_step() {
    // Each mark has as many bytes and UTF-16 units as what is sent for it.
    let cases: [(&str, &[u8]); 4] =
        [("@", b"\xb5"), ("@@", b"\xe2\x82"), ("€", br"\ud83d"), ("€", b"\xed\xb0\x80")];
    for encoding in ["utf-8", "utf-16"] {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        for (mark, bytes) in cases {
            let mut client = Client::with(capabilities.clone(), Value::Null);
            let text = SMALL.replace("assign n", &format!("/* {mark} */ assign n"));
            let uri = open_with_bytes(&mut client, &text, mark, bytes);
            client.replace(&uri, "m | c", "m | d");
            let diagnostics = client.diagnostics(&uri);
            assert_eq!(
                errors(&diagnostics)[0]["range"]["start"],
                client.at(&uri, "d;")["position"]
            );
            client.replace(&uri, "m | d", "m | c");
            assert_eq!(client.settled(&uri)["gates"], 3);
        }
    }
}

#[test]
fn an_edit_never_writes_over_a_stray_byte() {
    let mut client = Client::start();
    let text = "module m(input a, b, output y); assign y = a ^ /* @ */ b; endmodule";
    let uri = open_with_bytes(&mut client, text, "@", b"\xb5");
    let arguments = json!([{ "uri": uri, "kind": "source.aqfp.insertAll" }]);
    let command = json!({ "command": "aqfp.applyAction", "arguments": arguments });
    let answer = client.request("workspace/executeCommand", command);
    assert!(answer["reason"].as_str().unwrap().contains("not UTF-8"), "{answer}");
    assert_eq!(client.text(&uri), text);
}

#[test]
fn bad_messages_get_errors_and_the_server_goes_on() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", SMALL);
    let deep = "[".repeat(100_000);
    let cases: [(&[u8], i64, Value); 9] = [
        (b"", -32700, Value::Null),
        (b"{\"jsonrpc\":", -32700, Value::Null),
        (b"\xff\xfe\\u", -32700, Value::Null),
        (deep.as_bytes(), -32700, Value::Null),
        (b"[]", -32600, Value::Null),
        (b"7", -32600, Value::Null),
        (br#"{"jsonrpc":"2.0","id":"x","method":7}"#, -32600, json!("x")),
        (br#"{"jsonrpc":"2.0","id":1.5,"method":"shutdown"}"#, -32600, Value::Null),
        (br#"{"jsonrpc":"2.0","id":"y","method":"$/unknown"}"#, -32601, json!("y")),
    ];
    for (body, code, id) in cases {
        client.send_body(body);
        let answer = client.take(|message| message["error"].is_object());
        assert_eq!((&answer["error"]["code"], &answer["id"]), (&json!(code), &id), "{answer}");
    }
    for bytes in [
        "no header\r\n\r\n",
        "Content-Length: many\r\n\r\n{}",
        "Content-Length: 2\r\n\r\n{\"short\":1}",
        "content-length: 2\nContent-Type: text/plain; charset=latin1\n\n{}",
    ] {
        client.send_bytes(bytes.as_bytes());
        assert!(client.request("textDocument/hover", client.at(&uri, "m =")).is_object());
    }
    client.send(json!({ "id": 999, "neither": "result nor error" }));
    client.notify("$/unknown", Value::Null);
    assert_eq!(client.settled(&uri)["gates"], 3);
}

#[test]
fn initialize_passes_over_what_it_cannot_read() {
    let mut capabilities = all_capabilities();
    capabilities["workspace"]["workspaceEdit"]["resourceOperations"] = json!(["copy"]);
    capabilities["textDocument"]["hover"]["dynamicRegistration"] = json!("yes");
    let mut client = Client::uninitialized(&mut server());
    client.initialize(json!({
        "capabilities": capabilities,
        "initializationOptions": { "phases": 8 },
        "trace": "compact",
        "rootUri": "",
        "processId": -1,
        "workspaceFolders": [{ "uri": "" }],
    }));
    let uri = client.open("a.v", SMALL);
    assert_eq!(client.settled(&uri)["phases"], 8);
    let hover = client.request("textDocument/hover", client.at(&uri, "m ="));
    assert_eq!(hover["contents"]["kind"], "markdown");
}
