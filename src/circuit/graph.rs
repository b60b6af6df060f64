//! The structure of a circuit, without names, text or logic functions.

use index_vec::{Idx, IndexVec, define_index_type};

use crate::technology::{Level, Phase, Technology};

define_index_type! {
    /// Something with a level: a gate, a written buffer or splitter, or one bit of a port.
    pub struct CellId = u32;
}
define_index_type! {
    /// One output pin of a cell, with all that it drives.
    pub struct NetId = u32;
}
define_index_type! {
    /// One input pin of a cell that a net drives. Constants have none.
    pub struct LoadId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    /// Has one load, or none if it is constant.
    Output,
    Gate,
    /// A written buffer, inverter or splitter.
    Buffer,
    /// Drives its net from its own level, and reads its input a step above that.
    Register,
}

/// How many loads a net takes without help.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    One,
    /// `input_fanout`.
    Input,
    /// `splitter_fanout`.
    Splitter,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GraphBuilder {
    cells: IndexVec<CellId, (Role, Option<Level>)>,
    nets: IndexVec<NetId, (CellId, Drive)>,
    loads: IndexVec<LoadId, (NetId, CellId)>,
}

/// The graph has a loop without a register. Holds one, each cell feeding the next and the last the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop(pub Vec<CellId>);

impl GraphBuilder {
    pub fn add_cell(&mut self, role: Role) -> CellId {
        self.cells.push((role, None))
    }

    pub fn pin_level(&mut self, cell: CellId, level: Level) {
        self.cells[cell].1 = Some(level);
    }

    pub fn add_net(&mut self, driver: CellId, drive: Drive) -> NetId {
        self.nets.push((driver, drive))
    }

    pub fn add_load(&mut self, net: NetId, cell: CellId) -> LoadId {
        self.loads.push((net, cell))
    }

    pub fn finish(self) -> Result<Graph, Loop> {
        let cells = self.cells.len();
        let mut graph = Graph {
            cell_inputs: Groups::new(cells, self.loads.iter().map(|load| load.1.index())),
            cell_outputs: Groups::new(cells, self.nets.iter().map(|net| net.0.index())),
            net_loads: Groups::new(self.nets.len(), self.loads.iter().map(|load| load.0.index())),
            order: Vec::new(),
            clocks: None,
            registers: self.cells.iter().filter(|cell| cell.0 == Role::Register).count(),
            parts: self,
        };
        graph.order = graph.sort()?;
        Ok(graph)
    }
}

/// A circuit with dense ids, whose every loop has a register. A cell with no input pins may sit at any level from 0 up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    parts: GraphBuilder,
    cell_inputs: Groups<LoadId>,
    cell_outputs: Groups<NetId>,
    net_loads: Groups<LoadId>,
    order: Vec<CellId>,
    registers: usize,
    /// If the text states them: how many there are, and the one that each cell is on.
    clocks: Option<(u32, IndexVec<CellId, Option<Phase>>)>,
}

impl Graph {
    pub fn cells(&self) -> impl DoubleEndedIterator<Item = CellId> + ExactSizeIterator + use<> {
        (0..self.parts.cells.len()).map(CellId::new)
    }

    pub fn nets(&self) -> impl DoubleEndedIterator<Item = NetId> + ExactSizeIterator + use<> {
        (0..self.parts.nets.len()).map(NetId::new)
    }

    pub fn loads(&self) -> impl DoubleEndedIterator<Item = LoadId> + ExactSizeIterator + use<> {
        (0..self.parts.loads.len()).map(LoadId::new)
    }

    /// The same graph with each of these loads on another net.
    pub fn rewired(&self, loads: &[(LoadId, NetId)]) -> Result<Self, Loop> {
        let mut parts = self.parts.clone();
        loads.iter().for_each(|&(load, net)| parts.loads[load].0 = net);
        Ok(Self { clocks: self.clocks.clone(), ..parts.finish()? })
    }

    /// The registers, and then all other cells, each after those that feed it.
    pub fn order(&self) -> &[CellId] {
        &self.order
    }

    /// In the order of their ids.
    pub fn registers(&self) -> &[CellId] {
        &self.order[..self.registers]
    }

    pub fn is_register(&self, cell: CellId) -> bool {
        self.role(cell) == Role::Register
    }

    pub fn role(&self, cell: CellId) -> Role {
        self.parts.cells[cell].0
    }

    /// The buffers, inverters and splitters.
    pub fn repeaters(&self) -> u64 {
        self.cells().filter(|&cell| self.role(cell) == Role::Buffer).count() as u64
    }

    pub fn pinned(&self, cell: CellId) -> Option<Level> {
        self.parts.cells[cell].1
    }

    /// The number of clock ports, if the netlist is in the clocked dialect.
    pub fn clocks(&self) -> Option<u32> {
        self.clocks.as_ref().map(|clocks| clocks.0)
    }

    /// The phase that is written for `cell`. It binds the legality check, and not the optimizer.
    pub fn phase(&self, cell: CellId) -> Option<Phase> {
        self.clocks.as_ref()?.1[cell]
    }

