//! How long an editor waits, measured on the real binary over the protocol.
//!
//! `cargo bench --bench latency [-- FILE...]` takes netlists in the assign style, by default three
//! from the corpus under `AQFP_SHARED`. `AQFP_BINARY` names another build of the server, and
//! `--keystrokes` asks for only the first table.

mod keystrokes;
#[path = "../../tests/it/support/lsp.rs"]
pub mod lsp;
mod session;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use serde_json::json;

use self::session::Session;

const CORPUS: [&str; 3] = ["iscas/c6288.v", "epfl/voter.v", "epfl/div.v"];
const RANDOM_EDITS: usize = 200;
/// Once this is spent, the remaining random edits no longer wait for each other to settle.
const SETTLING_TIME: Duration = Duration::from_secs(60);
const BUSY_EDITS: usize = 60;
const HOVERS_PER_EDIT: usize = 5;
const HOVER_SPACING: Duration = Duration::from_millis(5);
const QUIET_EDITS: usize = 10;
const MEMORY_EDITS: [usize; 2] = [1_000, 10_000];

fn main() {
    let shared = env::var_os("AQFP_SHARED").map_or_else(|| "../shared".into(), PathBuf::from);
    let named = env::args().skip(1).filter(|argument| !argument.starts_with("--"));
    let mut files: Vec<PathBuf> = named.map(PathBuf::from).collect();
    keystrokes::table(&files, &shared.join("corpus"));
    if env::args().any(|argument| argument == "--keystrokes") {
        return;
    } else if files.is_empty() {
        files.extend(CORPUS.map(|name| shared.join("corpus").join(name)));
    }
    for (index, file) in files.iter().enumerate() {
        let Ok(text) = fs::read_to_string(file) else {
            println!("skipped {}: cannot read it; set AQFP_SHARED", file.display());
            continue;
        };
        measure(file, &text);
        if index == 0 {
            memory(&text);
        }
    }
}

fn measure(file: &Path, text: &str) {
    let mut session = Session::new();
    let cold = timed(|| session.open(text));
    println!("\n{}, {} gates", file.display(), session.settled()["gates"]);
    row("", "measured", "target");
    row("cold run, open to settled", &milliseconds(cold), "");
    let (working, idle) = session.idle_cpu().unzip();
    row("work in the background after that", &working.map_or_else(unknown, milliseconds), "");
    row("idle CPU over the next 3 s", &idle.map_or_else(unknown, milliseconds), "0");
    let mut whole: Vec<_> = (0..5).map(|_| session.whole_file_hints()).collect();
    let megabytes = whole[0].1 as f64 / 1e6;
    whole.sort();
    row(
        "whole-file hints, median",
        &format!("{}, {megabytes:.1} MB", milliseconds(whole[2].0)),
        "",
    );
    stability(&mut session);
    random_edits(&mut session, cold);
    while_busy(&mut session);
}

/// The share of gates that keep their level, for edits to gates off the critical path.
fn stability(session: &mut Session) {
    let mut shares = Vec::new();
    let mut before = session.levels();
    for _ in 0..QUIET_EDITS * 20 {
        let gate = session.random_gate();
        if shares.len() == QUIET_EDITS || session.is_critical(gate) {
            continue;
        }
        session.rewire(gate);
        session.settled();
        let after = session.levels();
        if !session.is_critical(gate) {
            let kept = before.iter().zip(&after).filter(|(old, new)| old == new).count();
            shares.push(100.0 * kept as f64 / after.len() as f64);
        }
        before = after;
    }
    let least = shares.iter().copied().reduce(f64::min);
    let name = format!("levels kept, least of {} edits", shares.len());
    row(&name, &least.map_or_else(unknown, |least| format!("{least:.1}%")), "95%");
}

fn random_edits(session: &mut Session, cold: Duration) {
    let mut times = Vec::new();
    for _ in 0..RANDOM_EDITS {
        let (gate, started) = (session.random_gate(), Instant::now());
        session.rewire(gate);
        if times.iter().sum::<Duration>() < SETTLING_TIME {
            session.settled();
            times.push(started.elapsed());
        }
    }
    let name = format!("edit to settled, median of {}", times.len());
    row(&name, &milliseconds(percentile(times, 50)), &milliseconds(cold / 10));

    let total = |session: &mut Session| session.settled()["missing"].as_f64().unwrap();
    let warm = total(session);
    session.reopen();
    let cold = total(session);
    let measured = format!("{warm} to {cold}, {:+.2}%", 100.0 * (warm - cold) / cold);
    row(&format!("after {RANDOM_EDITS} edits, against cold"), &measured, "+1%");
}

/// Each edit restarts a thorough run, so the optimizer is at work throughout.
fn while_busy(session: &mut Session) {
    session.configure(json!({ "effort": "thorough" }));
    let (mut hovers, mut busy) = (Vec::new(), 0);
    for _ in 0..BUSY_EDITS {
        let gate = session.random_gate();
        session.rewire(gate);
        session.look(gate);
        hovers.extend((0..HOVERS_PER_EDIT).map(|_| session.random_hover()));
        busy += usize::from(session.is_optimizing());
    }
    row("hover just after an edit, p95", &milliseconds(percentile(hovers, 95)), "2 ms");
    row("  with the optimizer busy for", &format!("{busy} of {BUSY_EDITS} edits"), "");

    session.configure(json!({ "effort": "thorough", "skip": 3 }));
    let spaced_hover = |_| {
        thread::sleep(HOVER_SPACING);
        session.random_hover()
    };
    let hovers = (0..BUSY_EDITS * HOVERS_PER_EDIT).map(spaced_hover).collect();
    row("hover during a full run, p95", &milliseconds(percentile(hovers, 95)), "2 ms");
    row("  with the run still going", &session.is_optimizing().to_string(), "");
}

fn memory(text: &str) {
    let mut session = Session::new();
    session.open(text);
    let mut done = 0;
    for edits in MEMORY_EDITS {
        for _ in done..edits {
            let gate = session.random_gate();
            session.rewire(gate);
            session.look(gate);
        }
        done = edits;
        session.settled();
        let resident = session.resident_kilobytes();
        let measured = resident.map_or_else(unknown, |it| format!("{:.1} MB", it as f64 / 1024.0));
        row(&format!("memory after {edits} edits"), &measured, "flat");
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let started = Instant::now();
    work();
    started.elapsed()
}

fn percentile(mut times: Vec<Duration>, percent: usize) -> Duration {
    times.sort();
    times[(times.len() * percent).div_ceil(100) - 1]
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

fn unknown() -> String {
    "not measured".to_owned()
}

fn row(name: &str, measured: &str, target: &str) {
    println!("  {name:<36}{measured:>30}{target:>12}");
}
