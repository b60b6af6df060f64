//! Brings in the cells that a design uses and no Verilog of its own defines.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::Library;
use crate::diagnostic::Span;
use crate::syntax::library::{Model, known_model};
use crate::syntax::tree::{Direction, Module, Source, Tree};
use crate::syntax::verilog::parse_model;

/// A model, and its first instance.
pub(super) type Needed = (Arc<Model>, Span);

pub(super) fn needed(tree: &Tree<'_>, library: &Library) -> Vec<Needed> {
    let mut defined = FxHashMap::default();
    for module in &tree.modules {
        *defined.entry(module.name).or_default() |= !yields_to_model(module);
    }
    let (mut needed, mut seen) = (Vec::new(), FxHashSet::default());
    for module in &tree.modules {
        let mut is_new = module.names.table(true);
        for name in module.instances().map(|instance| instance.type_name) {
            let text = module.names.text(name.id);
            if !std::mem::take(&mut is_new[name.id]) || !seen.insert(text) {
                continue;
            }
            let model = match defined.get(text) {
                Some(true) => None,
                _ => library.model(text).cloned().or_else(|| known_model(text).map(Arc::new)),
            };
            needed.extend(model.map(|model| (model, name.span)));
        }
    }
    needed
}

pub(super) fn module((model, span): &Needed) -> Option<Module<'_>> {
    Some(parse_model(model.verilog.as_ref().ok()?, *span))
}

/// A stub says nothing of a cell's function, and a model for simulation says it least clearly.
fn yields_to_model(module: &Module<'_>) -> bool {
    let mut directions = module.declarations.iter().filter_map(|it| it.direction);
    let is_wiring = directions.all(|it| !matches!(it, Direction::Input | Direction::Output));
    let is_cell = module.source == Source::Library || module.defines_cell;
    module.is_black_box() || is_wiring || is_cell && module.behavioural.is_some()
}
