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
const IDLE_TIME: Duration = Duration::from_secs(3);
/// Of the times in `/proc/PID/stat`.
const CLOCK_TICK: Duration = Duration::from_millis(10);

pub struct Session {
    client: Client,
    uri: String,
    gates: Vec<Gate>,
    random: Xoshiro256PlusPlus,
}

/// A line `assign name = first & second;`.
struct Gate {
    line: usize,
    name: String,
    name_column: usize,
    /// The bytes of the second operand, after any `~`, up to the semicolon.
    operand: Range<usize>,
}

impl Session {
    /// The client watches no files, so the idle server has `aqfp.toml` to look after.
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
        Self { client, uri: String::new(), gates: Vec::new(), random }
    }

    /// Returns once the plan has settled.
    pub fn open(&mut self, text: &str) {
        self.uri = self.client.open(&format!("{}.v", self.random.next_u32()), text);
        self.gates = gates(text);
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

    /// Makes the second operand another gate nearby. That is earlier, so there is no loop.
    pub fn rewire(&mut self, gate: usize) {
        let source = gate - 1 - self.below(gate.min(NEARBY_GATES));
        let name = format!("{} ", self.gates[source].name);
        let old = self.gates[gate].operand.clone();
        self.client.edit(&self.uri, [(old.clone(), &*name)]);
        let shift = |at: usize| if at < old.end { at } else { at + name.len() - old.len() };
        for Gate { operand, .. } in &mut self.gates[gate..] {
            *operand = shift(operand.start)..shift(operand.end);
        }
    }

    /// Returns once the new diagnostics and a screenful of hints have arrived.
    pub fn rewire_and_look(&mut self, gate: usize) {
        self.rewire(gate);
        let top = self.gates[gate].line.saturating_sub(SCREEN_LINES / 2);
        let screen = lsp::lines(&self.uri, top..top + SCREEN_LINES);
        assert!(self.client.request("textDocument/inlayHint", screen)[0].is_object());
        self.client.diagnostics(&self.uri);
        self.client.drain();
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

    /// The processor time that the server uses once it has nothing left to do. Linux only.
    pub fn idle_cpu(&mut self) -> Option<Duration> {
        self.client.status_where(&self.uri, |status| status["lower_bound"].is_u64());
        thread::sleep(IDLE_TIME / 3);
        self.hover(0);
        let ticks = || -> Option<u32> {
            let stat = self.process_file("stat")?;
            let user_and_system = stat.rsplit_once(") ")?.1.split(' ').skip(11).take(2);
            user_and_system.map(|field| field.parse::<u32>().ok()).sum()
        };
        let before = ticks()?;
        thread::sleep(IDLE_TIME);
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

/// The two-input gates of a netlist that is written in topological order.
fn gates(text: &str) -> Vec<Gate> {
    let mut next_start = 0;
    let gate = |(line, statement): (usize, &str)| {
        let start = next_start;
        next_start += statement.len();
        let name_column = statement.find("assign ")? + "assign ".len();
        let name = statement[name_column..].split_whitespace().next()?.to_owned();
        let (before, after) = statement.split_once(['&', '|'])?;
        let operand = after.trim_start_matches([' ', '~']);
        let from = start + before.len() + 1 + after.len() - operand.len();
        let operand = from..from + operand.find(';').filter(|_| !after.contains(['&', '|']))?;
        Some(Gate { line, name, name_column, operand })
    };
    text.split_inclusive('\n').enumerate().filter_map(gate).collect()
}
