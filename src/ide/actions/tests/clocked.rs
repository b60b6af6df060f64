use expect_test::expect;
use text_size::TextLen;

use super::*;
use crate::ide::{self, HintKinds};

const LEGAL: &str = "module m(clk_1, clk_2, clk_3, clk_4, clk_5, clk_6, clk_7, clk_8, a, b, y, z);
        input a, b;
        output y, z;
        wire s, late, n;
        PI_AQFP a_( clk_1 , a );
        splitter_AQFP s_( clk_3 , a , 0 , s );
        buf_AQFP late_( clk_3 , b , 1 , late );
        and_AQFP n_( clk_4 , s , late , 1 , 0 , n );
        PO_AQFP y_( clk_5 , n , 0 , y );
        PO_AQFP z_( clk_5 , s , 1 , z );
        endmodule";

fn labels(fixture: &Fixture) -> Vec<String> {
    let whole = Span::up_to(fixture.snapshot.text().text_len());
    ide::hints(&fixture.snapshot, whole, HintKinds::default())
        .into_iter()
        .map(|it| it.label)
        .collect()
}

#[test]
fn hints_and_hover_follow_the_written_clocks() {
    let fixture = Fixture::new(&LEGAL.replace("late_", "la$0te_"));
    assert_eq!(labels(&fixture), ["L2 φ2", "L2 φ2", "L3 φ3"]);
    assert_eq!(ide::diagnostics(&fixture.snapshot), []);
    let hover = ide::hover(&fixture.snapshot, fixture.offset).unwrap().1.to_markdown();
    assert!(
        hover.contains("of type `buf_AQFP`")
            && hover.contains("phase 2, clock cycle 0, on `clk_3`"),
        "{hover}"
    );

    let earlier = fixture.edited(&LEGAL.replace("late_( clk_3", "late_( clk_2"));
    assert_eq!(labels(&earlier), ["L2 φ2", "L1 φ1", "L3 φ3"]);
    let wrong = fixture.edited(&LEGAL.replace("late_( clk_3", "late_( clk_7"));
    assert!(labels(&wrong)[1].starts_with("φ6, planned L"), "{:?}", labels(&wrong));
}

#[test]
fn a_quick_fix_corrects_a_wrong_clock() {
    let fixed = outcomes(&LEGAL.replace("n_( clk_4", "n_( clk_$07"), ActionKind::QuickFix);
    assert_eq!(fixed, format!("Change to `clk_4`\n{}", dedented(LEGAL)));
}

#[test]
fn added_cells_get_clocks_and_so_do_those_that_have_none() {
    let source = LEGAL.replace("PO_AQFP z_( clk_5 , s , 1 , z );", "assign z = ~(n | b);");
    check(
        ActionKind::InsertAll,
        &source,
        expect![[r#"
        Insert all planned cells in `m` (2 splitters, 1 buffer)
        // aqfp: phases=8 skip=1 splitter_fanout=4 input_fanout=1 balance_inputs=true balance_outputs=true max_depth=none
        module m(clk_1, clk_2, clk_3, clk_4, clk_5, clk_6, clk_7, clk_8, a, b, y, z);
        input a, b;
        output y, z;
        wire s, late, n;
        wire z_w1, b_w1, b_w2, n_w1;
        splitter_AQFP b_s1( clk_2 , b , 0 , b_w1 );
        buf_AQFP b_b2( clk_4 , b_w1 , 0 , b_w2 );
        PI_AQFP a_( clk_1 , a );
        splitter_AQFP s_( clk_3 , a , 0 , s );
        buf_AQFP late_( clk_3 , b_w1 , 1 , late );
        and_AQFP n_( clk_4 , s , late , 1 , 0 , n );
        splitter_AQFP n_s1( clk_5 , n , 0 , n_w1 );
        PO_AQFP y_( clk_7 , n_w1 , 0 , y );
        and_AQFP z_g2( clk_6 , n_w1 , b_w2 , 1 , 1 , z_w1 );
        PO_AQFP z_g3( clk_7 , z_w1 , 0 , z );
        endmodule
    "#]],
    );
}

#[test]
fn a_buffer_that_negates_leaves_its_flag_behind() {
    let source = LEGAL.replace("late_( clk_3", "late$0_( clk_2").replace("s_( clk_3", "s_( clk_2");
    let source = source.replace("n_( clk_4", "n_( clk_3").replace("( clk_5", "( clk_4");
    let outcome = outcomes(&source, ActionKind::QuickFix);
    assert!(outcome.contains("and_AQFP n_( clk_3 , s , b , 1 , 1 , n );"), "{outcome}");
    assert!(!outcome.contains("late"), "{outcome}");
}

#[test]
fn renaming_a_port_reaches_its_instance() {
    let fixture = Fixture::new(&LEGAL.replace("input a", "input $0a"));
    let edits =
        ide::rename(&fixture.snapshot, fixture.offset, "first", &Folder::default()).unwrap();
    assert_eq!(edits.own.len(), 4);
}

#[test]
fn the_names_of_clocks_are_not_for_renaming() {
    for (place, new) in [("input ", "clk_9"), ("s_( ", "tick")] {
        let fixture = Fixture::new(&LEGAL.replace(place, &format!("{place}$0")));
        assert!(ide::rename(&fixture.snapshot, fixture.offset, new, &Folder::default()).is_err());
    }
}

#[test]
fn removing_a_buffer_keeps_a_plan_that_has_left_the_written_clocks() {
    let source = "module m(clk_1, clk_2, clk_3, clk_4, clk_5, clk_6, clk_7, clk_8, a, b, y, z);
        input a, b; output y, z; wire n0, n1, n2;
        and_AQFP g0( clk_8 , a , b , 0 , 1 , n0 );
        buf_AQFP g1( clk_7 , n0 , 0 , n1 );
        and_AQFP g2( clk_1 , n1 , b , 0 , 1 , n2 );
        PO_AQFP y_( clk_5 , n2 , 0 , y );
        PO_AQFP z_( clk_4 , a , 0 , z );
        endmodule";
    let before = Fixture::new(source);
    let fixes = actions(&before.snapshot, before.snapshot.own(), |it| it == ActionKind::QuickFix);
    let fix = fixes.iter().find(|it| it.title == "Remove the buffer (saves 2 JJ)").unwrap();
    let after = before.just_edited(&edits::apply(source, &fix.edits(&Folder::default()).unwrap()));
    let jj = |it: &Fixture| it.top().figures().unwrap().jj;
    assert!(jj(&after) + 2 <= jj(&before), "{} became {}", jj(&before), jj(&after));
}

#[test]
fn a_removal_that_leaves_a_legal_netlist_leaves_it_on_its_clocks() {
    let source = LEGAL.replace("endmodule", "buf_AQFP spare( clk_2 , a , 0 , unread ); endmodule");
    let before = Fixture::new(&source.replace("wire s,", "wire unread, s,"));
    assert!(before.top().plan().unwrap().added_cells() > 0);
    let after = before.just_edited(LEGAL);
    let (top, plan) = (after.top(), after.top().plan().unwrap());
    assert_eq!(plan.added_cells(), 0);
    assert!(top.netlist.graph.cells().all(|cell| top.misplaced(plan, cell).is_none()));
}
