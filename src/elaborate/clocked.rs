//! Reads the clocked dialect.
//!
//! Its instances are first made ordinary ones in the tree, without their clocks and with their
//! flags as negations. Once the netlists are made, each cell is given its clock back.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::circuit::{CellId, ClockedKind, Library, Role};
use crate::diagnostic::codes::{REDEFINED_CELL, WRONG_CLOCK, WRONG_PIN};
use crate::diagnostic::{Diagnostic, Severity, Span};
use crate::elaborate::{Access, Definition, Design, ModuleKind, ModuleOutline, Netlist};
use crate::syntax::tree::{
    Bounds, Connection, Declaration, Expr, ExprId, ExprKind, Instance, ItemKind, List, Module,
    NameId, SelectForm, Tree, Unary,
};
use crate::syntax::verilog::Lexer;
use crate::technology::{Layer, Phase};

/// What was taken out of a tree.
#[derive(Default)]
pub(super) struct Clocking {
    /// By the name of the module.
    modules: FxHashMap<Span, ClockedModule>,
    /// Models of the dialect's cells that are the user's own text.
    models: Vec<ModuleOutline>,
}

struct ClockedModule {
    clocks: u32,
    /// In the order of the text.
    instances: Vec<Clocked>,
}

struct Clocked {
    kind: ClockedKind,
    span: Span,
    phase: Phase,
    clock: Span,
}

impl Clocking {
    pub fn take_from(tree: &mut Tree<'_>, text: &str, library: &Library) -> Self {
        let mut clocking = Self::default();
        // A design of other modules with such names is not in the dialect.
        let has_clocks =
            |it: &Module| it.ports.first().is_some_and(|port| it.names.text(port.id) == "clk_1");
        let has_models = tree.modules.iter().any(|it| library.clocked_kind(it.name).is_some());
        if !text.contains("_AQFP") || has_models && !tree.modules.iter().any(has_clocks) {
            return clocking;
        }
        for mut module in std::mem::take(&mut tree.modules) {
            if let Some(kind) = library.clocked_kind(module.name) {
                clocking.drop_model(&module, kind, tree, text, library);
                continue;
            }
            let mut lowering = Lowering { module: &mut module, library, errors: Vec::new() };
            let clocked = lowering.lower();
            tree.diagnostics.extend(lowering.errors);
            clocking.modules.extend(clocked.map(|clocked| (module.name_span, clocked)));
            tree.modules.push(module);
        }
        clocking.refuse_nesting(tree);
        clocking
    }

