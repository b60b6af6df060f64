//! Renaming a net, a port, an instance or a module.

mod hidden;

use text_size::TextSize;

use super::project::{Instantiation, instances, macro_bodies};
use super::target::{
    Target, has_text, instances_of, module_named, own_modules, pins_named, target_at,
};
use super::users::Users;
use super::{Elsewhere, Snapshot, Workspace};
use crate::diagnostic::Span;
use crate::elaborate::{ModuleKind, ModuleOutline};
use crate::emit::edits::{Edit, is_mention};
use crate::sources::Role;
use crate::syntax::Format;
use crate::syntax::library::known_model;
use crate::syntax::verilog::{Lexer, Token, TokenKind, escape, identifier};

#[derive(Default)]
pub struct Renaming {
    pub own: Vec<Edit>,
    pub others: Vec<Elsewhere<Edit>>,
    /// It is of a module or a port, which any file could name.
    pub is_public: bool,
}

/// What is renamed.
#[derive(Clone, Copy)]
struct Named<'a> {
    module: &'a ModuleOutline,
    /// Nets, instances and parameters share their module's names. None for the module itself.
    member: Option<&'a str>,
    /// Instances of the module name it.
    is_public: bool,
}

impl<'a> Named<'a> {
    fn name(self) -> &'a str {
        self.member.unwrap_or(&self.module.name)
    }
}

/// The text that a rename at `offset` starts from, and the name that it spells.
pub fn prepare_rename(snapshot: &Snapshot, offset: TextSize) -> Result<(Span, &str), String> {
    named_at(snapshot, offset).map(|(named, span)| (span, named.name()))
}

/// A new name that needs escaping gets it, and may come escaped.
pub fn rename(
    snapshot: &Snapshot,
    offset: TextSize,
    new: &str,
    workspace: &dyn Workspace,
) -> Result<Renaming, String> {
    let is_verilog = snapshot.format() == Format::Verilog;
    let new = if is_verilog { identifier(new.trim()) } else { new.trim() };
    let reserved = if is_verilog { "" } else { "#\\=()," };
    if new.is_empty() || !new.chars().all(|it| it.is_ascii_graphic() && !reserved.contains(it)) {
        let also = if is_verilog { String::new() } else { format!(" or any of `{reserved}`") };
        return Err(format!("a name is printable ASCII without spaces{also}"));
    }
    let named = named_at(snapshot, offset)?.0;
    if named.name() == new {
        return Ok(Renaming::default());
    }
    check_is_free(snapshot, named, new, workspace)?;
    let inside = match named.member {
        Some(old) => mentions(snapshot, named.module, old)?,
        None => module_names(snapshot, named.module),
    };
    let mut renaming = if is_verilog {
        in_verilog(snapshot, named, inside, new, workspace)?
    } else {
        let (design, module) = (snapshot.design(), &named.module.name);
        let outside: Vec<Span> = match named.member {
            Some(port) => pins_named(design, module, port).collect(),
            None => instances_of(design, module).map(|it| it.type_span).collect(),
        };
        let own = inside.into_iter().chain(outside).map(|span| Edit::new(span, new)).collect();
        Renaming { own, ..Renaming::default() }
    };
    for edits in renaming.others.iter_mut().map(|it| &mut it.found).chain([&mut renaming.own]) {
        edits.sort_by_key(|edit| edit.span.start());
        edits.dedup();
    }
    Ok(renaming)
}

fn named_at(snapshot: &Snapshot, offset: TextSize) -> Result<(Named<'_>, Span), String> {
    let (target, span) = target_at(snapshot, offset).ok_or("there is no name here to rename")?;
    let declared = |name: &str| {
        let sources = snapshot.sources();
        let is_ours = |module: &&ModuleOutline| {
            has_text(module)
                && !matches!(module.kind, ModuleKind::Cell(_))
                && sources.files()[sources.index_at(module.span.start())].role != Role::Library
        };
        let module = module_named(snapshot.design(), name).filter(is_ours);
        module.ok_or_else(|| format!("`{name}` and its pins are not this design's to rename"))
    };
    let around = own_modules(snapshot).find(|module| module.span.contains_inclusive(offset));
    let around = around.ok_or("this is outside any module");
    let (module, member) = match target {
        Target::Wire(module, it) if snapshot.format() != Format::Verilog => {
            (around?, Some(&*module.netlist.symbols[it.symbol].name))
        }
        // The symbol of an array or of a net in a generate block has a longer name than its text.
        Target::Wire(..) | Target::Instance(_) => {
            (around?, Some(identifier(&snapshot.text()[span])))
        }
        Target::Pin(instance, pin) => (declared(&instance.type_name)?, Some(pin)),
        Target::Type(name) => (declared(name)?, None),
    };
    let is_public = member.is_none_or(|name| {
        module.ports.iter().any(|port| port.name == name)
            || explicit_port(snapshot, module, name).is_some()
    });
    Ok((Named { module, member, is_public }, span))
}

