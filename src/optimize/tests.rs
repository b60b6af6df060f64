use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use index_vec::IndexVec;

use super::control::Budget;
use super::dice::Dice;
use super::levels::{Flow, Point, Program, earliest, latest, linear};
use super::problem::{Freedom, Levels};
use super::tree::TreeBuilder;
use super::*;
use crate::circuit::{Drive, GraphBuilder, NetId, Role};
use crate::technology::{Effort, MaxDepth};

/// Gates on earlier nets, a few written buffers, and an output on most nets that nothing reads.
fn random_builder(dice: &mut Dice, inputs: usize, cells: usize) -> GraphBuilder {
    let mut builder = GraphBuilder::default();
    let mut nets = Vec::new();
    for _ in 0..inputs {
        let cell = builder.add_cell(Role::Input);
        nets.push((builder.add_net(cell, Drive::Input), false));
    }
    for _ in 0..cells {
        let is_buffer = dice.one_in(8);
        let cell = builder.add_cell(if is_buffer { Role::Buffer } else { Role::Gate });
        for _ in 0..if is_buffer { 1 } else { [0, 1, 2, 2, 2, 2, 2, 2, 3, 3][dice.below(10)] } {
            let at = if dice.one_in(3) { dice.below(2) } else { dice.below(nets.len()) };
            builder.add_load(nets[at].0, cell);
            nets[at].1 = true;
        }
        nets.push((
            builder.add_net(cell, if is_buffer { Drive::Splitter } else { Drive::One }),
            false,
        ));
    }
    for (net, read) in nets {
        if dice.one_in(8) == read {
            let cell = builder.add_cell(Role::Output);
            builder.add_load(net, cell);
        }
    }
    builder
}

fn random_settings(dice: &mut Dice) -> Settings {
    let technology = Technology {
        splitter_fanout: dice.between(2, 4) as u32,
        input_fanout: if dice.one_in(4) { dice.between(2, 5) as u32 } else { 1 },
        balance_inputs: !dice.one_in(5),
        balance_outputs: !dice.one_in(5),
        max_depth: if dice.one_in(5) { MaxDepth::Least } else { MaxDepth::Unlimited },
        phases: dice.between(3, 8) as u32,
        skip: dice.between(0, 3) as u32,
        ..Technology::default()
    };
    Settings { technology, effort: Effort::Quick, ..Settings::default() }
}

