//! Collects changes to a text, keeping its comments, indentation and line ends.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, Hunk, InternedInput};
use text_size::{TextLen, TextSize};

use crate::diagnostic::Span;
use crate::syntax::LineEnding;

/// Past this many, neighbouring edits are joined.
const MOST_EDITS: usize = 500;

/// Puts `text` in place of `span`. The edits of one change are sorted and do not touch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn new(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    /// Puts the Verilog `name` in place of another. The space that ends an escaped name comes and goes with it.
    pub fn respelling(text: &str, old: Span, name: &str) -> Self {
        let rest = &text[old.end().into()..];
        let ends_escape = text[old].starts_with('\\') && !text[old].contains(' ');
        match rest.as_bytes() {
            [b' ', b' ' | b')' | b',' | b';' | b'[' | b'}', ..] if ends_escape => {
                Self::new(Span::at(old.start(), old.len() + TextSize::of(' ')), name)
            }
            [next, ..] if next.is_ascii_whitespace() => Self::new(old, name.trim_end()),
            _ => Self::new(old, name),
        }
    }
}

/// The result of making `edits` in `text`.
pub fn apply(text: &str, edits: &[Edit]) -> String {
    apply_within(text, Span::up_to(text.text_len()), edits)
}

fn apply_within(text: &str, within: Span, edits: &[Edit]) -> String {
    let mut edited = String::new();
    let mut done = within.start();
    for edit in edits {
        edited += &text[Span::new(done, edit.span.start())];
        edited += &edit.text;
        done = edit.span.end();
    }
    edited + &text[Span::new(done, within.end())]
}

/// Edits that turn `old` into `new`, a run of whole lines each.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    let mut input = InternedInput::default();
    input.update_before(old.split_inclusive('\n'));
    input.update_after(new.split_inclusive('\n'));
    let starts = |text: &str| {
        let mut starts = vec![TextSize::new(0)];
        for line in text.split_inclusive('\n') {
            starts.push(starts[starts.len() - 1] + line.text_len());
        }
        starts
    };
    let (old_starts, new_starts) = (starts(old), starts(new));
    let span = |starts: &[TextSize], lines: Range<u32>| {
        Span::new(starts[lines.start as usize], starts[lines.end as usize])
    };
    let edit =
        |hunk: Hunk| Edit::new(span(&old_starts, hunk.before), &new[span(&new_starts, hunk.after)]);
    coalesce(old, Diff::compute(Algorithm::Histogram, &input).hunks().map(edit).collect())
}

/// The same change in few edits. Editors spend their time per edit, not per byte.
pub fn coalesce(text: &str, edits: Vec<Edit>) -> Vec<Edit> {
    if edits.len() <= MOST_EDITS {
        return edits;
    }
    let join = |run: &[Edit]| {
        let span = run[0].span.cover(run[run.len() - 1].span);
        Edit::new(span, apply_within(text, span, run))
    };
    edits.chunks(edits.len().div_ceil(MOST_EDITS)).map(join).collect()
}

fn line_end_at(rest: &str) -> Option<&'static str> {
    ["\r\n", "\n", "\r"].into_iter().find(|end| rest.starts_with(end))
}

const BLANKS: [char; 2] = [' ', '\t'];

/// The `~` or `!` that applies to the name at `offset`.
pub fn negation_before(text: &str, offset: TextSize) -> Option<Span> {
    let code = text[..offset.into()].trim_end_matches(BLANKS);
    Some(Span::new(code.strip_suffix(['~', '!'])?.text_len(), offset))
}

pub struct Patch<'a> {
    pub text: &'a str,
    comments: &'a [Span],
    line_end: &'static str,
    edits: Vec<Edit>,
}

impl<'a> Patch<'a> {
    /// `comments` are those of `text`, in order.
    pub fn new(text: &'a str, comments: &'a [Span]) -> Self {
        Self { text, comments, line_end: LineEnding::of(text).as_str(), edits: Vec::new() }
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.edits.push(Edit::new(span, text));
    }

    /// Inserts whole lines at `offset`, which is the start of one.
    pub fn insert_lines(&mut self, offset: TextSize, indent: &str, lines: &[String]) {
        let end = self.line_end;
        let text: String = lines.iter().flat_map(|line| [indent, line, end]).collect();
        self.replace(Span::empty(offset), text);
    }

