//! Results, bounds and refusals against exhaustive search, under every kind of rule.

use super::exhaustive::Exhaustive;
use super::*;

/// How far above the optimizer's highest cell the search looks.
const MARGIN: u32 = 3;

#[derive(Debug, Default)]
struct Tally {
    planned: u32,
    refused: u32,
    tight: u32,
    optimal: u32,
    longer_steps: u32,
}

fn compare(cases: impl Iterator<Item = (Graph, Technology)>) -> Tally {
    let mut tally = Tally::default();
    for (graph, technology) in cases {
        let settings = Settings { technology, ..Settings::default() };
        let search =
            |cycles, highest| Exhaustive::new(&graph, technology, cycles, highest).optimum();
        let Ok(Outcome { plan, lower_bound, .. }) =
            optimize(&graph, &settings, &Control::default())
        else {
            assert_eq!(search(4, 10), None, "{graph:?} {technology:?}");
            tally.refused += 1;
            continue;
        };
        assert_legal(&graph, &technology, &plan);
        let highest = plan.levels().iter().max().unwrap().0.max(plan.depth() + 1) + MARGIN;
        let cycles = plan.timing().step_cycles();
        let optimum = search(cycles, highest).unwrap();
        assert!(
            lower_bound <= optimum && optimum <= plan.added_cells(),
            "{graph:?} {technology:?}"
        );
        if cycles > 1 {
            assert_eq!(
                search(cycles - 1, highest + technology.phases),
                None,
                "{graph:?} {technology:?}"
            );
            tally.longer_steps += 1;
        }
        tally.planned += 1;
        tally.tight += u32::from(lower_bound == optimum);
        tally.optimal += u32::from(plan.added_cells() == optimum);
    }
    assert!(tally.tight * 10 >= tally.planned * 6, "{tally:?}");
    assert!(tally.optimal * 10 >= tally.planned * 9, "{tally:?}");
    tally
}

#[test]
fn the_bound_holds_with_unbalanced_ports_and_any_fanout() {
    let graphs = Shape { inputs: 2, ..Shape::of(3..=4) }.graphs();
    assert_eq!(compare(samples((graphs, technologies())).take(80)).refused, 0);
}

#[test]
fn the_bound_holds_with_pinned_levels_and_a_cap_on_depth() {
    let graphs = Shape { inputs: 2, pinned: (0.25, 8), ..Shape::of(3..=5) }.graphs();
    let tally = compare(samples((graphs, capped_technologies(10))).take(150));
    assert!(tally.planned >= 50 && tally.refused >= 20, "{tally:?}");
}

#[test]
fn the_step_is_the_least_and_the_bound_holds_around_loops() {
    let graphs =
        Shape { inputs: 1, registers: 1..=2, pinned: (0.05, 6), ..Shape::of(2..=4) }.graphs();
    let technologies = (capped_technologies(8), 3..=4u32);
    let technologies =
        technologies.prop_map(|(technology, phases)| Technology { phases, ..technology });
    let tally = compare(samples((graphs, technologies)).take(150));
    assert!(tally.planned >= 100 && tally.longer_steps >= 20, "{tally:?}");
}

/// The figures of `docs/algorithm.md`.
#[test]
fn the_worked_example_has_its_bound() {
    let mut builder = GraphBuilder::default();
    let mut add = |role, drive, fanins: &[NetId]| {
        let cell = builder.add_cell(role);
        fanins.iter().for_each(|&net| _ = builder.add_load(net, cell));
        (role != Role::Output).then(|| builder.add_net(cell, drive))
    };
    let [a, b, c] = [(); 3].map(|()| add(Role::Input, Drive::Input, &[]).unwrap());
    let mut gate = |one, other| add(Role::Gate, Drive::One, &[one, other]).unwrap();
    let p = gate(a, b);
    let (q, r) = (gate(p, c), gate(p, c));
    let s = gate(q, r);
    let y = gate(s, a);
    add(Role::Output, Drive::One, &[y]);
    let outcome = run(&builder.finish().unwrap(), &Settings::default());
    assert_eq!((outcome.lower_bound, outcome.plan.added_cells()), (10, 10));
    assert_eq!(outcome.plan.levels()[CellId::new(3)..].raw, [2, 4, 4, 5, 6, 7].map(Level));
}
