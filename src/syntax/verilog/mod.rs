//! Structural Verilog.

mod lexer;
mod words;

pub use lexer::{Keyword, Lexer, Token, TokenKind};
pub use words::{escape, identifier, is_keyword};
