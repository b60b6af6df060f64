//! Completion of nets, cells, pins and settings.

#[cfg(test)]
mod tests;

use smol_str::SmolStr;
use text_size::TextSize;

use super::context::{Connection, Place, context, pins_of};
use super::symbols::{self, has_in_order};
use super::target::module_named;
use super::{Module, Snapshot, Workspace};
use crate::diagnostic::Span;
use crate::elaborate::{Definition, Direction, ModuleKind, Symbol, SymbolKind};
use crate::emit::edits::Conventions;
use crate::syntax::Format;
use crate::syntax::verilog::{escape, identifier};
use crate::technology::{SETTINGS, Setting};

/// The client asks again as the word grows.
const MOST_NETS: usize = 200;
const KEYWORDS: [&str; 5] = ["assign", "wire", "input", "output", "endmodule"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Net,
    Cell,
    Pin,
    Keyword,
    Setting,
    Value,
}

pub struct Completion {
    pub kind: CompletionKind,
    pub label: String,
    pub detail: String,
    pub text: String,
    /// In the protocol's snippet syntax, for a client that has it.
    pub snippet: Option<String>,
}

pub struct Completions {
    /// The text that an item replaces.
    pub word: Span,
    pub items: Vec<Completion>,
    pub is_incomplete: bool,
}

pub fn completions(
    snapshot: &Snapshot,
    offset: TextSize,
    workspace: &dyn Workspace,
) -> Completions {
    let context = context(snapshot, offset);
    let items = match context.place {
        Place::Nowhere => Vec::new(),
        Place::Setting(None) => SETTINGS.iter().map(setting).collect(),
        Place::Setting(Some(key)) => Setting::named(key).map(values).unwrap_or_default(),
        Place::Statement(module) => statements(module, context.word, workspace),
        Place::Connection(module, connection) if connection.is_at_pin => {
            pins(module, &connection, offset, workspace)
        }
        Place::Expression(module) | Place::Connection(module, _) => nets(module, context.word),
    };
    Completions { word: context.word, is_incomplete: items.len() >= MOST_NETS, items }
}

impl Completion {
    fn new(kind: CompletionKind, label: &str, detail: impl Into<String>) -> Self {
        let (label, text) = (label.to_owned(), label.to_owned());
        Self { kind, label, detail: detail.into(), text, snippet: None }
    }
}

fn setting(setting: &Setting) -> Completion {
    let completion = Completion::new(CompletionKind::Setting, setting.key, setting.description);
    Completion { text: format!("{}=", setting.key), ..completion }
}

fn values(setting: &Setting) -> Vec<Completion> {
    let usual: &[&str] = match setting.key {
        "phases" => &["4", "8", "12", "16", "20"],
        "skip" => &["0", "1", "2", "3", "4"],
        "splitter_fanout" => &["2", "3", "4"],
        "input_fanout" => &["1", "2"],
        _ => &[],
    };
    let value = |&word: &&str| {
        let detail = if word == setting.default { "default" } else { "" };
        Completion::new(CompletionKind::Value, word, detail)
    };
    usual.iter().chain(setting.words).map(value).collect()
}

fn statements(module: Module, word: Span, workspace: &dyn Workspace) -> Vec<Completion> {
    let conventions = Conventions::new(module.subject());
    // Only the plain one of the 32 five-input majorities.
    let cells = module.snapshot.library().iter();
    let cells =
        cells.filter(|(_, cell)| cell.from_user || cell.inputs.len() < 5 || cell.name == "maj5");
    let cells = cells.map(|(id, cell)| {
        let detail = format!("{} ({} JJ)", cell.expression, cell.jj);
        instance(&conventions.type_name(id), conventions.pins(id), detail)
    });
    let (snapshot, catalog) = (module.snapshot, workspace.catalog());
    let modules = snapshot.design().modules.iter();
    let modules =
        modules.filter(|it| it.kind == ModuleKind::Design && it.name != module.netlist.name);
    let modules = modules.map(|it| {
        let pins = pins_of(module, &it.name, workspace).into_iter().flatten().map(|(pin, _)| pin);
        instance(&it.name, pins.collect(), "module".to_owned())
    });
    let is_offered = |name: &str| {
        has_in_order(name, identifier(&snapshot.text()[word]))
            && module_named(snapshot.design(), name).is_none()
            && snapshot.library().find(name).is_none()
    };
    let others = catalog.modules(snapshot.path()).into_iter();
    let others = others.filter(|it| is_offered(&it.heading.name)).take(MOST_NETS).map(|it| {
        let file = it.path.file_name().unwrap_or_default().display();
        let pins = it.heading.ports.iter().map(|(pin, _)| pin.clone());
        instance(&it.heading.name, pins.collect(), format!("module in {file}"))
    });
    let keywords = KEYWORDS.map(|keyword| Completion::new(CompletionKind::Keyword, keyword, ""));
    cells.chain(modules).chain(others).chain(keywords).collect()
}

