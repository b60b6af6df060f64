//! The last check before a netlist is written: what another run would make of its text.

use crate::circuit::{CellId, Clock, Library, legality};
use crate::elaborate::{self, Netlist, Scope};
use crate::emit::{Figures, Unsound};
use crate::syntax::{Format, decode};
use crate::technology::{Layer, Settings, Technology};

/// Checks that `bytes` read as a legal netlist with the promised figures and the same function.
pub(super) fn text(
    bytes: &[u8],
    original: &Netlist,
    library: &Library,
    technology: &Technology,
    promised: &Figures,
) -> Result<(), Unsound> {
    let (text, library) = (decode(bytes).text, &library.without_models());
    let design = elaborate::read(&text, Format::Verilog, library, Scope::Top(Some(&original.name)));
    let error = design.diagnostics.iter().find(|diagnostic| diagnostic.is_error());
    let (None, Some(written)) = (error, design.top_netlist()) else {
        let why = error.map_or("it has no module", |error| &error.message);
        return Err(Unsound(format!("the result cannot be read back ({why})")));
    };
    let (layer, _) = Layer::from_comments(&text, &design.comments);
    if Settings::resolve([&layer]).technology != *technology {
        return Err(Unsound("the result states other rules than it was built for".into()));
    }
    let levels = legality::check(&written.graph, technology).map_err(|violation| {
        let why = violation.diagnostic(written, technology).message;
        Unsound(format!("the result is illegal ({why})"))
    })?;
    let depth = legality::depth(&written.graph, &levels);
    let found = Figures::as_written(written, library, technology, depth);
    if found != *promised {
        return Err(Unsound(format!("the result has {found:?}, not {promised:?}")));
    }
    has_function(written, original, &original.fingerprints())
}

/// Checks that `result` has the ports and the clock of `source`, and the logic that has these
/// fingerprints. Its first port may be a clock that `source` does not name.
pub fn has_function(result: &Netlist, source: &Netlist, logic: &[u64]) -> Result<(), Unsound> {
    // The clocked style has no port for the registers' clock.
    let dropped = source.clock_port().filter(|_| result.graph.clocks().is_some());
    let ports = |netlist: &Netlist, dropped| -> Vec<_> {
        let kept = netlist.ports.iter().filter(|&&port| Some(port) != dropped);
        let symbols = kept.map(|&port| &netlist.symbols[port]);
        symbols.map(|it| (it.name.clone(), it.kind, it.range, it.signed)).collect()
    };
    let added_clock = result.clock.filter(|_| source.clock.is_none());
    if ports(source, dropped) != ports(result, None)[usize::from(added_clock.is_some())..] {
        return Err(Unsound("the result has other ports than its source".into()));
    }
    let first_port = Clock { input: CellId::new(0), is_falling: false };
    if dropped.is_none() && result.clock != source.clock.or(added_clock.and(Some(first_port))) {
        return Err(Unsound("the result has another clock than its source".into()));
    }
    if result.fingerprints() != logic {
        return Err(Unsound("the result computes something else than its source".into()));
    }
    Ok(())
}
