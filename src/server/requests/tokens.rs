//! Semantic tokens, for the whole document or a range.

use tower_lsp::lsp_types::*;

use crate::ide::{self, Token, TokenKind};
use crate::server::View;

const TYPES: [(TokenKind, SemanticTokenType); 6] = [
    (TokenKind::Gate, SemanticTokenType::FUNCTION),
    (TokenKind::Buffer, SemanticTokenType::VARIABLE),
    (TokenKind::Splitter, SemanticTokenType::STRUCT),
    (TokenKind::Port, SemanticTokenType::PARAMETER),
    (TokenKind::CellName, SemanticTokenType::TYPE),
    (TokenKind::Pin, SemanticTokenType::PROPERTY),
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(|(_, token_type)| token_type).to_vec(),
        token_modifiers: vec![SemanticTokenModifier::new("critical")],
    }
}

pub fn tokens(view: &View, range: Option<Range>) -> SemanticTokens {
    let whole = view.snapshot.own();
    let kinds = TYPES.map(|(kind, _)| kind);
    let mut previous = Position::default();
    let encode = |token: Token| {
        let Range { start, end } = view.range(token.span);
        let previous = std::mem::replace(&mut previous, start);
        let delta_line = start.line - previous.line;
        SemanticToken {
            delta_line,
            delta_start: start.character - if delta_line == 0 { previous.character } else { 0 },
            length: end.character.saturating_sub(start.character),
            token_type: kinds.iter().position(|&kind| kind == token.kind).unwrap_or(0) as u32,
            token_modifiers_bitset: token.is_critical.into(),
        }
    };
    let tokens = ide::tokens(&view.snapshot, range.map_or(whole, |range| view.span(range)));
    SemanticTokens { result_id: None, data: tokens.into_iter().map(encode).collect() }
}
