//! What altered tokens mean for the one gate or cell of their statement.

use super::difference::{Difference, code};
use crate::circuit::{Cell, CellId, Circuit, Function, LoadId, NetId, Role, Source, Value};
use crate::diagnostic::Span;
use crate::elaborate::{
    Definition, Design, Direction, ModuleKind, Netlist, Site, SourceMap, StatementKind, SymbolKind,
    WireId,
};
use crate::syntax::tree::{Binary, Bitwise};
use crate::syntax::verilog::{Keyword, Lexer, Token, TokenKind, identifier};

pub struct Rewiring {
    /// Its index in the design.
    pub netlist: usize,
    id: CellId,
    cell: Cell,
    /// Each operand that is altered, with the wire that it reads now.
    wires: Vec<(usize, WireId)>,
    loads: Vec<(LoadId, NetId)>,
}

impl Rewiring {
    /// None unless every altered token is an operand or the operator of one plain statement.
    pub fn new(design: &Design, difference: &Difference) -> Option<Self> {
        let altered = &difference.altered;
        let index =
            design.netlists.iter().position(|it| it.map.span.contains_range(altered[0].span))?;
        let netlist = &design.netlists[index];
        if !stands_alone(design, netlist) {
            return None;
        }
        let (id, statement) = sole_cell(netlist, altered[0].span, difference.old)?;
        let (old, _) = code(difference.old, statement)?;
        let (new, _) = code(difference.new, difference.span(statement))?;
        let cell = netlist.cells[id].clone();
        let mut rewiring = Self { netlist: index, id, cell, wires: Vec::new(), loads: Vec::new() };
        let mut explained = 0;
        for (operand, site) in netlist.map[id].sites.iter().enumerate() {
            let count = altered.iter().filter(|it| site.span().contains_range(it.span)).count();
            if count == 0 {
                continue;
            }
            let Site::Name { wire, span, again: None } = *site else { return None };
            let first = old.iter().position(|(token, _)| token.span.start() == span.start())?;
            let named = wire_named(netlist, difference.new, difference.span(span))?;
            let is_flipped = old[first].1 != new.get(first)?.1;
            let after = old.iter().zip(&new).skip(first + 1);
            let mut inner = after.take_while(|(old, _)| old.0.span.end() <= span.end());
            if inner.any(|(old, new)| old.1 || new.1) {
                return None;
            }
            rewiring.reconnect(netlist, operand, [wire, named], is_flipped, span)?;
            explained += count;
        }
        let mut operators = old.iter().zip(&new).filter(|(old, _)| is_operator(old.0));
        if let Some((old, new)) = operators.find(|(old, _)| altered.contains(&old.0)) {
            if !is_operator(new.0) || new.1 {
                return None;
            }
            rewiring.cell.function = match rewiring.cell.function {
                _ if old.0.kind == new.0.kind => return None,
                Function::And => Function::Or,
                _ => Function::And,
            };
            explained += 1;
        }
        (explained == altered.len()).then_some(rewiring)
    }

    fn reconnect(
        &mut self,
        netlist: &Netlist,
        operand: usize,
        wires: [WireId; 2],
        is_flipped: bool,
        site: Span,
    ) -> Option<()> {
        // The first mention of an undeclared net gives it its id, and a clock may not be read.
        let signal = |wire: WireId| {
            let symbol = netlist.symbol_of(wire);
            let Value::Net { net, negated } = netlist.wires[wire].value else { return None };
            let is_plain = symbol.kind != SymbolKind::Generated
                && symbol.declaration.is_some_and(|it| it.end() < site.start())
                && !netlist.is_clock(netlist.graph.driver(net));
            is_plain.then_some((net, negated))
        };
        // The clocked dialect negates by flags alone.
        if is_flipped && !netlist.map.clocks.is_empty() {
            return None;
        }
        let ((_, was_negated), (net, is_negated)) = (signal(wires[0])?, signal(wires[1])?);
        let changed = &mut self.cell.operands[operand];
        let Source::Load(load) = changed.source else { return None };
        changed.negated ^= was_negated ^ is_negated ^ is_flipped;
        self.wires.push((operand, wires[1]));
        self.loads.push((load, net));
        Some(())
    }

    /// None if it would have a loop.
    pub fn circuit(&self, old: &Netlist) -> Option<Circuit> {
        let graph = old.graph.rewired(&self.loads).ok()?;
        let copy =
            |it: &Cell| Cell { operands: smallvec::SmallVec::from_slice(&it.operands), ..*it };
        let mut circuit =
            Circuit { graph, cells: old.cells.iter().map(copy).collect(), clock: old.clock };
        circuit.cells[self.id] = self.cell.clone();
        Some(circuit)
    }

