// Run by `tests/editors/run vscode`, from the root of the repository.
import os from "node:os";
import path from "node:path";

import { neighbours } from "./neighbours.mjs";
import { project } from "./project.mjs";
import { resynthesis } from "./resynthesis.mjs";
import { story } from "./story.mjs";
import { Workbench } from "./workbench.mjs";

let passed = 0;
let failed = 0;

/** Runs `play(code, step)` in a new VS Code. A step that fails ends its scenario. */
async function scenario(name, options, play) {
  const code = new Workbench();
  let current = name;
  const step = async (title, body) => {
    current = `${name}: ${title}`;
    await body();
    console.log(`ok   ${current}`);
    passed++;
  };
  try {
    await code.start(options);
    await play(code, step);
  } catch (error) {
    console.log(`FAIL ${current}\n${error.stack}`);
    failed++;
    const picture = path.join(os.tmpdir(), `aqfp-vscode-failure-${process.pid}-${failed}.png`);
    if (await code.page?.screenshot({ path: picture })) console.log(`The screen is in ${picture}`);
  } finally {
    await code.stop();
  }
}

// Through `exit`, so that its listeners end code-server.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(130));

for (const play of [story, resynthesis, project, neighbours]) {
  if ((process.env.AQFP_SCENARIO ?? play.name) === play.name) await play(scenario);
}

console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
