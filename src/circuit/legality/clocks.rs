//! The levels that follow from written clocks.
//!
//! Two clocks fix the length of the connection between them, so nothing is left to choose. The
//! levels are the potentials of a union-find, and a connection that closes a cycle must agree.

use index_vec::{IndexSlice, IndexVec};

use super::is_sampled;
use crate::circuit::{CellId, Graph, LoadId, Role, Timing};
use crate::technology::{Level, MaxDepth, Phase, StepCycles, Technology};

/// Past this, the cure is to write the netlist anew.
const MOST_FAULTS: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockFault {
    /// The netlist has this many clocks, and `phases` is another number.
    OtherPhases(u32),
    Unclocked(CellId),
    /// `cell` would work on the clocks that are `working`, with all others as they are.
    Wrong {
        cell: CellId,
        why: Misfit,
        working: Vec<Phase>,
    },
    /// The path through `load` reaches its reader this many levels later than another does.
    Disagreement {
        load: LoadId,
        late_by: i64,
    },
    /// The clocks put `cell` at a level that a pin, `max_depth` or level 0 rules out.
    OutOfBounds {
        cell: CellId,
        level: i64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// The clocks at the two ends are too far apart.
    Connection(LoadId),
    /// Inputs are on the first clock.
    Input,
    /// It is sampled on another clock than this output, and most others.
    Output(CellId),
}

/// Every cell that is on a wrong clock, or else the first path that is. None without clocks.
pub fn clock_faults(graph: &Graph, technology: &Technology) -> Vec<ClockFault> {
    if graph.clocks().is_none() {
        return Vec::new();
    }
    let cycles = technology.step_cycles.stated().unwrap_or_else(|| step_cycles(graph, technology));
    levels(graph, technology, Timing::new(technology, cycles)).err().unwrap_or_default()
}

/// Never gives an empty list of faults.
pub(super) fn levels(
    graph: &Graph,
    technology: &Technology,
    timing: Timing,
) -> Result<IndexVec<CellId, Level>, Vec<ClockFault>> {
    if let Some(clocks) = graph.clocks().filter(|&clocks| clocks != technology.phases) {
        return Err(vec![ClockFault::OtherPhases(clocks)]);
    }
    let clocks = Clocks::new(graph, technology, timing);
    let mut faults = clocks.local_faults();
    if let [ClockFault::Wrong { cell, working, .. }] = &mut faults[..] {
        *working = cures(graph, technology, *cell, working);
    }
    if faults.is_empty() { clocks.levels().map_err(|fault| vec![fault]) } else { Err(faults) }
}

/// Those of `phases` that make the netlist legal. If none does, a further fault may be why.
fn cures(graph: &Graph, technology: &Technology, cell: CellId, phases: &[Phase]) -> Vec<Phase> {
    let (mut cures, mut others) = (Vec::new(), Vec::new());
    for &phase in phases {
        let mut moved = graph.clone();
        let written =
            graph.cells().map(|it| if it == cell { Some(phase) } else { graph.phase(it) });
        moved.set_clocks(technology.phases, written.collect());
        let timing = Timing::new(technology, super::step_cycles(&moved, technology));
        match Clocks::new(&moved, technology, timing).levels() {
            Ok(_) => cures.push(phase),
            Err(ClockFault::OutOfBounds { cell: blamed, .. }) if blamed == cell => {}
            Err(_) => others.push(phase),
        }
    }
    if cures.is_empty() { others } else { cures }
}

/// The step at which the first pair of paths that depends on it agrees.
pub(super) fn step_cycles(graph: &Graph, technology: &Technology) -> u32 {
    if graph.registers().is_empty() || graph.clocks() != Some(technology.phases) {
        return 1;
    }
    let [without, with] = [0, 1].map(|cycles| {
        Clocks::new(graph, technology, Timing::new(technology, cycles)).tie_connections().1
    });
    let mut pairs = without.into_iter().zip(with);
    let cycles = pairs.find_map(|((_, without), (_, with))| without.checked_div(without - with));
    cycles.unwrap_or(1).clamp(1, StepCycles::LIMIT.into()) as u32
}

/// For a netlist that may lack cells: for each cell, a level on its clock that follows its inputs.
/// That is the `known` one if possible, and else the first.
pub fn levels_near_clocks(
    graph: &Graph,
    known: &IndexSlice<CellId, [Option<Level>]>,
) -> IndexVec<CellId, Option<Level>> {
    let mut levels = known.to_vec();
    let Some(clocks) = graph.clocks() else { return levels };
    for &cell in graph.order() {
        let Some(phase) = graph.phase(cell) else { continue };
        let fanins = graph.fanins(cell).filter(|_| !graph.is_register(cell));
        let least = fanins.filter_map(|it| levels[it]).max().map_or(0, |level| level.0 + 1);
        let first = least + (phase.0 + clocks - least % clocks) % clocks;
        let kept = known[cell].filter(|level| level.0 >= least && level.0 % clocks == phase.0);
        levels[cell] = kept.or(Some(Level(first)));
    }
    levels
}

/// An output on the clock that most outputs are on.
fn usual_output(graph: &Graph, technology: &Technology) -> Option<CellId> {
    let outputs = || graph.cells().filter(|&cell| is_sampled(graph, cell));
    let mut votes = vec![0; technology.phases as usize];
    outputs().filter_map(|cell| graph.phase(cell)).for_each(|phase| votes[phase.0 as usize] += 1);
    outputs().rev().max_by_key(|&cell| graph.phase(cell).map(|phase| votes[phase.0 as usize]))
}

struct Clocks<'a> {
    graph: &'a Graph,
    technology: &'a Technology,
    timing: Timing,
    usual_output: Option<CellId>,
}

