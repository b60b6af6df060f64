//! Which ports and registers of two designs stand for each other.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::advice::count;
use crate::circuit::{CellId, Value};
use crate::elaborate::{Netlist, WireId};
use crate::syntax::supplies::supply_level;

/// The most names that a message lists.
const MOST_NAMED: usize = 5;

pub type Pairs = Vec<[CellId; 2]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum PairedBy {
    Name,
    Order,
}

/// Why the ports or registers of two designs do not pair.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unpaired(String);

pub struct Pairing {
    pub inputs: (Pairs, PairedBy),
    pub outputs: (Pairs, PairedBy),
    /// One way, or two if the names of the instances and those of their nets disagree.
    pub registers: Vec<Pairs>,
    /// What a reader of the verdict might not expect.
    pub notes: Vec<String>,
}

impl Pairing {
    pub fn new(netlists: [&Netlist; 2]) -> Result<Self, Unpaired> {
        let mut notes = Vec::from_iter(clock_note(netlists));
        let inputs = ports(netlists, &data_inputs(netlists), "input", &mut notes)?;
        let outputs = netlists.map(|it| it.outputs().collect());
        let outputs = ports(netlists, &outputs, "output", &mut notes)?;
        Ok(Self { inputs, outputs, registers: registers(netlists)?, notes })
    }
}

fn clock_note([first, second]: [&Netlist; 2]) -> Option<String> {
    let edge = |netlist: &Netlist| {
        let clock = netlist.clock?;
        let edge = if clock.is_falling { "negedge" } else { "posedge" };
        Some(format!("`{edge} {}`", netlist.cell_name(clock.input)))
    };
    let (first, second) = (edge(first)?, edge(second)?);
    (first != second).then(|| format!("the clocks, {first} and {second}, are taken for the same"))
}

/// An input that nothing reads does not count if it is the other design's clock, as in BLIF, or a
/// supply that the other lacks.
fn data_inputs(netlists: [&Netlist; 2]) -> [Vec<CellId>; 2] {
    let clock = |it: &Netlist| it.clock.map(|clock| clock.input).or(it.map.cut_clock);
    [(0, 1), (1, 0)].map(|(own, other)| {
        let (own, other) = (netlists[own], netlists[other]);
        let other_clock = clock(other).map(|input| other.cell_name(input));
        let is_idle = |cell: CellId| {
            let name = own.cell_name(cell);
            let is_lone_supply = supply_level(&name).is_some()
                && other.inputs().all(|it| other.cell_name(it) != name);
            own.graph.fanouts(cell).next().is_none()
                && (is_lone_supply || Some(name) == other_clock)
        };
        own.inputs().filter(|&cell| Some(cell) != clock(own) && !is_idle(cell)).collect()
    })
}

fn ports(
    netlists: [&Netlist; 2],
    cells: &[Vec<CellId>; 2],
    kind: &str,
    notes: &mut Vec<String>,
) -> Result<(Pairs, PairedBy), Unpaired> {
    let names = named(netlists, cells, Netlist::cell_name);
    if let Some(pairs) = by_name(cells, &names) {
        return Ok((pairs, PairedBy::Name));
    }
    let [first, second] = cells;
    if first.len() != second.len() {
        return Err(Unpaired(format!(
            "the ports do not pair: the first design has {} and the second {}{}",
            count(first.len() as u64, kind),
            second.len(),
            strays(netlists, cells),
        )));
    }
    let known: FxHashSet<&String> = names[1].iter().map(|(name, _)| name).collect();
    let mut pairs = names[0].iter().zip(&names[1]).map(|(one, other)| (&one.0, &other.0));
    if let Some((one, other)) = pairs.find(|&(one, other)| one != other && known.contains(one)) {
        notes.push(format!("{kind} `{one}` is paired with `{other}`, though both have `{one}`"));
    }
    Ok((first.iter().zip(second).map(|(&one, &other)| [one, other]).collect(), PairedBy::Order))
}

/// A written netlist keeps the name of a register's instance, but not always that of its net. Other
/// tools do the reverse, and may keep another of the net's names.
fn registers(netlists: [&Netlist; 2]) -> Result<Vec<Pairs>, Unpaired> {
    let cells = &netlists.map(|it| it.graph.registers().to_vec());
    let instances = named(netlists, cells, |netlist, cell| netlist.map[cell].instance.to_string());
    let by_net = by_name(cells, &named(netlists, cells, Netlist::cell_name))
        .or_else(|| by_name(cells, &netlists.map(state_names)));
    let mut ways: Vec<Pairs> = by_name(cells, &instances).into_iter().chain(by_net).collect();
    ways.dedup();
    if ways.is_empty() {
        let strays = strays(netlists, cells);
        return Err(Unpaired(format!("the registers do not pair by name{strays}")));
    }
    Ok(ways)
}

type Names = Vec<(String, CellId)>;

fn named(
    netlists: [&Netlist; 2],
    cells: &[Vec<CellId>; 2],
    name: fn(&Netlist, CellId) -> String,
) -> [Names; 2] {
    [0, 1].map(|side| cells[side].iter().map(|&it| (name(netlists[side], it), it)).collect())
}

/// Every wire that carries the value of a register.
fn state_names(netlist: &Netlist) -> Names {
    let state = |wire: WireId| {
        let Value::Net { net, negated: false } = netlist.wires[wire].value else { return None };
        let driver = netlist.graph.driver(net);
        netlist.graph.is_register(driver).then(|| (netlist.wire_name(wire), driver))
    };
    netlist.wires.indices().filter_map(state).collect()
}

/// None unless each cell shares a name with one of its own in the other design.
fn by_name(cells: &[Vec<CellId>; 2], [first, second]: &[Names; 2]) -> Option<Pairs> {
    let second: FxHashMap<&String, CellId> = second.iter().map(|(name, it)| (name, *it)).collect();
    let partner = |(name, cell): &(String, CellId)| Some((*cell, *second.get(name)?));
    let partners: FxHashMap<CellId, CellId> = first.iter().rev().filter_map(partner).collect();
    let pairs = cells[0].iter().map(|cell| Some([*cell, *partners.get(cell)?]));
    let taken: FxHashSet<CellId> = partners.values().copied().collect();
    pairs.collect::<Option<Pairs>>().filter(|it| [taken.len(), cells[1].len()] == [it.len(); 2])
}

/// Names some of the cells that only one design has.
fn strays(netlists: [&Netlist; 2], cells: &[Vec<CellId>; 2]) -> String {
    let names = |side: usize| cells[side].iter().map(move |&cell| netlists[side].cell_name(cell));
    let mut text = String::new();
    for (own, other, design) in [(0, 1, "first"), (1, 0, "second")] {
        let others: FxHashSet<String> = names(other).collect();
        let strays: Vec<String> =
            names(own).filter(|it| !others.contains(it)).map(|it| format!("`{it}`")).collect();
        if !strays.is_empty() {
            text += &format!(
                "; only the {design} has {}",
                strays[..strays.len().min(MOST_NAMED)].join(", ")
            );
        }
        if strays.len() > MOST_NAMED {
            text += &format!(" and {} more", strays.len() - MOST_NAMED);
        }
    }
    text
}
