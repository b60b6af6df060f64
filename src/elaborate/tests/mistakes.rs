//! One mistake gives one error, and the rest stays usable.

use expect_test::expect;

use super::*;
use crate::diagnostic::codes::WRONG_PIN;
use crate::syntax::verilog::Lexer;

#[test]
fn mistakes_in_connections() {
    check_bodies(
        &[
            "wire carry; assign carry = a & b, y = cary | cary;",
            "wire carry; assign cary = a & b, y = carry | c;",
            "",
            "assign y = a & b; assign y = c;",
            "assign y = a, b = c;",
            "wire p, q; assign p = a & y, q = p | b, y = p & q;",
            "wire p; assign p = ~y, y = p;",
            "wire p, q; assign p = q, y = a & 1'bx;",
            "wire [1:0] v; assign v[2] = a, y = v[0];",
            "assign y = v[0] & v[1];",
        ],
        expect![[r#"
            wire carry; assign carry = a & b, y = cary | cary;
                carry = And(a, b)
                y = Or(?, ?)
                Error no-driver «cary» `cary` has no driver → «carry»
            wire carry; assign cary = a & b, y = carry | c;
                cary = And(a, b)
                y = Or(?, c)
                Warning implicit-net «cary» `cary` is not declared → «carry»
                Error no-driver «carry» `carry` has no driver

                y is ?
                Error no-driver «y» `y` has no driver
            assign y = a & b; assign y = c;
                y = And(a, b)
                Error two-drivers «y» `y` has two drivers
            assign y = a, b = c;
                y is a
                Error two-drivers «b» `b` is an input, and cannot be driven
            wire p, q; assign p = a & y, q = p | b, y = p & q;
                p = And(a, ?)
                q = Or(p, b)
                y = And(p, q)
                Error loop «y» `p` feeds itself through a loop of 2 cells
            wire p; assign p = ~y, y = p;
                y is ?
                Error loop «y» `p` is defined in terms of itself
            wire p, q; assign p = q, y = a & 1'bx;
                y = And(a, ?)
                Error no-driver «1'bx» this value is undefined, and a netlist needs 0 or 1
            wire [1:0] v; assign v[2] = a, y = v[0];
                y is ?
                Error bad-expression «v[2]» this is no part of `v[1:0]`
            assign y = v[0] & v[1];
                y is ?
                Error bad-declaration «v» `v` is not declared
        "#]],
    );
}

#[test]
fn mistakes_in_instances() {
    check_bodies(
        &[
            "wire n; and_bx u (a, b, n), v (n, c, y);",
            "and_bb u (.a(a), .b(b), .o(y));",
            "and_bb u (.a(a), .a(b), .q(y));",
            "and_bb u (.a(a), .q(y));",
            "bfr u (a, b, y);",
            "bfr u ({a, b}, y);",
            "bfr u (a, ~y);",
            "wire n; bfr u (a, n), u (n, y);",
        ],
        expect![[r#"
            wire n; and_bx u (a, b, n), v (n, c, y);
                y is ?
                Error unknown-cell «and_bx» `and_bx` is not a known cell or module → «and_bb»
            and_bb u (.a(a), .b(b), .o(y));
                u_1 = And(a, b)
                y is ?
                Error wrong-pin «o» `and_bb` has no pin `o`; it has `a`, `b`, `q` → «q»
            and_bb u (.a(a), .a(b), .q(y));
                y = And(a, ?)
                Error wrong-pin «a» pin `a` is connected twice → «b»
            and_bb u (.a(a), .q(y));
                y = And(a, ?)
                Error wrong-pin «u» input `b` of `u` is not connected
            bfr u (a, b, y);
                u_1 = Buffer(?)
                y is ?
                Error wrong-pin «y» `bfr` has 2 pins, but 3 are connected
            bfr u ({a, b}, y);
                y = Buffer(b)
                Error port-width «{a, b}» this has width 2, but the pin needs width 1
            bfr u (a, ~y);
                u_1 = Buffer(a)
                y is ?
                Error bad-expression «~» only a net can be driven
            wire n; bfr u (a, n), u (n, y);
                n = Buffer(a)
                y = Buffer(n)
                Error bad-declaration «u» `u` is the name of another instance
        "#]],
    );
}

#[test]
fn mistakes_in_syntax() {
    check_bodies(
        &[
            "wire n; assign n = a & b\nassign y = n | c;",
            "wire n; assign n = a &\nbfr u (n, y);",
            "wire n\nbfr u (a, n); assign y = n;",
            "wire n; asign n = a & b; assign y = n | c;",
            "wire n; assign n = a ; & b; assign y = n;",
            "assign y = a & 2'b12;",
            "assign y = `NOTHING;",
            "assign y = a; /* open",
            "(* open assign y = a;",
            "`ifdef OPEN\nassign y = a;",
        ],
        expect![[r#"
            wire n; assign n = a & b ⏎ assign y = n | c;
                n = And(a, b)
                y = Or(n, c)
                Error syntax «b» expected `;` after this
            wire n; assign n = a & ⏎ bfr u (n, y);
                y = Buffer(?)
                Error syntax «&» expected a net or a constant after this
            wire n ⏎ bfr u (a, n); assign y = n;
                n = Buffer(a)
                y is n
                Error syntax «n» expected `;` after this
            wire n; asign n = a & b; assign y = n | c;
                y = Or(?, c)
                Error syntax «asign» expected `assign`, found `asign` → «assign»
            wire n; assign n = a ; & b; assign y = n;
                y is a
                Error syntax «&» expected a declaration, an `assign` or an instance, found `&`
            assign y = a & 2'b12;
                y is ?
                Error syntax «2'b12» this is not a valid number
            assign y = `NOTHING;
                y is ?
                Error syntax «`NOTHING» no macro `NOTHING of this form is defined
            assign y = a; /* open
                y is a
                Error syntax «/*» this comment has no `*/`
            (* open assign y = a;
                y is a
                Error syntax «(*» this attribute has no `*)`
            `ifdef OPEN ⏎ assign y = a;
                y is ?
                Error syntax «`ifdef» this has no `endif
        "#]],
    );
}

#[test]
fn mistakes_in_headers() {
    check_messages(
        &[
            "module m(input a, output y,); assign y = a; endmodule",
            "module m(a, y); input a; wire y; assign y = a; endmodule",
            "module m(a, yy); input a; output y; assign y = a; endmodule",
            "module m(a, y); input [1:0] a; wire a; output y; assign y = a[1]; endmodule",
            "module m(input [W:0] a, output y); assign y = a[1]; endmodule",
            "module m(inout a, output y); assign y = a; endmodule",
            "modul m(input a, output y); assign y = a; endmodule",
            "module m(input a, output y); assign y = a;",
            "// nothing",
        ],
        Format::Verilog,
        expect![[r#"
            module m(input a, output y,); assign y = a; endmodule
                Error syntax «,» nothing follows this comma → «»
            module m(a, y); input a; wire y; assign y = a; endmodule
                Error bad-declaration «y» `y` is in the port list, but is no `input` or `output`
            module m(a, yy); input a; output y; assign y = a; endmodule
                Error bad-declaration «y» `y` is not in the module's port list
            module m(a, y); input [1:0] a; wire a; output y; assign y = a[1]; endmodule
                Error bad-declaration «a» `a` is declared with two different ranges
            module m(input [W:0] a, output y); assign y = a[1]; endmodule
                Error bad-declaration «W» `W` is not declared
            module m(inout a, output y); assign y = a; endmodule
                Error bad-declaration «a» logic reads or drives `a`, but an AQFP port is an `input` or an `output`, never both
            modul m(input a, output y); assign y = a; endmodule
                Error syntax «modul» expected `module`, found `modul` → «module»
            module m(input a, output y); assign y = a;
                Error syntax «;» expected `endmodule` after this
            // nothing
                Error no-top «» there is no circuit in this file
        "#]],
    );
}

const SOUND: &str = "module buffer(i, o);
  input i;
  output o;
endmodule
module pair #(parameter W = 2) (input [W-1:0] left, right, output [W-1:0] both);
  assign both = left & ~right;
endmodule
module top(x, carry, sum, flag);
  input [3:0] x;
  input carry;
  output [1:0] sum;
  output flag;
  wire n1, n2, n3, n4;
  wire n5 = n4 ^ x[0];
  assign n1 = (x[0] & carry) | (x[1] & carry) | (x[0] & x[1]);
  buffer first (.i(n1), .o(n2));
  (* aqfp_level = 3 *) and_bi second (n2, x[2], n3);
  nand third (n4, n3, 1'b1);
  pair #(.W(2)) fourth (.left({n4, n5}), .right(x[3:2]), .both(sum));
  assign flag = n5 ? n1 : n2;
endmodule
";

/// Replaces each token of [`SOUND`] in turn, and lists the edits that give more than one error.
fn cascades(edit: impl Fn(&str) -> String) -> String {
    let mut cascades = String::new();
    for token in Lexer::new(SOUND) {
        let mut text = SOUND.to_owned();
        let range = std::ops::Range::<usize>::from(token.span);
        text.replace_range(range, &format!(" {} ", edit(&SOUND[token.span])));
        let design = design_with(&text, Format::Verilog, &Library::default(), Scope::EachModule);
        let errors = design.diagnostics.iter().filter(|it| it.is_error());
        // A port that is renamed is rightly missed by the module's instances as well.
        let is_renamed = text.contains("z ");
        let errors = errors.filter(|it| !(is_renamed && it.code == WRONG_PIN)).count();
        let top_is_lost = design.netlists.iter().all(|netlist| netlist.graph.loads().len() < 4);
        if errors > 1 || top_is_lost {
            let line = SOUND[..token.span.start().into()].matches('\n').count();
            writeln!(
                cascades,
                "{}\n{}",
                text.lines().nth(line).unwrap(),
                show_diagnostics(&design, &text)
            )
            .unwrap();
        }
    }
    cascades
}

#[test]
fn no_slip_at_any_token_gives_two_errors() {
    assert_eq!(design(SOUND).diagnostics, []);
    let mut found = cascades(|_| String::new()) + &cascades(|token| format!("{token} {token}"));
    for stray in [",", ";", "(", ")", "@", "stray"] {
        found += &cascades(|token| format!("{stray} {token}"));
    }
    found += &cascades(|token| format!("{token}z"));
    assert!(found.is_empty(), "{found}");
}

#[test]
fn a_text_cut_off_anywhere_gives_one_error_at_most() {
    for end in 0..SOUND.len() {
        let text = &SOUND[..end];
        let design = design_with(text, Format::Verilog, &Library::default(), Scope::EachModule);
        let errors = design.diagnostics.iter().filter(|it| it.is_error()).count();
        assert!(errors <= 1, "{text}\n{}", show_diagnostics(&design, text));
    }
}

#[test]
fn casts_and_token_pasting_are_named() {
    for (value, place, words) in [
        ("2'(a + b)", "'", "a cast"),
        ("int'(a)", "'", "a cast"),
        ("(1 + 1)'(a)", "'", "a cast"),
        ("signed'(a)", "signed", "a cast"),
        ("'{a}", "'", "an assignment pattern"),
        ("`JOIN(a, b)", "`JOIN(a, b)", "token pasting"),
    ] {
        let text = format!("`define JOIN(l, r) l``r\n{}", module(&format!("assign y = {value};")));
        check_refusal(&text, place, words);
    }
}

#[test]
fn a_label_at_the_end_repeats_the_name() {
    let text = |block: &str, whole: &str| {
        module(&format!("if (1) begin : g assign y = a; end : {block}")) + ": " + whole
    };
    assert_eq!(design(&text("g", "m")).diagnostics, []);
    check_refusal(&text("g", "other"), "other", "this ends `m`");
    check_refusal(&text("other", "m"), "other", "this ends `g`");
}
