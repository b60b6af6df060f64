//! The text of a whole netlist: the source's cells in their order, each followed by its tree.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::comments::{self, Anchor, Attached};
use super::lines::Lines;
use super::{Extras, Original};
use crate::circuit::{CellId, CellTypeId, ClockedKind, NetId, Operand, Role, Source};
use crate::elaborate::{Netlist, SymbolId, SymbolKind};
use crate::emit::expansion::{Expansion, Repeater, Wire};
use crate::emit::figures::planned_widths;
use crate::emit::verilog::Attributes;
use crate::emit::{Dialect, Series, Skeleton, Style, clocked, verilog};
use crate::syntax::verilog::escape;
use crate::technology::{Layer, Phase};

pub(super) struct Writer<'a> {
    pub original: Original<'a>,
    pub netlist: &'a Netlist,
    pub expansion: Expansion<'a>,
    pub dialect: Dialect<'a>,
    pub extras: Extras,
    /// The cells that have a statement, in the order of the source.
    statements: Vec<CellId>,
    /// The ports, then the source's wires that are still driven, each with its attributes.
    declarations: Vec<(SymbolId, Attributes)>,
    /// The cell that is planned for each number of loads.
    repeaters: FxHashMap<usize, CellTypeId>,
    comments: FxHashMap<Anchor, Attached>,
    /// The ports ahead of the source's: the clock of each phase, or one for registers without any.
    added_clocks: Vec<SmolStr>,
    /// In the order of the header.
    pub ports: Vec<SymbolId>,
    /// In the clocked style, the names for the instance at each output.
    pub samplers: FxHashMap<CellId, Series>,
}

impl<'a> Writer<'a> {
    pub fn new(
        original: Original<'a>,
        netlist: &'a Netlist,
        skeleton: &'a Skeleton,
        dialect: Dialect<'a>,
        extras: Extras,
    ) -> Self {
        // Yosys rejects an attribute on `assign`, so those of such a gate go on its wire.
        let is_marked = |cell| extras.levels || !Attributes::of(netlist, cell).is_empty();
        let needs_scalar = |cell| is_marked(cell) && dialect.cell_type(netlist, cell).is_none();
        let widths = planned_widths(&skeleton.plan, netlist.graph.nets()).into_keys();
        let mut writer = Self {
            original,
            netlist,
            expansion: Expansion::new(netlist, skeleton, dialect.style, needs_scalar),
            dialect,
            extras,
            statements: Vec::new(),
            declarations: Vec::new(),
            repeaters: widths.map(|loads| (loads, dialect.repeater(loads))).collect(),
            comments: FxHashMap::default(),
            added_clocks: added_clock(netlist).into_iter().collect(),
            ports: netlist.ports.clone(),
            samplers: FxHashMap::default(),
        };
        if writer.is_clocked() {
            let phases = (0..skeleton.technology.phases).map(Phase);
            writer.added_clocks = phases.map(|phase| phase.clock().into()).collect();
            writer.ports.retain(|&port| Some(port) != netlist.clock_port());
            for output in netlist.outputs() {
                let series = writer.expansion.names.take(&netlist.cell_name(output), 1);
                writer.samplers.insert(output, series);
            }
        }
        writer.statements = writer.list_statements();
        writer.declarations = writer.list_declarations();
        let symbols = writer.declarations.iter().map(|&(symbol, _)| Anchor::Declaration(symbol));
        let lines = symbols.chain(writer.statements.iter().copied().map(Anchor::Cell));
        writer.comments = comments::attach(original.text, original.comments, netlist, lines);
        writer
    }

    fn list_statements(&self) -> Vec<CellId> {
        let graph = &self.netlist.graph;
        let has_statement = |&cell: &CellId| match (self.netlist.map[cell].port, graph.inputs(cell))
        {
            (Some(port), &[load]) => self.expansion.reads[load] != Wire::Own(port),
            _ => graph.role(cell) != Role::Input,
        };
        let mut cells: Vec<_> = graph.cells().filter(has_statement).collect();
        let place = |&cell: &CellId| comments::place(self.netlist, Anchor::Cell(cell));
        cells.sort_by_cached_key(|cell| place(cell).map_or(u32::MAX, |span| span.start().into()));
        cells
    }

