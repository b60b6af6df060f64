// Checks that the extension offers each setting of `aqfp schema`, with the same values.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";

const schema = JSON.parse(execFileSync(process.env.AQFP_BINARY, ["schema"]));
const manifest = JSON.parse(fs.readFileSync("editors/vscode/package.json"));
const [rules, editor] = manifest.contributes.configuration.map((section) => section.properties);

const keys = Object.keys(schema.properties).filter((key) => key !== "cells");
assert.deepEqual(Object.keys(rules).sort(), keys.map((key) => `aqfp.${key}`).sort());

for (const key of keys) {
  const [offered, expected] = [rules[`aqfp.${key}`], schema.properties[key]];
  // Each of these two follows from the other, so they are null until set.
  const unset = ["phases", "skip"].includes(key) && { type: ["integer", "null"], default: null };
  for (const field of ["type", "minimum", "maximum", "enum", "anyOf", "default"]) {
    assert.deepEqual(offered[field], { ...expected, ...unset }[field], `${field} of ${key}`);
  }
}

for (const [key, setting] of Object.entries({ ...rules, ...editor })) {
  assert.ok(setting.markdownDescription, `${key} has no description`);
}
