//! From wished-for levels to legal ones nearby: in one pass, once the registers have levels.

use std::cell::LazyCell;

use super::descent::{ANYWHERE, Descent};
use super::window::{latest, least_where};
use crate::circuit::NetId;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::optimize::tree::Histogram;

/// After so many passes that raise only the registers that are too low, all of them are raised.
const RAISING_PASSES: u32 = 4;

/// Legal levels with the outputs at `sampling`, which the circuit's [`super::SamplingRange`] must allow.
///
/// Wishes that are legal already are kept. Otherwise nodes are pushed up, and pulled down only
/// where the depth or a pinned level demands it.
pub fn legalize(problem: &Problem, wishes: &Levels, sampling: i32) -> Levels {
    let latest = LazyCell::new(|| latest(problem, sampling));
    if !problem.has_registers() {
        return place(problem, wishes, &latest);
    }
    let mut wishes = wishes.clone();
    for (register, _) in problem.registers() {
        let wish = if wishes[register] >= ANYWHERE { 0 } else { wishes[register] };
        wishes[register] = wish.max(0);
    }
    // Registers come down until their loops fit. If that leaves too little room above the inputs,
    // they start again from higher up. At their latest there is room, so this ends.
    let (mut passes, mut lift) = (0, 0);
    loop {
        let freedom = |node| problem.freedom[node];
        let descent = Descent::new(problem, sampling, freedom, |it| wishes[it] + lift).settled();
        if descent.shortfall == 0 {
            problem
                .registers()
                .for_each(|(register, _)| wishes[register] = descent.levels[register]);
            problem.place_twins(&mut wishes);
            return place(problem, &wishes, &descent.levels);
        }
        if passes < RAISING_PASSES {
            problem.place_twins(&mut wishes);
            let raised = place(problem, &wishes, &latest);
            problem
                .registers()
                .for_each(|(register, twin)| wishes[register] = raised[twin] - problem.step());
            passes += 1;
        } else {
            lift += descent.shortfall.max(lift / 2);
        }
    }
}

/// One pass from the inputs, within `latest`. A twin may end up above where it was wished.
fn place(problem: &Problem, wishes: &Levels, latest: &Levels) -> Levels {
    let sampling = latest[problem.sampling()];
    let mut pass = Pass {
        problem,
        wishes,
        latest,
        levels: Levels::from_vec(vec![0; wishes.len()]),
        claims: Vec::new(),
        histogram: Histogram::default(),
    };
    for node in problem.nodes() {
        let (floor, level) = (pass.levels[node], pass.wished(node));
        pass.levels[node] = match problem.freedom[node] {
            _ if node == problem.sampling() => sampling,
            Freedom::Any => level,
            Freedom::Fixed(level) => level,
            Freedom::LooseInput => level - level % problem.phases(),
            Freedom::LooseOutput => floor + (sampling - floor) % problem.phases(),
        };
        if problem.freedom[node] == Freedom::LooseOutput
            && (sampling - level) % problem.phases() == 0
        {
            pass.levels[node] = level;
        }
        for &net in problem.outputs(node) {
            pass.make_room(net);
        }
    }
    pass.levels
}

/// Loose ports can drift by whole clock cycles at no cost. This takes back the cycles in which
/// nothing happens, before the first input and after the last output.
pub fn drop_idle_cycles(problem: &Problem, levels: &mut Levels) {
    let (phases, sampling) = (problem.phases(), problem.sampling());
    let nodes_that =
        |freedom: Freedom| problem.nodes().filter(move |&node| problem.freedom[node] == freedom);
    if let Some(last) = nodes_that(Freedom::LooseOutput).map(|node| levels[node]).max() {
        levels[sampling] = last;
    }
    let is_unused = |&node: &NodeId| {
        problem.twin_of(node).is_none()
            && problem.nets_at(node).all(|net| problem.loads(net).is_empty())
    };
    if !problem.technology.balance_inputs && !problem.has_pinned_nodes() {
        let used = || problem.nodes().filter(|node| !is_unused(node));
        let first = used().map(|node| levels[node]).fold(levels[sampling] - 1, i32::min);
        let idle = first - first % phases;
        levels.iter_mut().for_each(|level| *level = (*level - idle).max(0));
    }
    nodes_that(Freedom::LooseInput).filter(is_unused).for_each(|node| levels[node] = 0);
}

struct Pass<'a> {
    problem: &'a Problem<'a>,
    wishes: &'a Levels,
    latest: &'a Levels,
    /// Final for the nodes passed, a floor for the rest.
    levels: Levels,
    claims: Vec<Claim>,
    histogram: Histogram,
}

/// The levels that one load of a wide net may be given.
struct Claim {
    node: NodeId,
    wished: i32,
    limit: i32,
}

impl Pass<'_> {
    fn wished(&self, node: NodeId) -> i32 {
        let wish = if self.wishes[node] >= ANYWHERE { 0 } else { self.wishes[node] };
        wish.max(self.levels[node]).min(self.latest[node])
    }

    /// Raises the floors of the loads until a tree fits under them.
    fn make_room(&mut self, net: NetId) {
        let problem = self.problem;
        let floor = self.levels[problem.nets[net].driver] + problem.least_gap(net);
        for &load in problem.loads(net) {
            self.levels[load] = self.levels[load].max(floor);
        }
        if !problem.is_wide(net) {
            return;
        }
        // Loads without a wish give way first.
        for only_indifferent in [true, false] {
            self.claims.clear();
            for &node in problem.loads(net) {
                let wished = self.wished(node);
                let movable = !only_indifferent || self.wishes[node] >= ANYWHERE;
                let limit = if movable { self.latest[node] } else { wished };
                self.claims.push(Claim { node, wished, limit });
            }
            if self.fits(net, |_, claim| claim.limit) {
                break;
            }
        }
        self.raise_lowest(net, floor);
    }

    /// Raising the lowest loads frees the most room. Those with the least slack stay longest.
    fn raise_lowest(&mut self, net: NetId, mut floor: i32) {
        let raised = |claim: &Claim, floor: i32| claim.wished.max(floor).min(claim.limit);
        let mut staying = 0;
        if !self.fits(net, |_, claim| claim.wished) {
            let enough =
                least_where(floor, |floor| self.fits(net, |_, claim| raised(claim, floor)));
            floor = enough;
            self.claims.sort_by_key(|claim| claim.limit);
            let too_many = least_where(1, |staying| {
                staying as usize >= self.claims.len()
                    || !self
                        .fits(net, |rank, claim| raised(claim, floor - i32::from(rank < staying)))
            });
            staying = too_many - 1;
        }
        for (rank, claim) in (0..).zip(&self.claims) {
            let level = raised(claim, floor - i32::from(rank < staying));
            self.levels[claim.node] = self.levels[claim.node].max(level);
        }
    }

    fn fits(&mut self, net: NetId, level: impl Fn(i32, &Claim) -> i32) -> bool {
        let net = self.problem.nets[net];
        self.histogram.fill((0..).zip(&self.claims).map(|(rank, claim)| level(rank, claim)));
        self.histogram.has_room(self.problem.rules, net.capacity, self.levels[net.driver], |_| {})
    }
}
