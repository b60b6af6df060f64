//! Modules and their headers.

use super::declarations::NetType;
use super::parser::{Parsed, Parser, Stop};
use super::preprocess::Preprocessor;
use super::{Keyword, TokenKind, identifier, is_keyword};
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};
use crate::sources::File;
use crate::spelling::nearest;
use crate::syntax::tree::{Behavioural, Module, Source, Statement, StatementKind, Tree};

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
    tree.comments.sort_unstable_by_key(|comment| comment.start());
    tree.comments.dedup();
    tree.modules.sort_by_key(|module| module.span.start());
    tree.modules.dedup_by(|one, other| (one.span, one.name) == (other.span, other.name));
    tree.has_gap = parser.source.includes.has_gap;
    tree.cut_short = parser.source.cut_short;
    tree.diagnostics = parser.diagnostics;
    tree.diagnostics.append(&mut parser.source.diagnostics);
    tree
}

impl<'a> Parser<'a> {
    fn at_module(&mut self) -> bool {
        self.recovering = false;
        self.at_definition() || self.at(TokenKind::Identifier) && self.misspelt(&["module"])
    }

    fn at_definition(&self) -> bool {
        self.at(MODULE) || self.at_word("primitive")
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
        if self.source.includes.is_library() || matches!(word, "bind" | "config") {
            // What a library loses here is missed where it is used, and these two are refused below.
        } else if is_rtl {
            tree.behavioural.get_or_insert(Behavioural::new(self.token.span, self.quoted()));
        } else {
            self.unexpected("`module`");
            if let Some(module) = tree.modules.last_mut() {
                module.incomplete = true;
            }
            tree.incomplete = true;
        }
        while !self.at_definition() && !self.at(TokenKind::End) {
            if self.at_word("bind") || self.at_word("config") {
                let message = format!("{} can change any module, and is not read", self.quoted());
                self.fail(self.token.span, message);
            }
            self.bump();
        }
    }

    fn module(&mut self) -> Module<'a> {
        let (start, other_errors) = (self.start(), std::mem::take(&mut self.diagnostics));
        self.module.is_primitive = self.at_word("primitive");
        self.module.forbids_implicit_nets = self.source.forbids_implicit_nets;
        self.module.defines_cell = self.source.defines_cells || self.module.is_primitive;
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
        if self.module.is_primitive {
            self.primitive_body();
        } else {
            self.body();
        }
        self.module.errors = std::mem::replace(&mut self.diagnostics, other_errors);
        if self.module.behavioural.is_some() {
            // Whatever else is wrong with it is for a tool that reads all of Verilog to say.
            self.module.errors.clear();
        }
        self.module.span = self.since(keyword);
        // Spare capacity is most of a file of many small modules.
        self.module.items.shrink_to_fit();
        self.module.connections.shrink_to_fit();
        self.module.declarations.shrink_to_fit();
        std::mem::take(&mut self.module)
    }

    fn body(&mut self) {
        while !self.at_module_end() {
            if self.module.behavioural.is_some() && !self.at_direction() {
                self.skip_behavioural();
            } else {
                self.statement();
            }
        }
        if std::mem::take(&mut self.bare_begins) > 0 {
            self.expected("`end`");
        }
        if !self.eat(ENDMODULE) {
            self.module.incomplete = true;
            self.expected("`endmodule`");
        } else if self.eat(TokenKind::Colon) {
            _ = self.end_label(Some(self.module.name));
        }
    }

    /// Moves on by a token, and notes how code that is not read may bear on other modules.
    pub fn skip_behavioural(&mut self) {
        use TokenKind::{Hash, Identifier};
        if self.at_word("defparam") {
            self.skip_defparams();
        } else if self.at(Identifier)
            && matches!(self.peek(1), Identifier | Hash)
            && let Ok(name) = self.name("a name")
        {
            self.module.unread_types.push(name);
        } else {
            self.bump();
        }
    }

    /// Moves to the end of a `defparam`, and notes where each path in its list starts.
    pub fn skip_defparams(&mut self) {
        while !self.at_module_end() && !self.at(TokenKind::Semicolon) {
            let starts_entry = self.at_word("defparam") || self.at(TokenKind::Comma);
            self.bump();
            if starts_entry && self.eat_word("$root") {
                self.eat(TokenKind::Dot);
            }
            if starts_entry
                && self.at(TokenKind::Identifier)
                && self.peek(1) == TokenKind::Dot
                && let Ok(name) = self.name("a name")
            {
                self.module.defparam_heads.push(name);
            }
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
        if self.at_word("import") {
            return Err(self.behavioural(self.quoted()));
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

    /// A port takes over the type of the one before it.
    fn port(&mut self, port_type: &mut Option<NetType>) -> Parsed {
        if self.at_direction() {
            let attributes = self.attributes();
            let net = NetType { direction: self.direction(), attributes, ..NetType::default() };
            self.net_type(port_type.insert(net))?;
        } else if let Some(previous) = port_type.as_ref().filter(|_| self.at_declaration()) {
            let net = NetType { direction: previous.direction, ..NetType::default() };
            self.net_type(port_type.insert(net))?;
        } else if self.at_type_name() && self.misspelt(&["input", "output"]) {
            return Err(Stop);
        }
        let Some(net) = port_type else { return self.listed_port() };
        let name = self.name("a port")?;
        self.module.ports.push(name);
        self.declare(name, net)
    }

    /// `a`, `.x({x1, x0})`, `{x1, x0}` or `a[3:0]`.
    fn listed_port(&mut self) -> Parsed {
        let (start, position) = (self.token.span, self.module.ports.len());
        let (name, value) = if self.eat(TokenKind::Dot) {
            let name = self.name("a port")?;
            self.expect(TokenKind::LeftParen, "`(`")?;
            let value = if self.at(TokenKind::RightParen) { None } else { Some(self.operand()?) };
            self.expect(TokenKind::RightParen, "`)`")?;
            (name, value)
        } else if self.at(TokenKind::LeftBrace) || self.peek(1) == TokenKind::LeftBracket {
            let value = self.operand()?;
            (self.module.names.make(format!("port{position}"), start), Some(value))
        } else {
            let name = self.name("a port")?;
            self.module.ports.push(name);
            return Ok(());
        };
        self.module.ports.push(name);
        if value.and_then(|value| self.module.name_of(value)) != Some(name.id) {
            self.module.port_expressions.push((position, value));
        }
        Ok(())
    }
}
