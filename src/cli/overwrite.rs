//! The result holds only the flattened top module, so it may not replace text that it lacks.

use super::Failure;
use super::output::Destination;
use crate::diagnostic::Span;
use crate::diagnostic::codes::DROPPED_LINES;
use crate::elaborate::{ModuleKind, ModuleOutline};
use crate::emit::verilog::definition;
use crate::engine::Loaded;
use crate::sources::Role;
use crate::syntax::verilog::{Keyword, Lexer, TokenKind};

pub fn check(destination: &Destination, loaded: &Loaded) -> Result<(), Failure> {
    let (design, sources) = (&loaded.design, &loaded.sources);
    let file = |span: Span| sources.file_at(span.start()).0;
    let headers = sources.files().iter().filter(|it| it.role == Role::Included).map(|it| &it.path);
    if let Some(path) = headers.chain(&loaded.library_paths).find(|it| destination.replaces(it)) {
        let message = format!("the design needs {}; write to another file", path.display());
        return Err(Failure::Message(message));
    }
    let has_lines = design.diagnostics.iter().any(|it| it.code == DROPPED_LINES);
    if has_lines && destination.replaces(loaded.path()) {
        return Err(Failure::Message(format!(
            "replacing {} would lose its clock, bias or supply lines; write to another file",
            loaded.path().display()
        )));
    }
    let is_lacking = |module: &&ModuleOutline| match module.kind {
        ModuleKind::Cell(cell) => {
            let written = definition(&loaded.library[cell]);
            is_model(sources.text(), module.span)
                && sources.text()[module.span].split_whitespace().ne(written.split_whitespace())
        }
        ModuleKind::Design => !module.is_in_top || file(module.span) != loaded.path(),
        ModuleKind::Behavioural => true,
    };
    let modules = design.modules.iter().filter(is_lacking);
    let modules = modules.map(|module| (module.span, format!("its module `{}`", module.name)));
    let unread = design.branches.iter().filter(|branch| !branch.is_read).map(|branch| {
        let line = sources.locate(branch.span.start()).line;
        (branch.span, format!("the text that line {line} switches off"))
    });
    match modules.chain(unread).find(|(span, _)| destination.replaces(file(*span))) {
        Some((span, lost)) => Err(Failure::Message(format!(
            "replacing {} would lose {lost}; write to another file",
            file(span).display()
        ))),
        None => Ok(()),
    }
}

/// Whether the module of a library cell says more than its function, which the result restates.
fn is_model(text: &str, module: Span) -> bool {
    use TokenKind::{Hash, Keyword as Word};
    Lexer::within(text, module)
        .any(|token| matches!(token.kind, Hash | Word(Keyword::Specify | Keyword::Behavioural)))
}

pub fn check_testbench(
    testbench: &Destination,
    netlist: &Destination,
    loaded: &Loaded,
) -> Result<(), Failure> {
    let sources = loaded.sources.files().iter().map(|file| &file.path);
    if testbench.meets(netlist)
        || sources.chain(&loaded.library_paths).any(|it| testbench.replaces(it))
    {
        let message =
            "the test bench needs a file of its own, apart from the source and the netlist";
        return Err(Failure::Message(message.into()));
    }
    Ok(())
}
