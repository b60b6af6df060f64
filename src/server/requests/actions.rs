//! Code actions, the command `aqfp.applyAction` and `aqfp/setClock`.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use crate::emit::edits;
use crate::ide::{self, Action, ActionKind, Module, Proposal};
use crate::optimize::Control;
use crate::server::commands::APPLY_ACTION;
use crate::server::convert::{self, refusal};
use crate::server::runner::Cancellation;
use crate::server::state::{HASTY, THOROUGH};
use crate::server::workspace::Surroundings;
use crate::server::{Backend, View, runner, uri};
use crate::technology::Layer;

const CHANGE_CHECK_SPACING: Duration = Duration::from_millis(100);
const CHANGED: &str = "a file of the design has changed meanwhile, so nothing was applied";

/// Names an action: the argument of `aqfp.applyAction`, and the data of one still to resolve.
#[derive(Clone, Serialize, Deserialize)]
pub struct ActionReference {
    uri: Url,
    version: Option<i32>,
    kind: String,
    position: Option<Position>,
    /// The end of the selection that starts at `position`.
    end: Option<Position>,
    /// The text and plan that it was offered for. Opaque to clients, like `index`.
    revision: Option<u64>,
    /// Which of the quick fixes there.
    index: Option<usize>,
    /// The edit is to be sent back, and not applied.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    preview: bool,
}

