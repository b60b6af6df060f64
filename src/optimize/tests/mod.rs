pub mod exhaustive;
mod optima;
mod registers;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use index_vec::IndexVec;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::control::Budget;
use super::levels::{Flow, Point, Program, linear};
use super::tree::TreeBuilder;
use super::*;
use crate::circuit::tests::{Shape, capped_technologies, config, samples, technologies};
use crate::circuit::{Drive, GraphBuilder, NetId, Role};
use crate::technology::{Effort, MaxDepth};

fn quick(technology: Technology) -> Settings {
    Settings { technology, effort: Effort::Quick, ..Settings::default() }
}

fn example(cells: usize) -> Graph {
    samples(Shape::of(cells..=cells).graphs()).next().unwrap()
}

/// Half of them have registers.
fn graphs(most_cells: usize) -> impl Strategy<Value = Graph> {
    let shape = Shape::of(1..=most_cells);
    prop_oneof![shape.clone().graphs(), Shape { registers: 1..=6, ..shape }.graphs()]
}

/// `graph` with the planned cells written out, and the level of every cell. Old cells keep their ids.
fn written_out(graph: &Graph, plan: &Plan) -> (Graph, IndexVec<CellId, Level>) {
    let mut builder = GraphBuilder::default();
    let mut levels: IndexVec<CellId, Level> = plan.levels().iter().copied().collect();
    for cell in graph.cells() {
        builder.add_cell(graph.role(cell));
        graph.pinned(cell).into_iter().for_each(|level| builder.pin_level(cell, level));
    }
    for net in graph.nets() {
        let root = builder.add_net(graph.driver(net), graph.drive(net));
        let mut ends: Vec<NetId> = Vec::new();
        for branch in plan.tree(net) {
            let mut from = branch.parent.map_or(root, |parent| ends[parent as usize]);
            let buffers = (0..branch.buffers).map(|at| plan.buffer_level(graph, net, branch, at));
            let splitter = (branch.end == End::Splitter).then_some(branch.level);
            for level in buffers.chain(splitter) {
                let cell = builder.add_cell(Role::Buffer);
                levels.push(level);
                builder.add_load(from, cell);
                from = builder.add_net(cell, Drive::Splitter);
            }
            if let End::Load(load) = branch.end {
                assert_eq!(graph.net_of(load), net);
                builder.add_load(from, graph.reader(load));
            }
            ends.push(from);
        }
    }
    (builder.finish().unwrap(), levels)
}

/// The plan's own levels obey every rule, and the independent check agrees.
fn assert_legal(graph: &Graph, technology: &Technology, plan: &Plan) {
    let (whole, levels) = written_out(graph, plan);
    assert_eq!((whole.cells().len() - graph.cells().len()) as u64, plan.added_cells());
    let cycles = plan.timing().step_cycles();
    legality::check(&whole, &technology.with_step_cycles(cycles)).unwrap();
    for cell in whole.cells() {
        let level = levels[cell].0;
        let read_at = level + u32::from(whole.is_register(cell)) * cycles * technology.phases;
        assert!(
            whole
                .fanins(cell)
                .all(|fanin| (1..=technology.skip + 1).contains(&(read_at - levels[fanin].0)))
        );
        assert!(whole.pinned(cell).is_none_or(|pinned| pinned.0 == level));
        let (offset, balanced) = match whole.role(cell) {
            Role::Input => (level, technology.balance_inputs),
            Role::Output => (plan.depth() + 1 - level, technology.balance_outputs),
            _ => continue,
        };
        assert!(if balanced { offset == 0 } else { offset % technology.phases == 0 });
    }
    assert!(graph.cells().all(|cell| graph.inputs(cell).len() == whole.inputs(cell).len()));
}

fn run(graph: &Graph, settings: &Settings) -> Outcome {
    optimize(graph, settings, &Control::default()).unwrap()
}

