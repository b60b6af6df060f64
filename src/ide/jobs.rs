//! The background work that a snapshot is owed, and how its results make the next snapshot.
//!
//! A job is named by what it depends on rather than by a version. So its result still counts
//! after an edit to a comment, and is dropped after any edit that matters.

use std::sync::Arc;
use std::time::Instant;

use super::planning::{Key, Memo, Pending, Planning, Reoptimized};
use super::{Module, Snapshot};
use crate::emit::Figures;
use crate::netlist::Graph;
use crate::optimize::{self, Control, Plan};

pub struct Job {
    snapshot: Snapshot,
    module: usize,
    key: JobKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobKey(Task, Key);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Task {
    Plan,
    LowerBound,
    Reoptimize,
}

pub enum Finding {
    /// A better plan from a run that goes on.
    Interim(Plan),
    Settled(Settled),
    LowerBound(Arc<Graph>, u64),
    Reoptimized(Arc<Graph>, Reoptimized),
    /// The job failed, and is not to be tried again.
    Nothing,
}

pub struct Settled {
    plan: Plan,
    seconds: f64,
    /// The graph, if it has nothing to strip, and then the bound that a cold run proves.
    logic: Option<(Arc<Graph>, Option<u64>)>,
}

impl Snapshot {
    /// Plans come first, the top module's before the rest; the figures that can wait come after.
    pub fn next_job(&self) -> Option<Job> {
        let job = |task: Task| {
            let mut modules = self.top_module().into_iter().chain(self.modules());
            let module = modules.find(|&module| task.is_owed_to(module))?;
            let key = task.key(module.planning());
            Some(Job { snapshot: self.clone(), module: module.index, key })
        };
        [Task::Plan, Task::LowerBound, Task::Reoptimize].into_iter().find_map(job)
    }

    /// None if the finding is stale or no gain.
    pub fn with_finding(&self, key: JobKey, finding: Finding) -> Option<Self> {
        let JobKey(task, _) = key;
        let is_meant = |&module: &Module| task.key(module.planning()) == key;
        let module = self.modules().find(is_meant).filter(|&module| task.is_owed_to(module))?;
        let mut planning = module.planning().clone();
        planning.learn(task, finding).then(|| self.with_planning(module.index, planning))
    }
}

impl JobKey {
    pub fn is_same_task(self, other: Self) -> bool {
        self.0 == other.0
    }
}

impl Task {
    fn key(self, planning: &Planning) -> JobKey {
        JobKey(self, if self == Self::Reoptimize { planning.logic_key } else { planning.graph_key })
    }

    fn is_owed_to(self, module: Module) -> bool {
        let planning = module.planning();
        module.blocked().is_none()
            && match self {
                Self::Plan => !module.is_settled(),
                Self::LowerBound => planning.lower_bound.is_none(),
                Self::Reoptimize => planning.reoptimized.is_none() && module.written_cells() > 0,
            }
    }
}

impl Planning {
    /// Returns whether anything changed.
    fn learn(&mut self, task: Task, finding: Finding) -> bool {
        match (finding, task) {
            (Finding::Interim(plan), _) => return task == Task::Plan && self.take_if_cheaper(plan),
            (Finding::Settled(settled), _) => self.settle(settled),
            (Finding::LowerBound(graph, bound), _) => self.set_lower_bound(graph, bound),
            (Finding::Reoptimized(graph, reoptimized), _) => {
                self.memo.plan = Some((graph, reoptimized.plan.clone()));
                self.reoptimized = Some(Some(reoptimized));
            }
            (Finding::Nothing, Task::Plan) => self.pending = Pending::Nothing,
            (Finding::Nothing, Task::LowerBound) => self.lower_bound = Some(None),
            (Finding::Nothing, Task::Reoptimize) => self.reoptimized = Some(None),
        }
        true
    }

