use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::*;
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
fn random_case(seed: u64) -> (Graph, Technology) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut below = |end: usize| random.next_u32() as usize % end;
    let mut builder = GraphBuilder::default();
    let mut nets = Vec::new();
    for (role, most) in [(Role::Input, 3), (Role::Gate, 10), (Role::Output, 3)] {
        for _ in 0..=below(most) {
            let fanins = match role {
                Role::Input => 0,
                Role::Output => below(8).min(1),
                _ => [0, 1, 1, 1, 1, 2, 2, 2][below(8)],
            };
            let recent = |_| nets[nets.len() - 1 - below(nets.len().min(5))];
            let fanins: Vec<NetId> = (0..fanins).map(recent).collect();
            let (cell, net) = add(&mut builder, role, &fanins);
            if role != Role::Output {
                nets.push(net);
            }
            if below(25) == 0 {
                builder.pin(cell, Level(below(9) as u32));
            }
        }
    }
    let technology = Technology {
        phases: 3 + below(3) as u32,
        skip: below(3) as u32,
        splitter_fanout: 64,
        input_fanout: 1,
        balance_inputs: below(2) == 0,
        balance_outputs: below(2) == 0,
        max_depth: [MaxDepth::AtMost(below(8) as u32), MaxDepth::Least, MaxDepth::Unlimited]
            [below(3)],
        ..Technology::default()
    };
    (builder.finish().unwrap(), technology)
}

/// Strikes impossible levels off each cell's set, with the outputs sampled at `top`. The rules are
/// closed under taking minima, so if no set runs empty, the lowest of each form a solution.
fn by_elimination(graph: &Graph, technology: &Technology, top: u32) -> Option<Vec<Level>> {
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
            let (driver, reader) = (graph.driver(graph.net_of(load)), graph.reader(load));
            let spans = || 1..=technology.skip + 1;
            sets[reader] &= spans().fold(0, |set, span| set | sets[driver] << span);
            sets[driver] &= spans().fold(0, |set, span| set | sets[reader] >> span);
        }
        if sets.iter().any(|&set| set == 0) {
            return None;
        } else if sets == before {
            return Some(sets.iter().map(|set| Level(set.trailing_zeros())).collect());
        }
    }
}

#[test]
fn agrees_with_elimination_on_random_graphs() {
    let (mut legal, mut cycles, mut limits) = (0, 0, 0);
    for seed in 0..2000 {
        let (graph, technology) = random_case(seed);
        let most = if let MaxDepth::AtMost(depth) = technology.max_depth { depth } else { 30 };
        let expected = (1..=most + 1).find_map(|top| by_elimination(&graph, &technology, top));
        let found = check(&graph, &technology);
        assert_eq!(found.as_ref().ok().map(|levels| &levels.raw), expected.as_ref(), "seed {seed}");
        match found {
            Ok(_) => legal += 1,
            Err(Violation::Levels(Conflict { kind: ConflictKind::Cycle, .. })) => cycles += 1,
            Err(_) => limits += 1,
        }
    }
    assert!(legal > 250 && cycles > 250 && limits > 250, "{legal} {cycles} {limits}");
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
