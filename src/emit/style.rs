//! The ways of writing a netlist in Verilog.

use smallvec::SmallVec;

use super::verilog;
use crate::circuit::{CellId, CellTypeId, Drive, Function, Library, NetId, Role};
use crate::elaborate::Netlist;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Gates are `assign` statements, and a `buffer` drives several loads.
    Assign,
    /// Every cell is an instance, and each output pin drives one load.
    Cells,
    /// Every cell is an instance with its clock, and a splitter drives several loads.
    Clocked,
}

impl Style {
    /// The style of most of the gates that could be written in either. Failing that, the style of
    /// the buffers, or the cell style if all that there is are instances.
    pub fn of(netlist: &Netlist) -> Self {
        let graph = &netlist.graph;
        if graph.clocks().is_some() {
            return Self::Clocked;
        }
        let (mut gates, mut buffers, mut others) = (0, 0, 0);
        let vote = |is_cell: bool| if is_cell { 1 } else { -1 };
        let drives_one = |&net: &NetId| graph.drive(net) == Drive::One;
        for (id, cell) in netlist.cells.iter_enumerated() {
            match graph.role(id) {
                Role::Gate if has_expression(netlist, id) => {
                    gates += vote(cell.cell_type.is_some())
                }
                Role::Gate => others += 1,
                Role::Buffer => buffers += vote(graph.outputs(id).iter().all(drives_one)),
                Role::Input | Role::Output | Role::Register => {}
            }
        }
        if (gates, buffers, others) > (0, 0, 0) { Self::Cells } else { Self::Assign }
    }

    /// The library cell that repeats its input for `loads` loads.
    pub(super) fn repeater(self, library: &Library, loads: usize) -> Option<CellTypeId> {
        match (self, loads) {
            (Self::Cells | Self::Clocked, 0 | 1) => library.find("bfr"),
            (Self::Assign | Self::Clocked, _) => library.find("buffer"),
            (Self::Cells, _) => library.splitter(loads),
        }
    }
}

/// Which library cell, if any, each cell of a netlist is written as.
#[derive(Clone, Copy)]
pub struct Dialect<'a> {
    pub library: &'a Library,
    pub style: Style,
    /// In the assign style, a gate that is an instance stays one.
    keeps_instances: bool,
}

impl<'a> Dialect<'a> {
    /// Converts every gate to `style` or, given none, follows the netlist.
    pub fn new(netlist: &Netlist, library: &'a Library, style: Option<Style>) -> Self {
        let keeps_instances = style.is_none();
        Self { library, style: style.unwrap_or_else(|| Style::of(netlist)), keeps_instances }
    }

    /// None for a port, and for a gate that is written as an `assign`.
    pub(super) fn cell_type(&self, netlist: &Netlist, id: CellId) -> Option<CellTypeId> {
        let cell = &netlist.cells[id];
        if self.style == Style::Clocked {
            return self.library.clocked_type(cell, netlist.graph.splits(id));
        }
        let written = cell.cell_type;
        match cell.function {
            Function::Input | Function::Output => None,
            Function::Custom(_) | Function::Buffer | Function::Inverter | Function::Register => {
                self.library.plain(cell)
            }
            Function::And | Function::Or | Function::Majority => {
                let is_kept = self.keeps_instances && written.is_some();
                if self.style == Style::Assign && !is_kept && has_expression(netlist, id) {
                    return None;
                }
                let signs: SmallVec<[bool; 5]> =
                    cell.operands.iter().map(|it| it.negated).collect();
                let written = written.filter(|&it| self.library[it].negated == *signs);
                written.or_else(|| self.library.gate(cell.function, &signs))
            }
        }
    }

    pub(super) fn repeater(&self, loads: usize) -> CellTypeId {
        let found = self.style.repeater(self.library, loads);
        found.expect("the library has a splitter for every `splitter_fanout`")
    }
}

fn has_expression(netlist: &Netlist, cell: CellId) -> bool {
    let nets = netlist.graph.inputs(cell).iter().map(|&load| netlist.graph.net_of(load));
    verilog::has_expression(&netlist.cells[cell], nets)
}
