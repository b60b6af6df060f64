//! The outline of a file, and the search for a name in it.

use std::path::Path;
use std::sync::Arc;

use smol_str::SmolStr;

use super::project::{Catalog, Heading};
use super::target::structural_modules;
use super::{Module, Snapshot};
use crate::circuit::{CellId, Function, Role};
use crate::diagnostic::Span;
use crate::elaborate::{ModuleOutline, SymbolKind as NetKind};

/// No outline is read past this, and an editor slows down drawing it.
const MOST_CHILDREN: usize = 5_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Module,
    Port,
    Gate,
    /// A buffer, a splitter or an inverter.
    Buffer,
    /// Of a submodule.
    Instance,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// All of its text, which takes in `focus`.
    pub span: Span,
    pub focus: Span,
}

/// Each module with its ports, gates and instances. Buffers would drown those.
pub fn outline(snapshot: &Snapshot) -> Vec<(Symbol, Vec<Symbol>)> {
    let entry = |outline| {
        let members = members(snapshot, outline, |_| true);
        let members = members.filter(|member| member.kind != SymbolKind::Buffer);
        let mut members: Vec<Symbol> = members.take(MOST_CHILDREN).collect();
        members.sort_by_key(|member| member.focus.start());
        (of_module(outline), members)
    };
    named_modules(snapshot).map(entry).collect()
}

/// At most `most` symbols that have the letters of `query` in order, the shortest names first.
/// Each comes with the name of its module.
pub fn search<'a>(snapshot: &'a Snapshot, query: &str, most: usize) -> Vec<(Symbol, &'a str)> {
    let mut found = Vec::new();
    for outline in named_modules(snapshot) {
        let module = Some(of_module(outline)).filter(|module| has_in_order(&module.name, query));
        let members = members(snapshot, outline, |name| has_in_order(name, query));
        found.extend(module.into_iter().chain(members).map(|it| (it, outline.name.as_str())));
    }
    found.sort_by_key(|(symbol, _)| symbol.name.len());
    found.truncate(most);
    found
}

/// Like [`search`], for the modules of a catalog and their ports, which lead to their module.
pub fn search_catalog(
    catalog: &Catalog,
    query: &str,
    most: usize,
) -> Vec<(Arc<Path>, Symbol, SmolStr)> {
    let mut found = Vec::new();
    for (path, contents) in catalog.files() {
        for module in &contents.modules {
            let ports = module.ports.iter().map(|(name, _)| (name, SymbolKind::Port));
            let names = ports.chain([(&module.name, SymbolKind::Module)]);
            let matching = names.filter(|(name, _)| has_in_order(name, query));
            found.extend(matching.map(|(name, kind)| (path, module, name, kind)));
        }
    }
    found.sort_by_key(|&(_, _, name, kind)| (kind != SymbolKind::Module, name.len()));
    let symbol = |(path, module, name, kind): (&Arc<Path>, &Heading, &SmolStr, _)| {
        let (span, focus) = (module.span, module.name_span);
        let symbol = Symbol { name: name.to_string(), kind, detail: String::new(), span, focus };
        (path.clone(), symbol, module.name.clone())
    };
    found.into_iter().take(most).map(symbol).collect()
}

/// A header that is half typed has no name yet, and a symbol must have one.
fn named_modules(snapshot: &Snapshot) -> impl Iterator<Item = &ModuleOutline> {
    structural_modules(snapshot).filter(|module| !module.name.trim().is_empty())
}

/// Ignores letter case.
pub(super) fn has_in_order(name: &str, query: &str) -> bool {
    let mut letters = name.bytes();
    query.bytes().all(|wanted| letters.any(|letter| letter.eq_ignore_ascii_case(&wanted)))
}

pub(super) fn of_cell(module: Module, id: CellId) -> Symbol {
    let netlist = module.netlist;
    let cell = &netlist.map[id];
    let kind = match netlist.graph.role(id) {
        Role::Input | Role::Output => SymbolKind::Port,
        Role::Gate | Role::Register => SymbolKind::Gate,
        Role::Buffer => SymbolKind::Buffer,
    };
    let statement = cell.statement.filter(|_| kind != SymbolKind::Port);
    let span = statement.map_or(cell.span, |it| netlist.map.statements[it].span.cover(cell.span));
    let level = module.plan().map(|plan| format!(", level {}", plan.level(id)));
    let detail = format!("{}{}", function_name(module, id), level.unwrap_or_default());
    Symbol { name: netlist.cell_name(id), kind, detail, span, focus: cell.span }
}

