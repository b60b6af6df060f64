//! Decides whether a module that is named like a library cell is that cell.

use std::rc::Rc;

use smol_str::format_smolstr;

use super::callee::{Interface, Pin, PinKind, Scheme, UnitId, cell_pin};
use super::formula::Overrides;
use super::hierarchy::{Hierarchy, Measured, ModuleId};
use super::overrides::is_delay;
use super::ports::Part;
use super::verdicts::{KnownCell, Standing};
use crate::circuit::{Cell, CellId, CellType, CellTypeId, Function, Library, Role, Source};
use crate::diagnostic::codes::{REDEFINED_CELL, UNEXAMINED_CELL};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::Netlist;
use crate::syntax::supplies::is_clock_or_bias;
use crate::syntax::tree::{Module, NameId};

/// A module with more inputs than this, further ones included, is no cell.
const MOST_INPUTS: usize = 16;

pub(super) const OVERRIDDEN: &str = "an instance sets a parameter that is no delay";

impl Hierarchy<'_> {
    /// Settles its standing, which is for its default parameters.
    pub fn judge(&mut self, id: ModuleId) -> Measured<()> {
        let Standing::Unjudged(cell_id) = self.standings[id] else { return Ok(()) };
        let (module, cell) = (self.module(id), &self.input.library[cell_id]);
        let verdict = self.judge_with(id, &Overrides::default())?;
        let unit = self.measure(id, Overrides::default())?;
        // Many designs have a `register` of their own, and many libraries an `inv`.
        let is_rare_name = module.name == cell.name && cell.function != Function::Register;
        if verdict.is_none()
            && self.units[unit].behavioural.is_none()
            && is_rare_name
            && !module.is_library_cell()
        {
            let why = self.verdicts.obstacles.get(&unit).map(|it| format!(", because {it}"));
            let message = format!(
                "this module is not the library cell `{}`, whose pins are `{}` and which computes \
                 `{}`{}; it is read as written, so give it another name",
                cell.name,
                cell.pins().map(|pin| pin.as_str()).collect::<Vec<_>>().join(" "),
                cell.expression,
                why.unwrap_or_default()
            );
            let warning =
                Diagnostic::new(Severity::Warning, REDEFINED_CELL, module.name_span, message);
            self.verdicts.redefined.push((cell_id, warning));
        }
        self.standings[id] =
            verdict.map_or(Standing::Design, |(cell, it)| Standing::Cell(cell, it));
        Ok(())
    }

    /// It is the cell if its ports fit, and its body is empty, behavioural or computes the same.
    pub fn judge_with(
        &mut self,
        id: ModuleId,
        overrides: &Overrides,
    ) -> Measured<Option<KnownCell>> {
        let module = self.module(id);
        let Some(cell) = self.input.library.find(module.name) else { return Ok(None) };
        let unit = self.measure(id, overrides.clone())?;
        if let Some(verdict) = self.verdicts.cells.get(&unit) {
            return Ok(verdict.clone());
        }
        let is_set_delay = |&at: &usize| {
            module.parameters.get(at).is_some_and(|it| {
                is_delay(module.names.text(it.name.id)) && !gives_a_size(module, it.name.id)
            })
        };
        let sets_only_delays =
            overrides.deeper.is_empty() && overrides.values.keys().all(is_set_delay);
        // A simulator's model may well do what a design may not, such as use both clock edges.
        let is_gate = self.input.library[cell].function != Function::Register;
        let is_clocked = is_gate && !module.processes.is_empty();
        let faults = if is_clocked { self.lower_apart(unit) } else { Vec::new() };
        let is_unexamined =
            self.units[unit].behavioural.is_some() || faults.iter().any(Diagnostic::is_error);
        let interface = self.interface_as(cell, module, unit, is_unexamined, sets_only_delays);
        if interface.is_none() {
            faults.into_iter().for_each(|fault| self.reporter.add(fault));
            if let (Some(construct), Some(why)) =
                (&mut self.units[unit].behavioural, self.verdicts.obstacles.get(&unit))
            {
                construct.what = format_smolstr!(
                    "{}, in `{}`, which is not taken for the library cell because {why},",
                    construct.what,
                    module.name
                );
            }
        } else if is_clocked || is_gate && is_unexamined {
            self.verdicts.clocked_model.get_or_insert(module.name_span);
        }
        if interface.is_some() || module.is_black_box() {
            self.leave_empty(unit);
        }
        let verdict = interface.map(|interface| (cell, Rc::new(interface)));
        Ok(self.verdicts.cells.entry(unit).or_insert(verdict).clone())
    }

    fn interface_as(
        &mut self,
        cell: CellTypeId,
        module: &Module<'_>,
        unit: UnitId,
        is_unexamined: bool,
        is_plain: bool,
    ) -> Option<Interface> {
        let (cell, interface) = (&self.input.library[cell], self.units[unit].interface.clone());
        let (declared, is_register) = (&interface.schemes[0], cell.function == Function::Register);
        if !is_unexamined && (interface.incomplete || module.ports.is_empty() && !module.has_body())
        {
            return Some(Interface::of_cell(cell));
        }
        let by_name = cell.pin_schemes().find_map(|names| {
            let places = names.iter().map(|name| declared.find(name));
            scheme(declared, cell, &places.collect::<Option<Vec<_>>>()?)
        });
        let further = by_name.as_ref().and_then(|it| further_input(declared, it));
        // A delay line is no cell at any length, or its short instances would lose their register.
        let is_sized = !is_unexamined
            && !is_register
            && !module.processes.is_empty()
            && module.parameters.iter().any(|it| gives_a_size(module, it.name.id));
        let obstacle = match further {
            Some(pin) => Some(format!("it has the further input `{pin}`")),
            None if is_sized => Some("a parameter sizes it".into()),
            None => (by_name.is_some() && !is_plain).then(|| OVERRIDDEN.into()),
        };
        self.verdicts.obstacles.extend(obstacle.map(|it| (unit, it)));
        let flip_flop =
            module.blocking_flip_flop.map(|names| names.map(|it| module.names.text(it)));
        let is_no_flip_flop = is_unexamined && flip_flop != Some(["clk", "d", "q"]);
        if is_register
            && (is_no_flip_flop || by_name.is_none() || declared.pins.len() > cell.pins().count())
        {
            return None;
        }
        let mut warn = |reservation: &str| {
            let name = &cell.name;
            let message =
                format!("this module is taken for the library cell `{name}`{reservation}");
            self.reporter.warning(UNEXAMINED_CELL, module.name_span, message);
        };
        let scheme = if is_unexamined {
            let scheme =
                by_name.filter(|_| is_plain && !interface.incomplete && further.is_none())?;
            warn(" by its name and pins; its body is behavioural, and was not examined");
            scheme
        } else if !module.processes.is_empty() && !is_register {
            let scheme = by_name.filter(|it| {
                !is_sized && computes(&self.parts[unit], it, cell, self.input.library)
            })?;
            warn(", and its register for that cell's own delay");
            scheme
        } else {
            let scheme = by_name.or_else(|| scheme(declared, cell, &in_order(declared)))?;
            let is_cell = match module.has_body() {
                true => self.body_is(cell, unit, &scheme),
                false => is_plain,
            };
            is_cell.then_some(scheme)?
        };
        Some(Interface { schemes: vec![scheme], incomplete: false })
    }

    fn body_is(&mut self, cell: &CellType, unit: UnitId, scheme: &Scheme) -> bool {
        self.lower_units();
        let part = &self.parts[unit];
        if cell.function == Function::Register {
            return is_flip_flop(&part.netlist);
        }
        part.netlist.graph.registers().is_empty()
            && part.loose.is_empty()
            && computes(part, scheme, cell, self.input.library)
    }
}

