//! Cells from the `[cells.NAME]` tables of `aqfp.toml`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{CellType, Library};
use crate::netlist::{CellTypeId, Drive, Function};
use crate::syntax::limits::{CELL_INPUTS, SPLITTER_OUTPUTS};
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
        let Some(known) = self.find(name).filter(|&id| self[id].name == name) else {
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
    let truth_table: Vec<bool> = Vec::new();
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
        expression: definition.function.clone(),
        truth_table,
    })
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