fn function_name<'a>(module: Module<'a>, id: CellId) -> &'a str {
    let (cell, library) = (&module.netlist.cells[id], module.snapshot.library());
    match (cell.cell_type, cell.function) {
        (Some(cell_type), _) | (None, Function::Custom(cell_type)) => &library[cell_type].name,
        (None, Function::Input) => "input",
        (None, Function::Output) => "output",
        (None, Function::And) => "AND",
        (None, Function::Or) => "OR",
        (None, Function::Majority) => "majority",
        (None, Function::Buffer) => "buffer",
        (None, Function::Inverter) => "inverter",
        (None, Function::Register) => "register",
    }
}

fn of_module(outline: &ModuleOutline) -> Symbol {
    let (name, focus) = (outline.name.to_string(), outline.name_span);
    let span = outline.span.cover(focus);
    Symbol { name, kind: SymbolKind::Module, detail: String::new(), span, focus }
}

/// The ports, instances of submodules and named cells whose names are `wanted`.
fn members<'a>(
    snapshot: &'a Snapshot,
    outline: &'a ModuleOutline,
    wanted: impl Fn(&str) -> bool + Copy + 'a,
) -> impl Iterator<Item = Symbol> + 'a {
    let ports = outline.ports.iter().filter(move |port| wanted(&port.name)).map(|port| {
        let (name, detail) = (port.name.to_string(), port.direction.keyword().to_owned());
        Symbol { name, kind: SymbolKind::Port, detail, span: port.span, focus: port.span }
    });
    let instances = snapshot.design().instances_in(outline.span).iter();
    let instances = instances.filter(|it| it.cell_type.is_none());
    let instances = instances.filter_map(move |instance| {
        let (name, focus) = instance.name.as_ref().filter(|name| wanted(&name.0))?;
        let (name, detail) = (name.to_string(), instance.type_name.to_string());
        let (span, focus) = (instance.span.cover(*focus), *focus);
        Some(Symbol { name, kind: SymbolKind::Instance, detail, span, focus })
    });
    let module = snapshot.modules().find(|module| module.netlist.map.span == outline.span);
    let cells = module.into_iter().flat_map(move |module| {
        let netlist = module.netlist;
        let is_listed = move |&cell: &CellId| {
            let symbol = netlist.cell_wire(cell).map(|it| netlist.symbol_of(it));
            matches!(netlist.graph.role(cell), Role::Gate | Role::Buffer)
                && symbol.is_some_and(|it| it.kind != NetKind::Generated && wanted(&it.name))
        };
        netlist.graph.cells().filter(is_listed).map(move |cell| of_cell(module, cell))
    });
    ports.chain(instances).chain(cells).filter(|symbol| !symbol.name.trim().is_empty())
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::fixture::Fixture;

    const SOURCE: &str = "module half(input a, b, output q); assign q = a & b; endmodule
        module top(input [1:0] d, output carry);
        wire m, carry_early;
        half first(d[0], d[1], m);
        bfr b(m, carry_early);
        or_bi g(carry_early, 1'b1, carry);
        endmodule";

    #[test]
    fn the_outline_has_ports_instances_and_gates() {
        let mut lines = String::new();
        for (module, members) in outline(&Fixture::new(SOURCE).snapshot) {
            lines += &format!("{}\n", module.name);
            for Symbol { name, kind, detail, span, focus } in members {
                assert!(module.span.contains_range(span) && span.contains_range(focus));
                lines += &format!("  {kind:?} {name}: {detail}\n");
            }
        }
        expect![[r#"
            half
              Port a: input
              Port b: input
              Port q: output
              Gate q: AND, level 1
            top
              Port d: input
              Port carry: output
              Instance first: half
              Gate m: AND, level 1
              Gate carry: or_bi, level 3
        "#]]
        .assert_eq(&lines);
    }

    #[test]
    fn no_symbol_is_nameless_while_a_module_is_typed() {
        let typed = "\nmodule next(input \\a , output y); half \\h (a, a, y);";
        for length in 0..=typed.len() {
            let snapshot = Fixture::new(&format!("{SOURCE}{}", &typed[..length])).snapshot;
            let outlined =
                outline(&snapshot).into_iter().flat_map(|it| [vec![it.0], it.1].concat());
            let found = search(&snapshot, "", usize::MAX).into_iter().map(|it| it.0);
            let names: Vec<String> = outlined.chain(found).map(|symbol| symbol.name).collect();
            assert!(names.len() > 10 && names.iter().all(|name| !name.is_empty()), "{names:?}");
        }
    }

    #[test]
    fn a_search_finds_buffers_too_and_keeps_the_closest() {
        let snapshot = Fixture::new(SOURCE).snapshot;
        let names = |most| search(&snapshot, "CRy", most).into_iter().map(|found| found.0.name);
        assert!(names(9).eq(["carry", "carry", "carry_early"]));
        assert!(names(1).eq(["carry"]));
    }
}
