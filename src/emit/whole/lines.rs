//! Output a line at a time, with the source's line ends and comments.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::comments::{Anchor, Attached, INDENT};

const WIDTH: usize = 100;

pub(super) struct Lines<'a> {
    out: &'a mut dyn Write,
    ending: &'static str,
    comments: &'a FxHashMap<Anchor, Attached>,
    /// Reused, since there can be many millions of lines.
    buffer: String,
}

impl<'a> Lines<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        ending: &'static str,
        comments: &'a FxHashMap<Anchor, Attached>,
    ) -> Self {
        Self { out, ending, comments, buffer: String::new() }
    }

    /// Writes each line of `text`. Empty text is a blank line.
    pub fn text(&mut self, text: &str) -> io::Result<()> {
        text.split('\n').try_for_each(|line| {
            self.out.write_all(line.as_bytes())?;
            self.out.write_all(self.ending.as_bytes())
        })
    }

    /// Writes what `fill` gives, amid the comments of `anchor`.
    pub fn statement(
        &mut self,
        anchor: Option<Anchor>,
        fill: impl FnOnce(&mut String) -> fmt::Result,
    ) -> io::Result<()> {
        let mut line = std::mem::take(&mut self.buffer);
        line.clear();
        line.push_str(anchor.map_or(INDENT, Anchor::indent));
        fill(&mut line).map_err(io::Error::other)?;
        if let Some(anchor) = anchor {
            self.comments_above(anchor)?;
            let beside = self.comments.get(&anchor).and_then(|attached| attached.beside.as_deref());
            line.extend(beside.into_iter().flat_map(|comment| [" ", comment]));
        }
        self.text(&line)?;
        self.buffer = line;
        Ok(())
    }

    pub fn comments_above(&mut self, anchor: Anchor) -> io::Result<()> {
        let mut above = self.comments.get(&anchor).into_iter().flat_map(|attached| &attached.above);
        above.try_for_each(|comment| self.text(&format!("{}{comment}", anchor.indent())))
    }
}

/// Appends `items` with commas between them, starting a new line whenever one is full.
pub(super) struct List<'a> {
    text: &'a mut String,
    line_start: usize,
    is_empty: bool,
}

impl<'a> List<'a> {
    pub fn new(text: &'a mut String) -> Self {
        Self { text, line_start: 0, is_empty: true }
    }

    pub fn push(&mut self, item: impl Display) -> fmt::Result {
        let separator = self.text.len();
        write!(self.text, "{}{item}", if self.is_empty { "" } else { ", " })?;
        if !self.is_empty && self.text.len() + ");".len() - self.line_start > WIDTH {
            self.text.replace_range(separator..separator + 2, ",\n    ");
            self.line_start = separator + 2;
        }
        self.is_empty = false;
        Ok(())
    }
}
