//! The two ways of writing a netlist in Verilog.

use smallvec::SmallVec;

use crate::netlist::{CellId, CellTypeId, Drive, Function, Library, Netlist, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Gates are `assign` statements, and a `buffer` drives several loads.
    Assign,
    /// Every cell is an instance, and each output pin drives one load.
    Cells,
}

impl Style {
    /// The style of most of the netlist's gates or, failing that, of its buffers.
    pub fn of(netlist: &Netlist) -> Self {
        let graph = &netlist.graph;
        let votes = |role: Role, is_cell: &dyn Fn(_) -> bool| -> isize {
            let cells = graph.cells().filter(|&cell| graph.role(cell) == role);
            cells.map(|cell| if is_cell(cell) { 1 } else { -1 }).sum()
        };
        let gates = votes(Role::Gate, &|cell| netlist.cells[cell].instance.is_some());
        let buffers = votes(Role::Buffer, &|cell| {
            graph.outputs(cell).iter().all(|&net| graph.drive(net) == Drive::One)
        });
        if (gates, buffers) > (0, 0) { Self::Cells } else { Self::Assign }
    }

    /// The library cell that repeats its input for `loads` loads.
    pub fn repeater(self, loads: usize) -> String {
        match (self, loads) {
            (Self::Assign, _) => "buffer".to_owned(),
            (Self::Cells, 0 | 1) => "bfr".to_owned(),
            (Self::Cells, 2) => "spl2".to_owned(),
            (Self::Cells, _) => format!("spl{loads}L"),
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
        let written = cell.instance.as_ref().map(|instance| instance.cell_type);
        match cell.function {
            Function::Input | Function::Output(_) => None,
            Function::Custom(cell_type) => Some(cell_type),
            Function::Buffer => written.or_else(|| self.library.find("bfr")),
            Function::Inverter => written.or_else(|| self.library.find("inv")),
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
        let found = self.library.find(&self.style.repeater(loads));
        found.expect("the library has a splitter for every `splitter_fanout`")
    }
}

/// A sum of products reads back as one majority only if it has three different nets.
fn has_expression(netlist: &Netlist, cell: CellId) -> bool {
    let graph = &netlist.graph;
    let nets: SmallVec<[_; 5]> =
        graph.inputs(cell).iter().map(|&load| graph.net_of(load)).collect();
    match (netlist.cells[cell].operands.len(), nets.as_slice()) {
        (2, _) => true,
        (3, [a, b, c]) => a != b && a != c && b != c,
        _ => false,
    }
}
