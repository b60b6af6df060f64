//! `aqfp equiv`

use std::time::{Duration, Instant};

use clap::{ArgAction, Args};
use serde::{Serialize, Serializer};

use super::input::DesignArguments;
use super::{Failure, output, search};
use crate::engine::{Comparison, Difference, Finding, Loaded, PairedBy, count};
use crate::optimize::Control;

#[derive(Args)]
#[command(mut_arg("files", |files| {
    let help = "The two designs, each one file in any format; - is standard input";
    files.action(ArgAction::Set).num_args(2).value_names(["A", "B"]).help(help)
}))]
#[command(after_help = "Exit codes: 0 equal, 1 different, 2 no answer.")]
pub struct Arguments {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = search::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Print the answer as one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    designs: DesignArguments,
}

#[derive(Serialize)]
struct Report<'a> {
    files: [String; 2],
    result: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    paired_by: Option<PairedBy>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    seconds: f64,
}

#[derive(Serialize)]
struct Counterexample<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    register: Option<&'a str>,
    values: [u8; 2],
    #[serde(serialize_with = "bits")]
    inputs: &'a [(String, bool)],
    #[serde(serialize_with = "bits", skip_serializing_if = "<[_]>::is_empty")]
    registers: &'a [(String, bool)],
}

impl Arguments {
    pub fn run(self) -> Result<(), Failure> {
        let (first, second) = (self.load(0)?, self.load(1)?);
        let started = Instant::now();
        let control = self.time_limit.into_iter().fold(Control::default(), Control::time_limit);
        let comparison = first.engine().compare(second.engine(), &control);
        let files = [&first, &second].map(|loaded| loaded.path().display().to_string());
        let finding = comparison.as_ref().ok().map(|comparison| &comparison.finding);
        let (result, ending) = match finding {
            Some(Finding::Equal) => ("equal", Ok(())),
            Some(Finding::Different(_)) => ("different", Err(Failure::Netlist)),
            Some(Finding::Unknown) => ("unknown", Err(Failure::Reported)),
            None => ("unpaired", Err(Failure::Reported)),
        };
        let text = match &comparison {
            _ if self.json => output::json(&Report {
                files,
                result,
                paired_by: comparison.as_ref().ok().map(paired_by),
                notes: comparison.as_ref().map_or(&[], |comparison| &comparison.notes),
                counterexample: finding.and_then(counterexample),
                message: comparison.as_ref().err().map(ToString::to_string),
                seconds: started.elapsed().as_micros() as f64 / 1e6,
            }),
            Ok(comparison) => describe(comparison, &files),
            Err(unpaired) => return Err(Failure::Message(unpaired.to_string())),
        };
        // The exit code is the answer, even if nobody reads the rest.
        match output::print(&text) {
            Ok(()) | Err(Failure::ClosedPipe) => ending,
            Err(failure) => Err(failure),
        }
    }

    /// A fault in a netlist must not be taken for a difference.
    fn load(&self, side: usize) -> Result<Loaded, Failure> {
        let files = vec![self.designs.files[side].clone()];
        DesignArguments { files, ..self.designs.clone() }.load().map_err(|_| Failure::Reported)
    }
}

/// By order if either kind of port is.
fn paired_by(comparison: &Comparison) -> PairedBy {
    if comparison.inputs.1 == PairedBy::Name { comparison.outputs.1 } else { PairedBy::Order }
}

fn counterexample(finding: &Finding) -> Option<Counterexample<'_>> {
    let Finding::Different(Difference { names, is_register, values, inputs, registers }) = finding
    else {
        return None;
    };
    let name = Some(names[0].as_str());
    let (output, register) = if *is_register { (None, name) } else { (name, None) };
    Some(Counterexample { output, register, values: values.map(u8::from), inputs, registers })
}

fn bits<S: Serializer>(values: &[(String, bool)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().map(|(name, value)| (name, u8::from(*value))))
}

fn describe(comparison: &Comparison, [first, second]: &[String; 2]) -> String {
    let Comparison { inputs, outputs, registers, notes, finding } = comparison;
    let mut lines = vec![match finding {
        Finding::Equal => format!("{first} and {second} are equal"),
        Finding::Different(_) => format!("{first} and {second} are different"),
        Finding::Unknown => format!("{first} and {second}: no answer within the time limit"),
    }];
    let how = |paired_by| match paired_by {
        PairedBy::Name => "name",
        PairedBy::Order => "order, since their names differ",
    };
    let (ins, outs) = (count(inputs.0 as u64, "input"), count(outputs.0 as u64, "output"));
    if inputs.1 == outputs.1 {
        lines.push(format!("{ins} and {outs}, paired by {}", how(inputs.1)));
    } else {
        lines.push(format!("{ins}, paired by {}", how(inputs.1)));
        lines.push(format!("{outs}, paired by {}", how(outputs.1)));
    }
    if *registers > 0 {
        lines.push(format!("{}, paired by name", count(*registers as u64, "register")));
    }
    lines.extend(notes.iter().map(|note| format!("note: {note}")));
    if let Finding::Different(Difference { names, is_register, values, inputs, registers }) =
        finding
    {
        let what = if *is_register { "the next value of register" } else { "output" };
        let other =
            if names[0] == names[1] { String::new() } else { format!("`{}` is ", names[1]) };
        let [one, two] = values.map(u8::from);
        lines.push(format!(
            "{what} `{}` is {one} in {first}, but {other}{two} in {second}",
            names[0]
        ));
        for (title, values) in [("inputs", inputs), ("registers", registers)] {
            let shown: Vec<String> =
                values.iter().map(|(name, it)| format!("{name}={}", u8::from(*it))).collect();
            if !shown.is_empty() {
                lines.push(format!("{title}: {}", shown.join(" ")));
            }
        }
    }
    lines.join("\n  ")
}