impl ActionReference {
    fn kind(&self) -> Declinable<ActionKind> {
        let known = ActionKind::ALL.into_iter().find(|kind| kind.name() == self.kind);
        known.ok_or_else(|| format!("there is no action of the kind `{}`", self.kind))
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SetClockParams {
    text_document: TextDocumentIdentifier,
    phases: Value,
}

/// What carrying out an action comes to.
enum Effect {
    Edit { title: String, edit: WorkspaceEdit },
    Created(PathBuf),
}

pub fn actions(view: &View, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
    let is_wanted = |kind: ActionKind| {
        let covers = |asked: &CodeActionKind| {
            let rest = kind.name().strip_prefix(asked.as_str());
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.') || rest == kind.name())
        };
        params.context.only.as_ref().is_none_or(|only| only.iter().any(covers))
    };
    let actions = ide::actions(&view.snapshot, view.span(params.range), is_wanted);
    let around = view.seen.again(HASTY);
    let offer = |(index, action): (usize, &Action)| {
        let reference = ActionReference {
            uri: view.uri.clone(),
            version: Some(view.version),
            kind: action.kind.name().to_owned(),
            position: Some(params.range.start),
            end: Some(params.range.end),
            revision: Some(view.revision),
            // Quick fixes come first.
            index: (action.kind == ActionKind::QuickFix).then_some(index),
            preview: false,
        };
        offer(view, &around, action, json!(reference))
    };
    actions.iter().enumerate().map(offer).collect()
}

/// The action in the richest form that the client takes.
fn offer(
    view: &View,
    around: &Surroundings,
    action: &Action,
    reference: Value,
) -> CodeActionOrCommand {
    let client = view.client.text_document.as_ref().and_then(|it| it.code_action.clone());
    let client = client.unwrap_or_default();
    let resolves =
        client.resolve_support.is_some_and(|it| it.properties.iter().any(|it| it == "edit"));
    let command =
        |title| Command::new(title, APPLY_ACTION.to_owned(), Some(vec![reference.clone()]));
    let mut refused = action.refusal(around).map(|refusal| refusal.to_string());
    if client.code_action_literal_support.is_none() {
        let title = match &refused {
            Some(refusal) => format!("{}: {refusal}", action.title),
            None => action.title.clone(),
        };
        return command(title).into();
    }
    let mut offer = CodeAction {
        title: action.title.clone(),
        kind: Some(CodeActionKind::new(action.kind.name())),
        diagnostics: action.fixes.as_ref().map(|fixed| vec![convert::diagnostic(view, fixed)]),
        ..Default::default()
    };
    match action.kind {
        _ if refused.is_some() => {}
        kind if kind.creates_file() || kind.searches() => {
            offer.command = Some(command(action.title.clone()))
        }
        _ if resolves => offer.data = Some(reference.clone()),
        _ => match edit_of(view, around, action) {
            Ok(edit) => offer.edit = Some(edit),
            Err(refusal) => refused = Some(refusal),
        },
    }
    match refused {
        Some(reason) if client.disabled_support == Some(true) => {
            offer.disabled = Some(CodeActionDisabled { reason });
        }
        Some(reason) => {
            offer.title = format!("{}: {reason}", offer.title);
            offer.command = Some(command(offer.title.clone()));
        }
        None => {}
    }
    offer.into()
}

fn edit_of(view: &View, around: &Surroundings, action: &Action) -> Declinable<WorkspaceEdit> {
    convert::workspace_edit(view, action.edits(around).map_err(|refusal| refusal.to_string())?)
}

fn applies_edits(client: &ClientCapabilities) -> bool {
    client.workspace.as_ref().is_some_and(|workspace| workspace.apply_edit == Some(true))
}

impl Backend {
    pub async fn resolve_action(&self, mut action: CodeAction) -> Result<CodeAction> {
        let Some(data) = action.data.clone().filter(|_| action.edit.is_none()) else {
            return Ok(action);
        };
        let reference =
            serde_json::from_value(data).map_err(|it| Error::invalid_params(it.to_string()))?;
        let resolve = |view: &View, reference: &ActionReference| {
            edit_of(view, &current(view)?, &find(view, reference)?)
        };
        action.edit = Some(self.read_referenced(reference, resolve).await?.map_err(refusal)?);
        Ok(action)
    }

    /// Answers `{ applied, reason? }`, and shows the reason too.
    pub async fn apply_action(
        &self,
        reference: ActionReference,
        token: Option<ProgressToken>,
    ) -> Result<Value> {
        let is_preview = reference.preview;
        let effect = if reference.kind().is_ok_and(ActionKind::searches) {
            self.search(reference, token).await?
        } else {
            let run = |view: &View, reference: &_| carry_out(view, reference, &Control::default());
            self.read_referenced(reference, run).await?
        };
        let declined = match effect {
            Ok(Effect::Edit { title, edit }) if is_preview => {
                return Ok(json!({ "applied": false, "title": title, "edit": edit }));
            }
            Ok(Effect::Edit { title, edit }) => {
                let params = ApplyWorkspaceEditParams { label: Some(title), edit };
                let reply = self.editor.ask::<request::ApplyWorkspaceEdit>(params).await?;
                let reason =
                    reply.failure_reason.unwrap_or("the editor declined the edit".to_owned());
                (!reply.applied).then_some(reason)
            }
            Ok(Effect::Created(path)) => {
                self.show_created(path);
                None
            }
            Err(reason) => Some(reason),
        };
        let Some(reason) = declined else { return Ok(json!({ "applied": true })) };
        self.editor.show(MessageType::WARNING, format!("aqfp: {reason}"));
        Ok(json!({ "applied": false, "reason": reason }))
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.editor.cancel_progress(&params.token);
    }

    /// Carries out an action that takes long. It stops if the design changes or the user cancels.
    async fn search(
        &self,
        reference: ActionReference,
        token: Option<ProgressToken>,
    ) -> Result<Declinable<Effect>> {
        let view = self.read_referenced(reference.clone(), |view, _| view.clone()).await?;
        let cancellation = Cancellation::default();
        let progress =
            self.editor.cancellable_progress("Resynthesizing".into(), token, cancellation.flag());
        let control = Control::default().cancelled_by(cancellation.flag());
        let control = control.on_progress(move |done| progress.set_percent(runner::percent(done)));
        let (uri, version, snapshot) = (view.uri.clone(), view.version, view.snapshot.clone());
        let work = self.run(move || {
            let threads = runner::threads().map_err(|error| refusal(error.to_string()))?;
            let effect = threads.install(|| carry_out(&view, &reference, &control));
            Ok(if control.stopped() { Err("resynthesis was cancelled".into()) } else { effect })
        });
        let mut work = std::pin::pin!(work);
        loop {
            let effect = tokio::time::timeout(CHANGE_CHECK_SPACING, &mut work).await;
            if self.check_version(&uri, version).is_err() {
                return Ok(
                    Err("the document has changed meanwhile, so nothing was applied".into()),
                );
            } else if !self.view(&uri).await.is_ok_and(|now| now.snapshot.reads_as(&snapshot)) {
                return Ok(Err(CHANGED.to_owned()));
            } else if let Ok(effect) = effect {
                return effect;
            }
        }
    }

    pub async fn set_clock(&self, params: SetClockParams) -> Result<WorkspaceEdit> {
        let mut layer = Layer::default();
        let parsed = layer.set("phases", &params.phases.to_string());
        parsed.map_err(|error| Error::invalid_params(error.to_string()))?;
        self.read(params.text_document.uri, move |view| {
            let (snapshot, phases) = (&view.snapshot, layer.phases.unwrap_or_default());
            let comments = snapshot.design().comments_in(snapshot.own());
            let edits = edits::set_clock(snapshot.text(), comments, snapshot.format(), phases);
            convert::workspace_edit(view, edits).map_err(refusal)
        })
        .await
    }

    /// Runs `handler` on the text and plan that `reference` was made for, or fails.
    async fn read_referenced<T: Send + 'static>(
        &self,
        reference: ActionReference,
        handler: impl FnOnce(&View, &ActionReference) -> T + Send + 'static,
    ) -> Result<T> {
        // So that a part that has just been saved is read first.
        self.tell_others(None);
        let (uri, revision) = (reference.uri.clone(), reference.revision);
        let read = move |view: &View| match reference.version {
            Some(version) if version != view.version => {
                Err(refusal("the document has changed since this was offered; try again"))
            }
            _ => Ok(handler(view, &reference)),
        };
        match revision {
            Some(revision) => self.read_revision(uri, revision, read).await,
            None => self.read(uri, read).await,
        }
    }

    fn show_created(&self, path: PathBuf) {
        self.editor.show(MessageType::INFO, format!("aqfp: created {}", path.display()));
        let window = self.editor.capabilities().window.clone();
        let shows = window.and_then(|window| window.show_document).is_some_and(|it| it.support);
        if let (true, Ok(uri)) = (shows, Url::from_file_path(path)) {
            let params =
                ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
            drop(self.editor.ask::<request::ShowDocument>(params));
        }
    }
}

type Declinable<T> = std::result::Result<T, String>;

fn module<'a>(view: &'a View, reference: &ActionReference) -> Declinable<Module<'a>> {
    let module =
        view.snapshot.module_near(reference.position.map(|position| view.offset(position)));
    module.ok_or_else(|| view.snapshot.why_no_module().to_owned())
}

