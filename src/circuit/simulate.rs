//! What a circuit computes.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{CellId, Circuit, Function, Library, Operand, Source};

impl Circuit {
    /// Takes a word of 64 patterns for each of [`Self::inputs`], and gives one for each of
    /// [`Self::outputs`]. Unknown sources, which come with an error, read as 0.
    pub fn simulate(&self, library: &Library, inputs: &[u64]) -> Vec<u64> {
        self.propagate(inputs, |function, words| match function {
            Function::Custom(cell_type) => look_up(&library[cell_type].truth_table, words),
            Function::And => words[0] & words[1],
            Function::Or => words[0] | words[1],
            _ => majority(words),
        })
    }

    /// Passes words from the inputs to the outputs, with `gate` giving that of each gate.
    pub(super) fn propagate(
        &self,
        inputs: &[u64],
        gate: impl Fn(Function, &[u64]) -> u64,
    ) -> Vec<u64> {
        let mut values: IndexVec<CellId, u64> = self.cells.iter().map(|_| 0).collect();
        for (cell, &word) in self.inputs().zip(inputs) {
            values[cell] = word;
        }
        for &cell in self.graph.order() {
            let read = |operand: &Operand| {
                let word = match operand.source {
                    Source::Load(load) => values[self.graph.driver(self.graph.net_of(load))],
                    Source::Constant(value) => all(value),
                    Source::Unknown => 0,
                };
                word ^ all(operand.negated)
            };
            let words: SmallVec<[u64; 5]> = self.cells[cell].operands.iter().map(read).collect();
            values[cell] = match self.cells[cell].function {
                Function::Input => continue,
                Function::Output | Function::Buffer => words[0],
                Function::Inverter => !words[0],
                function => gate(function, &words),
            };
        }
        self.outputs().map(|cell| values[cell]).collect()
    }
}

fn all(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

/// Of three or five words.
pub fn majority(words: &[u64]) -> u64 {
    let mut at_least = [u64::MAX, 0, 0, 0];
    for word in words {
        for count in (1..at_least.len()).rev() {
            at_least[count] |= at_least[count - 1] & word;
        }
    }
    at_least[words.len().div_ceil(2)]
}

fn look_up(truth_table: &[bool], words: &[u64]) -> u64 {
    let Some((last, rest)) = words.split_last() else { return all(truth_table[0]) };
    let (low, high) = truth_table.split_at(truth_table.len() / 2);
    (look_up(low, rest) & !last) | (look_up(high, rest) & last)
}
