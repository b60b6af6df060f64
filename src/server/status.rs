//! The `aqfp/status` notification.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use tower_lsp::lsp_types::Url;
use tower_lsp::lsp_types::notification::Notification;

use super::View;
use crate::ide::Module;

/// The state of one document, with the figures of its top module.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Status {
    uri: Url,
    version: i32,
    state: State,
    /// False for behavioural code and for a file with no module.
    netlist: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    module: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    progress: Option<f64>,
    /// `missing` and the keys of `optimize --json`; none while blocked.
    #[serde(flatten)]
    figures: Map<String, Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum State {
    Optimizing,
    Settled,
    Blocked,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "aqfp/status";
}

impl Status {
    pub fn of(view: &View, percent: u32) -> Self {
        let blocked = |reason: &str| Self::blocked(view.uri.clone(), view.version, reason.into());
        let Some(top) = view.snapshot.top_module() else {
            return Self { netlist: false, ..blocked(view.snapshot.why_no_module()) };
        };
        let module = Some(top.netlist.name.to_string());
        if let Some(reason) = top.blocked() {
            return Self { module, ..blocked(reason) };
        }
        let is_settled = view.snapshot.modules().all(Module::is_settled);
        Self {
            uri: view.uri.clone(),
            version: view.version,
            state: if is_settled { State::Settled } else { State::Optimizing },
            netlist: true,
            module,
            reason: None,
            progress: (!is_settled).then_some(f64::from(percent) / 100.0),
            figures: figures(top).unwrap_or_default(),
        }
    }

    pub fn blocked(uri: Url, version: i32, reason: String) -> Self {
        Self {
            uri,
            version,
            state: State::Blocked,
            netlist: true,
            module: None,
            reason: Some(reason),
            progress: None,
            figures: Map::new(),
        }
    }
}

fn figures(module: Module) -> Option<Map<String, Value>> {
    let Value::Object(mut figures) = json!(module.figures()?) else { return None };
    figures.insert("missing".into(), module.plan()?.added_cells().into());
    figures.insert("method".into(), json!(module.snapshot.settings().method));
    figures.extend(module.lower_bound().map(|bound| ("lower_bound".into(), bound.into())));
    figures.extend(module.seconds().map(|seconds| ("seconds".into(), seconds.into())));
    Some(figures)
}
