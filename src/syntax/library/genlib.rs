//! The gate libraries of SIS and ABC: `GATE name area output=formula;`, then a `PIN` for timing.

use rustc_hash::FxHashMap;

use super::model::{Draft, Model};
use super::{LibraryFormat, formula};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::SYNTAX;
use crate::syntax::span;
use crate::syntax::verilog::escape;

pub(super) fn parse(text: &str) -> Result<Vec<Model>, Diagnostic> {
    let text = &blank_comments(text);
    // ABC lists a gate once for each of its outputs. A latch has none here.
    let mut gates: Vec<(&str, Vec<(&str, &str)>)> = Vec::new();
    let mut places = FxHashMap::default();
    let mut rest = text.as_str();
    while let Some(keyword) = word(&mut rest) {
        let end = text.len() - rest.len();
        let error = |message| Diagnostic::error(SYNTAX, span(end - keyword.len()..end), message);
        if !matches!(keyword, "GATE" | "LATCH") {
            if gates.is_empty() {
                return Err(error("expected `GATE`"));
            }
            continue;
        }
        let Some((name, output)) = gate(&mut rest) else {
            return Err(error("expected `name area output=formula;` after this"));
        };
        let place = *places.entry(name).or_insert(gates.len());
        if place == gates.len() {
            gates.push((name, Vec::new()));
        }
        let outputs = &mut gates[place].1;
        if keyword == "GATE" && outputs.iter().all(|known| known.0 != output.0) {
            outputs.push(output);
        }
    }
    let model = |(name, outputs): (&str, Vec<_>)| Model {
        name: name.into(),
        verilog: module(name, &outputs),
        is_ordered: false,
    };
    Ok(gates.into_iter().map(model).collect())
}

/// Offsets stay as they are.
fn blank_comments(text: &str) -> String {
    let mut blanked = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let code = line.split('#').next().unwrap_or_default();
        blanked.push_str(code);
        blanked.extend(std::iter::repeat_n(' ', line.len() - code.len()));
    }
    blanked
}

fn word<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let text = rest.trim_start();
    let word;
    (word, *rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (!word.is_empty()).then_some(word)
}

/// The name, the output pin and its formula.
fn gate<'a>(rest: &mut &'a str) -> Option<(&'a str, (&'a str, &'a str))> {
    let name = word(rest)?.trim_matches('"');
    word(rest)?.parse::<f64>().ok()?;
    let equation;
    (equation, *rest) = rest.split_once(';')?;
    let (output, formula) = equation.split_once('=').filter(|it| !it.1.contains('='))?;
    Some((name, (output.trim(), formula)))
}

fn module(name: &str, outputs: &[(&str, &str)]) -> Result<String, String> {
    if outputs.is_empty() {
        return Err("is a genlib latch, which is not read".into());
    }
    let mut draft = Draft::default();
    for &(output, formula) in outputs {
        let formula = formula::parse(formula, LibraryFormat::Genlib)?;
        for input in formula.names {
            if !draft.has(input) {
                draft.port("input", input)?;
            }
        }
        draft.port("output", output)?;
        draft.statement(format!("assign {} = {}", escape(output), formula.verilog));
    }
    draft.finish(name)
}
