//! Settings that overrule a design's own.

use std::fmt::Display;

use super::Error;
use crate::technology::Layer;

/// Settings, with the keys and values of `aqfp.toml`. Each is judged as it is set.
///
/// ```
/// use aqfp_lsp::Rules;
///
/// let rules = Rules::new().set("phases", 12)?.set("max_depth", "min")?.set("effort", "quick")?;
/// let error = rules.set("splitter_fanout", 1).unwrap_err();
/// assert!(error.to_string().contains("from 2 to 256"));
/// # Ok::<(), aqfp_lsp::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rules(pub(super) Layer);

impl Rules {
    /// Sets nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails on an unknown key, or a value that the key does not take.
    pub fn set(mut self, key: &str, value: impl Display) -> Result<Self, Error> {
        self.0.set(key, &value.to_string()).map_err(Error::new)?;
        Ok(self)
    }
}
