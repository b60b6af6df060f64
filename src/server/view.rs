//! A snapshot together with what the protocol needs to speak of it.

use std::sync::Arc;

use text_size::TextSize;
use tower_lsp::lsp_types::{ClientCapabilities, Location, Position, Range, Url};

use super::workspace::{FileName, Surroundings};
use crate::diagnostic::Span;
use crate::ide::Snapshot;
use crate::sources::Lines;

/// One version of a document with one plan. Immutable, and cheap to clone.
#[derive(Clone)]
pub struct View {
    /// As the client wrote it.
    pub uri: Url,
    pub version: i32,
    /// Unique in this process. One version of the text has a revision for each of its plans.
    pub revision: u64,
    pub snapshot: Snapshot,
    pub client: Arc<ClientCapabilities>,
    /// Of the whole text of the snapshot.
    pub lines: Arc<Lines>,
    /// For each further file of the design that has a URI.
    pub others: Arc<[Option<FileName>]>,
    /// What the analysis read besides the document.
    pub seen: Arc<Surroundings>,
}

impl View {
    /// Clamps a position that lies outside the document.
    pub fn offset(&self, position: Position) -> TextSize {
        let offset = self.lines.offset(self.snapshot.text(), (position.line, position.character));
        offset.min(self.snapshot.own().end())
    }

    pub fn span(&self, range: Range) -> Span {
        Span::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    /// Within the file that holds `offset`.
    pub fn position(&self, offset: TextSize) -> Position {
        let file = self.snapshot.sources().file_at(offset).1;
        let (mut line, character) = self.lines.position(offset.min(file.end()));
        if file != self.snapshot.own() {
            line -= self.lines.position(file.start()).0;
        }
        Position { line, character }
    }

    pub fn range(&self, span: Span) -> Range {
        let end = span.end().min(self.snapshot.sources().file_at(span.start()).1.end());
        Range::new(self.position(span.start()), self.position(end))
    }

    /// The URI and version of the file that holds `span`. None for the macros of `aqfp.toml`.
    pub fn file(&self, span: Span) -> Option<(&Url, Option<i32>)> {
        match self.snapshot.sources().index_at(span.start()).checked_sub(1) {
            None => Some((&self.uri, Some(self.version))),
            Some(other) => self.others[other].as_ref().map(|(uri, version)| (uri, *version)),
        }
    }

    pub fn location(&self, span: Span) -> Location {
        match self.file(span) {
            Some((uri, _)) => Location::new(uri.clone(), self.range(span)),
            None => Location::new(self.uri.clone(), Range::default()),
        }
    }
}
