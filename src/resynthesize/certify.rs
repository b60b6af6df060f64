//! Turns the course of a search into a proven circuit.
//!
//! The prover is asked about the two ends first. If that is too hard, it goes from checkpoint to
//! checkpoint in shorter strides, since circuits that are close in time share most of their signals.

use super::logic::Logic;
use super::regions::{Region, stitch};
use super::survivors::match_gates;
use super::view::{Rebuilt, View};
use crate::circuit::equivalence::{Allowance, Proof, Side, prove};
use crate::circuit::{CellId, Circuit, Function, Library};
use crate::optimize::Control;

/// A single stride cannot be shortened, and so may spend this many times as much.
const LAST_RESORT: u64 = 8;

/// Why the result is an earlier circuit than the search ended with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Setback {
    /// A proof was too hard, or was stopped.
    #[error("a proof could not be finished, so this is the last circuit that was proven")]
    Unproven,
    /// The prover found a rewrite to be wrong, which is a fault of the search.
    #[error(
        "the prover caught a wrong rewrite, so this is the last circuit that was proven; \
         please report this with the input"
    )]
    Refuted,
}

pub struct Certifier<'a> {
    pub view: &'a View<'a>,
    pub library: &'a Library,
    /// Whether gates are written as instances, in which case outputs cannot negate for free.
    pub as_instances: bool,
    /// What one proof may spend.
    pub steps: u64,
    pub control: &'a Control,
}

/// A circuit with its staying cells first, and the cells at which it may be cut.
struct Checkpoint {
    circuit: Circuit,
    cuts: Vec<CellId>,
}

impl Certifier<'_> {
    /// The latest circuit that is proven equal to the view's, given the history of each region.
    pub fn latest(
        &self,
        regions: &[Region],
        histories: &[Vec<Logic>],
    ) -> (Option<Rebuilt>, Option<Setback>) {
        let logic_at = |time: usize, cuts: Option<&mut Vec<usize>>| {
            let parts: Vec<&Logic> =
                histories.iter().map(|it| &it[time.min(it.len() - 1)]).collect();
            stitch(&self.view.logic, regions, &parts, cuts)
        };
        let checkpoint = |time: usize| {
            let mut cuts = Vec::new();
            let logic = logic_at(time, Some(&mut cuts).filter(|_| regions.len() > 1));
            let cuts = cuts.into_iter().map(|gate| CellId::new(self.view.staying.len() + gate));
            Checkpoint {
                circuit: self.view.rebuild(&logic, &[], None).circuit,
                cuts: cuts.collect(),
            }
        };
        let mut proven = checkpoint(0);
        if let Err(setback) = self.equals_source(&proven.circuit) {
            return (None, Some(setback));
        }
        let end = histories.iter().map(|history| history.len() - 1).max().unwrap_or(0);
        let (mut time, mut stride, mut setback) = (0, end, None);
        while time < end && setback.is_none() {
            stride = stride.min(end - time);
            let next = checkpoint(time + stride);
            let cuts = proven.cuts.iter().zip(&next.cuts).map(|(&a, &b)| [a, b]);
            let steps = if stride == 1 { LAST_RESORT * self.steps } else { self.steps };
            match self.equal([&proven.circuit, &next.circuit], self.staying().chain(cuts), steps) {
                Ok(()) => (proven, time) = (next, time + stride),
                Err(reason) if stride == 1 || self.control.stopped() => setback = Some(reason),
                Err(_) => stride = stride.div_ceil(4),
            }
        }
        let rebuilt = self.finish(&logic_at(time, None));
        match self.equal([&proven.circuit, &rebuilt.circuit], self.staying(), self.steps) {
            Ok(()) => (Some(rebuilt), setback),
            Err(reason) => (None, Some(reason)),
        }
    }

    fn finish(&self, logic: &Logic) -> Rebuilt {
        let cells = &self.view.circuit.cells;
        let negates = |cell: CellId| {
            matches!(cells[cell].function, Function::And | Function::Or | Function::Majority)
        };
        let cannot_negate: Vec<bool> =
            self.view.readers().map(|it| self.as_instances && !negates(it)).collect();
        let (logic, survivors) = match_gates(&self.view.logic, &logic.tidied(), &cannot_negate);
        self.view.rebuild(&logic, &survivors, self.as_instances.then_some(self.library))
    }

    /// For a circuit that has the staying cells first.
    pub fn equals_source(&self, circuit: &Circuit) -> Result<(), Setback> {
        let pairs = self.view.staying.iter().enumerate().map(|(new, &old)| [old, CellId::new(new)]);
        self.equal([self.view.circuit, circuit], pairs, self.steps)
    }

    fn staying(&self) -> impl Iterator<Item = [CellId; 2]> {
        (0..self.view.staying.len()).map(|cell| [CellId::new(cell); 2])
    }

    fn equal(
        &self,
        circuits: [&Circuit; 2],
        pairs: impl Iterator<Item = [CellId; 2]>,
        steps: u64,
    ) -> Result<(), Setback> {
        let sides = circuits.map(|circuit| Side { circuit, library: self.library });
        let allowance = &mut Allowance { steps, stopped: &|| self.control.stopped() };
        let proof = prove(sides, &pairs.collect::<Vec<_>>(), allowance);
        tracing::debug!(steps = steps - allowance.steps, equal = proof == Proof::Equal, "proof");
        match proof {
            Proof::Equal => Ok(()),
            Proof::Different { .. } => Err(Setback::Refuted),
            Proof::Unfinished => Err(Setback::Unproven),
        }
    }
}
