//! The Berkeley Logic Interchange Format.

use smallvec::SmallVec;
use text_size::TextSize;

use super::MOST_ERRORS;
use super::limits::VECTOR_WIDTH;
use super::lines::{Lines, Word, extent};
use super::tree::{
    Attributes, Connection, Direction, FlipFlop, Instance, Item, ItemKind, List, Module, NameId,
    Number, StatementKind, Tree,
};
use crate::diagnostic::codes::{BAD_CLOCK, NEEDS_SYNTHESIS};
use crate::diagnostic::{Diagnostic, Span};
use crate::spelling::nearest;

const DIRECTIVES: [&str; 9] =
    [".model", ".inputs", ".outputs", ".names", ".subckt", ".gate", ".conn", ".latch", ".end"];

/// Timing, area and naming, which do not change the function.
const PASSED_OVER: &str = "area attr blackbox clock_event cname cycle delay \
    default_input_arrival default_input_drive default_input_required default_max_input_load \
    default_output_arrival default_output_load default_output_required and_gate_delay \
    input_arrival input_drive input_required max_input_load output_arrival output_load \
    output_required wire wire_load_slope attrib no_merge";

pub(super) fn parse(text: &str) -> Tree<'_> {
    let mut parser = Parser { lines: Lines::new(text, &[]), ..Parser::default() };
    parser.advance();
    while !parser.line.is_empty() {
        let module = parser.model();
        parser.tree.modules.push(module);
    }
    Tree { comments: parser.lines.comments, ..parser.tree }
}

#[derive(Default)]
struct Parser<'a> {
    lines: Lines<'a>,
    /// The line not yet parsed. Empty at the end.
    line: Vec<Word<'a>>,
    /// Those of the current model's `.clock` lines.
    clocks: Vec<Word<'a>>,
    tree: Tree<'a>,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) {
        self.lines.next(&mut self.line);
    }

    fn directive(&self) -> Option<&'a str> {
        self.line.first().map(|word| word.text).filter(|word| word.starts_with('.'))
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.tree.diagnostics.len() <= MOST_ERRORS {
            self.tree.diagnostics.push(diagnostic);
        }
    }

    fn model(&mut self) -> Module<'a> {
        let first = self.line[0];
        let mut module =
            Module { name: "top", name_span: first.span, span: first.span, ..Module::default() };
        if first.text == ".model" {
            if let Some(name) = self.line.get(1) {
                (module.name, module.name_span) = (name.text, name.span);
            }
            module.add_statement(extent(&self.line), StatementKind::Header);
            self.advance();
        } else if let Some(previous) = self.tree.modules.last_mut() {
            (previous.incomplete, module.incomplete) = (true, true);
            module.name = "";
            self.report(first.error("expected `.model` after `.end`"));
        }
        let mut words = Vec::new();
        while !self.line.is_empty() && self.directive() != Some(".model") {
            std::mem::swap(&mut words, &mut self.line);
            self.advance();
            if words[0].text == ".end" {
                module.span = module.span.cover(words[0].span);
                break;
            }
            if let Err(error) = self.statement(&mut module, &words) {
                self.report(error);
                module.add_broken_statement(&words);
                while !self.line.is_empty() && self.directive().is_none() {
                    module.add_broken_statement(&self.line);
                    self.advance();
                }
            }
        }
        self.add_clock_ports(&mut module);
        module
    }

    /// A `.clock` that a latch names is an input, whether or not `.inputs` lists it.
    fn add_clock_ports(&mut self, module: &mut Module<'a>) {
        for clock in std::mem::take(&mut self.clocks) {
            if let Some(name) = module.names.find(clock.text)
                && module.ports.iter().all(|port| port.id != name)
                && module.items.iter().any(|item| is_clocked_by(module, item, name))
            {
                module.add_port(clock, Direction::Input);
            }
        }
    }

    fn statement(&mut self, module: &mut Module<'a>, words: &[Word<'a>]) -> Result<(), Diagnostic> {
        let (directive, arguments) = (words[0], &words[1..]);
        let mut span = extent(words);
        let kind = match (directive.text, arguments) {
            (".inputs" | ".outputs" | ".input" | ".output", _) => {
                let is_input = directive.text.starts_with(".in");
                let direction = if is_input { Direction::Input } else { Direction::Output };
                arguments.iter().for_each(|&port| module.add_port(port, direction));
                StatementKind::Declaration
            }
            (".names", [inputs @ .., output]) => {
                self.cover(module, inputs, *output, &mut span)?;
                StatementKind::Assign
            }
            (".conn" | ".barbuf", &[from, to]) => {
                let (value, target) = (module.add_reference(from), module.add_reference(to));
                module.add_item(ItemKind::Assign { target, value }, Attributes::default());
                StatementKind::Assign
            }
            (".subckt" | ".gate", [cell, connections @ ..]) => {
                // ABC keeps the quotes that a genlib file may have around the name of a gate.
                let bare = cell.text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
                let text = bare.filter(|_| directive.text == ".gate").unwrap_or(cell.text);
                instance(module, Word { text, ..*cell }, connections)?;
                StatementKind::Cell
            }
            (".names" | ".subckt" | ".gate", _) => {
                return Err(directive.error("expected a name after this"));
            }
            (".conn" | ".barbuf", _) => return Err(directive.error("expected two nets after this")),
            (".clock", _) => {
                self.clocks.extend_from_slice(arguments);
                StatementKind::Other
            }
            (".latch", _) => {
                latch(module, directive, arguments)?;
                StatementKind::Primitive
            }
            (".mlatch" | ".start_kiss", _) => {
                self.skip_to_end();
                module.incomplete = true;
                let message = "state tables and `.mlatch` are not read; map them to logic and \
                               `.latch` first";
                return Err(Diagnostic { code: NEEDS_SYNTHESIS, ..directive.error(message) });
            }
            (".param", _) => {
                parameter(module, directive, arguments)?;
                StatementKind::Other
            }
            // External don't-cares only allow a change of function, which is never made.
            (".exdc", _) => {
                self.skip_to_end();
                StatementKind::Other
            }
            _ => passed_over(directive)?,
        };
        module.add_statement(span, kind);
        Ok(())
    }

    fn skip_to_end(&mut self) {
        while !self.line.is_empty() && !matches!(self.directive(), Some(".end" | ".model")) {
            self.advance();
        }
    }

    /// Reads the rows after `.names`, and extends `span` over them.
    fn cover(
        &mut self,
        module: &mut Module<'a>,
        inputs: &[Word<'a>],
        output: Word<'a>,
        span: &mut Span,
    ) -> Result<(), Diagnostic> {
        let start = module.cubes.len();
        let mut phase = None;
        while !self.line.is_empty() && self.directive().is_none() {
            let value = row(&self.line, inputs.len(), &mut module.cubes)?;
            if phase.replace(value) == Some(!value) {
                let last = self.line[self.line.len() - 1];
                return Err(last.error("the rows of a cover must all end in 1 or all end in 0"));
            }
            *span = span.cover(extent(&self.line));
            self.advance();
        }
        if inputs.is_empty() {
            let name = module.add_name(output);
            module.tie(name, phase == Some(true));
            return Ok(());
        }
        module.add_cover_of_words(inputs, output, start, phase == Some(false));
        Ok(())
    }
}

