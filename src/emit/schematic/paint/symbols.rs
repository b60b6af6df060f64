//! The symbols and the kinds of wire, for the diagram and its legend. Signals flow downward.

use super::svg::{Font, Px, Svg};
use super::theme::Palette;
use crate::emit::schematic::layout::metrics::{self, BUBBLE_RADIUS, NAME_SIZE, NOTE_SIZE};
use crate::emit::schematic::scene::{EdgeKind, Node, Shape};

/// How far the back of an OR gate curves in.
const OR_HOLLOW: f32 = 4.5;

/// Draws `node` around the origin.
pub fn symbol(svg: &mut Svg, palette: &Palette, node: &Node) {
    let (half_width, half_height) = (metrics::half_width(node), metrics::height(node.shape) / 2.0);
    if node.shape != Shape::Stub {
        body(svg, palette, node, &outline(node.shape, half_width, half_height));
    }
    let font = Font { size: NAME_SIZE, colour: palette.ink, anchor: "middle" };
    let label = metrics::label(node);
    if metrics::is_gate(node.shape) {
        svg.text(half_width + metrics::NAME_GAP, 0.0, Font { anchor: "start", ..font }, &label);
    }
    match node.shape {
        Shape::Input | Shape::Output => svg.text(0.0, 0.0, font, &label),
        Shape::Stub => {
            svg.text(0.0, 0.0, Font { size: NOTE_SIZE, colour: palette.faint_ink, ..font }, &label);
        }
        Shape::Inverter => bubble(svg, palette, 0.0, half_height + 1.0),
        Shape::Majority => svg.text(0.0, -2.0, Font { size: NOTE_SIZE, ..font }, "MAJ"),
        Shape::Register => svg.text(0.0, 0.0, font, "Q"),
        Shape::Next => svg.text(0.0, 0.0, font, "D"),
        _ => {}
    }
    for (pin, constant) in (node.inputs - node.constants.len()..).zip(&node.constants) {
        let text = constant.map_or("?", |value| if value { "1" } else { "0" });
        let font = Font { size: NOTE_SIZE, ..font };
        svg.text(metrics::input_offset(node, pin), -half_height - 5.0, font, text);
    }
}

/// A planned cell is a ghost: hollow, with a broken line.
fn body(svg: &mut Svg, palette: &Palette, node: &Node, outline: &str) {
    let (fill, line) = match node.shape {
        Shape::Splitter => (palette.splitter, palette.splitter),
        Shape::Buffer | Shape::Inverter => (palette.buffer, palette.buffer),
        Shape::Input | Shape::Output => (palette.port, palette.wire),
        Shape::Register | Shape::Next => (palette.gate, palette.register),
        _ => (palette.gate, palette.ink),
    };
    let line = if node.is_critical { palette.critical } else { line };
    let (fill, dashes) = if node.is_planned { (palette.page, "2.2 1.6") } else { (fill, "none") };
    let width = match (metrics::is_gate(node.shape), node.is_critical) {
        (true, true) => 1.9,
        (true, false) | (false, true) => 1.3,
        (false, false) => 1.0,
    };
    svg.path(
        outline,
        &[
            ("fill", &fill),
            ("stroke", &line),
            ("stroke-width", &width),
            ("stroke-dasharray", &dashes),
        ],
    );
}

