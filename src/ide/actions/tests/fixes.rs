use expect_test::expect;

use super::*;
use crate::ide::ActionKind::QuickFix;

#[test]
fn a_misspelt_net_cell_or_pin_gets_the_nearest_name() {
    let fix = |statement| {
        outcomes(&format!("module m(input carry, output y); {statement} endmodule"), QuickFix)
    };
    let statements =
        ["assign y = $0cary;", "$0brf b(carry, y);", "bfr b(.din(carry), .$0duot(y));"];
    expect![[r#"
        Change to `carry`
        module m(input carry, output y); assign y = carry; endmodule
        Change to `bfr`
        module m(input carry, output y); bfr b(carry, y); endmodule
        Change to `dout`
        module m(input carry, output y); bfr b(.din(carry), .dout(y)); endmodule
    "#]]
    .assert_eq(&statements.map(fix).concat());
}

#[test]
fn an_implicit_wire_gets_a_declaration() {
    let source = "
        module m(a, y);
          input a;
          output y; // result
          bfr one(a, $0middle);
          inv two(middle, y);
        endmodule";
    check(
        QuickFix,
        &format!("// aqfp: phases=4{source}"),
        expect![[r#"
        Declare the wire `middle`
        // aqfp: phases=4
        module m(a, y);
          input a;
          output y; // result
          wire middle;
          bfr one(a, middle);
          inv two(middle, y);
        endmodule
    "#]],
    );
}

#[test]
fn unused_logic_goes_with_all_that_only_feeds_it() {
    let source = "
        module m(input a, b, c, output y);
          wire first, last, other;
          assign first = a & b; // why
          assign $0last = first | 1'b0;
          assign other = ~last;
          assign y = c;
        endmodule";
    check(
        QuickFix,
        source,
        expect![[r#"
        Remove 2 unused cells (saves 12 JJ)
        module m(input a, b, c, output y);
          // why
          assign y = c;
        endmodule
    "#]],
    );
}

#[test]
fn a_buffer_is_needless_only_where_the_clock_lets_it_be_skipped() {
    let source = "
        module m(input a, b, c, output y);
          wire n, late;
          and_bb g(a, b, n);
          bfr $0wait_one(c, late);
          or_bb h(n, late, y);
        endmodule";
    check(
        QuickFix,
        &format!("// aqfp: phases=8{source}"),
        expect![[r#"
        Remove the buffer (saves 2 JJ)
        // aqfp: phases=8
        module m(input a, b, c, output y);
          wire n;
          and_bb g(a, b, n);
          or_bb h(n, c, y);
        endmodule
    "#]],
    );
    assert_eq!(outcomes(source, QuickFix), "");
}

#[test]
fn an_unfinished_net_gets_its_tree() {
    let source = "
        module m(input $0a, output y);
          or_bi g(a, a, y);
        endmodule";
    check(
        QuickFix,
        source,
        expect![[r#"
        Finish `a` with 1 splitter
        module m(input a, output y);
          wire a_w1, a_w2;
          spl2 a_s1 (a, a_w1, a_w2);
          or_bi g(a_w1, a_w2, y);
        endmodule
    "#]],
    );
}
