//! The paper's first level assignment, made before there are any trees.

use crate::circuit::NetId;
use crate::optimize::control::Control;
use crate::optimize::levels::linear::{self, Options, Solved, SumRow};
use crate::optimize::levels::{Points, Program, SamplingRange};
use crate::optimize::problem::{Levels, Net, Problem};

/// A common multiple of the usual fanouts, so that a price divided by the fanout stays exact.
const PRICE: i32 = 5040;
/// Each round solves the program anew. What violations remain, the trees mend by extra delay.
const MOST_ROUNDS: usize = 12;

/// Minimizes the buffers on each connection, divided by the fanout of its net, under the path-sum
/// constraints. The paper samples subsets of loads for those; here the violated ones are added.
pub fn initial_levels(
    problem: &Problem,
    samplings: SamplingRange,
    start: &Levels,
    control: &Control,
) -> Result<Levels, good_lp::ResolutionError> {
    let (mut program, points) = Program::of_nodes(problem, samplings, start);
    let mut sums = Vec::new();
    for (net, &Net { driver, capacity }) in problem.nets.iter_enumerated() {
        let loads = problem.loads(net);
        for &load in loads {
            program.require(points[driver], points[load], problem.least_gap(net));
            let price = (PRICE / loads.len() as i32).max(1);
            program.charge_excess(points[driver], points[load], problem.rules.reach(), price);
        }
        if problem.is_wide(net) {
            let highs = loads.iter().map(|&load| points[load]).collect();
            let total = least_path_sum(loads.len(), capacity, problem.rules.fanout);
            sums.push(SumRow { low: points[driver], highs, total });
        }
    }
    let mut round = 1;
    loop {
        let options =
            Options { sums: &sums, time_limit: control.time_left(), ..Options::default() };
        let solved = linear::solve(&program, &options)?;
        let known = sums.len();
        let wide = problem.graph.nets().filter(|&net| problem.is_wide(net));
        sums.extend(wide.filter_map(|net| most_violated(problem, &points, &solved, net)));
        if sums.len() == known || round == MOST_ROUNDS || control.stopped() {
            return Ok(points.iter().map(|&point| solved.rounded_up(point)).collect());
        }
        round += 1;
    }
}

/// Of all subsets of one size, that many lowest loads have the least path sum.
fn most_violated(
    problem: &Problem,
    points: &Points,
    solved: &Solved,
    net: NetId,
) -> Option<SumRow> {
    let (low, capacity) = (points[problem.nets[net].driver], problem.nets[net].capacity);
    let mut highs: Vec<_> = problem.loads(net).iter().map(|&load| points[load]).collect();
    highs.sort_by(|&one, &other| solved.value(one).total_cmp(&solved.value(other)));
    let (mut sum, mut worst, mut worst_violation) = (0.0, None, 1e-3);
    for (size, &high) in (1..).zip(&highs) {
        sum += solved.value(high) - solved.value(low);
        let total = least_path_sum(size, capacity, problem.rules.fanout);
        if total as f64 - sum > worst_violation {
            (worst, worst_violation) = (Some((size, total)), total as f64 - sum);
        }
    }
    worst.map(|(size, total)| SumRow { low, highs: highs[..size].to_vec(), total })
}

/// The sum of the levels of `loads` above their driver in a balanced tree.
fn least_path_sum(loads: usize, capacity: u32, fanout: u32) -> i64 {
    let (loads, fanout) = (loads as i64, i64::from(fanout));
    let (mut height, mut room) = (1, i64::from(capacity));
    while room < loads {
        (height, room) = (height + 1, room * fanout);
    }
    let one_level_lower = if height == 1 { 0 } else { (room - loads) / (fanout - 1) };
    loads * height - one_level_lower
}
