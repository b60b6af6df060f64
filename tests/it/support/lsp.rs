//! A client for the real `aqfp lsp`, in plain JSON. The latency benchmark drives it too.

use std::collections::{HashMap, VecDeque};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only there to turn a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(300);

pub struct Client {
    pub server: Child,
    incoming: Receiver<Vec<u8>>,
    /// Messages from the server that nobody has waited for yet.
    unread: VecDeque<Value>,
    documents: HashMap<String, Document>,
    folder: TempDir,
    next_id: u64,
    /// The answer to `initialize`.
    pub initialized: Value,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// Whether requests from the server are answered.
    pub replies: bool,
}

#[derive(Default)]
struct Document {
    text: String,
    version: i64,
    status: Value,
    diagnostics: Value,
}

/// Those of a modern editor, with UTF-16 positions.
pub fn all_capabilities() -> Value {
    let refreshes = json!({ "refreshSupport": true });
    json!({
        "window": { "workDoneProgress": true, "showDocument": { "support": true } },
        "workspace": {
            "applyEdit": true,
            "workspaceEdit": { "documentChanges": true, "resourceOperations": ["create"] },
            "configuration": true,
            "didChangeWatchedFiles": { "dynamicRegistration": true },
            "inlayHint": refreshes, "codeLens": refreshes, "semanticTokens": refreshes,
        },
        "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "inlayHint": { "resolveSupport": { "properties": ["tooltip", "label.location"] } },
            "completion": { "completionItem": { "snippetSupport": true } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
            "publishDiagnostics": { "relatedInformation": true, "versionSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                "dataSupport": true,
                "disabledSupport": true,
                "resolveSupport": { "properties": ["edit"] },
            },
        },
    })
}

/// The command that starts the server.
pub fn server() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_aqfp"));
    command.arg("lsp");
    command
}

impl Client {
    pub fn start() -> Self {
        Self::with(all_capabilities(), Value::Null)
    }

    /// Offers no optional capability.
    pub fn minimal() -> Self {
        Self::with(json!({}), Value::Null)
    }

    pub fn with(capabilities: Value, options: Value) -> Self {
        Self::launch(&mut server(), capabilities, options)
    }

    pub fn launch(command: &mut Command, capabilities: Value, options: Value) -> Self {
        let mut client = Self::uninitialized(command);
        client
            .initialize(json!({ "capabilities": capabilities, "initializationOptions": options }));
        client
    }

