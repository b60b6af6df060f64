//! Designs that span files, through the real server.

use std::fs;

use serde_json::{Value, json};

use crate::support::lsp::{Client, all_capabilities, server};
use crate::support::{Sandbox, example};

/// `examples/project` in a workspace, with `top.v` open. The client watches no files.
struct Project {
    client: Client,
    top: String,
}

impl Project {
    fn new(more: &[(&str, &str)]) -> Self {
        let mut client = Client::uninitialized(&mut server());
        let example = |name| (name, example(&format!("project/{name}")));
        let more = more.iter().map(|&(name, text)| (name, text.to_owned()));
        for (name, text) in [TOP, FULL, HALF].map(example).into_iter().chain(more) {
            client.write(name, &text);
        }
        let mut capabilities = all_capabilities();
        capabilities["workspace"]["didChangeWatchedFiles"].take();
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        let top = client.open_saved(TOP);
        Self { client, top }
    }

    fn expect_gates(&mut self, gates: u64) -> Value {
        self.client.status_where(&self.top, |it| it["gates"] == gates && it["state"] == "settled")
    }

    fn expect_blocked(&mut self, reason: &str) {
        let has_reason = |it: &Value| it["reason"].as_str().is_some_and(|it| it.contains(reason));
        self.client.status_where(&self.top, has_reason);
    }

    fn command_line(&self, files: &[&str]) -> Value {
        let paths: Vec<_> = files.iter().map(|name| self.client.path(name)).collect();
        let paths = paths.iter().map(|path| path.to_str().unwrap());
        let arguments = ["optimize", "--json"].into_iter().chain(paths);
        Sandbox::new().run(crate::support::AQFP, arguments).exits(0).json()
    }

    /// The names of the files in an answer, with repeats.
    fn files(&self, locations: &Value, pointer: &str) -> Vec<String> {
        let uris = locations.as_array().unwrap().iter().map(|it| it.pointer(pointer).unwrap());
        let root = self.client.uri("");
        let mut names: Vec<_> = uris.map(|it| it.as_str().unwrap().replace(&root, "")).collect();
        names.sort();
        names
    }
}

const TOP: &str = "adder2.v";
const FULL: &str = "parts/full_adder.v";
const HALF: &str = "parts/half_adder.v";
/// Three half adders of three gates, and one more for the carry.
const GATES: u64 = 10;

fn half(old: &str, new: &str) -> String {
    let text = example(&format!("project/{HALF}"));
    assert!(text.contains(old));
    text.replace(old, new)
}

/// A half adder of two gates.
fn smaller_half() -> String {
    half("either & ~carry", "either")
}

fn assert_same_figures(editor: &Value, command_line: &Value) {
    for key in ["gates", "buffers", "splitters", "jj", "depth", "phases"] {
        assert!(editor[key].is_u64() && editor[key] == command_line[key], "{key}: {editor}");
    }
}

#[test]
fn the_figures_are_those_of_the_command_line() {
    let mut project = Project::new(&[("aqfp.toml", "phases = 8")]);
    let status = project.expect_gates(GATES);
    assert_same_figures(&status, &project.command_line(&[TOP, FULL, HALF]));
    assert_eq!(project.client.diagnostics(&project.top), [] as [Value; 0]);
}

#[test]
fn includes_defines_and_libraries_work_and_are_followed() {
    let toml = "include_dirs = ['inc']\ndefines = ['MAPPED']\nlibraries = ['cells.genlib']";
    let genlib = "GATE ANDN 1 Y=A*!B; PIN * UNKNOWN 1 999 1 0 1 0\n";
    let mapped = "`ifdef MAPPED ANDN g(.A(`EITHER), .B(carry), .Y(sum)); `endif";
    let half = format!("`include \"names.vh\"\n{}", half("assign sum = either & ~carry;", mapped));
    let names = ("inc/names.vh", "`define EITHER either");
    let mut project =
        Project::new(&[("aqfp.toml", toml), ("cells.genlib", genlib), (HALF, &half), names]);
    let status = project.expect_gates(GATES);
    assert_same_figures(&status, &project.command_line(&[TOP, FULL, HALF]));

    project.client.write("cells.genlib", &genlib.replace("A*!B", "A*!B+!A*B"));
    project.client.status_where(&project.top, |status| status["gates"].as_u64() > Some(GATES));
    project.client.write("inc/names.vh", "`define EITHER neither");
    project.expect_blocked("`neither` has no driver");
}

#[test]
fn without_a_workspace_the_files_own_folder_is_searched() {
    let mut client = Client::minimal();
    client.write("half_adder.v", &half("module", "module"));
    let full = client.open("full_adder.v", &example(&format!("project/{FULL}")));
    assert_eq!(client.settled(&full)["gates"], 7);
}

