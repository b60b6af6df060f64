//! Whether two designs compute the same.

use crate::engine::Finding;

/// What [`Design::compare`](super::Design::compare) found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Equivalence {
    /// Proven for all inputs and all values of the registers.
    Equal,
    /// With an example.
    Different(Counterexample),
    /// The proof was cancelled, or ran out of time.
    Unknown,
}

/// Values for which two designs differ, under the names of the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    output: String,
    values: Vec<(String, bool)>,
}

impl Equivalence {
    pub(super) fn new(finding: Finding) -> Self {
        match finding {
            Finding::Equal => Self::Equal,
            Finding::Unknown => Self::Unknown,
            Finding::Different(difference) => {
                let [output, _] = difference.names;
                let values = [difference.inputs, difference.registers].concat();
                Self::Different(Counterexample { output, values })
            }
        }
    }
}

impl Counterexample {
    /// The output that differs, or the register whose next value does.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// Of each input, and then of each register.
    pub fn values(&self) -> &[(String, bool)] {
        &self.values
    }
}
