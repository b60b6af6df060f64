use std::sync::Arc;

use super::{Allowance, Proof, Side, prove};
use crate::circuit::{CellId, Library};
use crate::elaborate::{self, Netlist, Scope};
use crate::syntax::Format;

const BITS: usize = 24;

/// Far too wide to try every input. In the `carry` of one bit, `C` is the last and `P` is `A ^ B`.
fn adder(carry: &str, extra: &str) -> Arc<Netlist> {
    let mut text = format!("module m(input [{0}:0] a, b, output [{0}:0] y);\n", BITS - 1);
    text += &format!("wire [{BITS}:0] c; assign c[0] = 1'b0;\n");
    text += &format!("wire [{}:0] p = a ^ b;\n", BITS - 1);
    for bit in 0..BITS {
        let of = |name: &str| format!("{name}[{bit}]");
        let carry = carry.replace('A', &of("a")).replace('B', &of("b")).replace('C', &of("c"));
        let carry = carry.replace('P', &of("p"));
        text += &format!("assign c[{}] = {carry};\n", bit + 1);
    }
    text += &format!("assign y = a ^ b ^ c[{}:0] {extra};\nendmodule", BITS - 1);
    let design = elaborate::read(&text, Format::Verilog, &Library::default(), Scope::Top(None));
    assert!(!design.has_errors(), "{:?}", design.diagnostics);
    design.top_netlist().unwrap().clone()
}

fn compare(first: &Netlist, second: &Netlist, steps: u64) -> Proof {
    let ports = |it: &Netlist| it.inputs().chain(it.outputs()).collect::<Vec<CellId>>();
    let pairs: Vec<[CellId; 2]> =
        ports(first).into_iter().zip(ports(second)).map(Into::into).collect();
    let library = &Library::default();
    let sides = [first, second].map(|it| Side { circuit: it, library });
    prove(sides, &pairs, &mut Allowance { steps, stopped: &|| false })
}

const MAJORITY: &str = "(A & B) | (A & C) | (B & C)";
const SELECTED: &str = "P ? C : A";

#[test]
fn other_logic_for_the_same_function_is_proven_equal() {
    assert_eq!(compare(&adder(MAJORITY, ""), &adder(SELECTED, ""), u64::MAX), Proof::Equal);
}

#[test]
fn simulation_alone_proves_nothing() {
    assert_eq!(compare(&adder(MAJORITY, ""), &adder(SELECTED, ""), 0), Proof::Unfinished);
    assert_eq!(compare(&adder(MAJORITY, ""), &adder(MAJORITY, ""), 0), Proof::Equal);
}

#[test]
fn a_difference_on_one_input_in_all_is_found() {
    let rare = "^ {23'b0, &({a, b} ^ 48'h5a3c96_c3a569)}";
    let (right, wrong) = (adder(MAJORITY, ""), adder(SELECTED, rare));
    let Proof::Different { at, first, values } = compare(&right, &wrong, u64::MAX) else {
        panic!()
    };
    let inputs = values[..2 * BITS].iter().fold(0u64, |number, &bit| 2 * number + u64::from(bit));
    assert_eq!((at, inputs), (3 * BITS - 1, 0xa5c3_693c_5a96));
    assert!(first, "0xa5c369 + 0x3c5a96 is odd");
}
