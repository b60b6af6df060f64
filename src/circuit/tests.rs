//! Random graphs and rules for the tests of other modules, the same in every run.

use std::ops::RangeInclusive;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};
use proptest::{bool, option};

use super::{CellId, Drive, Graph, GraphBuilder, NetId, Role};
use crate::technology::{Level, MaxDepth, Technology};

pub fn config(cases: u32) -> ProptestConfig {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    ProptestConfig { cases, rng_seed, failure_persistence, ..Default::default() }
}

/// For a test that counts over its cases, or needs only an example.
pub fn samples<S: Strategy>(strategy: S) -> impl Iterator<Item = S::Value> {
    let mut runner = TestRunner::deterministic();
    std::iter::repeat_with(move || strategy.new_tree(&mut runner).unwrap().current())
}

/// Gates on earlier nets, a few written buffers, registers on any net, and an output on most nets
/// that nothing reads.
#[derive(Clone)]
pub struct Shape {
    pub inputs: usize,
    pub registers: RangeInclusive<usize>,
    pub cells: RangeInclusive<usize>,
    /// The numbers of inputs that a gate may have, each as often as it is listed.
    pub arities: &'static [usize],
    /// Of gates and registers.
    pub drive: Drive,
    /// The odds that a cell is pinned, and the highest level for that.
    pub pinned: (f64, u32),
}

#[derive(Clone, Debug)]
struct Recipe {
    is_buffer: bool,
    arity: usize,
    /// For each input: whether it reads one of the first nets or of the last, and which.
    operands: [(Option<bool>, Index); 3],
    pinned: Option<Level>,
    is_unusual: bool,
}

impl Shape {
    pub fn of(cells: RangeInclusive<usize>) -> Self {
        let arities = &[2, 2, 2, 2, 2, 2, 3, 3, 1, 0];
        Self { inputs: 3, registers: 0..=0, cells, arities, drive: Drive::One, pinned: (0.0, 0) }
    }

    pub fn graphs(self) -> impl Strategy<Value = Graph> {
        self.builders().prop_map(|builder| builder.finish().unwrap())
    }

    pub fn builders(self) -> impl Strategy<Value = GraphBuilder> {
        let pinned = (bool::weighted(self.pinned.0), 0..=self.pinned.1);
        let operands = prop::array::uniform3((option::weighted(0.6, bool::ANY), any::<Index>()));
        let parts =
            (bool::weighted(0.12), select(self.arities), operands, pinned, bool::weighted(0.12));
        let recipe =
            parts.prop_map(|(is_buffer, arity, operands, (is_pinned, level), is_unusual)| Recipe {
                is_buffer,
                arity,
                operands,
                pinned: is_pinned.then_some(Level(level)),
                is_unusual,
            });
        let recipes =
            (vec(recipe.clone(), self.registers.clone()), vec(recipe, self.cells.clone()));
        recipes.prop_map(move |(registers, cells)| self.build(&registers, &cells))
    }

    fn build(&self, registers: &[Recipe], cells: &[Recipe]) -> GraphBuilder {
        let mut builder = GraphBuilder::default();
        // Each net, whether it is read, and whether that has the opposite effect on its output.
        let mut nets: Vec<(NetId, bool, bool)> = Vec::new();
        let add =
            |builder: &mut GraphBuilder, role: Role, drive: Drive, recipe: Option<&Recipe>| {
                let cell = builder.add_cell(role);
                recipe
                    .and_then(|it| it.pinned)
                    .into_iter()
                    .for_each(|level| builder.pin_level(cell, level));
                (builder.add_net(cell, drive), false, recipe.is_some_and(|it| it.is_unusual))
            };
        let connect =
            |builder: &mut GraphBuilder, nets: &mut [(NetId, bool, bool)], cell, operand| {
                let at = match operand {
                    (Some(true), index) => Index::index(&index, nets.len().min(self.inputs + 1)),
                    (Some(false), index) => nets.len() - 1 - index.index(nets.len().min(2)),
                    (None, index) => index.index(nets.len()),
                };
                builder.add_load(nets[at].0, cell);
                nets[at].1 = true;
            };
        nets.extend((0..self.inputs).map(|_| add(&mut builder, Role::Input, Drive::Input, None)));
        nets.extend(
            registers.iter().map(|it| add(&mut builder, Role::Register, self.drive, Some(it))),
        );
        for recipe in cells {
            let (role, drive, arity) = match recipe.is_buffer {
                true => (Role::Buffer, Drive::Splitter, 1),
                false => (Role::Gate, self.drive, recipe.arity),
            };
            let net = add(&mut builder, role, drive, Some(recipe));
            let cell = CellId::new(nets.len());
            recipe.operands[..arity]
                .iter()
                .for_each(|&it| connect(&mut builder, &mut nets, cell, it));
            nets.push(net);
        }
        for (cell, recipe) in (self.inputs..).zip(registers).filter(|it| it.1.arity > 0) {
            // Mostly the last nets, which closes long loops.
            let (is_first, index) = recipe.operands[0];
            connect(&mut builder, &mut nets, CellId::new(cell), (is_first.and(Some(false)), index));
        }
        for (net, is_read, is_unusual) in nets {
            if is_read == is_unusual {
                let output = builder.add_cell(Role::Output);
                builder.add_load(net, output);
            }
        }
        // A constant output.
        if cells.first().is_some_and(|it| it.is_unusual) {
            builder.add_cell(Role::Output);
        }
        builder
    }
}

/// Any rules that every graph without pinned cells can meet.
pub fn technologies() -> impl Strategy<Value = Technology> {
    let input_fanout = prop_oneof![3 => Just(1), 1 => 2..=5u32];
    let max_depth = prop_oneof![4 => Just(MaxDepth::Unlimited), 1 => Just(MaxDepth::Least)];
    let balanced = [bool::weighted(0.7); 2];
    (3..=8u32, 0..=3u32, 2..=4u32, input_fanout, balanced, max_depth).prop_map(
        |(
            phases,
            skip,
            splitter_fanout,
            input_fanout,
            [balance_inputs, balance_outputs],
            max_depth,
        )| Technology {
            phases,
            skip,
            splitter_fanout,
            input_fanout,
            balance_inputs,
            balance_outputs,
            max_depth,
            ..Technology::default()
        },
    )
}

/// [`technologies`], half of them with a `max_depth` of at most `most`.
pub fn capped_technologies(most: u32) -> impl Strategy<Value = Technology> {
    (technologies(), option::of(0..=most)).prop_map(|(technology, depth)| Technology {
        max_depth: depth.map_or(technology.max_depth, MaxDepth::AtMost),
        ..technology
    })
}
