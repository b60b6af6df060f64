//! The table of a combinational user-defined primitive, as a sum of products.

use super::TokenKind;
use super::parser::{Parsed, Parser};
use crate::diagnostic::codes::NO_COUNTERPART;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::limits::CELL_INPUTS;
use crate::syntax::supplies::supply_level;
use crate::syntax::tree::{Name, StatementKind};

/// A row that holds for some inputs of 0 and 1, with the first input as the lowest bit.
#[derive(Clone, Copy)]
struct Row {
    /// The inputs that it names, and their values.
    mask: usize,
    values: usize,
    output: bool,
}

impl Row {
    fn patterns(self, inputs: usize) -> impl Iterator<Item = usize> {
        (0..1 << inputs).filter(move |pattern| pattern & self.mask == self.values)
    }
}

impl Parser<'_> {
    /// From the end of the header to `endprimitive`.
    pub fn primitive_body(&mut self) {
        while !self.at_module_end() && !self.at_word("table") && !self.at_word("endprimitive") {
            if self.at_direction() && self.module.behavioural.is_none() {
                self.statement();
            } else {
                self.bump();
            }
        }
        let start = self.token.span;
        self.module.incomplete |= self.table().is_err() && self.module.behavioural.is_none();
        self.add_statement(start, StatementKind::Assign);
        while !self.at_module_end() && !self.at_word("primitive") && !self.at_word("endprimitive") {
            self.bump();
        }
        if !self.eat_word("endprimitive") {
            self.expected("`endprimitive`");
        } else if self.eat(TokenKind::Colon) {
            self.eat(TokenKind::Identifier);
        }
    }

    fn table(&mut self) -> Parsed {
        let (span, ports) = (self.token.span, self.module.ports.clone());
        let ([output, inputs @ ..], true) = (&ports[..], ports.len() > 1 && self.eat_word("table"))
        else {
            return Err(self.expected("an output, inputs and a `table`"));
        };
        if inputs.len() > CELL_INPUTS.most {
            return Err(self.report(CELL_INPUTS.exceeded(span)));
        }
        let mut rows = Vec::new();
        while !self.eat_word("endtable") {
            rows.extend(self.row(inputs.len())?);
        }
        let mut outputs = self.outputs(&rows, inputs.len(), span)?;
        if outputs.contains(&None) {
            // A model with power pins is undefined unless they are at their levels.
            for (at, input) in inputs.iter().enumerate() {
                if let Some(level) = supply_level(self.module.names.text(input.id)) {
                    hold_input(&mut rows, at, level);
                }
            }
            outputs = self.outputs(&rows, inputs.len(), span)?;
        }
        if let Some(pattern) = outputs.iter().position(Option::is_none) {
            let digits: String =
                (0..inputs.len()).map(|at| ["0", "1"][pattern >> at & 1]).collect();
            let message = format!("this table gives no 0 or 1 for the inputs {digits}");
            return Err(self.fail(span, message));
        }
        rows.retain(|row| row.output);
        self.add_table(*output, inputs, &irredundant(rows, inputs.len()));
        Ok(())
    }

    /// None for one that reads or gives `x`.
    fn row(&mut self, inputs: usize) -> Parsed<Option<Row>> {
        let (start, mut text) = (self.token.span, String::new());
        while !self.eat(TokenKind::Semicolon) {
            if self.at_module_end() || self.at_word("endtable") || self.at_word("endprimitive") {
                return Err(self.expected("a row with its `;`, or `endtable`"));
            }
            text += &self.spelling().to_ascii_lowercase();
            self.bump();
        }
        let (entries, output) = match text.split(':').collect::<Vec<_>>()[..] {
            [_, _, _] => {
                let message = "a primitive with a state is not read; for a flip-flop, name the \
                               library's Liberty file";
                let error = Diagnostic::error(NO_COUNTERPART, self.module.name_span, message);
                return Err(self.report(error));
            }
            [entries, output @ ("0" | "1" | "x")]
                if entries.len() == inputs && entries.chars().all(|it| "01x?b".contains(it)) =>
            {
                (entries, output)
            }
            _ => {
                let message = format!("expected {inputs} of `0 1 x ? b`, then `:` and the output");
                return Err(self.fail(self.since(start), message));
            }
        };
        let bits = |wanted: &str| {
            let ones = entries.char_indices().filter(|&(_, entry)| wanted.contains(entry));
            ones.map(|(at, _)| 1 << at).sum()
        };
        let row = Row { mask: bits("01"), values: bits("1"), output: output == "1" };
        Ok((!text.contains('x')).then_some(row))
    }

    fn outputs(&mut self, rows: &[Row], inputs: usize, span: Span) -> Parsed<Vec<Option<bool>>> {
        let mut outputs = vec![None; 1 << inputs];
        for row in rows {
            for pattern in row.patterns(inputs) {
                if outputs[pattern].replace(row.output) == Some(!row.output) {
                    return Err(self.fail(span, "two rows of this table contradict each other"));
                }
            }
        }
        Ok(outputs)
    }

    fn add_table(&mut self, output: Name, inputs: &[Name], rows: &[Row]) {
        let module = &mut self.module;
        for row in rows {
            let entry = |at: usize| (row.mask >> at & 1 == 1).then_some(row.values >> at & 1 == 1);
            module.cubes.extend((0..inputs.len()).map(entry));
        }
        // No text names a port where the table reads or drives it.
        let unwritten = |&name: &Name| Name { span: Span::empty(name.span.end()), ..name };
        let inputs: Vec<_> = inputs.iter().map(unwritten).collect();
        module.add_cover(&inputs, unwritten(&output), 0, false);
    }
}

fn hold_input(rows: &mut Vec<Row>, input: usize, level: bool) {
    let bit = 1 << input;
    rows.retain(|row| row.mask & bit == 0 || (row.values & bit != 0) == level);
    for row in rows {
        (row.mask, row.values) = (row.mask & !bit, row.values & !bit);
    }
}

/// Tables repeat themselves, to be less pessimistic about `x`. Each such row would cost gates.
fn irredundant(mut rows: Vec<Row>, inputs: usize) -> Vec<Row> {
    let mut covers = vec![0usize; 1 << inputs];
    rows.iter().flat_map(|row| row.patterns(inputs)).for_each(|pattern| covers[pattern] += 1);
    rows.retain(|row| {
        let is_needed = row.patterns(inputs).any(|pattern| covers[pattern] == 1);
        if !is_needed {
            row.patterns(inputs).for_each(|pattern| covers[pattern] -= 1);
        }
        is_needed
    });
    rows
}
