//! Solves the difference constraints by raising cells from level 0 until none needs to rise.
//!
//! This is Bellman-Ford in passes: one in signal order settles every path at once, one against it
//! pulls drivers up to within reach of their loads, and each visits only the cells that rose.
//! The number of passes is that of the turns in the longest chain of causes, not of its cells.
//! A connection into a register waits for the end of its pass, so that no pass goes round a loop.

use index_vec::{IndexSlice, IndexVec};
use rustc_hash::FxHashMap;

use super::history::{History, Pushed};
use super::{Conflict, ConflictKind, depth, is_sampled};
use crate::circuit::{CellId, Graph, LoadId, Role, Timing};
use crate::technology::{Level, MaxDepth, Phase, Technology};

type Levels = IndexVec<CellId, Level>;

pub(super) struct Solver<'a> {
    graph: &'a Graph,
    technology: &'a Technology,
    timing: Timing,
    chains: &'a IndexSlice<LoadId, [u32]>,
    /// The place of each cell in `graph.order()`.
    places: IndexVec<CellId, u32>,
    outputs: Vec<CellId>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(
        graph: &'a Graph,
        technology: &'a Technology,
        timing: Timing,
        chains: &'a IndexSlice<LoadId, [u32]>,
    ) -> Self {
        let mut places: IndexVec<CellId, u32> = graph.cells().map(|_| 0).collect();
        for (place, &cell) in graph.order().iter().enumerate() {
            places[cell] = place as u32;
        }
        let outputs = graph.cells().filter(|&cell| is_sampled(graph, cell)).collect();
        Self { graph, technology, timing, chains, places, outputs }
    }

    pub(super) fn lowest_levels(&self) -> Result<Levels, Conflict> {
        let floor = self.graph.cells().map(|cell| self.pinned(cell).unwrap_or_default()).collect();
        let levels = self.settle(&floor, self.graph.cells(), None)?;
        if self.technology.balance_outputs {
            Ok(levels)
        } else {
            self.align_outputs(&floor, &levels)
        }
    }

    /// Unbalanced outputs share a phase. Tries each, from the one that may leave the least depth.
    fn align_outputs(&self, floor: &Levels, unaligned: &Levels) -> Result<Levels, Conflict> {
        let least = depth(self.graph, unaligned);
        let attempt = |depth: u32| {
            let phase = self.technology.phase(Level(depth + 1));
            if self.graph.registers().is_empty() {
                return self.settle(unaligned, self.outputs.iter().copied(), Some(phase));
            }
            // From the floor, a conflict holds every register that has a part in it.
            self.settle(floor, self.graph.cells(), Some(phase))
        };
        let wants_longer_step = |attempt: &Result<Levels, Conflict>| {
            let missing = |it: &Conflict| it.missing_cycles(self.graph, self.technology.phases);
            attempt.as_ref().is_err_and(|conflict| missing(conflict).is_some())
        };
        let depth_of =
            |it: &Result<Levels, _>| it.as_ref().map_or(u32::MAX, |it| depth(self.graph, it));
        let mut best = attempt(least);
        for candidate in least + 1..least + self.technology.phases {
            if depth_of(&best) <= candidate {
                break;
            }
            let next = attempt(candidate);
            if depth_of(&next) < depth_of(&best) || (best.is_err() && wants_longer_step(&next)) {
                best = next;
            }
        }
        best
    }

    /// The lowest solution above `floor`, in which only `unsettled` cells may break a rule.
    fn settle(
        &self,
        floor: &Levels,
        unsettled: impl Iterator<Item = CellId>,
        output_phase: Option<Phase>,
    ) -> Result<Levels, Conflict> {
        let mut run = Run {
            solver: self,
            floor,
            output_phase,
            levels: floor.clone(),
            history: History::new(floor.len()),
            forward: Pending::new(floor.len()),
            backward: Pending::new(floor.len()),
            last_output: None,
        };
        for cell in unsettled {
            run.place(cell, floor[cell].0)?;
        }
        while !run.forward.is_empty() {
            run.pass_forward()?;
            run.balance_outputs()?;
            run.pass_backward()?;
            run.look_for_cycle()?;
        }
        Ok(run.levels)
    }

    /// The connections between `load` and its driver.
    fn connections(&self, load: LoadId) -> u32 {
        self.chains.get(load).map_or(1, |buffers| buffers + 1)
    }

    /// A level pinned on a constant output binds nothing.
    fn pinned(&self, cell: CellId) -> Option<Level> {
        let has_level = || self.graph.role(cell) != Role::Output || is_sampled(self.graph, cell);
        self.graph.pinned(cell).filter(|_| has_level())
    }

    fn limit(&self, cell: CellId) -> Level {
        let by_role = match (self.graph.role(cell), self.technology.max_depth) {
            (Role::Input, _) if self.technology.balance_inputs => 0,
            (Role::Output, MaxDepth::AtMost(depth)) => depth + 1,
            // Far above any pinned level, and leaves room to add to it.
            _ => u32::MAX / 2,
        };
        self.pinned(cell).map_or(Level(by_role), |level| level.min(Level(by_role)))
    }
}

