//! The rows, with their wires and symbols.

use super::Page;
use super::svg::{Attributes, Font, MONOSPACE, Px, Svg};
use super::symbols::{self, Stroke};
use super::theme::phase_colour;
use crate::circuit::Function;
use crate::emit::schematic::layout::{Route, fold_row, metrics};
use crate::emit::schematic::scene::{Edge, EdgeKind, Node, NodeId, Shape};
use crate::technology::Level;

const TAB_WIDTH: f32 = 34.0;
const LEVEL_SIZE: f32 = 10.0;
const ROWS_PER_ARROW: usize = 3;
const LONGEST_TOOLTIP_NAME: usize = 200;

impl Page<'_> {
    /// The width of the levels and phases on the left.
    pub(super) fn margin_width(&self) -> f32 {
        let labels = (0..self.layout.rows.len()).map(|row| self.level_label(row));
        let widest = labels.map(|it| metrics::text_width(&it, LEVEL_SIZE)).fold(0.0, f32::max);
        widest.ceil() + 6.0 + TAB_WIDTH
    }

    fn level_label(&self, row: usize) -> String {
        match self.layout.rows[row].levels.clone().into_inner() {
            (first, last) if first == last => format!("L{first}"),
            (first, last) => format!("L{first}–{last}"),
        }
    }

    pub(super) fn diagram(&self, svg: &mut Svg, width: f32) {
        let margin = self.margin_width();
        for row in 0..self.layout.rows.len() {
            self.band(svg, row, margin, width);
        }
        svg.moved(margin + (width - margin - self.layout.width) / 2.0, 0.0, |svg| {
            svg.element("g", &[("fill", &"none"), ("font-family", &MONOSPACE)], |svg| {
                let all = self.scene.edges.iter().zip(&self.layout.routes);
                let (critical, mut wires): (Vec<_>, Vec<_>) = all.partition(|it| it.0.is_critical);
                wires.extend(critical);
                self.scene.marked.into_iter().for_each(|node| self.mark(svg, node));
                wires.iter().for_each(|(edge, route)| self.wire(svg, edge, route));
                self.scene.nodes.indices().for_each(|node| self.node(svg, node));
                wires.iter().for_each(|(edge, route)| self.wire_marks(svg, edge, route));
            });
        });
    }

    fn band(&self, svg: &mut Svg, at: usize, margin: f32, width: f32) {
        let (row, (top, bottom)) = (&self.layout.rows[at], self.layout.band(at));
        let (palette, technology) = (self.palette, self.schematic.technology);
        let (level, left) = (Level(*row.levels.start()), margin - TAB_WIDTH);
        let font = Font { size: LEVEL_SIZE, colour: palette.faint_ink, anchor: "end" };
        svg.text(left - 6.0, row.middle(), font, &self.level_label(at));
        let font = Font { colour: palette.ink, anchor: "middle", ..font };
        if row.levels.start() < row.levels.end() {
            for step in [-4.0, 0.0, 4.0] {
                let (x, y) = (left + TAB_WIDTH / 2.0, row.middle() + step);
                svg.circle(x, y, 1.0, &[("fill", &palette.faint_ink)]);
            }
            return;
        }
        for (x, width, tone) in [(left, width - left, palette.band), (left, TAB_WIDTH, palette.tab)]
        {
            let colour = phase_colour(technology, level, tone);
            svg.rectangle([x, top + 0.5, width, bottom - top - 1.0], &[("fill", &colour)]);
        }
        let phase = technology.phase(level);
        svg.text(left + TAB_WIDTH / 2.0, row.middle(), font, &format!("φ{phase}"));
        if phase.0 == 0 && at > 0 {
            let steps = format_args!("M0 {}H{}", Px(top), Px(width));
            svg.path(steps, &[("stroke", &palette.faint_ink), ("stroke-width", &0.5)]);
        }
    }

    fn centre(&self, node: NodeId) -> (f32, f32) {
        let place = self.layout.nodes[node];
        (place.x, self.layout.rows[place.row].middle())
    }

    fn mark(&self, svg: &mut Svg, id: NodeId) {
        let (node, (x, y)) = (&self.scene.nodes[id], self.centre(id));
        let ((left, right), height) = (metrics::extent(node), metrics::height(node.shape) + 12.0);
        svg.rectangle(
            [x - left - 5.0, y - height / 2.0, left + right + 10.0, height],
            &[("class", &"focus"), ("rx", &7), ("fill", &self.palette.mark), ("opacity", &0.5)],
        );
    }

    fn node(&self, svg: &mut Svg, id: NodeId) {
        let (node, (x, y)) = (&self.scene.nodes[id], self.centre(id));
        let kind = format!("{:?}", node.shape).to_lowercase();
        let planned = if node.is_planned { " planned" } else { "" };
        let critical = if node.is_critical { " critical" } else { "" };
        let class = format_args!("{kind}{planned}{critical}");
        let transform = format_args!("translate({} {})", Px(x), Px(y));
        let cell = node.link.index();
        let group: Attributes =
            &[("class", &class), ("data-cell", &cell), ("transform", &transform)];
        svg.element("g", group, |svg| {
            svg.title(&self.tooltip(node, &kind));
            symbols::symbol(svg, self.palette, node);
        });
    }

    fn tooltip(&self, node: &Node, kind: &str) -> String {
        let name = metrics::shortened(&node.name, LONGEST_TOOLTIP_NAME);
        let time =
            format!("level {}, phase {}", node.level, self.schematic.technology.phase(node.level));
        match self.schematic.netlist.cells[node.link].function {
            _ if node.shape == Shape::Stub => format!("{name}: not drawn"),
            _ if node.shape == Shape::Next => format!("{name}: input of the register, {time}"),
            _ if node.is_planned => format!("planned {kind} of {name}, {time}"),
            Function::Custom(cell_type) => {
                format!("{name}: {}, {time}", self.schematic.library[cell_type].name)
            }
            _ => format!("{name}: {kind}, {time}"),
        }
    }

    /// Symbols hide the ends of their wires, except for stubs, which are only text.
    fn wire(&self, svg: &mut Svg, edge: &Edge, route: &Route) {
        let rows =
            &self.layout.rows[self.layout.nodes[edge.from].row..=self.layout.nodes[edge.to].row];
        let last = rows.len() - 1;
        let clearance = |node: NodeId| match self.scene.nodes[node].shape {
            Shape::Stub => metrics::SMALL_HEIGHT / 2.0,
            _ => 0.0,
        };
        let depth = if self.scene.nodes[edge.from].shape == Shape::Splitter { 4.0 } else { 0.0 };
        let mut steps =
            format!("M{} {}", Px(route.start), Px(rows[0].middle() + depth + clearance(edge.from)));
        for (above, from, to) in [(0, route.start, route.lane), (last - 1, route.lane, route.end)] {
            if (from - to).abs() > 0.05 {
                let (top, bottom) = (rows[above].bottom, rows[above + 1].top);
                let [from, to, top, middle, bottom] =
                    [from, to, top, (top + bottom) / 2.0, bottom].map(Px);
                steps += &format!("V{top}C{from} {middle} {to} {middle} {to} {bottom}");
            }
        }
        steps += &format!("V{}", Px(rows[last].middle() - clearance(edge.to)));
        let stroke =
            Stroke { kind: edge.kind, is_critical: edge.is_critical, skips: self.skips(edge) };
        symbols::wire(svg, self.palette, &steps, stroke);
    }

    pub(super) fn skips(&self, edge: &Edge) -> bool {
        let level = |node: NodeId| self.scene.nodes[node].level.0;
        edge.kind == EdgeKind::Wire && level(edge.to) - level(edge.from) > 1
    }

    fn wire_marks(&self, svg: &mut Svg, edge: &Edge, route: &Route) {
        let (from, to) = (self.layout.nodes[edge.from].row, self.layout.nodes[edge.to].row);
        if let EdgeKind::Fold(hidden) = edge.kind {
            let y = self.layout.rows[fold_row(from, to)].middle();
            symbols::fold_count(svg, self.palette, route.lane, y, hidden);
        } else if edge.kind == EdgeKind::Return {
            for row in self.layout.rows[from + 1..to].iter().step_by(ROWS_PER_ARROW) {
                symbols::return_arrow(svg, self.palette, route.lane, row.middle());
            }
        } else {
            for row in &self.layout.rows[from + 1..to] {
                symbols::skip_mark(svg, self.palette, route.lane, row.middle());
            }
        }
        if edge.is_negated {
            let (x, y) = self.centre(edge.to);
            let rise = symbols::bubble_rise(&self.scene.nodes[edge.to], route.end - x);
            symbols::bubble(svg, self.palette, route.end, y - rise);
        }
    }
}
