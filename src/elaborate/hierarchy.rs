//! Measures each module with its submodules, once for each set of parameter values.

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Input;
use super::callee::{Callee, Interface, UnitId};
use super::declare::Overrides;
use super::link::spelling;
use super::lower::lower;
use super::report::Reporter;
use super::resolve::Resolved;
use super::scope::ModuleScope;
use crate::circuit::CellTypeId;
use crate::diagnostic::codes::{BAD_DECLARATION, LIMIT, UNKNOWN_CELL, WRONG_PIN};
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::Netlist;
use crate::syntax::limits::{FLATTENED_SIZE, HIERARCHY_DEPTH, PARAMETER_SETS};
use crate::syntax::tree::{Instance, ItemKind, Module, Name, NameId, Source, Tree};

define_index_type! {
    pub(super) struct ModuleId = u32;
}

/// The design is past a limit, and no netlist is made of it.
pub(super) type Measured<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Unit<'a> {
    /// Until it is lowered.
    resolved: Option<Box<Resolved<'a>>>,
    pub interface: Rc<Interface>,
    /// Wires and cells, when flattened.
    pub size: usize,
    depth: usize,
    /// What makes it, or a module inside it, need synthesis.
    pub behavioural: Option<Span>,
}

/// What a module of the text turned out to be.
#[derive(Clone)]
pub(super) enum Standing {
    Design,
    /// Named like a library cell, and not yet compared with it.
    Unjudged(CellTypeId),
    Cell(CellTypeId, Rc<Interface>),
}

/// What the name of a cell or module stands for.
#[derive(Clone)]
enum Meaning {
    Cell(CellTypeId, Rc<Interface>),
    Module(ModuleId),
    Unknown,
}

pub(super) struct Hierarchy<'a> {
    pub input: Input<'a>,
    pub tree: &'a Tree<'a>,
    pub reporter: Reporter,
    pub named: FxHashMap<&'a str, ModuleId>,
    pub standings: IndexVec<ModuleId, Standing>,
    pub units: IndexVec<UnitId, Unit<'a>>,
    /// Of the units lowered so far.
    pub netlists: IndexVec<UnitId, Netlist>,
    /// Library cells that modules of the same name contradict.
    pub redefined: Vec<(CellTypeId, Diagnostic)>,
    known_units: FxHashMap<(ModuleId, Overrides), UnitId>,
    pub unknown_cells: FxHashSet<&'a str>,
    /// The modules being measured, outermost first.
    open: Vec<ModuleId>,
    total_size: usize,
}

impl<'a> Hierarchy<'a> {
    pub fn new(input: Input<'a>, tree: &'a Tree<'a>) -> Self {
        let mut reporter = Reporter::default();
        tree.diagnostics.iter().for_each(|diagnostic| reporter.add(diagnostic.clone()));
        let (mut named, mut standings) = (FxHashMap::default(), IndexVec::new());
        for module in &tree.modules {
            let cell = input.library.find(module.name);
            let id: ModuleId = standings.push(cell.map_or(Standing::Design, Standing::Unjudged));
            let first = *named.entry(module.name).or_insert(id);
            if module.source == Source::Model {
                named.insert(module.name, id);
            } else if first != id && cell.is_none() && !module.name.is_empty() {
                let message = format!("module `{}` is defined twice", module.name);
                let error = Diagnostic::error(BAD_DECLARATION, module.name_span, message);
                reporter
                    .add(error.with_related(tree.modules[first.index()].name_span, "first here"));
            }
        }
        Self {
            input,
            tree,
            reporter,
            named,
            standings,
            units: IndexVec::new(),
            netlists: IndexVec::new(),
            redefined: Vec::new(),
            known_units: FxHashMap::default(),
            unknown_cells: FxHashSet::default(),
            open: Vec::new(),
            total_size: 0,
        }
    }

    pub fn module(&self, id: ModuleId) -> &'a Module<'a> {
        &self.tree.modules[id.index()]
    }

    /// Lowers the units measured since the last call. One that needs synthesis stays empty.
    pub fn lower_units(&mut self) {
        for unit in &mut self.units.raw[self.netlists.len()..] {
            let resolved = unit.resolved.take().filter(|_| unit.behavioural.is_none());
            let netlist = resolved.map(|it| lower(*it, &self.netlists, &mut self.reporter));
            self.netlists.push(netlist.unwrap_or_default());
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
        let mut resolved = self.declare(module, &key.1);
        self.open.push(id);
        if module.behavioural.is_none() {
            self.resolve_items(&mut resolved)?;
        }
        self.open.pop();
        let unit = self.add_unit(resolved)?;
        self.known_units.insert(key, unit);
        Ok(unit)
    }

    fn declare(&mut self, module: &'a Module<'a>, overrides: &Overrides) -> Box<Resolved<'a>> {
        let mut scope = ModuleScope::new(self.input, module);
        let mut unheard = Reporter::default();
        let reporter = if module.behavioural.is_some() { &mut unheard } else { &mut self.reporter };
        scope.declare_all(overrides, reporter);
        Box::new(Resolved { scope, calls: Vec::new(), pins: Vec::new() })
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
                scope.behavioural = scope.behavioural.or(unit.behavioural);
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
        let behavioural = scope.behavioural;
        Ok(self.units.push(Unit { resolved: Some(resolved), interface, size, depth, behavioural }))
    }