    /// Adds statements below `statement`, or beside it if more code follows on its line.
    pub fn insert_after(&mut self, statement: Span, indent: &str, lines: &[String]) {
        match self.next_line(statement.end()) {
            _ if lines.is_empty() => {}
            Some(offset) => self.insert_lines(offset, indent, lines),
            None => self.replace(Span::empty(statement.end()), format!(" {}", lines.join(" "))),
        }
    }

    /// Adds statements above `statement`, or beside it if code precedes it on its line.
    pub fn insert_before(&mut self, statement: Span, lines: &[String]) {
        match self.indent_at(statement.start()) {
            Some(indent) => self.insert_lines(statement.start() - indent.text_len(), indent, lines),
            None => self.replace(Span::empty(statement.start()), lines.join(" ") + " "),
        }
    }

    /// Puts in place of `span`: `first`, the comments that were inside it, and `lines`.
    pub fn replace_statement(
        &mut self,
        span: Span,
        first: Option<&str>,
        indent: &str,
        lines: &[String],
    ) {
        let comments = self.comments_in(span).iter().map(|&comment| &self.text[comment]);
        let mut parts: Vec<&str> =
            first.into_iter().chain(comments).chain(lines.iter().map(String::as_str)).collect();
        let Some(last) = parts.last() else {
            return self.replace(self.with_its_space(span), "");
        };
        // A line comment would swallow whatever follows the statement.
        if last.starts_with("//") && line_end_at(self.after(span.end())).is_none() {
            parts.push("");
        }
        self.replace(span, parts.join(&format!("{}{indent}", self.line_end)));
    }

    /// The blanks before `offset`, if nothing else precedes it on its line.
    pub fn indent_at(&self, offset: TextSize) -> Option<&'a str> {
        let before = self.before(offset);
        let code = before.trim_end_matches(BLANKS);
        (code.is_empty() || code.ends_with(['\r', '\n'])).then(|| &before[code.len()..])
    }

    pub fn comments_in(&self, span: Span) -> &'a [Span] {
        let first = self.comments.partition_point(|comment| comment.start() < span.start());
        let end = self.comments.partition_point(|comment| comment.start() < span.end());
        &self.comments[first..end]
    }

    /// The edits in order, those that touch joined. None if two disagree about the same text.
    pub fn finish(mut self) -> Option<Vec<Edit>> {
        self.edits.sort_by_key(|edit| (edit.span.start(), !edit.span.is_empty()));
        let mut joined: Vec<Edit> = Vec::with_capacity(self.edits.len());
        for edit in self.edits {
            match joined.last_mut() {
                Some(last) if edit.span.start() <= last.span.end() => {
                    let shared = last.span.intersect(edit.span)?;
                    if !self.text[shared].trim().is_empty() {
                        return None;
                    }
                    last.span = last.span.cover(edit.span);
                    last.text += &edit.text;
                }
                _ => joined.push(edit),
            }
        }
        Some(joined)
    }

    fn before(&self, offset: TextSize) -> &'a str {
        &self.text[..offset.into()]
    }

    fn after(&self, offset: TextSize) -> &'a str {
        &self.text[offset.into()..]
    }

    fn past_blanks(&self, offset: TextSize) -> TextSize {
        self.text.text_len() - self.after(offset).trim_start_matches(BLANKS).text_len()
    }

    /// The start of the next line, if only blanks lie before it.
    fn past_line_end(&self, offset: TextSize) -> Option<TextSize> {
        let offset = self.past_blanks(offset);
        Some(offset + line_end_at(self.after(offset))?.text_len())
    }

    /// The start of the next line, if only blanks and comments lie before it.
    fn next_line(&self, mut offset: TextSize) -> Option<TextSize> {
        while let [comment] = self.comments_in(Span::at(self.past_blanks(offset), 1.into())) {
            offset = comment.end();
        }
        self.past_line_end(offset)
    }

    /// `span` with the blanks or the lines that deleting it would leave empty.
    fn with_its_space(&self, span: Span) -> Span {
        let before = self.before(span.start()).trim_end_matches(BLANKS);
        match (self.indent_at(span.start()), self.past_line_end(span.end())) {
            (Some(_), Some(end)) => {
                let spaced = ["\n\n", "\r\r", "\n\r\n"].iter().any(|gap| before.ends_with(gap));
                let end = self.past_line_end(end).filter(|_| spaced).unwrap_or(end);
                Span::new(before.text_len(), end)
            }
            (None, Some(_)) => Span::new(before.text_len(), span.end()),
            (_, None) => Span::new(span.start(), self.past_blanks(span.end())),
        }
    }
}
