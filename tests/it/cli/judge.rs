//! A slow, plain judge of what `aqfp optimize` writes, sharing no code with the product.

use std::collections::HashMap;

use super::circuit::{input_table, majority};

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub phases: i64,
    pub skip: i64,
    pub splitter_fanout: usize,
    pub input_fanout: usize,
    pub balance_inputs: bool,
    pub balance_outputs: bool,
}

/// A port, gate, buffer or splitter. An output port that is assigned to has the kind `alias`.
struct Cell {
    kind: String,
    /// As written, such as `~n3` or `1'b0`.
    operands: Vec<String>,
    outputs: Vec<String>,
}

pub struct Written {
    cells: Vec<Cell>,
    drivers: HashMap<String, usize>,
    outputs: Vec<String>,
}

impl Written {
    pub fn parse(text: &str) -> Self {
        let body = text.split_once("module top(").unwrap().1;
        let (mut cells, mut outputs) = (Vec::new(), Vec::new());
        for statement in body.split(';').skip(1) {
            let statement = statement.rsplit("*)").next().unwrap();
            let words = statement.split(|letter: char| " \n(),".contains(letter));
            let words: Vec<_> = words.filter(|it| !it.is_empty() && !it.starts_with('.')).collect();
            match words[..] {
                ["wire" | "endmodule", ..] => {}
                ["output", name] => outputs.push(name.to_owned()),
                ["input", name] => cells.push(Cell::new("input", &[], &[name])),
                ["assign", name, "=", a] => cells.push(Cell::new("alias", &[a], &[name])),
                ["assign", name, "=", a, "&", b] => cells.push(Cell::new("and", &[a, b], &[name])),
                ["assign", name, "=", a, "|", b] => cells.push(Cell::new("or", &[a, b], &[name])),
                ["assign", name, "=", a, "&", b, "|", a2, "&", c, "|", b2, "&", c2] => {
                    assert_eq!((a, b, c), (a2, b2, c2));
                    cells.push(Cell::new("maj", &[a, b, c], &[name]));
                }
                [kind, _, ref wires @ ..] => {
                    let inputs = kind.split_once('_').map_or(1, |(_, signs)| signs.len());
                    cells.push(Cell::new(kind, &wires[..inputs], &wires[inputs..]));
                }
                _ => panic!("cannot read `{statement}`"),
            }
        }
        let mut drivers = HashMap::new();
        for (at, cell) in cells.iter().enumerate() {
            cell.outputs.iter().for_each(|wire| assert_eq!(drivers.insert(wire.clone(), at), None));
        }
        Self { cells, drivers, outputs }
    }

    /// Gates, and then buffers and splitters.
    pub fn counts(&self) -> (u64, u64) {
        let count = |stems: &[&str]| {
            self.cells
                .iter()
                .filter(|cell| stems.iter().any(|it| cell.kind.starts_with(it)))
                .count() as u64
        };
        (count(&["and", "or", "maj"]), count(&["buffer", "bfr", "inv", "spl"]))
    }

    pub fn truth_tables(&self) -> Vec<u64> {
        let mut known = HashMap::new();
        self.outputs.iter().map(|output| self.table(output, &mut known)).collect()
    }

    fn table<'a>(&'a self, operand: &'a str, known: &mut HashMap<&'a str, u64>) -> u64 {
        match (operand, operand.strip_prefix('~'), known.get(operand)) {
            ("1'b0", ..) => return 0,
            ("1'b1", ..) => return u64::MAX,
            (_, Some(wire), _) => return !self.table(wire, known),
            (.., Some(&table)) => return table,
            _ => {}
        }
        let cell = &self.cells[self.drivers[operand]];
        let (stem, signs) = cell.kind.split_once('_').unwrap_or((&cell.kind, "bbb"));
        let signed = |(it, sign): (&'a String, char)| {
            self.table(it, known) ^ if sign == 'i' { u64::MAX } else { 0 }
        };
        let tables: Vec<u64> = cell.operands.iter().zip(signs.chars()).map(signed).collect();
        let table = match stem {
            "input" => input_table(operand[1..].parse().unwrap()),
            "and" => tables[0] & tables[1],
            "or" => tables[0] | tables[1],
            "maj" => majority(&tables),
            "inv" => !tables[0],
            _ => tables[0],
        };
        known.insert(operand, table);
        table
    }

    /// The wire of a clocked cell or an input that `operand` stands for.
    fn source<'a>(&'a self, operand: &'a str) -> Option<&'a str> {
        let wire = Some(operand.trim_start_matches('~')).filter(|wire| !wire.starts_with("1'"))?;
        let cell = &self.cells[self.drivers[wire]];
        if cell.kind == "alias" { self.source(&cell.operands[0]) } else { Some(wire) }
    }

    /// Each wire that is read, with its reader. Output ports are numbered after the cells.
    fn connections(&self) -> Vec<(&str, usize)> {
        let cells = self.cells.iter().enumerate().filter(|(_, cell)| cell.kind != "alias");
        let pins = cells.flat_map(|(at, cell)| cell.operands.iter().map(move |it| (it, at)));
        let reads = pins.chain(self.outputs.iter().zip(self.cells.len()..));
        reads.filter_map(|(operand, reader)| Some((self.source(operand)?, reader))).collect()
    }

    pub fn is_legal(&self, rules: &Rules, depth: i64) -> bool {
        let connections = self.connections();
        let fits = |cell: &Cell| {
            let most = match cell.kind.as_str() {
                "input" => rules.input_fanout,
                "buffer" => rules.splitter_fanout,
                _ => 1,
            };
            let loads = |wire: &String| connections.iter().filter(|it| it.0 == wire).count();
            cell.outputs.len() <= rules.splitter_fanout
                && cell.outputs.iter().all(|it| loads(it) <= most)
        };
        self.cells.iter().all(fits) && self.has_levels(rules, depth + 1, &connections)
    }

    /// Raises cells one level at a time until every rule holds or some cell has gone too far.
    fn has_levels(&self, rules: &Rules, top: i64, connections: &[(&str, usize)]) -> bool {
        let allowed = |at: usize, level: i64| match self.cells.get(at) {
            Some(cell) if cell.kind != "input" => true,
            Some(_) => level == 0 || !rules.balance_inputs && level % rules.phases == 0,
            None => {
                level == top
                    || !rules.balance_outputs && level < top && (top - level) % rules.phases == 0
            }
        };
        let edges: Vec<_> =
            connections.iter().map(|&(wire, reader)| (self.drivers[wire], reader)).collect();
        let mut levels = vec![0; self.cells.len() + self.outputs.len()];
        while levels.iter().all(|&level| level < 1000) {
            let before = levels.clone();
            for &(driver, reader) in &edges {
                levels[reader] = levels[reader].max(levels[driver] + 1);
                levels[driver] = levels[driver].max(levels[reader] - rules.skip - 1);
            }
            for (at, level) in levels.iter_mut().enumerate() {
                *level += i64::from(!allowed(at, *level));
            }
            if levels == before {
                return true;
            }
        }
        false
    }
}

impl Cell {
    fn new(kind: &str, operands: &[&str], outputs: &[&str]) -> Self {
        let owned = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect();
        Self { kind: kind.to_owned(), operands: owned(operands), outputs: owned(outputs) }
    }
}
