//! The user's own cells, as `aqfp.toml` states them.

use schemars::JsonSchema;
use serde::Deserialize;

/// A cell of your own library.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct CellDefinition {
    /// The input pins, in the order of positional connections.
    pub inputs: Vec<String>,
    /// The output pins, which follow the inputs in positional connections. Each drives one load.
    pub outputs: Vec<String>,
    /// What the outputs carry: a bitwise Verilog expression over the input pins.
    pub function: String,
    /// The cost in Josephson junctions.
    pub jj: u32,
}

impl CellDefinition {
    pub(super) const KEYS: [&str; 4] = ["inputs", "outputs", "function", "jj"];
}
