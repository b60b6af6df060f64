//! Types a select, and finds its wires if its index is a constant.

use super::report::Reporter;
use super::scope::{Binding, ModuleScope, Nature, Place, Typed};
use super::select::Selection;
use super::typing::{value, vector};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::BAD_EXPRESSION;
use crate::elaborate::{Access, WireId};
use crate::syntax::limits::INDEXED_BITS;
use crate::syntax::tree::{Bounds, ExprId, ExprKind, Name, Number, SelectForm};

impl ModuleScope<'_> {
    pub fn select(
        &mut self,
        id: ExprId,
        (base, form, bounds): (ExprId, SelectForm, Bounds),
        access: Access,
        reporter: &mut Reporter,
    ) -> Option<Typed> {
        if let Some(name) = self.implicit_name(base) {
            return self.undeclared(name, reporter);
        }
        let (whole, span) = (self.types[base], self.module.exprs[id].span);
        let nature = Some(whole.nature.max(self.types[bounds.left].nature));
        let nature = nature.filter(|&nature| nature != Nature::Broken)?;
        let (name, depth) = self.selected_name(base, reporter)?;
        let (range, is_element) = self.dimension(name, depth);
        if range.is_none() && (depth > 0 || self.real(base).is_some()) {
            return self.fail(span, "this has no parts to select", reporter);
        }
        let selection =
            self.selection(range.unwrap_or((0, 0)), whole.width, form, bounds, reporter)?;
        let signed = whole.signed && is_element && form == SelectForm::Bit;
        let typed = value(selection.width(), signed, nature);
        if self.types[bounds.left].nature == Nature::Constant {
            let is_plain = matches!(self.module.exprs[bounds.left].kind, ExprKind::Integer(_));
            if access == Access::Read
                && !is_plain
                && self.resolved_constant(bounds.left, 0, reporter)?.digits.contains(&None)
            {
                let undefined = Number { width: typed.width, signed, ..Number::default() };
                return Some(self.known(undefined));
            }
            let bits = selection.bits(self.index(bounds.left, reporter)?);
            if selection.is_reversed || bits.start < 0 || bits.end > whole.width.into() {
                let text = self.text(name.id);
                let message = match range {
                    Some((left, right)) => format!("this is no part of `{text}[{left}:{right}]`"),
                    None => format!("`{text}` is not a vector"),
                };
                let error = Diagnostic::error(BAD_EXPRESSION, span, message);
                if access == Access::Write {
                    self.stray_writes.insert(id, error.clone());
                }
                reporter.explain_undefined(error);
            } else if let Place::Parameter(id, low) = whole.place {
                let place = Place::Parameter(id, low + bits.start as u32);
                return Some(Typed { place, ..typed });
            } else if let Place::Wires(first) = whole.place {
                let first = first + (whole.width as usize - bits.end as usize);
                self.narrow_mention(name, first, typed.width);
                return Some(Typed { place: Place::Wires(first), ..typed });
            }
        } else if whole.width as usize > INDEXED_BITS.most {
            reporter.add(INDEXED_BITS.exceeded(span));
            self.incomplete = true;
            return None;
        }
        self.selections.insert(id, selection);
        Some(typed)
    }

    /// The name at the bottom of `base`, and how many elements have been selected from it.
    fn selected_name(
        &mut self,
        mut base: ExprId,
        reporter: &mut Reporter,
    ) -> Option<(Name, usize)> {
        let mut depth = 0;
        loop {
            let expr = self.module.exprs[base];
            match expr.kind {
                ExprKind::Name(id) => return Some((Name { id, span: expr.span }, depth)),
                ExprKind::Select(inner, SelectForm::Bit, _) => (base, depth) = (inner, depth + 1),
                _ => {
                    let message = "nothing can be selected from a part select";
                    return self.fail(expr.span, message, reporter);
                }
            }
        }
    }

    /// The range that a select at `depth` goes by, and whether it is an unpacked one.
    fn dimension(&self, name: Name, depth: usize) -> (Option<(i32, i32)>, bool) {
        match (self.shapes.get(&name.id), self.bindings[name.id], depth) {
            (Some(shape), ..) => (shape.ranges.get(depth).copied(), depth < shape.unpacked),
            (_, Binding::Symbol(symbol), 0) => (self.netlist.symbols[symbol].range, false),
            (_, Binding::Parameter(id), 0) if self.parameters[id].number.real.is_none() => {
                (Some(self.parameters[id].range), false)
            }
            _ => (None, false),
        }
    }

    fn selection(
        &mut self,
        range: (i32, i32),
        width: u32,
        form: SelectForm,
        bounds: Bounds,
        reporter: &mut Reporter,
    ) -> Option<Selection> {
        let (unit, descends) = (width / (range.0.abs_diff(range.1) + 1), range.0 >= range.1);
        let (count, goes_down, is_reversed) = match form {
            SelectForm::Bit => (1, false, false),
            SelectForm::Part => {
                let (left, right) =
                    (self.index(bounds.left, reporter)?, self.index(bounds.right, reporter)?);
                let count = left.abs_diff(right).saturating_add(1);
                (count, descends, left != right && (left > right) != descends)
            }
            SelectForm::Up | SelectForm::Down => {
                let count = self.index(bounds.right, reporter)?;
                (count.max(1) as u64, form == SelectForm::Down, count < 1)
            }
        };
        let span = self.module.exprs[bounds.right].span;
        vector(count.saturating_mul(unit.into()), Nature::Constant, span, reporter)?;
        Some(Selection { range, unit, count: count as u32, goes_down, is_reversed })
    }

    /// The mention of `name`, which has just been made, is of these wires alone.
    fn narrow_mention(&mut self, name: Name, first: WireId, width: u32) {
        let symbols = &self.netlist.symbols;
        let Some(last) = self.netlist.map.occurrences.last_mut().filter(|it| it.span == name.span)
        else {
            return;
        };
        let symbol = &symbols[last.symbol];
        last.symbol += (first.index() - symbol.first_wire.index()) / symbol.width() as usize;
        last.wire = (width == 1).then_some(first);
    }
}
