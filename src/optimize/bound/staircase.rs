//! A tighter bound at one depth, in which buffers are whole.
//!
//! ```text
//! minimize  Σ over links  stairs(level[high] - level[low] - gap)
//! where     each level is a whole number in its window, and stairs(x) is infinite for x < 0
//! ```
//!
//! The links are those of the relaxation. The flow charges a chain for fractions of buffers; here it
//! costs a whole buffer more at each reach, which is not convex. Sequential tree-reweighted message
//! passing (V. Kolmogorov, IEEE TPAMI 28(10), 2006) moves cost between links and their ends. That
//! changes the sum for no levels, so the least costs of all the parts always add up to a bound.
//! It starts from the flow's slopes, and uses whole numbers so that the bound is exact.

use std::ops::Range;

use index_vec::{IndexVec, define_index_type};

use super::relaxation::{Charge, Link};
use super::{Relaxation, UNIT};
use crate::circuit::Groups;
use crate::optimize::control::Budget;
use crate::optimize::levels::{ANYWHERE, earliest, latest};
use crate::optimize::problem::NodeId;

/// Costs are this much finer than the flow's, since they are divided again and again.
const FINER: i64 = 16;
/// Cutting a message short keeps the bound valid, and the sums within 32 bits.
const CEILING: i64 = 1 << 28;
/// Beyond this many levels over all links, the messages take too much memory.
const MOST_LABELS: usize = 8_000_000;

/// A cost for each difference from the least up: listed, then rising by `step` every `period`.
#[derive(Clone, PartialEq)]
struct Stairs {
    first: Vec<i32>,
    period: usize,
    step: i32,
}

#[derive(Clone, Default)]
struct Variable {
    levels: Range<i32>,
    /// Where its own costs start.
    costs: usize,
}

define_index_type! {
    struct EdgeId = u32;
}

struct Edge {
    /// The low end, then the high end; and where the message to each starts.
    ends: [usize; 2],
    messages: [usize; 2],
    gap: i32,
    stairs: usize,
    /// Which of `ends` comes first in the order of the passes.
    earlier: usize,
}

pub struct Staircase {
    variables: Vec<Variable>,
    /// The low end of an edge comes before its high end, unless that is a register.
    order: Vec<usize>,
    edges: IndexVec<EdgeId, Edge>,
    /// For each variable the edges of which it is the earlier end in `order`, and the later end.
    edges_at: [Groups<EdgeId>; 2],
    stairs: Vec<Stairs>,
    own_costs: Vec<i64>,
    messages: Vec<i32>,
    constant: i64,
    per_cell: i64,
}

impl Stairs {
    fn of(relaxation: &Relaxation, link: &Link, per_cell: i64) -> Self {
        let rules = relaxation.problem.rules;
        let scaled = |cost: i64| cost.min(CEILING) as i32;
        match link.charge {
            Charge::Nothing => Self { first: vec![0], period: 1, step: 0 },
            Charge::Chain { .. } => {
                let buffers = |more: i32| rules.chain(link.gap + more) - rules.chain(link.gap);
                let first =
                    (0..rules.reach()).map(|more| scaled(i64::from(buffers(more)) * per_cell));
                Self {
                    first: first.collect(),
                    period: rules.reach() as usize,
                    step: scaled(per_cell),
                }
            }
            Charge::Multiplier(multiplier) => {
                let multiplier = &relaxation.multipliers[multiplier];
                let last = if multiplier.credit() == 0 { link.gap } else { *multiplier.gaps.end() };
                let first = (link.gap..=last).map(|gap| scaled(multiplier.of_load_at(gap) * FINER));
                Self { first: first.collect(), period: 1, step: 0 }
            }
        }
    }

    fn cost(&self, above_least: i32) -> i64 {
        let Ok(above) = usize::try_from(above_least) else { return CEILING };
        let periods = (above + 1).saturating_sub(self.first.len()).div_ceil(self.period);
        i64::from(self.first[above - periods * self.period]) + periods as i64 * i64::from(self.step)
    }

