//! A driver's tree drawn in text, down to the gates and outputs that it feeds.

use super::repeater_kind;
use crate::circuit::{CellId, NetId, Role};
use crate::elaborate::Netlist;
use crate::ide::markup::count;
use crate::optimize::{End, Plan};

const MOST_LINES: usize = 24;

/// Planned cells are marked `+`; written ones go by their names.
pub fn draw(netlist: &Netlist, plan: &Plan, cell: CellId) -> Vec<String> {
    let root = format!("{} L{}", netlist.cell_name(cell), plan.level(cell));
    let mut drawing = Drawing { netlist, plan, lines: vec![root] };
    if drawing.add_all(&drawing.limbs_of(cell), "").is_none() {
        drawing.lines.push("…".to_owned());
    }
    drawing.lines
}

struct Drawing<'a> {
    netlist: &'a Netlist,
    plan: &'a Plan,
    lines: Vec<String>,
}

/// A branch of a net's planned tree, by its index.
type Limb = (NetId, u32);

impl Drawing<'_> {
    /// None once the drawing is full, which also bounds the recursion.
    fn add_all(&mut self, limbs: &[Limb], indent: &str) -> Option<()> {
        for (at, &limb) in limbs.iter().enumerate() {
            if self.lines.len() >= MOST_LINES {
                return None;
            }
            let (joint, below) =
                if at + 1 < limbs.len() { ("├─", "│  ") } else { ("└─", "   ") };
            let (label, children) = self.describe(limb);
            self.lines.push(format!("{indent}{joint} {label}"));
            self.add_all(&children, &format!("{indent}{below}"))?;
        }
        Some(())
    }

    fn describe(&self, (net, at): Limb) -> (String, Vec<Limb>) {
        let branch = self.plan.tree(net)[at as usize];
        let (end, children) = match branch.end {
            End::Splitter => {
                (format!("+splitter L{}", branch.level), self.limbs(net, Some(at)).collect())
            }
            End::Load(load) => self.describe_reader(self.netlist.graph.reader(load)),
        };
        match branch.buffers {
            0 => (end, children),
            buffers => (format!("+{} → {end}", count(buffers.into(), "buffer")), children),
        }
    }

    fn describe_reader(&self, cell: CellId) -> (String, Vec<Limb>) {
        let (name, level) = (self.netlist.cell_name(cell), self.plan.level(cell));
        match self.netlist.graph.role(cell) {
            Role::Output => (format!("output {name} L{level}"), Vec::new()),
            Role::Input | Role::Gate => (format!("{name} L{level}"), Vec::new()),
            Role::Register => {
                let read = self.plan.timing().read_level(Role::Register, level);
                (format!("register {name} L{level}, read at L{read}"), Vec::new())
            }
            Role::Buffer => {
                let chain = std::iter::successors(Some(cell), |&cell| self.next_in_chain(cell));
                let (links, last) = chain.enumerate().last().unwrap_or((0, cell));
                let label = if links == 0 {
                    format!("{} {name} L{level}", repeater_kind(self.netlist, cell))
                } else {
                    let (last_name, end) = (self.netlist.cell_name(last), self.plan.level(last));
                    format!("{} buffers {name} … {last_name} L{level}–{end}", links + 1)
                };
                (label, self.limbs_of(last))
            }
        }
    }

    /// The written buffer that follows this one with nothing between or beside them.
    fn next_in_chain(&self, cell: CellId) -> Option<CellId> {
        let graph = &self.netlist.graph;
        let is_buffer = |cell| {
            graph.role(cell) == Role::Buffer && repeater_kind(self.netlist, cell) == "buffer"
        };
        let next = graph.fanouts(cell).next().filter(|&next| is_buffer(cell) && is_buffer(next))?;
        (self.plan.tree_cells(graph.outputs(cell)[0]) == 0).then_some(next)
    }

    fn limbs_of(&self, cell: CellId) -> Vec<Limb> {
        self.netlist.graph.outputs(cell).iter().flat_map(|&net| self.limbs(net, None)).collect()
    }

    fn limbs(&self, net: NetId, parent: Option<u32>) -> impl Iterator<Item = Limb> {
        let branches = (0..).zip(self.plan.tree(net));
        branches.filter(move |(_, branch)| branch.parent == parent).map(move |(at, _)| (net, at))
    }
}
