//! What the names and expressions of one module mean, under one set of parameter values.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Input;
use super::builder::{Target, Term};
use super::report::Reporter;
use super::select::Selection;
use crate::diagnostic::codes::BAD_EXPRESSION;
use crate::diagnostic::{Diagnostic, Span};
use crate::elaborate::{Access, Netlist, Occurrence, Site, SourceMap, SymbolId, WireId};
use crate::syntax::Format;
use crate::syntax::supplies::supply_level;
use crate::syntax::tree::{
    Attributes, Behavioural, ExprId, ExprKind, Module, Name, NameId, Number, Unary,
};

define_index_type! {
    pub(super) struct ParameterId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binding {
    Free,
    Symbol(SymbolId),
    Parameter(ParameterId),
    Instance,
    /// Its declaration has an error, so its uses are passed over in silence.
    Broken,
}

pub(super) struct ParameterValue {
    pub number: Number,
    pub range: (i32, i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Service {
    Supply,
    /// Or a clock. Only these are chained from cell to cell, and so end in outputs.
    Bias,
}

/// An array. Its wires are consecutive, and each unpacked element is a symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    /// In the order in which they are selected.
    pub ranges: Vec<(i32, i32)>,
    pub unpacked: usize,
    pub width: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Typed {
    /// Of the expression by itself.
    pub width: u32,
    pub signed: bool,
    pub nature: Nature,
    pub place: Place,
}

impl Typed {
    pub const BROKEN: Self =
        Self { width: 1, signed: false, nature: Nature::Broken, place: Place::None };
}

/// An operation has the greatest nature of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Nature {
    Constant,
    Variable,
    Broken,
}

/// Where the bits of a name or a select are.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    None,
    /// Consecutive wires, from the leftmost.
    Wires(WireId),
    /// From this bit of the value up. A real number is kept as a parameter without a name.
    Parameter(ParameterId, u32),
}

pub(super) struct ModuleScope<'a> {
    pub input: Input<'a>,
    pub module: &'a Module<'a>,
    /// So far only its symbols, ports and occurrences.
    pub netlist: Netlist,
    pub bindings: IndexVec<NameId, Binding>,
    pub parameters: IndexVec<ParameterId, ParameterValue>,
    pub types: IndexVec<ExprId, Typed>,
    pub shapes: FxHashMap<NameId, Shape>,
    /// The selects that have no place, since their index is a net or out of range.
    pub selections: FxHashMap<ExprId, Selection>,
    /// The targets that are out of range, each with the error to give if it is ever assigned.
    pub stray_writes: FxHashMap<ExprId, Diagnostic>,
    /// Names from this one on are those of generate blocks, and stand nowhere in the text.
    pub first_generated: NameId,
    /// An array or a generated name has been resolved since this was last cleared.
    pub met_hidden_name: bool,
    /// The text of the item being lowered stands for more than that item.
    pub is_sealed: bool,
    /// Each position of the header, with its port unless that is a gap.
    pub header: Vec<(NameId, Option<SymbolId>)>,
    /// Those of symbols that no identifier of the text stands for.
    pub made_names: FxHashSet<SmolStr>,
    pub inouts: Vec<SymbolId>,
    /// The ports that stand for an expression.
    pub port_expressions: Vec<(SymbolId, ExprId)>,
    /// The wires on clock, bias and supply pins.
    pub service_wires: Vec<(WireId, Span, Service)>,
    /// Where an expression gives such a pin its value.
    pub driven_services: Vec<Span>,
    /// The ports that are supplies, with their levels. Known once the module is being lowered.
    pub rails: FxHashMap<WireId, bool>,
    /// What is connected to the supplies that submodules read, and the level that each must have.
    pub demands: Vec<(Term, bool, Span)>,
    /// The wires of `tri0` and `tri1` nets, with the level that they have without a driver.
    pub pulled: Vec<(WireId, bool)>,
    /// The same for the wires that a submodule pulls through one of its ports.
    pub pulled_from_below: Vec<(WireId, bool)>,
    /// The name of a module that has a clock or is not examined, and is taken for a cell.
    pub clocked_model: Option<Span>,
    /// Names that an error already reported may have robbed of their driver.
    pub doubtful: IndexVec<NameId, bool>,
    /// The module lost part of itself to an error, so every name is doubtful.
    pub incomplete: bool,
    /// Nets that are used without a declaration, at their first use.
    pub implicit: Vec<(SymbolId, Name)>,
    /// Outputs added because BLIF and BENCH let a port be an output again, with that port.
    pub repeated_ports: Vec<(SymbolId, SymbolId)>,
    pub attributes: Vec<(SymbolId, Attributes)>,
    /// Before the nets are declared, an unknown name is an error and not an implicit net.
    pub has_nets: bool,
    /// Until then, the widths of the nets that `$bits` is asked about.
    pub early_widths: FxHashMap<ExprId, u32>,
    /// The places of the names in a `$bits` that has a select, and so is not measured until then.
    pub early_selects: FxHashSet<Span>,
    /// An estimate of the wires and cells that its operations on vectors will make.
    pub work: usize,
    /// The first operation that only a synthesis tool can turn into gates.
    pub behavioural: Option<Behavioural>,
}

