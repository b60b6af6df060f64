//! Cuts logic into regions that can be annealed apart, and stitches the results together.
//!
//! A region is a run of gates in topological order, so that no path leaves it and comes back,
//! except through a staying cell. Its frame holds everything around it at the levels of a plan.
//! Every connection then still rises, so no rewrite can close a loop.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::logic::{Arrival, Deadline, Frame, Logic, Rules, Signal};
use super::view::View;
use crate::circuit::{CellId, Role};
use crate::optimize::Plan;
use crate::technology::Technology;

/// Of the loads that an input has outside a region, only this many count in its tree.
const MOST_OUTSIDE_LOADS: usize = 24;
/// How much less a region is pulled towards less depth for each level of slack that it has.
const SLACK_DISCOUNT: f64 = 0.8;

pub struct Region {
    pub logic: Logic,
    pub frame: Frame,
    /// The node of the whole behind each input and each output. An input's loads outside the
    /// region are outputs too, since they share its tree.
    pub inputs: Vec<usize>,
    outputs: Vec<usize>,
}

impl Region {
    /// All of a view in which only ports and registers stay, free to take any depth up to `most`.
    /// Registers count as ports, so that a level saved is one that every loop can do without.
    pub fn whole(view: &View, technology: &Technology, rules: Rules, most: Option<u32>) -> Self {
        let graph = &view.circuit.graph;
        let arrival = |&net| Arrival {
            level: 0,
            capacity: graph.capacity(net, technology),
            loose: !technology.balance_inputs && !graph.is_register(graph.driver(net)),
            path: 0,
        };
        let loose = |cell| !technology.balance_outputs && !graph.is_register(cell);
        let outputs: Vec<usize> = view.logic.outputs.iter().map(|output| output.node()).collect();
        let logic = Logic {
            outputs: outputs.iter().copied().map(Signal::of).collect(),
            ..view.logic.clone()
        };
        let frame = Frame {
            inputs: view.leaves.iter().map(arrival).collect(),
            outputs: view
                .readers()
                .map(|it| Deadline { height: 0, loose: loose(it), path: 0 })
                .collect(),
            gates: Vec::new(),
            span: 1..=most.map_or(i32::MAX, |depth| depth as i32 + 1),
            jj_per_level: None,
            rules,
        };
        Self { inputs: (1..logic.first_gate()).collect(), logic, frame, outputs }
    }
}

/// The logic of a view with that of each region replaced by its entry in `parts`.
///
/// With `cuts`, every signal that leaves a region passes through a gate that only repeats it, and
/// those gates are listed, in an order that does not depend on the parts.
pub fn stitch(
    whole: &Logic,
    regions: &[Region],
    parts: &[&Logic],
    mut cuts: Option<&mut Vec<usize>>,
) -> Logic {
    let mut logic = Logic { inputs: whole.inputs, ..Logic::default() };
    let mut images: Vec<Option<Signal>> = vec![None; whole.nodes()];
    (0..whole.first_gate()).for_each(|node| images[node] = Some(Signal::of(node)));
    let image =
        |images: &[Option<Signal>], node: usize| images[node].expect("regions are in order");
    for (region, part) in regions.iter().zip(parts) {
        let outputs = logic.append(part, region.inputs.iter().map(|&node| image(&images, node)));
        for (&node, signal) in region.outputs.iter().zip(outputs) {
            images[node].get_or_insert_with(|| {
                let Some(cuts) = &mut cuts else { return signal };
                cuts.push(logic.gates.len());
                logic.add_gate([signal, Signal::TRUE, Signal::FALSE])
            });
        }
    }
    let output = |it: &Signal| image(&images, it.node()).negated_if(it.is_negated());
    logic.outputs = whole.outputs.iter().map(output).collect();
    logic
}

/// One load of a node.
#[derive(Clone, Copy)]
struct Load {
    /// None for a staying cell.
    gate: Option<usize>,
    level: i32,
    /// The longest path from the load to an output.
    path: i32,
}

/// What the frames of a view's regions are made from.
pub struct Surroundings<'a> {
    view: &'a View<'a>,
    technology: &'a Technology,
    plan: &'a Plan,
    rules: Rules,
    /// For each node, by rising level.
    loads: Vec<Vec<Load>>,
    /// The longest path from an input to each node.
    paths: Vec<i32>,
    longest_path: i32,
    /// The number of nets that cross each level.
    widths: Vec<i32>,
}

