//! The key to the symbols, with only those that the drawing uses.

use super::Page;
use super::svg::{Font, Px, Svg};
use super::symbols::{self, Stroke};
use crate::circuit::CellId;
use crate::emit::schematic::layout::metrics::{is_gate, prose_width};
use crate::emit::schematic::scene::{EdgeKind, Node, Scene, Shape};
use crate::technology::Level;

const LINE_HEIGHT: f32 = 24.0;
const SAMPLE_WIDTH: f32 = 28.0;
const TEXT_SIZE: f32 = 10.0;

#[derive(Clone, Copy)]
enum Sample {
    Symbol { shape: Shape, is_planned: bool },
    Negation,
    Critical,
    Skip,
    Return,
    Fold(u64),
}

pub struct Entry {
    sample: Sample,
    text: &'static str,
    x: f32,
    y: f32,
}

/// Each with whether it is planned.
const SYMBOLS: [(Shape, bool, &str); 11] = [
    (Shape::And, false, "AND"),
    (Shape::Or, false, "OR"),
    (Shape::Majority, false, "majority"),
    (Shape::Custom, false, "library gate"),
    (Shape::Register, false, "register"),
    (Shape::Next, false, "its input"),
    (Shape::Splitter, false, "splitter"),
    (Shape::Buffer, false, "buffer"),
    (Shape::Inverter, false, "inverter"),
    (Shape::Splitter, true, "planned splitter"),
    (Shape::Buffer, true, "planned buffer"),
];

impl Page<'_> {
    /// The entries, set in lines of `width`, and their height.
    pub(super) fn legend_entries(&self, width: f32) -> (Vec<Entry>, f32) {
        let fold = self.scene.edges.iter().filter_map(|edge| match edge.kind {
            EdgeKind::Fold(hidden) => Some(hidden),
            _ => None,
        });
        let Scene { nodes, edges, .. } = self.scene;
        let symbols = SYMBOLS.into_iter().map(|(shape, is_planned, text)| {
            let is_used = nodes.iter().any(|it| (it.shape, it.is_planned) == (shape, is_planned));
            (Sample::Symbol { shape, is_planned }, text, is_used)
        });
        let wires = [
            (Sample::Negation, "negated", edges.iter().any(|it| it.is_negated)),
            (Sample::Critical, "critical path", nodes.iter().any(|it| it.is_critical)),
            (Sample::Skip, "skipped phase", edges.iter().any(|it| self.skips(it))),
            (Sample::Return, "one step back", edges.iter().any(|it| it.kind == EdgeKind::Return)),
        ];
        let fold = fold.min().map(|hidden| (Sample::Fold(hidden), "more buffers", true));
        let used = symbols.chain(wires).chain(fold).filter(|&(.., is_used)| is_used);
        let (mut x, mut y) = (0.0, LINE_HEIGHT / 2.0);
        let place = |(sample, text, _)| {
            let length = SAMPLE_WIDTH + prose_width(text, TEXT_SIZE);
            if x + length > width {
                (x, y) = (0.0, y + LINE_HEIGHT);
            }
            let entry = Entry { sample, text, x, y };
            x += length + 10.0;
            entry
        };
        (used.map(place).collect(), y + LINE_HEIGHT / 2.0)
    }

    pub(super) fn legend(&self, svg: &mut Svg, entries: &[Entry]) {
        let font = Font { size: TEXT_SIZE, colour: self.palette.ink, anchor: "start" };
        for entry in entries {
            svg.moved(entry.x + SAMPLE_WIDTH / 2.0, entry.y, |svg| self.sample(svg, entry.sample));
            svg.text(entry.x + SAMPLE_WIDTH + 2.0, entry.y, font, entry.text);
        }
    }

    fn sample(&self, svg: &mut Svg, sample: Sample) {
        let plain = Stroke { kind: EdgeKind::Wire, is_critical: false, skips: false };
        let wire = |svg: &mut Svg, stroke| symbols::wire(svg, self.palette, "M0 -8V8", stroke);
        match sample {
            Sample::Symbol { shape, is_planned } => {
                let node = Node::new(shape, Level(0), String::new(), CellId::new(0));
                let scale = if is_gate(shape) { 0.7 } else { 1.0 };
                let transform = format_args!("scale({})", Px(scale));
                svg.element("g", &[("transform", &transform)], |svg| {
                    symbols::symbol(svg, self.palette, &Node { is_planned, ..node });
                });
            }
            Sample::Negation => {
                wire(svg, plain);
                symbols::bubble(svg, self.palette, 0.0, 0.0);
            }
            Sample::Critical => wire(svg, Stroke { is_critical: true, ..plain }),
            Sample::Skip => {
                wire(svg, Stroke { skips: true, ..plain });
                symbols::skip_mark(svg, self.palette, 0.0, 0.0);
            }
            Sample::Return => {
                wire(svg, Stroke { kind: EdgeKind::Return, ..plain });
                symbols::return_arrow(svg, self.palette, 0.0, 0.0);
            }
            Sample::Fold(hidden) => symbols::fold_count(svg, self.palette, 0.0, 0.0, hidden),
        }
    }
}