/// `graph` with the planned cells written out, and the level of every cell. Old cells keep their ids.
fn written_out(graph: &Graph, plan: &Plan) -> (Graph, IndexVec<CellId, Level>) {
    let mut builder = GraphBuilder::default();
    let mut levels: IndexVec<CellId, Level> = plan.levels().iter().copied().collect();
    for cell in graph.cells() {
        builder.add_cell(graph.role(cell));
        graph.pinned(cell).into_iter().for_each(|level| builder.pin(cell, level));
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
    legality::check(&whole, technology).unwrap();
    for cell in whole.cells() {
        let level = levels[cell].0;
        assert!(
            whole
                .fanins(cell)
                .all(|fanin| (1..=technology.skip + 1).contains(&(level - levels[fanin].0)))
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

/// Tries every level of every node, with the outputs sampled up to `beyond` levels later than need be.
fn true_optimum(graph: &Graph, technology: &Technology, beyond: i32) -> u64 {
    fn place(
        problem: &Problem,
        latest: &Levels,
        levels: &mut Levels,
        left: usize,
        cost: u64,
        best: &mut u64,
    ) {
        if cost >= *best {
            return;
        }
        let Some(node) = left.checked_sub(1).map(NodeId::new) else { return *best = cost };
        let sampling = levels[problem.sampling()];
        for level in (0..=latest[node].min(sampling + 3))
            .rev()
            .take_while(|&level| level >= earliest(problem)[node])
        {
            let allowed = match problem.freedom[node] {
                Freedom::LooseInput => level % problem.phases() == 0,
                Freedom::LooseOutput => (sampling - level) % problem.phases() == 0,
                Freedom::Any | Freedom::Fixed(_) => true,
            };
            levels[node] = level;
            let nets = problem.outputs(node).iter();
            let added: Option<u32> =
                nets.map(|&net| problem.net_cost(net, levels, &mut TreeBuilder::default())).sum();
            if let Some(added) = added.filter(|_| allowed) {
                place(problem, latest, levels, left - 1, cost + u64::from(added), best);
            }
        }
    }
    let problem = Problem::new(graph, technology, 1);
    let samplings = SamplingRange::new(&problem).unwrap();
    let mut best = u64::MAX;
    for sampling in samplings.least..=samplings.clamp(samplings.least + beyond) {
        let latest = latest(&problem, sampling);
        place(&problem, &latest, &mut latest.clone(), problem.sampling().index(), 0, &mut best);
    }
    best
}

#[test]
fn every_method_is_legal_and_above_the_bound() {
    let mut dice = Dice::new(1);
    for round in 0..90usize {
        let cells = 1 + dice.below(25);
        let graph = random_builder(&mut dice, 3, cells).finish().unwrap();
        let method = [Method::Default, Method::Paper, Method::ChainReduction][round % 3];
        let settings = Settings { method, ..random_settings(&mut dice) };
        let outcome = run(&graph, &settings);
        assert_legal(&graph, &settings.technology, &outcome.plan);
        assert!(outcome.lower_bound <= outcome.plan.added_cells());
        assert_eq!(outcome.lower_bound, lower_bound(&graph, &settings, &Control::default()));
    }
}

#[test]
fn the_bound_holds_against_true_optima() {
    let mut dice = Dice::new(2);
    let (rounds, mut tight, mut optimal) = (40usize, 0, 0);
    for _ in 0..rounds {
        let graph = random_builder(&mut dice, 2, 5).finish().unwrap();
        let settings = Settings { effort: Effort::Normal, ..random_settings(&mut dice) };
        let (outcome, optimum) =
            (run(&graph, &settings), true_optimum(&graph, &settings.technology, 3));
        assert_legal(&graph, &settings.technology, &outcome.plan);
        assert!(
            outcome.lower_bound <= optimum.min(outcome.plan.added_cells()),
            "{graph:?} {settings:?}"
        );
        tight += usize::from(outcome.lower_bound == optimum);
        optimal += usize::from(outcome.plan.added_cells() <= optimum);
    }
    assert!(tight * 10 >= rounds * 6 && optimal * 10 >= rounds * 9, "{tight} {optimal}");
}

#[test]
fn the_flow_agrees_with_good_lp() {
    let mut dice = Dice::new(3);
    for _ in 0..100 {
        let mut program = Program::new();
        let mut points = vec![Point::ZERO];
        for start in 1..dice.between(3, 25) {
            let point = program.add_point(4 * start);
            for _ in 0..dice.between(1, 3) {
                let low = points[dice.below(points.len())];
                program.require(low, point, dice.between(0, 4));
                match dice.below(3) {
                    0 => program.charge_span(low, point, dice.between(1, 5)),
                    1 => program.charge_excess(low, point, dice.between(4, 8), dice.between(1, 5)),
                    _ => program.charge_shortfall(
                        low,
                        point,
                        dice.between(0, 20),
                        dice.between(1, 5),
                    ),
                }
            }
            points.push(point);
        }
        let cost = |level: &dyn Fn(Point) -> i32| {
            let at = |variable: u32| i64::from(level(points[variable as usize]));
            let shortfalls = program.arcs.iter().map(|arc| {
                i64::from(arc.price) * (i64::from(arc.gap) - at(arc.head) + at(arc.tail)).max(0)
            });
            shortfalls.sum::<i64>()
                + (0..)
                    .zip(&program.weights)
                    .map(|(variable, weight)| weight * at(variable))
                    .sum::<i64>()
        };
        let solved = linear::solve(&program, &linear::Options::default()).unwrap();
        let expected = cost(&|point| solved.rounded_up(point));
        let (mut flow, control) = (Flow::new(program.clone()), Control::default());
        let mut budget = Budget::new(&control, u64::MAX);
        assert!(flow.solve(&mut budget));
        assert_eq!((flow.value(), cost(&|point| flow.level(point))), (expected, expected));
        flow.draw_toward_zero(&mut budget);
        assert_eq!(cost(&|point| flow.level(point)), expected);
    }
}

#[test]
fn the_integer_program_is_proven_and_legal() {
    let graph = random_builder(&mut Dice::new(4), 3, 10).finish().unwrap();
    let settings = Settings {
        technology: Technology::default().with_skip(2),
        method: Method::Paper,
        effort: Effort::Quick,
        integer_levels: true,
    };
    let outcome = optimize(&graph, &settings, &Control::default()).unwrap();
    assert_legal(&graph, &settings.technology, &outcome.plan);
    assert_eq!(outcome.proven_levels, Some(true));
    assert!(outcome.plan.added_cells() <= run(&graph, &settings).plan.added_cells());
}

#[test]
fn unmet_constraints_name_the_least_value_that_works() {
    let mut dice = Dice::new(5);
    let mut refused = 0;
    for _ in 0..40usize {
        let mut builder = random_builder(&mut dice, 3, 12);
        let mut settings = random_settings(&mut dice);
        (0..3).for_each(|_| {
            builder.pin(CellId::new(3 + dice.below(12)), Level(dice.between(0, 9) as u32))
        });
        settings.technology.max_depth = MaxDepth::AtMost(dice.between(0, 9) as u32);
        let attempt = |builder: &GraphBuilder, settings: &Settings| {
            optimize(&builder.clone().finish().unwrap(), settings, &Control::default())
        };
        loop {
            let error = match attempt(&builder, &settings) {
                Ok(outcome) => {
                    break assert_legal(
                        &builder.finish().unwrap(),
                        &settings.technology,
                        &outcome.plan,
                    );
                }
                Err(error) => error,
            };
            refused += 1;
            for under in [1, 0] {
                match error {
                    OptimizeError::DepthTooSmall { least } => {
                        settings.technology.max_depth = MaxDepth::AtMost(least - under)
                    }
                    OptimizeError::PinTooLow { cell, least } => {
                        builder.pin(cell, Level(least.0 - under))
                    }
                    _ => panic!("{error}"),
                }
                assert_eq!(attempt(&builder, &settings).err() == Some(error.clone()), under == 1);
            }
        }
    }
    assert!(refused > 40);
}

#[test]
fn repair_is_legal_from_any_levels_and_keeps_legal_ones() {
    let mut dice = Dice::new(6);
    for _ in 0..60usize {
        let graph = random_builder(&mut dice, 3, 30).finish().unwrap();
        let settings = random_settings(&mut dice);
        let technology = &settings.technology;
        let known: IndexVec<CellId, _> = graph
            .cells()
            .map(|_| dice.one_in(2).then(|| Level(dice.between(0, 20) as u32)))
            .collect();
        let repaired = repair(&graph, technology, &known).unwrap();
        assert_legal(&graph, technology, &repaired);

        let plan = improve(&graph, &settings, &repaired, &[CellId::new(9)], &Control::default());
        assert_legal(&graph, technology, &plan);
        assert!(plan.added_cells() <= repaired.added_cells());
        let mut known: IndexVec<CellId, _> = plan.levels().iter().copied().map(Some).collect();
        assert_eq!(repair(&graph, technology, &known).unwrap(), plan);

        let (whole, _) = written_out(&graph, &plan);
        known.resize(whole.cells().len(), None);
        assert_eq!(repair(&whole, technology, &known).unwrap().added_cells(), 0);
        assert_eq!(run(&whole, &settings).plan.added_cells(), 0);
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let graph = random_builder(&mut Dice::new(7), 4, 60).finish().unwrap();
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
    let graph = random_builder(&mut Dice::new(8), 4, 60).finish().unwrap();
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

#[test]
fn a_cell_can_move_exactly_as_far_as_its_mobility() {
    let mut dice = Dice::new(9);
    for _ in 0..10 {
        let graph = random_builder(&mut dice, 3, 20).finish().unwrap();
        let settings = random_settings(&mut dice);
        let plan = run(&graph, &settings).plan;
        let problem = Problem::new(&graph, &settings.technology, 1);
        for cell in graph
            .cells()
            .filter(|&cell| graph.role(cell) == Role::Gate && graph.fanouts(cell).count() > 0)
        {
            let (mut levels, node) = (problem.levels_of(plan.levels()), problem.node_of[cell]);
            let range = mobility(&graph, &settings.technology, &plan, cell);
            for level in 0..40 {
                levels[node] = level;
                let fits = problem.nets_at(node).all(|net| {
                    problem.net_cost(net, &levels, &mut TreeBuilder::default()).is_some()
                });
                assert_eq!(fits, range.contains(&Level(level as u32)));
            }
        }
    }
}
