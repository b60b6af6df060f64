//! The background work that a snapshot is owed, and how its results make the next snapshot.
//!
//! A job is named by what it depends on rather than by a version. So its result still counts
//! after an edit to a comment, and is dropped after any edit that matters.

use std::time::Instant;

use super::planning::{Finding, Identity, Reoptimized, Stage};
use super::{Module, Snapshot, rewrites};
use crate::engine::Refusal;
use crate::optimize::Control;

pub struct Job {
    snapshot: Snapshot,
    module: usize,
    key: JobKey,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JobKey(Task, Identity);

/// The most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Plan,
    LowerBound,
    Reoptimize,
    Suggest,
}

impl Snapshot {
    /// Plans come first, the top module's before the rest; the figures that can wait come after.
    pub fn next_job(&self) -> Option<Job> {
        let modules = self.top_module().into_iter().chain(self.modules());
        modules.filter_map(Module::job).min_by_key(|job| job.key.0)
    }

    /// None if the finding is stale or no gain.
    pub fn with_finding(&self, key: JobKey, finding: Finding) -> Option<Self> {
        let module = self.modules().find(|&it| JobKey::owed_to(it).as_ref() == Some(&key))?;
        let mut planning = module.planning().clone();
        let is_news = planning.learn(finding, module.written_cells() > 0);
        is_news.then(|| self.with_planning(module.index, planning))
    }
}

impl Module<'_> {
    pub(super) fn job(self) -> Option<Job> {
        let key = JobKey::owed_to(self)?;
        Some(Job { snapshot: self.snapshot.clone(), module: self.index, key })
    }
}

impl JobKey {
    pub fn is_same_task(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn owed_to(module: Module) -> Option<Self> {
        let task = match module.planning().stage {
            Stage::Cold | Stage::Warm(_) => Task::Plan,
            Stage::Bounding => Task::LowerBound,
            Stage::Reoptimizing => Task::Reoptimize,
            Stage::Suggesting if module.wants_rewrites() => Task::Suggest,
            Stage::Suggesting | Stage::Done | Stage::Refused(_) => return None,
        };
        module.error().is_none().then(|| Self(task, module.planning().identity.clone()))
    }
}

impl Job {
    pub fn key(&self) -> JobKey {
        self.key.clone()
    }

    /// What to call it in a progress indicator; none for work that nobody waits for.
    pub fn title(&self) -> Option<String> {
        (self.key.0 == Task::Plan).then(|| format!("Optimizing {}", self.module().netlist.name))
    }

    pub fn is_warm(&self) -> bool {
        matches!(self.module().planning().stage, Stage::Warm(_))
    }

    pub fn run(&self, control: &Control) -> Finding {
        self.find(control).unwrap_or(Finding::Nothing)
    }

    fn find(&self, control: &Control) -> Result<Finding, Refusal> {
        let (module, started) = (self.module(), Instant::now());
        let (engine, mut memo) = (module.engine(), module.planning().memo.clone());
        Ok(match self.key.0 {
            Task::Plan => {
                let start = match (&module.planning().stage, module.plan()) {
                    (Stage::Warm(changed), Some(plan)) => Some((plan, &changed[..])),
                    _ => None,
                };
                let plan = engine.plan(start, &mut memo, control)?;
                Finding::Settled { plan, seconds: started.elapsed().as_secs_f64(), memo }
            }
            Task::LowerBound => {
                // Written buffers can lengthen the step, and a bound holds for one step only.
                let mut engine = engine;
                if let Some(cycles) = module.step_cycles() {
                    engine.settings.technology =
                        engine.settings.technology.with_step_cycles(cycles);
                }
                Finding::LowerBound(engine.lower_bound(&mut memo, control), memo)
            }
            Task::Suggest => Finding::Rewrites(rewrites::find(module, control)),
            Task::Reoptimize => {
                let optimized = engine.optimize(None, &mut memo, control)?;
                let cells = optimized.figures.buffers_and_splitters;
                Finding::Reoptimized(Reoptimized { plan: optimized.skeleton.plan, cells }, memo)
            }
        })
    }

    fn module(&self) -> Module<'_> {
        self.snapshot.module(self.module)
    }
}