fn find<'a>(view: &'a View, reference: &ActionReference) -> Declinable<Action<'a>> {
    let start = reference.position.unwrap_or_default();
    let selection = view.span(Range::new(start, reference.end.unwrap_or(start)));
    match reference.kind()? {
        ActionKind::QuickFix => {
            let fixes =
                ide::actions(&view.snapshot, selection, |kind| kind == ActionKind::QuickFix);
            let fix = fixes.into_iter().nth(reference.index.unwrap_or(0));
            fix.ok_or_else(|| "there is nothing to fix here".to_owned())
        }
        kind => {
            ide::action(module(view, reference)?, selection, kind.in_format(view.snapshot.format()))
        }
    }
}

/// The other files as they are now, unless the design would read otherwise with them.
fn current(view: &View) -> Declinable<Surroundings> {
    let around = view.seen.afresh(THOROUGH);
    let is_current = !around.differs_from(&view.seen) && view.snapshot.has_current_parts(&around);
    if is_current { Ok(around) } else { Err(CHANGED.to_owned()) }
}

fn carry_out(view: &View, reference: &ActionReference, control: &Control) -> Declinable<Effect> {
    let (action, around) = (find(view, reference)?, current(view)?);
    if action.kind.creates_file() {
        let is_clocked = action.kind == ActionKind::CreateClocked;
        let created = create_verilog(&view.uri, module(view, reference)?, is_clocked);
        return created
            .map(Effect::Created)
            .map_err(|error| format!("no file was created: {error}"));
    }
    if !reference.preview && !applies_edits(&view.client) {
        return Err(
            "this editor takes no edits from a command; use a code action or `aqfp optimize`"
                .to_owned(),
        );
    }
    let Proposal { title, edits } = action.propose(&around, control)?;
    if action.kind.searches() && current(view)?.differs_from(&around) {
        return Err(CHANGED.to_owned());
    }
    Ok(Effect::Edit { title, edit: convert::workspace_edit(view, edits)? })
}

/// `NAME.v` or `NAME_clocked.v`, with the first of `-2`, `-3` and so on that makes the name new.
fn create_verilog(source: &Url, module: Module, is_clocked: bool) -> io::Result<PathBuf> {
    let source = uri::path(source).ok_or_else(|| io::Error::other("save this document first"))?;
    let mut number = 1;
    let (path, file) = loop {
        let mut name = source.file_stem().unwrap_or_default().to_owned();
        name.push(if is_clocked { "_clocked" } else { "" });
        name.push(if number == 1 { ".v".to_owned() } else { format!("-{number}.v") });
        let path = source.with_file_name(name);
        match File::create_new(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            file => break (path, file?),
        }
    };
    let mut out = BufWriter::new(file);
    let written = ide::write_verilog(module, is_clocked, &mut out).and_then(|()| out.flush());
    drop(out);
    if written.is_err() {
        fs::remove_file(&path)?;
    }
    written.map(|()| path)
}
