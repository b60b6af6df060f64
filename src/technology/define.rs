//! A Verilog macro that is defined outside the text.

use std::fmt;
use std::str::FromStr;

/// Parsed from `NAME` or `NAME=VALUE`, and displayed as a directive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Define {
    name: String,
    value: String,
}

impl FromStr for Define {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, value) = text.split_once('=').unwrap_or((text, "1"));
        let name = name.trim();
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && name.chars().all(|it| it.is_ascii_alphanumeric() || matches!(it, '_' | '$'));
        if !is_name || value.contains(['\n', '\r']) || value.trim_end().ends_with('\\') {
            return Err(format!("a macro is `NAME` or `NAME=VALUE` on one line, not {text:?}"));
        }
        Ok(Self { name: name.into(), value: value.into() })
    }
}

impl fmt::Display for Define {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "`define {} {}", self.name, self.value)
    }
}
