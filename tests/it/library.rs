//! The public Rust library, held to the command line.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aqfp_lsp::{
    Builder, Design, Equivalence, Error, Optimized, Options, Rules, Severity, Signal, Style,
};

use crate::support::{Sandbox, example};

fn adder() -> Design {
    Design::parse("adder4.v", &example("adder4.v")).unwrap()
}

#[test]
fn it_writes_the_bytes_that_the_command_does() {
    let sandbox = Sandbox::with("in.v", example("adder4.v"));
    sandbox.write("aqfp.toml", "splitter_fanout = 2");
    let report = sandbox.aqfp("optimize in.v --skip 1 --style cells -o out.v --json").json();
    let design = Design::read(sandbox.path("in.v")).unwrap();
    let design = design.with_rules(&Rules::new().set("skip", 1).unwrap());
    let optimized = design.optimize(&Options::new().style(Style::Cells)).unwrap();
    assert_eq!(optimized.to_verilog().unwrap(), sandbox.read("out.v"));
    assert_eq!(report["jj"], optimized.figures().jj());
    assert_eq!(report["lower_bound"], optimized.lower_bound());
    let verdict = Design::read(sandbox.path("out.v")).unwrap().check();
    assert_eq!(verdict.figures(), Some(optimized.figures()));
}

#[test]
fn the_trees_hold_every_added_cell() {
    let optimized = adder().optimize(&Options::new()).unwrap();
    let (mut buffers, mut splitters) = (0, 0);
    for (net, level) in optimized.levels() {
        let tree = optimized.tree(&net).unwrap();
        for branch in &tree {
            let from = branch.parent().map_or(level, |parent| tree[parent].level());
            assert_eq!(branch.level(), from + branch.buffers() + 1);
            buffers += u64::from(branch.buffers());
            splitters += u64::from(branch.load().is_none());
        }
    }
    assert_eq!(
        (buffers, splitters),
        (optimized.figures().buffers(), optimized.figures().splitters())
    );
    assert!(optimized.level("nowhere").unwrap_err().to_string().contains("no net `nowhere`"));
}

#[test]
fn a_built_design_is_written_with_its_names_and_constants() {
    let mut builder = Builder::new("built");
    let (a, b) = (builder.input("a[0]"), builder.input("n1"));
    let both = builder.and(a, !b);
    builder.name(both, "wire");
    let same = builder.majority(both, both, Signal::from(true));
    builder.or(a, Signal::from(false));
    for (name, signal) in [("y", !same), ("z", same), ("copy", a), ("one", !Signal::from(false))] {
        builder.output(name, signal);
    }
    let design = builder.finish().unwrap();
    let verdict = design.check();
    assert!(!verdict.is_legal() && verdict.diagnostics().iter().all(|it| it.location().is_none()));
    for style in [Style::Assign, Style::Cells] {
        let optimized = design.optimize(&Options::new().style(style)).unwrap();
        assert_eq!(optimized.level("wire").unwrap(), 2);
        let text = optimized.to_verilog().unwrap();
        assert!(text.contains("module built(\\a[0] , n1, y, z, copy, one);"), "{text}");
        assert_eq!(
            Design::parse("b.v", &text).unwrap().check().figures(),
            Some(optimized.figures())
        );
    }
}

#[test]
fn a_built_machine_is_written_in_every_style_and_can_be_cut() {
    let mut builder = Builder::new("toggle");
    let (enable, state) = (builder.input("enable"), builder.register("state"));
    let (either, both) = (builder.or(enable, state), builder.and(enable, state));
    let next = builder.and(either, !both);
    builder.feed(state, next);
    builder.output("y", !state);
    let (design, options) = (builder.finish().unwrap(), Options::new());
    for style in [Style::Assign, Style::Cells, Style::Clocked] {
        let optimized = design.optimize(&options.clone().style(style)).unwrap();
        assert_eq!(optimized.testbench().is_ok(), style == Style::Clocked);
        let written = Design::parse("t.v", &optimized.to_verilog().unwrap()).unwrap();
        assert_eq!(written.check().figures(), Some(optimized.figures()));
        assert_eq!(design.compare(&written, &options).unwrap(), Equivalence::Equal);
    }
    let registers = |design: &Design| design.optimize(&options).unwrap().figures().registers();
    let cut = design.with_rules(&Rules::new().set("registers", "ports").unwrap());
    let closed = cut.with_rules(&Rules::new().set("registers", "loops").unwrap());
    assert_eq!([&design, &cut, &closed].map(registers), [1, 0, 1]);
    assert!(design.compare(&adder(), &options).unwrap_err().to_string().contains("do not pair"));
}

