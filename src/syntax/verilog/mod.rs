//! Structural Verilog.

mod expression;
mod lexer;
mod modules;
mod number;
mod parser;
mod preprocess;
mod statements;
mod words;

pub use expression::parse_expression;
pub use lexer::{Keyword, Lexer, Token, TokenKind};
pub(super) use modules::parse;
pub use words::{escape, identifier, is_keyword, is_marked_top};
