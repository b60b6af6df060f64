//! Traces the clock of every register to one edge of one input.

use super::builder::Builder;
use crate::circuit::{CellId, Clock, Role, Value};
use crate::diagnostic::codes::BAD_CLOCK;
use crate::diagnostic::{Diagnostic, Span};

/// The graph must be built. A clock without a driver has been reported as that.
pub(super) fn trace(builder: &mut Builder<'_>) -> Option<Clock> {
    let mut first: Option<(Clock, Span)> = None;
    let mut errors = Vec::new();
    let netlist = &builder.netlist;
    let name = |cell: CellId| netlist.cell_name(cell);
    for &(register, signal) in &builder.clocks {
        let span = signal.site.span();
        let error = |problem: String| {
            Diagnostic::error(BAD_CLOCK, span, format!("`{}` {problem}", name(register)))
        };
        let clock = match builder.value_of(signal.term) {
            Value::Net { net, negated } => {
                Clock { input: netlist.graph.driver(net), is_falling: negated }
            }
            Value::Constant(_) => {
                errors.push(error("has a constant for its clock".into()));
                continue;
            }
            Value::Unknown => continue,
        };
        if netlist.graph.role(clock.input) == Role::Buffer {
            let buffer = name(clock.input);
            errors
                .push(error(format!("has a buffered clock, `{buffer}`; connect it to the input")));
            continue;
        } else if netlist.graph.role(clock.input) != Role::Input {
            let problem = format!(
                "has a gated clock, `{}`; the clock must be an input, so use an enable",
                name(clock.input)
            );
            errors.push(error(problem).with_related(netlist.map[clock.input].span, "made here"));
            continue;
        }
        let (known, known_span) = *first.get_or_insert((clock, span));
        if clock.input != known.input {
            let problem = format!(
                "has a second clock, `{}`; all registers must share `{}`",
                name(clock.input),
                name(known.input)
            );
            errors.push(error(problem).with_related(known_span, "the first clock"));
        } else if clock != known {
            let problem = format!(
                "takes the other edge of `{}`; a design cannot use both edges",
                name(known.input)
            );
            errors.push(error(problem).with_related(known_span, "the first edge"));
        }
    }
    // The logic of a gated clock reads the clock too, and has its error already.
    if let Some((clock, span)) = first
        && errors.is_empty()
        && let Some(&load) = netlist.graph.loads_of(netlist.graph.outputs(clock.input)[0]).first()
    {
        let mut message =
            format!("the clock `{}` is read as data, but it has no level", name(clock.input));
        let reader = &netlist.map[netlist.graph.reader(load)];
        if reader.implied
            && builder.clocks.iter().any(|it| netlist.map[it.0].statement == reader.statement)
        {
            message += "; a block need not test its own clock, so write `else` for `else if (clk)`";
        }
        let error = Diagnostic::error(BAD_CLOCK, netlist.site(load).span(), message);
        errors.push(error.with_related(span, "it clocks this register"));
    }
    errors.into_iter().for_each(|error| builder.reporter.add(error));
    first.map(|(clock, _)| clock)
}
