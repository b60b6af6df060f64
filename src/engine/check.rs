//! The jobs on a netlist as it is written, whose buffers and splitters stay.

use std::sync::Arc;

use index_vec::IndexSlice;
use rustc_hash::FxHashSet;

use super::refusal::explain;
use super::{Engine, Reading, Refusal, advice};
use crate::circuit::{CellId, legality};
use crate::diagnostic::Diagnostic;
use crate::emit::{Figures, Skeleton};
use crate::optimize::{self, Control, Outcome, Plan};
use crate::technology::{Effort, Level, Method, Settings};

/// A larger netlist gets only its verdict, since finding the cells that it lacks takes a search.
const MOST_CELLS_ADVISED: usize = 100_000;

#[derive(Default)]
pub struct Verdict {
    pub legal: bool,
    /// None if the netlist could not be read. Its depth counts only if it is legal.
    pub figures: Option<Figures>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Reading {
    pub fn check(&self) -> Verdict {
        let mut verdict = self.engine().map(Engine::check).unwrap_or_default();
        verdict.diagnostics.splice(..0, self.design.diagnostics.iter().cloned());
        verdict
    }
}

impl Engine<'_> {
    pub fn check(self) -> Verdict {
        let Self { netlist, library, settings } = self;
        let (technology, mut diagnostics) = (&settings.technology, Vec::new());
        let judged = technology.with_step_cycles(legality::step_cycles(&netlist.graph, technology));
        let levels = legality::check(&netlist.graph, &judged);
        let depth = levels.as_ref().map_or(0, |levels| legality::depth(&netlist.graph, levels));
        diagnostics.extend(levels.as_ref().err().map(|it| it.diagnostic(netlist, technology)));
        if netlist.cells.len() <= MOST_CELLS_ADVISED {
            let settings = Settings { effort: Effort::Quick, method: Method::Default, ..settings };
            match (Engine { settings, ..self }).missing_cells(&Control::default()) {
                Ok(plan) => diagnostics.extend(advice(netlist, technology, &plan)),
                Err(refusal) => diagnostics.extend(refusal.diagnostic().cloned()),
            }
        }
        // The first of these is the violation too.
        let mut seen = FxHashSet::default();
        diagnostics.retain(|it| seen.insert((it.span, it.message.clone())));
        let mut rules = judged;
        if levels.is_err() && !netlist.graph.registers().is_empty() {
            // The step that it would have with the cells that it lacks.
            let planned = optimize::step_cycles(&netlist.graph, technology);
            rules = planned.map_or(*technology, |cycles| technology.with_step_cycles(cycles));
        }
        let figures = Some(Figures::as_written(netlist, library, &rules, depth));
        Verdict { legal: levels.is_ok(), figures, diagnostics }
    }

    /// The cells that the netlist still lacks.
    pub fn complete(self, control: &Control) -> Result<Skeleton, Refusal> {
        let (graph, technology) = (&self.netlist.graph, &self.settings.technology);
        if graph.clocks().is_some() {
            // Added cells would move others off their written clocks.
            let checked = legality::check(graph, technology);
            checked.map_err(|it| Refusal::Netlist(it.diagnostic(self.netlist, technology)))?;
        }
        self.refuse_wide_splitters()?;
        self.carry_out(self.missing_cells(control)?.into())
    }

    /// A legal plan at once. It keeps the `known` levels where it can, unless no cell is missing.
    pub fn repair(self, known: &IndexSlice<CellId, [Option<Level>]>) -> Result<Plan, Refusal> {
        let (graph, technology) = (&self.netlist.graph, &self.settings.technology);
        if graph.clocks().is_some() {
            return self.repair_off_clocks(&legality::levels_near_clocks(graph, known));
        }
        match optimize::repair(graph, technology, known) {
            Ok(plan) if plan.added_cells() == 0 => Ok(plan),
            other => (optimize::empty_plan(graph, technology).map_or(other, Ok))
                .map_err(|error| explain(error, self.netlist)),
        }
    }

    /// Like [`Self::repair`], but the written clocks count only if no cell is missing.
    pub fn repair_off_clocks(
        self,
        known: &IndexSlice<CellId, [Option<Level>]>,
    ) -> Result<Plan, Refusal> {
        let (graph, technology) = (&self.netlist.graph, &self.settings.technology);
        let repair = || optimize::repair(graph, technology, known);
        let plan = optimize::empty_plan(graph, technology).map_or_else(repair, Ok);
        plan.map_err(|error| explain(error, self.netlist))
    }

    /// No added cell can mend a splitter that is too wide.
    pub fn refuse_wide_splitters(self) -> Result<(), Refusal> {
        let technology = &self.settings.technology;
        legality::check_splitters(&self.netlist.graph, technology)
            .map_err(|violation| Refusal::Netlist(violation.diagnostic(self.netlist, technology)))
    }

    /// Has the legality check judge the netlist with the cells of `plan`.
    pub fn carry_out(self, plan: Arc<Plan>) -> Result<Skeleton, Refusal> {
        Ok(Skeleton::new(&self.netlist.graph, &self.settings.technology, plan)?)
    }

    pub(super) fn search(self, control: &Control) -> Result<Outcome, Refusal> {
        let outcome = optimize::optimize(&self.netlist.graph, &self.settings, control);
        outcome.map_err(|error| explain(error, self.netlist))
    }

    /// A legal netlist needs no search, however large.
    fn missing_cells(self, control: &Control) -> Result<Plan, Refusal> {
        let empty = optimize::empty_plan(&self.netlist.graph, &self.settings.technology);
        empty.map_or_else(|| Ok(self.search(control)?.plan), Ok)
    }
}