    pub fn set_clocks(&mut self, clocks: u32, phases: IndexVec<CellId, Option<Phase>>) {
        self.clocks = Some((clocks, phases));
    }

    /// The input pins of `cell`, in the order in which they were added.
    pub fn inputs(&self, cell: CellId) -> &[LoadId] {
        self.cell_inputs.get(cell.index())
    }

    /// The nets that `cell` drives, in the order in which they were added.
    pub fn outputs(&self, cell: CellId) -> &[NetId] {
        self.cell_outputs.get(cell.index())
    }

    pub fn driver(&self, net: NetId) -> CellId {
        self.parts.nets[net].0
    }

    pub fn drive(&self, net: NetId) -> Drive {
        self.parts.nets[net].1
    }

    /// Whether `cell` is made to drive several loads.
    pub fn splits(&self, cell: CellId) -> bool {
        !matches!(*self.outputs(cell), [net] if self.drive(net) != Drive::Splitter)
    }

    /// The loads that `net` takes without a splitter.
    pub fn capacity(&self, net: NetId, technology: &Technology) -> u32 {
        match self.drive(net) {
            Drive::One => 1,
            Drive::Input => technology.input_fanout,
            Drive::Splitter => technology.splitter_fanout,
        }
    }

    pub fn loads_of(&self, net: NetId) -> &[LoadId] {
        self.net_loads.get(net.index())
    }

    pub fn net_of(&self, load: LoadId) -> NetId {
        self.parts.loads[load].0
    }

    /// The cell that feeds `load`.
    pub fn driver_of(&self, load: LoadId) -> CellId {
        self.driver(self.net_of(load))
    }

    /// The cell that `load` is an input pin of.
    pub fn reader(&self, load: LoadId) -> CellId {
        self.parts.loads[load].1
    }

    /// The cells that feed `cell`, one for each input pin.
    pub fn fanins(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        self.inputs(cell).iter().map(|&load| self.driver_of(load))
    }

    /// The cells that `cell` feeds, one for each load.
    pub fn fanouts(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        let loads = self.outputs(cell).iter().flat_map(|&net| self.loads_of(net));
        loads.map(|&load| self.reader(load))
    }

    fn sort(&self) -> Result<Vec<CellId>, Loop> {
        let mut waiting: IndexVec<CellId, usize> =
            self.cells().map(|cell| self.inputs(cell).len()).collect();
        let mut order: Vec<CellId> = self.cells().filter(|&cell| self.is_register(cell)).collect();
        order.iter().for_each(|&register| waiting[register] = 0);
        order.extend(self.cells().filter(|&cell| waiting[cell] == 0 && !self.is_register(cell)));
        let mut next = 0;
        while let Some(&cell) = order.get(next) {
            next += 1;
            for reader in self.fanouts(cell).filter(|&reader| !self.is_register(reader)) {
                waiting[reader] -= 1;
                if waiting[reader] == 0 {
                    order.push(reader);
                }
            }
        }
        match self.cells().find(|&cell| waiting[cell] > 0) {
            None => Ok(order),
            Some(start) => Err(self.loop_behind(start, |cell| waiting[cell] > 0)),
        }
    }

    /// Every unsorted cell has an unsorted fanin, so walking back must meet itself.
    fn loop_behind(&self, start: CellId, unsorted: impl Fn(CellId) -> bool) -> Loop {
        let mut step_of: IndexVec<CellId, Option<usize>> = self.cells().map(|_| None).collect();
        let mut path = Vec::new();
        let mut cell = start;
        loop {
            if let Some(step) = step_of[cell] {
                return Loop(path.drain(step..).rev().collect());
            }
            step_of[cell] = Some(path.len());
            path.push(cell);
            cell = self.fanins(cell).find(|&fanin| unsorted(fanin)).unwrap_or(cell);
        }
    }
}

/// Ids grouped by owner, in two flat arrays.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Groups<T> {
    starts: Vec<u32>,
    members: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { starts: vec![0], members: Vec::new() }
    }
}

impl<T: Idx> Groups<T> {
    /// `owners` gives the group of id 0, of id 1, and so on.
    pub fn new(groups: usize, owners: impl Iterator<Item = usize> + Clone) -> Self {
        let mut starts = vec![0u32; groups + 1];
        for owner in owners.clone() {
            starts[owner + 1] += 1;
        }
        for group in 0..groups {
            starts[group + 1] += starts[group];
        }
        let mut free = starts.clone();
        let mut members = vec![T::from_usize(0); starts[groups] as usize];
        for (member, owner) in owners.enumerate() {
            members[free[owner] as usize] = T::from_usize(member);
            free[owner] += 1;
        }
        Self { starts, members }
    }

    pub fn push(&mut self, group: impl Iterator<Item = T>) {
        self.members.extend(group);
        self.starts.push(self.members.len() as u32);
    }

    pub fn get(&self, group: usize) -> &[T] {
        &self.members[self.starts[group] as usize..self.starts[group + 1] as usize]
    }
}
