// In a stock VS Code: from a logic netlist to a legal one, as a user would get there.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";

import { browseSchematic, ladder, walkLargeSchematic } from "./schematic.mjs";
import { LANGUAGE, LINE, NOTIFICATION, STATUS, locate, waitFor } from "./workbench.mjs";

const ADDER = fs.readFileSync("examples/adder4.v", "utf8");
const LEVEL_HINT = /assign x1 ?L\d+ φ\d/;
const BUFFER_HINT = /=.*\+\d/;

function check(code) {
  return spawnSync(process.env.AQFP_BINARY, ["check", "adder4.v"], { cwd: code.folder });
}

/** Waits until the grammar has given two words of the file different colours. */
function seeHighlighting(code, ...words) {
  const colour = (word) =>
    code.page.locator(`${LINE} span[class^=mtk]`, { hasText: word }).first().getAttribute("class");
  return waitFor("highlighting", async () => (await colour(words[0])) !== (await colour(words[1])));
}

async function readAndMend(code, step) {
  const { keyboard } = code.page;
  await step("highlighting, hints, a lens and the figures appear", async () => {
    await code.see(LANGUAGE, /Verilog Netlist/);
    await seeHighlighting(code, "wire", "ripple-carry");
    const { phases, cells, missing } = await code.settled();
    assert.ok(phases === 4 && cells > 0 && missing === cells);
    await code.see(LINE, LEVEL_HINT);
    await code.see(LINE, BUFFER_HINT);
    await code.see(".codelens-decoration", new RegExp(`${cells} cells`));
    assert.deepEqual(await code.texts(".squiggly-warning"), []);
  });
  await step("hover explains a gate", async () => {
    await code.goTo(...locate(ADDER, "x1 ="));
    await code.seeHover(/level \d+, phase \d/);
    await keyboard.press("Escape");
  });
  await step("breaking the file shows a diagnostic, and hints stay", async () => {
    await code.goTo(...locate(ADDER, "1 & b1;"));
    await keyboard.insertText("9");
    await code.see(".squiggly-error", /^/);
    await code.see(STATUS, /blocked/);
    await code.see(LINE, LEVEL_HINT);
  });
  await step("mending it clears the diagnostic", async () => {
    await keyboard.press("Backspace");
    await code.seeNo(".squiggly-error");
    await code.settled();
  });
}

async function insert(code, step) {
  let text;
  await step("more phases, picked in the status bar, lower the total", async () => {
    const before = await code.settled();
    await code.page.locator(STATUS).click();
    await code.see(".quick-input-list .monaco-list-row", /20 phases.*\d+ cells · [\d,]+ JJ/);
    await code.pick("8 phases");
    const after = await code.settled(({ phases }) => phases === 8);
    assert.ok(after.cells < before.cells);
    text = await code.save("adder4.v");
    assert.match(text, /\/\/ aqfp: phases=8/);
  });
  await step("one tree is inserted, and undone in one step", async () => {
    const before = await code.settled();
    await code.goTo(...locate(text, "x1 ="));
    await code.page.keyboard.press("Control+.");
    await code.see(".action-widget .monaco-list-row.focused", /Insert the .*x1/);
    await code.page.keyboard.press("Enter");
    await code.see(LINE, /buffer x1_s1/);
    const after = await code.settled(({ missing }) => missing < before.missing);
    assert.ok(after.cells <= before.cells);
    await code.page.keyboard.press("Control+Z");
    await code.seeNo(LINE, /x1_s1/);
    assert.equal(await code.save("adder4.v"), text);
  });
  await browseSchematic(code, step, (needle) => locate(text, needle));
  await step("inserting all gives a file that passes aqfp check", async () => {
    assert.equal(check(code).status, 1);
    await code.command("AQFP: Insert All");
    await code.settled(({ missing }) => missing === 0);
    await code.seeNo(LINE, BUFFER_HINT);
    await code.save("adder4.v");
    assert.equal(check(code).status, 0, check(code).stderr);
  });
}

