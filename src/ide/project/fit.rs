//! Whether instances fit a cell or a module, by their pins alone.

use super::Heading;
use crate::circuit::CellType;
use crate::elaborate::{Direction, InstanceOutline};
use crate::syntax::supplies::{BIAS_PINS, is_clock_or_bias};

pub fn fits_cell(instance: &InstanceOutline, cell: &CellType) -> bool {
    let fits = match named_pins(instance) {
        Some(named) => cell.pin_schemes().any(|scheme| {
            named.iter().all(|&name| scheme.iter().any(|it| it == name) || is_clock_or_bias(name))
        }),
        None => [0, BIAS_PINS.len()]
            .map(|it| it + cell.pins().count())
            .contains(&instance.connections.len()),
    };
    fits && !instance.sets_parameters
}

pub fn fits_module(instance: &InstanceOutline, module: &Heading) -> bool {
    let Some(named) = named_pins(instance) else {
        return instance.connections.len() == module.ports.len();
    };
    let mut inputs = module.ports.iter().filter(|port| port.1 == Direction::Input);
    named.iter().all(|&name| module.ports.iter().any(|port| port.0 == name))
        && inputs.all(|(name, _)| named.contains(&name.as_str()) || is_clock_or_bias(name))
}

/// None if they are connected by position.
fn named_pins(instance: &InstanceOutline) -> Option<Vec<&str>> {
    instance.connections.iter().map(|it| Some(it.pin.as_ref()?.0.as_str())).collect()
}