    pub fn uninitialized(command: &mut Command) -> Self {
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut stdout = BufReader::with_capacity(1 << 16, server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|body| sender.send(body))
        });
        Self {
            server,
            incoming,
            unread: VecDeque::new(),
            documents: HashMap::new(),
            folder: TempDir::new().unwrap(),
            next_id: 0,
            initialized: Value::Null,
            configuration: Value::Null,
            replies: true,
        }
    }

    pub fn initialize(&mut self, params: Value) {
        self.initialized = self.request("initialize", params);
        self.notify("initialized", json!({}));
    }

    /// A path in this client's own empty folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.path(name).to_str().unwrap().replace('\\', "/");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    /// Saves a file, and tells the server nothing.
    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn open_saved(&mut self, name: &str) -> String {
        self.open(name, &fs::read_to_string(self.path(name)).unwrap())
    }

    /// Returns the document's URI. Nothing is written to disk.
    pub fn open(&mut self, name: &str, text: &str) -> String {
        let uri = self.uri(name);
        let language = match Path::new(name).extension().and_then(|it| it.to_str()) {
            Some("v") | None => "verilog",
            Some(other) => other,
        };
        self.open_uri(&uri, language, text);
        uri
    }

    pub fn open_uri(&mut self, uri: &str, language: &str, text: &str) {
        let document = Document { text: text.to_owned(), version: 1, ..Document::default() };
        self.documents.insert(uri.to_owned(), document);
        let item = json!({ "uri": uri, "languageId": language, "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
    }

    pub fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": uri } }));
    }

    pub fn text(&self, uri: &str) -> &str {
        &self.documents[uri].text
    }

    /// The parameters of a request at the start of the first `needle`.
    pub fn at(&self, uri: &str, needle: &str) -> Value {
        let position = self.position(uri, self.find(uri, needle).start);
        json!({ "textDocument": { "uri": uri }, "position": position })
    }

    /// Replaces the first `old`.
    pub fn replace(&mut self, uri: &str, old: &str, new: &str) {
        self.edit(uri, [(self.find(uri, old), new)]);
    }

    /// Sends one new version. Each range of bytes refers to the text after the edits before it.
    pub fn edit<'a>(
        &mut self,
        uri: &str,
        edits: impl IntoIterator<Item = (Range<usize>, &'a str)>,
    ) {
        let changes = self.changes(uri, edits);
        self.send_changes(uri, changes);
    }

    /// Edits this client's copy of the text, and gives what to send.
    pub fn changes<'a>(
        &mut self,
        uri: &str,
        edits: impl IntoIterator<Item = (Range<usize>, &'a str)>,
    ) -> Vec<Value> {
        let mut changes = Vec::new();
        for (range, text) in edits {
            let (start, end) = (self.position(uri, range.start), self.position(uri, range.end));
            changes.push(json!({ "range": { "start": start, "end": end }, "text": text }));
            self.documents.get_mut(uri).unwrap().text.replace_range(range, text);
        }
        changes
    }

    /// Sends one new version, whose effect on this client's copy of the text is up to the caller.
    pub fn send_changes(&mut self, uri: &str, changes: Vec<Value>) {
        let document = self.documents.get_mut(uri).unwrap();
        document.version += 1;
        let document = json!({ "uri": uri, "version": document.version });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
    }

    /// Applies a `WorkspaceEdit` as an editor would, opening the files that it needs.
    /// Returns false, and changes nothing, if it is for another version.
    pub fn apply(&mut self, edit: &Value) -> bool {
        let versioned = edit["documentChanges"].as_array().into_iter().flatten();
        let is_stale = |change: &Value| {
            let known =
                change["textDocument"]["uri"].as_str().and_then(|it| self.documents.get(it));
            let version = change["textDocument"]["version"].as_i64();
            known.zip(version).is_some_and(|(known, version)| known.version != version)
        };
        if versioned.clone().any(is_stale) {
            return false;
        }
        for change in versioned {
            match change["textDocument"]["uri"].as_str() {
                Some(uri) => self.apply_edits(uri, &change["edits"]),
                None => self.open_uri(change["uri"].as_str().unwrap(), "verilog", ""),
            }
        }
        for (uri, edits) in edit["changes"].as_object().into_iter().flatten() {
            self.apply_edits(uri, edits);
        }
        true
    }

    fn apply_edits(&mut self, uri: &str, edits: &Value) {
        if !self.documents.contains_key(uri) {
            self.open_saved(&uri.replace(&self.uri(""), ""));
        }
        let in_bytes = |edit: &Value| {
            let [start, end] = ["start", "end"].map(|end| self.offset(uri, &edit["range"][end]));
            (start..end, edit["newText"].as_str().unwrap().to_owned())
        };
        let mut edits: Vec<_> = edits.as_array().unwrap().iter().map(in_bytes).collect();
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        assert!(edits.windows(2).all(|pair| pair[0].0.end <= pair[1].0.start), "edits overlap");
        self.edit(uri, edits.iter().rev().map(|(range, text)| (range.clone(), text.as_str())));
    }

    /// The status of the present version, once it is settled or blocked.
    pub fn settled(&mut self, uri: &str) -> Value {
        self.status_where(uri, |status| status["state"] != "optimizing")
    }

    /// The newest status of the present version, once it is `wanted`.
    pub fn status_where(&mut self, uri: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let Document { status, version, .. } = &self.documents[uri];
            if status["version"] == *version && wanted(status) {
                return status.clone();
            }
            self.receive();
        }
    }

    /// The newest diagnostics of the present version, once there are any to speak of it.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        while self.documents[uri].diagnostics["version"] != self.documents[uri].version {
            self.receive();
        }
        self.documents[uri].diagnostics["diagnostics"].as_array().unwrap().clone()
    }

    /// The hints of the whole document.
    pub fn hints(&mut self, uri: &str) -> Vec<Value> {
        let hints = self.request("textDocument/inlayHint", lines(uri, 0..1 << 30));
        serde_json::from_value(hints).unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.try_request(method, params).unwrap_or_else(|error| panic!("{method} failed: {error}"))
    }

    pub fn try_request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.begin_request(method, params);
        self.response(id)
    }

    /// Returns the id to pass to [`Self::response`].
    pub fn begin_request(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send(json!({ "id": self.next_id, "method": method, "params": params }));
        self.next_id
    }

    pub fn response(&mut self, id: u64) -> Result<Value, Value> {
        let mut response = self.take(|message| message["id"] == id && message["method"].is_null());
        if response["error"].is_null() {
            Ok(response["result"].take())
        } else {
            Err(response["error"].take())
        }
    }

    /// The parameters of the oldest such notification or request not yet waited for.
    pub fn wait_for(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)["params"].take()
    }

    /// The oldest unread message that is `wanted`, waiting for one if need be.
    pub fn take(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let mut seen = 0;
        loop {
            if let Some(at) = self.unread.range(seen..).position(&wanted) {
                return self.unread.remove(seen + at).unwrap();
            }
            seen = self.unread.len();
            self.receive();
        }
    }

    /// All messages received so far that nobody has waited for.
    pub fn drain(&mut self) -> Vec<Value> {
        self.unread.drain(..).collect()
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_body(message.to_string().as_bytes());
    }

    pub fn send_body(&mut self, body: &[u8]) {
        let header = format!("Content-Length: {}\r\n\r\n", body.len());
        self.send_bytes(&[header.as_bytes(), body].concat());
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn close_input(&mut self) {
        self.server.stdin = None;
    }

    /// Waits for the server to end, leaving its input as it is.
    pub fn exit_status(&mut self) -> ExitStatus {
        let ending = std::iter::repeat_with(|| self.incoming.recv_timeout(PATIENCE));
        let why = ending.filter_map(Result::err).next();
        assert_eq!(why, Some(mpsc::RecvTimeoutError::Disconnected), "the server is still running");
        self.server.wait().unwrap()
    }

    /// The next message, unparsed and unanswered.
    pub fn receive_bytes(&mut self) -> Vec<u8> {
        self.incoming.recv_timeout(PATIENCE).expect("the server has ended or hangs")
    }

    fn receive(&mut self) {
        let message: Value = serde_json::from_slice(&self.receive_bytes()).unwrap();
        let params = &message["params"];
        let document = params["uri"].as_str().and_then(|uri| self.documents.get_mut(uri));
        match (message["method"].as_str(), document) {
            (Some("aqfp/status"), Some(document)) => document.status = params.clone(),
            (Some("textDocument/publishDiagnostics"), Some(it)) => it.diagnostics = params.clone(),
            (Some(method), _) if self.replies && !message["id"].is_null() => {
                let result = match method {
                    "workspace/configuration" => json!([self.configuration]),
                    "workspace/applyEdit" => json!({ "applied": self.apply(&params["edit"]) }),
                    "window/showDocument" => json!({ "success": true }),
                    _ => Value::Null,
                };
                self.send(json!({ "id": message["id"], "result": result }));
            }
            _ => {}
        }
        self.unread.push_back(message);
    }

    fn find(&self, uri: &str, needle: &str) -> Range<usize> {
        let start = self.text(uri).find(needle).unwrap_or_else(|| panic!("no `{needle}` in {uri}"));
        start..start + needle.len()
    }

    fn width(&self) -> fn(char) -> usize {
        let is_utf8 = self.initialized["capabilities"]["positionEncoding"] == "utf-8";
        if is_utf8 { char::len_utf8 } else { char::len_utf16 }
    }

    pub fn position(&self, uri: &str, offset: usize) -> Value {
        let text = self.text(uri);
        let starts = line_starts(text).take_while(|&start| start <= offset);
        let (line, start) = starts.enumerate().last().unwrap();
        let character: usize = text[start..offset].chars().map(self.width()).sum();
        json!({ "line": line, "character": character })
    }

    /// Fails on a position that is not in the text.
    pub fn offset(&self, uri: &str, position: &Value) -> usize {
        let [line, character] = ["line", "character"].map(|key| position[key].as_u64().unwrap());
        let text = self.text(uri);
        let mut offset = line_starts(text).nth(line as usize).expect("the line is past the end");
        let mut left = character as usize;
        while left > 0 {
            let next = text[offset..].chars().next().filter(|next| !matches!(next, '\r' | '\n'));
            let next = next.expect("the column is past the end of its line");
            left = left.checked_sub(self.width()(next)).expect("the column splits a character");
            offset += next.len_utf8();
        }
        offset
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// The parameters of a request for whole lines.
pub fn lines(uri: &str, lines: Range<usize>) -> Value {
    let [start, end] = [lines.start, lines.end].map(|line| json!({ "line": line, "character": 0 }));
    json!({ "textDocument": { "uri": uri }, "range": { "start": start, "end": end } })
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes);
    let breaks = breaks.filter(|&at| !bytes[at..].starts_with(b"\r\n"));
    std::iter::once(0).chain(breaks.map(|at| at + 1))
}

fn read_message(stdout: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        stdout.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ").expect("only messages go to stdout");
    let mut body = vec![0; length.trim().parse().unwrap()];
    stdout.read_exact(&mut body).ok().map(|()| body)
}
