// Beside another Verilog extension, in a workspace that names its own server.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

import { LANGUAGE, LINE, NOTIFICATION, STATUS, waitFor, writeFiles } from "./workbench.mjs";

/** Packs an extension that does nothing but claim `.v`. */
function otherExtension() {
  const folder = path.join(process.env.AQFP_SCRATCH, "other");
  const manifest = {
    name: "other-verilog",
    publisher: "test",
    version: "1.0.0",
    engines: { vscode: "^1.90.0" },
    files: ["package.json"],
    contributes: { languages: [{ id: "verilog", aliases: ["Other Verilog"], extensions: [".v"] }] },
  };
  writeFiles(folder, { "package.json": JSON.stringify(manifest) });
  const vsce = path.resolve("editors/vscode/node_modules/.bin/vsce");
  const flags = ["--no-dependencies", "--skip-license", "--allow-missing-repository"];
  execFileSync(vsce, ["package", ...flags, "--out", "other.vsix"], { cwd: folder, stdio: "pipe" });
  return path.join(folder, "other.vsix");
}

function settings(values) {
  return { ".vscode/settings.json": JSON.stringify(values) };
}

export function neighbours(scenario) {
  // The workspace's server notes each start, and then runs the real one.
  const starts = path.join(process.env.AQFP_SCRATCH, "starts");
  const own = path.join(process.env.AQFP_SCRATCH, "own-server");
  const script = `#!/bin/sh\necho >>'${starts}'\nexec '${process.env.AQFP_BINARY}' "$@"\n`;
  fs.writeFileSync(own, script, { mode: 0o700 });
  fs.writeFileSync(starts, "");
  const countStarts = () => fs.statSync(starts).size;
  const files = {
    "adder4.v": fs.readFileSync("examples/adder4.v", "utf8"),
    "alu.v": fs.readFileSync("examples/alu_rtl.v", "utf8"),
    ...settings({ "aqfp.server.path": own, "aqfp.phases": 12 }),
  };
  const options = { files, extensions: [otherExtension()], isTrusted: false };

  return scenario("neighbours", options, async (code, step) => {
    await step("the other extension keeps .v, and hints still appear", async () => {
      await code.see(LINE, /assign x1 ?L\d+ φ\d/);
      await code.see(LANGUAGE, /Other Verilog/);
    });
    await step("an untrusted workspace sets the rules but not the program", async () => {
      await code.settled(({ phases }) => phases === 12);
      assert.equal(countStarts(), 0);
    });
    await step("behavioural RTL gets one note and nothing else", async () => {
      await code.open("alu.v");
      await code.see(LINE, /always/);
      await code.see(".squiggly-info", /^/);
      await code.seeNo(STATUS);
      const marks = ".squiggly-error, .squiggly-warning, .codelens-decoration, [class*=dyn-rule-]";
      assert.deepEqual(await code.texts(`.editor-instance :is(${marks})`), []);
    });
    await step("once trusted, it chooses the program", async () => {
      await code.command("Workspaces: Manage Workspace Trust");
      await code.page
        .locator(".workspace-trust-editor .monaco-button", { hasText: /^Trust/ })
        .first()
        .click();
      await waitFor("the workspace's server", () => countStarts() > 0);
      await code.open("adder4.v");
      await code.settled();
    });
    await step("restarting starts it again", async () => {
      const before = countStarts();
      await code.command("AQFP: Restart Server");
      await waitFor("another start", () => countStarts() > before);
      await code.settled();
    });
    await step("a missing server gives a message that says what to do", async () => {
      await setWorkspaceSettings(code, { "aqfp.server.path": "absent-aqfp" });
      await code.see(NOTIFICATION, /aqfp\.server\.path names "absent-aqfp"/);
    });
    await step("settings take effect without a reload", async () => {
      await setWorkspaceSettings(code, {});
      await code.settled(({ phases }) => phases === 4);
      await setWorkspaceSettings(code, { "aqfp.skip": 1, "aqfp.hints.levels": false });
      await code.settled(({ phases }) => phases === 8);
      await code.see(LINE, /assign x1 ?1 splitter/);
    });
  });
}

/** Through the editor, since this VS Code has no file watcher. */
async function setWorkspaceSettings(code, values) {
  await code.command("Preferences: Open Workspace Settings (JSON)");
  await code.see(LANGUAGE, /JSON/);
  await code.page.keyboard.press("Control+A");
  await code.page.keyboard.insertText(JSON.stringify(values));
  await code.see(".tab.dirty", /settings/);
  await code.save(".vscode/settings.json");
  await code.open("adder4.v");
}