/// The positions of the inputs and then the outputs.
fn in_order(declared: &Scheme) -> Vec<usize> {
    let kind = |at: usize| declared.pins[at].1.map(|pin| pin.kind);
    let of_kind = |wanted| (0..declared.pins.len()).filter(move |&at| kind(at) == Some(wanted));
    of_kind(PinKind::Input).chain(of_kind(PinKind::Output)).collect()
}

/// A pin that is not the cell's, nor a clock or a bias, and could bear on the output.
fn further_input<'s>(declared: &'s Scheme, scheme: &Scheme) -> Option<&'s str> {
    let mut pins = declared.pins.iter().zip(&scheme.pins);
    let found = pins.find(|(port, pin)| {
        port.1.map_or(pin.1.is_none(), |it| {
            it.kind != PinKind::Output && (pin.1.is_none() || it.width > 1)
        })
    });
    found.map(|(port, _)| port.0.as_str())
}

/// Whether a range in use depends on the parameter, which is then no time, whatever its name.
fn gives_a_size(module: &Module<'_>, parameter: NameId) -> bool {
    let mut is_used = module.names.table(module.behavioural.is_some() || module.has_wildcards);
    for name in module.exprs.indices().filter_map(|expr| module.name_of(expr)) {
        is_used[name] = true;
    }
    let used =
        module.declarations.iter().filter(|it| it.direction.is_some() || is_used[it.name.id]);
    let used = used.chain(module.blocks.iter().flat_map(|block| &block.declarations));
    let vectors = used.clone().filter_map(|it| it.data_type.bounds);
    let arrays =
        used.filter_map(|it| it.array).flat_map(|it| module.arrays[it].dimensions.iter().copied());
    let bounds = vectors.chain(arrays).flat_map(|it| [it.left, it.right]);
    bounds.flat_map(|bound| module.names_in(bound)).any(|name| name == parameter)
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
    let further = |name: &str| is_clock_or_bias(name).then_some(Pin::SERVICE);
    let mut pins: Vec<_> =
        declared.pins.iter().map(|pin| (pin.0.clone(), further(&pin.0))).collect();
    for (index, &place) in places.iter().enumerate() {
        let pin = cell_pin(cell, index);
        declared.pins[place].1.filter(|port| port.width == 1 && port.kind == pin.kind)?;
        pins[place].1 = Some(pin);
    }
    (places.len() == cell.pins().count()).then(|| Scheme::new(pins))
}

