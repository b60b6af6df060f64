//! Espresso's two-level format: a row is a product of the inputs, and marks the outputs it is in.

use super::limits::{FLATTENED_SIZE, VECTOR_WIDTH};
use super::lines::{Lines, Word, extent};
use super::span;
use super::tree::{Direction, Module, Name, StatementKind, Tree};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::spelling::nearest;

const KEYWORDS: [&str; 7] = [".i", ".o", ".ilb", ".ob", ".p", ".type", ".end"];
/// The search for rows that contradict each other stops after comparing this many entries.
const MOST_COMPARED: usize = 200_000_000;

pub(super) fn parse(text: &str) -> Tree<'_> {
    let (mut lines, mut words) = (Lines::new(text, &[]), Vec::new());
    let (mut table, mut tree) = (Table::default(), Tree::default());
    let mut parsed = Ok(());
    while parsed.is_ok() && lines.next(&mut words) {
        parsed = table.line(&words);
    }
    if table.header.is_some() || parsed.is_err() {
        match parsed.and_then(|()| table.module(span(0..text.len()))) {
            Ok(module) => tree.modules.push(module),
            Err(error) => tree.diagnostics.push(error),
        }
    }
    Tree { comments: lines.comments, ..tree }
}

/// The inputs or the outputs.
#[derive(Default)]
struct Columns<'a> {
    count: Option<usize>,
    names: Vec<Word<'a>>,
    /// Of the line that names them, or else counts them.
    span: Span,
}

#[derive(Default)]
struct Table<'a> {
    header: Option<Span>,
    inputs: Columns<'a>,
    outputs: Columns<'a>,
    /// Which of the on-set `f`, the off-set `r` and the don't-cares `d` the rows give.
    sets: Option<&'a str>,
    /// Those of all rows, end to end: `0`, `1`, `-` or `~`.
    entries: Vec<u8>,
    rows: Vec<Span>,
    has_ended: bool,
}

impl<'a> Table<'a> {
    fn line(&mut self, words: &[Word<'a>]) -> Result<(), Diagnostic> {
        let (keyword, arguments) = (words[0], &words[1..]);
        if self.has_ended {
            return Err(keyword.error("nothing may follow the end of the table"));
        } else if !keyword.text.starts_with('.') {
            return words.iter().try_for_each(|&word| self.add_entries(word, keyword.span));
        }
        self.header.get_or_insert(keyword.span);
        let is_input = keyword.text.starts_with(".i");
        let columns = if is_input { &mut self.inputs } else { &mut self.outputs };
        match (keyword.text, arguments) {
            (".i" | ".o", [count]) if columns.count.is_none() => {
                let value = count.text.parse().map_err(|_| count.error("expected a number"))?;
                if value > VECTOR_WIDTH.most {
                    return Err(VECTOR_WIDTH.exceeded(count.span));
                }
                (columns.count, columns.span) = (Some(value), extent(words));
            }
            (".i" | ".o", _) => return Err(keyword.error("this takes one number, once")),
            (".ilb" | ".ob" | ".olb", _) => {
                columns.names.extend(arguments);
                columns.span = extent(words);
            }
            (".type", [sets]) if ["f", "r", "fd", "fr", "dr", "fdr"].contains(&sets.text) => {
                self.sets = Some(sets.text);
            }
            (".type", _) => return Err(keyword.error("the types are f, r, fd, fr, dr and fdr")),
            (".p" | ".model", _) => {}
            (".phase", _) if arguments.iter().all(|it| !it.text.contains('0')) => {}
            (".phase", _) => {
                return Err(keyword.error("tools disagree on whether a 0 here negates its output"));
            }
            (".e" | ".end", _) => self.has_ended = true,
            (other, _) => {
                let error = keyword.error(format!("`{other}` is not a keyword of two-valued PLA"));
                return Err(error.with_suggestion(nearest(other, KEYWORDS).map(String::from)));
            }
        }
        Ok(())
    }

    /// A row may have blanks anywhere, and run over several lines, but it starts one.
    fn add_entries(&mut self, word: Word<'_>, line: Span) -> Result<(), Diagnostic> {
        let (Some(inputs), Some(outputs @ 1..)) = (self.inputs.count, self.outputs.count) else {
            return Err(word.error("expected `.i` and `.o` before the first row"));
        };
        for byte in word.text.bytes().filter(|&byte| byte != b'|') {
            let column = self.entries.len() % (inputs + outputs);
            self.entries.push(match (byte, column >= inputs) {
                (b'0' | b'1' | b'-', _) => byte,
                (b'2', _) => b'-',
                (b'4', true) => b'1',
                (b'3' | b'~', true) => b'~',
                _ => {
                    let row =
                        format!("{inputs} of `0`, `1` or `-`, then {outputs} of those or `~`");
                    return Err(word.error(format!("expected a row: {row}")));
                }
            });
            match self.rows.last_mut() {
                Some(row) if column > 0 => *row = row.cover(word.span),
                _ => self.rows.push(word.span),
            }
            if column == 0 && matches!(self.rows[..], [.., last, _] if last.end() > line.start()) {
                let message = format!("a row has only {inputs} inputs and {outputs} outputs");
                return Err(word.error(message));
            }
        }
        Ok(())
    }

    fn module(&self, span: Span) -> Result<Module<'a>, Diagnostic> {
        let name_span = self.header.unwrap_or_default();
        let (Some(width), Some(count @ 1..)) = (self.inputs.count, self.outputs.count) else {
            return Err(Diagnostic::error(SYNTAX, name_span, "a PLA needs `.i` and `.o`"));
        };
        let rows = self.entries.chunks_exact(width + count);
        if let (Some(&last), [_, ..]) = (self.rows.last(), rows.remainder()) {
            return Err(Diagnostic::error(SYNTAX, last, "this row is cut short"));
        }
        let rows: Vec<(&[u8], &[u8])> = rows.map(|row| row.split_at(width)).collect();
        let sets = self.sets.unwrap_or("fd");
        // A don't-care becomes 0, as when Espresso completes the sets.
        let (marks, negated): (&[u8], _) = match sets {
            "r" => (b"0", true),
            "dr" => (b"0-", true),
            _ => (b"1", false),
        };
        let products = rows.iter().flat_map(|row| row.1).filter(|it| marks.contains(it)).count();
        if (products + count).saturating_mul(width) / 2 > FLATTENED_SIZE.most {
            return Err(FLATTENED_SIZE.exceeded(name_span));
        } else if matches!(sets, "fr" | "fdr") {
            self.check_sets_are_apart(&rows)?;
        }
        let mut module = Module { name: "top", name_span, span, ..Module::default() };
        let inputs = self.inputs.declare(&mut module, Direction::Input)?;
        let outputs = self.outputs.declare(&mut module, Direction::Output)?;
        for (column, &output) in outputs.iter().enumerate() {
            let start = module.cubes.len();
            let mut products = rows.iter().filter(|row| marks.contains(&row.1[column])).peekable();
            if inputs.is_empty() {
                module.tie(output, products.peek().is_some() != negated);
                continue;
            }
            let entries = products.flat_map(|row| row.0);
            module.cubes.extend(entries.map(|&entry| (entry != b'-').then_some(entry == b'1')));
            // No text names an input where it is read.
            let span = Span::empty(output.span.end());
            let reads: Vec<_> = inputs.iter().map(|&input| Name { span, ..input }).collect();
            module.add_cover(&reads, output, start, negated);
        }
        let last = self.rows.last().copied().unwrap_or(self.outputs.span);
        module.add_statement(name_span.cover(last), StatementKind::Assign);
        Ok(module)
    }

