//! The table of settings, from which messages, flags, completion and the schema are made.

use std::ops::RangeInclusive;

use super::{Level, StepCycles};
use crate::spelling::nearest_keyword;

/// One key of `aqfp.toml`, of an `// aqfp:` comment and of the editor settings.
#[derive(Debug, PartialEq, Eq)]
pub struct Setting {
    pub key: &'static str,
    /// The command-line flag, without its dashes.
    pub flag: &'static str,
    pub description: &'static str,
    /// The whole numbers that it takes, if any.
    pub numbers: Option<RangeInclusive<u32>>,
    /// The words that it takes.
    pub words: &'static [&'static str],
    pub default: &'static str,
}

const BOOLEAN: &[&str] = &["true", "false"];

pub static SETTINGS: [Setting; 11] = [
    Setting {
        key: "phases",
        flag: "phases",
        description: "Clock phases. Given only skip, it is 4 * (skip + 1).",
        numbers: Some(3..=256),
        words: &[],
        default: "4",
    },
    Setting {
        key: "skip",
        flag: "skip",
        description: "Phases that a connection may skip. Given only phases, it is \
                      max(phases / 4, 1) - 1.",
        numbers: Some(0..=63),
        words: &[],
        default: "0",
    },
    Setting {
        key: "splitter_fanout",
        flag: "splitter-fanout",
        description: "Loads that a splitter drives.",
        numbers: Some(2..=256),
        words: &[],
        default: "4",
    },
    Setting {
        key: "input_fanout",
        flag: "input-fanout",
        description: "Loads that an input drives by itself.",
        numbers: Some(1..=1_000_000),
        words: &[],
        default: "1",
    },
    Setting {
        key: "balance_inputs",
        flag: "balance-inputs",
        description: "When false, each input may arrive any whole number of clock cycles late.",
        numbers: None,
        words: BOOLEAN,
        default: "true",
    },
    Setting {
        key: "balance_outputs",
        flag: "balance-outputs",
        description: "When false, each output may be sampled any whole number of clock cycles \
                      early.",
        numbers: None,
        words: BOOLEAN,
        default: "true",
    },
    Setting {
        key: "max_depth",
        flag: "max-depth",
        description: "A cap on latency, in levels; min is the least that the circuit allows.",
        numbers: Some(0..=Level::LIMIT.0),
        words: &["min", "none"],
        default: "none",
    },
    Setting {
        key: "registers",
        flag: "registers",
        description: "Whether registers close their loops, or are each cut into an input and an \
                      output.",
        numbers: None,
        words: &["loops", "ports"],
        default: "loops",
    },
    Setting {
        key: "step_cycles",
        flag: "step-cycles",
        description: "Clock cycles by which a register delays its input; min is the fewest that \
                      the loops allow.",
        numbers: Some(1..=StepCycles::LIMIT),
        words: &["min"],
        default: "min",
    },
    Setting {
        key: "effort",
        flag: "effort",
        description: "How much work the default method does.",
        numbers: None,
        words: &["quick", "normal", "thorough"],
        default: "normal",
    },
    Setting {
        key: "method",
        flag: "method",
        description: "The algorithm that places buffers and splitters.",
        numbers: None,
        words: &["default", "paper", "chain-reduction"],
        default: "default",
    },
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SettingError {
    #[error("unknown setting `{key}`; {}", advice(*.nearest))]
    UnknownKey { key: String, nearest: Option<&'static str> },
    #[error("`{}` must be {}, not `{value}`", .setting.key, .setting.allowed())]
    BadValue { setting: &'static Setting, value: String },
}

fn advice(nearest: Option<&str>) -> String {
    match nearest {
        Some(key) => format!("did you mean `{key}`?"),
        None => format!("the settings are {}", SETTINGS.each_ref().map(|it| it.key).join(", ")),
    }
}

impl Setting {
    pub fn named(key: &str) -> Result<&'static Self, SettingError> {
        SETTINGS.iter().find(|setting| setting.key == key).ok_or_else(|| {
            let nearest = nearest_keyword(key, SETTINGS.iter().map(|setting| setting.key));
            SettingError::UnknownKey { key: key.to_owned(), nearest }
        })
    }

    /// The values that it takes, as a phrase.
    pub fn allowed(&self) -> String {
        let numbers = self.numbers.iter();
        let numbers =
            numbers.map(|it| format!("a whole number from {} to {}", it.start(), it.end()));
        let choices: Vec<_> =
            numbers.chain(self.words.iter().map(|it| format!("`{it}`"))).collect();
        match choices.split_last() {
            Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
            _ => choices.concat(),
        }
    }

    pub(super) fn accepts(&self, value: &str) -> bool {
        let in_range = |number| self.numbers.as_ref().is_some_and(|it| it.contains(&number));
        self.words.contains(&value) || value.parse().is_ok_and(in_range)
    }

    pub(super) fn is_boolean(&self) -> bool {
        self.words == BOOLEAN
    }
}