/// `.latch input output [type clock] [initial]`, where the initial values 2 and 3 are none.
fn latch<'a>(
    module: &mut Module<'a>,
    directive: Word<'a>,
    arguments: &[Word<'a>],
) -> Result<(), Diagnostic> {
    let (data, output, control, initial) = match *arguments {
        [data, output] => (data, output, None, None),
        [data, output, initial] => (data, output, None, Some(initial)),
        [data, output, kind, clock] => (data, output, Some((kind, clock)), None),
        [data, output, kind, clock, initial] => (data, output, Some((kind, clock)), Some(initial)),
        _ => {
            return Err(
                directive.error("expected `input output [type clock] [initial]` after this")
            );
        }
    };
    if let Some(initial) = initial.filter(|it| !matches!(it.text, "0" | "1" | "2" | "3")) {
        return Err(initial.error("expected an initial value: `0`, `1`, `2` or `3`"));
    }
    let (mut clock, mut is_falling) = (None, false);
    if let Some((kind, name)) = control {
        (clock, is_falling) = (Some(name).filter(|it| it.text != "NIL"), kind.text == "fe");
        let refusal = |message: &str| Err(Diagnostic::error(BAD_CLOCK, kind.span, message));
        match kind.text {
            "fe" if clock.is_none() => return refusal("a falling edge needs a clock with a name"),
            "re" | "fe" => {}
            "ah" | "al" => return refusal("a level-sensitive latch has no AQFP form"),
            "as" => return refusal("an asynchronous latch has no AQFP form"),
            _ => return Err(kind.error("expected a type of latch, such as `re`")),
        }
    }
    let flip_flop = FlipFlop {
        data: module.add_reference(data),
        target: module.add_reference(output),
        clock: clock.map(|clock| module.add_reference(clock)),
        is_falling,
        initial_value: initial.filter(|it| matches!(it.text, "0" | "1")).map(|it| it.span),
    };
    module.add_item(ItemKind::FlipFlop(flip_flop), Attributes::default());
    Ok(())
}

