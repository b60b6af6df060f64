//! What the clocked style does otherwise.

use std::fmt::{self, Display, Write};

use smallvec::SmallVec;

use super::WriteError;
use super::writer::{Term, Writer};
use crate::circuit::{CellId, ClockedKind, Function, Operand, Role};
use crate::emit::clocked::instance;
use crate::emit::expansion::Wire;
use crate::syntax::verilog::escape;
use crate::technology::{Phase, Technology};

impl Writer<'_> {
    pub fn check_clocked(&self) -> Result<(), WriteError> {
        let (netlist, Technology { phases, skip, .. }) =
            (self.netlist, self.expansion.skeleton.technology);
        let refuse = |why: String| Err(WriteError::NotClocked(why));
        // A module is known to be clocked by its instances.
        if netlist.graph.cells().all(|cell| netlist.is_clock(cell)) {
            return refuse("the module has no port or cell to put on a clock".into());
        }
        if skip >= phases {
            return refuse(format!(
                "skip {skip} holds a value for longer than a cycle of {phases} phases"
            ));
        }
        if let Some(port) =
            netlist.clock_port().map(|it| &netlist.symbols[it]).filter(|it| it.width() > 1)
        {
            return refuse(format!(
                "the registers' clock is a bit of `{}`; give it a port of its own",
                port.name
            ));
        }
        // One more, since a first port of that name would be read as a further clock.
        let clocks: Vec<String> = (0..=phases).map(|phase| Phase(phase).clock()).collect();
        let symbols =
            netlist.symbols.iter_enumerated().filter(|it| Some(it.0) != netlist.clock_port());
        let instances = netlist.map.origins.iter().map(|origin| &origin.instance);
        let mut names = symbols.map(|(_, symbol)| &symbol.name).chain(instances);
        match names.find(|name| name.starts_with("clk_") && clocks.iter().any(|it| it == *name)) {
            Some(name) => refuse(format!("`{name}` is the name of a clock there; rename it")),
            None => Ok(()),
        }
    }

    pub fn clocked_cell(&self, line: &mut String, id: CellId) -> fmt::Result {
        let (cell, origin) = (&self.netlist.cells[id], &self.netlist.map[id]);
        let input = |operand: &Operand| {
            let mut term = self.term(operand);
            term.negated ^= cell.function == Function::Inverter;
            let flag = term.wire.is_some() && std::mem::take(&mut term.negated);
            (term, flag)
        };
        let inputs: SmallVec<[(Term, bool); 3]> = cell.operands.iter().map(input).collect();
        let (kind, series, output) = match (origin.port, self.netlist.graph.outputs(id)) {
            (Some(port), _) => (ClockedKind::Output, &self.samplers[&id], Wire::Own(port)),
            (None, nets) => {
                let cell_type = self.dialect.cell_type(self.netlist, id);
                let kind = cell_type.map_or(ClockedKind::Input, ClockedKind::Cell);
                (kind, &self.expansion.series[nets[0]], self.expansion.roots[nets[0]])
            }
        };
        if self.netlist.graph.role(id) != Role::Output {
            write!(line, "{}", self.attributes(id))?;
        }
        let (generated, own) = (series.gate(), escape(&origin.instance));
        let name: &dyn Display = if origin.instance.is_empty() { &generated } else { &own };
        let skeleton = self.expansion.skeleton;
        let phase = skeleton.technology.phase(skeleton.level(id));
        instance(line, (self.dialect.library, kind), name, phase, &inputs, &self.plain(output))
    }
}
