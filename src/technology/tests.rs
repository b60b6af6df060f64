use expect_test::{Expect, expect};
use serde_json::json;
use text_size::TextLen;

use super::*;
use crate::diagnostic::{Diagnostic, Span};

fn comment(text: &str) -> (Layer, Vec<Diagnostic>) {
    Layer::from_comments(text, &[Span::up_to(text.text_len())])
}

fn layer(entries: &str) -> Layer {
    let (layer, errors) = comment(&format!("// aqfp: {entries}"));
    assert_eq!(errors, []);
    layer
}

fn check_errors(text: &str, errors: &[Diagnostic], expected: Expect) {
    let line =
        |it: &Diagnostic| format!("{} | {} | {:?}\n", &text[it.span], it.message, it.suggestion);
    expected.assert_eq(&errors.iter().map(line).collect::<String>());
}

#[test]
fn the_strongest_source_that_names_the_clock_decides_phases_and_skip() {
    for (weak, strong, clock) in [
        ("", "", (4, 0)),
        ("", "phases=3", (3, 0)),
        ("", "phases=11", (11, 1)),
        ("phases=16", "effort=quick", (16, 3)),
        ("phases=16", "skip=1", (8, 1)),
        ("skip=4", "phases=8", (8, 1)),
        ("skip=4", "phases=5 skip=2", (5, 2)),
    ] {
        let Technology { phases, skip, .. } =
            Settings::resolve([&layer(weak), &layer(strong)]).technology;
        assert_eq!((phases, skip), clock, "{weak} under {strong}");
    }
}

#[test]
fn the_table_agrees_with_the_types() {
    for setting in &SETTINGS {
        let default = layer(&format!("{}={}", setting.key, setting.default));
        assert_eq!(Settings::resolve([&default]), Settings::default());
        for word in setting.words {
            assert_ne!(layer(&format!("{}={word}", setting.key)), Layer::default());
        }
    }
}

#[test]
fn the_written_comment_overrules_every_weaker_source() {
    let other = layer(
        "phases=9 skip=3 splitter_fanout=7 input_fanout=2 balance_inputs=false \
         balance_outputs=false max_depth=12",
    );
    for (built, weaker) in [(Layer::default(), other), (other, layer("max_depth=min skip=1"))] {
        let built = Settings::resolve([&built]).technology;
        let (written, errors) = comment(&built.comment());
        assert_eq!(errors, []);
        assert_eq!(Settings::resolve([&weaker, &written]).technology, built);
    }
}

#[test]
fn comments_are_read_however_they_are_spaced() {
    for text in ["#aqfp:skip=2 max_depth=min", "/* aqfp: skip = 2,\n max_depth=\"min\"*/"] {
        assert_eq!(comment(text), (layer("skip=2 max_depth=min"), vec![]));
    }
    assert_eq!(comment("// made by aqfp: skip=2"), (Layer::default(), vec![]));
}

#[test]
fn comment_errors_name_the_key_and_what_it_takes() {
    let text = "// aqfp: phase=8 skip=é effort=quik colour=red input_fanout=2 phases= skip=1";
    let (layer, errors) = comment(text);
    assert_eq!(layer, Layer { input_fanout: Some(2), ..Layer::default() });
    check_errors(
        text,
        &errors,
        expect![[r#"
            phase | unknown setting `phase`; did you mean `phases`? | Some("phases")
            é | `skip` must be a whole number from 0 to 63, not `é` | None
            quik | `effort` must be `quick`, `normal` or `thorough`, not `quik` | Some("quick")
            colour | unknown setting `colour`; the settings are phases, skip, splitter_fanout, input_fanout, balance_inputs, balance_outputs, max_depth, registers, step_cycles, effort, method | None
            phases | expected `key=value`, such as `phases=8`, at `phases` | None
        "#]],
    );
}

#[test]
fn editor_settings_skip_null_and_client_keys() {
    let section = json!({
        "phases": 8, "skip": null, "max_depth": "min", "hints": {}, "splitter_fanout": 2.5,
    });
    let (read, errors) = Layer::from_json(&section);
    assert_eq!(read, layer("phases=8 max_depth=min"));
    let errors: Vec<_> = errors.iter().map(ToString::to_string).collect();
    assert_eq!(errors, ["`splitter_fanout` must be a whole number from 2 to 256, not `2.5`"]);
}

#[test]
fn a_project_file_is_read_with_any_line_ends() {
    let text = "phases = 0x10\nbalance_inputs = false\n[cells.xor2]\ninputs = ['a', 'b']\n\
                outputs = ['q']\nfunction = 'a ^ b'\njj = 18\n";
    for line_end in ["\n", "\r\n", "\r"] {
        let (project, errors) = Project::from_toml(&text.replace('\n', line_end));
        assert_eq!(errors, []);
        assert_eq!(project.layer, layer("phases=16 balance_inputs=false"));
        assert_eq!(project.cells["xor2"].jj, 18);
    }
}

#[test]
fn project_errors_are_located() {
    let text = "fanout = 3\nphases = 2\nskip = [1]\nmethod = 'papr'\nmax-depth = 4\n[cell.a]\n\
                [cells.b]\ninput = []\n[cells.c]\njj = 1\n[cells.d]\njj = -1\n";
    check_errors(
        text,
        &Project::from_toml(text).1,
        expect![[r#"
        fanout | unknown setting `fanout`; did you mean `splitter_fanout`? | Some("splitter_fanout")
        2 | `phases` must be a whole number from 3 to 256, not `2` | None
        [1] | `skip` must be a whole number from 0 to 63, not `[1]` | None
        'papr' | `method` must be `default`, `paper` or `chain-reduction`, not `papr` | Some("\"paper\"")
        max-depth | unknown setting `max-depth`; did you mean `max_depth`? | Some("max_depth")
        cell | unknown key `cell`; did you mean `cells`? | Some("cells")
        input | unknown key `input`; did you mean `inputs`? | Some("inputs")
        [cells.c] | cell `c`: missing field `inputs` | None
        -1 | cell `d`: invalid value: integer `-1`, expected u32 | None
    "#]],
    );
    let text = "effort = quick";
    check_errors(
        text,
        &Project::from_toml(text).1,
        expect![[r#"
        quick | string values must be quoted, expected literal string | None
    "#]],
    );
}

#[test]
fn the_nearest_project_file_above_the_netlist_is_found() {
    let root = tempfile::tempdir().unwrap();
    let root = root.path().canonicalize().unwrap();
    for folder in ["a/deep", "b"] {
        std::fs::create_dir_all(root.join(folder)).unwrap();
    }
    for file in ["aqfp.toml", "a/aqfp.toml"] {
        std::fs::write(root.join(file), "").unwrap();
    }
    assert_eq!(Project::find(&root.join("a/deep/x.v")), Some(root.join("a/aqfp.toml")));
    assert_eq!(Project::find(&root.join("a/../b/x.v")), Some(root.join("aqfp.toml")));
}

#[test]
fn the_schema_is_closed_and_requires_nothing() {
    let schema = Project::schema();
    assert_eq!(schema["additionalProperties"], false);
    assert_eq!(schema.get("required"), None);
    assert_eq!(schema["properties"].as_object().unwrap().len(), SETTINGS.len() + 5);
    assert_eq!(schema["properties"]["phases"]["minimum"], 3);
    assert_eq!(schema["properties"]["balance_inputs"]["default"], true);
    let cell_keys = schema["definitions"]["CellDefinition"]["properties"].as_object().unwrap();
    assert!(cell_keys.keys().all(|key| CellDefinition::KEYS.contains(&key.as_str())));
}