impl<'a> ModuleScope<'a> {
    pub fn new(input: Input<'a>, module: &'a Module<'a>) -> Self {
        let mut doubtful = module.names.table(false);
        module.doubtful.iter().for_each(|name| doubtful[name.id] = true);
        let map = SourceMap {
            name_span: module.name_span,
            span: module.span,
            statements: module.statements.clone(),
            occurrences: Vec::with_capacity(module.declarations.len() + module.exprs.len()),
            ..SourceMap::default()
        };
        let symbols = IndexVec::with_capacity(module.declarations.len());
        let netlist = Netlist { map, name: module.name.into(), symbols, ..Netlist::default() };
        Self {
            input,
            module,
            netlist,
            bindings: module.names.table(Binding::Free),
            parameters: IndexVec::new(),
            types: IndexVec::from_vec(vec![Typed::BROKEN; module.exprs.len()]),
            shapes: FxHashMap::default(),
            selections: FxHashMap::default(),
            stray_writes: FxHashMap::default(),
            first_generated: NameId::new(module.names.count()),
            met_hidden_name: false,
            is_sealed: false,
            header: Vec::new(),
            made_names: FxHashSet::default(),
            inouts: Vec::new(),
            port_expressions: Vec::new(),
            service_wires: Vec::new(),
            driven_services: Vec::new(),
            rails: FxHashMap::default(),
            demands: Vec::new(),
            pulled: Vec::new(),
            pulled_from_below: Vec::new(),
            clocked_model: None,
            early_selects: FxHashSet::default(),
            doubtful,
            incomplete: module.incomplete,
            implicit: Vec::new(),
            repeated_ports: Vec::new(),
            attributes: Vec::new(),
            has_nets: false,
            early_widths: FxHashMap::default(),
            work: 0,
            behavioural: module.behavioural.clone(),
        }
    }