    /// In `map`, whose spans are moved already.
    pub fn rename_sites(&self, old: &Netlist, map: &mut SourceMap) {
        for &(operand, wire) in &self.wires {
            let site = &mut map.origins[self.id].sites[operand];
            let span = site.span();
            *site = Site::Name { wire, span, again: None };
            let at = map.occurrences.partition_point(|it| it.span.start() < span.start());
            let occurrence = &mut map.occurrences[at];
            (occurrence.symbol, occurrence.wire) = (old.wires[wire].symbol, Some(wire));
        }
    }
}

/// Whether a gate of the module bears on nothing else that is read. Other modules hold copies of
/// one that they instantiate, and what is read decides which ports are supplies or inputs.
fn stands_alone(design: &Design, netlist: &Netlist) -> bool {
    let Some(outline) = design.modules.iter().find(|it| it.span == netlist.map.span) else {
        return false;
    };
    outline.kind == ModuleKind::Design
        && outline.ports.iter().all(|port| port.direction != Direction::Inout)
        && netlist.map.seals.is_empty()
        && design.instances.iter().all(|instance| instance.type_name != netlist.name)
}

/// The statement at `span`, if it is one cell whose operands are names: `assign y = ~a & b;`, a
/// primitive of two inputs, or an instance of a library cell.
fn sole_cell(netlist: &Netlist, span: Span, text: &str) -> Option<(CellId, Span)> {
    let statements = &netlist.map.statements;
    let id = statements.raw.partition_point(|it| it.span.end() < span.end());
    let statement = statements.raw.get(id).filter(|it| it.span.contains_range(span))?;
    let origins = netlist.map.origins.iter_enumerated();
    let mut cells = origins.filter(|(_, origin)| origin.statement.is_some_and(|it| it == id));
    let ((cell, origin), None) = (cells.next()?, cells.next()) else { return None };
    let (mut operators, mut commas) = (0, 0);
    for token in Lexer::within(text, statement.span) {
        match token.kind {
            _ if is_operator(token) => operators += 1,
            TokenKind::Comma => commas += 1,
            TokenKind::Keyword(Keyword::Assign | Keyword::Wire | Keyword::Gate(_))
            | TokenKind::Identifier
            | TokenKind::Decimal
            | TokenKind::Based
            | TokenKind::Comment
            | TokenKind::Attribute
            | TokenKind::LeftParen
            | TokenKind::RightParen
            | TokenKind::LeftBracket
            | TokenKind::RightBracket
            | TokenKind::Dot
            | TokenKind::Equals
            | TokenKind::Tilde
            | TokenKind::Semicolon => {}
            _ => return None,
        }
    }
    let is_plain = match statement.kind {
        StatementKind::Assign | StatementKind::InitializedDeclaration => {
            (operators, commas) == (1, 0)
        }
        StatementKind::Primitive => (operators, commas) == (0, 2),
        StatementKind::Cell => operators == 0,
        _ => false,
    };
    let is_driven_here = |&net: &NetId| {
        let wire = &netlist.wires[netlist.net_wires[net]];
        matches!(wire.definition, Definition::Driven { target: Some(_), .. })
    };
    let is_written = statement.kind == StatementKind::Cell
        || netlist.graph.outputs(cell).iter().all(is_driven_here);
    // A buffer passes `keep` on to what it reads.
    let role = netlist.graph.role(cell);
    let is_logic = role == Role::Gate || role == Role::Buffer && !origin.kept;
    (is_plain && is_written && is_logic && !origin.implied).then_some((cell, statement.span))
}

fn is_operator(token: Token) -> bool {
    matches!(token.kind, TokenKind::Operator(Binary::Bitwise(Bitwise::And | Bitwise::Or)))
}

/// The wire that `n` or `bus[3]` names.
fn wire_named(netlist: &Netlist, text: &str, site: Span) -> Option<WireId> {
    let tokens = Lexer::within(text, site).without_comments();
    let words: Vec<&str> = tokens.map(|token| &text[token.span]).collect();
    let symbol = &netlist.symbols[*netlist.symbol_named.get(identifier(words.first()?))?];
    let bit = match words[1..] {
        [] => None,
        ["[", bit, "]"] => Some(bit.parse().ok()?),
        _ => return None,
    };
    symbol.wires().find(|&wire| netlist.wires[wire].bit == bit)
}
