//! One module of a snapshot, which is planned as a circuit of its own.

use text_size::TextSize;

use super::Snapshot;
use super::analysis::Lookups;
use super::planning::{Planning, Reoptimized, Rewrite};
use crate::circuit::{CellId, Function};
use crate::diagnostic::Span;
use crate::elaborate::{ModuleOutline, Netlist, Occurrence, StatementId};
use crate::emit::edits::Subject;
use crate::emit::{Figures, Style};
use crate::engine::Engine;
use crate::optimize::{Critical, Plan};
use crate::syntax::Format;
use crate::technology::Phase;

#[derive(Clone, Copy)]
pub struct Module<'a> {
    pub snapshot: &'a Snapshot,
    pub netlist: &'a Netlist,
    pub(super) index: usize,
}

impl<'a> Module<'a> {
    /// The plan to show. While the text is broken, it covers what still parses.
    pub fn plan(self) -> Option<&'a Plan> {
        self.planning().plan.as_deref()
    }

    /// The plan to make edits from; none while blocked.
    pub fn sound_plan(self) -> Option<&'a Plan> {
        self.plan().filter(|_| self.blocked().is_none())
    }

    /// The first error that keeps the module from being planned.
    pub fn blocked(self) -> Option<&'a str> {
        self.error().or(self.planning().fault().map(|fault| &*fault.message))
    }

    /// The first error in its text or settings. Without one, `netlist` is the whole circuit.
    pub fn error(self) -> Option<&'a str> {
        self.snapshot.analysis.modules[self.index].error.as_deref()
    }

    pub fn engine(self) -> Engine<'a> {
        self.snapshot.analysis.engine(self.index)
    }

    pub fn style(self) -> Style {
        self.lookups().style
    }

    /// Whether no search for a better plan is still to come.
    pub fn is_settled(self) -> bool {
        !self.planning().is_searching() || self.blocked().is_some()
    }

    /// The buffers, inverters and splitters in the text.
    pub fn written_cells(self) -> u64 {
        self.snapshot.analysis.modules[self.index].written_cells
    }

    /// Of the text and the plan together.
    pub fn figures(self) -> Option<Figures> {
        let (library, technology) = (self.snapshot.library(), self.snapshot.technology());
        Some(Figures::new(self.netlist, library, technology, self.plan()?))
    }

    /// The clock cycles by which the plan has a register delay its input. None without registers.
    pub fn step_cycles(self) -> Option<u32> {
        let plan = self.plan().filter(|_| !self.netlist.graph.registers().is_empty())?;
        Some(plan.timing().step_cycles())
    }

    /// On the buffers and splitters of any legal netlist of this logic, once it is known.
    pub fn lower_bound(self) -> Option<u64> {
        self.planning().lower_bound.filter(|_| self.blocked().is_none())
    }

    /// How long the optimizer took to settle this plan.
    pub fn seconds(self) -> Option<f64> {
        self.planning().seconds
    }

    /// Known a while after the plan has settled, for a module with written cells.
    pub fn reoptimized(self) -> Option<&'a Reoptimized> {
        self.planning().reoptimized.as_ref().filter(|_| self.blocked().is_none())
    }

    /// The cells that re-optimizing saves, if any.
    pub fn saving(self) -> Option<u64> {
        let after = self.reoptimized()?.cells;
        self.figures()?.buffers_and_splitters.checked_sub(after).filter(|&saving| saving > 0)
    }

    /// Whether its text has a buffer or a splitter that re-optimizing would replace, or has clocks.
    pub fn is_buffered(self) -> bool {
        let netlist = self.netlist;
        let is_buffer =
            |cell| netlist.is_strippable(cell) && netlist.cells[cell].function == Function::Buffer;
        netlist.graph.clocks().is_some() || netlist.graph.cells().any(is_buffer)
    }

    /// Among buffers, no rewrite is small.
    pub(super) fn wants_rewrites(self) -> bool {
        self.snapshot.analysis.environment.editor.suggests_rewrites
            && self.snapshot.format() == Format::Verilog
            && !self.is_buffered()
            && !self.subject().has_other_parameter_values()
    }

    pub(super) fn rewrites(self) -> &'a [Rewrite] {
        let rewrites = &self.planning().rewrites;
        let are_shown = !rewrites.is_empty() && self.blocked().is_none() && self.wants_rewrites();
        if are_shown { rewrites } else { &[] }
    }

    pub(super) fn outline(self) -> Option<&'a ModuleOutline> {
        self.snapshot.design().modules.iter().find(|it| it.span == self.netlist.map.span)
    }

    pub(super) fn has_parameters(self) -> bool {
        self.outline().is_some_and(|it| !it.parameters.is_empty())
    }

    /// What edits are made from.
    pub(super) fn subject(self) -> Subject<'a> {
        let Self { snapshot, netlist, .. } = self;
        Subject {
            text: snapshot.text(),
            files: snapshot.sources().files(),
            design: snapshot.design(),
            library: snapshot.library(),
            technology: snapshot.technology(),
            netlist,
        }
    }

    pub fn critical(self) -> Option<&'a Critical> {
        self.plan().map(|_| &self.lookups().critical)
    }

    /// The phase that is written for `cell`, if `plan` has it in another.
    pub fn misplaced(self, plan: &Plan, cell: CellId) -> Option<Phase> {
        let planned = self.snapshot.technology().phase(plan.level(cell));
        self.netlist.graph.phase(cell).filter(|&written| written != planned)
    }

    /// The name that `offset` is in or just behind.
    pub fn occurrence_at(self, offset: TextSize) -> Option<&'a Occurrence> {
        let occurrences = &self.netlist.map.occurrences;
        let begun = occurrences.partition_point(|it| it.span.start() <= offset);
        occurrences[..begun].last().filter(|it| offset <= it.span.end())
    }

    pub fn statement_at(self, offset: TextSize) -> Option<StatementId> {
        let statements = &self.netlist.map.statements.raw;
        let at = statements.partition_point(|it| it.span.start() <= offset).checked_sub(1)?;
        (offset <= statements[at].span.end()).then(|| StatementId::new(at))
    }

    /// The cells that a statement gives rise to.
    pub fn cells_of(self, statement: StatementId) -> &'a [CellId] {
        self.lookups().statement_cells.get(statement.index())
    }

    /// Each cell that is written in `range`, or has an operand there, and perhaps a few more.
    pub fn cells_near(self, range: Span) -> impl Iterator<Item = CellId> {
        let extents = self.lookups().extents.iter_enumerated();
        extents.filter(move |(_, extent)| extent.intersect(range).is_some()).map(|(cell, _)| cell)
    }

    /// The driver of the wire at `offset`, or else the cell that the statement there describes.
    pub fn cell_at(self, offset: TextSize) -> Option<CellId> {
        let netlist = self.netlist;
        if let Some(wire) = self.occurrence_at(offset).and_then(|it| it.wire) {
            return Some(netlist.graph.driver(netlist.wires[wire].value.net()?));
        }
        let cells = self.cells_of(self.statement_at(offset)?).iter().copied();
        let distance = |&cell: &CellId| {
            let span = netlist.map[cell].span;
            // An implied gate answers only to its own operator; the rest goes to a named one.
            let is_here = span.contains(offset);
            let gap = u32::from(span.start()).abs_diff(offset.into());
            (!is_here, !is_here && netlist.map[cell].implied, gap)
        };
        cells.filter(|&cell| !netlist.graph.outputs(cell).is_empty()).min_by_key(distance)
    }

    pub(super) fn planning(self) -> &'a Planning {
        &self.snapshot.plannings[self.index]
    }

    fn lookups(self) -> &'a Lookups {
        self.snapshot.analysis.lookups(self.index)
    }
}
