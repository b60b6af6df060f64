//! One run of the real binary, and the check of its result.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fmt, fs};

use clap::ValueEnum;
use serde::Deserialize;
use wait4::Wait4;

use crate::Result;

/// A larger source needs millions of cells, so its result is checked as a plan and not written.
const LARGEST_WRITTEN: u64 = 2_000_000;

#[derive(Clone, Copy, ValueEnum)]
pub enum Run {
    Quick,
    Normal,
    Thorough,
    Paper,
    ChainReduction,
}

impl fmt::Display for Run {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().unwrap_or_default().get_name().fmt(formatter)
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Measured {
    pub gates: u64,
    pub registers: u64,
    pub phases: u64,
    pub step_cycles: Option<u64>,
    pub buffers_and_splitters: u64,
    pub lower_bound: u64,
    /// Optimizing alone.
    pub seconds: f64,
    /// With reading, and with writing if there is any.
    pub process_seconds: f64,
    pub peak_bytes: u64,
}

impl Measured {
    pub fn and(self, other: &Self) -> Self {
        Self {
            gates: self.gates + other.gates,
            registers: self.registers + other.registers,
            phases: other.phases,
            step_cycles: None,
            buffers_and_splitters: self.buffers_and_splitters + other.buffers_and_splitters,
            lower_bound: self.lower_bound + other.lower_bound,
            seconds: self.seconds + other.seconds,
            process_seconds: self.process_seconds + other.process_seconds,
            peak_bytes: self.peak_bytes.max(other.peak_bytes),
        }
    }
}

/// The figures and what checked them, or the reason why the netlist or method was refused.
pub type Outcome = std::result::Result<(Measured, String), String>;

pub fn measure(
    file: &Path,
    run: Run,
    skip: u32,
    scratch: &Path,
    shared: Option<&Path>,
) -> Result<Outcome> {
    let (result, report, errors) =
        (scratch.join("result.v"), scratch.join("report"), scratch.join("errors"));
    let ends_in = |extension: &str| file.extension().is_some_and(|it| it == extension);
    let (is_verilog, is_bench) = (ends_in("v"), ends_in("bench"));
    // AIGER takes a tenth of the bytes or less.
    let is_written =
        fs::metadata(file)?.len() * if is_verilog || is_bench { 1 } else { 10 } < LARGEST_WRITTEN;
    let flag =
        if matches!(run, Run::Paper | Run::ChainReduction) { "--method" } else { "--effort" };
    let mut command = aqfp("optimize", file);
    command.args([flag, &run.to_string(), "--skip", &skip.to_string()]);
    if is_written {
        command.arg("--output").arg(&result);
    }
    let started = Instant::now();
    let ended = command
        .stdout(fs::File::create(&report)?)
        .stderr(fs::File::create(&errors)?)
        .spawn()?
        .wait4()?;
    let process_seconds = started.elapsed().as_secs_f64();
    if !ended.status.success() {
        return Ok(Err(fs::read_to_string(errors)?.lines().next().unwrap_or_default().to_owned()));
    }
    let reported: Measured = serde_json::from_slice(&fs::read(report)?)?;
    let measured = Measured { process_seconds, peak_bytes: ended.rusage.maxrss, ..reported };
    if !is_written {
        return Ok(Ok((measured, "its plan only".into())));
    }
    confirm(aqfp("check", &result), &measured)?;
    let Some(shared) = shared else { return Ok(Ok((measured, "aqfp check".into()))) };
    let mut judge = Command::new("python3");
    judge
        .arg(shared.join("tools/verify_netlist.py"))
        .arg(&result)
        .args(["--skip", &skip.to_string()]);
    let step = measured.step_cycles.unwrap_or(0) * measured.phases;
    judge.args(["--step-levels", &step.to_string()]);
    if measured.registers > 0 && is_bench || measured.registers == 0 && is_verilog {
        judge.arg("--same-as").arg(file);
    }
    confirm(judge, &measured)?;
    let is_proven = measured.registers > 0 && is_bench && prove_machine(file, scratch)?;
    Ok(Ok((measured, format!("verify_netlist.py{}", if is_proven { " and ABC" } else { "" }))))
}

/// Has ABC prove `result.v` the same machine as a BENCH source. False if a tool is not installed.
fn prove_machine(source: &Path, scratch: &Path) -> Result<bool> {
    fs::write(scratch.join("gold.bench"), format!("INPUT(clk)\n{}", fs::read_to_string(source)?))?;
    let convert = "read_verilog result.v; hierarchy -auto-top; proc; flatten; techmap; \
                   setundef -zero -init; opt_clean; write_blif result.blif";
    let prove = "read gold.bench; init -z; write_blif gold.blif; dsec gold.blif result.blif";
    let run = |tool: &str, flag: &str, script: &str| {
        Command::new(tool).args([flag, script]).current_dir(scratch).output()
    };
    let Ok(converted) = run("yosys", "-p", convert) else { return Ok(false) };
    let Ok(proof) = run("berkeley-abc", "-c", prove) else { return Ok(false) };
    let verdict = String::from_utf8_lossy(&proof.stdout);
    if !converted.status.success() || !verdict.contains("Networks are equivalent") {
        return Err(format!("ABC does not prove {}: {verdict}", source.display()).into());
    }
    Ok(true)
}

fn aqfp(command: &str, file: &Path) -> Command {
    let mut aqfp =
        Command::new(env::var_os("AQFP_BINARY").unwrap_or(env!("CARGO_BIN_EXE_aqfp").into()));
    aqfp.arg(command).arg(file).arg("--json").stdin(Stdio::null());
    aqfp
}

/// `checker` finds the written netlist legal, with as many cells as were reported.
fn confirm(mut checker: Command, measured: &Measured) -> Result<()> {
    let output = checker.output()?;
    let counted: Measured = serde_json::from_slice(&output.stdout)?;
    if !output.status.success() || counted.buffers_and_splitters != measured.buffers_and_splitters {
        return Err(
            format!("{checker:?} disagrees: {}", String::from_utf8_lossy(&output.stdout)).into()
        );
    }
    Ok(())
}