impl<'a> Clocks<'a> {
    fn new(graph: &'a Graph, technology: &'a Technology, timing: Timing) -> Self {
        Self { graph, technology, timing, usual_output: usual_output(graph, technology) }
    }

    fn local_faults(&self) -> Vec<ClockFault> {
        let graph = self.graph;
        let mut faults = Vec::new();
        let mut blamed: Vec<CellId> = Vec::new();
        for &cell in graph.order().iter().filter(|&&cell| self.has_level(cell)) {
            if faults.len() == MOST_FAULTS {
                break;
            }
            let Some(phase) = graph.phase(cell) else {
                faults.push(ClockFault::Unclocked(cell));
                continue;
            };
            let is_news = |why: &Misfit| match *why {
                Misfit::Connection(load) => {
                    graph.reader(load) == cell && !blamed.contains(&graph.driver_of(load))
                }
                Misfit::Input | Misfit::Output(_) => true,
            };
            let why = self.misfits(cell, phase).find(is_news);
            let Some(why) = why.filter(|_| !blamed.contains(&cell)) else { continue };
            // The driver is to blame if moving it mends the connection and moving the reader cannot.
            let mut culprit = (cell, self.working(cell));
            if let (true, Misfit::Connection(load)) = (culprit.1.is_empty(), why) {
                let driver = (graph.driver_of(load), self.working(graph.driver_of(load)));
                if !driver.1.is_empty() {
                    culprit = driver;
                }
            }
            blamed.push(culprit.0);
            faults.push(ClockFault::Wrong { cell: culprit.0, why, working: culprit.1 });
        }
        faults
    }

    /// What would be wrong with `cell` on `phase`.
    fn misfits(&self, cell: CellId, phase: Phase) -> impl Iterator<Item = Misfit> {
        let graph = self.graph;
        let as_port = match graph.role(cell) {
            Role::Input => (phase != Phase(0)).then_some(Misfit::Input),
            Role::Output => {
                let other = self.usual_output.filter(|&it| it != cell);
                other.filter(|&it| graph.phase(it) != Some(phase)).map(Misfit::Output)
            }
            Role::Gate | Role::Buffer | Role::Register => None,
        };
        let phase_of = move |end| if end == cell { Some(phase) } else { graph.phase(end) };
        let is_too_long = move |&load: &LoadId| {
            let ends = phase_of(graph.driver_of(load)).zip(phase_of(graph.reader(load)));
            ends.is_some_and(|(from, to)| self.timing.between(from, to) > self.timing.reach())
        };
        let loads = graph.outputs(cell).iter().flat_map(|&net| graph.loads_of(net));
        let connections = graph.inputs(cell).iter().chain(loads).copied();
        as_port.into_iter().chain(connections.filter(is_too_long).map(Misfit::Connection))
    }

    fn working(&self, cell: CellId) -> Vec<Phase> {
        let phases = (0..self.technology.phases).map(Phase);
        phases.filter(|&phase| self.misfits(cell, phase).next().is_none()).collect()
    }

