//! Finds the cells of an edited netlist in the one before, so that they can keep their levels.

use std::cmp::Reverse;
use std::mem::{Discriminant, discriminant};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::circuit::{CellId, Function, Graph, Role, Source};
use crate::elaborate::{Netlist, SymbolKind};
use crate::optimize::Plan;
use crate::technology::Level;

/// Gates of one shape are told apart by name, among so many at a time.
const MOST_TWINS: usize = 16;

/// For each cell of the new netlist, the same cell of the old one.
pub struct Matches<'a> {
    old: &'a Netlist,
    new: &'a Netlist,
    pub earlier: IndexVec<CellId, Option<CellId>>,
    claimed: IndexVec<CellId, bool>,
}

/// The role is part of a name because a port, and the gate or buffer before it, share a wire.
type Name<'a> = (&'a str, Option<i32>, Discriminant<Role>);

/// A gate's function, and the old cells that it reads through any buffers, with their signs.
type Shape = (Discriminant<Function>, SmallVec<[(CellId, bool); 3]>);

impl<'a> Matches<'a> {
    /// Goes by name. Names that the reader made up shift with the text, and inserting a tree can
    /// rename a gate, so the remaining gates go by what they read.
    pub fn new(old: &'a Netlist, new: &'a Netlist) -> Self {
        let earlier = new.graph.cells().map(|_| None).collect();
        let claimed = old.graph.cells().map(|_| false).collect();
        let mut matches = Self { old, new, earlier, claimed };
        matches.match_ends();
        let unclaimed = old.graph.cells().filter(|&cell| !matches.claimed[cell]);
        let named: FxHashMap<Name, CellId> =
            unclaimed.filter_map(|cell| Some((name(old, cell)?, cell))).collect();
        let namesake = |cell| named.get(&name(new, cell)?).copied();
        for cell in new.graph.cells() {
            if matches.earlier[cell].is_none() && !has_generated_name(new, cell) {
                matches.claim(cell, namesake(cell));
            }
        }
        if matches.earlier.iter().any(Option::is_none) && matches.claimed.iter().any(|&it| !it) {
            matches.match_by_shape(namesake);
        }
        matches
    }

    pub fn by_id(old: &'a Netlist, new: &'a Netlist) -> Self {
        let earlier = new.graph.cells().map(Some).collect();
        Self { old, new, earlier, claimed: old.graph.cells().map(|_| true).collect() }
    }

    /// For each new cell, the level that it has in `plan`, which is for the old netlist.
    pub fn levels(&self, plan: &Plan) -> IndexVec<CellId, Option<Level>> {
        self.earlier.iter().map(|cell| cell.map(|it| plan.level(it))).collect()
    }

    /// The cells that are new, or whose inputs, loads or pin are not what they were.
    pub fn changed(&self) -> Vec<CellId> {
        let (old, new) = (&self.old.graph, &self.new.graph);
        let is_same = |cell: CellId, earlier: CellId| {
            new.pinned(cell) == old.pinned(earlier)
                && new
                    .fanins(cell)
                    .map(|fanin| self.earlier[fanin])
                    .eq(old.fanins(earlier).map(Some))
                && load_count(new, cell) == load_count(old, earlier)
        };
        new.cells().filter(|&cell| self.earlier[cell].is_none_or(|it| !is_same(cell, it))).collect()
    }

    /// The new cells that `cells` of the old netlist became.
    pub fn successors(&self, cells: &[CellId]) -> impl Iterator<Item = CellId> {
        let mut is_listed: IndexVec<CellId, bool> = self.old.graph.cells().map(|_| false).collect();
        cells.iter().for_each(|&cell| is_listed[cell] = true);
        let cells = self.new.graph.cells();
        cells.filter(move |&cell| self.earlier[cell].is_some_and(|earlier| is_listed[earlier]))
    }

    fn claim(&mut self, cell: CellId, earlier: Option<CellId>) {
        if let Some(earlier) = earlier.filter(|&earlier| !self.claimed[earlier]) {
            (self.earlier[cell], self.claimed[earlier]) = (Some(earlier), true);
        }
    }