    fn resolve_items(&mut self, resolved: &mut Resolved<'a>) -> Measured<()> {
        let module = resolved.scope.module;
        let mut meanings: FxHashMap<NameId, Meaning> = FxHashMap::default();
        for item in &module.items {
            let ItemKind::Instance(instance) = &item.kind else {
                resolved.resolve_logic(&item.kind, &mut self.reporter);
                continue;
            };
            let name = instance.type_name;
            let meaning = match meanings.get(&name.id) {
                Some(meaning) => meaning.clone(),
                None => self.meaning(module, name)?,
            };
            let (callee, interface) = match meanings.entry(name.id).or_insert(meaning).clone() {
                Meaning::Cell(cell, interface) => (Callee::Cell(cell), Some(interface)),
                Meaning::Module(id) => self.submodule(id, instance, &mut resolved.scope)?,
                Meaning::Unknown => (Callee::Unknown, None),
            };
            resolved.resolve_instance(instance, callee, interface.as_deref(), &mut self.reporter);
        }
        Ok(())
    }

    fn meaning(&mut self, caller: &'a Module<'a>, name: Name) -> Measured<Meaning> {
        let (text, library) = (caller.names.text(name.id), self.input.library);
        let model = self.input.models.iter().find(|(model, _)| model.name == text);
        if let Some(Err(problem)) = model.map(|(model, _)| &model.verilog) {
            self.reporter.error(UNKNOWN_CELL, name.span, format!("`{text}` {problem}"));
            return Ok(Meaning::Unknown);
        }
        let Some(&id) = self.named.get(text) else {
            let cell = library.find(text);
            if cell.is_none() {
                self.report_unknown(text, name.span);
            }
            let interface = |cell| Rc::new(Interface::of_cell(&library[cell]));
            return Ok(cell.map_or(Meaning::Unknown, |cell| Meaning::Cell(cell, interface(cell))));
        };
        if self.open.contains(&id) {
            let message =
                format!("`{text}` contains itself, so it is {}", HIERARCHY_DEPTH.message());
            self.reporter.error(LIMIT, name.span, message);
            return Ok(Meaning::Unknown);
        }
        self.judge(id)?;
        Ok(match &self.standings[id] {
            Standing::Cell(cell, interface) => Meaning::Cell(*cell, interface.clone()),
            _ if self.module(id).is_black_box() => {
                self.report_unknown(text, name.span);
                Meaning::Unknown
            }
            _ => Meaning::Module(id),
        })
    }

    /// Once for each name, however many instances it has.
    fn report_unknown(&mut self, name: &'a str, span: Span) {
        if !self.unknown_cells.insert(name) || self.tree.incomplete || self.named.contains_key("") {
            return;
        }
        let cells = self.input.library.iter().map(|(_, cell)| cell.name.as_str());
        let modules = self.tree.modules.iter().map(|module| module.name);
        let is_empty = self.named.contains_key(name);
        let nearest = self.reporter.nearest(name, cells.chain(modules).filter(|_| !is_empty));
        let problem = if is_empty { "has an empty body" } else { "is not a known cell or module" };
        let advice = match nearest {
            _ if name.starts_with('$') => {
                "; have Yosys write its own cells as logic, without `-noexpr` or `-icells`"
            }
            Some(_) => "",
            None => "; a cell of your own goes in aqfp.toml",
        };
        let error = Diagnostic::error(UNKNOWN_CELL, span, format!("`{name}` {problem}{advice}"));
        self.reporter.add(
            error.with_suggestion(nearest.map(|it| spelling(it, self.tree.modules[0].format))),
        );
    }

    fn submodule(
        &mut self,
        id: ModuleId,
        instance: &Instance,
        scope: &mut ModuleScope<'a>,
    ) -> Measured<(Callee, Option<Rc<Interface>>)> {
        let module = self.module(id);
        let mut models = self.input.models.iter().filter(|_| module.source == Source::Model);
        let first = instance.connections.of(&scope.module.connections).first();
        if first.is_some_and(|it| it.pin.is_none())
            && models.any(|(model, _)| model.name == module.name && !model.is_ordered)
        {
            let message = format!("its library gives the pins of `{}` no order", module.name);
            self.reporter.error(WRONG_PIN, instance.span, message + "; connect them by name");
            return Ok((Callee::Unknown, None));
        }
        let overrides = match module.behavioural {
            Some(_) => Some(Overrides::new()),
            None => self.overrides(module, instance, scope),
        };
        let Some(overrides) = overrides else { return Ok((Callee::Unknown, None)) };
        let unit = self.measure(id, overrides)?;
        Ok((Callee::Unit(unit), Some(self.units[unit].interface.clone())))
    }

    fn overrides(
        &mut self,
        module: &Module<'a>,
        instance: &Instance,
        scope: &mut ModuleScope<'a>,
    ) -> Option<Overrides> {
        let mut overrides = Overrides::new();
        let settable = || module.parameters.iter().enumerate().filter(|(_, it)| !it.local);
        for (at, given) in instance.overrides.of(&scope.module.connections).iter().enumerate() {
            let found = match given.pin.map(|name| module.names.find(scope.text(name.id))) {
                Some(name) => settable().find(|(_, it)| Some(it.name.id) == name),
                None => settable().nth(at),
            };
            let Some((place, _)) = found else {
                let message = format!("`{}` has no such parameter to set", module.name);
                if !module.incomplete {
                    self.reporter.error(
                        WRONG_PIN,
                        given.pin.map_or(given.span, |it| it.span),
                        message,
                    );
                }
                return None;
            };
            let Some(value) = given.value else { continue };
            overrides.resize(overrides.len().max(place + 1), None);
            overrides[place] = Some(scope.constant(value, 0, &mut self.reporter)?);
        }
        Some(overrides)
    }
}
