//! Modules and their headers.

use super::parser::{Parsed, Parser, Stop};
use super::preprocess::Preprocessor;
use super::{Keyword, TokenKind, identifier, is_keyword};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::sources::File;
use crate::spelling::nearest;
use crate::syntax::tree::{
    Attributes, DataType, Declaration, Direction, Module, Source, Statement, StatementKind, Tree,
};

const MODULE: TokenKind = TokenKind::Keyword(Keyword::Module);
const ENDMODULE: TokenKind = TokenKind::Keyword(Keyword::Endmodule);

/// The one module of a text that is in no file. All of it stands at `place`.
pub fn parse_model(text: &str, place: Span) -> Module<'_> {
    let mut parser = Parser::new(text, Preprocessor::standing_at(text, Some(place)));
    Module { source: Source::Model, ..parser.module() }
}

/// Reads the files from the `first` on.
pub fn parse<'a>(text: &'a str, files: &'a [File], first: usize) -> Tree<'a> {
    let mut parser = Parser::new(text, Preprocessor::new(text, files, first));
    let mut tree = Tree::default();
    while !parser.at(TokenKind::End) {
        if parser.at_module() {
            tree.modules.push(parser.module());
        } else if !parser.eat(TokenKind::Semicolon) {
            parser.skip_to_module(&mut tree);
        }
    }
    tree.comments = parser.source.comments;
    tree.branches = parser.source.branches;
    // Included files come later in the text than where they are read, and perhaps more than once.
    tree.comments.sort_by_key(|comment| comment.start());
    tree.comments.dedup();
    tree.modules.sort_by_key(|module| module.span.start());
    tree.modules.dedup_by(|one, other| (one.span, one.name) == (other.span, other.name));
    tree.has_gap = parser.source.includes.has_gap;
    tree.cut_short = parser.source.cut_short;
    tree.diagnostics = parser.diagnostics;
    tree.diagnostics.append(&mut parser.source.diagnostics);
    tree
}

/// What a port in a header takes over from the one before it.
#[derive(Clone, Copy)]
struct PortType {
    direction: Direction,
    data_type: DataType,
    attributes: Attributes,
}

impl<'a> Parser<'a> {
    fn at_module(&mut self) -> bool {
        self.recovering = false;
        self.at(MODULE) || self.at(TokenKind::Identifier) && self.misspelt(&["module"])
    }

    /// Reports the current token if it is nearly one of `keywords`.
    pub fn misspelt(&mut self, keywords: &[&str]) -> bool {
        let (word, span) = (self.spelling(), self.token.span);
        let Some(keyword) = nearest(word, keywords.iter().copied()) else { return false };
        let error =
            Diagnostic::error(SYNTAX, span, format!("expected `{keyword}`, found `{word}`"));
        self.report(error.with_suggestion(Some(keyword.into())));
        true
    }

    fn skip_to_module(&mut self, tree: &mut Tree<'_>) {
        let word = self.spelling();
        let is_rtl = self.at(TokenKind::Keyword(Keyword::Behavioural))
            || self.at(TokenKind::Identifier) && is_keyword(word);
        if is_rtl {
            tree.behavioural.get_or_insert(self.token.span);
        } else {
            self.unexpected("`module`");
            if let Some(module) = tree.modules.last_mut() {
                module.incomplete = true;
            }
            tree.incomplete = true;
        }
        while !self.at(MODULE) && !self.at(TokenKind::End) {
            self.bump();
        }
    }