    /// Most edits leave both ends of the text as they were, which spares looking those up.
    fn match_ends(&mut self) {
        let (old, new) = (self.old, self.new);
        let is_named_alike = |&(earlier, cell): &(CellId, CellId)| {
            name(old, earlier) == name(new, cell) && !has_generated_name(new, cell)
        };
        let from_start = old.graph.cells().zip(new.graph.cells());
        let from_end = old.graph.cells().rev().zip(new.graph.cells().rev());
        let mut found = 0;
        for (earlier, cell) in from_start.take_while(is_named_alike) {
            self.claim(cell, Some(earlier));
            found += 1;
        }
        let left = old.cells.len().min(new.cells.len()) - found;
        for (earlier, cell) in from_end.take(left).take_while(is_named_alike) {
            self.claim(cell, Some(earlier));
        }
    }

    fn match_by_shape(&mut self, namesake: impl Fn(CellId) -> Option<CellId>) {
        let (old, new) = (self.old, self.new);
        let (old_sources, new_sources) = (logic_sources(&old.graph), logic_sources(&new.graph));
        let mut shaped: FxHashMap<Shape, SmallVec<[CellId; 1]>> = FxHashMap::default();
        for cell in old.graph.cells().filter(|&cell| !self.claimed[cell]) {
            if let Some(shape) = shape(old, cell, |fanin| Some(old_sources[fanin])) {
                shaped.entry(shape).or_default().push(cell);
            }
        }
        for &cell in new.graph.order() {
            if self.earlier[cell].is_none() {
                let shape = shape(new, cell, |fanin| self.earlier[new_sources[fanin]]);
                let alike = shape.and_then(|shape| shaped.get(&shape)).into_iter().flatten();
                let free =
                    alike.copied().filter(|&earlier| !self.claimed[earlier]).take(MOST_TWINS);
                let found = free.min_by_key(|&earlier| {
                    Reverse(shared_letters(&old.cell_name(earlier), &new.cell_name(cell)))
                });
                self.claim(cell, found.or_else(|| namesake(cell)));
            }
        }
    }
}

/// A buffer or a register goes by its instance, since inserting its tree can hand its wire on.
fn name(netlist: &Netlist, cell: CellId) -> Option<Name<'_>> {
    let instance = &netlist.map[cell].instance;
    let role = netlist.graph.role(cell);
    if matches!(role, Role::Buffer | Role::Register) && !instance.is_empty() {
        return Some((instance, None, discriminant(&role)));
    }
    let wire = &netlist.wires[netlist.cell_wire(cell)?];
    Some((&netlist.symbols[wire.symbol].name, wire.bit, discriminant(&role)))
}

/// How far two names agree. The name that an edit gives a gate starts with the one that it had.
fn shared_letters(one: &str, other: &str) -> usize {
    let [one, other] = [one, other].map(|name| name.bytes().filter(u8::is_ascii_alphanumeric));
    one.zip(other).take_while(|(one, other)| one == other).count()
}

fn has_generated_name(netlist: &Netlist, cell: CellId) -> bool {
    if netlist.graph.is_register(cell) {
        return false;
    }
    let symbol = netlist.cell_wire(cell).map(|wire| netlist.symbol_of(wire));
    symbol.is_none_or(|symbol| symbol.kind == SymbolKind::Generated)
}

fn shape(
    netlist: &Netlist,
    cell: CellId,
    in_old_netlist: impl Fn(CellId) -> Option<CellId>,
) -> Option<Shape> {
    let graph = &netlist.graph;
    if graph.role(cell) != Role::Gate {
        return None;
    }
    let mut sources = SmallVec::<[_; 3]>::new();
    for operand in &netlist.cells[cell].operands {
        if let Source::Load(load) = operand.source {
            sources.push((in_old_netlist(graph.driver_of(load))?, operand.negated));
        }
    }
    sources.sort_unstable();
    Some((discriminant(&netlist.cells[cell].function), sources))
}

/// For a buffer, the gate or input whose signal it passes on; for any other cell, itself.
fn logic_sources(graph: &Graph) -> IndexVec<CellId, CellId> {
    let mut sources: IndexVec<CellId, CellId> = graph.cells().collect();
    for &cell in graph.order().iter().filter(|&&cell| graph.role(cell) == Role::Buffer) {
        sources[cell] = graph.fanins(cell).next().map_or(cell, |fanin| sources[fanin]);
    }
    sources
}

/// Quicker than counting the fanouts.
fn load_count(graph: &Graph, cell: CellId) -> usize {
    graph.outputs(cell).iter().map(|&net| graph.loads_of(net).len()).sum()
}
