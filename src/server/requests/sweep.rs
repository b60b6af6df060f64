//! `aqfp/sweep` and the command `aqfp.compareClocks`: what each clock scheme would cost.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{MessageType, Position, TextDocumentIdentifier, Url};

use crate::engine::{SweepRow, count};
use crate::optimize::Control;
use crate::server::convert::refusal;
use crate::server::runner::Cancellation;
use crate::server::{Backend, View, runner};
use crate::technology::StepCycles;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SweepParams {
    text_document: TextDocumentIdentifier,
    position: Option<Position>,
}

#[derive(Deserialize)]
pub struct CompareClocks {
    uri: Url,
    position: Option<Position>,
}

#[derive(Serialize)]
pub struct Sweep {
    rows: Vec<SweepRow>,
    current_skip: u32,
}

impl Backend {
    /// The rows hold no positions, so they are still answered after an edit.
    pub async fn sweep(&self, params: SweepParams) -> Result<Sweep> {
        let view = self.view(&params.text_document.uri).await?;
        let cancellation = Cancellation::default();
        let progress = self.editor.progress("Comparing clock schemes".to_owned(), Duration::ZERO);
        let control = Control::default().cancelled_by(cancellation.flag());
        let control = control.on_progress(move |done| progress.set_percent(runner::percent(done)));
        self.run(move || sweep(&view, params.position, &control)).await
    }

    pub async fn compare_clocks(
        &self,
        CompareClocks { uri, position }: CompareClocks,
    ) -> Result<()> {
        let text_document = TextDocumentIdentifier::new(uri);
        let sweep = self.sweep(SweepParams { text_document, position }).await?;
        let line = |row: &SweepRow| {
            let mark = if row.figures.skip == sweep.current_skip { " (current)" } else { "" };
            let step =
                row.figures.step_cycles.map(|it| format!(", step {}", count(it.into(), "cycle")));
            format!(
                "{} phases{mark}: {} buffers and splitters, {} JJ, depth {}{}",
                row.figures.phases,
                row.figures.buffers_and_splitters,
                row.figures.jj,
                row.figures.depth,
                step.unwrap_or_default(),
            )
        };
        let lines: Vec<String> = sweep.rows.iter().map(line).collect();
        self.editor.show(MessageType::INFO, lines.join(";\n"));
        Ok(())
    }
}

fn sweep(view: &View, position: Option<Position>, control: &Control) -> Result<Sweep> {
    let snapshot = &view.snapshot;
    let module = snapshot.module_near(position.map(|position| view.offset(position)));
    let module = module.ok_or_else(|| refusal(snapshot.why_no_module()))?;
    if let Some(error) = module.error() {
        return Err(refusal(format!("mend this error first: {error}")));
    }
    let threads = runner::threads().map_err(|error| refusal(error.to_string()))?;
    let mut engine = module.engine();
    // The step that a file states is for its own clock.
    engine.settings.technology.step_cycles = StepCycles::Least;
    let rows = threads.install(|| engine.sweep(control));
    let rows = rows.map_err(|error| refusal(error.to_string()))?;
    Ok(Sweep { rows, current_skip: snapshot.technology().skip })
}
