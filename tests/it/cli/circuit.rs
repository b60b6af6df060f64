//! Seeded random circuits, with their function known apart from their text.

use std::fmt::Write;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// At most six inputs, so that a word holds a whole truth table.
pub const INPUTS: usize = 6;

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.0.next_u32() as usize % end
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }
}

pub fn input_table(input: usize) -> u64 {
    (0..64).filter(|pattern| pattern >> input & 1 == 1).map(|pattern| 1 << pattern).sum()
}

pub fn majority(tables: &[u64]) -> u64 {
    let high = |pattern: &u32| tables.iter().filter(|&table| table >> pattern & 1 == 1).count();
    (0..64).filter(|pattern| 2 * high(pattern) > tables.len()).map(|pattern| 1 << pattern).sum()
}

/// Has inputs `x0`... and outputs `y0`..., and mixes the styles. Some gates are unused, read
/// constants or read a net twice, and some outputs are constant, negated or the same.
pub struct Circuit {
    pub text: String,
    pub gates: u64,
    pub outputs: Vec<u64>,
}

struct Builder<'a> {
    random: &'a mut Random,
    /// Names and truth tables.
    nets: Vec<(String, u64)>,
    body: String,
}

impl Circuit {
    pub fn random(random: &mut Random) -> Self {
        let nets = (0..INPUTS).map(|input| (format!("x{input}"), input_table(input))).collect();
        let (gates, outputs) = (random.below(24), 1 + random.below(4));
        let mut builder = Builder { random, nets, body: String::new() };
        (0..gates).for_each(|gate| builder.add_gate(gate));
        let tables = (0..outputs).map(|output| builder.add_output(output)).collect();
        let inputs: Vec<_> = (0..INPUTS).map(|input| format!("input x{input}")).collect();
        let outputs: Vec<_> = (0..outputs).map(|output| format!("output y{output}")).collect();
        let (ports, body) = ([inputs, outputs].concat().join(", "), builder.body);
        Self {
            text: format!("module top({ports});\n{body}endmodule\n"),
            gates: gates as u64,
            outputs: tables,
        }
    }
}

impl Builder<'_> {
    /// Mostly a recent net, for depth, and often the first, for fanout.
    fn net(&mut self) -> (String, u64) {
        let back = match self.random.below(20) {
            0 => {
                return [("1'b0".into(), 0), ("1'b1".into(), u64::MAX)][self.random.below(2)]
                    .clone();
            }
            1..5 => self.nets.len() - 1,
            5..12 => self.random.below(self.nets.len()),
            _ => self.random.below(3),
        };
        self.nets[self.nets.len() - 1 - back].clone()
    }

    fn add_gate(&mut self, gate: usize) {
        let (stem, width) =
            [("and", 2), ("or", 2), ("and", 2), ("or", 2), ("maj", 3), ("maj", 3), ("maj", 5)]
                [self.random.below(7)];
        let nets: Vec<_> = (0..width).map(|_| self.net()).collect();
        let signs: Vec<bool> = nets.iter().map(|_| self.random.one_in(3)).collect();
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
            _ if width == 5 || !is_plain || self.random.one_in(4) => {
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
        if self.random.one_in(8) {
            writeln!(self.body, "  wire {name}_w1;\n  inv {name}_b2 ({name}, {name}_w1);").unwrap();
            self.nets.push((format!("{name}_w1"), !table));
        }
    }

    fn add_output(&mut self, output: usize) -> u64 {
        let ((name, table), negated) = (self.net(), self.random.one_in(3));
        writeln!(self.body, "  assign y{output} = {}{name};", if negated { "~" } else { "" })
            .unwrap();
        if negated { !table } else { table }
    }
}
