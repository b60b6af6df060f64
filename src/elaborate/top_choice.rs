//! Which modules could be the top one.
//!
//! A file often brings more than its design: a library of cells, or a spare helper. Those step back.
//! Whatever could as well be the design does not, so that the user is asked.

use rustc_hash::{FxHashMap, FxHashSet};

use super::hierarchy::{Hierarchy, ModuleId};
use crate::syntax::Format;
use crate::syntax::tree::{Module, Source};
use crate::syntax::verilog::is_marked_top;

/// A module without instances whose text is no longer than this is a helper or a cell.
const HELPER_BYTES: u32 = 2000;

/// Who instantiates whom, by name alone.
#[derive(Default)]
pub(super) struct Uses {
    /// For each module, the others that it names as cells.
    pub children: Vec<Vec<ModuleId>>,
    /// It has an instance of anything but a primitive.
    has_instances: Vec<bool>,
    instantiated: FxHashSet<ModuleId>,
}

impl Uses {
    pub fn new(hierarchy: &Hierarchy<'_>) -> Self {
        let modules = &hierarchy.tree.modules;
        let mut uses = Self::default();
        for module in modules {
            let (mut children, mut has_instances) = (Vec::new(), false);
            let mut is_new = module.names.table(modules.len() > 1);
            let written = module.instances().map(|instance| (instance.type_name, true));
            for (name, is_sure) in written.chain(
                module.doubtful.iter().chain(&module.unread_types).map(|&name| (name, false)),
            ) {
                if std::mem::take(&mut is_new[name.id]) {
                    let text = module.names.text(name.id);
                    let child = hierarchy.named.get(text).copied().filter(|_| text != module.name);
                    has_instances |= child.map_or(is_sure, |it| !hierarchy.module(it).is_primitive);
                    children.extend(child);
                }
            }
            uses.instantiated.extend(&children);
            uses.children.push(children);
            uses.has_instances.push(has_instances);
        }
        uses
    }

    pub fn is_root(&self, hierarchy: &Hierarchy<'_>, id: ModuleId) -> bool {
        !self.instantiated.contains(&hierarchy.named[hierarchy.module(id).name])
    }

    /// `id` and all the modules inside it.
    pub fn inside(&self, id: ModuleId) -> FxHashSet<ModuleId> {
        let (mut inside, mut pending) = (FxHashSet::default(), vec![id]);
        while let Some(id) = pending.pop() {
            if inside.insert(id) {
                pending.extend(&self.children[id.index()]);
            }
        }
        inside
    }

    pub fn candidates(&self, hierarchy: &Hierarchy<'_>, designs: &[ModuleId]) -> Vec<ModuleId> {
        let (mut candidates, module) = (designs.to_vec(), |id: ModuleId| hierarchy.module(id));
        prefer(&mut candidates, |id| self.is_root(hierarchy, id));
        prefer(&mut candidates, |id| !module(id).is_black_box());
        // Modules that are all instantiated contain each other, which measuring any one reports.
        let has_root = candidates.iter().any(|&id| self.is_root(hierarchy, id));
        if candidates.first().is_some_and(|&id| module(id).format == Format::Blif) || !has_root {
            candidates.truncate(1);
        }
        prefer(&mut candidates, |id| {
            is_marked_top(hierarchy.input.text, &module(id).statements.raw)
        });
        prefer(&mut candidates, |id| module(id).name == "top");
        prefer(&mut candidates, |id| !module(id).defines_cell);
        prefer(&mut candidates, |id| {
            !module(id).ports.is_empty() || self.has_instances[id.index()]
        });
        if candidates.len() > 1 {
            let libraries = self.library_files(hierarchy, &candidates);
            prefer(&mut candidates, |id| !libraries.contains(&module(id).source));
            prefer(&mut candidates, |id| !self.is_flip_flop(id, module(id)));
            self.drop_spare_leaves(hierarchy, &mut candidates);
        }
        candidates
    }

    /// The files that another takes modules from, and that have several to spare.
    fn library_files(&self, hierarchy: &Hierarchy<'_>, roots: &[ModuleId]) -> Vec<Source> {
        let mut spare = FxHashMap::<Source, usize>::default();
        roots.iter().for_each(|&id| *spare.entry(hierarchy.module(id).source).or_default() += 1);
        let mut files = Vec::new();
        for (module, children) in hierarchy.tree.modules.iter().zip(&self.children) {
            for file in children.iter().map(|&child| hierarchy.module(child).source) {
                if file != module.source && spare.get(&file) > Some(&1) && !files.contains(&file) {
                    files.push(file);
                }
            }
        }
        files
    }

    fn is_flip_flop(&self, id: ModuleId, module: &Module<'_>) -> bool {
        let name = module.name.to_ascii_lowercase();
        let has_state = !module.processes.is_empty() || module.behavioural.is_some();
        let is_scalar = module.declarations.iter().all(|it| it.data_type.bounds.is_none());
        let words = name.split(|it: char| !it.is_ascii_alphabetic());
        let is_named_so = ["dff", "flop", "latch"].iter().any(|it| name.contains(it))
            || words.into_iter().any(|word| word.ends_with("ff") && word.len() <= 4);
        is_named_so && has_state && is_scalar && !self.has_instances[id.index()]
    }

    /// Beside a module with instances, one without is spare, unless it is the larger design.
    fn drop_spare_leaves(&self, hierarchy: &Hierarchy<'_>, candidates: &mut Vec<ModuleId>) {
        let bytes = |id: ModuleId| u32::from(hierarchy.module(id).span.len());
        let mut wholes = candidates.iter().filter(|id| self.has_instances[id.index()]);
        let Some(&whole) = wholes.next() else { return };
        let size: u32 = self.inside(whole).into_iter().map(bytes).sum();
        candidates.retain(|&id| {
            let is_helper = bytes(id) <= size.max(HELPER_BYTES) || hierarchy.module(id).has_timing;
            self.has_instances[id.index()] || !is_helper
        });
    }
}

/// Keeps those that are wanted, if any is.
fn prefer(candidates: &mut Vec<ModuleId>, is_wanted: impl Fn(ModuleId) -> bool) {
    if candidates.iter().any(|&id| is_wanted(id)) {
        candidates.retain(|&id| is_wanted(id));
    }
}