fn instance(name: &str, pins: Vec<SmolStr>, detail: String) -> Completion {
    let connection = |(stop, pin): (usize, &SmolStr)| format!(".{}(${stop})", in_snippet(pin));
    let connections: Vec<String> = (2..).zip(&pins).map(connection).collect();
    let snippet = format!("{} ${{1:name}} ({});$0", in_snippet(name), connections.join(", "));
    let completion = Completion::new(CompletionKind::Cell, name, detail);
    Completion { text: escape(name).into_owned(), snippet: Some(snippet), ..completion }
}

fn pins(
    module: Module,
    connection: &Connection,
    offset: TextSize,
    workspace: &dyn Workspace,
) -> Vec<Completion> {
    let rest = &module.snapshot.text()[offset.into()..];
    let has_parentheses =
        rest.trim_start_matches(|it: char| it.is_alphanumeric() || it == ' ').starts_with('(');
    let pins = pins_of(module, connection.type_name, workspace).into_iter().flatten();
    let free = pins.filter(|(pin, _)| !connection.other_pins.contains(&pin.as_str()));
    let pin = |(pin, direction): (SmolStr, Direction)| Completion {
        text: escape(&pin).into_owned(),
        snippet: (!has_parentheses).then(|| format!("{}($1)$0", in_snippet(&pin))),
        ..Completion::new(CompletionKind::Pin, &pin, direction.keyword())
    };
    free.map(pin).collect()
}

fn nets(module: Module, word: Span) -> Vec<Completion> {
    let (netlist, text) = (module.netlist, module.snapshot.text());
    let is_verilog = module.snapshot.format() == Format::Verilog;
    let typed = if is_verilog { identifier(&text[word]) } else { &text[word] };
    // The word being typed is read as a net too, and so is every slip.
    let mentions = |symbol| netlist.map.occurrences.iter().filter(move |it| it.symbol == symbol);
    let half_typed = module.occurrence_at(word.end()).map(|occurrence| occurrence.symbol);
    let half_typed = half_typed.filter(|&symbol| mentions(symbol).nth(1).is_none());
    let is_real = |symbol: &Symbol| {
        let is_driven = netlist.wires[symbol.first_wire].definition != Definition::Undriven;
        symbol.kind != SymbolKind::Generated
            && (symbol.declaration.is_some() || is_driven)
            && half_typed.is_none_or(|it| netlist.symbols[it].name != symbol.name)
    };
    let found = netlist.symbols.iter().filter(|it| has_in_order(&it.name, typed) && is_real(it));
    let mut found: Vec<&Symbol> = found.collect();
    found.sort_by_key(|symbol| (!symbol.name.starts_with(typed), symbol.name.len()));
    let net = |symbol: &Symbol| Completion {
        text: if is_verilog { escape(&symbol.name).into_owned() } else { symbol.name.to_string() },
        ..Completion::new(CompletionKind::Net, &symbol.name, describe(module, symbol))
    };
    found.into_iter().take(MOST_NETS).map(net).collect()
}

fn describe(module: Module, symbol: &Symbol) -> String {
    let netlist = module.netlist;
    match (symbol.range, netlist.wires[symbol.first_wire].value.net()) {
        (Some((left, right)), _) => format!("[{left}:{right}]"),
        (None, Some(net)) => symbols::of_cell(module, netlist.graph.driver(net)).detail,
        (None, None) => String::new(),
    }
}

fn in_snippet(name: &str) -> String {
    escape(name).replace('\\', "\\\\").replace('$', "\\$").replace('}', "\\}")
}
