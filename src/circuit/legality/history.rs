//! Why each cell is at its level.
//!
//! A parent pointer for each cell would not do: a port that is rounded up to a whole clock cycle
//! goes on to raise the very cells that raised it, and so overwrites its own explanation.

use index_vec::IndexVec;

use crate::circuit::CellId;

/// What one cell is to another that pushes it up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pushed {
    Load,
    Driver,
    /// An output that is sampled with it.
    Output,
}

/// A cell that rose, and the earlier rise that pushed it. A starting level is its own cause.
#[derive(Clone, Copy)]
struct Rise {
    cell: CellId,
    cause: u32,
    pushed: Pushed,
}

pub(super) struct History {
    rises: Vec<Rise>,
    latest: IndexVec<CellId, u32>,
    compact_at: usize,
}

impl History {
    pub(super) fn new(cells: usize) -> Self {
        let start =
            |cause: u32| Rise { cell: CellId::from_raw(cause), cause, pushed: Pushed::Load };
        let latest: IndexVec<CellId, u32> = (0..cells as u32).collect();
        Self { rises: latest.iter().copied().map(start).collect(), latest, compact_at: 3 * cells }
    }

    pub(super) fn record(&mut self, cell: CellId, cause: CellId, pushed: Pushed) {
        let cause = self.latest[cause];
        self.latest[cell] = self.rises.len() as u32;
        self.rises.push(Rise { cell, cause, pushed });
    }

    /// The cells that pushed `cell` to its level, each pushing the next, and then `cell`.
    pub(super) fn causes(&self, cell: CellId) -> Vec<(CellId, Pushed)> {
        let earlier = |&at: &u32| Some(self.rises[at as usize].cause).filter(|&cause| cause != at);
        let rises = std::iter::successors(Some(self.latest[cell]), earlier);
        let rises = rises.map(|at| self.rises[at as usize]);
        let mut cells: Vec<(CellId, Pushed)> = rises.map(|it| (it.cell, it.pushed)).collect();
        cells.reverse();
        cells
    }

    /// Once the record has doubled, drops what explains no present level, and returns the cell
    /// with the longest explanation.
    pub(super) fn compact_if_due(&mut self) -> Option<CellId> {
        if self.rises.len() < self.compact_at {
            return None;
        }
        let mut needed = vec![false; self.rises.len()];
        self.latest.iter().for_each(|&at| needed[at as usize] = true);
        for (at, rise) in self.rises.iter().enumerate().rev() {
            needed[rise.cause as usize] |= needed[at];
        }
        let mut moved_to = vec![0; self.rises.len()];
        let mut lengths: Vec<u32> = Vec::new();
        for at in (0..self.rises.len()).filter(|&at| needed[at]) {
            moved_to[at] = lengths.len() as u32;
            let cause = moved_to[self.rises[at].cause as usize];
            self.rises[lengths.len()] = Rise { cause, ..self.rises[at] };
            lengths.push(lengths.get(cause as usize).map_or(0, |length| length + 1));
        }
        self.rises.truncate(lengths.len());
        self.latest.iter_mut().for_each(|at| *at = moved_to[*at as usize]);
        self.compact_at = 2 * self.rises.len();
        self.latest.indices().max_by_key(|&cell| lengths[self.latest[cell] as usize])
    }
}
