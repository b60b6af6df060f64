//! Hostile input is refused by name, and large input overflows no stack.

use super::*;
use crate::diagnostic::codes::{LIMIT, LOOP};
use crate::syntax::MOST_ERRORS;
use crate::syntax::limits::{HIERARCHY_DEPTH, NESTING};

#[track_caller]
fn assert_refused(text: &str, format: Format, limit: &str) {
    for scope in [Scope::EachModule, Scope::Top(None)] {
        let design = design_with(text, format, &Library::default(), scope);
        let [only] = &design.diagnostics[..] else { panic!("{limit}: {:?}", design.diagnostics) };
        assert!(only.code == LIMIT && only.message.contains(limit), "{limit}: {only:?}");
    }
}

/// Each level is made of `body`, in which `NEXT` stands for the level below.
fn levels(count: usize, body: &str) -> String {
    let level = |at: usize| {
        let body = if at + 1 < count {
            body.replace("NEXT", &format!("m{}", at + 1))
        } else {
            "bfr u (a, y);".into()
        };
        format!("module m{at} #(parameter P = 1) (input a, output y); {body} endmodule\n")
    };
    (0..count).map(level).collect()
}

#[test]
fn nesting_is_limited() {
    for (open, close) in [("(", ")"), ("{", "}"), ("a[", "]"), ("{1", "}")] {
        let nest =
            |depth: usize| format!("assign y = {}a{};", open.repeat(depth), close.repeat(depth));
        assert_refused(&module(&nest(5 * NESTING.most)), Format::Verilog, "nesting");
    }
    for (open, close, depth) in [
        ("(", ")", NESTING.most),
        ("(a & b) | ~(", ")", NESTING.most),
        ("c ? b : (", ")", NESTING.most),
        ("{~", "}", NESTING.most),
        ("~", "", 10 * NESTING.most),
        ("a ? b : ", "", 2 * NESTING.most),
    ] {
        let deepest =
            module(&format!("assign y = {}a{};", open.repeat(depth), close.repeat(depth)));
        assert_eq!(design(&deepest).diagnostics, [], "{open}");
    }
}

#[test]
fn vector_width_is_limited() {
    for body in [
        "wire [2147483647:0] v; assign y = v[0];",
        "assign y = 2000000000'b1;",
        "assign y = &{1000000{{1000000{a}}}};",
        "bfr u [99999999999:0] (a, y);",
    ] {
        assert_refused(&module(body), Format::Verilog, "vector width");
    }
}

#[test]
fn flattened_size_is_limited() {
    let wires: String = (0..5000).map(|at| format!("wire [999999:0] v{at};")).collect();
    let operations = format!("assign y = ^({{999999{{a}}}}{});", " ^ b".repeat(100));
    for text in
        [levels(40, "wire n; NEXT u (a, n), v (n, y);"), module(&wires), module(&operations)]
    {
        assert_refused(&text, Format::Verilog, "flattened size");
    }
    assert_refused("aig 4000000000 0 0 0 4000000000\n", Format::Aiger, "flattened size");
    assert_refused("aig 4000000000 4000000000 0 0 0\n", Format::Aiger, "AIGER input");
}

#[test]
fn hierarchy_is_limited() {
    let chain = |count| levels(count, "NEXT u (a, y);");
    assert_eq!(design(&chain(HIERARCHY_DEPTH.most)).diagnostics, []);
    assert_refused(&chain(HIERARCHY_DEPTH.most + 1), Format::Verilog, "hierarchy depth");
    assert_refused(&module("m again (a, b, c, d, e, y);"), Format::Verilog, "contains itself");
    let cycle = levels(3, "NEXT u (a, y);").replace("bfr", "m0");
    assert_refused(&cycle, Format::Verilog, "contains itself");
    let variants = levels(40, "wire n; NEXT #(2 * P) u (a, n); NEXT #(2 * P + 1) v (n, y);");
    assert_refused(&variants, Format::Verilog, "parameter override");
}

