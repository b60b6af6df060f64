// The side panel with the schematic of the netlist in view.
import { randomUUID } from "node:crypto";

import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { isServed } from "./languages";
import type { FromPage, ToPage } from "./messages";
import * as protocol from "./protocol";
import { messageOf, type Server } from "./server";
import { Target } from "./target";

export class SchematicPanel {
  private static current: SchematicPanel | undefined;

  private readonly panel: vscode.WebviewPanel;
  private shown: { document: vscode.TextDocument; schematic: protocol.Schematic } | undefined;
  private isDrawing = false;
  private isStale = false;

  static show(extensionUri: vscode.Uri, server: Server, editor: vscode.TextEditor): void {
    this.current ??= new SchematicPanel(extensionUri, server, editor);
    this.current.panel.reveal(this.current.panel.viewColumn, true);
    this.current.follow(editor);
  }

  private constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    private editor: vscode.TextEditor,
  ) {
    const assets = vscode.Uri.joinPath(extensionUri, "dist", "webview");
    this.panel = vscode.window.createWebviewPanel(
      "aqfp.schematic",
      "Schematic",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [assets] },
    );
    const subscriptions = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromPage) => this.receive(message)),
      server.onDidChangeStatus(() => this.redraw()),
      vscode.window.onDidChangeActiveColorTheme(() => this.redraw()),
      vscode.window.onDidChangeActiveTextEditor((it) => this.follow(it)),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (followsCursor()) this.follow(textEditor);
      }),
    );
    this.panel.onDidDispose(() => {
      subscriptions.dispose();
      SchematicPanel.current = undefined;
    });
    this.panel.webview.html = page(this.panel.webview, assets);
  }

  private follow(editor: vscode.TextEditor | undefined): void {
    if (!editor || !isServed(editor.document)) return;
    this.editor = editor;
    this.redraw();
  }

  private receive(message: FromPage): void {
    if (message.type === "ready") {
      this.shown = undefined;
      this.redraw();
    } else {
      void this.reveal(message.cell);
    }
  }

  private async reveal(cell: string): Promise<void> {
    const range = this.shown?.schematic.cells[cell];
    if (!this.shown || !range) return;
    const start = new vscode.Position(range.start.line, range.start.character);
    await vscode.window.showTextDocument(this.shown.document, {
      viewColumn: this.editor.viewColumn ?? vscode.ViewColumn.One,
      selection: new vscode.Range(start, start),
    });
  }

  /** One request at a time: whatever changes meanwhile is drawn once, afterwards. */
  private redraw(): void {
    this.isStale = true;
    if (this.isDrawing || SchematicPanel.current !== this || !this.panel.visible) return;
    this.isDrawing = true;
    this.isStale = false;
    void this.draw().finally(() => {
      this.isDrawing = false;
      if (this.isStale) this.redraw();
    });
  }

  private async draw(): Promise<void> {
    const { document } = this.editor;
    try {
      this.present(document, await this.request());
    } catch (error) {
      // The edit that overtook the request brings a status, and with it another drawing.
      const overtaken: number = lsp.LSPErrorCodes.ContentModified;
      if (error instanceof lsp.ResponseError && error.code === overtaken) return;
      if (!this.shownFor(document)) this.shown = undefined;
      this.post({ note: messageOf(error), svg: this.shown ? undefined : "" });
    }
  }

  private async request(): Promise<protocol.Schematic> {
    const client = await this.server.running();
    const { document, params } = Target.atCursor(this.editor);
    const position = followsCursor() ? params.position : undefined;
    const ask = (around?: string): Promise<protocol.Schematic> =>
      client.sendRequest(protocol.schematic, { ...params, position, around, theme: theme() });
    const schematic = await ask();
    // Passing over a blank line must not leave the neighbourhood that the user is in.
    const last = this.shownFor(document)?.focus;
    const isAimless = !schematic.whole && schematic.focus === null;
    return isAimless && last ? ask(last).catch(() => schematic) : schematic;
  }

  private shownFor(document: vscode.TextDocument): protocol.Schematic | undefined {
    return this.shown?.document === document ? this.shown.schematic : undefined;
  }

  private present(document: vscode.TextDocument, schematic: protocol.Schematic): void {
    const old = this.shownFor(document);
    this.shown = { document, schematic };
    const status = this.server.status(document);
    this.post({
      svg: schematic.svg === old?.svg ? undefined : schematic.svg,
      subject: [document.uri, schematic.module, schematic.whole || schematic.focus].join(" "),
      note: status?.state === "blocked" ? status.reason : "",
    });
  }

  private post(message: ToPage): void {
    if (SchematicPanel.current === this) void this.panel.webview.postMessage(message);
  }
}

function followsCursor(): boolean {
  return vscode.workspace.getConfiguration("aqfp").get("schematic.followCursor", true);
}

function theme(): "light" | "dark" {
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  return [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind)
    ? "light"
    : "dark";
}

/** Holds nothing from the netlist, and allows no inline script or style. */
function page(webview: vscode.Webview, assets: vscode.Uri): string {
  const asset = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const nonce = randomUUID();
  const policy =
    `default-src 'none'; script-src 'nonce-${nonce}'; style-src ${webview.cspSource}; ` +
    "base-uri 'none'; form-action 'none'";
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <title>Schematic</title>
    <link rel="stylesheet" href="${asset("main.css")}">
  </head>
  <body>
    <main id="canvas" tabindex="0" aria-label="Schematic"></main>
    <nav>
      <button id="zoom-out" title="Zoom out (-)">−</button>
      <button id="zoom-in" title="Zoom in (+)">+</button>
      <button id="fit" title="Fit to the panel (0)">Fit</button>
    </nav>
    <p id="note" role="status"></p>
    <script nonce="${nonce}" src="${asset("main.js")}"></script>
  </body>
</html>`;
}
