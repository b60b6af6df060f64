//! What is asked of resynthesis, and how the real optimizer rates a circuit.

use index_vec::{IndexSlice, IndexVec};

use super::logic::Rules;
use super::view::Rebuilt;
use crate::circuit::{Cell, CellId, Circuit, Function, Library};
use crate::optimize::{self, Control, OptimizeError, Plan};
use crate::technology::{Effort, MaxDepth, Method, Settings, StepCycles, Technology};

#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// Without buffers and splitters, but for pinned ones.
    pub circuit: &'a Circuit,
    /// The gates that must stay as they are. Ports, pinned cells and the user's own always do.
    pub kept: &'a IndexSlice<CellId, [bool]>,
    pub library: &'a Library,
    pub settings: Settings,
    /// Whether gates are written as instances of library cells.
    pub as_instances: bool,
}

/// Less is better, and each field counts for more than the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rating {
    /// The levels beyond `max_depth`.
    pub overrun: u32,
    pub step_cycles: u32,
    pub jj: u64,
}

impl Rating {
    /// Whether the settings refuse a circuit so rated.
    pub fn is_refused(self, technology: &Technology) -> bool {
        self.overrun > 0 || technology.step_cycles.stated().is_some_and(|it| self.step_cycles > it)
    }
}

impl Task<'_> {
    pub(super) fn rules(&self) -> Rules {
        let Technology { phases, skip, splitter_fanout, .. } = self.settings.technology;
        let jj = |function, name: &str| {
            let cell_type = self.library.find(name).filter(|_| self.as_instances);
            i64::from(self.library.jj(&Cell { function, operands: Default::default(), cell_type }))
        };
        Rules {
            phases: phases as i32,
            reach: skip as i32 + 1,
            splitter_fanout,
            gate_jj: jj(Function::Majority, "maj_bbb").max(1),
            buffer_jj: jj(Function::Buffer, "bfr"),
        }
    }

    /// Which cells of a rewritten circuit must stay.
    pub(super) fn kept_in(&self, rebuilt: &Rebuilt) -> IndexVec<CellId, bool> {
        rebuilt.survivors.iter().map(|old| old.is_some_and(|old| self.kept[old])).collect()
    }

    /// A quick plan. If the circuit cannot meet `max_depth` or `step_cycles`, it has the least.
    pub(super) fn plan(&self, circuit: &Circuit, control: &Control) -> Result<Plan, OptimizeError> {
        let mut settings =
            Settings { effort: Effort::Quick, method: Method::Default, ..self.settings };
        loop {
            match optimize::optimize(&circuit.graph, &settings, &control.part(0.0..0.0)) {
                Err(OptimizeError::DepthTooSmall { .. })
                    if settings.technology.max_depth != MaxDepth::Least =>
                {
                    settings.technology.max_depth = MaxDepth::Least
                }
                Err(OptimizeError::StepTooSmall { .. })
                    if settings.technology.step_cycles != StepCycles::Least =>
                {
                    settings.technology.step_cycles = StepCycles::Least
                }
                outcome => return outcome.map(|outcome| outcome.plan),
            }
        }
    }

    pub(super) fn rate(&self, circuit: &Circuit, plan: &Plan, most_depth: Option<u32>) -> Rating {
        let cells: u64 = circuit.cells.iter().map(|cell| u64::from(self.library.jj(cell))).sum();
        let stated = self.settings.technology.step_cycles.stated();
        Rating {
            overrun: most_depth.map_or(0, |most| plan.depth().saturating_sub(most)),
            step_cycles: plan.timing().step_cycles().max(stated.unwrap_or(0)),
            jj: cells + plan.added_cells() * self.rules().buffer_jj as u64,
        }
    }
}
