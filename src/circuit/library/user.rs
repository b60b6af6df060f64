//! Cells from the `[cells.NAME]` tables of `aqfp.toml`.

use std::collections::BTreeMap;
use std::ops::Range;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{CellType, Library};
use crate::circuit::{CellTypeId, Drive, Function};
use crate::syntax::limits::{CELL_INPUTS, SPLITTER_OUTPUTS};
use crate::syntax::tree::{Binary, Bitwise, ExprId, ExprKind, Module, Unary};
use crate::syntax::verilog::{Lexer, TokenKind, parse_expression};
use crate::technology::CellDefinition;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("in `[cells.{cell}]`: {problem}")]
pub struct LibraryError {
    pub cell: String,
    pub problem: String,
}

impl Library {
    /// The built-in cells and the user's. A built-in can be given other pins and another cost.
    pub fn new(cells: &BTreeMap<String, CellDefinition>) -> Result<Self, LibraryError> {
        let mut library = Self::default();
        for (name, definition) in cells {
            let added = library.add(name, definition);
            added.map_err(|problem| LibraryError { cell: name.clone(), problem })?;
        }
        Ok(library)
    }

    fn add(&mut self, name: &str, definition: &CellDefinition) -> Result<(), String> {
        let mut cell = cell_type(name, definition, self.types.next_idx())?;
        // No table can describe the register, so a cell of its name is another one.
        // So is a `bfrL` that is no buffer, so that an `aqfp.toml` of format 1 still opens.
        let is_same = |known: &CellType| {
            known.name == name
                && known.function != Function::Register
                && (name != "bfrL" || cell.function == Function::Buffer && cell.outputs.len() == 1)
        };
        let Some(known) = self.find(name).filter(|&id| is_same(&self[id])) else {
            self.named.insert(name.into(), self.types.push(cell));
            return Ok(());
        };
        let builtin = &self[known];
        if builtin.truth_table != cell.truth_table || builtin.outputs.len() != cell.outputs.len() {
            return Err(format!(
                "the built-in cell of this name has {} output(s) that compute `{}`; \
                 choose another name",
                builtin.outputs.len(),
                builtin.expression
            ));
        }
        cell.other_pins = builtin.pin_schemes().collect();
        cell.negated.clone_from(&builtin.negated);
        (cell.function, cell.drive) = (builtin.function, builtin.drive);
        match self.types.get_mut(known) {
            Some(builtin) => *builtin = cell,
            None => _ = self.named.insert(name.into(), self.types.push(cell)),
        }
        Ok(())
    }
}

fn cell_type(name: &str, definition: &CellDefinition, id: CellTypeId) -> Result<CellType, String> {
    check_names(name, definition)?;
    let truth_table = truth_table(definition)?;
    let function = match truth_table[..] {
        [false, true] => Function::Buffer,
        [true, false] => Function::Inverter,
        _ => Function::Custom(id),
    };
    if definition.outputs.len() > 1 && function != Function::Buffer {
        return Err("only a splitter, whose `function` is its input, has several `outputs`".into());
    }
    Ok(CellType {
        name: name.into(),
        inputs: definition.inputs.iter().map(SmolStr::new).collect(),
        outputs: definition.outputs.iter().map(SmolStr::new).collect(),
        other_pins: Vec::new(),
        function,
        negated: vec![false; definition.inputs.len()],
        drive: Drive::One,
        jj: definition.jj,
        from_user: true,
        expression: without_comments(&definition.function),
        truth_table,
    })
}

/// A line comment would swallow the semicolon that is written after the expression.
fn without_comments(expression: &str) -> String {
    let comments = Lexer::new(expression).filter(|token| token.kind == TokenKind::Comment);
    let mut text = expression.to_owned();
    for comment in comments.collect::<Vec<_>>().into_iter().rev() {
        text.replace_range(Range::<usize>::from(comment.span), " ");
    }
    text.trim().to_owned()
}

fn check_names(name: &str, definition: &CellDefinition) -> Result<(), String> {
    let CellDefinition { inputs, outputs, .. } = definition;
    let lists = [("inputs", inputs, CELL_INPUTS), ("outputs", outputs, SPLITTER_OUTPUTS)];
    for (key, pins, limit) in lists {
        if pins.is_empty() {
            return Err(format!("`{key}` needs at least one pin"));
        } else if pins.len() > limit.most {
            return Err(format!("`{key}` is {}", limit.message()));
        }
    }
    let pins = || inputs.iter().chain(outputs).map(String::as_str);
    let unwritable = |name: &&str| name.is_empty() || name.bytes().any(|byte| byte <= b' ');
    if let Some(name) = pins().chain([name]).find(unwritable) {
        return Err(format!("{name:?} cannot be a name in Verilog"));
    }
    let mut seen = FxHashSet::default();
    pins().find(|&pin| !seen.insert(pin)).map_or(Ok(()), |pin| Err(format!("two pins are `{pin}`")))
}

fn truth_table(definition: &CellDefinition) -> Result<Vec<bool>, String> {
    let parsed = parse_expression(&definition.function);
    let (module, root) = parsed.map_err(|error| format!("in `function`: {}", error.message))?;
    let patterns = 0..1usize << definition.inputs.len();
    patterns.map(|pattern| evaluate(&module, root, definition, pattern)).collect()
}

/// Every value is one bit wide, since pins are and other operators are refused.
fn evaluate(
    module: &Module<'_>,
    root: ExprId,
    definition: &CellDefinition,
    pattern: usize,
) -> Result<bool, String> {
    let mut values: IndexVec<ExprId, bool> = IndexVec::new();
    for expr in module.exprs.iter() {
        let text = &definition.function[expr.span];
        let value = match expr.kind {
            ExprKind::Name(name) => {
                let name = module.names.text(name);
                let pin = definition.inputs.iter().position(|pin| pin == name);
                let unknown = || format!("`function` reads `{name}`, which is not in `inputs`");
                pattern >> pin.ok_or_else(unknown)? & 1 == 1
            }
            ExprKind::Number(id) if module.numbers[id].width == 1 => {
                module.numbers[id].bit(0).ok_or("`function` has an undefined constant")?
            }
            ExprKind::Unary(Unary::Not, operand) => !values[operand],
            ExprKind::Unary(Unary::Reduce { negated, .. }, operand) => values[operand] != negated,
            ExprKind::Binary(
                Binary::Bitwise(operator) | Binary::Logical(operator),
                left,
                right,
            ) => match operator {
                Bitwise::And => values[left] & values[right],
                Bitwise::Or => values[left] | values[right],
                Bitwise::Xor => values[left] ^ values[right],
            },
            ExprKind::Binary(Binary::Xnor, left, right) => values[left] == values[right],
            ExprKind::Conditional(condition, then, otherwise) => {
                values[if values[condition] { then } else { otherwise }]
            }
            _ => {
                return Err(format!(
                    "`function` may use the inputs, `1'b0`, `1'b1`, `~ & | ^` and `?:`, not `{text}`"
                ));
            }
        };
        values.push(value);
    }
    Ok(values[root])
}
