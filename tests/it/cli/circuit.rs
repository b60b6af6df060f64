//! Seeded random circuits, with their function known apart from their text.

use std::fmt::Write;

use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// At most six inputs, so that a word holds a whole truth table.
pub const INPUTS: usize = 6;

pub fn input_table(input: usize) -> u64 {
    (0..64).filter(|pattern| pattern >> input & 1 == 1).map(|pattern| 1 << pattern).sum()
}

pub fn majority(tables: &[u64]) -> u64 {
    let high = |pattern: &u32| tables.iter().filter(|&table| table >> pattern & 1 == 1).count();
    (0..64).filter(|pattern| 2 * high(pattern) > tables.len()).map(|pattern| 1 << pattern).sum()
}

/// Has inputs `x0`... and outputs `y0`..., and mixes the styles. Some gates are unused, read
/// constants or read a net twice, and some outputs are constant, negated or the same.
#[derive(Debug)]
pub struct Circuit {
    pub text: String,
    pub gates: u64,
    pub outputs: Vec<u64>,
}

#[derive(Clone, Debug)]
enum Source {
    Constant(bool),
    First,
    Any(Index),
    Recent(usize),
}

#[derive(Debug)]
struct Gate {
    /// The stem of its cell's name, and its number of inputs.
    kind: (&'static str, usize),
    operands: [(Source, bool); 5],
    is_instance: bool,
    has_inverter: bool,
}

struct Builder {
    /// Names and truth tables.
    nets: Vec<(String, u64)>,
    body: String,
}

pub fn circuits() -> impl Strategy<Value = Circuit> {
    // Mostly a recent net, for depth, and often the first, for fanout.
    let source = prop_oneof![
        1 => any::<bool>().prop_map(Source::Constant),
        4 => Just(Source::First),
        7 => any::<Index>().prop_map(Source::Any),
        8 => (0..3usize).prop_map(Source::Recent),
    ];
    let operand = (source, weighted(0.3));
    let kind =
        select(&[("and", 2), ("or", 2), ("and", 2), ("or", 2), ("maj", 3), ("maj", 3), ("maj", 5)]);
    let gate = (kind, prop::array::uniform5(operand.clone()), weighted(0.25), weighted(0.12));
    let gate = gate.prop_map(|(kind, operands, is_instance, has_inverter)| Gate {
        kind,
        operands,
        is_instance,
        has_inverter,
    });
    (vec(gate, 0..24), vec(operand, 1..=4))
        .prop_map(|(gates, outputs)| Circuit::new(&gates, &outputs))
}

impl Circuit {
    fn new(gates: &[Gate], outputs: &[(Source, bool)]) -> Self {
        let nets = (0..INPUTS).map(|input| (format!("x{input}"), input_table(input))).collect();
        let mut builder = Builder { nets, body: String::new() };
        gates.iter().enumerate().for_each(|(gate, recipe)| builder.add_gate(gate, recipe));
        let tables =
            outputs.iter().enumerate().map(|(at, it)| builder.add_output(at, it)).collect();
        let inputs: Vec<_> = (0..INPUTS).map(|input| format!("input x{input}")).collect();
        let outputs: Vec<_> =
            (0..outputs.len()).map(|output| format!("output y{output}")).collect();
        let (ports, body) = ([inputs, outputs].concat().join(", "), builder.body);
        Self {
            text: format!("module top({ports});\n{body}endmodule\n"),
            gates: gates.len() as u64,
            outputs: tables,
        }
    }
}

impl Builder {
    fn net(&self, source: &Source) -> (String, u64) {
        match source {
            Source::Constant(false) => ("1'b0".into(), 0),
            Source::Constant(true) => ("1'b1".into(), u64::MAX),
            Source::First => self.nets[0].clone(),
            Source::Any(index) => index.get(&self.nets).clone(),
            Source::Recent(back) => self.nets[self.nets.len() - 1 - back].clone(),
        }
    }

    fn add_gate(&mut self, gate: usize, recipe: &Gate) {
        let (stem, width) = recipe.kind;
        let operands =
            recipe.operands[..width].iter().map(|(source, sign)| (self.net(source), *sign));
        let (nets, signs): (Vec<_>, Vec<bool>) = operands.unzip();
        let tables: Vec<u64> =
            nets.iter().zip(&signs).map(|(net, &sign)| if sign { !net.1 } else { net.1 }).collect();
        let table = match stem {
            "and" => tables[0] & tables[1],
            "or" => tables[0] | tables[1],
            _ => majority(&tables),
        };
        let (name, wires) =
            (format!("n{gate}"), nets.iter().map(|net| net.0.as_str()).collect::<Vec<_>>());
        let is_plain =
            (0..width).all(|at| !wires[at].starts_with('1') && !wires[..at].contains(&wires[at]));
        let literal = |at: usize| format!("{}{}", if signs[at] { "~" } else { "" }, wires[at]);
        let statement = match (stem, width) {
            _ if width == 5 || !is_plain || recipe.is_instance => {
                let signs: String =
                    signs.iter().map(|&sign| if sign { 'i' } else { 'b' }).collect();
                format!("{stem}_{signs} g{gate} ({}, {name})", wires.join(", "))
            }
            ("and", _) => format!("assign {name} = {} & {}", literal(0), literal(1)),
            ("or", _) => format!("assign {name} = {} | {}", literal(0), literal(1)),
            _ => format!(
                "assign {name} = ({0} & {1}) | ({1} & {2}) | ({2} & {0})",
                literal(0),
                literal(1),
                literal(2)
            ),
        };
        writeln!(self.body, "  wire {name};\n  {statement};").unwrap();
        self.nets.push((name.clone(), table));
        if recipe.has_inverter {
            writeln!(self.body, "  wire {name}_w1;\n  inv {name}_b2 ({name}, {name}_w1);").unwrap();
            self.nets.push((format!("{name}_w1"), !table));
        }
    }

    fn add_output(&mut self, output: usize, &(ref source, negated): &(Source, bool)) -> u64 {
        let (name, table) = self.net(source);
        writeln!(self.body, "  assign y{output} = {}{name};", if negated { "~" } else { "" })
            .unwrap();
        if negated { !table } else { table }
    }
}
