//! Decides whether a module that is named like a library cell is that cell.

use std::rc::Rc;

use super::callee::{Interface, Pin, Scheme, UnitId, cell_pin};
use super::declare::Overrides;
use super::hierarchy::{Hierarchy, Measured, ModuleId, Standing};
use crate::circuit::{Cell, CellId, CellType, Function, Library, Role, Source};
use crate::diagnostic::codes::REDEFINED_CELL;
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::Netlist;

impl Hierarchy<'_> {
    /// It is the cell if its ports fit, and its body is empty, behavioural or computes the same.
    pub fn judge(&mut self, id: ModuleId) -> Measured<()> {
        let Standing::Unjudged(cell_id) = self.standings[id] else { return Ok(()) };
        let (module, cell) = (self.module(id), &self.input.library[cell_id]);
        let unit = self.measure(id, Overrides::new())?;
        let declared = self.units[unit].interface.clone();
        let interface = if declared.incomplete || module.ports.is_empty() && module.items.is_empty()
        {
            Some(Interface::of_cell(cell))
        } else {
            let scheme = self.matching_scheme(unit, cell, module.items.is_empty());
            scheme.map(|scheme| Interface { schemes: vec![scheme], incomplete: false })
        };
        if interface.is_some() || module.is_black_box() {
            self.leave_empty(unit);
        }
        // Many designs have a `register` of their own.
        let is_rare_name = module.name == cell.name && cell.function != Function::Register;
        if interface.is_none() && self.units[unit].behavioural.is_none() && is_rare_name {
            let message = format!(
                "this module is not the library cell `{}`, whose pins are `{}` and which computes \
                 `{}`; it is read as written, so give it another name",
                cell.name,
                cell.pins().map(|pin| pin.as_str()).collect::<Vec<_>>().join(" "),
                cell.expression
            );
            let warning =
                Diagnostic::new(Severity::Warning, REDEFINED_CELL, module.name_span, message);
            self.redefined.push((cell_id, warning));
        }
        self.standings[id] =
            interface.map_or(Standing::Design, |it| Standing::Cell(cell_id, Rc::new(it)));
        Ok(())
    }

    fn matching_scheme(&mut self, unit: UnitId, cell: &CellType, is_empty: bool) -> Option<Scheme> {
        let interface = self.units[unit].interface.clone();
        let declared = &interface.schemes[0];
        let by_name = cell.pin_schemes().find_map(|names| {
            let places = names.iter().map(|name| declared.find(name));
            scheme(declared, cell, &places.collect::<Option<Vec<_>>>()?)
        });
        let is_register = cell.function == Function::Register;
        if is_register && (by_name.is_none() || declared.pins.len() > cell.pins().count()) {
            return None;
        } else if self.units[unit].behavioural.is_some() {
            return by_name;
        }
        let mut in_order: Vec<usize> = (0..declared.pins.len()).collect();
        in_order.sort_by_key(|&at| !declared.pins[at].1.is_some_and(|pin| pin.is_input));
        let scheme = by_name.or_else(|| scheme(declared, cell, &in_order));
        if is_empty || scheme.is_none() {
            return scheme;
        }
        self.lower_units();
        let (netlist, library) = (&self.netlists[unit], self.input.library);
        if is_register {
            return scheme.filter(|_| is_flip_flop(netlist));
        }
        let is_combinational = netlist.graph.registers().is_empty();
        scheme
            .filter(|scheme| is_combinational && computes(netlist, declared, scheme, cell, library))
    }
}

/// Whether a module with the ports of `register` is one flip-flop from `d` to `q`.
fn is_flip_flop(netlist: &Netlist) -> bool {
    let is_plain = |cell: &Cell| cell.operands.iter().all(|it| !it.negated);
    let feeds = |from: CellId, role: Role| {
        netlist.graph.fanouts(from).any(|it| netlist.graph.role(it) == role)
    };
    let (&[register], Some(clock)) = (netlist.graph.registers(), netlist.clock) else {
        return false;
    };
    netlist.cells.len() == 4
        && netlist.cells.iter().all(is_plain)
        && !clock.is_falling
        && netlist.cell_name(clock.input) == "clk"
        && netlist.inputs().any(|input| feeds(input, Role::Register))
        && feeds(register, Role::Output)
}

/// The declared ports as pins of `cell`, if `places` gives a fitting port for each pin.
fn scheme(declared: &Scheme, cell: &CellType, places: &[usize]) -> Option<Scheme> {
    let mut pins: Vec<_> = declared.pins.iter().map(|pin| (pin.0.clone(), None)).collect();
    for (index, &place) in places.iter().enumerate() {
        let pin = cell_pin(cell, index);
        declared.pins[place].1.filter(|port| port.width == 1 && port.is_input == pin.is_input)?;
        pins[place].1 = Some(pin);
    }
    (places.len() == cell.pins().count()).then(|| Scheme::new(pins))
}

/// Tries every pattern, with any further inputs, such as a clock, both low and high.
fn computes(
    netlist: &Netlist,
    declared: &Scheme,
    scheme: &Scheme,
    cell: &CellType,
    library: &Library,
) -> bool {
    let mut operands = netlist.cells.iter().flat_map(|cell| &cell.operands);
    if operands.any(|operand| operand.source == Source::Unknown) {
        return true;
    }
    let bits = |is_input: bool| {
        let ports =
            declared.pins.iter().zip(&scheme.pins).filter_map(|(port, pin)| Some((port.1?, pin.1)));
        let ports = ports.filter(move |(port, _)| port.is_input == is_input);
        ports.flat_map(|(port, pin)| std::iter::repeat_n(pin, port.width as usize))
    };
    let rows = cell.truth_table.len();
    (0..2 * rows).step_by(64).all(|first| {
        let word = |is_high: &dyn Fn(usize) -> bool| {
            (0..64).fold(0u64, |word, at| word | u64::from(is_high(first + at)) << at)
        };
        let variable = |pin: Option<Pin>| pin.map_or(cell.inputs.len(), |pin| pin.index as usize);
        let inputs: Vec<u64> =
            bits(true).map(|pin| word(&|row| row >> variable(pin) & 1 == 1)).collect();
        let expected = word(&|row| cell.truth_table[row % rows]);
        let mut outputs = netlist.simulate(library, &inputs).into_iter().zip(bits(false));
        outputs.all(|(output, pin)| pin.is_none() || output == expected)
    })
}
