// A design of three files, with nothing configured.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

import { LINE, STATUS, locate, waitFor } from "./workbench.mjs";

const NAMES = ["adder2.v", "parts/full_adder.v", "parts/half_adder.v"];
const [TOP, FULL, HALF] = NAMES;
const FILES = Object.fromEntries(
  NAMES.map((name) => [name, fs.readFileSync(`examples/project/${name}`, "utf8")]),
);

function aqfp(code, command) {
  const line = [command, "--json", "--top=adder2", ...NAMES];
  return JSON.parse(execFileSync(process.env.AQFP_BINARY, line, { cwd: code.folder }));
}

async function follow(code, step) {
  const { keyboard } = code.page;
  await step("the top module has the figures of the command line", async () => {
    assert.equal((await code.settled()).cells, aqfp(code, "optimize").buffers_and_splitters);
    await code.see(LINE, /half_adder low ?L\d/);
  });
  await step("a definition is in another file", async () => {
    await code.goTo(...locate(FILES[TOP], "half_adder low"));
    await keyboard.press("F12");
    await code.see(".tab.active", /half_adder\.v/);
    await code.see(LINE, /assign either ?L\d/);
  });
  await step("an unsaved fault shows in the part and on its instance", async () => {
    await code.goTo(...locate(FILES[HALF], " | b"));
    await keyboard.insertText("9");
    await code.see(".squiggly-error", /^/);
    await code.open(TOP);
    await code.see(STATUS, /blocked/);
    await code.goTo(...locate(FILES[TOP], "half_adder low"));
    await code.seeHover(/in parts\/half_adder\.v:4: `a9` has no driver/);
    await code.page.locator(".tab", { hasText: "half_adder.v" }).click();
    await code.see(LINE, /a9/);
    await code.command("File: Revert File");
    await code.open(TOP);
    await code.settled();
    await code.seeNo(".squiggly-error");
  });
}

async function change(code, step) {
  const read = (name) => fs.readFileSync(path.join(code.folder, name), "utf8");
  await step("a port is renamed in all three files", async () => {
    await code.goTo(...locate(FILES[TOP], "carry(middle"));
    await code.page.keyboard.press("F2");
    await code.page.locator(".rename-input:visible").fill("overflow");
    await code.page.keyboard.press("Enter");
    await code.see(LINE, /\.overflow\(middle/);
    await code.command("File: Save All");
    await waitFor("the files", () => NAMES.every((name) => read(name).includes("overflow")));
    await code.settled();
  });
  await step("inserting all changes the top file alone, and passes aqfp check", async () => {
    const parts = [FULL, HALF].map(read);
    await code.command("AQFP: Insert All");
    await code.settled(({ missing }) => missing === 0);
    await code.save(TOP);
    assert.deepEqual([FULL, HALF].map(read), parts);
    assert.ok(aqfp(code, "check").legal);
  });
}

export function project(scenario) {
  const settings = { ".vscode/settings.json": '{ "workbench.editor.enablePreview": false }' };
  return scenario("project", { files: { ...FILES, ...settings } }, async (code, step) => {
    await follow(code, step);
    await change(code, step);
  });
}
