//! The fan-in and fan-out cones of a gate, a step at a time. Buffers are passed through.

use text_size::TextSize;

use super::markup::count;
use super::navigation::behind_buffers;
use super::symbols::{self, Symbol};
use super::{Module, Snapshot};
use crate::circuit::{CellId, Function, LoadId, Role};
use crate::diagnostic::Span;

/// A cell in a cone.
pub struct Node {
    pub symbol: Symbol,
    /// Finds the cell again after edits.
    pub key: NodeKey,
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct NodeKey {
    module: String,
    name: String,
    bit: Option<i32>,
    /// An output port shares its wire with the cell that drives it.
    is_output: bool,
}

/// A neighbour, with the places where the connection is read.
pub type Step = (Node, Vec<Span>);

pub fn node_at(snapshot: &Snapshot, offset: TextSize) -> Option<Node> {
    let module = snapshot.module_at(offset)?;
    node(module, module.cell_at(offset)?, 0)
}

pub fn fan_in(snapshot: &Snapshot, key: &NodeKey) -> Vec<Step> {
    let Some((module, cell)) = find(snapshot, key) else { return Vec::new() };
    let graph = &module.netlist.graph;
    let step = |&load: &LoadId| {
        let (net, buffers) = behind_buffers(graph, graph.net_of(load));
        (graph.driver(net), buffers, load)
    };
    steps(module, graph.inputs(cell).iter().map(step).collect())
}

pub fn fan_out(snapshot: &Snapshot, key: &NodeKey) -> Vec<Step> {
    let Some((module, cell)) = find(snapshot, key) else { return Vec::new() };
    let graph = &module.netlist.graph;
    let mut found = Vec::new();
    let mut waiting = vec![(cell, 0)];
    while let Some((cell, buffers)) = waiting.pop() {
        for &load in graph.outputs(cell).iter().flat_map(|&net| graph.loads_of(net)) {
            match graph.reader(load) {
                reader if graph.role(reader) == Role::Buffer => waiting.push((reader, buffers + 1)),
                reader => found.push((reader, buffers, load)),
            }
        }
    }
    steps(module, found)
}

/// One step for each neighbour, however many pins connect the two.
fn steps(module: Module, mut found: Vec<(CellId, u64, LoadId)>) -> Vec<Step> {
    found.sort_unstable();
    let step = |pins: &[(CellId, u64, LoadId)]| {
        let sites = pins.iter().map(|pin| module.netlist.site(pin.2).span());
        Some((node(module, pins[0].0, pins[0].1)?, sites.collect()))
    };
    found.chunk_by(|one, other| one.0 == other.0).filter_map(step).collect()
}

fn node(module: Module, cell: CellId, buffers: u64) -> Option<Node> {
    let netlist = module.netlist;
    let wire = &netlist.wires[netlist.cell_wire(cell)?];
    let key = NodeKey {
        module: netlist.name.to_string(),
        name: netlist.symbols[wire.symbol].name.to_string(),
        bit: wire.bit,
        is_output: matches!(netlist.cells[cell].function, Function::Output),
    };
    let mut symbol = symbols::of_cell(module, cell);
    if buffers > 0 {
        symbol.detail += &format!(", through {}", count(buffers, "buffer"));
    }
    Some(Node { symbol, key })
}

fn find<'a>(snapshot: &'a Snapshot, key: &NodeKey) -> Option<(Module<'a>, CellId)> {
    let module = snapshot.modules().find(|module| module.netlist.name == key.module)?;
    let netlist = module.netlist;
    let symbol = &netlist.symbols[*netlist.symbol_named.get(key.name.as_str())?];
    let wire = symbol.wires().find(|&wire| netlist.wires[wire].bit == key.bit)?;
    let cell = match key.is_output {
        true => netlist.outputs().find(|&cell| netlist.cell_wire(cell) == Some(wire)),
        false => netlist.wires[wire].value.net().map(|net| netlist.graph.driver(net)),
    };
    Some((module, cell?))
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::fixture::Fixture;

    fn show(steps: Vec<Step>) -> String {
        let line = |(node, sites): Step| {
            format!("{} ({}) x{}\n", node.symbol.name, node.symbol.detail, sites.len())
        };
        steps.into_iter().map(line).collect()
    }

    const SOURCE: &str = "module m(input a, b, output y, z);
        wire n, p, q, r;
        assign $0n = a & b;
        spl3L s(n, p, q, r);
        assign y = p | ~q;
        assign z = r;
        endmodule";

    #[test]
    fn cones_pass_through_buffers() {
        let Fixture { snapshot, offset, .. } = Fixture::new(SOURCE);
        let key = node_at(&snapshot, offset).unwrap().key;
        expect![[r#"
            a (input, level 0) x1
            b (input, level 0) x1
        "#]]
        .assert_eq(&show(fan_in(&snapshot, &key)));
        expect![[r#"
            y (OR, level 3, through 1 buffer) x2
            z (output, level 4, through 1 buffer) x1
        "#]]
        .assert_eq(&show(fan_out(&snapshot, &key)));
    }

    #[test]
    fn a_node_outlives_edits_and_a_port_is_not_its_driver() {
        let fixture = Fixture::new(SOURCE);
        let gate = node_at(&fixture.snapshot, fixture.offset).unwrap().key;
        let y = fan_out(&fixture.snapshot, &gate).remove(0).0.key;
        let edited = fixture.edited(&format!("// moved\n{SOURCE}")).snapshot;
        let port = fan_out(&edited, &y).remove(0).0.key;
        assert!(fan_out(&edited, &port).is_empty());
        assert_eq!(fan_in(&edited, &port)[0].0.key, y);
    }
}
