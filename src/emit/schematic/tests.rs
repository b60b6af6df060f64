use std::fmt::Write;

use expect_test::expect;

use super::layout::metrics;
use super::paint::Histogram;
use super::scene::{EdgeKind, Node, NodeId, Shape};
use super::*;
use crate::circuit::Role;
use crate::elaborate::{self, Scope};
use crate::optimize::{Critical, repair};
use crate::syntax::Format;

const ADDER: &str = include_str!("../../../examples/adder4.v");
const CELLS: &str = include_str!("../../../examples/full_adder_cells.v");
const COUNTER: &str = "module m(input clk, up, output carry); wire low, high, into_high = low & up;
    register l(clk, low ^ up, low), h(clk, high ^ into_high, high);
    assign carry = high & into_high; endmodule";

struct Planned {
    netlist: std::sync::Arc<Netlist>,
    library: Library,
    technology: Technology,
    plan: Plan,
    critical_path: Vec<CellId>,
}

impl Planned {
    fn new(text: &str, skip: u32) -> Self {
        let (library, technology) = (Library::default(), Technology::default().with_skip(skip));
        let design = elaborate::read(text, Format::Verilog, &library, Scope::Top(None));
        assert!(!design.has_errors(), "{:?}", design.diagnostics);
        let netlist = design.top_netlist().unwrap().clone();
        let unknown = index_vec::index_vec![None; netlist.cells.len()];
        let plan = repair(&netlist.graph, &technology, &unknown).unwrap();
        let critical_path = Critical::new(&netlist.graph, &technology).path;
        Self { netlist, library, technology, plan, critical_path }
    }

    fn schematic(&self) -> Schematic<'_> {
        let Self { netlist, library, technology, plan, critical_path } = self;
        Schematic { netlist, library, technology, plan, critical_path }
    }

    fn cell(&self, name: &str) -> CellId {
        self.netlist.driver_named(name).unwrap()
    }
}

fn module(body: &str) -> String {
    format!("module m(input a, b, output y);\n{body}\nendmodule")
}

/// A chain of gates that all read `b`.
fn ladder(gates: usize) -> String {
    let rungs = (0..gates).map(|at| format!("wire n{} = n{at} & b;\n", at + 1));
    module(&format!("wire n0 = a;\n{}assign y = n{gates};", rungs.collect::<String>()))
}

fn wiring(scene: &Scene) -> String {
    let name = |id: NodeId| {
        let Node { shape, name, level, is_planned, .. } = &scene.nodes[id];
        format!("{}{shape:?} {name} L{level}", if *is_planned { "planned " } else { "" })
    };
    scene.edges.iter().fold(String::new(), |mut text, edge| {
        let signs = [(edge.is_negated, " ~"), (edge.is_critical, " critical")];
        let signs: String = signs.iter().filter(|it| it.0).map(|it| it.1).collect();
        writeln!(text, "{} > {}: {:?}{signs}", name(edge.from), name(edge.to), edge.kind).unwrap();
        text
    })
}

fn crossings(scene: &Scene, layout: &Layout) -> usize {
    let mut pieces = Vec::new();
    for (edge, route) in scene.edges.iter().zip(&layout.routes) {
        let (first, last) = (layout.nodes[edge.from].row, layout.nodes[edge.to].row - 1);
        pieces.extend((first..=last).map(|row| {
            let from = if row == first { route.start } else { route.lane };
            (row, from, if row == last { route.end } else { route.lane })
        }));
    }
    let pairs = pieces.iter().flat_map(|one| pieces.iter().map(move |other| (one, other)));
    pairs.filter(|(one, other)| one.0 == other.0 && one.1 < other.1 && one.2 > other.2).count()
}

