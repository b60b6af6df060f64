//! Measures each module with its submodules, once for each set of parameter values.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use typed_arena::Arena;

use super::Input;
use super::callee::{Callee, Interface, UnitId};
use super::expand::{Expander, Expansion};
use super::formula::{Defparams, Overrides};
use super::lower::lower;
use super::models::is_iscas_name;
use super::ports::Part;
use super::report::Reporter;
use super::resolve::Resolved;
use super::scope::ModuleScope;
use super::verdicts::{KnownCell, Standing, Verdicts};

use crate::diagnostic::codes::{
    BAD_DECLARATION, LIMIT, REDEFINED_CELL, UNEXAMINED_CELL, WRONG_PIN,
};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Seal;
use crate::syntax::limits::{FLATTENED_SIZE, HIERARCHY_DEPTH, PARAMETER_SETS};
use crate::syntax::tree::{Behavioural, Instance, Item, ItemKind, Module, NameId, Source, Tree};

define_index_type! {
    pub(super) struct ModuleId = u32;
}

/// The design is past a limit, and no netlist is made of it.
pub(super) type Measured<T> = Result<T, Box<Diagnostic>>;

/// What an instance is of. Without an interface, its connections are in doubt.
pub(super) type Called = (Callee, Option<Rc<Interface>>);

pub(super) struct Unit<'a> {
    /// Until it is lowered.
    resolved: Option<Box<Resolved<'a>>>,
    pub interface: Rc<Interface>,
    /// Wires and cells, when flattened.
    pub size: usize,
    depth: usize,
    /// What makes it, or a module inside it, need synthesis.
    pub behavioural: Option<Behavioural>,
    /// Nothing instantiates it, so all its outputs count as read.
    pub is_top: bool,
}

/// What the name of a cell or module stands for. It may be both, or neither.
#[derive(Clone, Default)]
struct Meaning {
    module: Option<ModuleId>,
    cell: Option<KnownCell>,
}

pub(super) struct Hierarchy<'a> {
    pub input: Input<'a>,
    pub tree: &'a Tree<'a>,
    pub expansions: &'a Arena<Module<'a>>,
    pub reporter: Reporter,
    pub named: FxHashMap<&'a str, ModuleId>,
    /// For a module, a later one of the same name that it does not simply take precedence over.
    rivals: FxHashMap<ModuleId, ModuleId>,
    pub standings: IndexVec<ModuleId, Standing>,
    pub is_used: IndexVec<ModuleId, bool>,
    pub units: IndexVec<UnitId, Unit<'a>>,
    /// Of the units lowered so far.
    pub parts: IndexVec<UnitId, Part>,
    pub verdicts: Verdicts,
    /// The first instance of each unknown name, in each module.
    pub unknown_cells: FxHashMap<(ModuleId, &'a str), Span>,
    pub set_by_defparam: FxHashSet<&'a str>,
    pub uses_hstp033: bool,
    known_units: FxHashMap<(ModuleId, Overrides), UnitId>,
    /// The units being measured, outermost first.
    open: Vec<(ModuleId, Overrides)>,
    total_size: usize,
}

