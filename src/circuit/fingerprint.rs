//! Whether two circuits have the same gates, connected alike.
//!
//! Simulation misses a fault that shows on few patterns. Adding and removing buffers leaves the
//! logic as it is, so the logic itself can be compared.

use std::hash::{DefaultHasher, Hash, Hasher};

use smallvec::SmallVec;

use super::{CellId, Circuit, Function};

impl Circuit {
    /// A hash of the logic behind each output, and then each of `registers`, which are all of them
    /// in the order in which they are to pair. Names, buffers, the clock, the order of a gate's
    /// operands and the side of a gate on which negations stand make no difference.
    pub fn fingerprints_with(&self, registers: &[CellId]) -> Vec<u64> {
        let mut number = 0usize;
        let mut word = |cell: CellId| {
            number += usize::from(!self.is_clock(cell));
            hash(number)
        };
        let words: Vec<u64> =
            self.inputs().chain(registers.iter().copied()).map(&mut word).collect();
        self.propagate(&words, registers, |function, operands| {
            let negated = || operands.iter().map(|operand| !operand);
            let plain = || operands.iter().copied();
            match function {
                Function::Custom(cell_type) => hash((cell_type, operands)),
                Function::And => hash_unordered(plain()),
                Function::Or => !hash_unordered(negated()),
                // Negating every operand of a majority negates it.
                _ => match (hash_unordered(plain()), hash_unordered(negated())) {
                    (plain, negated) if plain < negated => plain,
                    (_, negated) => !negated,
                },
            }
        })
    }
}

fn hash_unordered(operands: impl Iterator<Item = u64>) -> u64 {
    let mut operands: SmallVec<[u64; 5]> = operands.collect();
    operands.sort_unstable();
    hash(operands)
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use crate::circuit::Library;
    use crate::elaborate::{self, Scope};
    use crate::syntax::Format;

    fn fingerprints(body: &str) -> Vec<u64> {
        let text = format!("module m(input a, b, c, input [63:0] v, output y); {body} endmodule");
        let design = elaborate::read(&text, Format::Verilog, &Library::default(), Scope::Top(None));
        assert!(!design.has_errors(), "{:?}", design.diagnostics);
        design.netlists[0].fingerprints()
    }

    #[test]
    fn only_a_change_to_the_logic_shows() {
        for (one, other, are_alike) in [
            ("assign y = a & ~b;", "inv i(b, n); bfr k(a, m); and_bb g(n, m, y);", true),
            ("assign y = ~(a | b);", "and_ii g(a, b, y);", true),
            ("maj_bbi g(a, b, c, n); assign y = ~n;", "maj_bii g(c, b, a, y);", true),
            ("assign y = a & b;", "assign y = a | b;", false),
            ("assign y = a & ~b;", "assign y = ~a & b;", false),
            ("maj_bbb g(a, b, c, y);", "maj_iii g(a, b, c, y);", false),
            ("assign y = &v & a;", "assign y = &v & b;", false),
        ] {
            assert_eq!(fingerprints(one) == fingerprints(other), are_alike, "{one} and {other}");
        }
    }
}