struct Run<'a> {
    solver: &'a Solver<'a>,
    floor: &'a Levels,
    output_phase: Option<Phase>,
    levels: Levels,
    history: History,
    /// Cells that rose since they last pushed their loads.
    forward: Pending,
    /// Cells that rose since they last pulled their drivers.
    backward: Pending,
    /// The output that rose highest since the outputs were last balanced.
    last_output: Option<CellId>,
}

impl Run<'_> {
    fn pass_forward(&mut self) -> Result<(), Conflict> {
        let graph = self.solver.graph;
        let mut into_registers = Vec::new();
        while let Some(place) = self.forward.pop_first() {
            let nets = graph.outputs(graph.order()[place]);
            for &load in nets.iter().flat_map(|&net| graph.loads_of(net)) {
                if graph.is_register(graph.reader(load)) {
                    into_registers.push(load);
                } else {
                    self.push_reader(load)?;
                }
            }
        }
        into_registers.into_iter().try_for_each(|load| self.push_reader(load))
    }

    fn pass_backward(&mut self) -> Result<(), Conflict> {
        let graph = self.solver.graph;
        let mut into_registers = Vec::new();
        while let Some(place) = self.backward.pop_last() {
            let cell = graph.order()[place];
            if graph.is_register(cell) {
                into_registers.extend_from_slice(graph.inputs(cell));
            } else {
                graph.inputs(cell).iter().try_for_each(|&load| self.pull_driver(load))?;
            }
        }
        into_registers.into_iter().try_for_each(|load| self.pull_driver(load))
    }

    fn push_reader(&mut self, load: LoadId) -> Result<(), Conflict> {
        let (driver, reader, read_at) = self.ends(load);
        let arrival = self.levels[driver].0 + self.solver.connections(load);
        let least = self.levels[reader].0 + arrival.saturating_sub(read_at.0);
        self.raise(reader, least, driver, Pushed::Load)
    }

    fn pull_driver(&mut self, load: LoadId) -> Result<(), Conflict> {
        let (driver, reader, read_at) = self.ends(load);
        let longest = self.solver.timing.longest(self.solver.connections(load));
        self.raise(driver, read_at.0.saturating_sub(longest), reader, Pushed::Driver)
    }

    /// The driver and the reader of `load`, and the level at which it is read.
    fn ends(&self, load: LoadId) -> (CellId, CellId, Level) {
        let Solver { graph, timing, .. } = self.solver;
        let (driver, reader) = (graph.driver_of(load), graph.reader(load));
        (driver, reader, timing.read_level(graph.role(reader), self.levels[reader]))
    }

    fn balance_outputs(&mut self) -> Result<(), Conflict> {
        let Some(last) = self.last_output.filter(|_| self.solver.technology.balance_outputs) else {
            return Ok(());
        };
        let level = self.levels[last].0;
        self.solver
            .outputs
            .iter()
            .try_for_each(|&output| self.raise(output, level, last, Pushed::Output))?;
        self.last_output = None;
        Ok(())
    }

    fn raise(
        &mut self,
        cell: CellId,
        least: u32,
        cause: CellId,
        pushed: Pushed,
    ) -> Result<(), Conflict> {
        if self.levels[cell].0 >= least {
            return Ok(());
        }
        self.history.record(cell, cause, pushed);
        self.place(cell, least)
    }

    fn place(&mut self, cell: CellId, least: u32) -> Result<(), Conflict> {
        let level = self.aligned(cell, least);
        self.levels[cell] = level;
        if level > self.solver.limit(cell) {
            return Err(self.past_limit(cell));
        }
        if is_sampled(self.solver.graph, cell)
            && self.last_output.is_none_or(|last| self.levels[last] < level)
        {
            self.last_output = Some(cell);
        }
        self.forward.insert(self.solver.places[cell] as usize);
        self.backward.insert(self.solver.places[cell] as usize);
        Ok(())
    }

    /// The one phase that an unbalanced port may be in.
    fn phase_of(&self, cell: CellId) -> Option<Phase> {
        match self.solver.graph.role(cell) {
            Role::Input if !self.solver.technology.balance_inputs => Some(Phase(0)),
            Role::Output => self.output_phase,
            _ => None,
        }
    }

    fn aligned(&self, cell: CellId, level: u32) -> Level {
        let phases = self.solver.technology.phases;
        let wait = |phase: Phase| (phase.0 + phases - level % phases) % phases;
        Level(level + self.phase_of(cell).map_or(0, wait))
    }

    fn past_limit(&self, cell: CellId) -> Conflict {
        let causes = self.history.causes(cell);
        self.cycle_in(&causes).unwrap_or_else(|| {
            let from = self.aligned(causes[0].0, self.floor[causes[0].0].0);
            let (to, limit) = (self.levels[cell], self.solver.limit(cell));
            self.conflict(&causes, ConflictKind::Limit { from, to, limit })
        })
    }

    fn conflict(&self, causes: &[(CellId, Pushed)], kind: ConflictKind) -> Conflict {
        Conflict {
            cells: causes.iter().map(|cause| cause.0).collect(),
            pushed: causes[1..].iter().map(|cause| cause.1).collect(),
            timing: self.solver.timing,
            kind,
            output_phase: self.output_phase,
        }
    }

    /// Cells that no input or pinned level holds down could rise for ever. The search costs no more than
    /// the passes since the last one.
    fn look_for_cycle(&mut self) -> Result<(), Conflict> {
        let Some(cell) = self.history.compact_if_due() else { return Ok(()) };
        self.cycle_in(&self.history.causes(cell)).map_or(Ok(()), Err)
    }

    /// A cell that raised itself would do so from any level, unless a port on the way rounded it
    /// up to a whole cycle. A port that raised itself would do so from any of its own levels.
    fn cycle_in(&self, causes: &[(CellId, Pushed)]) -> Option<Conflict> {
        let mut seen_at = FxHashMap::default();
        let mut next_port = usize::MAX;
        for (start, &(cell, _)) in causes.iter().enumerate().rev() {
            let is_port = self.phase_of(cell).is_some();
            if let Some(end) = seen_at.insert(cell, start).filter(|&end| is_port || end < next_port)
            {
                return Some(self.conflict(&causes[start..=end], ConflictKind::Cycle));
            }
            if is_port {
                next_port = start;
            }
        }
        None
    }
}

