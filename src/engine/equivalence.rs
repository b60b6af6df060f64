//! Whether two designs compute the same, whatever their buffers.

use super::Engine;
use super::pairing::{PairedBy, Pairing, Pairs, Unpaired};
use crate::circuit::CellId;
use crate::circuit::equivalence::{Allowance, Proof, Side, prove};
use crate::optimize::Control;

pub struct Comparison {
    pub inputs: (usize, PairedBy),
    pub outputs: (usize, PairedBy),
    pub registers: usize,
    pub notes: Vec<String>,
    pub finding: Finding,
}

pub enum Finding {
    Equal,
    Different(Difference),
    /// The proof was stopped.
    Unknown,
}

pub struct Difference {
    /// The output, or the register whose next value differs, as each design names it.
    pub names: [String; 2],
    pub is_register: bool,
    /// Its value in each design.
    pub values: [bool; 2],
    /// Named as in the first design.
    pub inputs: Vec<(String, bool)>,
    pub registers: Vec<(String, bool)>,
}

impl Engine<'_> {
    /// Inputs pair by name, or by order if the names differ, and so do outputs. Registers pair by name.
    pub fn compare(self, other: Engine, control: &Control) -> Result<Comparison, Unpaired> {
        let Pairing { inputs, outputs, registers, notes } =
            Pairing::new([self.netlist, other.netlist])?;
        let mut finding = Finding::Unknown;
        for registers in &registers {
            finding = self.judge(other, [&inputs.0, registers, &outputs.0], control);
            if !matches!(finding, Finding::Different(_)) {
                break;
            }
        }
        let [inputs, outputs] = [inputs, outputs].map(|(pairs, by)| (pairs.len(), by));
        Ok(Comparison { inputs, outputs, registers: registers[0].len(), notes, finding })
    }

    fn judge(self, other: Engine, pairs: [&Pairs; 3], control: &Control) -> Finding {
        let ([inputs, registers, outputs], netlists) = (pairs, [self.netlist, other.netlist]);
        let pairs = [&inputs[..], registers, outputs].concat();
        let sides = [self, other].map(|it| Side { circuit: it.netlist, library: it.library });
        let allowance = &mut Allowance { steps: u64::MAX, stopped: &|| control.stopped() };
        match prove(sides, &pairs, allowance) {
            Proof::Equal => Finding::Equal,
            Proof::Unfinished => Finding::Unknown,
            Proof::Different { at, first, values } => {
                let named =
                    |(pair, &value): (&[CellId; 2], &bool)| (netlists[0].cell_name(pair[0]), value);
                Finding::Different(Difference {
                    names: [0, 1].map(|side| netlists[side].cell_name(pairs[at][side])),
                    is_register: netlists[0].graph.is_register(pairs[at][0]),
                    values: [first, !first],
                    inputs: inputs.iter().zip(&values).map(named).collect(),
                    registers: registers.iter().zip(&values[inputs.len()..]).map(named).collect(),
                })
            }
        }
    }
}
