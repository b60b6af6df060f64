//! The ISCAS BENCH format, with the additions of ABC and mockturtle.

use super::lines::{Lines, Word, extent};
use super::tree::{
    Attributes, Direction, FlipFlop, Gate, ItemKind, Module, Primitive, StatementKind, Tree,
};
use super::{MOST_ERRORS, span};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_CLOCK;
use crate::spelling::nearest;

const GATES: [&str; 11] =
    ["AND", "OR", "NAND", "NOR", "XOR", "XNOR", "NOT", "BUFF", "MAJ", "LUT", "DFF"];
const PUNCTUATION: &[u8] = b"(),=";
/// The most inputs of a gate that is read as a truth table.
const TABLE_INPUTS: usize = 16;

pub(super) fn parse(text: &str) -> Tree<'_> {
    let (mut lines, mut words) = (Lines::new(text, PUNCTUATION), Vec::new());
    let mut tree = Tree::default();
    let mut module = Module { name: "top", span: span(0..text.len()), ..Module::default() };
    while lines.next(&mut words) {
        if module.statements.is_empty() {
            module.name_span = words[0].span;
        }
        match statement(&mut module, &words) {
            Ok(kind) => module.add_statement(extent(&words), kind),
            Err(error) => {
                module.add_broken_statement(&words);
                if tree.diagnostics.len() <= MOST_ERRORS {
                    tree.diagnostics.push(error);
                }
            }
        }
    }
    if !module.statements.is_empty() {
        tie_supplies(&mut module);
        tree.modules.push(module);
    }
    Tree { comments: lines.comments, ..tree }
}

fn is_name(word: &Word<'_>) -> bool {
    !PUNCTUATION.contains(&word.text.as_bytes()[0])
}

fn supply(word: &str) -> Option<bool> {
    let is = |name: &str| word.eq_ignore_ascii_case(name);
    (is("vdd") || is("gnd")).then(|| is("vdd"))
}

/// `vdd` and `gnd` are constants where they are operands too, unless the file defines them.
fn tie_supplies(module: &mut Module<'_>) {
    for (text, value) in [("vdd", true), ("VDD", true), ("gnd", false), ("GND", false)] {
        module.supplies.extend(module.names.find(text).map(|name| (name, value)));
    }
}

fn statement<'a>(module: &mut Module<'a>, words: &[Word<'a>]) -> Result<StatementKind, Diagnostic> {
    let first = words[0];
    if let [equals, ref rest @ ..] = words[1..]
        && equals.text == "="
        && is_name(&first)
    {
        let (&function, rest) =
            rest.split_first().ok_or(equals.error("expected a gate after this"))?;
        return definition(module, first, function, rest);
    }
    let direction = match first.text.to_ascii_uppercase().as_str() {
        "INPUT" => Direction::Input,
        "OUTPUT" => Direction::Output,
        word => {
            let suggestion = nearest(word, ["INPUT", "OUTPUT"]).map(String::from);
            let error = first.error("expected `INPUT(net)`, `OUTPUT(net)` or `net = GATE(…)`");
            return Err(error.with_suggestion(suggestion));
        }
    };
    for port in arguments(first, &words[1..])? {
        module.add_port(port, direction);
    }
    Ok(StatementKind::Declaration)
}

