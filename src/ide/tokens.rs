//! Semantic tokens: a name is coloured by what drives it.

use super::target::structural_modules;
use super::{Module, Snapshot};
use crate::circuit::{CellId, Graph, Role};
use crate::diagnostic::Span;
use crate::elaborate::{InstanceOutline, Occurrence, SymbolKind};
use crate::emit::edits::occurrences_in;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Gate,
    Buffer,
    Splitter,
    Port,
    CellName,
    Pin,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub span: Span,
    pub kind: TokenKind,
    /// On a path that sets the depth.
    pub is_critical: bool,
}

/// The tokens that touch `range`, in order and apart.
pub fn tokens(snapshot: &Snapshot, range: Span) -> Vec<Token> {
    let design = snapshot.design();
    let first = design.instances.partition_point(|it| it.span.end() < range.start());
    let instances =
        design.instances[first..].iter().take_while(|it| it.type_span.start() <= range.end());
    let modules =
        structural_modules(snapshot).map(|module| plain(module.name_span, TokenKind::CellName));
    let mut tokens: Vec<Token> = modules.collect();
    for module in snapshot.modules() {
        tokens.extend(
            occurrences_in(module.netlist, range).iter().filter_map(|it| of_wire(module, it)),
        );
    }
    for instance in instances.filter(|it| snapshot.module_at(it.span.start()).is_some()) {
        let pins = instance.connections.iter().filter_map(|connection| connection.pin.as_ref());
        tokens.push(plain(instance.type_span, TokenKind::CellName));
        tokens.extend(of_instance(snapshot, instance));
        tokens.extend(pins.map(|pin| plain(pin.1, TokenKind::Pin)));
    }
    tokens.retain(|token| !token.span.is_empty() && token.span.intersect(range).is_some());
    tokens.sort_by_key(|token| token.span.start());
    tokens.dedup_by(|later, earlier| later.span.start() < earlier.span.end());
    tokens
}

/// Whether a written cell that repeats its input has several outputs or loads.
pub(super) fn is_splitter(graph: &Graph, cell: CellId) -> bool {
    graph.outputs(cell).len() > 1 || graph.fanouts(cell).nth(1).is_some()
}

fn plain(span: Span, kind: TokenKind) -> Token {
    Token { span, kind, is_critical: false }
}

fn of_wire(module: Module, occurrence: &Occurrence) -> Option<Token> {
    let netlist = module.netlist;
    let net = occurrence.wire.and_then(|wire| netlist.wires[wire].value.net());
    let driven = net.map(|net| of_cell(module, netlist.graph.driver(net), occurrence.span));
    let is_critical = driven.is_some_and(|token| token.is_critical);
    match netlist.symbols[occurrence.symbol].kind {
        SymbolKind::Input | SymbolKind::Output => {
            Some(Token { span: occurrence.span, kind: TokenKind::Port, is_critical })
        }
        SymbolKind::Wire | SymbolKind::Generated => driven,
    }
}

fn of_instance(snapshot: &Snapshot, instance: &InstanceOutline) -> Option<Token> {
    let (_, span) = *instance.name.as_ref().filter(|_| instance.cell_type.is_some())?;
    let module = snapshot.module_at(span.start())?;
    Some(of_cell(module, module.cell_at(span.start())?, span))
}

fn of_cell(module: Module, cell: CellId, span: Span) -> Token {
    let graph = &module.netlist.graph;
    let kind = match graph.role(cell) {
        Role::Input | Role::Output => TokenKind::Port,
        Role::Gate | Role::Register => TokenKind::Gate,
        Role::Buffer if is_splitter(graph, cell) => TokenKind::Splitter,
        Role::Buffer => TokenKind::Buffer,
    };
    Token { span, kind, is_critical: module.critical().is_some_and(|it| it.cells[cell]) }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::fixture::Fixture;

    #[test]
    fn gates_buffers_splitters_and_the_critical_path_differ() {
        let Fixture { snapshot, selection, .. } = Fixture::new(
            "module m(input a, b, output y);
            wire s, n, t, u;$0
            buffer split(.i(a), .o(s));
            assign n = s & s;
            bfr late(b, t);
            assign y = n | t;$0
            endmodule",
        );
        let show = |token: Token| {
            let mark = if token.is_critical { "!" } else { "" };
            format!("{} {:?}{mark}\n", &snapshot.text()[token.span], token.kind)
        };
        expect![[r#"
            buffer CellName
            split Splitter!
            i Pin
            a Port!
            o Pin
            s Splitter!
            n Gate!
            s Splitter!
            s Splitter!
            bfr CellName
            late Buffer
            b Port
            t Buffer
            y Port!
            n Gate!
            t Buffer
        "#]]
        .assert_eq(&tokens(&snapshot, selection).into_iter().map(show).collect::<String>());
    }
}
