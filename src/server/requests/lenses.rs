//! `textDocument/codeLens`.

use serde_json::json;
use tower_lsp::lsp_types::{CodeLens, Command};

use crate::ide::{self, Lens, LensAction};
use crate::server::View;
use crate::server::commands::{APPLY_ACTION, COMPARE_CLOCKS};

pub fn lenses(view: &View) -> Vec<CodeLens> {
    ide::lenses(&view.snapshot).into_iter().map(|lens| convert(view, lens)).collect()
}

fn convert(view: &View, lens: Lens) -> CodeLens {
    let range = view.range(lens.span);
    let (uri, version, position) = (&view.uri, view.version, range.start);
    let apply = |kind: &str| {
        let mut argument =
            json!({ "uri": uri, "version": version, "kind": kind, "position": position });
        argument["revision"] = view.revision.into();
        (APPLY_ACTION, argument)
    };
    let (command, argument) = match lens.action {
        LensAction::InsertAll => apply("source.aqfp.insertAll"),
        LensAction::CreateVerilog => apply("source.aqfp.createVerilog"),
        LensAction::Reoptimize => apply("source.aqfp.reoptimize"),
        LensAction::CompareClocks => (COMPARE_CLOCKS, json!({ "uri": uri, "position": position })),
    };
    let command = Command::new(lens.title, command.to_owned(), Some(vec![argument]));
    CodeLens { range, command: Some(command), data: None }
}
