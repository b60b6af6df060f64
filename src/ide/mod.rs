//! Editor features, a file each, on an immutable snapshot and in byte offsets.

mod analysis;
mod carry;
pub mod diagnostics;
#[cfg(test)]
mod fixture;
mod hints;
mod hover;
mod jobs;
mod lenses;
mod markup;
mod module;
mod planning;
mod snapshot;
#[cfg(test)]
mod tests;

pub use analysis::Environment;
pub use diagnostics::diagnostics;
pub use hints::{Hint, HintKinds, HintSubject, hints};
pub use hover::hover;
pub use jobs::{Finding, Job, JobKey};
pub use lenses::{Lens, LensAction, lenses};
pub use markup::Markup;
pub use module::Module;
pub use snapshot::Snapshot;
