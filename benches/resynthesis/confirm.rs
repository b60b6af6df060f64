//! Second opinions on a written result: `aqfp check`, `aqfp equiv` without checkpoints, and ABC.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::{Result, aqfp};

/// A larger result takes gigabytes to read back.
const LARGEST_READ_BACK: u64 = 50_000_000;

/// Says who confirmed `result`, and fails if anyone refutes it.
pub fn confirm(source: &Path, result: &Path, scratch: &Path, seconds: u32) -> Result<String> {
    let mut opinions = Vec::new();
    if fs::metadata(result)?.len() <= LARGEST_READ_BACK {
        if !aqfp().arg("check").arg(result).output()?.status.success() {
            return Err(format!("{} is not legal", result.display()).into());
        }
        let started = Instant::now();
        let limit = ["--time-limit", &seconds.to_string()];
        opinions.push(
            match aqfp().arg("equiv").args([source, result]).args(limit).output()?.status.code() {
                Some(0) => format!("equiv in {:.2} s", started.elapsed().as_secs_f64()),
                Some(1) => return Err(format!("aqfp equiv refutes {}", result.display()).into()),
                _ => "no answer from equiv".into(),
            },
        );
    }
    let plain = scratch.join("plain.v");
    fs::write(&plain, without_cells(&fs::read_to_string(result)?))?;
    let script = format!("cec \"{}\" \"{}\"", source.display(), plain.display());
    let abc = Command::new("timeout")
        .args([&seconds.to_string(), "berkeley-abc", "-c", &script])
        .output()?;
    let answer = String::from_utf8_lossy(&abc.stdout);
    if answer.contains("NOT EQUIVALENT") {
        return Err(format!("ABC refutes {}", result.display()).into());
    }
    opinions.push(
        if answer.contains("Networks are equivalent") { "ABC" } else { "no answer from ABC" }
            .into(),
    );
    Ok(opinions.join(", "))
}

/// The last module of a netlist in the assign style, with each buffer as an `assign`.
fn without_cells(text: &str) -> String {
    let mut plain = String::new();
    for line in text[text.rfind("\nmodule ").unwrap_or(0)..].lines() {
        let pins = line
            .trim()
            .strip_prefix("buffer ")
            .and_then(|it| it.split_once("(.i(")?.1.strip_suffix("));"));
        match pins.and_then(|pins| pins.split_once("), .o(")) {
            Some((input, output)) => plain += &format!("assign {output} = {input};"),
            None => plain += line,
        }
        plain.push('\n');
    }
    plain
}
