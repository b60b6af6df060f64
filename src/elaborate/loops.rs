//! Reports and cuts the loops of a netlist that have no register, in linear time.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Builder, Term};
use crate::circuit::{CellId, Function};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::LOOP;

const MOST_RELATED: usize = 8;

/// Within each tangle of loops, cuts every operand that reads a cell written no earlier than its
/// own. That leaves no loop, and in a file written in order it cuts just the mistake.
pub(super) fn cut(builder: &mut Builder<'_>) {
    let fanins = Fanins::new(builder);
    let tangles = fanins.components();
    let mut reported = FxHashSet::default();
    for cell in tangles.indices() {
        for (at, read) in fanins.reads(cell).enumerate() {
            let closes_loop = |&driver: &CellId| driver >= cell && tangles[driver] == tangles[cell];
            let Some(driver) = fanins.drivers[read].filter(closes_loop) else { continue };
            builder.reads[read] = Term::Broken;
            if reported.insert(tangles[cell]) {
                let path = fanins.path(driver, cell, |other| tangles[other] == tangles[cell]);
                report(builder, &path, at);
            }
        }
    }
}

/// Each cell of `path` feeds the next, and the last feeds this operand of the first.
fn report(builder: &mut Builder<'_>, path: &[CellId], operand: usize) {
    let map = &builder.netlist.map;
    let name = |cell: CellId| {
        let net = builder.drivers.raw.partition_point(|&(driver, _)| driver < cell);
        builder.netlist.net_name(net.into())
    };
    let message = match path.len() {
        1 => format!("`{}` feeds itself", name(path[0])),
        length => format!("`{}` feeds itself through a loop of {length} cells", name(path[0])),
    };
    let mut error = Diagnostic::error(LOOP, map[path[0]].sites[operand].span(), message);
    for pair in path.windows(2).take(MOST_RELATED) {
        let label = format!("`{}` feeds `{}`", name(pair[0]), name(pair[1]));
        error = error.with_related(map[pair[1]].span, label);
    }
    builder.reporter.add(error);
}

struct Fanins {
    /// Where the operands of each cell start, and where the last ones end.
    starts: Vec<usize>,
    drivers: Vec<Option<CellId>>,
}

impl Fanins {
    fn new(builder: &Builder<'_>) -> Self {
        let mut starts = vec![0];
        for (at, cell) in builder.netlist.cells.iter().enumerate() {
            starts.push(starts[at] + cell.operands.len());
        }
        let driver = |&term: &Term| {
            let driver = builder.drivers[builder.value_of(term).net()?].0;
            (builder.netlist.cells[driver].function != Function::Register).then_some(driver)
        };
        Self { starts, drivers: builder.reads.iter().map(driver).collect() }
    }

    fn reads(&self, cell: CellId) -> Range<usize> {
        self.starts[cell.index()]..self.starts[cell.index() + 1]
    }

    /// For each cell, one that stands for its strongly connected component (Gabow's algorithm).
    fn components(&self) -> IndexVec<CellId, Option<CellId>> {
        let cells = self.starts.len() - 1;
        let mut components = IndexVec::<CellId, Option<CellId>>::from_vec(vec![None; cells]);
        let mut positions = IndexVec::<CellId, Option<usize>>::from_vec(vec![None; cells]);
        let (mut open, mut boundaries) = (Vec::new(), Vec::new());
        let mut walk: Vec<(CellId, Range<usize>)> = Vec::new();
        for start in components.indices() {
            let mut next = Some(start);
            loop {
                if let Some(cell) = next.take().filter(|&cell| components[cell].is_none()) {
                    if let Some(position) = positions[cell] {
                        while boundaries.pop_if(|boundary| *boundary > position).is_some() {}
                    } else {
                        positions[cell] = Some(open.len());
                        boundaries.push(open.len());
                        open.push(cell);
                        walk.push((cell, self.reads(cell)));
                    }
                }
                let Some(&mut (cell, ref mut reads)) = walk.last_mut() else { break };
                if let Some(read) = reads.next() {
                    next = self.drivers[read];
                    continue;
                }
                walk.pop();
                if let Some(first) = boundaries.pop_if(|it| Some(*it) == positions[cell]) {
                    open.drain(first..).for_each(|member| components[member] = Some(cell));
                }
            }
        }
        components
    }

    /// The fewest cells, all `within` the tangle, that lead from `source` to `sink`.
    fn path(&self, sink: CellId, source: CellId, within: impl Fn(CellId) -> bool) -> Vec<CellId> {
        let mut readers = FxHashMap::from_iter([(sink, None)]);
        let mut queue = VecDeque::from([sink]);
        while let Some(cell) = queue.pop_front().filter(|&cell| cell != source) {
            for &driver in self.drivers[self.reads(cell)].iter().flatten() {
                if let (true, Entry::Vacant(entry)) = (within(driver), readers.entry(driver)) {
                    entry.insert(Some(cell));
                    queue.push_back(driver);
                }
            }
        }
        std::iter::successors(Some(source), |cell| readers[cell]).collect()
    }
}