    pub fn give_to(self, design: &mut Design) {
        if self.modules.is_empty() && self.models.is_empty() {
            return;
        }
        let is_sound = !design.has_errors();
        for netlist in &mut design.netlists {
            if let Some(module) = self.modules.get(&netlist.map.name_span) {
                let errors = module.give_to(Arc::make_mut(netlist));
                design.diagnostics.extend(errors.into_iter().filter(|_| is_sound));
            }
        }
        design.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start());
        design.modules.extend(self.models);
        design.modules.sort_by_key(|module| module.span.start());
    }

    /// The dialect fixes what its cells compute, so a model is there only for simulators.
    fn drop_model(
        &mut self,
        module: &Module,
        kind: ClockedKind,
        tree: &mut Tree,
        text: &str,
        library: &Library,
    ) {
        let ours = kind.model(library);
        if words(&text[module.span]).eq(words(&ours)) {
            return tree.comments.retain(|&comment| !module.span.contains_range(comment));
        }
        if module.behavioural.is_some() || !module.items.is_empty() {
            let message = format!(
                "`{}` is taken for the cell of the clocked dialect, whatever this module computes",
                module.name
            );
            let warning =
                Diagnostic::new(Severity::Warning, REDEFINED_CELL, module.name_span, message);
            tree.diagnostics.push(warning);
        }
        self.models.push(ModuleOutline {
            name: module.name.into(),
            name_span: module.name_span,
            span: module.span,
            kind: ModuleKind::Behavioural,
            is_in_top: false,
            ports: Vec::new(),
            parameters: Vec::new(),
        });
    }

    /// Flattening would lose the clocks, and with them what makes the netlist legal or not.
    fn refuse_nesting(&self, tree: &mut Tree<'_>) {
        let clocked = tree.modules.iter().filter(|it| self.modules.contains_key(&it.name_span));
        let clocked: Vec<&str> = clocked.map(|module| module.name).collect();
        for module in tree.modules.iter().filter(|module| module.behavioural.is_none()) {
            for &Instance { type_name, .. } in module.instances() {
                if clocked.contains(&module.names.text(type_name.id)) {
                    let message =
                        "a clocked module is a whole circuit, and cannot be part of another";
                    tree.diagnostics.push(Diagnostic::error(WRONG_CLOCK, type_name.span, message));
                }
            }
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let tokens = Lexer::new(text).without_comments();
    tokens.map(|token| &text[token.span])
}

struct Lowering<'m, 'a> {
    module: &'m mut Module<'a>,
    library: &'m Library,
    errors: Vec<Diagnostic>,
}

impl Lowering<'_, '_> {
    /// None if the module is not in the dialect.
    fn lower(&mut self) -> Option<ClockedModule> {
        let (module, library) = (&*self.module, self.library);
        let mut found = Vec::new();
        for (at, item) in module.items.iter().enumerate() {
            if let ItemKind::Instance(instance) = item.kind {
                let kind = library.clocked_kind(module.names.text(instance.type_name.id));
                found.extend(kind.map(|kind| (at, instance, kind)));
            }
        }
        if found.is_empty() {
            return None;
        }
        let clocks = self.take_clock_ports();
        let (mut instances, mut broken) = (Vec::new(), Vec::new());
        for (at, instance, kind) in found {
            match self.instance(instance, kind, &clocks) {
                Ok((item, clocked)) => {
                    self.module.items[at].kind = item;
                    instances.push(clocked);
                }
                Err(error) => {
                    self.errors.push(error);
                    broken.push(at);
                }
            }
        }
        self.module.incomplete |= !self.errors.is_empty();
        let mut places = 0..;
        self.module.items.retain(|_| broken.binary_search(&places.next().unwrap_or(0)).is_err());
        if let Err(error) = Layer::default().set("phases", &clocks.len().to_string()) {
            let message =
                format!("the first ports must be the clocks `clk_1` to `clk_N`, where {error}");
            self.errors = vec![Diagnostic::error(WRONG_CLOCK, self.module.name_span, message)];
            self.module.incomplete = true;
            return None;
        }
        Some(ClockedModule { clocks: clocks.len() as u32, instances })
    }

    /// The paper's program gives them no direction.
    fn take_clock_ports(&mut self) -> Vec<NameId> {
        let Module { ports, names, declarations, .. } = &mut *self.module;
        let numbered = ports.iter().zip(0..);
        let count =
            numbered.take_while(|(port, at)| names.text(port.id) == Phase(*at).clock()).count();
        let clocks: Vec<NameId> = ports.drain(..count).map(|port| port.id).collect();
        let mut is_clock = names.table(false);
        clocks.iter().for_each(|&clock| is_clock[clock] = true);
        declarations.retain(|declaration| !is_clock[declaration.name.id]);
        clocks
    }

    fn instance(
        &mut self,
        instance: Instance,
        kind: ClockedKind,
        clocks: &[NameId],
    ) -> Result<(ItemKind, Clocked), Diagnostic> {
        let pins = self.connections(instance, kind)?;
        let inputs = kind.inputs(self.library);
        let (phase, clock) = self.clock(pins[0], clocks)?;
        let start = self.module.connections.len();
        for (&input, &flag) in pins[1..].iter().zip(&pins[1 + inputs..]).take(inputs) {
            let value = match (input.value, self.flag(flag)?) {
                (Some(value), true) => Some(self.negation(value, input.span)?),
                (value, _) => value,
            };
            self.module.connections.push(Connection { pin: None, value, ..input });
        }
        let output = Connection { pin: None, ..pins[pins.len() - 1] };
        self.module.connections.push(output);
        let open = || Diagnostic::error(WRONG_PIN, instance.span, "a pin of this port is open");
        let item = match kind {
            ClockedKind::Cell(_) => {
                let connections = List::since(start, &self.module.connections);
                ItemKind::Instance(Instance { connections, ..instance })
            }
            ClockedKind::Output => ItemKind::Assign {
                target: output.value.ok_or_else(open)?,
                value: self.module.connections[start].value.ok_or_else(open)?,
            },
            // The instance becomes another name for the port, which is then mentioned here.
            ClockedKind::Input => {
                let unnamed = || Diagnostic::error(WRONG_PIN, instance.span, "this needs a name");
                let (name, value) =
                    (instance.name.ok_or_else(unnamed)?, output.value.ok_or_else(open)?);
                self.module.declarations.push(Declaration::plain(name, None));
                ItemKind::Assign { target: self.module.refer_to(name), value }
            }
        };
        let label = instance.name.unwrap_or(instance.type_name);
        Ok((item, Clocked { kind, span: instance.span.cover(label.span), phase, clock }))
    }

    /// One for each pin, in the dialect's order.
    fn connections(
        &self,
        instance: Instance,
        kind: ClockedKind,
    ) -> Result<Vec<Connection>, Diagnostic> {
        let (module, library) = (&*self.module, self.library);
        let written = instance.connections.of(&module.connections);
        let count = 2 * kind.inputs(library) + 2;
        let ordered = match written.first().and_then(|first| first.pin) {
            None => Some(written.to_vec()),
            Some(_) => {
                let is_pin = |it: &Connection, pin: &str| {
                    it.pin.is_some_and(|it| module.names.text(it.id) == pin)
                };
                let find = |pin: &SmolStr| written.iter().find(|it| is_pin(it, pin)).copied();
                kind.pins(library).iter().map(find).collect()
            }
        };
        ordered.filter(|_| written.len() == count).ok_or_else(|| {
            let (name, pins) = (kind.name(library), kind.pins(library).join(", "));
            let message = format!("`{name}` takes these {count} connections: {pins}");
            Diagnostic::error(WRONG_PIN, instance.span, message)
        })
    }

    fn clock(&self, pin: Connection, clocks: &[NameId]) -> Result<(Phase, Span), Diagnostic> {
        if let Some(expr) = pin.value.map(|value| self.module.exprs[value])
            && let ExprKind::Name(name) = expr.kind
            && let Some(phase) = clocks.iter().position(|&clock| clock == name)
        {
            return Ok((Phase(phase as u32), expr.span));
        }
        let message = format!("this must be one of the clocks `clk_1` to `clk_{}`", clocks.len());
        Err(Diagnostic::error(WRONG_CLOCK, pin.span, message))
    }

    fn flag(&self, pin: Connection) -> Result<bool, Diagnostic> {
        let flag = match pin.value.map(|value| self.module.exprs[value].kind) {
            Some(ExprKind::Integer(value @ (0 | 1))) => Some(value == 1),
            Some(ExprKind::Number(number)) => {
                let number = &self.module.numbers[number];
                number.bit(0).filter(|_| number.digits.iter().skip(1).all(|&it| it == Some(false)))
            }
            _ => None,
        };
        flag.ok_or_else(|| Diagnostic::error(WRONG_PIN, pin.span, "a negation flag is 0 or 1"))
    }

    fn negation(&mut self, value: ExprId, span: Span) -> Result<ExprId, Diagnostic> {
        let message =
            "an input with a negation flag must be a net, a bit of a vector or a constant";
        let copy = self.copy(value).ok_or_else(|| Diagnostic::error(WRONG_PIN, span, message))?;
        Ok(self.module.add_expr(ExprKind::Unary(Unary::Not, copy), span))
    }

    /// An expression must directly follow its operands.
    fn copy(&mut self, value: ExprId) -> Option<ExprId> {
        let Expr { kind, span } = self.module.exprs[value];
        let is_leaf = |id: ExprId| self.module.first_part(id) == id;
        let kind = match kind {
            _ if is_leaf(value) => kind,
            ExprKind::Select(name, SelectForm::Bit, bit) if is_leaf(name) && is_leaf(bit.left) => {
                let (name, bit) = (self.copy(name)?, self.copy(bit.left)?);
                ExprKind::Select(name, SelectForm::Bit, Bounds { left: bit, right: bit })
            }
            _ => return None,
        };
        Some(self.module.add_expr(kind, span))
    }
}

impl ClockedModule {
    fn instance_at(&self, span: Span) -> Option<usize> {
        let after = self.instances.partition_point(|it| it.span.start() <= span.start());
        after.checked_sub(1).filter(|&at| self.instances[at].span.contains_range(span))
    }

    fn give_to(&self, netlist: &mut Netlist) -> Vec<Diagnostic> {
        let graph = &netlist.graph;
        let mut instance_of: IndexVec<CellId, Option<usize>> =
            graph.cells().map(|cell| self.instance_at(netlist.map[cell].span)).collect();
        let sampler: FxHashMap<_, _> =
            netlist.outputs().map(|it| (netlist.map[it].port, it)).collect();
        let mut errors = Vec::new();
        for (id, wire) in netlist.wires.iter_enumerated() {
            let Definition::Alias { site, .. } = wire.definition else { continue };
            let Some(at) = self.instance_at(site.span()) else { continue };
            let driver = wire.value.net().map(|net| graph.driver(net));
            let (port, message) = match self.instances[at].kind {
                ClockedKind::Cell(_) => continue,
                ClockedKind::Output => {
                    (sampler.get(&Some(id)).copied(), "a `PO_AQFP` must drive an output port")
                }
                ClockedKind::Input => (
                    driver.filter(|&it| graph.role(it) == Role::Input && instance_of[it].is_none()),
                    "a `PI_AQFP` must be on an input port that has no other",
                ),
            };
            match port {
                Some(port) => instance_of[port] = Some(at),
                None => errors.push(Diagnostic::error(WRONG_PIN, self.instances[at].span, message)),
            }
        }
        for read in netlist.map.occurrences.iter().filter(|it| it.access == Access::Read) {
            let mut samplers = netlist.wires_of(read).filter_map(|wire| sampler.get(&Some(wire)));
            if samplers.any(|&output| instance_of[output].is_some()) {
                let message = "this is where an output is sampled, and no cell can read that";
                errors.push(Diagnostic::error(WRONG_PIN, read.span, message));
            }
        }
        let written = |cell: CellId| instance_of[cell].map(|at| &self.instances[at]);
        let implied = |cell| (graph.role(cell) == Role::Input).then_some(Phase(0));
        let phases =
            graph.cells().map(|it| written(it).map(|it| it.phase).or(implied(it))).collect();
        netlist.map.clocks = graph.cells().map(|cell| written(cell).map(|it| it.clock)).collect();
        netlist.circuit.graph.set_clocks(self.clocks, phases);
        errors
    }
}
