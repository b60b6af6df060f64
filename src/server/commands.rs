//! The commands of `workspace/executeCommand`.

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::ExecuteCommandParams;

use super::Backend;

pub const APPLY_ACTION: &str = "aqfp.applyAction";
pub const COMPARE_CLOCKS: &str = "aqfp.compareClocks";
pub const ALL: [&str; 2] = [APPLY_ACTION, COMPARE_CLOCKS];

impl Backend {
    pub async fn execute(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        match params.command.as_str() {
            APPLY_ACTION => {
                let token = params.work_done_progress_params.work_done_token.clone();
                return self.apply_action(argument(params)?, token).await.map(Some);
            }
            COMPARE_CLOCKS => self.compare_clocks(argument(params)?).await?,
            unknown => return Err(Error::invalid_params(format!("unknown command `{unknown}`"))),
        }
        Ok(None)
    }
}

/// Every command takes one object.
fn argument<T: DeserializeOwned>(params: ExecuteCommandParams) -> Result<T> {
    let first = params.arguments.into_iter().next().unwrap_or_default();
    serde_json::from_value(first).map_err(|error| {
        Error::invalid_params(format!("bad argument for `{}`: {error}", params.command))
    })
}
