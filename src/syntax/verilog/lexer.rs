//! Verilog tokens.

use crate::diagnostic::Span;
use crate::syntax::span;
use crate::syntax::tree::{Arithmetic, Binary, Bitwise, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// A token as the parser sees it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Lexeme {
    pub kind: TokenKind,
    /// Where it stands: for part of a macro, the use of the macro.
    pub span: Span,
    /// Where its text is.
    pub spelling: Span,
}

impl From<Token> for Lexeme {
    fn from(Token { kind, span }: Token) -> Self {
        Self { kind, span, spelling: span }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TokenKind {
    /// Plain or escaped. The space after an escaped name is not part of it.
    Identifier,
    Keyword(Keyword),
    /// `12`, or a delay such as `1.5ns`.
    Decimal,
    /// `'b01` or `'1`. A size in front is a token of its own.
    Based,
    String,
    /// `$signed`
    SystemName,
    /// A compiler directive or a macro, with its backtick.
    Directive,
    Comment,
    /// From `(*` through `*)`.
    Attribute,
    /// A `/*` with no end, and the rest of the text.
    UnclosedComment,
    /// A `(*` with no end.
    UnclosedAttribute,
    LeftParen,
    RightParen,
    LeftBracket,
    RightBracket,
    LeftBrace,
    RightBrace,
    Comma,
    Semicolon,
    Dot,
    Colon,
    PlusColon,
    MinusColon,
    Question,
    Hash,
    Equals,
    Tilde,
    Bang,
    /// `~&` or `~|`
    NegatedReduction(Bitwise),
    Operator(Binary),
    Unknown,
    /// The lexer stops instead; this is what the parser sees from then on.
    #[default]
    End,
}

/// The reserved words that shape a netlist. The others are lexed as identifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Module,
    Endmodule,
    Input,
    Output,
    Inout,
    Wire,
    Supply(bool),
    Signed,
    Assign,
    Parameter,
    Localparam,
    Specify,
    Endspecify,
    Gate(Primitive),
    /// `always`, `reg`, `generate` and the like, which the parser tells apart by their spelling.
    Behavioural,
}

fn keyword(word: &str) -> Option<Keyword> {
    if !word.as_bytes().get(1)?.is_ascii_lowercase() {
        return None;
    }
    Some(match word {
        "assign" => Keyword::Assign,
        "wire" | "tri" | "uwire" => Keyword::Wire,
        "module" | "macromodule" => Keyword::Module,
        "endmodule" => Keyword::Endmodule,
        "input" => Keyword::Input,
        "output" => Keyword::Output,
        "inout" => Keyword::Inout,
        "supply0" | "supply1" => Keyword::Supply(word == "supply1"),
        "signed" => Keyword::Signed,
        "parameter" => Keyword::Parameter,
        "localparam" => Keyword::Localparam,
        "specify" => Keyword::Specify,
        "endspecify" => Keyword::Endspecify,
        "always" | "always_comb" | "always_ff" | "always_latch" | "initial" | "reg"
        | "function" | "task" | "generate" | "genvar" | "defparam" | "begin" | "for" | "if"
        | "case" | "typedef" | "primitive" | "posedge" | "negedge" | "else" | "end" | "endcase"
        | "endgenerate" | "endprimitive" => Keyword::Behavioural,
        _ => Keyword::Gate(Primitive::named(word)?),
    })
}

pub(super) fn continues_word(byte: u8) -> bool {
    static WORD_BYTES: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
            byte += 1;
        }
        table
    };
    WORD_BYTES[usize::from(byte)]
}

