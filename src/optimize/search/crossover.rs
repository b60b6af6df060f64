//! The best of two sets of levels, region by region.

use std::mem::replace;

use index_vec::IndexVec;

use crate::circuit::NetId;
use crate::optimize::problem::{Freedom, Levels, NodeId, Problem};
use crate::optimize::tree::TreeBuilder;

/// Legal levels and the cells that they need.
#[derive(Clone)]
pub struct Candidate {
    pub levels: Levels,
    pub cost: u64,
}

impl Candidate {
    pub fn new(problem: &Problem, levels: Levels) -> Self {
        Self { cost: problem.cost(&levels), levels }
    }

    /// Takes from `other` every region that is no dearer. Ties let the search wander.
    pub fn absorb(&mut self, problem: &Problem, other: &Levels) {
        self.absorb_if(problem, other, |_, _| true);
    }

    /// Takes each region that is no dearer and is `worth` it, given the cells saved and the nodes moved.
    ///
    /// A region is a set of nodes on which the two differ, connected through nets or as twins. No net touches
    /// two regions, so each can be chosen by itself and the result is legal.
    pub fn absorb_if(
        &mut self,
        problem: &Problem,
        other: &Levels,
        mut worth: impl FnMut(u64, usize) -> bool,
    ) {
        let same = self.levels.iter().zip(other).map(|(own, other)| own == other);
        let mut seen_nodes: IndexVec<NodeId, bool> = same.collect();
        let mut seen_nets: IndexVec<NetId, bool> = problem.nets.iter().map(|_| false).collect();
        let mut trees = TreeBuilder::default();
        let mut region = Vec::new();
        for first in problem.nodes().rev() {
            if replace(&mut seen_nodes[first], true) {
                continue;
            }
            region.clear();
            region.push(first);
            if first == problem.sampling() {
                // Loose outputs keep their phase only if they change with the sampling level.
                let loose =
                    problem.nodes().filter(|&node| problem.freedom[node] == Freedom::LooseOutput);
                region.extend(loose.filter(|&node| !replace(&mut seen_nodes[node], true)));
            }
            let (mut next, mut saved) = (0, 0);
            while let Some(&node) = region.get(next) {
                next += 1;
                region.extend(
                    problem.partner(node).filter(|&it| !replace(&mut seen_nodes[it], true)),
                );
                for net in problem.nets_at(node).filter(|&net| !replace(&mut seen_nets[net], true))
                {
                    let mut cost =
                        |levels| problem.net_cost(net, levels, &mut trees).expect("legal levels");
                    saved += i64::from(cost(&self.levels)) - i64::from(cost(other));
                    region.extend(
                        problem.ends(net).filter(|&end| !replace(&mut seen_nodes[end], true)),
                    );
                }
            }
            let adds_latency = other[first] > self.levels[first] && first == problem.sampling();
            if saved >= i64::from(adds_latency) && worth(saved as u64, region.len()) {
                region.iter().for_each(|&node| self.levels[node] = other[node]);
                self.cost -= saved as u64;
            }
        }
    }
}
