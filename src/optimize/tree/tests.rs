use proptest::collection::vec;
use proptest::prelude::*;
use rustc_hash::FxHashMap;

use super::*;
use crate::circuit::LoadId;
use crate::circuit::tests::{config, samples};
use crate::optimize::paper::table::{Leaf, Table};
use crate::optimize::{Branch, End};

fn rules(splitter_fanout: u32, reach: u32) -> Rules {
    Rules::of(&Technology { splitter_fanout, skip: reach - 1, ..Technology::default() }, 1)
}

/// Tries every number of cells at every level. `items` are the levels of what still needs a driver.
fn exhaustive(rules: Rules, capacity: u32, loads: &[i32]) -> Option<u32> {
    type Memo = FxHashMap<(i32, Vec<i32>), Option<u32>>;
    fn from(
        rules: Rules,
        capacity: u32,
        level: i32,
        items: Vec<i32>,
        memo: &mut Memo,
    ) -> Option<u32> {
        if items.iter().any(|&item| item > level + rules.reach()) {
            return None;
        }
        if level == 0 {
            return (items.len() <= capacity as usize).then_some(0);
        }
        if let Some(&known) = memo.get(&(level, items.clone())) {
            return known;
        }
        let above = items.iter().filter(|&&item| item > level).count();
        let tried = (0..=above).filter_map(|cells| {
            let taken = above.min(cells * rules.fanout as usize);
            let mut rest = items[..items.len() - taken].to_vec();
            rest.extend(std::iter::repeat_n(level, cells));
            rest.sort_unstable();
            Some(cells as u32 + from(rules, capacity, level - 1, rest, memo)?)
        });
        let best = tried.min();
        memo.insert((level, items), best);
        best
    }
    from(rules, capacity, *loads.last()?, loads.to_vec(), &mut Memo::default())
}

/// Rules, a capacity and sorted load levels above a driver at level 0.
fn nets(most_loads: usize) -> impl Strategy<Value = (Rules, u32, Vec<i32>)> {
    let capacity = prop_oneof![2 => Just(1), 1 => 2..=6u32];
    let loads = (1..=9, 0..=12)
        .prop_flat_map(move |(lowest, spread)| vec(lowest..=lowest + spread, 1..=most_loads));
    (2..=5u32, 1..=5u32, capacity, loads).prop_map(|(fanout, reach, capacity, mut loads)| {
        loads.sort_unstable();
        (rules(fanout, reach), capacity, loads)
    })
}

/// The cells of a tree, once it is seen to obey the rules and to serve each load at its level.
fn judge(rules: Rules, capacity: u32, loads: &[i32], tree: &[Branch]) -> u32 {
    let children = |parent| tree.iter().filter(|branch| branch.parent == parent).count() as u32;
    assert!(children(None) <= capacity);
    let (mut cells, mut served) = (0, Vec::new());
    for (at, branch) in (0..).zip(tree) {
        assert!(
            branch
                .parent
                .is_none_or(|parent| parent < at && tree[parent as usize].end == End::Splitter)
        );
        let from = branch.parent.map_or(0, |parent| tree[parent as usize].level.0);
        assert!(branch.level.0 > from);
        cells += rules.chain((branch.level.0 - from) as i32);
        match branch.end {
            End::Load(load) => served.push((load.index(), branch.level.0 as i32)),
            End::Splitter => {
                assert!((2..=rules.fanout).contains(&children(Some(at))));
                cells += 1;
            }
        }
    }
    served.sort_unstable();
    assert_eq!(served, loads.iter().copied().enumerate().collect::<Vec<_>>());
    cells
}

fn built(rules: Rules, capacity: u32, loads: &[i32]) -> Option<u32> {
    let mut trees = TreeBuilder::default();
    let cost = trees.cost(rules, capacity, 0, loads.iter().copied());
    let mut histogram = Histogram::default();
    histogram.fill(loads.iter().copied());
    assert_eq!(trees.cost_of(rules, capacity, 0, &histogram), cost);
    assert_eq!(histogram.latest_driver(rules, capacity) >= 0, cost.is_some());
    if let Some(cost) = cost {
        let mut tree = Vec::new();
        let numbered = loads.iter().enumerate().map(|(at, &level)| (level, LoadId::new(at)));
        trees.build(rules, capacity, 0, numbered, &mut tree);
        assert_eq!(judge(rules, capacity, loads, &tree), cost);
    }
    cost
}

fn leaves(loads: &[i32], slack: i32) -> Vec<Leaf> {
    let leaf = |(at, level)| Leaf { load: LoadId::new(at), delay: level - 1, slack };
    loads.iter().copied().enumerate().map(leaf).collect()
}

fn tabled(rules: Rules, capacity: u32, loads: &[i32]) -> Option<u32> {
    let mut tree = Vec::new();
    let cost = Table::new(&leaves(loads, 0), rules, capacity).unwrap().backtrack(0, &mut tree);
    if cost.most_extra_delay > 0 {
        return None;
    }
    assert_eq!(judge(rules, capacity, loads, &tree), cost.cells);
    Some(cost.cells)
}

#[test]
fn the_builder_and_the_table_match_exhaustive_search() {
    let mut without_room = 0;
    for (rules, capacity, loads) in samples(nets(10)).take(1500) {
        let best = exhaustive(rules, capacity, &loads);
        assert_eq!(built(rules, capacity, &loads), best, "{rules:?} {capacity} {loads:?}");
        assert_eq!(tabled(rules, capacity, &loads), best, "{rules:?} {capacity} {loads:?}");
        without_room += u32::from(best.is_none());
    }
    assert!(without_room > 20);
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn the_builder_matches_the_table_on_wider_nets((rules, capacity, loads) in nets(40)) {
        prop_assert_eq!(built(rules, capacity, &loads), tabled(rules, capacity, &loads));
    }
}

#[test]
fn a_spare_output_feeds_a_raised_splitter() {
    assert_eq!(built(rules(4, 4), 1, &[7; 7]), Some(2));
}

#[test]
fn long_empty_stretches_are_counted() {
    let loads = [3, 3, 3, 3, 3, 50_000_001];
    assert_eq!(built(rules(4, 1), 1, &loads), Some(50_000_001));
}

#[test]
fn slack_excuses_extra_delay() {
    let rules = rules(2, 1);
    let cost = |slack| {
        Table::new(&leaves(&[1, 1, 1], slack), rules, 1).unwrap().backtrack(0, &mut Vec::new())
    };
    assert_eq!((cost(0).most_extra_delay, cost(0).total_extra_delay), (2, 5));
    assert_eq!((cost(2).most_extra_delay, cost(2).cells), (0, 2));
}
