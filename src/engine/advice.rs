//! What a plan has to say of a netlist as it is written.

use crate::circuit::{NetId, legality};
use crate::diagnostic::codes::{UNFINISHED_MODULE, UNFINISHED_NET};
use crate::diagnostic::{Diagnostic, Severity};
use crate::elaborate::Netlist;
use crate::optimize::{End, Plan};
use crate::technology::Technology;

/// More unfinished nets than this are a logic netlist's normal state, and get one note.
const MOST_WARNINGS: usize = 20;
const MOST_RELATED_LOADS: usize = 8;

/// The clocks that a netlist has wrong, the cells that it lacks, and those it could do without.
pub fn advice(netlist: &Netlist, technology: &Technology, plan: &Plan) -> Vec<Diagnostic> {
    let faults = legality::clock_faults(&netlist.graph, technology);
    let clocks = faults.iter().map(|fault| fault.diagnostic(netlist, technology)).collect();
    [clocks, missing_cells(netlist, plan), super::waste::waste(netlist, technology, plan)].concat()
}

/// A warning for each net that `plan` adds cells to, or one note if there are many.
fn missing_cells(netlist: &Netlist, plan: &Plan) -> Vec<Diagnostic> {
    let unfinished = netlist.graph.nets().filter(|&net| plan.tree_cells(net) > 0);
    let unfinished: Vec<NetId> = unfinished.collect();
    if unfinished.len() <= MOST_WARNINGS {
        return unfinished.into_iter().map(|net| unfinished_net(netlist, plan, net)).collect();
    }
    let cells = cell_counts(plan.splitters(), plan.buffers());
    let message = format!("`{}` needs {cells} on {} nets", netlist.name, unfinished.len());
    vec![Diagnostic::new(Severity::Note, UNFINISHED_MODULE, netlist.map.name_span, message)]
}

fn unfinished_net(netlist: &Netlist, plan: &Plan, net: NetId) -> Diagnostic {
    let (graph, cells) = (&netlist.graph, planned_cells(plan, &[net]));
    let (name, loads) = (netlist.net_name(net), graph.loads_of(net));
    let reached = match *loads {
        [load] => format!("level {}", plan.read_level(graph, load)),
        _ => format!("its {}", count(loads.len() as u64, "load")),
    };
    let (driver, message) =
        (graph.driver(net), format!("`{name}` needs {cells} to reach {reached}"));
    let span = netlist.map[driver].span;
    let warning = Diagnostic::new(Severity::Warning, UNFINISHED_NET, span, message)
        .with_related(span, format!("driven at level {}", plan.level(driver)));
    loads.iter().take(MOST_RELATED_LOADS).fold(warning, |warning, &load| {
        let reader = graph.reader(load);
        let message = format!(
            "read by `{}` at level {}",
            netlist.cell_name(reader),
            plan.read_level(graph, load)
        );
        warning.with_related(netlist.site(load).span(), message)
    })
}

/// The splitters and buffers that are planned for `nets`.
pub fn planned_cells(plan: &Plan, nets: &[NetId]) -> String {
    let branches = || nets.iter().flat_map(|&net| plan.tree(net));
    let splitters = branches().filter(|branch| branch.end == End::Splitter).count() as u64;
    cell_counts(splitters, branches().map(|branch| u64::from(branch.buffers)).sum())
}

/// `1 buffer`, `2 buffers`.
pub fn count(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `1 splitter, 2 buffers`, without a part that is zero.
pub fn cell_counts(splitters: u64, buffers: u64) -> String {
    match (splitters, buffers) {
        (0, _) => count(buffers, "buffer"),
        (_, 0) => count(splitters, "splitter"),
        _ => format!("{}, {}", count(splitters, "splitter"), count(buffers, "buffer")),
    }
}
