//! Results repeat, so the cell counts that the documentation claims are guarded here.
//!
//! The ignored tests take minutes: `cargo test --release --test it cell_counts -- --ignored`.
//! CI runs those at normal effort; run the others after a change to the optimizer.

use std::collections::HashMap;
use std::path::Path;

use crate::support::{AQFP, Sandbox, shared};

type Record = HashMap<String, String>;

fn records(shared: &Path, table: &str, keep: impl Fn(&Record) -> bool) -> Vec<Record> {
    let mut reader = csv::Reader::from_path(shared.join("reference").join(table)).unwrap();
    reader.deserialize().map(Result::unwrap).filter(keep).collect()
}

fn figure(record: &Record, column: &str) -> u64 {
    record[column].parse().unwrap()
}

/// The cells and the lower bound.
fn optimize(shared: &Path, file: &str, flags: &str) -> (u64, u64) {
    let file = shared.join("corpus").join(file);
    let arguments = ["optimize", "--json", file.to_str().unwrap()];
    let report =
        Sandbox::new().run(AQFP, arguments.into_iter().chain(flags.split(' '))).exits(0).json();
    let [cells, bound] =
        ["buffers_and_splitters", "lower_bound"].map(|key| report[key].as_u64().unwrap());
    assert!(bound <= cells, "{report}");
    (cells, bound)
}

/// The 16 circuits of the paper at one skip.
struct Table(Vec<(Record, (u64, u64))>);

impl Table {
    fn new(shared: &Path, skip: u32, flags: &str) -> Self {
        let rows =
            records(shared, "phase-skipping.csv", |record| record["skip"] == skip.to_string());
        assert_eq!(rows.len(), 16);
        let run = |record: Record| {
            let file = format!("iscas/{}.v", record["circuit"]);
            (record, optimize(shared, &file, &format!("--skip {skip} {flags}")))
        };
        Self(rows.into_iter().map(run).collect())
    }

    fn cells(&self) -> u64 {
        self.0.iter().map(|(_, (cells, _))| cells).sum()
    }

    fn total(&self, column: &str) -> u64 {
        self.0.iter().map(|(record, _)| figure(record, column)).sum()
    }

    #[track_caller]
    fn assert_within(&self, percent: u64, column: &str) {
        let (cells, reference) = (self.cells(), self.total(column));
        assert!(cells * 100 <= reference * (100 + percent), "{cells} cells, {column} {reference}");
    }
}

#[test]
fn quick_effort_beats_mockturtle() {
    let Some(shared) = shared() else { return };
    let rows = records(&shared, "mockturtle.csv", |record| record["circuit"].starts_with("iscas/"));
    let cells = |record: &Record| {
        optimize(&shared, &format!("{}.v", record["circuit"]), "--effort quick").0
    };
    let theirs: u64 = rows.iter().map(|record| figure(record, "buffers_and_splitters")).sum();
    assert!(rows.iter().map(cells).sum::<u64>() < theirs);
}

#[test]
fn known_optima_are_reached_and_proven() {
    let Some(shared) = shared() else { return };
    for (circuit, optimum) in [("adder", 73_280), ("priority", 26_996), ("voter", 20_424)] {
        assert_eq!(optimize(&shared, &format!("epfl/{circuit}.v"), "--skip 0"), (optimum, optimum));
    }
}

#[test]
#[ignore = "needs a release build"]
fn normal_effort_is_within_one_percent() {
    let Some(shared) = shared() else { return };
    (0..=4)
        .for_each(|skip| Table::new(&shared, skip, "--effort normal").assert_within(1, "reached"));
}

#[test]
#[ignore = "needs a release build"]
fn normal_effort_matches_mockturtle_on_large_circuits() {
    let Some(shared) = shared() else { return };
    let rows = records(&shared, "mockturtle.csv", |record| record["circuit"].starts_with("epfl/"));
    assert_eq!(rows.len(), 10);
    for record in rows {
        let extension = if record["circuit"] == "epfl/hyp" { "aig" } else { "v" };
        let (cells, _) =
            optimize(&shared, &format!("{}.{extension}", record["circuit"]), "--skip 0");
        assert!(cells <= figure(&record, "buffers_and_splitters"), "{cells} for {record:?}");
    }
}

#[test]
#[ignore = "needs a release build"]
fn thorough_effort_matches_every_published_count() {
    let Some(shared) = shared() else { return };
    for skip in 0..=4 {
        let table = Table::new(&shared, skip, "--effort thorough");
        table.assert_within(0, "reached");
        for (record, (cells, _)) in &table.0 {
            assert!(*cells <= figure(record, "best_published"), "{cells} for {record:?}");
        }
        let bound: u64 = table.0.iter().map(|(_, (_, bound))| bound).sum();
        assert!(
            bound >= table.total("lower_bound") && bound * 100 >= table.cells() * 95,
            "{bound}"
        );
    }
}

#[test]
#[ignore = "needs a release build"]
fn the_method_of_the_paper_reproduces_its_table() {
    let Some(shared) = shared() else { return };
    for skip in 1..=4 {
        Table::new(&shared, skip, "--method paper --effort quick").assert_within(3, "paper");
    }
}