#[test]
fn generate_and_arrays_are_limited() {
    let nested = |open: &str, close: &str| open.repeat(500) + "y <= a;" + &close.repeat(500);
    for (body, limit) in [
        ("for (genvar i = 0; i < 1; i = i) begin end".into(), "loop count"),
        ("for (genvar i = 0; i < 2000; i++) for (genvar j = 0; j < 2000; j++);".into(), "generate"),
        ("for (genvar i = 0; i < 30; i++) begin wire n [999999:0]; end".into(), "flattened size"),
        (
            "reg [999:0] r [0:99]; always @(posedge a) r[{10{b}}][{10{c}} +: 500] <= d;".into(),
            "flattened size",
        ),
        ("wire [1023:0] m [0:1024]; assign y = m[0][0];".into(), "array size"),
        (nested("if (1) begin ", "end "), "block nesting"),
        (format!("always @(posedge b) {}", nested("if (a) begin ", "end ")), "block nesting"),
        (
            "wire [99999:0] v = {100000{a}}; assign y = ^v[{20{b}} +: 50000];".into(),
            "flattened size",
        ),
    ] {
        assert_refused(&module(&body), Format::Verilog, limit);
    }
}

#[test]
fn macros_and_constants_are_limited() {
    let endless = format!("`define A `A\n{}", module("assign y = `A;"));
    assert_refused(&endless, Format::Verilog, "macro expansion");
    let wide = format!("parameter P = 1000000'd1{}; assign y = P[0];", " ^ 1".repeat(100));
    assert_refused(&module(&wide), Format::Verilog, "constant evaluation");
}

#[test]
fn long_chains_need_no_stack() {
    const LINKS: usize = 10_000;
    let chain = |link: &str, first: &str| {
        let wires: Vec<String> = (0..=LINKS).map(|at| format!("n{at}")).collect();
        let links =
            wires.windows(2).rev().map(|pair| format!("assign {} = {}{link};\n", pair[1], pair[0]));
        let links: String = links.collect();
        module(&format!(
            "wire {}; assign y = n{LINKS}; {links} assign n0 = {first};",
            wires.join(", ")
        ))
    };
    let codes = move |text: String| {
        let read = move || design(&text).diagnostics.iter().map(|it| it.code).collect::<Vec<_>>();
        std::thread::Builder::new().stack_size(128 << 10).spawn(read).unwrap().join().unwrap()
    };
    for link in ["", " & b"] {
        assert_eq!(codes(chain(link, "a")), []);
        assert_eq!(codes(chain(link, "y")), [LOOP]);
    }
    assert_eq!(codes(module(&format!("assign y = a{};", " ^ b & c | d".repeat(LINKS)))), []);
}

#[test]
fn a_hopeless_file_gives_a_bounded_list() {
    let design = design(&module(&"assign y = ;".repeat(10 * MOST_ERRORS)));
    assert!((MOST_ERRORS..MOST_ERRORS + 2).contains(&design.diagnostics.len()));
}

/// The checks of the fuzz targets. An input on which they find a fault belongs in this list.
#[test]
fn odd_bytes_keep_the_invariants() {
    let inputs: [&[u8]; 12] = [
        b"",
        b"\xff\xfe\x00",
        b"\\\r",
        b"(*\"\xb5",
        b"`define A(\n`A",
        b"module p, q); endmodule module m(output y); p u (y); endmodule",
        b"module bfr(input a, output q); assign q = a; endmodule module m(input a); bfr #1 u (a, ); endmodule",
        b"module m(output y); s u(y); defparam u.P=1; endmodule module s(inpu; output o); endmodule",
        b"aig 1 0 0 0 1\n\x80",
        b"module m(input a, output y); s u(a, y); endmodule modul; always",
        b"module m(input a, output y); s #(5) module r(q); always",
        b"modul`ifdef]`else always@module r(q);output q",
    ];
    for bytes in inputs {
        for format in [Format::Verilog, Format::Blif, Format::Bench, Format::Pla, Format::Aiger] {
            invariants::fuzz(bytes, format);
        }
    }
}

#[test]
fn a_large_memory_is_refused_before_it_is_built() {
    let text =
        module("reg [15:0] r [0:8192]; always @(posedge a) r[{b, c}] <= d; assign y = r[e];");
    check_refusal(&text, "r[{b, c}]", "memory size limit of 131072");
    check_refusal(&text, "r[e]", "memory size limit of 131072");
}