    fn module(&mut self) -> Module<'a> {
        let (start, errors_before) = (self.start(), self.diagnostics.len());
        self.module.forbids_implicit_nets = self.source.forbids_implicit_nets;
        self.module.defines_cell = self.source.defines_cells;
        let includes = &self.source.includes;
        self.module.source =
            if includes.is_library() { Source::Library } else { Source::Design(includes.root()) };
        let keyword = self.bump();
        self.module.name_span = keyword;
        self.past_header = false;
        if self.header().is_err() {
            self.skip_statement();
        }
        let span = self.since(start);
        if self.recovering {
            self.doubt(span);
            self.module.incomplete = true;
        }
        self.module.statements.push(Statement { span, kind: StatementKind::Header });
        self.body();
        if self.module.behavioural.is_some() {
            // Whatever else is wrong with it is for a tool that reads all of Verilog to say.
            self.diagnostics.truncate(errors_before);
        }
        self.module.span = self.since(keyword);
        // Spare capacity is most of a file of many small modules.
        self.module.items.shrink_to_fit();
        self.module.connections.shrink_to_fit();
        self.module.declarations.shrink_to_fit();
        std::mem::take(&mut self.module)
    }

    fn body(&mut self) {
        while !matches!(self.token.kind, MODULE | ENDMODULE | TokenKind::End) {
            if self.module.behavioural.is_some() && !self.at_direction() {
                self.bump();
            } else {
                self.statement();
            }
        }
        if !self.eat(ENDMODULE) {
            self.module.incomplete = true;
            self.expected("`endmodule`");
        } else if self.eat(TokenKind::Colon) {
            self.eat(TokenKind::Identifier);
        }
    }

    fn header(&mut self) -> Parsed {
        if self.at(TokenKind::Identifier) {
            self.module.name = identifier(self.spelling());
            self.module.name_span = self.bump();
        } else {
            self.expected("the module's name");
            if self.peek(1) == TokenKind::LeftParen {
                self.bump();
            }
        }
        if self.eat(TokenKind::Hash) && self.header_parameters().is_err() {
            while !self.at_port_list() && !self.at(TokenKind::Semicolon) && !self.at(TokenKind::End)
            {
                self.bump();
            }
        }
        if self.eat(TokenKind::LeftParen) {
            self.ports()?;
        } else if !self.at(TokenKind::Semicolon) {
            self.expected("`(` or `;`");
            self.module.name = "";
            self.ports()?;
        }
        self.semicolon()
    }

    fn at_port_list(&mut self) -> bool {
        self.at(TokenKind::LeftParen)
            && matches!(self.peek(1), TokenKind::Keyword(Keyword::Input | Keyword::Output))
    }

    fn header_parameters(&mut self) -> Parsed {
        self.expect(TokenKind::LeftParen, "`(`")?;
        if !self.at(TokenKind::RightParen) {
            self.parameters()?;
        }
        self.expect(TokenKind::RightParen, "`,` or `)`").map(drop)
    }

    /// Reads on after a mistake, since every port that is lost spoils the statements that use it.
    fn ports(&mut self) -> Parsed {
        let mut port_type = None;
        while !self.eat(TokenKind::RightParen) {
            let before = self.position;
            if self.port(&mut port_type).is_err() {
                port_type = None;
            }
            if self.comma_before_more() || self.at(TokenKind::RightParen) {
                continue;
            }
            let stop = self.expected("`,` or `)`");
            if self.at(TokenKind::Semicolon) {
                return Ok(());
            } else if !(port_type.is_some() && self.at_direction()) && self.at_statement() {
                return Err(stop);
            } else if self.position == before {
                self.bump();
            }
        }
        Ok(())
    }

    fn port(&mut self, port_type: &mut Option<PortType>) -> Parsed {
        if self.at_direction() {
            let attributes = self.attributes();
            let direction = self.direction();
            let port_type = port_type.insert(PortType {
                direction,
                data_type: DataType::default(),
                attributes,
            });
            port_type.data_type = self.data_type()?;
        }
        if self.at_type_name() && self.misspelt(&["input", "output"]) {
            return Err(Stop);
        }
        let name = self.name("a port")?;
        self.module.ports.push(name);
        if let Some(PortType { direction, data_type, attributes }) = *port_type {
            let direction = Some(direction);
            self.module.declarations.push(Declaration { name, direction, data_type, attributes });
            self.refuse_array(data_type);
        }
        Ok(())
    }
}
