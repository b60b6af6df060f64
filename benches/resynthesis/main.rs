//! Resynthesizes netlists with the real binary, has each result confirmed, and prints JJ, depth, time
//! and peak memory beside the published records of `AQFP_SHARED`.

mod confirm;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use clap::Parser;
use serde::Deserialize;
use wait4::Wait4;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const TITLES: [&str; 11] = [
    "JJ before",
    "JJ",
    "record",
    "gates bef.",
    "gates",
    "depth bef.",
    "depth",
    "its depth",
    "seconds",
    "CPU s",
    "peak MB",
];

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench resynthesis --")]
struct Arguments {
    /// Netlists
    #[arg(default_value = "examples/adder4.v")]
    files: Vec<PathBuf>,
    #[arg(long, default_value = "normal")]
    effort: String,
    #[arg(long, default_value_t = 0)]
    skip: u32,
    /// The seconds that `aqfp equiv` and ABC each get for one result
    #[arg(long, default_value_t = 20)]
    patience: u32,
    /// A folder in which to keep the results
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Deserialize)]
struct Report {
    jj_before: f64,
    jj: f64,
    gates_before: f64,
    gates: f64,
    depth_before: f64,
    depth: f64,
    fell_back: bool,
}

/// In the order of [`TITLES`].
type Row = [Option<f64>; TITLES.len()];

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let scratch = tempfile::tempdir()?;
    let folder = arguments.keep.as_deref().unwrap_or(scratch.path());
    let records = records(arguments.skip)?;
    println!("{}, skip {}", arguments.effort, arguments.skip);
    print_line("circuit", TITLES.map(String::from), "confirmed by");
    let mut total: Row = [Some(0.0); TITLES.len()];
    for file in &arguments.files {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        let suite = file.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        let result = folder.join(format!("{name}_resynthesized.v"));
        let record = records.get(&format!("{suite}/{name}")).copied();
        let (row, fell_back) = measure(&arguments, file, &result, record)?;
        let mut remark = confirm::confirm(file, &result, scratch.path(), arguments.patience)?;
        if fell_back {
            remark += "; fell back to a checkpoint";
        }
        if record.zip(row[1]).is_some_and(|([record, _], jj)| jj >= record) {
            remark += "; not under the record";
        }
        print_line(&name, shown(row), &remark);
        for (column, sum) in total.iter_mut().enumerate() {
            let join = if TITLES[column] == "peak MB" { f64::max } else { |a, b| a + b };
            *sum = sum.zip(row[column]).map(|(sum, figure)| join(sum, figure));
        }
    }
    print_line(&format!("total of {}", arguments.files.len()), shown(total), "");
    Ok(())
}

/// Also tells whether a proof was given up.
fn measure(
    arguments: &Arguments,
    file: &Path,
    result: &Path,
    record: Option<[f64; 2]>,
) -> Result<(Row, bool)> {
    let report = result.with_extension("json");
    let mut command = aqfp();
    command.arg("optimize").arg(file).args(["--resynthesize", "--json", "--output"]).arg(result);
    command.args(["--effort", &arguments.effort, "--skip", &arguments.skip.to_string()]);
    let started = Instant::now();
    let ended = command.stdout(fs::File::create(&report)?).spawn()?.wait4()?;
    let seconds = started.elapsed().as_secs_f64();
    if !ended.status.success() {
        return Err(format!("{command:?} failed").into());
    }
    let report: Report = serde_json::from_slice(&fs::read(report)?)?;
    let row = [
        Some(report.jj_before),
        Some(report.jj),
        record.map(|[jj, _]| jj),
        Some(report.gates_before),
        Some(report.gates),
        Some(report.depth_before),
        Some(report.depth),
        record.map(|[_, depth]| depth),
        Some(seconds),
        Some((ended.rusage.utime + ended.rusage.stime).as_secs_f64()),
        Some((ended.rusage.maxrss >> 20) as f64),
    ];
    Ok((row, report.fell_back))
}

/// The published JJ and depth of each `suite/circuit`.
fn records(skip: u32) -> Result<HashMap<String, [f64; 2]>> {
    let mut records = HashMap::new();
    let Some(shared) = env::var_os("AQFP_SHARED") else { return Ok(records) };
    for row in
        csv::Reader::from_path(Path::new(&shared).join("reference/resynthesis.csv"))?.deserialize()
    {
        let row: HashMap<String, String> = row?;
        if let (Ok(jj), Ok(depth)) = (row["record"].parse(), row["record_depth"].parse())
            && row["skip"] == skip.to_string()
        {
            records.insert(format!("{}/{}", row["suite"], row["circuit"]), [jj, depth]);
        }
    }
    Ok(records)
}

fn aqfp() -> Command {
    let mut aqfp =
        Command::new(env::var_os("AQFP_BINARY").unwrap_or(env!("CARGO_BIN_EXE_aqfp").into()));
    aqfp.stdin(Stdio::null());
    aqfp
}

fn shown(row: Row) -> [String; TITLES.len()] {
    row.map(|figure| figure.map_or("-".into(), |it| ((it * 10.0).round() / 10.0).to_string()))
}

fn print_line(name: &str, columns: [String; TITLES.len()], remark: &str) {
    let columns: String = columns.iter().map(|column| format!("{column:>11}")).collect();
    println!("{name:<13}{columns}  {remark}");
}
