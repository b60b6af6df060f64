//! Loops that are too large for exhaustive search.

use super::*;

fn machines() -> impl Strategy<Value = Graph> {
    Shape { registers: 1..=10, ..Shape::of(5..=40) }.graphs()
}

/// `graph` with so many buffers ahead of `register`.
fn lengthened(graph: &Graph, register: CellId, buffers: u32) -> Graph {
    let mut builder = GraphBuilder::default();
    graph.cells().for_each(|cell| _ = builder.add_cell(graph.role(cell)));
    graph.nets().for_each(|net| _ = builder.add_net(graph.driver(net), graph.drive(net)));
    for load in graph.loads() {
        let mut net = graph.net_of(load);
        for _ in 0..if graph.reader(load) == register { buffers } else { 0 } {
            let buffer = builder.add_cell(Role::Buffer);
            builder.add_load(net, buffer);
            net = builder.add_net(buffer, Drive::One);
        }
        builder.add_load(net, graph.reader(load));
    }
    builder.finish().unwrap()
}

fn is_loop(graph: &Graph, cells: &[CellId]) -> bool {
    let mut pairs = cells.iter().zip(cells.iter().cycle().skip(1));
    graph.is_register(cells[0]) && pairs.all(|(&from, &to)| graph.fanouts(from).any(|it| it == to))
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn any_step_from_the_least_up_works(
        graph in machines(),
        technology in technologies(),
        more in 0..=2u32,
    ) {
        let least = step_cycles(&graph, &technology).unwrap();
        let settings = quick(technology.with_step_cycles(least + more));
        let Outcome { plan, lower_bound, .. } = run(&graph, &settings);
        assert_legal(&graph, &settings.technology, &plan);
        prop_assert_eq!(plan.timing().step_cycles(), least + more);
        prop_assert!(lower_bound <= plan.added_cells());
        if least > 1 {
            let refusal = step_cycles(&graph, &technology.with_step_cycles(1));
            let Err(OptimizeError::StepTooSmall { least: named, cells }) = refusal else {
                panic!("{refusal:?}");
            };
            prop_assert!(named == least && is_loop(&graph, &cells));
        }
    }

    #[test]
    fn a_loop_takes_exactly_its_room(graph in machines(), technology in technologies()) {
        let cycles = step_cycles(&graph, &technology).unwrap();
        for &register in graph.registers() {
            let step_with = |more| step_cycles(&lengthened(&graph, register, more), &technology);
            match tightest_loop(&graph, &technology, cycles, register) {
                Some(TightestLoop { cells, room }) => {
                    prop_assert!(cells[0] == register && is_loop(&graph, &cells));
                    prop_assert_eq!(step_with(room), Ok(cycles));
                    prop_assert_eq!(step_with(room + 1), Ok(cycles + 1));
                }
                None => prop_assert_eq!(step_with(500), Ok(cycles)),
            }
        }
    }

    #[test]
    fn the_critical_path_leads_to_an_output(graph in machines(), technology in technologies()) {
        let Critical { cells, path } = Critical::new(&graph, &technology);
        prop_assert!(path.iter().all(|&cell| cells[cell]));
        prop_assert_eq!(path.is_empty(), !cells.raw.contains(&true));
        prop_assert!(path.last().is_none_or(|&last| graph.role(last) == Role::Output));
        prop_assert!(path.windows(2).all(|pair| graph.fanouts(pair[0]).any(|it| it == pair[1])));
    }
}

#[test]
fn a_long_ring_of_registers_shares_its_logic_among_them() {
    // 3,000 gates in a row, and then 1,000 registers: 4 levels for each.
    let mut builder = GraphBuilder::default();
    let roles = [Role::Gate; 3000].into_iter().chain([Role::Register; 1000]);
    let cells: Vec<CellId> = roles.map(|role| builder.add_cell(role)).collect();
    for (at, &cell) in cells.iter().enumerate() {
        let net = builder.add_net(cell, Drive::One);
        builder.add_load(net, cells[(at + 1) % cells.len()]);
    }
    let graph = builder.finish().unwrap();
    for (phases, cycles, buffers) in [(4, 1, 0), (3, 2, 2000)] {
        let plan = run(&graph, &quick(Technology { phases, ..Technology::default() })).plan;
        assert_eq!((plan.timing().step_cycles(), plan.added_cells()), (cycles, buffers));
    }
}
