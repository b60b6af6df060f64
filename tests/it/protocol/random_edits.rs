//! Seeded edits, against what a fresh document with the same text gives.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use super::{circuit, hinted_cells};
use crate::support::lsp::Client;
use crate::support::samples;

const SCRAPS: [&str; 14] =
    ["", ";", "(", "~", " & ", "n9", "\n", "\r", "\r\n", "/*é😀*/", "//", "/*", "\\", "endmodule"];

/// Rewires an operand to any net, which can make a loop or leave a gate unused.
fn rewire(client: &mut Client, uri: &str, (operand, net): (Index, Index)) {
    let text = client.text(uri);
    let operands: Vec<usize> = text.match_indices("~n").map(|(at, _)| at + 2).collect();
    let start = *operand.get(&operands);
    let digits = text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let old: usize = text[start..start + digits].parse().unwrap_or(0);
    client.edit(uri, [(start..start + digits, &*net.index(old + 4).to_string())]);
}

/// Overwrites a few characters anywhere.
fn scribble(client: &mut Client, uri: &str, (place, length, scrap): (Index, usize, &str)) {
    let text = client.text(uri);
    let is_position = |&at: &usize| {
        text.is_char_boundary(at) && !(text[..at].ends_with('\r') && text[at..].starts_with('\n'))
    };
    let positions: Vec<usize> = (0..=text.len()).filter(is_position).collect();
    let first = place.index(positions.len() - 3);
    let (start, end) = (positions[first], positions[first + length]);
    client.edit(uri, [(start..end, scrap)]);
}

/// What does not depend on which of many legal plans is shown.
fn facts(client: &mut Client, uri: &str) -> Value {
    let status = client.settled(uri);
    let hints = client.hints(uri);
    if status["state"] == "settled" {
        assert_eq!(hinted_cells(&hints), status["missing"], "{}", client.text(uri));
    }
    let drivers: Vec<_> =
        hints.iter().filter(|it| it["kind"] == 1).map(|it| &it["position"]).collect();
    drivers.iter().for_each(|position| _ = client.offset(uri, position));
    let diagnostics: Vec<_> = (client.diagnostics(uri).iter())
        .filter(|it| !it["code"].as_str().unwrap().starts_with("unfinished"))
        .filter(|it| it["code"] != "cheaper-logic")
        .map(|it| json!([it["code"], it["range"], it["message"]]))
        .collect();
    let is_legal = status["missing"] == 0;
    json!([status["state"], status["reason"], status["gates"], is_legal, drivers, diagnostics])
}

fn assert_as_from_scratch(client: &mut Client, uri: &str) {
    let text = client.text(uri).to_owned();
    let fresh = client.open("fresh.v", &text);
    assert_eq!(facts(client, uri), facts(client, &fresh), "{text}");
    client.close(&fresh);
    client.take(|it| {
        it["params"]["uri"] == fresh
            && it["params"]["diagnostics"].is_array()
            && it["params"]["version"].is_null()
    });
}

#[test]
fn incremental_results_equal_those_from_scratch() {
    let mut edits =
        samples((any::<(Index, Index)>(), (any::<Index>(), 0..4usize, select(&SCRAPS))));
    for skip in 0..4 {
        let encoding = ["utf-16", "utf-8"][skip % 2];
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        let mut client = Client::with(capabilities, json!({ "skip": skip, "effort": "quick" }));
        let uri = client.open("a.v", &circuit(24));
        for (rewiring, scribbling) in edits.by_ref().take(25) {
            let before = client.text(&uri).to_owned();
            rewire(&mut client, &uri, rewiring);
            assert_as_from_scratch(&mut client, &uri);
            scribble(&mut client, &uri, scribbling);
            assert_as_from_scratch(&mut client, &uri);
            if client.settled(&uri)["state"] == "blocked" {
                client.edit(&uri, [(0..client.text(&uri).len(), &*before)]);
            }
        }
        assert!(client.drain().iter().all(|message| message["method"] != "window/showMessage"));
    }
}