impl<'a> Surroundings<'a> {
    pub fn new(view: &'a View, technology: &'a Technology, plan: &'a Plan, rules: Rules) -> Self {
        let (graph, logic) = (&view.circuit.graph, &view.logic);
        let (mut before, mut after) = (vec![0; graph.cells().len()], vec![0; graph.cells().len()]);
        let delay = |cell| 1 + i32::from(graph.fanouts(cell).nth(1).is_some());
        // A path starts and ends at a register.
        let passed = &graph.order()[graph.registers().len()..];
        for &cell in passed {
            let longest = graph.fanins(cell).map(|it| before[it.index()] + delay(it)).max();
            before[cell.index()] = longest.unwrap_or(0);
        }
        for &cell in passed.iter().rev() {
            let longest = graph.fanouts(cell).map(|it| after[it.index()] + delay(cell)).max();
            after[cell.index()] = longest.unwrap_or(0);
        }
        let mut loads = vec![Vec::new(); logic.nodes()];
        let mut add = |signal: Signal, gate, cell: CellId| {
            let level = plan.timing().read_level(graph.role(cell), plan.level(cell)).0 as i32;
            loads[signal.node()].push(Load { gate, level, path: after[cell.index()] });
        };
        for (gate, operands) in logic.gates.iter().enumerate() {
            operands.iter().for_each(|&operand| add(operand, Some(gate), view.gates[gate]));
        }
        logic
            .outputs
            .iter()
            .zip(view.readers())
            .for_each(|(&signal, cell)| add(signal, None, cell));
        loads.iter_mut().for_each(|loads| loads.sort_by_key(|load| load.level));

        let top = loads.iter().flatten().map(|load| load.level).max().unwrap_or(0);
        let mut widths = vec![0; top as usize + 1];
        for (node, loads) in loads.iter().enumerate().skip(1) {
            if let Some(last) = loads.last() {
                widths[plan.level(view.cell_of(node)).0 as usize] += 1;
                widths[last.level as usize] -= 1;
            }
        }
        (1..widths.len()).for_each(|level| widths[level] += widths[level - 1]);
        let paths = (1..logic.nodes()).map(|node| before[view.cell_of(node).index()]);
        let paths = [0].into_iter().chain(paths).collect();
        let longest_path = before.iter().copied().max().unwrap_or(0);
        Self { view, technology, plan, rules, loads, paths, longest_path, widths }
    }

    pub fn region(&self, gates: Range<usize>) -> Region {
        let whole = &self.view.logic;
        let nodes = whole.first_gate() + gates.start..whole.first_gate() + gates.end;
        let (mut inputs, mut local) = (Vec::new(), FxHashMap::from_iter([(0, 0)]));
        for operand in whole.gates[gates.clone()].iter().flatten() {
            if operand.node() < nodes.start {
                local.entry(operand.node()).or_insert_with(|| {
                    inputs.push(operand.node());
                    inputs.len()
                });
            }
        }
        local.extend(nodes.clone().zip(1 + inputs.len()..));
        let signal = |it: Signal| Signal::of(local[&it.node()]).negated_if(it.is_negated());

        let mut outside: Vec<(usize, Load)> = Vec::new();
        for node in inputs.iter().copied().chain(nodes.clone()) {
            let is_outside = |load: &&Load| load.gate.is_none_or(|gate| !gates.contains(&gate));
            let mut loads = self.loads[node].iter().filter(is_outside).map(|&load| (node, load));
            let most = if nodes.contains(&node) { usize::MAX } else { MOST_OUTSIDE_LOADS };
            outside.extend(loads.next_back().into_iter().chain(loads.take(most)));
        }
        let logic = Logic {
            inputs: inputs.len(),
            gates: whole.gates[gates].iter().map(|operands| operands.map(signal)).collect(),
            outputs: outside.iter().map(|&(node, _)| signal(Signal::of(node))).collect(),
        };
        let frame = self.frame(&inputs, &outside, nodes);
        let outputs = outside.into_iter().map(|(node, _)| node).collect();
        Region { logic, frame, inputs, outputs }
    }

    fn level(&self, node: usize) -> i32 {
        self.plan.level(self.view.cell_of(node)).0 as i32
    }

    fn frame(&self, inputs: &[usize], outside: &[(usize, Load)], gates: Range<usize>) -> Frame {
        let span = outside.iter().map(|(_, load)| load.level).max().unwrap_or(0);
        let before = inputs.iter().map(|&node| self.paths[node]).max().unwrap_or(0);
        let own = || outside.iter().filter(|(node, _)| gates.contains(node));
        let after = own().map(|(_, load)| load.path).max().unwrap_or(0);
        let arrival = |&node: &usize| {
            let (graph, cell) = (&self.view.circuit.graph, self.view.cell_of(node));
            let net = self.view.leaves.get(node - 1);
            Arrival {
                level: self.level(node),
                capacity: net.map_or(1, |&net| graph.capacity(net, self.technology)),
                loose: graph.role(cell) == Role::Input && !self.technology.balance_inputs,
                path: self.paths[node] - before,
            }
        };
        // A path that passes the region by is not for it to shorten.
        let deadline = |(node, load): &(usize, Load)| Deadline {
            height: span - load.level,
            loose: false,
            path: if gates.contains(node) { load.path - after } else { i32::MIN },
        };
        let longest =
            own().map(|(node, load)| self.paths[*node] + 1 + load.path).max().unwrap_or(0);
        let width = |node: usize| f64::from(self.widths[self.level(node) as usize]);
        let width = gates.clone().map(width).sum::<f64>() / gates.len() as f64;
        let per_level = width * self.rules.buffer_jj as f64 / f64::from(self.rules.reach);
        Frame {
            inputs: inputs.iter().map(arrival).collect(),
            outputs: outside.iter().map(deadline).collect(),
            gates: gates.clone().map(|node| span - self.level(node)).collect(),
            span: span..=span,
            jj_per_level: Some(per_level * SLACK_DISCOUNT.powi(self.longest_path - longest)),
            rules: self.rules,
        }
    }
}
