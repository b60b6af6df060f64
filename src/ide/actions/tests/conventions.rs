use expect_test::expect;

use super::*;
use crate::circuit::Library;
use crate::engine::Setup;
use crate::ide::ActionKind::{InsertAll, InsertTree};
use crate::ide::Environment;
use crate::ide::fixture::Folder;
use crate::technology::Project;

#[test]
fn added_cells_copy_the_pins_and_letter_case_around_them() {
    let splitter = |gates: &str| {
        let source =
            format!("module m(input $0a, b, output x, y, z);\n{gates}\nassign z = a;\nendmodule");
        let outcome = outcomes(&source, InsertTree);
        assert_eq!(outcome.matches("module ").count(), 1, "the library is elsewhere");
        outcome.lines().find(|line| line.contains(" a_s")).unwrap().to_owned() + "\n"
    };
    let lines = [
        "and_bb g(.a(a), .b(a), .q(x)); assign y = b;",
        "and_bb g(.a(a), .b(a), .c(x)); assign y = b;",
        "and_bb g(a, a, x); assign y = b;",
        "AND_BB g(.a(a), .b(a), .q(x)); assign y = b;",
        "and_bb g(a, a, x); spl4l s(.a(b), .q0(y), .q1(), .q2(), .q3());",
    ];
    expect![[r#"
        spl3L a_s1 (.a(a), .q0(a_w1), .q1(a_w2), .q2(a_w3));
        spl3L a_s1 (.a(a), .b(a_w1), .c(a_w2), .d(a_w3));
        spl3L a_s1 (a, a_w1, a_w2, a_w3);
        SPL3L a_s1 (.a(a), .q0(a_w1), .q1(a_w2), .q2(a_w3));
        spl3l a_s1 (.a(a), .q0(a_w1), .q1(a_w2), .q2(a_w3));
    "#]]
    .assert_eq(&lines.map(splitter).concat());
}

#[test]
fn a_file_that_defines_its_cells_goes_on_doing_so() {
    let source = "
        module or_bb(c, a, b); input a, b; output c; assign c = a | b; endmodule
        module bfr(input x, output z); assign z = x; endmodule
        module m(input $0a, output y);
          wire n;
          or_bb g(.a(a), .b(1'b0), .c(n));
          or_bb h(.a(n), .b(a), .c(y));
        endmodule";
    check(
        InsertTree,
        source,
        expect![[r#"
        Insert the tree of `a` (1 splitter, 1 buffer)
        module or_bb(c, a, b); input a, b; output c; assign c = a | b; endmodule
        module bfr(input x, output z); assign z = x; endmodule
        module spl2(a, b, c);
          input a;
          output b, c;
          assign b = a;
          assign c = a;
        endmodule

        module m(input a, output y);
          wire n;
          wire a_w1, a_w2, a_w3;
          spl2 a_s1 (.a(a), .b(a_w1), .c(a_w2));
          bfr a_b3 (.x(a_w2), .z(a_w3));
          or_bb g(.a(a_w1), .b(1'b0), .c(n));
          or_bb h(.a(n), .b(a_w3), .c(y));
        endmodule
    "#]],
    );
}

#[test]
fn the_clock_pins_of_a_declared_cell_stay_open() {
    let buffer = |declaration: &str| {
        let source = format!(
            "{declaration}\nmodule m(input a, $0b, output x, y);
             and_bb g(a, 1'b1, x); assign y = b; endmodule"
        );
        let outcome = outcomes(&source, InsertTree);
        outcome.lines().find(|line| line.contains(" b_b")).expect(&outcome).trim().to_owned() + "\n"
    };
    let lines = [
        "module bfr(input xin, din, output xout, dout); endmodule",
        "module bfr(input a, clock, output q); assign q = a; endmodule",
        "module bfr(input a, output q, input clock); endmodule",
        "module bfr; endmodule",
    ];
    expect![[r#"
        bfr b_b1 (.din(b), .dout(b_w1));
        bfr b_b1 (.a(b), .q(b_w1));
        bfr b_b1 (b, b_w1);
        bfr b_b1 (b, b_w1);
    "#]]
    .assert_eq(&lines.map(buffer).concat());
}

#[test]
fn the_cells_of_the_users_library_are_followed() {
    let (project, errors) = Project::from_toml(
        r#"[cells]
        DLY = { inputs = ["I"], outputs = ["Z"], function = "I", jj = 2 }
        XOR = { inputs = ["A", "B"], outputs = ["Z"], function = "A ^ B", jj = 22 }"#,
    );
    assert_eq!(errors, []);
    let library = Library::new(&project.cells).unwrap().into();
    let text = dedented(
        "module m(input a, b, output y, z);
          wire n;
          DLY late(.I(a), .Z(n));
          XOR g(.A(n), .B(b), .Z(y));
          assign z = y;
        endmodule",
    );
    let snapshot = Snapshot::new(
        text,
        Format::Verilog,
        Environment { setup: Setup { library, ..Setup::default() }, ..Environment::default() },
        &Folder::default(),
        None,
    );
    let action = action(snapshot.top_module().unwrap(), Span::default(), InsertAll).unwrap();
    let edited = edits::apply(snapshot.text(), &action.edits(&Folder::default()).unwrap());
    expect![[r#"
        module m(input a, b, output y, z);
          wire n;
          wire y_w1, b_w1, y_w3;
          DLY b_b1 (.I(b), .Z(b_w1));
          DLY late(.I(a), .Z(n));
          XOR g(.A(n), .B(b_w1), .Z(y_w1));
          spl2 y_s2 (.a(y_w1), .q0(y), .q1(y_w3));
          assign z = y_w3;
        endmodule
    "#]]
    .assert_eq(edited.split_once('\n').unwrap().1);
}
