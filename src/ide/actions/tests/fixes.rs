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
    expect![[""]].assert_eq(&statements.map(fix).concat());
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
    check(QuickFix, &format!("// aqfp: phases=4{source}"), expect![[""]]);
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
    check(QuickFix, source, expect![[""]]);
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
    check(QuickFix, &format!("// aqfp: phases=8{source}"), expect![[""]]);
    assert_eq!(outcomes(source, QuickFix), "");
}

#[test]
fn an_unfinished_net_gets_its_tree() {
    let source = "
        module m(input $0a, output y);
          or_bi g(a, a, y);
        endmodule";
    check(QuickFix, source, expect![[""]]);
}
