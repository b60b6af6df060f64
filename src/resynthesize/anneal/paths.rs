//! A smooth measure of depth, which rewards shortening one of many critical paths.
//!
//! It is the logarithm of a sum over all paths, in which every gate and every splitter on a path
//! doubles its weight. With the sums into and out of each node at hand, the effect of a rewrite
//! follows from its neighbours alone. The sums go stale as rewrites are kept, and are refreshed.

use super::network::Network;
use super::parameters;
use crate::resynthesize::logic::Signal;

/// Weights grow more slowly in deep logic, so that they stay within an `f64`.
const MOST_DOUBLINGS: f64 = 200.0;

#[derive(Default)]
pub struct Paths {
    /// The factor for one level.
    base: f64,
    /// Over the paths from the inputs to each node's operands.
    into: Vec<f64>,
    /// Over the paths from each node to the outputs.
    out_of: Vec<f64>,
    total: f64,
    /// Each gate, with the running sum of the paths through the gates so far.
    shares: Vec<(f64, u32)>,
    /// The greatest height that each gate can have without adding to the depth.
    pub ceilings: Vec<i32>,
}

impl Paths {
    /// `order` lists the gates, each after its operands.
    pub fn refresh(&mut self, network: &Network, order: &[u32]) {
        let (frame, nodes) = (network.frame, network.operands.len());
        let height = |gate: Option<&u32>| gate.map_or(0, |&gate| network.heights[gate as usize]);
        let depth = f64::from(height(order.first()) - height(order.last()));
        self.base = (MOST_DOUBLINGS / depth.max(1.0)).min(parameters::STEEPNESS).exp2();
        self.into.resize(nodes, 0.0);
        self.out_of.resize(nodes, 0.0);
        self.ceilings.clear();
        self.ceilings.resize(nodes, i32::MAX);
        for (input, arrival) in network.inputs().zip(&frame.inputs) {
            self.into[input] = self.base.powi(arrival.path);
            self.ceilings[input] = network.span() - arrival.level;
        }
        for gate in order.iter().map(|&gate| gate as usize) {
            self.into[gate] = self.sum_into(network, gate);
            let under = |it: Signal| {
                self.ceilings[it.node()] - 1 - i32::from(network.readers[it.node()].len() > 1)
            };
            let [a, b, c] = network.operands[gate].map(under);
            self.ceilings[gate] = a.min(b).min(c);
        }
        self.total = f64::MIN_POSITIVE;
        for (output, deadline) in network.outputs().zip(&frame.outputs) {
            self.into[output] = self.sum_into(network, output);
            self.out_of[output] = self.base.powi(deadline.path);
            self.total += self.into[output] * self.out_of[output];
        }
        self.shares.clear();
        let mut sum = 0.0;
        for gate in order.iter().rev().map(|&gate| gate as usize) {
            self.out_of[gate] = self.sum_out_of(network, gate);
            sum += self.into[gate] * self.out_of[gate];
            self.shares.push((sum, gate as u32));
        }
    }

    /// A gate, each as likely as its share of the paths. `at` is between 0 and 1.
    pub fn critical_gate(&self, at: f64) -> Option<usize> {
        let wanted = at * self.shares.last()?.0;
        Some(self.shares.get(self.shares.partition_point(|it| it.0 < wanted))?.1 as usize)
    }

    /// The share of all paths, by weight, that pass through `gate`.
    pub fn share(&self, gate: usize) -> f64 {
        (self.into[gate] * self.out_of[gate] / self.total).min(1.0)
    }

    /// In levels.
    pub fn depth(&self) -> f64 {
        self.total.ln() / self.base.ln()
    }

    /// The levels that a rewiring of `gate` adds, before it is settled. `alias` is what the gate's
    /// loads read now, if the gate is gone.
    pub fn change(&mut self, network: &Network, gate: usize, alias: Option<Signal>) -> f64 {
        for &added in &network.added {
            self.into[added as usize] = self.sum_into(network, added as usize);
            self.out_of[added as usize] = 0.0;
            self.ceilings[added as usize] = i32::MAX;
        }
        let old = self.into[gate] * self.out_of[gate];
        let mut growth = match alias {
            None => self.sum_into(network, gate) * self.out_of[gate] - old,
            Some(alias) => {
                let loads = network.touched.iter().find(|it| it.0 as usize == gate);
                let own = self.factor(loads.map_or(1, |it| it.1 as usize));
                self.leaving(network, alias.node()) * self.out_of[gate] / own - old
            }
        };
        // A net that gains or loses its splitter changes the paths to its other loads too.
        for &(node, had) in &network.touched {
            let readers = &network.readers[node as usize];
            let step = self.factor(readers.len()) - self.factor(had as usize);
            if step != 0.0 && had > 0 {
                let others = readers.iter().take(had as usize).filter(|&&it| it as usize != gate);
                let after: f64 = others.map(|&reader| self.out_of[reader as usize]).sum();
                growth += self.into[node as usize] * step * after;
            }
        }
        (1.0 + growth / self.total).max(0.25).ln() / self.base.ln()
    }

    /// Updates the nodes nearest to a rewrite that is kept.
    pub fn keep(&mut self, network: &Network, gate: usize) {
        for &added in &network.added {
            self.into[added as usize] = self.sum_into(network, added as usize);
            self.out_of[added as usize] = self.sum_out_of(network, added as usize);
        }
        self.into[gate] = self.sum_into(network, gate);
        for &(node, _) in &network.touched {
            if network.readers[node as usize].len() <= 4 {
                self.out_of[node as usize] = self.sum_out_of(network, node as usize);
            }
        }
    }

    fn factor(&self, loads: usize) -> f64 {
        if loads > 1 { self.base * self.base } else { self.base }
    }

    fn leaving(&self, network: &Network, node: usize) -> f64 {
        self.into[node] * self.factor(network.readers[node].len())
    }

    fn sum_into(&self, network: &Network, node: usize) -> f64 {
        network.operands[node].iter().map(|operand| self.leaving(network, operand.node())).sum()
    }

    fn sum_out_of(&self, network: &Network, node: usize) -> f64 {
        let readers = &network.readers[node];
        let after: f64 = readers.iter().map(|&reader| self.out_of[reader as usize]).sum();
        after * self.factor(readers.len())
    }
}