/// The names in `(a, b)`, which must be all of `words`.
fn arguments<'a>(mut previous: Word<'a>, words: &[Word<'a>]) -> Result<Vec<Word<'a>>, Diagnostic> {
    let mut names = Vec::with_capacity(words.len() / 2);
    for (at, &word) in words.iter().enumerate() {
        match (at, word.text) {
            (0, "(") => {}
            (0, _) => return Err(word.error("expected `(`")),
            _ if at % 2 == 1 && is_name(&word) => names.push(word),
            _ if at % 2 == 1 => return Err(word.error("expected a net")),
            (_, ",") => {}
            (_, ")") => {
                let extra = words.get(at + 1).filter(|extra| extra.text != ";");
                return extra.map_or(Ok(names), |it| Err(it.error("expected the end of the line")));
            }
            _ => return Err(word.error("expected `,` or `)`")),
        }
        previous = word;
    }
    Err(previous
        .error(format!("expected `{}` after this", if words.is_empty() { "(" } else { ")" })))
}

fn definition<'a>(
    module: &mut Module<'a>,
    output: Word<'a>,
    function: Word<'a>,
    rest: &[Word<'a>],
) -> Result<StatementKind, Diagnostic> {
    let name = function.text.to_ascii_lowercase();
    if let (Some(value), []) = (supply(&name), rest) {
        let output = module.add_name(output);
        module.tie(output, value);
        return Ok(StatementKind::Assign);
    }
    if let Some(primitive) = Primitive::named(if name == "buff" { "buf" } else { &name }) {
        let inputs = arguments(function, rest)?;
        if primitive.operator.is_none() && inputs.len() != 1 {
            return Err(function.error(format!("`{}` takes one input", function.text)));
        }
        let terminals = [output].into_iter().chain(inputs);
        let terminals: Vec<_> = terminals.map(|word| module.add_reference(word)).collect();
        let terminals = module.add_list(terminals);
        let gate = Gate { primitive, span: output.span, array: None, terminals };
        module.add_item(ItemKind::Gate(gate), Attributes::default());
        return Ok(StatementKind::Primitive);
    }
    match (name.as_str(), rest) {
        ("dff" | "dff0" | "dff1" | "dffrse", _) => flip_flop(module, output, function, rest)?,
        ("latch", _) => {
            let message = "a level-sensitive latch has no AQFP form; use `DFF`";
            return Err(Diagnostic::error(BAD_CLOCK, function.span, message));
        }
        ("lut", &[table, ref rest @ ..]) => {
            look_up_table(module, output, table, &arguments(table, rest)?)?;
        }
        ("maj", _) => match arguments(function, rest)?[..] {
            ref inputs @ ([_, _, _] | [_, _, _, _, _]) => {
                let is_high = |pattern: usize| pattern.count_ones() as usize > inputs.len() / 2;
                add_minterms(module, output, inputs, &is_high);
            }
            _ => return Err(function.error("`MAJ` takes three or five inputs")),
        },
        _ => {
            let suggestion = nearest(&name.to_ascii_uppercase(), GATES).map(String::from);
            let error = function.error(format!("`{}` is not a BENCH gate", function.text));
            return Err(error.with_suggestion(suggestion));
        }
    }
    Ok(StatementKind::Primitive)
}

/// ABC reads `DFF0` and `DFF1` as initial values, and writes `DFFRSE(d, gnd, gnd, gnd, gnd)`.
fn flip_flop<'a>(
    module: &mut Module<'a>,
    output: Word<'a>,
    function: Word<'a>,
    rest: &[Word<'a>],
) -> Result<(), Diagnostic> {
    let inputs = arguments(function, rest)?;
    let has_controls = function.text.eq_ignore_ascii_case("dffrse");
    if let Some(extra) =
        inputs[1..].iter().find(|it| !has_controls || supply(it.text) != Some(false))
    {
        let others = if has_controls { ", and `gnd` for the others" } else { "" };
        return Err(extra.error(format!("`{}` takes one input{others}", function.text)));
    }
    let flip_flop = FlipFlop {
        target: module.add_reference(output),
        data: module.add_reference(inputs[0]),
        clock: None,
        is_falling: false,
        initial_value: function.text.ends_with(['0', '1']).then_some(function.span),
    };
    module.add_item(ItemKind::FlipFlop(flip_flop), Attributes::default());
    Ok(())
}

/// `LUT 0x8 (a, b)`, where the first input is the lowest bit of the index.
fn look_up_table<'a>(
    module: &mut Module<'a>,
    output: Word<'a>,
    table: Word<'a>,
    inputs: &[Word<'a>],
) -> Result<(), Diagnostic> {
    let digits = table.text.strip_prefix("0x").filter(|digits| !digits.is_empty());
    let digits: Option<Vec<u32>> =
        digits.and_then(|digits| digits.chars().rev().map(|digit| digit.to_digit(16)).collect());
    let digits = digits.ok_or(table.error("expected a truth table such as `0x8`"))?;
    if inputs.len() > TABLE_INPUTS {
        return Err(table.error(format!("a `LUT` takes at most {TABLE_INPUTS} inputs")));
    }
    let is_high = |at: usize| digits.get(at / 4).is_some_and(|digit| digit >> (at % 4) & 1 == 1);
    if (1 << inputs.len()..4 * digits.len()).any(is_high) && inputs.len() > 1 {
        return Err(table.error(format!("this table is too long for {} inputs", inputs.len())));
    }
    add_minterms(module, output, inputs, &is_high);
    Ok(())
}

fn add_minterms<'a>(
    module: &mut Module<'a>,
    output: Word<'a>,
    inputs: &[Word<'a>],
    is_high: &dyn Fn(usize) -> bool,
) {
    let patterns = 0..1usize << inputs.len();
    let negated = 2 * patterns.clone().filter(|&pattern| is_high(pattern)).count() > patterns.len();
    let start = module.cubes.len();
    for pattern in patterns.filter(|&pattern| is_high(pattern) != negated) {
        module.cubes.extend((0..inputs.len()).map(|at| Some(pattern >> at & 1 == 1)));
    }
    module.add_cover_of_words(inputs, output, start, negated);
}
