//! The JSON schema of `aqfp.toml`.

use std::borrow::Cow;

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Map, Value, json};

use super::{Layer, Project, SETTINGS, Setting};

impl Project {
    /// In draft 7, which every TOML editor reads.
    pub fn schema() -> Schema {
        SchemaSettings::draft07().into_generator().into_root_schema_for::<Self>()
    }
}

impl JsonSchema for Layer {
    fn schema_name() -> Cow<'static, str> {
        "Settings".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let properties: Map<String, Value> =
            SETTINGS.iter().map(|setting| (setting.key.to_owned(), property(setting))).collect();
        json_schema!({ "type": "object", "properties": properties })
    }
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