    pub fn text(&self, name: NameId) -> &'a str {
        self.module.names.text(name)
    }

    /// Whether the module's own text has the name here, so that it can be edited. One that comes
    /// from a macro has the span of the macro's use, and that of `.a` starts at the dot.
    pub fn is_spelt_out(&self, span: Span) -> bool {
        let is_implied = match self.input.text.as_bytes().get(usize::from(span.start())) {
            Some(b'.') => self.module.format == Format::Verilog,
            first => first == Some(&b'`'),
        };
        !is_implied && !self.is_sealed && self.module.span.contains_range(span) && !span.is_empty()
    }

    pub fn mention(&mut self, symbol: SymbolId, span: Span, access: Access) {
        if self.is_spelt_out(span) {
            let declared = &self.netlist.symbols[symbol];
            let wire = (declared.width() == 1).then_some(declared.first_wire);
            self.netlist.map.occurrences.push(Occurrence { span, symbol, wire, access });
        }
    }

    /// Keeps navigation alive in text that did not parse, and puts the mentions in order.
    pub fn finish_mentions(&mut self) {
        for name in &self.module.doubtful {
            if let Binding::Symbol(symbol) = self.bindings[name.id] {
                self.mention(symbol, name.span, Access::Read);
            }
        }
        self.netlist.map.occurrences.sort_by_key(|occurrence| occurrence.span.start());
        // The copies of a loop's `c[i]` are together a mention of all of `c`.
        self.netlist.map.occurrences.dedup_by(|copy, first| {
            if (copy.span, copy.symbol) == (first.span, first.symbol) && copy.wire != first.wire {
                first.wire = None;
            }
            copy.span == first.span
        });
    }

    pub fn doubt(&mut self, root: ExprId) {
        for name in self.module.names_in(root) {
            self.doubtful[name] = true;
        }
    }

    /// Notes that `root` is connected to `pin`, which is for a clock, a bias or a supply.
    pub fn mark_service(&mut self, root: ExprId, pin: Option<Name>) {
        let level = pin.and_then(|pin| supply_level(self.text(pin.id)));
        let service = if level.is_some() { Service::Supply } else { Service::Bias };
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let (expr, typed) = (self.module.exprs[id], self.types[id]);
            match (typed.place, expr.kind) {
                (Place::Wires(first), _) => {
                    let wires =
                        (0..typed.width as usize).map(|at| (first + at, expr.span, service));
                    self.service_wires.extend(wires);
                }
                (_, ExprKind::Concatenation(parts)) => {
                    pending.extend(parts.of(&self.module.expr_lists))
                }
                (_, ExprKind::Replication(_, parts) | ExprKind::Unary(Unary::Not, parts)) => {
                    pending.push(parts);
                }
                _ if typed.nature == Nature::Variable => self.driven_services.push(expr.span),
                _ => {}
            }
        }
    }

    /// The one wire that a name or a select stands for.
    pub fn single_wire(&self, expr: ExprId) -> Option<Target> {
        let Typed { width: 1, place: Place::Wires(wire), .. } = self.types[expr] else {
            return None;
        };
        let span = self.module.exprs[expr].span;
        Some(Target { wire, span, exact: self.is_spelt_out(span) })
    }

    /// Where `wire`, a part of `expr`, is read.
    pub fn site(&self, expr: ExprId, wire: WireId) -> Site {
        let span = self.module.exprs[expr].span;
        if self.types[expr].width == 1 && self.is_spelt_out(span) {
            Site::Name { wire, span, again: None }
        } else {
            Site::Implied(span)
        }
    }

    /// Reports an expression that is left out, and so may rob any net of its driver.
    pub fn fail<T>(&mut self, span: Span, message: &str, reporter: &mut Reporter) -> Option<T> {
        reporter.error(BAD_EXPRESSION, span, message);
        self.incomplete = true;
        None
    }

    pub fn refuse_target(&mut self, target: ExprId, reporter: &mut Reporter) {
        let span = self.module.exprs[target].span;
        match self.module.subtree(target).find_map(|id| self.stray_writes.get(&id)) {
            Some(error) => reporter.add(error.clone()),
            None => reporter.error(BAD_EXPRESSION, span, "only a net can be driven"),
        }
        self.incomplete = true;
    }

    /// The wires that driving `root` drives, lowest bit first. None after an error.
    pub fn targets(&mut self, root: ExprId, reporter: &mut Reporter) -> Option<Vec<Target>> {
        let mut targets = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            let (expr, typed) = (self.module.exprs[id], self.types[id]);
            match (typed.place, expr.kind) {
                (Place::Wires(first), _) => {
                    let exact = typed.width == 1 && self.is_spelt_out(expr.span);
                    let target = |at| Target { wire: first + at, span: expr.span, exact };
                    targets.extend((0..typed.width as usize).rev().map(target));
                }
                (_, ExprKind::Concatenation(parts)) if typed.nature != Nature::Broken => {
                    pending.extend(parts.of(&self.module.expr_lists));
                }
                _ => {
                    if typed.nature != Nature::Broken {
                        self.refuse_target(id, reporter);
                    }
                    self.doubt(root);
                    return None;
                }
            }
        }
        Some(targets)
    }
}