/// Programs in which each point is tied to a few earlier ones.
fn programs() -> impl Strategy<Value = Program> {
    let tie = (any::<Index>(), 0..=4i32, 0..3u8, 0..=20i32, 1..=5i32);
    vec(vec(tie, 1..=3), 2..25).prop_map(|ties| {
        let (mut program, mut points) = (Program::new(), vec![Point::ZERO]);
        for ties in ties {
            let point = program.add_point(4 * points.len() as i32);
            for (low, least, kind, gap, price) in ties {
                let low = *low.get(&points);
                program.require(low, point, least);
                match kind {
                    0 => program.charge_span(low, point, price),
                    1 => program.charge_excess(low, point, 4 + gap / 5, price),
                    _ => program.charge_shortfall(low, point, gap, price),
                }
            }
            points.push(point);
        }
        program
    })
}

fn program_cost(program: &Program, level: impl Fn(Point) -> i32) -> i64 {
    let at = |variable: u32| i64::from(level(Point { variable, offset: 0 }));
    let shortfalls = program.arcs.iter().map(|arc| {
        i64::from(arc.price) * (i64::from(arc.gap) - at(arc.head) + at(arc.tail)).max(0)
    });
    let weights = (0..).zip(&program.weights).map(|(variable, weight)| weight * at(variable));
    shortfalls.chain(weights).sum()
}

proptest! {
    #![proptest_config(config(90))]

    #[test]
    fn every_method_is_legal_and_above_the_bound(
        graph in Shape::of(1..=25).graphs(),
        technology in technologies(),
        method in select(&[Method::Default, Method::Paper, Method::ChainReduction]),
    ) {
        let settings = Settings { method, ..quick(technology) };
        let outcome = run(&graph, &settings);
        assert_legal(&graph, &technology, &outcome.plan);
        prop_assert!(outcome.lower_bound <= outcome.plan.added_cells());
        prop_assert_eq!(outcome.lower_bound, lower_bound(&graph, &settings, &Control::default()));
    }

    #[test]
    fn the_flow_agrees_with_good_lp(program in programs()) {
        let solved = linear::solve(&program, &linear::Options::default()).unwrap();
        let expected = program_cost(&program, |point| solved.rounded_up(point));
        let (mut flow, control) = (Flow::new(program.clone()), Control::default());
        let mut budget = Budget::new(&control, u64::MAX);
        prop_assert!(flow.solve(&mut budget));
        prop_assert_eq!(flow.value(), expected);
        prop_assert_eq!(program_cost(&program, |point| flow.level(point)), expected);
        flow.draw_toward_zero(&mut budget);
        prop_assert_eq!(program_cost(&program, |point| flow.level(point)), expected);
    }

    #[test]
    fn repair_is_legal_from_any_levels_and_keeps_legal_ones(
        graph in graphs(30),
        technology in technologies(),
        known in vec(prop::option::of((0..=20u32).prop_map(Level)), 100),
    ) {
        let known = IndexSlice::new(&known[..graph.cells().len()]);
        let repaired = repair(&graph, &technology, known).unwrap();
        assert_legal(&graph, &technology, &repaired);
        if !graph.registers().is_empty() {
            prop_assert_eq!(Ok(repaired.timing().step_cycles()), step_cycles(&graph, &technology));
        }

        let (settings, changed) = (quick(technology), [CellId::new(3)]);
        let plan = improve(&graph, &settings, &repaired, &changed, &Control::default());
        assert_legal(&graph, &technology, &plan);
        prop_assert!(plan.added_cells() <= repaired.added_cells());
        let mut known: IndexVec<CellId, _> = plan.levels().iter().copied().map(Some).collect();
        prop_assert_eq!(&repair(&graph, &technology, &known).unwrap(), &plan);

        let (whole, _) = written_out(&graph, &plan);
        known.resize(whole.cells().len(), None);
        prop_assert_eq!(repair(&whole, &technology, &known).unwrap().added_cells(), 0);
        prop_assert_eq!(run(&whole, &settings).plan.added_cells(), 0);
    }

    #[test]
    fn a_gate_can_move_exactly_as_far_as_its_mobility(
        graph in graphs(12),
        technology in technologies(),
    ) {
        let plan = run(&graph, &quick(technology)).plan;
        let problem = Problem::new(&graph, &technology, plan.timing().step_cycles());
        let is_read = |&cell: &CellId| graph.fanouts(cell).next().is_some();
        for cell in graph.cells().filter(is_read).filter(|&it| graph.role(it) == Role::Gate) {
            let (mut levels, node) = (problem.levels_of(plan.levels()), problem.node_of[cell]);
            let range = mobility(&graph, &technology, &plan, cell);
            for level in 0..40 {
                levels[node] = level;
                let cost = |net| problem.net_cost(net, &levels, &mut TreeBuilder::default());
                let fits = problem.nets_at(node).all(|net| cost(net).is_some());
                prop_assert_eq!(fits, range.contains(&Level(level as u32)));
            }
        }
    }
}

