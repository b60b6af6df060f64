//! Every action that is offered on a random netlist, after random edits, keeps its promises.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use text_size::{TextLen, TextSize};

use super::circuits::{Flavour, INPUTS, circuits};
use super::*;
use crate::circuit::{Function, Role, legality};
use crate::diagnostic::Severity;
use crate::diagnostic::codes;
use crate::elaborate::{Access, SymbolKind};
use crate::ide;
use crate::ide::fixture::{Fixture, Folder};

const CASES: u32 = 20;
const STEPS: usize = 6;
/// All 64 patterns of six inputs.
const PATTERNS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

#[test]
fn in_the_assign_style() {
    play(Flavour::Assign, false);
}

#[test]
fn in_the_cell_style() {
    play(Flavour::Cells, false);
}

#[test]
fn in_mixed_styles() {
    play(Flavour::Mixed, false);
}

#[test]
fn in_the_clocked_style() {
    play(Flavour::Mixed, true);
}

#[test]
fn with_registers() {
    play(Flavour::Sequential, false);
}

#[test]
fn with_registers_in_the_clocked_style() {
    play(Flavour::Sequential, true);
}

/// `PROPTEST_CASES` sets the length of the run.
fn for_all<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    let cases = std::env::var("PROPTEST_CASES").map_or(CASES, |cases| cases.parse().unwrap());
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
    let config = ProptestConfig { cases, rng_seed, failure_persistence, ..Default::default() };
    let passes = |value| {
        test(value);
        Ok(())
    };
    TestRunner::new(config).run(&strategy, passes).unwrap();
}

fn play(flavour: Flavour, is_clocked: bool) {
    let kinds = RefCell::new(BTreeSet::new());
    let steps =
        prop::collection::vec((any::<[Index; 3]>(), select(&INPUTS), select(&[0, 0, 60])), STEPS);
    for_all((circuits(flavour), steps), |(source, steps)| {
        let mut fixture = Fixture::new(&source);
        if is_clocked {
            let mut text = Vec::new();
            write_verilog(top(&fixture), true, &mut text).unwrap();
            fixture = Fixture::new(str::from_utf8(&text).unwrap());
        }
        for ([read, name, taken], input, length) in steps {
            let text = fixture.snapshot.text();
            assert_eq!(top(&fixture).blocked(), None, "{text}");
            let mut next = vec![rewire(&fixture, read, input)];
            for action in actions(&fixture.snapshot, selection(&fixture, name, length), |kind| {
                !kind.creates_file() && !kind.searches()
            }) {
                let story = format!("{}:\n{text}", action.title);
                let edits = action
                    .edits(&Folder::default())
                    .unwrap_or_else(|refusal| panic!("{refusal}; {story}"));
                let edited = edits::apply(text, &edits);
                let story = format!("{story}\nbecame\n{edited}");
                check(&fixture, &fixture.just_edited(&edited), &action, flavour, &story);
                kinds.borrow_mut().insert(action.kind.name());
                next.push(edited);
            }
            fixture = fixture.edited(taken.get::<String>(&next));
        }
    });
    assert_eq!(kinds.borrow().len(), 5 - usize::from(is_clocked), "only {kinds:?} were offered");
}

