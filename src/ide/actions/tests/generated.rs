//! The editor on generate constructs, arrays, `always` blocks and bias lines.

use expect_test::expect;

use super::*;
use crate::ide::hints::{HintKinds, hints};
use crate::ide::hover::hover;
use crate::ide::rename::rename;

const CHAIN: &str = "module m(input [2:0] a, input b, c, output y, z, w);
  wire row [0:1];
  for (genvar i = 0; i < 3; i++) begin : g
    wire n;
    if (i == 0) assign n = a[i] & b;
    else assign n = a[i] | g[i - 1].n;
  end
  assign row[0] = g[2].n, row[1] = row[0], y = row[1];
  assign z = c, w = c;
endmodule";

#[test]
fn the_copies_of_a_statement_share_a_hint() {
    let snapshot = Fixture::new(CHAIN).snapshot;
    let mut text = CHAIN.to_owned();
    for hint in hints(&snapshot, snapshot.own(), HintKinds::default()).iter().rev() {
        text.insert_str(hint.offset.into(), &format!("«{}»", hint.label));
    }
    expect![[r#"
        module m(input [2:0] a, input b, c«1 splitter, 2 buffers», output y, z, w);
          wire row [0:1];
          for (genvar i = 0; i < 3; i++) begin : g
            wire n;
            if (i == 0) assign n«L1 φ1» = a[i] & b;
            else assign n«L2–3» = a[i]«+3» | g[i - 1].n;
          end
          assign row[0] = g[2].n, row[1] = row[0], y = row[1];
          assign z = c, w = c;
        endmodule"#]]
    .assert_eq(&text);
}

#[test]
fn hover_names_the_copy() {
    for (place, name) in [("g[2].", "g_2_n"), ("y = r", "row_1"), ("    wire ", "g_0_n")] {
        let Fixture { snapshot, offset, .. } =
            Fixture::new(&CHAIN.replace(place, &format!("{place}$0")));
        let (_, markup) = hover(&snapshot, offset).unwrap();
        assert!(format!("{markup:?}").contains(name), "{markup:?}");
    }
}

#[test]
fn rename_follows_a_name_into_blocks_and_arrays() {
    let renamed = |source: &str| {
        let Fixture { snapshot, offset, .. } = Fixture::new(source);
        let renaming = rename(&snapshot, offset, "new_", &Folder::default());
        renaming.map(|it| edits::apply(snapshot.text(), &it.own))
    };
    let expected = CHAIN.replace(" n;", " new_;").replace(" n =", " new_ =").replace(".n", ".new_");
    for place in ["g[2].", "    wire "] {
        assert_eq!(renamed(&CHAIN.replace(place, &format!("{place}$0"))), Ok(expected.clone()));
    }
    assert_eq!(renamed(&CHAIN.replace("y = r", "y = $0r")), Ok(CHAIN.replace("row", "new_")));
    let part = "module part(input p, output q); assign q = p; endmodule";
    for pins in [".*", ".p, .q(q)"] {
        let source =
            format!("module m(input a, output q); wire $0p = a; part u ({pins}); endmodule {part}");
        assert!(renamed(&source).is_err_and(|it| it.contains("without parentheses")), "{pins}");
    }
}

#[test]
fn an_edit_is_made_beside_such_text_and_withheld_inside_it() {
    let outcome = |source: &str| outcomes(source, ActionKind::InsertTree);
    let beside = outcome(&CHAIN.replace("b, c,", "b, $0c,"));
    assert!(beside.contains(".i(c)") && beside.contains("a[i] | g[i - 1].n;"), "{beside}");
    let sources = [
        CHAIN.replace("[2:0] a", "[2:0] $0a"),
        "module m(input $0a, output y, z); wire r [0:1]; assign r[0] = a, r[1] = a; assign y = r[0], z = r[1]; endmodule".into(),
        "module m(input k, $0a, b, output reg y); always @(posedge k) if (a) y <= b; endmodule".into(),
        "module m(input $0a, ac, output y, z); bfr u (.a(a), .q(y), .xin(ac)); assign z = a; endmodule".into(),
    ];
    let refusal = |source: &String| outcome(source).lines().nth(1).unwrap().to_owned() + "\n";
    expect![[r#"
        refused: the edit would have to change a generate construct, whose text stands for other cells in each copy; create the result as a file, or run `aqfp optimize`
        refused: the edit would have to change an array, or a name inside a generate block; create the result as a file, or run `aqfp optimize`
        refused: the edit would have to change an `always` block; create the result as a file, or run `aqfp optimize`
        refused: the edit would have to change clock, bias or supply lines, which added cells would lack; create the result as a file, or run `aqfp optimize`
    "#]].assert_eq(&sources.iter().map(refusal).collect::<String>());
}

#[test]
fn a_net_of_a_block_is_not_declared_in_the_module() {
    let source = "module m(input [1:0] p, q, output [1:0] r);
        assign outer = p[0] | q[0];
        for (genvar i = 0; i < 2; i++) begin : g assign inner = p[i] & outer; assign r[i] = inner; end
        endmodule";
    let fix = |name: &str| {
        outcomes(&source.replacen(name, &format!("$0{name}"), 1), ActionKind::QuickFix)
    };
    assert!(fix("inner").contains("refused: an undeclared net belongs to"), "{}", fix("inner"));
    assert!(fix("outer").contains("wire outer;"), "{}", fix("outer"));
}

#[test]
fn a_wire_that_another_arm_reads_is_not_removed() {
    let source = "module m #(parameter F = 0) (input p, q, output y);
        wire $0n = p & q;
        if (F) begin : g assign y = n; end else begin : h assign y = p; end
        endmodule";
    let fix = |source: &str| outcomes(source, ActionKind::QuickFix);
    assert!(fix(source).contains("refused: the edit would take out `n`"), "{}", fix(source));
    assert!(!fix(&source.replace("y = n", "y = q")).contains("p & q"));
}
