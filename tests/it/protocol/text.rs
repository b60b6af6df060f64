//! Keeping the text in step: positions, line ends, URIs and several files.

use serde_json::{Value, json};

use super::{SMALL, circuit, errors, hinted_cells, labels};
use crate::support::lsp::{Client, lines};

#[test]
fn positions_hold_in_each_encoding_and_with_each_line_end() {
    for (encoding, column) in [("utf-16", 28), ("utf-8", 33)] {
        for line_end in ["\n", "\r\n", "\r"] {
            let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
            let mut client = Client::with(capabilities, Value::Null);
            assert_eq!(client.initialized["capabilities"]["positionEncoding"], encoding);
            // Form feed and U+2028 end lines for ropey by default, but not for the protocol.
            let text = SMALL.replace("assign n", "/*é😀\u{2028}\u{c}*/ assign n");
            let uri = client.open("a.v", &text.replace('\n', line_end));
            client.replace(&uri, "m | c", "m | d");
            let diagnostics = client.diagnostics(&uri);
            let start = &errors(&diagnostics)[0]["range"]["start"];
            assert_eq!(*start, json!({ "line": 5, "character": column - 1 }));

            client.replace(&uri, "m | d", "m | c");
            assert_eq!(client.settled(&uri)["gates"], 3);
            let hover = client.request("textDocument/hover", client.at(&uri, "n = m"));
            assert_eq!(hover["range"]["start"], client.at(&uri, "n = m")["position"]);
            let after_name = client.at(&uri, " = m")["position"].take();
            assert!(client.hints(&uri).iter().any(|hint| hint["position"] == after_name));
        }
    }
}

#[test]
fn positions_out_of_range_are_clamped() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", &SMALL.replace("endmodule\n", "// 😀\n"));
    let insertion = |line: u32, character: u32, text: &str| {
        let at = json!({ "line": line, "character": character });
        json!({ "range": { "start": at, "end": at }, "text": text })
    };
    let past_the_line = insertion(6, 9999, " wire spare;");
    let inside_a_character = insertion(7, 4, "x");
    let past_the_text = insertion(9999, u32::MAX, "endmodule");
    client.send_changes(&uri, vec![past_the_line, inside_a_character, past_the_text]);
    assert_eq!(client.settled(&uri)["state"], "settled");
    let nowhere =
        json!({ "textDocument": { "uri": uri }, "position": { "line": 99, "character": 9 } });
    assert_eq!(client.request("textDocument/hover", nowhere), Value::Null);
}

#[test]
fn a_change_without_a_range_replaces_the_text() {
    let mut client = Client::minimal();
    let uri = client.open("a.v", SMALL);
    client.send_changes(&uri, vec![json!({ "text": circuit(12) })]);
    assert_eq!(client.settled(&uri)["gates"], 12);
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut client = Client::start();
    let uri = client.open("a.v", SMALL);
    let mut hovers = Vec::new();
    for gate in 0..20 {
        for char in format!("  wire g{gate} = a & b;\n").chars() {
            client.replace(&uri, "endmodule", &format!("{char}endmodule"));
        }
        hovers.push(
            client.begin_request("textDocument/hover", client.at(&uri, &format!("g{gate} "))),
        );
    }
    assert_eq!(client.settled(&uri)["gates"], 23);
    for (gate, id) in hovers.into_iter().enumerate() {
        match client.response(id) {
            Ok(hover) => assert!(hover.to_string().contains(&format!("`g{gate}` · AND gate"))),
            Err(overtaken) => assert_eq!(overtaken["code"], -32801),
        }
    }
    let versions: Vec<_> = (client.drain().iter())
        .filter(|message| message["method"] == "aqfp/status")
        .map(|status| status["params"]["version"].as_i64())
        .collect();
    assert!(versions.is_sorted());
    let last = client.request("textDocument/hover", client.at(&uri, "g19 "));
    assert!(last["contents"]["value"].as_str().unwrap().starts_with("`g19`"));
}

