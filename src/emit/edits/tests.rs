//! Edits that put other logic in place. The actions' tests cover those that move buffers.

use expect_test::{Expect, expect};
use index_vec::IndexVec;

use super::*;
use crate::elaborate::{self, Scope};
use crate::syntax::Format;

/// Gives `body` the logic of `wanted`, in which a cell survives if it has the name of one.
fn check(body: &str, wanted: &str, expected: Expect) {
    let (library, technology) = (&Library::default(), &Technology::default());
    let module = |body: &str| {
        let body = body.trim().replace("\n        ", "\n  ");
        format!("module m(input a, b, c, output y, z);\n  {body}\nendmodule\n")
    };
    let read = |text: &str| elaborate::read(text, Format::Verilog, library, Scope::EachModule);
    let text = &module(body);
    let (design, wanted) = (&read(text), read(&module(wanted)));
    let (netlist, logic) = (&*design.netlists[0], &wanted.netlists[0]);
    let key = |it: &Netlist, cell| (it.graph.role(cell), it.cell_name(cell));
    let namesake = |new| netlist.graph.cells().find(|&old| key(netlist, old) == key(logic, new));
    let survivors: IndexVec<CellId, _> = logic.graph.cells().map(namesake).collect();
    let files = &[crate::sources::File::lone(text)];
    let subject = Subject { text, files, design, library, technology, netlist };
    let edited = apply(
        text,
        &Change::replace_logic(subject, logic, &survivors, false).edits(&Alone).unwrap(),
    );
    assert_eq!(apply(text, &difference(text, &edited)), edited);
    let body = edited.split_once(";\n  ").unwrap().1;
    expected.assert_eq(&body.replace("\n  ", "\n").replace("endmodule\n", ""));
}

#[test]
fn only_the_statements_of_changed_gates_change() {
    check(
        "wire p, q, r, s;
        assign p = a & b; // both
        assign q = a /* or */ | b;
        // the carry
        assign r = q & c;
        assign y = p | r;
        assign s = ~c   &  a;
        assign z = s   | ~p;",
        "assign y = (a & b) | (a & c) | (b & c), s = a & ~c, z = ~b | s;",
        expect![[r#"
            wire s;
            // both
            /* or */
            // the carry
            assign y = (a & b) | (a & c) | (b & c);
            assign s = ~c   &  a;
            assign z = s   | ~b;
        "#]],
    );
}

#[test]
fn new_gates_stand_ahead_of_their_first_user() {
    check(
        "wire p;
        and_bb first (a, b, p);
        (* keep *) or_bb second (p, c, y);
        and_bi third (p, c, z);",
        "assign k = a & b, l = k & a, y = ~l | c, z = (k & a) | (k & ~c) | (a & ~c);",
        expect![[r#"
            wire y_w1, y_w2;
            and_bb y_g1 (a, b, y_w1);
            and_bb y_g2 (y_w1, a, y_w2);
            (* keep *) or_ib second (y_w2, c, y);
            maj_bib third (y_w1, c, a, z);
        "#]],
    );
}

#[test]
fn ports_move_to_other_gates_and_signs() {
    check(
        "assign y = a & b;
        assign z = y ^ c;",
        "assign t = ~a | ~b, y = ~t, z = c;",
        expect![[r#"
            wire y_w1;
            assign y_w1 = ~a | ~b;
            assign y = ~y_w1;
            assign z = c;
        "#]],
    );
}
