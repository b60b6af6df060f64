//! VS Code's settings are those of the server.

use serde_json::{Value, json};

use crate::support::Sandbox;

#[test]
fn the_extension_offers_each_setting_as_the_schema_has_it() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/editors/vscode/package.json");
    let manifest: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let mut offered = manifest["contributes"]["configuration"][0]["properties"].clone();
    for setting in offered.as_object_mut().unwrap().values_mut() {
        setting.as_object_mut().unwrap().remove("order");
    }
    let (schema, mut expected) = (Sandbox::new().aqfp("schema").exits(0).json(), json!({}));
    for (key, mut setting) in schema["properties"].as_object().unwrap().clone() {
        // Each of these two follows from the other, so they are null until set.
        if key == "phases" || key == "skip" {
            (setting["type"], setting["default"]) = (json!(["integer", "null"]), Value::Null);
        }
        // Tables and lists belong to a project, and not to an editor.
        // The server runs only the default method.
        if setting["type"] != "object" && setting.get("items").is_none() && key != "method" {
            expected[format!("aqfp.{key}")] = setting;
        }
    }
    assert!(offered == expected, "the manifest should have {expected:#}");
}
