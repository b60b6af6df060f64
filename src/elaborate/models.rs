//! Brings in the cells that a design uses and no Verilog of its own defines.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::circuit::Library;
use crate::diagnostic::Span;
use crate::syntax::library::{Model, iscas_flip_flop, known_model};
use crate::syntax::tree::{Direction, Instance, Module, Name, Tree};
use crate::syntax::verilog::parse_model;

/// A model, and its first instance.
pub(super) type Needed = (Arc<Model>, Span);

pub(super) fn needed(tree: &Tree<'_>, library: &Library) -> Vec<Needed> {
    let mut claims = FxHashMap::default();
    for module in &tree.modules {
        let known = claims.entry(module.name).or_insert(Claim::None);
        *known = claim(module).max(*known);
    }
    let (mut needed, mut seen) = (Vec::new(), FxHashSet::default());
    for module in &tree.modules {
        let mut is_new = module.names.table(true);
        for instance in module.instances() {
            let name = instance.type_name;
            let text = module.names.text(name.id);
            if !std::mem::take(&mut is_new[name.id]) || !seen.insert(text) {
                continue;
            }
            let known = || known_model(text).filter(|_| library.find(text).is_none());
            let model = library.model(text).cloned().or_else(|| known().map(Arc::new));
            let model = model.filter(|model| match claims.get(text) {
                None | Some(Claim::None) => true,
                Some(Claim::Weak) => model.verilog.is_ok(),
                Some(Claim::Strong) => false,
            });
            let model = model.or_else(|| iscas_model(tree, module, instance).map(Arc::new));
            needed.extend(model.map(|model| (model, name.span)));
        }
    }
    needed
}

pub(super) fn module((model, span): &Needed) -> Option<Module<'_>> {
    Some(parse_model(model.verilog.as_ref().ok()?, *span))
}

/// For a `dff` with ISCAS'89's pins, if it is made of switches or not defined at all.
fn iscas_model(tree: &Tree<'_>, caller: &Module<'_>, instance: &Instance) -> Option<Model> {
    let name = Some(caller.names.text(instance.type_name.id)).filter(|it| is_iscas_name(it))?;
    if let Some(module) = tree.modules.iter().find(|module| module.name == name) {
        let has_pins = module.ports.iter().map(|it| module.names.text(it.id)).eq(["CK", "Q", "D"]);
        return (has_pins && (module.has_switch || module.is_black_box()))
            .then(|| iscas_flip_flop(name, true));
    }
    let connections = instance.connections.of(&caller.connections);
    let is_known = |pin: Name| ["CK", "Q", "D"].contains(&caller.names.text(pin.id));
    let fits = connections.iter().all(|it| it.pin.is_none_or(is_known));
    (fits && name == "dff" && (2..=3).contains(&connections.len()))
        .then(|| iscas_flip_flop(name, connections.len() == 3))
}

pub(super) fn is_iscas_name(name: &str) -> bool {
    name.eq_ignore_ascii_case("dff")
}

/// How far a module is preferred to a model of the same name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    /// A stub says nothing of a cell's function.
    None,
    /// A library's module is for simulators, and may rest on code that is not read.
    Weak,
    Strong,
}

fn claim(module: &Module<'_>) -> Claim {
    let mut directions = module.declarations.iter().filter_map(|it| it.direction);
    let is_wiring = directions.all(|direction| direction == Direction::Inout);
    let is_cell = module.is_library_cell() || module.has_timing;
    let is_plain = module.behavioural.is_none() && module.instances().next().is_none();
    if module.is_black_box() {
        Claim::None
    } else if is_wiring || is_cell && !(is_plain && module.errors.is_empty()) {
        Claim::Weak
    } else {
        Claim::Strong
    }
}
