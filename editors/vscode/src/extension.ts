import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

import { applyAction, Preview } from "./actions";
import { pickClock } from "./clocks";
import { claimNetlists } from "./languages";
import { ActionKind, type CommandArgument, ServerCommand } from "./protocol";
import { SchematicPanel } from "./schematic";
import { messageOf, Server } from "./server";
import { createStatusBar } from "./statusBar";
import { netlistEditor, Target } from "./target";

type Action = (client: lsp.LanguageClient, target: Target) => Promise<void>;

let stopServer: (() => Promise<void>) | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const preview = new Preview();
  const reoptimize: Action = (client, target) => preview.reoptimize(client, target);

  const server: Server = new Server(context.extensionPath, {
    // These lenses and actions get a richer interface here than the server can give them.
    executeCommand: (command, args, next): unknown => {
      const lens = args[0] as CommandArgument;
      const onLens = (action: Action): Promise<void> =>
        reporting(async () => action(await server.running(), await Target.ofLens(lens)));
      if (command === ServerCommand.compareClocks) return onLens(pickClock);
      if (lens.kind === ActionKind.reoptimize) return onLens(reoptimize);
      if (lens.kind === ActionKind.resynthesize || lens.kind === ActionKind.resynthesizeSelection) {
        return onLens((client, target) => preview.resynthesize(client, target, lens));
      }
      return next(command, args);
    },
  });
  stopServer = () => server.stop();

  const atCursor = (action: Action) => async () =>
    action(await server.running(), Target.atCursor(requireNetlist()));
  const commands: Record<string, () => unknown> = {
    insertAll: atCursor((client, target) => applyAction(client, target, ActionKind.insertAll)),
    strip: atCursor((client, target) => applyAction(client, target, ActionKind.strip)),
    reoptimize: atCursor(reoptimize),
    resynthesize: atCursor((client, target) => preview.resynthesize(client, target)),
    createClocked: atCursor((client, target) =>
      applyAction(client, target, ActionKind.createClocked),
    ),
    applyPreview: () => preview.apply(),
    pickClock: atCursor(pickClock),
    showSchematic: () => SchematicPanel.show(context.extensionUri, server, requireNetlist()),
    restart: () => server.restart(),
  };
  for (const [name, run] of Object.entries(commands)) {
    context.subscriptions.push(
      vscode.commands.registerCommand(`aqfp.${name}`, () => reporting(run)),
    );
  }
  context.subscriptions.push(server, preview, createStatusBar(server), claimNetlists());
  server.startIfNeeded();
}

export function deactivate(): Promise<void> | undefined {
  return stopServer?.();
}

function requireNetlist(): vscode.TextEditor {
  const editor = netlistEditor();
  if (!editor) throw new Error("Open a Verilog, BLIF or BENCH netlist first.");
  return editor;
}

async function reporting(run: () => unknown): Promise<void> {
  try {
    await run();
  } catch (error) {
    void vscode.window.showWarningMessage(messageOf(error));
  }
}
