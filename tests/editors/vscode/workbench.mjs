// A real VS Code with a fresh profile: code-server on 127.0.0.1, shown in Chromium.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as pause } from "node:timers/promises";

import { chromium } from "playwright-core";

const TIMEOUT_MS = 120_000;
const RETRY_MS = 10_000;
const { AQFP_CODE_SERVER, AQFP_SCRATCH } = process.env;

const USER_SETTINGS = {
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "editor.fontSize": 13,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.stickyScroll.enabled": false,
  "workbench.colorTheme": "Default Light Modern",
  "workbench.startupEditor": "none",
  "security.workspace.trust.startupPrompt": "never",
  "extensions.autoCheckUpdates": false,
  "git.enabled": false,
};

/** Gives the first true value of `probe`. */
export async function waitFor(what, probe) {
  for (const deadline = Date.now() + TIMEOUT_MS; Date.now() < deadline; await pause(150)) {
    const value = await probe();
    if (value) return value;
  }
  throw new Error(`timed out waiting for ${what}`);
}

/** The line and column of `needle`, counted from 1. */
export function locate(text, needle) {
  const lines = text.slice(0, text.indexOf(needle)).split("\n");
  return [lines.length, lines.at(-1).length + 1];
}

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text, { mode: 0o700 });
  }
}

export class Workbench {
  home = fs.mkdtempSync(path.join(AQFP_SCRATCH, "home-"));
  folder = path.join(this.home, "netlists");

