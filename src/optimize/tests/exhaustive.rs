//! The fewest cells, by trying every level of every cell. It shares only the cost of one net with
//! the optimizer, and that has an exhaustive search of its own.

use index_vec::IndexVec;

use crate::circuit::{CellId, Graph, Role};
use crate::optimize::tree::{Rules, TreeBuilder};
use crate::technology::{MaxDepth, Technology};

pub struct Exhaustive<'a> {
    graph: &'a Graph,
    technology: Technology,
    step: i32,
    /// No cell is tried above this.
    highest: i32,
    sampling: i32,
    levels: IndexVec<CellId, i32>,
    floors: IndexVec<CellId, i32>,
    trees: TreeBuilder,
    best: Option<u32>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(graph: &'a Graph, technology: Technology, step_cycles: u32, highest: u32) -> Self {
        let levels: IndexVec<CellId, i32> = graph.cells().map(|_| 0).collect();
        Self {
            graph,
            technology,
            step: (step_cycles * technology.phases) as i32,
            highest: highest as i32,
            sampling: 0,
            floors: levels.clone(),
            levels,
            trees: TreeBuilder::default(),
            best: None,
        }
    }

    /// At any depth that the rules allow.
    pub fn optimum(mut self) -> Option<u64> {
        for sampling in 1..=self.highest {
            match self.technology.max_depth {
                MaxDepth::Least if self.best.is_some() => break,
                MaxDepth::AtMost(depth) if sampling > depth as i32 + 1 => break,
                _ => self.sampling = sampling,
            }
            self.place_registers(0);
        }
        self.best.map(u64::from)
    }

    pub fn optimum_at(mut self, sampling: i32) -> Option<u64> {
        self.sampling = sampling;
        self.place_registers(0);
        self.best.map(u64::from)
    }

    fn place_registers(&mut self, placed: usize) {
        let graph = self.graph;
        let Some(&register) = graph.registers().get(placed) else {
            for &cell in graph.order() {
                let floor = graph.fanins(cell).map(|fanin| self.floors[fanin] + 1).max();
                self.floors[cell] =
                    if graph.is_register(cell) { self.levels[cell] } else { floor.unwrap_or(0) };
            }
            return self.place(graph.order().len(), 0);
        };
        for level in 0..=self.highest {
            if self.allows(register, level) {
                self.levels[register] = level;
                self.place_registers(placed + 1);
            }
        }
    }

    /// From the outputs back, so that a net's loads are placed before its driver.
    fn place(&mut self, left: usize, cost: u32) {
        if self.best.is_some_and(|best| cost >= best) {
            return;
        }
        let graph = self.graph;
        let Some(&cell) = graph.order()[..left].last() else { return self.best = Some(cost) };
        let under_loads = graph.fanouts(cell).map(|load| self.read_level(load) - 1).min();
        let ceiling = match graph.role(cell) {
            Role::Register => self.levels[cell],
            _ => under_loads.unwrap_or(self.highest),
        };
        for level in (self.floors[cell]..=ceiling).rev() {
            self.levels[cell] = level;
            if self.allows(cell, level)
                && let Some(added) = self.cost_of_nets(cell)
            {
                self.place(left - 1, cost + added);
            }
        }
    }

    fn allows(&self, cell: CellId, level: i32) -> bool {
        let Technology { phases, balance_inputs, balance_outputs, .. } = self.technology;
        let (offset, is_balanced) = match self.graph.role(cell) {
            Role::Input => (level, balance_inputs),
            Role::Output => {
                (self.sampling - level, balance_outputs || self.graph.inputs(cell).is_empty())
            }
            Role::Gate | Role::Buffer | Role::Register => {
                return self.graph.pinned(cell).is_none_or(|pinned| pinned.0 as i32 == level);
            }
        };
        offset == 0 || (!is_balanced && offset > 0 && offset % phases as i32 == 0)
    }

    fn read_level(&self, cell: CellId) -> i32 {
        self.levels[cell] + if self.graph.is_register(cell) { self.step } else { 0 }
    }

    fn cost_of_nets(&mut self, cell: CellId) -> Option<u32> {
        let (graph, mut cost) = (self.graph, 0);
        for &net in graph.outputs(cell) {
            let loads = graph.loads_of(net).iter().map(|&load| self.read_level(graph.reader(load)));
            let loads: Vec<i32> = loads.collect();
            let (rules, capacity) =
                (Rules::of(&self.technology, 1), graph.capacity(net, &self.technology));
            cost += self.trees.cost(rules, capacity, self.levels[cell], loads.into_iter())?;
        }
        Some(cost)
    }
}
