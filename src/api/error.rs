//! What the library says of bad input.

use std::fmt;

use crate::diagnostic;
use crate::engine::{Refusal, Unreadable};
use crate::sources::{self, Sources};

/// Why a design could not be read, built, optimized or written.
///
/// ```
/// let text = "module top(input a, output y);\nassign y = a & b; endmodule";
/// let error = aqfp_lsp::Design::parse("top.v", text).unwrap_err();
/// assert_eq!(error.to_string(), "top.v:2:16: `b` has no driver");
/// assert!(error.diagnostics().iter().any(|it| it.code() == "no-driver"));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    diagnostics: Vec<Diagnostic>,
}

/// A remark on one place in a design.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    severity: Severity,
    code: &'static str,
    message: String,
    location: Option<Location>,
}

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The design cannot be used, or is not legal.
    Error,
    /// The design may not be what was meant, or lacks cells.
    Warning,
    /// Advice.
    Note,
}

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location(sources::Location);

impl Error {
    /// All that was said of the design, warnings too. Empty if the fault has no place in it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub(super) fn new(message: impl fmt::Display) -> Self {
        Self { message: message.to_string(), diagnostics: Vec::new() }
    }

    pub(super) fn located(sources: &Sources, diagnostics: &[diagnostic::Diagnostic]) -> Self {
        let diagnostics = Diagnostic::list(sources, diagnostics);
        let first = diagnostics.iter().find(|it| it.severity == Severity::Error);
        let message = first.map_or_else(|| "the design has no circuit".into(), |it| it.to_string());
        Self { message, diagnostics }
    }

    pub(super) fn unreadable(unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Message(message) => Self::new(message),
            Unreadable::Settings(sources, errors) => Self::located(&sources, &errors),
        }
    }

    pub(super) fn refused(sources: &Sources, refusal: &Refusal) -> Self {
        match refusal.diagnostic() {
            Some(diagnostic) => Self::located(sources, std::slice::from_ref(diagnostic)),
            None => Self::new(refusal),
        }
    }
}

impl Diagnostic {
    /// How grave it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// A stable name for its kind, such as `no-driver`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// For people; the wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// None in a design that a [`Builder`](super::Builder) made.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    pub(super) fn list(sources: &Sources, diagnostics: &[diagnostic::Diagnostic]) -> Vec<Self> {
        let convert = |it: &diagnostic::Diagnostic| Self {
            severity: match it.severity {
                diagnostic::Severity::Error => Severity::Error,
                diagnostic::Severity::Warning => Severity::Warning,
                diagnostic::Severity::Note => Severity::Note,
            },
            code: it.code.name(),
            message: it.message.clone(),
            location: Some(Location(sources.locate(it.span.start())))
                .filter(|location| !location.file().is_empty()),
        };
        diagnostics.iter().map(convert).collect()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Location(sources::Location { file, line, column })) = &self.location {
            write!(formatter, "{file}:{line}:{column}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl Location {
    /// The path as it was given.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// From 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// From 1, in characters.
    pub fn column(&self) -> usize {
        self.0.column
    }
}
