//! The pins of the cell whose connections are being typed.

use std::ops::Range;

use text_size::TextSize;

use super::context::{Context, Place, context, pins_of};
use super::{Snapshot, Workspace};

pub struct Signature {
    /// `and_bi(input a, input b, output q)`
    pub label: String,
    /// Where each pin is in the label.
    pub pins: Vec<Range<usize>>,
    pub active: Option<usize>,
    /// What a library cell computes and costs.
    pub description: Option<String>,
}

pub fn signature(
    snapshot: &Snapshot,
    offset: TextSize,
    workspace: &dyn Workspace,
) -> Option<Signature> {
    let Context { place: Place::Connection(module, connection), word } = context(snapshot, offset)
    else {
        return None;
    };
    let pins = pins_of(module, connection.type_name, workspace)?;
    let cell = snapshot.library().find(connection.type_name).map(|id| &snapshot.library()[id]);
    let named = if connection.is_at_pin { Some(&snapshot.text()[word]) } else { connection.pin };
    let active = match named {
        Some(name) => pins.iter().position(|(pin, _)| pin == name),
        None => Some(connection.position).filter(|&position| position < pins.len()),
    };
    let mut label = format!("{}(", connection.type_name);
    let mut ranges = Vec::new();
    for (pin, direction) in &pins {
        label += if ranges.is_empty() { "" } else { ", " };
        let start = label.len();
        label += &format!("{} {pin}", direction.keyword());
        ranges.push(start..label.len());
    }
    let description = cell.map(|cell| format!("{} ({} JJ)", cell.expression, cell.jj));
    Some(Signature { label: label + ")", pins: ranges, active, description })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::fixture::{Fixture, Folder};

    fn shown(statement: &str) -> Option<String> {
        let source = format!(
            "module half(output q, input x); assign q = x; endmodule
            module m(input a, b, output y);\n{statement}\nendmodule"
        );
        let Fixture { snapshot, offset, .. } = Fixture::new(&source);
        let Signature { mut label, pins, active, .. } =
            signature(&snapshot, offset, &Folder::default())?;
        active.into_iter().for_each(|active| label.insert(pins[active].start, '>'));
        Some(label)
    }

    #[test]
    fn the_active_pin_goes_by_name_or_position() {
        let cases = [
            ("and_bi g($0", "and_bi(>input a, input b, output q)"),
            ("and_bi g({a, b}, $0", "and_bi(input a, >input b, output q)"),
            ("and_bi g(.q(y$0), .a(a), .b(b));", "and_bi(input a, input b, >output q)"),
            ("bfr one(a, n), two(n, y, $0", "bfr(input a, output q)"),
            ("half h(y, $0);", "half(output q, >input x)"),
        ];
        for (statement, expected) in cases {
            assert_eq!(shown(statement).as_deref(), Some(expected), "{statement}");
        }
    }

    #[test]
    fn there_is_none_outside_a_known_instance() {
        for statement in ["bfr b(a, y)$0;", "assign y = ($0", "nothing n($0"] {
            assert_eq!(shown(statement), None, "{statement}");
        }
    }
}
