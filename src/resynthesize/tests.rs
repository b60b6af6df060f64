use std::sync::Arc;

use index_vec::IndexVec;

use super::certify::{Certifier, Setback};
use super::logic::Logic;
use super::regions::{Region, Surroundings};
use super::{Round, Task, View};
use crate::circuit::{CellId, Circuit, Library};
use crate::elaborate::{self, Netlist, Scope};
use crate::emit::Figures;
use crate::engine::{Engine, Memo};
use crate::optimize::{Control, Dice};
use crate::syntax::Format;
use crate::technology::{Effort, Settings};

/// `y` is a majority the long way round, and so is `z`.
const WASTEFUL: &str = "module m(input a, b, c, d, e, f, output y, z);
  wire p, q, r, s, t, u;
  assign p = a & b; assign q = a | b; assign r = q & c; assign y = p | r;
  assign s = d & e; assign t = d | e; assign u = t & f; assign z = s | u;
endmodule";

fn read(text: &str) -> Arc<Netlist> {
    let design = elaborate::read(text, Format::Verilog, &Library::default(), Scope::Top(None));
    assert!(!design.has_errors(), "{:?}", design.diagnostics);
    design.top_netlist().unwrap().clone()
}

fn multiplier(bits: usize) -> Arc<Netlist> {
    let mut text = format!("module m(input [{0}:0] a, b, output [{0}:0] y);\n", bits - 1);
    text += &format!("wire [{}:0] s0 = a & {{{bits}{{b[0]}}}};\n", bits - 1);
    for row in 1..bits {
        let last = row - 1;
        text += &format!(
            "wire [{0}:0] p{row} = {{a[{1}:0], {row}'b0}} & {{{bits}{{b[{row}]}}}};\n",
            bits - 1,
            bits - 1 - row
        );
        text += &format!("wire [{}:0] s{row}, c{row}; assign c{row}[0] = 1'b0;\n", bits - 1);
        text += &format!("assign s{row} = s{last} ^ p{row} ^ c{row};\n");
        for bit in 1..bits {
            let [s, p, c] = [format!("s{last}"), format!("p{row}"), format!("c{row}")]
                .map(|it| format!("{it}[{}]", bit - 1));
            text += &format!("assign c{row}[{bit}] = ({s} & {p}) | ({c} & ({s} | {p}));\n");
        }
    }
    read(&format!("{text}assign y = s{};\nendmodule", bits - 1))
}

fn quick() -> Settings {
    Settings { effort: Effort::Quick, ..Settings::default() }
}

#[track_caller]
fn assert_simulates_alike(one: &Circuit, other: &Circuit) {
    let (library, mut dice) = (Library::default(), Dice::new(7));
    for _ in 0..64 {
        let inputs: Vec<u64> = one.inputs().map(|_| dice.word()).collect();
        assert_eq!(one.simulate(&library, &inputs), other.simulate(&library, &inputs));
    }
}

/// Anneals a multiplier in regions, lets `tamper` at their histories, and certifies the result.
fn certified(steps: u64, tamper: impl Fn(&mut [Vec<Logic>])) -> (Option<usize>, Option<Setback>) {
    let (netlist, library, control) = (multiplier(12), &Library::default(), &Control::default());
    let kept: IndexVec<CellId, bool> = netlist.cells.iter().map(|_| false).collect();
    let task =
        Task { circuit: &netlist, kept: &kept, library, settings: quick(), as_instances: false };
    let (view, plan) = (&View::new(&netlist, &kept), task.plan(&netlist, control).unwrap());
    let surroundings = Surroundings::new(view, &task.settings.technology, &plan, task.rules());
    let third = |at: usize| at * view.gates.len() / 3;
    let regions: Vec<Region> =
        (0..3).map(|at| surroundings.region(third(at)..third(at + 1))).collect();
    let round = Round { task, view, number: 0, work: 10_000_000, time: None, control };
    let mut histories: Vec<_> =
        round.anneal(&regions, 1).into_iter().map(|it| it.history).collect();
    tamper(&mut histories);
    let certifier = Certifier { view, library, as_instances: false, steps, control };
    let (best, setback) = certifier.latest(&regions, &histories);
    best.as_ref().inspect(|best| assert_simulates_alike(&netlist, &best.circuit));
    (best.map(|best| netlist.cells.len() - best.circuit.cells.len()), setback)
}