#[test]
fn a_long_chain_is_folded_whether_written_or_planned() {
    let text = module(
        "wire n; (* aqfp_level = 1 *) buffer u(.i(b), .o(n));
         (* aqfp_level = 30 *) wire g = a & ~n; assign y = g;",
    );
    let planned = Planned::new(&text, 0);
    let scene = planned.schematic().scene(Focus::None);
    expect![[r#"
        planned Buffer n L29 > And g L30: Wire ~ critical
        Buffer n L1 > planned Buffer n L29: Fold(27) critical
        Input b L0 > Buffer n L1: Wire critical
        And g L30 > Output y L31: Wire critical
        planned Buffer a L29 > And g L30: Wire
        planned Buffer a L1 > planned Buffer a L29: Fold(27)
        Input a L0 > planned Buffer a L1: Wire
    "#]]
    .assert_eq(&wiring(&scene));
    assert!(Layout::new(&scene).rows.len() < 8);
}

#[test]
fn a_whole_drawing_accounts_for_every_cell() {
    for (text, skip) in
        [(ADDER, 0), (ADDER, 1), (ADDER, 4), (CELLS, 0), (CELLS, 2), (COUNTER, 0), (COUNTER, 2)]
    {
        let planned = Planned::new(text, skip);
        let scene = planned.schematic().scene(Focus::None);
        let mut cells = scene.nodes.len() as u64 + u64::from(planned.netlist.clock.is_some());
        for edge in &scene.edges {
            let span = scene.nodes[edge.to].level.0 - scene.nodes[edge.from].level.0;
            match edge.kind {
                EdgeKind::Wire => assert!((1..=skip + 1).contains(&span)),
                EdgeKind::Fold(hidden) => cells += hidden,
                EdgeKind::Return => {
                    assert_eq!(span, planned.plan.timing().step());
                    cells -= 1;
                }
                EdgeKind::Stub => panic!("a whole drawing has no loose ends"),
            }
        }
        assert_eq!(cells, planned.netlist.cells.len() as u64 + planned.plan.added_cells());
    }
}

#[test]
fn a_loop_can_be_followed_all_the_way_round() {
    let text = "module m(input clk, a, output y); register r(clk, a & ~y, y); endmodule";
    let scene = Planned::new(text, 0).schematic().scene(Focus::None);
    expect![[r#"
        Register y L0 > Next y L4: Return
        planned Splitter y L1 > Output y L2: Wire critical
        Register y L0 > planned Splitter y L1: Wire critical
        planned Buffer a L1 > And r_1 L2: Wire
        Input a L0 > planned Buffer a L1: Wire
        planned Splitter y L1 > And r_1 L2: Wire ~
        planned Buffer r_1 L3 > Next y L4: Wire
        And r_1 L2 > planned Buffer r_1 L3: Wire
    "#]]
    .assert_eq(&wiring(&scene));
}

#[test]
fn the_critical_path_is_one_line_from_an_input_to_an_output() {
    let scene = Planned::new(ADDER, 0).schematic().scene(Focus::None);
    let mut path: Vec<_> = scene.edges.iter().filter(|edge| edge.is_critical).collect();
    path.sort_by_key(|edge| scene.nodes[edge.from].level);
    assert!(path.windows(2).all(|pair| pair[0].to == pair[1].from));
    assert_eq!(scene.nodes[path[0].from].shape, Shape::Input);
    assert_eq!(scene.nodes[path[path.len() - 1].to].shape, Shape::Output);
}

#[test]
fn in_a_legal_netlist_the_critical_path_goes_through_the_gates() {
    let text = "module m(input a, b, c, output y); wire late, g = b & c;
        buffer u(.i(a), .o(late)); assign y = late | g; endmodule";
    let planned = Planned::new(text, 0);
    assert!(planned.plan.added_cells() == 0 && planned.critical_path.contains(&planned.cell("g")));
}

#[test]
fn symbols_and_wires_never_overlap() {
    let planned = Planned::new(ADDER, 1);
    for focus in [Focus::None, Focus::Around(planned.cell("c2"))] {
        let scene = planned.schematic().scene(focus);
        let layout = Layout::new(&scene);
        let mut taken = Vec::new();
        for (node, place) in scene.nodes.iter().zip(&layout.nodes) {
            let (left, right) = metrics::extent(node);
            taken.push((place.row, place.x - left, place.x + right));
        }
        for (edge, route) in scene.edges.iter().zip(&layout.routes) {
            let rows = layout.nodes[edge.from].row + 1..layout.nodes[edge.to].row;
            taken.extend(rows.map(|row| (row, route.lane, route.lane)));
        }
        taken.sort_by(|one, other| one.partial_cmp(other).unwrap());
        assert!(taken.windows(2).all(|pair| pair[0].0 < pair[1].0 || pair[0].2 < pair[1].1));
    }
}

#[test]
fn a_tangled_text_of_a_planar_circuit_is_drawn_without_crossings() {
    let text = "module m(input a, b, c, d, e, output z, x, y);
        wire p = a & d, q = e | b, r = d & c, s = c | e;
        assign z = r & s, x = q, y = p; endmodule";
    let scene = Planned::new(text, 0).schematic().scene(Focus::None);
    assert_eq!(crossings(&scene, &Layout::new(&scene)), 0);
}

#[test]
fn a_large_circuit_shows_a_small_neighbourhood() {
    let planned = Planned::new(&ladder(3000), 0);
    for name in ["n1500", "b", "y"] {
        let drawing = planned.schematic().draw(Focus::Mark(planned.cell(name)), Theme::Light);
        assert!(!drawing.is_whole && drawing.cells.contains(&planned.cell(name)));
        assert!(drawing.svg.contains("Cells per level") && drawing.svg.contains("class=\"focus\""));
        assert!(drawing.svg.len() < 200_000, "{} bytes around {name}", drawing.svg.len());
    }
}

#[test]
fn the_overview_adds_up_to_the_circuit() {
    for (text, skip) in [(ladder(500), 0), (ladder(500), 2), (CELLS.to_owned(), 0)] {
        let planned = Planned::new(&text, skip);
        let graph = &planned.netlist.graph;
        let written = |role| graph.cells().filter(|&cell| graph.role(cell) == role).count() as u64;
        let bars = Histogram::new(planned.schematic()).bars;
        assert_eq!(
            [0, 1, 2].map(|series| bars.iter().map(|bar| bar[series]).sum::<u64>()),
            [written(Role::Gate), written(Role::Buffer), planned.plan.added_cells()]
        );
    }
}

#[test]
fn odd_circuits_are_drawn() {
    for (text, expected) in [
        ("module m; endmodule".to_owned(), "0 gates"),
        (module("assign y = 1'b1;"), ">1</text>"),
        (module("assign y = ~a;"), "<circle"),
        (module("wire n; buffer u(.i(a), .o(n)); assign y = b;"), "n: buffer"),
        (module("buffer u(.i(1'b0), .o(y));"), ">0</text>"),
        (module("inverter u(.i(a), .o(y));"), "y: inverter"),
        (module("(* aqfp_level = 90000000 *) wire n = a & a; assign y = n;"), "L90000000"),
    ] {
        let planned = Planned::new(&text, 0);
        let svg = planned.schematic().draw(Focus::None, Theme::Dark).svg;
        assert!(svg.contains(expected) && svg.len() < 20_000, "{text}\n{svg}");
        for cell in planned.netlist.graph.cells() {
            let around = planned.schematic().draw(Focus::Around(cell), Theme::Dark);
            assert!(
                around.cells.contains(&cell) || planned.netlist.graph.role(cell) == Role::Buffer
            );
        }
    }
}

#[test]
fn names_stay_text() {
    let text =
        "module \\<m>& (input a, output \\\"><b>\u{ffff} ); assign \\\"><b>\u{ffff} = a; endmodule";
    let svg = Planned::new(text, 0).schematic().draw(Focus::None, Theme::Light).svg;
    assert!(svg.contains(">&lt;m&gt;&amp;</text>"));
    assert!(svg.contains(">&quot;&gt;&lt;b&gt;\u{fffd}</text>"));
    assert!(!svg.contains("<m>") && !svg.contains("<b>") && !svg.contains("style"));
}

#[test]
fn nets_are_found_by_name() {
    let text = "module m(input [1:0] bus, input \\bus[0] , output carry, zero);
        assign carry = bus[0] & \\bus[0] , zero = 1'b0; endmodule";
    let planned = Planned::new(text, 0);
    assert_eq!(["bus[1]", "bus[0]", "\\bus[0]"].map(|it| planned.cell(it).index()), [0, 1, 2]);
    let errors = ["bus", "elsewhere", "cary", "zero"]
        .map(|name| planned.netlist.driver_named(name).unwrap_err().to_string());
    expect![[r#"
        `bus` is a vector; name one bit, such as `bus[1]`
        there is no net `elsewhere`
        there is no net `cary`; did you mean `carry`?
        no cell drives `zero`"#]]
    .assert_eq(&errors.join("\n"));
}
