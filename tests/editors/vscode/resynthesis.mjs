// Rewriting gates: a hint's quick fix, a selection, a whole module, and a run that is cancelled.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";

import { LINE, NOTIFICATION, STATUS, locate } from "./workbench.mjs";

const ADDER = `// aqfp: effort=quick\n${fs.readFileSync("examples/adder4.v", "utf8")}`;
const SPARE = `// aqfp: effort=quick
module spare(input a, b, c, output y, both);
  wire either, carried;
  assign both = a & b;
  assign either = a | b;
  assign carried = either & c;
  assign y = both | carried;
endmodule
`;
const MENU_ROW = ".action-widget .monaco-list-row";

/** Moves down the menu of actions to the one that matches, and runs it. */
async function choose(code, pattern) {
  await code.page.keyboard.press("Control+.");
  await code.see(MENU_ROW, pattern);
  while (!pattern.test((await code.texts(`${MENU_ROW}.focused`)).join())) {
    await code.page.keyboard.press("ArrowDown");
  }
  await code.page.keyboard.press("Enter");
}

async function applyDiff(code) {
  const [, after] = await code.see(NOTIFICATION, /saves \d+ JJ \(\d+ to (\d+) JJ/);
  await code.see(".monaco-diff-editor .line-delete", /^/);
  assert.deepEqual(await code.texts(".tab.dirty"), []);
  await code.page.getByRole("button", { name: "Apply", exact: true }).click();
  await code.seeNo(".monaco-diff-editor");
  await code.see(STATUS, new RegExp(` ${after} JJ`));
}

async function play(code, step) {
  const { keyboard } = code.page;
  await step("a hint's quick fix makes a gate a majority", async () => {
    await code.see(".squiggly-hint", /^/);
    await code.goTo(...locate(SPARE, "assign both"));
    await keyboard.press("Control+Shift+End");
    await choose(code, /Make .\w+. the majority/);
    await code.seeNo(LINE, /either/);
    assert.match(await code.save("spare.v"), /\) \| \(/);
  });
  await step("a selection is rewritten after a look at the diff, and undone", async () => {
    await code.open("adder4.v");
    await code.see(LINE, /x1 ?L\d/);
    const [[first], [end]] = ["// Bit 1", "// Bit 2"].map((it) => locate(ADDER, it));
    await code.goTo(first, 1);
    for (let line = first; line < end; line++) await keyboard.press("Shift+ArrowDown");
    await choose(code, /Resynthesize the \d+ selected/);
    await applyDiff(code);
    assert.ok((await code.save("adder4.v")).endsWith(ADDER.slice(ADDER.indexOf("// Bit 3"))));
    await keyboard.press("Control+Z");
    await code.see(".tab.dirty", /adder4/);
    assert.equal(await code.save("adder4.v"), ADDER);
  });
  await step("the module is rewritten, and computes the same", async () => {
    await code.command("AQFP: Resynthesize");
    await applyDiff(code);
    assert.notEqual(await code.save("adder4.v"), ADDER);
    const options = { cwd: code.folder };
    assert.equal(
      spawnSync(process.env.AQFP_BINARY, ["equiv", "adder4.v", "long.v"], options).status,
      0,
    );
  });
  await step("a long run shows progress, and is cancelled", async () => {
    await code.open("long.v");
    await code.command("AQFP: Resynthesize");
    await code.see(NOTIFICATION, /^Resynthesizing/);
    await code.page.getByRole("button", { name: "Cancel", exact: true }).click();
    await code.seeNo(NOTIFICATION, /^Resynthesizing/);
    assert.deepEqual(await code.texts(".tab.dirty, .monaco-diff-editor"), []);
  });
  await step("the clocked netlist is written beside the source", async () => {
    await code.command("AQFP: Create Clocked Netlist");
    await code.see(".tab.active", /long_clocked\.v/);
    await code.settled(({ cells, missing }) => cells > 0 && missing === 0);
  });
}

export function resynthesis(scenario) {
  const files = {
    "spare.v": SPARE,
    "adder4.v": ADDER,
    "long.v": ADDER.replace("quick", "thorough"),
    ".vscode/settings.json": '{ "workbench.editor.enablePreview": false }',
  };
  return scenario("resynthesis", { files }, play);
}