#[test]
fn a_mistake_in_building_is_an_error() {
    let mistake = |make: &dyn Fn(&mut Builder, Signal)| {
        let mut builder = Builder::new("top");
        let a = builder.input("a");
        make(&mut builder, a);
        builder.finish().unwrap_err().to_string()
    };
    let foreign = Builder::new("other").input("a");
    assert!(mistake(&|it, _| it.output("y", foreign)).contains("another builder"));
    assert!(mistake(&|it, _| it.name(foreign, "n")).contains("must name a gate"));
    assert!(mistake(&|it, a| it.name(a, "n")).contains("must name a gate"));
    assert!(mistake(&|it, a| it.feed(a, a)).contains("only a register"));
    assert!(mistake(&|it, _| _ = it.register("r")).contains("`r` is never fed"));
    assert!(mistake(&|it, a| it.output("a", a)).contains("used twice"));
    assert!(mistake(&|it, a| it.output("y z", a)).contains("cannot be a name"));
    assert!(mistake(&|it, a| it.output("", a)).contains("cannot be a name"));
}

#[test]
fn bad_input_is_an_error_value() {
    assert!(Design::read("no/such/file.v").unwrap_err().to_string().contains("no/such/file.v"));
    assert!(Design::read_all([""; 0], None).is_err());
    assert!(Rules::new().set("phase", 8).unwrap_err().to_string().contains("`phases`"));
    for (name, text) in [("a.v", ""), ("a.v", "module"), ("a.aig", "aig 9"), ("a.blif", ".names")] {
        let error = Design::parse(name, text).unwrap_err();
        assert!(error.diagnostics().iter().any(|it| it.severity() == Severity::Error), "{error}");
    }
    let error = Design::parse("a.v", "\n// aqfp: skip=x\nmodule m; endmodule").unwrap_err();
    assert_eq!(error.diagnostics()[0].location().unwrap().line(), 2);
    let shallow = adder().with_rules(&Rules::new().set("max_depth", 1).unwrap());
    assert_eq!(
        shallow.optimize(&Options::new()).unwrap_err().diagnostics()[0].code(),
        "depth-too-small"
    );
    let full = &mut [0; 16][..];
    assert!(adder().optimize(&Options::new()).unwrap().write(full).is_err());
}

#[test]
fn a_run_reports_progress_and_stops_when_told() {
    let (stop, heard) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(Vec::new())));
    let (flag, shares) = (stop.clone(), heard.clone());
    let options = Options::new().cancelled_by(stop).on_progress(move |share| {
        shares.lock().unwrap().push(share);
        flag.store(true, Ordering::Relaxed);
    });
    for options in [options, Options::new().time_limit(Duration::ZERO)] {
        let optimized = adder().optimize(&options).unwrap();
        assert!(optimized.was_cut_short());
        assert!(Design::parse("a.v", &optimized.to_verilog().unwrap()).unwrap().check().is_legal());
    }
    let heard = heard.lock().unwrap();
    assert!(!heard.is_empty() && heard.iter().all(|share| (0.0..=1.0).contains(share)));
}

/// Fails to compile if a value stops being fit for threads.
const _: fn() = || {
    fn is_shared<T: Send + Sync + 'static>() {}
    is_shared::<(Design, Builder, Rules, Options, Optimized, Error)>();
};
