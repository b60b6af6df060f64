//! The planned cells one by one, and the wire that each cell then reads and drives.
//!
//! They are produced on demand, a net at a time, since there can be many millions.

use std::io;

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use super::{Names, Series, Skeleton, Style};
use crate::circuit::{CellId, LoadId, NetId};
use crate::elaborate::{Netlist, SymbolKind, WireId};
use crate::optimize::{Branch, End};
use crate::technology::Level;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wire {
    /// One of the netlist's.
    Own(WireId),
    /// With its index in the net's series of names.
    Added(NetId, u64),
}

/// A planned buffer or splitter.
pub(super) struct Repeater {
    /// Its index in the net's series of names.
    pub index: u64,
    pub level: Level,
    pub loads: usize,
    pub input: Wire,
    pub outputs: SmallVec<[Wire; 4]>,
}

type Visit<'a> = &'a mut dyn FnMut(&Repeater) -> io::Result<()>;

pub(super) struct Expansion<'a> {
    pub netlist: &'a Netlist,
    pub skeleton: &'a Skeleton,
    pub style: Style,
    pub series: IndexVec<NetId, Series>,
    /// The wire on the output pin of each net's driver.
    pub roots: IndexVec<NetId, Wire>,
    pub reads: IndexVec<LoadId, Wire>,
    /// Those that are still free.
    pub names: Names,
}

impl<'a> Expansion<'a> {
    /// `needs_scalar` tells the cells whose wire must have a declaration to itself.
    pub fn new(
        netlist: &'a Netlist,
        skeleton: &'a Skeleton,
        style: Style,
        needs_scalar: impl Fn(CellId) -> bool,
    ) -> Self {
        let graph = &netlist.graph;
        let (series, roots, reads, names) = Default::default();
        let mut expansion = Self { netlist, skeleton, style, series, roots, reads, names };
        let root = |net| {
            let driver = graph.driver(net);
            // A clocked splitter has one output for all its loads.
            let net = if style == Style::Clocked { graph.outputs(driver)[0] } else { net };
            expansion.root(net, needs_scalar(driver))
        };
        expansion.roots = graph.nets().map(root).collect();
        let mut reads: IndexVec<LoadId, Wire> =
            graph.loads().map(|load| expansion.roots[graph.net_of(load)]).collect();
        let driven = netlist.net_wires.iter().map(|&wire| netlist.wires[wire].symbol);
        let mut names = Names::avoiding(netlist, driven.chain(netlist.ports.iter().copied()));
        for net in graph.nets() {
            let wires = expansion.walk(net, &mut |_| Ok(()), &mut |load, wire| reads[load] = wire);
            let wires = wires.expect("only the visitor can fail");
            expansion.series.push(names.take(&netlist.net_name(net), wires.max(1)));
        }
        Self { reads, names, ..expansion }
    }

    /// Visits the planned cells of `net`, each after the one that feeds it.
    pub fn repeaters(&self, net: NetId, visit: Visit) -> io::Result<()> {
        self.walk(net, visit, &mut |_, _| {}).map(drop)
    }

    /// A driver keeps its wire, unless that is an output port which now lies at the end of a tree.
    fn root(&self, net: NetId, needs_scalar: bool) -> Wire {
        let own = self.netlist.net_wires[net];
        let symbol = self.netlist.symbol_of(own);
        let tree = self.skeleton.plan.tree(net).iter().filter(|_| !needs_scalar);
        let direct = tree.filter(|branch| branch.parent.is_none() && branch.buffers == 0);
        let mut direct_ports = direct.filter_map(|branch| self.port_at(branch));
        let kept = match symbol.kind {
            SymbolKind::Input => Some(own),
            SymbolKind::Output => direct_ports.find(|&port| port == own),
            SymbolKind::Wire => (!needs_scalar || symbol.range.is_none()).then_some(own),
            SymbolKind::Generated => direct_ports.next().or(symbol.range.is_none().then_some(own)),
        };
        kept.map_or(Wire::Added(net, 0), Wire::Own)
    }

    /// The output port that `branch` ends in, if it reads the net as it is and has no cell.
    fn port_at(&self, branch: &Branch) -> Option<WireId> {
        let End::Load(load) = branch.end else { return None };
        let port = self.netlist.map[self.netlist.graph.reader(load)].port;
        port.filter(|_| !self.netlist.operand(load).negated && self.style != Style::Clocked)
    }

    /// Returns how many of the net's series of names it used.
    fn walk(
        &self,
        net: NetId,
        visit: Visit,
        connect: &mut dyn FnMut(LoadId, Wire),
    ) -> io::Result<u64> {
        let graph = &self.netlist.graph;
        let (tree, timing) = (self.skeleton.plan.tree(net), self.skeleton.plan.timing());
        let levels = self.skeleton.end_levels(graph, net);
        let children = children(tree);
        let mut sources = vec![self.roots[net]; tree.len()];
        let mut used = u64::from(self.roots[net] == Wire::Added(net, 0));
        // In the cell style, the last pin ahead of an output port is connected to the port itself.
        let pin = |index: u64, last_of: Option<&Branch>| {
            let port =
                last_of.filter(|_| self.style == Style::Cells).and_then(|it| self.port_at(it));
            port.map_or(Wire::Added(net, index), Wire::Own)
        };
        for (at, branch) in tree.iter().enumerate() {
            let from = branch
                .parent
                .map_or(self.skeleton.level(graph.driver(net)), |it| levels[it as usize]);
            let mut input = sources[at];
            for buffer in 0..branch.buffers {
                let level = timing.buffer_level(from, branch.buffers, levels[at], buffer);
                let output = pin(used, (buffer + 1 == branch.buffers).then_some(branch));
                let outputs = smallvec![output];
                visit(&Repeater { index: used, level, loads: 1, input, outputs })?;
                (input, used) = (output, used + 1);
            }
            if let End::Load(load) = branch.end {
                connect(load, input);
                continue;
            }
            let mut outputs = SmallVec::new();
            for &child in &children[at] {
                if self.style == Style::Cells || outputs.is_empty() {
                    let last_of = Some(&tree[child]).filter(|child| child.buffers == 0);
                    outputs.push(pin(used + outputs.len() as u64, last_of));
                }
                sources[child] = outputs[outputs.len() - 1];
            }
            let loads = children[at].len();
            let splitter = Repeater { index: used, level: levels[at], loads, input, outputs };
            visit(&splitter)?;
            used += splitter.outputs.len() as u64;
        }
        Ok(used)
    }
}

fn children(tree: &[Branch]) -> Vec<SmallVec<[usize; 4]>> {
    let mut children = vec![SmallVec::new(); tree.len()];
    for (at, branch) in tree.iter().enumerate() {
        branch.parent.into_iter().for_each(|parent| children[parent as usize].push(at));
    }
    children
}
