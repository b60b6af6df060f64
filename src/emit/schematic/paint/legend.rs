//! The key to the symbols, with only those that the drawing uses.

use super::Page;
use super::svg::{Font, Px, Svg};
use super::symbols::{self, Stroke};
use crate::circuit::CellId;
use crate::emit::schematic::layout::metrics::{is_gate, prose_width};
use crate::emit::schematic::scene::{Edge, EdgeKind, Node, Shape};
use crate::technology::Level;

const LINE_HEIGHT: f32 = 24.0;
const SAMPLE_WIDTH: f32 = 28.0;
const TEXT_SIZE: f32 = 10.0;

#[derive(Clone, Copy)]
enum Sample {
    Written(Shape),
    Planned(Shape),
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

const SYMBOLS: [(Sample, &str); 11] = [
    (Sample::Written(Shape::And), "AND"),
    (Sample::Written(Shape::Or), "OR"),
    (Sample::Written(Shape::Majority), "majority"),
    (Sample::Written(Shape::Custom), "library gate"),
    (Sample::Written(Shape::Register), "register"),
    (Sample::Written(Shape::Next), "its input"),
    (Sample::Written(Shape::Splitter), "splitter"),
    (Sample::Written(Shape::Buffer), "buffer"),
    (Sample::Written(Shape::Inverter), "inverter"),
    (Sample::Planned(Shape::Splitter), "planned splitter"),
    (Sample::Planned(Shape::Buffer), "planned buffer"),
];

impl Page<'_> {
    /// The entries, set in lines of `width`, and their height.
    pub(super) fn legend_entries(&self, width: f32) -> (Vec<Entry>, f32) {
        let fold = self.scene.edges.iter().filter_map(|edge| match edge.kind {
            EdgeKind::Fold(hidden) => Some(hidden),
            _ => None,
        });
        let wires = [
            (Sample::Negation, "negated"),
            (Sample::Critical, "critical path"),
            (Sample::Skip, "skipped phase"),
            (Sample::Return, "one step back"),
        ];
        let fold = fold.min().map(|hidden| (Sample::Fold(hidden), "more buffers"));
        let used = SYMBOLS.into_iter().chain(wires).chain(fold).filter(|it| self.uses(it.0));
        let (mut x, mut y) = (0.0, LINE_HEIGHT / 2.0);
        let place = |(sample, text)| {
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

    fn uses(&self, sample: Sample) -> bool {
        let has_node = |shape, is_planned| {
            self.scene.nodes.iter().any(|it| it.shape == shape && it.is_planned == is_planned)
        };
        let has_edge = |test: &dyn Fn(&Edge) -> bool| self.scene.edges.iter().any(test);
        match sample {
            Sample::Written(shape) => has_node(shape, false),
            Sample::Planned(shape) => has_node(shape, true),
            Sample::Negation => has_edge(&|edge| edge.is_negated),
            Sample::Critical => self.scene.nodes.iter().any(|node| node.is_critical),
            Sample::Skip => has_edge(&|edge| self.skips(edge)),
            Sample::Return => has_edge(&|edge| edge.kind == EdgeKind::Return),
            Sample::Fold(_) => true,
        }
    }

    pub(super) fn legend(&self, svg: &mut Svg, entries: &[Entry]) {
        let font = Font { size: TEXT_SIZE, colour: self.palette.ink, anchor: "start" };
        for entry in entries {
            svg.moved(entry.x + SAMPLE_WIDTH / 2.0, entry.y, |svg| self.sample(svg, entry.sample));
            svg.text(entry.x + SAMPLE_WIDTH + 2.0, entry.y, font, entry.text);
        }
    }

    fn sample(&self, svg: &mut Svg, sample: Sample) {
        let wire = |svg: &mut Svg, is_critical, skips| {
            let stroke = Stroke { kind: EdgeKind::Wire, is_critical, skips };
            symbols::wire(svg, self.palette, "M0 -8V8", stroke);
        };
        match sample {
            Sample::Written(shape) | Sample::Planned(shape) => {
                let node = Node {
                    is_planned: matches!(sample, Sample::Planned(_)),
                    ..Node::new(shape, Level(0), String::new(), CellId::new(0))
                };
                let scale = if is_gate(shape) { 0.7 } else { 1.0 };
                let transform = format_args!("scale({})", Px(scale));
                svg.element("g", &[("transform", &transform)], |svg| {
                    symbols::symbol(svg, self.palette, &node);
                });
            }
            Sample::Negation => {
                wire(svg, false, false);
                symbols::bubble(svg, self.palette, 0.0, 0.0);
            }
            Sample::Critical => wire(svg, true, false),
            Sample::Skip => {
                wire(svg, false, true);
                symbols::skip_mark(svg, self.palette, 0.0, 0.0);
            }
            Sample::Return => {
                let stroke = Stroke { kind: EdgeKind::Return, is_critical: false, skips: false };
                symbols::wire(svg, self.palette, "M0 -8V8", stroke);
                symbols::return_arrow(svg, self.palette, 0.0, 0.0);
            }
            Sample::Fold(hidden) => symbols::fold_count(svg, self.palette, 0.0, 0.0, hidden),
        }
    }
}
