//! `aqfp draw` and `aqfp/schematic`.

use serde_json::json;

use crate::support::lsp::Client;
use crate::support::{Sandbox, example, has_tools};

#[test]
fn draw_ghosts_what_is_missing_and_repeats_itself() {
    let sandbox = Sandbox::with("a.v", example("adder4.v"));
    sandbox.aqfp("draw a.v -o a.svg --effort quick").exits(0);
    assert!(sandbox.read("a.svg").contains("class=\"splitter planned"));
    assert_eq!(sandbox.aqfp("draw a.v -o - --effort quick").exits(0).stdout, sandbox.read("a.svg"));

    sandbox.aqfp("optimize a.v -o legal.v --effort quick").exits(0);
    let legal = sandbox.aqfp("draw legal.v -o - --around c2 --theme dark").exits(0).stdout;
    assert!(legal.contains("adder4, around c2") && legal.contains("class=\"splitter"));
    assert!(!legal.contains("planned"));
}

#[test]
fn draw_refuses_bad_names_and_writes_nothing() {
    let sandbox = Sandbox::with("a.v", example("adder4.v"));
    sandbox.aqfp("draw a.v -o a.svg --around cuot").fails(2, "did you mean `cout`?");
    sandbox.aqfp("draw a.v -o a.v").fails(2, "end it in `.svg`");
    assert_eq!(sandbox.read("a.v"), example("adder4.v"));
    assert!(!sandbox.path("a.svg").exists());
}

#[test]
fn any_name_gives_well_formed_xml() {
    if !has_tools(&["python3"]) {
        return;
    }
    let name = "]]>&<x'\"--é";
    let text = format!("INPUT({name})\nINPUT(\u{fffe})\nOUTPUT(y)\ny = AND({name}, \u{fffe})\n");
    let sandbox = Sandbox::with("a.bench", text);
    sandbox.aqfp("draw a.bench -o a.svg").exits(0);
    let script = "import sys, xml.etree.ElementTree as xml; \
                  assert sys.argv[1] in xml.parse('a.svg').getroot().itertext()";
    sandbox.run("python3", ["-c", script, name]).exits(0);
}

#[test]
fn the_request_marks_the_cursor_and_locates_each_cell() {
    let mut client = Client::start();
    let uri = client.open("a.v", &example("adder4.v"));
    client.settled(&uri);
    let params = client.at(&uri, "x1 = ");
    let result = client.request("aqfp/schematic", params.clone());
    assert_eq!((&result["focus"], &result["whole"]), (&json!("x1"), &json!(true)));

    let svg = result["svg"].as_str().unwrap();
    let before_title = &svg[..svg.find("<title>x1: ").unwrap()];
    let cell = before_title.rsplit("data-cell=\"").next().unwrap().split('"').next().unwrap();
    assert_eq!(result["cells"][cell]["start"], params["position"]);

    let around = |name| json!({ "textDocument": { "uri": uri }, "around": name, "theme": "dark" });
    assert_eq!(client.request("aqfp/schematic", around("c2"))["whole"], false);
    let refusal = client.try_request("aqfp/schematic", around("nowhere")).unwrap_err();
    assert_eq!(refusal["message"], "there is no net `nowhere`");
}

#[test]
fn broken_text_is_still_drawn_and_behavioural_code_is_refused() {
    let mut client = Client::start();
    let uri = client.open("a.v", &example("adder4.v").replace("a1 & b1;", "a1 & nothing;"));
    let result = client.request("aqfp/schematic", json!({ "textDocument": { "uri": uri } }));
    assert!(result["svg"].as_str().unwrap().contains(">?</text>"));

    let uri = client.open("rtl.v", &example("alu_rtl.v"));
    assert!(
        client.try_request("aqfp/schematic", json!({ "textDocument": { "uri": uri } })).is_err()
    );
}