    /// `to[j]` becomes the least `from[i] + cost(j - i)`.
    fn spread(&self, from: &[i32], to: &mut [i32]) {
        to.fill(2 * CEILING as i32);
        for (above, &cost) in self.first.iter().enumerate().take(to.len()) {
            for (to, &from) in to[above..].iter_mut().zip(from) {
                *to = (*to).min(from + cost);
            }
        }
        for at in self.period..to.len() {
            to[at] = to[at].min(to[at - self.period] + self.step);
        }
    }
}

impl Staircase {
    /// `relaxation` is solved, in full detail, with its outputs held at `sampling`. None if too large.
    pub fn new(relaxation: &Relaxation, sampling: i32) -> Option<Self> {
        let rules = relaxation.problem.rules;
        let per_cell = i64::from(UNIT) * FINER * i64::from(rules.reach());
        let (windows, order) = windows(relaxation, sampling);
        // Nothing holds down logic that reaches no output. Leaving out its links only lowers the bound.
        let window = |variable: u32| &windows[variable as usize];
        let bounded = |link: &&Link| {
            window(link.low.variable).end.max(window(link.high.variable).end) < ANYWHERE
        };
        let links = || relaxation.links.iter().filter(bounded);
        let labels = |link: &Link| {
            let (low, high) = (window(link.low.variable), window(link.high.variable));
            let between =
                if low.len().min(high.len()) > 1 { (low.end..high.start).len() } else { 0 };
            low.len() + between + high.len()
        };
        if links().map(labels).sum::<usize>() > MOST_LABELS {
            return None;
        }
        let mut own_costs = Vec::new();
        let variable = |levels: &Range<i32>| {
            let levels =
                if levels.end < ANYWHERE { levels.clone() } else { levels.start..levels.start + 1 };
            own_costs.resize(own_costs.len() + levels.len(), 0);
            Variable { costs: own_costs.len() - levels.len(), levels }
        };
        let mut staircase = Self {
            variables: windows.iter().map(variable).collect(),
            order,
            edges: IndexVec::new(),
            edges_at: Default::default(),
            stairs: Vec::new(),
            own_costs,
            messages: Vec::new(),
            constant: -relaxation.credit() * FINER,
            per_cell,
        };
        let mut ranks = vec![0; windows.len()];
        staircase.order.iter().enumerate().for_each(|(rank, &variable)| ranks[variable] = rank);
        for link in links() {
            let is_backward =
                ranks[link.high.variable as usize] < ranks[link.low.variable as usize];
            if matches!(link.charge, Charge::Chain { .. }) {
                staircase.constant += i64::from(rules.chain(link.gap)) * per_cell;
            }
            staircase.add(
                link,
                Stairs::of(relaxation, link, per_cell),
                relaxation.slope(link) * FINER,
                is_backward,
            );
        }
        let edges = &staircase.edges;
        staircase.edges_at = [0, 1].map(|end| {
            Groups::new(windows.len(), edges.iter().map(|edge| edge.ends[end ^ edge.earlier]))
        });
        Some(staircase)
    }

    fn add(&mut self, link: &Link, stairs: Stairs, slope: i64, is_backward: bool) {
        let ends = [link.low.variable as usize, link.high.variable as usize];
        let [low, high] = ends.map(|end| self.variables[end].clone());
        let gap = link.gap + link.low.offset - link.high.offset;
        if ends[0] == ends[1] {
            self.constant += stairs.cost(-gap);
        } else if low.levels.len() == 1 {
            for (cost, level) in self.own_costs[high.costs..].iter_mut().zip(high.levels) {
                *cost += stairs.cost(level - low.levels.start - gap);
            }
        } else if high.levels.len() == 1 {
            for (cost, level) in self.own_costs[low.costs..].iter_mut().zip(low.levels) {
                *cost += stairs.cost(high.levels.start - level - gap);
            }
        } else {
            let messages = [self.messages.len(), self.messages.len() + low.levels.len()];
            // The first pass starts from the message to the earlier end.
            for (levels, slope, is_earlier) in
                [(low.levels, -slope, !is_backward), (high.levels, slope, is_backward)]
            {
                let cheapest = if slope < 0 { levels.end - 1 } else { levels.start };
                let message =
                    |level: i32| (slope * i64::from(level - cheapest)).min(CEILING) as i32;
                self.messages
                    .extend(levels.map(|level| if is_earlier { message(level) } else { 0 }));
            }
            let known = self.stairs.iter().rev().take(16).position(|known| *known == stairs);
            self.stairs.extend(known.is_none().then_some(stairs));
            let stairs = self.stairs.len() - 1 - known.unwrap_or(0);
            self.edges.push(Edge {
                ends,
                messages,
                gap,
                stairs,
                earlier: usize::from(is_backward),
            });
        }
    }

