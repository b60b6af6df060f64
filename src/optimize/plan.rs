//! The result of optimizing: a level for every cell and a splitter tree for every net.

use index_vec::{IndexSlice, IndexVec};

use crate::circuit::{CellId, Graph, LoadId, NetId, Role, Timing};
use crate::technology::Level;

/// The further cells that make a graph legal. Chains of buffers are held as counts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    levels: IndexVec<CellId, Level>,
    branches: Vec<Branch>,
    tree_starts: Vec<u32>,
    timing: Timing,
    depth: u32,
    buffers: u64,
    splitters: u64,
}

/// One chain of buffers in a net's tree, with what it ends in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The earlier branch of this tree whose splitter feeds this one; none for the net's driver.
    pub parent: Option<u32>,
    pub end: End,
    /// The level of the splitter at the end, or the one at which the load is read.
    pub level: Level,
    pub buffers: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// A planned splitter with two or more branches.
    Splitter,
    Load(LoadId),
}

impl Plan {
    /// `add_tree` appends a net's branches, parents first. Their buffers are counted here.
    pub(super) fn new(
        graph: &Graph,
        timing: Timing,
        levels: IndexVec<CellId, Level>,
        mut add_tree: impl FnMut(NetId, &mut Vec<Branch>),
    ) -> Self {
        let mut branches = Vec::with_capacity(graph.loads().len() * 5 / 4);
        let mut tree_starts = vec![0];
        let (mut buffers, mut splitters) = (0, 0);
        for net in graph.nets() {
            let start = branches.len();
            add_tree(net, &mut branches);
            let tree = &mut branches[start..];
            for at in 0..tree.len() {
                let parent = tree[at].parent.map(|parent| tree[parent as usize].level);
                let from = parent.unwrap_or(levels[graph.driver(net)]);
                tree[at].buffers = timing.buffers(tree[at].level.0 - from.0);
                buffers += u64::from(tree[at].buffers);
                splitters += u64::from(tree[at].end == End::Splitter);
            }
            tree_starts.push(branches.len() as u32);
        }
        let outputs = graph.cells().filter(|&cell| graph.role(cell) == Role::Output);
        let depth = outputs.map(|cell| levels[cell].0.saturating_sub(1)).max().unwrap_or(0);
        Self { levels, branches, tree_starts, timing, depth, buffers, splitters }
    }

    /// The same levels and splitters, with the chains that `timing` needs.
    pub fn with_timing(&self, graph: &Graph, timing: Timing) -> Self {
        Self::new(graph, timing, self.levels.clone(), |net, branches| {
            branches.extend(self.tree(net))
        })
    }

    pub fn timing(&self) -> Timing {
        self.timing
    }

    pub fn level(&self, cell: CellId) -> Level {
        self.levels[cell]
    }

    /// The level of its reader, or for a register a step more.
    pub fn read_level(&self, graph: &Graph, load: LoadId) -> Level {
        let reader = graph.reader(load);
        self.timing.read_level(graph.role(reader), self.levels[reader])
    }

    pub fn levels(&self) -> &IndexSlice<CellId, [Level]> {
        &self.levels
    }

    /// The last outputs are sampled at level `depth + 1`.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    pub fn buffers(&self) -> u64 {
        self.buffers
    }

    pub fn splitters(&self) -> u64 {
        self.splitters
    }

    /// Planned buffers plus planned splitters.
    pub fn added_cells(&self) -> u64 {
        self.buffers + self.splitters
    }

    /// One branch for each load of `net` and each planned splitter, parents first.
    ///
    /// The buffers of a branch that ends in a load serve that load alone.
    pub fn tree(&self, net: NetId) -> &[Branch] {
        let at = net.index();
        &self.branches[self.tree_starts[at] as usize..self.tree_starts[at + 1] as usize]
    }

    /// The planned cells in the tree of `net`.
    pub fn tree_cells(&self, net: NetId) -> u64 {
        let cells =
            |branch: &Branch| u64::from(branch.buffers + u32::from(branch.end == End::Splitter));
        self.tree(net).iter().map(cells).sum()
    }

    /// The level of a buffer of `branch`, one of the tree of `net`. The driver feeds that `at` 0.
    pub fn buffer_level(&self, graph: &Graph, net: NetId, branch: &Branch, at: u32) -> Level {
        let parent = branch.parent.map(|parent| self.tree(net)[parent as usize].level);
        let from = parent.unwrap_or(self.levels[graph.driver(net)]);
        self.timing.buffer_level(from, branch.buffers, branch.level, at)
    }
}
