//! `textDocument/hover`.

use tower_lsp::lsp_types::{Hover, HoverContents, Position};

use crate::ide;
use crate::server::{View, convert};

pub fn hover(view: &View, position: Position) -> Option<Hover> {
    let (span, markup) = ide::hover(&view.snapshot, view.offset(position))?;
    let contents = HoverContents::Markup(convert::markup(view, &markup));
    Some(Hover { contents, range: Some(view.range(span)) })
}
