//! Actions and language features, through the real binary.

mod actions;
#[path = "../../../src/ide/actions/circuits.rs"]
mod circuits;
mod judges;
mod language;
mod resynthesis;

use serde_json::{Value, json};

use crate::support::lsp::Client;

const INSERT_TREE: &str = "refactor.rewrite.aqfp.insertTree";
const INSERT_ALL: &str = "source.aqfp.insertAll";
const REOPTIMIZE: &str = "source.aqfp.reoptimize";
const RESYNTHESIZE: &str = "source.aqfp.resynthesize";
const STRIP: &str = "source.aqfp.strip";

/// `a` needs a splitter and two buffers, and `c` two buffers.
const SMALL: &str = "\
module small_one(a, b, c, y);
  input a, b, c;
  output y;
  wire m, n;
  /* 𝔞ß */ assign m = a & b;
  assign n = m | c;
  assign y = n & ~a;
endmodule
";

fn open_settled(client: &mut Client, name: &str, text: &str) -> String {
    let uri = client.open(name, text);
    client.settled(&uri);
    uri
}

/// The actions at `needle`, of one kind or of any.
fn actions(client: &mut Client, uri: &str, needle: &str, only: Option<&str>) -> Vec<Value> {
    let position = &client.at(uri, needle)["position"];
    let params = json!({
        "textDocument": { "uri": uri },
        "range": { "start": position, "end": position },
        "context": { "diagnostics": [], "only": only.map(|kind| [kind]) },
    });
    serde_json::from_value(client.request("textDocument/codeAction", params)).unwrap()
}

/// Resolves and applies the first action of `kind` at `needle`, and returns the status after it.
fn perform(client: &mut Client, uri: &str, needle: &str, kind: &str) -> Value {
    let action = actions(client, uri, needle, Some(kind)).into_iter().next();
    let action = action.unwrap_or_else(|| panic!("no {kind} for\n{}", client.text(uri)));
    let resolved = client.request("codeAction/resolve", action);
    assert!(client.apply(&resolved["edit"]));
    client.settled(uri)
}

fn execute(client: &mut Client, argument: Value) -> Result<Value, Value> {
    let params = json!({ "command": "aqfp.applyAction", "arguments": [argument] });
    client.try_request("workspace/executeCommand", params)
}
