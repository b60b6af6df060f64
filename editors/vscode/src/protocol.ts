// The server's extensions to LSP, as docs/lsp.md states them.
import * as lsp from "vscode-languageclient/node";

export const ActionKind = {
  createClocked: "source.aqfp.createClocked",
  insertAll: "source.aqfp.insertAll",
  reoptimize: "source.aqfp.reoptimize",
  resynthesize: "source.aqfp.resynthesize",
  resynthesizeSelection: "refactor.rewrite.aqfp.resynthesize",
  strip: "source.aqfp.strip",
} as const;

export const ServerCommand = {
  applyAction: "aqfp.applyAction",
  compareClocks: "aqfp.compareClocks",
} as const;

/** The one argument of a server command. */
export interface CommandArgument {
  uri: string;
  position?: lsp.Position;
  end?: lsp.Position;
  kind?: string;
  preview?: boolean;
}

/** The answer to `aqfp.applyAction`. With `preview`, an edit comes back instead of being made. */
export interface ActionOutcome {
  applied: boolean;
  title?: string;
  edit?: lsp.WorkspaceEdit;
}

interface Figures {
  missing: number;
  gates: number;
  buffers: number;
  splitters: number;
  buffers_and_splitters: number;
  jj: number;
  depth: number;
  phases: number;
  skip: number;
  registers?: number;
  /** Only with registers. */
  step_cycles?: number;
  lower_bound?: number | null;
}

export type PlannedStatus = Figures & {
  state: "optimizing" | "settled";
  progress?: number | null;
};

export type Status = { uri: string; version: number; netlist?: boolean } & (
  PlannedStatus | { state: "blocked"; reason: string }
);

export const status = new lsp.NotificationType<Status>("aqfp/status");

interface ModuleParams {
  textDocument: lsp.TextDocumentIdentifier;
  position?: lsp.Position;
}

export interface SweepRow {
  skip: number;
  phases: number;
  buffers_and_splitters: number;
  jj: number;
  depth: number;
  latency_cycles: number;
  saving_percent: number;
  chain_reduction: number;
  step_cycles?: number;
}

export const sweep = new lsp.RequestType<
  ModuleParams,
  { rows: SweepRow[]; current_skip: number },
  void
>("aqfp/sweep");

export const setClock = new lsp.RequestType<
  { textDocument: lsp.TextDocumentIdentifier; phases: number },
  lsp.WorkspaceEdit,
  void
>("aqfp/setClock");

export interface Schematic {
  svg: string;
  version: number;
  module: string;
  /** False if only a neighbourhood is drawn. */
  whole: boolean;
  /** The name of the marked cell. */
  focus: string | null;
  /** By the `data-cell` attribute of the SVG's elements. */
  cells: Record<string, lsp.Range>;
}

export const schematic = new lsp.RequestType<
  ModuleParams & { around?: string; theme?: "light" | "dark" },
  Schematic,
  void
>("aqfp/schematic");
