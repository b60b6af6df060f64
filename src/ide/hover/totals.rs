//! Hover on a module's name.

use super::loops::describe_step;
use super::why::critical_path;
use crate::ide::Module;
use crate::ide::markup::{Markup, cell_counts, code, count};
use crate::optimize::Plan;

pub fn describe(module: Module, plan: &Plan) -> Option<Markup> {
    let (technology, figures) = (module.snapshot.technology(), module.figures()?);
    let mut markup = Markup::default();
    markup.paragraph(format!(
        "Module {} · {} phases, skip {}, splitter fanout {}",
        code(&module.netlist.name),
        technology.phases,
        technology.skip,
        technology.splitter_fanout,
    ));
    if module.blocked().is_some() {
        markup.paragraph("No totals until the errors are mended.");
        return Some(markup);
    }
    markup.paragraph(format!(
        "{}, {} · {} JJ · depth {}",
        count(figures.gates, "gate"),
        cell_counts(figures.splitters, figures.buffers),
        figures.jj,
        figures.depth,
    ));
    if let Some(step) = describe_step(module, plan) {
        markup.paragraph(step);
    }
    let total = figures.buffers_and_splitters;
    let origin = match plan.added_cells() {
        0 => "The netlist is legal as written.".to_owned(),
        planned => format!("{} written, {planned} planned.", count(total - planned, "cell")),
    };
    markup.paragraph(format!("{origin} {}", distance(module, total)));
    if let Some(saving) = module.saving() {
        markup.paragraph(format!("Re-optimizing saves {}.", count(saving, "cell")));
    }
    if let Some(path) = critical_path(module) {
        markup.paragraph(format!("The depth is set by {path}."));
    }
    Some(markup)
}

fn distance(module: Module, total: u64) -> String {
    match module.lower_bound() {
        None if module.is_settled() => "The lower bound is not known yet.".to_owned(),
        None => "The optimizer is still at work.".to_owned(),
        Some(bound) if total <= bound => format!("That meets the lower bound of {bound}: optimal."),
        Some(0) => format!("That is {total} above the lower bound of 0."),
        Some(bound) => {
            let (gap, percent) = (total - bound, (total - bound) as f64 * 100.0 / bound as f64);
            format!("That is {gap} ({percent:.1}%) above the lower bound of {bound}.")
        }
    }
}
