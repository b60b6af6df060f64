//! An open document, on the protocol task's side: its text, and the way to its analyzer.

use std::path::Path;
use std::sync::{Arc, mpsc};

use ropey::Rope;
use text_size::{TextLen, TextSize};
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem};

use super::encoding::Encoding;
use super::event::{Event, Input};
use super::moves::{self, Move};
use super::publisher::{Outlet, Published, Publisher};
use super::workspace::Workspace;
use super::{Editor, View, analyzer, convert, uri};
use crate::diagnostic::Span;
use crate::ide::Preferences;
use crate::syntax::Format;

pub struct Document {
    input: Input,
    /// The changes since the last text that was analysed, and perhaps earlier ones.
    moves: Vec<Move>,
    format: Format,
    encoding: Encoding,
    workspace: Arc<Workspace>,
    events: mpsc::Sender<Event>,
    published: watch::Receiver<Published>,
    outlet: Outlet,
}

/// A view that edits have overtaken, with those edits and the text that they led to.
pub struct Overtaken {
    pub view: View,
    pub moves: Vec<Move>,
    pub text: Rope,
    pub version: i32,
}

impl Document {
    pub fn open(
        item: TextDocumentItem,
        settings: Preferences,
        editor: &Editor,
        workspace: Arc<Workspace>,
    ) -> Self {
        let format = format_of(&item);
        let input =
            Input { sequence: 0, version: item.version, text: Rope::from(item.text), settings };
        let outlet = Outlet::new(item.uri, editor.clone());
        let (publisher, published) = Publisher::new(outlet.clone());
        let events = analyzer::spawn(format, publisher, workspace.clone());
        let encoding = Encoding::of(&editor.capabilities());
        let mut document = Self {
            input,
            moves: Vec::new(),
            format,
            encoding,
            workspace,
            events,
            published,
            outlet,
        };
        document.share();
        document.submit();
        document
    }

    pub fn version(&self) -> i32 {
        self.input.version
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let (analysed, sequence) = (self.published.borrow().sequence, self.input.sequence + 1);
        self.moves.retain(|it| it.sequence > analysed);
        let text = &mut self.input.text;
        for change in changes {
            let ends = change.range.map(|range| [range.start, range.end]);
            let ends = ends.map(|ends| ends.map(|end| self.encoding.char_at(text, end)));
            let [start, end] = ends.unwrap_or([0, text.len_chars()]);
            let (start, end) = (start.min(end), start.max(end));
            let [from, to] = [start, end].map(|at| TextSize::new(text.char_to_byte(at) as u32));
            let (old, length) = (Span::new(from, to), change.text.text_len());
            self.moves.push(Move { sequence, old, length });
            text.remove(start..end);
            text.insert(start, &change.text);
        }
        self.input.version = version;
        self.share();
        self.submit();
    }

    /// The last view, if the newest text is still being analysed and differs little from it.
    pub fn overtaken(&self) -> Option<Overtaken> {
        let published = self.published.borrow();
        let moves = self.moves.iter().filter(|it| it.sequence > published.sequence);
        let moves: Vec<Move> = moves.copied().collect();
        if moves.is_empty() || !moves::are_small(&moves) {
            return None;
        }
        let (view, text) = (published.views.last()?.clone(), self.input.text.clone());
        Some(Overtaken { view, moves, text, version: self.input.version })
    }

    /// Lets other documents read the text.
    fn share(&self) {
        let Input { version, text, .. } = &self.input;
        self.workspace.buffers.set(&self.outlet.uri, *version, text, self.format);
    }

    pub fn configure(&mut self, settings: Preferences) {
        self.input.settings = settings;
        self.submit();
    }

    /// Hands the analyzer the present state, upon which it also looks at the other files again.
    pub fn submit(&mut self) {
        self.input.sequence += 1;
        self.outlet.expect(self.input.sequence);
        self.send(Event::Input(self.input.clone()));
    }

    /// The view of the text as it is now, once that is analysed. Fails if an edit overtakes it.
    pub fn view(&self) -> impl Future<Output = Result<View>> + use<> {
        let (sequence, version) = (self.input.sequence, self.input.version);
        let mut published = self.published.clone();
        async move {
            let published = published.wait_for(|published| published.sequence >= sequence).await;
            match published.map_err(|_| Error::content_modified())?.views.last() {
                Some(view) if view.version == version => Ok(view.clone()),
                Some(_) => Err(Error::content_modified()),
                None => Err(convert::refusal("this version of the text could not be analysed")),
            }
        }
    }

    /// An earlier view, as long as the text and the settings are still the ones that it shows.
    pub fn revision(&self, revision: u64) -> Option<View> {
        let published = self.published.borrow();
        let view = published.views.iter().find(|view| view.revision == revision);
        view.filter(|view| view.version == self.input.version).cloned()
    }

    fn send(&self, event: Event) {
        if self.events.send(event).is_err() {
            tracing::error!("the analyzer of {} has stopped", self.outlet.uri);
        }
    }
}

impl Drop for Document {
    fn drop(&mut self) {
        self.workspace.buffers.remove(&self.outlet.uri);
        self.outlet.close();
        self.send(Event::Close);
    }
}

fn format_of(item: &TextDocumentItem) -> Format {
    match item.language_id.as_str() {
        "verilog" | "aqfp-verilog" | "systemverilog" => Format::Verilog,
        "blif" => Format::Blif,
        "bench" => Format::Bench,
        "pla" => Format::Pla,
        _ => Format::of_path(Path::new(&uri::spelling(&item.uri))).unwrap_or(Format::Verilog),
    }
}
