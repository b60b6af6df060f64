//! Runs every method over a folder of netlists, verifies each result, and prints cells, bound, time
//! and peak memory beside the reference figures of `AQFP_SHARED`.

mod generated;
mod measure;
mod reference;

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::Parser;

use crate::measure::{Measured, Run};
use crate::reference::References;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo bench --bench optimizer --")]
struct Arguments {
    /// Netlists or folders of them
    #[arg(default_value = "examples")]
    paths: Vec<PathBuf>,
    /// Efforts of the default method, and other methods
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "quick,normal,thorough,paper,chain-reduction"
    )]
    runs: Vec<Run>,
    #[arg(long, value_delimiter = ',', default_value = "0,1,2,3,4")]
    skips: Vec<u32>,
    /// Use generated circuits of up to a million gates in place of the paths
    #[arg(long)]
    generated: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let shared = env::var_os("AQFP_SHARED").map(PathBuf::from);
    let references = shared.as_deref().map(References::read).transpose()?.unwrap_or_default();
    let scratch = tempfile::tempdir()?;
    let files = if arguments.generated {
        generated::write_all(scratch.path())?
    } else {
        netlists(&arguments.paths)?
    };
    for &run in &arguments.runs {
        for &skip in &arguments.skips {
            println!("\n{run}, skip {skip}");
            let titles = [
                "gates",
                "registers",
                "step",
                "cells",
                "bound",
                "over %",
                "optimize s",
                "process s",
                "peak MB",
            ];
            print_row(
                "circuit",
                titles.into_iter().chain(reference::COLUMNS).map(String::from),
                "checked by",
            );
            let mut rows = Vec::new();
            for file in &files {
                let name = file.file_stem().unwrap_or_default().to_string_lossy();
                match measure::measure(file, run, skip, scratch.path(), shared.as_deref())? {
                    Err(refusal) => println!("{name:<16}refused: {refusal}"),
                    Ok((measured, checked)) => {
                        let known = references.of(&name, skip);
                        let Measured { buffers_and_splitters: cells, lower_bound, .. } = measured;
                        let remark = checked + &reference::lower_figures(known, cells, lower_bound);
                        print_row(&name, columns(&measured, known), &remark);
                        rows.push((measured, known));
                    }
                }
            }
            print_totals(&rows);
        }
    }
    Ok(())
}

fn netlists(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let is_netlist = |path: &Path| {
        path.extension()
            .is_some_and(|it| ["v", "blif", "bench", "aig", "aag"].iter().any(|known| it == *known))
    };
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
            let mut found = entries.collect::<Result<Vec<PathBuf>>>()?;
            found.retain(|path| is_netlist(path));
            found.sort();
            files.extend(found);
        } else {
            files.push(path.clone());
        }
    }
    Ok(files)
}

/// Each reference column is summed over the circuits that have it, beside our total for the same ones.
fn print_totals(rows: &[(Measured, reference::Row)]) {
    let mut groups: Vec<Vec<bool>> = vec![vec![true; rows.len()]];
    for column in 0..reference::COLUMNS.len() {
        let group: Vec<bool> = rows.iter().map(|row| row.1[column].is_some()).collect();
        if group.contains(&true) && !groups.contains(&group) {
            groups.push(group);
        }
    }
    for group in groups {
        let members = || rows.iter().zip(&group).filter(|(_, member)| **member).map(|(row, _)| row);
        let total = members().fold(Measured::default(), |total, row| total.and(&row.0));
        let known = std::array::from_fn(|column| members().map(|row| row.1[column]).sum());
        print_row(&format!("total of {}", members().count()), columns(&total, known), "");
    }
}

fn columns(measured: &Measured, known: reference::Row) -> impl Iterator<Item = String> {
    let excess = measured.buffers_and_splitters - measured.lower_bound;
    let ours = [
        measured.gates.to_string(),
        measured.registers.to_string(),
        measured.step_cycles.map_or("-".into(), |cycles| cycles.to_string()),
        measured.buffers_and_splitters.to_string(),
        measured.lower_bound.to_string(),
        format!("{:.2}", 100.0 * excess as f64 / measured.lower_bound.max(1) as f64),
        format!("{:.3}", measured.seconds),
        format!("{:.3}", measured.process_seconds),
        (measured.peak_bytes >> 20).to_string(),
    ];
    let shown = |figure: f64| ((figure * 1e3).round() / 1e3).to_string();
    ours.into_iter().chain(known.map(|figure| figure.map_or("-".into(), shown)))
}

fn print_row(name: &str, columns: impl Iterator<Item = String>, remark: &str) {
    let columns: String = columns.map(|column| format!("{column:>11}")).collect();
    println!("{name:<16}{columns}  {remark}");
}
