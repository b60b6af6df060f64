//! The two ways of writing a netlist in Verilog.

use crate::netlist::{Drive, Netlist, Role};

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
