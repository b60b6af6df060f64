//! Renames that reach other files.

use super::{FULL, HALF, folder};
use crate::emit::edits::apply;
use crate::ide;
use crate::ide::fixture::Fixture;

#[test]
fn a_rename_reaches_every_user_of_that_definition_and_no_other() {
    let bench = "module bench; reg r; initial r = 0; half #(.a(1)) h(.a(r)); endmodule";
    let files = [("/w/bench.v", bench), ("/w/old/half.v", HALF), ("/w/old/full.v", FULL)];
    for (path, marked) in [
        ("/w/half.v", HALF.replace("input a", "input $0a")),
        ("/w/full.v", FULL.replacen(".a", ".$0a", 1)),
    ] {
        let mut folder = folder(&files);
        folder.0.insert(path, marked);
        let Fixture { snapshot, offset, .. } = folder.open(path);
        let renaming = ide::rename(&snapshot, offset, "n", &folder).unwrap();
        let mut texts = vec![apply(&snapshot.text()[snapshot.own()], &renaming.own)];
        texts.extend(renaming.others.iter().map(|it| apply(&it.text, &it.found)));
        texts.sort();
        let half = HALF.replace("input a", "input n").replace("= a", "= n");
        assert_eq!(texts, [bench.replace(".a(r)", ".n(r)"), FULL.replace(".a(", ".n("), half]);
    }
}

/// Renames at the mark in `half.v`, and gives that file or the refusal.
fn renamed(half: &str, new: &str, user: &str) -> Result<String, String> {
    let folder = folder(&[("/w/half.v", half), ("/w/user.v", user)]);
    let Fixture { snapshot, offset, .. } = folder.open("/w/half.v");
    let renaming = ide::rename(&snapshot, offset, new, &folder)?;
    Ok(apply(&snapshot.text()[snapshot.own()], &renaming.own))
}

#[test]
fn a_rename_that_a_macro_or_a_path_would_leave_partial_is_refused() {
    let (module, port) = (HALF.replace("half", "$0half"), HALF.replace("input a", "input $0a"));
    let net = HALF.replace("assign s", "wire $0k; assign s");
    for (body, marked, reason) in [
        ("\n`define M half\n`M u(.a(p));", &module, "may hide"),
        ("\n`define M half\n`M u(.a(p));", &port, "may hide"),
        ("`MAKE(half, u)", &module, "may hide"),
        ("half `NAME (.a(p));", &port, "may hide"),
        ("`ifdef A other `else half `endif u(.a(p));", &port, "may hide"),
        ("half u(`PINS, .s(r));", &port, "a macro may connect"),
        ("half u(); initial $display(u.a);", &port, "hierarchical"),
        ("top t(); initial $display(t.add.first.k);", &net, "hierarchical"),
        ("defparam half.P = 1;", &module, "hierarchical"),
    ] {
        let refusal = renamed(marked, "n", &format!("module user; {body} endmodule"));
        assert!(refusal.as_ref().is_err_and(|it| it.contains(reason)), "{body}: {refusal:?}");
    }
    let harmless =
        "module user; half u(`ifdef A .a(`P) `endif); full v(); initial $display(v.a); endmodule";
    assert_eq!(renamed(&port, "n", harmless).map(|it| it.contains("input n")), Ok(true));
    let switched = format!("`ifndef A {module} `endif");
    assert!(renamed(&switched, "n", HALF).is_err_and(|it| it.contains("macros choose")));
}

#[test]
fn a_rename_covers_end_labels_and_explicit_ports() {
    let labelled = format!("{} : half", HALF.replace("half", "$0half"));
    assert_eq!(renamed(&labelled, "n", ""), Ok(format!("{} : n", HALF.replace("half", "n"))));
    assert!(renamed(&labelled, "$_AND_", "").is_err_and(|it| it.contains("library cell")));

    let half =
        "module half(.a(x), b, s, c); input x, b; output s, c; assign s = x, c = b; endmodule";
    assert!(
        renamed(&half.replace("x, b;", "x, $0b;"), "a", "").is_err_and(|it| it.contains("already"))
    );
    let folder = folder(&[("/w/half.v", half), ("/w/full.v", &FULL.replacen(".a", ".$0a", 1))]);
    let Fixture { snapshot, offset, .. } = folder.open("/w/full.v");
    let ide::Elsewhere { text, found, .. } = &ide::rename(&snapshot, offset, "n", &folder)
        .map(|it| {
            assert_eq!(it.own.len(), 2);
            it.others
        })
        .unwrap()[0];
    assert_eq!(apply(text, found), half.replace(".a", ".n"));
}
