//! What a release wrote or read must open in every later one.

use std::fs;

use serde_json::Value;

use crate::support::{AQFP, Sandbox, shared};

#[test]
fn stored_files_give_the_figures_that_their_release_did() {
    let Some(shared) = shared() else { return };
    let mut opened = 0;
    for release in fs::read_dir(shared.join("released")).unwrap() {
        let release = release.unwrap().path();
        for line in fs::read_to_string(release.join("checked.jsonl")).unwrap().lines() {
            let mut then: Value = serde_json::from_str(line).unwrap();
            let file = release.join(then["file"].as_str().unwrap());
            then["file"] = file.to_str().into();
            let now = Sandbox::new().run(AQFP, ["check", "--json", file.to_str().unwrap()]).json();
            for (key, value) in then.as_object().unwrap() {
                assert_eq!(&now[key], value, "`{key}` of {}", file.display());
            }
            opened += 1;
        }
    }
    assert!(opened >= 5);
}

#[test]
fn a_cell_of_the_user_may_have_a_name_of_aqfp_hstp033() {
    for name in ["bfrL", "wire_10um", "bias_ac_10um"] {
        let text = format!("module m(input a, b, output y); {name} u (a, b, y); endmodule");
        let sandbox = Sandbox::with("in.v", text);
        let cell = "inputs = ['a', 'b']\noutputs = ['q']\nfunction = 'a ^ b'\njj = 18";
        sandbox.write("aqfp.toml", format!("[cells.{name}]\n{cell}"));
        assert_eq!(sandbox.aqfp("check in.v --json").exits(0).json()["jj"], 18);
    }
}

#[test]
fn an_included_file_may_be_named_on_the_command_line_instead() {
    let top = "`include \"part.v\"\nmodule m(input a, b, output y); part u (a, b, y); endmodule";
    let sandbox = Sandbox::with("in.v", top);
    sandbox.write("lib/part.v", "module part(input a, b, output y); assign y = a & b; endmodule");
    assert_eq!(sandbox.aqfp("optimize in.v lib/part.v --json").exits(0).json()["gates"], 1);
    sandbox.aqfp("optimize in.v").fails(1, "cannot find `part.v`");
}
