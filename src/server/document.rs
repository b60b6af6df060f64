//! An open document, on the protocol task's side: its text, and the way to its analyzer.

use std::path::Path;
use std::sync::mpsc;

use ropey::Rope;
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem};

use super::encoding::Encoding;
use super::event::{Event, Input};
use super::publisher::{Outlet, Published, Publisher};
use super::{Editor, View, analyzer, convert, uri};
use crate::syntax::Format;
use crate::technology::Layer;

pub struct Document {
    input: Input,
    encoding: Encoding,
    events: mpsc::Sender<Event>,
    published: watch::Receiver<Published>,
    outlet: Outlet,
}

impl Document {
    pub fn open(item: TextDocumentItem, settings: Layer, editor: &Editor) -> Self {
        let format = format_of(&item);
        let input =
            Input { sequence: 0, version: item.version, text: Rope::from(item.text), settings };
        let outlet = Outlet::new(item.uri, editor.clone());
        let (publisher, published) = Publisher::new(outlet.clone());
        let events = analyzer::spawn(format, publisher);
        let encoding = Encoding::of(&editor.capabilities());
        let mut document = Self { input, encoding, events, published, outlet };
        document.submit();
        document
    }

    pub fn version(&self) -> i32 {
        self.input.version
    }

    pub fn edit(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let text = &mut self.input.text;
        for change in changes {
            let Some(range) = change.range else {
                *text = Rope::from(change.text);
                continue;
            };
            let [start, end] = [range.start, range.end].map(|end| self.encoding.char_at(text, end));
            text.remove(start.min(end)..start.max(end));
            text.insert(start.min(end), &change.text);
        }
        self.input.version = version;
        self.submit();
    }

    pub fn configure(&mut self, settings: Layer) {
        self.input.settings = settings;
        self.submit();
    }

    /// Hands the analyzer the present state, upon which it also looks at `aqfp.toml` again.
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
        self.outlet.close();
        self.send(Event::Close);
    }
}

fn format_of(item: &TextDocumentItem) -> Format {
    match item.language_id.as_str() {
        "verilog" | "aqfp-verilog" | "systemverilog" => Format::Verilog,
        "blif" => Format::Blif,
        "bench" => Format::Bench,
        _ => Format::of_path(Path::new(&uri::spelling(&item.uri))).unwrap_or(Format::Verilog),
    }
}
