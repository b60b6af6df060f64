use expect_test::expect;

use super::{adder, count, optimize};
use crate::support::{Sandbox, example};

const LIBRARY: &str = "
[cells.xor2]
inputs = ['x', 'y']
outputs = ['z']
function = 'x ^ y'
jj = 18

[cells.bfr]
inputs = ['din']
outputs = ['dout']
function = 'din'
jj = 3
";

#[test]
fn flags_beat_the_comment_which_beats_the_nearest_project_file() {
    let sandbox = Sandbox::with("aqfp.toml", "phases = 20");
    let clock = |flags: &str| {
        let report = sandbox.aqfp(&format!("check --json sub/in.v {flags}")).json();
        (count(&report, "phases"), count(&report, "skip"))
    };
    sandbox.write("sub/in.v", example("adder4.v"));
    assert_eq!(clock(""), (20, 4));
    sandbox.write("sub/aqfp.toml", "skip = 3");
    assert_eq!(clock(""), (16, 3));
    sandbox.write("sub/in.v", example("adder4.v") + "// aqfp: phases=8");
    assert_eq!(clock(""), (8, 1));
    assert_eq!(clock("--skip 2"), (12, 2));
}

#[test]
fn an_optimized_file_is_judged_by_its_own_rules() {
    let sandbox = adder();
    optimize(&sandbox, "in.v --skip 2 --input-fanout 3 --balance-outputs false");
    sandbox.write("aqfp.toml", "skip = 0\nsplitter_fanout = 2\ninput_fanout = 1\nmax_depth = 3");
    sandbox.aqfp("check out.v").exits(0);
    sandbox.aqfp("check out.v --skip 0").exits(1);
}

#[test]
fn the_project_file_is_read_in_utf16() {
    let sandbox = adder();
    let text = "\u{feff}# 5 µm\r\nphases = 12\r\n";
    sandbox.write("aqfp.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(count(&optimize(&sandbox, "in.v"), "skip"), 2);
}

#[test]
fn bad_settings_are_usage_errors_from_every_source() {
    let sandbox = adder();
    sandbox
        .aqfp("optimize in.v --phases 2")
        .fails(2, "`phases` must be a whole number from 3 to 256");
    sandbox.aqfp("optimize in.v --skip -1").fails(2, "`skip` must be a whole number from 0 to 63");
    sandbox.write("in.v", "// aqfp: effort=fast\n".to_owned() + &example("adder4.v"));
    sandbox.aqfp("check in.v").fails(2, "`quick`, `normal` or `thorough`").fails(2, "in.v:1:17");
    sandbox.write("aqfp.toml", "phases = 8\nspliter_fanout = 3\n");
    let run = sandbox.aqfp("levels in.v").exits(2);
    let folder = sandbox.path("").canonicalize().unwrap();
    expect![[r#"
        error[unknown-setting]: unknown setting `spliter_fanout`; did you mean `splitter_fanout`?
         --> /aqfp.toml:2:1
          |
        2 | spliter_fanout = 3
          | ^^^^^^^^^^^^^^

    "#]]
    .assert_eq(&run.stderr.replace(folder.to_str().unwrap(), ""));
}

#[test]
fn the_user_s_cells_are_priced_and_defined() {
    let text =
        "module top(input a, b, c, output y); wire n; xor2 f (a, b, n), g (n, c, y); endmodule";
    let sandbox = Sandbox::with("in.v", text);
    sandbox.write("aqfp.toml", LIBRARY);
    assert_eq!(count(&optimize(&sandbox, "in.v"), "jj"), 18 + 18 + 3);
    let text = sandbox.read("out.v");
    assert!(text.contains("assign z = x ^ y;") && text.contains("(.din(c), .dout("), "{text}");
    sandbox.write("aqfp.toml", LIBRARY.replace("x ^ y", "x ^ w"));
    sandbox.aqfp("optimize in.v").fails(2, "[cells.xor2]");
}

#[test]
fn the_schema_and_the_completions_know_every_setting() {
    let sandbox = Sandbox::new();
    let schema = sandbox.aqfp("schema").exits(0).json();
    assert_eq!(schema["properties"]["effort"]["enum"][0], "quick");
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.aqfp(&format!("completions {shell}")).exits(0).stdout;
        let keys = schema["properties"].as_object().unwrap().iter();
        // Tables and lists are no settings.
        let keys =
            keys.filter(|(key, it)| *key != "cells" && it.get("items").is_none()).map(|it| it.0);
        keys.for_each(|key| assert!(script.contains(&key.replace('_', "-")), "{shell} {key}"));
        assert!(script.contains("thorough"), "{shell}");
    }
}
