use proptest::prelude::*;

use super::*;
use crate::circuit::tests::{Shape, capped_technologies, samples};
use crate::circuit::{Drive, GraphBuilder};
use crate::technology::MaxDepth;

fn add(builder: &mut GraphBuilder, role: Role, fanins: &[NetId]) -> (CellId, NetId) {
    let cell = builder.add_cell(role);
    for &net in fanins {
        builder.add_load(net, cell);
    }
    (cell, builder.add_net(cell, Drive::Splitter))
}

/// No net is overloaded, so only the levels decide.
fn cases(registers: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = (Graph, Technology)> {
    let shape = Shape {
        registers,
        arities: &[1, 1, 1, 1, 2, 2, 0],
        drive: Drive::Splitter,
        pinned: (0.04, 8),
        ..Shape::of(1..=9)
    };
    let roomy = |technology| Technology { splitter_fanout: 64, input_fanout: 64, ..technology };
    (shape.graphs(), capped_technologies(9).prop_map(roomy))
}

/// Strikes impossible levels off each cell's set, with the outputs sampled at `top`. The rules are
/// closed under taking minima, so if no set runs empty, the lowest of each form a solution.
fn by_elimination(
    graph: &Graph,
    technology: &Technology,
    step: u32,
    top: u32,
) -> Option<Vec<Level>> {
    let allowed = |cell: CellId, level: u32| match graph.role(cell) {
        Role::Output if graph.inputs(cell).is_empty() => level == top,
        _ if graph.pinned(cell).is_some_and(|pin| pin.0 != level) => false,
        Role::Input if technology.balance_inputs => level == 0,
        Role::Input => level.is_multiple_of(technology.phases),
        Role::Output if technology.balance_outputs => level == top,
        Role::Output => level <= top && (top - level).is_multiple_of(technology.phases),
        _ => true,
    };
    let set = |cell| (0..64).filter(|&level| allowed(cell, level)).map(|level| 1 << level).sum();
    let mut sets: IndexVec<CellId, u64> = graph.cells().map(set).collect();
    loop {
        let before = sets.clone();
        for load in graph.loads() {
            let (driver, reader) = (graph.driver_of(load), graph.reader(load));
            let spans = || 1..=technology.skip + 1;
            let delay = if graph.is_register(reader) { step } else { 0 };
            let (low, high) = (u128::from(sets[driver]), u128::from(sets[reader]) << delay);
            sets[reader] &= (spans().fold(0, |set, span| set | low << span) >> delay) as u64;
            sets[driver] &= spans().fold(0, |set, span| set | high >> span) as u64;
        }
        if sets.iter().any(|&set| set == 0) {
            return None;
        } else if sets == before {
            return Some(sets.iter().map(|set| Level(set.trailing_zeros())).collect());
        }
    }
}

fn lowest_by_elimination(graph: &Graph, technology: &Technology, step: u32) -> Option<Vec<Level>> {
    let most = if let MaxDepth::AtMost(depth) = technology.max_depth { depth } else { 40 };
    (1..=most + 1).find_map(|top| by_elimination(graph, technology, step, top))
}

#[test]
fn agrees_with_elimination_on_random_graphs() {
    let (mut legal, mut cycles, mut limits) = (0, 0, 0);
    for (graph, technology) in samples(cases(0..=0)).take(1500) {
        let (found, expected) =
            (check(&graph, &technology), lowest_by_elimination(&graph, &technology, 0));
        assert_eq!(
            found.as_ref().ok().map(|it| &it.raw),
            expected.as_ref(),
            "{graph:?} {technology:?}"
        );
        match found {
            Ok(_) => legal += 1,
            Err(Violation::Levels(Conflict { kind: ConflictKind::Cycle, .. })) => cycles += 1,
            Err(_) => limits += 1,
        }
    }
    assert!(legal > 100 && cycles > 100 && limits > 100, "{legal} {cycles} {limits}");
}

#[test]
fn an_open_step_is_the_least_at_which_elimination_finds_levels() {
    let mut steps = [0; 3];
    for (graph, technology) in samples(cases(1..=2)).take(700) {
        let technology = Technology { phases: 3, ..technology };
        let at =
            |cycles: u32| Some((cycles, lowest_by_elimination(&graph, &technology, 3 * cycles)?));
        let found =
            check(&graph, &technology).ok().map(|it| (step_cycles(&graph, &technology), it.raw));
        assert_eq!(found, (1..=4).find_map(at), "{graph:?} {technology:?}");
        steps[found.map_or(0, |(cycles, _)| cycles.min(2) as usize)] += 1;
    }
    assert!(steps.iter().all(|&cases| cases >= 10), "{steps:?}");
}

#[test]
fn a_cycle_far_from_the_inputs_is_reported_alone() {
    let mut builder = GraphBuilder::default();
    let mut fork = add(&mut builder, Role::Input, &[]);
    for _ in 0..100_000 {
        fork = add(&mut builder, Role::Buffer, &[fork.1]);
    }
    let first = add(&mut builder, Role::Buffer, &[fork.1]);
    let second = add(&mut builder, Role::Buffer, &[first.1]);
    let meeting = add(&mut builder, Role::Gate, &[fork.1, second.1]);
    let technology = Technology::default().with_skip(1);
    let Err(Violation::Levels(conflict)) = check(&builder.finish().unwrap(), &technology) else {
        panic!("three connections cannot be as short as one");
    };
    let mut cells = conflict.cells[1..].to_vec();
    cells.sort();
    assert_eq!(cells, [fork.0, first.0, second.0, meeting.0]);
}
