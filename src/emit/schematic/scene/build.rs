//! Builds a scene by walking up from each load, through its tree, to its driver.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edge, EdgeKind, Node, NodeId, Scene, Shape};
use crate::circuit::{CellId, Function, Graph, LoadId, NetId, Role, Source};
use crate::emit::schematic::{Schematic, selection};
use crate::optimize::End;
use crate::technology::Level;

/// A longer chain shows only its first and last buffer.
const LONGEST_CHAIN: u64 = 3;

/// Past either limit, the way up from a load ends in a stub.
#[derive(Clone, Copy)]
pub struct Limits {
    pub nodes: usize,
    /// The splitters and inverters that one load adds.
    pub forks: usize,
}

/// A branch of the plan: its net, and its place in the tree.
type BranchId = (NetId, usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Written(CellId),
    /// The input of a register.
    Next(CellId),
    PlannedSplitter(BranchId),
    PlannedBuffer(BranchId, Level),
}

/// The buffers between two other cells, from the load's side. Long chains keep only their ends.
#[derive(Default)]
struct Chain {
    parts: Vec<Part>,
    length: u64,
    holds_mark: bool,
}

impl Chain {
    fn extend(&mut self, length: u32, part: impl Fn(u32) -> Part) {
        let kept = LONGEST_CHAIN as u32;
        self.parts
            .extend((0..length.min(kept)).chain((length > kept).then(|| length - 1)).map(part));
        self.length += u64::from(length);
        if self.length > LONGEST_CHAIN {
            self.parts.drain(1..self.parts.len() - 1);
        }
    }
}

impl Scene {
    /// Draws `cells` and the trees between them.
    pub fn new(
        schematic: Schematic,
        cells: &[CellId],
        marked: Option<CellId>,
        limits: Limits,
    ) -> Self {
        let graph = &schematic.netlist.graph;
        let mut builder = Builder {
            schematic,
            graph,
            marked,
            limits,
            critical: schematic.critical_path.iter().copied().collect(),
            nodes: FxHashMap::default(),
            scene: Self::default(),
        };
        for &cell in cells {
            let from = builder.add(Part::Written(cell));
            if graph.is_register(cell) {
                let to = builder.add(Part::Next(cell));
                let (kind, is_negated, is_critical) = (EdgeKind::Return, false, false);
                builder.scene.edges.push(Edge { from, to, kind, is_negated, is_critical });
            }
        }
        // Loads share the upper wires of a tree, which the first to arrive marks as critical or not.
        let loads = cells.iter().flat_map(|&cell| graph.inputs(cell)).copied();
        let (critical, others): (Vec<_>, Vec<_>) =
            loads.partition(|&load| builder.is_critical(load));
        for load in critical.into_iter().chain(others) {
            builder.connect(load);
        }
        builder.add_hidden_loads();
        builder.scene
    }
}

struct Builder<'a> {
    schematic: Schematic<'a>,
    graph: &'a Graph,
    marked: Option<CellId>,
    limits: Limits,
    critical: FxHashSet<CellId>,
    nodes: FxHashMap<Part, NodeId>,
    scene: Scene,
}