fn outline(shape: Shape, half_width: f32, half_height: f32) -> String {
    let [right, left, bottom, top] = [half_width, -half_width, half_height, -half_height].map(Px);
    match shape {
        Shape::And => format!("M{left} {top}H{right}V0A{right} {bottom} 0 0 1 {left} 0Z"),
        Shape::Or => {
            let [hollow, waist] = [2.0 * OR_HOLLOW - half_height, half_height / 2.0].map(Px);
            format!(
                "M{left} {top}Q0 {hollow} {right} {top}V-4Q{right} {waist} 0 {bottom}\
                 Q{left} {waist} {left} -4Z"
            )
        }
        Shape::Majority => format!("M{left} {top}H{right}V4L0 {bottom}L{left} 4Z"),
        Shape::Buffer | Shape::Inverter => format!("M{left} {top}H{right}L0 {bottom}Z"),
        Shape::Splitter => format!("M-4 {top}H4L{right} 2V{bottom}H{left}V2Z"),
        Shape::Input | Shape::Output => {
            let side = Px(2.0 * half_width - 8.0);
            let rise = Px(2.0 * half_height - 8.0);
            format!(
                "M{left} {top}m4 0h{side}q4 0 4 4v{rise}q0 4 -4 4h-{side}q-4 0 -4 -4v-{rise}\
                 q0 -4 4 -4Z"
            )
        }
        Shape::Custom | Shape::Register | Shape::Next | Shape::Stub => {
            format!("M{left} {top}H{right}V{bottom}H{left}Z")
        }
    }
}

/// How far above the middle of `node` the bubble of the pin at `offset` lies.
pub fn bubble_rise(node: &Node, offset: f32) -> f32 {
    let across = offset / metrics::half_width(node);
    let hollow = if node.shape == Shape::Or { OR_HOLLOW * (1.0 - across * across) } else { 0.0 };
    metrics::height(node.shape) / 2.0 - hollow + BUBBLE_RADIUS + 0.5
}

pub fn bubble(svg: &mut Svg, palette: &Palette, x: f32, y: f32) {
    svg.circle(x, y, BUBBLE_RADIUS, &[("fill", &palette.page), ("stroke", &palette.ink)]);
}

#[derive(Clone, Copy)]
pub struct Stroke {
    pub kind: EdgeKind,
    pub is_critical: bool,
    pub skips: bool,
}

pub fn wire(svg: &mut Svg, palette: &Palette, steps: &str, stroke: Stroke) {
    let (colour, width) = match stroke {
        Stroke { is_critical: true, .. } => (palette.critical, 2.0),
        Stroke { kind: EdgeKind::Return, .. } => (palette.register, 1.2),
        Stroke { skips: true, .. } => (palette.skip, 1.1),
        _ => (palette.wire, 1.0),
    };
    let dashes = match stroke.kind {
        EdgeKind::Fold(_) => "1.5 2.5",
        EdgeKind::Return => "5 2.5",
        EdgeKind::Wire | EdgeKind::Stub => "none",
    };
    let opacity = if stroke.kind == EdgeKind::Stub && !stroke.is_critical { 0.55 } else { 1.0 };
    svg.path(
        steps,
        &[
            ("stroke", &colour),
            ("stroke-width", &width),
            ("stroke-dasharray", &dashes),
            ("stroke-opacity", &opacity),
        ],
    );
}

/// Crosses a wire in each row that it skips.
pub fn skip_mark(svg: &mut Svg, palette: &Palette, x: f32, y: f32) {
    let steps = format_args!("M{} {}l7 -4", Px(x - 3.5), Px(y + 2.0));
    svg.path(steps, &[("class", &"skip"), ("stroke", &palette.skip), ("stroke-width", &1.5)]);
}

/// Points up the way back to a register.
pub fn return_arrow(svg: &mut Svg, palette: &Palette, x: f32, y: f32) {
    let steps = format_args!("M{} {}l3.5 -7l3.5 7Z", Px(x - 3.5), Px(y + 3.5));
    svg.path(steps, &[("class", &"return"), ("fill", &palette.register)]);
}

pub fn fold_count(svg: &mut Svg, palette: &Palette, x: f32, y: f32, hidden: u64) {
    let half_width = metrics::fold_half_width(hidden);
    svg.rectangle(
        [x - half_width, y - 6.5, 2.0 * half_width, 13.0],
        &[("rx", &6.5), ("fill", &palette.page), ("stroke", &palette.wire), ("stroke-width", &0.6)],
    );
    let font = Font { size: NOTE_SIZE, colour: palette.ink, anchor: "middle" };
    svg.text(x, y, font, &metrics::fold_label(hidden));
}
