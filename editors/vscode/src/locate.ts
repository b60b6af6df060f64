// Finds the server program.
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

import * as vscode from "vscode";

const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** The setting, else the bundled server, else `aqfp` on PATH. Throws what to do if there is none. */
export function locateServer(extensionPath: string): string {
  // VS Code hides the workspace's value of this setting until the workspace is trusted.
  const setting = vscode.workspace.getConfiguration("aqfp").get<string | null>("server.path");
  const candidates = setting
    ? meaningsOf(setting)
    : [path.join(extensionPath, "dist", "server", `aqfp${SUFFIX}`), ...onPath("aqfp")];
  const program = candidates.find(isProgram);
  if (program) return program;
  throw new Error(
    setting
      ? `aqfp.server.path names "${setting}", which is not a program that can be run. ` +
          "Correct the setting, or clear it to use the bundled server."
      : "The aqfp server was not found. Run `cargo install --locked --path .` in the aqfp-lsp " +
          "repository, or set aqfp.server.path.",
  );
}

function meaningsOf(setting: string): string[] {
  const expanded = setting.replace(/^~(?=[/\\])/, () => os.homedir());
  if (path.isAbsolute(expanded)) return [expanded];
  if (path.basename(expanded) === expanded) return onPath(expanded);
  // A relative path is a file of the workspace, even when the user's own settings give it.
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, expanded));
}

/** Relative entries of PATH are left out, since they too would lead into the workspace. */
function onPath(name: string): string[] {
  const file = name.endsWith(SUFFIX) ? name : name + SUFFIX;
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  return folders.filter((it) => path.isAbsolute(it)).map((it) => path.join(it, file));
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
