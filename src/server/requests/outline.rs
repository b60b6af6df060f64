//! Document and workspace symbols, and folding.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::*;

use crate::ide::{self, Catalog, FoldKind, Symbol, Workspace as _};
use crate::server::encoding::Encoding;
use crate::server::state::THOROUGH;
use crate::server::workspace::Workspace;
use crate::server::{View, convert};

const MOST_WORKSPACE_SYMBOLS: usize = 500;

pub fn document_symbols(view: &View) -> DocumentSymbolResponse {
    let client = view.client.text_document.as_ref().and_then(|it| it.document_symbol.as_ref());
    let outline = ide::outline(&view.snapshot).into_iter();
    if client.is_some_and(|client| client.hierarchical_document_symbol_support == Some(true)) {
        let nest = |(module, members): (Symbol, Vec<Symbol>)| {
            let members = members.into_iter().map(|member| nested(view, member, None));
            nested(view, module, Some(members.collect()))
        };
        return DocumentSymbolResponse::Nested(outline.map(nest).collect());
    }
    let mut symbols = Vec::new();
    for (module, members) in outline {
        symbols.push(flat(view, module.clone(), &module.name));
        symbols.extend(members.into_iter().map(|member| flat(view, member, &module.name)));
    }
    DocumentSymbolResponse::Flat(symbols)
}

/// Searches all of the open documents, and the modules and ports of the other files.
pub fn workspace_symbols(
    views: &[View],
    workspace: &Arc<Workspace>,
    query: &str,
    encoding: Encoding,
) -> Vec<SymbolInformation> {
    let mut symbols = Vec::new();
    for view in views {
        let found = ide::search(&view.snapshot, query, MOST_WORKSPACE_SYMBOLS).into_iter();
        symbols.extend(found.map(|(symbol, module)| flat(view, symbol, module)));
    }
    let (around, mut all) = (workspace.around(None, THOROUGH), Catalog::default());
    for view in views {
        all.shelves.extend(workspace.around(Some(&view.uri), THOROUGH).catalog().shelves.clone());
    }
    all.shelves.extend(around.catalog().shelves.clone());
    let files = all.shelves.iter().flat_map(|shelf| shelf.files.clone());
    let catalog = Catalog::of(files.filter(|(path, _)| workspace.buffers.get(path).is_none()));
    let mut ranges = FxHashMap::default();
    for (path, symbol, module) in ide::search_catalog(&catalog, query, MOST_WORKSPACE_SYMBOLS) {
        let read = || around.text(&path).map(|text| convert::ranges_in(&text, encoding));
        if let Ok(range) = ranges.entry(path.clone()).or_insert_with(read)
            && let Some((uri, _)) = around.identify(&path)
        {
            symbols.push(located(Location::new(uri, range(symbol.focus)), symbol, &module));
        }
    }
    symbols.sort_by_key(|symbol| symbol.name.len());
    symbols.truncate(MOST_WORKSPACE_SYMBOLS);
    symbols
}

pub fn folding_ranges(view: &View) -> Vec<FoldingRange> {
    let client = view.client.text_document.as_ref().and_then(|text| text.folding_range.as_ref());
    let most =
        client.and_then(|client| client.range_limit).map_or(usize::MAX, |most| most as usize);
    let range = |(span, kind)| {
        let Range { start, end } = view.range(span);
        // `endmodule` stays in sight.
        let end_line = end.line - u32::from(kind == FoldKind::Module);
        let kind = (kind == FoldKind::Comments).then_some(FoldingRangeKind::Comment);
        FoldingRange { start_line: start.line, end_line, kind, ..Default::default() }
    };
    // An editor keeps one fold for each line that starts any.
    let mut starts = rustc_hash::FxHashSet::default();
    let ranges = ide::folds(&view.snapshot).into_iter().map(range);
    let ranges = ranges.filter(|it| it.start_line < it.end_line && starts.insert(it.start_line));
    ranges.take(most).collect()
}

/// Only kinds from the first version of the protocol, which every client has.
pub fn symbol_kind(kind: ide::SymbolKind) -> SymbolKind {
    match kind {
        ide::SymbolKind::Module => SymbolKind::MODULE,
        ide::SymbolKind::Port => SymbolKind::INTERFACE,
        ide::SymbolKind::Gate => SymbolKind::FUNCTION,
        ide::SymbolKind::Buffer => SymbolKind::VARIABLE,
        ide::SymbolKind::Instance => SymbolKind::FIELD,
    }
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(view: &View, symbol: Symbol, children: Option<Vec<DocumentSymbol>>) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail).filter(|detail| !detail.is_empty()),
        kind: symbol_kind(symbol.kind),
        range: view.range(symbol.span),
        selection_range: view.range(symbol.focus),
        children,
        tags: None,
        deprecated: None,
    }
}

fn flat(view: &View, symbol: Symbol, module: &str) -> SymbolInformation {
    located(view.location(symbol.focus), symbol, module)
}

#[expect(deprecated, reason = "the field has to be given")]
fn located(location: Location, symbol: Symbol, module: &str) -> SymbolInformation {
    SymbolInformation {
        container_name: (symbol.kind != ide::SymbolKind::Module).then(|| module.to_owned()),
        name: symbol.name,
        kind: symbol_kind(symbol.kind),
        location,
        tags: None,
        deprecated: None,
    }
}
