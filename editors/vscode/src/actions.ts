// The server's code actions on a whole module, as commands.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { ActionKind, type ActionOutcome, type CommandArgument, ServerCommand } from "./protocol";
import type { Target } from "./target";

const PREVIEW_SCHEME = "aqfp-preview";

/** The server applies the action, or says why there is none. */
export async function applyAction(
  client: lsp.LanguageClient,
  target: Target,
  kind: string,
): Promise<void> {
  const { textDocument, position } = target.params;
  await client.sendRequest(lsp.ExecuteCommandRequest.type, {
    command: ServerCommand.applyAction,
    arguments: [{ uri: textDocument.uri, position, kind }],
  });
}

interface Proposal {
  target: Target;
  edit: vscode.WorkspaceEdit;
  uri: vscode.Uri;
  text: string;
}

/** Shows an edit as a diff, and applies it when the user agrees. */
export class Preview implements vscode.Disposable {
  private proposal: Proposal | undefined;
  private serial = 0;
  private readonly provider = vscode.workspace.registerTextDocumentContentProvider(PREVIEW_SCHEME, {
    provideTextDocumentContent: () => this.proposal?.text,
  });

  async reoptimize(client: lsp.LanguageClient, target: Target): Promise<void> {
    const action = await findAction(client, target, ActionKind.reoptimize);
    if (!action?.edit) {
      throw new Error(
        "No re-optimization is on offer: it needs a netlist without errors, a finished search " +
          "and written buffers or splitters that fewer can replace.",
      );
    }
    const edit = await client.protocol2CodeConverter.asWorkspaceEdit(action.edit);
    await this.propose(target, action.title, edit);
  }

  /** `offer` is the argument of a code action, if one was chosen. The server explains a refusal. */
  async resynthesize(
    client: lsp.LanguageClient,
    target: Target,
    offer?: CommandArgument,
  ): Promise<void> {
    const { textDocument, position } = target.params;
    const whole = { uri: textDocument.uri, position, kind: ActionKind.resynthesize };
    const params = {
      command: ServerCommand.applyAction,
      arguments: [{ ...(offer ?? whole), preview: true }],
    };
    const outcome = await vscode.window.withProgress(
      {
        location: vscode.ProgressLocation.Notification,
        title: "Resynthesizing",
        cancellable: true,
      },
      async (progress, cancellation): Promise<ActionOutcome | undefined> => {
        const workDoneToken = `aqfp/resynthesis/${++this.serial}`;
        let shown = 0;
        const reports = client.onProgress(lsp.WorkDoneProgress.type, workDoneToken, (report) => {
          const percentage = report.kind === "end" ? shown : (report.percentage ?? shown);
          progress.report({ increment: percentage - shown });
          shown = percentage;
        });
        try {
          const type = lsp.ExecuteCommandRequest.type;
          const request = { ...params, workDoneToken };
          return (await client.sendRequest(type, request, cancellation)) as ActionOutcome;
        } catch (error) {
          if (cancellation.isCancellationRequested) return undefined;
          throw error;
        } finally {
          reports.dispose();
        }
      },
    );
    if (!outcome?.edit || !outcome.title) return;
    const edit = await client.protocol2CodeConverter.asWorkspaceEdit(outcome.edit);
    await this.propose(target, outcome.title, edit);
  }

  async apply(): Promise<void> {
    const proposal = this.proposal;
    if (!proposal) return;
    // With no editor of its own, unsaved text would be at stake when the diff closes.
    await vscode.window.showTextDocument(proposal.target.document, { preview: false });
    await this.close();
    await proposal.target.apply(proposal.edit);
  }

  dispose(): void {
    this.provider.dispose();
  }

  private async propose(target: Target, title: string, edit: vscode.WorkspaceEdit): Promise<void> {
    const { document } = target;
    await this.close();
    const uri = document.uri.with({ scheme: PREVIEW_SCHEME, query: String(++this.serial) });
    const proposal = { target, edit, uri, text: editedText(document, edit.get(document.uri)) };
    this.proposal = proposal;
    await vscode.commands.executeCommand("vscode.diff", document.uri, uri, title);
    const answer = await vscode.window.showInformationMessage(title, "Apply", "Discard");
    if (this.proposal !== proposal) return;
    if (answer === "Apply") await this.apply();
    if (answer === "Discard") await this.close();
  }

  private async close(): Promise<void> {
    this.proposal = undefined;
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const isPreview = ({ input }: vscode.Tab): boolean =>
      input instanceof vscode.TabInputTextDiff && input.modified.scheme === PREVIEW_SCHEME;
    await vscode.window.tabGroups.close(tabs.filter(isPreview));
  }
}

async function findAction(
  client: lsp.LanguageClient,
  target: Target,
  kind: string,
): Promise<lsp.CodeAction | undefined> {
  const { textDocument, position = { line: 0, character: 0 } } = target.params;
  const actions = await client.sendRequest(lsp.CodeActionRequest.type, {
    textDocument,
    range: { start: position, end: position },
    context: { diagnostics: [], only: [kind] },
  });
  const action = actions?.find((it): it is lsp.CodeAction => "kind" in it && it.kind === kind);
  if (action?.disabled) throw new Error(action.disabled.reason);
  if (!action || action.edit) return action;
  return client.sendRequest(lsp.CodeActionResolveRequest.type, action);
}

function editedText(document: vscode.TextDocument, edits: vscode.TextEdit[]): string {
  const text = document.getText();
  const pieces: string[] = [];
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.range.start.compareTo(b.range.start))) {
    pieces.push(text.slice(copied, document.offsetAt(edit.range.start)), edit.newText);
    copied = document.offsetAt(edit.range.end);
  }
  return pieces.join("") + text.slice(copied);
}
