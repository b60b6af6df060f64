//! From wished-for levels to legal ones nearby, in one pass.

use super::window::{latest, least_where};
use crate::circuit::NetId;
use crate::optimize::circuit::{Circuit, Freedom, Levels, NodeId};
use crate::optimize::tree::Histogram;

/// A wish at or above this means "as early as is legal". No real level comes near it.
pub const ANYWHERE: i32 = 1 << 28;

/// Legal levels with the outputs at `sampling`, which the circuit's [`super::Depths`] must allow.
///
/// Wishes that are legal already are kept. Otherwise nodes are pushed up, and pulled down only
/// where the depth or a pin demands it.
pub fn legalize(circuit: &Circuit, wishes: &Levels, sampling: i32) -> Levels {
    let mut pass = Pass {
        circuit,
        wishes,
        latest: latest(circuit, sampling),
        levels: Levels::from_vec(vec![0; wishes.len()]),
        claims: Vec::new(),
        histogram: Histogram::default(),
    };
    for node in circuit.nodes() {
        let (floor, level) = (pass.levels[node], pass.wished(node));
        pass.levels[node] = match circuit.freedom[node] {
            _ if node == circuit.sampling() => sampling,
            Freedom::Any => level,
            Freedom::Fixed(level) => level,
            Freedom::LooseInput => level - level % circuit.phases(),
            Freedom::LooseOutput => floor + (sampling - floor) % circuit.phases(),
        };
        if circuit.freedom[node] == Freedom::LooseOutput
            && (sampling - level) % circuit.phases() == 0
        {
            pass.levels[node] = level;
        }
        for &net in circuit.outputs(node) {
            pass.make_room(net);
        }
    }
    pass.levels
}

/// Loose ports can drift by whole clock cycles at no cost. This takes back the cycles in which
/// nothing happens, before the first input and after the last output.
pub fn drop_idle_cycles(circuit: &Circuit, levels: &mut Levels) {
    let (phases, sampling) = (circuit.phases(), circuit.sampling());
    let nodes_that =
        |freedom: Freedom| circuit.nodes().filter(move |&node| circuit.freedom[node] == freedom);
    if let Some(last) = nodes_that(Freedom::LooseOutput).map(|node| levels[node]).max() {
        levels[sampling] = last;
    }
    let is_unused = |&node: &NodeId| circuit.nets_at(node).all(|net| circuit.loads(net).is_empty());
    if !circuit.technology.balance_inputs && !circuit.has_pins() {
        let used = || circuit.nodes().filter(|node| !is_unused(node));
        let first = used().map(|node| levels[node]).fold(levels[sampling] - 1, i32::min);
        let idle = first - first % phases;
        levels.iter_mut().for_each(|level| *level = (*level - idle).max(0));
    }
    nodes_that(Freedom::LooseInput).filter(is_unused).for_each(|node| levels[node] = 0);
}

struct Pass<'a> {
    circuit: &'a Circuit<'a>,
    wishes: &'a Levels,
    latest: Levels,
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
        let circuit = self.circuit;
        let floor = self.levels[circuit.nets[net].driver] + circuit.least_gap(net);
        for &load in circuit.loads(net) {
            self.levels[load] = self.levels[load].max(floor);
        }
        if !circuit.is_wide(net) {
            return;
        }
        // Loads without a wish give way first.
        for only_indifferent in [true, false] {
            self.claims.clear();
            for &node in circuit.loads(net) {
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
        let net = self.circuit.nets[net];
        self.histogram.fill((0..).zip(&self.claims).map(|(rank, claim)| level(rank, claim)));
        self.histogram.has_room(self.circuit.rules, net.capacity, self.levels[net.driver], |_| {})
    }
}