  /** Opens a folder of `files`, and the first of them. */
  async start({ files, extensions = [], isTrusted = true }) {
    writeFiles(this.folder, files);
    writeFiles(this.home, { "data/User/settings.json": JSON.stringify(USER_SETTINGS) });
    const host = await this.#serve(
      [path.join(AQFP_SCRATCH, "aqfp.vsix"), ...extensions],
      isTrusted,
    );
    this.browser = await chromium.launch({
      executablePath: execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
      args: ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
      timeout: TIMEOUT_MS,
    });
    this.page = await this.browser.newPage({ viewport: { width: 1440, height: 900 } });
    this.page.setDefaultTimeout(TIMEOUT_MS);
    const first = `vscode-remote://${host}${path.join(this.folder, Object.keys(files)[0])}`;
    const payload = JSON.stringify([["openFile", first]]);
    await this.page.goto(
      `http://${host}/?${new URLSearchParams({ folder: this.folder, payload })}`,
    );
    await this.page.locator(".view-line").first().waitFor();
  }

  async #serve(extensions, isTrusted) {
    const env = { HOME: this.home, PATH: process.env.PATH, EXTENSIONS_GALLERY: "{}" };
    // The package's own launcher splits arguments at spaces.
    const node = path.join(AQFP_CODE_SERVER, "bin/node");
    const entry = path.join(AQFP_CODE_SERVER, "share/code-server/out/node/entry.js");
    const profile = [entry, "--user-data-dir", path.join(this.home, "data")];
    const install = extensions.flatMap((file) => ["--install-extension", file]);
    execFileSync(node, [...profile, ...install], { env, stdio: "pipe" });

    const off = ["telemetry", "update-check", "proxy", ...(isTrusted ? ["workspace-trust"] : [])];
    const flags = ["--auth=none", "--bind-addr=127.0.0.1:0", ...off.map((it) => `--disable-${it}`)];
    // In a process group of its own, which `stop` ends with all that it started.
    this.server = spawn(node, [...profile, ...flags], { env, detached: true });
    process.once("exit", () => this.#endServer());
    let log = "";
    this.server.stdout.on("data", (text) => (log += text));
    this.server.stderr.on("data", (text) => (log += text));
    return waitFor("code-server to listen", () => {
      if (this.server.exitCode !== null) throw new Error(log);
      return /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(log)?.[1];
    });
  }

  #endServer() {
    const isRunning = this.server?.exitCode === null && this.server.signalCode === null;
    return isRunning && process.kill(-this.server.pid, "SIGKILL");
  }

  async stop() {
    await this.browser?.close();
    if (this.#endServer()) await once(this.server, "exit");
  }

  /** The text of each visible match of `selector`, with ordinary spaces. */
  async texts(selector) {
    const texts = await this.page.locator(`${selector}:visible`).allTextContents();
    return texts.map((text) => text.replace(/\s/g, " "));
  }

  /** Waits for `pattern` in a match of `selector`, and gives what it captured. */
  see(selector, pattern) {
    return waitFor(`${pattern} in ${selector}`, async () =>
      (await this.texts(selector)).map((text) => pattern.exec(text)).find(Boolean),
    );
  }

  seeNo(selector, pattern = /^/) {
    return waitFor(`no ${pattern} in ${selector}`, async () =>
      (await this.texts(selector)).every((text) => !pattern.test(text)),
    );
  }

  /** Clicks the row of the open picker that has `text`. */
  async pick(text) {
    await this.page.locator(PICKER_ROW).filter({ hasText: text }).first().click();
  }

  async #type(query) {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input:visible").fill(query);
  }

  async #quickOpen(query, row) {
    await this.#type(query);
    await this.pick(row);
  }

  async command(title) {
    // On a busy machine some commands are registered late, and an open palette does not notice.
    const row = this.page.locator(PICKER_ROW).filter({ hasText: title }).first();
    await waitFor(`the command ${title}`, async () => {
      await this.#type(`>${title}`);
      const isListed = await row.waitFor({ timeout: RETRY_MS }).then(
        () => true,
        () => false,
      );
      if (!isListed) await this.page.keyboard.press("Escape");
      return isListed;
    });
    await row.click();
  }

  /** Asks again if need be, since a scroll or the pointer under the closing palette ends a hover. */
  seeHover(pattern) {
    const hover = this.page.locator(".monaco-hover:visible").first();
    return waitFor(`${pattern} in a hover`, async () => {
      await this.command("Show or Focus Hover");
      await hover.waitFor({ timeout: RETRY_MS }).catch(() => {});
      return (await this.texts(".monaco-hover")).some((text) => pattern.test(text));
    });
  }

  async open(name) {
    await this.#quickOpen(path.join(this.folder, name), name);
    await this.see(".tab.active", new RegExp(name));
  }

  async goTo(line, column) {
    // A webview reports its focus late, so one that was just clicked can become active again.
    await waitFor("a text editor to be active", async () => {
      await this.#type(`:${line}:${column}`);
      const [row] = await this.see(PICKER_ROW, /Go to line \d|Open a text editor/);
      if (row.startsWith("Go")) return true;
      await this.page.keyboard.press("Escape");
      await this.command("View: Focus First Editor Group");
      return false;
    });
    await this.pick("Go to line");
    await this.see(CURSOR, new RegExp(`Ln ${line}, Col ${column}`));
  }

  /** Waits for settled figures in the status bar, for which `wanted` holds. */
  settled(wanted = () => true) {
    const pattern = /^\s*(\d+) phases · (\d+) cells(?: \((\d+) to insert\))? · \d+ JJ · depth \d+/;
    return waitFor("settled figures", async () => {
      const match = pattern.exec((await this.texts(STATUS)).join().replaceAll(",", ""));
      const [phases, cells, missing] = match?.slice(1).map((it) => Number(it ?? 0)) ?? [];
      return match && wanted({ phases, cells, missing }) && { phases, cells, missing };
    });
  }

  /** Saves the active editor, and gives the file's text. */
  async save(name) {
    await this.page.keyboard.press("Control+S");
    await this.seeNo(".tab.dirty");
    return fs.readFileSync(path.join(this.folder, name), "utf8");
  }
}

export const STATUS = '[id="aqfp-lsp.aqfp.status"]';
const PICKER_ROW = ".quick-input-list .monaco-list-row:visible";
export const CURSOR = '[id="status.editor.selection"]';
export const LANGUAGE = '[id="status.editor.mode"]';
export const LINE = ".view-line";
export const NOTIFICATION = ".notification-list-item-message";
