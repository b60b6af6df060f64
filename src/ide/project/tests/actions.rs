//! What the other files of a design mean for an action.

use super::{FULL, HALF, TOP, codes, folder, gates};
use crate::emit::edits::apply;
use crate::ide::fixture::{Fixture, Folder};
use crate::ide::{self, ActionKind};

#[test]
fn a_parts_settings_count_but_are_not_edited() {
    let half = format!("// aqfp: phases=8 splitter_fanout=3\n{HALF}");
    let mut folder = folder(&[("/w/half.v", &half)]);
    let Fixture { snapshot, selection, .. } = folder.open("/w/top.v");
    assert_eq!(snapshot.technology().phases, 8);
    let action = ide::action(snapshot.top_module().unwrap(), selection, ActionKind::InsertAll);
    let edited = apply(TOP, &action.unwrap().edits(&folder).unwrap());
    assert!(edited.starts_with("// aqfp: phases=8"), "{edited}");
    folder.0.insert("/w/top.v", edited.replace("phases=8 skip=1", "phases=12"));
    assert_eq!(folder.open("/w/top.v").snapshot.technology().phases, 12);
    folder.0.insert("/w/top.v", edited);
    assert_eq!(folder.open("/w/top.v").top().plan().unwrap().added_cells(), 0);
}

#[test]
fn a_cell_that_an_included_file_defines_is_not_defined_again() {
    let top =
        "`include \"cells.v\"\nmodule m(input $0a, output y, z); assign y = a, z = a; endmodule";
    let cells = "module buffer(input d, output q); assign q = d; endmodule";
    let folder = folder(&[("/w/top.v", top), ("/w/cells.v", cells)]);
    let Fixture { snapshot, selection, .. } = folder.open("/w/top.v");
    let action = ide::action(snapshot.top_module().unwrap(), selection, ActionKind::InsertTree);
    let edited = apply(&snapshot.text()[snapshot.own()], &action.unwrap().edits(&folder).unwrap());
    assert!(edited.contains("buffer a_s1 (.d(") && !edited.contains("module buffer"), "{edited}");
}

/// Carries out an action on the module at the mark, or else the top one, and gives its title.
fn act(folder: &mut Folder, path: &'static str, kind: ActionKind) -> Result<String, String> {
    let Fixture { snapshot, selection, offset } = folder.open(path);
    let action = ide::action(snapshot.module_near(Some(offset)).unwrap(), selection, kind)?;
    let ide::Proposal { title, edits } = action.propose(folder, &Default::default())?;
    folder.0.insert(path, apply(&snapshot.text()[snapshot.own()], &edits));
    Ok(title)
}

#[test]
fn a_part_whose_parameters_another_file_sets_is_left_alone() {
    let half = "// aqfp: effort=quick\nmodule half #(parameter P = 0) (input a, b, output s, c);
        wire k = a | b; assign s = P ? b : k & a, c = a & b; endmodule";
    let deep = TOP.replace("endmodule", "defparam add.first.P = 1; endmodule");
    for kind in [ActionKind::InsertAll, ActionKind::Resynthesize] {
        let overriding = FULL.replace("half", "half #(1)");
        for user in [("/w/full.v", overriding.as_str()), ("/w/top.v", &deep)] {
            let refusal = act(&mut folder(&[("/w/half.v", half), user]), "/w/half.v", kind);
            assert!(refusal.unwrap_err().starts_with("an instance sets"));
        }
        let title = act(&mut folder(&[("/w/half.v", half)]), "/w/half.v", kind).unwrap();
        assert!(title.ends_with(", for the present parameter values"), "{title}");
    }
    let mut folder = folder(&[("/w/half.v", half), ("/w/top.v", &deep)]);
    assert!(act(&mut folder, "/w/full.v", ActionKind::InsertAll).is_err());
}

#[test]
fn a_finished_part_stays_a_source() {
    let mut folder = folder(&[("/w/a.v", HALF), ("/w/b.v", &HALF.replace("a | b", "a"))]);
    folder.0.remove("/w/half.v");
    act(&mut folder, "/w/a.v", ActionKind::InsertAll).unwrap();
    assert_eq!(gates(&folder), 5);
    assert!(codes(&folder).contains(&"ambiguous-module"));
}

#[test]
fn a_finished_part_leaves_the_step_to_its_user() {
    let part = "module $0part(input clk, a, output q);
        wire n = q & a; register r(.clk(clk), .d(n), .q(q)); endmodule";
    let top = "module top(input clk, a, b, output y);
        wire q; wire n = (q ^ a) ^ b; part u(clk, n, q); assign y = q; endmodule";
    let both = format!("{part}\n{top}");
    for (path, text) in [("/w/part.v", part), ("/w/top.v", &both)] {
        let mut folder = folder(&[("/w/top.v", top), (path, text)]);
        act(&mut folder, path, ActionKind::InsertAll).unwrap();
        assert_eq!(folder.open("/w/top.v").top().blocked(), None);
        let finished = folder.open(path).snapshot;
        assert_eq!(finished.modules().next().unwrap().plan().unwrap().added_cells(), 0);
    }
}

#[test]
fn a_design_gets_one_definition_of_each_cell() {
    let top = TOP.replace("endmodule", "other extra(x, y, , ); endmodule");
    let other = HALF.replace("half", "other");
    let buffer = "module buffer(input i, output o); assign o = i; endmodule";
    for cells in ["", buffer] {
        let mut folder =
            folder(&[("/w/top.v", &top), ("/w/other.v", &other), ("/w/cells.v", cells)]);
        for path in ["/w/half.v", "/w/other.v", "/w/full.v", "/w/top.v"] {
            act(&mut folder, path, ActionKind::InsertAll).unwrap();
        }
        let count = |name| folder.0.values().filter(|it| it.contains(name)).count();
        assert_eq!((count("module buffer"), count("module inverter")), (1, 1));
    }
    let mut folder = folder(&[("/w/cells.v", &buffer.replace("= i", "= ~i"))]);
    let refusal = act(&mut folder, "/w/half.v", ActionKind::InsertAll).unwrap_err();
    assert!(refusal.starts_with("/w/cells.v defines `buffer` with other"), "{refusal}");
}

#[test]
fn a_stranger_that_is_named_like_a_cell_has_no_say_in_an_edit() {
    for body in ["o = i", "o = ~i"] {
        let stranger = format!("module buffer(input i, output o); assign {body}; endmodule");
        let mut folder = folder(&[("/w/vendor/other.v", &stranger)]);
        act(&mut folder, "/w/half.v", ActionKind::InsertAll).unwrap();
        assert!(folder.0["/w/half.v"].contains("module buffer"), "{body}");
    }
}