#[test]
fn resynthesis_and_small_rewrites_save_what_they_say() {
    let counts = RefCell::new([0; 3]);
    let flavours = select(&[Flavour::Assign, Flavour::Cells, Flavour::Mixed]);
    let source = flavours.prop_flat_map(circuits);
    for_all((source, any::<Index>(), 0..3), |(source, name, finish)| {
        let mut fixture = Fixture::suggesting(&source);
        if finish > 0 {
            let mut text = Vec::new();
            write_verilog(top(&fixture), finish == 2, &mut text).unwrap();
            fixture = Fixture::suggesting(str::from_utf8(&text).unwrap());
        }
        let (old, text) = (top(&fixture), fixture.snapshot.text());
        let mut offered =
            actions(&fixture.snapshot, selection(&fixture, name, 150), ActionKind::searches);
        for rewrite in old.rewrites() {
            let fixes = actions(&fixture.snapshot, rewrite.diagnostic(old).span, |it| {
                it == ActionKind::QuickFix
            });
            offered.extend(
                fixes
                    .into_iter()
                    .filter(|it| matches!(it.operation, Operation::Change(_, Rework::Rewrite(_)))),
            );
        }
        for action in offered {
            let Proposal { title, edits } =
                match action.propose(&Folder::default(), &Control::default()) {
                    Err(reason) if reason.starts_with("no cheaper logic") => continue,
                    proposal => proposal
                        .unwrap_or_else(|reason| panic!("{}: {reason}\n{text}", action.title)),
                };
            let after = fixture.edited(&edits::apply(text, &edits));
            let story = format!("{title}:\n{text}\nbecame\n{}", after.snapshot.text());
            check_text(&fixture, &after, &story);
            let new = top(&after);
            let saving: u64 =
                title.split("saves ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
            assert!(new.figures().unwrap().jj + saving <= old.figures().unwrap().jj, "{story}");
            if old.is_buffered() {
                assert!(
                    legality::check(&new.netlist.graph, after.snapshot.technology()).is_ok(),
                    "{story}"
                );
            } else {
                assert!(!new.is_buffered(), "{story}");
            }
            let kinds =
                [ActionKind::QuickFix, ActionKind::Resynthesize, ActionKind::ResynthesizeSelection];
            counts.borrow_mut()[kinds.iter().position(|&it| it == action.kind).unwrap()] += 1;
        }
    });
    assert!(counts.borrow().iter().all(|&count| count > 0), "{counts:?}");
}

fn top(fixture: &Fixture) -> Module<'_> {
    fixture.snapshot.modules().last().unwrap()
}

/// A name in the top module, or a few lines from there on.
fn selection(fixture: &Fixture, name: Index, length: u32) -> Span {
    let start = name.get(&top(fixture).netlist.map.occurrences).span.start();
    Span::new(start, (start + TextSize::new(length)).min(fixture.snapshot.text().text_len()))
}

/// A user's edit, which makes one connection read an input.
fn rewire(fixture: &Fixture, read: Index, input: &str) -> String {
    let netlist = top(fixture).netlist;
    let reads = netlist
        .map
        .occurrences
        .iter()
        .filter(|it| it.access == Access::Read && netlist.symbols[it.symbol].range.is_none());
    let is_port =
        |span: &Span| fixture.snapshot.text()[span.end().into()..].trim_start().starts_with(");");
    let mut spans: Vec<Span> = reads.map(|read| read.span).collect();
    spans.retain(|&span| &fixture.snapshot.text()[span] != "clk");
    spans.retain(|span| netlist.graph.clocks().is_none() || !is_port(span));
    let edit = (!spans.is_empty()).then(|| Edit::new(*read.get(&spans), input));
    edits::apply(fixture.snapshot.text(), edit.as_slice())
}

/// What holds after any edit.
fn check_text(before: &Fixture, after: &Fixture, story: &str) {
    let (old, new, text) = (top(before), top(after), after.snapshot.text());
    let faults = after.snapshot.design().diagnostics.iter();
    let mut faults =
        faults.filter(|it| it.severity == Severity::Error || it.code == codes::IMPLICIT_NET);
    assert_eq!(faults.next(), None, "{story}");
    assert_eq!(outputs(new), outputs(old), "{story}");
    assert_eq!(comments(after), comments(before), "{story}");
    assert_eq!(line_ends(text), line_ends(before.snapshot.text()), "{story}");
    assert!(declares_before_use(new), "{story}");
}

fn check(before: &Fixture, after: &Fixture, action: &Action, flavour: Flavour, story: &str) {
    check_text(before, after, story);
    let (old, new, text) = (top(before), top(after), after.snapshot.text());
    let code = text[new.netlist.map.span].replace(" ~\n", "").replace(" ~\r", "");
    assert!(flavour != Flavour::Cells || !code.contains('~'), "{story}");

    let total = |module: Module| module.written_cells() + module.plan().unwrap().added_cells();
    let is_legal = legality::check(&new.netlist.graph, after.snapshot.technology()).is_ok();
    if let (Operation::Change(_, Rework::InsertAll(_)), Some(cycles)) =
        (&action.operation, old.step_cycles())
    {
        assert!(text.contains(&format!("step_cycles={cycles}")), "{story}");
    }
    match &action.operation {
        Operation::Change(_, rework @ Rework::InsertTrees(..)) => {
            assert_eq!(new.written_cells(), old.written_cells() + rework.added_cells());
            assert!(total(new) <= total(old), "{} became {}; {story}", total(old), total(new));
        }
        Operation::Change(_, Rework::InsertAll(_)) => {
            assert!(is_legal && total(new) == total(old), "{story}")
        }
        Operation::Change(_, Rework::Reoptimize(_)) => {
            assert!(is_legal && total(new) == total(old) - old.saving().unwrap(), "{story}");
        }
        Operation::Change(_, Rework::Strip) => {
            let graph = &new.netlist.graph;
            let mut kept = graph.cells().filter(|&cell| graph.role(cell) == Role::Buffer);
            assert!(kept.all(|it| new.netlist.cells[it].function == Function::Inverter), "{story}");
        }
        // A cell on another clock may need other cells.
        Operation::Replace(_) if old.style() == Style::Clocked => {}
        _ => assert!(total(new) <= total(old), "{} became {}; {story}", total(old), total(new)),
    }
}