/// Yields every token and comment of a text.
#[derive(Clone, Debug, Default)]
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    // Out of line, passing each token through memory takes a tenth of all reading time.
    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        loop {
            self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
            let start = self.at;
            let first = *self.text.as_bytes().get(start)?;
            self.at += 1;
            let kind = match first {
                b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
                    self.skip_while(continues_word);
                    let word = &self.text[start..self.at];
                    keyword(word).map_or(TokenKind::Identifier, TokenKind::Keyword)
                }
                b',' => TokenKind::Comma,
                b';' => TokenKind::Semicolon,
                b')' => TokenKind::RightParen,
                b'.' => TokenKind::Dot,
                0x80.. => {
                    let character = self.text[start..].chars().next()?;
                    self.at = start + character.len_utf8();
                    if character.is_whitespace() || character == '\u{feff}' {
                        continue;
                    }
                    TokenKind::Unknown
                }
                _ => self.rest_of_token(first),
            };
            return Some(Token { kind, span: span(start..self.at) });
        }
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// Lexes only the given part of `text`.
    pub fn within(text: &'a str, part: Span) -> Self {
        Self { text: &text[..part.end().into()], at: part.start().into() }
    }

    pub fn without_comments(self) -> impl Iterator<Item = Token> {
        self.filter(|token| token.kind != TokenKind::Comment)
    }

    /// Goes back to the start of the token just read.
    pub(super) fn rewind(&mut self, token: Token) {
        self.at = token.span.start().into();
    }

    pub(super) fn end(&self) -> Token {
        Token { kind: TokenKind::End, span: span(self.text.len()..self.text.len()) }
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    #[inline]
    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        let rest = self.rest();
        self.at += rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
    }

    fn taking(&mut self, bytes: usize, kind: TokenKind) -> TokenKind {
        self.at += bytes;
        kind
    }

    fn taking_while(&mut self, wanted: impl Fn(u8) -> bool, kind: TokenKind) -> TokenKind {
        self.skip_while(wanted);
        kind
    }

    fn rest_of_token(&mut self, first: u8) -> TokenKind {
        let visible = |byte: u8| byte > b' ';
        match (first, self.rest()) {
            (b'(', [b'*', b')', ..]) => TokenKind::LeftParen,
            (b'(', [b'*', ..]) => self.attribute(),
            (b'(', _) => TokenKind::LeftParen,
            (b'[', _) => TokenKind::LeftBracket,
            (b']', _) => TokenKind::RightBracket,
            (b'{', _) => TokenKind::LeftBrace,
            (b'}', _) => TokenKind::RightBrace,
            (b':', _) => TokenKind::Colon,
            (b'?', _) => TokenKind::Question,
            (b'#', _) => TokenKind::Hash,
            (b'\\', &[next, ..]) if visible(next) => {
                self.taking_while(visible, TokenKind::Identifier)
            }
            (b'0'..=b'9', _) => self.decimal(),
            (b'$', _) => self.taking_while(continues_word, TokenKind::SystemName),
            (b'`', _) => self.taking_while(continues_word, TokenKind::Directive),
            (b'\'', _) => self.based(),
            (b'"', _) => self.string(),
            (b'/', [b'/', ..]) => {
                self.taking_while(|byte| !matches!(byte, b'\n' | b'\r'), TokenKind::Comment)
            }
            (b'/', [b'*', ..]) => match self.text[self.at + 1..].find("*/") {
                Some(length) => self.taking(length + 3, TokenKind::Comment),
                None => self.taking(self.rest().len(), TokenKind::UnclosedComment),
            },
            _ => self.operator(first),
        }
    }

    fn operator(&mut self, first: u8) -> TokenKind {
        let (more, binary) = match (first, self.rest()) {
            (b'~', [b'&', ..]) => return self.taking(1, TokenKind::NegatedReduction(Bitwise::And)),
            (b'~', [b'|', ..]) => return self.taking(1, TokenKind::NegatedReduction(Bitwise::Or)),
            (b'~', [b'^', ..]) | (b'^', [b'~', ..]) => (1, Binary::Xnor),
            (b'~', _) => return TokenKind::Tilde,
            (b'&', [b'&', ..]) => (1, Binary::Logical(Bitwise::And)),
            (b'|', [b'|', ..]) => (1, Binary::Logical(Bitwise::Or)),
            (b'&', _) => (0, Binary::Bitwise(Bitwise::And)),
            (b'|', _) => (0, Binary::Bitwise(Bitwise::Or)),
            (b'^', _) => (0, Binary::Bitwise(Bitwise::Xor)),
            (b'=' | b'!', [b'=', b'=', ..]) => (2, Binary::Equal { negated: first == b'!' }),
            (b'=' | b'!', [b'=', ..]) => (1, Binary::Equal { negated: first == b'!' }),
            (b'=', _) => return TokenKind::Equals,
            (b'!', _) => return TokenKind::Bang,
            (b'<', [b'<', b'<', ..]) => (2, Binary::ShiftLeft),
            (b'<', [b'<', ..]) => (1, Binary::ShiftLeft),
            (b'>', [b'>', b'>', ..]) => (2, Binary::ShiftRight { arithmetic: true }),
            (b'>', [b'>', ..]) => (1, Binary::ShiftRight { arithmetic: false }),
            (b'<' | b'>', [b'=', ..]) => {
                (1, Binary::Less { swapped: first == b'<', negated: true })
            }
            (b'<' | b'>', _) => (0, Binary::Less { swapped: first == b'>', negated: false }),
            (b'+', [b':', ..]) => return self.taking(1, TokenKind::PlusColon),
            (b'-', [b':', ..]) => return self.taking(1, TokenKind::MinusColon),
            (b'+', _) => (0, Binary::Arithmetic(Arithmetic::Add)),
            (b'-', _) => (0, Binary::Arithmetic(Arithmetic::Subtract)),
            (b'*', [b'*', ..]) => (1, Binary::Power),
            (b'*', _) => (0, Binary::Arithmetic(Arithmetic::Multiply)),
            (b'/', _) => (0, Binary::Arithmetic(Arithmetic::Divide)),
            (b'%', _) => (0, Binary::Arithmetic(Arithmetic::Remainder)),
            _ => return TokenKind::Unknown,
        };
        self.taking(more, TokenKind::Operator(binary))
    }

    fn decimal(&mut self) -> TokenKind {
        self.skip_while(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b'_'));
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
        }
        self.taking_while(|byte| continues_word(byte) || byte == b'.', TokenKind::Decimal)
    }

    fn based(&mut self) -> TokenKind {
        self.at += usize::from(matches!(self.rest(), [b's' | b'S', ..]));
        if self.rest().first().is_some_and(|base| b"bodhBODH".contains(base)) {
            self.at += 1;
            self.skip_while(|byte| byte == b' ' || byte == b'\t');
        }
        self.taking_while(|byte| continues_word(byte) || byte == b'?', TokenKind::Based)
    }

    fn string(&mut self) -> TokenKind {
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            match self.rest() {
                [b'"', ..] => return self.taking(1, TokenKind::String),
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [b'\\', ..] => self.at += 1,
                _ => return TokenKind::Unknown,
            }
        }
    }

    /// Gives up at a semicolon or the next attribute, so an unclosed one spoils one statement.
    fn attribute(&mut self) -> TokenKind {
        self.at += 1;
        let mut ahead = self.clone();
        loop {
            match ahead.rest() {
                [b'*', b')', ..] => {
                    self.at = ahead.at + 2;
                    return TokenKind::Attribute;
                }
                [] | [b';', ..] | [b'(', b'*', ..] => return TokenKind::UnclosedAttribute,
                [b'"', ..] => {
                    ahead.at += 1;
                    ahead.string();
                }
                _ => ahead.at += 1,
            }
        }
    }
}