    /// A plan that is merely as good would move hints for nothing.
    fn take_if_cheaper(&mut self, plan: Plan) -> bool {
        let is_cheaper = self.plan.as_ref().is_none_or(|shown| plan.cells() < shown.cells());
        if is_cheaper {
            self.plan = Some(Arc::new(plan));
        }
        is_cheaper
    }

    fn settle(&mut self, Settled { plan, seconds, logic }: Settled) {
        self.take_if_cheaper(plan);
        (self.pending, self.seconds) = (Pending::Nothing, Some(seconds));
        let Some((graph, bound)) = logic else { return };
        self.memo.plan = self.plan.as_ref().map(|plan| (graph.clone(), plan.clone()));
        if let Some(bound) = bound {
            self.set_lower_bound(graph, bound);
        }
    }

    fn set_lower_bound(&mut self, graph: Arc<Graph>, bound: u64) {
        (self.lower_bound, self.memo.lower_bound) = (Some(Some(bound)), Some((graph, bound)));
    }
}

impl Job {
    pub fn key(&self) -> JobKey {
        self.key
    }

    /// What to call it in a progress indicator; none for work that nobody waits for.
    pub fn title(&self) -> Option<String> {
        (self.key.0 == Task::Plan).then(|| format!("Optimizing {}", self.module().netlist.name))
    }

    pub fn is_warm(&self) -> bool {
        matches!(self.module().planning().pending, Pending::Warm(_))
    }

    pub fn run(&self, control: &Control) -> Finding {
        let module = self.module();
        let memo = &module.planning().memo;
        let finding = match self.key.0 {
            Task::Plan => settle(module, control).map(Finding::Settled),
            Task::LowerBound => Some(lower_bound(module, memo, control)),
            Task::Reoptimize => reoptimize(module, memo, control),
        };
        finding.unwrap_or(Finding::Nothing)
    }

    fn module(&self) -> Module<'_> {
        self.snapshot.module(self.module)
    }
}

fn settle(module: Module, control: &Control) -> Option<Settled> {
    let (graph, settings) = (&module.netlist.graph, module.snapshot.settings());
    let started = Instant::now();
    let (plan, bound) = if let Pending::Warm(changed) = &module.planning().pending {
        (optimize::improve(graph, settings, module.plan()?, changed, control), None)
    } else {
        let outcome = optimize::optimize(graph, settings, control).ok()?;
        (outcome.plan, Some(outcome.lower_bound))
    };
    let logic = (module.written_cells() == 0).then(|| (Arc::new(graph.clone()), bound));
    Some(Settled { plan, seconds: started.elapsed().as_secs_f64(), logic })
}

fn lower_bound(module: Module, memo: &Memo, control: &Control) -> Finding {
    let graph = module.netlist.strip(false).netlist.graph.clone();
    let bound = recall(&memo.lower_bound, &graph)
        .unwrap_or_else(|| optimize::lower_bound(&graph, module.snapshot.settings(), control));
    Finding::LowerBound(Arc::new(graph), bound)
}

fn reoptimize(module: Module, memo: &Memo, control: &Control) -> Option<Finding> {
    let snapshot = module.snapshot;
    let keep_output_inverters = module.keeps_output_inverters();
    let stripped = module.netlist.strip(keep_output_inverters).netlist;
    let plan = recall(&memo.plan, &stripped.graph).or_else(|| {
        let outcome = optimize::optimize(&stripped.graph, snapshot.settings(), control).ok()?;
        Some(Arc::new(outcome.plan))
    })?;
    let figures = Figures::new(&stripped, snapshot.library(), snapshot.technology(), &plan);
    let reoptimized =
        Reoptimized { keep_output_inverters, plan, cells: figures.buffers_and_splitters };
    Some(Finding::Reoptimized(Arc::new(stripped.graph.clone()), reoptimized))
}

fn recall<T: Clone>(memo: &Option<(Arc<Graph>, T)>, graph: &Graph) -> Option<T> {
    memo.as_ref().filter(|(known, _)| **known == *graph).map(|(_, result)| result.clone())
}