#[test]
fn ignored_files_are_passed_over_unless_they_are_listed() {
    let smaller = smaller_half();
    let mut project = Project::new(&[(".gitignore", "/built"), ("built/half_adder.v", &smaller)]);
    project.expect_gates(GATES);
    assert_eq!(project.client.diagnostics(&project.top), [] as [Value; 0]);
    project.client.write("aqfp.toml", "files = ['parts/full_adder.v', 'built/*.v']");
    project.expect_gates(GATES - 3);
    project.client.write("aqfp.toml", "files = ['built']");
    project.expect_blocked("`full_adder`");
}

#[test]
fn a_listed_file_of_macros_is_read_first() {
    let half = half("either & ~carry", "`SUM");
    let toml = ("aqfp.toml", "files = ['macros.vh', 'parts']");
    Project::new(&[toml, ("macros.vh", "`define SUM either"), (HALF, &half)])
        .expect_gates(GATES - 3);
}

#[test]
fn a_part_is_followed_as_it_is_saved_deleted_and_created() {
    let mut project = Project::new(&[]);
    project.expect_gates(GATES);
    project.client.write(HALF, &smaller_half());
    project.expect_gates(GATES - 3);
    fs::remove_file(project.client.path(HALF)).unwrap();
    project.expect_blocked("`half_adder`");
    project.client.write("elsewhere/any_name.sv", &half("module", "module"));
    project.expect_gates(GATES);
}

#[test]
fn an_unsaved_buffer_counts_until_it_is_closed() {
    let mut project = Project::new(&[]);
    project.expect_gates(GATES);
    let part = project.client.open_saved(HALF);
    project.client.drain();
    project.client.replace(&part, "either & ~carry", "either");
    let lenses = json!({ "textDocument": { "uri": project.top } });
    let lenses = project.client.request("textDocument/codeLens", lenses);
    assert!(lenses[0]["command"]["title"].as_str().unwrap().starts_with("7 gates"), "{lenses}");
    project.client.wait_for("workspace/inlayHint/refresh");
    project.client.close(&part);
    project.expect_gates(GATES);

    fs::remove_file(project.client.path(HALF)).unwrap();
    project.client.open("never_saved.v", &smaller_half());
    project.expect_gates(GATES - 3);
}

#[test]
fn a_fault_is_shown_in_its_part_open_or_not() {
    let Project { mut client, top } = Project::new(&[(HALF, &half("a | b", "a | typo"))]);
    let codes = |all: &[Value]| all.iter().map(|it| it["code"].clone()).collect::<Vec<_>>();
    let (outer, part) = (client.diagnostics(&top), client.uri(HALF));
    assert_eq!(codes(&outer), ["faulty-part"]);
    assert_eq!(outer[0]["range"]["start"], client.at(&top, "half_adder low")["position"]);
    let inner = client.take(|it| it["params"]["uri"] == part)["params"]["diagnostics"].take();
    assert_eq!(
        outer[0]["relatedInformation"][0]["location"],
        json!({ "uri": part, "range": inner[0]["range"] })
    );

    client.open_saved(HALF);
    assert_eq!(inner[0]["range"]["start"], client.at(&part, "typo")["position"]);
    client.hints(&top);
    assert_eq!(codes(&client.diagnostics(&part)), ["no-driver"]);
    client.replace(&part, "typo", "b");
    client.status_where(&top, |status| status["state"] == "settled");
    assert_eq!((client.diagnostics(&top), client.diagnostics(&part)), (vec![], vec![]));

    client.drain();
    client.close(&part);
    client.take(|it| it["params"]["uri"] == part && it["params"]["diagnostics"] == inner);
    client.drain();
    client.close(&top);
    client.take(|it| it["params"]["uri"] == part && it["params"]["diagnostics"] == json!([]));
}

#[test]
fn navigation_crosses_files_in_both_directions() {
    let mut project =
        Project::new(&[(HALF, &half("module", "/* é😀 */ module").replace('\n', "\r\n"))]);
    let Project { client, top } = &mut project;
    let definition = client.request("textDocument/definition", client.at(top, "half_adder low"));
    let symbols = client.request("workspace/symbol", json!({ "query": "half_adder" }));
    assert_eq!(symbols[0]["location"], definition[0]);

    let part = client.open_saved(HALF);
    let mut at = client.at(&part, "half_adder(");
    assert_eq!(
        (&definition[0]["uri"], &definition[0]["range"]["start"]),
        (&json!(part), &at["position"])
    );
    at["context"] = json!({ "includeDeclaration": true });
    let references = client.request("textDocument/references", at);
    assert_eq!(project.files(&references, "/uri"), [TOP, FULL, FULL, HALF]);
}

#[test]
fn a_rename_edits_closed_files_and_leaves_the_design_whole() {
    let mut project = Project::new(&[]);
    for (needle, new) in [("half_adder low", "ha"), ("carry(middle), .a", "co")] {
        let mut at = project.client.at(&project.top, needle);
        at["newName"] = json!(new);
        let edit = project.client.request("textDocument/rename", at);
        assert_eq!(project.files(&edit["documentChanges"], "/textDocument/uri"), [TOP, FULL, HALF]);
        assert!(project.client.apply(&edit));
        project.expect_gates(GATES);
    }
    let half = project.client.text(&project.client.uri(HALF));
    assert!(half.contains("module ha(") && half.contains("assign co ="), "{half}");
}

