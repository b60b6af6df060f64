//! Random netlists, written in every way that the edits must cope with. The protocol tests use
//! this file too, so it depends on nothing else in the crate.

use proptest::prelude::*;
use proptest::test_runner::TestRng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavour {
    Assign,
    /// With no `~` anywhere.
    Cells,
    /// Both, with expressions, primitives, vectors and a submodule.
    Mixed,
    /// Those, and registers on the further input `clk`, also in a submodule.
    Sequential,
}

pub const INPUTS: [&str; 6] = ["a", "b", "\\c[0] ", "d[2]", "d[1]", "d[0]"];
const PORTS: &str = "a, b, \\c[0] , d, y, \\z/1 , q";
const OUTPUTS: [&str; 4] = ["y", "\\z/1 ", "q[0]", "q[1]"];
const MORE_SETTINGS: [&str; 6] =
    ["", "", "input_fanout=2", "input_fanout=3", "balance_inputs=false", "balance_outputs=false"];
const SUBMODULE: &str = "module pair(input x, w, output s, t);
  wire held;
  buffer hold(x, held);
  assign s = held & ~w, t = ~x;
endmodule
";

const TOGGLE: &str = "module toggle(input c, x, output s);
  wire next = s | ~x;
  register state(c, next, s);
endmodule
";

struct Generator {
    random: TestRng,
    flavour: Flavour,
    /// 0 is `a b q`, 1 is positional and 2 is `a b c`.
    scheme: usize,
    signals: Vec<String>,
    free_outputs: Vec<&'static str>,
    declarations: Vec<String>,
    names: usize,
}

/// The module `top`, with six input bits and four output bits.
pub fn circuits(flavour: Flavour) -> impl Strategy<Value = String> {
    let more = prop::sample::select(&MORE_SETTINGS);
    let texts = Just(flavour).prop_perturb(circuit);
    let line_ends = prop::sample::select(&["\n", "\n", "\r\n", "\r"]);
    (0..5, 2..6, more, texts, line_ends).prop_map(|(skip, fanout, more, text, line_end)| {
        format!("// aqfp: effort=quick skip={skip} splitter_fanout={fanout} {more}\n{text}")
            .replace('\n', line_end)
    })
}

fn circuit(flavour: Flavour, mut random: TestRng) -> String {
    let scheme = random.random_range(0..if flavour == Flavour::Cells { 3 } else { 2 });
    let (signals, free_outputs) = (INPUTS.map(str::to_owned).to_vec(), OUTPUTS.to_vec());
    let mut generator = Generator {
        random,
        flavour,
        scheme,
        signals,
        free_outputs,
        declarations: vec![],
        names: 0,
    };
    let states =
        if flavour == Flavour::Sequential { generator.random.random_range(1..4) } else { 0 };
    let states: Vec<String> = (0..states).map(|_| generator.target()).collect();
    let mut body: Vec<String> =
        (0..4 + generator.random.random_range(0..9)).map(|_| generator.statement()).collect();
    body.extend(states.iter().map(|state| generator.register(state)));
    while let Some(output) = generator.free_outputs.pop() {
        body.push(format!("assign {output} = {};", generator.literal()));
    }
    if body.iter().all(|statement| !statement.starts_with("wire"))
        && generator.random.random_range(0..2) == 0
    {
        body.sort_by_cached_key(|_| generator.random.random_range(0..100));
    }
    let header = [
        match flavour {
            Flavour::Sequential => format!("module top({PORTS}, clk); input clk;"),
            _ => format!("module top({PORTS});"),
        },
        "input a, b, \\c[0] ;".to_owned(),
        "input [2:0] d;".to_owned(),
        "output y, \\z/1 ;".to_owned(),
        "output [0:1] q;".to_owned(),
    ];
    let submodule = if body.iter().any(|it| it.starts_with("pair")) { SUBMODULE } else { "" };
    let toggle = if body.iter().any(|it| it.starts_with("toggle")) { TOGGLE } else { "" };
    let statements = [&header[..], &generator.declarations, &body].concat();
    let laid_out: String =
        statements.iter().map(|statement| generator.lay_out(statement)).collect();
    format!("{submodule}{toggle}{laid_out}endmodule\n")
}

