//! Collects diagnostics at a bounded cost, however broken the file.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::codes::{INITIAL_VALUE, NEEDS_SYNTHESIS, NO_DRIVER};
use crate::diagnostic::{Code, Diagnostic, Severity, Span};
use crate::spelling::nearest;
use crate::syntax::tree::Behavioural;
use crate::syntax::verilog::escape;
use crate::syntax::{Format, MOST_ERRORS};

/// Once this many names have been compared, diagnostics come without suggestions.
const COMPARISONS: usize = 100_000;

const MOST_LISTED: usize = 8;

#[derive(Default)]
pub(super) struct Reporter {
    pub diagnostics: Vec<Diagnostic>,
    seen: FxHashSet<(Code, Span)>,
    counts: FxHashMap<(Code, bool), usize>,
    comparisons: usize,
    /// Spent on wide constants, in the whole design.
    pub constant_bits: usize,
    pub generated_blocks: usize,
    /// Why the value at a place is undefined, for when something turns out to read it.
    undefined: FxHashMap<Span, Diagnostic>,
}

impl Reporter {
    /// A place is reported once, though it has many bits or its module many instances.
    #[cold]
    pub fn add(&mut self, mut diagnostic: Diagnostic) {
        if let (NO_DRIVER, Some(reason)) = (diagnostic.code, self.undefined.get(&diagnostic.span)) {
            diagnostic = reason.clone();
        }
        let count = self.counts.entry((diagnostic.code, diagnostic.is_error())).or_default();
        if *count < MOST_ERRORS && self.seen.insert((diagnostic.code, diagnostic.span)) {
            *count += 1;
            if *count == MOST_ERRORS {
                diagnostic.message += " (any more of this kind are not shown)";
            }
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::error(code, span, message));
    }

    pub fn warning(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::new(Severity::Warning, code, span, message));
    }

    pub fn explain_undefined(&mut self, reason: Diagnostic) {
        self.undefined.entry(reason.span).or_insert(reason);
    }

    /// Only the first in a design is reported.
    pub fn warn_once(&mut self, code: Code, span: Span, message: &str) {
        if !self.counts.contains_key(&(code, false)) {
            self.warning(code, span, message);
        }
    }

    pub fn initial_value(&mut self, span: Span) {
        let message = "AQFP cells have no initial value, so this one and any others are dropped; \
                       the design needs a reset";
        self.warn_once(INITIAL_VALUE, span, message);
    }

    /// The text that stands for the candidate nearest to `word`.
    pub fn suggestion<'a>(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
        format: Format,
    ) -> Option<String> {
        if self.comparisons > COMPARISONS {
            return None;
        }
        let mut candidates = candidates.into_iter().inspect(|_| self.comparisons += 1);
        let name = nearest(word, &mut candidates as &mut dyn Iterator<Item = &str>)?;
        Some(spelling(name, format))
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// `verdicts` are about the whole design, and are kept whatever else was reported.
    pub fn finish(mut self, verdicts: Vec<Diagnostic>) -> Vec<Diagnostic> {
        self.diagnostics.extend(verdicts);
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start());
        self.diagnostics
    }
}

/// The text that stands for `name`.
pub(super) fn spelling(name: &str, format: Format) -> String {
    if format == Format::Verilog { escape(name).into_owned() } else { name.into() }
}

/// The first few of one or more `names`, for a message.
pub(super) fn listed(names: &[&str]) -> String {
    let (shown, rest) = names.split_at(names.len().min(MOST_LISTED));
    format!("`{}`{}", shown.join("`, `"), if rest.is_empty() { "" } else { ", …" })
}

pub(super) fn needs_synthesis(severity: Severity, construct: &Behavioural) -> Diagnostic {
    let Behavioural { span, what, code } = construct;
    let message = if *code == NEEDS_SYNTHESIS {
        format!(
            "{what} is behavioural code, not a netlist; synthesize it first: yosys -p \
             'read_verilog -sv IN.v; synth -flatten -auto-top; aigmap; opt_clean -purge; \
             write_verilog -noattr OUT.v'"
        )
    } else {
        format!("{what} has no counterpart in an AQFP netlist")
    };
    // To the editor it is all code to leave alone.
    let code = if severity == Severity::Note { NEEDS_SYNTHESIS } else { *code };
    Diagnostic::new(severity, code, *span, message)
}
