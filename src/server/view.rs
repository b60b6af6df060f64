//! A snapshot together with what the protocol needs to speak of it.

use std::sync::Arc;

use text_size::TextSize;
use tower_lsp::lsp_types::{ClientCapabilities, Location, Position, Range, Url};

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
    pub lines: Arc<Lines>,
}

impl View {
    /// Clamps a position that lies outside the text.
    pub fn offset(&self, position: Position) -> TextSize {
        self.lines.offset(self.snapshot.text(), (position.line, position.character))
    }

    pub fn span(&self, range: Range) -> Span {
        Span::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let (line, character) = self.lines.position(offset);
        Position { line, character }
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start()), self.position(span.end()))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.range(span))
    }
}
