//! The public library: plain, owned values around the engine. All that it exports is a promise.

mod builder;
mod design;
mod equivalence;
mod error;
mod figures;
mod optimized;
mod options;
mod rules;

pub use builder::{Builder, Signal};
pub use design::{Design, Verdict};
pub use equivalence::{Counterexample, Equivalence};
pub use error::{Diagnostic, Error, Location, Severity};
pub use figures::Figures;
pub use optimized::{Branch, Optimized};
pub use options::{Options, Style};
pub use rules::Rules;
