// Builds a .vsix for this platform, with the server inside.
//
// Usage: node scripts/package.mjs [OUT.vsix]
// AQFP_BINARY names a server to pack in place of a fresh release build.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";

const extension = path.dirname(import.meta.dirname);
const repository = path.resolve(extension, "../..");
const dist = path.join(extension, "dist");

/** @returns {string} the path of the program */
function buildServer() {
  const messages = execFileSync(
    "cargo",
    ["build", "--release", "--locked", "--message-format=json-render-diagnostics"],
    { cwd: repository, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"], maxBuffer: 1 << 28 },
  );
  const lines = messages.trim().split("\n");
  return lines.map((line) => JSON.parse(line).executable).findLast(Boolean);
}

/** @param {string} server */
function copyResources(server) {
  const name = process.platform === "win32" ? "aqfp.exe" : "aqfp";
  fs.cpSync(server, path.join(dist, "server", name), { dereference: true });
  fs.writeFileSync(path.join(dist, "aqfp.schema.json"), execFileSync(server, ["schema"]));
  for (const file of fs.readdirSync(path.join(repository, "syntaxes"))) {
    if (file.endsWith(".tmLanguage.json")) {
      fs.cpSync(path.join(repository, "syntaxes", file), path.join(dist, "syntaxes", file));
    }
  }
  for (const file of fs.readdirSync(repository)) {
    if (file.startsWith("LICENSE")) fs.cpSync(path.join(repository, file), path.join(dist, file));
  }
}

async function bundle() {
  const common = { absWorkingDir: extension, bundle: true, minify: true, target: "es2022" };
  await build({
    ...common,
    entryPoints: ["src/extension.ts"],
    outdir: dist,
    platform: "node",
    external: ["vscode"],
  });
  await build({
    ...common,
    entryPoints: ["webview/main.ts", "webview/main.css"],
    outdir: path.join(dist, "webview"),
  });
}

const packagePath = path.resolve(process.argv[2] ?? path.join(extension, "aqfp.vsix"));
fs.rmSync(dist, { recursive: true, force: true });
copyResources(process.env.AQFP_BINARY ? path.resolve(process.env.AQFP_BINARY) : buildServer());
await bundle();
await createVSIX({
  cwd: extension,
  packagePath,
  target: `${process.platform}-${process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
