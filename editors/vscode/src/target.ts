// The place that a command acts on, and edits that are safe to apply there.
import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

import { isServed } from "./languages";
import type { CommandArgument } from "./protocol";

export class Target {
  private readonly version: number;

  constructor(
    readonly document: vscode.TextDocument,
    private readonly position: lsp.Position | undefined,
  ) {
    this.version = document.version;
  }

  static atCursor(editor: vscode.TextEditor): Target {
    const { line, character } = editor.selection.active;
    return new Target(editor.document, { line, character });
  }

  static async ofLens({ uri, position }: CommandArgument): Promise<Target> {
    return new Target(await vscode.workspace.openTextDocument(vscode.Uri.parse(uri)), position);
  }

  get params(): { textDocument: lsp.TextDocumentIdentifier; position: lsp.Position | undefined } {
    return { textDocument: { uri: this.document.uri.toString() }, position: this.position };
  }

  /** VS Code does not check the version of an edit, so a stale one is refused here. */
  async apply(edit: vscode.WorkspaceEdit): Promise<void> {
    const isStale = this.document.isClosed || this.document.version !== this.version;
    if (isStale || !(await vscode.workspace.applyEdit(edit))) {
      throw new Error("The netlist has changed meanwhile, so nothing was applied. Try again.");
    }
  }
}

/** The netlist in the active editor or, while a panel has the focus, one that is visible. */
export function netlistEditor(): vscode.TextEditor | undefined {
  const active = vscode.window.activeTextEditor;
  const editors = active ? [active] : vscode.window.visibleTextEditors;
  return editors.find((editor) => isServed(editor.document));
}
