//! The cells of the AQFP cell library, mockturtle's two, and the register.

use std::sync::OnceLock;

use smol_str::{SmolStr, format_smolstr};

use super::CellType;
use crate::circuit::{CellTypeId, Drive, Function};
use crate::syntax::limits::SPLITTER_OUTPUTS;

const FIRST_SPLITTER: usize = 1 << 30;
const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";

pub(super) fn jj(function: Function, inputs: usize) -> u32 {
    match function {
        Function::Input | Function::Output => 0,
        Function::Buffer | Function::Inverter | Function::Register => 2,
        Function::Majority if inputs == 5 => 10,
        _ => 6,
    }
}

pub(super) fn cells() -> impl Iterator<Item = CellType> {
    let shapes =
        [(Function::And, 2), (Function::Or, 2), (Function::Majority, 3), (Function::Majority, 5)];
    let gates = shapes.into_iter().flat_map(|(function, inputs)| {
        let signs = move |set: u32| (0..inputs).rev().map(|at| set >> at & 1 == 1).collect();
        (0..1 << inputs).map(move |set| gate(function, signs(set)))
    });
    let library_cell = |name: &str, function| CellType {
        other_pins: vec![vec!["din".into(), "dout".into()]],
        ..repeater(name.into(), function, "a", vec!["q".into()])
    };
    let mockturtle_cell = |name: &str, function| CellType {
        drive: Drive::Splitter,
        ..repeater(name.into(), function, "i", vec!["o".into()])
    };
    let others = [
        library_cell("bfr", Function::Buffer),
        library_cell("inv", Function::Inverter),
        mockturtle_cell("buffer", Function::Buffer),
        mockturtle_cell("inverter", Function::Inverter),
        CellType { name: "maj5".into(), ..gate(Function::Majority, vec![false; 5]) },
    ];
    let clocked_register = repeater("reg_AQFP".into(), Function::Register, "d", vec!["q".into()]);
    let later = [register(), clocked_register, library_cell("bfrL", Function::Buffer)];
    others.into_iter().chain(gates).chain(later)
}

/// Its first pin is the clock, which is no operand of the cell.
fn register() -> CellType {
    CellType {
        inputs: vec!["clk".into(), "d".into()],
        negated: vec![false; 2],
        truth_table: vec![false, false, true, true],
        ..repeater("register".into(), Function::Register, "d", vec!["q".into()])
    }
}

pub(super) fn gate_name(function: Function, negated: &[bool]) -> Option<SmolStr> {
    let stem = match function {
        Function::And => "and_",
        Function::Or => "or_",
        Function::Majority => "maj_",
        _ => return None,
    };
    let signs = negated.iter().map(|&negated| if negated { 'i' } else { 'b' });
    Some(stem.chars().chain(signs).collect())
}

fn letters(count: usize) -> Vec<SmolStr> {
    (0..count).map(|at| LETTERS[at..=at].into()).collect()
}

fn gate(function: Function, negated: Vec<bool>) -> CellType {
    let inputs = letters(negated.len());
    let threshold = match function {
        Function::And => 2,
        Function::Or => 1,
        _ => inputs.len().div_ceil(2),
    };
    let high = |pattern: usize| {
        negated.iter().enumerate().filter(|&(at, &sign)| (pattern >> at & 1 == 1) != sign).count()
    };
    CellType {
        name: gate_name(function, &negated).unwrap_or_default(),
        outputs: vec!["q".into()],
        other_pins: vec![letters(inputs.len() + 1)],
        function,
        drive: Drive::One,
        jj: jj(function, inputs.len()),
        from_user: false,
        expression: threshold_expression(&inputs, &negated, threshold),
        truth_table: (0..1 << inputs.len()).map(|pattern| high(pattern) >= threshold).collect(),
        inputs,
        negated,
    }
}

/// The sum of every product of `threshold` inputs.
fn threshold_expression(inputs: &[SmolStr], negated: &[bool], threshold: usize) -> String {
    let literal = |at: usize| format!("{}{}", if negated[at] { "~" } else { "" }, inputs[at]);
    let product = |set: u32| {
        let members = (0..inputs.len()).filter(|at| set >> at & 1 == 1);
        let product = members.map(literal).collect::<Vec<_>>().join(" & ");
        if inputs.len() > 2 { format!("({product})") } else { product }
    };
    let sets = (0..1u32 << inputs.len()).filter(|set| set.count_ones() as usize == threshold);
    sets.map(product).collect::<Vec<_>>().join(" | ")
}

fn repeater(name: SmolStr, function: Function, input: &str, outputs: Vec<SmolStr>) -> CellType {
    let inverts = function == Function::Inverter;
    CellType {
        name,
        inputs: vec![input.into()],
        outputs,
        other_pins: Vec::new(),
        function,
        negated: vec![false],
        drive: Drive::One,
        jj: jj(function, 1),
        from_user: false,
        expression: if inverts { format!("~{input}") } else { input.into() },
        truth_table: vec![inverts, !inverts],
    }
}

pub(super) fn splitter_name(outputs: usize, large: bool) -> SmolStr {
    format_smolstr!("spl{outputs}{}", if large { "L" } else { "" })
}

/// `name` is in lower case.
pub(super) fn splitter_named(name: &str) -> Option<CellTypeId> {
    let (stem, large) = name.strip_suffix('l').map_or((name, false), |stem| (stem, true));
    let digits = stem.strip_prefix("spl").filter(|digits| !digits.starts_with(['0', '+']))?;
    let outputs: usize = digits.parse().ok().filter(|n| (2..=SPLITTER_OUTPUTS.most).contains(n))?;
    Some(CellTypeId::new(FIRST_SPLITTER + 2 * outputs + usize::from(large)))
}

/// The outputs of the splitters of aqfp_hstp033.
fn hstp033_outputs(outputs: usize) -> Option<Vec<SmolStr>> {
    let names = ["xy", "xyz", "wxyz"].get(outputs - 2)?;
    Some(names.chars().map(|name| format_smolstr!("{name}")).collect())
}

/// The same splitter, with the pins of aqfp_hstp033 as its usual ones if that library has it.
pub(super) fn hstp033_splitter(id: CellTypeId) -> &'static CellType {
    static SPLITTERS: [OnceLock<CellType>; 10] = [const { OnceLock::new() }; 10];
    let (usual, Some(slot)) = (splitter(id), SPLITTERS.get(id.index() - FIRST_SPLITTER)) else {
        return splitter(id);
    };
    slot.get_or_init(|| CellType {
        outputs: hstp033_outputs(usual.outputs.len()).unwrap_or_default(),
        other_pins: usual.pin_schemes().collect(),
        ..usual.clone()
    })
}

pub(super) fn splitter(id: CellTypeId) -> &'static CellType {
    const COUNT: usize = 2 * (SPLITTER_OUTPUTS.most + 1);
    static SPLITTERS: [OnceLock<Box<CellType>>; COUNT] = [const { OnceLock::new() }; COUNT];
    let at = id.index() - FIRST_SPLITTER;
    SPLITTERS[at].get_or_init(|| {
        let outputs = at / 2;
        let pins = (0..outputs).map(|pin| format_smolstr!("q{pin}")).collect();
        let lettered = (outputs < LETTERS.len()).then(|| letters(outputs + 1));
        let of_library = hstp033_outputs(outputs).map(|pins| [vec!["a".into()], pins].concat());
        Box::new(CellType {
            other_pins: lettered.into_iter().chain(of_library).collect(),
            ..repeater(splitter_name(outputs, at % 2 == 1), Function::Buffer, "a", pins)
        })
    })
}