    fn list_declarations(&self) -> Vec<(SymbolId, Attributes)> {
        let mut driven = FxHashMap::default();
        for (net, &root) in self.expansion.roots.iter_enumerated() {
            let Wire::Own(wire) = root else { continue };
            driven.insert(self.netlist.wires[wire].symbol, self.wire_attributes(net));
        }
        let symbols = &self.netlist.symbols;
        let is_wire =
            |&it: &SymbolId| matches!(symbols[it].kind, SymbolKind::Wire | SymbolKind::Generated);
        let wires = symbols.indices().filter(|it| is_wire(it) && driven.contains_key(it));
        let all = self.ports.iter().copied().chain(wires);
        all.map(|symbol| (symbol, driven.get(&symbol).copied().unwrap_or_default())).collect()
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let lines = &mut Lines::new(out, self.original.line_ending.as_str(), &self.comments);
        lines.comments_above(Anchor::FileStart)?;
        lines.text(&self.settings_comment())?;
        lines.text("")?;
        if self.extras.definitions {
            self.definitions().iter().try_for_each(|definition| lines.text(definition))?;
        }
        self.header(lines)?;
        self.declare(lines)?;
        self.netlist.graph.nets().try_for_each(|net| self.declare_added(lines, net))?;
        lines.text("")?;
        for input in
            self.netlist.inputs().filter(|&it| self.is_clocked() && !self.netlist.is_clock(it))
        {
            lines.statement(None, |line| self.clocked_cell(line, input))?;
        }
        self.netlist.inputs().try_for_each(|input| self.trees(lines, input))?;
        for &cell in &self.statements {
            lines.statement(Some(Anchor::Cell(cell)), |line| self.cell(line, cell))?;
            self.trees(lines, cell)?;
        }
        lines.comments_above(Anchor::ModuleEnd)?;
        lines.text("endmodule")?;
        lines.comments_above(Anchor::FileEnd)
    }

    /// Every rule, and whatever else the source's own comment said.
    fn settings_comment(&self) -> String {
        let (own, _) = Layer::from_comments(self.original.text, self.original.comments);
        let effort = own.effort.map(|effort| format!(" effort={effort}")).unwrap_or_default();
        let method = own.method.map(|method| format!(" method={method}")).unwrap_or_default();
        self.expansion.skeleton.technology.comment() + &effort + &method
    }

    pub fn is_clocked(&self) -> bool {
        self.dialect.style == Style::Clocked
    }

    pub fn definitions(&self) -> Vec<String> {
        let (library, mut used) = (self.dialect.library, self.used_types());
        if self.is_clocked() {
            // All of the paper's, used or not, since an edit may add any.
            let kinds = library.paper_kinds().chain(used.into_iter().map(ClockedKind::Cell));
            return BTreeSet::from_iter(kinds).iter().map(|kind| kind.model(library)).collect();
        }
        if self.dialect.style == Style::Assign {
            // mockturtle needs both, used or not.
            used.extend(["buffer", "inverter"].into_iter().filter_map(|name| library.find(name)));
        }
        let used = used.into_iter().map(|cell_type| &library[cell_type]);
        used.filter(|cell| cell.name != self.netlist.name).map(verilog::definition).collect()
    }

    pub fn used_types(&self) -> BTreeSet<CellTypeId> {
        let written =
            self.statements.iter().filter_map(|&it| self.dialect.cell_type(self.netlist, it));
        written.chain(self.repeaters.values().copied()).collect()
    }

    fn header(&self, lines: &mut Lines) -> io::Result<()> {
        let clocks = self.added_clocks.iter();
        let ports = self.ports.iter().map(|&port| &self.netlist.symbols[port].name);
        let opening = format!("module {}(", escape(&self.netlist.name));
        lines.list(Some(Anchor::Header), [&opening, ");"], clocks.chain(ports).map(|it| escape(it)))
    }

    fn declare(&self, lines: &mut Lines) -> io::Result<()> {
        if !self.added_clocks.is_empty() {
            lines.list(None, ["input ", ";"], &self.added_clocks)?;
        }
        self.declarations.iter().try_for_each(|&(id, attributes)| {
            let symbol = &self.netlist.symbols[id];
            let keyword = match symbol.kind {
                SymbolKind::Input => "input",
                SymbolKind::Output => "output",
                SymbolKind::Wire | SymbolKind::Generated => "wire",
            };
            let range = symbol.range.map(|(left, right)| format!("[{left}:{right}] "));
            let name = range.unwrap_or_default() + &escape(&symbol.name);
            lines.statement(Some(Anchor::Declaration(id)), |line| {
                write!(line, "{attributes}{keyword} {name};")
            })?;
            // Declared apart, since simple readers take `signed` after `output` for a port's name.
            if symbol.signed && keyword != "wire" {
                lines.statement(None, |line| write!(line, "wire signed {name};"))?;
            }
            Ok(())
        })
    }

    fn declare_added(&self, lines: &mut Lines, net: NetId) -> io::Result<()> {
        let (root, attributes) = (self.expansion.roots[net], self.wire_attributes(net));
        if root == Wire::Added(net, 0) {
            lines.statement(None, |line| write!(line, "{attributes}wire {};", self.plain(root)))?;
        }
        let mut batch = Vec::new();
        let mut declare = |batch: &mut Vec<Wire>| {
            lines.list(None, ["wire ", ";"], batch.drain(..).map(|wire| self.plain(wire)))
        };
        self.expansion.repeaters(net, &mut |repeater| {
            batch.extend(repeater.outputs.iter().filter(|wire| matches!(wire, Wire::Added(..))));
            if batch.len() < WIRES_PER_DECLARATION { Ok(()) } else { declare(&mut batch) }
        })?;
        if batch.is_empty() { Ok(()) } else { declare(&mut batch) }
    }

