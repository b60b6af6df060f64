//! Each cell's level, as CSV.

use std::borrow::Cow;
use std::io::{self, Write};

use super::expansion::{Expansion, Repeater};
use super::{Skeleton, Style};
use crate::circuit::{CellId, Function, Library, Role};
use crate::elaborate::Netlist;
use crate::technology::Level;

const COLUMNS: [&str; 7] = ["name", "kind", "level", "phase", "cycle", "instance", "planned"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// A row for each port and written cell, followed by those planned for its outputs.
pub fn write_levels(
    out: &mut dyn Write,
    netlist: &Netlist,
    library: &Library,
    skeleton: &Skeleton,
) -> io::Result<()> {
    let expansion = Expansion::new(netlist, skeleton, Style::of(netlist), |_| false);
    let (graph, technology) = (&netlist.graph, &skeleton.technology);
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS).map_err(into_io)?;
    let mut row = |name: &str, kind: &str, level: Option<Level>, instance: &str, planned: bool| {
        let (phase, cycle) = level.map(|it| (technology.phase(it).0, technology.cycle(it))).unzip();
        let level = level.map(|level| level.0);
        let record =
            (as_text(name), as_text(kind), level, phase, cycle, as_text(instance), planned);
        table.serialize(record).map_err(into_io)
    };
    for cell in graph.cells() {
        let is_constant = graph.role(cell) == Role::Output && graph.inputs(cell).is_empty();
        let level = (!is_constant && !netlist.is_clock(cell)).then(|| skeleton.level(cell));
        let instance = &netlist.map[cell].instance;
        row(&netlist.cell_name(cell), kind(netlist, library, cell), level, instance, false)?;
        for &net in graph.outputs(cell) {
            expansion.repeaters(net, &mut |&Repeater { index, level, loads, .. }| {
                let kind = if loads > 1 { "splitter" } else { "buffer" };
                row(&expansion.series[net].wire(index).to_string(), kind, Some(level), "", true)
            })?;
        }
    }
    table.flush()
}

fn kind<'a>(netlist: &Netlist, library: &'a Library, cell: CellId) -> &'a str {
    match netlist.cells[cell].function {
        Function::Input => "input",
        Function::Output => "output",
        Function::And => "and",
        Function::Or => "or",
        Function::Majority => "majority",
        Function::Buffer if netlist.graph.fanouts(cell).count() > 1 => "splitter",
        Function::Buffer => "buffer",
        Function::Inverter => "inverter",
        Function::Register => "register",
        Function::Custom(cell_type) => &library[cell_type].name,
    }
}

/// Puts an apostrophe before what a spreadsheet would take for a formula, number, date or truth.
fn as_text(name: &str) -> Cow<'_, str> {
    let word =
        name.trim_end_matches(|letter: char| letter.is_ascii_digit() || "-./".contains(letter));
    let is_month =
        |month: &&str| month.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
    let is_date = (3..name.len()).contains(&word.len()) && MONTHS.iter().any(is_month);
    let is_truth = ["true", "false"].iter().any(|truth| truth.eq_ignore_ascii_case(name));
    let starts_oddly = name.starts_with(|letter: char| !letter.is_alphabetic() && letter != '_');
    if starts_oddly || is_date || is_truth { format!("'{name}").into() } else { name.into() }
}

/// Keeps the kind of the error, by which a closed pipe is known.
fn into_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn only_names_that_a_spreadsheet_would_change_are_marked() {
        for name in ["=1+1", "+a", "-a", "@a", "007", "1e5", "$1", "'a", "TRUE", "dec3", "Sept-2"] {
            assert_eq!(as_text(name), format!("'{name}"));
        }
        for name in ["", "n7", "_0_", "bus[3]", "dec", "decoder3", "ma1", "é"] {
            assert_eq!(as_text(name), name);
        }
    }
}