async function rework(code, step) {
  await step("after a lens sets more phases, re-optimizing shows a diff first", async () => {
    await code.goTo(...locate(await code.save("adder4.v"), "module adder4"));
    await code.page.locator(".codelens-decoration a", { hasText: /compare.clocks/ }).click();
    await code.pick("16 phases");
    const before = await code.settled(({ phases }) => phases === 16);
    const text = await code.save("adder4.v");
    await code.goTo(...locate(text, "module adder4"));
    await code.see(".codelens-decoration", /Re-optimize to save/);
    await code.command("AQFP: Re-optimize");
    await code.see(".monaco-diff-editor .line-delete", /^/);
    assert.deepEqual(await code.texts(".tab.dirty"), []);
    await code.page.getByRole("button", { name: "Apply", exact: true }).click();
    await code.settled(({ cells, missing }) => missing === 0 && cells < before.cells);
    await code.seeNo(".monaco-diff-editor");
  });
  await step("stripping leaves only logic", async () => {
    await code.command("AQFP: Strip");
    await code.settled(({ cells, missing }) => missing === cells);
    assert.doesNotMatch(await code.save("adder4.v"), /buffer \w+_[sb]\d/);
    await code.command("AQFP: Strip");
    await code.see(NOTIFICATION, /no buffer or splitter to strip/);
  });
}

async function otherFiles(code, step) {
  await step("BLIF and BENCH have highlighting and hints", async () => {
    await code.open("vote.blif");
    await code.see(LINE, /a b y ?L1 φ1/);
    await seeHighlighting(code, ".names", "comment");
    await code.open("vote.bench");
    await code.see(LINE, /y ?L1 φ1.*AND/);
    await seeHighlighting(code, "AND", "comment");
  });
  await step("the other extensions of Verilog and BLIF are served", async () => {
    for (const name of ["gate.sv", "gate.vg", "gate.eblif"]) {
      await code.open(name);
      await code.see(LINE, new RegExp(`${name.slice(5)} ?L1 φ1`));
    }
  });
  await step("PLA is served, and a loop shows its step", async () => {
    await code.open("table.pla");
    await seeHighlighting(code, ".ilb", "comment");
    await code.see(".codelens-decoration", /1 gate/);
    await code.open("state.v");
    await code.see(STATUS, /step 1 cycle/);
  });
  await step("behavioural RTL and Coq stay plain text", async () => {
    await code.open("alu.v");
    await code.open("proof.v");
    // The extension sees files in order, so by now it has passed over both.
    await code.open("empty.v");
    await code.see(LANGUAGE, /Verilog Netlist/);
    for (const name of ["alu.v", "proof.v"]) {
      await code.open(name);
      await code.see(LANGUAGE, /Plain Text/);
      await code.seeNo(STATUS);
    }
  });
  await step("a snippet writes a majority gate", async () => {
    await code.open("empty.v");
    await code.command("Snippets: Insert Snippet");
    await code.pick("Majority gate");
    await code.see(LINE, /assign y = \(a & b\) \| \(a & c\) \| \(b & c\);/);
  });
}

export function story(scenario) {
  const files = {
    "adder4.v": ADDER,
    "ladder.v": ladder(),
    "alu.v": fs.readFileSync("examples/alu_rtl.v", "utf8"),
    "proof.v": "(* A proof. *)\nModule A.\nEnd A.\n",
    "empty.v": "",
    "state.v": "module m(input c, d, output reg q);\nalways @(posedge c) q <= q & d;\nendmodule\n",
    "table.pla": "# comment\n.i 2\n.o 1\n.ilb a b\n11 1\n.e\n",
    "gate.sv": "module m(input a, b, output sv);\nassign sv = a & b;\nendmodule\n",
    "gate.vg": "module m(input a, b, output vg);\nassign vg = a & b;\nendmodule\n",
    "gate.eblif": ".model m\n.inputs a b\n.outputs eblif\n.names a b eblif\n11 1\n.end\n",
    "vote.blif": "# comment\n.model vote\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n",
    "vote.bench": "# comment\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n",
  };
  const settings = { ".vscode/settings.json": '{ "workbench.editor.enablePreview": false }' };
  return scenario("story", { files: { ...files, ...settings } }, async (code, step) => {
    await readAndMend(code, step);
    await insert(code, step);
    await rework(code, step);
    await walkLargeSchematic(code, step);
    await otherFiles(code, step);
  });
}