fn check_is_free(
    snapshot: &Snapshot,
    named: Named,
    new: &str,
    workspace: &dyn Workspace,
) -> Result<(), String> {
    if let Some(old) = named.member {
        let is_clock =
            |name: &str| name.strip_prefix("clk_").is_some_and(|it| it.parse::<u32>().is_ok());
        let mut netlists = snapshot.design().netlists.iter();
        if (is_clock(old) || is_clock(new))
            && netlists.any(|it| it.map.span == named.module.span && it.graph.clocks().is_some())
        {
            return Err("in a clocked netlist, `clk_1`, `clk_2` and so on are the clocks".into());
        }
        if !mentions(snapshot, named.module, new)?.is_empty() {
            return Err(format!("`{}` already has something called `{new}`", named.module.name));
        }
    } else if module_named(snapshot.design(), new).is_some()
        || snapshot.library().find(new).is_some()
        || snapshot.library().model(new).is_some()
        || snapshot.library().clocked_kind(new).is_some()
        || known_model(new).is_some()
        || workspace.catalog().files().any(|(_, contents)| contents.module(new).is_some())
    {
        return Err(format!("`{new}` is already the name of a module or a library cell"));
    }
    Ok(())
}

/// `inside` holds the mentions in the module's own text.
fn in_verilog(
    snapshot: &Snapshot,
    named: Named,
    inside: Vec<Span>,
    new: &str,
    workspace: &dyn Workspace,
) -> Result<Renaming, String> {
    let users = Users::new(snapshot, named.module, workspace);
    hidden::check(snapshot, named, &users)?;
    let own = &snapshot.text()[snapshot.own()];
    let mut renaming = Renaming { is_public: named.is_public, ..Renaming::default() };
    if named.is_public {
        renaming.own = at_instances(own, &instances(own, &named.module.name), named, new)?;
        for Elsewhere { path, text, found } in users.read(users.direct())? {
            let found = at_instances(&text, &found, named, new)?;
            renaming.others.push(Elsewhere { path, text, found });
        }
    }
    let (path, file) = snapshot.sources().file_at(named.module.span.start());
    let (text, edits) = if file == snapshot.own() {
        (own, &mut renaming.own)
    } else {
        let at = renaming.others.iter().position(|other| other.path == path);
        if at.is_none() {
            let text = workspace.text(path)?;
            renaming.others.push(Elsewhere { path: path.to_owned(), text, found: Vec::new() });
        }
        let at = at.unwrap_or(renaming.others.len() - 1);
        let Elsewhere { text, found, .. } = &mut renaming.others[at];
        (text.as_str(), found)
    };
    let old = named.name();
    for span in inside.into_iter().map(|span| span - file.start()) {
        if text.get(std::ops::Range::<usize>::from(span)).map(identifier) != Some(old) {
            return Err(format!("a macro gives the name `{old}`, or its file has changed"));
        }
        edits.push(Edit::respelling(text, span, &escape(new)));
    }
    renaming.others.retain(|other| !other.found.is_empty());
    Ok(renaming)
}

