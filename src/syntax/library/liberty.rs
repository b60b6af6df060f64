//! The cells of a Liberty file: their pins, functions and flip-flops.

use super::model::{Draft, Model};
use super::statements::{Statement, Statements, names};
use super::{LibraryFormat, formula};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::verilog::escape;

pub(super) fn parse(text: &str) -> Result<Vec<Model>, Diagnostic> {
    let mut statements = Statements::new(text);
    let (mut models, mut is_library) = (Vec::new(), false);
    while statements.next_group("library")?.is_some() {
        is_library = true;
        while let Some(name) = statements.next_group("cell")? {
            let verilog = Cell::parse(&mut statements)?.module(name);
            models.push(Model { name: name.into(), verilog, is_ordered: false });
        }
    }
    if !is_library {
        return Err(Diagnostic::error(SYNTAX, Span::default(), "expected `library (name) {`"));
    }
    Ok(models)
}

/// A group without the groups inside it.
struct Group<'a> {
    kind: &'a str,
    names: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
}

impl<'a> Group<'a> {
    fn parse(
        kind: &'a str,
        names: &'a str,
        statements: &mut Statements<'a>,
    ) -> Result<Self, Diagnostic> {
        let mut attributes = Vec::new();
        while let Some(statement) = statements.next()? {
            match statement {
                Statement::Attribute(name, value) => attributes.push((name, value)),
                Statement::Group(..) => statements.skip_group()?,
            }
        }
        Ok(Self { kind, names, attributes })
    }

    fn get(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|it| it.0 == name && !it.1.is_empty()).map(|it| it.1)
    }
}

#[derive(Default)]
struct Cell<'a> {
    /// Its pins, supplies and flip-flops.
    groups: Vec<Group<'a>>,
    /// Why it cannot be used.
    problem: Option<&'static str>,
}

impl<'a> Cell<'a> {
    fn parse(statements: &mut Statements<'a>) -> Result<Self, Diagnostic> {
        let mut cell = Self::default();
        while let Some(statement) = statements.next()? {
            match statement {
                Statement::Group(kind @ ("pin" | "pg_pin" | "ff"), names) => {
                    cell.groups.push(Group::parse(kind, names, statements)?);
                }
                Statement::Group(kind, _) => {
                    cell.problem = cell.problem.or(problem(kind));
                    statements.skip_group()?;
                }
                Statement::Attribute("clock_gating_integrated_cell", _) => {
                    cell.problem = Some("makes a gated clock; use an enable instead");
                }
                Statement::Attribute(..) => {}
            }
        }
        Ok(cell)
    }

    fn module(&self, name: &str) -> Result<String, String> {
        if let Some(problem) = self.problem {
            return Err(problem.into());
        }
        let mut draft = Draft::default();
        let groups = |kind| self.groups.iter().filter(move |group| group.kind == kind);
        for pin in groups("pin") {
            declare_pin(&mut draft, pin)?;
        }
        for supply in groups("pg_pin").flat_map(|supply| names(supply.names)) {
            if !draft.has(supply) {
                draft.port("inout", supply)?;
            }
        }
        for flip_flop in groups("ff") {
            add_flip_flop(&mut draft, flip_flop)?;
        }
        for pin in groups("pin") {
            let Some(function) = function(&draft, pin, "function")? else { continue };
            for name in names(pin.names).filter(|_| pin.get("direction") != Some("input")) {
                draft.statement(format!("assign {} = {function}", escape(name)));
            }
        }
        draft.finish(name)
    }
}

fn problem(group: &str) -> Option<&'static str> {
    match group {
        "latch" | "latch_bank" => Some("is a level-sensitive latch, which AQFP has no cell for"),
        "statetable" => Some("is defined by a state table, which is not read"),
        "bus" | "bundle" | "ff_bank" => Some("has pins of several bits, which are not read"),
        _ => None,
    }
}

fn declare_pin(draft: &mut Draft, pin: &Group<'_>) -> Result<(), String> {
    let is_open = pin.get("driver_type").is_some_and(|it| it.contains("open_"));
    if is_open || pin.get("three_state").is_some_and(|condition| condition != "0") {
        return Err("has a three-state output, which AQFP has no cell for".into());
    } else if pin.get("x_function").is_some() {
        return Err("has an output that is undefined for some inputs".into());
    }
    for name in names(pin.names) {
        match (pin.get("direction"), pin.get("function")) {
            (Some("output"), None) => return Err(format!("has no function for its pin `{name}`")),
            (Some("input"), _) => draft.port("input", name)?,
            (Some("internal"), None) => {}
            (Some("internal"), Some(_)) => {
                let name = draft.declare(name)?;
                draft.statement(format!("wire {name}"));
            }
            (_, Some(_)) => draft.port("output", name)?,
            (_, None) => draft.port("inout", name)?,
        }
    }
    Ok(())
}

fn function(draft: &Draft, group: &Group<'_>, attribute: &str) -> Result<Option<String>, String> {
    let Some(text) = group.get(attribute) else { return Ok(None) };
    let formula = formula::parse(text, LibraryFormat::Liberty)?;
    match formula.names.iter().find(|name| !draft.has(name)) {
        Some(name) => Err(format!("has a function that reads `{name}`, which is no pin of it")),
        None => Ok(Some(formula.verilog)),
    }
}

fn add_flip_flop(draft: &mut Draft, group: &Group<'_>) -> Result<(), String> {
    let [state, complement] = names(group.names).collect::<Vec<_>>()[..] else {
        return Err("has a flip-flop without two variables".into());
    };
    let (state, complement) = (draft.declare(state)?, draft.declare(complement)?);
    let [clock, also, next, clear, preset] =
        ["clocked_on", "clocked_on_also", "next_state", "clear", "preset"]
            .map(|attribute| function(draft, group, attribute));
    let (Some(clock), None, Some(next)) = (clock?, also?, next?) else {
        return Err("has a flip-flop without one clock and one next state".into());
    };
    let (clear, preset) = (clear?, preset?);
    // Liberty gives each variable a value of its own for when clear and preset are both active.
    let is_high = |attribute, otherwise| match group.get(attribute) {
        Some("H") => true,
        Some("L") => false,
        _ => otherwise,
    };
    let state_is_high = is_high("clear_preset_var1", false);
    let mut inverse = format!("~{state}");
    if let (Some(clear), Some(preset)) = (&clear, &preset)
        && is_high("clear_preset_var2", !state_is_high) == state_is_high
    {
        inverse = format!("{clear} & {preset} ? {state} : ~{state}");
    }
    let mut controls = [(clear, 0), (preset, 1)];
    controls.rotate_left(state_is_high.into());
    let (mut edges, mut arms) = (String::new(), String::new());
    for (control, value) in controls {
        let Some(control) = control else { continue };
        edges += &format!(" or posedge {control}");
        arms += &format!("if ({control}) {state} <= 1'b{value}; else ");
    }
    draft.statement(format!("reg {state}; wire {complement} = {inverse}"));
    draft.statement(format!("always @(posedge {clock}{edges}) {arms}{state} <= {next}"));
    Ok(())
}
