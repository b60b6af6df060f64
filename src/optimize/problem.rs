//! What is to be optimized: a graph under a technology, laid out for the inner loops.

use index_vec::{IndexSlice, IndexVec, define_index_type};

use super::tree::{Rules, TreeBuilder};
use super::{Branch, Plan};
use crate::circuit::{CellId, Graph, Groups, LoadId, NetId, Role};
use crate::technology::{Level, Technology};

define_index_type! {
    /// Something that takes a level of its own. Balanced outputs share one node.
    pub struct NodeId = u32;
}

/// Signed, because the optimizer works with differences of levels.
pub type Levels = IndexVec<NodeId, i32>;

/// The levels that a node may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freedom {
    Any,
    Fixed(i32),
    /// Whole clock cycles after level 0.
    LooseInput,
    /// Whole clock cycles before the sampling level.
    LooseOutput,
}

impl Freedom {
    /// Lets a node follow its loads wherever they go. An output has none, and stays tied.
    pub fn released(self) -> Self {
        if self == Freedom::LooseOutput { self } else { Freedom::Any }
    }
}

#[derive(Clone, Copy)]
pub struct Net {
    pub driver: NodeId,
    pub capacity: u32,
}

/// Nodes are numbered in topological order; the last stands for the level at which outputs are sampled.
///
/// A register is two nodes, so that no net leads backward: itself, among the first, and the level at
/// which it reads, among the last. That *twin* is always exactly one step above it.
pub struct Problem<'a> {
    pub graph: &'a Graph,
    pub technology: Technology,
    pub rules: Rules,
    pub freedom: IndexVec<NodeId, Freedom>,
    pub nets: IndexVec<NetId, Net>,
    pub node_of: IndexVec<CellId, NodeId>,
    registers: usize,
    loads: Groups<NodeId>,
    inputs: Groups<NetId>,
    outputs: Groups<NetId>,
}

impl<'a> Problem<'a> {
    pub fn new(graph: &'a Graph, technology: &Technology, step_cycles: u32) -> Self {
        let shares_node = |cell: CellId| {
            graph.role(cell) == Role::Output
                && (technology.balance_outputs || graph.inputs(cell).is_empty())
        };
        let (shared, own): (Vec<CellId>, Vec<CellId>) =
            graph.order().iter().partition(|&&cell| shares_node(cell));
        let registers = graph.registers().len();
        let sampling = NodeId::new(own.len() + registers);
        let mut node_of = IndexVec::from_vec(vec![sampling; graph.cells().len()]);
        let mut freedom = IndexVec::with_capacity(sampling.index() + 1);
        let (mut inputs, mut outputs): (Groups<NetId>, Groups<NetId>) = Default::default();
        let mut loads = Groups::default();
        let nets_read = |&cell: &CellId| graph.inputs(cell).iter().map(|&load| graph.net_of(load));
        for cell in &own {
            node_of[*cell] = freedom.push(freedom_of(graph, technology, *cell));
            inputs.push(nets_read(cell).filter(|_| !graph.is_register(*cell)));
            outputs.push(graph.outputs(*cell).iter().copied());
        }
        for register in graph.registers() {
            freedom.push(Freedom::Any);
            inputs.push(nets_read(register));
            outputs.push([].into_iter());
        }
        let reading_node = |cell: CellId| match graph.role(cell) {
            Role::Register => node_of[cell] + own.len(),
            Role::Input | Role::Output | Role::Gate | Role::Buffer => node_of[cell],
        };
        freedom.push(Freedom::Any);
        inputs.push(shared.iter().flat_map(nets_read));
        outputs.push([].into_iter());
        let mut nets = IndexVec::with_capacity(graph.nets().len());
        for net in graph.nets() {
            let capacity = graph.capacity(net, technology);
            nets.push(Net { driver: node_of[graph.driver(net)], capacity });
            loads.push(graph.loads_of(net).iter().map(|&load| reading_node(graph.reader(load))));
        }
        let rules = Rules::of(technology, step_cycles);
        Self {
            graph,
            technology: *technology,
            rules,
            freedom,
            nets,
            node_of,
            registers,
            loads,
            inputs,
            outputs,
        }
    }

    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<> {
        (0..self.freedom.len()).map(NodeId::new)
    }

    /// The node whose level is `depth + 1`.
    pub fn sampling(&self) -> NodeId {
        self.freedom.last_idx()
    }

    /// Each register with its twin.
    pub fn registers(&self) -> impl ExactSizeIterator<Item = (NodeId, NodeId)> + use<> {
        let first_twin = self.sampling() - self.registers;
        (0..self.registers).map(move |at| (NodeId::new(at), first_twin + at))
    }

    pub fn has_registers(&self) -> bool {
        self.registers > 0
    }

    /// The twin of `node`, if it is a register.
    #[inline]
    pub fn twin_of(&self, node: NodeId) -> Option<NodeId> {
        (node < self.registers).then(|| self.sampling() - self.registers + node)
    }

    /// The register that `node` is the twin of, if any.
    #[inline]
    pub fn register_of(&self, node: NodeId) -> Option<NodeId> {
        let first_twin = self.sampling() - self.registers;
        (first_twin..self.sampling()).contains(&node).then(|| node - first_twin)
    }

    /// The node that has to move with `node`.
    #[inline]
    pub fn partner(&self, node: NodeId) -> Option<NodeId> {
        if !self.has_registers() {
            return None;
        }
        self.twin_of(node).or_else(|| self.register_of(node))
    }

    /// The node at whose level `load` is read.
    pub fn reading_node(&self, load: LoadId) -> NodeId {
        let node = self.node_of[self.graph.reader(load)];
        self.twin_of(node).unwrap_or(node)
    }