fn at_instances(
    text: &str,
    instances: &[Instantiation],
    named: Named,
    new: &str,
) -> Result<Vec<Edit>, String> {
    let (module, new, mut edits) = (&named.module.name, escape(new), Vec::new());
    for instance in instances {
        let Some(port) = named.member else {
            edits.push(Edit::respelling(text, instance.type_span, &new));
            continue;
        };
        if instance.has_macro {
            return Err(format!("a macro may connect `{port}` of an instance of `{module}`"));
        }
        let count = edits.len();
        for pin in instance.pins.iter().filter(|pin| identifier(&text[pin.span]) == port) {
            let spelt =
                if pin.is_bare { format!("{new}({})", escape(port)) } else { new.to_string() };
            edits.push(Edit::respelling(text, pin.span, &spelt));
        }
        if instance.has_wildcard && edits.len() == count {
            return Err(format!("an instance of `{module}` connects `{port}` by `.*`"));
        }
    }
    Ok(edits)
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
    types.extend(module_names(snapshot, module));
    let tokens: Vec<Token> = Lexer::within(text, module.span).without_comments().collect();
    let (mut spans, mut is_implied) = (Vec::new(), false);
    let is_net = |span: Span| netlist.is_some_and(|it| is_mention(it, span));
    for around in tokens.windows(3) {
        let (previous, token, next) = (around[0].kind, around[1], around[2].kind);
        let is_name = token.kind == TokenKind::Identifier && identifier(&text[token.span]) == name;
        if previous == TokenKind::Dot && !is_net(token.span) {
            // Only `.name(` is surely a pin, and no name of this module.
            is_implied |= is_name && next != TokenKind::LeftParen
                || &text[token.span] == "*" && wildcard_connects(snapshot, token.span, name);
        } else if is_name && !types.contains(&token.span) {
            spans.push(token.span);
        }
    }
    spans.extend(explicit_port(snapshot, module, name));
    spans.sort_unstable_by_key(|span| span.start());
    let ports = module.ports.iter().filter(|port| port.name == name).map(|port| port.span);
    let is_found = |span: Span| spans.binary_search_by_key(&span.start(), |it| it.start()).is_ok();
    if tokens.iter().any(|token| &text[token.span] == "`include") && is_included(snapshot, name) {
        return Err(format!("`{name}` is also named in a file that `{}` includes", module.name));
    }
    if read.chain(ports).all(is_found)
        && !is_implied
        && !is_in_a_macro(text, name)
        && !is_in_a_path(text, name)
    {
        return Ok(spans);
    }
    Err(format!("`{name}` is also named by a macro, a path or a pin without parentheses"))
}

/// In the header, and in `endmodule : name`.
fn module_names(snapshot: &Snapshot, module: &ModuleOutline) -> Vec<Span> {
    let (text, file) = (snapshot.text(), snapshot.sources().file_at(module.span.start()).1);
    let rest = Span::new(module.span.start(), file.end().max(module.span.end()));
    let words = Lexer::within(text, rest).without_comments().map(|it| it.span);
    let mut end =
        words.skip_while(|&it| !matches!(&text[it], "endmodule" | "endprimitive")).skip(1);
    let label = end.next().filter(|&it| &text[it] == ":").and(end.next());
    let label = label.filter(|&it| identifier(&text[it]) == module.name);
    [module.name_span].into_iter().chain(label).collect()
}

/// The `name` of `.name(net)` in the header.
fn explicit_port(snapshot: &Snapshot, module: &ModuleOutline, name: &str) -> Option<Span> {
    let text = snapshot.text();
    let tokens = Lexer::within(text, module.span).without_comments();
    let header: Vec<Token> = tokens.take_while(|it| it.kind != TokenKind::Semicolon).collect();
    let mut names =
        header.windows(2).filter(|it| it[0].kind == TokenKind::Dot).map(|it| it[1].span);
    names.find(|&it| identifier(&text[it]) == name).filter(|_| snapshot.format() == Format::Verilog)
}

/// Whether the `.*` at `span` could connect a net called `name`.
fn wildcard_connects(snapshot: &Snapshot, span: Span, name: &str) -> bool {
    let design = snapshot.design();
    let Some(instance) = design.instances.iter().find(|it| it.span.contains_range(span)) else {
        return true;
    };
    let is_named =
        instance.connections.iter().any(|it| it.pin.as_ref().is_some_and(|pin| pin.0 == name));
    let module = module_named(design, &instance.type_name);
    !is_named && module.is_none_or(|module| module.ports.iter().any(|port| port.name == name))
}

/// Whether a `defparam` of some module reaches through an instance or a block called `name`.
fn is_in_a_path(text: &str, name: &str) -> bool {
    text.contains("defparam") && text.contains(&format!(".{name}."))
}

fn is_in_a_macro(text: &str, name: &str) -> bool {
    let bodies = macro_bodies(text).into_values().flatten();
    bodies.flat_map(|body| Lexer::within(text, body)).any(|it| identifier(&text[it.span]) == name)
}

fn is_included(snapshot: &Snapshot, name: &str) -> bool {
    let text = snapshot.text();
    let included = snapshot.sources().files().iter().filter(|file| file.role == Role::Included);
    let mut tokens = included.flat_map(|file| Lexer::within(text, file.span));
    tokens.any(|token| identifier(&text[token.span]) == name)
}

#[cfg(test)]
mod tests;
