//! Whether two designs compute the same, whatever their buffers.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Engine;
use crate::circuit::CellId;
use crate::circuit::equivalence::{Allowance, Proof, Side, prove};
use crate::elaborate::Netlist;
use crate::optimize::Control;

/// The most names that a message lists.
const MOST_NAMED: usize = 5;

pub struct Comparison {
    pub paired_by: PairedBy,
    pub inputs: usize,
    pub outputs: usize,
    pub registers: usize,
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PairedBy {
    Name,
    Order,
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

/// Why the ports or registers of two designs do not pair.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unpaired(String);

impl Engine<'_> {
    /// Ports pair by name, or by order if the names differ. Registers pair by name.
    pub fn compare(self, other: Engine, control: &Control) -> Result<Comparison, Unpaired> {
        let netlists: [&Netlist; 2] = [self.netlist, other.netlist];
        let inputs = netlists.map(|it| it.inputs().filter(|&cell| !it.is_clock(cell)).collect());
        let inputs = without_idle_clock(netlists, inputs);
        let outputs = netlists.map(|it| it.outputs().collect());
        let (paired_by, inputs, outputs) = match (
            by_name(netlists, &inputs, Netlist::cell_name),
            by_name(netlists, &outputs, Netlist::cell_name),
        ) {
            (Some(inputs), Some(outputs)) => (PairedBy::Name, inputs, outputs),
            _ => (
                PairedBy::Order,
                by_order(netlists, &inputs, "input")?,
                by_order(netlists, &outputs, "output")?,
            ),
        };
        let registers = netlists.map(|it| it.graph.registers().to_vec());
        // A written netlist keeps the name of a register's instance, but not always that of its net.
        let instance = |netlist: &Netlist, cell: CellId| netlist.map[cell].instance.to_string();
        let by_instance = by_name(netlists, &registers, instance);
        let registers = by_instance
            .or_else(|| by_name(netlists, &registers, Netlist::cell_name))
            .ok_or_else(|| {
            Unpaired(format!("the registers do not pair by name{}", strays(netlists, &registers)))
        })?;

        let pairs = [&inputs[..], &registers, &outputs].concat();
        let sides = [self, other].map(|it| Side { circuit: it.netlist, library: it.library });
        let allowance = &mut Allowance { steps: u64::MAX, stopped: &|| control.stopped() };
        let finding = match prove(sides, &pairs, allowance) {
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
        };
        let [inputs, outputs, registers] = [inputs, outputs, registers].map(|pairs| pairs.len());
        Ok(Comparison { paired_by, inputs, outputs, registers, finding })
    }
}

/// A format without clocks, such as BLIF, may still list the other design's clock as an input.
fn without_idle_clock(netlists: [&Netlist; 2], mut inputs: [Vec<CellId>; 2]) -> [Vec<CellId>; 2] {
    for (own, other) in [(0, 1), (1, 0)] {
        let (netlist, Some(clock)) = (netlists[own], netlists[other].clock) else { continue };
        let name = netlists[other].cell_name(clock.input);
        inputs[own].retain(|&it| {
            netlist.graph.fanouts(it).next().is_some() || netlist.cell_name(it) != name
        });
    }
    inputs
}

fn by_name(
    netlists: [&Netlist; 2],
    cells: &[Vec<CellId>; 2],
    name: fn(&Netlist, CellId) -> String,
) -> Option<Vec<[CellId; 2]>> {
    let mut named: FxHashMap<String, CellId> =
        cells[1].iter().map(|&it| (name(netlists[1], it), it)).collect();
    let pair = |&cell: &CellId| Some([cell, named.remove(&name(netlists[0], cell))?]);
    let pairs: Vec<[CellId; 2]> = cells[0].iter().map(pair).collect::<Option<_>>()?;
    (pairs.len() == cells[1].len()).then_some(pairs)
}

fn by_order(
    netlists: [&Netlist; 2],
    cells: &[Vec<CellId>; 2],
    kind: &str,
) -> Result<Vec<[CellId; 2]>, Unpaired> {
    let [first, second] = cells;
    if first.len() != second.len() {
        return Err(Unpaired(format!(
            "the ports do not pair: the first design has {} and the second {}{}",
            super::advice::count(first.len() as u64, kind),
            second.len(),
            strays(netlists, cells),
        )));
    }
    Ok(first.iter().zip(second).map(|(&first, &second)| [first, second]).collect())
}

/// Names some of the cells that only one design has.
fn strays(netlists: [&Netlist; 2], cells: &[Vec<CellId>; 2]) -> String {
    let names = |side: usize| cells[side].iter().map(move |&cell| netlists[side].cell_name(cell));
    let mut text = String::new();
    for (own, other, design) in [(0, 1, "first"), (1, 0, "second")] {
        let others: rustc_hash::FxHashSet<String> = names(other).collect();
        let strays: Vec<String> =
            names(own).filter(|it| !others.contains(it)).map(|it| format!("`{it}`")).collect();
        if !strays.is_empty() {
            text += &format!(
                "; only the {design} has {}",
                strays[..strays.len().min(MOST_NAMED)].join(", ")
            );
        }
        if strays.len() > MOST_NAMED {
            text += &format!(" and {} more", strays.len() - MOST_NAMED);
        }
    }
    text
}