    fn cell(&self, line: &mut String, id: CellId) -> fmt::Result {
        if self.is_clocked() {
            return self.clocked_cell(line, id);
        }
        let (cell, origin) = (&self.netlist.cells[id], &self.netlist.map[id]);
        let nets = self.netlist.graph.outputs(id);
        let mut terms: SmallVec<[Term; 4]> = cell.operands.iter().map(|it| self.term(it)).collect();
        let Some(cell_type) = self.dialect.cell_type(self.netlist, id) else {
            let target = origin.port.map_or_else(|| self.expansion.roots[nets[0]], Wire::Own);
            let value = verilog::expression(cell.function, &terms);
            return write!(line, "assign {} = {value};", self.plain(target));
        };
        let cell_type = &self.dialect.library[cell_type];
        for (term, &in_cell) in terms.iter_mut().zip(&cell_type.negated) {
            term.negated ^= in_cell;
        }
        terms.extend(nets.iter().map(|&net| self.plain(self.expansion.roots[net])));
        write!(line, "{}", self.attributes(id))?;
        if self.netlist.graph.is_register(id) {
            let wires = [self.clock()].into_iter().chain(terms.iter().map(Term::to_string));
            return verilog::instance(line, cell_type, &escape(&origin.instance), wires);
        }
        match &*origin.instance {
            "" => verilog::instance(line, cell_type, &self.expansion.series[nets[0]].gate(), terms),
            name => verilog::instance(line, cell_type, &escape(name), terms),
        }
    }

    fn clock(&self) -> String {
        let Some(clock) = self.netlist.clock else {
            return self.added_clocks.concat();
        };
        let wire = self.expansion.roots[self.netlist.graph.outputs(clock.input)[0]];
        Term { negated: clock.is_falling, ..self.plain(wire) }.to_string()
    }

    fn trees(&self, lines: &mut Lines, cell: CellId) -> io::Result<()> {
        self.netlist.graph.outputs(cell).iter().try_for_each(|&net| {
            self.expansion.repeaters(net, &mut |repeater| {
                lines.statement(None, |line| self.repeater(line, net, repeater))
            })
        })
    }

    fn repeater(&self, line: &mut String, net: NetId, repeater: &Repeater) -> fmt::Result {
        let &Repeater { index, level, loads, input, ref outputs } = repeater;
        let (library, cell_type) = (self.dialect.library, self.repeaters[&loads]);
        let name = &self.expansion.series[net].repeater(index, loads > 1);
        write!(line, "{}", Attributes { keep: false, level: self.extras.levels.then_some(level) })?;
        if self.is_clocked() {
            let kind = (library, ClockedKind::Cell(cell_type));
            let phase = self.expansion.skeleton.technology.phase(level);
            let (input, output) = (self.plain(input), self.plain(outputs[0]));
            return clocked::instance(line, kind, name, phase, &[(input, false)], &output);
        }
        let wires = [&input].into_iter().chain(outputs).map(|&wire| self.plain(wire));
        verilog::instance(line, &library[cell_type], name, wires)
    }

    pub fn attributes(&self, cell: CellId) -> Attributes {
        let mut attributes = Attributes::of(self.netlist, cell);
        if self.extras.levels && self.netlist.graph.role(cell) != Role::Input {
            attributes.level.get_or_insert_with(|| self.expansion.skeleton.level(cell));
        }
        attributes
    }

    /// Those of the driver of `net`, unless that is an instance and carries its own.
    fn wire_attributes(&self, net: NetId) -> Attributes {
        let driver = self.netlist.graph.driver(net);
        match self.dialect.cell_type(self.netlist, driver) {
            Some(_) => Attributes::default(),
            None => self.attributes(driver),
        }
    }

    pub fn term(&self, operand: &Operand) -> Term<'_> {
        let (wire, negated) = match operand.source {
            Source::Load(load) => (Some(self.expansion.reads[load]), operand.negated),
            Source::Constant(value) => (None, value != operand.negated),
            Source::Unknown => unreachable!("a netlist with errors is never written"),
        };
        Term { expansion: &self.expansion, wire, negated }
    }

    pub fn plain(&self, wire: Wire) -> Term<'_> {
        Term { expansion: &self.expansion, wire: Some(wire), negated: false }
    }
}

fn added_clock(netlist: &Netlist) -> Option<SmolStr> {
    let is_needed = netlist.clock.is_none() && !netlist.graph.registers().is_empty();
    is_needed.then(|| netlist.unused_name("clk".into()))
}

/// Bounds the memory that one long chain takes.
const WIRES_PER_DECLARATION: usize = 1000;

/// A wire or the constant 0, perhaps negated.
pub(super) struct Term<'a> {
    expansion: &'a Expansion<'a>,
    pub wire: Option<Wire>,
    pub negated: bool,
}

impl Display for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(wire) = self.wire else {
            return write!(formatter, "1'b{}", u8::from(self.negated));
        };
        formatter.write_str(if self.negated { "~" } else { "" })?;
        match wire {
            Wire::Own(wire) => verilog::wire_text(self.expansion.netlist, wire).fmt(formatter),
            Wire::Added(net, index) => self.expansion.series[net].wire(index).fmt(formatter),
        }
    }
}
