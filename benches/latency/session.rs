//! One server with one netlist open, edited as a designer would.

use std::ops::Range;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::lsp::{self, Client};

/// A rewired operand reads one of this many gates above it in the text.
const NEARBY_GATES: usize = 20;
const SCREEN_LINES: usize = 60;
const LULL: Duration = Duration::from_millis(200);
const MOST_BACKGROUND_WORK: Duration = Duration::from_secs(60);
const IDLE_TIME: Duration = Duration::from_secs(3);
/// Of the times in `/proc/PID/stat`.
const CLOCK_TICK: Duration = Duration::from_millis(10);

pub struct Session {
    client: Client,
    uri: String,
    gates: Vec<Gate>,
    /// In BENCH, whose gates come in any order: the inputs and registers, which close no loop.
    sources: Vec<String>,
    random: Xoshiro256PlusPlus,
}

/// A line `assign name = first & second;`, or `name = NOR(first, second)`.
struct Gate {
    line: usize,
    name: String,
    name_column: usize,
    /// The bytes of the second operand, after any `~`, up to the semicolon.
    operand: Range<usize>,
}

impl Session {
    /// The client watches no files.
    pub fn new() -> Self {
        let mut command = env::var_os("AQFP_BINARY").map_or_else(lsp::server, |binary| {
            let mut command = Command::new(binary);
            command.arg("lsp");
            command
        });
        let mut capabilities = lsp::all_capabilities();
        capabilities["workspace"]["didChangeWatchedFiles"].take();
        let client = Client::launch(&mut command, capabilities, Value::Null);
        let random = Xoshiro256PlusPlus::seed_from_u64(1);
        Self { client, uri: String::new(), gates: Vec::new(), sources: Vec::new(), random }
    }

    /// Returns once the plan has settled.
    pub fn open(&mut self, text: &str) {
        let is_bench = text.contains("INPUT(");
        let name = format!("{}.{}", self.random.next_u32(), if is_bench { "bench" } else { "v" });
        self.uri = self.client.open(&name, text);
        self.gates = gates(text, if is_bench { bench_gate } else { assigned_gate });
        let source = |line: &str| match line.split_once("= DFF(") {
            Some((register, _)) => Some(register.trim().to_owned()),
            None => Some(line.strip_prefix("INPUT(")?.trim().strip_suffix(')')?.to_owned()),
        };
        self.sources = text.lines().filter_map(source).collect();
        self.settled();
    }

    /// Opens the present text as a new document.
    pub fn reopen(&mut self) {
        let text = self.client.text(&self.uri).to_owned();
        self.client.close(&self.uri);
        self.open(&text);
    }

    pub fn configure(&mut self, section: Value) {
        let params = json!({ "settings": { "aqfp": section } });
        self.client.notify("workspace/didChangeConfiguration", params);
    }

    pub fn settled(&mut self) -> Value {
        let status = self.client.settled(&self.uri);
        assert_eq!(status["state"], "settled", "{status}");
        self.client.drain();
        status
    }

    pub fn is_optimizing(&mut self) -> bool {
        self.client.status_where(&self.uri, |_| true)["state"] == "optimizing"
    }

    pub fn random_gate(&mut self) -> usize {
        1 + self.below(self.gates.len() - 1)
    }

    /// Makes the last operand another signal. Returns when the edit was sent.
    pub fn rewire(&mut self, gate: usize) -> Instant {
        let name = format!("{} ", self.source_for(gate));
        let old = self.gates[gate].operand.clone();
        let sent = self.replace(gate + 1, old.clone(), &name);
        self.gates[gate].operand = old.start..old.start + name.len();
        sent
    }

    /// Puts a further gate on a line of its own, which takes a full read.
    pub fn add_gate(&mut self, gate: usize) -> Instant {
        let (name, source) = (format!("added{}", self.random.next_u32()), self.source_for(gate));
        let Gate { name: other, operand, .. } = &self.gates[gate];
        let line = match self.sources.is_empty() {
            true => format!("\n  wire {name} = {source} & {other} ;"),
            false => format!("\n{name} = AND({source}, {other})"),
        };
        let end = operand.end + 1;
        self.replace(gate + 1, end..end, &line)
    }

    /// An earlier gate nearby, so that there is no loop.
    fn source_for(&mut self, gate: usize) -> String {
        if self.sources.is_empty() {
            let source = gate - 1 - self.below(gate.min(NEARBY_GATES));
            return self.gates[source].name.clone();
        }
        let source = self.below(self.sources.len());
        self.sources[source].clone()
    }

    /// The gates from `later` on come behind `old`.
    fn replace(&mut self, later: usize, old: Range<usize>, new: &str) -> Instant {
        let lines = new.matches('\n').count();
        for Gate { operand, line, .. } in &mut self.gates[later..] {
            let shift = |at: usize| at + new.len() - old.len();
            (*operand, *line) = (shift(operand.start)..shift(operand.end), *line + lines);
        }
        let changes = self.client.changes(&self.uri, [(old, new)]);
        let sent = Instant::now();
        self.client.send_changes(&self.uri, changes);
        sent
    }

