use super::*;
use crate::diagnostic::codes::CHEAPER_LOGIC;
use crate::ide;
use crate::ide::fixture::Folder;

/// Two majorities, each spelt with four gates.
const SPARE: &str = "// aqfp: effort=quick
        module m(input a, b, c, d, e, f, output y, z);
        wire p, q, r, s, t, u;
        assign p = a & ~b; // both
        $0assign q = a | ~b;
        assign r = q & c;
        assign y = p | r;$0
        // the other
        assign s = d & e;
        assign t = d   |   e;
        assign u = t & f;
        assign z = s | u;
        endmodule";

fn proposed(fixture: &Fixture, kind: ActionKind) -> String {
    let action = action(fixture.top(), fixture.selection, kind).unwrap();
    let Proposal { title, edits } =
        action.propose(&Folder::default(), &Control::default()).unwrap();
    format!("{title}\n{}", edits::apply(&fixture.snapshot.text()[fixture.snapshot.own()], &edits))
}

fn hints(fixture: &Fixture) -> Vec<String> {
    let all = ide::diagnostics(&fixture.snapshot).into_iter();
    all.filter(|it| it.code == CHEAPER_LOGIC).map(|it| it.message).collect()
}

#[test]
fn a_module_is_rewritten_and_keeps_its_comments() {
    let fixture = Fixture::new(&dedented(SPARE));
    let outcome = proposed(&fixture, ActionKind::Resynthesize);
    let title = "Resynthesize `m`: saves 56 JJ (68 to 12 JJ, 8 to 2 gates, depth 4 to 1)";
    let lines: Vec<&str> =
        outcome.lines().skip(3).map(|it| it.split(" = ").next().unwrap()).collect();
    assert!(outcome.starts_with(title), "{outcome}");
    assert_eq!(lines, ["// both", "assign y", "// the other", "assign z", "endmodule"]);
}

#[test]
fn only_the_selected_statements_change() {
    let source =
        SPARE.replace("$0", "").replace("assign p", "$0assign p").replace("| r;", "| r;$0");
    let outcome = proposed(&Fixture::new(&dedented(&source)), ActionKind::ResynthesizeSelection);
    let rest = dedented(&SPARE[SPARE.find("// the other").unwrap()..]);
    assert!(outcome.ends_with(&rest) && !outcome.contains("assign r"), "{outcome}");
}

#[test]
fn a_part_in_another_file_gives_way_to_its_gates() {
    let part = "module vote(input a, b, c, output y); wire p, q, r; assign p = a & b, q = a | b, r = q & c, y = p | r; endmodule";
    let top = "// aqfp: effort=quick\nmodule top(input a, b, c, output y);\n  vote v(a, b, c, y);\nendmodule\n";
    let folder = Folder([("vote.v", part.into()), ("top.v", top.into())].into());
    let outcome = proposed(&folder.open("top.v"), ActionKind::Resynthesize);
    assert!(outcome.contains("to 1 gate,") && !outcome.contains("vote"), "{outcome}");
}

#[test]
fn hints_name_the_cheaper_gate_and_follow_the_text() {
    // With `p` in use, the majority replaces three statements, which is the most that a hint may.
    let source =
        SPARE.replace("y, z)", "y, z, w)").replace("endmodule", "assign w = p;\nendmodule");
    let fixture = Fixture::suggesting(&dedented(&source));
    let names_gate =
        |hint: &String| hint.contains(" can be the majority of `") && hint.contains("`~b`");
    assert!(hints(&fixture).iter().any(names_gate), "{:?}", hints(&fixture));
    let text = fixture.snapshot.text();
    let commented = fixture.just_edited(&text.replace("// both", "// both of them"));
    assert!(commented.snapshot.next_job().is_none());
    assert_eq!(hints(&commented), hints(&fixture));
    assert_eq!(hints(&fixture.just_edited(&text.replace("& ~b", "& b"))), [""; 0]);
    let kept = fixture.edited(&text.replace("wire p, q, r,", "(* keep *) wire p, q, r;\nwire"));
    assert!(hints(&kept).iter().all(|hint| !hint.contains("`a`")), "{:?}", hints(&kept));
    assert_eq!(hints(&Fixture::new(text)), [""; 0]);
}

#[test]
fn text_that_cannot_be_written_again_is_refused_before_the_search() {
    let block = "reg held; always @(posedge f) held <= y & e;\nendmodule";
    let fixture = Fixture::new(&SPARE.replace("t & f", "t & held").replace("endmodule", block));
    let refusal = |kind| action(fixture.top(), fixture.selection, kind).unwrap().refusal;
    assert!(matches!(refusal(ActionKind::Resynthesize), Some(Refusal::Sealed(_))));
    assert_eq!(refusal(ActionKind::ResynthesizeSelection), None);
}
