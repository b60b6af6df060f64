//! Running `aqfp` and other programs in a folder of their own.

pub mod lsp;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::Value;
use tempfile::TempDir;

pub const AQFP: &str = env!("CARGO_BIN_EXE_aqfp");

/// The text of a file in `examples/`.
pub fn example(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name)).unwrap()
}

/// The same values in every run, for a test that is too slow to shrink or needs only an example.
pub fn samples<S: Strategy>(strategy: S) -> impl Iterator<Item = S::Value> {
    let mut runner = TestRunner::deterministic();
    std::iter::repeat_with(move || strategy.new_tree(&mut runner).unwrap().current())
}

/// The folder that `AQFP_SHARED` names. Without it the test is skipped, which in CI is a failure.
pub fn shared() -> Option<PathBuf> {
    let folder = env::var_os("AQFP_SHARED").and_then(|folder| fs::canonicalize(folder).ok());
    folder.or_else(|| skip("AQFP_SHARED names no folder"))
}

/// Whether the programs are installed. If not the test is skipped, which in CI is a failure.
pub fn has_tools(programs: &[&str]) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_missing =
        |program: &&&str| !env::split_paths(&path).any(|it| it.join(program).is_file());
    let missing = programs.iter().find(is_missing);
    missing.map_or(Some(()), |program| skip(&format!("{program} is not installed"))).is_some()
}

fn skip<T>(reason: &str) -> Option<T> {
    use std::io::Write;
    assert!(env::var_os("CI").is_none(), "{reason}");
    let test = std::thread::current();
    // Unlike `eprintln!`, this is shown for a test that passes.
    _ = writeln!(std::io::stderr(), "skipped {}: {reason}", test.name().unwrap_or_default());
    None
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn copy(&self, from: impl AsRef<Path>, name: &str) {
        self.write(name, fs::read(from).unwrap());
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).env("NO_COLOR", "1");
        command.env_remove("AQFP_LOG");
        command
    }

    pub fn run<'a>(&self, program: &str, arguments: impl IntoIterator<Item = &'a str>) -> Run {
        let mut command = self.command(program);
        let output = command.args(arguments).output().unwrap();
        Run::new(format!("{command:?}"), output)
    }

    /// `arguments` are split at spaces.
    pub fn aqfp(&self, arguments: &str) -> Run {
        self.run(AQFP, arguments.split_whitespace())
    }
}

#[derive(Debug)]
pub struct Run {
    pub command: String,
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn new(command: String, output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Self { command, code: output.status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}{}", self.command, self.stdout, self.stderr);
        self
    }

    /// Asserts the exit code, and that standard error has `message`.
    #[track_caller]
    pub fn fails(self, code: i32, message: &str) -> Self {
        assert!(self.stderr.contains(message), "no `{message}` in {self:#?}");
        self.exits(code)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:#?}"))
    }
}
