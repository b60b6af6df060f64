//! Replacing a netlist's buffers and splitters, and bounding how few there could be.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Engine, Refusal};
use crate::circuit::{CellId, Graph};
use crate::elaborate::{Netlist, Stripped};
use crate::emit::{Dialect, Figures, Skeleton, Style};
use crate::optimize::{self, Control, Plan, TightestLoop};
use crate::technology::Settings;

pub struct Optimized {
    /// The netlist that was optimized.
    pub source: Arc<Netlist>,
    /// The source without the buffers and splitters that may go.
    pub logic: Arc<Netlist>,
    pub skeleton: Skeleton,
    /// The one asked for, if any.
    pub style: Option<Style>,
    pub figures: Figures,
    /// On the buffers and splitters of any legal netlist of this logic.
    pub lower_bound: u64,
    /// With integer levels: whether every level assignment was proven optimal for its trees.
    pub proven_levels: Option<bool>,
    pub cut_short: bool,
    pub time: Duration,
}

/// Costly results under one set of settings, each with the logic that it holds for. Inserting or
/// removing buffers leaves that logic as it was.
#[derive(Clone, Default)]
pub struct Memo {
    bound: Option<(Arc<Netlist>, u64)>,
    plan: Option<(Arc<Netlist>, Arc<Plan>)>,
    proven_levels: Option<bool>,
}

impl Engine<'_> {
    pub fn optimize(
        self,
        style: Option<Style>,
        memo: &mut Memo,
        control: &Control,
    ) -> Result<Optimized, Refusal> {
        let started = Instant::now();
        let (logic, skeleton, figures) = self.rebuffer(style, memo, control)?;
        let (cut_short, proven_levels) = (control.stopped(), memo.proven_levels);
        let control = &control.part(1.0..1.0);
        let lower_bound = if figures.registers > 0 && logic.graph != self.logic(false).graph {
            // Inverters may have lengthened the step, and a bound holds for one step.
            let settings = Settings { technology: skeleton.technology, ..self.settings };
            Engine { settings, ..self }.lower_bound(&mut Memo::default(), control)
        } else {
            self.lower_bound(memo, control)
        };
        let time = started.elapsed();
        Ok(Optimized {
            source: self.netlist.clone(),
            logic,
            skeleton,
            style,
            figures,
            lower_bound,
            proven_levels,
            cut_short,
            time,
        })
    }

    /// Pinned buffers count, since they stay. Inverters do not, since a style may do without them.
    pub fn lower_bound(self, memo: &mut Memo, control: &Control) -> u64 {
        let logic = self.logic(false);
        let added = recall(&memo.bound, &logic.graph)
            .unwrap_or_else(|| optimize::lower_bound(&logic.graph, &self.settings, control));
        logic.graph.repeaters() + memo.bound.insert((logic, added)).1
    }

    /// The best plan found for the netlist as it is: from scratch, or from a plan and the cells
    /// that have changed since it was the best.
    pub fn plan(
        self,
        start: Option<(&Plan, &[CellId])>,
        memo: &mut Memo,
        control: &Control,
    ) -> Result<Arc<Plan>, Refusal> {
        let plan = if let Some((plan, changed)) = start {
            optimize::improve(&self.netlist.graph, &self.settings, plan, changed, control)
        } else {
            let outcome = self.search(control)?;
            if self.is_logic() {
                memo.bound = Some((self.netlist.clone(), outcome.lower_bound));
            }
            memo.proven_levels = outcome.proven_levels;
            outcome.plan
        };
        let plan = Arc::new(plan);
        if self.is_logic() {
            memo.plan = Some((self.netlist.clone(), plan.clone()));
        }
        Ok(plan)
    }

    /// At the step of `plan`, and of the logic alone: written buffers that may go count as room.
    pub fn tightest_loop(self, register: CellId, plan: &Plan) -> Option<TightestLoop> {
        let Stripped { netlist: logic, origins } = self.netlist.strip(false);
        let register = origins.position(|&origin| origin == Some(register))?;
        let (technology, cycles) = (&self.settings.technology, plan.timing().step_cycles());
        let found = optimize::tightest_loop(&logic.graph, technology, cycles, register)?;
        let cells = found.cells.iter().filter_map(|&cell| origins[cell]).collect();
        Some(TightestLoop { cells, ..found })
    }

    /// Strips, plans, verifies and counts.
    pub(super) fn rebuffer(
        self,
        style: Option<Style>,
        memo: &mut Memo,
        control: &Control,
    ) -> Result<(Arc<Netlist>, Skeleton, Figures), Refusal> {
        let dialect = Dialect::new(self.netlist, self.library, style);
        let logic = self.logic(dialect.style == Style::Cells);
        let engine = Engine { netlist: &logic, ..self };
        engine.refuse_wide_splitters()?;
        let plan = recall(&memo.plan, &logic.graph)
            .map_or_else(|| engine.plan(None, memo, control), Ok)?;
        memo.plan = Some((logic.clone(), plan.clone()));
        let skeleton = engine.carry_out(plan)?;
        let figures = Figures::rewritten(&logic, &dialect, &skeleton);
        Ok((logic, skeleton, figures))
    }

    fn logic(self, keep_inverters: bool) -> Arc<Netlist> {
        match self.netlist.strip(keep_inverters).netlist {
            Cow::Borrowed(_) => self.netlist.clone(),
            Cow::Owned(stripped) => Arc::new(stripped),
        }
    }

    /// Whether there is nothing to strip.
    fn is_logic(self) -> bool {
        self.netlist.graph.cells().all(|cell| !self.netlist.is_strippable(cell))
    }
}

fn recall<T: Clone>(memo: &Option<(Arc<Netlist>, T)>, graph: &Graph) -> Option<T> {
    memo.as_ref().filter(|(known, _)| known.graph == *graph).map(|(_, result)| result.clone())
}