    /// In levels.
    pub fn step(&self) -> i32 {
        self.rules.timing.step() as i32
    }

    pub fn set_step_cycles(&mut self, cycles: u32) {
        self.rules = Rules::of(&self.technology, cycles);
    }

    /// Puts each twin a step above its register.
    pub fn place_twins(&self, levels: &mut Levels) {
        self.registers().for_each(|(register, twin)| levels[twin] = levels[register] + self.step());
    }

    /// In the order of [`Graph::loads_of`].
    pub fn loads(&self, net: NetId) -> &[NodeId] {
        self.loads.get(net.index())
    }

    /// A net appears once for each input that reads it.
    pub fn inputs(&self, node: NodeId) -> &[NetId] {
        self.inputs.get(node.index())
    }

    pub fn outputs(&self, node: NodeId) -> &[NetId] {
        self.outputs.get(node.index())
    }

    /// Every net whose cost depends on the level of `node`.
    #[inline]
    pub fn nets_at(&self, node: NodeId) -> impl Iterator<Item = NetId> {
        self.inputs(node).iter().chain(self.outputs(node)).copied()
    }

    /// The driver of `net`, then its loads.
    pub fn ends(&self, net: NetId) -> impl Iterator<Item = NodeId> {
        std::iter::once(self.nets[net].driver).chain(self.loads(net).iter().copied())
    }

    /// The measure of size by which work is allowed.
    pub fn size(&self) -> u64 {
        (self.freedom.len() + self.graph.loads().len()) as u64
    }

    pub fn is_pinned(&self, node: NodeId) -> bool {
        match self.freedom[node] {
            Freedom::Fixed(level) => {
                level > 0 || !self.inputs(node).is_empty() || node < self.registers
            }
            _ => false,
        }
    }

    pub fn has_pinned_nodes(&self) -> bool {
        self.nodes().any(|node| self.is_pinned(node))
    }

    pub fn phases(&self) -> i32 {
        self.technology.phases as i32
    }

    /// The fewest levels from the driver of `net` to any one load.
    #[inline]
    pub fn least_gap(&self, net: NetId) -> i32 {
        if self.nets[net].capacity == 1 && self.loads(net).len() > 1 { 2 } else { 1 }
    }

    /// Whether the loads of `net` compete for room, so that not all can sit at the least gap.
    #[inline]
    pub fn is_wide(&self, net: NetId) -> bool {
        let capacity = self.nets[net].capacity;
        self.loads(net).len() > if capacity == 1 { self.rules.fanout } else { capacity } as usize
    }

    /// The cells in the cheapest tree of `net`, if the levels leave room for any.
    pub fn net_cost(&self, net: NetId, levels: &Levels, trees: &mut TreeBuilder) -> Option<u32> {
        let Net { driver, capacity } = self.nets[net];
        let loads = self.loads(net).iter().map(|&load| levels[load]);
        trees.cost(self.rules, capacity, levels[driver], loads)
    }

    /// The splitters that are needed whatever the levels.
    pub fn least_splitters(&self) -> u64 {
        let of =
            |net: NetId| self.rules.least_splitters(self.nets[net].capacity, self.loads(net).len());
        self.graph.nets().map(|net| u64::from(of(net))).sum()
    }

    /// The cells that legal levels need.
    pub fn cost(&self, levels: &Levels) -> u64 {
        let mut trees = TreeBuilder::default();
        let cost = |net| u64::from(self.net_cost(net, levels, &mut trees).expect("legal levels"));
        self.graph.nets().map(cost).sum()
    }

    /// The cheapest trees for legal levels.
    pub fn plan(&self, levels: &Levels) -> Plan {
        let mut trees = TreeBuilder::default();
        self.plan_with(levels, |net, branches| {
            let Net { driver, capacity } = self.nets[net];
            let load_levels = self.loads(net).iter().map(|&load| levels[load]);
            let loads = load_levels.zip(self.graph.loads_of(net).iter().copied());
            trees.build(self.rules, capacity, levels[driver], loads, branches);
        })
    }

    pub fn plan_with(
        &self,
        levels: &Levels,
        add_tree: impl FnMut(NetId, &mut Vec<Branch>),
    ) -> Plan {
        let cell_levels = self.node_of.iter().map(|&node| Level(levels[node] as u32)).collect();
        Plan::new(self.graph, self.rules.timing, cell_levels, add_tree)
    }

    pub fn levels_of(&self, cell_levels: &IndexSlice<CellId, [Level]>) -> Levels {
        let mut levels = Levels::from_vec(vec![1; self.freedom.len()]);
        for (cell, &node) in self.node_of.iter_enumerated() {
            let level = cell_levels[cell].0 as i32;
            if self.graph.role(cell) == Role::Output {
                levels[self.sampling()] = levels[self.sampling()].max(level);
            }
            if node != self.sampling() {
                levels[node] = level;
            }
        }
        self.place_twins(&mut levels);
        levels
    }
}

fn freedom_of(graph: &Graph, technology: &Technology, cell: CellId) -> Freedom {
    match (graph.role(cell), graph.pinned(cell)) {
        (Role::Input, _) if technology.balance_inputs => Freedom::Fixed(0),
        (Role::Input, _) => Freedom::LooseInput,
        (Role::Output, _) => Freedom::LooseOutput,
        (Role::Gate | Role::Buffer | Role::Register, Some(level)) => {
            Freedom::Fixed(level.min(Level::LIMIT).0 as i32)
        }
        (Role::Gate | Role::Buffer | Role::Register, None) => Freedom::Any,
    }
}
