//! A scene as vertical blocks, joined only from the bottom of one to the top of another.

use index_vec::{IndexVec, define_index_type, index_vec};

use super::metrics;
use crate::emit::schematic::scene::{EdgeKind, NodeId, Scene};

define_index_type! {
    pub struct BlockId = u32;
}

/// How far a wire reaches to either side.
const LANE: (f32, f32) = (1.0, 1.0);

pub struct Block {
    pub top: usize,
    /// To the left and to the right, in each of its rows.
    pub extents: Vec<(f32, f32)>,
    /// The blocks that end just above it and feed it, one for each wire.
    pub above: Vec<BlockId>,
    pub below: Vec<BlockId>,
}

impl Block {
    pub fn bottom(&self) -> usize {
        self.top + self.extents.len() - 1
    }
}

pub struct Blocks {
    pub all: IndexVec<BlockId, Block>,
    pub of_node: IndexVec<NodeId, BlockId>,
    /// The block that carries each edge through the rows between its ends, or else its source's.
    pub of_edge: Vec<BlockId>,
    pub rows: usize,
}

impl Blocks {
    pub fn new(scene: &Scene, row_of: &IndexVec<NodeId, usize>, rows: usize) -> Self {
        let mut blocks = Self {
            all: IndexVec::new(),
            of_node: index_vec![BlockId::new(0); scene.nodes.len()],
            of_edge: vec![BlockId::new(0); scene.edges.len()],
            rows,
        };
        let mut incoming: IndexVec<NodeId, Vec<usize>> = index_vec![Vec::new(); scene.nodes.len()];
        for (at, edge) in scene.edges.iter().enumerate() {
            incoming[edge.to].push(at);
        }
        let mut nodes: Vec<NodeId> = scene.nodes.indices().collect();
        nodes.sort_unstable_by_key(|&node| (row_of[node], node));
        for node in nodes {
            let feeders = incoming[node].iter().map(|&at| blocks.add_lane(scene, at, row_of));
            let feeders: Vec<(BlockId, bool)> = feeders.collect();
            let block = match feeders[..] {
                [(block, true)] if scene.nodes[node].inputs == 1 => block,
                _ => blocks.start(row_of[node], feeders.iter().map(|it| it.0).collect()),
            };
            blocks.all[block].extents.push(metrics::extent(&scene.nodes[node]));
            blocks.of_node[node] = block;
        }
        blocks
    }

    /// Carries an edge down to the row above its target. Gives the block that it is then in, and
    /// whether it has that block to itself.
    fn add_lane(
        &mut self,
        scene: &Scene,
        at: usize,
        row_of: &IndexVec<NodeId, usize>,
    ) -> (BlockId, bool) {
        let edge = scene.edges[at];
        let (first, end) = (row_of[edge.from] + 1, row_of[edge.to]);
        let (source, forks) = (self.of_node[edge.from], scene.nodes[edge.from].outputs > 1);
        let block = if forks && first < end { self.start(first, vec![source]) } else { source };
        self.all[block].extents.extend((first..end).map(|row| match edge.kind {
            EdgeKind::Fold(hidden) if row == fold_row(first - 1, end) => {
                (metrics::fold_half_width(hidden), metrics::fold_half_width(hidden))
            }
            _ => LANE,
        }));
        self.of_edge[at] = block;
        (block, !forks || first < end)
    }

    fn start(&mut self, top: usize, above: Vec<BlockId>) -> BlockId {
        let id = self.all.next_idx();
        for &feeder in &above {
            self.all[feeder].below.push(id);
        }
        self.all.push(Block { top, extents: Vec::new(), above, below: Vec::new() })
    }

    /// The blocks of each row, from left to right.
    pub fn by_row(&self, order: &[BlockId]) -> Vec<Vec<BlockId>> {
        let mut rows = vec![Vec::new(); self.rows];
        for &id in order {
            let block = &self.all[id];
            rows[block.top..=block.bottom()].iter_mut().for_each(|row| row.push(id));
        }
        rows
    }

    /// What block `id` is joined to in the row below `row`: itself, unless it ends there.
    pub fn below<'a>(&'a self, id: &'a BlockId, row: usize) -> &'a [BlockId] {
        let block = &self.all[*id];
        if row == block.bottom() { &block.below } else { std::slice::from_ref(id) }
    }

    pub fn above<'a>(&'a self, id: &'a BlockId, row: usize) -> &'a [BlockId] {
        let block = &self.all[*id];
        if row == block.top { &block.above } else { std::slice::from_ref(id) }
    }
}

/// The row with the count of a folded chain between two rows.
pub fn fold_row(from: usize, to: usize) -> usize {
    (from + to) / 2
}
