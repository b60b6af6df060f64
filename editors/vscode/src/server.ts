// The life of the language client, and the newest status of each document.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";

import { DOCUMENTS, isServed } from "./languages";
import { locateServer } from "./locate";
import * as protocol from "./protocol";

export class Server implements vscode.Disposable {
  private client: Promise<lsp.LanguageClient | undefined> | undefined;
  private readonly statuses = new Map<string, protocol.Status>();
  private readonly statusChanged = new vscode.EventEmitter<void>();
  private readonly output = vscode.window.createOutputChannel("AQFP");
  private readonly subscriptions = vscode.Disposable.from(
    this.statusChanged,
    this.output,
    vscode.workspace.onDidOpenTextDocument(() => this.startIfNeeded()),
    vscode.workspace.onDidCloseTextDocument((it) => this.statuses.delete(it.uri.toString())),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration("aqfp.server") && this.client) this.restart();
      else if (change.affectsConfiguration("aqfp")) void this.sendSettings();
    }),
  );

  readonly onDidChangeStatus = this.statusChanged.event;

  constructor(
    private readonly extensionPath: string,
    private readonly middleware: lsp.Middleware,
  ) {}

  /** The extension also wakes for plain text, which needs no server. */
  startIfNeeded(): void {
    if (vscode.workspace.textDocuments.some(isServed)) this.client ??= this.start();
  }

  restart(): void {
    this.client = this.stop().then(() => this.start());
  }

  async stop(): Promise<void> {
    const client = await this.client;
    // A server that hangs or has died is ended by the client all the same.
    await client?.dispose().catch((error: unknown) => this.output.appendLine(messageOf(error)));
    this.forgetStatuses();
  }

  async running(): Promise<lsp.LanguageClient> {
    const client = await this.client;
    if (!client?.isRunning()) throw new Error('The server is down. Run "AQFP: Restart Server".');
    return client;
  }

  status(document: vscode.TextDocument): protocol.Status | undefined {
    return this.statuses.get(document.uri.toString());
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async start(): Promise<lsp.LanguageClient | undefined> {
    try {
      const client = this.createClient(locateServer(this.extensionPath));
      await client.start();
      return client;
    } catch (error) {
      void offerSettings(messageOf(error));
      return undefined;
    }
  }

  private createClient(command: string): lsp.LanguageClient {
    this.output.appendLine(`Starting ${command}`);
    const options: lsp.LanguageClientOptions = {
      documentSelector: DOCUMENTS,
      initializationOptions: settings,
      outputChannel: this.output,
      revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
      middleware: this.middleware,
    };
    const client = new lsp.LanguageClient("aqfp", "AQFP", { command, args: ["lsp"] }, options);
    client.onNotification(protocol.status, (status) => {
      this.statuses.set(vscode.Uri.parse(status.uri).toString(), status);
      this.statusChanged.fire();
    });
    client.onDidChangeState(({ newState }) => {
      if (newState === lsp.State.Stopped) this.forgetStatuses();
    });
    return client;
  }

  private async sendSettings(): Promise<void> {
    const client = await this.client;
    if (!client?.isRunning()) return;
    const params = { settings: { aqfp: settings() } };
    await client.sendNotification(lsp.DidChangeConfigurationNotification.type, params);
  }

  private forgetStatuses(): void {
    this.statuses.clear();
    this.statusChanged.fire();
  }
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("aqfp");
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function offerSettings(message: string): Promise<void> {
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", "aqfp.server.path");
  }
}