    /// One pass up and one down. Gives the bound in cells, not rounded; none if the run was stopped.
    pub fn tighten(&mut self, budget: &mut Budget) -> Option<f64> {
        self.pass(0, budget)?;
        Some(self.pass(1, budget)? as f64 / self.per_cell as f64)
    }

    /// Sends a message from the earlier end of every edge, or with `side` 1 the later. An edge's cost is then at least what was
    /// taken off its message, so those amounts and what each variable keeps add up to a bound.
    fn pass(&mut self, side: usize, budget: &mut Budget) -> Option<i64> {
        let (mut belief, mut share, mut input, mut output) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut bound = self.constant;
        for turn in 0..self.order.len() {
            let at = self.order[if side == 0 { turn } else { self.order.len() - 1 - turn }];
            self.gather(at, &mut belief);
            let least = belief.iter().copied().min().unwrap_or(0);
            bound += least;
            let [ahead, behind] = [side, 1 - side].map(|end| self.edges_at[end].get(at));
            let part = (1 << 20) / ahead.len().max(behind.len()).max(1) as i64;
            share.clear();
            share.extend(
                belief.iter().map(|&cost| (((cost - least) * part) >> 20).min(CEILING) as i32),
            );
            for edge in ahead.iter().map(|&edge| &self.edges[edge]) {
                let [low, high] = edge.ends.map(|end| &self.variables[end].levels);
                let from = side ^ edge.earlier;
                input.clear();
                input.extend(
                    share
                        .iter()
                        .zip(&self.messages[edge.messages[from]..])
                        .map(|(share, back)| share - back),
                );
                let (lead, labels) = if from == 0 {
                    (high.start - low.start - edge.gap, high.len())
                } else {
                    input.reverse();
                    (high.end - low.end - edge.gap, low.len())
                };
                output.resize(lead as usize + labels, 0);
                self.stairs[edge.stairs].spread(&input, &mut output);
                let output = &mut output[lead as usize..];
                if from == 1 {
                    output.reverse();
                }
                let least = output.iter().copied().min().unwrap_or(0);
                bound += i64::from(least);
                for (message, &cost) in
                    self.messages[edge.messages[1 - from]..].iter_mut().zip(&*output)
                {
                    *message = (cost - least).min(CEILING as i32);
                }
            }
            if !budget.spend(1 + ahead.len() * (3 + share.len() / 6)) {
                return None;
            }
        }
        Some(bound)
    }

    /// The costs of a variable, with all the messages to it.
    fn gather(&self, at: usize, belief: &mut Vec<i64>) {
        let variable = &self.variables[at];
        belief.clear();
        belief.extend_from_slice(&self.own_costs[variable.costs..][..variable.levels.len()]);
        for end in 0..2 {
            for &edge in self.edges_at[end].get(at) {
                let edge = &self.edges[edge];
                let message = &self.messages[edge.messages[end ^ edge.earlier]..];
                belief.iter_mut().zip(message).for_each(|(sum, &cost)| *sum += i64::from(cost));
            }
        }
    }
}

