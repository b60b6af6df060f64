//! The grammar of Liberty: attributes, and groups of more of them.
//!
//! Nearly all of a foundry's file is tables of timing and power, so a group that is not wanted is
//! skipped by its braces alone.

use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::SYNTAX;
use crate::syntax::span;

pub(super) enum Statement<'a> {
    /// `name : value;` or `name (value);`, without quotes.
    Attribute(&'a str, &'a str),
    /// `kind (names) {`. Its statements follow, unless [`Statements::skip_group`] is called.
    Group(&'a str, &'a str),
}

pub(super) struct Statements<'a> {
    text: &'a str,
    at: usize,
    /// The braces that are open.
    open: Vec<usize>,
}

type Parsed<T> = Result<T, Diagnostic>;

/// The entries of `a, "b"`.
pub(super) fn names(list: &str) -> impl Iterator<Item = &str> {
    list.split(|it: char| it.is_whitespace() || matches!(it, ',' | '"'))
        .filter(|name| !matches!(*name, "" | "\\"))
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, open: Vec::new() }
    }

    /// None at the end of the innermost group, or of the text.
    pub fn next(&mut self) -> Parsed<Option<Statement<'a>>> {
        while self.peek()? == Some(b';') {
            self.at += 1;
        }
        match self.peek()? {
            None if self.open.is_empty() => return Ok(None),
            None => return Err(self.unclosed()),
            Some(b'}') if self.open.pop().is_some() => {
                self.at += 1;
                return Ok(None);
            }
            Some(_) => {}
        }
        let start = self.at;
        let ends_name = |it: char| it <= ' ' || it.is_whitespace() || ":(){};/".contains(it);
        self.at = self.text[start..].find(ends_name).map_or(self.text.len(), |end| start + end);
        let name = &self.text[start..self.at];
        let opening = self.peek()?.filter(|next| b":(".contains(next) && !name.is_empty());
        let Some(opening) = opening else {
            return Err(self.error(start, "expected `name : value;` or `group (name) {`"));
        };
        self.at += 1;
        if opening == b':' {
            self.peek()?;
            return Ok(Some(Statement::Attribute(name, self.until(b";\n}")?)));
        }
        let arguments = self.until(b"){}")?;
        if self.peek()? != Some(b')') {
            return Err(self.error(start, "this has no `)`"));
        }
        self.at += 1;
        if self.peek()? != Some(b'{') {
            return Ok(Some(Statement::Attribute(name, arguments)));
        }
        self.open.push(self.at);
        self.at += 1;
        Ok(Some(Statement::Group(name, arguments)))
    }

    /// The names of the next group of this kind. All before it is skipped.
    pub fn next_group(&mut self, kind: &str) -> Parsed<Option<&'a str>> {
        while let Some(statement) = self.next()? {
            match statement {
                Statement::Group(found, names) if found == kind => return Ok(Some(names)),
                Statement::Group(..) => self.skip_group()?,
                Statement::Attribute(..) => {}
            }
        }
        Ok(None)
    }

    pub fn skip_group(&mut self) -> Parsed<()> {
        let depth = self.open.len();
        while self.open.len() >= depth {
            self.until(b"{}")?;
            match self.text.as_bytes().get(self.at) {
                Some(b'{') => self.open.push(self.at),
                Some(b'}') => _ = self.open.pop(),
                Some(_) => {
                    self.peek()?;
                    continue;
                }
                None => return Err(self.unclosed()),
            }
            self.at += 1;
        }
        Ok(())
    }

    fn unclosed(&self) -> Diagnostic {
        self.error(self.open.last().copied().unwrap_or(0), "this group has no `}`")
    }

    fn error(&self, at: usize, message: &str) -> Diagnostic {
        let length = self.text[at..].chars().next().map_or(0, char::len_utf8);
        Diagnostic::error(SYNTAX, span(at..at + length), message)
    }

    /// Skips blanks and comments.
    fn peek(&mut self) -> Parsed<Option<u8>> {
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.as_bytes() {
                [..=b' ' | b'\\', ..] => 1,
                [0x80..=0xff, ..] if rest.starts_with(char::is_whitespace) => {
                    rest.len() - rest.trim_start().len()
                }
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => return Err(self.error(self.at, "this comment has no `*/`")),
                },
                bytes => return Ok(bytes.first().copied()),
            };
        }
    }

    /// The text up to a comment or one of `ends`, outside quotes.
    fn until(&mut self, ends: &[u8]) -> Parsed<&'a str> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        loop {
            self.at += match bytes[self.at..] {
                [] | [b'/', b'*' | b'/', ..] => break,
                [b'\\', b'\n', ..] => 2,
                [b'"', ..] => self.string_length()?,
                [next, ..] if ends.contains(&next) => break,
                _ => 1,
            };
        }
        Ok(self.text[start..self.at].trim().trim_matches('"'))
    }

    fn string_length(&self) -> Parsed<usize> {
        let rest = &self.text.as_bytes()[self.at..];
        let end = memchr::memchr_iter(b'"', rest).skip(1).find(|&at| rest[at - 1] != b'\\');
        end.map(|end| end + 1).ok_or_else(|| self.error(self.at, "this string has no end"))
    }
}
