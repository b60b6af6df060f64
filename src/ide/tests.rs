//! Plans across edits, and the diagnostics and lenses that follow from them.

use expect_test::{Expect, expect};

use super::fixture::{Fixture, Folder};
use super::*;
use crate::diagnostic::Severity;
use crate::optimize::Control;

const LOGIC: &str = "module m(input a, b, c, d, output y, z);
    wire p, q, r, s;
    assign p = a & b;
    assign q = p | c;
    assign r = q & ~a;
    assign s = r | ~b;
    assign y = s & p;
    assign z = c & d;
    endmodule";

fn level(fixture: &Fixture, name: &str) -> u32 {
    let module = fixture.top();
    let cell = module.netlist.graph.cells().find(|&cell| module.netlist.cell_name(cell) == name);
    module.plan().unwrap().level(cell.unwrap()).0
}

fn total(fixture: &Fixture) -> u64 {
    fixture.top().figures().unwrap().buffers_and_splitters
}

fn check_diagnostics(source: &str, expected: Expect) {
    let snapshot = Fixture::new(source).snapshot;
    let mut shown = String::new();
    for it in diagnostics(&snapshot) {
        let text = &snapshot.text()[it.span];
        shown += &format!("{:?} {} at {text}: {}\n", it.severity, it.code.name(), it.message);
        for (span, message) in it.related {
            shown += &format!("  at {}: {message}\n", &snapshot.text()[span]);
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn a_running_job_outlasts_a_comment_but_not_a_rewiring() {
    let opened = Fixture::read(crate::syntax::Format::Verilog, LOGIC, None);
    let job = opened.snapshot.next_job().unwrap();
    let finish =
        |edited: Fixture| edited.snapshot.with_finding(job.key(), job.run(&Control::default()));
    let commented = finish(opened.just_edited(&format!("/* note */ {LOGIC}"))).unwrap();
    assert!(commented.top_module().unwrap().is_settled());
    assert!(finish(opened.just_edited(&LOGIC.replace("c & d", "b & d"))).is_none());
    assert!(finish(opened.just_edited(&format!("// aqfp: skip=1\n{LOGIC}"))).is_none());
}

#[test]
fn a_rewiring_keeps_the_levels_and_is_searched_from_there() {
    let before = Fixture::new(LOGIC);
    let after = before
        .just_edited(&LOGIC.replace("wire p", "wire t = d | 1'b0, p").replace("c & d", "c & t"));
    for name in ["p", "q", "r", "s", "y"] {
        assert_eq!(level(&after, name), level(&before, name));
    }
    assert!(after.top().lower_bound().is_none());
    assert!(after.snapshot.next_job().unwrap().is_warm());
    assert!(after.settled().top().lower_bound().is_some());
}

#[test]
fn levels_come_back_after_any_run_of_broken_texts() {
    let before = Fixture::new(LOGIC);
    let mut after = before.just_edited(&LOGIC.replace("q & ~a;", "q & ~"));
    for broken in [&format!("/* {LOGIC}"), "", &LOGIC.replace("module m", "module n(")] {
        after = after.just_edited(broken);
        assert!(after.snapshot.next_job().is_none());
    }
    let after = after.just_edited(LOGIC);
    assert!(after.snapshot.has_plans_of(&before.snapshot) && after.snapshot.next_job().is_none());
}

#[test]
fn writing_a_planned_buffer_changes_nothing_else() {
    let source = "module m(input a, b, c, d, e, f, output y, z); wire p, q, w;
        assign p = a & b; assign q = p & c; assign y = q & d; assign z = e & f; endmodule";
    let before = Fixture::new(source);
    // The gate gives up its name to the buffer, and is found again by what it reads.
    let written = source.replace("assign z", "buffer u(.i(w), .o(z)); assign w");
    let after = before.just_edited(&written);
    assert_eq!((total(&after), level(&after, "w")), (total(&before), level(&before, "z")));
    assert!(after.top().is_settled());
    assert_eq!(after.settled().top().lower_bound(), before.top().lower_bound());
}

#[test]
fn renamed_and_implied_gates_are_found_by_what_they_read() {
    let source = "module m(input a, b, c, output y, z); wire w, v;
        assign z = (a & ~b) | (~a & b & c); assign y = a | b; endmodule";
    let before = Fixture::new(source);
    let moved =
        source.replace("assign z", "assign v = (c | a) & c; buffer u(.i(w), .o(y)); assign z");
    let after = Fixture::new(&moved.replace("assign y", "assign w"));
    let (old, new) = (before.top().netlist, after.top().netlist);
    let matches = carry::Matches::new(old, new);
    let unmatched = new.graph.cells().filter(|&cell| matches.earlier[cell].is_none());
    assert_eq!(unmatched.count(), 3, "only the two gates of `v` and the buffer are new");
    for (cell, earlier) in matches.earlier.iter_enumerated() {
        let signs = |cell: &crate::circuit::Cell| {
            cell.operands.iter().map(|it| it.negated).collect::<Vec<_>>()
        };
        assert!(
            earlier.is_none_or(|earlier| signs(&old.cells[earlier]) == signs(&new.cells[cell]))
        );
    }
}

#[test]
fn a_legal_text_has_an_empty_plan_whatever_came_before() {
    let legal = "// aqfp: skip=2 max_depth=min
        module m(input a, b, output y); wire p, q;
        buffer u(.i(a), .o(p)); buffer v(.i(p), .o(q)); assign y = q & b; endmodule";
    let pinned = legal.replace("wire p, q;", "wire p; (* aqfp_level = 6 *) wire q;");
    let after = Fixture::new(&pinned).just_edited(legal);
    assert_eq!(after.top().sound_plan().unwrap().added_cells(), 0);
}

#[test]
fn an_error_blocks_its_module_and_those_with_instances() {
    let source = "module part(input a, output y); assign y = a & ; endmodule
        module apart(input a, output y); assign y = a; endmodule
        module whole(input a, output y); part p(a, y); endmodule";
    let snapshot = Fixture::new(source).snapshot;
    let blocked: Vec<_> = snapshot.modules().map(|module| module.blocked().is_some()).collect();
    assert_eq!(blocked, [true, false, true]);
}

const COUNTER: &str = "module $0m(input clk, a, b, output y);
    wire q, r, n, k, l, idle;
    register hold(.clk(clk), .d(k), .q(q));
    register pass(clk, b, r);
    assign n = q & a;
    assign k = n | r;
    assign y = q & ~b;
    endmodule";

fn hover_at(fixture: &Fixture, needle: &str) -> String {
    let offset = fixture.snapshot.text().find(needle).unwrap() as u32;
    hover(&fixture.snapshot, offset.into()).unwrap().1.to_plain_text()
}

#[test]
fn hover_gives_the_step_and_each_registers_loop() {
    let fixture = Fixture::new(COUNTER);
    let shown = ["m(", "hold", "pass", "k), .q", "clk, a"].map(|it| hover_at(&fixture, it));
    expect![[r#"
        Module `m` · 4 phases, skip 0, splitter fanout 4

        3 gates, 2 splitters, 5 buffers · 36 JJ · depth 2

        With 2 registers, a step takes 1 clock cycle (4 levels), so the circuit runs one machine.

        0 cells written, 7 planned. That meets the lower bound of 7: optimal.

        The depth is set by `q` → `y`.
        ----
        `q` · register `hold` · 2 JJ

        At level 0, phase 0, clock cycle 0. It cannot move on its own.

        It reads its input one step of 1 clock cycle later, at level 4. Its tightest loop, `q` → `n` → `k` → `q`, has no room: one more level of logic would need a longer step.

        Fanout 2: the plan adds 1 splitter (2 JJ).

        q L0
        └─ +splitter L1
           ├─ n L2
           └─ y L2

        It is on a path that sets the depth: `q` → `n` → `k`
        ----
        `r` · register `pass` · 2 JJ

        At level 0, phase 0, clock cycle 0. On its own it could move from level 0 to 2.

        It reads its input one step of 1 clock cycle later, at level 4. It is on no loop.

        Fanout 1: the plan adds 2 buffers (4 JJ).

        r L0
        └─ +2 buffers → k L3
        ----
        The connection from `k` at level 3 to the input of the register `q` at level 4 needs no buffer.

        `k` · OR gate · 6 JJ

        At level 3, phase 3, clock cycle 0. It cannot move on its own.

        Fanout 1, with nothing to add.

        k L3
        └─ register q L0, read at L4

        It is on a path that sets the depth: `q` → `n` → `k`
        ----
        `clk` is the registers' clock: it has no level or tree."#]].assert_eq(&shown.join("\n----\n"));
}

#[test]
fn the_step_follows_the_loops_through_edits() {
    let longer = |more| COUNTER.replace("k = n | r;", &format!("l = n | r, k = {more};"));
    let fixture = Fixture::new(COUNTER).edited(&longer("l"));
    assert_eq!(fixture.top().step_cycles(), Some(1));
    let slower = fixture.just_edited(&longer("l & a"));
    assert_eq!(slower.top().step_cycles(), Some(2));
    let (slower, fresh) = (slower.settled(), Fixture::new(&longer("l & a")));
    assert_eq!(
        (total(&slower), slower.top().lower_bound()),
        (total(&fresh), fresh.top().lower_bound())
    );
    assert_eq!(total(&slower.edited(COUNTER)), total(&fixture));
    assert!(lenses(&slower.snapshot)[0].title.contains("step 2 cycles"));
}

#[test]
fn cut_registers_give_a_file_in_place_of_an_edit() {
    let fixture = Fixture::new(&format!("// aqfp: registers=ports\n{COUNTER}"));
    assert_eq!(fixture.top().step_cycles(), None);
    let offered = |kind| action(fixture.top(), fixture.selection, kind).unwrap();
    assert!(
        offered(ActionKind::InsertAll)
            .edits(&Folder::default())
            .unwrap_err()
            .to_string()
            .contains("as a file")
    );
    assert!(offered(ActionKind::CreateVerilog).refusal(&Folder::default()).is_none());
    let mut written = Vec::new();
    write_verilog(fixture.top(), false, &mut written).unwrap();
    let written = Fixture::new(str::from_utf8(&written).unwrap());
    assert_eq!(
        (written.top().plan().unwrap().added_cells(), total(&written)),
        (0, total(&fixture))
    );
}

#[test]
fn an_always_block_that_needs_cells_inside_it_leads_to_a_new_file() {
    let fixture = Fixture::new(
        "module $0m(input clk, a, b, output reg q); always @(posedge clk) if (a) q <= q ^ b; endmodule",
    );
    let refusal = action(fixture.top(), fixture.selection, ActionKind::InsertAll)
        .unwrap()
        .refusal(&Folder::default());
    assert!(refusal.unwrap().to_string().contains("an `always` block"));
    assert_eq!(lenses(&fixture.snapshot)[1].action, LensAction::CreateVerilog);
    assert!(action(fixture.top(), fixture.selection, ActionKind::CreateVerilog).is_ok());
}

#[test]
fn plain_logic_has_no_warnings_but_keeps_its_quick_fixes() {
    let Fixture { snapshot, selection, .. } = Fixture::new(&LOGIC.replace("input a", "input $0a"));
    assert_eq!(diagnostics(&snapshot), []);
    let fixes = actions(&snapshot, selection, |kind| kind == ActionKind::QuickFix);
    assert!(fixes[0].title.starts_with("Finish `a`") && fixes[0].fixes.is_none());
}

#[test]
fn an_unfinished_net_names_both_ends() {
    let source = "module m(input a, c, output y); wire n; bfr b(a, n); assign y = n | c; endmodule";
    check_diagnostics(
        source,
        expect![[r#"
        Warning unfinished-net at c: `c` needs 1 buffer to reach level 2
          at c: driven at level 0
          at c: read by `y` at level 2
    "#]],
    );
}

#[test]
fn more_than_twenty_unfinished_nets_get_one_note() {
    let source = |last| {
        format!(
            "module m(input [{last}:0] a, input b, output [{last}:0] y, z, output x);
            assign y = a, z = a; bfr late(b, x); endmodule"
        )
    };
    assert_eq!(diagnostics(&Fixture::new(&source(19)).snapshot).len(), 20);
    check_diagnostics(
        &source(20),
        expect![[r#"
        Note unfinished-module at m: `m` needs 21 splitters on 21 nets
    "#]],
    );
}

#[test]
fn what_insertion_cannot_mend_is_an_error() {
    check_diagnostics(
        &format!("// aqfp: max_depth=2\n{LOGIC}"),
        expect![[r#"
        Error depth-too-small at m: `max_depth` is too small for `m`: the least that works is 7
    "#]],
    );
    check_diagnostics(
        &LOGIC.replace("wire p, q, r, s;", "wire p, q, r; (* aqfp_level = 2 *) wire s;"),
        expect![[r#"
            Error pin-too-low at s: `s` is pinned at level 2, which leaves no room for the cells that feed it: the least that works is 6
        "#]],
    );
    let wide = "// aqfp: splitter_fanout=2
        module m(input a, output x, y, z); spl3L s(a, x, y, z); endmodule";
    check_diagnostics(
        wide,
        expect![[r#"
        Error wide-splitter at s: the splitter that drives `x` has 3 outputs, but `splitter_fanout` is 2
    "#]],
    );
}

#[test]
fn lenses_offer_only_what_would_help() {
    let titles = |source: &str| {
        let lenses = lenses(&Fixture::new(source).snapshot);
        lenses.into_iter().map(|lens| lens.title + "\n").collect::<String>()
    };
    let source = "module m(input a, b, output y); assign y = a & b; endmodule";
    expect![[r#"
        1 gate + 0 cells · 6 JJ · depth 1 · 4 phases: compare clocks
    "#]]
    .assert_eq(&titles(source));
    let wasteful = source.replace("assign y = a", "wire n; buffer u(.i(a), .o(n)); assign y = n");
    expect![[r#"
        1 gate + 2 cells · 10 JJ · depth 2 · 4 phases: compare clocks
        Insert 1 buffer
        Re-optimize to save 2 cells
    "#]]
    .assert_eq(&titles(&wasteful));
    expect![[r#"
        No totals until the errors are mended
    "#]]
    .assert_eq(&titles(&source.replace("& b", "&")));
}

#[test]
fn rtl_gets_one_note_and_no_plan() {
    let register = "`include \"widths.vh\"
        module r(input clk, d, output reg q); always @(posedge clk) q <= d; endmodule";
    let wiring =
        "module soc(input clk, a, output y); cpu u(clk, a, t); ram v(clk, t, y); endmodule";
    for rtl in [register, wiring] {
        let snapshot = Fixture::new(rtl).snapshot;
        let severities: Vec<_> = diagnostics(&snapshot).iter().map(|it| it.severity).collect();
        assert_eq!((severities, snapshot.modules().count()), (vec![Severity::Note], 0));
    }
    assert!(Fixture::new(&wiring.replace("clk", "b")).top().blocked().is_some());
}
