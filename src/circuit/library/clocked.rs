//! The cells of the clocked dialect, which the program published with the paper writes:
//! `KIND_AQFP instance ( clock , inputs… , a negation flag for each input… , output );`

use smol_str::{SmolStr, format_smolstr};

use super::{CellType, Library};
use crate::circuit::{Cell, CellTypeId, Function};
use crate::syntax::verilog::{Lexer, TokenKind, escape, identifier};

const SUFFIX: &str = "_AQFP";
/// Each kind that is a cell, with the library cell that it is. The paper has all but the last.
const KINDS: [(&str, &str); 6] = [
    ("and", "and_bb"),
    ("or", "or_bb"),
    ("maj3", "maj_bbb"),
    ("buf", "bfr"),
    ("splitter", "buffer"),
    ("reg", "reg_AQFP"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ClockedKind {
    /// `PI_AQFP`, which has only a clock and its port.
    Input,
    /// `PO_AQFP`, where an output is sampled. It is no cell.
    Output,
    /// One whose pins do not negate. Any that the paper lacks goes by its own name.
    Cell(CellTypeId),
}

impl Library {
    pub fn clocked_kind(&self, module: &str) -> Option<ClockedKind> {
        match module.strip_suffix(SUFFIX)? {
            _ if self.named.get(module).is_some_and(|&it| self[it].from_user) => None,
            "PI" => Some(ClockedKind::Input),
            "PO" => Some(ClockedKind::Output),
            kind => {
                let name = KINDS.iter().find(|it| it.0 == kind).map_or(kind, |it| it.1);
                let cell = self
                    .named
                    .get(name)
                    .copied()
                    .filter(|&it| self[it].outputs.len() == 1 && name != "register");
                cell.map(ClockedKind::Cell)
            }
        }
    }

    /// What a cell is written as. An inverter is a buffer whose flag is set.
    pub fn clocked_type(&self, cell: &Cell, splits: bool) -> Option<CellTypeId> {
        match cell.function {
            Function::Buffer | Function::Inverter => {
                self.find(if splits { "buffer" } else { "bfr" })
            }
            Function::Register => self.find("reg_AQFP"),
            Function::Majority if cell.operands.len() == 5 => self.find("maj5"),
            Function::Input
            | Function::Output
            | Function::And
            | Function::Or
            | Function::Majority
            | Function::Custom(_) => self.plain(cell),
        }
    }

    /// The ports, and the cells that the paper has.
    pub fn paper_kinds(&self) -> impl Iterator<Item = ClockedKind> {
        let cells = KINDS[..KINDS.len() - 1]
            .iter()
            .filter_map(|kind| self.find(kind.1))
            .map(ClockedKind::Cell);
        [ClockedKind::Input, ClockedKind::Output].into_iter().chain(cells)
    }
}

impl ClockedKind {
    pub fn name(self, library: &Library) -> SmolStr {
        let kind = match self {
            Self::Input => "PI",
            Self::Output => "PO",
            Self::Cell(cell) => {
                let name = library[cell].name.as_str();
                KINDS.iter().find(|kind| kind.1 == name).map_or(name, |kind| kind.0)
            }
        };
        format_smolstr!("{kind}{SUFFIX}")
    }

    pub fn inputs(self, library: &Library) -> usize {
        match self {
            Self::Input => 0,
            Self::Output => 1,
            Self::Cell(cell) => library[cell].inputs.len(),
        }
    }

    /// The names of the pins of its model, in their order.
    pub fn pins(self, library: &Library) -> Vec<SmolStr> {
        let numbered =
            |stem| (0..self.inputs(library)).map(move |at| format_smolstr!("{stem}{at}"));
        let pins = ["clk".into()].into_iter().chain(numbered("in")).chain(numbered("negate"));
        pins.chain(["q".into()]).collect()
    }

    /// A module that holds its value while its clock is high, and is unknown otherwise. Its flags
    /// are as wide as the plain numbers that are given for them.
    pub fn model(self, library: &Library) -> String {
        let (name, pins) = (self.name(library), self.pins(library));
        let header = format!("module {}({});\n", escape(&name), pins.join(", "));
        let (inputs, expression) = match self {
            Self::Input => return format!("{header}  input clk, q;\nendmodule\n"),
            Self::Output => (vec!["x0".to_owned()], "x0".to_owned()),
            Self::Cell(cell) => {
                let inputs: Vec<_> = (0..self.inputs(library)).map(|at| format!("x{at}")).collect();
                let expression = library[cell].expression_over(&inputs);
                (inputs, expression)
            }
        };
        let signed =
            inputs.iter().enumerate().map(|(at, it)| format!("{it} = in{at} ^ negate{at}[0]"));
        format!(
            "{header}  input {};\n  input [31:0] {};\n  output q;\n  reg q;\n  wire {};\n  \
             wire unknown = ^{{2{{{}}}}}; // 0, or x if any input is\n  \
             always @(clk) q <= clk ? ({expression}) ^ unknown : 1'bx;\nendmodule\n",
            pins[..=inputs.len()].join(", "),
            pins[inputs.len() + 1..pins.len() - 1].join(", "),
            signed.collect::<Vec<_>>().join(", "),
            inputs.join(", "),
        )
    }
}

impl CellType {
    /// What each output computes, in Verilog over `inputs` in place of the cell's own pins.
    pub fn expression_over(&self, inputs: &[impl AsRef<str>]) -> String {
        let (mut renamed, mut done) = (String::new(), 0);
        for token in Lexer::new(&self.expression).filter(|it| it.kind == TokenKind::Identifier) {
            let name = identifier(&self.expression[token.span]);
            if let Some(at) = self.inputs.iter().position(|pin| pin == name) {
                renamed += &self.expression[done..token.span.start().into()];
                renamed += inputs[at].as_ref();
                done = token.span.end().into();
            }
        }
        renamed + &self.expression[done..]
    }
}
