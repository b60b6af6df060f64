//! The editor's `aqfp` settings, however the client delivers them.

use std::mem::replace;

use serde_json::Value;
use tower_lsp::lsp_types::request::WorkspaceConfiguration;
use tower_lsp::lsp_types::{ConfigurationItem, ConfigurationParams};

use super::editor::Shown;
use super::{Backend, lock};
use crate::ide::{HintKinds, Preferences};
use crate::technology::Layer;

const SECTION: &str = "aqfp";

/// A bad entry is described and left out.
fn read(section: &Value) -> (Preferences, HintKinds, Vec<String>) {
    let (layer, errors) = Layer::from_json(section);
    let mut errors: Vec<String> = errors.iter().map(ToString::to_string).collect();
    let (mut hints, mut preferences) =
        (HintKinds::default(), Preferences { layer, suggests_rewrites: true });
    match &section["hints"] {
        Value::Null => {}
        Value::Object(switches) => {
            let set = |(kind, value): (&String, _)| {
                set_hint_kind(&mut hints, &mut preferences, kind, value).err()
            };
            errors.extend(switches.iter().filter_map(set));
        }
        _ => errors.push(format!("`hints` must be an object with the keys {HINT_KINDS}")),
    }
    (preferences, hints, errors)
}

fn has_entries(section: &Value) -> bool {
    section.as_object().is_some_and(|entries| !entries.is_empty())
}

const HINT_KINDS: &str = "`levels`, `trees`, `buffers` and `rewrites`";

fn set_hint_kind(
    hints: &mut HintKinds,
    preferences: &mut Preferences,
    kind: &str,
    value: &Value,
) -> Result<(), String> {
    let switch = match kind {
        "levels" => &mut hints.levels,
        "trees" => &mut hints.trees,
        "buffers" => &mut hints.buffers,
        "rewrites" => &mut preferences.suggests_rewrites,
        _ => return Err(format!("unknown setting `hints.{kind}`; the keys are {HINT_KINDS}")),
    };
    match value {
        Value::Null => {}
        Value::Bool(is_on) => *switch = *is_on,
        _ => return Err(format!("`hints.{kind}` must be `true` or `false`, not `{value}`")),
    }
    Ok(())
}

impl Backend {
    /// Takes the contents of the `aqfp` section in place of all earlier ones. An empty one means
    /// the initialization options.
    pub fn configure(&self, section: &Value) {
        let (preferences, hints, errors) =
            if has_entries(section) { read(section) } else { read(&lock(&self.options)) };
        if !errors.is_empty() {
            self.editor.show_error(&format!("ignoring editor settings: {}", errors.join("; ")));
        }
        if replace(&mut *lock(&self.settings), preferences) != preferences {
            lock(&self.documents).values_mut().for_each(|document| document.configure(preferences));
        }
        if replace(&mut *lock(&self.hints), hints) != hints && !lock(&self.documents).is_empty() {
            self.editor.refresh(Shown::Hints);
        }
    }

    /// An empty answer must not undo settings that were sent meanwhile.
    pub async fn pull_first_settings(&self) {
        if let Some(section) = self.pull_settings().await.filter(has_entries) {
            self.configure(&section);
        }
    }

    /// Some clients send the settings along, and others only say that they have changed.
    pub async fn settings_changed(&self, settings: Value) {
        if !settings[SECTION].is_null() {
            self.configure(&settings[SECTION]);
        } else if let Some(section) = self.pull_settings().await {
            self.configure(&section);
        }
    }

    async fn pull_settings(&self) -> Option<Value> {
        self.editor.capabilities().workspace.as_ref()?.configuration.filter(|&can| can)?;
        let items = vec![ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) }];
        let sections = self.editor.ask::<WorkspaceConfiguration>(ConfigurationParams { items });
        sections.await.ok()?.into_iter().find(Value::is_object)
    }
}
