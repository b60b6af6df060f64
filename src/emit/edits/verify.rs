//! Reads an edited text back and compares it with what the edit promised.

use text_size::TextLen;

use super::wiring::{AddedKind, Wiring};
use super::{Refusal, Subject};
use crate::circuit::{CellId, Graph, NetId, Role, legality};
use crate::diagnostic::Diagnostic;
use crate::elaborate::{self, Design, Scope};
use crate::emit::has_function;
use crate::sources::File;
use crate::syntax::Format;
use crate::technology::{Level, Technology};

/// What an edit promises besides the same ports and, unless it says otherwise, the same gates.
#[derive(Clone, Debug)]
pub enum Promise {
    Nothing,
    /// These nets, and all that is added to them, have no more loads than they can drive.
    Complete(Vec<NetId>),
    /// A finished netlist with registers states its step.
    Legal {
        step_cycles: u32,
    },
    /// The gates are others, which have these fingerprints.
    Logic(Vec<u64>),
}

pub fn check(
    subject: Subject,
    wiring: &Wiring,
    promise: &Promise,
    edited: &str,
) -> Result<(), Refusal> {
    let Subject { netlist: old, library, technology, .. } = subject;
    let unsound = |why: &str| Refusal::Unsound(why.to_owned());
    let others = subject.text.text_len() - subject.files[0].span.len();
    let files = File::resized(subject.files, edited.text_len() - others);
    let design = elaborate::read_files(edited, &files, Format::Verilog, library, Scope::EachModule);
    if let Some(error) = new_error(subject.design, &design) {
        return Err(Refusal::Unsound(format!("it would cause an error ({})", error.message)));
    }
    let new = design.netlists.iter().find(|netlist| netlist.name == old.name);
    let new = new.ok_or_else(|| unsound("it would lose the module"))?;
    let logic = if let Promise::Logic(logic) = promise { logic } else { &old.fingerprints() };
    has_function(new, old, logic).map_err(|fault| Refusal::Unsound(fault.0))?;
    let stays = |role| {
        old.graph.cells().filter(|&it| old.graph.role(it) == role && !wiring.removed[it]).count()
    };
    let found = |role| new.graph.cells().filter(|&it| new.graph.role(it) == role).count();
    let gates = wiring.added.iter().filter(|it| matches!(it.kind, AddedKind::Gate(_))).count();
    if (found(Role::Gate), found(Role::Buffer))
        != (stays(Role::Gate) + gates, stays(Role::Buffer) + wiring.added.len() - gates)
    {
        return Err(unsound("it would leave other cells than planned"));
    }
    let kept_pins = pins(&old.graph, |cell| !wiring.removed[cell]);
    if pins(&new.graph, |_| true) != kept_pins {
        return Err(Refusal::PinWouldMove);
    }
    match promise {
        Promise::Nothing | Promise::Logic(_) => Ok(()),
        Promise::Complete(nets) => {
            let mended = overloaded(&old.graph, technology, nets.iter().copied());
            let before = overloaded(&old.graph, technology, old.graph.nets());
            let after = overloaded(&new.graph, technology, new.graph.nets());
            if after == before - mended {
                Ok(())
            } else {
                Err(unsound("it would leave a net overloaded"))
            }
        }
        Promise::Legal { .. } => legality::check(&new.graph, technology).map(drop).map_err(|it| {
            let why = it.diagnostic(new, technology).message;
            Refusal::Unsound(format!("it would leave the netlist illegal ({why})"))
        }),
    }
}

/// Other modules may have had errors all along.
fn new_error<'a>(old: &Design, new: &'a Design) -> Option<&'a Diagnostic> {
    let is_known =
        |error: &Diagnostic| old.diagnostics.iter().any(|it| it.message == error.message);
    new.diagnostics.iter().find(|diagnostic| diagnostic.is_error() && !is_known(diagnostic))
}

fn overloaded(graph: &Graph, technology: &Technology, nets: impl Iterator<Item = NetId>) -> usize {
    nets.filter(|&net| graph.loads_of(net).len() > graph.capacity(net, technology) as usize).count()
}

/// Each pinned level, and whether it holds a gate.
fn pins(graph: &Graph, counts: impl Fn(CellId) -> bool) -> Vec<(Level, bool)> {
    let pin = |cell| Some((graph.pinned(cell)?, graph.role(cell) == Role::Gate));
    let mut pins: Vec<_> = graph.cells().filter(|&cell| counts(cell)).filter_map(pin).collect();
    pins.sort_unstable();
    pins
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::Library;

    const TEXT: &str = "module m(input a, b, output y, z); assign y = a & b, z = a; endmodule";

    /// Claims that `edited` has the cells of `TEXT`.
    fn verdict(edited: &str, promise: Promise) -> String {
        let (library, technology) = (&Library::default(), &Technology::default());
        let design = &elaborate::read(TEXT, Format::Verilog, library, Scope::EachModule);
        let files = &[File::lone(TEXT)];
        let subject = Subject {
            text: TEXT,
            files,
            design,
            library,
            technology,
            netlist: &design.netlists[0],
        };
        let checked = check(subject, &Wiring::new(subject.netlist), &promise, edited);
        checked.map_or_else(|refusal| refusal.to_string(), |()| "sound".to_owned())
    }

    #[test]
    fn each_broken_promise_is_caught() {
        let cases = [
            (TEXT.to_owned(), Promise::Nothing, "sound"),
            (TEXT.replace("& b", "& c"), Promise::Nothing, "cause an error"),
            (TEXT.replace("& b", "& ~b"), Promise::Nothing, "computes something else"),
            (TEXT.replace(", z = a", "; bfr late(a, z)"), Promise::Nothing, "other cells"),
            (TEXT.to_owned(), Promise::Complete(vec![NetId::new(0)]), "overloaded"),
            (TEXT.to_owned(), Promise::Legal { step_cycles: 1 }, "illegal"),
        ];
        for (edited, promise, expected) in cases {
            let verdict = verdict(&edited, promise);
            assert!(verdict.contains(expected), "{verdict} for {edited}");
        }
    }
}
