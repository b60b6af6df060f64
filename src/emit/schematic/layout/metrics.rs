//! The sizes of symbols and labels, in pixels.

use crate::emit::schematic::scene::{Node, Shape};

pub const GATE_HEIGHT: f32 = 24.0;
pub const PORT_HEIGHT: f32 = 16.0;
pub const SMALL_HEIGHT: f32 = 11.0;
pub const NAME_SIZE: f32 = 10.0;
pub const NOTE_SIZE: f32 = 9.0;
pub const BUBBLE_RADIUS: f32 = 2.6;
/// Between a gate and its name.
pub const NAME_GAP: f32 = 3.0;
const PIN_PITCH: f32 = 12.0;
const LONGEST_LABEL: usize = 16;

/// An estimate that holds for fonts of fixed width and is generous for others.
pub fn text_width(text: &str, size: f32) -> f32 {
    let ems = |letter: char| if letter >= '\u{2e80}' { 1.0 } else { 0.61 };
    text.chars().map(ems).sum::<f32>() * size
}

/// For English words in a proportional font.
pub fn prose_width(text: &str, size: f32) -> f32 {
    (text.chars().count() as f32 * 0.5 + 0.5) * size
}

/// Keeps both ends of a long name: flattened names differ in their tails.
pub fn shortened(name: &str, longest: usize) -> String {
    let length = name.chars().count();
    if length <= longest {
        return name.to_owned();
    }
    let head = longest / 3;
    let tail = name.chars().skip(length + head + 1 - longest);
    name.chars().take(head).chain(['…']).chain(tail).collect()
}

pub fn label(node: &Node) -> String {
    shortened(&node.name, LONGEST_LABEL)
}

pub fn fold_label(hidden: u64) -> String {
    format!("+{hidden}")
}

pub fn fold_half_width(hidden: u64) -> f32 {
    text_width(&fold_label(hidden), NOTE_SIZE) / 2.0 + 3.0
}

/// Whether it is drawn like a gate: large, with its name beside it.
pub fn is_gate(shape: Shape) -> bool {
    matches!(
        shape,
        Shape::And | Shape::Or | Shape::Majority | Shape::Custom | Shape::Register | Shape::Next
    )
}

pub fn height(shape: Shape) -> f32 {
    match shape {
        Shape::Input | Shape::Output => PORT_HEIGHT,
        _ if is_gate(shape) => GATE_HEIGHT,
        _ => SMALL_HEIGHT,
    }
}

/// With room for the bubbles of negated inputs.
pub fn row_height(node: &Node) -> f32 {
    let has_bubbles = is_gate(node.shape) || node.shape == Shape::Output;
    height(node.shape) + if has_bubbles { 4.0 * BUBBLE_RADIUS } else { 0.0 }
}

pub fn half_width(node: &Node) -> f32 {
    match node.shape {
        Shape::Input | Shape::Output => text_width(&label(node), NAME_SIZE) / 2.0 + 5.0,
        Shape::Stub => text_width(&label(node), NOTE_SIZE) / 2.0,
        Shape::Splitter => node.outputs.max(2) as f32 * PIN_PITCH / 2.0,
        Shape::Buffer | Shape::Inverter => 6.0,
        _ => node.inputs.max(2) as f32 * PIN_PITCH / 2.0,
    }
}

/// How far a symbol and its name reach to the left and to the right.
pub fn extent(node: &Node) -> (f32, f32) {
    let name = is_gate(node.shape).then(|| NAME_GAP + text_width(&label(node), NAME_SIZE));
    (half_width(node), half_width(node) + name.unwrap_or(0.0))
}

/// From the middle of the symbol.
pub fn input_offset(node: &Node, pin: usize) -> f32 {
    pin_offset(pin, node.inputs)
}

pub fn output_offset(node: &Node, pin: usize) -> f32 {
    if matches!(node.shape, Shape::Splitter | Shape::Register) {
        pin_offset(pin, node.outputs)
    } else {
        0.0
    }
}

fn pin_offset(pin: usize, pins: usize) -> f32 {
    (pin as f32 - (pins as f32 - 1.0) / 2.0) * PIN_PITCH
}
