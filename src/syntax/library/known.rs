//! Cells that are known by name: Yosys's one-bit cells, and the wiring cells of aqfp_hstp033.

use super::model::Model;
use crate::syntax::verilog::escape;

pub fn known_model(name: &str) -> Option<Model> {
    let yosys = name.strip_prefix("$_").and_then(|it| it.strip_suffix('_'));
    let parts = match yosys {
        Some(kind) if kind.starts_with("DLATCH") || kind.starts_with("SR_") => {
            Err("is a level-sensitive latch, which AQFP has no cell for")
        }
        Some("TBUF") => Err("has a three-state output, which AQFP has no cell for"),
        Some("FF") => {
            Ok(("input D, output reg Q".into(), "always @($global_clock) Q <= D;".into()))
        }
        Some(kind) => Ok(gate(kind).or_else(|| flip_flop(kind))?),
        // ABC maps a constant to these if the library has no cell for it.
        None if matches!(name, "_const0_" | "_const1_") => {
            Ok(("output z".into(), format!("assign z = 1'b{};", &name[6..7])))
        }
        None => Ok(wiring(name)?),
    };
    let module = |(ports, body)| format!("module {}({ports}); {body} endmodule", escape(name));
    let verilog = parts.map(module).map_err(String::from);
    Some(Model { name: name.into(), verilog, is_ordered: true })
}

/// ISCAS'89's flip-flop, which some of its circuits use without a clock.
pub fn iscas_flip_flop(name: &str, has_clock: bool) -> Model {
    let (clock, edge) =
        if has_clock { ("input CK, ", "posedge CK") } else { ("", "$global_clock") };
    let (name, escaped) = (name.into(), escape(name));
    let verilog = format!(
        "module {escaped}({clock}output reg Q, input D); always @({edge}) Q <= D; endmodule"
    );
    Model { name, verilog: Ok(verilog), is_ordered: true }
}

/// The ports and the body of a module.
type Parts = (String, String);

fn gate(kind: &str) -> Option<Parts> {
    let (inputs, function): (_, String) = match kind {
        "BUF" => ("A", "A".into()),
        "NOT" => ("A", "~A".into()),
        "AND" => ("AB", "A & B".into()),
        "NAND" => ("AB", "~(A & B)".into()),
        "OR" => ("AB", "A | B".into()),
        "NOR" => ("AB", "~(A | B)".into()),
        "XOR" => ("AB", "A ^ B".into()),
        "XNOR" => ("AB", "~(A ^ B)".into()),
        "ANDNOT" => ("AB", "A & ~B".into()),
        "ORNOT" => ("AB", "A | ~B".into()),
        "AOI3" => ("ABC", "~(A & B | C)".into()),
        "OAI3" => ("ABC", "~((A | B) & C)".into()),
        "AOI4" => ("ABCD", "~(A & B | C & D)".into()),
        "OAI4" => ("ABCD", "~((A | B) & (C | D))".into()),
        "MUX" => ("ABS", multiplexer("AB", "S")),
        "NMUX" => ("ABS", format!("~{}", multiplexer("AB", "S"))),
        "MUX4" => ("ABCDST", multiplexer("ABCD", "TS")),
        "MUX8" => ("ABCDEFGHSTU", multiplexer("ABCDEFGH", "UTS")),
        "MUX16" => ("ABCDEFGHIJKLMNOPSTUV", multiplexer("ABCDEFGHIJKLMNOP", "VUTS")),
        _ => return None,
    };
    let inputs: Vec<String> = inputs.chars().map(String::from).collect();
    Some((format!("input {}, output Y", inputs.join(", ")), format!("assign Y = {function};")))
}

/// Each pin is a letter, and the highest select comes first.
fn multiplexer(data: &str, selects: &str) -> String {
    let Some((select, rest)) = selects.split_at_checked(1) else { return data.into() };
    let (low, high) = data.split_at(data.len() / 2);
    format!("({select} ? {} : {})", multiplexer(high, rest), multiplexer(low, rest))
}

/// In `SDFFE_PN0P`, a letter gives the polarity of each control, and a digit the reset value.
fn flip_flop(kind: &str) -> Option<Parts> {
    let (family, letters) = kind.split_once('_')?;
    let (inputs, controls) = match (family, letters.len()) {
        ("DFF", 1) => ("D, C", "C"),
        ("DFFE", 2) => ("D, C, E", "CE"),
        ("DFF" | "SDFF", 3) => ("D, C, R", "CR="),
        ("DFFE" | "SDFFE" | "SDFFCE", 4) => ("D, C, R, E", "CR=E"),
        ("ALDFF", 2) => ("D, C, L, AD", "CL"),
        ("ALDFFE", 3) => ("D, C, L, AD, E", "CLE"),
        ("DFFSR", 3) => ("C, S, R, D", "CSR"),
        ("DFFSRE", 4) => ("C, S, R, E, D", "CSRE"),
        _ => return None,
    };
    let allowed = |control: char| if control == '=' { "01" } else { "NP" };
    if !controls.chars().zip(letters.chars()).all(|(it, letter)| allowed(it).contains(letter)) {
        return None;
    }
    let letter = |control: char| letters.chars().nth(controls.find(control)?);
    let active = |pin: char| Some(format!("{}{pin}", if letter(pin)? == 'N' { "~" } else { "" }));
    let (mut edges, mut arms) = (format!("posedge {}", active('C')?), String::new());
    let reset_value = format!("1'b{}", letter('=').unwrap_or('0'));
    for (pin, value) in [('R', reset_value.as_str()), ('S', "1'b1"), ('L', "AD")] {
        let Some(control) = active(pin) else { continue };
        if !family.starts_with('S') {
            edges += &format!(" or posedge {control}");
        }
        arms += &format!("if ({control}) Q <= {value}; else ");
    }
    let enable = active('E').map(|enable| format!("if ({enable}) ")).unwrap_or_default();
    let steps = if family == "SDFFCE" { enable + &arms } else { arms + &enable };
    Some((format!("input {inputs}, output reg Q"), format!("always @({edges}) {steps}Q <= D;")))
}

pub fn is_wire_piece(name: &str) -> bool {
    name.starts_with("wire_") && wiring(name).is_some()
}

/// Pieces of wire, which a layout places like cells. Data goes from `a` to `b` and from `c` to `d`.
fn wiring(name: &str) -> Option<Parts> {
    let (family, shape) = name.rsplit_once('_')?;
    let is_length = shape.strip_suffix("um").is_some_and(|it| it.parse::<u32>().is_ok());
    let is_piece = is_length || matches!(shape, "corner" | "corner2" | "diagonal");
    let (ports, body) = match (family, shape) {
        ("wire", "cross") => ("input a, output b, input c, output d", "assign b = a, d = c;"),
        ("wire", _) if is_piece => ("input a, output b", "assign b = a;"),
        ("bias_ac", "gnd") => ("inout a", ""),
        ("bias_ac", "cross") | ("bias", "separate1" | "separate2") => ("inout a, b, c, d", ""),
        ("bias_ac" | "bias_dc", _) if is_piece => ("inout a, b", ""),
        ("bias_pair", _) if is_piece => ("inout a, b, c, d", ""),
        _ => return None,
    };
    Some((ports.into(), body.into()))
}