impl<'a> Hierarchy<'a> {
    pub fn new(input: Input<'a>, tree: &'a Tree<'a>, expansions: &'a Arena<Module<'a>>) -> Self {
        let mut reporter = Reporter::default();
        tree.diagnostics.iter().for_each(|diagnostic| reporter.add(diagnostic.clone()));
        let (mut named, mut rivals) = (FxHashMap::default(), FxHashMap::default());
        let mut standings = IndexVec::new();
        // A model is only made for a name that needs it. A stub gives way to any definition.
        let rank = |it: &Module<'_>| {
            (it.source == Source::Model, !it.is_black_box(), it.source != Source::Library)
        };
        for module in &tree.modules {
            let cell = input.library.find(module.name);
            let id: ModuleId = standings.push(cell.map_or(Standing::Design, Standing::Unjudged));
            let first = *named.entry(module.name).or_insert(id);
            let known = &tree.modules[first.index()];
            if rank(module) > rank(known) {
                named.insert(module.name, id);
            } else if first != id
                && rank(module) == (false, true, true)
                && rank(known) == rank(module)
            {
                rivals.entry(first).or_insert(id);
            }
        }
        Self {
            input,
            tree,
            expansions,
            reporter,
            named,
            rivals,
            is_used: standings.iter().map(|_| false).collect(),
            standings,
            units: IndexVec::new(),
            parts: IndexVec::new(),
            verdicts: Verdicts::default(),
            unknown_cells: FxHashMap::default(),
            set_by_defparam: FxHashSet::default(),
            uses_hstp033: false,
            known_units: FxHashMap::default(),
            open: Vec::new(),
            total_size: 0,
        }
    }

    pub fn module(&self, id: ModuleId) -> &'a Module<'a> {
        &self.tree.modules[id.index()]
    }

    /// From now on, what is wrong with the module is wrong with the design.
    pub fn use_module(&mut self, id: ModuleId) {
        let module = self.module(id);
        if std::mem::replace(&mut self.is_used[id], true) {
            return;
        }
        module.errors.iter().for_each(|error| self.reporter.add(error.clone()));
        if module.source == Source::Model && self.is_guessed(module.name) {
            let message = format!(
                "`{}` is taken for ISCAS'89's flip-flop, `dff (CK, Q, D)`, by its name and pins",
                module.name
            );
            self.reporter.warning(UNEXAMINED_CELL, module.name_span, message);
        }
        let is_cell = self.input.library.find(module.name).is_some();
        if let Some(&rival) = self.rivals.get(&id).filter(|_| !is_cell && !module.name.is_empty()) {
            let message = format!("module `{}` is defined twice", module.name);
            let error = Diagnostic::error(BAD_DECLARATION, self.module(rival).name_span, message);
            self.reporter.add(error.with_related(module.name_span, "first here"));
        }
    }

    /// Whether the model of this name stands on no more than the name.
    pub fn is_guessed(&self, name: &str) -> bool {
        is_iscas_name(name) && self.input.library.model(name).is_none()
    }

    /// Lowers the units measured since the last call. One that needs synthesis stays empty.
    pub fn lower_units(&mut self) {
        self.lower_first(self.units.len());
    }

    /// Lowers `unit`, and gives what that reports instead of holding it against the design.
    pub fn lower_apart(&mut self, unit: UnitId) -> Vec<Diagnostic> {
        self.lower_first(unit.index());
        let reporter = std::mem::take(&mut self.reporter);
        self.lower_first(unit.index() + 1);
        std::mem::replace(&mut self.reporter, reporter).finish(Vec::new())
    }

    fn lower_first(&mut self, count: usize) {
        for unit in self.units.iter_mut().take(count).skip(self.parts.len()) {
            let resolved = unit.resolved.take().filter(|_| unit.behavioural.is_none());
            let part = resolved.map(|it| lower(*it, &self.parts, unit.is_top, &mut self.reporter));
            self.parts.push(part.unwrap_or_default());
        }
    }

    /// Keeps a unit that only declares ports from being lowered, and so from having errors.
    pub fn leave_empty(&mut self, unit: UnitId) {
        self.units[unit].resolved = None;
    }

    pub fn measure(&mut self, id: ModuleId, overrides: Overrides) -> Measured<UnitId> {
        let (key, module) = ((id, overrides), self.module(id));
        if let Some(&unit) = self.known_units.get(&key) {
            return Ok(unit);
        }
        if self.units.len() > self.standings.len() + PARAMETER_SETS.most {
            return Err(PARAMETER_SETS.exceeded(module.name_span).into());
        }
        if self.open.len() >= HIERARCHY_DEPTH.most {
            return Err(HIERARCHY_DEPTH.exceeded(module.name_span).into());
        }
        self.use_module(id);
        let mut resolved = self.declare(module, &key.1)?;
        self.open.push(key.clone());
        if resolved.scope.behavioural.is_none() {
            self.resolve_items(id, &mut resolved)?;
        }
        self.open.pop();
        let unit = self.add_unit(resolved)?;
        self.known_units.insert(key, unit);
        Ok(unit)
    }

    fn declare(
        &mut self,
        written: &'a Module<'a>,
        overrides: &Overrides,
    ) -> Measured<Box<Resolved<'a>>> {
        let (mut module, mut expansion) = (written, Expansion::default());
        if written.needs_expansion() && written.behavioural.is_none() {
            let (tree, named, library) = (self.tree, &self.named, self.input.library);
            let ports_of = |name: &str| -> Vec<SmolStr> {
                match named.get(name).map(|id| &tree.modules[id.index()]) {
                    Some(it) => it.ports.iter().map(|port| it.names.text(port.id).into()).collect(),
                    None => library
                        .find(name)
                        .map_or(vec![], |it| library[it].pins().cloned().collect()),
                }
            };
            let constants = ModuleScope::new(self.input, written);
            let expanded;
            (expanded, expansion) =
                Expander::expand(constants, overrides, &ports_of, &mut self.reporter)?;
            module = self.expansions.alloc(expanded);
        }
        let mut scope = ModuleScope::new(self.input, module);
        scope.first_generated = NameId::new(written.names.count());
        let mut unheard = Reporter::default();
        let reporter = if module.behavioural.is_some() { &mut unheard } else { &mut self.reporter };
        scope.declare_all(overrides, reporter);
        let mut defparams = Defparams::new();
        for (key, value, span) in std::mem::take(&mut expansion.defparams) {
            defparams.extend(scope.formula(value, reporter).map(|formula| (key, (formula, span))));
        }
        defparams.extend(overrides.deeper.clone());
        let seals = expansion.generate_statements.iter().map(|&it| (it, Seal::Generate)).collect();
        let (calls, pins) = (Vec::new(), Vec::new());
        Ok(Box::new(Resolved { scope, calls, pins, seals, expansion, defparams }))
    }

    fn add_unit(&mut self, mut resolved: Box<Resolved<'a>>) -> Measured<UnitId> {
        let Resolved { scope, calls, .. } = &mut *resolved;
        scope.finish_mentions();
        let own = scope.netlist.declared_wires()
            + scope.module.items.len()
            + scope.module.cubes.len() / 2;
        let (mut size, mut depth) = (own.saturating_add(scope.work), 1);
        for call in calls {
            let mut each = usize::from(call.copies > 1);
            if let Callee::Unit(unit) = call.callee {
                let unit = &self.units[unit];
                (each, depth) = (unit.size + 1, depth.max(unit.depth + 1));
                scope.behavioural = scope.behavioural.take().or_else(|| unit.behavioural.clone());
            }
            size = size.saturating_add(each.saturating_mul(call.copies as usize));
        }
        if scope.behavioural.is_some() {
            size = 0;
        }
        // Submodules are flattened on their own too, and that is bounded as well.
        self.total_size = self.total_size.saturating_add(size);
        if size > FLATTENED_SIZE.most || self.total_size > 3 * FLATTENED_SIZE.most {
            return Err(FLATTENED_SIZE.exceeded(scope.module.name_span).into());
        } else if depth > HIERARCHY_DEPTH.most {
            return Err(HIERARCHY_DEPTH.exceeded(scope.module.name_span).into());
        }
        let interface = Rc::new(Interface::of_module(scope));
        let (behavioural, resolved) = (scope.behavioural.clone(), Some(resolved));
        Ok(self.units.push(Unit { resolved, interface, size, depth, behavioural, is_top: false }))
    }

    fn resolve_items(&mut self, caller: ModuleId, resolved: &mut Resolved<'a>) -> Measured<()> {
        let module = resolved.scope.module;
        let mut meanings: FxHashMap<NameId, Meaning> = FxHashMap::default();
        resolved.scope.met_hidden_name = false;
        for item in &module.items {
            if let ItemKind::Instance(instance) = &item.kind {
                let name = instance.type_name.id;
                let meaning = match meanings.entry(name) {
                    Entry::Occupied(known) => known.get().clone(),
                    Entry::Vacant(new) => {
                        new.insert(self.meaning(module.names.text(name))?).clone()
                    }
                };
                let (callee, interface) = self.called(caller, meaning, item, instance, resolved)?;
                let interface = interface.as_deref();
                if let (Callee::Cell(cell), Some(interface)) = (callee, interface) {
                    let connections = instance.connections.of(&module.connections);
                    let cell = &self.input.library[cell];
                    let could_be =
                        cell.outputs.len() > 1 || connections.len() > cell.inputs.len() + 1;
                    self.uses_hstp033 |= (could_be || interface.schemes.len() == 1)
                        && resolved.scope.scheme(interface, connections).is_hstp033(cell);
                }
                resolved.resolve_instance(instance, callee, interface, &mut self.reporter);
            } else {
                resolved.resolve_logic(&item.kind, &mut self.reporter);
            }
            if std::mem::take(&mut resolved.scope.met_hidden_name) {
                resolved.seals.entry(item.statement).or_insert(Seal::Array);
            } else if matches!(item.kind, ItemKind::Process(_)) {
                resolved.seals.entry(item.statement).or_insert(Seal::Process);
            }
        }
        resolved.scope.clocked_model = self.verdicts.clocked_model;
        resolved.refuse_defparams(&mut self.reporter);
        Ok(())
    }

    fn meaning(&mut self, name: &str) -> Measured<Meaning> {
        let library = self.input.library;
        let is_unusable =
            self.input.models.iter().any(|it| it.0.name == name && it.0.verilog.is_err());
        let Some(&id) = self.named.get(name).filter(|_| !is_unusable) else {
            let cell = library.find(name).filter(|_| !is_unusable);
            let cell = cell.map(|cell| (cell, Rc::new(Interface::of_cell(&library[cell]))));
            return Ok(Meaning { module: None, cell });
        };
        if self.open.iter().all(|open| open.0 != id) {
            self.judge(id)?;
        }
        let cell = match &self.standings[id] {
            Standing::Cell(cell, interface) => Some((*cell, interface.clone())),
            Standing::Design | Standing::Unjudged(_) => None,
        };
        Ok(Meaning { module: Some(id), cell })
    }

    fn called(
        &mut self,
        caller: ModuleId,
        meaning: Meaning,
        item: &Item,
        instance: &Instance,
        resolved: &mut Resolved<'a>,
    ) -> Measured<Called> {
        let defparams = resolved.take_defparams(instance);
        if !defparams.is_empty() {
            resolved.seals.entry(item.statement).or_insert(Seal::Defparam);
        }
        let scope = &mut resolved.scope;
        let sets_nothing =
            defparams.is_empty() && instance.overrides.of(&scope.module.connections).is_empty();
        let is_cell = meaning.cell.is_some();
        let id = match meaning {
            Meaning { cell: Some((cell, interface)), module }
                if sets_nothing || module.is_none() =>
            {
                self.check_cell_parameters(instance, &defparams, scope);
                return Ok((Callee::Cell(cell), Some(interface)));
            }
            Meaning { module: Some(id), .. } if is_cell || !self.module(id).is_black_box() => id,
            _ => return Ok(self.unknown(caller, instance, scope)),
        };
        let module = self.module(id);
        if module.behavioural.is_some()
            && let Some(filler) = self.filler(instance, scope)
        {
            return Ok(filler);
        } else if !defparams.is_empty() {
            self.set_by_defparam.insert(module.name);
        }
        let overrides = self.overrides(module, instance, defparams, scope);
        let Some(overrides) = overrides.filter(|_| self.has_pin_order(module, instance, scope))
        else {
            // A slip in the module may be why it lacks a parameter, and is then the only error.
            self.use_module(id);
            return Ok((Callee::Unknown, None));
        };
        if self.open.iter().any(|open| open.0 == id && open.1 == overrides) {
            let (name, limit) = (module.name, HIERARCHY_DEPTH.message());
            let message = format!("`{name}` contains itself, so it is {limit}");
            self.reporter.error(LIMIT, instance.type_name.span, message);
            return Ok((Callee::Unknown, None));
        } else if is_cell || !overrides.is_empty() {
            if let Some((cell, interface)) = self.judge_with(id, &overrides)? {
                return Ok((Callee::Cell(cell), Some(interface)));
            } else if module.is_black_box() {
                return Ok(self.unknown(caller, instance, scope));
            } else if is_cell && !module.processes.is_empty() && module.behavioural.is_none() {
                let message = format!(
                    "`{}` is read as written, and not as the library cell, because of the \
                     parameters that this instance sets",
                    module.name
                );
                self.reporter.warning(REDEFINED_CELL, instance.type_name.span, message);
            }
        }
        let unit = self.measure(id, overrides)?;
        Ok((Callee::Unit(unit), Some(self.units[unit].interface.clone())))
    }

    /// Reports positional connections to a cell whose library gives its pins no order.
    fn has_pin_order(
        &mut self,
        module: &Module<'_>,
        instance: &Instance,
        scope: &ModuleScope<'_>,
    ) -> bool {
        let mut models = self.input.models.iter().filter(|_| module.source == Source::Model);
        let first = instance.connections.of(&scope.module.connections).first();
        if first.is_none_or(|it| it.pin.is_some())
            || !models.any(|(model, _)| model.name == module.name && !model.is_ordered)
        {
            return true;
        }
        let message = format!(
            "its library gives the pins of `{}` no order; connect them by name",
            module.name
        );
        self.reporter.error(WRONG_PIN, instance.span, message);
        false
    }
}
