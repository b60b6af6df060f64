//! The JSON schema of `aqfp.toml`.

use serde_json::{Value, json};

use super::project::{DEFINES, FILES, INCLUDE_DIRS, LIBRARIES};
use super::{CellDefinition, Project, SETTINGS, Setting};

impl Project {
    /// In draft 7, which every TOML editor reads.
    pub fn schema() -> Value {
        let mut properties: Value = SETTINGS.iter().map(|it| (it.key, property(it))).collect();
        properties["cells"] = json!({
            "description": "Your own cells, by name.",
            "type": "object",
            "additionalProperties": { "$ref": "#/definitions/CellDefinition" },
        });
        properties[INCLUDE_DIRS] = strings("Folders to search for included files.");
        properties[LIBRARIES] = strings("Liberty, genlib and Verilog files that define cells.");
        properties[FILES] =
            strings("Files, folders or globs in which the editor looks up modules.");
        properties[DEFINES] = strings("Verilog macros: a list of NAME or NAME=VALUE, or a table.");
        properties[DEFINES]["type"] = json!(["array", "object"]);
        json!({
            "$schema": "http://json-schema.org/draft-07/schema#",
            "title": Self::FILE_NAME,
            "description": "Settings for the AQFP netlists in this folder and below it.",
            "type": "object",
            "properties": properties,
            "additionalProperties": false,
            "definitions": { "CellDefinition": cell() },
        })
    }
}

fn strings(description: &str) -> Value {
    json!({ "description": description, "type": "array", "items": { "type": "string" } })
}

fn cell() -> Value {
    let inputs = strings("The input pins, in the order of positional connections.");
    let outputs = strings("The output pins, which follow the inputs. Each drives one load.");
    let function = "What the outputs carry: a bitwise Verilog expression over the input pins.";
    let jj = "The cost in Josephson junctions.";
    json!({
        "description": "A cell of your own library.",
        "type": "object",
        "properties": {
            "inputs": inputs,
            "outputs": outputs,
            "function": { "description": function, "type": "string" },
            "jj": { "description": jj, "type": "integer", "format": "uint32", "minimum": 0 },
        },
        "required": CellDefinition::KEYS,
        "additionalProperties": false,
    })
}

fn property(setting: &Setting) -> Value {
    let words = json!({ "type": "string", "enum": setting.words });
    let numbers = setting.numbers.as_ref();
    let numbers =
        numbers.map(|it| json!({ "type": "integer", "minimum": it.start(), "maximum": it.end() }));
    let mut property = match numbers {
        Some(numbers) if setting.words.is_empty() => numbers,
        Some(numbers) => json!({ "anyOf": [numbers, words] }),
        None if setting.is_boolean() => json!({ "type": "boolean" }),
        None => words,
    };
    property["description"] = setting.description.into();
    property["default"] = setting.default.parse().unwrap_or_else(|_| setting.default.into());
    property
}
