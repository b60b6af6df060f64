//! The schematic: a row for each level, as SVG.
//!
//! `selection` picks the cells, `scene` adds their trees, `layout` places them and `paint` draws.

mod layout;
mod paint;
mod scene;
mod selection;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::layout::Layout;
pub use self::paint::Theme;
use self::scene::{Limits, Scene};
use crate::circuit::{CellId, Library};
use crate::elaborate::Netlist;
use crate::optimize::Plan;
use crate::technology::Technology;

/// A circuit with more gates and ports is not drawn whole.
const MOST_LOGIC_CELLS: usize = 300;
/// Nor is one that would be cut short by these.
const WHOLE: Limits = Limits { nodes: 1_500, forks: usize::MAX };
const NEIGHBOURHOOD: Limits = Limits { nodes: 400, forks: 6 };

/// A netlist with its plan.
#[derive(Clone, Copy)]
pub struct Schematic<'a> {
    pub netlist: &'a Netlist,
    pub library: &'a Library,
    pub technology: &'a Technology,
    pub plan: &'a Plan,
    pub critical_path: &'a [CellId],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    /// A circuit that is too large is shown around the middle of its critical path.
    None,
    /// Marks a cell, and shows its neighbourhood if the circuit is too large.
    Mark(CellId),
    /// Marks a cell and shows its neighbourhood.
    Around(CellId),
}

pub struct Drawing {
    pub svg: String,
    /// False for a neighbourhood.
    pub is_whole: bool,
    /// Those that the `data-cell` attributes name.
    pub cells: BTreeSet<CellId>,
}

impl Schematic<'_> {
    pub fn draw(self, focus: Focus, theme: Theme) -> Drawing {
        let scene = self.scene(focus);
        Drawing {
            svg: paint::paint(self, &scene, &Layout::new(&scene), theme),
            is_whole: scene.centre.is_none(),
            cells: scene.nodes.iter().map(|node| node.link).collect(),
        }
    }

    fn scene(self, focus: Focus) -> Scene {
        let marked = match focus {
            Focus::None => None,
            Focus::Mark(cell) | Focus::Around(cell) => Some(cell),
        };
        let whole = selection::whole(self.netlist, MOST_LOGIC_CELLS)
            .filter(|_| !matches!(focus, Focus::Around(_)))
            .map(|cells| Scene::new(self, &cells, marked, WHOLE));
        whole.filter(|scene| !scene.is_cut).unwrap_or_else(|| {
            let middle = self.critical_path.get(self.critical_path.len() / 2).copied();
            let centre = marked.or(middle).unwrap_or(CellId::new(0));
            let cells = selection::neighbourhood(self, centre);
            let scene = Scene::new(self, &cells, Some(centre), NEIGHBOURHOOD);
            Scene { centre: Some(centre), ..scene }
        })
    }
}
