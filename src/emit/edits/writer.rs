//! Turns a [`Rewiring`] into changes to the text.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use text_size::TextSize;

use super::conventions::Conventions;
use super::declarations::{self, Places};
use super::patch::{Edit, Patch, negation_before};
use super::printer::Printer;
use super::rewiring::Rewiring;
use super::signs::Replacement;
use super::wiring::{AddedKind, Signal};
use super::{Outside, Refusal, Subject, occurrences_in, statement_at};
use crate::circuit::{CellId, Role};
use crate::diagnostic::Span;
use crate::elaborate::{Definition, ModuleKind, StatementId, StatementKind, SymbolKind, WireId};
use crate::syntax::verilog::{Lexer, TokenKind, escape, is_marked_top};

/// Directives whose effect reaches past the statement that they stand in.
const STRUCTURAL_DIRECTIVES: [&str; 2] = ["`define", "`undef"];

/// What one statement defines.
#[derive(Default)]
struct Contents {
    cells: Vec<CellId>,
    aliases: Vec<WireId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Before,
    After,
}

pub struct Writer<'a, 'p> {
    subject: Subject<'a>,
    conventions: &'a Conventions<'a>,
    rewiring: &'a Rewiring<'a>,
    printer: Printer<'a>,
    places: Places<'a>,
    patch: &'p mut Patch<'a>,
}

impl<'a, 'p> Writer<'a, 'p> {
    pub fn write(
        conventions: &'a Conventions<'a>,
        rewiring: &'a Rewiring<'a>,
        outside: &dyn Outside,
        patch: &'p mut Patch<'a>,
    ) -> Result<(), Refusal> {
        let subject = conventions.subject;
        let printer = Printer::new(conventions, rewiring);
        let places = Places::new(subject, patch);
        let mut this = Self { subject, conventions, rewiring, printer, places, patch };
        let added = this.print_added_cells()?;
        rewiring.replacements.iter().for_each(|replacement| this.replace(replacement));
        for retyped in &rewiring.retyped {
            this.printer.used_types.insert(retyped.cell_type);
            this.patch.replace(retyped.span, escape(&conventions.type_name(retyped.cell_type)));
        }
        let contents = this.contents();
        for statement in &rewiring.rewritten {
            this.rewrite(*statement, &contents[statement])?;
        }
        declarations::update(rewiring, &this.printer, &this.places, subject, this.patch);
        for ((statement, side), lines) in added {
            let span = subject.netlist.map.statements[statement].span;
            match side {
                Side::Before => this.patch.insert_before(span, &lines),
                Side::After => this.patch.insert_after(span, this.indent(span), &lines),
            }
        }
        this.move_clocks();
        this.define_cells(outside)?;
        this.keep_top_module_known();
        Ok(())
    }

    /// The added cells, by the statement that they stand beside.
    fn print_added_cells(&mut self) -> Result<BTreeMap<(StatementId, Side), Vec<String>>, Refusal> {
        let netlist = self.subject.netlist;
        let mut lines: BTreeMap<_, Vec<String>> = BTreeMap::new();
        let names = self.printer.name_added_cells();
        for (cell, name) in self.rewiring.wiring.added.iter().zip(names) {
            let driver = netlist.graph.driver(cell.root);
            let own =
                netlist.map[driver].statement.filter(|_| netlist.graph.role(driver) != Role::Input);
            let (statement, side) = match (own, &cell.kind) {
                (Some(statement), AddedKind::Gate(_)) => (statement, Side::Before),
                (Some(statement), _) => (statement, Side::After),
                (None, _) => (self.places.after_ports, Side::After),
            };
            let span = netlist.map.statements[statement].span;
            self.printer.position = if side == Side::Before { span.start() } else { span.end() };
            lines.entry((statement, side)).or_default().push(self.printer.added_cell(cell, &name)?);
        }
        Ok(lines)
    }