#[test]
fn the_integer_program_is_proven_and_legal() {
    let graph = example(10);
    let relaxed = Settings { method: Method::Paper, ..quick(Technology::default().with_skip(2)) };
    let outcome = run(&graph, &Settings { integer_levels: true, ..relaxed });
    assert_legal(&graph, &relaxed.technology, &outcome.plan);
    assert_eq!(outcome.proven_levels, Some(true));
    assert!(outcome.plan.added_cells() <= run(&graph, &relaxed).plan.added_cells());
}

#[test]
fn unmet_constraints_name_the_least_value_that_works() {
    let shape = Shape { registers: 0..=2, pinned: (0.2, 9), ..Shape::of(12..=12) };
    let cases = (shape.builders(), capped_technologies(9), prop::option::of(1..=2u32));
    let mut refusals = [0; 4];
    for (mut builder, mut technology, cycles) in samples(cases).take(100) {
        technology = cycles.map_or(technology, |cycles| technology.with_step_cycles(cycles));
        let attempt = |builder: &GraphBuilder, technology| {
            optimize(&builder.clone().finish().unwrap(), &quick(technology), &Control::default())
        };
        while let Err(error) = attempt(&builder, technology) {
            for under in [1, 0] {
                let kind = match error {
                    OptimizeError::DepthTooSmall { least } => {
                        technology.max_depth = MaxDepth::AtMost(least - under);
                        0
                    }
                    OptimizeError::PinTooLow { cell, least } => {
                        builder.pin_level(cell, Level(least.0 - under));
                        1
                    }
                    OptimizeError::StepTooSmall { least, .. } => {
                        technology = technology.with_step_cycles(least - under);
                        2
                    }
                    OptimizeError::PinTooHigh { cell, most } => {
                        builder.pin_level(cell, Level(most.0 + under));
                        3
                    }
                    _ => panic!("{error}"),
                };
                refusals[kind] += under;
                assert_eq!(attempt(&builder, technology).err() == Some(error.clone()), under == 1);
            }
        }
        let plan = attempt(&builder, technology).unwrap().plan;
        assert_legal(&builder.finish().unwrap(), &technology, &plan);
    }
    assert!(refusals.iter().all(|&count| count > 0), "{refusals:?}");
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let graph = example(60);
    let settings =
        Settings { technology: Technology::default().with_skip(2), ..Settings::default() };
    let [one, five] = [1, 5].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&graph, &settings))
    });
    assert!(one.lower_bound < one.plan.added_cells());
    assert_eq!((one.plan, one.lower_bound), (five.plan, five.lower_bound));
}

#[test]
fn plans_get_better_and_a_cancelled_run_is_legal() {
    let graph = example(60);
    let settings =
        Settings { technology: Technology::default().with_skip(1), ..Settings::default() };
    let heard = Arc::new(Mutex::new(Vec::new()));
    let log = heard.clone();
    let control =
        Control::default().on_plan(move |plan| log.lock().unwrap().push(plan.added_cells()));
    let last = optimize(&graph, &settings, &control).unwrap().plan.added_cells();
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by(|earlier, later| earlier >= later) && heard[0] > last);

    let cancelled = Control::default().cancelled_by(Arc::new(AtomicBool::new(true)));
    let outcome = optimize(&graph, &settings, &cancelled).unwrap();
    assert!(cancelled.stopped() && outcome.lower_bound <= last);
    assert_legal(&graph, &settings.technology, &outcome.plan);
}
