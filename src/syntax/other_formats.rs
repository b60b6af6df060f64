//! Formats that are not read as a design, so that one error can say what to do with them.

use std::path::Path;

use super::library::{LibraryFormat, without_comments};
use super::span;
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::OTHER_FORMAT;

const FROM_JSON: &str = "yosys -p 'read_json IN.json; synth -flatten -auto-top; opt_clean -purge; \
                         write_verilog -noattr OUT.v'";
const FROM_EQN: &str = "yosys-abc -c 'read_eqn IN.eqn; strash; write_verilog OUT.v'";

/// Goes by the start of the text, and else by the extension.
pub fn refusal(path: &Path, text: &str) -> Option<Diagnostic> {
    let start = without_comments(text);
    let starts = |prefix: &str| {
        start.get(..prefix.len()).is_some_and(|first| first.eq_ignore_ascii_case(prefix))
    };
    let extension = path.extension().map(|it| it.to_string_lossy().to_ascii_lowercase());
    let has = |extensions: &[&str]| extensions.contains(&extension.as_deref().unwrap_or_default());
    let assigns = |word: &str| starts(word) && start[word.len()..].trim_start().starts_with('=');
    let message = if let Some(format) = LibraryFormat::of(path, text) {
        format!("this is a {format} library, not a design; name the netlist that uses it as well")
    } else if starts("(edif") || has(&["edf", "edif", "edn"]) {
        "this is EDIF, which is not read; have the tool that wrote it write Verilog".into()
    } else if starts("{") || has(&["json"]) {
        format!("this is Yosys JSON, which is not read; convert it first: {FROM_JSON}")
    } else if has(&["eqn"]) || assigns("INORDER") && !has(&["bench"]) {
        format!("this is EQN, which is not read; convert it first: {FROM_EQN}")
    } else if has(&["vhd", "vhdl"]) {
        "this is VHDL, which is not read; synthesize it to Verilog first".into()
    } else {
        return None;
    };
    let word = start.find(char::is_whitespace).unwrap_or(start.len());
    let at = text.len() - start.len();
    Some(Diagnostic::error(OTHER_FORMAT, span(at..at + word), message))
}
