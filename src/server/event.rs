//! What a document's analyzer is told, by the protocol task and by the optimizer.

use ropey::Rope;

use crate::ide::Preferences;
use crate::ide::{Finding, JobKey};

/// All that the protocol task knows of a document at one moment.
#[derive(Clone)]
pub struct Input {
    /// Grows with each input.
    pub sequence: u64,
    pub version: i32,
    pub text: Rope,
    /// The editor's settings.
    pub settings: Preferences,
}

pub enum Event {
    Input(Input),
    /// In percent.
    Progress(JobKey, u32),
    Found(JobKey, Finding),
    Close,
}
