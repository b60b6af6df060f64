//! What holds for every design, however broken its text. Tests and fuzz targets check it.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::{read, read_aiger};
use crate::circuit::{Library, Source, Value};
use crate::diagnostic::Span;
use crate::elaborate::{Definition, Design, Netlist, Scope, Site, SymbolKind};
use crate::syntax::library::LibraryFormat;
use crate::syntax::verilog::parse_model;
use crate::syntax::{Format, decode};

/// Reads `bytes` as the editor and the command line would, and panics if an invariant fails.
pub fn fuzz(bytes: &[u8], format: Format) {
    static LIBRARY: LazyLock<Library> = LazyLock::new(Library::default);
    let (library, text) = (&*LIBRARY, decode(bytes).text);
    if format == Format::Aiger {
        return check(&read_aiger(bytes), &text, library);
    }
    // An editor sends text as it is, with any line ends.
    let unconverted = String::from_utf8_lossy(bytes);
    check(&read(&unconverted, format, library, Scope::EachModule), &unconverted, library);
    let design = read(&text, format, library, Scope::Top(None));
    assert!(design.top_netlist().is_some() || design.has_errors(), "no netlist and no reason");
    check(&design, &text, library);
}

/// Reads `bytes` as a library, and then the module of each cell that it says can be built.
pub fn fuzz_library(bytes: &[u8], format: LibraryFormat) {
    let text = decode(bytes).text;
    let models = match format.parse(&text) {
        Ok(models) => models,
        Err(error) => {
            return assert!(text.get(std::ops::Range::<usize>::from(error.span)).is_some());
        }
    };
    for verilog in models.iter().flat_map(|model| &model.verilog) {
        let module = parse_model(verilog, Span::default());
        assert!(module.errors.is_empty() && module.behavioural.is_none(), "{verilog}");
        fuzz(verilog.as_bytes(), Format::Verilog);
    }
}

pub(super) fn check(design: &Design, text: &str, library: &Library) {
    let is_in_text = |span: Span| text.get(std::ops::Range::<usize>::from(span)).is_some();
    for diagnostic in &design.diagnostics {
        assert!(is_in_text(diagnostic.span), "{diagnostic:?}");
        assert!(diagnostic.related.iter().all(|related| is_in_text(related.0)), "{diagnostic:?}");
    }
    for netlist in &design.netlists {
        assert!(netlist.map.origins.iter().all(|origin| is_in_text(origin.span)));
        assert!(netlist.map.statements.iter().all(|statement| is_in_text(statement.span)));
        assert!(netlist.map.statements.iter().is_sorted_by_key(|statement| statement.span.start()));
        assert!(netlist.map.occurrences.iter().all(|occurrence| is_in_text(occurrence.span)));
        assert!(netlist.map.occurrences.is_sorted_by_key(|occurrence| occurrence.span.start()));
        check_structure(netlist);
        check_sites(netlist);
        if !design.has_errors() {
            check_sound(netlist, library);
        }
    }
}

fn check_structure(netlist: &Netlist) {
    assert_eq!(netlist.symbol_named.len(), netlist.symbols.len(), "two symbols share a name");
    for (net, &wire) in netlist.net_wires.iter_enumerated() {
        assert_eq!(netlist.wires[wire].value, Value::Net { net, negated: false });
    }
    for load in netlist.graph.loads() {
        assert_eq!(netlist.operand(load).source, Source::Load(load));
    }
}

/// Text that can be replaced belongs to one operand or alias alone.
fn check_sites(netlist: &Netlist) {
    let operands = netlist.map.origins.iter().flat_map(|origin| &origin.sites).copied();
    let aliases = netlist.wires.iter().filter_map(|wire| match wire.definition {
        Definition::Alias { site, .. } => Some(site),
        _ => None,
    });
    let mut seen = FxHashSet::default();
    for site in operands.chain(aliases) {
        let Site::Name { wire, span, again } = site else { continue };
        assert_ne!(netlist.symbol_of(wire).kind, SymbolKind::Generated);
        for span in [span].into_iter().chain(again) {
            assert!(netlist.map.span.contains_range(span) && seen.insert(span), "{site:?}");
        }
    }
}

fn check_sound(netlist: &Netlist, library: &Library) {
    let mut operands = netlist.cells.iter().flat_map(|cell| &cell.operands);
    assert!(operands.all(|it| it.source != Source::Unknown), "an unknown operand and no error");
    let pattern =
        |at: usize| (at as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(at as u32);
    let inputs: Vec<u64> =
        (0..netlist.inputs().count() + netlist.graph.registers().len()).map(pattern).collect();
    let outputs = netlist.simulate(library, &inputs);
    for keep_inverters in [false, true] {
        let stripped = netlist.strip(keep_inverters).netlist;
        check_structure(&stripped);
        assert_eq!(stripped.simulate(library, &inputs), outputs);
    }
}
