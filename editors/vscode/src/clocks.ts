// The picker of clock schemes.
import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient/node";

import * as protocol from "./protocol";
import { count, step } from "./statusBar";
import type { Target } from "./target";

export async function pickClock(client: lsp.LanguageClient, target: Target): Promise<void> {
  const sweeping = new vscode.CancellationTokenSource();
  const items = client
    .sendRequest(protocol.sweep, target.params, sweeping.token)
    .then(({ rows, current_skip }) => rows.map((row) => item(row, row.skip === current_skip)));
  const options = { title: "Clock scheme", placeHolder: "Sets the // aqfp: comment of this file" };
  const choice = await Promise.resolve(vscode.window.showQuickPick(items, options)).finally(() =>
    sweeping.cancel(),
  );
  if (!choice) return;
  const { textDocument } = target.params;
  const edit = await client.sendRequest(protocol.setClock, { textDocument, phases: choice.phases });
  await target.apply(await client.protocol2CodeConverter.asWorkspaceEdit(edit));
}

function item(
  row: protocol.SweepRow,
  isCurrent: boolean,
): vscode.QuickPickItem & { phases: number } {
  const details = [`skip ${row.skip}`, `depth ${row.depth}`, `${row.latency_cycles} clock cycles`];
  details.push(...step(row));
  if (row.skip > 0) {
    details.push(`saves ${Math.round(row.saving_percent)}%`);
    details.push(`chain reduction needs ${count(row.chain_reduction)}`);
  }
  return {
    phases: row.phases,
    label: `$(${isCurrent ? "check" : "blank"}) ${row.phases} phases`,
    description: `${count(row.buffers_and_splitters)} cells · ${count(row.jj)} JJ`,
    detail: `$(blank) ${details.join(" · ")}`,
  };
}
