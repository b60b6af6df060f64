//! Structural Verilog.

mod declarations;
mod expression;
mod generate;
mod includes;
mod instances;
mod lexer;
mod macros;
mod modules;
mod number;
mod parser;
mod preprocess;
mod primitive;
mod process;
mod statements;
mod words;

pub use expression::parse_expression;
use lexer::Lexeme;
pub use lexer::{Keyword, Lexer, Token, TokenKind};
pub(super) use modules::parse;
pub use modules::parse_model;
pub use preprocess::unresolved_includes;
pub use words::{escape, identifier, is_keyword, is_marked_top};