#[test]
fn a_wrong_rewrite_is_caught_and_the_last_proven_circuit_is_used() {
    let (honest, setback) = certified(1_000_000, |_| {});
    assert_eq!(setback, None);
    let (saved, setback) = certified(1_000_000, |histories| {
        for logic in &mut histories[1][3..] {
            let output = logic.outputs.iter().find(|it| it.node() >= logic.first_gate()).unwrap();
            let gate = output.node() - logic.first_gate();
            logic.gates[gate][0] = !logic.gates[gate][0];
        }
    });
    assert_eq!(setback, Some(Setback::Refuted));
    assert!((1..honest.unwrap()).contains(&saved.unwrap()), "{saved:?} of {honest:?}");
}

#[test]
fn what_cannot_be_proven_is_not_used() {
    let (saved, setback) = certified(0, |_| {});
    let (tidied, _) = certified(0, |histories| histories.iter_mut().for_each(|it| it.truncate(1)));
    assert_eq!((saved, setback), (tidied, Some(Setback::Unproven)));
}

#[test]
fn only_the_chosen_gates_change() {
    let netlist = read(WASTEFUL);
    let engine = Engine { netlist: &netlist, library: &Library::default(), settings: quick() };
    let named = |cell: &CellId| ["p", "q", "r", "y"].contains(&&*netlist.cell_name(*cell));
    let chosen: Vec<CellId> = netlist.graph.cells().filter(named).collect();
    let result = engine.resynthesize(None, Some(&chosen), &Control::default()).unwrap();
    let new = &result.after.source;
    assert_simulates_alike(&netlist, new);
    let mut names: Vec<String> = new.graph.nets().skip(6).map(|net| new.net_name(net)).collect();
    names.sort();
    assert_eq!(names, ["s", "t", "u", "y", "z"]);
    for (cell, old) in result.survivors.iter_enumerated() {
        assert_eq!(new.cell_name(cell), netlist.cell_name(old.unwrap()));
    }
}

#[test]
fn suggestions_are_small_apart_and_save_what_they_say() {
    let (netlist, library, control) = (read(WASTEFUL), &Library::default(), &Control::default());
    let engine = Engine { netlist: &netlist, library, settings: quick() };
    let jj =
        |engine: Engine| engine.optimize(None, &mut Memo::default(), control).unwrap().figures.jj;
    let halved = read(
        &WASTEFUL
            .replace("p | r;", "p | r; wire unused = a & e;")
            .replace("a & b;", "c & a;")
            .replace("a | b;", "c & b;")
            .replace("q & c;", "q & b;"),
    );
    for netlist in [&halved, &read(&WASTEFUL.replace("d | e", "s | d").replace("a | b", "a | p"))] {
        let engine = Engine { netlist, ..engine };
        let plan = engine.plan(None, &mut Memo::default(), control).unwrap();
        let before = Figures::new(netlist, library, &engine.settings.technology, &plan).jj;
        let suggestions = engine.suggestions(&plan, 10, control);
        assert!(!suggestions.is_empty());
        assert!(suggestions.is_sorted_by(|a, b| a.saving >= b.saving && a.cell != b.cell));
        for suggestion in suggestions {
            assert_simulates_alike(netlist, &suggestion.circuit);
            assert!(suggestion.survivors.iter().flatten().count() + 3 > netlist.cells.len());
            assert!(
                suggestion.alias.is_some() != suggestion.survivors.contains(&Some(suggestion.cell))
            );
            let new = Arc::new(netlist.with_circuit(suggestion.circuit, &suggestion.survivors));
            let engine = Engine { netlist: &new, ..engine };
            engine.carry_out(suggestion.plan.into()).unwrap();
            assert!(jj(engine) + suggestion.saving <= before);
        }
    }
}

#[test]
fn a_majority_the_long_way_round_is_suggested() {
    let text = "module m(input a, b, c, output both, y); wire either, carried;
      assign both = a & b; assign either = a | b; assign carried = either & c;
      assign y = both | carried;
    endmodule";
    let (netlist, control) = (read(text), &Control::default());
    let engine = Engine { netlist: &netlist, library: &Library::default(), settings: quick() };
    let plan = engine.plan(None, &mut Memo::default(), control).unwrap();
    let best = &engine.suggestions(&plan, 10, control)[0];
    assert_eq!(netlist.cell_name(best.cell), "y");
    assert_eq!(best.circuit.cells.len() + 2, netlist.cells.len());
}