    fn replace(&mut self, &Replacement { span, literal, .. }: &Replacement) {
        self.printer.position = span.start();
        let cancels = literal.negated || literal.signal == Signal::Zero;
        let negation = negation_before(self.subject.text, span.start()).filter(|_| cancels);
        let name = self.printer.literal(literal.negated_if(negation.is_some()));
        let edit = Edit::respelling(self.subject.text, span, &name);
        self.patch.replace(negation.map_or(edit.span, |it| it.cover(edit.span)), edit.text);
    }

    /// Puts each cell whose statement stays on the clock that is planned for it.
    fn move_clocks(&mut self) {
        let netlist = self.subject.netlist;
        for (cell, &clock) in netlist.map.clocks.iter_enumerated() {
            let (Some(clock), phase) = (clock, self.printer.phase_of(cell)) else { continue };
            let stays = !self.rewiring.rewritten.contains(&statement_at(netlist, clock.start()));
            if stays && netlist.graph.phase(cell) != Some(phase) {
                self.patch.replace(clock, phase.clock());
            }
        }
    }

    /// What stays of each rewritten statement.
    fn contents(&self) -> FxHashMap<StatementId, Contents> {
        let netlist = self.subject.netlist;
        let rewritten = self.rewiring.rewritten.iter();
        let mut contents: FxHashMap<_, _> =
            rewritten.map(|&it| (it, Contents::default())).collect();
        for (id, origin) in netlist.map.origins.iter_enumerated() {
            let stays =
                matches!(netlist.graph.role(id), Role::Gate | Role::Buffer | Role::Register)
                    && !self.rewiring.wiring.removed[id];
            if let Some(contents) = origin.statement.and_then(|it| contents.get_mut(&it)) {
                contents.cells.extend(stays.then_some(id));
            }
        }
        for (id, wire) in netlist.wires.iter_enumerated() {
            let statement = match wire.definition {
                _ if netlist.symbols[wire.symbol].kind == SymbolKind::Generated => None,
                Definition::Alias { statement, .. } => Some(statement),
                Definition::Driven { net, .. } if self.rewiring.orphans.contains(&id) => {
                    netlist.map[netlist.graph.driver(net)].statement
                }
                _ => None,
            };
            if let Some(contents) = statement.and_then(|it| contents.get_mut(&it)) {
                contents.aliases.push(id);
            }
        }
        contents
    }

    fn rewrite(&mut self, statement: StatementId, contents: &Contents) -> Result<(), Refusal> {
        let whole = self.subject.netlist.map.statements[statement].span;
        self.printer.position = whole.end();
        let (span, declared) = match self.subject.netlist.map.statements[statement].kind {
            StatementKind::InitializedDeclaration => self.without_initializers(whole),
            StatementKind::Header | StatementKind::Declaration | StatementKind::Other => {
                return Err(Refusal::Unwritable);
            }
            _ => (whole, None),
        };
        let mut lines = self.attributes_as_comments(span)?;
        lines.retain(|_| !contents.cells.is_empty());
        for &cell in &contents.cells {
            lines.push(self.printer.cell(cell)?);
        }
        lines.extend(contents.aliases.iter().filter_map(|&wire| self.printer.alias(wire)));
        self.patch.replace_statement(span, declared.as_deref(), self.indent(whole), &lines);
        Ok(())
    }

    /// Of `wire [1:0] s = a, t = b;`: the part from `s` on, and `s, t;` to put there.
    fn without_initializers(&self, statement: Span) -> (Span, Option<String>) {
        let netlist = self.subject.netlist;
        let occurrences = occurrences_in(netlist, statement);
        let declared = occurrences.iter().filter_map(|occurrence| {
            let symbol = &netlist.symbols[occurrence.symbol];
            let stays = !symbol.wires().all(|wire| self.rewiring.is_gone(wire));
            (symbol.declaration == Some(occurrence.span) && stays).then(|| escape(&symbol.name))
        });
        let mut declared: Vec<_> = declared.collect();
        declared.dedup();
        match occurrences.first() {
            Some(first) if !declared.is_empty() => {
                let names = Span::new(first.span.start(), statement.end());
                (names, Some(format!("{};", declared.join(", "))))
            }
            _ => (statement, None),
        }
    }

