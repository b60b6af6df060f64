// The schematic panel, used with the mouse.
import assert from "node:assert/strict";

import { CURSOR, LINE, waitFor } from "./workbench.mjs";

const MARKUP_NAME = "<b>&amp;";

/** Too many gates to draw whole. Gate `n` is on line `n + 2`. */
export function ladder() {
  const name = (at) => (at === 200 ? `\\${MARKUP_NAME} ` : `n${at}`);
  const gates = Array.from({ length: 400 }, (_, at) => `wire ${name(at + 1)} = ${name(at)} & b;`);
  const head = ["// aqfp: effort=quick", "module ladder(input n0, b, output y);"];
  return [...head, ...gates, "assign y = n400;", "endmodule", ""].join("\n");
}

class Panel {
  constructor(code) {
    this.frame = code.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  cell(name) {
    const title = this.frame.locator("title", { hasText: new RegExp(`^${name}: `) });
    return this.frame.locator("[data-cell]", { has: title });
  }

  /** Waits until it is there, since each drawing replaces the last. */
  box(locator) {
    return waitFor("a box", () => locator.boundingBox());
  }

  async seeMarked(name) {
    await waitFor(`the mark on ${name}`, async () => {
      const mark = await this.box(this.frame.locator(".focus"));
      const cell = await this.box(this.cell(name));
      const isInside = (at, size) => cell[at] >= mark[at] && cell[at] <= mark[at] + mark[size] / 2;
      return isInside("x", "width") && isInside("y", "height");
    });
  }

  async click(name) {
    // Forced, because the word MAJ lies over the middle of its gate.
    await this.cell(name).locator("path").click({ force: true });
  }
}

/** Scrolls the module's lens to the top, and takes the pointer off any tooltip. */
async function photograph(code, path) {
  await code.page.mouse.move(20, 600);
  await waitFor("the module at the top", async () => {
    await code.page.keyboard.press("Control+ArrowUp");
    return (await code.texts(LINE)).some((line) => /aqfp: phases/.test(line));
  });
  await code.page.keyboard.press("Control+ArrowUp");
  await code.see(LINE, /input a0 ?\d splitter/);
  await code.page.screenshot({ path });
}

export async function browseSchematic(code, step, locate) {
  const panel = new Panel(code);
  const { mouse, keyboard } = code.page;
  await step("the schematic opens beside the text, and follows the cursor", async () => {
    await code.command("View: Close Primary Side Bar");
    await code.command("AQFP: Show Schematic");
    await panel.frame.locator(".splitter.planned").first().waitFor();
    await code.goTo(...locate("u2 ="));
    await panel.seeMarked("u2");
    if (process.env.AQFP_SCREENSHOT) await photograph(code, process.env.AQFP_SCREENSHOT);
  });
  await step("clicking a cell goes to its line", async () => {
    for (const name of ["v3", "c1", "x1"]) {
      await panel.click(name);
      await code.see(CURSOR, new RegExp(`Ln ${locate(`${name} =`)[0]},`));
      await panel.seeMarked(name);
    }
  });
  await step("it zooms, pans and fits", async () => {
    const fitted = await panel.box(panel.cell("x1"));
    const seeBox = (what, wanted) =>
      waitFor(what, async () => wanted(await panel.box(panel.cell("x1"))));
    await mouse.move(fitted.x, fitted.y);
    await mouse.wheel(0, -300);
    await seeBox("a larger gate", (box) => box.width > 1.5 * fitted.width);
    const zoomed = await panel.box(panel.cell("x1"));
    await mouse.down();
    await mouse.move(fitted.x + 50, fitted.y + 80, { steps: 4 });
    await mouse.up();
    await seeBox("a moved gate", (box) => Math.abs(box.y - zoomed.y - 80) < 2);
    await panel.frame.getByRole("button", { name: "Fit" }).click();
    await seeBox("the first view", (box) => Math.abs(box.y - fitted.y) < 2);
  });
  await step("it follows edits", async () => {
    await panel.click("x1");
    await panel.seeMarked("x1");
    await code.goTo(...locate("x1 ="));
    await keyboard.press("Control+.");
    await code.see(".action-widget .monaco-list-row.focused", /Insert the .*x1/);
    await keyboard.press("Enter");
    await panel.frame.locator(".splitter:not(.planned)").waitFor();
    await code.settled(({ cells, missing }) => missing < cells);
    await code.see(LINE, /buffer x1_s1.*L\d+/);
  });
  await step("its page allows no inline code", async () => {
    const meta = panel.frame.locator("meta[http-equiv=Content-Security-Policy]");
    const policy = await meta.getAttribute("content");
    assert.match(policy, /^default-src 'none'; script-src 'nonce-/);
    assert.doesNotMatch(policy, /unsafe-/);
  });
}

export async function walkLargeSchematic(code, step) {
  const panel = new Panel(code);
  await step("a large circuit is walked by its neighbourhoods, with names as text", async () => {
    await code.open("ladder.v");
    await code.settled();
    await code.goTo(202, 6);
    await panel.frame.getByText(`ladder, around ${MARKUP_NAME}`).waitFor();
    await panel.frame.getByText("Cells per level").waitFor();
    await panel.click("n202");
    await code.see(CURSOR, /Ln 204,/);
    await panel.frame.getByText("ladder, around n202").waitFor();
  });
  await step("off any cell it stays there, and follows the colour theme", async () => {
    const ink = () => panel.frame.getByText("ladder, around n202").getAttribute("fill");
    const light = await ink();
    await code.goTo(1, 1);
    await code.command("Preferences: Toggle between Light/Dark Themes");
    await waitFor("other colours", async () => (await ink()) !== light);
  });
}