impl Builder<'_> {
    fn is_critical(&self, load: LoadId) -> bool {
        let (driver, reader) = (self.graph.driver_of(load), self.graph.reader(load));
        self.critical.contains(&reader)
            && self.schematic.critical_path.windows(2).any(|pair| pair == [driver, reader])
    }

    /// Adds the way up from `load` until it meets what is drawn already.
    fn connect(&mut self, load: LoadId) {
        let root = selection::root(self.graph, self.graph.driver_of(load));
        let is_root_drawn = self.nodes.contains_key(&Part::Written(root));
        let is_critical = self.is_critical(load);
        let reader = self.graph.reader(load);
        let part = if self.graph.is_register(reader) { Part::Next } else { Part::Written };
        let mut below = self.nodes[&part(reader)];
        let (mut next, mut forks) = (Some(self.branch_to(load)), 0);
        while let Some((branch, is_negated)) = next {
            let edge =
                Edge { from: below, to: below, kind: EdgeKind::Stub, is_negated, is_critical };
            let is_cut = self.scene.nodes.len() >= self.limits.nodes || forks >= self.limits.forks;
            self.scene.is_cut |= is_cut;
            forks += 1;
            if is_cut || !is_root_drawn {
                let level = Level(self.scene.nodes[below].level.0 - 1);
                let from = self.add_stub(level, self.schematic.netlist.cell_name(root), root);
                return self.scene.edges.push(Edge { from, ..edge });
            }
            let (chain, source) = self.chain_above(branch);
            let known = self.nodes.get(&source).copied();
            below = known.unwrap_or_else(|| self.add(source));
            self.add_chain(&chain, Edge { from: below, kind: EdgeKind::Wire, ..edge });
            next = match source {
                _ if known.is_some() => None,
                Part::Written(cell) | Part::Next(cell) => {
                    Some(self.branch_to(self.graph.inputs(cell)[0]))
                }
                Part::PlannedSplitter(branch) | Part::PlannedBuffer(branch, _) => {
                    Some((branch, false))
                }
            };
        }
    }

    /// With whether the load is negated.
    fn branch_to(&self, load: LoadId) -> (BranchId, bool) {
        let net = self.graph.net_of(load);
        let at = self.schematic.plan.tree(net).iter().position(|it| it.end == End::Load(load));
        let at = at.expect("a tree reaches every load of its net");
        ((net, at), self.schematic.netlist.operand(load).negated)
    }

    /// The buffers above the end of `branch`, planned and written, and the cell that feeds them.
    fn chain_above(&self, (mut net, mut at): BranchId) -> (Chain, Part) {
        let plan = self.schematic.plan;
        let mut chain = Chain::default();
        loop {
            let (branch, driver) = (plan.tree(net)[at], self.graph.driver(net));
            let parent = branch.parent.map(|parent| Part::PlannedSplitter((net, parent as usize)));
            let source = parent.unwrap_or(Part::Written(driver));
            chain.extend(branch.buffers, |step| {
                let level = plan.buffer_level(self.graph, net, &branch, branch.buffers - 1 - step);
                Part::PlannedBuffer((net, at), level)
            });
            if parent.is_some() || !self.is_plain_buffer(driver) {
                return (chain, source);
            }
            chain.extend(1, |_| source);
            chain.holds_mark |= self.marked == Some(driver);
            (net, at) = self.branch_to(self.graph.inputs(driver)[0]).0;
        }
    }

    fn is_plain_buffer(&self, id: CellId) -> bool {
        let cell = &self.schematic.netlist.cells[id];
        selection::is_in_tree(self.graph, id)
            && cell.function == Function::Buffer
            && !cell.operands[0].negated
            && self.outputs(Part::Written(id)) == 1
    }

    /// Adds `whole` with the buffers of `chain` in it.
    fn add_chain(&mut self, chain: &Chain, whole: Edge) {
        let hidden = chain.length - chain.parts.len() as u64;
        let mut edge = whole;
        for (at, &part) in chain.parts.iter().enumerate() {
            let buffer = self.add(part);
            self.scene.nodes[buffer].is_critical = whole.is_critical;
            self.scene.edges.push(Edge { from: buffer, ..edge });
            let kind = if at == 0 && hidden > 0 { EdgeKind::Fold(hidden) } else { EdgeKind::Wire };
            edge = Edge { to: buffer, kind, is_negated: false, ..whole };
        }
        self.scene.edges.push(edge);
        self.scene.nodes[whole.from].is_critical |= whole.is_critical;
        if chain.holds_mark {
            self.scene.marked.get_or_insert(edge.to);
        }
    }

    fn add(&mut self, part: Part) -> NodeId {
        let Schematic { netlist, plan, .. } = self.schematic;
        let outputs = self.outputs(part);
        let repeater = if outputs > 1 { Shape::Splitter } else { Shape::Buffer };
        let planned = |net, level| Node {
            is_planned: true,
            ..Node::new(repeater, level, netlist.net_name(net), self.graph.driver(net))
        };
        let node = match part {
            Part::Written(cell) if self.graph.is_register(cell) => {
                Node { constants: Vec::new(), ..self.written(cell, repeater) }
            }
            Part::Written(cell) => self.written(cell, repeater),
            Part::Next(cell) => {
                let level = plan.timing().read_level(Role::Register, plan.level(cell));
                let register = self.written(cell, repeater);
                Node { shape: Shape::Next, level, inputs: 2, is_critical: false, ..register }
            }
            Part::PlannedSplitter((net, at)) => planned(net, plan.tree(net)[at].level),
            Part::PlannedBuffer((net, _), level) => planned(net, level),
        };
        let id = self.scene.nodes.push(Node { outputs, ..node });
        if self.marked.map(Part::Written) == Some(part) {
            self.scene.marked = Some(id);
        }
        self.nodes.insert(part, id);
        id
    }

    fn written(&self, id: CellId, repeater: Shape) -> Node {
        let Schematic { netlist, plan, .. } = self.schematic;
        let cell = &netlist.cells[id];
        let shape = match cell.function {
            Function::Input => Shape::Input,
            Function::Output => Shape::Output,
            Function::And => Shape::And,
            Function::Or => Shape::Or,
            Function::Majority => Shape::Majority,
            Function::Custom(_) => Shape::Custom,
            Function::Buffer => repeater,
            Function::Inverter => Shape::Inverter,
            Function::Register => Shape::Register,
        };
        let constants = cell.operands.iter().filter_map(|operand| match operand.source {
            Source::Load(_) => None,
            Source::Constant(value) => Some(Some(value != operand.negated)),
            Source::Unknown => Some(None),
        });
        Node {
            is_critical: self.critical.contains(&id),
            constants: constants.collect(),
            inputs: cell.operands.len(),
            ..Node::new(shape, plan.level(id), netlist.cell_name(id), id)
        }
    }

    fn outputs(&self, part: Part) -> usize {
        let branches = |net, parent| {
            self.schematic.plan.tree(net).iter().filter(|it| it.parent == parent).count()
        };
        match part {
            Part::Written(cell) => {
                let wires = self.graph.outputs(cell).iter().map(|&net| branches(net, None));
                wires.sum::<usize>() + usize::from(self.graph.is_register(cell))
            }
            Part::Next(_) => 0,
            Part::PlannedSplitter((net, at)) => branches(net, Some(at as u32)),
            Part::PlannedBuffer(..) => 1,
        }
    }

    fn add_stub(&mut self, level: Level, name: String, link: CellId) -> NodeId {
        self.scene.nodes.push(Node::new(Shape::Stub, level, name, link))
    }

    /// One stub under each cell stands for all its wires to cells that are not drawn.
    fn add_hidden_loads(&mut self) {
        let mut hidden: IndexVec<NodeId, usize> =
            self.scene.nodes.iter().map(|node| node.outputs).collect();
        let mut leaves_critically: IndexVec<NodeId, bool> =
            self.scene.nodes.iter().map(|node| node.is_critical).collect();
        for edge in &self.scene.edges {
            leaves_critically[edge.from] &= !edge.is_critical;
            hidden[edge.from] = hidden[edge.from].saturating_sub(1);
        }
        for (from, &wires) in hidden.iter_enumerated().filter(|(_, wires)| **wires > 0) {
            let node = &mut self.scene.nodes[from];
            node.outputs -= wires - 1;
            let (level, link) = (Level(node.level.0 + 1), node.link);
            let to = self.add_stub(level, format!("{wires} more"), link);
            let (kind, is_critical) = (EdgeKind::Stub, leaves_critically[from]);
            self.scene.edges.push(Edge { from, to, kind, is_negated: false, is_critical });
        }
    }
}
