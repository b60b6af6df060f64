//! And-inverter graphs in the AIGER format, ASCII or binary.

use super::limits::{AIGER_INPUTS, FLATTENED_SIZE};
use super::span;
use crate::diagnostic::codes::SYNTAX;
use crate::diagnostic::{Diagnostic, Span};

/// Twice a variable, plus one if it is negated. Variable 0 is the constant 0.
#[derive(Clone, Copy, Debug)]
pub struct Literal {
    pub code: u32,
    /// In a binary file, the header.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Port {
    pub literal: Literal,
    pub name: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Latch {
    pub state: Port,
    pub next: Literal,
    /// It starts at 0 unless its line says otherwise.
    pub has_initial_value: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct And {
    pub output: Literal,
    pub inputs: [Literal; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Aiger {
    pub header: Span,
    pub inputs: Vec<Port>,
    pub latches: Vec<Latch>,
    pub outputs: Vec<Port>,
    pub ands: Vec<And>,
}

pub fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"aig ")
}

/// Stops at the first mistake: no editor opens these files.
pub fn parse(bytes: &[u8]) -> Result<Aiger, Diagnostic> {
    let mut parser = Parser { bytes, at: 0, binary_header: None, highest_literal: 0 };
    let (header, [variables, inputs, latches, outputs, ands]) = parser.header()?;
    let mut aiger = Aiger { header, ..Aiger::default() };
    let defined = inputs + latches + ands;
    if inputs > AIGER_INPUTS.most {
        return Err(AIGER_INPUTS.exceeded(header));
    }
    if 2 * (variables.max(defined) + outputs) > FLATTENED_SIZE.most {
        return Err(FLATTENED_SIZE.exceeded(header));
    }
    let binary = is_binary(bytes);
    if variables < defined || binary && variables > defined {
        let message = format!("the header counts {variables} variables, but defines {defined}");
        return Err(Diagnostic::error(SYNTAX, header, message));
    }
    parser.binary_header = binary.then_some(header);
    parser.highest_literal = 2 * variables + 1;
    let implicit = |variable: usize| Literal { code: 2 * variable as u32, span: header };
    for input in 1..=inputs {
        let literal = if binary { implicit(input) } else { parser.definition(true)? };
        aiger.inputs.push(Port { literal, name: None });
    }
    for variable in inputs + 1..=inputs + latches {
        let state = if binary { implicit(variable) } else { parser.definition(false)? };
        aiger.latches.push(parser.latch(state)?);
    }
    for _ in 0..outputs {
        aiger.outputs.push(Port { literal: parser.literal(true)?, name: None });
    }
    for variable in inputs + latches + 1..=defined {
        let and = if binary { parser.binary_and(implicit(variable)) } else { parser.ascii_and() };
        aiger.ands.push(and?);
    }
    parser.symbols(&mut aiger)?;
    Ok(aiger)
}

struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
    binary_header: Option<Span>,
    highest_literal: usize,
}

impl<'a> Parser<'a> {
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().position(|&byte| !wanted(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn skip_blanks(&mut self) {
        self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
    }

    fn error(&self, start: usize, message: &str) -> Diagnostic {
        let cut = self.at == self.bytes.len() && start == self.at;
        let message =
            if cut { "the file ends before all that its header promises" } else { message };
        match self.binary_header {
            Some(header) => {
                Diagnostic::error(SYNTAX, header, format!("at byte {start}: {message}"))
            }
            None => Diagnostic::error(SYNTAX, span(start..self.at), message),
        }
    }

    /// Saturates, so that sums of a few cannot overflow.
    fn number(&mut self) -> Result<(usize, usize), Diagnostic> {
        self.skip_blanks();
        let start = self.at;
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let append =
            |value: usize, digit: &u8| (value * 10 + usize::from(digit - b'0')).min(1 << 28);
        let value = (!digits.is_empty()).then(|| digits.iter().fold(0, append));
        Ok((start, value.ok_or_else(|| self.error(start, "expected a number"))?))
    }

    fn at_line_end(&mut self) -> bool {
        self.skip_blanks();
        matches!(self.bytes.get(self.at), None | Some(b'\n'))
    }

    fn end_line(&mut self) -> Result<(), Diagnostic> {
        if !self.at_line_end() {
            return Err(self.error(self.at, "expected the end of the line"));
        }
        self.at = self.bytes.len().min(self.at + 1);
        if !is_binary(self.bytes) {
            self.take_while(|byte| byte.is_ascii_whitespace());
        }
        Ok(())
    }

    fn header(&mut self) -> Result<(Span, [usize; 5]), Diagnostic> {
        self.take_while(|byte| byte.is_ascii_whitespace());
        let start = self.at;
        if self.take_while(|byte| byte.is_ascii_alphabetic()) != b"aag" && !is_binary(self.bytes) {
            let message = "an AIGER file starts with `aag` or `aig`";
            return Err(Diagnostic::error(SYNTAX, span(start..self.at), message));
        }
        let mut counts = [0; 5];
        for count in &mut counts {
            *count = self.number()?.1;
        }
        while !self.at_line_end() {
            if let (start, 1..) = self.number()? {
                let message = "properties and constraints are no part of a netlist";
                return Err(self.error(start, message));
            }
        }
        let header = span(start..start + self.bytes[start..self.at].trim_ascii_end().len());
        self.end_line()?;
        Ok((header, counts))
    }

    fn literal(&mut self, ends_line: bool) -> Result<Literal, Diagnostic> {
        let (start, code) = self.number()?;
        if code > self.highest_literal {
            let message = format!("the header allows literals up to {}", self.highest_literal);
            return Err(self.error(start, &message));
        }
        let span = self.binary_header.unwrap_or(span(start..self.at));
        if ends_line {
            self.end_line()?;
        }
        Ok(Literal { code: code as u32, span })
    }

    fn definition(&mut self, ends_line: bool) -> Result<Literal, Diagnostic> {
        let literal = self.literal(ends_line)?;
        if literal.code < 2 || literal.code % 2 == 1 {
            let message = "an input, a latch or a gate needs an even literal above 0";
            return Err(Diagnostic::error(SYNTAX, literal.span, message));
        }
        Ok(literal)
    }

    fn latch(&mut self, state: Literal) -> Result<Latch, Diagnostic> {
        let next = self.literal(false)?;
        let (start, initial) = if self.at_line_end() { (self.at, 0) } else { self.number()? };
        if initial > 1 && initial != state.code as usize {
            return Err(self.error(start, "a latch starts at 0, at 1 or at its own literal"));
        }
        self.end_line()?;
        let state = Port { literal: state, name: None };
        Ok(Latch { state, next, has_initial_value: initial <= 1 })
    }

    fn ascii_and(&mut self) -> Result<And, Diagnostic> {
        let output = self.definition(false)?;
        Ok(And { output, inputs: [self.literal(false)?, self.literal(true)?] })
    }

    fn binary_and(&mut self, output: Literal) -> Result<And, Diagnostic> {
        let first = self.below(output)?;
        Ok(And { output, inputs: [first, self.below(first)?] })
    }

    /// Reads a difference, seven bits to a byte, and takes it from `literal`.
    fn below(&mut self, literal: Literal) -> Result<Literal, Diagnostic> {
        let start = self.at;
        let mut difference = 0u64;
        for shift in (0..35).step_by(7) {
            let byte = *self.bytes.get(self.at).ok_or_else(|| self.error(self.at, ""))?;
            self.at += 1;
            difference |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 && difference <= literal.code.into() {
                return Ok(Literal { code: literal.code - difference as u32, ..literal });
            } else if byte < 0x80 {
                break;
            }
        }
        Err(self.error(start, "a gate reads a literal below 0"))
    }

    fn symbols(&mut self, aiger: &mut Aiger) -> Result<(), Diagnostic> {
        loop {
            self.take_while(|byte| byte.is_ascii_whitespace());
            let start = self.at;
            let letter = match self.bytes.get(start) {
                None | Some(b'c') => return Ok(()),
                Some(&letter @ (b'i' | b'l' | b'o')) => letter,
                Some(_) => return Err(self.error(start, "expected a symbol, `c` or the end")),
            };
            self.at += 1;
            let position = self.number()?.1;
            let port = match letter {
                b'i' => aiger.inputs.get_mut(position),
                b'l' => aiger.latches.get_mut(position).map(|latch| &mut latch.state),
                _ => aiger.outputs.get_mut(position),
            };
            let port = port.ok_or_else(|| self.error(start, "there is no such port to name"))?;
            let name = self.take_while(|byte| byte != b'\n').trim_ascii();
            port.name = (!name.is_empty()).then(|| super::decode(name).text);
        }
    }
}
