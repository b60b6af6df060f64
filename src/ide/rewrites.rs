//! Small rewrites that save junctions, which are looked for once the plan has settled.

use std::sync::Arc;

use super::Module;
use super::carry::Matches;
use super::planning::Rewrite;
use super::trial::Trial;
use crate::circuit::{Cell, Function, Operand, Source, Value};
use crate::diagnostic::codes::CHEAPER_LOGIC;
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::StatementKind;
use crate::emit::Figures;
use crate::emit::edits::{Alone, Change, Edit};
use crate::engine::Suggestion;
use crate::optimize::Control;

const MOST_SHOWN: usize = 10;
/// Some cannot be made as a small edit.
const MOST_TRIED: usize = 2 * MOST_SHOWN;
const MOST_STATEMENTS: usize = 3;

/// Each has been made on a copy of the text, and has a plan for that text.
pub(super) fn find(module: Module, control: &Control) -> Vec<Rewrite> {
    let Some(plan) = module.sound_plan() else { return Vec::new() };
    let suggestions = module.engine().suggestions(plan, MOST_TRIED, control).into_iter();
    let tried = suggestions.take_while(|_| !control.stopped()).filter_map(|it| try_out(module, it));
    tried.take(MOST_SHOWN).collect()
}

fn try_out(module: Module, suggestion: Suggestion) -> Option<Rewrite> {
    let edits = change(module, &suggestion).edits(&Alone).ok()?;
    if changed_statements(module, &edits) > MOST_STATEMENTS {
        return None;
    }
    let trial = Trial::new(module, &edits);
    let (new, technology) = (trial.module(), module.snapshot.technology());
    let suggested = module.netlist.with_circuit(suggestion.circuit.clone(), &suggestion.survivors);
    let known = Matches::new(&suggested, new.netlist).levels(&suggestion.plan);
    let plan = new.engine().repair(&known).ok()?;
    let before = module.figures()?;
    let after = Figures::new(new.netlist, module.snapshot.library(), technology, &plan);
    let saving = before.jj.checked_sub(after.jj).filter(|&saving| saving > 0)?;
    let outcome = (new.netlist.graph.clone(), Arc::new(plan));
    (after.step_cycles == before.step_cycles).then_some(Rewrite { suggestion, saving, outcome })
}

pub(super) fn change<'a>(module: Module<'a>, suggestion: &Suggestion) -> Change<'a> {
    Change::replace_logic(module.subject(), &suggestion.circuit, &suggestion.survivors, true)
}

/// Declarations aside.
fn changed_statements(module: Module, edits: &[Edit]) -> usize {
    let statements = module.netlist.map.statements.iter();
    let logic = statements
        .filter(|it| !matches!(it.kind, StatementKind::Header | StatementKind::Declaration));
    let overlaps =
        |span: Span, edit: &Edit| edit.span.intersect(span).is_some_and(|it| !it.is_empty());
    logic.filter(|statement| edits.iter().any(|edit| overlaps(statement.span, edit))).count()
}

impl Rewrite {
    pub fn diagnostic(&self, module: Module) -> Diagnostic {
        let (netlist, cell) = (module.netlist, self.suggestion.cell);
        let message = format!(
            "`{}` can be {}: saves {} JJ",
            netlist.cell_name(cell),
            self.describe(module),
            self.saving
        );
        Diagnostic::new(Severity::Note, CHEAPER_LOGIC, netlist.map[cell].span, message)
    }

    /// What the gate becomes.
    pub fn describe(&self, module: Module) -> String {
        let Suggestion { cell, circuit, survivors, alias, .. } = &self.suggestion;
        let Some(gate) = survivors.position(|it| *it == Some(*cell)).filter(|_| alias.is_none())
        else {
            return match *alias {
                Some(Value::Net { net, negated }) => {
                    format!("the same as `{}{}`", sign(negated), module.netlist.net_name(net))
                }
                Some(Value::Constant(value)) => format!("the constant {}", u8::from(value)),
                Some(Value::Unknown) | None => "done without".to_owned(),
            };
        };
        let Cell { function, operands, .. } = &circuit.cells[gate];
        let mut names: Vec<String> =
            operands.iter().map(|it| format!("`{}`", self.term(module, it))).collect();
        let last = names.pop().unwrap_or_default();
        format!("the {} of {} and {last}", words(*function).0, names.join(", "))
    }

    /// A name, or for a new gate its expression.
    fn term(&self, module: Module, operand: &Operand) -> String {
        let Suggestion { circuit, survivors, .. } = &self.suggestion;
        let Source::Load(load) = operand.source else {
            return u8::from(operand.source == Source::Constant(!operand.negated)).to_string();
        };
        let (net, sign) = (circuit.graph.net_of(load), sign(operand.negated));
        let driver = circuit.graph.driver(net);
        if let Some(old) = survivors[driver] {
            return format!("{sign}{}", module.netlist.cell_name(old));
        }
        let Cell { function, operands, .. } = &circuit.cells[driver];
        let terms: Vec<String> = operands.iter().map(|it| self.term(module, it)).collect();
        let (_, prefix, separator) = words(*function);
        format!("{sign}{prefix}({})", terms.join(separator))
    }
}

fn sign(negated: bool) -> &'static str {
    if negated { "~" } else { "" }
}

/// Its name, and what stands before and between the operands of its expression.
fn words(function: Function) -> (&'static str, &'static str, &'static str) {
    match function {
        Function::And => ("AND", "", " & "),
        Function::Or => ("OR", "", " | "),
        _ => ("majority", "maj", ", "),
    }
}