impl Generator {
    fn pick<'a, const N: usize>(&mut self, words: [&'a str; N]) -> &'a str {
        words[self.random.random_range(0..N)]
    }

    fn lay_out(&mut self, statement: &str) -> String {
        let number = self.name("");
        match self.random.random_range(0..12) {
            0 => format!("  {statement} // after {number}\n"),
            1 => format!("  // above {number} ~\n  {statement}\n"),
            2 => format!(
                "  {}\n",
                statement.replacen(", ", &format!(", // inside {number}\n    "), 1)
            ),
            3 => format!("  {} /* last {number} */;\n", &statement[..statement.len() - 1]),
            4 => format!("{statement} "),
            5 => format!("\n\t{statement}\n\n"),
            _ => format!("  {statement}\n"),
        }
    }

    fn statement(&mut self) -> String {
        let kinds = match self.flavour {
            Flavour::Assign => 0..6,
            Flavour::Cells => 6..12,
            Flavour::Mixed | Flavour::Sequential => 0..19,
        };
        let [x, y, z] = [(); 3].map(|()| self.literal());
        let (operator, signs) = (self.pick(["&", "|"]), self.pick(["bb", "bi", "ib", "ii"]));
        match self.random.random_range(kinds) {
            0..=2 => format!("assign {} = {x} {operator} {y};", self.target()),
            3 => format!("assign {} = ({y} & {z}) | ({x} & {y}) | ({z} & {x});", self.target()),
            4 | 11 => format!("assign {} = {x};", self.target()),
            5 => self.any_of(["buffer", "inverter"], &["i", "o"], &["i", "o"], 1),
            6 | 7 => self.any_of(
                [&format!("and_{signs}"), &format!("or_{signs}")],
                &["a", "b", "q"],
                &["a", "b", "c"],
                2,
            ),
            8 => {
                self.any_of(["maj_bbb", "maj_bib"], &["a", "b", "c", "q"], &["a", "b", "c", "d"], 3)
            }
            9 => self.any_of(["bfr", "inv"], &["a", "q"], &["din", "dout"], 1),
            10 => self.any_of(["spl2", "spl2"], &["a", "q0", "q1"], &["a", "b", "c"], 1),
            12 => format!(
                "assign {} = {x} ^ {y}, {} = {x} ? {y} : {z};",
                self.target(),
                self.target()
            ),
            13 => format!("assign {} = ~({x} & ({y} | {z}));", self.target()),
            14 => {
                format!("{} ({}, {x}, {y}, {z});", self.pick(["nand", "xnor", "or"]), self.target())
            }
            15 => format!("wire {} = {x} {operator} {y};", self.undeclared()),
            16 => format!("assign {} = {{{x}, {y}}} & ~d[2:1];", self.vector()),
            17 => format!("assign {} = {{{x}, {y}}};", self.vector()),
            _ => {
                format!("pair {}({x}, {y}, {}, {});", self.name("u"), self.target(), self.target())
            }
        }
    }

    fn register(&mut self, state: &str) -> String {
        let (name, next) = (self.name("r"), self.literal());
        match (self.random.random_range(0..3), self.scheme) {
            (0, _) => format!("toggle {name}(clk, {next}, {state});"),
            (_, 1) => format!("register {name} (clk, {next}, {state});"),
            _ => format!("register {name} (.clk(clk), .d({next}), .q({state}));"),
        }
    }

    fn any_of(
        &mut self,
        cells: [&str; 2],
        usual: &[&str],
        other: &[&str],
        inputs: usize,
    ) -> String {
        let instances = if self.random.random_range(0..8) == 0 { 2 } else { 1 };
        let pins = if self.scheme == 2 { other } else { usual };
        let instances: Vec<String> = (0..instances).map(|_| self.instance(pins, inputs)).collect();
        format!("{} {};", self.pick(cells), instances.join(", "))
    }

    fn instance(&mut self, pins: &[&str], inputs: usize) -> String {
        let connect = |(at, pin): (usize, &&str)| {
            let wire = match at {
                _ if at < inputs => self.signal(),
                _ if at > inputs && self.random.random_range(0..4) == 0 => String::new(),
                _ => self.wire_or_port(),
            };
            (at >= inputs && !wire.is_empty(), wire.clone(), format!(".{pin}({wire})"))
        };
        let connections: Vec<_> = pins.iter().enumerate().map(connect).collect();
        self.signals.extend(connections.iter().filter(|it| it.0).map(|it| it.1.clone()));
        let is_positional = self.scheme == 1;
        let texts = connections.into_iter().map(|it| if is_positional { it.1 } else { it.2 });
        format!("{} ({})", self.name("g"), texts.collect::<Vec<_>>().join(", "))
    }

    /// Mostly a recent one, so that paths grow long and little logic is unused.
    fn signal(&mut self) -> String {
        let count = self.signals.len();
        match self.random.random_range(0..24) {
            0 => self.pick(["1'b0", "1'b1"]).to_owned(),
            1..12 => self.signals[count - 1 - self.random.random_range(0..3)].clone(),
            _ => self.signals[self.random.random_range(0..count)].clone(),
        }
    }

    fn literal(&mut self) -> String {
        let is_negated = self.flavour != Flavour::Cells && self.random.random_range(0..3) == 0;
        format!("{}{}", if is_negated { "~" } else { "" }, self.signal())
    }

    fn target(&mut self) -> String {
        let target = self.wire_or_port();
        self.signals.push(target.clone());
        target
    }

    fn wire_or_port(&mut self) -> String {
        if let Some(output) = self.free_outputs.pop_if(|_| self.random.random_range(0..6) == 0) {
            return output.to_owned();
        }
        // The last has the look of a name that an edit would pick.
        let stem = self.pick(["n", "n", "n", "\\u1/n$", "a_w"]);
        let name = self.name(stem) + if stem.starts_with('\\') { " " } else { "" };
        match self
            .declarations
            .last_mut()
            .filter(|it| !it.contains('[') && self.random.random_range(0..3) > 0)
        {
            Some(last) => *last = last.replace(';', &format!(", {name};")),
            None => self.declarations.push(format!("wire {name};")),
        }
        name
    }

    fn undeclared(&mut self) -> String {
        let name = self.name("t");
        self.signals.push(name.clone());
        name
    }

    fn vector(&mut self) -> String {
        let name = self.name("v");
        self.declarations.push(format!("wire [1:0] {name};"));
        self.signals.extend([0, 1].map(|bit| format!("{name}[{bit}]")));
        name
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }
}