    /// When a screenful of hints had arrived, and when the new diagnostics and status had.
    pub fn look(&mut self, gate: usize) -> [Instant; 2] {
        let top = self.gates[gate].line.saturating_sub(SCREEN_LINES / 2);
        let screen = lsp::lines(&self.uri, top..top + SCREEN_LINES);
        assert!(self.client.request("textDocument/inlayHint", screen)[0].is_object());
        let hinted = Instant::now();
        self.client.diagnostics(&self.uri);
        assert!(self.client.status_where(&self.uri, |_| true)["missing"].is_u64());
        let planned = Instant::now();
        self.client.drain();
        [hinted, planned]
    }

    pub fn random_hover(&mut self) -> Duration {
        let gate = self.random_gate();
        crate::timed(|| _ = self.hover(gate))
    }

    pub fn is_critical(&mut self, gate: usize) -> bool {
        self.hover(gate).contains("sets the depth")
    }

    /// The level of each driver, in the order of the text.
    pub fn levels(&mut self) -> Vec<String> {
        let hints = self.client.hints(&self.uri);
        let labels = hints.iter().filter_map(|hint| hint["label"].as_str()?.strip_prefix('L'));
        labels.filter_map(|label| label.split(' ').next()).map(str::to_owned).collect()
    }

    /// The time until the last byte of the answer, and its size.
    pub fn whole_file_hints(&mut self) -> (Duration, usize) {
        let started = Instant::now();
        let id =
            self.client.begin_request("textDocument/inlayHint", lsp::lines(&self.uri, 0..1 << 30));
        loop {
            let (bytes, time) = (self.client.receive_bytes(), started.elapsed());
            let message: Value = serde_json::from_slice(&bytes).unwrap();
            if message["id"] == id && message["result"].is_array() {
                return (time, bytes.len());
            }
        }
    }

    /// How long the server works on after the plan has settled, on the bound and on rewrites, and
    /// the processor time that it uses from then on. Linux only.
    pub fn idle_cpu(&mut self) -> Option<(Duration, Duration)> {
        let started = Instant::now();
        let mut working = Duration::ZERO;
        while working < MOST_BACKGROUND_WORK && self.cpu_over(LULL)? > CLOCK_TICK {
            working = started.elapsed();
        }
        Some((working, self.cpu_over(IDLE_TIME)?))
    }

    fn cpu_over(&self, time: Duration) -> Option<Duration> {
        let ticks = || -> Option<u32> {
            let stat = self.process_file("stat")?;
            let user_and_system = stat.rsplit_once(") ")?.1.split(' ').skip(11).take(2);
            user_and_system.map(|field| field.parse::<u32>().ok()).sum()
        };
        let before = ticks()?;
        thread::sleep(time);
        Some(CLOCK_TICK * (ticks()? - before))
    }

    /// Linux only.
    pub fn resident_kilobytes(&self) -> Option<u64> {
        let status = self.process_file("status")?;
        status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
    }

    fn hover(&mut self, gate: usize) -> String {
        let Gate { line, name_column, .. } = self.gates[gate];
        let position = json!({ "line": line, "character": name_column });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position });
        let hover = self.client.request("textDocument/hover", params);
        hover["contents"]["value"].as_str().expect("every gate has a hover").to_owned()
    }

    fn process_file(&self, name: &str) -> Option<String> {
        fs::read_to_string(format!("/proc/{}/{name}", self.client.server.id())).ok()
    }

    fn below(&mut self, end: usize) -> usize {
        (self.random.next_u64() % end as u64) as usize
    }
}

/// From a line: where its gate is named, and the last operand.
type Parts = Option<(usize, Range<usize>)>;

fn gates(text: &str, parts: fn(&str) -> Parts) -> Vec<Gate> {
    let (mut gates, mut start) = (Vec::new(), 0);
    for (line, statement) in text.split_inclusive('\n').enumerate() {
        if let Some((name_column, operand)) = parts(statement) {
            let name = statement[name_column..].split_whitespace().next().unwrap().to_owned();
            let operand = start + operand.start..start + operand.end;
            gates.push(Gate { line, name, name_column, operand });
        }
        start += statement.len();
    }
    gates
}

/// Of two inputs, in a netlist that is written in topological order.
fn assigned_gate(line: &str) -> Parts {
    let name_column = line.find("assign ")? + "assign ".len();
    let after = line.split_once(['&', '|']).filter(|(_, after)| !after.contains(['&', '|']))?.1;
    let operand = after.trim_start_matches([' ', '~']);
    let from = line.len() - operand.len();
    Some((name_column, from..from + operand.find(';')?))
}

fn bench_gate(line: &str) -> Parts {
    line.contains('=').then_some((0, line.rfind(',')? + 1..line.rfind(')')?))
}
