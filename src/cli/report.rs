//! Diagnostics on standard error, in the manner of rustc, and as JSON.

use std::io::Write;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde::Serialize;
use text_size::{TextLen, TextSize};

use crate::diagnostic::codes::UNREADABLE_FILE;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::engine::Unreadable;
use crate::sources::{Location, Sources};

const MOST_SHOWN: usize = 50;
const MOST_IN_JSON: usize = 1000;
/// In characters. A longer line is shown only around the place that matters.
const LONGEST_LINE: usize = 120;
const LONGEST_MESSAGE: usize = 2000;

pub fn error(message: &str) {
    print(Group::with_title(Level::ERROR.primary_title(message)));
}

pub fn note(message: &str) {
    print(Group::with_title(Level::NOTE.primary_title(message)));
}

pub fn unreadable(unreadable: &Unreadable) {
    match unreadable {
        Unreadable::Message(message) => error(message),
        Unreadable::Settings(sources, errors) => diagnostics(sources, errors),
    }
}

/// Prints the gravest first, and each severity in the order of the text.
pub fn diagnostics(sources: &Sources, diagnostics: &[Diagnostic]) {
    for diagnostic in sorted(diagnostics).take(MOST_SHOWN) {
        print(group(sources, diagnostic));
        line("");
    }
    if diagnostics.len() > MOST_SHOWN {
        note(&format!("{} more are not shown", diagnostics.len() - MOST_SHOWN));
    }
}

/// Prints to standard error, where a failure has nowhere to be reported.
pub fn line(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

fn print(group: Group) {
    line(&Renderer::styled().term_width(2 * LONGEST_LINE).render(&[group]));
}

fn sorted(diagnostics: &[Diagnostic]) -> impl Iterator<Item = &Diagnostic> {
    let mut sorted: Vec<_> = diagnostics.iter().collect();
    sorted.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span.start()));
    sorted.into_iter()
}

fn group<'a>(sources: &'a Sources, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let message = first_letters(&diagnostic.message, LONGEST_MESSAGE);
    let mut group = Group::with_title(level.primary_title(message).id(diagnostic.code.name()));
    if sources.text().is_empty() {
        return group.element(Origin::path(sources.locate(0.into()).file));
    }
    for excerpt in excerpts(sources, diagnostic) {
        group = excerpt.add_to(group, sources);
    }
    let suggestion =
        diagnostic.suggestion.as_ref().filter(|it| !message.contains(it.trim_matches('"')));
    group.elements(suggestion.map(|it| Level::HELP.message(format!("did you mean `{it}`?"))))
}

/// One line or part of one, with the places in it that a diagnostic points at.
///
/// The renderer gets no more than this, since its work grows with the text that it is given.
struct Excerpt<'a> {
    shown: Span,
    marks: Vec<(Span, Option<&'a str>)>,
}

fn excerpts<'a>(sources: &Sources, diagnostic: &'a Diagnostic) -> Vec<Excerpt<'a>> {
    let related = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for mark in [(diagnostic.span, None)].into_iter().chain(related) {
        match excerpts.iter_mut().find(|it| it.shown.contains_inclusive(mark.0.start())) {
            Some(excerpt) => excerpt.marks.push(mark),
            None => {
                excerpts.push(Excerpt { shown: around(sources, mark.0.start()), marks: vec![mark] })
            }
        }
    }
    excerpts
}

fn around(sources: &Sources, offset: TextSize) -> Span {
    let (text, line) = (sources.text(), sources.line_at(offset));
    if first_letters(&text[line], LONGEST_LINE).text_len() == line.len() {
        return line;
    }
    let before = &text[Span::new(line.start(), offset.min(line.end()))];
    let skipped = before.char_indices().rev().nth(LONGEST_LINE / 4).map_or(0, |(at, _)| at);
    let rest = &text[line][skipped..];
    Span::at(line.end() - rest.text_len(), first_letters(rest, LONGEST_LINE / 2).text_len())
}

impl<'a> Excerpt<'a> {
    fn add_to(self, group: Group<'a>, sources: &'a Sources) -> Group<'a> {
        let start = self.marks[0].0.start();
        let Location { file, line, column } = sources.locate(start);
        let inside = |at: TextSize| usize::from(at.min(self.shown.end()) - self.shown.start());
        let annotations = self.marks.iter().map(|&(span, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            let label = label.map(|label| first_letters(label, 2 * LONGEST_LINE));
            kind.span(inside(span.start())..inside(span.end())).label(label)
        });
        let text = &sources.text()[self.shown];
        let snippet = Snippet::source(text).line_start(line).annotations(annotations);
        if self.shown.start() == sources.line_at(start).start() {
            return group.element(snippet.path(file));
        }
        // The renderer would count the column from the start of the excerpt.
        group.element(snippet).element(Origin::path(file).line(line).char_column(column))
    }
}

fn first_letters(text: &str, most: usize) -> &str {
    text.char_indices().nth(most).map_or(text, |(end, _)| &text[..end])
}

/// An entry of `diagnostics` in the JSON of `aqfp check`.
#[derive(Serialize)]
pub struct JsonDiagnostic {
    severity: &'static str,
    code: &'static str,
    #[serde(flatten)]
    remark: Remark,
    related: Vec<Remark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    suggestion: Option<String>,
}

#[derive(Serialize)]
struct Remark {
    message: String,
    #[serde(flatten)]
    location: Option<Location>,
}

impl JsonDiagnostic {
    pub fn list(sources: &Sources, diagnostics: &[Diagnostic]) -> Vec<Self> {
        let remark = |span: Span, message: &str| Remark {
            message: message.to_owned(),
            location: Some(sources.locate(span.start())),
        };
        let entry = |diagnostic: &Diagnostic| Self {
            severity: match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Note => "note",
            },
            code: diagnostic.code.name(),
            remark: remark(diagnostic.span, &diagnostic.message),
            related: diagnostic.related.iter().map(|(span, label)| remark(*span, label)).collect(),
            suggestion: diagnostic.suggestion.clone(),
        };
        sorted(diagnostics).take(MOST_IN_JSON).map(entry).collect()
    }

    pub fn unreadable(message: String) -> Self {
        let remark = Remark { message, location: None };
        Self {
            severity: "error",
            code: UNREADABLE_FILE.name(),
            remark,
            related: Vec::new(),
            suggestion: None,
        }
    }
}