#[test]
fn hints_for_a_text_that_is_gone_are_withheld() {
    let mut client = Client::start();
    let text = circuit(3000);
    let uri = client.open("a.v", &text);
    let overtaken = client.begin_request("textDocument/inlayHint", lines(&uri, 0..9999));
    client.edit(&uri, [(0..text.len(), SMALL)]);
    // Hints may only come ahead of all that the server says of the new version.
    let first = client.take(|it| it["params"]["version"] == 2 || is_response(it, overtaken));
    if first["result"].is_null() {
        let response = if first["error"].is_null() {
            client.response(overtaken)
        } else {
            Err(first["error"].clone())
        };
        assert_eq!(response.unwrap_err()["code"], -32801);
    }
    for hint in client.hints(&uri) {
        assert!(client.offset(&uri, &hint["position"]) < SMALL.len());
    }
}

fn is_response(message: &Value, id: u64) -> bool {
    message["id"] == id && message["method"].is_null()
}

#[test]
fn the_clients_own_uri_comes_back() {
    let mut client = Client::minimal();
    let text = SMALL.replace("assign y", "assign m = c;\n  assign y");
    for uri in [
        "file:///c%3A/my%20work/a.v",
        "untitled:Untitled-1",
        "file://",
        "file:/one/slash.v",
        "file:///one/slash.v",
        "FILE://localhost/a b/../\"é\".v",
        "no scheme",
    ] {
        client.open_uri(uri, "aqfp-verilog", &text);
        assert_eq!(client.settled(uri)["uri"], uri);
        assert_eq!(client.diagnostics(uri)[0]["relatedInformation"][0]["location"]["uri"], uri);
    }
}

#[test]
fn files_are_planned_apart_and_cleared_when_closed() {
    let mut client = Client::start();
    let small = client.open("small.v", SMALL);
    let large = client.open("large.v", &format!("// aqfp: phases=8\n{}", circuit(60)));
    assert_eq!(
        (client.settled(&small)["phases"].take(), client.settled(&large)["phases"].take()),
        (json!(4), json!(8))
    );
    let before = labels(&client.hints(&small));
    client.replace(&large, "assign n9 ", "assign n9 n9 ");
    assert_eq!(client.settled(&large)["state"], "blocked");
    assert_eq!(labels(&client.hints(&small)), before);

    client.drain();
    client.close(&large);
    client.take(|it| it["params"]["uri"] == large && it["params"]["diagnostics"] == json!([]));
    client.open("large.v", SMALL);
    assert_eq!(client.settled(&large)["gates"], 3);
}

#[test]
fn blif_and_bench_are_known_by_language_or_extension() {
    let blif = ".model m\n.inputs a b\n.outputs y\n.names a b n\n11 1\n.names n a y\n10 1\n.end\n";
    let bench = "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = AND(a, b)\ny = NOR(n, a)\n";
    let mut client = Client::start();
    for (uri, language, text) in [
        ("untitled:1", "blif", blif),
        ("untitled:2", "bench", bench),
        ("untitled:/a.BLIF", "conf", blif),
        ("untitled:/a.bench", "", bench),
    ] {
        client.open_uri(uri, language, text);
        let status = client.settled(uri);
        assert_eq!((&status["gates"], &status["missing"]), (&json!(2), &json!(3)), "{uri}");
        assert_eq!(hinted_cells(&client.hints(uri)), 3);
    }
}

#[test]
fn behavioural_code_is_left_alone() {
    let rtl = "module count(input clk, output reg [1:0] n);\n  always @* n = clk * 3;\nendmodule\n";
    let mut client = Client::start();
    std::fs::write(client.path("aqfp.toml"), "phases = 1").unwrap();
    let uri = client.open("a.v", rtl);
    let status = client.settled(&uri);
    assert_eq!((&status["state"], &status["netlist"]), (&json!("blocked"), &json!(false)));
    let severities: Vec<_> =
        client.diagnostics(&uri).iter().map(|it| it["severity"].clone()).collect();
    assert_eq!(severities, [3]);
    assert!(client.hints(&uri).is_empty());
    let lenses = client.request("textDocument/codeLens", json!({ "textDocument": { "uri": uri } }));
    assert_eq!(lenses, json!([]));
}
