//! Text for people: paragraphs and drawings, as Markdown or plain text.

pub use crate::engine::{cell_counts, count, planned_cells};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Markup(Vec<Block>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Block {
    /// Reads well with or without Markdown. Names in it have been through [`code`].
    Paragraph(String),
    Drawing(String),
}

impl Markup {
    pub fn paragraph(&mut self, text: impl Into<String>) {
        self.0.push(Block::Paragraph(text.into()));
    }

    /// Lines in a font of fixed width.
    pub fn drawing(&mut self, lines: &[String]) {
        self.0.push(Block::Drawing(lines.join("\n")));
    }

    pub fn to_markdown(&self) -> String {
        self.join(|drawing| {
            let fence = "`".repeat(longest_backticks(drawing).max(2) + 1);
            format!("{fence}text\n{drawing}\n{fence}")
        })
    }

    pub fn to_plain_text(&self) -> String {
        self.join(str::to_owned)
    }

    fn join(&self, draw: impl Fn(&str) -> String) -> String {
        let blocks = self.0.iter().map(|block| match block {
            Block::Paragraph(text) => text.clone(),
            Block::Drawing(text) => draw(text),
        });
        blocks.collect::<Vec<_>>().join("\n\n")
    }
}

/// `name` as inline code. An escaped name may hold backticks or a link, and stays text.
pub fn code(name: &str) -> String {
    let ticks = "`".repeat(longest_backticks(name) + 1);
    let space = if ticks.len() > 1 { " " } else { "" };
    format!("{ticks}{space}{name}{space}{ticks}")
}

fn longest_backticks(text: &str) -> usize {
    text.split(|char| char != '`').map(str::len).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_break_out_of_code() {
        assert_eq!(code("n7"), "`n7`");
        assert_eq!(code("`[x](y)``"), "``` `[x](y)`` ```");
        let mut markup = Markup::default();
        markup.drawing(&["```".to_owned()]);
        assert_eq!(markup.to_markdown(), "````text\n```\n````");
    }
}