    fn check_sets_are_apart(&self, rows: &[(&[u8], &[u8])]) -> Result<(), Diagnostic> {
        let differ = |one: &[u8], other: &[u8]| {
            one.iter().zip(other).any(|pair| matches!(pair, (b'0', b'1') | (b'1', b'0')))
        };
        let pairs = (0..rows.len()).flat_map(|later| (0..later).map(move |first| (first, later)));
        for (first, later) in pairs.take(MOST_COMPARED * rows.len() / self.entries.len().max(1)) {
            if differ(rows[first].1, rows[later].1) && !differ(rows[first].0, rows[later].0) {
                let message = "an output is both 0 and 1 where this row meets another";
                let error = Diagnostic::error(SYNTAX, self.rows[later], message);
                return Err(error.with_related(self.rows[first], "the other row"));
            }
        }
        Ok(())
    }
}

impl<'a> Columns<'a> {
    /// Without names, they are numbered as ABC numbers them.
    fn declare(
        &self,
        module: &mut Module<'a>,
        direction: Direction,
    ) -> Result<Vec<Name>, Diagnostic> {
        let count = self.count.unwrap_or_default();
        if !self.names.is_empty() && self.names.len() != count {
            let message = format!("expected {count} names, found {}", self.names.len());
            return Err(Diagnostic::error(SYNTAX, self.span, message));
        }
        let letter = if direction == Direction::Input { 'x' } else { 'z' };
        let digits = count.saturating_sub(1).to_string().len();
        let mut names = Vec::new();
        for at in 0..count {
            let (text, span) = match self.names.get(at) {
                Some(word) => (word.text.to_owned(), word.span),
                None => (format!("{letter}{at:0digits$}"), Span::empty(self.span.end())),
            };
            if module.names.find(&text).is_some() {
                return Err(Diagnostic::error(SYNTAX, span, format!("two columns are `{text}`")));
            }
            names.push(module.names.make(text, span));
            module.declare_port(names[at], direction);
        }
        Ok(names)
    }
}
