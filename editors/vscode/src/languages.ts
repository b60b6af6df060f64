// Which documents are ours.
//
// The manifest does not claim `.v` and its like, which would take them from other extensions.
// Such a netlist gets our language only when it opens as plain text, that is, when nobody else has.
import * as vscode from "vscode";

const LANGUAGES = ["aqfp-verilog", "verilog", "systemverilog", "blif", "bench", "pla"];
const VERILOG_FILE = /\.(?:v|sv|vg|gv|vh|verilog)$/i;

export const DOCUMENTS = ["file", "untitled"].flatMap((scheme) =>
  LANGUAGES.map((language) => ({ scheme, language })),
);

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}

export function claimNetlists(): vscode.Disposable {
  // Once for each document, so that the user can still choose plain text.
  const claimed = new WeakSet<vscode.TextDocument>();
  const claim = (document: vscode.TextDocument): void => {
    const isFree = document.languageId === "plaintext" && VERILOG_FILE.test(document.uri.path);
    if (isFree && !claimed.has(document) && mayBeNetlist(document.getText())) {
      claimed.add(document);
      void vscode.languages.setTextDocumentLanguage(document, "aqfp-verilog");
    }
  };
  vscode.workspace.textDocuments.forEach(claim);
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(claim),
    vscode.workspace.onDidSaveTextDocument(claim),
  );
}

/** True of a new file, and of Verilog with a module whose only behavioural code is registers. */
function mayBeNetlist(text: string): boolean {
  const code = text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)|\\\S+/g, " ");
  const modules = code
    .split(/\bendmodule\b/)
    .filter((part) => /\bmodule\s+[\w$]*\s*[#(;]/.test(part));
  const behavioural = /\b(?:always\w*\b(?!\s*@\s*\(\s*(?:pos|neg)edge\b)|initial\b)/;
  return code.trim() === "" || modules.some((part) => !behavioural.test(part));
}
