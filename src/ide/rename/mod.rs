//! Renaming a net, a port, an instance or a module.

use rustc_hash::FxHashSet;
use text_size::TextSize;

use super::Snapshot;
use super::target::{Target, instances_of, module_named, pins_named, target_at};
use crate::diagnostic::Span;
use crate::elaborate::{Design, ModuleKind, ModuleOutline};
use crate::emit::edits::Edit;
use crate::syntax::Format;
use crate::syntax::verilog::{Lexer, Token, TokenKind, escape, identifier};

/// What is renamed.
enum Named<'a> {
    Module(&'a str),
    /// Nets, instances and parameters share their module's names.
    Member(&'a ModuleOutline, &'a str),
}

/// The text that a rename at `offset` starts from, and the name that it spells.
pub fn prepare_rename(snapshot: &Snapshot, offset: TextSize) -> Result<(Span, &str), String> {
    let (Named::Module(name) | Named::Member(_, name), span) = named_at(snapshot, offset)?;
    Ok((span, name))
}

/// A new name that needs escaping gets it, and may come escaped.
pub fn rename(snapshot: &Snapshot, offset: TextSize, new: &str) -> Result<Vec<Edit>, String> {
    let (text, design) = (snapshot.text(), snapshot.design());
    let is_verilog = snapshot.format() == Format::Verilog;
    let new = if is_verilog { identifier(new.trim()) } else { new.trim() };
    let reserved = if is_verilog { "" } else { "#\\=()," };
    if new.is_empty() || !new.chars().all(|it| it.is_ascii_graphic() && !reserved.contains(it)) {
        let also = if is_verilog { String::new() } else { format!(" or any of `{reserved}`") };
        return Err(format!("a name is printable ASCII without spaces{also}"));
    }
    let mut spans: Vec<Span> = match named_at(snapshot, offset)?.0 {
        Named::Module(old) | Named::Member(_, old) if old == new => Vec::new(),
        Named::Module(_)
            if module_named(design, new).is_some() || snapshot.library().find(new).is_some() =>
        {
            return Err(format!("`{new}` is already the name of a module or a library cell"));
        }
        Named::Module(old) => {
            check_instances_are_read(snapshot, old)?;
            let declared = module_named(design, old).map(|module| module.name_span);
            instances_of(design, old).map(|instance| instance.type_span).chain(declared).collect()
        }
        Named::Member(module, _) if !mentions(snapshot, module, new)?.is_empty() => {
            return Err(format!("`{}` already has something called `{new}`", module.name));
        }
        Named::Member(module, old) => {
            if module.ports.iter().any(|port| port.name == old) {
                check_instances_are_read(snapshot, &module.name)?;
            }
            let pins = pins_named(design, &module.name, old);
            mentions(snapshot, module, old)?.into_iter().chain(pins).collect()
        }
    };
    spans.sort_by_key(|span| span.start());
    spans.dedup();
    let edit = |span| {
        if is_verilog { Edit::respelling(text, span, &escape(new)) } else { Edit::new(span, new) }
    };
    Ok(spans.into_iter().map(edit).collect())
}

fn named_at(snapshot: &Snapshot, offset: TextSize) -> Result<(Named<'_>, Span), String> {
    let design = snapshot.design();
    let (target, span) = target_at(snapshot, offset).ok_or("there is no name here to rename")?;
    let own = |name: &str| {
        let module =
            module_named(design, name).filter(|it| !matches!(it.kind, ModuleKind::Cell(_)));
        module.ok_or_else(|| format!("`{name}` and its pins are not this file's to rename"))
    };
    let around = || module_around(design, offset).ok_or("this is outside any module");
    let named = match target {
        Target::Wire(module, it) => {
            Named::Member(around()?, &module.netlist.symbols[it.symbol].name)
        }
        Target::Instance(_) => Named::Member(around()?, identifier(&snapshot.text()[span])),
        Target::Pin(instance, pin) => Named::Member(own(&instance.type_name)?, pin),
        Target::Type(name) => Named::Module(&own(name)?.name),
    };
    Ok((named, span))
}

fn module_around(design: &Design, offset: TextSize) -> Option<&ModuleOutline> {
    design.modules.iter().find(|module| module.span.contains_inclusive(offset))
}

/// In Verilog this goes by tokens, so it covers broken statements and both sides of an `` `ifdef ``.
fn mentions(snapshot: &Snapshot, module: &ModuleOutline, name: &str) -> Result<Vec<Span>, String> {
    let (text, design) = (snapshot.text(), snapshot.design());
    let netlist = design.netlists.iter().find(|netlist| netlist.map.span == module.span);
    let read = netlist.into_iter().flat_map(|netlist| {
        let symbol = netlist.symbol_named.get(name).copied();
        netlist.map.occurrences.iter().filter(move |it| Some(it.symbol) == symbol).map(|it| it.span)
    });
    if snapshot.format() != Format::Verilog {
        return Ok(read.collect());
    }
    let mut types: Vec<Span> = instances_of(design, name).map(|it| it.type_span).collect();
    types.push(module.name_span);
    let mut spans = Vec::new();
    let mut previous = TokenKind::End;
    for token in Lexer::within(text, module.span).filter(|token| token.kind != TokenKind::Comment) {
        let is_member = token.kind == TokenKind::Identifier && previous != TokenKind::Dot;
        if is_member && identifier(&text[token.span]) == name && !types.contains(&token.span) {
            spans.push(token.span);
        }
        previous = token.kind;
    }
    let is_found = |span: Span| spans.binary_search_by_key(&span.start(), |it| it.start()).is_ok();
    if read.into_iter().all(is_found) && !is_in_a_macro(text, name) {
        return Ok(spans);
    }
    Err(format!("`{name}` is also named by a macro or a pin without parentheses"))
}

fn is_in_a_macro(text: &str, name: &str) -> bool {
    text.split("`define").skip(1).any(|rest| {
        let line = rest.split(['\r', '\n']).next().unwrap_or_default();
        Lexer::new(line).skip(1).any(|token| identifier(&line[token.span]) == name)
    })
}

/// An instance in behavioural, broken or switched-off code would be left behind.
fn check_instances_are_read(snapshot: &Snapshot, module: &str) -> Result<(), String> {
    let text = snapshot.text();
    let read: FxHashSet<Span> =
        instances_of(snapshot.design(), module).map(|it| it.type_span).collect();
    let tokens = || Lexer::new(text).filter(|token| token.kind != TokenKind::Comment);
    let is_unread = |(token, next): (Token, Token)| {
        identifier(&text[token.span]) == module
            && matches!(next.kind, TokenKind::Identifier | TokenKind::Hash)
            && !read.contains(&token.span)
            && snapshot.design().modules.iter().all(|it| it.name_span != token.span)
    };
    if snapshot.format() == Format::Verilog && tokens().zip(tokens().skip(1)).any(is_unread) {
        return Err(format!("`{module}` has an instance in code that is not read as a netlist"));
    }
    Ok(())
}

#[cfg(test)]
mod tests;
