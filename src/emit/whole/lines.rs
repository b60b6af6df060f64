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
        self.buffer.clear();
        self.buffer.push_str(anchor.map_or(INDENT, Anchor::indent));
        fill(&mut self.buffer).map_err(io::Error::other)?;
        self.finish_statement(anchor)
    }

    /// Writes `items` with commas between them, starting a new line whenever one is full.
    pub fn list(
        &mut self,
        anchor: Option<Anchor>,
        [opening, closing]: [&str; 2],
        items: impl IntoIterator<Item = impl Display>,
    ) -> io::Result<()> {
        self.statement(anchor, |text| {
            text.push_str(opening);
            let mut line_start = 0;
            for (at, item) in items.into_iter().enumerate() {
                let separator = text.len();
                write!(text, "{}{item}", if at == 0 { "" } else { ", " })?;
                if at > 0 && text.len() + ");".len() - line_start > WIDTH {
                    text.replace_range(separator..separator + 2, ",\n    ");
                    line_start = separator + 2;
                }
            }
            text.write_str(closing)
        })
    }

    fn finish_statement(&mut self, anchor: Option<Anchor>) -> io::Result<()> {
        let mut line = std::mem::take(&mut self.buffer);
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
