//! Small rewrites that each save something by themselves, with the proof and the plan that show it.

use std::cmp::Reverse;

use index_vec::IndexVec;

use super::anneal::{Find, Operand, Rewrite, scout};
use super::certify::Certifier;
use super::logic::{Logic, Signal};
use super::regions::{Region, Surroundings};
use super::task::Task;
use super::view::{Rebuilt, View};
use crate::circuit::{CellId, Value};
use crate::optimize::{self, Control, Plan};
use crate::technology::Level;

/// The gates that one rewrite may change or remove.
const MOST_GATES: usize = 3;
const REGION_GATES: usize = 1_000;
/// Proposals for each gate: many in a small circuit, and in a large one what it takes to end soon.
const ATTEMPTS: std::ops::RangeInclusive<usize> = 8..=400;
const ATTEMPTS_IN_ALL: usize = 400_000;
const PROOF_STEPS: u64 = 50_000;

pub struct Suggested {
    /// The gate that is computed in another way, or done without.
    pub cell: CellId,
    /// If it goes: what its loads read instead, in the old circuit.
    pub alias: Option<Value>,
    pub rebuilt: Rebuilt,
    pub plan: Plan,
}

/// Up to `most` proven rewrites that touch no gate in common. `plan` is for the task's circuit.
pub fn suggest(task: Task, plan: &Plan, most: usize, control: &Control) -> Vec<Suggested> {
    let Task { circuit, library, as_instances, .. } = task;
    // An unused gate would go with every rewrite.
    let is_unused = |cell: CellId| circuit.graph.fanouts(cell).next().is_none();
    let kept: IndexVec<CellId, bool> =
        circuit.graph.cells().map(|it| task.kept[it] || is_unused(it)).collect();
    let view = &View::new(circuit, &kept);
    let certifier = Certifier { view, library, as_instances, steps: PROOF_STEPS, control };
    let mut is_spoken_for = vec![false; view.logic.nodes()];
    let (mut suggested, mut tries) = (Vec::new(), 0);
    for find in finds(task, view, plan, control) {
        if suggested.len() == most || tries == 2 * most || control.stopped() {
            break;
        }
        let nodes = involved(&view.logic, &find);
        if nodes.iter().any(|&node| is_spoken_for[node]) {
            continue;
        }
        tries += 1;
        let (logic, survivors) = rewritten(&view.logic, &find);
        let rebuilt = view.rebuild(&logic, &survivors, as_instances.then_some(library));
        let mut levels = plan.levels().to_vec();
        for &(node, level) in &find.heights {
            levels[view.cell_of(node)] = Level(level as u32);
        }
        let known: IndexVec<CellId, _> =
            rebuilt.survivors.iter().map(|&old| Some(levels[old?])).collect();
        let Ok(plan) = optimize::repair(&rebuilt.circuit.graph, &task.settings.technology, &known)
        else {
            continue;
        };
        if certifier.equals_source(&rebuilt.circuit).is_ok() {
            nodes.into_iter().for_each(|node| is_spoken_for[node] = true);
            let alias = if let Rewrite::Alias(signal) = find.rewrite {
                Some(view.value_of(signal))
            } else {
                None
            };
            suggested.push(Suggested { cell: view.cell_of(find.gate), alias, rebuilt, plan });
        }
    }
    suggested
}

/// The best first, in the nodes of the view, and with levels in place of heights.
fn finds(task: Task, view: &View, plan: &Plan, control: &Control) -> Vec<Find> {
    let surroundings = Surroundings::new(view, &task.settings.technology, plan, task.rules());
    let gates = view.gates.len();
    let attempts = (ATTEMPTS_IN_ALL / gates.max(1)).clamp(*ATTEMPTS.start(), *ATTEMPTS.end());
    let mut finds = Vec::new();
    for start in (0..gates).step_by(REGION_GATES).take_while(|_| !control.stopped()) {
        let run = start..gates.min(start + REGION_GATES);
        let region: Region = surroundings.region(run);
        let span = *region.frame.span.start();
        let own = (view.logic.first_gate() + start..view.logic.nodes()).take(REGION_GATES);
        let nodes: Vec<Signal> = [0]
            .into_iter()
            .chain(region.inputs.iter().copied())
            .chain(own)
            .map(Signal::of)
            .collect();
        let node = |local: usize| nodes[local].node();
        for find in scout(&region.logic, &region.frame, attempts, MOST_GATES, control) {
            finds.push(Find {
                gate: node(find.gate),
                rewrite: find.rewrite.mapped(&nodes),
                saving: find.saving,
                removed: find.removed.into_iter().map(node).collect(),
                heights: find
                    .heights
                    .into_iter()
                    .map(|(local, height)| (node(local), (span - height).max(0)))
                    .collect(),
            });
        }
    }
    finds.sort_by_key(|find| Reverse(find.saving));
    finds
}

/// The gates that a rewrite changes, removes or newly reads.
fn involved(logic: &Logic, find: &Find) -> Vec<usize> {
    let mut read = Vec::new();
    match find.rewrite {
        Rewrite::Alias(signal) => read.push(signal),
        Rewrite::Gate(operands) => operands.iter().for_each(|operand| match operand {
            Operand::Old(signal) => read.push(*signal),
            Operand::New(operands) => read.extend(operands),
        }),
    }
    let read = read.into_iter().map(Signal::node).filter(|&node| node >= logic.first_gate());
    read.chain([find.gate]).chain(find.removed.iter().copied()).collect()
}

/// The logic with one rewrite, its gates in no special order, and the old node of each.
fn rewritten(old: &Logic, find: &Find) -> (Logic, Vec<Option<usize>>) {
    let gates = old.first_gate()..old.nodes();
    let staying: Vec<usize> = gates.filter(|node| !find.removed.contains(node)).collect();
    let mut images: Vec<Signal> = (0..old.nodes()).map(Signal::of).collect();
    for (new, &node) in (old.first_gate()..).zip(&staying) {
        images[node] = Signal::of(new);
    }
    let rewrite = find.rewrite.mapped(&images);
    if let Rewrite::Alias(signal) = rewrite {
        images[find.gate] = signal;
    }
    let operands = |&node: &usize| old.gates[node - old.first_gate()].map(|it| it.mapped(&images));
    let mut logic = Logic {
        inputs: old.inputs,
        gates: staying.iter().map(operands).collect(),
        outputs: old.outputs.iter().map(|output| output.mapped(&images)).collect(),
    };
    if let Rewrite::Gate(operands) = rewrite {
        let operands = operands.map(|operand| match operand {
            Operand::Old(signal) => signal,
            Operand::New(operands) => logic.add_gate(operands),
        });
        logic.gates[images[find.gate].node() - old.first_gate()] = operands;
    }
    (logic, staying.into_iter().map(Some).collect())
}
