//! Files as they are saved, and reading and writing that go wrong.

use std::fs::{self, File};

use super::{adder, optimize};
use crate::support::{AQFP, Run, Sandbox, example};

#[test]
fn however_a_file_was_saved_the_result_is_the_same_with_its_line_ends() {
    let text = example("adder4.v").replace("Bit 2", "Bit 2, 5 µm");
    let result = |name: &str, bytes: Vec<u8>| {
        let sandbox = Sandbox::with(name, bytes);
        optimize(&sandbox, name);
        sandbox.read("out.v")
    };
    let clean = result("in.v", text.clone().into());
    assert!(clean.contains("5 µm"));
    let marked = format!("\u{feff}{text}");
    assert_eq!(result("in.v", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
    assert_eq!(result("in.v", text.chars().map(|letter| letter as u8).collect()), clean);
    assert_eq!(result("IN.V", marked.trim_end().replace("  ", "\t").into()), clean);
    // Yosys cannot read lines that end in a bare carriage return.
    for (line_end, written) in [("\r\n", "\r\n"), ("\r", "\n")] {
        assert_eq!(
            result("in.v", text.replace('\n', line_end).into()),
            clean.replace('\n', written)
        );
    }
}

#[test]
fn without_an_output_nothing_is_written() {
    let sandbox = adder();
    sandbox.aqfp("optimize in.v --effort quick").exits(0);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
    assert_eq!(sandbox.read("in.v"), example("adder4.v"));
}

#[test]
fn a_pipeline_carries_only_the_netlist() {
    let sandbox = adder();
    optimize(&sandbox, "in.v");
    let mut command = sandbox.command(AQFP);
    command.args(["optimize", "-", "-o", "-", "--effort", "quick"]).env("AQFP_LOG", "debug");
    let output = command.stdin(File::open(sandbox.path("in.v")).unwrap()).output().unwrap();
    let run = Run::new(String::new(), output).exits(0);
    assert_eq!(run.stdout, sandbox.read("out.v"));
    assert!(run.stderr.contains("lower bound") && run.stderr.contains("DEBUG"), "{}", run.stderr);
}

#[test]
fn what_cannot_be_read_or_written_is_named() {
    let sandbox = adder();
    sandbox.aqfp("optimize absent.v").fails(2, "cannot read absent.v");
    sandbox.aqfp("optimize .").fails(2, "cannot read .");
    sandbox.aqfp("optimize in.v -o absent/out.v").fails(2, "cannot write absent/out.v");
    sandbox.aqfp("optimize in.v -o .").fails(2, "cannot write .");
    sandbox.aqfp("optimize in.v -o in.blif").fails(2, "the result is Verilog");
    File::create(sandbox.path("huge.v")).unwrap().set_len(3 << 30).unwrap();
    sandbox.aqfp("check huge.v").fails(2, "file size limit");
    sandbox.write("empty.v", "");
    sandbox.aqfp("optimize empty.v").fails(1, "empty.v");
}

#[test]
fn a_netlist_with_an_error_is_not_replaced() {
    let text = example("adder4.v").replace("a3 & b3;", "a3 & b4;");
    let sandbox = Sandbox::with("in.v", &text);
    sandbox.aqfp("optimize in.v -o in.v").fails(1, "b4");
    assert_eq!(sandbox.read("in.v"), text);
}

#[test]
fn a_closed_pipe_is_a_quiet_exit_that_keeps_the_verdict() {
    let sandbox = adder();
    let commands = [
        ("levels in.v", 0),
        ("optimize in.v -o -", 0),
        ("completions bash", 0),
        ("check --json in.v", 1),
    ];
    sandbox.write("aqfp.toml", "effort = 'quick'");
    for (arguments, code) in commands {
        let (_, writer) = std::io::pipe().unwrap();
        let output =
            sandbox.command(AQFP).args(arguments.split(' ')).stdout(writer).output().unwrap();
        let run = Run::new(arguments.to_owned(), output).exits(code);
        assert!(!run.stderr.contains("error") && !run.stderr.contains("panic"), "{run:?}");
    }
}

#[cfg(unix)]
#[test]
fn replacing_follows_links_and_keeps_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let sandbox = Sandbox::with("real/in.v", example("adder4.v"));
    fs::set_permissions(sandbox.path("real/in.v"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real/in.v", sandbox.path("out.v")).unwrap();
    optimize(&sandbox, "out.v");
    assert!(sandbox.path("out.v").is_symlink());
    sandbox.aqfp("check real/in.v").exits(0);
    assert_eq!(sandbox.path("real/in.v").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_loses_nothing() {
    let sandbox = adder();
    let shell = |script: &str| sandbox.run("sh", ["-c", script, AQFP]);
    shell(r#""$0" sweep in.v --effort quick > /dev/full"#).fails(2, "No space left");
    // A limit on file size fails a write halfway, as a full disk does.
    let script = r#"trap '' XFSZ; ulimit -f 2; "$0" optimize in.v -o in.v --effort quick"#;
    shell(script).fails(2, "cannot write in.v");
    assert_eq!(sandbox.read("in.v"), example("adder4.v"));
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn standard_output_is_appended_to_and_never_replaced() {
    let sandbox = adder();
    let script =
        r#"echo // first > log.v; "$0" optimize in.v --effort quick -o /dev/stdout >> log.v"#;
    sandbox.run("sh", ["-c", script, AQFP]).exits(0);
    assert!(sandbox.read("log.v").starts_with("// first\n// A 4-bit"));
    sandbox.aqfp("check log.v").exits(0);
}

#[test]
fn an_input_is_not_replaced_by_a_result_that_lacks_some_of_it() {
    const TOP: &str = "module top(input a, output y); part u (a, y); endmodule
        module part(input a, output y); bfr g (a, y); endmodule\n";
    for (rest, lost) in [
        ("module other(input a, output y); assign y = ~a; endmodule", "its module `other`"),
        ("module bfr(input a, output q); assign #5 q = a; endmodule", "its module `bfr`"),
        ("`ifdef SIMULATION module bench; endmodule `endif", "the text that line 3"),
        ("// synopsys translate_off\nmodule b; endmodule // synopsys translate_on", "the text"),
    ] {
        let sandbox = Sandbox::with("in.v", format!("{TOP}{rest}"));
        sandbox.aqfp("optimize in.v -o in.v").fails(2, &format!("would lose {lost}"));
        assert_eq!(sandbox.read("in.v"), format!("{TOP}{rest}"));
        sandbox.aqfp("optimize in.v -o out.v").exits(0);
    }
    let plain = format!("{TOP}module bfr(input a, output q); assign q = a; endmodule");
    Sandbox::with("in.v", plain).aqfp("optimize in.v -o in.v").exits(0);
}
