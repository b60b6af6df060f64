//! Each test gives a small text and what it is read as.

mod cells;
mod formats;
mod generate;
mod hierarchy;
mod libraries;
mod limits;
mod mistakes;
mod parameters;
mod ports;
mod processes;
mod registers;
mod verilog;

use std::fmt::Write;

use expect_test::Expect;

use super::{invariants, read};
use crate::circuit::{Function, Library, Operand, Source};
use crate::elaborate::{Design, Netlist, Scope};
use crate::syntax::Format;

fn design_with(text: &str, format: Format, library: &Library, scope: Scope<'_>) -> Design {
    let design = read(text, format, library, scope);
    invariants::check(&design, text, library);
    design
}

fn design(text: &str) -> Design {
    design_with(text, Format::Verilog, &Library::default(), Scope::Top(None))
}

/// `body` in a module with the inputs `a` to `e` and the output `y`.
fn module(body: &str) -> String {
    format!("module m(input a, b, c, d, e, output y);\n{body}\nendmodule\n")
}

#[track_caller]
fn check(text: &str, expected: Expect) {
    check_format(text, Format::Verilog, expected);
}

#[track_caller]
fn check_format(text: &str, format: Format, expected: Expect) {
    expected
        .assert_eq(&show(&design_with(text, format, &Library::default(), Scope::Top(None)), text));
}

/// The ports of the top module, and its outputs and next states for every input and state.
#[track_caller]
fn function(design: &Design, text: &str, library: &Library) -> (Vec<String>, Vec<Vec<u64>>) {
    assert!(!design.has_errors(), "{text}\n{}", show_diagnostics(design, text));
    let netlist = design.top_netlist().unwrap();
    let variables = netlist.inputs().count() + netlist.graph.registers().len();
    let outputs = |first: usize| {
        let word = |at: usize| (0..64).map(|row| (((first + row) >> at & 1) as u64) << row).sum();
        netlist.simulate(library, &(0..variables).map(word).collect::<Vec<_>>())
    };
    let ports = netlist.inputs().chain(netlist.outputs()).map(|port| netlist.cell_name(port));
    (ports.collect(), (0..1 << variables).step_by(64).map(outputs).collect())
}

/// Checks that a text computes the same as plain Verilog.
#[track_caller]
fn check_function_in(text: &str, format: Format, library: &Library, reference: &str) {
    let found = function(&design_with(text, format, library, Scope::Top(None)), text, library);
    assert!(
        found == function(&design(reference), reference, library),
        "{text}\nis not\n{reference}"
    );
}

#[track_caller]
fn check_function(text: &str, reference: &str) {
    check_function_in(text, Format::Verilog, &Library::default(), reference);
}

/// `rest` follows a module `top` with this body, which must give `y` the `value`.
#[track_caller]
fn check_value(body: &str, rest: &str, value: &str) {
    let top =
        |body: &str| format!("module top(input [3:0] a, b, output [7:0] y); {body} endmodule\n");
    check_function(&(top(body) + rest), &top(&format!("assign y = {value};")));
}

/// Checks that an error stands at `place` and says `words`.
#[track_caller]
fn check_refusal(text: &str, place: &str, words: &str) {
    let design = design(text);
    let mut errors = design.diagnostics.iter().filter(|it| it.is_error());
    let is_refused = errors.any(|it| &text[it.span] == place && it.message.contains(words));
    assert!(is_refused, "{text}\n{}", show_diagnostics(&design, text));
}

/// Checks the diagnostics of each body in a [`module`] of its own, with `rest` after it.
#[track_caller]
fn check_messages_in(bodies: &[&str], rest: &str, expected: Expect) {
    let describe = |body: &str| {
        let text = module(body).replacen("module m", "module top", 1) + rest;
        show_diagnostics(&design(&text), &text)
    };
    let shown = each(bodies, describe);
    let lines = shown.lines().map(|line| line.split("; synthesize it").next().unwrap());
    expected.assert_eq(&lines.map(|line| format!("{line}\n")).collect::<String>());
}

/// The cells of the top module, then the diagnostics.
fn show(design: &Design, text: &str) -> String {
    design.top_netlist().map(|it| show_cells(it)).unwrap_or_default()
        + &show_diagnostics(design, text)
}

fn show_diagnostics(design: &Design, text: &str) -> String {
    let mut shown = String::new();
    for it in &design.diagnostics {
        write!(shown, "{:?} {} «{}» {}", it.severity, it.code.name(), &text[it.span], it.message)
            .unwrap();
        if let Some(suggestion) = &it.suggestion {
            write!(shown, " → «{suggestion}»").unwrap();
        }
        shown.push('\n');
    }
    shown
}

fn show_cells(netlist: &Netlist) -> String {
    let operand = |operand: &Operand| {
        let source = match operand.source {
            Source::Load(load) => netlist.net_name(netlist.graph.net_of(load)),
            Source::Constant(value) => u8::from(value).to_string(),
            Source::Unknown => "?".into(),
        };
        format!("{}{source}", if operand.negated { "~" } else { "" })
    };
    let mut shown = String::new();
    for (id, cell) in netlist.cells.iter_enumerated() {
        let operands = cell.operands.iter().map(operand).collect::<Vec<_>>().join(", ");
        let nets: Vec<_> =
            netlist.graph.outputs(id).iter().map(|&net| netlist.net_name(net)).collect();
        let pin = netlist.graph.pinned(id).map(|level| format!(" @{level}")).unwrap_or_default();
        let function = match cell.function {
            Function::Input => continue,
            Function::Output => {
                let port = netlist.cell_name(id);
                if port != operands {
                    writeln!(shown, "{port} is {operands}").unwrap();
                }
                continue;
            }
            Function::Custom(_) => "Custom".into(),
            function => format!("{function:?}"),
        };
        writeln!(shown, "{} = {function}({operands}){pin}", nets.join(", ")).unwrap();
    }
    shown
}

/// For each text, what `describe` makes of it, indented beneath.
fn each(texts: &[&str], describe: impl Fn(&str) -> String) -> String {
    let entry = |text: &&str| {
        let lines: Vec<_> = describe(text).lines().map(|line| format!("    {line}\n")).collect();
        format!("{}\n{}", text.replace('\n', " ⏎ "), lines.concat())
    };
    texts.iter().map(entry).collect()
}

/// Checks each body in a [`module`] of its own.
#[track_caller]
fn check_bodies(bodies: &[&str], expected: Expect) {
    expected.assert_eq(&each(bodies, |body| show(&design(&module(body)), &module(body))));
}

/// Checks only the diagnostics of each text.
#[track_caller]
fn check_messages(texts: &[&str], format: Format, expected: Expect) {
    let read = |text: &str| design_with(text, format, &Library::default(), Scope::Top(None));
    expected.assert_eq(&each(texts, |text| show_diagnostics(&read(text), text)));
}
