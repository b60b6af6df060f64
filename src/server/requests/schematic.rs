//! `aqfp/schematic`: the drawing of a module, with the place in the text of each cell in it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Position, Range, TextDocumentIdentifier};

use crate::emit::schematic::{Focus, Schematic, Theme};
use crate::server::convert::refusal;
use crate::server::{Backend, View};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SchematicParams {
    text_document: TextDocumentIdentifier,
    position: Option<Position>,
    around: Option<String>,
    theme: Option<Theme>,
}

#[derive(Serialize)]
pub struct SchematicResult {
    svg: String,
    version: i32,
    module: String,
    whole: bool,
    focus: Option<String>,
    /// By `data-cell` attribute.
    cells: BTreeMap<usize, Range>,
}

impl Backend {
    pub async fn schematic(&self, params: SchematicParams) -> Result<SchematicResult> {
        self.read(params.text_document.uri.clone(), move |view| schematic(view, &params)).await
    }
}

fn schematic(view: &View, params: &SchematicParams) -> Result<SchematicResult> {
    let snapshot = &view.snapshot;
    let offset = params.position.map(|position| view.offset(position));
    let module = snapshot.module_near(offset).ok_or_else(|| refusal(snapshot.why_no_module()))?;
    let (Some(plan), Some(critical)) = (module.plan(), module.critical()) else {
        return Err(refusal(module.blocked().unwrap_or("there is no plan to draw yet")));
    };
    let (netlist, library, technology) =
        (module.netlist, snapshot.library(), snapshot.technology());
    let around = params.around.as_deref().map(|name| netlist.driver_named(name)).transpose();
    let around = around.map_err(|error| refusal(error.to_string()))?;
    let marked = around.or_else(|| module.cell_at(offset?));
    let focus = around.map(Focus::Around).or(marked.map(Focus::Mark)).unwrap_or(Focus::None);

    let schematic = Schematic { netlist, library, technology, plan, critical_path: &critical.path };
    let drawing = schematic.draw(focus, params.theme.unwrap_or_default());
    let cells = drawing.cells.iter().map(|&it| (it.index(), view.range(netlist.map[it].span)));
    Ok(SchematicResult {
        cells: cells.collect(),
        svg: drawing.svg,
        version: view.version,
        module: netlist.name.to_string(),
        whole: drawing.is_whole,
        focus: marked.map(|cell| netlist.cell_name(cell)),
    })
}
