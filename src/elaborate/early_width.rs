//! Gives `$bits` the widths of nets where it comes before them: in parameters and generate constructs.

use super::report::Reporter;
use super::scope::{Binding, ModuleScope};
use crate::syntax::limits::ARRAY_BITS;
use crate::syntax::tree::{Bounds, ExprId, ExprKind, Folded, NameId, Unary};

impl ModuleScope<'_> {
    /// Measures the nets inside each `$bits` among `exprs`, unless a part of one is selected.
    pub fn measure_nets(
        &mut self,
        exprs: impl DoubleEndedIterator<Item = ExprId>,
        reporter: &mut Reporter,
    ) {
        let module = self.module;
        let mut end = module.exprs.next_idx();
        for id in exprs.rev() {
            // One inside another has been measured with it.
            let (ExprKind::Unary(Unary::Folded(Folded::Bits), operand), true) =
                (module.exprs[id].kind, id < end)
            else {
                continue;
            };
            end = module.first_part(operand);
            let parts = || module.subtree(operand).map(|it| module.exprs[it]);
            if parts().any(|it| matches!(it.kind, ExprKind::Select(..))) {
                self.early_selects.extend(parts().map(|it| it.span));
                continue;
            }
            for part in module.subtree(operand) {
                if let ExprKind::Name(name) = module.exprs[part].kind
                    && self.bindings[name] == Binding::Free
                    && let Some(width) = self.declared_width(name, reporter)
                {
                    self.early_widths.insert(part, width);
                }
            }
        }
    }

    /// None for a name that a block declares too, and if its ranges need more than is known yet.
    fn declared_width(&mut self, name: NameId, reporter: &mut Reporter) -> Option<u32> {
        let module = self.module;
        let declaration = module.declarations.iter().find(|it| it.name.id == name)?;
        if module.blocks.iter().flat_map(|block| &block.declarations).any(|it| it.name.id == name) {
            return None;
        }
        let dimensions = declaration.array.iter().flat_map(|&it| &module.arrays[it].dimensions);
        let mut width = 1u32;
        for &bounds in dimensions.chain(&declaration.data_type.bounds) {
            let (left, right) = self.is_known(bounds).then(|| self.range(bounds, reporter))??;
            width = width.saturating_mul(left.abs_diff(right) + 1);
        }
        Some(width).filter(|&width| width as usize <= ARRAY_BITS.most)
    }

    fn is_known(&self, bounds: Bounds) -> bool {
        let mut parts = self.module.subtree(bounds.left).chain(self.module.subtree(bounds.right));
        parts.all(|it| match self.module.exprs[it].kind {
            ExprKind::Name(name) => self.bindings[name] != Binding::Free,
            kind => !matches!(kind, ExprKind::Path(_)),
        })
    }
}