/// A set of places that is emptied from one end while places are added.
struct Pending {
    words: Vec<u64>,
    /// The words outside `first..end` are zero.
    first: usize,
    end: usize,
}

impl Pending {
    fn new(places: usize) -> Self {
        Self { words: vec![0; places.div_ceil(64)], first: 0, end: 0 }
    }

    /// Exact unless places were popped and some remain.
    fn is_empty(&self) -> bool {
        self.first == self.end
    }

    fn insert(&mut self, place: usize) {
        let word = place / 64;
        self.words[word] |= 1 << (place % 64);
        (self.first, self.end) = match self.is_empty() {
            true => (word, word + 1),
            false => (self.first.min(word), self.end.max(word + 1)),
        };
    }

    fn pop_first(&mut self) -> Option<usize> {
        while !self.is_empty() && self.words[self.first] == 0 {
            self.first += 1;
        }
        (!self.is_empty()).then(|| self.take(self.first, self.words[self.first].trailing_zeros()))
    }

    fn pop_last(&mut self) -> Option<usize> {
        while !self.is_empty() && self.words[self.end - 1] == 0 {
            self.end -= 1;
        }
        (!self.is_empty()).then(|| self.take(self.end - 1, self.words[self.end - 1].ilog2()))
    }

    fn take(&mut self, word: usize, bit: u32) -> usize {
        self.words[word] &= !(1 << bit);
        word * 64 + bit as usize
    }
}
