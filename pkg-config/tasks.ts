// What the scripts of package.json do. Each task installs the tools that it lacks.
//
//     npm start [-- --quick]
//     npm run build [-- --quick]
//     npm run check
//     npm test [-- --quick] [native] [wasm] [browser] [peers] [install]
//     npm run bench [-- OPTIONS] [speed] [large] [growth] [page] [stop] [genealogies]
//     npm run validate [-- --replicates N] [PART...]
//     npm run task -- pictures    (after a build)
//     npm run lint
//     npm run format

import { parseArgs } from "node:util";
import { validate } from "../benches/validation.ts";
import { bench, benchOptions } from "./bench.ts";
import { lintBindgen } from "./bindgen.ts";
import { build, prepare, start } from "./build.ts";
import { chosen } from "./choices.ts";
import { checkTypes, format, lint, lintCrate, lintNatively, lintText } from "./lint.ts";
import { takePictures } from "./pictures.ts";
import { inBackground, type Jobs, TaskError, together } from "./shell.ts";
import { SUITES, test, testFast, USUAL_SUITES } from "./suites.ts";

const options = { quick: { type: "boolean" }, replicates: { type: "string" }, ...benchOptions } as const;
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const quick = values.quick ?? false;
const kind = quick ? "quick" : "shipped";
const [taskName = "", ...names] = positionals;

async function check(): Promise<void> {
  await lintText();
  await together({ tests: testFast, clippy: lintCrate, types: checkTypes });
}

/**
 * All of `lint` and `test`, at once. The types come from the build that the browser's tests need in any case, and the
 * suite `wasm` lints the crate for its target.
 */
async function ci(): Promise<void> {
  await lintText();
  const lints = { clippy: () => inBackground(lintNatively), tools: () => inBackground(lintBindgen) };
  await test(USUAL_SUITES, () => checkTypes(() => build("shipped")), lints);
}

const tasks: Jobs = {
  start: () => start(quick),
  build: () => build(kind),
  prepare,
  check,
  test: () => test(chosen(names, SUITES, USUAL_SUITES), () => build(kind)),
  lint,
  format,
  pictures: takePictures,
  ci,
  bench: () => bench(names, values),
  validate: () => validate(names, values.replicates),
};

try {
  for (const name of chosen([taskName], Object.keys(tasks))) await tasks[name]?.();
} catch (error) {
  if (!(error instanceof TaskError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
