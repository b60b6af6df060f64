//! What one source says of the settings, and how the sources combine.

use serde::de::{DeserializeOwned, IntoDeserializer, value};
use serde_json::Value;

use super::{
    Effort, MaxDepth, Method, Registers, Setting, SettingError, Settings, StepCycles, Technology,
};
use crate::diagnostic::codes::{BAD_SETTING, UNKNOWN_SETTING};
use crate::diagnostic::{Diagnostic, Span};
use crate::spelling::nearest_keyword;

/// Keys of the editors' `aqfp` section that are not about netlists.
const EDITOR_KEYS: [&str; 4] = ["hints", "schematic", "server", "trace"];

/// The settings that one source names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layer {
    pub phases: Option<u32>,
    pub skip: Option<u32>,
    pub splitter_fanout: Option<u32>,
    pub input_fanout: Option<u32>,
    pub balance_inputs: Option<bool>,
    pub balance_outputs: Option<bool>,
    pub max_depth: Option<MaxDepth>,
    pub registers: Option<Registers>,
    pub step_cycles: Option<StepCycles>,
    pub effort: Option<Effort>,
    pub method: Option<Method>,
}

impl Layer {
    /// Sets `key` from its value as a comment or a flag spells it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingError> {
        let setting = Setting::named(key)?;
        if !setting.accepts(value) {
            return Err(SettingError::BadValue { setting, value: value.to_owned() });
        }
        match key {
            "phases" => self.phases = value.parse().ok(),
            "skip" => self.skip = value.parse().ok(),
            "splitter_fanout" => self.splitter_fanout = value.parse().ok(),
            "input_fanout" => self.input_fanout = value.parse().ok(),
            "balance_inputs" => self.balance_inputs = value.parse().ok(),
            "balance_outputs" => self.balance_outputs = value.parse().ok(),
            "max_depth" => {
                let word = if value == "min" { MaxDepth::Least } else { MaxDepth::Unlimited };
                self.max_depth = Some(value.parse().map_or(word, MaxDepth::AtMost));
            }
            "registers" => self.registers = variant(value),
            "step_cycles" => {
                self.step_cycles =
                    Some(value.parse().map_or(StepCycles::Least, StepCycles::Exactly));
            }
            "effort" => self.effort = variant(value),
            "method" => self.method = variant(value),
            _ => unreachable!("`{key}` is in the table of settings but has no field"),
        }
        Ok(())
    }

    /// Reads an editor's `aqfp` section. Null means unset, and a bad entry is left out.
    pub fn from_json(section: &Value) -> (Self, Vec<SettingError>) {
        let mut layer = Self::default();
        let entries = section.as_object().into_iter().flatten();
        let entries = entries.filter(|(key, _)| !EDITOR_KEYS.contains(&key.as_str()));
        let errors = entries.filter_map(|(key, value)| match value {
            Value::Null => None,
            Value::String(word) => layer.set(key, word).err(),
            other => layer.set(key, &other.to_string()).err(),
        });
        let errors = errors.collect();
        (layer, errors)
    }

    /// Like [`Self::set`], with the error placed on the key or the value.
    pub(super) fn set_located(
        &mut self,
        (key, key_span): (&str, Span),
        (value, value_span): (&str, Span),
    ) -> Result<(), Diagnostic> {
        self.set(key, value).map_err(|error| {
            let (code, span, nearest) = match error {
                SettingError::UnknownKey { nearest, .. } => (UNKNOWN_SETTING, key_span, nearest),
                SettingError::BadValue { setting, .. } => {
                    (BAD_SETTING, value_span, nearest_keyword(value, setting.words.iter().copied()))
                }
            };
            Diagnostic::error(code, span, error.to_string())
                .with_suggestion(nearest.map(Into::into))
        })
    }

    /// For the text of a netlist that has so many `clocks`, which give `phases` unless it names them.
    pub fn with_clocks(self, clocks: Option<u32>, weaker: &Settings) -> Self {
        if self.phases.is_some() || clocks.is_none() {
            return self;
        }
        let Technology { phases, skip, .. } = weaker.technology;
        let skip = self.skip.or((clocks == Some(phases)).then_some(skip));
        Self { phases: clocks, skip, ..self }
    }

    pub fn apply_to(&self, settings: Settings) -> Settings {
        let old = settings.technology;
        let (phases, skip) = match (self.phases, self.skip) {
            (None, None) => (old.phases, old.skip),
            (Some(phases), None) => (phases, (phases / 4).max(1) - 1),
            (None, Some(skip)) => (old.with_skip(skip).phases, skip),
            (Some(phases), Some(skip)) => (phases, skip),
        };
        let technology = Technology {
            phases,
            skip,
            splitter_fanout: self.splitter_fanout.unwrap_or(old.splitter_fanout),
            input_fanout: self.input_fanout.unwrap_or(old.input_fanout),
            balance_inputs: self.balance_inputs.unwrap_or(old.balance_inputs),
            balance_outputs: self.balance_outputs.unwrap_or(old.balance_outputs),
            max_depth: self.max_depth.unwrap_or(old.max_depth),
            registers: self.registers.unwrap_or(old.registers),
            step_cycles: self.step_cycles.unwrap_or(old.step_cycles),
        };
        Settings {
            technology,
            effort: self.effort.unwrap_or(settings.effort),
            method: self.method.unwrap_or(settings.method),
            ..settings
        }
    }
}

impl Settings {
    /// Lays the sources over the defaults, weakest first: editor, `aqfp.toml`, comment, flags.
    ///
    /// The strongest source that names `phases` or `skip` decides both.
    pub fn resolve<'a>(layers: impl IntoIterator<Item = &'a Layer>) -> Self {
        layers.into_iter().fold(Self::default(), |settings, layer| layer.apply_to(settings))
    }
}

fn variant<T: DeserializeOwned>(word: &str) -> Option<T> {
    T::deserialize(IntoDeserializer::<value::Error>::into_deserializer(word)).ok()
}
