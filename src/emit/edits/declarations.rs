//! Declares added wires, and takes out the declarations of those that are gone.

use rustc_hash::FxHashMap;

use super::patch::Patch;
use super::printer::Printer;
use super::rewiring::Rewiring;
use super::{Subject, statement_at};
use crate::circuit::NetId;
use crate::diagnostic::Span;
use crate::elaborate::{Definition, Netlist, StatementId, StatementKind, Symbol, SymbolKind};
use crate::syntax::verilog::{Lexer, Token, TokenKind, escape};

const LINE_WIDTH: usize = 100;

/// Where new text goes in a module.
pub struct Places<'a> {
    /// The last of the declarations that the module opens with. Wires declared here precede any use.
    after_declarations: StatementId,
    /// No earlier than that, nor than any port's declaration.
    pub after_ports: StatementId,
    pub indent: &'a str,
}

impl<'a> Places<'a> {
    pub fn new(subject: Subject, patch: &Patch<'a>) -> Self {
        use StatementKind::{Declaration, Header, Other};
        let netlist = subject.netlist;
        let statements = netlist.map.statements.iter_enumerated();
        let opening =
            statements.take_while(|(_, it)| matches!(it.kind, Header | Declaration | Other));
        let last = opening
            .filter(|(_, it)| {
                it.kind != Other && !subject.is_conditional(Span::empty(it.span.end()))
            })
            .last();
        let after_declarations = last.map_or(StatementId::new(0), |(id, _)| id);
        let ports = netlist.ports.iter().filter_map(|&port| netlist.symbols[port].declaration);
        let after_ports = ports.map(|span| statement_at(netlist, span.start())).max();
        let mut body = netlist.map.statements.iter().filter(|statement| statement.kind != Header);
        Self {
            after_declarations,
            after_ports: after_ports.unwrap_or(after_declarations).max(after_declarations),
            indent: body.find_map(|it| patch.indent_at(it.span.start())).unwrap_or("  "),
        }
    }

    pub fn declare(&self, netlist: &Netlist, lines: &[String], patch: &mut Patch) {
        let last = &netlist.map.statements[self.after_declarations];
        patch.insert_after(last.span, self.indent, lines);
    }
}

pub fn update(
    rewiring: &Rewiring,
    printer: &Printer,
    places: &Places,
    subject: Subject,
    patch: &mut Patch,
) {
    let netlist = subject.netlist;
    let mut dropped: FxHashMap<StatementId, Vec<Span>> = FxHashMap::default();
    let mut names = Vec::new();
    for (id, symbol) in netlist.symbols.iter_enumerated() {
        let is_late = printer.undeclared.contains(&id);
        let Some(span) = symbol.declaration else {
            names.extend(is_late.then(|| escape(&symbol.name).into_owned()));
            continue;
        };
        if !is_late && !is_gone(netlist, rewiring, symbol) {
            continue;
        }
        let statement = statement_at(netlist, span.start());
        let whole = &netlist.map.statements[statement];
        let has_attribute = subject.text[whole.span].starts_with("(*");
        if whole.kind == StatementKind::Declaration && !(is_late && has_attribute) {
            dropped.entry(statement).or_default().push(span);
            names.extend(is_late.then(|| escape(&symbol.name).into_owned()));
        }
    }
    for (statement, mut spans) in dropped {
        spans.sort_unstable_by_key(|span| span.start());
        drop_names(netlist.map.statements[statement].span, &spans, places.indent, patch);
    }
    let mut pinned = Vec::new();
    for (name, net) in &printer.new_wires {
        match net.and_then(|net| pin_on_port(subject, net)) {
            Some(attribute) => {
                pinned.push(format!("{} wire {name};", subject.text[attribute].trim_end()));
                patch.replace(attribute, "");
            }
            None => names.push(name.clone()),
        }
    }
    places.declare(netlist, &[wire_lines(&names, places.indent), pinned].concat(), patch);
}

fn is_gone(netlist: &Netlist, rewiring: &Rewiring, symbol: &Symbol) -> bool {
    let mut driven =
        symbol.wires().filter(|&it| netlist.wires[it].definition != Definition::Undriven);
    symbol.kind == SymbolKind::Wire
        && driven.next().is_some_and(|first| rewiring.is_gone(first))
        && driven.all(|wire| rewiring.is_gone(wire))
}

fn wire_lines(names: &[String], indent: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for name in names {
        match lines.last_mut() {
            Some(line) if indent.len() + line.len() + name.len() + 3 <= LINE_WIDTH => {
                *line += ", ";
                *line += name;
            }
            _ => lines.push(format!("wire {name}")),
        }
    }
    lines.into_iter().map(|line| line + ";").collect()
}

/// Takes `names`, which are in order, out of a declaration, each with one comma.
fn drop_names(statement: Span, names: &[Span], indent: &str, patch: &mut Patch) {
    let tokens: Vec<Token> = Lexer::within(patch.text, statement).collect();
    let is_dropped =
        |token: &Token| names.binary_search_by_key(&token.span.start(), |it| it.start()).is_ok();
    let mut last_kept = None;
    let mut last_name = None;
    let mut goes = vec![false; tokens.len()];
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Identifier => (last_name, goes[at]) = (Some(at), is_dropped(token)),
            TokenKind::Comma | TokenKind::Semicolon => {
                let is_kept = last_name.is_some_and(|name| !goes[name]);
                last_kept = if is_kept { Some(at) } else { last_kept };
                goes[at] = !is_kept && token.kind == TokenKind::Comma;
            }
            _ => {}
        }
    }
    let Some(end) = last_kept else {
        let indent = patch.indent_at(statement.start()).unwrap_or(indent);
        return patch.replace_statement(statement, None, indent, &[]);
    };
    goes[end] = tokens[end].kind == TokenKind::Comma;
    for at in (1..tokens.len() - 1).filter(|&at| goes[at]) {
        let (before, token, after) = (tokens[at - 1].span, tokens[at].span, tokens[at + 1].span);
        // The space after an escaped name and the line end after a comment must stay.
        let needs_space = !goes[at - 1] && patch.text[before].starts_with(['\\', '/']);
        let span = match (at < end, needs_space) {
            (true, _) => Span::new(token.start(), after.start()),
            (false, true) => token,
            (false, false) => Span::new(before.end(), token.end()),
        };
        patch.replace(span, "");
    }
}

/// The `aqfp_level` attribute of the port that `net` is named after, and the space behind it.
///
/// It must follow the gate to its new wire. One that several ports share cannot.
fn pin_on_port(subject: Subject, net: NetId) -> Option<Span> {
    let Subject { text, netlist, .. } = subject;
    netlist.graph.pinned(netlist.graph.driver(net))?;
    let port = netlist.symbol_of(netlist.net_wires[net]);
    let name = port.declaration.filter(|_| port.range.is_none())?;
    let statement = netlist.map.statements[statement_at(netlist, name.start())].span;
    let tokens: Vec<Token> = Lexer::within(text, statement).collect();
    let at = tokens.iter().position(|token| token.span == name)?;
    let is_shared = matches!(tokens[at + 1..], [comma, next, ..]
        if comma.kind == TokenKind::Comma && next.kind == TokenKind::Identifier);
    let found = tokens[..at].iter().rposition(|it| !matches!(it.kind, TokenKind::Keyword(_)))?;
    let is_pin = tokens[found].kind == TokenKind::Attribute
        && text[tokens[found].span].contains("aqfp_level");
    (is_pin && !is_shared)
        .then(|| Span::new(tokens[found].span.start(), tokens[found + 1].span.start()))
}
