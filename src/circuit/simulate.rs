//! What a circuit computes.

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{CellId, Circuit, Function, Library, Operand, Source};

impl Circuit {
    /// One step. Takes a word of 64 patterns for each of [`Self::inputs`] and then for each register,
    /// and gives one for each of [`Self::outputs`] and then each register's next. Unknown sources,
    /// which come with an error, read as 0.
    pub fn simulate(&self, library: &Library, inputs: &[u64]) -> Vec<u64> {
        self.propagate(inputs, self.graph.registers(), |function, words| match function {
            Function::Custom(cell_type) => look_up(&library[cell_type].truth_table, words),
            Function::And => words[0] & words[1],
            Function::Or => words[0] | words[1],
            _ => majority(words),
        })
    }

    /// Passes words from the inputs and `registers` to the outputs and `registers`, with `gate` giving that of each gate.
    pub(super) fn propagate(
        &self,
        inputs: &[u64],
        registers: &[CellId],
        gate: impl Fn(Function, &[u64]) -> u64,
    ) -> Vec<u64> {
        let mut values: IndexVec<CellId, u64> = self.cells.iter().map(|_| 0).collect();
        for (cell, &word) in self.inputs().chain(registers.iter().copied()).zip(inputs) {
            values[cell] = word;
        }
        let read = |values: &IndexVec<CellId, u64>, operand: &Operand| {
            let word = match operand.source {
                Source::Load(load) => values[self.graph.driver_of(load)],
                Source::Constant(value) => all(value),
                Source::Unknown => 0,
            };
            word ^ all(operand.negated)
        };
        for &cell in self.graph.order() {
            let operands = self.cells[cell].operands.iter();
            let words: SmallVec<[u64; 5]> = operands.map(|it| read(&values, it)).collect();
            values[cell] = match self.cells[cell].function {
                Function::Input | Function::Register => continue,
                Function::Output | Function::Buffer => words[0],
                Function::Inverter => !words[0],
                function @ (Function::And
                | Function::Or
                | Function::Majority
                | Function::Custom(_)) => gate(function, &words),
            };
        }
        let ends = self.outputs().chain(registers.iter().copied());
        ends.map(|cell| read(&values, &self.cells[cell].operands[0])).collect()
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
