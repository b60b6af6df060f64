use super::*;

const BUFFERED: &str = "\
module m(a, b, y);
  input a, b;
  output y;
  wire n, late;
  /* 𝔞ß */ and_bb g(.a(a), .b(b), .q(n));
  bfr one(.a(n), .q(late));
  assign y = late;
endmodule
";

fn ask(client: &mut Client, uri: &str, method: &str, needle: &str, more: Value) -> Value {
    let mut params = client.at(uri, needle);
    params.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
    client.request(&format!("textDocument/{method}"), params)
}

/// The text from each range to the end of its line.
fn places(client: &Client, uri: &str, items: &Value) -> Vec<String> {
    let rest = |item: &Value| &client.text(uri)[client.offset(uri, &item["range"]["start"])..];
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|item| rest(item).lines().next().unwrap().to_owned())
        .collect()
}

#[test]
fn navigation_lands_on_the_right_column_after_wide_characters() {
    let utf8 = json!({ "general": { "positionEncodings": ["utf-8"] } });
    for mut client in [Client::minimal(), Client::with(utf8, Value::Null)] {
        let uri = client.open("a.v", BUFFERED);
        let mut find = |method, needle| {
            let context = json!({ "context": { "includeDeclaration": false } });
            let found = ask(&mut client, &uri, method, needle, context);
            places(&client, &uri, &found)
        };
        assert_eq!(find("definition", "late;\nend"), ["late));"]);
        assert_eq!(find("implementation", "late;\nend"), ["n));"]);
        assert_eq!(find("references", "n));"), ["n), .q(late));"]);
        assert_eq!(find("documentHighlight", "n));"), ["n, late;", "n));", "n), .q(late));"]);
    }
}

#[test]
fn rename_edits_or_refuses() {
    let mut client = Client::start();
    let uri = client.open("a.v", BUFFERED);
    assert_eq!(ask(&mut client, &uri, "prepareRename", "late", Value::Null)["placeholder"], "late");
    let edit = ask(&mut client, &uri, "rename", "late", json!({ "newName": "u/1" }));
    assert!(client.apply(&edit));
    assert_eq!(client.text(&uri), BUFFERED.replace("late", "\\u/1 "));
    let mut params = client.at(&uri, "n, ");
    params["newName"] = json!("one");
    let error = client.try_request("textDocument/rename", params).unwrap_err();
    assert_eq!(error["message"], "`m` already has something called `one`");
}

#[test]
fn the_call_hierarchy_walks_both_cones() {
    let mut client = Client::start();
    let uri = client.open("a.v", BUFFERED);
    let item =
        json!({ "item": ask(&mut client, &uri, "prepareCallHierarchy", "n, ", Value::Null)[0] });
    let fan_in = client.request("callHierarchy/incomingCalls", item.clone());
    assert_eq!([&fan_in[0]["from"]["name"], &fan_in[1]["from"]["name"]], ["a", "b"]);
    let fan_out = client.request("callHierarchy/outgoingCalls", item);
    assert_eq!(fan_out[0]["to"]["detail"], "output, level 3, through 1 buffer");
}

#[test]
fn snippets_and_nested_symbols_go_only_to_clients_that_take_them() {
    for (mut client, is_modern) in [(Client::start(), true), (Client::minimal(), false)] {
        let uri = client.open("a.v", BUFFERED);
        let list = ask(&mut client, &uri, "completion", "assign", Value::Null);
        let item =
            list["items"].as_array().unwrap().iter().find(|it| it["label"] == "inv").unwrap();
        let expected = if is_modern { "inv ${1:name} (.a($2), .q($3));$0" } else { "inv" };
        assert_eq!(item["textEdit"]["newText"], expected);
        let symbols = ask(&mut client, &uri, "documentSymbol", "m", Value::Null);
        let first_port = if is_modern { &symbols[0]["children"][0] } else { &symbols[1] };
        assert_eq!(first_port["name"], "a");
        let help = ask(&mut client, &uri, "signatureHelp", "late))", Value::Null);
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], "output q");
        assert_eq!(help["activeParameter"], 1);
    }
}

#[test]
fn workspace_symbols_cover_every_open_file() {
    let mut client = Client::start();
    let verilog = client.open("a.v", BUFFERED);
    let bench = client.open("b.bench", "INPUT(later)\nOUTPUT(y)\ny = NOT(later)\n");
    let found = client.request("workspace/symbol", json!({ "query": "late" }));
    assert_eq!([&found[0]["location"]["uri"], &found[1]["location"]["uri"]], [&verilog, &bench]);
}

#[test]
fn folds_keep_to_the_limit_of_the_client() {
    let limited = json!({ "textDocument": { "foldingRange": { "rangeLimit": 1 } } });
    let mut client = Client::with(limited, Value::Null);
    let uri = client.open("a.v", BUFFERED);
    let folds = ask(&mut client, &uri, "foldingRange", "m", Value::Null);
    assert_eq!(folds, json!([{ "startLine": 0, "endLine": 6 }]));
}

#[test]
fn semantic_tokens_decode_to_the_names_in_the_text() {
    let mut client = Client::start();
    let uri = open_settled(&mut client, "a.v", BUFFERED);
    let legend = client.initialized["capabilities"]["semanticTokensProvider"]["legend"].clone();
    let range =
        json!({ "start": { "line": 4, "character": 0 }, "end": { "line": 5, "character": 0 } });
    let part = ask(&mut client, &uri, "semanticTokens/range", "m", json!({ "range": range }));
    let data: Vec<usize> = serde_json::from_value(part["data"].clone()).unwrap();
    let mut character = 0;
    let decode = |token: &[usize]| {
        character += token[1];
        let start = client.offset(&uri, &json!({ "line": 4, "character": character }));
        let kind = legend["tokenTypes"][token[3]].as_str().unwrap();
        format!("{}:{kind}{}", &BUFFERED[start..start + token[2]], "!".repeat(token[4]))
    };
    assert_eq!(
        data.chunks(5).map(decode).collect::<Vec<_>>().join(" "),
        "and_bb:type g:function! a:property a:parameter! b:property b:parameter! q:property n:function!"
    );
    let whole = ask(&mut client, &uri, "semanticTokens/full", "m", Value::Null);
    assert!(whole["data"].as_array().unwrap().len() > data.len());
}

#[test]
fn behavioural_code_is_left_to_other_tools() {
    let mut client = Client::start();
    let text =
        "// two\n// lines\nmodule t(input clk,\noutput reg q);\nalways @* q <= ~clk;\nendmodule";
    let uri = open_settled(&mut client, "a.v", text);
    assert_eq!(
        ask(&mut client, &uri, "semanticTokens/full", "clk", Value::Null)["data"],
        json!([])
    );
    assert_eq!(ask(&mut client, &uri, "documentSymbol", "clk", Value::Null), json!([]));
    assert_eq!(ask(&mut client, &uri, "foldingRange", "clk", Value::Null), json!([]));
    assert_eq!(ask(&mut client, &uri, "completion", "q <=", Value::Null)["items"], json!([]));
    assert_eq!(actions(&mut client, &uri, "always", None), [] as [Value; 0]);
}
