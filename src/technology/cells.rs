//! The user's own cells, as `aqfp.toml` states them.

use serde::Deserialize;

/// The schema describes its fields.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CellDefinition {
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub function: String,
    pub jj: u32,
}

impl CellDefinition {
    pub(super) const KEYS: [&str; 4] = ["inputs", "outputs", "function", "jj"];
}