/// Tries every pattern of the inputs, further ones such as a clock included, and of the state.
///
/// With registers, the outputs must come from them alone, and have the function one edge later.
fn computes(part: &Part, scheme: &Scheme, cell: &CellType, library: &Library) -> bool {
    let netlist = &part.netlist;
    let mut operands = netlist.cells.iter().flat_map(|cell| &cell.operands);
    if operands.any(|operand| operand.source == Source::Unknown) {
        return true;
    }
    let pin = |port: CellId| {
        let name = &netlist.symbol_of(netlist.cell_wire(port)?).name;
        scheme.pins[scheme.find(name)?].1.filter(|pin| pin.kind != PinKind::Service)
    };
    let mut further = cell.inputs.len()..;
    let variable = |port| pin(port).map(|pin| pin.index as usize).or_else(|| further.next());
    let mut variables: Vec<usize> = netlist.inputs().filter_map(variable).collect();
    let ports = variables.len();
    variables.extend(further.by_ref().take(netlist.graph.registers().len()));
    let outputs: Vec<bool> = netlist.outputs().map(|port| pin(port).is_some()).collect();
    if further.start > MOST_INPUTS || outputs.iter().filter(|&&it| it).count() < cell.outputs.len()
    {
        return false;
    }
    (0..1usize << further.start).step_by(64).all(|first| {
        let word = |is_high: &dyn Fn(usize) -> bool| {
            (0..64).fold(0u64, |word, at| word | u64::from(is_high(first + at)) << at)
        };
        let inputs: Vec<u64> = variables.iter().map(|at| word(&|row| row >> at & 1 == 1)).collect();
        let expected = word(&|row| cell.truth_table[row % cell.truth_table.len()]);
        let from_state =
            |state: &[u64]| netlist.simulate(library, &[&vec![0; ports], state].concat());
        let mut values = netlist.simulate(library, &inputs);
        if ports < inputs.len() {
            let (now, next) = values.split_at(outputs.len());
            if !from_state(&inputs[ports..]).starts_with(now) {
                return false;
            }
            values = from_state(next);
        }
        values.into_iter().zip(&outputs).all(|(output, is_pin)| !is_pin || output == expected)
    })
}
