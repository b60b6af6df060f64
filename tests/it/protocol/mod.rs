//! The server's core, through the real binary.

mod hints;
mod lifecycle;
mod planning;
mod random_edits;
mod settings;
mod text;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::Value;

/// `a` needs a splitter, and its second load a buffer as well.
const SMALL: &str = "\
module small(a, b, c, y);
  input a, b, c;
  output y;
  wire m, n;
  assign m = a & b;
  assign n = m | c;
  assign y = n & ~a;
endmodule
";

struct Random(Xoshiro256PlusPlus);

impl Random {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn below(&mut self, end: usize) -> usize {
        (self.0.next_u64() % end as u64) as usize
    }
}

/// Eight inputs `n0` to `n7`, then gates that each read the one before and another nearby.
fn circuit(gates: usize) -> String {
    let (mut random, last) = (Random::new(gates as u64), gates + 7);
    let names = |from, to| (from..=to).map(|at| format!("n{at}")).collect::<Vec<_>>().join(", ");
    let (inputs, wires) = (names(0, 7), names(8, last));
    let mut text = format!("module top({inputs}, y);\n  input {inputs};\n  output y;\n");
    text += &format!("  wire {wires};\n");
    for gate in 8..=last {
        let (other, operator) = (gate - 2 - random.below(7), ["&", "|"][random.below(2)]);
        text += &format!("  assign n{gate} = n{} {operator} ~n{other};\n", gate - 1);
    }
    text + &format!("  assign y = n{last};\nendmodule\n")
}

fn label(hint: &Value) -> &str {
    hint["label"].as_str().or(hint["label"][0]["value"].as_str()).unwrap()
}

fn labels(hints: &[Value]) -> Vec<String> {
    hints.iter().map(|hint| label(hint).to_owned()).collect()
}

/// The planned cells that hints speak of: `+2`, `1 splitter`, `3 buffers`.
fn hinted_cells(hints: &[Value]) -> u64 {
    let words = hints.iter().flat_map(|hint| label(hint).split(' '));
    words.filter_map(|word| word.parse::<u64>().ok()).sum()
}

fn errors(diagnostics: &[Value]) -> Vec<&Value> {
    diagnostics.iter().filter(|diagnostic| diagnostic["severity"] == 1).collect()
}