#[test]
fn past_the_limit_of_the_index_a_message_says_so_and_no_rename_is_risked() {
    let names: Vec<String> = (0..10_000).map(|at| format!("spare/{at}.v")).collect();
    let mut project = Project::new(&names.iter().map(|it| (it.as_str(), "")).collect::<Vec<_>>());
    let message = project.client.wait_for("window/showMessage")["message"].take();
    assert!(message.as_str().unwrap().contains("first 10000 Verilog files"), "{message}");
    project.expect_gates(GATES);
    let mut at = project.client.at(&project.top, "half_adder low");
    at["newName"] = json!("ha");
    let refusal = project.client.try_request("textDocument/rename", at).unwrap_err();
    assert!(refusal["message"].as_str().unwrap().contains("could be missed"), "{refusal}");
}

#[test]
fn completion_offers_the_modules_of_other_files() {
    let spare = ("spare.v", "module spare(input p, output q); assign q = p; endmodule");
    let Project { mut client, top } = Project::new(&[spare]);
    client.replace(&top, "endmodule", "spa\nendmodule");
    let offered = client.request("textDocument/completion", client.at(&top, "\nendmodule"));
    let spare = offered["items"].as_array().unwrap().iter().find(|it| it["label"] == "spare");
    assert_eq!(spare.unwrap()["textEdit"]["newText"], "spare ${1:name} (.p($2), .q($3));$0");
}

#[test]
fn inserting_all_changes_one_file_and_gives_a_legal_design() {
    let mut project = Project::new(&[]);
    let planned = project.expect_gates(GATES);
    let arguments = json!([{ "uri": project.top, "kind": "source.aqfp.insertAll" }]);
    let command = json!({ "command": "aqfp.applyAction", "arguments": arguments });
    assert_eq!(project.client.request("workspace/executeCommand", command)["applied"], true);
    let edit = project.client.wait_for("workspace/applyEdit")["edit"].take();
    assert_eq!(project.files(&edit["documentChanges"], "/textDocument/uri"), [TOP]);
    assert_eq!(project.expect_gates(GATES)["missing"], 0);

    let sandbox = Sandbox::with(TOP, project.client.text(&project.top));
    [FULL, HALF].iter().for_each(|name| sandbox.copy(project.client.path(name), name));
    let checked =
        sandbox.aqfp(&format!("check --json --top adder2 {TOP} {FULL} {HALF}")).exits(0).json();
    assert_same_figures(&planned, &checked);
}

#[test]
fn a_missing_module_or_entry_says_where_it_was_looked_for() {
    let mut project = Project::new(&[("aqfp.toml", "files = ['parts', 'later.v']")]);
    project.expect_gates(GATES);
    let [warning] = &project.client.diagnostics(&project.top)[..] else { panic!("not one") };
    assert_eq!((&warning["code"], &warning["severity"]), (&json!("bad-project"), &json!(2)));
    assert!(warning["message"].as_str().unwrap().ends_with("later.v, which does not exist"));

    project.client.write("later.v", &smaller_half());
    project.expect_gates(GATES - 3);
    project.client.write("aqfp.toml", "files = ['later.v']");
    project.expect_blocked("None of the `files` of aqfp.toml defines it");
    fs::remove_file(project.client.path(FULL)).unwrap();
    project.client.write("aqfp.toml", "");
    project.expect_blocked("No Verilog file of the workspace defines it");
}

#[test]
fn a_rename_reaches_an_open_user_that_is_not_indexed() {
    for hiding in [("aqfp.toml", "files = ['parts']"), (".gitignore", TOP)] {
        let mut project = Project::new(&[hiding]);
        let part = project.client.open_saved(HALF);
        let mut at = project.client.at(&part, "half_adder(");
        at["newName"] = json!("ha");
        let edit = project.client.request("textDocument/rename", at);
        assert_eq!(project.files(&edit["documentChanges"], "/textDocument/uri"), [TOP, FULL, HALF]);
    }
}

#[test]
fn an_offer_is_refused_once_a_part_has_changed_on_disk() {
    let mut project = Project::new(&[]);
    project.expect_gates(GATES);
    let Project { client, top } = &mut project;
    let mut params = crate::support::lsp::lines(top, 0..0);
    params["context"] = json!({ "diagnostics": [], "only": ["source.aqfp.insertAll"] });
    let offer = client.request("textDocument/codeAction", params)[0].take();
    client.write(HALF, &smaller_half());
    let refusal = client.try_request("codeAction/resolve", offer).unwrap_err();
    assert!(refusal["message"].as_str().unwrap().contains("has changed"), "{refusal}");
}
