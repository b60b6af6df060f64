// The status bar item with the figures of the netlist in view.
import * as vscode from "vscode";

import type { PlannedStatus, Status } from "./protocol";
import type { Server } from "./server";
import { netlistEditor } from "./target";

export function createStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Right, 101);
  item.name = "AQFP";
  const update = (): void => {
    const editor = netlistEditor();
    const status = editor && server.status(editor.document);
    const hasNetlist = status !== undefined && status.netlist !== false;
    void vscode.commands.executeCommand("setContext", "aqfp.hasNetlist", hasNetlist);
    if (hasNetlist) show(item, status);
    else item.hide();
  };
  return vscode.Disposable.from(
    item,
    server.onDidChangeStatus(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
  );
}

function show(item: vscode.StatusBarItem, status: Status): void {
  if (status.state === "blocked") {
    item.text = "$(warning) AQFP blocked";
    item.tooltip = status.reason;
    item.command = "workbench.actions.view.problems";
  } else {
    item.text = summary(status);
    item.tooltip = details(status);
    item.command = "aqfp.pickClock";
  }
  item.show();
}

export function count(number: number): string {
  return number.toLocaleString("en-US");
}

/** Nothing without registers. */
export function step({ step_cycles: cycles }: { step_cycles?: number }): string[] {
  return cycles === undefined ? [] : [`step ${count(cycles)} cycle${cycles === 1 ? "" : "s"}`];
}

function summary(status: PlannedStatus): string {
  const progress = `$(sync~spin) ${Math.round((status.progress ?? 0) * 100)}%`;
  const settled = status.missing > 0 ? "$(circuit-board)" : "$(check)";
  const missing = status.missing > 0 ? ` (${count(status.missing)} to insert)` : "";
  return [
    `${status.state === "optimizing" ? progress : settled} ${status.phases} phases`,
    `${count(status.buffers_and_splitters)} cells${missing}`,
    `${count(status.jj)} JJ`,
    `depth ${count(status.depth)}`,
    ...step(status),
  ].join(" · ");
}

function details(status: PlannedStatus): string {
  const { gates, buffers, splitters, lower_bound: bound } = status;
  const lines = [`${count(gates)} gates, ${count(buffers)} buffers, ${count(splitters)} splitters`];
  if (status.registers) lines.push(`${count(status.registers)} registers`);
  if (typeof bound === "number") {
    const isOptimal = bound === status.buffers_and_splitters;
    lines.push(isOptimal ? "Optimal" : `Lower bound: ${count(bound)} buffers and splitters`);
  }
  return [...lines, "Click to compare clock schemes"].join("\n");
}
