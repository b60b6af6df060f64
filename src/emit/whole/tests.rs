//! The checks before writing must catch what a faulty optimizer or writer could do.

use super::verify;
use crate::circuit::Library;
use crate::elaborate::{self, Netlist, Scope};
use crate::emit::{Figures, Skeleton};
use crate::optimize::{Control, optimize};
use crate::syntax::Format;
use crate::technology::{Settings, Technology};

const SOURCE: &str = "module top(input a, b, output y); assign y = (a & b) | a; endmodule";
const RESULT: &str = "module top(input a, b, output y); wire s, t, u, n;
    buffer p (a, s), q (b, t), r (s, u); assign n = s & t, y = n | u; endmodule";

fn read(text: &str) -> std::sync::Arc<Netlist> {
    let library = Library::default();
    elaborate::read(text, Format::Verilog, &library, Scope::Top(None)).netlists.remove(0)
}

#[test]
fn faulty_text_is_refused() {
    let (library, technology) = (Library::default(), Technology::default());
    let figures = Figures::as_written(&read(RESULT), &library, &technology, 3);
    let verdict =
        |text: &str| verify::text(text.as_bytes(), &read(SOURCE), &library, &technology, &figures);
    verdict(RESULT).unwrap();
    for (right, wrong, complaint) in [
        ("n | u", "n | ", "cannot be read back"),
        ("endmodule", "endmodule // aqfp: skip=1", "other rules"),
        ("n | u", "n | s", "is illegal"),
        ("assign n", "buffer spare (t, k); assign n", "splitters: 2"),
        ("input a, b", "input b, a", "other ports"),
        ("n | u", "n & u", "computes something else"),
    ] {
        let error = verdict(&RESULT.replace(right, wrong)).unwrap_err().to_string();
        assert!(error.contains(complaint), "{error}");
    }
}

#[test]
fn a_plan_for_other_rules_is_refused() {
    let (graph, strict) = (read(SOURCE).graph.clone(), Technology::default());
    for technology in [strict.with_skip(2), Technology { input_fanout: 2, ..strict }] {
        let settings = Settings { technology, ..Settings::default() };
        let plan = optimize(&graph, &settings, &Control::default()).unwrap().plan;
        assert!(Skeleton::new(&graph, &technology, plan.clone().into()).is_ok());
        assert!(Skeleton::new(&graph, &strict, plan.into()).is_err());
    }
}