/// The levels open to each variable, and an order in which only links into registers point back.
///
/// A bottom point is best as high as its links allow and a top point as low, so their windows
/// follow from those of the nodes.
fn windows(relaxation: &Relaxation, sampling: i32) -> (Vec<Range<i32>>, Vec<usize>) {
    let problem = relaxation.problem;
    let (mut earliest, latest) = (earliest(problem), latest(problem, sampling));
    earliest[problem.sampling()] = sampling;
    let mut windows = Vec::from([Range { start: 0, end: 1 }]);
    let has_variable = |&node: &NodeId| {
        relaxation.points[node].variable != 0 && problem.register_of(node).is_none()
    };
    let free = problem.nodes().filter(has_variable);
    windows.extend(free.map(|node| earliest[node]..latest[node] + 1));
    let nodes = windows.len();
    let (mut bottoms, mut tops) = (Vec::new(), Vec::new());
    for link in &relaxation.links {
        let (low, high) = (link.low.variable as usize, link.high.variable as usize);
        let gap = link.gap + link.low.offset - link.high.offset;
        if low == windows.len() {
            bottoms.push(low);
            windows.push(i32::MAX..i32::MAX);
        } else if high == windows.len() {
            tops.push(high);
            windows.push(i32::MIN..i32::MIN);
        }
        let (under, over) = (windows[low].clone(), windows[high].clone());
        if high >= nodes {
            windows[high] = over.start.max(under.start + gap)..over.end.max(under.end + gap);
        } else if low >= nodes {
            windows[low] = under.start.min(over.start - gap)..under.end.min(over.end - gap);
        }
    }
    (windows, bottoms.into_iter().chain(0..nodes).chain(tops).collect())
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::circuit::tests::{Shape, config, samples, technologies};
    use crate::optimize::Control;
    use crate::optimize::bound::Detail;
    use crate::optimize::levels::{SamplingRange, legalize, pose};
    use crate::optimize::tests::exhaustive::Exhaustive;
    use crate::technology::{MaxDepth, Technology};

    proptest! {
        #![proptest_config(config(200))]

        #[test]
        fn spreading_finds_the_cheapest_way_to_each_level(
            period in 1..=4usize,
            step in 0..50i32,
            from in vec(0..200i32, 1..12),
            rise_at in 0..4usize,
        ) {
            let first = (0..period).map(|above| if above > rise_at { step } else { 0 }).collect();
            let (stairs, mut to) = (Stairs { first, period, step }, [0; 20]);
            stairs.spread(&from, &mut to);
            for (high, &found) in (0..).zip(&to) {
                let ways = (0..).zip(&from).map(|(low, &cost)| i64::from(cost) + stairs.cost(high - low));
                prop_assert_eq!(Some(i64::from(found)), ways.min());
            }
        }
    }

    #[test]
    fn every_pass_stays_under_the_optimum_and_whole_buffers_beat_the_flow() {
        let shape = Shape { inputs: 2, registers: 0..=1, ..Shape::of(4..=5) };
        let control = Control::default();
        let mut gains = [0; 2];
        for (graph, technology, deeper) in samples((shape.graphs(), technologies(), 0..3)).take(300)
        {
            let (skip, max_depth) = (technology.skip.max(1), MaxDepth::Unlimited);
            let technology = Technology { skip, max_depth, ..technology };
            let (problem, samplings) = pose(&graph, &technology, 1).unwrap();
            let sampling = samplings.least + deeper;
            let start = legalize(&problem, &latest(&problem, sampling), sampling);
            let mut relaxation =
                Relaxation::new(&problem, SamplingRange::only(sampling), &start, Detail::Full);
            let budget = &mut Budget::new(&control, u64::MAX);
            relaxation.solve(budget);
            relaxation.adjust_multipliers();
            let flow = relaxation.solve(budget).unwrap();

            let (cycles, highest) =
                (problem.rules.timing.step_cycles(), *start.iter().max().unwrap());
            let search = Exhaustive::new(&graph, technology, cycles, highest as u32);
            let optimum = search.optimum_at(sampling).unwrap();
            let mut staircase = Staircase::new(&relaxation, sampling).unwrap();
            let bounds = (0..20).map(|_| staircase.tighten(budget).unwrap().ceil() as u64);
            let bound = bounds.max().unwrap();
            assert!(bound <= optimum, "{bound} {optimum} {graph:?} {technology:?}");
            gains[graph.registers().len()] += u32::from(bound > flow);
        }
        assert!(gains.iter().all(|&gains| gains >= 3), "{gains:?}");
    }
}