    /// An attribute has no one place among several gates, but it is the user's text.
    fn attributes_as_comments(&self, span: Span) -> Result<Vec<String>, Refusal> {
        let mut comments = Vec::new();
        for token in Lexer::within(self.subject.text, span) {
            let words: Vec<&str> = self.subject.text[token.span].split_whitespace().collect();
            match token.kind {
                TokenKind::Directive if STRUCTURAL_DIRECTIVES.contains(&words[0]) => {
                    return Err(Refusal::Unwritable);
                }
                TokenKind::Attribute if !is_written_again(&words.concat()) => {
                    comments.push(format!("// {}", words.join(" ")));
                }
                _ => {}
            }
        }
        Ok(comments)
    }

    fn define_cells(&mut self, outside: &dyn Outside) -> Result<(), Refusal> {
        let (library, conventions) = (self.subject.library, self.conventions);
        let is_outside = |id| match conventions.is_new(id) {
            true => outside.defines_cell(&conventions.type_name(id), &conventions.pins(id)),
            false => Ok(false),
        };
        let mut types = self.printer.used_types.clone();
        for &id in &self.printer.used_types {
            if is_outside(id)? {
                types.remove(&id);
            }
        }
        // mockturtle reads a netlist with buffers only if it declares both.
        if library.find("buffer").is_some_and(|buffer| types.contains(&buffer)) {
            types.extend(library.find("inverter").filter(|&it| is_outside(it) == Ok(false)));
        }
        let definitions = types.iter().filter_map(|&it| self.conventions.missing_definition(it));
        let definitions: String = definitions.map(|definition| definition + "\n").collect();
        let lines: Vec<String> = definitions.lines().map(str::to_owned).collect();
        if !lines.is_empty() {
            let start = self.start_of_design();
            let indent = self.patch.indent_at(start).unwrap_or_default();
            self.patch.insert_lines(start - TextSize::of(indent), "", &lines);
        }
        Ok(())
    }

    /// A module that loses its last instance would be a second candidate for the top.
    fn keep_top_module_known(&mut self) {
        let Subject { text, design, netlist, .. } = self.subject;
        let submodules = design.instances.iter().filter(|it| it.cell_type.is_none());
        let (inlined, left): (Vec<_>, Vec<_>) =
            submodules.partition(|it| self.rewiring.inlines(it));
        let left: FxHashSet<_> = left.into_iter().map(|instance| &instance.type_name).collect();
        let is_known = netlist.name == "top" || is_marked_top(text, &netlist.map.statements.raw);
        if self.subject.is_top()
            && !is_known
            && inlined.iter().any(|it| !left.contains(&it.type_name))
        {
            self.patch.replace(Span::empty(netlist.map.span.start()), "(* top *) ");
        }
    }

    /// Before the first module of the design, its attributes and the comments that describe it.
    /// A comment at the top of the file stays there.
    fn start_of_design(&self) -> TextSize {
        let Subject { text, design, netlist, .. } = self.subject;
        let first = design.modules.iter().find(|it| !matches!(it.kind, ModuleKind::Cell(_)));
        let module = first.map_or(netlist.map.span, |module| module.span).start();
        let tokens: Vec<_> = Lexer::within(text, Span::up_to(module)).collect();
        let mut start = module;
        let mut below_comments = module;
        for token in tokens.iter().rev() {
            let gap = text[Span::new(token.span.end(), start)].replace("\r\n", "\n");
            let is_attached = gap.matches(['\n', '\r']).count() < 2
                && self.patch.indent_at(token.span.start()).is_some();
            match token.kind {
                TokenKind::Attribute => below_comments = token.span.start(),
                TokenKind::Comment if is_attached => {}
                _ => return start,
            }
            start = token.span.start();
        }
        below_comments
    }

    fn indent(&self, statement: Span) -> &'a str {
        let is_header = statement.start() <= self.subject.netlist.map.name_span.start();
        let own = self.patch.indent_at(statement.start()).filter(|_| !is_header);
        own.unwrap_or(self.places.indent)
    }
}

/// `attribute` has no spaces.
fn is_written_again(attribute: &str) -> bool {
    attribute == "(*keep*)" || attribute.starts_with("(*aqfp_level=") && !attribute.contains(',')
}
