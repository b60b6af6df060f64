//! Which file a module is read from, and what is reported of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use expect_test::{Expect, expect};

use super::{FULL, HALF, TOP, codes, folder, gates};
use crate::elaborate::Direction;
use crate::engine::Files;
use crate::ide::fixture::{Fixture, Folder};
use crate::ide::{self, Catalog, Contents, Environment, Workspace};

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
