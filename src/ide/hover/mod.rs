//! Hover on a gate, net, instance, port or module: what is planned for it, and why.

mod loops;
#[cfg(test)]
mod tests;
mod totals;
mod tree;
mod why;

use text_size::TextSize;
pub(super) use why::explain_connection;

use super::markup::{Markup, code, count, planned_cells};
use super::tokens::is_splitter;
use super::{Module, Snapshot};
use crate::circuit::{CellId, ClockedKind, Function, LoadId, Role, Value};
use crate::diagnostic::Span;
use crate::elaborate::{Definition, Netlist, Occurrence, Site, WireId};
use crate::emit::{Dialect, planned_jj};
use crate::optimize::{self, Plan};

/// The text that is described, and its description.
pub fn hover(snapshot: &Snapshot, offset: TextSize) -> Option<(Span, Markup)> {
    let module = snapshot.module_at(offset)?;
    let (netlist, plan) = (module.netlist, module.plan()?);
    let comments = &snapshot.design().comments;
    let begun = comments.partition_point(|comment| comment.start() <= offset);
    let is_in_comment = comments[..begun].last().is_some_and(|comment| comment.contains(offset));
    if let Some(occurrence) = module.occurrence_at(offset) {
        return Some((occurrence.span, name(module, plan, occurrence)?));
    }
    if netlist.map.name_span.contains_inclusive(offset) {
        return Some((netlist.map.name_span, totals::describe(module, plan)?));
    }
    let statement = module.statement_at(offset).filter(|_| !is_in_comment)?;
    let cell = module.cell_at(offset).filter(|&cell| netlist.graph.role(cell) != Role::Input)?;
    let own = Some(netlist.map[cell].span).filter(|own| own.contains(offset));
    let mut markup = Markup::default();
    describe_cell(module, plan, cell, &mut markup);
    Some((own.unwrap_or(netlist.map.statements[statement].span), markup))
}

/// One sentence or two on a cell's timing and its tree.
pub(super) fn driver_summary(module: Module, plan: &Plan, cell: CellId) -> String {
    let name = code(&module.netlist.cell_name(cell));
    format!("{name} is at {}. {}", timing(module, plan, cell), fanout(module, plan, cell))
}

fn name(module: Module, plan: &Plan, occurrence: &Occurrence) -> Option<Markup> {
    let (netlist, mut markup) = (module.netlist, Markup::default());
    let Some(wire) = occurrence.wire else { return vector(module, plan, occurrence) };
    let name = code(&netlist.wire_name(wire));
    let (net, negated) = match netlist.wires[wire].value {
        Value::Net { net, negated } => (net, negated),
        Value::Constant(value) => {
            let value = u8::from(value);
            markup.paragraph(format!("{name} is the constant {value}: it has no level or tree."));
            return Some(markup);
        }
        Value::Unknown => return None,
    };
    if let Definition::Alias { .. } = netlist.wires[wire].definition {
        let relation = if negated { "the negation of" } else { "another name for" };
        markup.paragraph(format!("{name} is {relation} {}.", code(&netlist.net_name(net))));
    }
    if let Some(load) = load_at(module, occurrence, wire) {
        markup.paragraph(explain_connection(module, plan, load));
    }
    describe_cell(module, plan, netlist.graph.driver(net), &mut markup);
    Some(markup)
}

/// The connection that `occurrence` stands for: a gate's operand, or else an output port.
fn load_at(module: Module, occurrence: &Occurrence, wire: WireId) -> Option<LoadId> {
    let netlist = module.netlist;
    let net = netlist.wires[wire].value.net()?;
    let is_here = |site: Site| {
        let again = if let Site::Name { again, .. } = site { again } else { None };
        again.into_iter().chain([site.span()]).any(|span| span.contains_range(occurrence.span))
    };
    let cells = module.statement_at(occurrence.span.start()).map(|it| module.cells_of(it));
    let loads = cells.into_iter().flatten().flat_map(|&cell| netlist.graph.inputs(cell)).copied();
    let mut read_here =
        loads.filter(|&load| netlist.graph.net_of(load) == net && is_here(netlist.site(load)));
    let is_port = |&load: &LoadId| netlist.map[netlist.graph.reader(load)].port == Some(wire);
    read_here.next().or_else(|| netlist.graph.loads_of(net).iter().copied().find(is_port))
}

fn vector(module: Module, plan: &Plan, occurrence: &Occurrence) -> Option<Markup> {
    let (netlist, mut markup) = (module.netlist, Markup::default());
    let symbol = &netlist.symbols[occurrence.symbol];
    let (left, right) = symbol.range?;
    let mut nets: Vec<_> = netlist.nets_of(occurrence).collect();
    nets.sort_unstable();
    nets.dedup();
    let levels = nets.iter().map(|&net| plan.level(netlist.graph.driver(net)));
    let levels = match (levels.clone().min()?, levels.max()?) {
        (low, high) if low == high => format!("level {low}"),
        (low, high) => format!("levels {low} to {high}"),
    };
    let planned = count(nets.iter().map(|&net| plan.tree_cells(net)).sum(), "cell");
    let (name, bits) = (format!("{}[{left}:{right}]", symbol.name), symbol.width().into());
    markup.paragraph(format!("{} · {}", code(&name), count(bits, "bit")));
    markup.paragraph(format!("Driven at {levels}. The plan adds {planned} to its nets."));
    let drivers = nets.iter().map(|&net| netlist.graph.driver(net));
    let registers: Vec<_> = drivers.filter(|&it| netlist.graph.is_register(it)).collect();
    if let Some(tightest) = loops::describe_registers(module, plan, &registers) {
        markup.paragraph(tightest);
    }
    Some(markup)
}