fn is_clocked_by(module: &Module<'_>, item: &Item, name: NameId) -> bool {
    let ItemKind::FlipFlop(FlipFlop { clock: Some(clock), .. }) = item.kind else { return false };
    module.name_of(clock) == Some(name)
}

fn passed_over(directive: Word<'_>) -> Result<StatementKind, Diagnostic> {
    let name = directive.text.strip_prefix('.');
    if PASSED_OVER.split(' ').any(|known| Some(known) == name) {
        return Ok(StatementKind::Other);
    }
    let message = match name {
        Some("search") => "`.search` is not followed; name that file on the command line".into(),
        Some(name) => format!("`.{name}` is not a directive of BLIF"),
        None => "expected a directive such as `.names`".into(),
    };
    let suggestion = nearest(directive.text, DIRECTIVES).map(String::from);
    Err(directive.error(message).with_suggestion(suggestion))
}

/// Appends the row's inputs to `cubes`, and gives its output.
fn row(
    line: &[Word<'_>],
    inputs: usize,
    cubes: &mut Vec<Option<bool>>,
) -> Result<bool, Diagnostic> {
    let (pattern, output) = match *line {
        [output] if inputs == 0 => ("", output.text),
        [pattern, output] => (pattern.text, output.text),
        _ => ("", ""),
    };
    let fits = pattern.len() == inputs && pattern.bytes().all(|entry| b"01-".contains(&entry));
    if !fits || !matches!(output, "0" | "1") {
        let message = format!("expected a row: {inputs} of `0`, `1` or `-`, then `0` or `1`");
        return Err(Diagnostic { span: extent(line), ..line[0].error(message) });
    }
    cubes.extend(pattern.bytes().map(|entry| (entry != b'-').then_some(entry == b'1')));
    Ok(output == "1")
}

fn instance<'a>(
    module: &mut Module<'a>,
    cell: Word<'a>,
    pairs: &[Word<'a>],
) -> Result<(), Diagnostic> {
    let start = module.connections.len();
    let overrides = List::since(start, &module.connections);
    for pair in pairs {
        let sides =
            pair.text.split_once('=').filter(|(pin, net)| !pin.is_empty() && !net.is_empty());
        let Some((pin, net)) = sides else {
            module.incomplete = true;
            return Err(pair.error("expected `pin=net`"));
        };
        let (pin_length, net_length) = (TextSize::of(pin), TextSize::of(net));
        let pin =
            module.add_name(Word { text: pin, span: Span::at(pair.span.start(), pin_length) });
        let span = Span::at(pair.span.end() - net_length, net_length);
        let value = module.add_reference(Word { text: net, span });
        module.connections.push(Connection { pin: Some(pin), value: Some(value), span });
    }
    let instance = Instance {
        span: pairs.last().map_or(cell.span, |last| cell.span.cover(last.span)),
        type_name: module.add_name(cell),
        name: None,
        array: None,
        overrides,
        connections: List::since(start, &module.connections),
        wildcard: None,
    };
    module.add_item(ItemKind::Instance(instance), Attributes::default());
    Ok(())
}

/// `.param NAME 0101` sets a parameter of the instance before it. A string comes in quotes.
fn parameter<'a>(
    module: &mut Module<'a>,
    directive: Word<'a>,
    words: &[Word<'a>],
) -> Result<(), Diagnostic> {
    let [name, value, ..] = words else {
        return Err(directive.error("expected a name and a value"));
    };
    // A cover or a latch has no parameters.
    let Some(ItemKind::Instance(mut instance)) = module.items.last().map(|it| it.kind) else {
        return Ok(());
    };
    let is_binary = value.text.bytes().all(|digit| b"01".contains(&digit));
    let digits = value.text.bytes().rev().map(|digit| is_binary.then_some(digit == b'1'));
    let digits: SmallVec<_> = digits.take(VECTOR_WIDTH.most).collect();
    let number = Number { width: digits.len() as u32, digits, ..Number::default() };

    let (pin, span) = (Some(module.add_name(*name)), value.span);
    let value = Some(module.add_number(number, span));
    let start = module.connections.len() - instance.overrides.of(&module.connections).len();
    module.connections.push(Connection { pin, value, span });
    instance.overrides = List::since(start, &module.connections);
    module.items.last_mut().into_iter().for_each(|item| item.kind = ItemKind::Instance(instance));
    Ok(())
}
