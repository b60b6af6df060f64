//! An edit writes gates for the present parameters and macros. This says when that matters.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use crate::diagnostic::Span;
use crate::ide::Module;
use crate::ide::project::{directives, macro_bodies};
use crate::ide::target::module_named;

/// For the end of a title. Values can come from a file or a command line that we never see.
pub fn note(module: Module) -> &'static str {
    match (module.has_parameters(), depends_on_macros(module)) {
        (true, true) => ", for the present parameter and macro values",
        (true, false) => ", for the present parameter values",
        (false, true) => ", for the present macro values",
        (false, false) => "",
    }
}

/// A macro that the module uses, perhaps through others, and that an `` `ifdef `` gives its value.
pub fn varying_macro(module: Module) -> Option<SmolStr> {
    let (text, branches) = (module.snapshot.text(), &module.snapshot.design().branches);
    let mut pending: Vec<&str> =
        directives(text, module.netlist.map.span).map(|it| &text[it][1..]).collect();
    if pending.is_empty() {
        return None;
    }
    let mut bodies = macro_bodies(text);
    while let Some(name) = pending.pop() {
        let bodies = bodies.remove(name).unwrap_or_default();
        let differ = bodies.iter().any(|&it| text[it].trim() != text[bodies[0]].trim());
        if differ
            && bodies.iter().any(|&body| branches.iter().any(|it| it.span.contains_range(body)))
        {
            return Some(name.into());
        }
        pending.extend(bodies.iter().flat_map(|&it| directives(text, it)).map(|it| &text[it][1..]));
    }
    None
}

/// The module's own branches are never edited, but those of an inlined submodule are written out.
fn depends_on_macros(module: Module) -> bool {
    let (text, design, own) =
        (module.snapshot.text(), module.snapshot.design(), module.netlist.map.span);
    if !text.contains('`') {
        return false;
    }
    let (defined, mut pending, mut seen) = (macro_bodies(text), vec![own], FxHashSet::default());
    while let Some(span) = pending.pop() {
        let matters = |it: Span| {
            defined.contains_key(&text[it][1..]) || span != own && text[it].starts_with("`if")
        };
        if directives(text, span).any(matters) {
            return true;
        }
        let submodules = design.instances_in(span).iter().filter(|it| it.cell_type.is_none());
        let new = submodules.map(|it| &it.type_name).filter(|&name| seen.insert(name));
        pending.extend(new.filter_map(|name| module_named(design, name)).map(|it| it.span));
    }
    false
}