fn describe_cell(module: Module, plan: &Plan, cell: CellId, markup: &mut Markup) {
    let netlist = module.netlist;
    if netlist.is_clock(cell) {
        let name = code(&netlist.cell_name(cell));
        return markup
            .paragraph(format!("{name} is the registers' clock: it has no level or tree."));
    }
    let cost = match module.snapshot.library().jj(&netlist.cells[cell]) {
        0 => String::new(),
        jj => format!(" · {jj} JJ"),
    };
    markup.paragraph(format!("{} · {}{cost}", code(&netlist.cell_name(cell)), kind(module, cell)));
    markup.paragraph(format!("At {}. {}", timing(module, plan, cell), freedom(module, plan, cell)));
    if netlist.graph.is_register(cell) {
        markup.paragraph(loops::describe_register(module, plan, cell));
    }
    markup.paragraph(fanout(module, plan, cell));
    if netlist.graph.fanouts(cell).next().is_some() {
        markup.drawing(&tree::draw(netlist, plan, cell));
    }
    if let Some(reason) = why::explain_depth(module, plan, cell) {
        markup.paragraph(reason);
    }
}

fn kind(module: Module, id: CellId) -> String {
    let (cell, origin) = (&module.netlist.cells[id], &module.netlist.map[id]);
    let library = module.snapshot.library();
    let type_name = |cell_type| match module.netlist.graph.phase(id) {
        Some(_) => code(&ClockedKind::Cell(cell_type).name(library)),
        None => code(&library[cell_type].name),
    };
    let kind = match cell.function {
        Function::Input => "input".to_owned(),
        Function::Output => "output".to_owned(),
        Function::And => "AND gate".to_owned(),
        Function::Or => "OR gate".to_owned(),
        Function::Majority => format!("MAJ{} gate", cell.operands.len()),
        Function::Buffer | Function::Inverter => repeater_kind(module.netlist, id).to_owned(),
        Function::Register => "register".to_owned(),
        Function::Custom(_) => "gate".to_owned(),
    };
    match cell.cell_type {
        _ if cell.function == Function::Register => format!("{kind} {}", code(&origin.instance)),
        Some(cell_type) if !origin.instance.is_empty() => {
            format!("{kind} {} of type {}", code(&origin.instance), type_name(cell_type))
        }
        _ if origin.implied => format!("implied {kind}"),
        _ => kind,
    }
}

/// What to call a written cell that only passes a signal on.
fn repeater_kind(netlist: &Netlist, cell: CellId) -> &'static str {
    match netlist.cells[cell].function {
        Function::Inverter => "inverter",
        _ if is_splitter(&netlist.graph, cell) => "splitter",
        _ => "buffer",
    }
}

fn timing(module: Module, plan: &Plan, cell: CellId) -> String {
    let (technology, level) = (module.snapshot.technology(), plan.level(cell));
    let (phase, cycle) = (technology.phase(level), technology.cycle(level));
    let clock = match (module.misplaced(plan, cell), module.netlist.graph.phase(cell)) {
        (Some(written), _) => {
            format!(" in the plan, but written on `{}`, phase {written}", written.clock())
        }
        (None, Some(written)) => format!(", on `{}`", written.clock()),
        (None, None) => String::new(),
    };
    format!("level {level}, phase {phase}, clock cycle {cycle}{clock}")
}

fn freedom(module: Module, plan: &Plan, cell: CellId) -> String {
    let graph = &module.netlist.graph;
    if graph.pinned(cell).is_some() {
        return "It is pinned there.".to_owned();
    }
    match optimize::mobility(graph, module.snapshot.technology(), plan, cell).into_inner() {
        (low, high) if low < high => {
            format!("On its own it could move from level {low} to {high}.")
        }
        _ => "It cannot move on its own.".to_owned(),
    }
}

fn fanout(module: Module, plan: &Plan, cell: CellId) -> String {
    let (netlist, nets) = (module.netlist, module.netlist.graph.outputs(cell));
    let loads = netlist.graph.fanouts(cell).count();
    if nets.iter().all(|&net| plan.tree_cells(net) == 0) {
        return format!("Fanout {loads}, with nothing to add.");
    }
    let dialect = Dialect::new(netlist, module.snapshot.library(), Some(module.style()));
    let jj = planned_jj(&dialect, plan, nets.iter().copied());
    format!("Fanout {loads}: the plan adds {} ({jj} JJ).", planned_cells(plan, nets))
}
