//! The server's core, through the real binary.

mod hints;
mod lifecycle;
mod malformed;
mod manifest;
mod planning;
mod random_edits;
mod settings;
mod text;

use serde_json::Value;

use crate::support::samples;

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

/// Eight inputs `n0` to `n7`, then gates that each read the one before and another nearby.
fn circuit(gates: usize) -> String {
    let (choices, last) = (samples((2..9usize, "[&|]")), gates + 7);
    let names = |from, to| (from..=to).map(|at| format!("n{at}")).collect::<Vec<_>>().join(", ");
    let (inputs, wires) = (names(0, 7), names(8, last));
    let mut text = format!("module top({inputs}, y);\n  input {inputs};\n  output y;\n");
    text += &format!("  wire {wires};\n");
    for (gate, (distance, operator)) in (8..=last).zip(choices) {
        text += &format!("  assign n{gate} = n{} {operator} ~n{};\n", gate - 1, gate - distance);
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
