use expect_test::{Expect, expect};

use super::*;
use crate::elaborate::Direction;
use crate::emit::edits::apply;
use crate::ide::fixture::{Fixture, Folder};
use crate::ide::{self, ActionKind};

const HALF: &str = "module half(input a, b, output s, c);
assign s = a | b; assign c = a & b; endmodule";
const FULL: &str = "module full(input a, b, i, output s, c); wire p, g, h;
half first(.a(a), .b(b), .s(p), .c(g)), second(.a(p), .b(i), .s(s), .c(h));
assign c = g | h; endmodule";
const TOP: &str = "module top(input x, y, z, output s, c);
full add(.a(x), .b(y), .i(z), .s(s), .c(c)); endmodule";

fn folder(more: &[(&'static str, &str)]) -> Folder {
    let files = [("/w/half.v", HALF), ("/w/full.v", FULL), ("/w/top.v", TOP)];
    Folder(files.iter().chain(more).map(|&(path, text)| (path, text.to_owned())).collect())
}

fn gates(folder: &Folder) -> u64 {
    let top = folder.open("/w/top.v");
    assert_eq!(top.top().blocked(), None);
    top.top().figures().unwrap().gates
}

fn check(folder: &Folder, expected: Expect) {
    let snapshot = folder.open("/w/top.v").snapshot;
    let mut shown = String::new();
    for it in ide::diagnostics(&snapshot) {
        let (file, text) =
            (snapshot.sources().locate(it.span.start()).file, &snapshot.text()[it.span]);
        shown += &format!("{file} {} at {text}: {}\n", it.code.name(), it.message);
    }
    expected.assert_eq(&shown);
}

#[test]
fn parts_are_followed_to_any_depth_and_only_the_document_is_described() {
    assert_eq!(gates(&folder(&[])), 5);
    let snapshot = folder(&[]).open("/w/top.v").snapshot;
    assert_eq!((snapshot.modules().count(), ide::outline(&snapshot).len()), (1, 1));
    assert!(ide::folds(&snapshot).iter().all(|fold| snapshot.own().contains_range(fold.0)));
}

#[test]
fn a_file_that_needs_no_other_never_waits_for_the_catalog() {
    struct Unindexed;
    impl Files for Unindexed {
        fn read(&self, _: &Path, _: usize) -> std::io::Result<Vec<u8>> {
            panic!("a file was read")
        }
        fn project_of(&self, _: &Path) -> Option<PathBuf> {
            None
        }
    }
    impl Workspace for Unindexed {
        fn catalog(&self) -> Arc<Catalog> {
            panic!("the catalog was waited for")
        }
        fn catalog_so_far(&self) -> Arc<Catalog> {
            Arc::default()
        }
    }
    let text = format!("{HALF} {}", FULL.replace("assign c = g | h;", "or_bb o(g, h, c);"));
    let snapshot = ide::Snapshot::new(
        text,
        crate::syntax::Format::Verilog,
        Environment::default(),
        &Unindexed,
        None,
    );
    assert!(snapshot.has_current_parts(&Unindexed) && snapshot.modules().count() == 2);
}

#[test]
fn a_header_is_judged_only_where_it_is_included() {
    let folder = folder(&[("/w/body.vh", "assign s = a | b;")]);
    assert_eq!(ide::diagnostics(&folder.open("/w/body.vh").snapshot), []);
}

#[test]
fn a_part_that_is_half_typed_blocks_only_until_it_is_whole() {
    let whole = format!("module é; `ifdef A `endif endmodule {FULL}");
    for (length, _) in whole.char_indices().step_by(3) {
        let snapshot = folder(&[("/w/full.v", &whole[..length])]).open("/w/top.v").snapshot;
        let is_own_error = |it: &crate::diagnostic::Diagnostic| {
            it.is_error() && snapshot.own().contains_range(it.span)
        };
        assert!(ide::diagnostics(&snapshot).iter().any(is_own_error), "{}", &whole[..length]);
    }
    assert_eq!(gates(&folder(&[("/w/full.v", &whole)])), 5);
}

#[test]
fn what_else_a_part_holds_does_no_harm() {
    let half = format!(
        "module bench; /* é😀 */ initial $finish;\n`define LATE\nendmodule
        module top(input a); broken broken broken endmodule\n`ifdef LATE {HALF} `endif"
    );
    let folder = folder(&[("/w/half.v", &half)]);
    assert_eq!(gates(&folder), 5);
    check(&folder, expect![""]);
}

#[test]
fn the_nearest_definition_wins_with_a_note_and_a_copy_or_a_stub_without() {
    let other = HALF.replace("a | b", "a");
    let rules = crate::technology::Technology::default().comment();
    let mut folder = folder(&[
        ("/w/a_optimized.v", &format!("{rules}\n{other}")),
        ("/w/a_stub.v", "module half(a, b, s, c); input a, b; output s, c; endmodule"),
    ]);
    assert_eq!(gates(&folder), 5);
    check(&folder, expect![""]);

    folder.0.extend([("/w/a/half.v", other.clone()), ("/w/b.v", other)]);
    assert_eq!(gates(&folder), 5);
    check(
        &folder,
        expect![[r#"
        /w/top.v ambiguous-module at full: `half` is read from half.v, the nearest source that defines it; it is also in b.v, a/half.v. To choose, list `files` in aqfp.toml
    "#]],
    );
    let fixture = folder.open("/w/top.v");
    assert!(fixture.snapshot.has_current_parts(&folder));
    folder.0.remove("/w/half.v");
    assert!(!fixture.snapshot.has_current_parts(&folder));
    assert_eq!(gates(&folder), 3);
}

#[test]
fn a_fault_is_shown_in_its_file_and_once_in_the_document() {
    let half = HALF.replace("a | b", "a | u").replace("a & b", "v & b");
    let folder = folder(&[("/w/half.v", &half)]);
    check(
        &folder,
        expect![[r#"
        /w/top.v faulty-part at full: in half.v:2: `u` has no driver
        /w/half.v no-driver at u: `u` has no driver
        /w/half.v no-driver at v: `v` has no driver
    "#]],
    );
    assert!(folder.open("/w/top.v").top().blocked().unwrap().contains("half.v:2"));
}

#[test]
fn a_fault_in_an_included_file_is_shown_on_the_include() {
    let top = format!("`include \"outer.vh\"\n{TOP}");
    let inner = ("/w/inner.vh", "// aqfp: phases=1");
    check(
        &folder(&[("/w/top.v", &top), ("/w/outer.vh", "`include \"inner.vh\""), inner]),
        expect![[r#"
            /w/inner.vh bad-setting at 1: `phases` must be a whole number from 3 to 256, not `1`
            /w/top.v faulty-part at "outer.vh": in inner.vh:1: `phases` must be a whole number from 3 to 256, not `1`
        "#]],
    );
}

#[test]
fn a_file_that_a_part_includes_is_read_once() {
    let top = TOP.replace("endmodule", "half extra(.a(x), .b(y), .s(), .c()); endmodule");
    let full = format!("`include \"half.v\"\n{FULL}");
    assert_eq!(gates(&folder(&[("/w/top.v", &top), ("/w/full.v", &full)])), 7);
}

#[test]
fn a_behavioural_part_gives_one_note() {
    let half =
        "module half(input a, b, output s, c); assign {c, s} = a * b; initial $stop; endmodule";
    let snapshot = folder(&[("/w/half.v", half)]).open("/w/top.v").snapshot;
    let [note] = &ide::diagnostics(&snapshot)[..] else { panic!("not one diagnostic") };
    assert_eq!((note.code.name(), &snapshot.text()[note.span]), ("needs-synthesis", "full"));
}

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

#[test]
fn a_half_typed_instance_has_the_pins_of_its_module() {
    let top = "module top(input x, output s); half h(.a(x), .$0\nendmodule";
    let folder = folder(&[("/w/top.v", top)]);
    let Fixture { snapshot, offset, .. } = folder.open("/w/top.v");
    let pins = ide::completions(&snapshot, offset, &folder).items.into_iter().map(|it| it.label);
    assert!(pins.eq(["b", "s", "c"]));
    let signature = ide::signature(&snapshot, offset, &folder).unwrap();
    assert_eq!(signature.label, "half(input a, input b, output s, output c)");
}

#[test]
fn skimming_finds_ports_and_instances_in_any_code() {
    let contents = Contents::of(
        "`timescale 1ns/1ps module m #(parameter W = 2) (y, \\a.b , z); output [W-1:0] y, z;
        input \\a.b ; // fake f(y);
        always @(y) if (y) begin $display(\"no n(\"); end
        for (i = 0; i < W; i = i + 1) begin : g one #(W) u[1:0] (y); end two (z); endmodule",
    );
    let ports = [("y", Direction::Output), ("a.b", Direction::Input), ("z", Direction::Output)];
    assert_eq!(contents.modules[0].ports, ports.map(|(name, direction)| (name.into(), direction)));
    assert_eq!(contents.instantiated, ["one", "two"].into_iter().map(Into::into).collect());
}

/// As the command line writes it, for eight phases.
fn optimized(text: &str) -> String {
    format!("{}\n{text}", crate::technology::Technology::default().with_skip(1).comment())
}

fn codes(folder: &Folder) -> Vec<&'static str> {
    ide::diagnostics(&folder.open("/w/top.v").snapshot).iter().map(|it| it.code.name()).collect()
}

#[test]
fn a_copy_loses_to_its_source_even_if_it_is_nearer() {
    let mut folder = folder(&[("/w/half_aqfp.v", &optimized(HALF)), ("/w/rtl/half.v", HALF)]);
    folder.0.remove("/w/half.v");
    assert_eq!(folder.open("/w/top.v").snapshot.technology().phases, 4);
    assert_eq!(codes(&folder), ["ambiguous-module"]);
}

#[test]
fn a_finished_file_that_is_named_after_its_module_is_no_copy() {
    let backup = HALF.replace("a | b", "a");
    let folder = folder(&[("/w/half.v", &optimized(HALF)), ("/w/backup.v", &backup)]);
    assert_eq!((gates(&folder), codes(&folder)), (5, vec!["ambiguous-module"]));
}

#[test]
fn an_unused_module_is_preprocessed_as_on_the_command_line() {
    let half = HALF.replace("a | b", "`ifdef SMALL a `else a | b `endif");
    for (body, expected) in [
        ("/*\n`define SMALL\n*/", 5),
        ("wire w; `define SMALL \\\n 1\n", 3),
        ("`include \"small.vh\"", 3),
        ("`include \"absent.vh\"", 5),
        ("`ifdef A wire x;\nwire y; `endif", 5),
        ("// synthesis translate_off\n`define SMALL\n// synthesis translate_on", 5),
    ] {
        let text = format!("module top;\n{body}\nendmodule : top\n{half}");
        let folder = folder(&[("/w/half.v", &text), ("/w/small.vh", "`define SMALL\nreg r;")]);
        assert_eq!((gates(&folder), codes(&folder)), (expected, vec![]), "{body}");
    }
}

#[test]
fn a_primitive_is_found_like_a_module() {
    let both = "primitive both(y, a, b); output y; input a, b;
        table 0 ? : 0; ? 0 : 0; 1 1 : 1; endtable endprimitive";
    let half = HALF.replace("assign c = a & b;", "both g(c, a, b);");
    assert_eq!(gates(&folder(&[("/w/half.v", &half), ("/w/udp.v", both)])), 5);
}

/// What `top.v` computes for all values of its inputs `p` and `q`.
fn truth(folder: &Folder) -> u64 {
    let top = folder.open("/w/top.v");
    assert_eq!(top.top().blocked(), None);
    top.top().netlist.simulate(top.snapshot.library(), &[0b1100, 0b1010])[0] & 0b1111
}

#[test]
fn a_module_that_is_named_like_a_cell_is_looked_up_too() {
    let top = |body: &str| format!("module top(input p, q, output r); {body} endmodule");
    let swapped = "module and_bi(input b, a, output q); assign q = a & ~b; endmodule";
    let user = top("and_bi u(p, q, r);");
    let with = |cells: &str| folder(&[("/w/top.v", &user), ("/w/cells.v", cells)]);
    assert_eq!((truth(&with("")), truth(&with(swapped))), (0b0100, 0b0010));
    assert!(!with("").open("/w/top.v").snapshot.has_current_parts(&with(swapped)));

    let finished = format!(
        "{swapped} module buffer(input i, output o); assign o = i; endmodule
        module other(input a, output y); buffer b(a, y); endmodule"
    );
    for private in [&optimized(swapped), &finished] {
        assert_eq!((truth(&with(private)), codes(&with(private))), (0b0100, vec![]));
    }
    let user = top("wire n; and_bi u(p, q, n); other v(n, r);");
    assert_eq!(truth(&folder(&[("/w/top.v", &user), ("/w/other.v", &finished)])), 0b0010);

    for (body, own) in [
        ("buffer u(.in(p), .out(r));", "buffer(input in, output out); assign out = in;"),
        ("dff u(p, q, r);", "dff(input d, e, output y); assign y = d;"),
        ("register u(.en(p), .q(r));", "register(input en, output q); assign q = en;"),
    ] {
        let own = format!("module {own} endmodule");
        assert_eq!(truth(&folder(&[("/w/top.v", &top(body)), ("/w/own.v", &own)])), 0b1100);
    }
}

#[test]
fn a_stranger_that_is_named_like_a_cell_is_left_alone() {
    let user = "module top(input p, q, output r); and_bi u(.a(p), .b(q), .q(r)); endmodule";
    let other = "module and_bi(input a, b, output q); assign q = a ^ b; endmodule";
    let with = |path: &'static str, text: &str| folder(&[("/w/top.v", user), (path, text)]);
    let plain = truth(&with("/w/empty.v", ""));
    for (path, text) in [
        ("/w/old/cells.v", other.to_owned()),
        ("/w/cells.v", other.replace('q', "c")),
        ("/w/cells.v", other.replace("input a,", "input enable, a,")),
        ("/w/design.v", format!("{other} {}", user.replace("top", "second"))),
    ] {
        assert_eq!(
            (truth(&with(path, &text)), codes(&with(path, &text))),
            (plain, vec![]),
            "{text}"
        );
    }
    let beside = with("/w/cells.v", other);
    assert_eq!(truth(&beside), 0b0110);
    let shown = crate::ide::diagnostics(&beside.open("/w/top.v").snapshot);
    assert!(shown.iter().any(|it| it.message.ends_with("cells.v, and is not the built-in cell")));
}

#[test]
fn a_definition_that_is_switched_off_gives_way_to_the_next() {
    let off = format!("`ifdef SMALL {} `endif", HALF.replace("a | b", "a"));
    let on = format!("`ifndef SMALL {HALF} `endif");
    let folder = folder(&[("/w/half.v", &off), ("/w/other.v", &on)]);
    assert_eq!((gates(&folder), codes(&folder)), (5, vec![]));
    assert!(folder.open("/w/top.v").snapshot.has_current_parts(&folder));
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