/// The outputs, and then the next states by the names of their registers.
fn outputs(module: Module) -> Vec<(String, u64)> {
    let netlist = module.netlist;
    let states = netlist.graph.registers().iter().map(|&it| netlist.map[it].instance.to_string());
    let mut patterns = PATTERNS.to_vec();
    patterns.resize(netlist.inputs().count(), 0);
    patterns.extend(states.clone().map(|name| rustc_hash::FxBuildHasher.hash_one(name)));
    let names = netlist.outputs().map(|_| String::new()).chain(states);
    let mut values: Vec<_> =
        names.zip(netlist.simulate(module.snapshot.library(), &patterns)).collect();
    values.sort_by(|one, other| one.0.cmp(&other.0));
    values
}

fn comments(fixture: &Fixture) -> BTreeSet<&str> {
    let Fixture { snapshot, .. } = fixture;
    let comments = snapshot.design().comments.iter();
    let without_step = |&span: &Span| snapshot.text()[span].split(" registers=loops").next();
    comments.filter_map(without_step).map(str::trim_end).collect()
}

fn line_ends(text: &str) -> [bool; 3] {
    let others = text.replace("\r\n", "");
    [text.contains("\r\n"), others.contains('\r'), others.contains('\n')]
}

fn declares_before_use(module: Module) -> bool {
    module.netlist.map.occurrences.iter().all(|occurrence| {
        let symbol = &module.netlist.symbols[occurrence.symbol];
        symbol.kind != SymbolKind::Wire
            || symbol.declaration.is_some_and(|it| it.start() <= occurrence.span.start())
    })
}

#[test]
fn no_feature_fails_anywhere_in_a_text_that_is_being_typed() {
    let slips = (any::<Index>(), 0..20usize, select(&["", "(", "\\", "/*", "é.", "`"]));
    for_all((circuits(Flavour::Mixed), slips), |(mut text, (place, length, scrap))| {
        let cut = place.index(text.len() - 20);
        text.replace_range(cut..cut + length, scrap);
        let snapshot = &Fixture::read(Format::Verilog, &text.replace("$0", "$"), None).snapshot;
        let whole = Span::up_to(snapshot.text().text_len());
        let mut spans: Vec<Span> = ide::tokens(snapshot, whole).iter().map(|it| it.span).collect();
        spans.extend(ide::folds(snapshot).into_iter().map(|fold| fold.0));
        spans.extend(ide::outline(snapshot).into_iter().flat_map(|it| it.1).map(|it| it.span));
        let is_tried = |at: usize| at.abs_diff(cut) < 30 || at.is_multiple_of(11);
        for (at, _) in snapshot.text().char_indices().filter(|it| is_tried(it.0)) {
            let offset = TextSize::new(at as u32);
            spans.extend(ide::implementation(snapshot, offset));
            spans.extend(ide::references(snapshot, offset, true));
            let renaming = ide::rename(snapshot, offset, "new", &Folder::default());
            spans.extend(renaming.unwrap_or_default().own.iter().map(|it| it.span));
            spans.extend(ide::node_at(snapshot, offset).map(|node| node.symbol.span));
            spans.push(ide::completions(snapshot, offset, &Folder::default()).word);
            ide::signature(snapshot, offset, &Folder::default());
        }
        let fixes = actions(snapshot, whole, |kind| kind == ActionKind::QuickFix);
        spans.extend(
            fixes
                .iter()
                .flat_map(|fix| fix.edits(&Folder::default()).unwrap())
                .map(|edit| edit.span),
        );
        assert!(
            spans.iter().all(|&span| snapshot.text().get(Range::<usize>::from(span)).is_some())
        );
    });
}
