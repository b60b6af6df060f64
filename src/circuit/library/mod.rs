//! The cells that a netlist may instantiate.

mod builtin;
mod clocked;
mod user;

use std::ops::Index;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub use self::clocked::ClockedKind;
use super::{Cell, CellTypeId, Drive, Function};
use crate::syntax::library::Model;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellType {
    pub name: SmolStr,
    pub inputs: Vec<SmolStr>,
    pub outputs: Vec<SmolStr>,
    /// Other names in use for the pins, each list with the inputs first.
    pub other_pins: Vec<Vec<SmolStr>>,
    pub function: Function,
    /// Which inputs the cell negates before it applies `function`.
    pub negated: Vec<bool>,
    /// Of each output.
    pub drive: Drive,
    pub jj: u32,
    /// Defined in `aqfp.toml`.
    pub from_user: bool,
    /// What each output computes, in Verilog over `inputs`.
    pub expression: String,
    /// The output for each pattern of the inputs, the first input being the lowest bit.
    pub truth_table: Vec<bool>,
}

impl CellType {
    /// The usual names of the pins, inputs first.
    pub fn pins(&self) -> impl Iterator<Item = &SmolStr> {
        self.inputs.iter().chain(&self.outputs)
    }

    pub fn is_in_hstp033(&self) -> bool {
        let is_small = self.inputs.len() <= 3 && self.outputs.len() <= 4;
        is_small
            && !matches!(self.function, Function::Register | Function::Custom(_))
            && !["buffer", "inverter"].contains(&self.name.as_str())
    }

    /// Every naming of the pins, the usual one first.
    pub fn pin_schemes(&self) -> impl Iterator<Item = Vec<SmolStr>> {
        std::iter::once(self.pins().cloned().collect()).chain(self.other_pins.iter().cloned())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    /// Splitters come in any width, so they are made on demand and have ids past these.
    types: IndexVec<CellTypeId, CellType>,
    named: FxHashMap<SmolStr, CellTypeId>,
    /// The cells of Liberty and genlib files, which are replaced by their logic.
    models: FxHashMap<SmolStr, Arc<Model>>,
    /// Splitters are written with the outputs of aqfp_hstp033, `x y` and so on.
    pub has_hstp033_pins: bool,
}

impl Default for Library {
    fn default() -> Self {
        let types: IndexVec<CellTypeId, CellType> = builtin::cells().collect();
        let names = |cell: &CellType| [cell.name.clone(), cell.name.to_ascii_lowercase().into()];
        let named =
            types.iter_enumerated().flat_map(|(id, cell)| names(cell).map(|it| (it, id))).collect();
        Self { types, named, models: FxHashMap::default(), has_hstp033_pins: false }
    }
}

impl Index<CellTypeId> for Library {
    type Output = CellType;

    fn index(&self, id: CellTypeId) -> &CellType {
        let splitter =
            if self.has_hstp033_pins { builtin::hstp033_splitter } else { builtin::splitter };
        self.types.get(id).unwrap_or_else(|| splitter(id))
    }
}

impl Library {
    /// Built-in cells are found in either letter case.
    pub fn find(&self, name: &str) -> Option<CellTypeId> {
        self.named.get(name).copied().or_else(|| {
            if let Some(ClockedKind::Cell(cell)) = self.clocked_kind(name) {
                return Some(cell);
            }
            let name = name.to_ascii_lowercase();
            self.named.get(name.as_str()).copied().or_else(|| builtin::splitter_named(&name))
        })
    }

    /// Of two models with one name, the later counts.
    pub fn add_models(&mut self, models: Vec<Model>) {
        for model in models {
            self.models.insert(model.name.clone(), model.into());
        }
    }

    /// For a written netlist, which has only AQFP cells, whatever else goes by their names.
    pub fn without_models(&self) -> Self {
        let (types, named) = (self.types.clone(), self.named.clone());
        Self { types, named, models: FxHashMap::default(), ..*self }
    }

    pub fn model(&self, name: &str) -> Option<&Arc<Model>> {
        self.models.get(name)
    }

    /// Every cell, with the splitters of up to four outputs.
    pub fn iter(&self) -> impl Iterator<Item = (CellTypeId, &CellType)> {
        let splitters = (2..=4).filter_map(|outputs| self.splitter(outputs));
        let splitters = splitters.filter(|&id| self.types.get(id).is_none());
        self.types.indices().chain(splitters).map(|id| (id, &self[id]))
    }

    /// The built-in gate that applies `function` to inputs so negated.
    pub fn gate(&self, function: Function, negated: &[bool]) -> Option<CellTypeId> {
        self.named.get(builtin::gate_name(function, negated)?.as_str()).copied()
    }

    /// What `cell` is an instance of when none of its pins negates. None for a port.
    pub fn plain(&self, cell: &Cell) -> Option<CellTypeId> {
        match cell.function {
            Function::Input | Function::Output => None,
            Function::Custom(cell_type) => Some(cell_type),
            Function::Buffer => cell.cell_type.or_else(|| self.find("bfr")),
            Function::Inverter => cell.cell_type.or_else(|| self.find("inv")),
            Function::Register => self.types.position(|it| it.function == Function::Register),
            Function::And | Function::Or | Function::Majority => {
                self.gate(cell.function, &[false; 5][..cell.operands.len()])
            }
        }
    }

    /// `spl2`, `spl3L`, `spl4L` and so on.
    pub fn splitter(&self, outputs: usize) -> Option<CellTypeId> {
        self.find(&builtin::splitter_name(outputs, outputs > 2))
    }

    /// The cost of a cell in Josephson junctions.
    pub fn jj(&self, cell: &Cell) -> u32 {
        match (cell.cell_type, cell.function) {
            (Some(cell_type), _) | (None, Function::Custom(cell_type)) => self[cell_type].jj,
            (None, function) => builtin::jj(function, cell.operands.len()),
        }
    }
}
