// Which documents are ours.
//
// The manifest does not claim `.v`, which would take it from a Verilog, Coq or V extension.
// A `.v` netlist gets our language only when it opens as plain text, that is, when nobody else has.
import * as vscode from "vscode";

export const DOCUMENTS = ["file", "untitled"].flatMap((scheme) => [
  ...["aqfp-verilog", "verilog", "blif", "bench"].map((language) => ({ scheme, language })),
  { scheme, language: "systemverilog", pattern: "**/*.{v,V}" },
]);

export function isServed(document: vscode.TextDocument): boolean {
  return vscode.languages.match(DOCUMENTS, document) > 0;
}

export function claimNetlists(): vscode.Disposable {
  // Once for each document, so that the user can still choose plain text.
  const claimed = new WeakSet<vscode.TextDocument>();
  const claim = (document: vscode.TextDocument): void => {
    const isFree = document.languageId === "plaintext" && /\.v$/i.test(document.uri.path);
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

/** True of a new file, and of Verilog with a module that has no behavioural code. */
function mayBeNetlist(text: string): boolean {
  const code = text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)|\\\S+/g, " ");
  const modules = code
    .split(/\bendmodule\b/)
    .filter((part) => /\bmodule\s+[\w$]*\s*[#(;]/.test(part));
  const isStructural = (part: string): boolean => !/\b(?:always\w*|initial|reg)\b/.test(part);
  return code.trim() === "" || modules.some(isStructural);
}