    /// Also gives, for each connection, how many levels later than an earlier path it arrives.
    fn tie_connections(&self) -> (Potentials, Vec<(LoadId, i64)>) {
        let (graph, technology) = (self.graph, self.technology);
        let mut tied = Potentials::new(self.zero() + 1);
        for cell in graph.cells() {
            if technology.balance_inputs && graph.role(cell) == Role::Input {
                tied.tie(self.zero(), cell, 0);
            } else if technology.balance_outputs && is_sampled(graph, cell) {
                tied.tie(self.usual_output.unwrap_or(cell), cell, 0);
            }
        }
        let (registers, others) = graph.order().split_at(graph.registers().len());
        let mut surpluses = Vec::new();
        for &load in others.iter().chain(registers).flat_map(|&cell| graph.inputs(cell)) {
            let (driver, reader) = (graph.driver_of(load), graph.reader(load));
            let length = self.timing.between(self.phase(driver), self.phase(reader));
            let step = self.timing.read_level(graph.role(reader), Level(0)).0;
            surpluses.push((load, tied.tie(driver, reader, i64::from(length) - i64::from(step))));
        }
        (tied, surpluses)
    }

    fn levels(&self) -> Result<IndexVec<CellId, Level>, ClockFault> {
        let (graph, technology, zero) = (self.graph, self.technology, self.zero());
        let (mut tied, surpluses) = self.tie_connections();
        if let Some(&(load, late_by)) = surpluses.iter().find(|surplus| surplus.1 != 0) {
            return Err(ClockFault::Disagreement { load, late_by });
        }
        for cell in graph.cells().filter(|&cell| self.has_level(cell)) {
            let Some(pin) = graph.pinned(cell) else { continue };
            let in_cycle =
                i64::from(technology.cycle(pin) * technology.phases + self.phase(cell).0);
            let level = in_cycle - tied.tie(zero, cell, in_cycle);
            if level != i64::from(pin.0) {
                return Err(ClockFault::OutOfBounds { cell, level });
            }
        }
        // What nothing holds starts as early as it can. The lowest cell of a group ties it first.
        let mut lowest_first: Vec<CellId> = graph.cells().collect();
        lowest_first.sort_by_cached_key(|&cell| tied.find(cell).1);
        for cell in lowest_first {
            tied.tie(zero, cell, i64::from(self.phase(cell).0));
        }
        let highest = |cell| match technology.max_depth {
            MaxDepth::AtMost(depth) if is_sampled(graph, cell) => depth + 1,
            _ => u32::MAX / 2,
        };
        let level_of = |cell| {
            let level = tied.find(cell).1 - tied.find(zero).1;
            let allowed = u32::try_from(level).ok().filter(|&level| level <= highest(cell));
            allowed.map(Level).ok_or(ClockFault::OutOfBounds { cell, level })
        };
        graph.cells().map(level_of).collect()
    }

    /// Stands for level 0 among the cells.
    fn zero(&self) -> CellId {
        CellId::new(self.graph.cells().len())
    }

    fn phase(&self, cell: CellId) -> Phase {
        self.graph.phase(cell).unwrap_or(Phase(0))
    }

    /// A constant output is sampled on any clock.
    fn has_level(&self, cell: CellId) -> bool {
        self.graph.role(cell) != Role::Output || is_sampled(self.graph, cell)
    }
}

/// For each cell, another of its group, and how many levels above that one it is.
struct Potentials(IndexVec<CellId, (CellId, i64)>);

impl Potentials {
    fn new(end: CellId) -> Self {
        Self((0..end.index()).map(|cell| (CellId::new(cell), 0)).collect())
    }

    /// The root of the cell's group, and the cell's height above it. Halves the path.
    fn find(&mut self, mut cell: CellId) -> (CellId, i64) {
        let mut height = 0;
        while self.0[cell].0 != cell {
            let (parent, above_parent) = self.0[cell];
            let (grandparent, parent_above) = self.0[parent];
            self.0[cell] = (grandparent, above_parent + parent_above);
            height += self.0[cell].1;
            cell = grandparent;
        }
        (cell, height)
    }

    /// Puts `to` `length` levels above `from`. If they are tied already, says how much more that is.
    fn tie(&mut self, from: CellId, to: CellId, length: i64) -> i64 {
        let ((from_root, from_height), (to_root, to_height)) = (self.find(from), self.find(to));
        let surplus = from_height + length - to_height;
        if from_root == to_root {
            return surplus;
        }
        self.0[to_root] = (from_root, surplus);
        0
    }
}
